"""Boxes ranked by their characteristics F and G, ready for selection."""

import math
from collections.abc import Callable

import numpy as np

from exdirect.engine.partitions import Partition
from exdirect.engine.selection import Selection
from exdirect.engine.staircases import Staircases
from exdirect.support.arrays import Floats, Integers, Records
from exdirect.support.jit import kernel, prefetch


class Ranking:
    """Rates a partition's boxes, files them in staircases, and hands out those to cut.

    A box whose trials all failed has no value of its own. It takes its parent's, or the record
    if that is larger, raised by `scale` for each unit of its half-diagonal. So the edge of a
    failing region is searched about as keenly as the valid side next to it, and its depths less.

    With `cross`, a box whose diagonal crosses a constraint is rated by ExDIR-cross's rule. The
    trials must then keep their constraints.
    """

    def __init__(
        self, partition: Partition, *, zero_slope: bool = False, cross: bool = False
    ) -> None:
        self._partition, self._cross = partition, cross
        self._half_diagonal = np.append(partition.lattice.half_diagonal, 0.0)
        self.staircases = Staircases(partition.lattice.n_layers)
        self.selection = Selection(
            self.staircases, partition.lattice.half_diagonal, zero_slope=zero_slope
        )

    def add(
        self, children: Integers, values: Floats, feasible: bool, record: float, scale: float,
        family_size: int = 3,
    ) -> None:  # fmt: skip
        """File the children of a cut.

        Args:
            children: As `Partition.cut` returned them.
            values: Each trial's objective and violation.
            feasible: False in the feasibility phase, where the violation is what is minimised.
            record: f*.
            scale: A typical difference of values.
            family_size: 1 for any of the children, in any order, after `hand_down`.
        """
        self.staircases.reserve(self._partition.count)
        self._file(children, family_size, values, feasible, record, scale)

    def hand_down(self, families: Integers) -> None:
        """Give the children of cuts, a row of three each, their parents' F and G."""
        self.staircases.reserve(self._partition.count)
        self.staircases.entries[families[:, 1:]] = self.staircases.entries[families[:, :1]]

    def rebuild(self, values: Floats, feasible: bool, record: float, scale: float) -> None:
        """File every box anew, in a new phase. Failed boxes start from `record + scale`."""
        self.staircases.reserve(self._partition.count)
        entries = self.staircases.entries[: self._partition.count]
        entries["value"], entries["violation"] = record + scale, 0.0
        self._refile(values, feasible, record, scale)

    def rescale(self, values: Floats, convert: Callable[[Floats], Floats]) -> None:
        """File every box anew, after a change of units that `convert` applies to old values."""
        entries = self.staircases.entries[: self._partition.count]
        entries["value"] = convert(entries["value"])
        self._refile(values, True, -math.inf, 0.0)

    def _refile(self, values: Floats, feasible: bool, record: float, scale: float) -> None:
        self.staircases.clear()
        boxes = self._partition.boxes[: self._partition.count]
        every = np.argsort(boxes["layer"], kind="stable")
        told = boxes["a"][every] < self._partition.trials.told
        self._file(every[told], 1, values, feasible, record, scale)

    def _file(
        self, new: Integers, family_size: int, values: Floats, feasible: bool,
        record: float, scale: float,
    ) -> None:  # fmt: skip
        boxes, entries = self._partition.boxes, self.staircases.entries
        _rate(
            new, family_size, boxes, values, feasible, record, scale, self._half_diagonal, entries
        )
        if self._cross and feasible:
            _rate_crossings(new, boxes, values, self._partition.trials.constraints, entries)
        self.staircases.insert(new, boxes)


@kernel
def _rate(
    new: Integers, family_size: int, boxes: Records, values: Floats, feasible: bool,
    record: float, scale: float, half_diagonal: Floats, entries: Records,
) -> None:  # fmt: skip
    """Set F and G, (20). The first box of each family still holds the parent's."""
    for family in range(0, len(new), family_size):
        coming = new[min(family + 8 * family_size, len(new) - 1)]
        prefetch(entries, coming)
        prefetch(boxes, new[min(family + 16 * family_size, len(new) - 1)])
        for index in range(family + 4 * family_size, min(family + 5 * family_size, len(new))):
            prefetch(values, boxes[new[index]]["a"])
            prefetch(values, boxes[new[index]]["b"])
        parent = entries[new[family]]
        inherited, inherited_violation = max(parent["value"], record), parent["violation"]
        for index in range(family, family + family_size):
            box = boxes[new[index]]
            value = violation = math.inf
            for end in (box["a"], box["b"]):
                if math.isfinite(values[end, 0]) and not math.isnan(values[end, 1]):
                    value = min(value, values[end, 0] if feasible else values[end, 1])
                    violation = min(violation, max(values[end, 1], 0.0) if feasible else 0.0)
            if value == math.inf:
                value = min(inherited + scale * half_diagonal[box["layer"]], _LARGEST)
                violation = inherited_violation
            entries[new[index]]["value"] = value
            entries[new[index]]["violation"] = violation


@kernel
def _rate_crossings(
    new: Integers, boxes: Records, values: Floats, constraints: Floats, entries: Records
) -> None:
    """Where only the infeasible end gave F, interpolate F at the edge of the feasible part."""
    for box in new:
        inside, outside = boxes[box]["a"], boxes[box]["b"]
        if values[inside, 1] > 0:
            inside, outside = outside, inside
        high, low = values[inside, 0], values[outside, 0]
        if values[inside, 1] <= 0 < values[outside, 1] and -math.inf < low < high < math.inf:
            share = 1.0
            for column in range(constraints.shape[1]):
                slack, excess = -constraints[inside, column], constraints[outside, column]
                if excess > 0:
                    share = min(share, slack / (slack + excess))
            # Halves, since the difference of two floats may overflow.
            entries[box]["value"] = 2 * (high / 2 + share * (low / 2 - high / 2))


_LARGEST = float(np.finfo(float).max)
