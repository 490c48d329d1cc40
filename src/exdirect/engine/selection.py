"""Which boxes to cut: Definitions 1 to 3 of the paper.

A step of a layer's staircase is the ray F − L·h, which starts at the slope L = max(G, 0)/(α·h).
The lower envelope of all rays never rises, so Definition 3 only sets the slope at which a sweep
of the envelope begins. Every ray that the sweep meets is chosen.

Rays are compared through slopes, each a single quotient, so that ties in exact arithmetic are
ties here too whenever the differences are exact.
"""

import math

import numpy as np

from exdirect.engine.staircases import NONE, Staircases
from exdirect.support.arrays import Floats, Integers, Records, Row
from exdirect.support.jit import helper, kernel

_STRETCH = 2.0**64
"""Lengthens every diagonal, which changes no choice, so that slopes of values near 1e300 fit."""

_CURSOR = np.dtype(
    [
        ("size", np.float64),  # the layer's h
        ("step", np.int64),  # its lowest admissible step, or NONE
        ("value", np.float64),  # that step's F
        ("coming", np.int64),  # the next step's position in the pool
        ("end", np.int64),  # the position after the last step that counts
        ("start", np.float64),  # the slope at which that one becomes admissible
        ("chosen", np.int64),  # the step that was chosen last
        ("n_chosen", np.int64),
    ]
)


class Selection:
    """Takes the boxes to cut out of the staircases. With `zero_slope`, L = 0 counts too."""

    def __init__(
        self, staircases: Staircases, half_diagonal: Floats, *, zero_slope: bool = False
    ) -> None:
        self._zero_slope = zero_slope
        self._staircases = staircases
        self._sizes = half_diagonal * _STRETCH
        self._cursors = np.zeros(len(half_diagonal), dtype=_CURSOR)
        self._work: Integers = np.zeros((3, 0), dtype=np.int64)

    def take(
        self, boxes: Records, *, alpha: float, floor: float, goal: float, last_layer: int = 2**31
    ) -> Integers:
        """The boxes to cut, from the smallest to the largest; none only if the layers are empty.

        Args:
            boxes: The partition's boxes.
            alpha: α.
            floor: The level f* − ξ to which lower values are raised.
            goal: The level f* − η that a lower bound must reach.
            last_layer: Smaller boxes than this layer's take no part.
        """
        stairs = self._staircases
        if self._work.shape[1] < len(stairs.entries):
            self._work = np.zeros((3, len(stairs.entries)), dtype=np.int64)
        count = _sweep(
            stairs.entries, stairs.pool, stairs.shelves, last_layer, self._sizes,
            alpha, floor, goal, self._zero_slope, self._cursors, self._work,
        )  # fmt: skip
        return stairs.take(self._work[0, :count], boxes, floor)


@helper
def _start(entries: Records, pool: Records, cursor: Row, position: int, alpha: float) -> float:
    """The slope at which the step at `position` becomes admissible."""
    if position == cursor["end"]:
        return math.inf
    return float(entries[pool[position]]["violation"] / (alpha * cursor["size"]))


@helper
def _end_of_steps(entries: Records, pool: Records, shelf: Row, floor: float) -> int:
    """The first step on the floor hides the rest (Definition 1)."""
    low, high = shelf["start"], shelf["end"] - 1
    if entries[pool[high]]["value"] > floor:
        low = high
    while low < high:
        middle = (low + high) // 2
        if entries[pool[middle]]["value"] > floor:
            low = middle + 1
        else:
            high = middle
    return int(low + 1)


@helper
def _advance(entries: Records, pool: Records, cursor: Row, slope: float, alpha: float) -> None:
    """Move on to the last step that is admissible at `slope`, in strides that double and halve."""
    position, stride = cursor["coming"], 1
    while stride:
        ahead = position + stride
        if ahead < cursor["end"] and _start(entries, pool, cursor, ahead, alpha) <= slope:
            position, stride = ahead, 2 * stride
        else:
            stride //= 2
    cursor["step"], cursor["coming"] = pool[position], position + 1
    cursor["start"] = _start(entries, pool, cursor, position + 1, alpha)


@helper
def _entry(start: float, crossing: float, steeper: bool) -> float:
    """From which slope a ray that begins at `start` is under a line that it meets at `crossing`."""
    if steeper:
        return max(start, crossing)
    return start if start <= crossing else math.inf


@helper
def _first_touch(
    entries: Records, pool: Records, cursor: Row, value: float, size: float,
    slope: float, alpha: float, floor: float,
) -> float:  # fmt: skip
    """The least slope, if below `slope`, at which a coming step is at or under value − L·size.

    No step of a run starts before the first or lies below the last, so most runs are passed whole.
    """
    steeper = cursor["size"] > size
    position, start, stride = cursor["coming"], cursor["start"], 1
    while start < slope:
        last = min(position + stride, cursor["end"]) - 1
        crossing = (max(entries[pool[last]]["value"], floor) - value) / (cursor["size"] - size)
        slope = min(slope, _entry(_start(entries, pool, cursor, last, alpha), crossing, steeper))
        if _entry(start, crossing, steeper) < slope:
            stride //= 2
        else:
            position, stride = last + 1, 4 * stride
            start = _start(entries, pool, cursor, position, alpha)
    return slope


