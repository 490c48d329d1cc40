"""A response surface: a robust quadratic regression of noisy values, weighted by distance.

The value at the step s is modelled as c + g·s + ½·sᵀHs + a·s·|s|² + b·|s|⁴ + e(s). The two terms
of higher order are those that would bias g and c. The error e follows Student's t, with the scale
σ·(1 + |s|²/h²)^(3/2). So the *bandwidth* h is the distance at which the quadratic's own error, or
noise that grows with the value, overtakes the noise σ at the centre.

σ, h and the prior variance of H are those that the residuals make most likely (MacKay 1992).
"""

import math
from typing import NamedTuple

import numpy as np

from exdirect.local import settings
from exdirect.local.models.quadratic import trials_to_fit
from exdirect.local.numerics.linalg import cholesky, dot, product, solve_lower, transposed
from exdirect.support.arrays import Floats, Integers
from exdirect.support.jit import helper, kernel

_FREE, _CURVATURE, _HIGHER = range(3)
"""The groups of terms, each with a prior of its own."""
_JITTER = 1e-12
"""Keeps the normal equations, and the variance of exact values, clear of rounding."""
_LARGEST_CHANGE = 1e8
"""In usual changes. Values are cut off here, so that their squares stay finite."""
_ROUNDS = 8
"""Of reweighting, at most. A site's next fit goes on from the last one's weights."""


class Surface(NamedTuple):
    """A fit around a centre, over steps in radii.

    Attributes:
        value: At the centre, with the standard error `error`.
        doubt: The standard error of a slope.
        noise: σ.
        weights: Of the trials, which are small for outliers.
    """

    value: float
    error: float
    gradient: Floats
    hessian: Floats
    doubt: float
    noise: float
    bandwidth: float
    weights: Floats

    @property
    def change(self) -> float:
        """About how much it varies across the region."""
        curvature = math.hypot(*self.hessian.ravel().tolist()) / math.sqrt(len(self.hessian) or 1)
        return math.hypot(*self.gradient.tolist()) + curvature / 2


