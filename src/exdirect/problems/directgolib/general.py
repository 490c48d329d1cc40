"""The problems with nonlinear constraints, from the library's folder General.

P1 to P16 are from the handbook of Floudas and others (1999). In most, Costa, Rocha and Fernandes
(2018) eliminated some variables, whose bounds became limits. A comment that starts with "Library:"
says where it departs from the problem's source. We follow it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from exdirect.problems.directgolib.box import goldstein_price, six_hump_camel
from exdirect.problems.directgolib.formulas import Formulas, Values, dot
from exdirect.support.arrays import Floats

# fmt: off
_CIRCLE_POINTS = np.array([
    [2.545724188, 9.983058643], [8.589400372, 6.208600402], [5.953378204, 9.920197351],
    [3.710241136, 7.860254203], [3.629909053, 2.176232347], [3.016475803, 6.757468831],
    [4.148474536, 2.435660776], [8.706433123, 3.250724797], [1.604023507, 7.020357481],
    [5.501896021, 4.918207429],
])
# fmt: on
# The rate constants of the two reactors of P3.
_K1, _K3 = 0.09755988, 0.0391908
_K2, _K4 = 0.99 * _K1, 0.9 * _K3


def _circle(x: Floats) -> Values:
    """The smallest circle around ten points."""
    return x[2], ((_CIRCLE_POINTS - x[:2]) ** 2).sum(axis=1) - x[2] ** 2


def _g02(x: Floats) -> Values:
    # Library: the product is of fourth powers, where CEC 2006 has squares.
    waves = np.cos(x) ** 4
    value = -abs(waves.sum() - 2 * waves.prod()) / np.sqrt(dot(np.arange(1, 21), x**2))
    return value, [0.75 - x.prod(), x.sum() - 150]


def _goldstein_price(x: Floats) -> Values:
    return goldstein_price(x), [0.9 - ((x - 1) ** 2).sum(), 1.1 - ((x + 1) ** 2).sum()]


def _gomez(x: Floats) -> Values:
    # Library: 3.14 for π.
    return six_hump_camel(x), [2 * np.sin(6.28 * x[1]) ** 2 - np.sin(12.56 * x[0])]


def _himmelblau(x: Floats) -> Values:
    """G04, with 0.00026 for 0.0006262."""
    x1, x2, x3, x4, x5 = x
    u = 85.334407 + 0.0056858 * x2 * x5 + 0.00026 * x1 * x4 - 0.0022053 * x3 * x5
    v = 80.51249 + 0.0071317 * x2 * x5 + 0.0029955 * x1 * x2 + 0.0021813 * x3**2
    w = 9.300961 + x3 * (0.0047026 * x5 + 0.0012547 * x1 + 0.0019085 * x4)
    value = 5.3578547 * x3**2 + x1 * (0.8356891 * x5 + 37.293239) - 40792.141
    return value, [u - 92, -u, v - 110, 90 - v, w - 25, 20 - w]


def _p1(x: Floats) -> Values:
    return (x[0] - 1) ** 2 + ((x[:-1] - x[1:]) ** [2, 3, 4, 4]).sum(), []


def _p1_equalities(x: Floats) -> ArrayLike:
    x1, x2, x3, x4, x5 = x
    return [x2 - x3**2 + x4 + 2 - 8**0.5, x1 + x2**2 + x3**3 - 2 - 18**0.5, x1 * x5 - 2]


def _pooling(
    price: float, sulphur: float, pooled: Floats, direct: Floats
) -> tuple[float, Floats, Floats, Floats]:
    """Haverly's problem: two feeds fill a pool, which is blended with a third into two products.

    Returns the loss, the two products, their excess of sulphur, and the two feeds of the pool.
    """
    products = pooled + direct
    feeds = pooled.sum() * np.array([sulphur - 1, 3 - sulphur]) / 2
    loss = dot([6, price], feeds) + 10 * direct.sum() - dot([9, 15], products)
    return loss, products, sulphur * pooled + 2 * direct - products * [2.5, 1.5], feeds


def _within(values: ArrayLike, most: ArrayLike) -> Floats:
    """The two limits of 0 ≤ value ≤ most, for each value in turn."""
    return np.column_stack([np.subtract(values, most), np.negative(values)]).ravel()


def _p2(price: float, demand: float, supply: float, x: Floats) -> Values:
    loss, products, impurity, feeds = _pooling(price, x[2], x[3:], x[:2])
    limits = _within(products, [demand, 200]), impurity[::-1], _within(feeds, [supply, 500])
    return loss, np.concatenate(limits)


def _p2d(x: Floats) -> Values:
    loss, products, impurity, feeds = _pooling(16, x[4], x[:2], x[2:4])
    flows = [x[2] + x[3], *products[::-1], *feeds]
    return loss, np.append(impurity, _within(flows, [300, 200, 100, 300, 300]))


def _p3a(x: Floats) -> Values:
    return -x[3], [(x[4:] ** 0.5).sum() - 4]


def _p3a_equalities(x: Floats) -> ArrayLike:
    a1, a2, b1, b2, v1, v2 = x
    return [
        a1 * (1 + _K1 * v1) - 1,
        a2 * (1 + _K2 * v2) - a1,
        b1 * (1 + _K3 * v1) + a1 - 1,
        b2 * (1 + _K4 * v2) - b1 + a2 - a1,
    ]


def _p3b(x: Floats) -> Values:
    """P3a, with its equalities solved for the concentrations."""
    v1, v2 = x
    made = _K1 * v1 / (1 + _K3 * v1) + _K2 * v2 / (1 + _K2 * v2)
    return -made / ((1 + _K1 * v1) * (1 + _K4 * v2)), [(x**0.5).sum() - 4]


def _p4(x: Floats) -> Values:
    return -x.sum(), [x.prod() - 4]


def _p5(x: Floats) -> Values:
    value = x.sum() ** 2 / 2 + 150
    return value, _within([value], 267.42)


def _p5_equalities(x: Floats) -> ArrayLike:
    return x * [30, 20] - x**2 * [6, 12] + [250, 300] - _p5(x)[0]


def _p6(x: Floats) -> Values:
    x1, x2 = x
    return 29.4 * x1 + 18 * x2, [6 - x1 + 0.2458 * x1**2 / x2]


def _p7(x: Floats) -> Values:
    x1, x2 = x
    return x1 + x2, [x2 - x1 - 1, x1 - x2 - 1, 1 - dot(x, x), dot(x, x) - 4]


def _p8(x: Floats) -> Values:
    x1, x2 = x
    return x1**4 - 14 * x1**2 + 24 * x1 - x2**2, [x2 - x1**2 - 2 * x1 + 2, x2 - x1 - 8]


def _p10(x: Floats) -> Values:
    return 2 * x[0] + x[1], [1 - 16 * x.prod(), 1 - 4 * dot(x, x)]


def _p11(x: Floats) -> Values:
    return -2 * x.prod(), [4 * x.prod() + 2 * x.sum() - 3]


def _p12(x: Floats) -> Values:
    return 4 * x[0] ** 8 + 6 * x[0] ** 4 - 12 * x[0] - 10, _within(2 - 2 * x**4, 3)


def _p13(x: Floats) -> Values:
    return 35 * (x[:2] ** 0.6).sum(), []


def _p13_equalities(x: Floats) -> ArrayLike:
    x1, x2, x3 = x
    return [600 * x1 - (50 + x1) * x3 + 5000, 600 * x2 + 50 * x3 - 15000]


def _p15(x: Floats) -> Values:
    """Only the equalities are to be solved."""
    return 0.0, []


def _p15_equalities(x: Floats) -> ArrayLike:
    x1, x2, x3 = x
    return [x3**2 / (x1 * x2**3) - 0.000169, x2 / x1 - 3, x.sum() - 50]


def _p16(x: Floats) -> Values:
    x1, x2 = x
    areas = np.array([(x1 - 1) / (36 - 12 * x1), (x2 - x1) / (32 - 8 * x2), (5 - x2) / 4])
    return areas.sum(), np.append(areas - [1.5834, 3.625, 1], -areas)


def _s365mod(x: Floats) -> Values:
    """The least triangle around two discs, whose centres are (u, v)."""
    base, apex, height = x[:3]
    u, v = x[3::2], x[4::2]
    # Library: each root covers only the first square of a side's length.
    left = (height * u - apex * v) / (abs(apex) + height**2)
    right = (height * (base - u) + (apex - base) * v) / (abs(height) + (apex - base) ** 2)
    apart = (u[0] - u[1]) ** 2 + (v[0] - v[1]) ** 2
    return base * height, [4 - apart, *(1 - left), *(1 - right), 0.5 - base, 0.5 - height, *(1 - v)]


def _ball(x: Floats) -> Values:
    """Finkel's (2005) plane over a ball."""
    return x.sum(), [dot(x, x) - len(x)]


