"""Which trials lie beyond a jump, in a failing region or past a pass-or-fail constraint."""

import math

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import CONSTRAINTS, FIRST_CONSTRAINT, OBJECTIVE
from exdirect.local.models.barriers import Barrier, barriers_before, is_near
from exdirect.local.models.selection import Models
from exdirect.local.numerics.linalg import dot
from exdirect.support.arrays import Floats, Integers
from exdirect.support.jit import kernel


class Sides:
    """Finds the barriers around one descent, and remembers how high each function jumps.

    Attributes:
        suspicious: It looks for jumps. Until a step has crossed one, it is just a steep wall.
        are_sure: Some barrier of the last search cannot be a steep wall.
    """

    def __init__(self) -> None:
        self.suspicious = self.are_sure = False
        self._heights: dict[int, float] = {}

    def forget(self, below: Floats | float = math.inf) -> None:
        """Drop the jumps that are no higher than this, for each function."""
        limits = np.resize(below, 1 + max(self._heights, default=0))
        self._heights = {k: height for k, height in self._heights.items() if height > limits[k]}

    def are_crossed(self, changes: Floats) -> bool:
        """Whether a trial with these changes from the centre lies beyond a known jump."""
        return any(changes[k] > settings.BEYOND * height for k, height in self._heights.items())

    def barriers(
        self, steps: Floats, values: Floats, origins: Floats, count: int, models: Models
    ) -> list[Barrier]:
        """The barriers among the trials at `steps`, of which the first `count` are nearest.

        It blanks the `values` beyond a jump. A flat constraint is nothing but a barrier, so its
        origin is blanked, and it gets no model.
        """
        found = []
        for function in _flat_constraints(origins, values[:count]).tolist():
            found += barriers_before(steps, np.sign(values[:, function]).clip(0))
            origins[function], values[:, function] = math.nan, 0.0 * values[:, function]
        self.are_sure = bool(found)
        if not self.suspicious:
            return found
        broken = values[:, CONSTRAINTS] > 0
        failed = np.isnan(values[:, OBJECTIVE]) & ~broken.any(axis=1)
        # A failure that stands alone is bad luck, and no sign of a failing region.
        if (failed & is_near(steps)).sum() > 1:
            found += barriers_before(steps, failed.astype(float))
            self.are_sure = bool(found)
        suspects = {OBJECTIVE, *self._heights}
        if broken[:count].any() and not (origins[CONSTRAINTS] > 0).any():
            suspects.add(FIRST_CONSTRAINT + int(broken[broken.any(axis=1).argmax()].argmax()))
        told = values.copy()
        for function in sorted(suspects):
            rises = told[:, function] - origins[function]
            known = self._heights.pop(function, math.inf)
            if (height := min(_jump_among(steps[:count], rises[:count]), known)) == math.inf:
                continue
            if known < math.inf:
                # The model has left out the far side, so it tells a slope from the jump.
                expected = models.predict(steps, function)
                rises, unsure = rises - expected, np.isnan(rises) | ~(np.abs(expected) < height)
            else:
                unsure = np.isnan(rises) | (np.arange(len(rises)) >= count)
            beyond = rises > settings.BEYOND * height
            if function != OBJECTIVE:
                # A constraint's jump bars the way only where it breaks the constraint.
                unsure |= beyond & (told[:, function] <= 0)
            # A steep wall looks like a jump too, but its lowest trials differ in height.
            lowest = np.sort(rises[beyond & ~unsure])[:3]
            is_sure = known < math.inf or (
                len(lowest) == 3 and lowest[2] < settings.SAME_HEIGHT**2 * lowest[0]
            )
            heights = np.where(beyond, rises if is_sure else 1.0, 0.0)
            if barriers := barriers_before(steps[~unsure], heights[~unsure]):
                found += barriers
                values[beyond] = math.nan
                if is_sure:
                    self._heights[function], self.are_sure = height, True
        return found


def _jump_among(steps: Floats, rises: Floats) -> float:
    valid = np.flatnonzero(is_near(steps) & ~np.isnan(rises))
    return _jump_height(steps, rises, valid[np.argsort(np.abs(rises[valid]), kind="stable")])


@kernel
def _flat_constraints(origins: Floats, values: Floats) -> Integers:
    """The functions, other than the objective, that have the centre's value wherever they are met.

    Such a constraint only says pass or fail. A slope between the two tells nothing of its limit.
    """
    flat, count = np.zeros(len(origins), dtype=np.int64), 0
    for function in range(FIRST_CONSTRAINT, len(origins)):
        origin, repeated, varies = origins[function], False, False
        for row in range(len(values)):
            repeated |= values[row, function] == origin
            varies |= origin != values[row, function] <= 0
        if origin <= 0 and repeated and not varies and not math.isnan(origins[OBJECTIVE]):
            flat[count], count = function, count + 1
    return flat[:count]


@kernel
def _jump_height(steps: Floats, rises: Floats, order: Integers) -> float:
    """The least rise above a gap that the smaller changes cannot explain, or infinity.

    `order` sorts the trials by the size of their change. What lies below the gap is extrapolated
    linearly within its own reach, and quadratically beyond.
    """
    largest = reach = slope = 0.0
    for rank in range(len(order)):
        row = order[rank]
        if rank >= max(2, steps.shape[1]) and rises[row] > settings.JUMP * largest:
            for higher in order[rank:]:
                distance = math.sqrt(dot(steps[higher], steps[higher]))
                if rises[higher] > settings.JUMP * slope * distance * max(1.0, distance / reach):
                    return float(rises[row])
        distance = math.sqrt(dot(steps[row], steps[row]))
        largest, reach = abs(rises[row]), max(reach, distance)
        slope = max(slope, largest / distance) if distance else slope
    return math.inf
