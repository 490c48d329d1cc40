"""The values of a batch's points, which may come in any order."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice

from exdirect.history.trial import Trial
from exdirect.support.arrays import Floats


class PaidTrials:
    """Finished trials that a run has yet to come to. Those at one point keep their order."""

    def __init__(self, trials: Iterable[Trial] = ()) -> None:
        self._at: dict[bytes, deque[Trial]] = {}
        for trial in trials:
            self._at.setdefault(trial.x.tobytes(), deque()).append(trial)

    def __bool__(self) -> bool:
        return bool(self._at)

    def __iter__(self) -> Iterator[Trial]:
        return (trial for trials in self._at.values() for trial in trials)

    def take(self, x: Floats) -> Trial | None:
        """Hand out the first trial at this point, if one is left."""
        if (trials := self._at.get(x.tobytes())) is None:
            return None
        if len(trials) == 1:
            del self._at[x.tobytes()]
        return trials.popleft()


class Batch:
    """The points that a run awaits, and the trials that have finished at them.

    Attributes:
        first: The number of the run's trials that came before `points`.
        trials: For each point its trial, or None.
    """

    def __init__(self, points: Floats, first: int, paid: PaidTrials) -> None:
        self.points, self.first = points, first
        self.trials = [paid.take(x) for x in points]
        self._rows: dict[bytes, list[int]] = {}
        for row, x in enumerate(points):
            self._rows.setdefault(x.tobytes(), []).append(row)

    def open_rows(self, count: int, most: int | None = None) -> list[int]:
        """The first rows without a trial, in a run that has stored `count` trials."""
        rows = range(count - self.first, len(self.trials))
        return list(islice((row for row in rows if self.trials[row] is None), most))

    def rows_at(self, x: Floats) -> list[int]:
        """The rows that hold exactly this point. Only a noisy run has more than one."""
        return self._rows.get(x.tobytes(), [])

    def due(self, count: int) -> Trial | None:
        """The trial that follows the run's first `count`, if it has finished."""
        return self.trials[count - self.first] if count - self.first < len(self.trials) else None

    def early(self, count: int) -> dict[int, Trial]:
        """The finished trials after the run's first `count`, by their places among the rest."""
        rest = enumerate(self.trials[count - self.first :])
        return {place: trial for place, trial in rest if trial is not None}
