"""Confidence intervals whose unit is the independent function.

The spread of the functions that were run says nothing of a rare kind that none of them shows, such
as one that a solver cannot solve. So each end also allows for the worst that may have been missed.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, stdtrit

CONFIDENCE = 0.95
SIGNIFICANCE = round(1 - CONFIDENCE, 12)
TAIL = SIGNIFICANCE / 2
# With fewer, even functions that all agree do so by chance in more than 5% of studies.
FEWEST_FUNCTIONS = 6
# By the rule of three, a kind of function that none of n shows may have a share of up to 3/n.
UNSEEN_FUNCTIONS = 3


class Interval(NamedTuple):
    low: float
    high: float


def _upper_bound(values: np.ndarray, weights: np.ndarray) -> float:
    """A quantile of the beta distribution with the mean and variance of the Bayesian bootstrap.

    One unseen function of the value 1 is added. For values of 0 or 1, it is Clopper and Pearson's.
    """
    values, weights = np.append(values, 1.0), np.append(weights, weights @ weights / weights.sum())
    mean = weights @ values / weights.sum()
    squares = (weights / weights.sum()) ** 2
    variance = squares @ (values - mean) ** 2 / (1 + squares.sum())
    if variance < 1e-20:
        return 1.0
    size = mean * (1 - mean) / variance - 1
    return float(betaincinv(mean * size, (1 - mean) * size, 1 - TAIL))


def mean_interval(values: np.ndarray, weights: np.ndarray) -> Interval | None:
    """Of the weighted mean of a value in [0, 1] for each function."""
    if len(values) < FEWEST_FUNCTIONS:
        return None
    return Interval(1 - _upper_bound(1 - values, weights), _upper_bound(values, weights))


def jackknife_interval(log: float, left_out: np.ndarray, down: float, up: float) -> Interval | None:
    """Of a positive quantity, by Student's t on its logarithm.

    `left_out` has the logarithm without each function in turn. Unseen functions could move it so
    far `down` and `up`.
    """
    count = len(left_out)
    if count < FEWEST_FUNCTIONS:
        return None
    spread = stdtrit(count - 1, 1 - TAIL) * math.sqrt((count - 1) * left_out.var())
    return Interval(
        math.exp(log - math.hypot(spread, down)), math.exp(log + math.hypot(spread, up))
    )
