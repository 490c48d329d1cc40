"""What decides a run's trials, checked before any is made."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from exdirect.engine.search import Search
from exdirect.history.known import KnownTrials, read_known
from exdirect.history.trial import Trial
from exdirect.inputs.keep_feasible import KeepFeasible
from exdirect.inputs.space import Space
from exdirect.loop.methods import METHODS, Params, start_search
from exdirect.loop.queues import PlainQueue, TrialQueue
from exdirect.loop.screening import ScreenedQueue
from exdirect.support import checks
from exdirect.support.arrays import Floats
from exdirect.support.names import choose

MOST_BATCH_SIZE = 10**6
_ONLY_EXDIR_LOCAL = {
    "x0": "it has no descent to start from a guess",
    "known": "a trial that is not its own has no place in its boxes",
    "batch_size": "its batches are the cuts of one iteration",
}


class Setup:
    """The space, the method and the earlier knowledge, from which a course can be started.

    Attributes:
        takes_given: Whether the method can take in trials that it did not ask for.
        settings: The fields of a trial log's header.
        unchecked: Those of them that are this release's defaults or change only the course, so
            that a log with others still resumes.
    """

    def __init__(
        self,
        space: Space,
        gate: KeepFeasible,
        *,
        method: str,
        params: Params,
        without: Iterable[str],
        x0: Any,
        known: Any,
        batch_size: int | None,
    ) -> None:
        self.space, self.gate = space, gate
        self._method, self._params = choose("method", method, METHODS), params
        self._without = [without] if isinstance(without, str) else list(without)
        self.takes_given = self._method == "exdir-local"
        for option, value in {"x0": x0, "known": known, "batch_size": batch_size}.items():
            if value is not None and not self.takes_given:
                raise ValueError(
                    f"{self._method} follows the paper and cannot use {option}: "
                    f"{_ONLY_EXDIR_LOCAL[option]}. Use method='exdir-local'."
                )
        if batch_size is not None:
            batch_size = checks.whole_number("batch_size", batch_size, 1, MOST_BATCH_SIZE)
        self._batch_size = batch_size
        self._guesses = _distinct(space.guesses(x0))
        for x in self._guesses:
            if broken := gate.broken_at(x):
                raise ValueError(
                    f"x0 breaks {broken}, which has keep_feasible, at {space.describe(x)}"
                )
        self.known = KnownTrials() if known is None else read_known(known, space, gate)
        self.settings: dict[str, Any] = {}
        self.unchecked: set[str] = set()

    def own(self, logged: Sequence[Trial]) -> None:
        """Take logged trials as the run's own, which count even if they are known or forbidden."""
        own = {outcome.x.tobytes() for outcome in logged}
        self.gate.admitted = own
        inside = [outcome for outcome in self.known.inside if outcome.x.tobytes() not in own]
        self.known = replace(self.known, inside=inside, merged=self.known.merged and bool(inside))

    def start(self, paid: Sequence[Trial] = ()) -> TrialQueue:
        """A new course, whose first trials are `paid`."""
        points = [*self._guesses, *(outcome.x for outcome in (*paid, *self.known.inside))]
        given = _distinct(np.reshape(points, (-1, self.space.dimension)))
        search = self._search(given)
        if self.space.plain and not (len(given) or self.gate or self._batch_size):
            return PlainQueue(search)
        return ScreenedQueue(
            search, self.space, given, paid, self.known, self.gate, self._batch_size
        )

    def _search(self, given: Floats) -> Search:
        space = self.space
        search, settings = start_search(
            space.lattice, self._method, self._params, self._without,
            given=space.unit(given) if len(given) else None,
            guesses=len(self._guesses), batch_size=self._batch_size or 1,
        )  # fmt: skip
        self.settings = {"bounds": space.box.tolist(), **settings}
        if space.named:
            self.settings["names"] = space.names
        if space.integer.any():
            self.settings["integers"] = (np.flatnonzero(space.integer) + 1).tolist()
        if self.takes_given:
            stated = {"method"}
            if isinstance(self._params, Mapping):
                stated |= {choose("parameter", key, settings) for key in self._params}
            elif self._params is not None:
                stated = set(settings) - {"without"}
            self.unchecked = set(settings) - stated
        return search


def _distinct(points: Floats) -> Floats:
    """The rows of `points` without repeats, in their order."""
    return np.reshape(list({x.tobytes(): x for x in points}.values()), (-1, points.shape[1]))
