"""Each layer's staircase, kept up as boxes come and go.

A box *covers* another if neither its value nor its violation is larger. A layer is a forest in
which every box covers its children. The roots cover no one another: they are the staircase, an
array in order of rising violation and falling value. Taking a step away merges its children in
pairs, as a pairing heap does, so no layer is ever scanned or sorted. Values are stored without
the floor, which only decides where a reader of the staircase stops.
"""

import numpy as np

from exdirect.support.arrays import Integers, Records, Row, with_room
from exdirect.support.jit import helper, kernel, prefetch, wide

NONE = -1
ENTRY = np.dtype(
    [("value", np.float64), ("violation", np.float64), ("child", np.int32), ("next", np.int32)]
)
"""A box's F and max(G, 0), its first child, and its next sibling."""
_SHELF = np.dtype([(field, np.int64) for field in ("first", "start", "end", "limit")])
"""A layer's first step or NONE, where its steps lie in the pool, and where their room ends."""

_WARM_ROOM = 2**14


class Staircases:
    """The staircases of all layers.

    Attributes:
        entries: A row a box. The caller writes `value` and `violation` before `insert`.
        pool: The steps of all layers.
        shelves: Each layer's part of the pool. An extra last row starts at the pool's free part.
        first: Each layer's step of least violation, or `NONE`.
    """

    def __init__(self, n_layers: int) -> None:
        self.entries: Records = np.zeros(0, dtype=ENTRY)
        self.pool: Records = np.zeros(0, dtype=np.int32)
        self.shelves: Records = np.zeros(n_layers + 1, dtype=_SHELF)
        self.first: Integers = self.shelves["first"][:-1]
        self._lists: Integers = np.full(64, NONE)
        self.clear()
        self.reserve(256)

    def reserve(self, n_boxes: int) -> None:
        """Make room for the boxes numbered below `n_boxes`."""
        if n_boxes > len(self.entries):
            self.entries = with_room(self.entries, n_boxes)
            self._taken = np.zeros(len(self.entries), dtype=np.int64)
            # A full shelf moves to one twice as long, and a cut files three boxes for two more.
            # Pages that are never written take no memory.
            used = self.pool[: self.shelves["start"][-1]]
            self.pool = np.zeros(6 * len(self.entries) + 4 * len(self.shelves), dtype=np.int32)
            self.pool[: len(used)] = used

    def clear(self) -> None:
        """Empty every layer."""
        self.shelves[:] = NONE, 0, 0, 0

    def insert(self, new: Integers, boxes: Records) -> None:
        """Add the boxes `new` to their layers, leaving out the retired."""
        _insert(self.entries, self.pool, self.shelves, new, boxes, self._lists)

    def take(self, steps: Integers, boxes: Records, floor: float) -> Integers:
        """Remove `steps` and the boxes that tie with them, and return all those.

        The steps of a layer must be given together. The result is valid until the next call.
        """
        taken = self._taken
        return taken[
            : _take(self.entries, self.pool, self.shelves, steps, boxes, floor, taken, self._lists)
        ]


@helper
def _adopt(entries: Records, parent: int, child: int) -> None:
    # An unsigned index saves Numba's test for counting from the end.
    above = entries[np.uint64(parent)]
    entries[np.uint64(child)]["next"], above["child"] = above["child"], child


@helper
def _position_after(entries: Records, pool: Records, shelf: Row, violation: float) -> int:
    """Where the layer's steps of larger violation begin."""
    low, count = shelf["start"], shelf["end"] - shelf["start"]
    while count:
        half = count // 2
        passed = entries[np.uint32(pool[np.uint64(low + half)])]["violation"] <= violation
        low += passed * (count - half)
        count = half
    return int(low)


@helper
def _shift(pool: Records, start: int, end: int, offset: int) -> None:
    source, target = pool[start:end], pool[start + offset : end + offset]
    if offset < 0:
        for index in range(len(source)):
            target[index] = source[index]
    elif offset > 0:
        for index in range(len(source)):
            backward = np.uint64(len(source) - 1 - index)
            target[backward] = source[backward]


@helper
def _splice(pool: Records, shelves: Records, layer: int, start: int, end: int, box: int) -> None:
    """Replace the layer's steps from `start` to `end` by `box`, or by nothing if it is NONE."""
    shelf, free = shelves[layer], shelves[len(shelves) - 1]
    shift = (box != NONE) - (end - start)
    if shelf["end"] + shift > shelf["limit"]:
        length, offset = shelf["end"] - shelf["start"], free["start"] - shelf["start"]
        _shift(pool, shelf["start"], shelf["end"], offset)
        start, end = start + offset, end + offset
        shelf["start"], shelf["end"] = free["start"], free["start"] + length
        shelf["limit"] = free["start"] = free["start"] + max(2 * length, 2)
    _shift(pool, end, shelf["end"], shift)
    shelf["end"] += shift
    if box != NONE:
        pool[start] = box
    shelf["first"] = pool[shelf["start"]] if shelf["end"] > shelf["start"] else NONE


@helper
def _file(entries: Records, pool: Records, shelves: Records, layer: int, box: int) -> None:
    """Hang a box under a step that covers it, or make it a step over those that it covers."""
    shelf, value, violation = shelves[layer], entries[box]["value"], entries[box]["violation"]
    start = end = _position_after(entries, pool, shelf, violation)
    if start > shelf["start"]:
        before = wide(pool[start - 1])
        if entries[before]["value"] <= value:
            _adopt(entries, before, box)
            return
        if entries[before]["violation"] == violation:
            start = end = start - 1
    while end < shelf["end"] and entries[pool[end]]["value"] >= value:
        _adopt(entries, box, wide(pool[end]))
        end += 1
    _splice(pool, shelves, layer, start, end, box)


