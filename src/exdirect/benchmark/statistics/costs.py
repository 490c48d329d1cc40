"""Measures of a solver's cost in trials, none of which drops an unsolved run."""

import math
from collections.abc import Iterable, Sequence
from statistics import geometric_mean
from typing import Literal, NamedTuple

import numpy as np

from exdirect.benchmark.statistics.intervals import UNSEEN_FUNCTIONS, Interval, jackknife_interval
from exdirect.benchmark.statistics.samples import Sample, paired

# With fewer functions solved, the chance of success may be all but 0.
_FEWEST_SOLVED = 3


class Censored(NamedTuple):
    """A number of trials; unless `exact`, the true one is larger."""

    value: float
    exact: bool


class Ratio(NamedTuple):
    """A geometric mean of ERT ratios.

    `relation` says how the true ratio stands to `value` when one side never succeeded in some
    class: above it, below it, or either ("~"). Such a ratio has no interval.
    """

    value: float
    interval: Interval | None
    relation: Literal["=", ">", "<", "~"]
    classes: int


def median(sample: Sample) -> Censored:
    """Exact if it stays the same however long the unsolved runs would have taken."""
    value = float(np.median(sample.cost))
    return Censored(value, value == float(np.median(sample.hit)))


def worst(sample: Sample) -> Censored:
    return Censored(float(sample.cost.max()), bool(sample.success.all()))


def mean(sample: Sample) -> Censored:
    return Censored(float(sample.cost.mean()), bool(sample.success.all()))


def ert(sample: Sample) -> Censored:
    """Expected running time: the trials that all runs spent, over the number of successes.

    With no success it is infinite, and the sum of the budgets is given as a bound.
    """
    if not sample.solved:
        return Censored(float(sample.budget.sum()), False)
    return Censored(float(sample.trials.sum()) / sample.solved, True)


def ert_by_problem(sample: Sample) -> np.ndarray:
    """The ERT over the seeds of each of its `problems`, infinite if no seed succeeded."""
    trials, successes = (
        np.bincount(sample.problem_index, column) for column in (sample.trials, sample.success)
    )
    return np.where(successes > 0, trials / successes.clip(1), np.inf)


def ert_interval(sample: Sample) -> Interval | None:
    """None for too few functions, or for no success."""
    if not sample.solved:
        return None
    log = math.log(ert(sample).value)
    interval = jackknife_interval(log, _left_out(sample), *_unseen(sample))
    if interval and np.count_nonzero(sample.by_function(sample.success)) < _FEWEST_SOLVED:
        return interval._replace(high=math.inf)
    return interval


def ert_ratio(pairs: Iterable[tuple[Sample, Sample]]) -> Ratio | None:
    """The geometric mean of first ERT over second ERT, a pair for each class.

    Each pair is cut to the problems and trials that both had. A class in which neither side
    then succeeded does not count. If none is left, the result is None.
    """
    cut = (paired(*pair) for pair in pairs)
    telling = [(top, bottom) for top, bottom in cut if top.solved or bottom.solved]
    if not telling:
        return None
    logs = np.log([ert(top).value / ert(bottom).value for top, bottom in telling])
    above = any(top.solved == 0 for top, _ in telling)
    below = any(bottom.solved == 0 for _, bottom in telling)
    relation: Literal["=", ">", "<", "~"] = (
        "~" if above and below else ">" if above else "<" if below else "="
    )
    interval = _ratio_interval(telling, logs) if relation == "=" else None
    return Ratio(math.exp(logs.mean()), interval, relation, len(telling))


def typical(values: Sequence[Censored]) -> Censored:
    """The geometric mean, which is a bound if any of the values is."""
    return Censored(geometric_mean(v.value for v in values), all(v.exact for v in values))


def _ratio_interval(pairs: Sequence[tuple[Sample, Sample]], logs: np.ndarray) -> Interval | None:
    """A function is left out of all its classes at once, and a class of that alone goes with it."""
    functions = np.unique(np.concatenate([top.functions for top, _ in pairs]))
    sums, counts = np.full(len(functions), logs.sum()), np.full(len(functions), len(pairs))
    unseen = []
    for (top, bottom), log in zip(pairs, logs, strict=True):
        own = np.searchsorted(functions, top.functions)
        if len(own) > 1:
            sums[own] += _left_out(top) - _left_out(bottom) - log
        else:
            sums[own] -= log
            counts[own] -= 1
        unseen.append(np.maximum(_unseen(top), _unseen(bottom)[::-1]))
    # The unseen functions would join one class, of an average kind.
    down, up = np.mean(unseen, axis=0) / len(pairs)
    return jackknife_interval(logs.mean(), sums / np.maximum(counts, 1), down, up)


def _left_out(sample: Sample) -> np.ndarray:
    """The logarithm of the ERT without each function in turn. No success counts as half of one."""
    trials, successes = (
        column.sum() - sample.by_function(column) for column in (sample.trials, sample.success)
    )
    return np.log(trials.clip(1) / successes.clip(0.5))


def _unseen(sample: Sample) -> tuple[float, float]:
    """How far log ERT would fall with more functions solved at once, or rise with more unsolved."""
    more = UNSEEN_FUNCTIONS / len(sample.functions)
    down = more * len(sample) / sample.solved
    up = more * sample.budget.sum() / sample.trials.sum()
    return math.log1p(down), math.log1p(up)
