"""The queue of points that a search has the user evaluate, batch by batch."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from exdirect.engine.search import Search
from exdirect.history.trial import ConstraintColumns, Trial, constraint_table
from exdirect.support.arrays import Floats, Integers

AT_RESOLUTION = "Every box is down to floating-point resolution."


class History(NamedTuple):
    """The trials of a run in order, an entry or a row each, in the user's units."""

    iteration: Integers
    points: Floats
    objective: Floats
    violation: Floats
    constraints: Floats

    @classmethod
    def of(
        cls, trials: Sequence[Trial], iterations: Sequence[int], dimension: int, leading: int
    ) -> "History":
        """`leading` is that of `constraint_table`."""
        constraints = constraint_table(trials, leading)
        violation = np.array([trial.violation for trial in trials])
        # A trial that gave too few values says nothing of its violation.
        violation[~np.isfinite(constraints).all(axis=1)] = math.nan
        return cls(
            np.array(iterations, dtype=np.int64),
            np.reshape([trial.x for trial in trials], (-1, dimension)),
            np.array([trial.objective for trial in trials]),
            violation,
            constraints,
        )


class Best(NamedTuple):
    """The answer of a run so far. The fields are those of `Result`."""

    x: Floats
    fun: float
    maxcv: float
    standard_error: float | None = None

    def reaches(self, target: float) -> bool:
        """Whether the point is feasible, and at or below `target` by three standard errors."""
        margin = 0.0 if self.standard_error is None else 3 * self.standard_error
        return self.maxcv <= 0 and self.fun + margin <= target


class TrialQueue(Protocol):
    """A search as the user meets it. Its trials are numbered from 0, in the order that they begin.

    They are told in that order too, unless the search is asynchronous.

    Attributes:
        count: The number of trials told.
        begun: That, and the number of those that await their values.
    """

    search: Search
    count: int
    begun: int

    def iteration_of(self, number: int) -> int:
        """The iteration of a trial that has begun."""

    def advance(self) -> str:
        """Begin the next batch, which may be empty, or say why there is none."""

    def may_run_out(self) -> bool:
        """Whether the next `advance` may find no point to try."""

    def points(self, first: int, end: int) -> Floats:
        """The points of the trials with these numbers."""

    def complete(self, number: int, constraints: Floats) -> Floats:
        """All constraint values of a trial, from those that the user tells."""

    def tell(self, first: int, objective: Floats, constraints: Floats) -> None:
        """Store the trials from the number `first` on, from (k,) and complete (k, m) arrays."""

    def best(self) -> Best | None:
        """The answer so far, or None if no trial has succeeded."""

    def history(self, early: Mapping[int, Trial]) -> History:
        """Copies of the trials that were told, and then of the `early` ones."""

    def trials(self) -> dict[int, Trial]:
        """The trials that were told, by number."""


class PlainQueue:
    """Every proposal is a trial, and the search's store is the only one.

    This keeps a trial at a few microseconds where nothing stands between search and user.
    """

    def __init__(self, search: Search) -> None:
        self.search, self._trials = search, search.trials
        self._batches = search.batches()
        next(self._batches)
        self.count, self.begun = 0, self._trials.proposed
        self._columns = ConstraintColumns()
        self._starts = [0]  # the first trial of each iteration

    def iteration_of(self, number: int) -> int:
        return bisect_right(self._starts, number) - 1

    def advance(self) -> str:
        if next(self._batches, "ended") == "ended":
            return AT_RESOLUTION
        self._starts += [self.count] * (self.search.iteration + 1 - len(self._starts))
        self.begun = self._trials.proposed
        return ""

    def may_run_out(self) -> bool:
        return self.search.partition.count >= self._trials.lattice.most_boxes

    def points(self, first: int, end: int) -> Floats:
        return self._trials.lattice.points(self._trials.nodes[first:end])

    def complete(self, number: int, constraints: Floats) -> Floats:
        return constraints

    def tell(self, first: int, objective: Floats, constraints: Floats) -> None:
        trials, columns = self._trials, self._columns
        if trials.best < 0 or constraints.shape[1] != columns.count:
            objective, constraints = columns.fit(objective, constraints)
            # A single constraint's values are the violations, which are stored anyway.
            trials.keep_constraints |= columns.count > 1
        trials.tell(objective, constraints)
        self.count = trials.told

    def best(self) -> Best | None:
        trials = self._trials
        if trials.best < 0:
            return None
        value, violation = trials.values[trials.best].tolist()
        return Best(
            trials.lattice.points(trials.nodes[trials.best][None])[0], value, max(violation, 0.0)
        )

    def history(self, early: Mapping[int, Trial]) -> History:
        trials, count = self._trials, self.count
        if early:
            every = self.trials() | dict(early)
            iterations = list(map(self.iteration_of, every))
            return History.of(list(every.values()), iterations, trials.lattice.dimension, 0)
        constraints = trials.values[:count, 1 : 1 + self._columns.count]
        return History(
            np.repeat(np.arange(len(self._starts)), np.diff([*self._starts, count])),
            trials.lattice.points(trials.nodes[:count]),
            trials.values[:count, 0].copy(),
            trials.values[:count, 1].copy(),
            (trials.constraints[:count] if trials.keep_constraints else constraints).copy(),
        )

    def trials(self) -> dict[int, Trial]:
        _, points, objective, _, constraints = self.history({})
        return dict(enumerate(map(Trial, points, objective.tolist(), constraints)))
