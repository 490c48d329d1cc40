"""SciPy's differential evolution with its defaults (best/1/bin, 15 members per variable, Lampinen's
rule for constraints) but no final polish, restarted until the budget is spent. Its convergence
tolerance is 1e-4, since with the default of 0.01 it restarts short of the finer targets.
It is told the integers, and a guess joins its first population. A failed trial counts as worse
than all before it.
"""

from itertools import chain, repeat

import numpy as np
from scipy.optimize import NonlinearConstraint, differential_evolution

from exdirect.benchmark.task import Task
from exdirect.solvers._failures import without_failures
from exdirect.solvers._starts import unit_guesses

LABEL = "Differential evolution"
RANDOM = True


def solve(task: Task, seed: int, tol: float = 1e-4) -> None:
    task = without_failures(task)
    rng = np.random.default_rng(seed)
    constraints = [NonlinearConstraint(task.constraints, -np.inf, 0)] if task.n_constraints else []
    # The library refuses a guess that its own scaling rounds out of the box.
    guesses = [task.from_unit_cube(u.clip(1e-12, 1 - 1e-12)) for u in unit_guesses(task)]
    for guess in chain(guesses, repeat(None)):
        differential_evolution(
            task.objective,
            task.bounds,
            constraints=constraints,
            polish=False,
            tol=tol,
            rng=rng,
            x0=guess,
            integrality=task.integrality,
        )
