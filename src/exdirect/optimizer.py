"""The ask/tell loop that every run goes through."""

import inspect
import math
import warnings
from collections import OrderedDict
from collections.abc import Callable, Iterable, Mapping
from itertools import compress, islice, takewhile
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from exdirect.history.trial import Trial, succeeded
from exdirect.history.trial_log import LIMITS, PROBLEM, TrialLog, describe
from exdirect.inputs import hints
from exdirect.inputs.functions import constraint_values
from exdirect.inputs.keep_feasible import KeepFeasible
from exdirect.inputs.space import Space
from exdirect.loop.methods import Params
from exdirect.loop.rounding import awaited_point
from exdirect.loop.setup import Setup
from exdirect.support import checks, lazy
from exdirect.support.arrays import Floats

MOST_TRIALS = 10**9


class _KeywordCallback(Protocol):
    def __call__(self, *, intermediate_result: "lazy.results.Result") -> object: ...


Callback: TypeAlias = Callable[["lazy.results.Result"], object] | _KeywordCallback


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
        constraints: hints.Limits | Iterable[hints.Limits] | KeepFeasible | None = None,
        method: hints.Method = "exdir-local",
        params: Params = None,
        max_trials: float = 1000,
        target: float | None = None,
        batch_size: int | None = None,
        callback: Callback | None = None,
        log: hints.Path | None = None,
        without: Iterable[str] = (),
        tags: Mapping[str, object] | None = None,
    ) -> None:
        self.space = Space(bounds, integrality, log_scale)
        max_trials = MOST_TRIALS if max_trials == math.inf else max_trials
        self.max_trials = checks.whole_number("max_trials", max_trials, 1)
        if target is not None and target not in (-math.inf, math.inf):
            target = checks.number_between("target", target, -math.inf, math.inf)
        self._target, self._callback = target, _positional(callback)
        self._plan = plan = Setup(
            self.space, KeepFeasible.of(constraints, self.space.dimension),
            method=method, params=params, without=without,
            x0=x0, known=known, batch_size=batch_size,
        )  # fmt: skip
        self._course, self._gated = plan.start(), bool(plan.gate)
        self._reason = ""
        self._n_constraints: tuple[int, str] | None = None  # and who gave that many
        # Values that came before their turn, out of order or from the log, by their points' bytes.
        self._early: dict[bytes, Trial] = {}
        self._batch: dict[bytes, Floats] | None = None
        self._taken_in: list[Trial] = []
        self._replaying = self._interrupted = False
        for outcome in () if plan.known.merged else plan.known.inside:
            self._check_count(*_arrays(outcome), "the known trials")
        self.log: TrialLog | None = None
        self._limits = describe((tags or {}).get("limits"))
        if log is not None:
            tagged = {f"{PROBLEM}{key}": describe(value) for key, value in (tags or {}).items()}
            self.log = TrialLog(log, plan.settings | tagged, plan.unchecked)
            try:
                self._resume(self.log)
            except BaseException:
                self.log.lock.release()
                raise

    @property
    def nfev(self) -> int:
        """The number of trials so far."""
        return self._course.count

    @property
    def stopped(self) -> bool:
        """Whether the run is known to have ended; unlike `done`, this never starts a new batch."""
        return bool(self._reason)

    @property
    def done(self) -> bool:
        """Whether the run has ended."""
        try:
            if self._interrupted and not self._reason:
                self._recover()
            self._go_on()
        except BaseException:
            # A search that was cut off in mid-step, as by Ctrl-C, cannot be trusted.
            self._interrupted = True
            raise
        if self._replaying:
            self._end_replay()
        if self._reason and self.log:
            self.log.lock.release()
        return bool(self._reason)

    def ask(self) -> Floats:
        """The points that await their values, a row each; none once the run has ended.

        They can be evaluated in any order, or at once. Asking again does no harm.
        """
        most = 0 if self.done else self.max_trials - self._course.count
        points = self._course.awaited(most)
        if self._early and most:
            return points[[x.tobytes() not in self._early for x in points]]
        return points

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
        if points is None:
            self.tell_checked(values, excess)
        else:
            self._tell_points(checks.numbers("points", points), values, excess)

    def stop(self, reason: str = "Stopped by the caller.") -> None:
        """End the run, with `reason` as the result's message, and give up the log.

        Trials that were told ahead of their turn join the result.
        """
        self._end(reason)
        if self.log:
            self.log.lock.release()

    def result(self) -> "lazy.results.Result":
        """The best point and all trials so far."""
        self._catch_up()
        summary = self._summary(self._reason)
        result = lazy.results.add_trials(summary, self._course, self.space, self._plan.known)
        if self._limits:  # for a later run that is given these trials
            result.trials.attrs[LIMITS] = self._limits
        return result

    def boxes(self) -> tuple[Floats, Floats]:
        """The lower and the upper corners of the partition's boxes, a row a box."""
        lower, upper = self._course.search.partition.corners()
        return self.space.unscaled(lower), self.space.unscaled(upper)

    def _summary(self, reason: str) -> "lazy.results.Result":
        return lazy.results.summary(self._course, self.space.names, reason, self._target)

    def _go_on(self) -> None:
        """Go on until a point awaits the user, or the run ends."""
        while not self._reason:
            if self._course.waiting and not (self._early and self._store_early()):
                if self._plan.known.inside and self._target is not None:
                    self._check_known_target(self._target)
                return
            if not (self._course.waiting or self._reason):
                self._batch = None
                if reason := self._course.advance():
                    self._end(reason)

    def _check_known_target(self, target: float) -> None:
        best = self._course.best()
        if best is not None and best[1] <= target and best[2] <= 0:
            self._end(f"A known trial reaches the target of {target}.")

    def _end(self, reason: str) -> None:
        if self._reason:
            return
        self._reason, self._batch = reason, None
        if self._early:
            self._course.keep(
                [row for row, key in enumerate(self._awaited()) if key in self._early]
            )
            self._batch = None
            for key in self._awaited():
                self._course.tell(*_arrays(self._early.pop(key)))

    def _resume(self, log: TrialLog) -> None:
        """Replay the log. If the search goes another way than it did, start it from all of them."""
        logged, log.outcomes = log.outcomes, []
        if not logged:
            return
        inside = self.space.contains(np.array([outcome.x for outcome in logged]))
        usable = self._plan.gate.lead(list(compress(logged, inside)))
        for outcome in usable:
            self._check_count(*_arrays(outcome), "the logged trials")
        self._plan.own(usable)
        self._taken_in = usable[: inside[: log.taken_in].sum()]
        self._restart(usable)
        if self._plan.takes_given:
            self._rehearse()
            if self._unreached():
                self._taken_in = usable
                log.mark_restart()
                self._restart(usable)
            elif self._callback is not None:
                self._restart(usable)  # The callback is to see the replayed batches too.
        self._replaying = True

    def _restart(self, outcomes: list[Trial]) -> None:
        """Start the course anew, with these values at hand."""
        course = self._plan.start(self._taken_in)
        self._early = {outcome.x.tobytes(): outcome for outcome in outcomes}
        self._course, self._batch, self._reason = course, None, ""

    def _rehearse(self) -> None:
        """Use up the values at hand, without the callback."""
        callback, self._callback = self._callback, None
        try:
            self._go_on()
        finally:
            self._callback = callback

    def _recover(self) -> None:
        self._restart([*self._course.outcomes(), *self._early.values()])
        self._rehearse()
        self._interrupted = False

    def _unreached(self) -> int:
        """How many of the values at hand the course has not come to, short of budget and target."""
        best, target = self._course.best(), self._target
        hit = best is not None and target is not None and best[1] <= target and best[2] <= 0
        if hit or self._course.count == self.max_trials:
            return 0
        return len(self._early.keys() - self._awaited().keys())

    def _catch_up(self) -> None:
        """Replay the log, if nothing has yet, and recover from an interruption."""
        if self._replaying or self._interrupted:
            _ = self.done

    def _end_replay(self) -> None:
        self._replaying = False
        if not self._reason and (unreached := self._unreached()):
            warnings.warn(
                f"The run leaves the course of its log after {self.nfev} trials, with {unreached} "
                "logged ones ahead. They are reused if it comes to their points.",
                stacklevel=4,
            )

    def _awaited(self) -> dict[bytes, Floats]:
        """The batch's points that are not stored yet, in order."""
        if self._batch is None:
            points = self._course.awaited(self.max_trials - self._course.count)
            self._batch = OrderedDict((x.tobytes(), x) for x in points)
        return self._batch

    def tell_checked(self, values: Floats, excess: Floats) -> None:
        """`tell` for the package's own use, from C-ordered float arrays (k,) and (k, m)."""
        unsettled = self._reason or self._early or self._interrupted or not self._course.waiting
        if unsettled and self.done:
            raise ValueError(f"the run has ended, so no point awaits a value: {self._reason}")
        course, count = self._course, len(values)
        if self.log or self._early or self._gated:
            first = (x for key, x in self._awaited().items() if key not in self._early)
            points = np.array(list(islice(first, count)))
            if len(points) == count:
                return self._tell_points(points, values, excess)
        elif count <= course.waiting and course.count + count <= self.max_trials:
            self._batch = None
            if self._n_constraints is None or excess.shape[1] != self._n_constraints[0]:
                self._check_count(values, excess)
            return self._store(values, excess)
        raise ValueError(f"got {count} values, but only {len(self.ask())} points await theirs")

    def _tell_points(self, points: Floats, values: Floats, excess: Floats) -> None:
        if points.size != len(values) * self.space.dimension:
            raise ValueError(f"got {len(values)} values for points of shape {points.shape}")
        self._catch_up()
        if not (self._course.waiting or self._reason):
            _ = self.done
        awaited = self._awaited()
        new: dict[bytes, Trial] = {}
        rows = points.reshape(len(values), self.space.dimension)
        for x, value, constraints in zip(rows, values.tolist(), excess, strict=True):
            if x.tobytes() not in awaited:
                x = self._meant_by(x)
            if (key := x.tobytes()) in self._early or key in new:
                point = self.space.describe(x)
                raise ValueError(f"the point {point} does not await a value: it has one")
            new[key] = Trial(x, value, self._course.complete(x, constraints))
            self._check_count(*_arrays(new[key]))
        self._early.update(new)
        if self.log:
            self.log.append(new.values())
        try:
            self._store_early()
        except BaseException:
            self._interrupted = True
            raise

    def _meant_by(self, x: Floats) -> Floats:
        awaited = [point for key, point in self._awaited().items() if key not in self._early]
        return awaited_point(x, np.array(awaited), self._course.history().points, self.space)

    def _check_count(self, values: Floats, excess: Floats, source: str = "") -> None:
        """Every trial that succeeds must give as many constraint values."""
        count, first = excess.shape[1], self._n_constraints
        if (first is None or count != first[0]) and succeeded(values, excess).any():
            if first is not None:
                origin = f", as in {first[1]}," if first[1] else ""
                raise ValueError(
                    f"the number of constraint values changed from {first[0]}{origin} to {count}"
                )
            self._n_constraints = count, source

    def _store_early(self) -> bool:
        """Store the values whose turn has come, and say whether there were any."""
        if self._reason or not self._early:
            return False
        awaited = self._awaited()
        due = list(takewhile(self._early.__contains__, awaited))
        for key in due:
            if self._reason:
                break
            del awaited[key]
            self._store(*_arrays(self._early[key]), key)
        return bool(due)

    def _store(self, values: Floats, excess: Floats, early: bytes | None = None) -> None:
        course = self._course
        reason = ""
        if self._target is not None and (values <= self._target).any():
            hits = (values <= self._target) & (excess <= 0).all(axis=1) & succeeded(values, excess)
            for hit in np.flatnonzero(hits)[:1]:
                values, excess = values[: hit + 1], excess[: hit + 1]
                reason = f"Reached the target of {self._target}."
        try:
            course.tell(values, excess)
        except BaseException:
            self._interrupted = True
            raise
        if early is not None:
            del self._early[early]  # Only now, so that an interruption cannot lose it.
        if course.count == self.max_trials and not reason:
            reason = f"Used the budget of max_trials={self.max_trials}."
        self._reason = reason
        if self._callback is not None and (reason or not course.waiting):
            try:
                wants_stop = self._callback(self._summary(""))
            except StopIteration:
                wants_stop = True
            if isinstance(wants_stop, bool | np.bool_) and wants_stop:
                self._end("Stopped by the callback.")


def _arrays(outcome: Trial) -> tuple[Floats, Floats]:
    """One trial's values as a batch."""
    return np.array([outcome.objective]), np.ascontiguousarray(outcome.constraints[None])


def _positional(callback: Callable[..., object] | None) -> Callable[..., object] | None:
    """The callback as a function of the result. As in SciPy, it may ask for that by keyword."""
    if callback is None:
        return None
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
