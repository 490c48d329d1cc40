"""The trial store: every point proposed, every value told, and the record."""

import enum
import math

import numpy as np

from exdirect.engine.lattice import Lattice
from exdirect.support.arrays import Floats, Integers, with_room
from exdirect.support.jit import kernel


class Phase(enum.Enum):
    """What the trials have found so far, and so what is being minimised."""

    NOTHING_VALID = enum.auto()
    NOTHING_FEASIBLE = enum.auto()
    FEASIBLE = enum.auto()


class Trials:
    """Flat arrays with a row per trial. Rows from `told` to `proposed` await their values.

    Attributes:
        nodes: The lattice coordinates.
        values: The objective (Q) and the largest constraint value (g), which is 0 with no
            constraints and NaN if one is not finite. A trial with a value that is not finite
            has failed.
        constraints: Each constraint's value, kept only while `keep_constraints` is set. Up to the
            first trial that succeeds, the number of columns may change; new ones start as NaN.
        best: The row of the record, or -1. Of equal records it is the latest.
        record: The least feasible objective, or with nothing feasible the least violation (f*).
    """

    def __init__(self, lattice: Lattice, *, keep_constraints: bool = False) -> None:
        self.lattice = lattice
        self.nodes: Integers = np.zeros((256, lattice.dimension), dtype=np.int64)
        self.values: Floats = np.zeros((256, 2))
        self.constraints: Floats = np.zeros((0, 0))
        self.keep_constraints = keep_constraints
        self.proposed = 0
        self.told = 0
        self.best = -1
        self.record = math.inf
        self.phase = Phase.NOTHING_VALID

    def reserve(self, count: int) -> None:
        """Make room for `count` more proposals."""
        if self.proposed + count > len(self.nodes):
            self.nodes = with_room(self.nodes, self.proposed + count)
            self.values = with_room(self.values, self.proposed + count)

    def propose(self, nodes: Integers) -> None:
        """Add trials that are to be made."""
        self.reserve(len(nodes))
        self.nodes[self.proposed : self.proposed + len(nodes)] = nodes
        self.proposed += len(nodes)

    def pending(self, most: int) -> Floats:
        """The first points that await their values, in the user's coordinates."""
        return self.lattice.points(self.nodes[self.told : min(self.proposed, self.told + most)])

    def tell(self, objective: Floats, constraints: Floats) -> None:
        """Store the values of the first pending trials, from C-ordered (k,) and (k, m) arrays."""
        first, told = self.told, self.told + len(objective)
        if self.keep_constraints:
            if constraints.shape[1] != self.constraints.shape[1]:
                old = self.constraints[:first, : constraints.shape[1]]
                self.constraints = np.full((first, constraints.shape[1]), math.nan)
                self.constraints[: len(old), : old.shape[1]] = old
            self.constraints = with_room(self.constraints, told)
            self.constraints[first:told] = constraints
        best = _store(self.values, first, objective, constraints, self.best)
        if best != self.best:
            value, violation = self.values[best].tolist()
            self.phase = Phase.FEASIBLE if violation <= 0 else Phase.NOTHING_FEASIBLE
            self.best, self.record = best, value if violation <= 0 else violation
        self.told = told

    def valid_values(self) -> Floats:
        """The rows of `values` whose trials did not fail."""
        values = self.values[: self.told]
        return values[np.isfinite(values).all(axis=1)]


@kernel
def _store(values: Floats, first: int, objective: Floats, constraints: Floats, best: int) -> int:
    for row in range(len(objective)):
        violation = -math.inf if constraints.shape[1] else 0.0
        for column in range(constraints.shape[1]):
            if not math.isfinite(constraints[row, column]):
                violation = math.nan
                break
            violation = max(violation, constraints[row, column])
        values[first + row, 0] = objective[row]
        values[first + row, 1] = violation
        if not math.isfinite(objective[row]) or math.isnan(violation):
            continue
        if best < 0:
            is_record = True
        elif values[best, 1] > 0:
            is_record = violation <= values[best, 1]
        else:
            is_record = violation <= 0 and objective[row] <= values[best, 0]
        if is_record:
            best = first + row
    return best
