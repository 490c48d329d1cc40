"""Ranks and head-to-heads. Two solvers are compared on the problems and trials that both had."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import bdtr

from exdirect.benchmark.statistics.costs import ert_by_problem
from exdirect.benchmark.statistics.intervals import CONFIDENCE, Interval, mean_interval
from exdirect.benchmark.statistics.samples import (
    Sample,
    apart_from_variants,
    equal_seeds,
    had_less,
    paired,
    variants_in,
)

SIGNIFICANCE = round(1 - CONFIDENCE, 12)
# Scores or shares this close differ only by the order of summation.
TIE = 1e-12

Verdict = Literal["better", "worse", "no clear difference", "too few runs to tell"]


class Standing(NamedTuple):
    """A solver's place in a field.

    Attributes:
        solver: Its key.
        rank: Its place, from 1, which equal solvers share. None if it ran only some of the
            problems. For a variant, the place that it would have in its solver's stead.
        score: Its `score` over all that it ran.
        share: The share of (problem, target) pairs that it reached.
        limited: Whether it had fewer problems or trials than another. If so, its `score` and
            `share` cannot be set beside the others'.
    """

    solver: str
    rank: int | None
    score: float
    share: float
    limited: bool


class Duel(NamedTuple):
    """A solver against one peer, function by function.

    Attributes:
        problems: The problems that both ran.
        own: The solver's ERT on each, infinite if unsolved.
        rival: The peer's.
        budget: The trials that both had on each.
        wins: On how many functions the solver's score is higher.
        ties: On how many it is equal, as where neither succeeded.
        losses: On how many it is lower.
        p: The p-value of the two-sided sign test.
        p_adjusted: The same after Holm's correction.
        verdict: What may be said of the solver.
    """

    problems: list[str]
    own: np.ndarray
    rival: np.ndarray
    budget: np.ndarray
    wins: int
    ties: int
    losses: int
    p: float
    p_adjusted: float
    verdict: Verdict

    def mirrored(self) -> "Duel":
        """The same from the peer's side."""
        opposite: dict[Verdict, Verdict] = {"better": "worse", "worse": "better"}
        swapped = self._replace(own=self.rival, rival=self.own, wins=self.losses, losses=self.wins)
        return swapped._replace(verdict=opposite.get(self.verdict, self.verdict))


def score(sample: Sample) -> float:
    """The mean height of the operational characteristic over the logarithm of the trials.

    It is 1 if every target falls at the first trial, and 0 if none is reached.
    """
    return float(np.average(sample.scores, weights=sample.weight)) if len(sample) else 0.0


def score_interval(sample: Sample) -> Interval | None:
    """None for too few functions."""
    return mean_interval(*sample.function_means(sample.scores))


def margin(first: Sample, second: Sample) -> float | None:
    """By how much the first scores higher on what both had; None if they share no problem.

    It is summed over the (problem, target) pairs, so the margins of several suites add up.
    """
    ours, theirs = paired(first, second)
    if not len(ours):
        return None
    difference = score(ours) - score(theirs)
    return 0.0 if abs(difference) <= TIE else difference * float(ours.weight.sum())


def ranking(field: Mapping[str, Sample]) -> list[Standing]:
    """The solvers, best first, and those without a rank last. Variants change no other's place."""
    standings = apart_from_variants(_standings, field)
    return sorted(standings.values(), key=lambda each: (each.rank or np.inf, -each.score))


def _standings(field: Mapping[str, Sample]) -> dict[str, Standing]:
    """Of two solvers, the one with the higher `score` on the trials that both had is ahead.

    One with a smaller budget is placed by how many of the others it is behind, so that it cannot
    change their order.
    """
    problems = len(set().union(*(sample.problems for sample in field.values())))
    whole = {key: sample for key, sample in field.items() if len(sample.problems) == problems}
    limited = {key: key not in whole or had_less(field[key], whole.values()) for key in field}
    # How far each is behind the unlimited solvers, and then behind the limited ones.
    behind = {key: [0.0 if limited[key] else 0.5, 0.5 if limited[key] else 0.0] for key in whole}
    for first, second in combinations(whole, 2):
        lost = _lost(field[first], field[second])
        behind[first][limited[second]] += lost
        behind[second][limited[first]] += 1 - lost
    ranks = {key: 1 + sum(other < behind[key] for other in behind.values()) for key in whole}
    return {
        key: Standing(key, ranks.get(key), score(sample), sample.share, limited[key])
        for key, sample in field.items()
    }


def _lost(first: Sample, second: Sample) -> float:
    """1 if the first is behind the second, 0 if it is ahead, and a half if neither."""
    ahead = margin(first, second) or first.share - second.share
    return 0.5 if abs(ahead) <= TIE else float(ahead < 0)


def head_to_head(sample: Sample, rivals: Mapping[str, Sample]) -> dict[str, Duel]:
    """A solver against each of the others with which it shares a problem.

    The variants in a `Field` have a correction of their own, so they change no peer's verdict.
    """
    variants = variants_in(rivals)
    duels = _duels(sample, {key: other for key, other in rivals.items() if key not in variants})
    return duels | _duels(sample, {key: other for key, other in rivals.items() if key in variants})


def sign_test(wins: int, losses: int) -> float:
    """The exact two-sided p-value of the hypothesis that a win is as likely as a loss."""
    return min(1.0, 2 * float(bdtr(min(wins, losses), wins + losses, 0.5)))


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values adjusted by Holm's step-down method, in the order given."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values, float)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return adjusted.tolist()


def _duels(sample: Sample, others: Mapping[str, Sample]) -> dict[str, Duel]:
    pairs = {key: pair for key in others if len((pair := paired(sample, others[key]))[0])}
    counts = [_wins_and_losses(*pair) for pair in pairs.values()]
    p_values = [sign_test(*count) for count in counts]
    duels = {}
    for key, (wins, losses), p, adjusted in zip(
        pairs, counts, p_values, holm(p_values), strict=True
    ):
        ours, theirs = pairs[key]
        solved = int(
            (ours.by_function(ours.success) + theirs.by_function(theirs.success) > 0).sum()
        )
        verdict: Verdict = "no clear difference"
        if adjusted <= SIGNIFICANCE:
            verdict = "better" if wins > losses else "worse"
        elif len(pairs) * sign_test(solved, 0) > SIGNIFICANCE:
            verdict = "too few runs to tell"
        own, rival = ert_by_problem(ours).to_numpy(), ert_by_problem(theirs).to_numpy()
        tested = wins, len(ours.functions) - wins - losses, losses, p, adjusted, verdict
        duels[key] = Duel(ours.problems, own, rival, ours.budget_by_problem, *tested)
    return duels


def _wins_and_losses(ours: Sample, theirs: Sample) -> tuple[int, int]:
    """The functions won and lost with as many seeds on each side, on average over their choice.

    Even between equal solvers, one run does not beat the mean of many runs half of the time.
    """
    gains = np.array(
        [
            ours.by_function(ours.scores * own) - theirs.by_function(theirs.scores * other)
            for own, other in equal_seeds(ours, theirs)
        ]
    )
    return round((gains > TIE).sum() / len(gains)), round((gains < -TIE).sum() / len(gains))
