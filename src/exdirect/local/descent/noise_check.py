"""Whether noise is what fails a descent's steps.

A smooth function changes a thousandth as much over a thousandth of the way, and so does one with
kinks. Noise does not shrink, so one trial right beside the centre tells them apart.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import FIRST_CONSTRAINT, OBJECTIVE
from exdirect.local.descent.region import Region
from exdirect.local.descent.step import Step
from exdirect.local.models.fit import Fit
from exdirect.support.arrays import Floats

_ROUNDING_NOISE = 1e-10
"""Changes below this share of the value, or over less than this distance, may be rounding."""


class NoiseCheck:
    """The noise around one descent."""

    def __init__(self, region: Region) -> None:
        self._region, self._samples = region, region.samples
        self._level = math.inf  # the change over the last short way
        self._radius = 0.0  # the largest since then

    def measure_constraints(self) -> Iterator[None]:
        """Try one point twice, to see which constraints share the declared noise."""
        region, samples = self._region, self._samples
        if samples.constraint_noise is None and samples.values.shape[1] > FIRST_CONSTRAINT:
            twice = np.tile(np.eye(region.dimension)[:1] * settings.BESIDE, (2, 1))
            rows = yield from region.visit(twice, again=True)
            changes = np.abs(np.subtract(*samples.values[rows]))
            if not np.isnan(changes).any():
                columns = range(FIRST_CONSTRAINT, len(changes))
                samples.constraint_noise = {k: changes[k] for k in columns if changes[k]}

    def hides(self, step: Step, fit: Fit) -> Generator[None, None, bool]:
        """Whether noise hides the gain that a failed step promised."""
        region, samples = self._region, self._samples
        noises = (samples.constraint_noise or {}).items()
        blur = sum(noise / fit.units[k] * step.multipliers[k] for k, noise in noises)
        if step.gain < settings.CLEAR_OF_NOISE * blur:
            return True
        if fit.violation > 0:
            return False
        gain = step.gain * float(fit.units[OBJECTIVE])
        self._radius = max(self._radius, region.radius)
        # One change may be small by luck, so it holds only until the radius has halved.
        lately = 2 * region.radius > self._radius
        if (
            lately and gain > settings.CLEAR_OF_NOISE * self._level
        ) or region.radius < _ROUNDING_NOISE:
            return False
        self._radius = region.radius
        beside = yield from self._beside(step.direction)
        values = [samples.objective[region.centre], samples.objective[beside]]
        self._level = abs(values[1] - values[0])
        if not samples.looks_noisy and self._is_rough(values):
            # A jump beside the centre would part two of the three values, but not all.
            beside = yield from self._beside(2 * step.direction)
            samples.looks_noisy = self._is_rough([*values, samples.objective[beside]])
        return samples.looks_noisy and gain < settings.CLEAR_OF_NOISE * self._level

    def _beside(self, step: Floats) -> Generator[None, None, int]:
        region = self._region
        point = region.points_at(settings.NEARBY * step[None])
        (row,) = yield from self._samples.evaluate(point, again=True)
        region.on_path.add(row)
        region.checks.append(row)
        return row

    def _is_rough(self, values: list[float]) -> bool:
        """Whether these values differ from each other nearly as the centre's neighbours do."""
        region, centre = self._region, values[0]
        around = self._samples.objective[
            [*region.neighbours[: region.dimension + 1], region.path[-1]]
        ]
        usual = np.sort(np.abs(around - centre))[len(around) // 2]
        # Three values on a line show a slope, however steep.
        least = min([*np.diff(np.sort(values)), *np.abs(np.diff(values, 2))])
        return bool(least > math.sqrt(settings.NEARBY) * usual + _ROUNDING_NOISE * abs(centre))
