"""Fitting a quadratic to whatever trials lie near: a least-change update that admits errors.

A function's change over the step s from the centre is modelled as g·s + ½·sᵀHs + e(s). The
gradient g is all but free, and H is the last Hessian plus a normal change of unit variance. The
error e has a cubic part and a remainder of each trial's own, so the prior covariance is

    k(s, t) = G·(s·t) + ¼·(s·t)² + γ²·(s·t)³ + [s = t]·τ²·|s|⁶.

The posterior mean is the fit. With γ = τ = 0 it is NEWUOA's update of least Frobenius norm
(Powell 2006). With errors, far-off trials do no harm, no set of points is singular, and the
posterior says in which directions g is still unknown.

Shapes: p steps, n variables, and a row of `gradients` (n,) and `hessians` (n, n) a function.
"""

import math

import numpy as np

from exdirect.local import settings
from exdirect.local.numerics.linalg import (
    add_multiple,
    cholesky,
    dot,
    norm,
    predict,
    solve_lower,
    solve_upper,
)
from exdirect.support.arrays import Floats, Integers
from exdirect.support.jit import kernel

_GRADIENT_VARIANCE = 1e5
"""G: large enough to leave the gradient free, and small enough to lose only five digits."""
_JITTER = 1e-13
"""Added to the relative variance of each value, to keep the factorisation clear of rounding."""


def trials_to_fit(dimension: int) -> int:
    """How many of the nearest trials a fit takes."""
    coefficients = (dimension + 1) * (dimension + 2) // 2
    return min(
        math.ceil(settings.TRIALS_PER_COEFFICIENT * coefficients),
        settings.TRIALS_PER_VARIABLE * (dimension + 1),
    )


@kernel
def factorise(steps: Floats, cubic: float, remainder: float) -> Floats:
    """The Cholesky factor (p, p) of the changes' prior covariance, for γ and τ."""
    count = len(steps)
    factor = np.zeros((count, count))
    for i in range(count):
        for j in range(i + 1):
            inner = dot(steps[i], steps[j])
            curved = inner * inner * (0.25 + cubic * cubic * inner)
            factor[i, j] = _GRADIENT_VARIANCE * inner + curved
        own = remainder * remainder * dot(steps[i], steps[i]) ** 3
        factor[i, i] += own + _JITTER * factor[i, i]
    cholesky(factor)
    return factor


@kernel
def update(
    factor: Floats, steps: Floats, changes: Floats,
    functions: Integers, gradients: Floats, hessians: Floats,
) -> None:  # fmt: skip
    """Bring the models of `functions` into line with their columns of `changes`, in place."""
    count, n = steps.shape
    kept, fresh = np.zeros(count), np.zeros(count)
    for function in functions:
        gradient, hessian = gradients[function], hessians[function]
        for i in range(count):
            kept[i] = changes[i, function] - predict(steps[i], gradient, hessian)
            fresh[i] = changes[i, function]
        solve_lower(factor, kept)
        solve_lower(factor, fresh)
        weights = kept
        if not norm(kept) <= norm(fresh):
            # The last model explains the trials worse than none, as it does after a jump.
            weights = fresh
            gradient.fill(0.0)
            hessian.fill(0.0)
        solve_upper(factor, weights)
        for i in range(count):
            add_multiple(gradient, _GRADIENT_VARIANCE * weights[i], steps[i])
            for axis in range(n):
                add_multiple(hessian[axis], 0.5 * weights[i] * steps[i, axis], steps[i])


@kernel
def gradient_covariance(factor: Floats, steps: Floats) -> Floats:
    """The posterior covariance (n, n) of a gradient."""
    count, n = steps.shape
    explained, covariance = np.zeros((n, count)), np.zeros((n, n))
    for axis in range(n):
        for i in range(count):
            explained[axis, i] = _GRADIENT_VARIANCE * steps[i, axis]
        solve_lower(factor, explained[axis])
        for other in range(axis + 1):
            covariance[axis, other] = covariance[other, axis] = -dot(
                explained[axis], explained[other]
            )
        covariance[axis, axis] += _GRADIENT_VARIANCE
    return covariance


@kernel
def unknown_directions(covariance: Floats, limit: float) -> Floats:
    """Unit steps, the most needed first, whose trials bring the variances below `limit`.

    It is a Cholesky factorisation with pivoting, which overwrites `covariance`.
    """
    n = len(covariance)
    directions, column = np.zeros((n, n)), np.zeros(n)
    for count in range(n):
        worst = 0
        for axis in range(n):
            if covariance[axis, axis] > covariance[worst, worst]:
                worst = axis
        variance = covariance[worst, worst]
        if not variance > limit:
            return directions[:count]
        column.fill(0.0)
        add_multiple(column, 1.0, covariance[worst])
        add_multiple(directions[count], 1 / math.sqrt(dot(column, column)), column)
        for axis in range(n):
            add_multiple(covariance[axis], -column[axis] / variance, column)
    return directions
