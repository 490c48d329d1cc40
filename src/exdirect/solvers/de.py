"""SciPy's differential evolution with its defaults (best/1/bin, 15 members per variable, Lampinen's
rule for constraints) but no final polish. It restarts once the standard deviation of its values is
1e-6, times their widest range if that is below 1, or once its members coincide. The library's own
tolerance is off, since it grows with the objective's offset. It is told the integers, and a guess
joins its first population. A failed trial counts as infinite.
"""

import math
from itertools import chain, repeat

import numpy as np
from scipy.optimize import NonlinearConstraint, OptimizeResult, differential_evolution

from exdirect.benchmark.task import Array, Task
from exdirect.solvers._starts import unit_guesses

LABEL = "Differential evolution"
RANDOM = True
# Members coincide if they are within this share of every side of the box.
COINCIDENT = 1e-12


def solve(task: Task, seed: int, tol: float = 0.0, atol: float = 1e-6) -> None:
    rng = np.random.default_rng(seed)
    unit = 0.0

    def objective(x: Array) -> float:
        return value if math.isfinite(value := task.objective(x)) else math.inf

    def constraints(x: Array) -> Array:
        return np.where(np.isfinite(values := task.constraints(x)), values, np.inf)

    def has_converged(intermediate_result: OptimizeResult) -> bool:
        nonlocal unit
        values, members = intermediate_result.population_energies, intermediate_result.population
        if len(finite := values[np.isfinite(values)]):
            unit = min(1.0, max(unit, np.ptp(finite)))
        if len(finite) == len(values) and np.std(values - values[0]) <= atol * unit:
            return True
        return bool((np.ptp(members, axis=0) <= COINCIDENT * np.ptp(task.bounds, axis=1)).all())

    # The library refuses a guess that its own scaling rounds out of the box.
    guesses = [task.from_unit_cube(u.clip(1e-12, 1 - 1e-12)) for u in unit_guesses(task)]
    for guess in chain(guesses, repeat(None)):
        differential_evolution(
            objective,
            task.bounds,
            constraints=[NonlinearConstraint(constraints, -np.inf, 0)]
            if task.n_constraints
            else [],
            polish=False,
            tol=tol,
            callback=has_converged,
            rng=rng,
            x0=guess,
            integrality=task.integrality,
        )
