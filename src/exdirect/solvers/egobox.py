"""Bayesian optimisation by Lafage's egobox, with its defaults: a Gaussian process for the objective
and for each constraint, a Latin hypercube to begin with, and the logarithm of expected improvement.

It works on the box scaled to the unit cube, and starts afresh if it ends or cannot fit its model.
The constraints are tightened by 1e-4, the library's tolerance on them. It is told the integers, and
any guess joins the first hypercube. A failed trial counts as worse than all before it.
"""

import os
from itertools import chain, repeat

import egobox
import numpy as np

from exdirect.benchmark.task import Array, Stop, Task
from exdirect.solvers._failures import without_failures
from exdirect.solvers._starts import multistart, unit_guesses

LABEL = "egobox"
RANDOM = True

# One thread, like every other solver. The library reads this when it first needs its pool.
os.environ.setdefault("RAYON_NUM_THREADS", "1")
# Otherwise it logs the end of every run as an error.
os.environ.setdefault("EGOBOX_LOG", "off")


def solve(task: Task, seed: int, margin: float = 1e-4) -> None:
    rng = np.random.default_rng(seed)
    # An integer counts from its lower bound.
    edges = np.where(task.integrality, np.ptp(task.bounds, axis=1).clip(min=1), 1.0)
    variables = [
        egobox.XSpec(egobox.XType.INT if integer else egobox.XType.FLOAT, [0, edge])
        for integer, edge in zip(task.integrality, edges, strict=True)
    ]
    # With an empty design, the library draws its own.
    first = no_design = np.empty(0)
    if guesses := unit_guesses(task):
        hypercube = egobox.lhs(variables, max(task.dimension + 1, 5), seed=seed)
        first = np.vstack([guesses * edges, hypercube])

    def descend(task: Task, design: Array) -> None:
        task = without_failures(task)
        raised: list[BaseException] = []

        def functions(points: Array) -> Array:
            try:
                trials = [task.evaluate(task.from_unit_cube(u)) for u in points / edges]
            except (Stop, Exception) as error:
                # The library ends on an exception, but passes on one of its own in its place.
                raised.append(error)
                raise
            return np.array([np.append(value, limits + margin) for value, limits in trials])

        given = design if len(design) else None
        search = egobox.Egor(variables, n_cstr=task.n_constraints, x_doe=given)
        library_seed = int(rng.integers(2**31))
        try:
            search.minimize(functions, max_iters=task.budget, seed=library_seed, stop_on_error=True)
        except BaseException as error:
            # A failed fit is a panic of Rust's, whose class cannot be imported.
            if type(error).__name__ == "PanicException":
                raise RuntimeError(str(error)) from None
            raise
        finally:
            if raised:
                raise raised[0]

    multistart(task, chain([first], repeat(no_design)), descend)
