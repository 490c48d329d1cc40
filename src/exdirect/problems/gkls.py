"""The GKLS generator of Gaviano, Kvasov, Lera and Sergeyev, ACM TOMS 29(4), 2003.

A function is a paraboloid on [-1, 1]^N in which disjoint balls are reshaped into basins.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from exdirect.problems.lagged_fibonacci import BLOCK_LENGTH, blocks
from exdirect.problems.problem import Optimum, Problem
from exdirect.support import checks
from exdirect.support.arrays import Floats
from exdirect.support.jit import kernel

__all__ = ["GKLS", "KINDS", "STANDARD_CLASSES", "StandardClass", "generate", "standard"]

KINDS = ("ND", "D", "D2")
"""A function's type. Its index is the number of continuous derivatives."""

_PI = 3.14159265  # The standard classes depend on this rounding.
_TINY = 1e-10
_LARGEST_NUMBER = 10**9


@dataclass(frozen=True)
class StandardClass:
    """A published class. A trial within accuracy^(1/N) edges of the minimiser solves it (Δ)."""

    dimension: int
    distance: float
    radius: float
    accuracy: float


STANDARD_CLASSES = {
    1: StandardClass(2, 0.9, 0.2, 1e-4),
    2: StandardClass(2, 0.9, 0.1, 1e-4),
    3: StandardClass(3, 0.66, 0.2, 1e-6),
    4: StandardClass(3, 0.9, 0.2, 1e-6),
    5: StandardClass(4, 0.66, 0.2, 1e-6),
    6: StandardClass(4, 0.9, 0.2, 1e-6),
    7: StandardClass(5, 0.66, 0.3, 1e-7),
    8: StandardClass(5, 0.66, 0.2, 1e-7),
}


class GKLS(Problem):
    """One function, as made by `generate`.

    Row 0 of `minimizers`, `radii` and `values` is the paraboloid's vertex, and row 1 the global
    minimum. `curvature` (δ) is the second derivative at the bottom of a D2 basin.
    """

    def __init__(
        self,
        name: str,
        kind: str,
        minimizers: Floats,
        radii: Floats,
        values: Floats,
        curvature: float,
    ) -> None:
        super().__init__(
            self.objective,
            [(-1.0, 1.0)] * minimizers.shape[1],
            optimum=Optimum(minimizers[1], values[1], proven=True),
            name=name,
        )
        self.kind = kind
        self.minimizers = minimizers
        self.radii = radii
        self.values = values
        self.curvature = curvature
        # Every argument of a compiled call costs time, so the basins travel as one array.
        self._basins = np.column_stack([minimizers, radii, values])
        self._smoothness = KINDS.index(kind)

    def objective(self, x: ArrayLike) -> float:
        """The objective at one point."""
        return _value(self._point(x), self._basins, self._smoothness, self.curvature)

    def evaluate(self, x: ArrayLike) -> tuple[float, Floats]:
        """The objective at one point, and no constraint values."""
        return self.objective(x), np.empty(0)

    def _evaluate_rows(self, rows: Floats) -> tuple[Floats, Floats]:
        values = np.empty(len(rows))
        _fill_values(values, rows, self._basins, self._smoothness, self.curvature)
        return values, np.empty((len(rows), 0))


def standard(class_number: int, number: int) -> GKLS:
    """Function `number` of a standard class. The published ones are 1 to 100."""
    spec = STANDARD_CLASSES[checks.whole_number("the GKLS class", class_number, 1, 8)]
    problem = generate(spec.dimension, number, distance=spec.distance, radius=spec.radius)
    problem.name = f"gkls-{int(class_number)}/{int(number)}"
    return problem


def generate(
    dimension: int,
    number: int,
    *,
    minima: int = 10,
    distance: float = 0.9,
    radius: float = 0.2,
    global_value: float = -1.0,
    kind: str = "D",
) -> GKLS:
    """Function `number` (from 1) of the class with the given parameters.

    Parameters
    ----------
    minima
        The number of local minima (m), counting the paraboloid's vertex, whose value is 0.
    distance
        From the vertex to the global minimiser (d), below 1.
    radius
        Of the global minimiser's basin (r), at most half of `distance`.
    global_value
        The global minimum, below 0.
    kind
        "ND" (continuous), "D" (differentiable) or "D2" (twice differentiable).
    """
    dimension = checks.whole_number("dimension", dimension, 2, BLOCK_LENGTH - 1)
    number = checks.whole_number("the function's number", number, 1, _LARGEST_NUMBER)
    minima = checks.whole_number("minima", minima, 2, BLOCK_LENGTH + 2 - dimension)
    distance = checks.number_between("distance", distance, _TINY, 1 - _TINY)
    radius = checks.number_between("radius", radius, _TINY, distance / 2 + _TINY)
    global_value = checks.number_between("global_value", global_value, -math.inf, -_TINY)
    kind = checks.choose("kind", kind, KINDS)

    stream = blocks(number - 1 + 100 * (minima - 1) + 10**6 * dimension)
    vertex = 2 * next(stream)[:dimension] - 1
    block = next(stream)
    best = _global_minimizer(vertex, distance, block)
    curvature = float(10 * block[dimension - 1])
    minimizers, block = _all_minimizers(vertex, best, minima, radius, stream)
    gaps = _gaps(minimizers)
    radii = _radii(gaps, radius)
    depths = block[dimension : dimension + minima - 2]
    values = np.array(
        [0, global_value, *_local_values(gaps[0, 2:], radii[2:], depths, global_value)]
    )
    name = f"gkls({kind}, N={dimension}, m={minima}, d={distance:g}, r={radius:g})/{number}"
    return GKLS(name, kind, minimizers, radii, values, curvature)


