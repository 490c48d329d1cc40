"""Jumps, failing regions and pass-or-fail constraints, and walls that keep steps off them."""

import math
from typing import NamedTuple

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import FIRST_CONSTRAINT, OBJECTIVE
from exdirect.local.numerics.linalg import dot
from exdirect.local.numerics.projection import project
from exdirect.support.arrays import Floats, Integers, Mask
from exdirect.support.jit import kernel

_OFFSET_UNIT = 30.0
"""Makes the plane's offset all but free beside its normal, whose length is what is minimised."""


class Barrier(NamedTuple):
    """The wall normal·step ≤ distance, and which trials lie beyond the barrier."""

    normal: Floats
    distance: float
    beyond: Mask


def find_jump(steps: Floats, rises: Floats) -> Barrier | None:
    """The barrier at a jump of one function, or at a failing region, if there is one.

    `rises` is the function's change over each step, infinite for a failed trial. High trials
    on all sides are a steep valley, not a barrier: a plane must part them from the rest.
    """
    near = _is_near(steps)
    valid = np.flatnonzero(near & (rises < math.inf))
    height = _jump_height(steps, rises, valid[np.argsort(np.abs(rises[valid]), kind="stable")])
    high = rises >= height
    # A failure that stands alone is bad luck, and no sign of a failing region.
    if height == math.inf and high[near].sum() == 1:
        return None
    barrier = barrier_before(steps, high)
    return barrier and barrier._replace(beyond=rises >= settings.BEYOND * height)


def barrier_before(steps: Floats, beyond: Mask) -> Barrier | None:
    """From the plane with the widest margin between the steps `beyond` and the centre's side."""
    near = _is_near(steps)
    if not beyond[near].any():
        return None
    signs = np.append(np.where(beyond[near], -1.0, 1.0), 1.0)
    rows = np.zeros((len(signs), steps.shape[1] + 1))
    rows[:-1, :-1], rows[:, -1] = steps[near], -_OFFSET_UNIT
    plane = np.zeros(rows.shape[1])
    if not project(plane, rows * signs[:, None], np.full(len(signs), -1.0), np.zeros(len(signs))):
        return None
    # Along plane[:-1], the margin runs from the offset less 1 to the offset plus 1.
    offset, length = _OFFSET_UNIT * float(plane[-1]), math.hypot(*plane[:-1].tolist())
    return Barrier(
        plane[:-1] / length, (offset - 1 + 2 * settings.INTO_THE_MARGIN) / length, beyond
    )


def _is_near(steps: Floats) -> Mask:
    return np.asarray((steps * steps).sum(axis=1) < settings.BARRIER_REACH**2)


@kernel
def flat_constraints(origins: Floats, values: Floats) -> Integers:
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
