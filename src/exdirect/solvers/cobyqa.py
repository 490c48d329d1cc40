"""Ragonneau and Zhang's COBYQA from SciPy, a trust-region method with quadratic models.

It works on the box scaled to the unit cube, with a radius that falls from 0.2 to 1e-8. It starts
at any guess, with a smaller radius if a bound is nearer, then at the centre, and then at uniform
random points. The inequalities are tightened by 1e-6, since the method otherwise ends just outside
the feasible set. A failed trial counts as worse than all before it.
"""

from functools import cache, partial

import numpy as np
from scipy.optimize import NonlinearConstraint, minimize

from exdirect.benchmark.task import Array, Task
from exdirect.solvers._constraints import count_inequalities, equalities, inequalities
from exdirect.solvers._failures import without_failures
from exdirect.solvers._starts import first_radii, multistart, starts

LABEL = "COBYQA"
RANDOM = True


def solve(
    task: Task,
    seed: int,
    first_radius: float = 0.2,
    last_radius: float = 1e-8,
    margin: float = 1e-6,
) -> None:
    descend = partial(_descend, first=first_radius, last=last_radius, margin=margin)
    multistart(task, starts(task, np.random.default_rng(seed)), descend)


def _descend(task: Task, start: Array, first: float, last: float, margin: float) -> None:
    task = without_failures(task)

    # The library can circle on known points up to its own limit on calls. The harness would take
    # that for a solver that is stuck, and end the run before the restart.
    @cache
    def evaluate(*u: float) -> tuple[float, Array]:
        return task.evaluate(task.from_unit_cube(u))

    limits = []
    if count_inequalities(task):
        limits += [
            NonlinearConstraint(lambda u: inequalities(task, evaluate(*u)[1]), -np.inf, -margin)
        ]
    if len(task.equalities):
        limits += [NonlinearConstraint(lambda u: equalities(task, evaluate(*u)[1]), 0, 0)]
    radius = first_radii(task, start, first, last).min()
    minimize(
        lambda u: evaluate(*u)[0],
        start,
        method="COBYQA",
        bounds=[(0, 1)] * task.dimension,
        constraints=limits,
        options={"initial_tr_radius": radius, "final_tr_radius": last},
    )
