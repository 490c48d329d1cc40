"""Nelder and Mead's simplex method from SciPy, on the box scaled to the unit cube.

The simplex shrinks from edges of 0.25 to 1e-6. It starts at any guess, then at the centre, and then
at uniform random points. Points are compared by Deb's rule: feasible ones by value, then the others
by their sum of violations, and failed trials last.
"""

from functools import partial

import numpy as np
from scipy.optimize import minimize

from exdirect.benchmark.task import Array, Task
from exdirect.solvers._failures import has_failed
from exdirect.solvers._starts import multistart, starts

LABEL = "Nelder-Mead"
RANDOM = True
# The method only compares. A violation times INFEASIBLE is above any value, and keeps its digits.
INFEASIBLE, FAILED = 1e200, 1e300


def solve(task: Task, seed: int, first_edge: float = 0.25, last_edge: float = 1e-6) -> None:
    descend = partial(_descend, first_edge=first_edge, last_edge=last_edge)
    multistart(task, starts(task, np.random.default_rng(seed)), descend)


def _descend(task: Task, start: Array, first_edge: float, last_edge: float) -> None:
    def rank(u: Array) -> float:
        value, constraints = task.evaluate(task.from_unit_cube(u))
        if has_failed(value, constraints):
            return FAILED
        violation = float(np.maximum(constraints, 0).sum())
        return min(INFEASIBLE * violation, FAILED) if violation else value

    edges = np.diag(np.where(start <= 0.5, first_edge, -first_edge))
    stops = {"xatol": last_edge, "fatol": np.inf, "maxfev": 1000 * task.dimension}
    options = {"initial_simplex": np.vstack([start, start + edges]), **stops}
    minimize(rank, start, method="Nelder-Mead", bounds=[(0, 1)] * task.dimension, options=options)
