"""SciPy's SLSQP on the box scaled to the unit cube, with each function divided by its spread over
the first N + 2 trials, which are any guess, the centre and uniform random points.

It starts at each of these and then at further random points, with ftol = 1e-12 and up to 1000
iterations. Gradients are forward differences, whose points count as trials. The inequalities are
tightened by 1e-6 before they are scaled. A failed trial counts as worse than all before it.
"""

from functools import partial
from itertools import chain, islice

import numpy as np

from exdirect.benchmark.task import Task
from exdirect.solvers._slsqp import descend, spreads_of
from exdirect.solvers._starts import multistart, starts

LABEL = "Scaled SLSQP"
RANDOM = True


def solve(task: Task, seed: int, margin: float = 1e-6, ftol: float = 1e-12) -> None:
    points = starts(task, np.random.default_rng(seed))
    sample = list(islice(points, task.dimension + 2))
    spreads = spreads_of(task, map(task.evaluate, task.from_unit_cube(sample)))
    scaled = partial(descend, margin=margin, spreads=spreads, ftol=ftol, maxiter=1000)
    multistart(task, chain(sample, points), scaled)
