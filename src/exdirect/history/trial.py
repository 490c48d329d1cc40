"""A finished trial, and how many constraint values the trials of a run have."""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from exdirect.inputs.extras import Extras
from exdirect.support.arrays import Floats, Mask


class Trial(NamedTuple):
    """A finished trial, in the user's units.

    Attributes:
        turn: In an asynchronous run, its number, and how many trials had begun when it finished.
    """

    x: Floats
    objective: float
    constraints: Floats
    extras: Extras = {}  # noqa: RUF012  (never changed)
    turn: tuple[int, int] | None = None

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

    def as_batch(self) -> tuple[Floats, Floats]:
        """The values as (1,) and (1, m) arrays."""
        return np.array([self.objective]), np.ascontiguousarray(self.constraints[None])


def distinct(trials: Iterable[Trial], noisy: bool) -> dict[Hashable, Trial]:
    """The trials under keys that are equal if two sources hold the same trial.

    Without noise, a point has one trial, the best. With it, every draw is a trial of its own.
    """
    found: dict[Hashable, Trial] = {}
    draws: Counter[Hashable] = Counter()
    for trial in trials:
        key: Hashable = trial.x.tobytes()
        if noisy:
            draws[draw := (key, f"{trial.objective:.9g}")] += 1
            key = draw, draws[draw]
        if key not in found or trial.rank < found[key].rank:
            found[key] = trial
    return found


def succeeded(objective: Floats, constraints: Floats) -> Mask:
    """Which trials did not fail, from (k,) and (k, m) arrays."""
    return np.asarray(np.isfinite(objective) & np.isfinite(constraints).all(axis=1))


def constraint_table(trials: Sequence[Trial], leading: int = 0) -> Floats:
    """The (k, m) constraint values. Where a failed trial gave another number, they are NaN.

    The first `leading` values of every trial are right, however many follow.
    """
    widths = (len(trial.constraints) for trial in trials if not trial.failed)
    width = next(widths, max((len(trial.constraints) for trial in trials), default=0))
    table = np.full((len(trials), width), math.nan)
    for row, values in zip(table, (trial.constraints for trial in trials), strict=True):
        kept = width if len(values) == width else min(leading, len(values), width)
        row[:kept] = values[:kept]
    return table


class ConstraintCount:
    """Checks that every trial that succeeds gives as many constraint values."""

    def __init__(self) -> None:
        self._count: int | None = None
        self._source = ""

    def check(self, objective: Floats, constraints: Floats, source: str = "") -> None:
        """For (k,) and (k, m) arrays. `source` names earlier trials in a message."""
        count = constraints.shape[1]
        if count == self._count or not succeeded(objective, constraints).any():
            return
        if self._count is not None:
            origin = f", as in {self._source}," if self._source else ""
            raise ValueError(
                f"the number of constraint values changed from {self._count}{origin} to {count}"
            )
        self._count, self._source = count, source

    def check_all(self, trials: Sequence[Trial], source: str = "") -> None:
        """The same for single trials."""
        for trial in trials:
            if len(trial.constraints) != self._count:
                self.check(*trial.as_batch(), source)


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
