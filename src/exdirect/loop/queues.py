"""The queue of points that a search has the user evaluate, batch by batch."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from exdirect.engine.search import Search
from exdirect.history.trial import ConstraintColumns, Trial
from exdirect.support.arrays import Floats, Integers

AT_RESOLUTION = "Every box is down to floating-point resolution."


class History(NamedTuple):
    """The trials of a run in order, an entry or a row each, in the user's units."""

    iteration: Integers
    points: Floats
    objective: Floats
    violation: Floats
    constraints: Floats


class Best(NamedTuple):
    """The answer of a run so far. The fields are those of `Result`."""

    x: Floats
    fun: float
    maxcv: float
    standard_error: float | None = None

    def reaches(self, target: float) -> bool:
        """Whether the point is feasible, and at or below `target` by two standard errors."""
        margin = 0.0 if self.standard_error is None else 2 * self.standard_error
        return self.maxcv <= 0 and self.fun + margin <= target


class TrialQueue(Protocol):
    """A search as the user meets it. Values are told in the order that points are awaited.

    Attributes:
        count: The number of trials told.
        waiting: The number of the batch's points that await their values.
    """

    search: Search
    count: int
    waiting: int

    @property
    def iteration(self) -> int:
        """The iteration of the last trial."""

    def advance(self) -> str:
        """Start the next batch, which may be empty, or say why there is none."""

    def may_run_out(self) -> bool:
        """Whether the next `advance` may find no point to try."""

    def awaited(self, most: int) -> Floats:
        """The first points that await their values."""

    def complete(self, place: int, constraints: Floats) -> Floats:
        """All constraint values of the awaited point at `place`, from those that the user tells."""

    def tell(self, objective: Floats, constraints: Floats) -> None:
        """Store the values of the first awaited points, from (k,) and complete (k, m) arrays."""

    def keep(self, rows: Sequence[int]) -> None:
        """Withdraw all awaited points but these. This ends the search."""

    def best(self) -> Best | None:
        """The answer so far, or None if no trial has succeeded."""

    def history(self) -> History:
        """Copies of all trials so far."""

    def trials(self) -> list[Trial]:
        """The same, a trial at a time."""


class PlainQueue:
    """Every proposal is a trial, and the search's store is the only one.

    This keeps a trial at a few microseconds where nothing stands between search and user.
    """

    def __init__(self, search: Search) -> None:
        self.search, self._trials = search, search.trials
        self._batches = search.batches()
        next(self._batches)
        self.count, self.waiting = 0, self._trials.proposed
        self._columns = ConstraintColumns()
        self._starts = [0]  # the first trial of each iteration

    @property
    def iteration(self) -> int:
        last = len(self._starts) - 1
        while last and self._starts[last] >= self.count:
            last -= 1
        return last

    def advance(self) -> str:
        if next(self._batches, "ended") == "ended":
            return AT_RESOLUTION
        self._starts += [self.count] * (self.search.iteration + 1 - len(self._starts))
        self.waiting = self._trials.proposed - self.count
        return ""

    def may_run_out(self) -> bool:
        return self.search.partition.count >= self._trials.lattice.most_boxes

    def awaited(self, most: int) -> Floats:
        return self._trials.pending(min(most, self.waiting))

    def complete(self, place: int, constraints: Floats) -> Floats:
        return constraints

    def tell(self, objective: Floats, constraints: Floats) -> None:
        trials, columns = self._trials, self._columns
        if trials.best < 0 or constraints.shape[1] != columns.count:
            objective, constraints = columns.fit(objective, constraints)
            # A single constraint's values are the violations, which are stored anyway.
            trials.keep_constraints |= columns.count > 1
        trials.tell(objective, constraints)
        self.count, self.waiting = trials.told, self.waiting - len(objective)

    def keep(self, rows: Sequence[int]) -> None:
        self._trials.keep_pending(list(rows))
        self.waiting = len(rows)

    def best(self) -> Best | None:
        trials = self._trials
        if trials.best < 0:
            return None
        value, violation = trials.values[trials.best].tolist()
        return Best(
            trials.lattice.points(trials.nodes[trials.best][None])[0], value, max(violation, 0.0)
        )

    def history(self) -> History:
        trials, count = self._trials, self.count
        constraints = trials.values[:count, 1 : 1 + self._columns.count]
        return History(
            np.repeat(np.arange(len(self._starts)), np.diff([*self._starts, count])),
            trials.lattice.points(trials.nodes[:count]),
            trials.values[:count, 0].copy(),
            trials.values[:count, 1].copy(),
            (trials.constraints[:count] if trials.keep_constraints else constraints).copy(),
        )

    def trials(self) -> list[Trial]:
        history = self.history()
        return list(map(Trial, history.points, history.objective.tolist(), history.constraints))
