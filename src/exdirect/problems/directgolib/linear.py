"""The problems with linear constraints, from the library's folder Linear.

A comment that starts with "Library:" says where it departs from the problem's source. We follow it.
"""

from functools import partial

import numpy as np

from exdirect.problems.directgolib.formulas import Formulas, Values, dot, excess
from exdirect.support.arrays import Floats

_ROOT_3 = np.sqrt(3)

# Bunnag and Sun (2005), Michalewicz's Genocop (1996) and the handbook of Floudas and others (1999).


def _bunnag2(x: Floats) -> Values:
    x1, x2, x3, x4 = x
    return x1**0.6 + 2 * x2**0.6 - 2 * x2 + 2 * x3 - x4, [x1 + 2 * x3 - 4, x4 - 3 * x1 - 1]


def _bunnag3(x: Floats) -> Values:
    limits = [[1, 0, 0, 2, 0, 4], [3, 0, 0, 3, 1, 4], [0, 2, 0, 4, 2, 6]]
    return (x[:3] ** 0.6).sum() + dot([-4, -2, 5], x[2:]), excess(limits, x)


def _bunnag4(x: Floats) -> Values:
    # Library: ex2_1_2 with 2.547 for 2.5, and with x₃ for x₂ in the first limit.
    value = -dot([10.5, 7.5, 3.5, 2.547, 1.5, 10], x) - dot(x[:5], x[:5]) / 2
    return value, excess([[6, 0, 6, 2, 1, 0, 6.5], [10, 0, 10, 0, 0, 1, 20]], x)


def _ex2_1_2(squared: int, x: Floats) -> Values:
    value = -dot([10.5, 7.5, 3.5, 2.5, 1.5, 10], x) - (x[:squared] ** 2).sum() / 2
    return value, excess([[6, 3, 3, 2, 1, 0, 6.5], [10, 0, 10, 0, 0, 1, 20]], x)


def _bunnag5(last_limit: float, x: Floats) -> Values:
    limits = [
        [1, 2, 8, 1, 3, 5, 16],
        [-8, -4, -2, 2, 4, -1, -1],
        [2, 0.5, 0.2, -3, -1, -4, 24],
        [0.2, 2, 0.1, -4, 2, 2, 12],
        [-0.1, -0.5, 2, 5, -5, 3, last_limit],
    ]
    return dot([6.5, -1, -2, -3, -2, -1], x) - x[0] ** 2 / 2, excess(limits, x)


_BUNNAG_LIMITS = np.array(
    [
        [-2, -6, -1, 0, -3, -3, -2, -6, -2, -2, -4],
        [6, -5, 8, -3, 0, 1, 3, 8, 9, -3, 22],
        [-5, 6, 5, 3, 8, -8, 9, 2, 0, -9, -6],
        [9, 5, 0, -9, 1, -8, 3, -9, -9, -3, -23],
        [-8, 7, -4, -5, -9, 1, -7, -1, 3, -2, -12],
        [-7, -5, -2, 0, -6, -6, -7, -6, 7, 7, -3],
        [1, -3, -3, -4, -1, 0, -4, 0, 6, 0, 1],
        [1, -2, 6, 9, 0, -7, 9, -9, -6, 4, 12],
        [-4, 6, 7, 2, 2, 0, 6, 6, -7, 4, 15],
        [1] * 10 + [9],
        [-1] * 10 + [-1],
    ],
    float,
)


def _bunnag6(x: Floats) -> Values:
    value = dot([-20, -80, -20, -50, -60, -90, 0, 10, 10, 10], x) - 5 * dot(x[:7], x[:7])
    return value, excess(_BUNNAG_LIMITS, x)


def _bunnag7(x: Floats) -> Values:
    value = dot([48, 42, 48, 45, 44, 41, 47, 42, 45, 46], x) - 50 * dot(x, x)
    return value, excess(_BUNNAG_LIMITS[:5], x)


def _ex2_1_1(x: Floats) -> Values:
    return dot([42, 44, 45, 47, 47.5], x) - 50 * dot(x, x), excess([[20, 12, 11, 7, 4, 40]], x)


