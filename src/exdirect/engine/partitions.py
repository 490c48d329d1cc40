"""The two partitions: a trial at each box's centre, or at both ends of a diagonal."""

from abc import ABC, abstractmethod

import numpy as np

from exdirect.engine.lattice import SIDE
from exdirect.engine.trials import Trials
from exdirect.support.arrays import Floats, Integers, Records, with_room
from exdirect.support.jit import helper, kernel, prefetch, wide

BOX = np.dtype([("a", np.int32), ("b", np.int32), ("layer", np.int32)])
"""A box is its layer and the rows of its two trials, which for a centre are the same."""

_AT_ONCE = 2048
"""Boxes cut in one call, so that the room kept for their trials stays small and in the cache."""
_AHEAD = 8
"""Memory is asked for this many boxes before it is needed: a large run waits on little else."""


class Partition(ABC):
    """Boxes that tile the cube. It starts as one box, whose trials it proposes."""

    def __init__(self, trials: Trials) -> None:
        self.trials = trials
        self.lattice = trials.lattice
        self.boxes: Records = np.zeros(256, dtype=BOX)
        self.count = 1

    def cut(self, chosen: Integers) -> Integers:
        """Cut each chosen box in three, propose the trials that are new, and return the children.

        They come as three in a row for each box, led by the middle one, which keeps its number.
        """
        if self.count + 2 * len(chosen) > len(self.boxes):
            self.boxes = with_room(self.boxes, self.count + 2 * len(chosen))
        children = np.empty(3 * len(chosen), dtype=np.int64)
        for start in range(0, len(chosen), _AT_ONCE):
            some = chosen[start : start + _AT_ONCE]
            self.trials.reserve(2 * len(some))
            self.trials.proposed = self._cut(some, children[3 * start :])
            self.count += 2 * len(some)
        return children

    def corners(self) -> tuple[Floats, Floats]:
        """The lower and upper corner of every box, in the user's coordinates."""
        lower, upper = self._corner_nodes(self.boxes[: self.count])
        return self.lattice.points(lower), self.lattice.points(upper)

    @abstractmethod
    def _cut(self, chosen: Integers, children: Integers) -> int:
        """Fill in `children` and the new nodes; return how many trials are now proposed."""

    @abstractmethod
    def _corner_nodes(self, boxes: Records) -> tuple[Integers, Integers]: ...


