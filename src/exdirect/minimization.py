"""`minimize`: the ask/tell loop around a user's functions."""

import math
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack, closing, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from exdirect.history.recheck import Apart
from exdirect.inputs import hints
from exdirect.inputs.extras import Extras
from exdirect.inputs.functions import (
    EQUALITY_TOLERANCE,
    TrialFunction,
    Values,
    objective_value,
    without_extras,
)
from exdirect.inputs.keep_feasible import KeepFeasible
from exdirect.inputs.space import Space
from exdirect.loop.methods import Params
from exdirect.loop.resuming import open_run
from exdirect.loop.run import Run, State
from exdirect.loop.setup import Setup
from exdirect.optimizer import Callback, after_batch
from exdirect.parallel.pickling import PicklableFunction
from exdirect.parallel.pool import Lost, Supervised
from exdirect.parallel.workers import Caller, check_workers, count_workers, parallel
from exdirect.support import checks, lazy
from exdirect.support.arrays import Floats

if TYPE_CHECKING:
    from exdirect import results
else:
    results = lazy.Module("exdirect.results")


def minimize(
    fun: hints.Objective,
    bounds: hints.Bounds,
    *,
    constraints: hints.Constraints | None = None,
    args: object = (),
    x0: hints.Points | None = None,
    known: hints.Known | None = None,
    integrality: hints.Flags | None = None,
    log_scale: hints.Flags | None = None,
    noisy: bool = False,
    method: hints.Method = "exdir-local",
    params: Params = None,
    max_trials: float = 1000,
    target: float | None = None,
    max_time: float | None = None,
    trial_timeout: float | None = None,
    equality_tolerance: float = EQUALITY_TOLERANCE,
    callback: Callback | None = None,
    workers: hints.Workers | None = 1,
    batch_size: int | None = None,
    asynchronous: bool = False,
    vectorized: bool = False,
    log: hints.Path | None = None,
    progress: bool = False,
) -> "results.Result":
    """Search a box for the least value of `fun` at which every constraint is met.

    A trial evaluates `fun` and all constraints at one point. If a value is NaN or infinite, the
    trial has failed and is never the answer. The same call always makes the same trials, unless
    it is asynchronous.

    Args:
        fun: `fun(x, *args)` returns a number. It may add a last item, a mapping of names to
            further numbers and text, which are kept as the trial's extras.
        bounds: A (lower, upper) pair per variable, a mapping of names to such pairs, or
            `scipy.optimize.Bounds`. Equal bounds fix a variable. At most 100 variables.
        constraints: A function whose values are to be at most 0, a `NonlinearConstraint`,
            a `LinearConstraint`, a SciPy dictionary ("ineq" is met at 0 or more), or a list of
            these. True means that `fun` returns (objective, constraint values). One with
            `keep_feasible` is checked first, and no trial is made where it is broken.
        args: Passed to `fun`, and to each plain constraint function that needs more than `x`.
        x0: One point or several, which are tried first.
        known: Trials that are already paid for: an earlier result, a DataFrame, a CSV file, a trial
            log, or a list of these. They guide the search and can be the answer, but do not count.
        integrality: Which variables are integers: a flag per variable, or their names.
        log_scale: Which variables are searched in their logarithms, in the same form.
        noisy: `fun` gives another value each time. Points may then be repeated, and the result's
            `fun` is an estimate with a `standard_error`. Noisy constraints are estimated too.
        method: "exdir-local", the paper's "exdir" or "exdir-diag", or our "exdir-cross", a
            variant of the last for optima on a constraint.
        params: "E1", "E3", `Parameters`, or a mapping of the fields that differ from the
            default. That is E1 for the paper's methods; exdir-local has its own.
        max_trials: The exact budget.
        target: Stop at the first feasible trial at or below this value.
        max_time: Start no trial after this many seconds.
        trial_timeout: Run each trial in a worker process, and end it as failed after this many
            seconds, together with the programs that it started.
        equality_tolerance: How far an equality may be missed.
        callback: Gets the result so far, without `trials`, after each batch. It stops the run by
            returning True or raising `StopIteration`.
        workers: A number of processes (-1 for one a core), an executor, or a map-like callable.
            Unless the run is asynchronous, its result is that of the serial run.
        batch_size: The number of points in every batch. By default it varies.
        asynchronous: Give a worker a new point as soon as it is free. The trials then depend on
            the order in which they finish. `batch_size` limits how many run at once.
        vectorized: The functions take a batch as a (k, N) array, and return k rows.
        log: A file to which each finished trial is appended, and from which a run resumes.
        progress: Show a progress bar.

    Returns:
        A `Result`, which is SciPy's `OptimizeResult` with `x`, `fun`, `maxcv`, `nfev`, `success`,
        `message` and more. Its `trials` is a DataFrame with a row per trial. `success` means that
        `x` is feasible and reaches the target, if one was given.

    The paper's methods refuse `x0`, `known`, `noisy` and `batch_size`.

    An exception that ends the run, Ctrl-C included, carries the result so far as its attribute
    `partial_result`.

    Examples:
        >>> r = minimize(lambda x: x[0] + x[1], [(-2, 2)] * 2, constraints=lambda x: x @ x - 2)
        >>> r.x.round(1), r.nfev
        (array([-1., -1.]), 1000)
    """
    args = () if args is None else args if isinstance(args, tuple) else (args,)
    space = Space(bounds, integrality, log_scale)
    tolerance = checks.number_between(
        "equality_tolerance", equality_tolerance, 0, math.inf, or_low=True
    )
    function = TrialFunction(
        fun,
        constraints,
        space.dimension,
        args=args,
        equality_tolerance=tolerance,
        vectorized=vectorized,
    )
    function.warn_of_missed_args()
    tags = {"constrained": not function.unconstrained, "limits": function.limits, "args": args}
    keep_feasible = KeepFeasible(function.take_cheap_constraints(), vectorized=vectorized)
    evaluator = _Evaluator(function, max_time, trial_timeout, workers)
    with ExitStack() as stack:
        setup = Setup(
            space, keep_feasible, function, evaluator.constraints_apart(stack),
            method=method, params=params, without=(), max_trials=max_trials, target=target, x0=x0,
            known=known, batch_size=batch_size, asynchronous=asynchronous, noisy=noisy, tags=tags,
        )  # fmt: skip
    evaluator.plan(setup)
    run = open_run(setup, log, after_batch(callback))
    watched = bool(args or keep_feasible or progress) or (log, target, max_time) != (None,) * 3
    try:
        with ExitStack() as stack:
            evaluate = evaluator.start(run, stack, progress=progress, watched=watched)
            run.advance()  # A log is replayed whatever the time limit.
            while not evaluator.halted() and len(points := evaluator.first_points()):
                evaluate(points)
            # This is the reason only if the run has none of its own.
            run.stop("Used the time allowed by max_time.")
    except BaseException as error:
        _attach_result(error, run)
        raise
    return results.with_tables(run)


