"""SciPy's DIRECT, with every stopping rule of its own out of the way."""

import math

import numpy as np
from scipy.optimize import direct

from exdirect.baselines import FAILED
from exdirect.baselines.goal import EPSILON, LEAST_GAIN
from exdirect.benchmark.task import Array, Task


def run_direct(task: Task, *, locally_biased: bool, penalty: float) -> None:
    """The library gives up once it has refined a box to its deepest level.

    That happens where the record is near 0, since a cut must promise ε times its size. The search
    is then repeated on values that are shifted to demand more. Known points cost no trials.
    """
    point = task.bounds[:, 0].copy()
    free = np.flatnonzero(np.ptp(task.bounds, axis=1))  # The library refuses equal bounds.

    def penalised(x: Array) -> float:
        point[free] = x
        value, constraints = task.evaluate(point)
        value += penalty * sum(max(g, 0.0) for g in constraints.tolist())
        # SciPy's code has no notion of a failed trial.
        return value - shift if math.isfinite(value) else FAILED

    shift, gain = 0.0, LEAST_GAIN
    while True:
        result = direct(
            penalised,
            [tuple(pair) for pair in task.bounds[free].tolist()],
            eps=EPSILON,
            maxfun=2 * task.budget + 1000,
            maxiter=task.budget + 1000,
            locally_biased=locally_biased,
            vol_tol=0.0,
            len_tol=0.0,
        )
        shift += result.fun + gain / EPSILON
        gain *= 100
