"""The ask/tell loop that `minimize` and `Optimizer` share."""

import enum
import math
from collections import deque
from collections.abc import Callable, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from exdirect.history.recheck import refuse_if_broken
from exdirect.history.trial import ConstraintCount, Trial, succeeded
from exdirect.history.trial_log import TrialLog
from exdirect.inputs.extras import Extras
from exdirect.loop.pending import PaidTrials, Pending
from exdirect.loop.queues import Best
from exdirect.loop.rounding import awaited_point
from exdirect.loop.setup import Setup
from exdirect.support.arrays import Floats


class State(enum.Enum):
    """Where a run stands. `advance` leads from the first two to the last two."""

    READY = "The search has all its values, and has not proposed the next batch."
    INTERRUPTED = "An exception, such as Ctrl-C, cut a step short. The search must be rebuilt."
    WAITING = "Points await their values."
    ENDED = "No further point will be proposed."


class Snapshot(NamedTuple):
    """The arguments of a `Run`, and how far it has come."""

    setup: Setup
    first: Sequence[Trial]
    finished: list[Trial]
    begun: int
    sent: int
    none_left: str
    reason: str


class Run:
    """Hands out a search's points, and stores their values.

    A value that comes early, from a faster worker or from a log, waits for its turn. So serial,
    parallel and resumed runs make the same trials. In an asynchronous run every value's turn is
    at once, and each trial records it, so that the run can be repeated.

    Args:
        setup: What decides the trials.
        first: Trials of another search, from which this one starts.
        paid: `first`, and then trials that are used when the search comes to their points.

    Attributes:
        reason: Why the run ended, once it has.
        log: Gets each trial as it finishes.
        callback: Is called after each batch, and stops the run by returning True.
        early: The finished trials that wait for their turn, by number.
        extras: Those of the finished trials that have any, by number.
        unchecked: The best known trial, until the trial that checks it has finished.
        sent: In an asynchronous run, `ask` has given the pending trials below this number.
    """

    def __init__(
        self, setup: Setup, first: Sequence[Trial] = (), paid: Sequence[Trial] = ()
    ) -> None:
        self.setup, self.queue, self.first = setup, setup.start(first), first
        self.state, self.reason, self.sent = State.READY, "", 0
        self.log: TrialLog | None = None
        self.callback: Callable[[Run], bool] | None = None
        self.unchecked = setup.known.to_check
        self.early: dict[int, Trial] = {}
        self.extras: dict[int, Extras] = {}
        self._extras_at: dict[bytes, Extras] = {}
        self._left_out: list[Trial] = []  # finished, but after the one that reached the target
        self._paid = PaidTrials(first if setup.asynchronous else paid)
        self._turns = list(paid[len(first) :] if setup.asynchronous else ())
        self._to_repeat = deque(self._turns)
        self._pending = Pending()  # filled only where values need matching to points
        self._plain = not (setup.asynchronous or setup.keep_feasible or setup.known.inside)
        self._at_target, self._none_left = False, ""
        self._constraints = ConstraintCount()
        self._constraints.check_all(setup.known.complete, "the known trials")
        self._constraints.check_all(paid, "the logged trials")

    @property
    def count(self) -> int:
        """The number of finished trials."""
        return self.queue.count + len(self.early)

    @property
    def unused(self) -> int:
        """The number of paid trials that the search has not come to."""
        return len(list(self._paid)) + len(self._to_repeat)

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
            self.log.release()

    def ask(self) -> Floats:
        """Advance, and give the points that await their values."""
        self.advance()
        queue = self.queue
        if self.state is State.WAITING and not self._pending.points and self._plain:
            return queue.points(queue.count, min(queue.begun, self.setup.max_trials))
        return self.points_of(self.pending() if self.state is State.WAITING else [])

    def ask_new(self, count: int) -> list[int]:
        """The numbers of up to `count` trials of an asynchronous run that it has not yet given."""
        self.advance()
        if self.state is State.ENDED:
            return []
        try:
            unsent = [number for number in self._open().points if number >= self.sent]
            first = self.queue.begun
            self._begin_until(first + count - len(unsent))
        except BaseException:
            self._interrupt()
            raise
        numbers = [*unsent, *range(first, self.queue.begun)][:count]
        self.sent = numbers[-1] + 1 if numbers else self.sent
        return numbers

    def pending(self) -> list[int]:
        """The numbers of the trials that await their values."""
        return list(self._open().points)

    def points_of(self, numbers: Sequence[int]) -> Floats:
        """The points of pending trials."""
        points = self._open().points
        return np.reshape([points[n] for n in numbers], (-1, self.setup.space.dimension))

    def numbers_of(self, points: Floats) -> list[int]:
        """The pending trials at these points, which may be rounded."""
        self._prepare()
        pending, space = self._open(), self.setup.space
        numbers: dict[int, None] = {}
        for x in points:
            if not pending.numbers_at(x):
                awaited = np.unique(self.points_of(self.pending()), axis=0)
                x = awaited_point(x, awaited, self.queue.history(self.early).points, space)
            if not (free := [number for number in pending.numbers_at(x) if number not in numbers]):
                raise ValueError(
                    f"the point {space.describe(x)} does not await a value: it has one"
                )
            numbers[free[0]] = None
        return list(numbers)

    def tell_next(self, values: Floats, excess: Floats, extras: Sequence[Extras] = ()) -> None:
        """Take the values of the first awaited points, as C-ordered (k,) and (k, m) arrays."""
        if self.state is not State.WAITING:
            self.advance()
            if self.reason:
                raise ValueError(f"the run has ended, so no point awaits a value: {self.reason}")
        queue, count = self.queue, len(values)
        if not self._plain or self._pending.points or self.log or extras:
            if len(numbers := list(islice(self._open().points, count))) == count:
                return self.tell(numbers, values, excess, extras)
        elif queue.count + count <= min(queue.begun, self.setup.max_trials):
            self._constraints.check(values, excess)
            return self._store(queue.count, values, excess)
        raise ValueError(f"got {count} values, but only {len(self.pending())} points await theirs")

    def tell(
        self, numbers: Sequence[int], values: Floats, excess: Floats, extras: Sequence[Extras] = ()
    ) -> None:
        """The same for any pending trials. They are logged, and stored when their turns come."""
        self._prepare()
        points, queue, setup = self._open().points, self.queue, self.setup
        trials: dict[int, Trial] = {}
        for number, value, told, more in zip(
            numbers, values.tolist(), excess, extras or [{}] * len(values), strict=True
        ):
            if number not in points or number in trials:
                why = "it has one" if number < self._pending.end else "it has not been asked for"
                raise ValueError(f"trial {number} does not await a value: {why}")
            setup.space.check_extras(more)
            turn = (number, queue.begun) if setup.asynchronous else None
            trials[number] = Trial(points[number], value, queue.complete(number, told), more, turn)
            if self._checks_known(trials[number]) and math.isfinite(value) and not setup.noisy:
                x, known = points[number], setup.known.inside
                refuse_if_broken(x, trials[number].constraints, known, setup.space.describe)
        self._constraints.check_all(list(trials.values()))
        if self.log:
            self.log.hold()
        try:
            self._turns += [trial for trial in trials.values() if trial.turn]
            self._finish(trials)
            if self.log:
                self.log.append(trials.values())
            self._store_due()
        except BaseException:
            self._interrupt()
            raise

    def stop(self, reason: str) -> None:
        """End the run, unless it has ended, and give up the log."""
        self._end(reason)
        self.advance()

    def may_run_out(self) -> bool:
        """Whether the next `advance` may end the run, by finding no new point to try."""
        return bool(self._paid or self._none_left) or self.queue.may_run_out()

    def best(self) -> Best | None:
        """The answer so far, or None if no trial has succeeded."""
        best = self.queue.best()
        others = filter(None, [*self.early.values(), self.unchecked])
        early = min(others, key=lambda trial: trial.rank, default=None)
        if early is None or early.failed:
            return best
        # Under noise, one draw does not outweigh an estimate.
        if best is None or early.rank < (best.maxcv, -math.inf if self.setup.noisy else best.fun):
            error = math.inf if self.setup.noisy else None
            return Best(early.x.copy(), early.objective, max(early.violation, 0.0), error)
        return best

    def extras_at(self, x: Floats) -> Extras:
        """Those of the last trial at this point."""
        return self._extras_at.get(x.tobytes()) or self.setup.known.extras_at(x)

    def reached_target(self) -> bool:
        """Whether the stored trials' answer is feasible and reaches the target."""
        target = self.setup.target
        best = None if target is None else self.queue.best()
        return best is not None and target is not None and best.reaches(target)

    def snapshot(self) -> Snapshot:
        """All that it takes to repeat the run up to here. A search itself cannot be copied."""
        finished = [*self.first, *self._turns]
        if not self.setup.asynchronous:
            trials = (self.queue.trials() | self.early).items()
            own = [trial._replace(extras=self.extras.get(number, {})) for number, trial in trials]
            finished = [*own, *self._left_out, *self._paid]
        begun, ends = self.queue.begun, (self._none_left, self.reason)
        return Snapshot(self.setup, self.first, finished, begun, self.sent, *ends)

    @classmethod
    def repeated(cls, snapshot: Snapshot) -> "Run":
        """A new run that has come as far, with neither log nor callback."""
        run = cls(snapshot.setup, snapshot.first, snapshot.finished)
        while run.state is State.READY and (
            run._paid or run._to_repeat or run.queue.count < snapshot.begun
        ):
            run._next_batch()
        if run.setup.asynchronous:
            run._begin_until(snapshot.begun)
        run.sent, run._none_left = snapshot.sent, snapshot.none_left
        if snapshot.reason:
            run.state, run.reason = State.ENDED, snapshot.reason
        return run

    def _prepare(self) -> None:
        if self.state in (State.READY, State.INTERRUPTED):
            self.advance()

    def _next_batch(self) -> None:
        queue = self.queue
        if queue.begun == queue.count and (reason := self._none_left or queue.advance()):
            self._end(reason)
        elif queue.begun > queue.count:
            self.state = State.WAITING
            if self._paid:
                taken = ((number, self._paid.take(x)) for number, x in self._open().points.items())
                self._finish({number: trial for number, trial in taken if trial})
                self._store_due()
            if self.state is State.WAITING and self.setup.known.inside and self.reached_target():
                self._end(f"A known trial reaches the target of {self.setup.target}.")
        self._repeat_turns()

    def _begin_until(self, count: int) -> None:
        """Have an asynchronous run propose points until so many trials have begun, if it can."""
        queue, count = self.queue, min(count, self.setup.max_trials)
        while queue.begun < count and self.state is not State.ENDED and not self._none_left:
            self._none_left = queue.advance()
            if not self._none_left:
                self.state = State.WAITING

    def _repeat_turns(self) -> None:
        """Begin and finish an asynchronous run's paid trials, while the search agrees with them."""
        while self._to_repeat and (turn := self._to_repeat[0].turn):
            number, begun = turn
            self._begin_until(begun)
            if number not in self._open().numbers_at(self._to_repeat[0].x):
                return
            self._finish({number: self._to_repeat.popleft()})
            self._store_due()

    def _open(self) -> Pending:
        """The pending trials, brought up to date."""
        pending, queue = self._pending, self.queue
        first, end = max(pending.end, queue.count), min(queue.begun, self.setup.max_trials)
        if first < end:
            for number, x in enumerate(queue.points(first, end), first):
                pending.add(number, x)
        pending.end = end
        return pending

    def _checks_known(self, trial: Trial) -> bool:
        return self.unchecked is not None and np.array_equal(trial.x, self.unchecked.x)

    def _finish(self, trials: dict[int, Trial]) -> None:
        for number, trial in trials.items():
            if self._checks_known(trial):
                self.unchecked = None
            if self._at_target:
                self._left_out.append(trial)
            else:
                self.early[number] = trial
                if trial.extras:
                    self.extras[number] = self._extras_at[trial.x.tobytes()] = trial.extras
            self._pending.remove(number)

    def _store_due(self) -> None:
        while self.early:
            number = next(iter(self.early)) if self.setup.asynchronous else self.queue.count
            if number not in self.early:
                return
            self._store(number, *self.early[number].as_batch())

    def _store(self, first: int, values: Floats, excess: Floats) -> None:
        """Store the trials from this number on, up to the first that reaches the target."""
        queue, setup, reached = self.queue, self.setup, False
        if setup.target is not None and not setup.noisy and (values <= setup.target).any():
            hits = (values <= setup.target) & (excess <= 0).all(axis=1) & succeeded(values, excess)
            for hit in np.flatnonzero(hits)[:1]:
                values, excess, reached = values[: hit + 1], excess[: hit + 1], True
        ended = self.state is State.ENDED
        try:
            queue.tell(first, values, excess)
            self.early.pop(first, None)
            ends_batch = setup.asynchronous or queue.count == queue.begun
            if reached or (setup.noisy and ends_batch and self.reached_target()):
                self._reach_target()
            elif queue.count == setup.max_trials:
                self._end(f"Used the budget of max_trials={setup.max_trials}.")
            elif not ends_batch:
                return
            elif queue.count == queue.begun and not ended:
                self.state = State.READY
        except BaseException:
            self._interrupt()
            raise
        if self.callback is not None and not ended and self.callback(self):
            self._end("Stopped by the callback.")

    def _reach_target(self) -> None:
        """The result is that of a serial run, which would not have made the later trials."""
        if self.state is not State.ENDED and not self.setup.asynchronous:
            self._at_target, self._left_out, self.early = True, list(self.early.values()), {}
        self._end(f"Reached the target of {self.setup.target}.")

    def _end(self, reason: str) -> None:
        if self.state is not State.ENDED:
            self.state, self.reason = State.ENDED, reason

    def _interrupt(self) -> None:
        if self.state is not State.ENDED:
            self.state = State.INTERRUPTED

    def _rebuild(self) -> None:
        """Replace the search by a new one that has replayed every finished trial."""
        new = Run.repeated(self.snapshot())
        new.log, new.callback = self.log, self.callback
        vars(self).update(vars(new))
