"""What the parts that take turns with the descents and the cuts have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from exdirect.local.samples import Samples


class Part(ABC):
    """A search of its own, which pauses whenever it has proposed trials.

    Attributes:
        spent: The number of trials that it has proposed.
    """

    def __init__(self, samples: Samples) -> None:
        self.spent, self._samples = 0, samples
        self._numbers: set[int] = set()  # of its trials
        self._pauses = self._rounds()

    @property
    def holds_record(self) -> bool:
        """Whether it found the record and is still improving it, so that no descent need."""
        return self._samples.number(self._samples.best) in self._numbers

    @abstractmethod
    def is_due(self, trials: int, failure_rate: float) -> bool:
        """Whether it has had less than its share of `trials`, at the descents' `failure_rate`."""

    def propose(self) -> None:
        """Learn from the last trials, and propose the next; or nothing, while one is pending."""
        trials = self._samples.trials
        first = trials.proposed
        next(self._pauses)
        self._numbers.update(range(first, trials.proposed))
        self.spent += trials.proposed - first

    @abstractmethod
    def _rounds(self) -> Iterator[None]:
        """The search, which never ends."""
