"""The trials as exdir-local sees them: points of the unit cube, with their values and merits."""

import math
from collections.abc import Generator

import numpy as np

from exdirect.engine.lattice import MAX_DEPTH, SIDE
from exdirect.engine.trials import Trials
from exdirect.local.columns import OBJECTIVE
from exdirect.local.numerics.neighbours import Neighbours
from exdirect.local.scales import Scales
from exdirect.support.arrays import Floats, Integers, with_room
from exdirect.support.jit import helper, kernel

UNIT = 2.0**100
"""Values are divided by this, which is exact, and leaves room for slopes made from the largest."""
_WIDEST_SPAN = 1e100
"""Keeps the span of a lower bound that is all but 0 finite."""


class Samples:
    """A view of the trials that `update` keeps current, a row per trial, in the free variables.

    The first `count` rows are the finished trials, in the order that they were told. A trial's
    *number* is its place in the order of proposal. In an asynchronous search the two differ, so
    a pending trial is held by its number, never by its row.

    Attributes:
        points: The coordinates. A discrete variable is at the middle of its value's interval.
        values: The objective and each constraint over `UNIT`, NaN where not finite. A failed
            trial has no objective, but keeps its finite constraint values.
        scaled: The scaled objective.
        violations: The largest scaled constraint, or 0.
        merits: The sum of those two; NaN for a failure that no violated constraint explains.
        ranked: Each merit beside a zero, which `Ranking` reads as a problem without constraints.
        levels: Each variable's number of values, or 0 if it is continuous.
        spans: Each variable's range over its lower bound, or 0 if that is not positive.
        resolution: The least distance between proposals in the continuous variables.
        batch_size: The number of trials in a round. At 1, a round is whatever one part proposes.
        asynchronous: Rounds go on while trials are pending. A round is then what one part
            proposes, up to `batch_size`, which is the number of trials that run at once.
        awaited: The rows, finished or not, of the parts that have paused in this round to wait.
        noisy: The user has declared noise, so a point may be tried again.
        looks_noisy: That, or a descent has noticed noise.
        constraint_noise: For each constraint that differed between two trials at one point, by
            how much. None until a descent has looked, which it does if noise was declared.
    """

    def __init__(
        self, trials: Trials, batch_size: int = 1, noisy: bool = False, asynchronous: bool = False
    ) -> None:
        self.trials, self.batch_size, self.asynchronous = trials, batch_size, asynchronous
        self.awaited: list[int] = []
        self._rows: dict[int, int] = {}  # by number, where that differs
        self._numbers: dict[int, int] = {}  # by row
        self._before_round = 0
        self.noisy = self.looks_noisy = noisy
        self.constraint_noise: dict[int, float] | None = None if noisy else {}
        lattice = trials.lattice
        self._free = np.flatnonzero(lattice.depth)
        self._spacing = 2 * 3 ** (MAX_DEPTH - lattice.depth[self._free])
        self.dimension = len(self._free)
        self.levels = lattice.levels[self._free]
        lower, upper = lattice.lower[self._free], lattice.upper[self._free]
        with np.errstate(all="ignore"):
            self.spans = np.where(lower > 0, np.minimum((upper - lower) / lower, _WIDEST_SPAN), 0.0)
        self.resolution = min(self._spacing[self.levels == 0].tolist(), default=0) / SIDE
        self.points: Floats = np.zeros((256, self.dimension))
        self.values: Floats = np.zeros((256, 1))
        self.scaled: Floats = np.zeros(256)
        self.violations: Floats = np.zeros(256)
        self.ranked: Floats = np.zeros((256, 2))
        self.scales = Scales.neutral(1)
        self.count = 0
        self._best_failed = -1
        self._proposed: dict[bytes, int] = {}
        self._neighbours = Neighbours(self.dimension)

    @property
    def objective(self) -> Floats:
        """That column of `values`."""
        return self.values[:, OBJECTIVE]

    @property
    def merits(self) -> Floats:
        return self.ranked[:, OBJECTIVE]

    @property
    def best(self) -> int:
        """The record's row or, while every trial has failed, that of least violation, or -1."""
        return self.trials.best if self.trials.best >= 0 else self._best_failed

    @property
    def pending(self) -> int:
        """How many trials await their values."""
        return self.trials.proposed - self.trials.told

    @property
    def room(self) -> int:
        """How many more trials this round wants."""
        if self.asynchronous:
            return self.batch_size if self.trials.proposed == self._before_round else 0
        return self.batch_size - self.pending

    def is_feasible(self, row: int) -> bool:
        """Whether the trial has succeeded, and meets every constraint."""
        return not (self.violations[row] or math.isnan(self.merits[row]))

    def row(self, number: int) -> int:
        """Where a trial is now. It stays there once that is below `count`."""
        return self._rows.get(number, number)

    def number(self, row: int) -> int:
        """The inverse of `row`."""
        return self._numbers.get(row, row)

    def swap(self, row: int, other: int) -> None:
        """Exchange the rows of two pending trials."""
        self.trials.nodes[[row, other]] = self.trials.nodes[[other, row]]
        for number, place in (self.number(row), other), (self.number(other), row):
            self._rows[number], self._numbers[place] = place, number

    def update(self) -> None:
        """Take in the trials told since the last call."""
        trials, first = self.trials, self.count
        self.count = count = trials.told
        self._before_round, self.awaited = trials.proposed, []
        functions = 1 + trials.constraints.shape[1]
        if functions != self.values.shape[1]:
            # Every trial so far has failed, or the number of constraints would have been known.
            self.scales, first, self._best_failed = Scales.neutral(functions), 0, -1
            self.values = np.zeros((len(self.points), functions))
        if count > len(self.points):
            arrays = (self.points, self.values, self.scaled, self.violations, self.ranked)
            self.points, self.values, self.scaled, self.violations, self.ranked = (
                with_room(a, count) for a in arrays
            )
        _convert(
            first, count, trials.nodes, trials.values, trials.constraints,
            self._free, self.levels, self.points, self.values,
        )  # fmt: skip
        self._score(first)

    def rescale(self, scales: Scales) -> None:
        """Score every trial anew."""
        self.scales = scales
        self._score(0)

    def _score(self, first: int) -> None:
        rows = slice(first, self.count)
        self.scaled[rows], self.violations[rows], self.merits[rows] = self.scales.score(
            self.values[rows]
        )
        if self.trials.best < 0:
            for row in np.flatnonzero(self.violations[rows]).tolist():
                best = self._best_failed
                if best < 0 or self.violations[first + row] < self.violations[best]:
                    self._best_failed = first + row

    def evaluate(self, points: Floats, again: bool = False) -> Generator[None, None, list[int]]:
        """Propose `points`, pausing for as many rounds as they need, and return their rows.

        A point that was proposed before has its old row, unless it is wanted `again` under noise.
        """
        numbers: list[int] = []
        while len(numbers) < len(points):
            some = points[len(numbers) :][: self.room if self.batch_size > 1 else None]
            numbers += self._propose(some, again and self.noisy)
            yield
        while max(rows := list(map(self.row, numbers)), default=-1) >= self.count:
            self.awaited += rows
            yield
        return rows

    def _propose(self, points: Floats, again: bool) -> list[int]:
        """The numbers of the trials nearest to `points`, which are proposed if they are new."""
        nodes = np.full((len(points), self.trials.lattice.dimension), SIDE // 2)
        _snap(points, self._free, self._spacing, self.levels, nodes)
        numbers = []
        for node in nodes:
            first = self._proposed.setdefault(node.tobytes(), self.trials.proposed)
            numbers.append(self.trials.proposed if again else first)
            if numbers[-1] == self.trials.proposed:
                self.trials.propose(node[None])
        return numbers

    def nearest(self, row: int, count: int) -> Integers:
        """Up to `count` other trials, nearest first."""
        return self._neighbours.nearest(self.points[: self.count], row, count)


@helper
def _middle(x: float, levels: int) -> float:
    return (min(math.floor(x * levels), levels - 1) + 0.5) / levels


@kernel
def _snap(
    points: Floats, free: Integers, spacing: Integers, levels: Integers, nodes: Integers
) -> None:
    """Continuous coordinates go to corners of the smallest boxes, which no box's centre shares."""
    for row in range(len(points)):
        for axis in range(len(free)):
            x = min(points[row, axis], 1.0) if points[row, axis] > 0 else 0.0
            if levels[axis]:
                nodes[row, free[axis]] = round(_middle(x, levels[axis]) * SIDE)
            else:
                nodes[row, free[axis]] = round(x * (SIDE // spacing[axis])) * spacing[axis]


@kernel
def _convert(
    first: int, count: int, nodes: Integers, told: Floats, constraints: Floats,
    free: Integers, levels: Integers, points: Floats, values: Floats,
) -> None:  # fmt: skip
    for row in range(first, count):
        for axis in range(len(free)):
            x = nodes[row, free[axis]] / SIDE
            points[row, axis] = _middle(x, levels[axis]) if levels[axis] else x
        objective, violation = told[row]
        for column in range(values.shape[1]):
            value = objective if column == OBJECTIVE else constraints[row, column - 1]
            finite = math.isfinite(value) and (column != OBJECTIVE or not math.isnan(violation))
            values[row, column] = value / UNIT if finite else math.nan