def _genocop9(x: Floats) -> Values:
    x1, x2, x3 = x
    first = (3 * x1 + x2 - 2 * x3 + 0.8) / (2 * x1 - x2 + x3)
    second = (4 * x1 - 2 * x2 + x3) / (7 * x1 + 3 * x2 - x3)
    # Library: 17x₂ for 5x₂ + 12x₃ in the third limit.
    limits = [
        [1, 1, -1, 1],
        [-1, 1, -1, -1],
        [12, 17, 0, 34.8],
        [12, 12, 7, 29.1],
        [-6, 1, 1, -4.1],
    ]
    return -first - second, excess(limits, x)


def _genocop10(x: Floats) -> Values:
    x1, x2, x3, x4 = x
    return 6 * x1 + 4 * x3 - 3 * x4 - x1**0.6 - x2**0.6, [x2 + 2 * x4 - 4, x1 + 2 * x3 - 4]


def _michalewicz1(x: Floats) -> Values:
    x1, x2 = x
    if x1 < 2:
        value = x2 + 1e-5 * (x2 - x1) ** 2 - 1
    elif x1 < 4:
        value = _hs024(x)[0]
    else:
        value = (x1 - 2) ** 3 / 3 + x2 - 11 / 3
    return value, [x2 - x1 / _ROOT_3, x1 + _ROOT_3 * x2 - 6, x1 - 6]


def _p9(x: Floats) -> Values:
    """The variables u of the source are eliminated, and their bounds are limits."""
    x1, x2, x3 = x
    u1, u2, u3 = 4 * x2 / 3 - 4 * x1, x3 / 2 - x2, x2 / 3 - x1
    value = x1**0.6 + x2**0.6 + x3**0.4 + 2 * x1 - 17 * x2 / 3 - 1.5 * x3
    return value, [u1 - 6, u2 - 2, u3 - 2, x1 + 2 * u3 - 4, x2 + u2 - 4, x3 + u1 - 6, -u1, -u2, -u3]


def _p14(x: Floats) -> Values:
    x1, x2, x3 = x
    u = x2 / 3 - x1
    value = x1**0.6 + x2**0.6 - 2 * x1 - 4 * x2 / 3 + 3 * x3
    return value, [u - 2, x1 + 2 * u - 4, x2 + 2 * x3 - 4, -u]


# Horst, Pardalos and Thoai (1995).


def _horst1(x: Floats) -> Values:
    x1, x2 = x
    return 2 * x1 + 4 * x2 - (x1 - 2 * x2) ** 2, excess([[-4, 2, 1], [1, 1, 4], [1, -4, 1]], x)


def _horst2(x: Floats) -> Values:
    return -(x[0] ** 2) - x[1] ** 1.5, excess([[1, 2, 4], [1, -2, 1], [-1, 1, 1]], x)


def _horst3(x: Floats) -> Values:
    return np.log1p(x[1]) - (x[0] - 2 / 3) ** 2, excess([[-2, 1, 1], [1, 1, 1.5], [1, 0.1, 1]], x)


def _horst_power(x: Floats) -> float:
    return abs(x[0] + x[1] / 2 + 2 * x[2] / 3) ** 1.5


def _horst4(x: Floats) -> Values:
    limits = [[1, 1, 2, 6], [1, 0.5, 0, 2], [0, -1, -2, -1], [-1, 0, 0, -0.5]]
    return -_horst_power(x), excess(limits, x)


def _horst5(x: Floats) -> Values:
    limits = [[1, 1, 1, 2], [1, 1, -0.25, 1], [-2, -2, 1, 1], [0, 0, 1, 3]]
    return -_horst_power(x) - x[0] ** 2, excess(limits, x)


def _horst6(x: Floats) -> Values:
    x1, x2, x3 = x
    squares = dot([0.992934, -0.814622, 0.500874], x**2)
    products = -0.640117 * x1 * x2 + 0.337286 * x1 * x3 + 0.960807 * x2 * x3
    limits = [
        [0.488509, 0.063565, 0.945686, 2.865062],
        [-0.578592, -0.324014, -0.501754, -1.491608],
        [-0.719203, 0.099562, 0.445225, 0.519588],
        [-0.346896, 0.637939, -0.257623, 1.584087],
        [-0.202821, 0.647361, 0.920135, 2.198036],
        [-0.983091, -0.88642, -0.802444, -1.301853],
        [-0.305441, -0.180123, -0.515399, -0.73829],
    ]
    return squares + 2 * products + dot([-0.992372, -0.046466, 0.891766], x), excess(limits, x)


