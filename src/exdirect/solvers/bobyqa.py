"""Powell's BOBYQA from NLopt, a trust-region method with quadratic models through 2N + 1 points.

It works on the box scaled to the unit cube, with a radius that falls from 0.25 to 1e-8. It starts
at any guess, with a smaller radius towards a near bound, then at the centre, and then at uniform
random points. It takes box constraints only. A failed trial counts as worse than all before it.
"""

import nlopt

from exdirect.benchmark.task import Task
from exdirect.solvers._nlopt import restart

LABEL = "BOBYQA"
RANDOM = True
CONSTRAINTS = False


def solve(task: Task, seed: int, first_radius: float = 0.25, last_radius: float = 1e-8) -> None:
    if task.n_constraints:
        raise ValueError("BOBYQA takes box constraints only")
    restart(task, seed, nlopt.LN_BOBYQA, first_radius, last_radius)
