"""DIRECT-GLce-min of Stripinis, Paulavičius and Žilinskas (2019) in our implementation: DIRECT-GLce
with local searches from the best centre, which count as trials but do not enter the partition.

One starts at the first feasible centre, and others when the centres stall and the best value is
more than 1% below the end of the last. They use SciPy's SLSQP with its defaults, in place of
MATLAB's fmincon, and with the inequalities tightened by 1e-6.
"""

import math
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from exdirect.baselines.stripinis_paulavicius_zilinskas import search
from exdirect.benchmark.task import Array, Task
from exdirect.engine.lattice import SIDE
from exdirect.engine.trials import Phase, Trials
from exdirect.solvers._engine import run
from exdirect.solvers._failures import has_failed
from exdirect.solvers._slsqp import descend
from exdirect.solvers._starts import multistart, to_unit_cube

LABEL = "DIRECT-GLce-min"
RANDOM = False
RELATIVE_CHANGE = 0.01


def solve(task: Task, seed: int, margin: float = 1e-6) -> None:
    run(task, lambda trials: search(trials, LocalSearches(task, trials, margin).improve))


class LocalSearches:
    """When DIRECTGO starts a local search, and the best feasible point that any has found."""

    def __init__(self, task: Task, centres: Trials, margin: float) -> None:
        self._task, self._centres, self._margin = task, centres, margin
        self._start: int | None = None
        self._noted_record = self._last_end = self._best_value = math.inf
        self._best_point: Array | None = None

    def improve(self) -> Array | None:
        """Search if that is due. Returns the best point, if it is better than every centre."""
        if self._centres.phase is not Phase.FEASIBLE:
            return None
        record = self._centres.record
        if has_moved := _differs(record, self._noted_record):
            self._noted_record = record
        is_due = not has_moved and _differs(min(record, self._best_value), self._last_end)
        if self._start is None or (is_due and self._start != self._centres.best):
            self._start, self._last_end = self._centres.best, record
            multistart(
                replace(self._task, evaluate=self._evaluate),
                [self._centres.nodes[self._start] / SIDE],
                partial(descend, margin=self._margin),
            )
        return self._best_point if self._best_value < record else None

    def _evaluate(self, x: ArrayLike) -> tuple[float, Array]:
        value, constraints = self._task.evaluate(x)
        if not has_failed(value, constraints) and (constraints <= 0).all():
            self._last_end = min(self._last_end, value)
            if value < self._best_value:
                self._best_value, self._best_point = value, to_unit_cube(self._task, x)
        return value, constraints


def _differs(value: float, other: float) -> bool:
    return abs(value - other) > RELATIVE_CHANGE * abs(value)
