"""`Optimizer`: ask and tell, for a scheduler of your own."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from exdirect.inputs import hints
from exdirect.inputs.keep_feasible import KeepFeasible
from exdirect.inputs.space import Space
from exdirect.inputs.told import Told
from exdirect.loop.methods import Params
from exdirect.loop.queues import Best
from exdirect.loop.resuming import open_run, pickled, unpickled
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

    It can be pickled between any two calls. Loading it repeats its search, and no trial.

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
        asynchronous: bool = False,
        noisy: bool = False,
        callback: Callback | None = None,
        log: hints.Path | None = None,
        without: Iterable[str] = (),
        tags: Mapping[str, object] | None = None,
    ) -> None:
        space = Space(bounds, integrality, log_scale)
        setup = Setup(
            space, KeepFeasible.of(constraints, space.dimension),
            method=method, params=params, without=without, max_trials=max_trials, target=target,
            x0=x0, known=known, batch_size=batch_size, asynchronous=asynchronous,
            noisy=noisy, tags=tags or {},
        )  # fmt: skip
        self.space, self.max_trials = space, setup.max_trials
        self._run = open_run(setup, log, after_batch(callback))
        self._told = Told(space)
        self._run.advance()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_run": pickled(self._run)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _run=unpickled(state["_run"]))

    @property
    def nfev(self) -> int:
        """The number of finished trials."""
        return self._run.count

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        return self._run.state is State.ENDED

    stopped = done

    @overload
    def ask(self, n: int | None = None, *, table: Literal[False] = False) -> Floats: ...

    @overload
    def ask(self, n: int | None = None, *, table: Literal[True]) -> "lazy.pd.DataFrame": ...

    def ask(self, n: int | None = None, *, table: bool = False) -> "Floats | lazy.pd.DataFrame":
        """Points to evaluate in any order, a row each; none once the run has ended.

        They are the points of the batch that await their values, so asking again does no harm.
        With `asynchronous=True` they are `n` new points, by default one, whatever is pending.
        They are fewer only if the budget or the space runs out.

        With `table`, they come as a DataFrame, indexed by the numbers of their trials.
        """
        run = self._run
        if run.setup.asynchronous:
            numbers = run.ask_new(1 if n is None else checks.whole_number("n", n, 0))
            return self._table(numbers) if table else run.points_of(numbers)
        if n is not None:
            raise ValueError("ask(n) needs asynchronous=True. For full batches, set batch_size.")
        return self.pending() if table else run.ask()

    def pending(self) -> "lazy.pd.DataFrame":
        """The points that await their values, as a table like that of `ask`."""
        return self._table(self._pending())

    def _pending(self) -> list[int]:
        run = self._run
        run.advance()
        if run.setup.asynchronous:
            return [number for number in run.pending() if number < run.sent]
        return [] if self.done else run.pending()

    def _table(self, numbers: list[int]) -> "lazy.pd.DataFrame":
        index = lazy.pd.Index(numbers, dtype=int, name="trial")
        return lazy.pd.DataFrame(self._run.points_of(numbers), index, list(self.space.names))

    def tell(
        self,
        objective: ArrayLike,
        constraints: ArrayLike | hints.Extras | None = None,
        *,
        points: hints.Points | None = None,
        trial: ArrayLike | None = None,
        extras: hints.Extras | Iterable[hints.Extras] | hints.Table | None = None,
    ) -> None:
        """Give the values of k trials. One that is NaN or infinite marks a failed trial.

        Args:
            objective: (k,), or a number.
            constraints: (k, m) or (k,), or for one trial a flat sequence.
            points: The trials' points. Each may be rounded, as long as only one pending point
                rounds to it.
            trial: Or their numbers. With neither, they are the first k that await their values.
            extras: Further numbers and text, by name: a value or a column for each name, or a
                mapping for each trial.

        The columns of a table or a mapping go by their names.
        """
        run, values = self._run, self._told.values(objective, constraints, extras)
        count = len(values.objective)
        if points is not None and trial is not None:
            raise ValueError("give either points or trial, not both")
        if points is not None:
            run.tell(run.numbers_of(self._told.points(points, count)), *values)
        elif trial is not None:
            run.tell(self._told.numbers(trial, count), *values)
        elif not run.setup.asynchronous:
            run.tell_next(*values)
        elif len(numbers := self._pending()) >= count:
            run.tell(numbers[:count], *values)
        else:
            raise ValueError(f"got {count} values, but only {len(numbers)} points await theirs")
        # `done` must know of an end before the next `ask`.
        if run.state is State.ENDED or (run.state is State.READY and run.may_run_out()):
            run.advance()

    def stop(self, reason: str = "Stopped by the caller.") -> None:
        """End the run, with `reason` as the result's message, and give up the log."""
        self._run.stop(reason)

    def best(self) -> Best | None:
        """The result's `x`, `fun`, `maxcv` and `standard_error`, or None with no answer yet."""
        return self._run.best()

    def result(self) -> "results.Result":
        """The best point and all trials so far."""
        return results.with_tables(self._run)

    def boxes(self) -> tuple[Floats, Floats]:
        """The lower and the upper corners of the partition's boxes, a row a box."""
        lower, upper = self._run.queue.search.partition.corners()
        return self.space.unscaled(lower), self.space.unscaled(upper)


def after_batch(callback: Callback | None) -> Callable[[Run], bool] | None:
    """The user's callback as a test of whether to stop a run."""
    return None if callback is None else partial(_wants_stop, callback, _by_keyword(callback))


def _wants_stop(callback: Callable[..., object], by_keyword: bool, run: Run) -> bool:
    result = results.summary(run, running=True)
    try:
        answer = callback(intermediate_result=result) if by_keyword else callback(result)
    except StopIteration:
        return True
    return isinstance(answer, bool | np.bool_) and bool(answer)


def _by_keyword(callback: Callable[..., object]) -> bool:
    """Whether the callback asks for the result by keyword, as it may in SciPy."""
    if not callable(callback):
        raise TypeError(f"callback must be a function, not {callback!r}")
    try:
        signature = inspect.signature(callback)
    except ValueError:
        return False
    for args, keywords in ([None], {}), ([], {"intermediate_result": None}):
        try:
            signature.bind(*args, **keywords)
        except TypeError:
            continue
        return not args
    raise TypeError(
        f"callback must take the result as its one argument, or as intermediate_result, "
        f"but takes {signature}"
    )