class _Evaluator:
    """The ways of evaluating a batch and telling its values."""

    def __init__(
        self,
        function: TrialFunction,
        max_time: float | None,
        trial_timeout: float | None,
        workers: object,
    ) -> None:
        self._function, self._vectorized = function, function.vectorized
        self._layout_shown, self._square = False, 0
        self._deadline = time.monotonic() + _seconds("max_time", max_time)
        self._timeout = None if trial_timeout is None else _seconds("trial_timeout", trial_timeout)
        self._workers = check_workers(workers)
        if function.vectorized and self._workers != 1:
            raise ValueError("vectorized=True passes a batch in one call, so it cannot use workers")

    def constraints_apart(self, stack: ExitStack) -> Apart | None:
        """Calls the constraints that are functions of their own, within the limit of a trial."""
        call: Callable[[Floats], object] = self._function.separate_at
        if self._timeout is not None:
            call = stack.enter_context(closing(Supervised(PicklableFunction(call), self._timeout)))

        def apart(x: Floats) -> Floats | None:
            with suppress(Exception):  # They may need the objective's call, or another machine.
                if isinstance(values := call(x), np.ndarray):
                    return values
            return None

        return apart if self._function.constraints else None

    def plan(self, setup: Setup) -> None:
        """Settle how many trials run at once, and warn of workers that would mostly be idle."""
        workers, size = self._workers, setup.batch_size
        count = count_workers(workers)
        self._slots = workers if isinstance(workers, int) else None
        if setup.asynchronous:
            if not isinstance(workers, int | Executor):
                raise ValueError(
                    "asynchronous=True needs a number of workers or an executor: "
                    "a map takes a whole batch at a time"
                )
            if not (size or count):
                raise ValueError("give batch_size, the number of trials that this executor runs")
            self._slots = min(filter(None, (size, count)))
        elif count != 1 and size is None and setup.takes_given:
            warnings.warn(
                "Most batches of exdir-local hold one or two points, so the workers will mostly "
                "be idle. Pass asynchronous=True, or batch_size= the number of workers.",
                stacklevel=3,
            )

    def start(
        self, run: Run, stack: ExitStack, *, progress: bool, watched: bool
    ) -> Callable[[Floats], None]:
        """The way that suits the call. Without `watched`, nothing is done between trials."""
        self._run, self._bar = run, _progress_bar(stack, run, progress)
        if self._workers != 1 or self._timeout is not None:
            # A time limit is a trial's, so then even a vectorized function gets one at a time.
            way = parallel(self._function.trial, self._workers, self._timeout)
            more = self._new_points if run.setup.asynchronous else None
            caller = Caller(self.deliver, self.halted, run.setup.space.describe, self._slots, more)
            return partial(stack.enter_context(way), caller)
        if self._vectorized:
            return self.at_once
        return self.unwatched if self._function.unconstrained and not watched else self.one_by_one

    def first_points(self) -> Floats:
        """Those of the next batch, or those with which an asynchronous run begins."""
        run = self._run
        return self._new_points(self._slots or 1) if run.setup.asynchronous else run.ask()

    def _new_points(self, count: int) -> Floats:
        return self._run.points_of(self._run.ask_new(count))

    def halted(self) -> bool:
        """Whether to start no more trials. At least one is always made."""
        run = self._run
        if self._bar is not None:
            self._bar.update(run.count - self._bar.n)
        return run.state is State.ENDED or (time.monotonic() >= self._deadline and run.count > 0)

    def deliver(self, x: Floats, values: Values | Lost) -> None:
        numbers = self._run.numbers_of(x[None])
        if not isinstance(values, Lost):
            self._run.tell(numbers, *values)
            return
        excess = np.full((1, 0 if self._function.unconstrained else 1), math.nan)
        self._run.tell(numbers, np.array([math.nan]), excess)
        warnings.warn(
            f"The trial at {self._run.setup.space.describe(x)} failed: {values.cause}.",
            RuntimeWarning,
            stacklevel=_callers_level(),
        )

    def one_by_one(self, points: Floats) -> None:
        for x in points:
            self._run.tell_next(*self._function.trial(x))
            if self.halted():
                return

    def unwatched(self, points: Floats) -> None:
        """The same for a bare objective, with nothing to do between its trials."""
        fun = self._function.fun
        values: list[float] = []
        extras: dict[int, Extras] = {}
        try:
            for x in points:
                if not isinstance(value := fun(x), float):
                    value, more = without_extras(value)
                    value = objective_value(value)
                    extras.update(enumerate(more, len(values)))
                values.append(value)
        finally:
            each = [extras.get(row, {}) for row in range(len(values))] if extras else ()
            self._run.tell_next(np.array(values), np.empty((len(values), 0)), each)

    def at_once(self, points: Floats) -> None:
        """One call. A square array fits a function of either layout, so one point goes first."""
        if not self._layout_shown and len(points) in (points.shape[1], self._square):
            points = points[:1]
        values = self._function.trials(points)
        self._square = values.constraints.shape[1]
        self._layout_shown |= len(points) not in (points.shape[1], self._square) or len(points) == 1
        self._run.tell_next(*values)


def _seconds(name: str, limit: float | None) -> float:
    if limit is None or limit == math.inf:
        return math.inf
    return checks.number_between(name, limit, 0, math.inf)


def _callers_level() -> int:
    """The `stacklevel` at which a warning points to the call of `minimize`."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    return next((n for n, frame in enumerate(frames, 2) if frame.f_code is minimize.__code__), 1)


def _progress_bar(stack: ExitStack, run: Run, wanted: bool) -> Any:
    if not wanted:
        return None
    from tqdm.auto import tqdm

    return stack.enter_context(tqdm(total=run.setup.max_trials, unit="trial"))


def _attach_result(error: BaseException, run: Run) -> None:
    run.stop(f"Ended by {type(error).__name__}.")
    result = results.with_tables(run)
    result["success"] = False
    vars(error)["partial_result"] = result
    vars(error).setdefault("__notes__", []).append(
        f"The {result.nfev} trials so far are in this exception's partial_result."
    )
