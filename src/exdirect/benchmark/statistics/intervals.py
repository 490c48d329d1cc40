"""Confidence intervals whose unit is the independent function.

The spread of the functions that were run says nothing of a rare kind that none of them shows, such
as one that a solver cannot solve. So each end also allows for the worst that may have been missed.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

CONFIDENCE = 0.95
TAIL = (1 - CONFIDENCE) / 2
# With fewer, even functions that all agree do so by chance in more than 5% of studies.
FEWEST_FUNCTIONS = 6
# By the rule of three, a kind of function that none of n shows may have a share of up to 3/n.
UNSEEN_FUNCTIONS = 3


class Interval(NamedTuple):
    low: float
    high: float


def upper_bound(
    values: np.ndarray, weights: np.ndarray, tail: float = TAIL, unseen: float = 1.0
) -> float:
    """A bound that the true mean of values in [0, 1] exceeds with the probability `tail`.

    So many `unseen` functions of the value 1 are added. The bound is a quantile of the beta
    distribution that has the mean and variance of the Bayesian bootstrap. For values of 0 or 1
    and one unseen function, it is Clopper and Pearson's.
    """
    typical = weights @ weights / weights.sum()
    total = weights.sum() + unseen * typical
    values = np.append(values, 1.0)
    mean = np.append(weights, unseen * typical) @ values / total
    squares = np.append(weights**2, unseen * typical**2) / total**2
    variance = squares @ (values - mean) ** 2 / (1 + squares.sum())
    if variance < 1e-20:
        return 1.0
    size = mean * (1 - mean) / variance - 1
    return float(betaincinv(mean * size, (1 - mean) * size, 1 - tail))


def mean_interval(values: np.ndarray, weights: np.ndarray) -> Interval | None:
    """Of the weighted mean of a value in [0, 1] for each function."""
    if len(values) < FEWEST_FUNCTIONS:
        return None
    return Interval(1 - upper_bound(1 - values, weights), upper_bound(values, weights))


def jackknife_interval(log: float, left_out: np.ndarray, down: float, up: float) -> Interval | None:
    """Of a positive quantity, by Student's t on its logarithm.

    Args:
        log: The logarithm.
        left_out: The same without each function in turn.
        down: How far unseen functions could lower the logarithm.
        up: How far they could raise it.
    """
    count = len(left_out)
    if count < FEWEST_FUNCTIONS:
        return None
    spread = stdtrit(count - 1, 1 - TAIL) * math.sqrt((count - 1) * left_out.var())
    return Interval(
        math.exp(log - math.hypot(spread, down)), math.exp(log + math.hypot(spread, up))
    )
