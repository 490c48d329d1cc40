"""Dips: trials that lie far below what their neighbours lead one to expect.

A narrow well in a slope gives itself away like this long before any trial in it is a record, or
even better than its neighbours.
"""

import math

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import OBJECTIVE
from exdirect.local.models.quadratic import factorise
from exdirect.local.numerics.linalg import add_multiple, dot, norm, solve_lower
from exdirect.local.samples import Samples
from exdirect.support.arrays import Floats, Integers
from exdirect.support.jit import kernel

_SPARE_POINTS = 3
"""Beyond the N of a gradient: fewer leave no residual to measure a dip by."""
_LEAST_RESIDUAL = 1e-9
"""Residuals are taken to be at least this share of the values' differences."""


def depth(samples: Samples, row: int, count: int) -> float:
    """Student's t for the gap between a trial's objective and the model of its `count` nearest."""
    return _depth(samples.points, samples.values, row, samples.nearest(row, count))


@kernel
def _depth(points: Floats, values: Floats, row: int, neighbours: Integers) -> float:
    """With the changes d and their covariance K, the gap is 1ᵀK⁻¹d / 1ᵀK⁻¹1."""
    n = points.shape[1]
    steps, changes = np.zeros((len(neighbours), n)), np.zeros(len(neighbours))
    count, reach = 0, 0.0
    for other in neighbours:
        changes[count] = values[other, OBJECTIVE] - values[row, OBJECTIVE]
        for axis in range(n):
            steps[count, axis] = points[other, axis] - points[row, axis]
        length = math.sqrt(dot(steps[count], steps[count]))
        if length > 0 and not math.isnan(changes[count]):
            count, reach = count + 1, max(reach, length)
    if count < n + _SPARE_POINTS:
        return 0.0
    changes, ones = changes[:count], np.zeros(count)
    for other in range(count):
        ones[other] = 1.0
        for axis in range(n):
            steps[other, axis] /= reach
    factor = factorise(steps[:count], 0.0, settings.DIP_REMAINDER)
    solve_lower(factor, changes)
    solve_lower(factor, ones)
    size, gap = norm(changes), dot(ones, changes) / norm(ones)
    add_multiple(changes, -gap / norm(ones), ones)
    return (
        gap * math.sqrt(count - n - 1) / (norm(changes) + _LEAST_RESIDUAL * size) if size else 0.0
    )
