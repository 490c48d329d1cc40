"""The constraints with `keep_feasible`, which are checked before a point becomes a trial."""

import math
from collections.abc import Sequence

import numpy as np

from exdirect.history.trial import Trial
from exdirect.history.trial_log import describe
from exdirect.inputs.functions import Constraint, read_constraints
from exdirect.support.arrays import Floats


class KeepFeasible:
    """Evaluates the cheap constraints. Their values lead a trial's constraint values.

    Attributes:
        others: Whether a trial gives further constraint values, or None if that is not known.
        limits: Those of all constraints, as a trial log's header has them.
        admitted: The bytes of points that pass in any case, since a log has their trials.
    """

    def __init__(
        self,
        constraints: Sequence[Constraint],
        *,
        vectorized: bool = False,
        others: bool | None = None,
        limits: Sequence[object] = (),
    ) -> None:
        self.limits = [describe(each) for each in limits]
        self._constraints, self._vectorized, self.others = constraints, vectorized, others
        self.admitted: set[bytes] = set()

    @classmethod
    def of(cls, given: object, dimension: int) -> "KeepFeasible":
        """From `Optimizer`'s argument `constraints`."""
        if isinstance(given, KeepFeasible):
            return given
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

    def had_other_limits(self, earlier: object) -> bool:
        """Whether a run with the `earlier` limits gave constraint values that no longer hold.

        A plain function has none to compare, and may be the same constraint in another form.
        """
        if not self.others:
            return False  # Every value is found anew.
        now, then = (
            [c for c in each if isinstance(c, list) and c[:1] != [None]]
            for each in (self.limits, earlier if isinstance(earlier, list) else [])
        )
        return any(c not in then for c in now) and any(c not in now for c in then)

    def lead(self, outcomes: Sequence[Trial]) -> list[Trial]:
        """Trials of an earlier run, with the cheap constraints' values first.

        That run may have had these values at any place among the others, or not at all.
        """
        if not self._constraints:
            return list(outcomes)
        cheap = [self.check(outcome.x)[0] for outcome in outcomes]
        others = [_without(o.constraints, own) for o, own in zip(outcomes, cheap, strict=True)]
        had_them = all(
            len(rest) == len(outcome.constraints) - len(own)
            for outcome, own, rest in zip(outcomes, cheap, others, strict=True)
            if not outcome.failed
        )
        return [
            Trial(x, objective, np.concatenate([own, rest if had_them else values]))
            for (x, objective, values), own, rest in zip(outcomes, cheap, others, strict=True)
        ]


def _without(values: Floats, taken: Floats) -> Floats:
    """`values` less one match of each of `taken`. A spreadsheet may have rounded them."""
    rest = values.tolist()
    for value in taken.tolist():
        nearest = min(rest, key=lambda v: math.inf if math.isnan(v) else abs(v - value), default=0)
        if rest and math.isclose(nearest, value, rel_tol=1e-6, abs_tol=1e-6):
            rest.remove(nearest)
    return np.array(rest)
