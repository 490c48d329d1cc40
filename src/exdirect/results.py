"""What a run returns."""

import math
from collections.abc import Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from exdirect.history.known import KnownTrials
from exdirect.history.tables import trial_table, with_extras
from exdirect.history.trial_log import LIMITS, describe
from exdirect.loop.queues import Best
from exdirect.loop.run import Run
from exdirect.support.arrays import Floats

if TYPE_CHECKING:
    # SciPy has no type hints, and a class with an untyped base would pass for anything.
    OptimizeResult = dict[str, Any]
else:
    from scipy.optimize import OptimizeResult


class Result(OptimizeResult):
    """SciPy's `OptimizeResult`, with these fields. A callback's lacks the last three.

    Attributes:
        x: The best feasible point, or with none the least violating; NaN if every trial failed.
        fun: Its objective. With `noisy=True`, `x` is the best by an estimate, and this is that.
        standard_error: That of the estimate, or None without `noisy=True`.
        maxcv: Its largest constraint value, or 0 if it is feasible.
        success: Whether `x` is feasible and reaches the target, if one was given.
        message: Why the run ended, and what is lacking.
        nfev: The number of trials. Known trials are not among them.
        nit: The number of iterations.
        nboxes: The number of boxes after the last cuts.
        names: The variables' names.
        extras: The named numbers and text that came with the trial at `x`.
        trials: A row per trial: `iteration`, the variables, `objective`, `violation`, any extras.
        constraint_values: The (nfev, m) values of the constraints, each met at 0 or below.
        known: The known trials, or None.
    """

    x: Floats
    fun: float
    standard_error: float | None
    maxcv: float
    success: bool
    message: str
    nfev: int
    nit: int
    nboxes: int
    names: tuple[str, ...]
    extras: dict[str, Any]
    trials: pd.DataFrame
    constraint_values: Floats
    known: pd.DataFrame | None

    def __repr__(self) -> str:
        # SciPy's layout fails on an empty mapping.
        fields = {key: repr(each) if isinstance(each, dict) else each for key, each in self.items()}
        return repr(OptimizeResult(fields))


def summary(run: Run, *, running: bool = False) -> Result:
    """The answer and the counts. With `running`, the message gives no reason for an end."""
    queue, names, target = run.queue, run.setup.space.names, run.setup.target
    best, reason = run.best(), "" if running else run.reason
    x, value, violation, error = best or Best(np.full(len(names), math.nan), math.nan, math.nan)
    shortfall = ""
    if best is None:
        shortfall = "Every trial failed, so there is no answer."
        if not run.count:
            shortfall = "No trial was made." if reason else "No trial yet."
    elif violation > 0:
        shortfall = "No feasible point was found; x is the point of least violation."
    elif run.unchecked and (x == run.unchecked.x).all():
        shortfall = "x is a known trial that has not been checked against the constraints."
    elif target is not None and value > target:
        shortfall = "The target was not reached."
    sentences = [reason or "The run has not ended.", shortfall]
    if getattr(queue.search, "looks_noisy", False) and not run.setup.noisy:
        sentences.append("The objective looks noisy, so fun may be a lucky draw: pass noisy=True.")
    return Result(
        x=x,
        fun=value,
        standard_error=error,
        maxcv=violation,
        nfev=run.count,
        nit=queue.iteration_of(max(run.early, default=queue.count - 1)) if run.count else 0,
        nboxes=queue.search.partition.count,
        success=not shortfall,
        message=" ".join(filter(None, sentences)),
        names=names,
        extras=dict(run.extras_at(x)),
    )


def with_tables(run: Run) -> Result:
    """The summary, and the tables of trials."""
    early = dict(sorted(run.early.items()))
    result, history = summary(run), run.queue.history(early)
    space, known = run.setup.space, run.setup.known
    columns = {
        "iteration": history.iteration,
        **dict(zip(result.names, history.points.T, strict=True)),
        "objective": history.objective,
        "violation": history.violation,
    }
    numbers = [*run.queue.trials(), *early] if run.extras else []
    extras = [run.extras.get(number, {}) for number in numbers]
    result["trials"] = with_extras(pd.DataFrame(columns, copy=False), extras)
    if space.named:
        result.trials.attrs["names"] = list(space.names)
    for key, flags in ("integers", space.integer), ("log_scale", space.log_scale):
        if flags.any():  # for the plots
            result.trials.attrs[key] = list(compress(space.names, flags))
    if limits := run.setup.tags.get("limits"):  # for a later run that is given these trials
        result.trials.attrs[LIMITS] = describe(limits)
    result["constraint_values"] = history.constraints
    result["known"] = _known_table(known, result.names) if known.inside or known.outside else None
    return result


def _known_table(known: KnownTrials, names: Sequence[str]) -> pd.DataFrame:
    trials = known.inside + known.outside
    counts = {len(trial.constraints) for trial in trials if not trial.failed}
    table = trial_table(trials, names, each_constraint=not known.merged and len(counts) <= 1)
    return table.assign(
        violation=[trial.violation for trial in trials],
        in_bounds=np.arange(len(trials)) < len(known.inside),
    )