@helper
def _merge(entries: Records, one: int, other: int) -> int:
    """Make one staircase of two, each linked by `next`; a step that is covered becomes a child."""
    a, b = entries[np.uint64(one)], entries[np.uint64(other)]
    if (a["next"] == NONE) & (b["next"] == NONE) & (a["violation"] == b["violation"]):
        # Two single boxes, the usual case, with no branch on their values to mispredict.
        swap = (one ^ other) * (b["value"] < a["value"])
        _adopt(entries, one ^ swap, other ^ swap)
        return int(one ^ swap)
    head = last = wide(NONE)
    while one != NONE or other != NONE:
        if one == NONE or (other != NONE and _precedes(entries, other, one)):
            one, other = other, one
        step, one = one, wide(entries[one]["next"])
        if last != NONE and entries[step]["value"] >= entries[last]["value"]:
            _adopt(entries, last, step)
            continue
        if last == NONE:
            head = step
        else:
            entries[last]["next"] = step
        last = step
        if other == NONE:
            return head
    if last != NONE:
        entries[last]["next"] = NONE
    return head


@helper
def _precedes(entries: Records, one: int, other: int) -> bool:
    if entries[one]["violation"] != entries[other]["violation"]:
        return bool(entries[one]["violation"] < entries[other]["violation"])
    return bool(entries[one]["value"] < entries[other]["value"])


@helper
def _gather(entries: Records, lists: Integers, box: int) -> None:
    """Add a box to `lists`, a binary counter whose k-th staircase is merged from 2**k boxes."""
    entries[box]["next"] = NONE
    rank = 0
    while lists[rank] != NONE:
        box = _merge(entries, lists[rank], box)
        lists[rank] = NONE
        rank += 1
    lists[rank] = box


@helper
def _pour(
    entries: Records, pool: Records, shelves: Records, layer: int, lists: Integers, count: int
) -> None:
    """File the `count` gathered boxes in a layer, and leave `lists` empty."""
    merged = wide(NONE)
    rank = 0
    while count >> rank:
        if lists[rank] != NONE:
            merged = lists[rank] if merged == NONE else _merge(entries, lists[rank], merged)
            lists[rank] = NONE
        rank += 1
    while merged != NONE:
        box, merged = merged, wide(entries[merged]["next"])
        _file(entries, pool, shelves, layer, box)


@kernel
def _insert(
    entries: Records,
    pool: Records,
    shelves: Records,
    new: Integers,
    boxes: Records,
    lists: Integers,
) -> None:
    count = wide(0)
    for index in range(len(new)):
        box = new[index]
        layer = wide(boxes[box]["layer"])
        if layer >= len(shelves) - 1:
            continue
        entries[box]["child"] = NONE
        _gather(entries, lists, box)
        count += 1
        if index + 1 == len(new) or boxes[new[index + 1]]["layer"] != layer:
            _pour(entries, pool, shelves, layer, lists, count)
            count = wide(0)


@helper
def _ties(entries: Records, box: int, step: int, floor: float) -> bool:
    """Whether a box that `step` covers has the same violation and the same floored value."""
    one, other = entries[np.uint64(box)], entries[np.uint64(step)]
    return bool(
        (one["violation"] == other["violation"]) & (one["value"] <= max(other["value"], floor))
    )


@helper
def _warm_up(
    entries: Records, steps: Integers, boxes: Records, floor: float, queue: Integers
) -> None:
    """Load what `_take` will read into the cache, walking all lists abreast so waits overlap.

    This changes nothing but the time. `queue` holds pairs of a box and the step above it.
    """
    room, end = min(len(queue), _WARM_ROOM) - 4, 0
    for step in steps[: room // 2]:
        queue[end], queue[end + 1] = entries[step]["child"], step
        prefetch(entries, queue[end])
        prefetch(boxes, step)
        end += 2 * (queue[end] != NONE)
    position = 0
    while position < end < room:
        box, step = queue[position], queue[position + 1]
        position += 2
        queue[end], queue[end + 1] = entries[np.uint64(box)]["next"], step
        prefetch(entries, queue[end])
        end += 2 * (queue[end] != NONE)
        if _ties(entries, box, step, floor):
            queue[end], queue[end + 1] = entries[box]["child"], step
            prefetch(entries, queue[end])
            prefetch(boxes, box)
            end += 2 * (queue[end] != NONE)


@kernel
def _take(
    entries: Records, pool: Records, shelves: Records, steps: Integers, boxes: Records,
    floor: float, taken: Integers, lists: Integers,
) -> int:  # fmt: skip
    _warm_up(entries, steps, boxes, floor, taken)
    n_taken = 0
    n_orphans = wide(0)
    for index in range(len(steps)):
        step = steps[index]
        layer = wide(boxes[step]["layer"])
        end = _position_after(entries, pool, shelves[layer], entries[step]["violation"])
        _splice(pool, shelves, layer, end - 1, end, wide(NONE))

        # Whatever covers a tie of a step is a tie too, so the ties hang together below the step.
        visited = n_taken
        taken[n_taken] = step
        n_taken += 1
        while visited < n_taken:
            child = wide(entries[taken[visited]]["child"])
            visited += 1
            while child != NONE:
                sibling = wide(entries[child]["next"])
                if _ties(entries, child, step, floor):
                    taken[n_taken] = child
                    n_taken += 1
                else:
                    _gather(entries, lists, child)
                    n_orphans += 1
                child = sibling

        if index + 1 == len(steps) or boxes[steps[index + 1]]["layer"] != layer:
            _pour(entries, pool, shelves, layer, lists, n_orphans)
            n_orphans = wide(0)
    return n_taken
