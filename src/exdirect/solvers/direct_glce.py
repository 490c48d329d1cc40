"""DIRECT-GLce of Stripinis, Paulavičius and Žilinskas (2019) in our implementation, with the
settings of their DIRECTGO toolbox and no tolerance on feasibility.

It cuts the boxes on two Pareto fronts: size against a penalised value, and size against the
distance to the best centre.
"""

from exdirect.baselines.stripinis_paulavicius_zilinskas import search
from exdirect.benchmark.task import Task
from exdirect.solvers._engine import run

LABEL = "DIRECT-GLce"
RANDOM = False


def solve(task: Task, seed: int) -> None:
    run(task, search)
