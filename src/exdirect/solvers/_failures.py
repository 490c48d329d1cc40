"""For libraries that break on NaN, or rank it wrongly."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from exdirect.benchmark.task import Array, Task


def without_failures(task: Task) -> Task:
    """The task, with a failed single trial reported as worse than every valid one before it."""
    worst, stand_ins = 0.0, dict[bytes, float]()

    def evaluate(x: ArrayLike) -> tuple[float, Array]:
        nonlocal worst
        value, constraints = task.evaluate(x)
        if math.isfinite(value + sum(constraints.tolist())):
            worst = max(worst, value)
            return value, constraints
        value = stand_ins.setdefault(np.asarray(x).tobytes(), 2 * worst + 1)
        return value, _violated_if_failed(constraints)

    def noiseless(x: ArrayLike) -> Array:
        return _violated_if_failed(task.constraints(x))

    return replace(task, evaluate=evaluate, noiseless_constraints=noiseless if task.noisy else None)


def _violated_if_failed(constraints: Array) -> Array:
    return np.where(np.isfinite(constraints), constraints, 1.0)
