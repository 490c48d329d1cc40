"""Where a solver starts, and when it starts again."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from exdirect.benchmark.task import Array, Task
from exdirect.solvers._failures import has_failed


def to_unit_cube(task: Task, x: ArrayLike) -> Array:
    lower, upper = task.bounds.T
    return (np.asarray(x) - lower) / np.where(lower < upper, upper - lower, 1)


def unit_guesses(task: Task) -> list[Array]:
    return [to_unit_cube(task, guess) for guess in task.guesses]


def try_guesses(task: Task) -> None:
    """For a library that only samples near its start."""
    for guess in task.guesses:
        task.evaluate(guess)


def starts(task: Task, rng: np.random.Generator, *, centre: bool = True) -> Iterator[Array]:
    """Points of the unit cube without end: the guesses, its centre, and uniform random ones."""
    yield from unit_guesses(task)
    if centre:
        yield np.full(task.dimension, 0.5)
    while True:
        yield rng.random(task.dimension)


def first_radii(task: Task, start: Array, first: float, last: float) -> Array:
    """For each axis. Powell's methods move a start that is within the radius of a bound, unless it
    is on it. So at a guess the radius shrinks instead, as long as it stays above the last.
    """
    room = 0.99 * np.minimum(start, 1 - start)
    is_guess = any(np.array_equal(start, guess) for guess in unit_guesses(task))
    return np.where(is_guess & (last < room) & (room < first), room, first)


class _FailedStart(Exception):
    pass


def multistart(task: Task, points: Iterable[Array], descend: Callable[[Task, Array], None]) -> None:
    """Descend from each point, going on to the next if its trial fails or the library breaks down.

    An error before a descent's first trial, such as that of a wrong option, is raised.
    """
    is_under_way: bool

    def evaluate(x: ArrayLike) -> tuple[float, Array]:
        nonlocal is_under_way
        value, constraints = task.evaluate(x)
        if not is_under_way and has_failed(value, constraints):
            raise _FailedStart
        is_under_way = True
        return value, constraints

    for start in points:
        is_under_way = False
        try:
            descend(replace(task, evaluate=evaluate), start)
        except _FailedStart:
            pass
        except (ArithmeticError, RuntimeError, ValueError) as error:
            if not is_under_way:
                raise
            warnings.warn(f"The solver restarts after {error!r}", stacklevel=1)