def _horst7(x: Floats) -> Values:
    limits = [[-1, -1, 0.5, 1], [1, 2, 0, 6], [-2, -4, -2, -1], [0, 0, 1, 3]]
    return -_horst_power(x) - (x[0] + x[2] / 2 - 2) ** 2, excess(limits, x)


# Sums of ratios, from the test set of Vaz's PSwarm.


def _ratios(above: list[list[int]], below: list[list[int]], x: Floats) -> float:
    return (((above * x).sum(axis=1) + 50) / ((below * x).sum(axis=1) + 50)).sum()


def _ji1(x: Floats) -> Values:
    above = [[4, 3, 3], [3, 0, 4], [1, 2, 5], [1, 2, 4]]
    below = [[0, 3, 3], [4, 4, 5], [1, 5, 5], [0, 5, 4]]
    limits = [[2, 1, 5, 10], [1, 6, 3, 10], [5, 9, 2, 10], [9, 7, 3, 10]]
    return -_ratios(above, below, x), excess(limits, x)


def _ji2(x: Floats) -> Values:
    above, below = [[3, 5, 3], [3, 4, 0], [4, 2, 4]], [[3, 4, 5], [4, 3, 2], [5, 4, 3]]
    return -_ratios(above, below, x), excess([[6, 3, 3, 10], [10, 3, 8, 10]], x)


def _ji3(x: Floats) -> Values:
    x1, x2 = x
    value = -(x1 + 3 * x2 + 2) / (4 * x1 + x2 + 3) - (4 * x1 + 3 * x2 + 1) / (x1 + x2 + 4)
    return value, [1 - x1 - x2]


# Hock and Schittkowski (1981), and Schittkowski (1987).


def _hs021(x: Floats) -> Values:
    return x[0] ** 2 / 100 + x[1] ** 2 - 100, [10 - 10 * x[0] + x[1]]


def _hs021mod(x: Floats) -> Values:
    # Library: the limit of hs021 is reversed.
    return dot([0.01, 1, 0.01, 1, 0.01, 0.01, 1], x**2) - 100, [10 * x[0] - x[1] - 10]


def _hs024(x: Floats) -> Values:
    x1, x2 = x
    value = ((x1 - 3) ** 2 - 9) * x2**3 / (27 * _ROOT_3)
    return value, [x2 - x1 / _ROOT_3, -x1 - _ROOT_3 * x2, x1 + _ROOT_3 * x2 - 6]


def _hs035(x: Floats) -> Values:
    x1, x2, x3 = x
    value = 9 - dot([8, 6, 4], x) + dot([2, 2, 1], x**2) + 2 * x1 * (x2 + x3)
    return value, [x1 + x2 + 2 * x3 - 3]


def _parcel(most: float, x: Floats) -> Values:
    """The largest box with a limit on its length plus its girth."""
    return -x.prod(), [dot([1, 2, 2], x) - most]


def _parcel_limits(x: Floats) -> Floats:
    return excess([[1, 2, 2, 72], [-1, -2, -2, 0]], x[:3])


def _hs037(x: Floats) -> Values:
    return -x.prod(), _parcel_limits(x)


def _hs038(x: Floats) -> Values:
    # Library: the source has no constraints. These are those of hs037.
    d1, d2, d3, d4 = x - 1
    valleys = 100 * (x[1] - x[0] ** 2) ** 2 + 90 * (x[3] - x[2] ** 2) ** 2
    return valleys + d1**2 + d3**2 + 10.1 * (d2**2 + d4**2) + 19.8 * d2 * d4, _parcel_limits(x)


def _hs044(x: Floats) -> Values:
    x1, x2, x3, x4 = x
    first = excess([[1, 2, 8], [4, 1, 12], [3, 4, 12]], x[:2])
    second = excess([[2, 1, 8], [1, 2, 8], [1, 1, 5]], x[2:])
    return (x1 - x2) * (1 - x3 + x4) - x3, [*first, *second]


def _hs076(x: Floats) -> Values:
    value = dot([1, 0.5, 1, 0.5], x**2) + x[2] * (x[3] - x[0]) + dot([-1, -3, 1, -1], x)
    return value, excess([[1, 2, 1, 1, 5], [3, 1, 2, -1, 4], [0, -1, -4, 0, -1.5]], x)


