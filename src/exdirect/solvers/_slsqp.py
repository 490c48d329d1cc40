"""SciPy's SLSQP, with its own handling of equalities."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy.optimize import minimize

from exdirect.benchmark.task import Array, Task
from exdirect.solvers._constraints import count_inequalities, equalities, inequalities
from exdirect.solvers._failures import has_failed, without_failures


def spreads_of(task: Task, trials: Iterable[tuple[float, Array]]) -> Array:
    """The range of the objective and of each constraint over the valid trials, or 1 for none."""
    rows = [np.append(*trial) for trial in trials if not has_failed(*trial)]
    spreads = np.ptp(rows or [np.zeros(1 + task.n_constraints)], axis=0)
    return np.where(spreads > 0, spreads, 1.0)


def descend(
    task: Task,
    start: Array,
    margin: float,
    spreads: Array | None = None,
    **options: float,
) -> None:
    """From a point of the unit cube. With `spreads`, in that cube and each function in its unit."""
    task = without_failures(task)
    place: Callable[[Array], Array] = task.from_unit_cube
    bounds = np.tile([0.0, 1.0], (task.dimension, 1))
    if spreads is None:
        spreads = np.ones(1 + task.n_constraints)
        start, bounds, place = place(start), task.bounds, lambda x: x.clip(*task.bounds.T)

    def slack(y: Array) -> Array:
        return inequalities(task, -(task.constraints(place(y)) + margin) / spreads[1:])

    def misses(y: Array) -> Array:
        return equalities(task, task.constraints(place(y))) / spreads[1 + task.equalities[:, 0]]

    constraints = [{"type": "ineq", "fun": slack}] if count_inequalities(task) else []
    constraints += [{"type": "eq", "fun": misses}] if len(task.equalities) else []
    minimize(
        lambda y: task.objective(place(y)) / spreads[0],
        start,
        method="SLSQP",
        bounds=bounds,
        constraints=constraints,
        options=options,
    )
