"""The noise of bbob-noisy, apart from its functions (Hansen, Finck, Ros and Auger, 2009).

The library gives only noisy values, from one global stream. A study needs the true value, and a
stream for each run. The functions come in threes, with Gaussian, uniform and Cauchy noise on the
same true values, and the third shows these between its outliers.
"""

import math
from collections.abc import Callable

import numpy as np

from exdirect.support.arrays import Floats

LAST_MODERATE = 106
# COCO adds this to every noisy value, so that noise alone never reaches its last target.
_OFFSET = 1.01e-8
# The Cauchy noise is shifted by this many times its scale, and cut off at 0.
_SHIFT = 1000


def with_outliers(function: int) -> int:
    """The function of the same three that has Cauchy noise."""
    return function + (103 - function) % 3


def true_value(function: int, outlier_prone: Callable[[Floats], float], x: Floats) -> float:
    """Outliers differ from each other, so a value that comes three times is none."""
    seen = [outlier_prone(x)]
    while seen.count(seen[-1]) < 3 and math.isfinite(seen[-1]):
        seen.append(outlier_prone(x))
    return seen[-1] - _SHIFT * _strength(function) - _OFFSET


def observed(
    function: int, dimension: int, least: float, value: float, rng: np.random.Generator
) -> float:
    """One noisy value of a function whose optimum is `least`."""
    gap, strength = max(value - least, 0.0), _strength(function)
    match with_outliers(function) - function:
        case 2:
            gap *= math.exp(strength * rng.standard_normal())
        case 1:
            power = strength * (0.49 + 1 / dimension) * rng.random()
            gap *= rng.random() ** strength * max(1.0, (1e9 / (gap + 1e-99)) ** power)
        case _:
            outlier = rng.random() < (0.05 if function <= LAST_MODERATE else 0.2)
            gap += strength * max(0.0, _SHIFT + outlier * rng.standard_cauchy())
    return least + gap + _OFFSET


def _strength(function: int) -> float:
    return 0.01 if function <= LAST_MODERATE else 1.0