def _zecevic3(x: Floats) -> Values:
    return dot([7, 3], x**2) - dot([84, 24], x) + 300, [1 - x.prod(), dot(x, x) - 9]


def _zecevic4(x: Floats) -> Values:
    return dot([6, 1], x**2) - dot([60, 8], x) + 166, [x.prod() - x.sum(), 3 - x.sum()]


def _zy2(x: Floats) -> Values:
    x1, x2, x3 = x
    return x1**3 - 6 * x1**2 + 11 * x1 + x2 + x3, [4 - dot(x, x), dot(x, x) - 10, x3 - 5]


FORMULAS: dict[str, Formulas] = {
    "circle": _circle,
    "G02": _g02,
    "Goldstein_and_PriceC": _goldstein_price,
    "Gomez": _gomez,
    "Himmelblaus": _himmelblau,
    "P1": _p1,
    # Library: a supply of 0 for 500 in P2a, and a demand of 600 for 100 in P2c.
    "P2a": partial(_p2, 16, 100, 0),
    "P2b": partial(_p2, 16, 600, 500),
    "P2c": partial(_p2, 13, 600, 500),
    "P2d": _p2d,
    "P3a": _p3a,
    "P3b": _p3b,
    "P4": _p4,
    "P5": _p5,
    "P6": _p6,
    "P7": _p7,
    "P8": _p8,
    "P10": _p10,
    "P11": _p11,
    "P12": _p12,
    "P13": _p13,
    "P15": _p15,
    "P16": _p16,
    "s365mod": _s365mod,
    **{f"Tproblem-{dimension}": _ball for dimension in range(2, 9)},
    "zecevic3": _zecevic3,
    "zecevic4": _zecevic4,
    "zy2": _zy2,
}
EQUALITIES: dict[str, Callable[[Floats], ArrayLike]] = {
    "P1": _p1_equalities,
    "P3a": _p3a_equalities,
    "P5": _p5_equalities,
    "P13": _p13_equalities,
    "P15": _p15_equalities,
}
