"""The paired t test that is behind every verdict and every lead."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr, ndtr, ndtri, stdtr, stdtrit

from exdirect.benchmark.statistics.intervals import (
    FEWEST_FUNCTIONS,
    TAIL,
    UNSEEN_FUNCTIONS,
    Interval,
)
from exdirect.benchmark.statistics.samples import Sample

# Scores or shares this close differ only by the order of summation.
TIE = 1e-12


class Difference(NamedTuple):
    """The mean of a value in [0, 1] for one solver, less that for another on the same problems.

    Attributes:
        error: The standard error of `value` between functions, with `freedom` degrees of freedom.
        noise: The error that the spread between seeds implies, where one solver has fewer.
        wins: On how many functions the first solver's mean is higher; and so `ties` and `losses`.
    """

    value: float
    error: float
    freedom: float
    noise: float
    wins: int
    ties: int
    losses: int

    @property
    def p(self) -> float:
        """Two-sided. Student's t does not hold where only a few functions differ."""
        if self.wins + self.losses < FEWEST_FUNCTIONS:
            return sign_test(self.wins, self.losses)
        t, z = (abs(self.value) / max(spread, TIE) for spread in (self.error, self.noise))
        return 2 * float(max(stdtr(self.freedom, -t), ndtr(-z)))

    def interval(self, peers: int = 1, budgets: int = 1) -> Interval | None:
        """With Bonferroni's correction. `noise` only guards the t test, and ignores `budgets`."""
        if (count := self.wins + self.ties + self.losses) < FEWEST_FUNCTIONS:
            return None
        tail = TAIL / peers
        half = -min(stdtrit(self.freedom, tail / budgets) * self.error, ndtri(tail) * self.noise)
        low, high = self.value - float(half), self.value + float(half)
        if self.wins + self.losses < FEWEST_FUNCTIONS:
            low, high = min(low, -UNSEEN_FUNCTIONS / count), max(high, UNSEEN_FUNCTIONS / count)
        return Interval(max(low, -1.0), min(high, 1.0))


def difference(
    first: Sample, own: np.ndarray, second: Sample, other: np.ndarray, *, by_problem: bool = False
) -> Difference:
    """Of the entries' values. Each function counts once, as in SciPy's `ttest_rel`.

    If they count `by_problem`, the error is the jackknife's, with Kish's effective number.
    """
    means, weights = first.function_means(own)
    gains, count = means - second.function_means(other)[0], len(means)
    shares = weights / weights.sum() if by_problem else np.full(count, 1 / count)
    value = float(shares @ gains)
    shifts = shares * (gains - value) / np.maximum(1 - shares, TIE)
    error = math.sqrt(shifts @ shifts * (count - 1) / count)
    wins, losses = int(np.count_nonzero(gains > TIE)), int(np.count_nonzero(gains < -TIE))
    # A few seeds often show none of a solver's rare successes or failures, which misleads the t
    # test. `noise` is the error that they would have if they varied as the runs of both do.
    n, m, noise = first.seeds_by_problem, second.seeds_by_problem, 0.0
    if (uneven := n != m).any():
        scale = shares / weights
        squares = _squares(first, own, scale) + _squares(second, other, scale)
        noise = math.sqrt(np.sum(squares[uneven] / ((n + m - 2) * np.minimum(n, m))[uneven]))
    freedom = 1 / (shares @ shares) - 1
    return Difference(value, error, freedom, noise, wins, count - wins - losses, losses)


def _squares(sample: Sample, values: np.ndarray, scale: np.ndarray) -> np.ndarray:
    """For each problem, its runs' squared deviations from their mean, at its function's `scale`."""
    runs = np.bincount(sample.run_index, values * scale[sample.function_index])
    seeds = sample.seeds_by_problem
    problem = np.repeat(np.arange(len(seeds)), seeds)
    return np.bincount(problem, (runs - (np.bincount(problem, runs) / seeds)[problem]) ** 2)


def sign_test(wins: int, losses: int) -> float:
    """The exact two-sided p-value of the hypothesis that a win is as likely as a loss."""
    return min(1.0, 2 * float(bdtr(min(wins, losses), wins + losses, 0.5)))
