"""SciPy's SLSQP in the problem's own units, with ftol = 1e-11 and up to 1000 iterations.

It starts at any guess, then at the centre, and then at uniform random points. Gradients are forward
differences, whose points count as trials. The inequalities are tightened by 1e-6. A failed trial
counts as worse than all before it.
"""

from functools import partial

import numpy as np

from exdirect.benchmark.task import Task
from exdirect.solvers._slsqp import descend
from exdirect.solvers._starts import multistart, starts

LABEL = "Tight SLSQP"
RANDOM = True


def solve(task: Task, seed: int, margin: float = 1e-6, ftol: float = 1e-11) -> None:
    points = starts(task, np.random.default_rng(seed))
    multistart(task, points, partial(descend, margin=margin, ftol=ftol, maxiter=1000))