@helper
def _lowest_rays(
    entries: Records,
    pool: Records,
    cursors: Records,
    slope: float,
    alpha: float,
    floor: float,
    tied: Integers,
) -> int:
    """Move the cursors to `slope`; list the layers whose rays are lowest there, largest last."""
    count = 0
    value = size = 0.0
    for index in range(len(cursors) - 1, -1, -1):
        cursor = cursors[index]
        if cursor["start"] <= slope and cursor["coming"] < cursor["end"]:
            _advance(entries, pool, cursor, slope, alpha)
            cursor["value"] = max(entries[cursor["step"]]["value"], floor)
        if cursor["step"] == NONE:
            continue
        crossing = (cursor["value"] - value) / (cursor["size"] - size) if count else -math.inf
        if crossing <= slope:
            count = count + 1 if crossing == slope else 1
            tied[count - 1] = index
            value, size = cursor["value"], cursor["size"]
    return count


@helper
def _next_slope(
    entries: Records, pool: Records, cursors: Records, leader: int, alpha: float, floor: float
) -> float:
    """The next slope at which another ray touches or undercuts the leading layer's."""
    value, size = cursors[leader]["value"], cursors[leader]["size"]
    slope = cursors[leader]["start"]
    for index in range(leader):
        cursor = cursors[index]
        if cursor["step"] != NONE:
            slope = min(slope, (cursor["value"] - value) / (cursor["size"] - size))
    for index in range(len(cursors)):
        slope = _first_touch(entries, pool, cursors[index], value, size, slope, alpha, floor)
    return float(slope)


@helper
def _out_of_reach(cursors: Records, index: int, leader: int, slope: float, floor: float) -> bool:
    """Whether a layer of smaller boxes than the leader's can never touch the envelope again."""
    cursor, lead = cursors[index], cursors[leader]
    at_best = (floor - lead["value"]) / (cursor["size"] - lead["size"])
    return bool(cursor["coming"] == cursor["end"] or max(slope, cursor["start"]) > at_best)


@kernel
def _sweep(
    entries: Records, pool: Records, shelves: Records, last_layer: int, sizes: Floats,
    alpha: float, floor: float, goal: float, zero_slope: bool, cursors: Records, work: Integers,
) -> int:  # fmt: skip
    """Put the chosen steps in `work[0]`, by layer from the smallest boxes, and count them."""
    n_layers, slope = 0, math.inf
    for layer in range(min(len(sizes), last_layer + 1)):
        if shelves[layer]["first"] != NONE:
            cursor = cursors[n_layers]
            cursor["size"], cursor["coming"] = sizes[layer], shelves[layer]["start"]
            cursor["end"] = _end_of_steps(entries, pool, shelves[layer], floor)
            cursor["start"] = _start(entries, pool, cursor, cursor["coming"], alpha)
            cursor["step"], cursor["chosen"], cursor["n_chosen"] = NONE, NONE, 0
            slope = _first_touch(entries, pool, cursor, goal, 0.0, slope, alpha, floor)
            n_layers += 1
    if n_layers == 0:
        return 0

    tied, steps, owners = work[0], work[1], work[2]
    count, live = 0, n_layers
    while True:
        n_tied = _lowest_rays(entries, pool, cursors[:live], slope, alpha, floor, tied)
        for index in tied[0 if slope > 0 or zero_slope else n_tied - 1 : n_tied]:
            cursor = cursors[index]
            if cursor["chosen"] != cursor["step"]:
                cursor["chosen"] = steps[count] = cursor["step"]
                cursor["n_chosen"] += 1
                owners[count] = index
                count += 1
        if slope == math.inf:
            break
        leader = tied[n_tied - 1]
        while live - 1 > leader and _out_of_reach(cursors, live - 1, leader, slope, floor):
            live -= 1
        slope = _next_slope(entries, pool, cursors[:live], leader, alpha, floor)
        if slope == math.inf:
            # In the limit the largest boxes win (Lemma 1), also where a slope has overflowed.
            live = 1

    # A counting sort by layer, which keeps each layer's steps in order.
    position = count
    for cursor in cursors[:n_layers]:
        position -= cursor["n_chosen"]
        cursor["n_chosen"] = position
    for index in range(count):
        cursor = cursors[owners[index]]
        work[0, cursor["n_chosen"]] = steps[index]
        cursor["n_chosen"] += 1
    return count
