"""Calling a solver in this process. Studies, `exdirect try` and replays all come through here."""

import re
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from exdirect.benchmark.plan.run import Run
from exdirect.benchmark.running.isolation import seed_generators, sparing_generators
from exdirect.benchmark.running.meter import Meter
from exdirect.benchmark.running.tally import Tally
from exdirect.benchmark.store.outcomes import Outcome
from exdirect.benchmark.task import Stop

_HARNESS = Path(__file__).parents[1]


def make_run(
    run: Run,
    tally: Tally | None = None,
    *,
    on_stop: Callable[[Outcome], None] = lambda outcome: None,
    abandon: Callable[[Outcome], None] = lambda outcome: None,
    interrupted: str = "error",
    **hooks: Any,
) -> Outcome:
    """What the solver or the problem raises is in the outcome.

    Args:
        on_stop: Gets the outcome so far at the stop, or else when the solver ends.
        abandon: Gets it if the solver keeps catching its stop.
        interrupted: The status after a `KeyboardInterrupt`.
        **hooks: For the `Meter`.
    """
    solve = run.entry.solver.load()
    problem = run.problem if run.on_built_in_problem else sparing_generators(run.problem)

    def outcome() -> Outcome:
        ended = meter.tally.outcome(run, meter.status or "ok", meter.message)
        error = meter.problem_error or raised
        return replace(ended, error=_traceback(error)) if error and ended.failed else ended

    raised: BaseException | None = None
    hooks |= {"on_stop": lambda: on_stop(outcome()), "on_ignored": lambda: abandon(outcome())}
    meter = Meter(problem, run.budget, run.targets, run.protocol, run.seed, tally=tally, **hooks)
    task = meter.task()
    seed_generators(run.seed)
    try:
        solve(task, run.seed, **run.entry.params)
        meter.finish()
    except BaseException as error:
        raised = error
        meter.finish(_message(error), interrupted if type(error) is KeyboardInterrupt else "error")
    meter.close()
    ended, raised = outcome(), None  # A traceback keeps the solver's memory alive.
    return ended


def _message(error: BaseException) -> str:
    """One short line, without the memory addresses that would differ between reruns."""
    text = " ".join(f"{type(error).__name__}: {error}".removesuffix(": ").split())
    return re.sub(r" at 0x[0-9a-f]+", "", text).encode(errors="replace").decode()[:200]


def _traceback(error: BaseException) -> str:
    """Without the harness's calls. That of a `Stop` shows where the solver asked."""
    shown = traceback.TracebackException.from_exception(error)
    shown.stack[:] = [f for f in shown.stack if not Path(f.filename).is_relative_to(_HARNESS)]
    lines = list(shown.format())
    return "".join(lines[:-1] if isinstance(error, Stop) else lines)
