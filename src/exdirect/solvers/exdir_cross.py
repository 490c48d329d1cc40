"""This project's change to ExDIR-diag, which is not in Gorodetsky's paper.

A box whose diagonal crosses a constraint is rated by interpolation up to the crossing. The
parameter group is E1 unless another is named.
"""

from exdirect.benchmark.task import Task
from exdirect.engine.parameters import GROUPS
from exdirect.solvers._exdir import run_optimizer, scaled_group

LABEL = "ExDIR-cross (ours)"
RANDOM = False
CHOICES = {"group": GROUPS}


def solve(
    task: Task,
    seed: int,
    group: str = "E1",
    epsilon_scale: float = 1.0,
    alpha_scale: float = 1.0,
    delta_scale: float = 1.0,
) -> None:
    params = scaled_group(group, epsilon_scale, alpha_scale, delta_scale)
    run_optimizer(task, method="exdir-cross", params=params, integrality=task.integrality)
