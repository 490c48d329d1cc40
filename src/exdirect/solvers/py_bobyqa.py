"""Py-BOBYQA of Cartis, Fiala, Marteau and Roberts, a trust-region method with quadratic models.

It works on the box scaled to the unit cube, with a first radius of 0.2, and with the library's
settings for noise on a noisy problem and for a global search on any other. It starts at any guess,
then at the centre, and then at uniform random points. Like the library, it recommends its best
observed point. It takes box constraints only. A failed trial counts as worse than all before it.
"""

import numpy as np
import pybobyqa

from exdirect.benchmark.task import Array, Task
from exdirect.solvers._failures import without_failures
from exdirect.solvers._starts import multistart, starts

LABEL = "Py-BOBYQA"
RANDOM = True
CONSTRAINTS = False


def solve(task: Task, seed: int, first_radius: float = 0.2) -> None:
    if task.n_constraints:
        raise ValueError("Py-BOBYQA takes box constraints only")
    np.random.seed(seed)  # The library draws from the global generator.

    def descend(task: Task, start: Array) -> None:
        task = without_failures(task)
        result = pybobyqa.solve(
            lambda u: task.objective(task.from_unit_cube(u)),
            start,
            bounds=(np.zeros(task.dimension), np.ones(task.dimension)),
            rhobeg=first_radius,
            maxfun=max(task.budget + 1, (task.dimension + 2) ** 2),
            objfun_has_noise=task.noisy,
            seek_global_minimum=not task.noisy,
            do_logging=False,
        )
        if result.flag == result.EXIT_INPUT_ERROR:
            raise ValueError(result.msg)

    multistart(task, starts(task, np.random.default_rng(seed)), descend)
