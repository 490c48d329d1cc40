"""This project's own method, ExDIR with local models, in its one default setting.

It takes an equality as the task's two inequalities, as `minimize` does. Under noise it recommends
its estimate.
"""

from collections.abc import Sequence

from exdirect.benchmark.task import Task
from exdirect.local import INGREDIENTS
from exdirect.solvers._exdir import run_optimizer

LABEL = "ExDIR-local"
RANDOM = False
CHOICES = {"without": INGREDIENTS}


def solve(task: Task, seed: int, without: Sequence[str] = ()) -> None:
    run_optimizer(
        task,
        method="exdir-local",
        without=without,
        x0=task.guesses if len(task.guesses) else None,
        integrality=task.integrality,
        noisy=task.noisy,
    )