def _hs086(x: Floats) -> Values:
    # Library: the separable terms count five times, and the ten limits are added into one.
    quadratic = [
        [30, -20, -10, 32, -10],
        [-20, 39, -6, -31, 32],
        [-10, -6, 10, -6, -10],
        [32, -31, -6, 39, -20],
        [-10, 32, -10, -20, 30],
    ]
    separable = dot([4, 8, 10, 6, 2], x**3) - dot([15, 27, 36, 18, 12], x)
    limit = [17.5, 11, 5, -3, -1.2, 726.25]
    return dot(quadratic, np.outer(x, x)) + 5 * separable, excess([limit], x)


_LIMITS_268 = [
    [1, 1, 1, 1, 1, 5],
    [-10, -10, 3, -5, -4, -20],
    [8, -1, 2, 5, -3, 40],
    [-8, 1, -2, -5, 3, -11],
    [4, 2, -3, 5, -1, 30],
]


def _hs268(x: Floats) -> Values:
    # Library: s268, with only the last of its 25 quadratic terms.
    value = 14463 + 27 * x[4] ** 2 - 2 * dot([-9170, 17099, -2271, -4336, -43], x)
    return value, excess(_LIMITS_268, x)


def _s268(x: Floats) -> Values:
    equations = [
        [-74, 80, 18, -11, -4, 51],
        [14, -69, 21, 28, 0, -61],
        [66, -72, -5, 7, 1, -56],
        [-12, 66, -30, -23, 3, 69],
        [3, 8, -7, -4, 1, 10],
        [4, -12, 4, 4, 0, -12],
    ]
    return (excess(equations, x) ** 2).sum(), excess(_LIMITS_268, x)


def _s224(x: Floats) -> Values:
    limits = [[-1, -3, 0], [1, 3, 18], [-1, -1, 0], [1, 1, 8]]
    return dot([2, 1], x**2) - dot([48, 40], x), excess(limits, x)


def _s231(x: Floats) -> Values:
    x1, x2 = x
    return 100 * (x2 - x1**2) ** 2 + (1 - x1) ** 2, [-x1 / 3 - x2 - 0.1, x1 / 3 - x2 - 0.1]


def _s253(x: Floats) -> Values:
    # Library: distances to the corners of [0, 10]³ are in the 1-norm, so all that cube is optimal.
    return 4 * (abs(x) + abs(x - 10)).sum(), [3 * x[0] + 3 * x[2] - 30]


def _hilbert(x: Floats) -> Values:
    """A linear programme on the Hilbert matrix, whose solution is all ones."""
    index = np.arange(len(x))
    matrix = 1 / (index[:, None] + index + 1)
    return (matrix * x).sum(), (matrix * (1 - x)).sum(axis=1)


def _s331(x: Floats) -> Values:
    x1, x2 = x
    return np.log(2 * np.log(x2) / np.log(x1 + x2)) / x1, [x1 + x2 - 1]


def _s354(x: Floats) -> Values:
    x1, x2, x3, x4 = x
    value = (x1 + 10 * x2) ** 2 + 5 * (x3 - x4) ** 2 + (x2 - 2 * x3) ** 4 + 10 * (x1 - x4) ** 4
    return value, [1 - x.sum()]


def _s359(x: Floats) -> Values:
    gains = [-8720288.849, 150512.5253, -156.6950325, 476470.3222, 729482.8271]
    loads = excess(
        [
            [-145421.402, 2931.1506, -40.427932, 5106.192, 15711.36, 0],
            [-155011.1084, 4360.53352, 12.9492344, 10236.884, 13176.786, 0],
            [-326669.5104, 7390.68412, -27.8986976, 16643.076, 30988.146, 0],
        ],
        x,
    )
    least, most = x[0] * np.array([[1.2, 20, 9, 6.5], [2.4, 60, 9.3, 7]])
    ratios = np.column_stack([x[1:] - most, least - x[1:]])
    return 24345 - dot(gains, x), [*ratios.flat, *-loads, *(loads - 294000)]


# CUTEst.


