"""Logarithms of a function's values, under which an exponential or a product becomes simple.

A change d from the centre's value is mapped to φ(d) = log(1 + κd)/κ. That is the shifted
logarithm of Box and Cox (1964), with its pole at d = −1/κ. Its slope at the centre is 1, and
the *bend* κ = 0 leaves values as they are. A negative bend suits functions like 1 − exp(x).
"""

import math

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import OBJECTIVE
from exdirect.local.numerics.linalg import add_multiple, norm, solve_lower
from exdirect.support.arrays import Floats, Integers
from exdirect.support.jit import helper, kernel

_LARGEST_LOGARITHM = 700.0
"""About that of the largest float. Its negative stands for that of what is not positive."""


@helper
def bent(change: float, bend: float) -> float:
    """φ."""
    if bend == 0:
        return change
    if bend * change <= -1:
        return -_LARGEST_LOGARITHM / bend
    return min(math.log1p(bend * change), _LARGEST_LOGARITHM) / bend


@helper
def unbent(change: float, bend: float) -> float:
    """The inverse of φ."""
    return math.expm1(min(bend * change, _LARGEST_LOGARITHM)) / bend if bend else change


@kernel
def bend_changes(
    factor: Floats, changes: Floats, origins: Floats,
    functions: Integers, bends: Floats, gradients: Floats, hessians: Floats,
) -> float:  # fmt: skip
    """Give each of `functions` its most likely bend, and apply φ to its `changes`, in place.

    The models follow by the chain rule. `factor` is that of `quadratic.factorise`, and `origins`
    holds the values at the centre.

    Returns the sum of the roots of the relative misfits, in which the hard functions count and an
    exact one does not. With the factor's determinant, they are likelihoods that hold across charts.
    """
    work, total, determinant = np.zeros(len(changes)), 0.0, 0.0
    for row in range(len(factor)):
        determinant += math.log(factor[row, row]) / len(factor)
    for function in functions:
        # A constraint's limit, 0, must lie on the near side of the pole.
        low = min(0.0, -origins[function]) if function != OBJECTIVE else 0.0
        high = max(0.0, -origins[function]) if function != OBJECTIVE else 0.0
        nearest = math.inf
        for change in changes[:, function]:
            low, high = min(low, change), max(high, change)
            nearest = min(nearest, abs(change)) if change else nearest
        last, best, least = bends[function], 0.0, math.inf
        edge = low if last > 0 else high
        gap = -1 / last - edge if last else math.inf
        wide, stride = high - low, settings.POLE_STRIDE
        # No bend; the last pole and two beside it; mild bends; a sharp one; the plain logarithm.
        for pole in (
            math.inf, edge + gap, edge + gap * stride, edge + gap / stride,
            low - wide, high + wide, low - nearest, -origins[function],
        ):  # fmt: skip
            if (pole < low or pole > high) and (abs(pole) < math.inf or least == math.inf):
                misfit = _misfit(factor, changes[:, function], -1 / pole, work)
                if misfit < least:
                    best, least = -1 / pole, misfit
        bends[function] = best
        for row in range(len(changes)):
            changes[row, function] = bent(changes[row, function], best)
        gradient = gradients[function]
        for axis in range(len(gradient)):
            add_multiple(hessians[function, axis], (last - best) * gradient[axis], gradient)
        if wide:
            total += math.sqrt(least / wide * math.exp(determinant))
    return total


@helper
def _misfit(factor: Floats, changes: Floats, bend: float, work: Floats) -> float:
    """Box and Cox's criterion: the size of the residuals over φ's geometric mean slope."""
    logarithms = 0.0
    for row in range(len(changes)):
        work[row] = bent(changes[row], bend)
        logarithms += bend * work[row]
    solve_lower(factor, work)
    return norm(work) * math.exp(logarithms / (len(changes) + 1))