def _global_minimizer(vertex: Floats, distance: float, block: Floats) -> Floats:
    """Step from the vertex in random spherical coordinates, mirrored where that leaves the box."""
    angles = [_PI * block[0], *(2 * _PI * block[1 : len(vertex) - 1])]
    sines = np.cumprod([1.0, *map(math.sin, angles)])
    offset = distance * np.array([*map(math.cos, angles), 1.0]) * sines
    return np.where(abs(vertex + offset) > 1 - _TINY, vertex - offset, vertex + offset)


def _all_minimizers(
    vertex: Floats, best: Floats, minima: int, radius: float, stream: Iterator[Floats]
) -> tuple[Floats, Floats]:
    """Add the local minimisers. The last block drawn comes back too, as it sets their depths."""
    block = np.empty(0)
    while True:
        points = [vertex, best]
        while len(points) < minima:
            block = next(stream)
            point = 2 * block[: len(vertex)] - 1
            if math.dist(point, best) >= 2 * radius - _TINY:
                points.append(point)
        minimizers = np.array(points)
        if _gaps(minimizers).min() >= _TINY:
            return minimizers, block


def _gaps(points: Floats) -> Floats:
    """The distances between points, with infinity from a point to itself."""
    gaps = np.array([np.sqrt(((points - point) ** 2).sum(axis=1)) for point in points])
    np.fill_diagonal(gaps, np.inf)
    return gaps


def _radii(gaps: Floats, global_radius: float) -> Floats:
    """The radii of the basins (ρ): each grows in turn until it nearly touches another."""
    radii = gaps.min(axis=1) / 2
    radii[1] = global_radius
    radii[2:] = np.minimum(radii[2:], gaps[1, 2:] - global_radius - _TINY)
    others = [0, *range(2, len(radii))]
    for i in others:
        room = (gaps[i] - radii).min()
        if room > radii[i] + _TINY:
            radii[i] = room
    radii[others] *= 0.99
    return radii


def _local_values(to_vertex: Floats, radii: Floats, depths: Floats, global_value: float) -> Floats:
    """A value between each basin's lowest rim point and the global minimum."""
    rim = (radii - to_vertex) ** 2
    return rim - np.minimum((1 + depths) * radii, depths * (rim - global_value))


@kernel
def _fill_values(
    out: Floats, rows: Floats, basins: Floats, smoothness: int, curvature: float
) -> None:
    for k in range(len(rows)):
        # A call of _value here would nearly double the time, by counting references to the row.
        i, out[k] = _locate(rows[k], basins)
        if i:
            out[k] = _in_basin(rows[k], basins, i, out[k], smoothness, curvature)


@kernel
def _value(x: Floats, basins: Floats, smoothness: int, curvature: float) -> float:
    """The function at x. A row of `basins` is a minimiser, its radius and its value."""
    i, squared = _locate(x, basins)
    return _in_basin(x, basins, i, squared, smoothness, curvature) if i else squared


@kernel
def _in_basin(
    x: Floats, basins: Floats, i: int, squared: float, smoothness: int, curvature: float
) -> float:
    n = len(x)
    radius, bottom = basins[i, n], basins[i, n + 1]
    along, height = 0.0, -bottom
    for j in range(n):
        to_vertex = basins[0, j] - basins[i, j]
        along += (x[j] - basins[i, j]) * to_vertex
        height += to_vertex * to_vertex
    t = max(math.sqrt(squared), _TINY)
    s, a = along / (t * radius), height / (radius * radius)
    return bottom + squared * _basin_shape(t / radius, s, a, smoothness, curvature)


@kernel
def _locate(x: Floats, basins: Floats) -> tuple[int, float]:
    """The basin that holds x, or 0 for the paraboloid, and the squared distance to its bottom."""
    n = len(x)
    squared = 0.0
    for i in range(len(basins) - 1, -1, -1):
        squared = 0.0
        for j in range(n):
            squared += (x[j] - basins[i, j]) ** 2
        if squared <= basins[i, n] ** 2:
            return i, squared
    return 0, squared


@kernel
def _basin_shape(u: float, s: float, a: float, smoothness: int, curvature: float) -> float:
    """A basin's rise over t², in the paper's symbols made free of units: t/ρ, s/ρ and A/ρ²."""
    if smoothness == 0:
        return 1 - 2 * s + a
    if smoothness == 1:
        return (2 * s - 2 * a) * u + 1 - 4 * s + 3 * a
    half = curvature / 2
    cubic = 1 - half - 6 * s + 6 * a
    quadratic = 3 * half - 3 + 16 * s - 15 * a
    linear = 3 - 3 * half - 12 * s + 10 * a
    return ((cubic * u + quadratic) * u + linear) * u + half
