"""A trust region's shape, which follows the curvature, so that a narrow valley costs little."""

import math

import numpy as np

from exdirect.local import settings
from exdirect.local.numerics.linalg import TINY, add_multiple, dot, eigen, norm, product, transposed
from exdirect.support.arrays import Floats, Integers, Mask
from exdirect.support.jit import kernel


class Ellipsoid:
    """The points chart⁻¹(chart(centre) + step·basis) with |step| ≤ 1, on the given `axes`.

    The chart is the identity or, with `spans`, the logarithm of each variable as the user
    measures it, mapped to [0, 1]. Products of powers are exponentials in that chart.

    Attributes:
        radius: The geometric mean of the semi-axes.
        basis: (k, n), for k of the n variables.
    """

    def __init__(self, axes: Mask, levels: Integers, spans: Floats | None, radius: float) -> None:
        self.axes, self.spans, self.radius = axes, spans, radius
        self.basis = radius * np.eye(len(axes))[axes]
        self._inverse = transposed(self.basis) / radius**2
        # A discrete variable's least and greatest values lie half an interval inside the cube.
        inset = np.where(levels > 0, 0.5 / np.maximum(levels, 1), 0.0)
        self._lower, self._upper = self._chart(inset), self._chart(1 - inset)

    def steps(self, centre: Floats, points: Floats) -> Floats:
        """From `centre` to each of `points`."""
        return product(self._chart(points) - self._chart(centre), self._inverse)

    def points(self, centre: Floats, steps: Floats) -> Floats:
        """The inverse of `steps`."""
        points = self._chart(centre) + product(steps, self.basis)
        return points if self.spans is None else _charted(points, self.spans, True)

    def extents(self) -> Floats:
        """How far it reaches along each variable."""
        return np.asarray(np.sqrt((self.basis * self.basis).sum(axis=0)))

    def walls(self, centre: Floats) -> tuple[Floats, Floats]:
        """The sides of the cube within reach, as unit normals and distances, in steps."""
        return _walls(self.basis, self._chart(centre), self._lower, self._upper)

    def stretch(self, factor: float) -> None:
        """Change the radius."""
        self.radius *= factor
        self.basis *= factor
        self._inverse /= factor

    def reshape(self, hessian: Floats, gain: float, rate: float) -> Floats:
        """Move the shape towards `hessian`'s, at the same volume; return the basis's factor."""
        longest = min(1.0, settings.LONGEST_AXIS * self.radius)
        change, back = _reshaping(self.basis, hessian, gain, longest, rate)
        self.basis, self._inverse = product(change, self.basis), product(self._inverse, back)
        return change

    def _chart(self, points: Floats) -> Floats:
        if self.spans is None:
            return points
        return _charted(np.atleast_2d(points), self.spans, False).reshape(points.shape)


@kernel
def _charted(points: Floats, spans: Floats, inverse: bool) -> Floats:
    """log(1 + span·u)/log(1 + span) of each coordinate u, or the inverse; u itself at span 0."""
    charted = np.zeros(points.shape)
    for row in range(len(points)):
        for axis, span in enumerate(spans):
            u = min(max(points[row, axis], 0.0), 1.0)
            if span and inverse:
                u = math.expm1(u * math.log1p(span)) / span if u < 1 else u
            elif span:
                u = math.log1p(span * u) / math.log1p(span)
            charted[row, axis] = u
    return charted


@kernel
def _walls(basis: Floats, centre: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    n = len(centre)
    normals, distances, count = np.zeros((2 * n, len(basis))), np.zeros(2 * n), 0
    columns = transposed(basis)
    for axis in range(n):
        extent = norm(columns[axis])
        for sign, distance in (
            (1.0, upper[axis] - centre[axis]),
            (-1.0, centre[axis] - lower[axis]),
        ):
            if extent and distance < settings.REACH * extent:
                add_multiple(normals[count], sign / extent, columns[axis])
                distances[count] = distance / extent
                count += 1
    return normals[:count], distances[:count]


@kernel
def _reshaping(
    basis: Floats, hessian: Floats, floor: float, longest: float, rate: float
) -> tuple[Floats, Floats]:
    """T and T⁻¹, where T ∝ ((1 − rate)·I + rate·n·M/tr M)^(−½) has the determinant 1.

    M is |hessian| plus a multiple of the cube's own metric, which keeps the shape round where
    the curvature is below `floor`, and its axes shorter than `longest`.
    """
    n = len(basis)
    curvatures, vectors = eigen(hessian)
    mean = size = 0.0
    for axis in range(n):
        mean += abs(curvatures[axis]) / n
        size += dot(basis[axis], basis[axis])
    metric = product(basis, transposed(basis))
    weight = floor / size + mean / longest**2 + math.sqrt(TINY)
    trace = 0.0
    for i in range(n):
        for j in range(n):
            metric[i, j] *= weight
            for k in range(n):
                metric[i, j] += abs(curvatures[k]) * vectors[k, i] * vectors[k, j]
        trace += metric[i, i]
    curvatures, vectors = eigen(metric)
    volume = 0.0
    for axis in range(n):
        curvatures[axis] = 1 / math.sqrt(1 - rate + rate * n * curvatures[axis] / trace)
        volume += math.log(curvatures[axis]) / n
    change, back = np.zeros((n, n)), np.zeros((n, n))
    for k in range(n):
        factor = curvatures[k] / math.exp(volume)
        for i in range(n):
            add_multiple(change[i], vectors[k, i] * factor, vectors[k])
            add_multiple(back[i], vectors[k, i] / factor, vectors[k])
    return change, back
