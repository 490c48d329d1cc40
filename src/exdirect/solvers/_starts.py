"""Where a local solver starts and restarts."""

from collections.abc import Iterator

import numpy as np

from exdirect.benchmark.task import Array, Task


def unit_guesses(task: Task) -> list[Array]:
    """The task's first guesses, in the unit cube."""
    lower, upper = task.bounds.T
    return [(guess - lower) / np.where(lower < upper, upper - lower, 1) for guess in task.guesses]


def starts(task: Task, rng: np.random.Generator, *, centre: bool = True) -> Iterator[Array]:
    """Points of the unit cube without end: the guesses, its centre, and uniform random ones."""
    yield from unit_guesses(task)
    if centre:
        yield np.full(task.dimension, 0.5)
    while True:
        yield rng.random(task.dimension)
