"""Making one run. A study, `exdirect try` and the replay all come through here."""

import random
import re
import traceback
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from exdirect.benchmark.running.meter import Meter
from exdirect.benchmark.running.tally import RunResult, Tally
from exdirect.benchmark.suites.protocol import PLAIN, SuiteProtocol
from exdirect.benchmark.task import Task
from exdirect.problems import Problem


class Attempt(NamedTuple):
    """A solver, ready to be called with a task, and what it is to be run on."""

    solve: Callable[[Task], object]
    problem: Problem
    seed: int
    budget: int
    kind: str
    tolerances: Sequence[float]
    protocol: SuiteProtocol = PLAIN


def make_run(
    attempt: Attempt,
    tally: Tally | None = None,
    *,
    on_stop: Callable[[RunResult], None] = lambda outcome: None,
    abandon: Callable[[RunResult], None] = lambda outcome: None,
    **hooks: Any,
) -> tuple[RunResult, BaseException | None]:
    """Make the run in this process. Returns its outcome, and what the solver raised before a stop.

    `on_stop` gets the outcome so far at the stop, or else when the solver ends. `abandon` gets it
    if the solver keeps catching its stop. `hooks` go to the `Meter`.
    """
    solve, problem, seed, budget, kind, tolerances, protocol = attempt
    meter: Meter = Meter(
        *(problem, budget, kind, tolerances, protocol, seed),
        tally=tally,
        on_stop=lambda: on_stop(meter.outcome()),
        on_ignored=lambda: abandon(meter.outcome()),
        **hooks,
    )
    # A solver that draws from the global generators is then as repeatable as one that uses `seed`.
    random.seed(seed)
    np.random.seed(seed)
    error, origin = None, ""
    try:
        solve(meter.task())
        meter.finish()
    except BaseException as raised:
        if meter.status is None:
            frame = traceback.extract_tb(raised.__traceback__)[-1]
            error, origin = raised, f"{frame.filename}, line {frame.lineno}"
        meter.finish(_error_message(raised))
    meter.close()
    return replace(meter.outcome(), origin=origin), error


def _error_message(error: BaseException) -> str:
    """One short line, without the memory addresses that would differ between reruns."""
    text = " ".join(f"{type(error).__name__}: {error}".removesuffix(": ").split())
    return re.sub(r" at 0x[0-9a-f]+", "", text).encode(errors="replace").decode()[:200]
