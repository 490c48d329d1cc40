"""Sums of squares of Moré, Garbow and Hillstrom (1981), with CUTEst's formulas, on random boxes.

These are their smooth functions with an exactly known zero, each once. Every instance is divided
by its value at the centre of its box, so that one level of noise means the same for all.
"""

from functools import partial

import numpy as np

from exdirect.problems import cutest
from exdirect.problems.problem import Optimum, Problem
from exdirect.support.arrays import Floats
from exdirect.support.checks import whole_number

# CUTEst's name, the parameters of its size, and the zero.
FUNCTIONS: tuple[tuple[str, tuple[int, ...], list[float]], ...] = (
    ("ROSENBR", (), [1, 1]),
    ("FREUROTH", (2,), [5, 4]),
    ("BROWNBS", (), [1e6, 2e-6]),
    ("BEALE", (), [3, 0.5]),
    ("BOX3", (), [1, 10, 1]),
    ("POWELLSG", (4,), [0] * 4),
    ("WOODS", (1,), [1] * 4),
    ("BIGGS6", (), [1, 10, 1, 5, 4, 3]),
    ("VARDIM", (5,), [1] * 5),
    ("ARGTRIGLS", (5,), [0] * 5),
    ("BROWNAL", (10,), [1] * 10),
    ("ARGLINA", (5, 5), [-1] * 5),
)


def generate(function: int, instance: int) -> Problem:
    """Both count from 1. The box reaches beyond the standard start and the zero on every side."""
    name, size, zero = FUNCTIONS[whole_number("the function", function, 1, len(FUNCTIONS)) - 1]
    instance = whole_number("the instance", instance, 1, 2**32 - 1)
    ends = np.sort(np.column_stack([cutest.model(name, *size).start, zero]))
    # The legacy generator's stream is the same in every version of NumPy.
    shares = np.random.RandomState([function, instance]).uniform(0.1, 1, ends.shape)
    bounds = ends + shares * np.maximum(np.diff(ends), 1) * [-1, 1]
    return Problem(
        partial(_evaluate, name, size, _evaluate(name, size, 1.0, bounds.mean(axis=1))),
        bounds,
        optimum=Optimum(zero, 0.0, proven=True),
        name=f"squares-f{function}/{instance}",
    )


def _evaluate(name: str, size: tuple[int, ...], unit: float, x: Floats) -> float:
    return cutest.model(name, *size)(x)[0] / unit