def _avgas(squares: list[float], products: list[float], x: Floats) -> Values:
    value = dot(squares, x**2) + dot(products, x[:-1] * x[1:]) - dot([0, 2, 1, 3, 2, 4, 3, 5], x)
    odd, even = x[::2], x[1::2]
    # Library: the last two limits are 8, not 2.
    return value, [
        *excess([[-2, -1, 0, 1, 0], [-5, -3, 3, 1, 0]], odd),
        *excess([[-1, 1, 3, 5, 0], [-1, 0, 3, 2, 0]], even),
        *(odd + even - 1),
        even.sum() - 8,
        odd.sum() - 8,
    ]


def _biggsc4(x: Floats) -> Values:
    pairs = x[[0, 0, 0, 1, 1, 2]] + x[[1, 2, 3, 2, 3, 3]] - [2.5, 2.5, 2.5, 2, 2, 1.5]
    return -x[0] * x[2] - x[1] * x[3], [*-pairs, *(pairs - 5), 5 - x.sum()]


def _expfit(samples: int, x: Floats) -> Values:
    """A rational function that fits exp on [0, 5]."""
    t = np.linspace(0, 5, samples)
    above = x[0] + x[1] * t + x[2] * t**2
    below = 1 + x[4] * (t - 5) + x[3] * (t - 5) ** 2
    exact = np.exp(t) * below
    # Library: each kind of limit is summed over the samples.
    return ((above / exact - 1) ** 2).sum(), [(exact - above).sum(), (1e-5 - below).sum()]


def _ksip(x: Floats) -> Values:
    """A polynomial that lies above a sine at 20 points."""
    t, powers = np.arange(1, 21) / 20, np.arange(len(x))
    # Library: the sine counts once per variable.
    below = len(x) * np.sin(t) - (t[:, None] ** powers * x).sum(axis=1)
    return ((x**2 / 2 + x) / (powers + 1)).sum(), below


def _zecevic2(x: Floats) -> Values:
    x1, x2 = x
    return 2 * x2**2 - 2 * x1 - 3 * x2, [x1 + x2 - 2, x1 + 4 * x2 - 4]


FORMULAS: dict[str, Formulas] = {
    "avgasa": partial(_avgas, [2, 2, 2.5, 1.5, 2.5, 2, 2.5, 2.5], [-1, 2, -1, -1, 2, -1, -2]),
    "avgasb": partial(_avgas, [2] * 8, [-1] * 7),
    "biggsc4": _biggsc4,
    "Bunnag1": _hs035,
    "Bunnag2": _bunnag2,
    "Bunnag3": _bunnag3,
    "Bunnag4": _bunnag4,
    "Bunnag5": partial(_bunnag5, 3),
    "Bunnag6": _bunnag6,
    "Bunnag7": _bunnag7,
    "Bunnag8": _ex2_1_1,
    "ex2_1_1": _ex2_1_1,
    "ex2_1_2": partial(_ex2_1_2, 5),
    "expfita": partial(_expfit, 11),
    "expfitb": partial(_expfit, 51),
    "expfitc": partial(_expfit, 251),
    "Genocop7": partial(_ex2_1_2, 6),
    "Genocop9": _genocop9,
    "Genocop10": _genocop10,
    "Genocop11": partial(_bunnag5, 2),
    "Horst1": _horst1,
    "Horst2": _horst2,
    "Horst3": _horst3,
    "Horst4": _horst4,
    "Horst5": _horst5,
    "Horst6": _horst6,
    "Horst7": _horst7,
    "hs021": _hs021,
    "hs021mod": _hs021mod,
    "hs024": _hs024,
    "hs035": _hs035,
    "hs036": partial(_parcel, 72),
    "hs037": _hs037,
    "hs038": _hs038,
    "hs044": _hs044,
    "hs076": _hs076,
    "hs086": _hs086,
    "hs268": _hs268,
    "Ji1": _ji1,
    "Ji2": _ji2,
    "Ji3": _ji3,
    "ksip": _ksip,
    "Michalewicz1": _michalewicz1,
    "P9": _p9,
    "P14": _p14,
    "s224": _s224,
    "s231": _s231,
    "s232": _hs024,
    "s250": _hs037,
    "s251": partial(_parcel, 72),
    "s253": _s253,
    "s268": _s268,
    **{f"s{number}": _hilbert for number in range(277, 281)},
    "s331": _s331,
    "s340": partial(_parcel, 1.8),
    "s354": _s354,
    "s359": _s359,
    "zecevic2": _zecevic2,
}
