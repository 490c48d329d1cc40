"""The ask/tell loop that `minimize` and `Optimizer` share."""

import enum
from collections.abc import Callable, Sequence

import numpy as np

from exdirect.history.trial import ConstraintCount, Trial, succeeded
from exdirect.history.trial_log import TrialLog
from exdirect.loop.batch import Batch, PaidTrials
from exdirect.loop.rounding import awaited_point
from exdirect.loop.setup import Setup
from exdirect.support.arrays import Floats


class State(enum.Enum):
    """Where a run stands. `advance` leads from the first two to the last two."""

    READY = "The search has all its values, and has not proposed the next batch."
    INTERRUPTED = "An exception, such as Ctrl-C, cut a step short. The search must be rebuilt."
    WAITING = "Points await their values."
    ENDED = "No further point will be proposed."


class Run:
    """Hands out a search's points, and stores their values in the order that they were proposed.

    A value that comes early, from a faster worker or from a log, waits for its turn. So serial,
    parallel and resumed runs make the same trials.

    Args:
        setup: What decides the trials.
        first: Trials of another search, from which this one starts.
        paid: Trials that are used when the search comes to their points, `first` among them.

    Attributes:
        reason: Why the run ended, once it has.
        log: Gets each trial as it finishes.
        callback: Is called after each batch, and stops the run by returning True.
    """

    def __init__(
        self, setup: Setup, first: Sequence[Trial] = (), paid: Sequence[Trial] = ()
    ) -> None:
        self.setup, self.queue = setup, setup.start(first)
        self.state, self.reason = State.READY, ""
        self.log: TrialLog | None = None
        self.callback: Callable[[Run], bool] | None = None
        self._first, self.paid = first, PaidTrials(paid)
        self._batch: Batch | None = None  # made only where values need matching to points
        self._constraints = ConstraintCount(setup.known.most_values)
        self._constraints.check_all(setup.known.complete, "the known trials")
        self._constraints.check_all(paid, "the logged trials")

    def advance(self) -> None:
        """Go on until a point awaits its value, or the run ends. An ended run gives up its log."""
        try:
            if self.state is State.INTERRUPTED:
                self._rebuild()
            while self.state is State.READY:
                self._next_batch()
        except BaseException:
            self._interrupt()
            raise
        if self.state is State.ENDED and self.log:
            self.log.lock.release()

    def ask(self) -> Floats:
        """Advance, and give the points that await their values."""
        self.advance()
        if self.state is not State.WAITING:
            return self.queue.awaited(0)
        if self._batch is None:
            return self.queue.awaited(self.setup.max_trials - self.queue.count)
        return self._batch.points[self._batch.open_rows(self.queue.count)]

    def tell_next(self, values: Floats, excess: Floats) -> None:
        """Take the values of the first awaited points, as C-ordered (k,) and (k, m) arrays."""
        if self.state is not State.WAITING:
            self.advance()
            if self.reason:
                raise ValueError(f"the run has ended, so no point awaits a value: {self.reason}")
        queue, count = self.queue, len(values)
        if self._batch or self.log or self.setup.keep_feasible:
            if len(rows := self._open_batch().open_rows(queue.count, count)) == count:
                return self._finish(rows, values, excess)
        elif count <= queue.waiting and queue.count + count <= self.setup.max_trials:
            self._constraints.check(values, excess)
            return self._store(values, excess)
        raise ValueError(f"got {count} values, but only {len(self.ask())} points await theirs")

    def tell_at(self, points: Floats, values: Floats, excess: Floats) -> None:
        """The same for any of the awaited points, which may be rounded."""
        if self.state in (State.READY, State.INTERRUPTED):
            self.advance()
        batch, space = self._open_batch(), self.setup.space
        rows: dict[int, None] = {}
        for x in points:
            if not batch.rows_at(x):
                awaited = np.unique(batch.points[batch.open_rows(self.queue.count)], axis=0)
                x = awaited_point(x, awaited, self.queue.history().points, space)
            free = [row for row in batch.rows_at(x) if not (batch.trials[row] or row in rows)]
            if not free:
                raise ValueError(
                    f"the point {space.describe(x)} does not await a value: it has one"
                )
            rows[free[0]] = None
        self._finish(list(rows), values, excess)

    def stop(self, reason: str) -> None:
        """End the run, unless it has ended, and give up the log."""
        self._end_early(reason)
        self.advance()

    def may_run_out(self) -> bool:
        """Whether the next `advance` may end the run, by finding no new point to try."""
        return bool(self.paid) or self.queue.may_run_out()

    def _next_batch(self) -> None:
        self._batch = None
        if not self.queue.waiting and (reason := self.queue.advance()):
            self._end(reason)
        elif self.queue.waiting:
            self.state = State.WAITING
            if self.paid:
                self._store_due()
            if self.state is State.WAITING and self.setup.known.inside and self.reached_target():
                self._end_early(f"A known trial reaches the target of {self.setup.target}.")

    def reached_target(self) -> bool:
        """Whether the answer so far is feasible and reaches the target."""
        target = self.setup.target
        best = None if target is None else self.queue.best()
        return best is not None and target is not None and best.reaches(target)

    def _open_batch(self) -> Batch:
        if self._batch is None:
            count = self.queue.count
            self._batch = Batch(self.queue.awaited(self.setup.max_trials - count), count, self.paid)
        return self._batch

    def _finish(self, rows: list[int], values: Floats, excess: Floats) -> None:
        """Log the trials at these rows of the batch, and store those whose turn has come."""
        batch, count = self._open_batch(), self.queue.count
        trials = [
            Trial(batch.points[row], value, self.queue.complete(batch.first + row - count, told))
            for row, value, told in zip(rows, values.tolist(), excess, strict=True)
        ]
        self._constraints.check_all(trials)
        try:
            for row, trial in zip(rows, trials, strict=True):
                batch.trials[row] = trial
            if self.log:
                self.log.append(trials)
            self._store_due()
        except BaseException:
            self._interrupt()
            raise

    def _store_due(self) -> None:
        batch = self._open_batch()
        while self.state is State.WAITING and (trial := batch.due(self.queue.count)):
            self._store(*trial.as_batch())

    def _store(self, values: Floats, excess: Floats) -> None:
        """Store the next trials, up to the first that reaches the target."""
        queue, setup, reason = self.queue, self.setup, ""
        if setup.target is not None and not setup.noisy and (values <= setup.target).any():
            hits = (values <= setup.target) & (excess <= 0).all(axis=1) & succeeded(values, excess)
            for hit in np.flatnonzero(hits)[:1]:
                values, excess = values[: hit + 1], excess[: hit + 1]
                reason = f"Reached the target of {setup.target}."
        try:
            queue.tell(values, excess)
            if setup.noisy and not queue.waiting and self.reached_target():
                reason = f"Reached the target of {setup.target}."
            if reason or queue.count == setup.max_trials:
                self._end(reason or f"Used the budget of max_trials={setup.max_trials}.")
            elif queue.waiting:
                return
            else:
                self.state = State.READY
        except BaseException:
            self._interrupt()
            raise
        if self.callback is not None and self.callback(self):
            self._end_early("Stopped by the callback.")

    def _end(self, reason: str) -> None:
        self.state, self.reason = State.ENDED, reason

    def _end_early(self, reason: str) -> None:
        """End the run, and keep the trials that finished ahead of their turn."""
        if self.state is State.ENDED:
            return
        self._end(reason)
        if early := self._early():
            self.queue.keep(list(early))
            self._batch = None
            for trial in early.values():
                self.queue.tell(*trial.as_batch())

    def _early(self) -> dict[int, Trial]:
        return self._batch.early(self.queue.count) if self._batch else {}

    def _interrupt(self) -> None:
        if self.state is not State.ENDED:
            self.state = State.INTERRUPTED

    def _rebuild(self) -> None:
        """Replace the search by a new one that has replayed every finished trial."""
        finished = [*self.queue.trials(), *self._early().values(), *self.paid]
        new = Run(self.setup, self._first, finished)
        new.advance()
        new.log, new.callback = self.log, self.callback
        vars(self).update(vars(new))
