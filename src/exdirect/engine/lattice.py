"""Exact coordinates. Every trial is a node of one ternary lattice over the unit cube."""

import math

import numpy as np

from exdirect.support.arrays import Floats, Integers
from exdirect.support.jit import kernel

MAX_DEPTH = 32
SIDE = 2 * 3**MAX_DEPTH
"""The cube's edge in lattice units: even, so centres are nodes, and small enough for a float."""


class Lattice:
    """The lattice over the user's bounds, and the shape of each layer's boxes.

    Axes are cut in turn. An axis drops out of the turn, and out of the diagonal, once the ends and
    centres of its thirds would no longer be distinct floats; a fixed variable is out from the
    start. So does the axis of a discrete variable, once each of its values has the centre of a
    box. A box with no axis left is retired: its layer is `n_layers`.

    Attributes:
        levels: The number K of values of each discrete variable, and 0 for a continuous one.
            The unit coordinate u stands for the value number min(⌊uK⌋, K − 1).
        depth: How often each axis can be cut.
        axis: The axis on which each layer is cut.
        most_boxes: The number of boxes when all are retired.
        third: A third of that edge, in lattice units.
        half_diagonal: Half the diagonal of each layer's boxes in the unit cube (h).
    """

    def __init__(self, lower: Floats, upper: Floats, levels: Integers | None = None) -> None:
        self.lower = np.array(lower, dtype=float)
        self.upper = np.array(upper, dtype=float)
        self.dimension = len(self.lower)
        self.depth = np.array([_depth(*pair) for pair in zip(lower, upper, strict=True)])
        self.levels = np.zeros_like(self.depth) if levels is None else np.array(levels, np.int64)
        enough = (3 ** np.arange(MAX_DEPTH)[:, None] < self.levels).sum(axis=0)
        self.depth = np.where(self.levels > 0, np.minimum(self.depth, enough), self.depth)
        rounds, self.axis = np.nonzero(np.arange(MAX_DEPTH)[:, None] < self.depth)
        self.axis = np.ascontiguousarray(self.axis)
        self.n_layers = len(self.axis)
        self.most_boxes = 3**self.n_layers
        self.third = SIDE // 3 ** (rounds + 1)
        cuts = self.cuts()[:-1]
        # Counted in units of the longest edge, the sum of squares is an exact integer.
        ninths = np.where(cuts < self.depth, np.where(cuts == rounds[:, None], 9, 1), 0).sum(axis=1)
        self.half_diagonal = np.sqrt(ninths) * (self.third / SIDE) / 2

    def cuts(self) -> Integers:
        """How often each layer's boxes have been cut on each axis, the retired layer included."""
        cuts = np.zeros((self.n_layers + 1, self.dimension), dtype=np.int64)
        cuts[np.arange(1, self.n_layers + 1), self.axis] = 1
        return cuts.cumsum(axis=0)

    def nodes(self, points: Floats) -> Integers:
        """The nodes nearest to `points` of the unit cube."""
        return np.rint(points.clip(0, 1) * SIDE).astype(np.int64)

    def points(self, nodes: Integers) -> Floats:
        """The user's coordinates of `nodes`, never outside the bounds."""
        points = np.empty(nodes.shape)
        _place(nodes, self.lower, self.upper, points)
        return points


def _depth(lower: float, upper: float) -> int:
    width = upper - lower
    rounding = math.ulp(max(abs(lower), abs(upper))) + 3 * math.ulp(width)
    return sum(width / 3**depth / 2 > rounding for depth in range(1, MAX_DEPTH + 1))


@kernel
def _place(nodes: Integers, lower: Floats, upper: Floats, points: Floats) -> None:
    for row in range(len(nodes)):
        for axis in range(len(lower)):
            node = nodes[row, axis]
            x = lower[axis] + (upper[axis] - lower[axis]) * (node / SIDE)
            points[row, axis] = upper[axis] if node == SIDE or x > upper[axis] else x
