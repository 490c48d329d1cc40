"""One run in this process, counted as a study counts it, with all its trials kept."""

import copy
import os
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from exdirect.benchmark.running.choice import SingleRun, choose_run
from exdirect.benchmark.running.meter import Meter
from exdirect.benchmark.running.supervisor import call_solver
from exdirect.benchmark.task import Array
from exdirect.problems import Problem

__all__ = ["Trace", "choose_run", "run_once"]


@dataclass(frozen=True, eq=False)
class Trace:
    """How a run ended, and a row of `points`, `objective` and `constraints` for each trial.

    Attributes:
        records: The trial and value of each improvement of the best feasible value.
        hits: For each tolerance the first trial that reached it, or None.
        status: "ok", "error", "interrupted", or "disproved" if a proven optimum was beaten.
        message: What went wrong.
        error: The traceback of that, if there is one.
    """

    points: Array
    objective: Array
    constraints: Array
    records: list[tuple[int, float]]
    hits: list[int | None]
    status: str
    message: str
    error: str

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
        on_record: Gets each improvement of the best feasible value.
        abandon: Must end the process. It is called if the solver keeps catching its stop.
    """
    solve = run.entry.solver.load()
    rows: list[tuple[Array, float, Array]] = []
    stack: list[str] = []

    def keep(point: Array, objective: float, constraints: Array) -> None:
        rows.append((point.copy(), float(objective), constraints.copy()))
        on_trial(*rows[-1])

    def note_stop() -> None:
        if meter.status == "error":
            stack.extend(_format(traceback.extract_stack(), run))

    def trials(status: str, message: str) -> Trace:
        count, *hits = meter.counts
        made, problem = rows[:count], run.problem
        points = np.reshape([row[0] for row in made], (count, problem.dimension))
        constraints = np.reshape([row[2] for row in made], (count, problem.n_constraints))
        values, reached = np.array([row[1] for row in made]), [hit or None for hit in hits]
        ending = status, message, "".join(stack)
        return Trace(points, values, constraints, meter.records, reached, *ending)

    meter = Meter(
        _watched(run.problem, keep),
        run.budget,
        run.kind,
        run.tolerances,
        on_stop=note_stop,
        on_ignored=lambda: abandon(trials(meter.status or "ok", meter.message)),
        on_record=on_record,
    )
    try:
        call_solver(lambda task: solve(task, run.seed, **run.entry.params), meter, run.seed)
    except BaseException as error:
        entered = error.__traceback__
        while entered and entered.tb_next and _is_harness(entered.tb_frame.f_code.co_filename):
            entered = entered.tb_next
        stack.extend(traceback.format_exception(type(error), error, entered))
        status = "interrupted" if isinstance(error, KeyboardInterrupt) else "error"
        return trials(status, f"{type(error).__name__}: {error}".removesuffix(": "))
    return trials(meter.status or "ok", meter.message)


def _is_harness(file: str) -> bool:
    return Path(file).parent == Path(__file__).parent


def _format(frames: traceback.StackSummary, run: SingleRun) -> list[str]:
    """The calls from the solver's `solve` to the meter; nothing if it has returned."""
    file = os.path.abspath(run.entry.solver.path)
    first = next((n for n, frame in enumerate(frames) if frame.filename == file), len(frames))
    calls = [f for f in frames[first:] if not _is_harness(f.filename)]
    return ["Traceback (most recent call last):\n", *traceback.format_list(calls)] if calls else []


def _watched(problem: Problem, keep: Callable[[Array, float, Array], None]) -> Problem:
    """A copy of the problem that hands every evaluation to `keep`."""

    def evaluate(x: ArrayLike) -> tuple[float, Array]:
        values = problem.evaluate(x)
        keep(np.asarray(x), *values)
        return values

    def evaluate_batch(points: ArrayLike) -> tuple[Array, Array]:
        values = problem.evaluate_batch(points)
        for row in zip(np.asarray(points), *values, strict=True):
            keep(*row)
        return values

    watched = copy.copy(problem)
    vars(watched).update(evaluate=evaluate, evaluate_batch=evaluate_batch)
    return watched
