"""Gablonsky and Kelley's locally biased DIRECT as in scipy.optimize.direct, with epsilon = 1e-4,
no stop on box size, and the same exact penalty and repetition as DIRECT.
"""

from exdirect.benchmark.task import Task
from exdirect.solvers._direct import run_direct

LABEL = "DIRECT-l"
RANDOM = False


def solve(task: Task, seed: int, penalty: float = 10.0) -> None:
    run_direct(task, locally_biased=True, penalty=penalty)
