"""Running a method on a task."""

from collections.abc import Callable, Iterator

import numpy as np

from exdirect.benchmark.task import Task
from exdirect.engine.lattice import Lattice
from exdirect.engine.trials import Trials


def run(task: Task, method: Callable[[Trials], Iterator[None]]) -> None:
    """Evaluate each batch that `method` proposes, until it ends or the task stops it."""
    trials = Trials(Lattice(*task.bounds.T), keep_constraints=task.n_constraints > 0)
    for _ in method(trials):
        if trials.told < trials.proposed:
            objective, constraints = task.evaluate_batch(trials.pending(trials.proposed))
            trials.tell(np.ascontiguousarray(objective), np.ascontiguousarray(constraints))
