"""A finished trial, and how many constraint values the trials of a run have."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from exdirect.support.arrays import Floats, Mask


class Trial(NamedTuple):
    """A finished trial, in the user's units."""

    x: Floats
    objective: float
    constraints: Floats

    @property
    def violation(self) -> float:
        """The largest constraint value: 0 with no constraints, and NaN if one is not finite."""
        values = self.constraints.tolist()
        return max(values, default=0.0) if all(map(math.isfinite, values)) else math.nan

    @property
    def failed(self) -> bool:
        """Whether a value is NaN or infinite."""
        return not math.isfinite(self.objective) or math.isnan(self.violation)

    @property
    def rank(self) -> tuple[float, float]:
        """Less is better: feasible trials by objective, then the others by violation."""
        if self.failed:
            return math.inf, math.inf
        violation = self.violation
        return (0.0, self.objective) if violation <= 0 else (violation, 0.0)


def succeeded(objective: Floats, constraints: Floats) -> Mask:
    """Which trials did not fail, from (k,) and (k, m) arrays."""
    return np.asarray(np.isfinite(objective) & np.isfinite(constraints).all(axis=1))


def constraint_table(outcomes: Sequence[Trial], leading: int = 0) -> Floats:
    """The (k, m) constraint values. Where a failed trial gave another number, they are NaN.

    The first `leading` values of every trial are right, however many follow.
    """
    widths = (len(outcome.constraints) for outcome in outcomes if not outcome.failed)
    width = next(widths, max((len(outcome.constraints) for outcome in outcomes), default=0))
    table = np.full((len(outcomes), width), math.nan)
    for row, (_, _, values) in zip(table, outcomes, strict=True):
        kept = width if len(values) == width else min(leading, len(values), width)
        row[:kept] = values[:kept]
    return table


class ConstraintColumns:
    """Gives a search the same number of constraint values for every trial.

    A failed trial may give any number, such as a bare NaN. So the number is certain only from
    the first trial that succeeds. Until then it is the largest that came with a finite value.
    """

    def __init__(self) -> None:
        self.count = 0
        self._certain = False

    def fit(
        self, objective: Floats, constraints: Floats, leading: int = 0
    ) -> tuple[Floats, Floats]:
        """The values with `count` columns. The first `leading` are right in any case."""
        count = constraints.shape[1]
        if not self._certain:
            if succeeded(objective, constraints).any():
                self.count, self._certain = count, True
            elif count > self.count and (not self.count or np.isfinite(constraints).any()):
                self.count = count
        if count == self.count:
            return objective, constraints
        fitted = np.full((len(objective), self.count), math.nan)
        kept = min(leading, count, self.count)
        fitted[:, :kept] = constraints[:, :kept]
        # The trials failed, which must still show if the value that said so is gone.
        return np.where(succeeded(objective, fitted), math.nan, objective), fitted
