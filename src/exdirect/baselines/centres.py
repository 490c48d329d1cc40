"""Centre-sampled boxes that can be cut on any of their longest sides."""

import numpy as np
from numpy.typing import NDArray

from exdirect.engine.lattice import SIDE
from exdirect.engine.partitions import BOX
from exdirect.engine.trials import Trials
from exdirect.support.arrays import Integers, Records, with_room
from exdirect.support.jit import kernel

PAIR = np.dtype([("parent", np.int64), ("axis", np.int64), ("row", np.int64), ("step", np.float64)])
"""The trials `row` and `row` + 1, which lie `step` to either side of a box's centre."""


class CentreBoxes:
    """A box has the number of its centre's trial. Its layer, the count of its cuts, sets its size.

    Attributes:
        boxes: Each box's layer, in the form that the engine's staircases read.
        cuts: How often each box has been cut on each axis.
    """

    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        dimension = trials.lattice.dimension
        self.boxes: Records = np.zeros(256, dtype=BOX)
        self.cuts: NDArray[np.int8] = np.zeros((256, dimension), dtype=np.int8)
        self._uses: Integers = np.zeros(dimension, dtype=np.int64)
        trials.propose(np.full((1, dimension), SIDE // 2))

    def sample(self, chosen: Integers, *, all_sides: bool) -> Records:
        """Propose a pair of trials along each longest side, or along the one cut least so far."""
        trials, lattice = self._trials, self._trials.lattice
        pairs = np.empty(len(chosen) * (lattice.dimension if all_sides else 1), dtype=PAIR)
        trials.reserve(2 * len(pairs))
        count = _sample(
            chosen, all_sides, self.cuts, lattice.depth, self._uses,
            trials.nodes, trials.proposed, pairs,
        )  # fmt: skip
        trials.proposed += 2 * count
        return pairs[:count]

    def split(self, pairs: Records) -> Integers:
        """Make the cuts in the order given, and return the boxes that result.

        The pairs of one parent must be together.
        """
        self.boxes = with_room(self.boxes, self._trials.proposed)
        self.cuts = with_room(self.cuts, self._trials.proposed)
        children = np.empty(3 * len(pairs), dtype=np.int64)
        return children[: _split(pairs, self.boxes, self.cuts, children)]


@kernel
def _sample(
    chosen: Integers, all_sides: bool, cuts: NDArray[np.int8], depth: Integers, uses: Integers,
    nodes: Integers, row: int, pairs: Records,
) -> int:  # fmt: skip
    count = 0
    for box in chosen:
        best = _least_cut_side(cuts[box], depth, uses)
        third = SIDE // 3 ** (cuts[box, best] + 1)
        for axis in range(len(depth)):
            if axis == best or (all_sides and cuts[box, axis] == cuts[box, best] < depth[axis]):
                for column in range(len(depth)):
                    shift = third if column == axis else 0
                    nodes[row, column] = nodes[box, column] - shift
                    nodes[row + 1, column] = nodes[box, column] + shift
                pair = pairs[count]
                pair["parent"], pair["axis"], pair["row"] = box, axis, row
                pair["step"] = third / SIDE
                uses[axis] += 1
                row += 2
                count += 1
    return count


@kernel
def _least_cut_side(cuts: NDArray[np.int8], depth: Integers, uses: Integers) -> int:
    """Of the longest sides that can still be cut, the one whose axis has been used least."""
    best = -1
    for axis in range(len(depth)):
        if cuts[axis] < depth[axis] and (
            best < 0
            or cuts[axis] < cuts[best]
            or (cuts[axis] == cuts[best] and uses[axis] < uses[best])
        ):
            best = axis
    return best


@kernel
def _split(pairs: Records, boxes: Records, cuts: NDArray[np.int8], children: Integers) -> int:
    count = 0
    for index in range(len(pairs)):
        parent, row = pairs[index]["parent"], pairs[index]["row"]
        cuts[parent, pairs[index]["axis"]] += 1
        boxes[parent]["layer"] += 1
        for child in range(row, row + 2):
            for axis in range(cuts.shape[1]):
                cuts[child, axis] = cuts[parent, axis]
            boxes[child]["layer"] = boxes[parent]["layer"]
            children[count] = child
            count += 1
        if index + 1 == len(pairs) or pairs[index + 1]["parent"] != parent:
            children[count] = parent
            count += 1
    return count
