"""Line searches along the axes, for an objective that is a sum of functions of one variable each.

Such a function's many minima are the combinations of a few on each axis, so N global searches in
one variable find the best. They are interleaved, as in Brent-STEP (Baudiš and Pošík 2015).
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from exdirect.local import settings
from exdirect.local.part import Part
from exdirect.local.samples import Samples
from exdirect.support.arrays import Floats, Integers

_NARROWEST = 1e-9
"""Of the cube's edge. A narrower interval is left to the descents."""
_LARGEST = 1e100
"""Values, and heights over their median, are cut off here, so that sums and slopes stay finite."""


class Lines(Part):
    """Tests once whether the objective is separable, and if so sweeps the axes while that pays."""

    def __init__(self, samples: Samples) -> None:
        super().__init__(samples)
        self._has_ended = False

    def is_due(self, trials: int, failure_rate: float) -> bool:
        """Not before a step has failed, since one descent solves a sum of parabolas."""
        samples = self._samples
        if self.spent or self._has_ended:
            return not self._has_ended
        return (
            failure_rate > 0
            and not samples.looks_noisy
            and samples.trials.best >= 0
            and not samples.violations[: samples.count].any()
        )

    def _rounds(self) -> Iterator[None]:
        if (yield from self._is_separable()):
            yield from self._sweeps()
        self._has_ended = True
        self._numbers.clear()
        yield

    def _values(self, rows: list[int] | Integers) -> Floats:
        return self._samples.objective[rows].clip(-_LARGEST, _LARGEST)

    def _is_separable(self) -> Generator[None, None, bool]:
        """Whether two trials keep their sum if they swap half of their variables."""
        samples = self._samples
        parents = [samples.best, 0 if samples.best else samples.count - 1]
        swapped = np.arange(samples.dimension) % 2 == 1
        points = np.where(swapped, samples.points[parents[::-1]], samples.points[parents])
        children = yield from samples.evaluate(points)
        (record, other), changed = self._values(parents), self._values(children)
        interaction = abs(record + other - changed.sum())
        if not interaction < settings.SEPARABLE * np.abs(changed - record).min():
            return False
        # A parabola rises by a sixteenth over a quarter of the way from its vertex.
        rows = yield from samples.evaluate(np.average(samples.points[parents], 0, (3, 1))[None])
        miss = abs(16 * (self._values(rows)[0] - record) - (other - record))
        return bool(miss > settings.SEPARABLE * (other - record))

    def _sweeps(self) -> Iterator[None]:
        """Try a point on each axis through the base, and move the base to the best of each."""
        samples, n = self._samples, self._samples.dimension
        base, gained_at = samples.best, self.spent
        profiles = [{x: 0.0} for x in samples.points[base].tolist()]
        gaps = np.where(samples.levels > 0, 0.5 / np.maximum(samples.levels, 1), _NARROWEST)
        sweep = 0
        while self.spent < 2 * gained_at + settings.LINE_TRIALS * n:
            sweep += 1
            point, (value,) = samples.points[base].copy(), self._values([base])
            wanted = [_next(*each, sweep) for each in zip(profiles, gaps.tolist(), strict=True)]
            if not (axes := [axis for axis in range(n) if wanted[axis] is not None]):
                return
            points = np.tile(point, (len(axes), 1))
            points[range(len(axes)), axes] = [wanted[axis] for axis in axes]
            rows = yield from samples.evaluate(points)
            for axis, row, change in zip(axes, rows, self._values(rows) - value, strict=True):
                profile, x = profiles[axis], float(samples.points[row, axis])
                if samples.violations[row] or math.isnan(change):
                    change = max(profile.values()) - profile[point[axis]]
                profile[x] = profile[point[axis]] + change
                if change < 0:
                    point[axis] = x
            if (point != samples.points[base]).any():
                (base,) = yield from samples.evaluate(point[None])
                if samples.violations[base] or not samples.objective[base] < value:
                    return
                for profile, x, snapped in zip(profiles, point, samples.points[base], strict=True):
                    profile[float(snapped)] = profile.pop(x)
                if value - samples.objective[base] > settings.LINE_GAIN * samples.scales.spread:
                    gained_at = self.spent


def _next(profile: dict[float, float], gap: float, sweep: int) -> float | None:
    """Where to try a function of one variable next, at least `gap` from its known points."""
    places = sorted(profile)
    if places[0] > 1.5 * gap or places[-1] < 1 - 1.5 * gap:
        return 0.0 if places[0] > 1.5 * gap else 1.0
    x, y = np.array(places), np.array([profile[place] for place in places])
    widths, heights = np.diff(x), y - y.min()
    unit = np.median(heights) or heights.max() or 1.0
    heights = np.minimum(heights, _LARGEST * unit) / unit
    if sweep % settings.GLOBAL_SWEEP and (vertex := _lowest_vertex(x, heights, gap)) is not None:
        return vertex
    # STEP halves the interval in which the flattest parabola would reach a new record.
    roots = np.sqrt(heights + settings.LINE_GAIN)
    ease = np.where(widths > 3 * gap, widths / (roots[:-1] + roots[1:]), 0.0)
    easiest = ease.argmax()
    return float(x[easiest] + widths[easiest] / 2) if ease[easiest] else None


def _lowest_vertex(x: Floats, heights: Floats, gap: float) -> float | None:
    """Among the parabolas through three neighbours that bracket a minimum, if it is a record."""
    slopes = np.diff(heights) / np.diff(x)
    (left,) = np.nonzero((slopes[:-1] < 0) & (slopes[1:] >= 0))
    curvatures = (slopes[left + 1] - slopes[left]) / (x[left + 2] - x[left])
    vertices = (x[left] + x[left + 1] - slopes[left] / curvatures) / 2
    lows = heights[left + 1] - curvatures * (vertices - x[left + 1]) ** 2
    new = (np.abs(vertices[:, None] - x).min(axis=1) > gap) & (lows < -settings.FIRST_TOLERANCE)
    return float(vertices[new][lows[new].argmin()]) if new.any() else None
