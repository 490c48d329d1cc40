"""One run in this process, counted as a study counts it, with all its trials kept."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import numpy as np

from exdirect.benchmark.plan.choice import choose_run
from exdirect.benchmark.plan.run import Run
from exdirect.benchmark.running.driver import make_run
from exdirect.benchmark.store.outcomes import Outcome
from exdirect.benchmark.task import Array

__all__ = ["Trace", "choose_run", "run_once"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Trace(Outcome):
    """An outcome with a row of `points`, `objective` and `constraints` for each trial.

    The objective is as the solver saw it, with any noise. The status may also be "interrupted".
    """

    points: Array
    objective: Array
    constraints: Array
    feasibility_tolerance: float

    @property
    def violation(self) -> Array:
        """The largest constraint value, or 0 if all are met."""
        return self.constraints.max(axis=1, initial=0.0)

    @property
    def feasible(self) -> np.ndarray:
        return np.isfinite(self.objective) & (self.violation <= self.feasibility_tolerance)


def run_once(
    run: Run,
    *,
    on_trial: Callable[[Array, float, Array], None] = lambda point, objective, constraints: None,
    on_record: Callable[[int, float, Array], None] = lambda trial, value, point: None,
    abandon: Callable[[Trace], NoReturn] = lambda trials: os._exit(0),
    stop_after: int | None = None,
) -> Trace:
    """Make the run here, with no time limit. What the solver raises is returned, not raised.

    Args:
        run: As `choose_run` gives it.
        on_trial: Gets each evaluation. In a last batch, some may come after the last target.
        on_record: Gets the trial, score and point of each record, or of each recommendation.
        abandon: Must end the process. It is called if the solver keeps catching its stop.
        stop_after: Ends the run before the budget that the solver is told.
    """
    rows: list[Array] = []

    def keep(point: Array, objective: float, constraints: Array) -> None:
        rows.append(np.concatenate([point, [objective], constraints]))
        on_trial(point.copy(), float(objective), constraints.copy())

    def trace(outcome: Outcome) -> Trace:
        size = run.problem.dimension
        table = np.reshape(rows[: outcome.trials], (-1, size + 1 + run.problem.n_constraints))
        best_x: Any = outcome.best_x and np.array(outcome.best_x)
        return Trace(
            **vars(replace(outcome, best_x=best_x)),
            points=table[:, :size],
            objective=table[:, size],
            constraints=table[:, size + 1 :],
            feasibility_tolerance=run.protocol.feasibility_tolerance,
        )

    outcome = make_run(
        run,
        abandon=lambda outcome: abandon(trace(outcome)),
        interrupted="interrupted",
        on_trial=keep,
        on_record=on_record,
        stop_after=stop_after,
    )
    return trace(outcome)
