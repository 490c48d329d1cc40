"""Calling NLopt, and restarting its local methods."""

import contextlib
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import nlopt
import numpy as np

from exdirect.benchmark.task import Array, Stop, Task
from exdirect.solvers._constraints import count_inequalities, equalities, inequalities
from exdirect.solvers._failures import without_failures
from exdirect.solvers._starts import first_radii, multistart, starts

Callback = Callable[[Array, Array], float]
# The library can circle on known points, so a descent ends after this many calls per trial allowed.
CALLS_PER_TRIAL = 2


@contextlib.contextmanager
def callbacks(search: Any) -> Iterator[Callable[[Callable[[Array], float]], Callback]]:
    """Turns functions into callbacks. No exception may pass through C++, so it is raised later.

    The library's own, for a search that ends badly, are dropped.
    """
    raised: list[BaseException] = []

    def call(function: Callable[[Array], float], x: Array, gradient: Array) -> float:
        try:
            if not raised:
                return function(x)
        except (Stop, Exception) as error:
            raised.append(error)
        search.force_stop()
        return 0.0

    try:
        with contextlib.suppress(nlopt.RoundoffLimited, nlopt.runtime_error):
            yield lambda function: partial(call, function)
    finally:
        if raised:
            raise raised[0]


def restart(
    task: Task, seed: int, algorithm: int, first: float, last: float, margin: float = 0.0
) -> None:
    """Descents in the unit cube, with a radius that falls from `first` to `last`."""
    nlopt.srand(seed)

    def descend(task: Task, start: Array) -> None:
        search = nlopt.opt(algorithm, task.dimension)
        search.set_lower_bounds(0.0)
        search.set_upper_bounds(1.0)
        moves_start = algorithm == nlopt.LN_BOBYQA
        search.set_initial_step(first_radii(task, start, first, last) if moves_start else first)
        search.set_xtol_abs(last)
        search.set_maxeval(min(CALLS_PER_TRIAL * task.budget, 2**31 - 1))
        _optimize(search, without_failures(task), start, margin)

    multistart(task, starts(task, np.random.default_rng(seed)), descend)


def _optimize(search: Any, task: Task, start: Array, margin: float) -> None:
    n_inequalities = count_inequalities(task)

    @cache
    def evaluate(*u: float) -> list[float]:
        value, constraints = task.evaluate(task.from_unit_cube(np.nan_to_num(u)))
        limited = inequalities(task, constraints) + margin
        return [value, *limited.tolist(), *equalities(task, constraints).tolist()]

    def column(index: int, u: Array) -> float:
        return evaluate(*u.tolist())[index]

    with callbacks(search) as callback:
        search.set_min_objective(callback(partial(column, 0)))
        for index in range(n_inequalities):
            search.add_inequality_constraint(callback(partial(column, 1 + index)))
        for index in range(n_inequalities, n_inequalities + len(task.equalities)):
            search.add_equality_constraint(callback(partial(column, 1 + index)))
        search.optimize(start)
