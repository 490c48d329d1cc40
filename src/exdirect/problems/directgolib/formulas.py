"""What the modules of formulas share."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from exdirect.support.arrays import Floats

Values = tuple[float, ArrayLike]
"""The objective, and the values that must be at most 0."""
Formulas = Callable[[Floats], Values]


def excess(rows: Any, x: Floats) -> Floats:
    """a·x − b for each row (a, b), which stands for the limit a·x ≤ b."""
    table = np.asarray(rows, float)
    return (table[:, :-1] * x).sum(axis=1) - table[:, -1]


def dot(weights: ArrayLike, x: Floats) -> float:
    """Unlike `@`, this rounds alike with every BLAS, so that a vertex stays feasible."""
    return np.multiply(weights, x).sum()
