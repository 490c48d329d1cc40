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
        variants: Of each function, which share the factors so far. `spread` is the deviation of a
            further factor that each solver has for each variant.
        uneven: The functions have from 1 to `instances` instances, most of them few.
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
    variants: int = 1
    spread: float = 0
    uneven: bool = False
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
        costs = np.repeat(costs, self.variants)
        if self.spread:
            costs *= rng.lognormal(0, self.spread, len(costs))
        counts = np.geomspace(1 if self.uneven else self.instances, self.instances, len(costs))
        variant = np.repeat(np.arange(len(costs)), counts.round().astype(int) * seeds)
        problem, function = np.arange(len(variant)) // seeds, variant // self.variants
        hit = np.ceil(costs[variant] * rng.exponential(size=len(problem)))
        return stats.Sample(
            problem,
            np.arange(len(problem)) % seeds,
            np.full(len(problem), float(budget)),
            np.where(hit <= budget, hit, math.inf),
            dimension=np.full(len(problem), DIMENSION),
            function=function,
        )


STATED = Design(seeds=(5, 5))
# As in bbob-constrained, the differences on two variants of a function have a correlation near 0.4.
RELATED = Design(9, 3, variants=6, taste=0.7, spread=0.5)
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
    "9 functions with 6 related variants each": RELATED,
    "20 functions with 1 to 30 instances": Design(20, 30, taste=1, uneven=True),
    "16 peers, 15 against 1, half unsolved": Design(seeds=(15, 1), cost=800, peers=16),
    "60 functions, 16 peers": Design(60, peers=16),
    "24 functions, 5 instances, 16 peers, 5 against 1": Design(24, 5, (5, 1), taste=1, peers=16),
}


def _judged(first, *peers):
    """The duels and the leads."""
    rivals = dict(enumerate(peers, start=1))
    leads = stats.leads({0: first} | rivals, 0, rivals)
    return list(stats.head_to_head(first, rivals).values()), list(filter(None, leads))


def _estimates(first, peer, duel, leads):
    """Each printed quantity with its interval."""
    ratio = stats.ert_ratio([(first, peer)])
    return {
        "share": stats.shares(first, [30]),
        "score": [(stats.score(first), stats.score_interval(first))],
        "effect": [(duel.effect, duel.interval)],
        "ERT": [(stats.ert(first).value, stats.ert_interval(first))],
        "ratio": [ratio[:2]] if ratio else [],
        "leads": [(lead.lead, lead.interval) for lead in leads],
    }


def rates(design, studies, *, intervals=True):
    """The share of studies with any verdict, with any clear lead, and with each interval missing.

    The truth is what one study of very many functions shows.
    """
    rng, truth, outcomes = np.random.default_rng(2020), {}, []
    if intervals:
        huge = replace(design, functions=100_000, instances=1, variants=1, seeds=(1, 1), peers=1)
        pair = huge.study(np.random.default_rng(0))
        (duel,), leads = _judged(*pair)
        truth = _estimates(*pair, duel, leads)
    for _ in range(studies):
        first, *peers = design.study(rng)
        duels, leads = _judged(first, *peers)
        found = _estimates(first, peers[0], duels[0], leads) if intervals else {}
        missed = {
            name: any(
                interval and not interval.low <= true <= interval.high
                for (_, interval), (true, _) in zip(estimates, truth[name], strict=False)
            )
            for name, estimates in found.items()
        }
        verdict = any(duel.verdict in ("better", "worse") for duel in duels)
        outcomes.append({"verdict": verdict, "clear lead": any(s.clear for s in leads)} | missed)
    return {name: float(np.mean([each[name] for each in outcomes])) for name in outcomes[0]}


if __name__ == "__main__":
    for title, design in DESIGNS.items():
        found = (rates(replace(design, speed=speed), 1000, intervals=False) for speed in (1, 2))
        cells = [f"{100 * rate:.1f}" for each in found for rate in each.values()]
        print("|", " | ".join([title, *cells]), "|", flush=True)
