"""Head-to-heads. Two solvers are compared on the problems and trials that both had."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from exdirect.benchmark.statistics.costs import ert_by_problem
from exdirect.benchmark.statistics.differences import difference
from exdirect.benchmark.statistics.intervals import FEWEST_FUNCTIONS, SIGNIFICANCE, Interval
from exdirect.benchmark.statistics.samples import Sample, paired, variants_in

Verdict = Literal["better", "worse", "no clear difference", "too few runs to tell"]


class Duel(NamedTuple):
    """A solver against one peer.

    Attributes:
        problems: The problems that both ran, and `budget` the trials that both had on each.
        own: The solver's ERT on each, infinite if unsolved. `rival` has the peer's.
        wins: On how many functions the solver's score is higher; and so `ties` and `losses`.
        p: The p-value of the paired t test, and `p_adjusted` the same after Holm's correction.
        effect: The solver's mean gain in score per function. Its `interval` is for this pair alone.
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
    effect: float
    interval: Interval | None


def head_to_head(sample: Sample, rivals: Mapping[str, Sample]) -> dict[str, Duel]:
    """A solver against each of the others with which it shares a problem.

    The variants in a `Field` have a correction of their own, so they change no peer's verdict.
    """
    variants = variants_in(rivals)
    peers = duels({key: (sample, rivals[key]) for key in rivals if key not in variants})
    return peers | duels({key: (sample, rivals[key]) for key in rivals if key in variants})


def duels(pairs: Mapping[str, tuple[Sample, Sample]]) -> dict[str, Duel]:
    """The first of each pair against the second, corrected for the number of pairs."""
    cut = {key: both for key, pair in pairs.items() if len((both := paired(*pair))[0])}
    tests = [difference(ours, ours.scores, theirs, theirs.scores) for ours, theirs in cut.values()]
    found = {}
    for key, test, adjusted in zip(cut, tests, holm([test.p for test in tests]), strict=True):
        ours, theirs = cut[key]
        successes = ours.by_function(ours.success) + theirs.by_function(theirs.success)
        verdict: Verdict = "no clear difference"
        if adjusted <= SIGNIFICANCE:
            verdict = "better" if test.value > 0 else "worse"
        elif np.count_nonzero(successes) < FEWEST_FUNCTIONS:
            verdict = "too few runs to tell"
        costs = ours.problems, ert_by_problem(ours), ert_by_problem(theirs), ours.budget_by_problem
        tested = test.wins, test.ties, test.losses, test.p, adjusted, verdict
        found[key] = Duel._make([*costs, *tested, test.value, test.interval()])
    return found


def holm(p_values: Sequence[float]) -> list[float]:
    """The p-values adjusted by Holm's step-down method, in the order given."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values, float)[order] * np.arange(len(order), 0, -1)
    return np.minimum(np.maximum.accumulate(scaled), 1)[np.argsort(order)].tolist()
