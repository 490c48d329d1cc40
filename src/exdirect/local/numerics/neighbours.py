"""Nearest neighbours among points of the unit cube that keep coming.

SciPy's k-d tree cannot grow. Rebuilding it, and scanning the points that it lacks, takes as long
as all the rest of a long run.
"""

import math

import numpy as np

from exdirect.support.arrays import Floats, Integers, with_room
from exdirect.support.jit import helper, kernel

_MOST_NODES = 1000
"""A search looks at so many nodes, and ten for each neighbour wanted, and then keeps what it has.
From about 8 variables up, an exact search would visit most of the tree, and slow down with it."""


class Neighbours:
    """A k-d tree whose node i is the point in row i. Row 0 is the root, so child 0 means none.

    Cells are halved along each axis in turn, so the tree needs no balancing. Each node keeps the
    least box that holds it and all below it.
    """

    def __init__(self, dimension: int) -> None:
        self._children: Integers = np.zeros((256, 2), dtype=np.int64)
        self._boxes: Floats = np.zeros((256, 2, dimension))
        self._size = self._depth = 0

    def nearest(self, points: Floats, row: int, count: int) -> Integers:
        """Up to `count` other rows, nearest first; of ties, the latest.

        `points` must begin with the points of the previous call.
        """
        if (size := len(points)) > self._size:
            self._children = with_room(self._children, size)
            self._boxes = with_room(self._boxes, size)
            depth = _insert(points, self._children, self._boxes, self._size)
            self._size, self._depth = size, max(self._depth, depth)
        return _search(points, self._children, self._boxes, self._depth, row, count)


@kernel
def _insert(points: Floats, children: Integers, boxes: Floats, first: int) -> int:
    """Add the rows from `first` on, and return the greatest depth among them."""
    dimension, deepest = points.shape[1], 0
    middle = np.empty(dimension)
    for row in range(first, len(points)):
        for axis in range(dimension):
            middle[axis] = 0.5
            boxes[row, 0, axis] = boxes[row, 1, axis] = points[row, axis]
        node, depth, cut, shift = 0, 0, 0, 0.25
        while node != row:
            for axis in range(dimension):
                boxes[node, 0, axis] = min(boxes[node, 0, axis], points[row, axis])
                boxes[node, 1, axis] = max(boxes[node, 1, axis], points[row, axis])
            side = 1 if points[row, cut] >= middle[cut] else 0
            middle[cut] += shift if side else -shift
            if not children[node, side]:
                children[node, side] = row
            node, depth, cut = children[node, side], depth + 1, cut + 1
            if cut == dimension:
                cut, shift = 0, shift / 2
        deepest = max(deepest, depth)
    return deepest


@kernel
def _search(
    points: Floats, children: Integers, boxes: Floats, depth: int, centre: int, count: int
) -> Integers:
    """Depth first, the nearer child first. Distances and gaps are squared."""
    rows, distances = np.zeros(count + 1, np.int64), np.zeros(count + 1)
    waiting, gaps = np.zeros(depth + 2, np.int64), np.zeros(depth + 2)
    found, top, reach = 0, 1, math.inf
    left = _MOST_NODES + 10 * count
    while top and left:
        top -= 1
        row, base = waiting[top], top
        if gaps[top] > reach:
            continue
        distance, left = 0.0, left - 1
        for axis in range(points.shape[1]):
            distance += (points[row, axis] - points[centre, axis]) ** 2
        if row != centre and distance <= reach:
            slot = found
            while slot and (
                distance < distances[slot - 1]
                or (distance == distances[slot - 1] and row > rows[slot - 1])
            ):
                rows[slot], distances[slot] = rows[slot - 1], distances[slot - 1]
                slot -= 1
            rows[slot], distances[slot] = row, distance
            found = min(found + 1, count)
            if found == count:
                reach = distances[count - 1]
        for side in range(2):
            child = children[row, side]
            if child:
                waiting[top], gaps[top] = child, _gap(boxes, child, points, centre)
                top += 1
        if top == base + 2 and gaps[base] < gaps[base + 1]:
            waiting[base], waiting[base + 1] = waiting[base + 1], waiting[base]
            gaps[base], gaps[base + 1] = gaps[base + 1], gaps[base]
    return rows[:found]


@helper
def _gap(boxes: Floats, node: int, points: Floats, centre: int) -> float:
    total = 0.0
    for axis in range(points.shape[1]):
        x = points[centre, axis]
        total += max(boxes[node, 0, axis] - x, x - boxes[node, 1, axis], 0.0) ** 2
    return total
