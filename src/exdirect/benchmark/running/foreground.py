"""One run in this process, counted as a study counts it, with all its trials kept."""

import os
import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NoReturn

import numpy as np

from exdirect.benchmark.plan.choice import SingleRun, choose_run
from exdirect.benchmark.running.attempt import Attempt, make_run
from exdirect.benchmark.running.tally import RunResult
from exdirect.benchmark.task import Array

__all__ = ["Trace", "choose_run", "run_once"]


@dataclass(frozen=True, eq=False)
class Trace:
    """How a run ended, and a row of `points`, `objective` and `constraints` for each trial.

    Attributes:
        objective: As the solver saw it, with any noise.
        records: As in `RunResult`.
        hits: For each tolerance the trial that reached it, or None.
        status: "ok", "error", "interrupted", or "disproved" if a proven optimum was beaten.
        message: What went wrong.
        error: The traceback of that, if there is one.
        best_x: The point that the run is judged by in the end.
    """

    points: Array
    objective: Array
    constraints: Array
    records: list[tuple[int, float]]
    hits: list[int | None]
    status: str
    message: str
    error: str
    best_x: Array | None = None

    @property
    def violation(self) -> Array:
        """The largest constraint value, or 0 if all are met."""
        return self.constraints.max(axis=1, initial=0.0)

    @property
    def feasible(self) -> np.ndarray:
        return np.isfinite(self.objective) & (self.violation <= 0)


def run_once(
    run: SingleRun,
    *,
    on_trial: Callable[[Array, float, Array], None] = lambda point, objective, constraints: None,
    on_record: Callable[[int, float, Array], None] = lambda trial, value, point: None,
    abandon: Callable[[Trace], NoReturn] = lambda trials: os._exit(0),
) -> Trace:
    """Make the run here, with no time limit. What the solver raises is returned, not raised.

    Args:
        run: As `choose_run` gives it.
        on_trial: Gets each evaluation. In a last batch, some may come after the last target.
        on_record: Gets the trial, score and point of each record, or of each recommendation.
        abandon: Must end the process. It is called if the solver keeps catching its stop.
    """
    rows: list[tuple[Array, float, Array]] = []
    stack: list[str] = []

    def keep(point: Array, objective: float, constraints: Array) -> None:
        rows.append((point.copy(), float(objective), constraints.copy()))
        on_trial(*rows[-1])

    def note_stop(outcome: RunResult) -> None:
        if outcome.status == "error":
            stack.extend(_format(traceback.extract_stack(), run))

    def trace(outcome: RunResult) -> Trace:
        made, problem = rows[: outcome.trials], run.problem
        return Trace(
            np.reshape([row[0] for row in made], (len(made), problem.dimension)),
            np.array([row[1] for row in made]),
            np.reshape([row[2] for row in made], (len(made), problem.n_constraints)),
            [(int(trial), score) for trial, score in outcome.records],
            list(outcome.hits),
            outcome.status,
            outcome.message,
            "".join(stack),
            None if outcome.best_x is None else np.array(outcome.best_x),
        )

    attempt = Attempt(
        run.entry.with_seed(run.seed),
        *(run.problem, run.seed, run.budget, run.kind, run.tolerances, run.protocol),
    )
    outcome, error = make_run(
        attempt,
        on_stop=note_stop,
        abandon=lambda outcome: abandon(trace(outcome)),
        on_trial=keep,
        on_record=on_record,
    )
    if error is not None:
        entered = error.__traceback__
        while entered and entered.tb_next and _is_harness(entered.tb_frame.f_code.co_filename):
            entered = entered.tb_next
        stack[:] = traceback.format_exception(type(error), error, entered)
    if isinstance(error, KeyboardInterrupt):
        outcome = replace(outcome, status="interrupted")
    return trace(outcome)


def _is_harness(file: str) -> bool:
    return Path(file).is_relative_to(Path(__file__).parents[1])


def _format(frames: traceback.StackSummary, run: SingleRun) -> list[str]:
    """The calls from the solver's `solve` to the meter; nothing if it has returned."""
    file = os.path.abspath(run.entry.solver.path)
    first = next((n for n, frame in enumerate(frames) if frame.filename == file), len(frames))
    calls = [f for f in frames[first:] if not _is_harness(f.filename)]
    return ["Traceback (most recent call last):\n", *traceback.format_list(calls)] if calls else []
