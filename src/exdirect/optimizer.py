"""`Optimizer`: ask and tell, for a scheduler of your own."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from exdirect.inputs import hints
from exdirect.inputs.functions import constraint_values
from exdirect.inputs.keep_feasible import KeepFeasible
from exdirect.inputs.space import Space
from exdirect.loop.methods import Params
from exdirect.loop.queues import Best
from exdirect.loop.resuming import open_run
from exdirect.loop.run import Run, State
from exdirect.loop.setup import Setup
from exdirect.support import checks, lazy
from exdirect.support.arrays import Floats

if TYPE_CHECKING:
    from exdirect import results
else:
    results = lazy.Module("exdirect.results")


class _KeywordCallback(Protocol):
    def __call__(self, *, intermediate_result: "results.Result") -> object: ...


Callback: TypeAlias = Callable[["results.Result"], object] | _KeywordCallback


class Optimizer:
    """Proposes batches of points and is told their values, for use with your own scheduler.

    The arguments are those of `minimize`, and two more. `without` names ingredients of
    exdir-local to switch off. `tags` is plain data that identifies the problem: a log made with
    other values under the same keys is refused. `constraints` takes only those with
    `keep_feasible`, which the optimizer evaluates itself. The values of the others are told.

    Examples:
        >>> optimizer = Optimizer([(-1, 2)], method="exdir", max_trials=50)
        >>> while not optimizer.done:
        ...     points = optimizer.ask()
        ...     optimizer.tell(points[:, 0] ** 2, 1 - points[:, 0])
        >>> optimizer.result().x.round(1)
        array([1.])
    """

    def __init__(
        self,
        bounds: hints.Bounds,
        *,
        x0: hints.Points | None = None,
        known: hints.Known | None = None,
        integrality: hints.Flags | None = None,
        log_scale: hints.Flags | None = None,
        constraints: hints.Limits | Iterable[hints.Limits] | None = None,
        method: hints.Method = "exdir-local",
        params: Params = None,
        max_trials: float = 1000,
        target: float | None = None,
        batch_size: int | None = None,
        noisy: bool = False,
        callback: Callback | None = None,
        log: hints.Path | None = None,
        without: Iterable[str] = (),
        tags: Mapping[str, object] | None = None,
    ) -> None:
        space = Space(bounds, integrality, log_scale)
        setup = Setup(
            space, KeepFeasible.of(constraints, space.dimension), None,
            method=method, params=params, without=without, max_trials=max_trials, target=target,
            x0=x0, known=known, batch_size=batch_size, noisy=noisy, tags=tags or {},
        )  # fmt: skip
        self.space, self.max_trials = space, setup.max_trials
        self._run = open_run(setup, log, after_batch(callback))
        self._run.advance()

    @property
    def nfev(self) -> int:
        """The number of trials so far."""
        return self._run.queue.count

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        return self._run.state is State.ENDED

    stopped = done

    def ask(self) -> Floats:
        """The points that await their values, a row each; none once the run has ended.

        They can be evaluated in any order, or at once. Asking again does no harm.
        """
        return self._run.ask()

    def tell(
        self,
        objective: ArrayLike,
        constraints: ArrayLike | None = None,
        *,
        points: ArrayLike | None = None,
    ) -> None:
        """Give the values of k points: `objective` as (k,) and `constraints` as (k, m) or (k,).

        They belong to the first k rows of `ask()`, or to `points`, in any order. For one point,
        a number and a flat sequence will do. A value that is NaN or infinite marks a failed trial.
        A point may be rounded, as long as only one of those awaited rounds to it.
        """
        values = checks.numbers("the objective's values", objective)
        if values.ndim == 0 and constraints is not None:
            constraints = constraint_values("the constraints", constraints, ())[None]
        if values.ndim != 1:
            if values.shape[1:] not in ((), (1,)):
                raise ValueError(f"the objective must be one number a point, not {values.shape}")
            values = values.reshape(-1)
        if constraints is None:
            excess = np.empty((len(values), 0))
        else:
            excess = constraint_values("the constraints", constraints, values.shape)
        run = self._run
        if points is None:
            run.tell_next(values, excess)
        else:
            rows = checks.numbers("points", points)
            if rows.size != len(values) * self.space.dimension:
                raise ValueError(f"got {len(values)} values for points of shape {rows.shape}")
            run.tell_at(rows.reshape(len(values), self.space.dimension), values, excess)
        # `done` must know of an end before the next `ask`.
        if run.state is State.ENDED or (run.state is State.READY and run.may_run_out()):
            run.advance()

    def stop(self, reason: str = "Stopped by the caller.") -> None:
        """End the run, with `reason` as the result's message, and give up the log.

        Trials that were told ahead of their turn join the result.
        """
        self._run.stop(reason)

    def best(self) -> Best | None:
        """The result's `x`, `fun`, `maxcv` and `standard_error`, or None with no answer yet."""
        return self._run.queue.best()

    def result(self) -> "results.Result":
        """The best point and all trials so far."""
        return results.with_tables(self._run)

    def boxes(self) -> tuple[Floats, Floats]:
        """The lower and the upper corners of the partition's boxes, a row a box."""
        lower, upper = self._run.queue.search.partition.corners()
        return self.space.unscaled(lower), self.space.unscaled(upper)


def after_batch(callback: Callback | None) -> Callable[[Run], bool] | None:
    """The user's callback as a test of whether to stop a run."""
    if callback is None:
        return None
    call = _positional(callback)

    def wants_stop(run: Run) -> bool:
        try:
            answer = call(results.summary(run, running=True))
        except StopIteration:
            return True
        return isinstance(answer, bool | np.bool_) and bool(answer)

    return wants_stop


def _positional(callback: Callable[..., object]) -> Callable[..., object]:
    """The callback as a function of the result. As in SciPy, it may ask for that by keyword."""
    if not callable(callback):
        raise TypeError(f"callback must be a function, not {callback!r}")
    try:
        signature = inspect.signature(callback)
    except ValueError:
        return callback
    for args, keywords in ([None], {}), ([], {"intermediate_result": None}):
        try:
            signature.bind(*args, **keywords)
        except TypeError:
            continue
        return callback if args else lambda result: callback(intermediate_result=result)
    raise TypeError(
        f"callback must take the result as its one argument, or as intermediate_result, "
        f"but takes {signature}"
    )
