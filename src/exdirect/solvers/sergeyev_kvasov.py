"""Sergeyev and Kvasov's diagonal method (2006) in our implementation, with epsilon = 1e-4.

It shares ExDIR-diag's partition, rates a box by the mean of its two end values, and alternates
local and global phases. As in Jones's later DIRECT, a cut must promise a gain of at least 1e-8.
It takes box constraints only.
"""

from exdirect.baselines.sergeyev_kvasov import search
from exdirect.benchmark.task import Task
from exdirect.solvers._engine import run

LABEL = "Sergeyev-Kvasov"
RANDOM = False
CONSTRAINTS = False


def solve(task: Task, seed: int) -> None:
    if task.n_constraints:
        raise ValueError("the Sergeyev-Kvasov method takes box constraints only")
    run(task, search)
