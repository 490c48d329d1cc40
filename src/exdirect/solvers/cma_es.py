"""CMA-ES from the cma package, with its own bound handling and augmented Lagrangian.

It works on the box scaled to the unit cube, with a first step size of 0.25, and restarts from a
uniform random mean once its values agree to 1e-6, times their first range if that is below 1. The
population keeps its default size, which solved more tuning instances of constrained GKLS than
doubling it at each restart. It tries any guess and starts there, is told the integers, and under
noise recommends its mean. A failed trial counts as worse than all before it.
"""

import cma
import numpy as np

from exdirect.benchmark.task import Task
from exdirect.solvers._cma import Setting
from exdirect.solvers._failures import without_failures
from exdirect.solvers._starts import starts, try_guesses

LABEL = "CMA-ES"
RANDOM = True

# The library's own switch. Without it the Lagrangian makes a folder, even when it logs nothing.
cma.constraints_handler._Logger = cma.logger.LoggerDummy


def solve(task: Task, seed: int, growth: float = 1.0, tolfun: float = 1e-6) -> None:
    task = without_failures(task)
    try_guesses(task)
    rng, setting = np.random.default_rng(seed), Setting(task)
    population = 0.0
    points = starts(task, rng, centre=False)
    while True:
        options = setting.options(rng) | {"tolfun": tolfun}
        if population:
            options["popsize"] = round(population)
        if task.n_constraints:
            # As the library advises: the Lagrangian changes as it goes, so its values may not fall.
            options["tolstagnation"] = 0
        strategy = cma.CMAEvolutionStrategy(next(points) * setting.edges, 0.25, options)
        _descend(task, setting, strategy)
        population = (population or strategy.popsize) * growth


def _descend(task: Task, setting: Setting, strategy: cma.CMAEvolutionStrategy) -> None:
    lagrangian = cma.ConstrainedFitnessAL(
        setting.objective, lambda y: task.constraints(setting.point(y)), logging=0, archives=False
    )
    fitness = lagrangian if task.n_constraints else setting.objective
    while not strategy.stop():
        points = strategy.ask()
        strategy.tell(points, [fitness(y) for y in points])
        setting.end_generation(strategy)
        if task.n_constraints:
            lagrangian.update(strategy)
