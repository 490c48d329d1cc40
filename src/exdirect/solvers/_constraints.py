"""For libraries that tell equalities from inequalities."""

import numpy as np

from exdirect.benchmark.task import Array, Task


def inequalities(task: Task, constraints: Array) -> Array:
    """The values that stand for no equality."""
    return np.delete(constraints, task.equalities.ravel())


def equalities(task: Task, constraints: Array) -> Array:
    """For each equality, the value that must be zero."""
    return constraints[task.equalities[:, 0]] + task.equality_tolerance


def count_inequalities(task: Task) -> int:
    return task.n_constraints - task.equalities.size
