"""Jones's constrained DIRECT (2001) in our implementation, with epsilon = 1e-4.

It cuts one side of a box at a time, and weights each constraint by the observed rates of change.
The weights are renewed in every iteration up to 5000 trials, and then whenever the trials have
grown by a tenth.
"""

from exdirect.baselines.jones import search
from exdirect.benchmark.task import Task
from exdirect.solvers._engine import run

LABEL = "Jones's constrained DIRECT"
RANDOM = False


def solve(task: Task, seed: int) -> None:
    run(task, search)
