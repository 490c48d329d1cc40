"""Powell's COBYLA from NLopt, a trust-region method with linear models of all functions.

It works on the box scaled to the unit cube, with a radius that falls from 0.4 to 1e-8. It starts
at any guess, then at the centre, and then at uniform random points. The inequalities are tightened
by 1e-6. A failed trial counts as worse than all before it.
"""

import nlopt

from exdirect.benchmark.task import Task
from exdirect.solvers._nlopt import restart

LABEL = "COBYLA"
RANDOM = True


def solve(
    task: Task,
    seed: int,
    first_radius: float = 0.4,
    last_radius: float = 1e-8,
    margin: float = 1e-6,
) -> None:
    restart(task, seed, nlopt.LN_COBYLA, first_radius, last_radius, margin)
