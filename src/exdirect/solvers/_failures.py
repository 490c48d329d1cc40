"""For libraries that break on NaN, or rank it wrongly."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from exdirect.benchmark.task import Array, Task


def has_failed(value: float, constraints: Array) -> bool:
    return not math.isfinite(value + sum(constraints.tolist()))


def without_failures(task: Task) -> Task:
    """The task, with a failed single trial reported as worse than every valid one before it.

    It lies above them by their range, whatever the objective's offset. If there is none yet,
    random points are tried until there is.
    """
    best, worst, stand_ins = math.inf, -math.inf, dict[bytes, float]()

    def is_valid(value: float, constraints: Array) -> bool:
        nonlocal best, worst
        if valid := not has_failed(value, constraints):
            best, worst = min(best, value), max(worst, value)
        return valid

    def evaluate(x: ArrayLike) -> tuple[float, Array]:
        value, constraints = task.evaluate(x)
        if is_valid(value, constraints):
            return value, constraints
        if best > worst:
            rng = np.random.default_rng(0)
            while not is_valid(*task.evaluate(task.from_unit_cube(rng.random(task.dimension)))):
                pass
        value = stand_ins.setdefault(np.asarray(x).tobytes(), worst + (worst - best or 1))
        return value, _violated_if_failed(constraints)

    def noiseless(x: ArrayLike) -> Array:
        return _violated_if_failed(task.constraints(x))

    return replace(task, evaluate=evaluate, noiseless_constraints=noiseless if task.noisy else None)


def _violated_if_failed(constraints: Array) -> Array:
    return np.where(np.isfinite(constraints), constraints, 1.0)
