"""Points that await their values, and trials that await their points."""

from collections import OrderedDict, deque
from collections.abc import Iterable, Iterator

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


class Pending:
    """The trials that have begun and not finished.

    Attributes:
        points: Their points by number, in rising order.
        end: The number that follows the last one added.
    """

    def __init__(self) -> None:
        self.points: OrderedDict[int, Floats] = OrderedDict()
        self.end = 0
        self._numbers: dict[bytes, list[int]] = {}

    def add(self, number: int, x: Floats) -> None:
        """Take note of a trial that has begun."""
        self.points[number] = x
        self._numbers.setdefault(x.tobytes(), []).append(number)

    def remove(self, number: int) -> None:
        """Take note of one that has finished."""
        key = self.points.pop(number).tobytes()
        self._numbers[key].remove(number)
        if not self._numbers[key]:
            del self._numbers[key]

    def numbers_at(self, x: Floats) -> list[int]:
        """Those at exactly this point. Only a noisy run has more than one."""
        return self._numbers.get(x.tobytes(), [])
