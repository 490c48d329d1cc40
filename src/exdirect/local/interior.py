"""A walk through a feasible set that is too small for the cuts to see.

Each step goes to the point that the constraints' models allow and that is farthest from the
walk's earlier trials. So these spread over the set, whatever its size, and descents start among
them as they do among the cuts' trials.
"""

import math
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from exdirect.engine.trials import Phase
from exdirect.local import settings
from exdirect.local.cuts import Cuts
from exdirect.local.descent.region import Region
from exdirect.local.numerics.subproblem import outcome
from exdirect.local.part import Part
from exdirect.local.samples import Samples
from exdirect.support.arrays import Floats, Integers


class Interior(Part):
    """Walks from the record, and passes each feasible trial to `offer` as a start."""

    def __init__(
        self,
        samples: Samples,
        random: np.random.RandomState,
        cuts: Cuts,
        offer: Callable[[Integers], None],
    ) -> None:
        super().__init__(samples)
        self._random, self._cuts, self._offer = random, cuts, offer
        self._found: list[int] = []
        self._misses = 0

    @property
    def holds_record(self) -> bool:
        """Never, since it does not improve one."""
        return False

    def is_due(self, trials: int, failure_rate: float) -> bool:
        """While the set is small, unless it has no inside, as under an equality."""
        samples, allowed = self._samples, settings.PATIENCE + settings.LEAST_CUT_SHARE * trials
        return (
            self._cuts.feasible_volume < settings.SMALL_SET
            and samples.trials.phase is Phase.FEASIBLE
            and self._misses - len(self._found) < allowed
            and self.spent < settings.INTERIOR_SHARE * trials
        )

    def _rounds(self) -> Iterator[None]:
        samples = self._samples
        while True:
            self._found.append(samples.best)
            region = Region(samples, samples.best, settings.SURE_RADIUS, samples.levels >= 0, set())
            while region.is_open:
                yield from self._step(region)
            self._misses += 1
            yield

    def _step(self, region: Region) -> Iterator[None]:
        samples, count = self._samples, self._samples.count
        steps = self._farthest_allowed(region)
        rows = (yield from region.visit(steps)) if len(steps) else []
        feasible = [row for row in rows if row >= count and samples.is_feasible(row)]
        self._found += feasible
        self._offer(np.array(feasible, np.int64)[:, None])
        if feasible:
            (step,) = region.steps_to(feasible[:1])
            region.move_to(feasible[0])
            region.resize(max(settings.AFTER_CROSSING, 2 * math.hypot(*step)))
        else:
            self._misses += 1
            region.resize(settings.AFTER_POOR)

    def _farthest_allowed(self, region: Region) -> Floats:
        samples, fit = self._samples, region.fit()
        steps = self._random.standard_normal((settings.CANDIDATES, region.dimension))
        steps *= self._random.rand(len(steps), 1) / np.sqrt((steps * steps).sum(1, keepdims=True))
        centre = samples.points[region.centre]
        steps = region.ellipsoid.steps(centre, region.points_at(steps).clip(0, 1))
        known = region.steps_to(self._found[-settings.CANDIDATES :])
        gaps = ((steps[:, None] - known) ** 2).sum(axis=2).min(axis=1)
        ranked = steps[(-gaps).argsort(kind="stable")]
        allowed = (s for s in ranked if not outcome(s, fit.values, fit.gradients, fit.hessians)[1])
        return np.array(list(islice(allowed, max(1, samples.room // 2))))
