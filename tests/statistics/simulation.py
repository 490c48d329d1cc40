"""Simulated studies whose truth is known. Run this file for the table in docs/statistics.md."""

import math
from dataclasses import dataclass, replace

import numpy as np

from exdirect.benchmark import statistics as stats

DIMENSION = 2


@dataclass(frozen=True)
class Design:
    """A run's cost is exponential, times a lognormal factor of its function that solvers share.

    Attributes:
        seeds: Of the first solver, and of each peer.
        budgets: Likewise.
        cost: The typical number of trials.
        taste: The deviation of a lognormal factor that each solver has for each function.
        traps: The share of functions on which a solver never succeeds, drawn for each solver.
        gives_up: The first solver returns this early from the runs that would fail.
        speed: How many times as fast the first solver is.
    """

    functions: int = 30
    instances: int = 1
    seeds: tuple[int, int] = (1, 1)
    budgets: tuple[int, int] = (600, 600)
    cost: float = 100
    taste: float = 0
    traps: float = 0
    gives_up: int | None = None
    peers: int = 1
    speed: float = 1

    def study(self, rng):
        """The first solver's sample, and then the peers'."""
        costs = self.cost * rng.lognormal(0, 0.7, self.functions)
        first = self._sample(rng, costs / self.speed, self.seeds[0], self.budgets[0])
        if self.gives_up:
            first = replace(first, trials=np.where(first.success, first.hit, self.gives_up))
        peers = (
            self._sample(rng, costs, self.seeds[1], self.budgets[1]) for _ in range(self.peers)
        )
        return first, *peers

    def _sample(self, rng, costs, seeds, budget):
        costs = costs * rng.lognormal(0, self.taste, self.functions)
        costs[rng.random(self.functions) < self.traps] = math.inf
        problem = np.repeat(np.arange(self.functions * self.instances), seeds)
        function = problem // self.instances
        hit = np.ceil(costs[function] * rng.exponential(size=len(problem)))
        return stats.Sample(
            problem,
            np.arange(len(problem)) % seeds,
            np.full(len(problem), float(budget)),
            np.where(hit <= budget, hit, math.inf),
            dimension=np.full(len(problem), DIMENSION),
            function=function,
        )


STATED = Design(seeds=(5, 5))
DESIGNS = {
    "5 seeds each": STATED,
    "1 seed each": Design(),
    "6 functions": Design(6),
    "10 functions, 15 seeds each": Design(10, seeds=(15, 15)),
    "400 functions, 1 seed against 7": Design(400, seeds=(1, 7)),
    "1 seed against 5": Design(seeds=(1, 5)),
    "1 against 15": Design(seeds=(1, 15)),
    "1 against 15, 90% unsolved": Design(seeds=(1, 15), cost=7000),
    "100 functions, 1 against 15, 98% unsolved": Design(100, seeds=(1, 15), cost=35000),
    "15 against 1, half unsolved": Design(seeds=(15, 1), cost=800),
    "a tenth of the budget": Design(seeds=(1, 5), budgets=(60, 600)),
    "one gives up early": Design(seeds=(5, 5), cost=800, gives_up=20),
    "3% of functions unsolvable": Design(seeds=(5, 5), budgets=(10000, 10000), traps=0.03),
    "24 functions, 5 instances, solvers differ by function": Design(24, 5, taste=1.5, traps=0.2),
    "8 functions, 15 instances, likewise, 1 against 5": Design(8, 15, (1, 5), taste=1.5),
    "60 functions, 16 peers": Design(60, peers=16),
    "24 functions, 5 instances, 16 peers, 5 against 1": Design(24, 5, (5, 1), taste=1, peers=16),
}


def _estimates(first, *peers):
    """Each printed quantity with its interval."""
    field = dict(enumerate((first, *peers)))
    ratio = stats.ert_ratio([(first, peers[0])])
    share = stats.shares(first, [30])[0]
    return {
        "share": [share],
        "score": [(stats.score(first), stats.score_interval(first))],
        "ERT": [(stats.ert(first).value, stats.ert_interval(first))],
        "ratio": [ratio[:2]] if ratio else [],
        "leads": [lead[3:] for lead in stats.leads(field, 0, list(field)[1:]) if lead],
    }


def rates(design, studies):
    """The share of studies with any verdict, with any clear lead, and with each interval missing.

    The truth is what one study of very many functions shows.
    """
    rng = np.random.default_rng(2020)
    huge = replace(design, functions=100_000, instances=1, seeds=(1, 1), peers=1)
    truth = _estimates(*huge.study(rng))
    outcomes = []
    for _ in range(studies):
        first, *peers = design.study(rng)
        duels = stats.head_to_head(first, dict(enumerate(peers))).values()
        found = _estimates(first, *peers)
        missed = {
            name: any(
                interval and not interval.low <= true <= interval.high
                for (_, interval), (true, _) in zip(estimates, truth[name], strict=False)
            )
            for name, estimates in found.items()
        }
        verdict = any(duel.verdict in ("better", "worse") for duel in duels)
        clear = any(stats.Lead(None, "", None, *lead).clear for lead in found["leads"])
        outcomes.append({"verdict": verdict, "clear lead": clear} | missed)
    return {name: float(np.mean([each[name] for each in outcomes])) for name in outcomes[0]}


if __name__ == "__main__":
    for title, design in DESIGNS.items():
        equal, faster = (rates(replace(design, speed=speed), 1000) for speed in (1, 2))
        false, found = ([each.pop("verdict"), each.pop("clear lead")] for each in (equal, faster))
        covered = [1 - max(equal[name], faster[name]) for name in equal]
        cells = [f"{100 * rate:.1f}" for rate in false]
        cells += [f"{100 * rate:.0f}" for rate in (*covered, *found)]
        print("|", " | ".join([title, *cells]), "|", flush=True)
