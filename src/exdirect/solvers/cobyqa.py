"""Ragonneau and Zhang's COBYQA from SciPy, a trust-region method with quadratic models.

It works on the box scaled to the unit cube, with a radius that falls from 0.2 to 1e-8. It starts
at any guess, with a smaller radius if a bound is nearer, then at the centre, and then at uniform
random points. The inequalities are tightened by 1e-6, since the method otherwise ends just outside
the feasible set. A failed trial counts as worse than all before it.
"""

from functools import cache

import numpy as np
from scipy.optimize import NonlinearConstraint, minimize

from exdirect.benchmark.task import Array, Task
from exdirect.solvers._constraints import count_inequalities, equalities, inequalities
from exdirect.solvers._failures import without_failures
from exdirect.solvers._starts import first_radii, multistart, starts, try_guesses

LABEL = "COBYQA"
RANDOM = True


def solve(
    task: Task,
    seed: int,
    first_radius: float = 0.2,
    last_radius: float = 1e-8,
    margin: float = 1e-6,
    move_guess: bool = False,
) -> None:
    """With `move_guess`, SciPy moves a start that is near a bound, and the radius stays."""
    if move_guess:
        try_guesses(task)

    def descend(task: Task, start: Array) -> None:
        radii = first_radii(task, start, first_radius, last_radius)
        radius = first_radius if move_guess else float(radii.min())
        _minimize(without_failures(task), start, radius, last_radius, margin)

    multistart(task, starts(task, np.random.default_rng(seed)), descend)


def _minimize(task: Task, start: Array, first: float, last: float, margin: float) -> None:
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
    minimize(
        lambda u: evaluate(*u)[0],
        start,
        method="COBYQA",
        bounds=[(0, 1)] * task.dimension,
        constraints=limits,
        options={"initial_tr_radius": first, "final_tr_radius": last},
    )
