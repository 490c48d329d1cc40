"""SciPy's DIRECT, with every stopping rule of its own out of the way."""

import math
import random

import numpy as np
from scipy.optimize import direct

from exdirect.baselines import FAILED
from exdirect.baselines.goal import EPSILON, LEAST_GAIN
from exdirect.benchmark.task import Array, Task


def run_direct(task: Task, *, locally_biased: bool, penalty: float) -> None:
    """The library gives up at its deepest level, or when 5000 boxes tie.

    The first happens where the record is near 0, since a cut must promise ε times its size. The
    search is then repeated on values that are shifted to demand a least gain, and jittered by as
    much to break the ties. Known points cost no trials.
    """
    point = task.bounds[:, 0].copy()
    free = np.flatnonzero(np.ptp(task.bounds, axis=1))  # The library refuses equal bounds.

    def penalised(x: Array) -> float:
        point[free] = x
        value, constraints = task.evaluate(point)
        value += penalty * sum(max(g, 0.0) for g in constraints.tolist())
        jitter = gain * uniform()
        # SciPy's code has no notion of a failed trial.
        return value - shift + jitter if math.isfinite(value) else FAILED * (1 + jitter)

    shift, gain, uniform = 0.0, 0.0, random.Random(0).random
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
        gain = 100 * gain or LEAST_GAIN
        shift += result.fun + gain / EPSILON if result.fun < FAILED else 0.0
