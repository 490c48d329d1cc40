"""Driving this package's optimiser through its public ask/tell loop."""

from dataclasses import replace
from typing import Any

from exdirect.benchmark.task import Task
from exdirect.engine.parameters import GROUPS, Parameters, ParameterSet
from exdirect.optimizer import Optimizer


def run_optimizer(task: Task, **options: Any) -> None:
    optimizer = Optimizer(task.bounds, max_trials=task.budget, **options)
    while not optimizer.done:
        optimizer.tell(*task.evaluate_batch(optimizer.ask()))
        if options.get("noisy") and (best := optimizer.best()):
            task.recommend(best.x)


def scaled_group(group: str, epsilon: float, alpha: float, delta: float) -> Parameters:
    """A named group with each parameter multiplied by its factor in all three sets."""
    first, second, third = (
        ParameterSet(epsilon * each.epsilon, alpha * each.alpha, delta * each.delta)
        for each in GROUPS[group].sets
    )
    return replace(GROUPS[group], sets=(first, second, third))
