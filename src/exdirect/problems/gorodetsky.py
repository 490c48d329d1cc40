"""Problems 1, 3 and 7 of Gorodetsky's paper, reconstructed: it prints only their optima."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from exdirect.problems.problem import Optimum, Problem
from exdirect.support import checks
from exdirect.support.arrays import Floats

JUMP_LINE = 2.3
"""Problem 7 is 1 lower than problem 3 where x2 is at most this."""

LARGEST_SHIFT = 0.02
"""How far a shifted box moves at most along each axis, as a share of that edge."""


def _problem_1(x1: float, x2: float) -> tuple[float, list[float]]:
    s, t = (0.5 * (x1 - 1)) ** 4, (x2 - 1) ** 4
    ridge = 1.5 * x1**2 * math.exp(1 - x1**2 - 20.25 * (x1 - x2) ** 2)
    return -ridge - s * t * math.exp(2 - s - t), [
        0.01 * ((x1 - 2.2) ** 2 + (x2 - 1.2) ** 2 - 2.25),
        100 * (1 - ((x1 - 2) / 1.2) ** 2 - (x2 / 2) ** 2),
        10 * (x2 - 1.5 - 1.5 * math.sin(6.283 * (x1 - 1.75))),
    ]


def _problem_3(x1: float, x2: float) -> tuple[float, list[float]]:
    bowl = 0.01 * (x1 * x2 + (x1 - math.pi) ** 2 + 3 * (x2 - math.pi) ** 2)
    return bowl - (math.sin(x1) * math.sin(2 * x2)) ** 2, [
        6 - (x1 - math.pi + 0.1) ** 2 - (2 * math.sin(x2) + 0.2) ** 2
    ]


def _problem_7(x1: float, x2: float) -> tuple[float, list[float]]:
    value, constraints = _problem_3(x1, x2)
    return (value - 1 if x2 <= JUMP_LINE else value), constraints


def _each_row(formulas: Callable[[float, float], tuple], rows: Floats) -> tuple:
    return tuple(zip(*[formulas(*row) for row in rows.tolist()], strict=True))


# Each optimum solves the KKT equations on one active constraint. Its x is rounded to the
# feasible side.
_X1 = (0.942488794091657, 0.945266055108124)
_X3 = (1.3049987269071, 2.272493293940444)
_TURN = (0.0, 2 * math.pi)
_DEFINITIONS = {
    1: (_problem_1, 3, [(0.0, 4.0), (-1.0, 3.0)], _X1, -1.4896799387919903),
    3: (_problem_3, 1, [_TURN, _TURN], _X3, -0.8191058543814461),
    7: (_problem_7, 1, [_TURN, _TURN], _X3, -1.8191058543814461),
}


def generate(number: int, shift: int | None = None) -> Problem:
    """Problem 1, 3 or 7, on the paper's box or on its shifted copy number `shift` (from 1)."""
    if number not in _DEFINITIONS:
        raise ValueError(f"the paper's problems here are 1, 3 and 7, not {number!r}")
    formulas, n_constraints, pairs, x, value = _DEFINITIONS[number]
    name, bounds = f"gorodetsky-{number}", np.array(pairs)
    if shift is not None:
        shift = checks.whole_number("the shift's number", shift, 1, 2**32 - 1)
        # RandomState's streams, unlike Generator's, are the same in every NumPy version.
        shares = np.random.RandomState(shift).uniform(-LARGEST_SHIFT, LARGEST_SHIFT, (2, 1))
        name, bounds = f"{name}/{shift}", bounds + shares * np.diff(bounds)
    return Problem(
        partial(_each_row, formulas),
        bounds,
        constraints=True,
        optimum=Optimum(x, value, proven=True),
        name=name,
        n_constraints=n_constraints,
        vectorized=True,
    )
