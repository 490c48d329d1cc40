"""A descent's trust region: its centre, its ellipsoid, and models of the trials in and near it."""

import math
from collections.abc import Generator, Set

import numpy as np

from exdirect.local import settings
from exdirect.local.descent.ellipsoid import Ellipsoid
from exdirect.local.descent.sides import Sides
from exdirect.local.models.barriers import Barrier, quadric
from exdirect.local.models.fit import Fit
from exdirect.local.models.quadratic import trials_to_fit
from exdirect.local.models.selection import Models
from exdirect.local.numerics.linalg import TINY
from exdirect.local.samples import Samples
from exdirect.support.arrays import Floats, Integers, Mask

_SMALLEST_RADIUS = 1e-13
"""A few hundred times the rounding of a coordinate."""
_CLEAR_OF_ROUNDING = 1e-12
"""In the cube's units. Steps keep this far inside a constraint, clear of its rounding."""


class Region:
    """The region around the trial `row`, in the variables `axes`; the others stay as they are.

    Attributes:
        centre: The row of the trial at the centre.
        path: The start, and every trial asked for since; `on_path` holds the same.
        neighbours: The trials of the last fit.
        barriers: Those that the last fit found.
        checks: Trials right beside a centre, which measure the noise and enter no fit.
    """

    def __init__(
        self, samples: Samples, row: int, radius: float, axes: Mask, without: Set[str]
    ) -> None:
        self.samples, self._without = samples, without
        self.centre, self.path, self.on_path = row, [row], {row}
        self.sides = Sides()
        self.checks: list[int] = []
        wide = "log-variables" not in without and (samples.spans[axes] > settings.WIDE_SPAN).any()
        self._choose_chart_at = 0 if wide else math.inf
        self._begin(axes, None, radius)

    def _begin(self, axes: Mask, spans: Floats | None, radius: float) -> None:
        """Start from a ball, and from no models."""
        samples = self.samples
        self.dimension = int(axes.sum())
        self.ellipsoid = Ellipsoid(axes, samples.levels, spans, radius)
        self.least_violation = samples.scales.least_violation
        logarithms = "compression" not in self._without and not self.least_violation
        self.models = Models(samples.values.shape[1], self.dimension, logarithms=logarithms)
        self.neighbours: Integers = np.zeros(0, dtype=np.int64)
        self.barriers: list[Barrier] = []
        self.discrete = bool(samples.levels[axes].any())
        self._pool: list[int] = []
        self.sides.forget()

    @property
    def radius(self) -> float:
        """In the cube's units."""
        return self.ellipsoid.radius

    @property
    def rounding(self) -> float:
        """In radii."""
        return _CLEAR_OF_ROUNDING / self.radius

    @property
    def is_open(self) -> bool:
        """Whether it still holds other points than its centre."""
        resolution = 0.0 if self.discrete else 2 * self.samples.resolution
        return self.dimension > 0 and self.radius > max(_SMALLEST_RADIUS, resolution)

    def steps_to(self, rows: list[int] | Integers) -> Floats:
        """From the centre to each of these trials."""
        points = self.samples.points
        return self.ellipsoid.steps(points[self.centre], points[rows])

    def within_its_plane(self, rows: Integers) -> Integers:
        """Those of the trials that have the centre's values in the fixed variables."""
        if self.dimension == self.samples.dimension:
            return rows
        moved = self.samples.points[rows] != self.samples.points[self.centre]
        return np.asarray(rows[~moved[:, ~self.ellipsoid.axes].any(axis=1)])

    def points_at(self, steps: Floats) -> Floats:
        """The inverse of `steps_to`."""
        return self.ellipsoid.points(self.samples.points[self.centre], steps)

    def walls(self, *, with_barriers: bool = True) -> tuple[Floats, Floats]:
        """The sides of the box within reach, and a plane along each barrier."""
        walls, distances = self.ellipsoid.walls(self.samples.points[self.centre])
        for barrier in self.barriers if with_barriers else ():
            value, normal, _ = quadric(barrier.weights, self.dimension)
            walls, distances = np.vstack([walls, normal]), np.append(distances, max(-value, 0.0))
        return walls, distances

    def fit(self) -> Fit:
        """Fit the models to the trials that are nearest in the ellipsoid's measure."""
        samples = self.samples
        same_aim = self.least_violation == samples.scales.least_violation
        if not same_aim or self.models.functions != samples.values.shape[1]:
            self._begin(self.ellipsoid.axes, self.ellipsoid.spans, self.radius)
        if len(self.path) >= self._choose_chart_at:
            self._choose_chart()
        rows, steps = self._choose_neighbours()
        origins, values = samples.values[self.centre].copy(), samples.values[rows]
        centre, count = origins.copy(), len(self.neighbours)
        if "barriers" not in self._without:
            self.barriers = self.sides.barriers(steps, values, origins, count, self.models)
        if self.barriers:
            # Farther trials make up for those that are left out.
            usable = np.cumsum(~np.isnan(values).all(axis=1))
            count = max(count, 1 + int(usable.searchsorted(settings.OWN_SIDE * count)))
        changes = values[:count] - np.where(np.isnan(origins), 0 * centre, origins)
        fit = self.models.fit(steps[:count], changes, origins)
        # A jump below the change across the region cannot be told from the models' errors.
        self.sides.forget(below=fit.units)
        return fit.for_least_violation() if self.least_violation else fit

    def visit(self, steps: Floats, again: bool = False) -> Generator[None, None, list[int]]:
        """Make the trials at these steps, test the models on them, and return their rows."""
        samples = self.samples
        rows = yield from samples.evaluate(self.points_at(steps), again)
        self.path += rows
        self.on_path.update(rows)
        if self.models.functions == samples.values.shape[1]:
            changes = samples.values[rows] - samples.values[self.centre]
            self.models.judge(self.steps_to(rows), changes)
        return rows

    def move_to(self, row: int) -> None:
        """Make this trial the centre."""
        values = self.samples.values
        if self.models.functions == values.shape[1]:
            self.models.move(self.steps_to([row])[0], values[row] - values[self.centre])
        self.centre = row

    def resize(self, factor: float) -> None:
        """Change the radius. A discrete variable whose next value is out of reach is then fixed."""
        factor = min(factor, settings.LARGEST_RADIUS / self.radius)
        self.ellipsoid.stretch(factor)
        self.models.stretch(factor)
        if self.discrete:
            self.fix(2 * self.ellipsoid.extents() * self.samples.levels < 1)

    def reshape(self, fit: Fit, multipliers: Floats, gain: float) -> None:
        """Move the shape towards the curvature of the Lagrangian."""
        if "shaping" not in self._without:
            hessian = (multipliers[:, None, None] * fit.hessians).sum(axis=0)
            rate = (
                settings.SHAPING_RATE
                if self.samples.batch_size == 1
                else settings.BATCH_SHAPING_RATE
            )
            self.models.reshape(self.ellipsoid.reshape(hessian, gain, rate))

    def fix(self, variables: Mask | bool = True) -> None:
        """Keep those of `variables` that are discrete at the centre's values from now on."""
        axes = self.ellipsoid.axes
        if (fixed := axes & variables & (self.samples.levels > 0)).any():
            radius = max(self.radius, settings.RADIUS_AFTER_FIXING)
            self._begin(axes & ~fixed, self.ellipsoid.spans, radius)

    def release(self, radius: float) -> None:
        """Free every variable again."""
        self._begin(self.samples.levels >= 0, self.ellipsoid.spans, radius)

    def _choose_neighbours(self) -> tuple[Integers, Floats]:
        """Choose among the last fit's runners-up, the latest trials and the cube's nearest.

        Returns all those, nearest first, with their steps.
        """
        samples, count = self.samples, trials_to_fit(self.dimension)
        latest = self.path[: -self.dimension - settings.ALWAYS_FITTED - 1 : -1]
        nearest = samples.nearest(self.centre, count).tolist()
        rows = np.array(list(dict.fromkeys([*latest, *self._pool, *nearest])))
        rows = self.within_its_plane(rows)
        steps = self.steps_to(rows)
        squares = (steps * steps).sum(axis=1)
        if len(self.checks):
            squares[np.isin(rows, self.checks)] = 0.0
        squares[: settings.ALWAYS_FITTED] = np.minimum(squares[: settings.ALWAYS_FITTED], TINY)
        order = squares.argsort(kind="stable")[np.count_nonzero(squares == 0) :]
        kept = min(settings.BARRIER_TRIALS, 5 * count) if self.barriers else 0
        self._pool, self.neighbours = (
            rows[order[: max(kept, 2 * count)]].tolist(),
            rows[order[:count]],
        )
        return rows[order], steps[order]

    def _choose_chart(self) -> None:
        """Take the chart in which fresh models fit better, each time the path has doubled."""
        samples, now = self.samples, self.ellipsoid
        self._choose_chart_at = 2 * len(self.path) + self.dimension
        self._choose_neighbours()
        if len(self.neighbours) <= self.dimension + 1:
            return
        origins, misfits = samples.values[self.centre], []
        other = samples.spans if now.spans is None else None
        for spans in (now.spans, other):
            ball = Ellipsoid(now.axes, samples.levels, spans, 1.0)
            steps = ball.steps(samples.points[self.centre], samples.points[self.neighbours])
            steps /= np.sqrt((steps * steps).mean(axis=0) * self.dimension) + TINY
            models = Models(len(origins), self.dimension)
            models.fit(steps, samples.values[self.neighbours] - origins, origins)
            misfits.append(models.misfit)
        if misfits[1] < settings.BETTER_CHART * misfits[0]:
            self._begin(now.axes, other, self.radius)
