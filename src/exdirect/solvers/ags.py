"""Strongin's index method as NLopt's GN_AGS, on a finer space-filling curve than its default.

The default curve resolves 2^-12 of each side, which is too coarse for the finer targets. This one
resolves 2^-20, or as much above the default as the 53 bits of a position on the curve can address.
The method handles the constraints one by one and estimates a Lipschitz constant for each function.
It takes at most 10 variables and 10 constraints, so any after the ninth are joined by their
maximum. The library ends when it has resolved an interval of the curve to rounding, and then starts
again with twice its reliability parameter. A failed trial counts as worse than all before it.
"""

import ctypes
import math
from functools import partial

import nlopt

from exdirect.benchmark.task import Array, Task
from exdirect.solvers._failures import without_failures
from exdirect.solvers._nlopt import callbacks

LABEL = "AGS"
RANDOM = False
MAX_DIMENSION = 10
MAX_CONSTRAINTS = 10
LIBRARY_DENSITY, LIBRARY_RELIABILITY = 12, 3.0
POSITION_BITS = 53


def solve(task: Task, seed: int, density: int = 20) -> None:
    if density < 2:
        raise ValueError(f"density must be at least 2, not {density}")
    # NLopt has no options for these two, only global variables.
    library = ctypes.CDLL(nlopt._nlopt.__file__)
    addressable = max(LIBRARY_DENSITY, math.ceil(POSITION_BITS / task.dimension))
    ctypes.c_uint.in_dll(library, "evolvent_density").value = min(density, addressable)
    reliability = ctypes.c_double.in_dll(library, "ags_r")
    reliability.value = LIBRARY_RELIABILITY
    task = without_failures(task)
    while True:
        _search(task)
        reliability.value *= 2


def _search(task: Task) -> None:
    search = nlopt.opt(nlopt.GN_AGS, task.dimension)

    def largest(group: slice, x: Array) -> float:
        return max(task.constraints(x)[group].tolist())

    search.set_lower_bounds(task.bounds[:, 0])
    search.set_upper_bounds(task.bounds[:, 1])
    search.set_maxeval(min(10 * task.budget, 2**31 - 1))
    with callbacks(search) as callback:
        search.set_min_objective(callback(task.objective))
        for index in range(min(task.n_constraints, MAX_CONSTRAINTS)):
            end = index + 1 if index + 1 < MAX_CONSTRAINTS else None
            search.add_inequality_constraint(callback(partial(largest, slice(index, end))))
        search.optimize(task.bounds.mean(axis=1))
