"""A descent's trust region: its centre, its ellipsoid, and models of the trials in and near it."""

import math
from collections.abc import Generator, Set

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import CONSTRAINTS, FIRST_CONSTRAINT, OBJECTIVE
from exdirect.local.descent.barriers import Barrier, barrier_before, find_jump, flat_constraints
from exdirect.local.descent.ellipsoid import Ellipsoid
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
        suspicious: Fits look for a jump. Until a step has crossed one, it is just a steep wall.
    """

    def __init__(
        self, samples: Samples, row: int, radius: float, axes: Mask, without: Set[str]
    ) -> None:
        self.samples, self._without = samples, without
        self.centre, self.path, self.on_path = row, [row], {row}
        self.suspicious = False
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

    def walls(self) -> tuple[Floats, Floats]:
        """The sides of the box within reach, and a plane along each barrier."""
        walls, distances = self.ellipsoid.walls(self.samples.points[self.centre])
        for barrier in self.barriers:
            walls = np.vstack([walls, barrier.normal])
            distances = np.append(distances, barrier.distance)
        return walls, distances

    def fit(self) -> Fit:
        """Fit the models to the trials that are nearest in the ellipsoid's measure."""
        samples = self.samples
        same_aim = self.least_violation == samples.scales.least_violation
        if not same_aim or self.models.functions != samples.values.shape[1]:
            self._begin(self.ellipsoid.axes, self.ellipsoid.spans, self.radius)
        if len(self.path) >= self._choose_chart_at:
            self._choose_chart()
        steps = self._choose_neighbours()
        origins = samples.values[self.centre].copy()
        changes = samples.values[self.neighbours] - origins
        if "barriers" not in self._without:
            self._find_barriers(steps, changes, origins)
        fit = self.models.fit(steps, changes, origins)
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

    def _choose_neighbours(self) -> Floats:
        """Choose among the last fit's runners-up, the latest trials and the cube's nearest."""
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
        self._pool, self.neighbours = rows[order[: 2 * count]].tolist(), rows[order[:count]]
        return np.asarray(steps[order[:count]])

    def _find_barriers(self, steps: Floats, changes: Floats, origins: Floats) -> None:
        """Find the barriers, and blank the `changes` beyond them.

        A flat constraint is nothing but a barrier, so its origin is blanked, and it gets no model.
        """
        values = self.samples.values[self.neighbours]
        found = []
        for function in flat_constraints(origins, values).tolist():
            found.append(barrier_before(steps, values[:, function] > 0))
            origins[function], changes[:, function] = math.nan, 0.0 * changes[:, function]
        if self.suspicious:
            failed = np.isnan(self.samples.merits[self.neighbours])
            for rises in np.where(failed, math.inf, changes.T[self._suspects()]):
                found.append(find_jump(steps, np.ascontiguousarray(rises)))
        self.barriers = [barrier for barrier in found if barrier]
        for barrier in self.barriers:
            changes[barrier.beyond] = math.nan

    def _suspects(self) -> list[int]:
        """The functions that may jump: the objective, and the nearest constraint that is broken."""
        samples = self.samples
        infeasible = self.neighbours[samples.violations[self.neighbours] > 0]
        if len(infeasible) and samples.violations[self.centre] == 0:
            return [
                OBJECTIVE,
                FIRST_CONSTRAINT + int(np.nanargmax(samples.values[infeasible[0], CONSTRAINTS])),
            ]
        return [OBJECTIVE]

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
