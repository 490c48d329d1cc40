"""A bowl made rough in one of six ways, to test what smooth families do not.

In rotated coordinates y, with the origin at the minimiser, the bowl is Σ wᵢyᵢ² and the optimum 0.
Four kinds add y₁ to it and close off y₁ < 0, so that the optimum lies on the edge of that side.
"""

import math
from functools import partial

import numpy as np

from exdirect.problems.problem import Optimum, Problem
from exdirect.support.arrays import Floats
from exdirect.support.checks import whole_number

KINDS = ("jump", "failing", "pass-or-fail", "steep-constraint", "kinks", "steep")


def generate(number: int) -> Problem:
    """Function `number`, from 1. The kinds come in turn, in 2, 3 and then 4 variables."""
    turn, kind = divmod(whole_number("number", number, 1) - 1, len(KINDS))
    dimension = 2 + turn % 3
    # The legacy generator's stream is the same in every version of NumPy.
    random = np.random.RandomState(number)
    minimiser, mirror = random.uniform(-0.7, 0.7, dimension), random.standard_normal(dimension)
    rotation = np.eye(dimension) - 2 * np.outer(mirror, mirror) / (mirror * mirror).sum()
    return Problem(
        partial(_evaluate, KINDS[kind], minimiser, rotation, random.uniform(0.5, 4, dimension)),
        [(-1, 1)] * dimension,
        constraints=True,
        optimum=Optimum(minimiser, 0.0, proven=True),
        name=f"rough/{number}",
        n_constraints=1,
        vectorized=True,
    )


def _evaluate(
    kind: str, minimiser: Floats, rotation: Floats, weights: Floats, points: Floats
) -> tuple[Floats, Floats]:
    y = ((points - minimiser)[:, None, :] * rotation).sum(axis=2)
    bowl, closed, met = (weights * y * y).sum(axis=1), y[:, 0] < 0, np.full(len(y), -1.0)
    tilted = bowl + y[:, 0]
    match kind:
        case "jump":
            return tilted + closed, met
        case "failing":
            return np.where(closed, math.nan, tilted), met
        case "pass-or-fail":
            return tilted, met + 2 * closed
        case "steep-constraint":
            return tilted, np.expm1(-20 * y[:, 0])
        case "kinks":
            return (weights * np.abs(y)).sum(axis=1), met
    return np.expm1(5 * bowl), met
