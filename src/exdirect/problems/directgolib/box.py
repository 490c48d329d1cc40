"""The nine problems of Jones, Perttunen and Stuckman (1993), from the library's folder Box."""

from collections.abc import Callable
from functools import partial

import numpy as np

from exdirect.support.arrays import Floats

# fmt: off
_SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])
_SHEKEL_CENTRES = np.array([
    [4, 4, 4, 4], [1, 1, 1, 1], [8, 8, 8, 8], [6, 6, 6, 6], [3, 7, 3, 7],
    [2, 9, 2, 9], [5, 5, 3, 3], [8, 1, 8, 1], [6, 2, 6, 2], [7, 3.6, 7, 3.6],
])
_HARTMAN_DEPTHS = np.array([1, 1.2, 3, 3.2])
_HARTMAN_3_RATES = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
_HARTMAN_3_CENTRES = np.array([
    [0.3689, 0.117, 0.2673], [0.4699, 0.4387, 0.747],
    [0.1091, 0.8732, 0.5547], [0.03815, 0.5743, 0.8828],
])
_HARTMAN_6_RATES = np.array([
    [10, 3, 17, 3.5, 1.7, 8], [0.05, 10, 17, 0.1, 8, 14],
    [3, 3.5, 1.7, 10, 17, 8], [17, 8, 0.05, 10, 0.1, 14],
])
_HARTMAN_6_CENTRES = np.array([
    [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
    [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
    [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665],
    [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
])
# fmt: on


def _shekel(wells: int, x: Floats) -> float:
    distances = ((x - _SHEKEL_CENTRES[:wells]) ** 2).sum(axis=1)
    return -(1 / (distances + _SHEKEL_WIDTHS[:wells])).sum()


def _hartman(rates: Floats, centres: Floats, x: Floats) -> float:
    return -(_HARTMAN_DEPTHS * np.exp(-(rates * (x - centres) ** 2).sum(axis=1))).sum()


def goldstein_price(x: Floats) -> float:
    s, d = x[0] + x[1], 2 * x[0] - 3 * x[1]
    return (1 + (s + 1) ** 2 * (19 - 14 * s + 3 * s**2)) * (30 + d**2 * (18 - 16 * d + 3 * d**2))


def _branin(x: Floats) -> float:
    valley = x[1] - 5.1 * (x[0] / (2 * np.pi)) ** 2 + 5 * x[0] / np.pi - 6
    return valley**2 + (10 - 10 / (8 * np.pi)) * np.cos(x[0]) + 10


def six_hump_camel(x: Floats) -> float:
    x1, x2 = x
    return 4 * x1**2 - 2.1 * x1**4 + x1**6 / 3 + x1 * x2 - 4 * x2**2 + 4 * x2**4


def _shubert(x: Floats) -> float:
    k = np.arange(1, 6)
    return (k * np.cos(np.outer(x, k + 1) + k)).sum(axis=1).prod()


OBJECTIVES: dict[str, Callable[[Floats], float]] = {
    **{f"Shekel{wells}": partial(_shekel, wells) for wells in (5, 7, 10)},
    "Hartman3": partial(_hartman, _HARTMAN_3_RATES, _HARTMAN_3_CENTRES),
    "Hartman6": partial(_hartman, _HARTMAN_6_RATES, _HARTMAN_6_CENTRES),
    "Goldstein_and_Price": goldstein_price,
    "Branin": _branin,
    "Hump": six_hump_camel,
    "Shubert": _shubert,
}
