"""Barriers: surfaces that are known only by the side on which each trial lies.

A barrier is where a quadratic b(s) = φ(s)·w changes sign, and the centre's side is b < 0. The
sides of the trials give a normal posterior of w, so the surface comes with its own doubt. A step
into that doubt narrows it whichever side the trial falls on, as in a bisection.
"""

import math
from typing import NamedTuple

import numpy as np

from exdirect.local import settings
from exdirect.local.numerics.classifier import classify
from exdirect.local.numerics.linalg import add_multiple, dot, eigen, product
from exdirect.support.arrays import Floats, Mask
from exdirect.support.jit import kernel

_ROUNDING = 1e-6
"""In radii: the least error of a trial's side, which keeps the posterior clear of rounding."""
_FARTHER = 5.0
"""Beyond so many times the reach of a barrier, a trial's error leaves it no weight."""
_MOST_WITH_CROSS_TERMS = 7
"""In more variables they would take longer than all the rest of a step."""


class Barrier(NamedTuple):
    """The posterior mean and covariance of w."""

    weights: Floats
    covariance: Floats


def is_near(steps: Floats) -> Mask:
    """Which trials are near enough for a barrier before them to matter."""
    return np.asarray((steps * steps).sum(axis=1) < settings.BARRIER_REACH**2)


def barriers_before(steps: Floats, heights: Floats) -> list[Barrier]:
    """The barriers before the trials at `steps`, nearest first, that have positive `heights`.

    A height is 0 on the centre's side, and NaN if unknown. Jumps of different heights that meet
    get a barrier each. A trial beyond two of them has a third height, but needs no third barrier.
    """
    if not (heights[is_near(steps)] > 0).any():
        return []
    n, most = steps.shape[1], settings.BARRIER_TRIALS
    rows = np.flatnonzero(is_near(steps[:most] / _FARTHER))[::-1]
    steps = np.vstack([steps[rows], np.zeros(n)])
    heights, near = np.append(heights[rows], 0.0), is_near(steps)
    features = _features(steps)
    errors = settings.ROUGHNESS * (steps * steps).sum(axis=1) ** 1.5 + _ROUNDING
    inside, left = heights == 0, heights > 0
    barriers: list[Barrier] = []
    while (left & near).any() and len(barriers) < n:
        levels = np.append(np.sort(heights[left & near]), math.inf)
        top = levels[(levels[1:] > settings.SAME_HEIGHT * levels[:-1]).argmax()]
        group = left & (heights <= settings.SAME_HEIGHT * top)
        left &= ~group
        group &= settings.SAME_HEIGHT * heights >= levels[0]
        for barrier in _faces(features, errors, inside, group, n):
            barriers.append(barrier)
            left &= (features * barrier.weights).sum(axis=1) < 0
    return barriers


def _faces(features: Floats, errors: Floats, inside: Mask, beyond: Mask, n: int) -> list[Barrier]:
    """One barrier, split along its sharpest ridge for as long as that predicts the sides better."""

    def fitted(beyond: Mask) -> tuple[Mask, Floats, Floats, float]:
        rows = inside | beyond
        return beyond, *classify(features[rows], errors[rows], beyond[rows])

    waiting, faces = [fitted(beyond)], list[Barrier]()
    while waiting:
        beyond, weights, covariance, score = waiting.pop()
        _, gradient, hessian = quadric(weights, n)
        curvatures, axes = eigen(hessian)
        curvature, across = curvatures.max(), axes[curvatures.argmax()]
        side = ((gradient + curvature * features[:, 1 : n + 1]) * across).sum(axis=1) > 0
        halves = beyond & side, beyond & ~side
        if (
            curvature > 0
            and min(map(np.count_nonzero, halves)) > 1
            and len(faces + waiting) < n - 1
        ):
            first, second = map(fitted, halves)
            if first[-1] + second[-1] > score:
                waiting += [first, second]
                continue
        faces.append(Barrier(weights, covariance))
    return faces


@kernel
def _features(steps: Floats) -> Floats:
    """φ: 1, s, the term of a sphere, and the products, each scaled by its prior deviation."""
    count, n = steps.shape
    crossed = n <= _MOST_WITH_CROSS_TERMS
    features = np.zeros((count, n + 2 + (n * (n + 1) // 2 if crossed else n)))
    for row in range(count):
        step, term = steps[row], n + 2
        features[row, 0], features[row, n + 1] = 1.0, settings.ROUNDNESS * dot(step, step) / 2
        for i in range(n):
            features[row, 1 + i] = step[i]
            for j in range(0 if crossed else i, i + 1):
                share = math.sqrt(0.5) if i == j else 1.0
                features[row, term] = share * settings.BENDING * step[i] * step[j]
                term += 1
    return features


@kernel
def quadric(weights: Floats, n: int) -> tuple[float, Floats, Floats]:
    """The value, gradient and Hessian of φ·w at the centre, scaled to a gradient of length 1."""
    gradient, hessian, term = np.zeros(n), np.zeros((n, n)), n + 2
    scale = 1 / math.sqrt(dot(weights[1 : n + 1], weights[1:]) + _ROUNDING**4)
    add_multiple(gradient, scale, weights[1 : n + 1])
    for i in range(n):
        for j in range(0 if n <= _MOST_WITH_CROSS_TERMS else i, i + 1):
            hessian[i, j] = hessian[j, i] = scale * settings.BENDING * weights[term]
            term += 1
        hessian[i, i] = math.sqrt(2) * hessian[i, i] + scale * settings.ROUNDNESS * weights[n + 1]
    return scale * weights[0], gradient, hessian


@kernel
def most_hopeful(
    weights: Floats, covariance: Floats, step: Floats, gain: float, multiplier: float
) -> Floats:
    """The w for which a step like this one has the largest expected gain.

    If the barrier lies z deviations farther out at the step's end, the gain grows in proportion
    to z and to its Lagrange `multiplier`. The chance that it lies so far out is Φ(−z).
    """
    features, n = _features(step.reshape(1, -1)), len(step)
    shift, hoped = product(features, covariance)[0], np.zeros(len(weights))
    deviation = math.sqrt(max(dot(shift, features[0]), _ROUNDING**4))
    price = multiplier * deviation / math.sqrt(dot(weights[1 : n + 1], weights[1:]) + _ROUNDING**4)
    best, largest = 0.0, -math.inf
    for quarters in range(-10, 9 if price else -10):
        expected = (gain + price * quarters / 4) * math.erfc(quarters / 4 / math.sqrt(2))
        if expected > largest:
            best, largest = quarters / 4, expected
    add_multiple(hoped, 1.0, weights)
    add_multiple(hoped, -best / deviation, shift)
    return hoped