def fit_surface(steps: Floats, values: Floats, weights: Floats, bandwidth: float) -> Surface:
    """Fit the `values` at `steps`, nearest first, from guesses at the weights and the bandwidth."""
    count, n = steps.shape
    near = np.sort(values[: 2 * n + 3])
    origin = float(near[len(near) // 2])
    sizes = np.sort(np.abs(values - origin))
    unit = float(sizes[count // 2] or sizes[-1] or abs(origin) or 1.0)
    changes = (values - origin).clip(-_LARGEST_CHANGE * unit, _LARGEST_CHANGE * unit) / unit
    squares = (steps * steps).sum(axis=1, keepdims=True)
    # Like a descent's models, it cannot afford every cross term in many variables.
    whole = trials_to_fit(n) > n * (n + 3) // 2
    first, second = np.triu_indices(n) if whole else np.diag_indices(n)
    shares = np.where(first == second, 0.5, math.sqrt(0.5))
    blocks = (
        np.hstack([np.ones((count, 1)), steps, squares / 2]),
        steps[:, first] * steps[:, second] * shares,
        np.hstack([steps, squares]) * squares,
    )
    groups = np.repeat([_FREE, _CURVATURE, _HIGHER], [block.shape[1] for block in blocks])
    weights = weights.copy()
    coefficients, variances, noise, bandwidth = _regress(
        np.hstack(blocks), groups, changes, squares.ravel(), weights, bandwidth
    )
    coefficients *= unit
    (value, *gradient, mean_curvature), half = coefficients[groups == _FREE], np.zeros((n, n))
    half[first, second] = coefficients[groups == _CURVATURE] * shares
    return Surface(
        value=origin + float(value),
        error=settings.ERROR_FACTOR * unit * math.sqrt(variances[0]),
        gradient=np.array(gradient),
        hessian=half + half.T + mean_curvature * np.eye(n),
        doubt=unit * math.sqrt(variances[1 : n + 1].sum() / max(n, 1)),
        noise=unit * noise,
        bandwidth=bandwidth,
        weights=weights,
    )


@helper
def _growth(square: float, bandwidth: float) -> float:
    """The error's variance at this squared distance, over that at the centre."""
    return (1 + square / bandwidth**2) ** 3


@kernel
def _regress(
    features: Floats, groups: Integers, changes: Floats, squares: Floats, weights: Floats,
    bandwidth: float,
) -> tuple[Floats, Floats, float, float]:  # fmt: skip
    """The coefficients, their variances, σ and h. It updates `weights` in place."""
    count, terms = features.shape
    errors, precision, variance = np.zeros(count), math.sqrt(math.sqrt(_JITTER)), 1.0
    for done in range(1, _ROUNDS + 1):
        coefficients, variances, spare = _ridge(
            features, changes, squares, weights, bandwidth, groups, precision
        )
        freedom = 0.0
        for row in range(count):
            errors[row] = (changes[row] - dot(coefficients, features[row])) ** 2 / spare[row]
            freedom += spare[row]
        around, least, last = bandwidth, math.inf, variance
        for factor in (1 / 1.5, 1 / 1.2, 1.0, 1.2, 1.5):
            mean, logarithms = _JITTER**2, 0.0
            for row in range(count):
                growth = _growth(squares[row], factor * around)
                mean += spare[row] * weights[row] * errors[row] / (growth * freedom)
                logarithms += spare[row] * math.log(growth)
            loss = freedom * math.log(mean) + logarithms
            loss += settings.BANDWIDTH_PRIOR * math.log(factor * around) ** 2
            if loss < least:
                bandwidth, least, variance = factor * around, loss, mean
        for row in range(count):
            relative = errors[row] / (variance * _growth(squares[row], bandwidth))
            weights[row] = min(1.0, (settings.TAILS + 1) / (settings.TAILS + relative))
        known, size = 1.0, variance
        for term in range(terms):
            if groups[term] == _CURVATURE:
                known += 1 - precision * variances[term]
                size += coefficients[term] ** 2
        precision = max(_JITTER, known * variance / size)
        if done > 2 and 0.8 < variance / last < 1.25:
            break
    narrow = settings.UNDERSMOOTHING * bandwidth
    centre, its_variance, _ = _ridge(features, changes, squares, weights, narrow, groups, precision)
    coefficients[0], variances[0] = centre[0], its_variance[0]
    for term in range(terms):
        # With few residuals σ itself is unsure, as in Student's t.
        variances[term] *= variance * (1 + 3 / freedom)
    return coefficients, variances, math.sqrt(variance), bandwidth


@kernel
def _ridge(
    features: Floats, changes: Floats, squares: Floats, weights: Floats,
    bandwidth: float, groups: Integers, precision: float,
) -> tuple[Floats, Floats, Floats]:  # fmt: skip
    """Weighted ridge regression: the coefficients, their variances over σ², and 1 − leverages."""
    count, terms = features.shape
    scaled, roots = np.zeros((count, terms)), np.zeros(count)
    precisions = (_JITTER, precision, 1 / bandwidth**6)
    for row in range(count):
        roots[row] = math.sqrt(weights[row] / _growth(squares[row], bandwidth))
        for term in range(terms):
            scaled[row, term] = roots[row] * features[row, term]
    factor, inverse = product(transposed(scaled), scaled), np.zeros((terms, terms))
    for term in range(terms):
        factor[term, term] += precisions[groups[term]] + _JITTER * factor[term, term]
    cholesky(factor)
    for term in range(terms):
        inverse[term, term] = 1.0
        solve_lower(factor, inverse[term])
    whitened, projected, spare = product(scaled, inverse), np.zeros(terms), np.zeros(count)
    for row in range(count):
        spare[row] = max(1 - dot(whitened[row], whitened[row]), math.sqrt(_JITTER))
        for term in range(terms):
            projected[term] += whitened[row, term] * roots[row] * changes[row]
    coefficients, variances = np.zeros(terms), np.zeros(terms)
    for term in range(terms):
        coefficients[term] = dot(inverse[term], projected)
        variances[term] = dot(inverse[term], inverse[term])
    return coefficients, variances, spare
