"""Hansen's lq-CMA-ES from the cma package, which ranks most points by a linear or quadratic model.

It works on the box scaled to the unit cube, with a first step size of 0.2. It starts at the centre,
and restarts from a uniform random mean with twice the population, as the library does by default.
Before that it tries any guess and starts there. It is told the integers, and under noise recommends
its mean. It takes box constraints only. A failed trial counts as worse than all before it.
"""

import cma
import numpy as np

from exdirect.benchmark.task import Task
from exdirect.solvers._cma import Setting
from exdirect.solvers._failures import without_failures
from exdirect.solvers._starts import starts, try_guesses

LABEL = "lq-CMA-ES"
RANDOM = True
CONSTRAINTS = False


def solve(task: Task, seed: int, step: float = 0.2, growth: float = 2.0) -> None:
    if task.n_constraints:
        raise ValueError("lq-CMA-ES takes box constraints only")
    task = without_failures(task)
    try_guesses(task)
    rng, setting = np.random.default_rng(seed), Setting(task)
    points = starts(task, rng)
    while True:
        cma.fmin_lq_surr2(
            setting.objective,
            lambda: next(points) * setting.edges,
            step,
            setting.options(rng),
            restarts=9,
            incpopsize=growth,
            callback=setting.end_generation,
        )
