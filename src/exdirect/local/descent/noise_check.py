"""Whether noise is what fails a descent's steps.

A smooth function changes a thousandth as much over a thousandth of the way, and so does one with
kinks. Noise does not shrink, so one trial right beside the centre tells them apart.
"""

import math
from collections.abc import Generator

import numpy as np

from exdirect.local import settings
from exdirect.local.descent.region import Region
from exdirect.support.arrays import Floats

_ROUNDING_NOISE = 1e-10
"""Changes below this share of the value, or over less than this distance, may be rounding."""


class NoiseCheck:
    """The noise around one descent."""

    def __init__(self, region: Region) -> None:
        self._region, self._samples = region, region.samples
        self._level = math.inf  # the change over the last short way
        self._radius = 0.0  # the largest since then

    def hides(self, step: Floats, gain: float) -> Generator[None, None, bool]:
        """Whether noise hides the `gain`, in the objective's units, that a failed step promised."""
        region, samples = self._region, self._samples
        self._radius = max(self._radius, region.radius)
        # One change may be small by luck, so it holds only until the radius has halved.
        lately = 2 * region.radius > self._radius
        if (
            lately and gain > settings.CLEAR_OF_NOISE * self._level
        ) or region.radius < _ROUNDING_NOISE:
            return False
        self._radius = region.radius
        values = [samples.objective[region.centre], (yield from self._beside(step))]
        self._level = abs(values[1] - values[0])
        if not samples.looks_noisy and self._is_rough(values):
            # A jump beside the centre would part two of the three values, but not all.
            values.append((yield from self._beside(2 * step)))
            samples.looks_noisy = self._is_rough(values)
        return samples.looks_noisy and gain < settings.CLEAR_OF_NOISE * self._level

    def _beside(self, step: Floats) -> Generator[None, None, float]:
        region = self._region
        point = region.points_at(settings.NEARBY * step[None])
        (row,) = yield from self._samples.evaluate(point, again=True)
        region.on_path.add(row)
        region.checks.append(row)
        return float(self._samples.objective[row])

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
