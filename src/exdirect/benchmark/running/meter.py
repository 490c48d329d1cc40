"""Counting a run's trials, noting the targets that they reach, and stopping the solver."""

import contextlib
import math
import os
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from typing import Any, NoReturn, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from exdirect.benchmark.running.judge import Judge
from exdirect.benchmark.running.noise import Noise, Recommendation
from exdirect.benchmark.running.tally import OTHER_PROCESS, Tally
from exdirect.benchmark.suites.protocol import PLAIN, SuiteProtocol
from exdirect.benchmark.suites.targets import Target
from exdirect.benchmark.task import Array, Stop, Task
from exdirect.problems import Problem

# A coordinate this far outside the box, as a share of the bound's size, is rounding: it is clipped.
ROUNDING = 1e-12
# A solver is stuck after this many requests in a row for known points, plus ten for each trial.
REPEATS_ALLOWED = 10_000
# A solver that asks for this many trials after it was stopped is catching `Stop`.
STOPS_ALLOWED = 100
_Values = TypeVar("_Values")


class Meter:
    """The only way from a solver to a problem.

    A problem without an optimum has no targets, and a noisy run is not stopped at them. `seed` is
    the run's, and gives the noise. The progress goes into `tally`, which may outlive a crash. After
    a stop, `status` is as in an `Outcome`, and `problem_error` is what the problem raised.

    `on_trial` gets each point with the values that the solver sees, and `on_record` the trial,
    score and point whenever the run comes to stand at another point. `on_stop` is called once,
    before the first `Stop`, and `on_ignored` when the solver goes on regardless.
    `stop_after` ends the run before the budget that the solver is told.
    """

    def __init__(
        self,
        problem: Problem,
        budget: int,
        targets: Sequence[Target],
        protocol: SuiteProtocol = PLAIN,
        seed: int = 0,
        *,
        tally: Tally | None = None,
        stop_after: int | None = None,
        on_trial: Callable[[Array, float, Array], None] | None = None,
        on_record: Callable[[int, float, Array], None] = lambda trial, score, point: None,
        on_stop: Callable[[], None] = lambda: None,
        on_ignored: Callable[[], None] = lambda: None,
    ) -> None:
        self.status: str | None = None
        self.message = ""
        self.problem_error: BaseException | None = None
        self.noisy = protocol.noisy or problem.noise is not None
        self._problem, self._budget, self._protocol = problem, budget, protocol
        self._on_trial, self._on_record = on_trial, on_record
        self._on_stop, self._on_ignored = on_stop, on_ignored
        self.tally = tally or Tally(len(targets), budget, problem.dimension)
        self._counts = self.tally.counts[: 1 + len(targets)]
        self._asked = self.tally.asked[: problem.dimension]
        self._judge = Judge(problem, targets, protocol)
        self._lock = threading.RLock()

        self._lower, self._upper = np.array(problem.bounds.T, order="C")
        self._limits = problem.bounds.tolist()
        self._has_integers = bool(problem.integrality.any())
        self._key_type = np.dtype((np.void, 8 * problem.dimension))
        self._rows: dict[bytes, int] = {}
        self._objective = np.empty(budget)
        self._constraints = np.empty((budget, problem.n_constraints))
        self._last_trial = min(budget, stop_after or budget)
        self._most_points = min(self._last_trial, problem.size)
        self._record = math.inf
        self._repeats = self._stops = 0
        self._has_rounded = False

        if self.noisy:
            self._noise = Noise(problem, protocol, seed)
            self._recommendation = Recommendation(
                self._evaluated, self._judge_recommendation, protocol.feasibility_tolerance
            )
        # Values that trials observed when the solver had asked only for their constraints.
        self._unread: dict[bytes, float] = {}
        # The trial of the latest recommendation, and the hits before that trial.
        self._before: tuple[int, list[int]] = 0, []

    def task(self) -> Task:
        """The solver's view. Its functions are closures, so no attribute leads to the optimum."""
        problem, noisy = self._problem, self.noisy
        return Task(
            bounds=problem.bounds.copy(),
            n_constraints=problem.n_constraints,
            budget=self._budget,
            evaluate=self._guarded(self._observe if noisy else self._evaluate),
            evaluate_batch=self._guarded(self._evaluate_singly if noisy else self._evaluate_batch),
            recommend=self._guarded(self._recommend if noisy else lambda x: None),
            noiseless_constraints=self._guarded(self._observe_constraints) if noisy else None,
            noisy=noisy,
            names=problem.names,
            integrality=problem.integrality.copy(),
            guesses=self._protocol.guesses(problem).copy(),
            equalities=problem.equalities.copy(),
            equality_tolerance=problem.equality_tolerance,
        )

    @property
    def counts(self) -> list[int]:
        """The number of trials, and then for each target its hit, or 0."""
        return self._counts.tolist()

    def finish(self, failure: str = "", status: str = "error") -> None:
        """End the run of a solver that has returned, or that has raised `failure`."""
        with self._lock, contextlib.suppress(Stop):
            if self.noisy:
                self._recommendation.settle()
            if self.status is None:
                if not (failure or self._counts[0]):
                    failure = "returned without asking for a trial"
                self._stop(status if failure else "ok", failure)

    def close(self) -> None:
        """Free the stored trials now, since a cycle of references may keep the meter alive."""
        self._rows.clear()
        self._objective, self._constraints = np.empty(0), np.empty((0, 0))

    def _guarded(self, method: Callable[[ArrayLike], Any]) -> Callable[[ArrayLike], Any]:
        """`method` for one thread at a time, and for no other process."""
        process, lock, strayed = os.getpid(), self._lock, self.tally.strayed

        def refuse() -> NoReturn:
            strayed[0] = 1
            raise RuntimeError(f"The solver {OTHER_PROCESS}.")

        def call(x: ArrayLike) -> Any:
            if strayed[0] or os.getpid() != process:
                if os.getpid() != process:
                    refuse()
                self._stop("error", OTHER_PROCESS)
            with lock:
                return method(x)

        local = _LocalFunction(call)
        vars(local).update(refuse=refuse, __name__=method.__name__.lstrip("_"))
        return local

    def _evaluate(self, x: ArrayLike) -> tuple[float, Array]:
        if self.status is not None:
            self._stop_again()
        point, coordinates = self._point(x)
        key = point.tobytes()
        if (row := self._rows.get(key)) is not None:
            self._note_repeat()
            return float(self._objective[row]), self._constraints[row].copy()

        value, constraints = self._evaluated(point)
        row = self._store(key, value, constraints)
        if self._on_trial:
            self._on_trial(point, value, constraints)
        near = self._judge.near
        if value < self._record or (near and _inside(coordinates, near)):
            self._judge_trial(row, point)
        self._count(row + 1)
        return value, constraints

    def _evaluate_batch(self, batch: ArrayLike) -> tuple[Array, Array]:
        points = self._points(batch)
        inside = (points >= self._lower).all() and (points <= self._upper).all()
        if inside and self._has_integers:
            points = self._rounded(points)
        keys: list[Any] = points.view(self._key_type).ravel().tolist()
        if not (inside and 0 < len(set(keys)) == len(keys) and self._rows.keys().isdisjoint(keys)):
            return self._evaluate_singly(points)

        first = len(self._rows)
        points = points[: self._last_trial - first]
        values, constraints = self._timed(self._problem.evaluate_batch, points)
        end = first + len(points)
        self._rows.update(zip(keys, count(first)))
        self._objective[first:end] = values
        self._constraints[first:end] = constraints
        self._repeats = 0
        if self._on_trial:
            for trial in zip(points, values.tolist(), constraints, strict=True):
                self._on_trial(*trial)
        for index in self._screen(points, values, constraints):
            self._judge_trial(first + index, points[index])
        self._count(end)
        return values, constraints

    def _evaluate_singly(self, batch: ArrayLike) -> tuple[Array, Array]:
        points, evaluate = self._points(batch), self._observe if self.noisy else self._evaluate
        values = np.empty(len(points))
        constraints = np.empty((len(points), self._constraints.shape[1]))
        for index, point in enumerate(points):
            values[index], constraints[index] = evaluate(point)
        return values, constraints

    def _screen(self, points: Array, values: Array, constraints: Array) -> list[int]:
        """The rows of a batch that may be records or reach a target."""
        chosen = values < self._record
        if near := self._judge.near:
            low, high = near[0]
            strip = np.flatnonzero((points[:, 0] >= low) & (points[:, 0] <= high))
            if len(strip):
                lows, highs = np.transpose(near)
                chosen[strip] |= ((points[strip] >= lows) & (points[strip] <= highs)).all(axis=1)
        rows = chosen.nonzero()[0]
        return rows[self._judge.may_score(constraints[rows])].tolist() if len(rows) else []

    def _judge_trial(self, row: int, point: Array) -> None:
        value, constraints = float(self._objective[row]), self._constraints[row]
        score = self._judge.score(value, constraints)
        if score == math.inf:
            return
        counts = self._counts
        counts[0] = trial = row + 1
        if score < self._record:
            self._record = score
            self._stand_at(point, score, value, constraints)
        for target, reached in enumerate(self._judge.reached(point, score), start=1):
            if reached and not counts[target]:
                counts[target] = trial
                if all(counts):
                    self._stop("ok")

    def _count(self, trials: int) -> None:
        self._counts[0] = trials
        if trials == self._most_points:
            self._stop("ok")

    def _observe(self, x: ArrayLike) -> tuple[float, Array]:
        """A noisy trial. The last of the budget still returns, for the solver's last choice."""
        if self.status is not None:
            self._stop_again()
        point, _ = self._point(x)
        key = point.tobytes()
        known = self._known(key)
        if known and key in self._unread:
            return self._unread.pop(key), known[1]
        self._recommendation.settle()
        if self._counts[0] == self._last_trial:
            self._stop("ok")

        value, constraints = known or self._evaluated(point)
        if not known:
            self._store(key, value, constraints)
        observed = self._timed(lambda _: self._noise.observed(value), point)
        self._counts[0] += 1
        self._repeats = 0
        if self._on_trial:
            self._on_trial(point, observed, constraints)
        self._recommendation.add_trial(point, value, constraints, observed)
        return observed, constraints

    def _observe_constraints(self, x: ArrayLike) -> Array:
        """They have no noise, so a known point costs nothing."""
        key = self._point(x)[0].tobytes()
        if self.status is None and (known := self._known(key)):
            self._note_repeat()
            return known[1]
        self._unread[key], constraints = self._observe(x)
        return constraints

    def _recommend(self, x: ArrayLike) -> None:
        """This still works after a stop that was no error."""
        if self.status in (None, "ok"):
            point, _ = self._point(x, "task.recommend")
            self._recommendation.choose(point, self._known(point.tobytes()))

    def _judge_recommendation(self, point: Array, value: float, constraints: Array) -> None:
        """A hit lasts only while the recommendations reach its target."""
        trial, *hits = self.counts
        if trial > self._before[0]:
            self._before = trial, hits
        score = self._judge.score(value, constraints)
        self._stand_at(point, score, value, constraints)
        for target, reached in enumerate(self._judge.reached(point, score)):
            self._counts[1 + target] = (self._before[1][target] or trial) if reached else 0

    def _stand_at(self, point: Array, score: float, value: float, constraints: Array) -> None:
        self.tally.note(self._counts[0], score, point)
        self._on_record(self._counts[0], score, point)
        if disproof := self._judge.disproof(point, value, constraints):
            self._stop("disproved", disproof)

    def _known(self, key: bytes) -> tuple[float, Array] | None:
        row = self._rows.get(key)
        return None if row is None else (float(self._objective[row]), self._constraints[row].copy())

    def _store(self, key: bytes, value: float, constraints: Array) -> int:
        row = self._rows[key] = len(self._rows)
        self._objective[row] = value
        self._constraints[row] = constraints
        self._repeats = 0
        return row

    def _evaluated(self, point: Array) -> tuple[float, Array]:
        return self._timed(self._problem.evaluate, point)

    def _timed(self, evaluate: Callable[[Array], _Values], x: Array) -> _Values:
        """Call the problem at a point or on a batch. What it raises never reaches the solver."""
        stopwatch = self.tally.stopwatch
        stopwatch[2], self._asked[:] = (1.0, x) if x.ndim == 1 else (float(len(x)), x[0])
        start = stopwatch[1] = time.perf_counter()
        try:
            return evaluate(x)
        except (Exception, SystemExit) as error:
            self.problem_error, place = error, self.tally.place(len(self._asked))
            for point in x if x.ndim > 1 else ():
                self._evaluated(point)  # This stops at the point that is at fault.
            self._stop(
                "problem-error",
                f"{place}, it raised {error!r}. Mend it, or let such trials fail with "
                f"Problem(..., catch={type(error).__name__}).",
            )
        finally:
            stopwatch[1] = 0.0
            stopwatch[0] += time.perf_counter() - start

    def _note_repeat(self) -> None:
        self._repeats += 1
        if self._repeats > REPEATS_ALLOWED + 10 * len(self._rows):
            if self._has_rounded:  # The solver cannot know that its points are the same.
                self._stop("ok")
            self._stop("error", f"asked for known points {self._repeats} times in a row")

    def _point(self, x: ArrayLike, call: str = "task.evaluate") -> tuple[Array, list[float]]:
        """The point of the problem that `x` stands for, as an array and as a list."""
        # Adding zero makes a copy in which -0.0 and 0.0 are the same point.
        point = np.asarray(x, float) + 0.0
        if point.shape != self._lower.shape:
            self._stop("error", f"gave {call} the shape {point.shape}, not {self._lower.shape}")
        coordinates = point.tolist()
        if self._has_integers or not _inside(coordinates, self._limits):
            point = self._rounded(self._clipped(point, call))
            coordinates = point.tolist()
        return point, coordinates

    def _points(self, batch: ArrayLike) -> Array:
        if self.status is not None:
            self._stop_again()
        points = np.ascontiguousarray(batch, float) + 0.0
        if points.shape[1:] != self._lower.shape:
            self._stop("error", f"asked for shape {points.shape}, not (k, {len(self._lower)})")
        return points

    def _rounded(self, points: Array) -> Array:
        rounded = self._problem.rounded(points)
        self._has_rounded = self._has_rounded or not np.array_equal(rounded, points)
        return rounded

    def _clipped(self, point: Array, call: str) -> Array:
        clipped = np.minimum(np.maximum(point, self._lower), self._upper) + 0.0
        rounding = ROUNDING * np.maximum(np.abs(self._lower), np.abs(self._upper))
        outside = np.flatnonzero(~(np.abs(clipped - point) <= rounding))
        if len(outside):
            axis = outside[0]
            self._stop(
                "error",
                f"left the bounds: {self._problem.names[axis]} = {point[axis]}, not in "
                f"{self._limits[axis]}. Clip each point first: {call}(np.clip(x, *task.bounds.T))",
            )
        return clipped

    def _stop(self, status: str, message: str = "") -> NoReturn:
        first = self.status is None
        self.status, self.message = status, message
        if first:
            self._on_stop()
        raise Stop

    def _stop_again(self) -> NoReturn:
        self._stops += 1
        if self._stops >= STOPS_ALLOWED:
            self._on_ignored()
        raise Stop


class _LocalFunction(partial[Any]):
    """A function that may be copied, but not pickled for another process."""

    refuse: Callable[[], NoReturn]

    def __reduce__(self) -> NoReturn:
        self.refuse()

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self


def _inside(coordinates: list[float], limits: list[list[float]]) -> bool:
    for coordinate, (lower, upper) in zip(coordinates, limits):  # noqa: B905 (strict is slow)
        if not lower <= coordinate <= upper:
            return False
    return True
