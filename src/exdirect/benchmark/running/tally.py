"""A run's progress, which outlives a crash."""

import math
import mmap
from typing import Any

import numpy as np

from exdirect.benchmark.plan.run import Run
from exdirect.benchmark.store.outcomes import Outcome
from exdirect.benchmark.task import Array

OTHER_PROCESS = (
    "used its task in another process, where trials cannot be counted. Ask from the solver's own "
    "process, with task.evaluate_batch(points) or a ThreadPoolExecutor"
)


class Tally:
    """A run's progress, in memory that forked processes share.

    So a crash loses no trial. Pages that are never written take no memory.

    Attributes:
        counts: The number of trials, and then for each target its hit, or 0.
        stopwatch: The seconds of all finished evaluations, the time at which the present one began
            or 0, and its number of points.
        asked: The first of those points.
        strayed: Whether the task has left the run's process.
    """

    def __init__(self, most_targets: int, most_trials: int, most_variables: int) -> None:
        self.counts = shared("q", 1 + most_targets)
        self.stopwatch = shared("d", 3)
        self.strayed = shared("q", 1)
        self._sizes = shared("q", 2)  # of the scores and of the point
        self._trials, self._scores = shared("q", most_trials), shared("d", most_trials)
        self._point, self.asked = np.reshape(shared("d", 2 * most_variables), (2, -1))

    def clear(self) -> None:
        for view in (self.counts, self.stopwatch, self.strayed, self._sizes):
            np.asarray(view)[:] = 0

    def note(self, trial: int, score: float, point: Array) -> None:
        """From this trial on the run stands at `point`, whatever was noted for the same trial."""
        index = self._sizes[0]
        if index and self._trials[index - 1] == trial:
            index -= 1
        self._trials[index], self._scores[index] = trial, score
        self._point[: len(point)] = point
        self._sizes[0], self._sizes[1] = index + 1, len(point)

    def records(self) -> list[tuple[int, float]]:
        """The steps of the worst score that is still to come, so that only lasting gains count."""
        count = self._sizes[0]
        worst = np.maximum.accumulate(np.asarray(self._scores)[:count][::-1])[::-1]
        steps = np.flatnonzero(worst < np.append(math.inf, worst[:-1]))
        trials = np.asarray(self._trials)[steps]
        return list(zip(trials.tolist(), worst[steps].tolist(), strict=True))

    def outcome(self, run: Run, status: str, message: str) -> Outcome:
        if self.strayed[0]:
            status, message = "error", OTHER_PROCESS
        trials, *hits = self.counts[: 1 + len(run.targets)].tolist()
        return run.outcome(
            status,
            message,
            trials=trials,
            hits=[hit or None for hit in hits],
            records=(records := self.records()),
            best_x=self._point[: self._sizes[1]].tolist() if records else None,
        )

    def place(self, dimension: int) -> str:
        """Words for where the problem is being evaluated, if it is."""
        _, since, n_points = self.stopwatch.tolist()
        batch = f" or one of the {n_points - 1:.0f} after it in a batch" if n_points > 1 else ""
        return f"at x = {self.asked[:dimension].tolist()}{batch}" if since else ""

    def evaluating(self, now: float) -> tuple[float, float]:
        """The wall seconds of all evaluations so far, and those per point of the present one."""
        finished, since, n_points = self.stopwatch.tolist()
        present = max(now - since, 0.0) if since else 0.0
        return finished + present, present / max(n_points, 1)


def shared(code: Any, length: int) -> Any:
    """Zeroed numbers of eight bytes, which a forked process shares with this one."""
    return memoryview(mmap.mmap(-1, 8 * length)).cast(code)
