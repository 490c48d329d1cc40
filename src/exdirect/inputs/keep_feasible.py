"""The constraints with `keep_feasible`, which are checked before a point becomes a trial."""

from collections.abc import Sequence

import numpy as np

from exdirect.inputs.functions import Constraint, read_constraints
from exdirect.support.arrays import Floats


class KeepFeasible:
    """Evaluates the cheap constraints. Their values lead a trial's constraint values.

    Attributes:
        admitted: The bytes of points that pass in any case, since a log has their trials.
    """

    def __init__(self, constraints: Sequence[Constraint], *, vectorized: bool = False) -> None:
        self._constraints, self._vectorized = constraints, vectorized
        self.admitted: set[bytes] = set()

    @classmethod
    def of(cls, given: object, dimension: int) -> "KeepFeasible":
        """From `Optimizer`'s argument `constraints`."""
        paired, constraints = read_constraints(given, dimension)
        if paired or any(c.keep_feasible is None for c in constraints):
            raise ValueError(
                "an Optimizer takes only constraints with keep_feasible=True. "
                "Give the values of the others to tell()."
            )
        return cls(constraints)

    def __bool__(self) -> bool:
        return bool(self._constraints)

    def check(self, x: Floats) -> tuple[Floats, bool]:
        """The cheap constraints' values at a point, and whether it is allowed."""
        checked = [c.check(x[None] if self._vectorized else x) for c in self._constraints]
        values = np.concatenate([np.empty(0), *(excess.reshape(-1) for excess, _ in checked)])
        return values, all(met.all() for _, met in checked) or x.tobytes() in self.admitted

    def broken_at(self, x: Floats) -> str | None:
        """The name of a constraint that forbids the point."""
        point = x[None] if self._vectorized else x
        return next((c.name for c in self._constraints if not c.check(point)[1].all()), None)
