"""SciPy's SLSQP from any guess, and then from uniform random starts until the budget is spent.

Gradients are forward differences, whose points count as trials. The inequalities are tightened by
1e-6, since the method otherwise ends just outside the feasible set. A failed trial counts as worse
than all before it.
"""

from functools import partial

import numpy as np

from exdirect.benchmark.task import Task
from exdirect.solvers._slsqp import descend
from exdirect.solvers._starts import multistart, starts

LABEL = "Multistart SLSQP"
RANDOM = True


def solve(task: Task, seed: int, margin: float = 1e-6) -> None:
    points = starts(task, np.random.default_rng(seed), centre=False)
    multistart(task, points, partial(descend, margin=margin))
