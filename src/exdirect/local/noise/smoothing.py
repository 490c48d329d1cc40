"""Smoothing: where noise has ended a descent, the search goes on by response surfaces.

At such a *site*, a round steps to the surface's minimum, and samples the trust region in opposite
pairs. The radius follows the surface's bandwidth, so trials stay where the function's shape shows
above the noise, and every trial adds to what is known of the minimum.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exdirect.engine.lattice import SIDE
from exdirect.local import settings
from exdirect.local.columns import CONSTRAINTS, OBJECTIVE
from exdirect.local.descent.region import Region
from exdirect.local.descent.step import best_step
from exdirect.local.models.quadratic import trials_to_fit
from exdirect.local.noise.surface import Surface, fit_surface
from exdirect.local.numerics.linalg import TINY
from exdirect.local.part import Part
from exdirect.local.samples import UNIT, Samples
from exdirect.support.arrays import Floats


class Estimate(NamedTuple):
    """A trial's point in the unit cube, and estimates of its value, that one's error and its g."""

    point: Floats
    value: float
    error: float
    violation: float


class Site:
    """A trust region in which each noisy function's model is a response surface.

    Attributes:
        row: The last feasible centre that surfaces were fitted around; the last, while none is.
        surface: The objective's there.
        violation: The largest constraint value there, or 0. A noisy one counts by its estimate.
    """

    def __init__(self, region: Region) -> None:
        self.region, self._samples = region, region.samples
        self._weights: dict[int, dict[int, float]] = {}
        self._bandwidth, self._penalty, self._gains_clearly = 1.0, settings.FIRST_PENALTY, False
        self.row, self.violation = region.centre, math.inf
        surfaces = self._fit()
        # Failed steps may have shrunk the region to where it holds nothing but noise.
        while region.radius < settings.FIRST_RADIUS and any(
            each.change < settings.CLEAR_OF_NOISE * each.noise for each in surfaces.values()
        ):
            region.resize(settings.WIDEN)
            surfaces = self._fit()

    def bound(self, errors: float) -> float:
        """The estimate plus so many standard errors."""
        return self.surface.value + errors * self.surface.error

    def rank(self) -> tuple[float, float]:
        """It is least for the feasible site whose value is surely least."""
        return self.violation, self.bound(settings.SIGNIFICANT)

    def advance(self, random: np.random.RandomState) -> Iterator[None]:
        """Make a round of trials, and adapt the region."""
        region = self.region
        fit, surfaces, n = region.fit(), self._fit(), region.dimension
        if not n:
            yield from region.visit(np.zeros((1, 0)), again=True)
            return
        for column, each in surfaces.items():
            unit = each.change + TINY
            fit.gradients[column], fit.hessians[column] = each.gradient / unit, each.hessian / unit
            if column != OBJECTIVE:
                fit.values[column] = (each.value + settings.SIGNIFICANT * each.error) / unit
                fit.errors[column] = 0.0
        surface = surfaces[OBJECTIVE]
        # The damping keeps a slope that is mere noise from leading far.
        doubt = surface.doubt / (surface.change + TINY)
        fit.hessians[OBJECTIVE] += doubt * np.eye(n)
        step = best_step(fit, *region.walls(), self._penalty, region.rounding)
        self._penalty = step.penalty
        pairs = max(1, int(n / 2 + settings.ROUND_SHARE * len(surface.weights)))
        around = random.standard_normal((0 if self._gains_clearly else pairs, n))
        around *= np.sqrt(random.rand(len(around), 1) / (around * around).sum(1, keepdims=True))
        row, *_ = yield from region.visit(np.vstack([step.direction, around, -around]), again=True)
        # The noise that costs most decides how far apart the trials lie.
        noisiest = surfaces[
            max(
                surfaces,
                key=lambda k: step.multipliers[k] * surfaces[k].noise / (surfaces[k].change + TINY),
            )
        ]
        factor = self._move(row, surface, noisiest, step.length, bool((fit.values > 0).any()))
        region.reshape(fit, step.multipliers, step.gain + doubt)
        before = region.radius
        region.resize(factor if region.is_open else settings.WIDEN)
        self._bandwidth = noisiest.bandwidth * before / region.radius

    def _move(
        self, row: int, surface: Surface, noisiest: Surface, length: float, infeasible: bool
    ) -> float:
        """Move to the step's trial unless it is clearly worse, and return the radius's factor."""
        gain = surface.value - self._samples.objective[row]
        clear = settings.SIGNIFICANT * math.hypot(surface.noise, surface.error)
        self._gains_clearly = gain > clear and noisiest is surface
        if math.isnan(gain):
            self.region.sides.suspicious = True
            return settings.AFTER_POOR
        if gain > -clear or infeasible:
            self.region.move_to(row)
        factor = math.sqrt(min(max(noisiest.bandwidth, 0.5), 2.0))
        return max(factor, length * (2.0 if self._gains_clearly else gain > 0))

    def _fit(self) -> dict[int, Surface]:
        """The surface of each noisy function. It also keeps `row` up to date."""
        region, samples = self.region, self._samples
        rows = region.within_its_plane(
            np.flatnonzero(~np.isnan(samples.objective[: samples.count]))
        )
        steps, n = region.steps_to(rows), region.dimension
        squares = (steps * steps).sum(axis=1)
        count = max(np.count_nonzero(squares < settings.WINDOW**2), 2 * trials_to_fit(n))
        order = squares.argsort(kind="stable")[:count]
        rows, surfaces, values = rows[order].tolist(), {}, samples.values[region.centre].copy()
        for column in (OBJECTIVE, *(samples.constraint_noise or ())):
            last = self._weights.get(column, {})
            weights = np.array([last.get(row, 1.0) for row in rows])
            surface = fit_surface(
                steps[order], samples.values[rows, column], weights, self._bandwidth
            )
            if n + 1 < len(rows) < settings.FEW_TRIALS * trials_to_fit(n):
                # The centre may be a lucky draw, and so may the few trials that led to it.
                rest = slice(n + 1, None)
                other = fit_surface(
                    steps[order[rest]],
                    samples.values[rows[rest], column],
                    weights[rest],
                    self._bandwidth,
                )
                surface = surface._replace(
                    error=math.hypot(surface.error, other.value - surface.value)
                )
            self._weights[column] = dict(zip(rows, surface.weights.tolist(), strict=True))
            surfaces[column], values[column] = surface, surface.value + surface.error
        violation = float(values[CONSTRAINTS].max(initial=0.0))
        if not violation or self.violation or self.row == region.centre:
            self.row, self.surface, self.violation = region.centre, surfaces[OBJECTIVE], violation
        return surfaces


class Smoothing(Part):
    """Keeps the best few sites, and gives each round to the most hopeful."""

    def __init__(self, samples: Samples, random: np.random.RandomState) -> None:
        super().__init__(samples)
        self._random = random
        self._sites: list[Site] = []
        self._level, self._gained_at = math.inf, 0  # of the last gain that exceeded the noise

    @property
    def holds_record(self) -> bool:
        """Whether the best observed value is a site's, or could be a lucky draw at one."""
        best = self._samples.best
        value = self._samples.objective[best]
        return any(
            best in site.region.on_path
            or value > site.surface.value - settings.LUCK * site.surface.noise
            for site in self._sites
        )

    def offer(self, region: Region) -> None:
        """Make a site where a descent has ended, in place of the worst."""
        samples = self._samples
        broken = np.flatnonzero(samples.values[region.centre] > 0).tolist()
        if {*broken} - {OBJECTIVE, *(samples.constraint_noise or ())} or math.isnan(
            samples.objective[region.centre]
        ):
            return
        if region.dimension < samples.dimension:
            # Noise may have fixed a discrete variable at the wrong value.
            region.release(settings.FIRST_RADIUS)
        else:
            region.resize(settings.WIDEN)
        self._sites.sort(key=Site.rank)
        self._sites[settings.SITES - 1 :] = [Site(region)]

    def is_due(self, trials: int, failure_rate: float) -> bool:
        """Whether it has had less than its share of `trials`."""
        if not self._sites:
            return False
        best = min(self._sites, key=Site.rank).surface
        if best.value < self._level - best.noise:
            self._level, self._gained_at = best.value, self.spent
        idle = self.spent - self._gained_at > settings.IDLE * (self._samples.dimension + 2)
        return (self._samples.noisy or not idle) and self.spent < settings.SMOOTHING_SHARE * trials

    def estimate(self) -> Estimate | None:
        """That of the site whose value is surely least. The record counts as a site."""
        samples = self._samples
        samples.update()
        if (best := samples.trials.best) < 0:
            return None
        sites = self._sites
        if not self.holds_record:
            others = (
                samples.nearest(best, 2 * samples.dimension).tolist() if samples.dimension else []
            )
            radius = math.dist(samples.points[best], samples.points[[best, *others][-1]])
            sites = [*sites, Site(Region(samples, best, radius or 1.0, samples.levels >= 0, set()))]
        site = min(sites, key=Site.rank)
        point = samples.trials.nodes[site.row] / SIDE
        value, error = site.surface.value * UNIT, site.surface.error * UNIT
        return Estimate(point, value, error, site.violation * UNIT)

    def _rounds(self) -> Iterator[None]:
        while True:
            site = min(self._sites, key=lambda site: site.bound(-1))
            yield from site.advance(self._random)
