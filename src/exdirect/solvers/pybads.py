"""Acerbi and Ma's Bayesian adaptive direct search from PyBADS; tol_fun is 1e-6 unless given.

It tries any guess and starts at the nearest point of its mesh, then at the centre, and then at
uniform random points. It also restarts if it cannot fit its model. On a noisy problem it handles
the uncertainty, with the noise's size from four trials at the first start if that is below the
default of 1, and recommends its incumbent. It takes box constraints only. A failed trial counts as
worse than all before it.
"""

from typing import Any

import numpy as np
from pybads import BADS

from exdirect.benchmark.task import Array, Task
from exdirect.solvers._failures import without_failures
from exdirect.solvers._recommending import Recommender
from exdirect.solvers._starts import multistart, starts, try_guesses

LABEL = "PyBADS"
RANDOM = True
CONSTRAINTS = False
REPEATS = 4


def solve(task: Task, seed: int, tol_fun: float = 1e-6) -> None:
    if task.n_constraints:
        raise ValueError("PyBADS takes box constraints only")
    if not task.noisy:
        try_guesses(task)
    rng, recommender = np.random.default_rng(seed), Recommender(task)
    options: dict[str, Any] = {
        "display": "off",
        "show_tips": False,
        "uncertainty_handling": task.noisy,
        "noise_final_samples": 0,
        "tol_fun": tol_fun,
        "random_seed": rng,
    }

    def descend(task: Task, start: Array) -> None:
        task = without_failures(task)
        if task.noisy and "noise_size" not in options:
            values = [task.objective(start) for _ in range(REPEATS)]
            # No more than the default, since noise that grows with the value is less at the end.
            options["noise_size"] = min(float(np.std(values, ddof=1)), 1.0) or None
        recommender.restart()
        _search(task, start, options, recommender)

    multistart(task, map(task.from_unit_cube, starts(task, rng)), descend)


def _search(task: Task, start: Array, options: dict[str, Any], recommender: Recommender) -> None:
    def objective(x: Array) -> float:
        # The library has an incumbent once its initial design is done.
        if task.noisy and hasattr(search, "u_best"):
            incumbent = search.var_transf.inverse_transf(search.u_best)
            recommender.offer(incumbent.ravel().clip(*task.bounds.T), float(search.fval))
        return task.objective(x.ravel().clip(*task.bounds.T))

    lower, upper = task.bounds.T
    search = BADS(objective, start, lower, upper, lower, upper, options=dict(options))
    search.optimize()
