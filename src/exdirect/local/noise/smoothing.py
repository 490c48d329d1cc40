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
from exdirect.local.columns import OBJECTIVE
from exdirect.local.descent.region import Region
from exdirect.local.descent.step import best_step
from exdirect.local.noise.surface import Surface, fit_surface
from exdirect.local.numerics.linalg import TINY
from exdirect.local.numerics.subproblem import ON_THE_EDGE
from exdirect.local.samples import UNIT, Samples
from exdirect.support.arrays import Floats


class Estimate(NamedTuple):
    """A trial's point in the unit cube, the estimate of its true value, and its standard error."""

    point: Floats
    value: float
    error: float


class Site:
    """A trust region whose model of the objective is a response surface.

    Attributes:
        row: The last feasible centre that a surface was fitted around.
        surface: That surface.
    """

    def __init__(self, region: Region) -> None:
        self.region, self._samples = region, region.samples
        self._weights: dict[int, float] = {}
        self._bandwidth, self._penalty, self._hurries = 1.0, settings.FIRST_PENALTY, False
        self.row, self.surface = region.centre, self._fit()

    def bound(self, errors: float) -> float:
        """The estimate plus so many standard errors."""
        return self.surface.value + errors * self.surface.error

    def advance(self, random: np.random.RandomState) -> Iterator[None]:
        """Make a round of trials, and adapt the region."""
        region, samples = self.region, self._samples
        fit, surface, n = region.fit(), self._fit(), region.dimension
        if samples.violations[region.centre] == 0:
            self.row, self.surface = region.centre, surface
        if not n:
            yield from region.visit(np.zeros((1, 0)), again=True)
            return
        curvature = math.hypot(*surface.hessian.ravel().tolist()) / math.sqrt(n)
        unit = math.hypot(*surface.gradient.tolist()) + curvature / 2 + TINY
        fit.gradients[OBJECTIVE] = surface.gradient / unit
        damping = settings.DAMP * surface.doubt * np.eye(n)
        fit.hessians[OBJECTIVE] = (surface.hessian + damping) / unit
        step = best_step(fit, *region.walls(), self._penalty, region.rounding)
        self._penalty = step.penalty
        pairs = max(1, int(settings.PAIRS * n + settings.GEN * len(surface.weights)))
        around = random.standard_normal((0 if self._hurries else pairs, n))
        lengths = random.uniform(settings.INNER, 1, len(around))
        around *= (lengths / np.sqrt((around * around).sum(axis=1)))[:, None]
        row, *_ = yield from region.visit(np.vstack([step.direction, around, -around]), again=True)
        gain = surface.value - samples.objective[row]
        clear = settings.SIGNIFICANT * math.hypot(surface.noise, surface.error)
        factor = min(max(settings.SPAN * surface.bandwidth, 0.5), 2.0) ** settings.SLOW
        self._hurries = gain > max(clear, 0.3 * step.gain * unit)
        if math.isnan(gain):
            region.suspicious, factor = True, settings.AFTER_CROSSING
        elif gain > -clear or fit.violation > 0:
            region.move_to(row)
            if self._hurries:
                factor = max(factor, settings.GROW * step.length)
            elif step.length > ON_THE_EDGE and gain > 0:
                factor = max(factor, 1.0)
        region.reshape(fit, step.multipliers, step.gain + settings.FLOOR * surface.doubt / unit)
        before = region.radius
        region.resize(factor if region.is_open else 2.0)
        self._bandwidth = surface.bandwidth * before / region.radius

    def _fit(self) -> Surface:
        region, samples = self.region, self._samples
        rows = region.within_its_plane(
            np.flatnonzero(~np.isnan(samples.objective[: samples.count]))
        )
        steps, n = region.steps_to(rows), region.dimension
        squares = (steps * steps).sum(axis=1)
        count = max(
            np.count_nonzero(squares < settings.WINDOW**2),
            int(settings.LEAST * (n + 1) * (n + 2) / 2),
        )
        order = squares.argsort(kind="stable")[:count]
        rows = rows[order]
        weights = np.array([self._weights.get(row, 1.0) for row in rows.tolist()])
        surface = fit_surface(steps[order], samples.objective[rows], weights, self._bandwidth)
        self._weights = dict(zip(rows.tolist(), surface.weights.tolist(), strict=True))
        return surface


class Smoothing:
    """Keeps the best few sites, and gives each round to the most hopeful.

    Attributes:
        spent: The number of trials that it has proposed.
    """

    def __init__(self, samples: Samples, random: np.random.RandomState) -> None:
        self._samples, self._random = samples, random
        self.spent = 0
        self._sites: list[Site] = []
        self._pauses = self._rounds()

    @property
    def holds_record(self) -> bool:
        """Whether the best observed value is a site's."""
        return any(self._samples.best in site.region.on_path for site in self._sites)

    def offer(self, region: Region) -> None:
        """Make a site where a descent has ended, in place of the worst."""
        samples = self._samples
        if samples.violations[region.centre] > 0 or math.isnan(samples.objective[region.centre]):
            return
        region.resize(settings.WIDEN)
        self._sites.sort(key=lambda site: site.bound(settings.SAFE))
        self._sites[settings.SITES :] = [Site(region)]

    def is_due(self, trials: int) -> bool:
        """Whether it has had less than its share of `trials`."""
        return bool(self._sites) and self.spent < settings.SMOOTHING_SHARE * trials

    def propose(self) -> None:
        """Learn from the last trials, and propose the next."""
        pending = self._samples.pending
        next(self._pauses)
        self.spent += self._samples.pending - pending

    def estimate(self) -> Estimate | None:
        """That of the site whose value is surely least or, while there is none, of the record."""
        samples = self._samples
        samples.update()
        if (best := samples.trials.best) < 0:
            return None
        sites = self._sites
        if not sites:
            others = (
                samples.nearest(best, 2 * samples.dimension).tolist() if samples.dimension else []
            )
            radius = math.dist(samples.points[best], samples.points[[best, *others][-1]])
            sites = [Site(Region(samples, best, radius or 1.0, samples.levels >= 0, set()))]
        site = min(sites, key=lambda site: site.bound(settings.SAFE))
        point = samples.trials.nodes[site.row] / SIDE
        return Estimate(point, site.surface.value * UNIT, site.surface.error * UNIT)

    def _rounds(self) -> Iterator[None]:
        while True:
            site = min(self._sites, key=lambda site: site.bound(-settings.HOPE))
            yield from site.advance(self._random)