class CentrePartition(Partition):
    """ExDIR's partition. A cut costs two trials."""

    def __init__(self, trials: Trials) -> None:
        super().__init__(trials)
        self.boxes["a"][0] = self.boxes["b"][0] = trials.proposed
        trials.propose(np.full((1, self.lattice.dimension), SIDE // 2))

    def _cut(self, chosen: Integers, children: Integers) -> int:
        trials, lattice = self.trials, self.lattice
        return _cut_centres(
            chosen, children, self.boxes, self.count,
            trials.nodes, trials.proposed, lattice.axis, lattice.third,
        )  # fmt: skip

    def _corner_nodes(self, boxes: Records) -> tuple[Integers, Integers]:
        centres = self.trials.nodes[boxes["a"]]
        half_edges = (SIDE // 2 // 3 ** self.lattice.cuts())[boxes["layer"]]
        return centres - half_edges, centres + half_edges


class DiagonalPartition(Partition):
    """ExDIR-diag's partition. Neighbours share vertices, so a cut costs at most two trials."""

    def __init__(self, trials: Trials) -> None:
        super().__init__(trials)
        far_corner = np.where(self.lattice.upper > self.lattice.lower, SIDE, 0)
        trials.propose(np.unique([0 * far_corner, far_corner], axis=0))
        self.boxes["b"][0] = trials.proposed - 1
        # The two corners stay out of the table: no cut gives them again.
        self._table = np.zeros(1024, dtype=np.int64)

    def _cut(self, chosen: Integers, children: Integers) -> int:
        trials, lattice = self.trials, self.lattice
        most_vertices = trials.proposed + 2 * len(chosen)
        if 2 * most_vertices > len(self._table):
            larger = np.zeros(2 << most_vertices.bit_length(), dtype=np.int64)
            _rehash(self._table, larger)
            self._table = larger
        return _cut_diagonals(
            chosen, children, self.boxes, self.count,
            trials.nodes, trials.proposed, lattice.axis, lattice.third, self._table,
        )  # fmt: skip

    def _corner_nodes(self, boxes: Records) -> tuple[Integers, Integers]:
        a, b = self.trials.nodes[boxes["a"]], self.trials.nodes[boxes["b"]]
        return np.minimum(a, b), np.maximum(a, b)


@helper
def _set_box(boxes: Records, box: int, a: int, b: int, layer: int) -> int:
    boxes[box]["a"], boxes[box]["b"], boxes[box]["layer"] = a, b, layer
    return box


@helper
def _copy_moved(nodes: Integers, source: int, target: int, axis: int, shift: int) -> None:
    for column in range(nodes.shape[1]):
        nodes[target, column] = nodes[source, column]
    nodes[target, axis] += shift


@helper
def _look_ahead(chosen: Integers, index: int, boxes: Records, nodes: Integers) -> None:
    last = len(chosen) - 1
    prefetch(boxes, chosen[min(index + 3 * _AHEAD, last)])
    coming = boxes[chosen[min(index + 2 * _AHEAD, last)]]
    prefetch(nodes, coming["a"])
    prefetch(nodes, coming["b"])


@kernel
def _cut_centres(
    chosen: Integers, children: Integers, boxes: Records, n_boxes: int,
    nodes: Integers, n_trials: int, axis: Integers, third: Integers,
) -> int:  # fmt: skip
    for index in range(len(chosen)):
        _look_ahead(chosen, index, boxes, nodes)
        box = chosen[index]
        centre, layer = wide(boxes[box]["a"]), wide(boxes[box]["layer"])
        children[3 * index] = _set_box(boxes, box, centre, centre, layer + 1)
        for side in range(2):
            _copy_moved(nodes, centre, n_trials, axis[layer], (2 * side - 1) * third[layer])
            children[3 * index + 1 + side] = _set_box(boxes, n_boxes, n_trials, n_trials, layer + 1)
            n_trials += 1
            n_boxes += 1
    return n_trials


@kernel
def _cut_diagonals(
    chosen: Integers, children: Integers, boxes: Records, n_boxes: int,
    nodes: Integers, n_trials: int, axis: Integers, third: Integers, table: Integers,
) -> int:  # fmt: skip
    # The candidates u and v of every cut go to the free rows first; the new ones then close ranks.
    first = n_trials
    for index in range(len(chosen)):
        _look_ahead(chosen, index, boxes, nodes)
        parent = boxes[chosen[index]]
        a, b, along = wide(parent["a"]), wide(parent["b"]), axis[parent["layer"]]
        shift = 2 * third[parent["layer"]] * (1 if nodes[a, along] < nodes[b, along] else -1)
        _copy_moved(nodes, a, first + 2 * index, along, shift)
        _copy_moved(nodes, b, first + 2 * index + 1, along, -shift)
        children[3 * index + 1] = _hash(nodes, first + 2 * index)
        children[3 * index + 2] = _hash(nodes, first + 2 * index + 1)

    last = len(chosen) - 1
    for index in range(len(chosen)):
        for side in range(1, 3):
            prefetch(table, children[3 * min(index + 2 * _AHEAD, last) + side] & (len(table) - 1))
            slot = children[3 * min(index + _AHEAD, last) + side] & (len(table) - 1)
            prefetch(nodes, table[slot] & _ROW_BITS)
        box = chosen[index]
        a, b = wide(boxes[box]["a"]), wide(boxes[box]["b"])
        layer = wide(boxes[box]["layer"])
        u = _find_or_add(table, nodes, first + 2 * index, children[3 * index + 1], n_trials)
        n_trials += u == n_trials
        v = _find_or_add(table, nodes, first + 2 * index + 1, children[3 * index + 2], n_trials)
        n_trials += v == n_trials
        children[3 * index] = _set_box(boxes, box, v, u, layer + 1)
        children[3 * index + 1] = _set_box(boxes, n_boxes, a, v, layer + 1)
        children[3 * index + 2] = _set_box(boxes, n_boxes + 1, u, b, layer + 1)
        n_boxes += 2
    return n_trials


# The vertex table uses open addressing. An entry holds a node's 31-bit hash above its 32-bit row;
# 0 is an empty slot.
_ROW_BITS = 2**32 - 1
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@helper
def _hash(nodes: Integers, row: int) -> int:
    mixed = np.uint64(0)
    for column in range(nodes.shape[1]):
        mixed = (mixed ^ (mixed >> np.uint64(32)) ^ np.uint64(nodes[row, column])) * _GOLDEN
    return wide(mixed >> np.uint64(33))


@helper
def _find_or_add(table: Integers, nodes: Integers, candidate: int, tag: int, free: int) -> int:
    """The row that holds the same node as `candidate`; if there is none, it is copied to `free`."""
    slot = tag & (len(table) - 1)
    while table[slot]:
        if table[slot] >> 32 == tag:
            known = table[slot] & _ROW_BITS
            same = True
            for column in range(nodes.shape[1]):
                same &= nodes[known, column] == nodes[candidate, column]
            if same:
                return int(known)
        slot = (slot + 1) & (len(table) - 1)
    table[slot] = tag << 32 | free
    _copy_moved(nodes, candidate, free, 0, 0)
    return free


@kernel
def _rehash(table: Integers, larger: Integers) -> None:
    for entry in table:
        if entry:
            slot = (entry >> 32) & (len(larger) - 1)
            while larger[slot]:
                slot = (slot + 1) & (len(larger) - 1)
            larger[slot] = entry
