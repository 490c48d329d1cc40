"""What decides a run's trials, checked before any is made."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from exdirect.history.known import KnownTrials, read_known
from exdirect.history.recheck import Apart
from exdirect.history.trial import Trial, distinct
from exdirect.history.trial_log import PROBLEM, describe
from exdirect.inputs.functions import TrialFunction
from exdirect.inputs.keep_feasible import KeepFeasible
from exdirect.inputs.space import Space
from exdirect.loop.methods import MAX_DIMENSION, Params, choose_method
from exdirect.loop.queues import PlainQueue, TrialQueue
from exdirect.loop.screening import ScreenedQueue
from exdirect.support import checks

MOST_TRIALS = 10**9
MOST_BATCH_SIZE = 10**6
_ONLY_EXDIR_LOCAL = {
    "x0": "it has no descent to start from a guess",
    "known": "a trial that is not its own has no place in its boxes",
    "batch_size": "its batches are the cuts of one iteration",
    "noisy": "it takes every value as exact",
    "asynchronous": "it chooses an iteration's cuts by all values of the one before",
}


class Setup:
    """A call's checked options, from which its search can be started any number of times.

    The arguments are those of `Optimizer`. `function` and `apart` are those of `read_known`.

    Attributes:
        takes_given: Whether the method can take in trials that it did not ask for.
        tags: The data that identify the problem in a trial log.
    """

    def __init__(
        self,
        space: Space,
        keep_feasible: KeepFeasible,
        function: TrialFunction | None = None,
        apart: Apart | None = None,
        *,
        method: str,
        params: Params,
        without: Iterable[str],
        max_trials: float,
        target: float | None,
        x0: Any,
        known: Any,
        batch_size: int | None,
        noisy: bool,
        asynchronous: bool,
        tags: Mapping[str, object],
    ) -> None:
        if space.dimension > MAX_DIMENSION:
            raise ValueError(
                f"{space.dimension} variables are too many: the limit is {MAX_DIMENSION}"
            )
        self.space, self.keep_feasible, self.tags = space, keep_feasible, tags
        max_trials = MOST_TRIALS if max_trials == math.inf else max_trials
        self.max_trials = checks.whole_number("max_trials", max_trials, 1)
        if target is not None and target not in (-math.inf, math.inf):
            target = checks.number_between("target", target, -math.inf, math.inf)
        self.target = target
        self._method = choose_method(method, params, without)
        self.takes_given = self._method.name == "exdir-local"
        self.noisy, self.asynchronous = _flag("noisy", noisy), _flag("asynchronous", asynchronous)
        options = {"x0": x0, "known": known, "batch_size": batch_size}
        options |= {"noisy": noisy or None, "asynchronous": asynchronous or None}
        for option, value in options.items():
            if value is not None and not self.takes_given:
                raise ValueError(
                    f"{self._method.name} only cuts boxes, and cannot use {option}: "
                    f"{_ONLY_EXDIR_LOCAL[option]}. Use method='exdir-local'."
                )
        if batch_size is not None:
            batch_size = checks.whole_number("batch_size", batch_size, 1, MOST_BATCH_SIZE)
        self.batch_size = batch_size
        self._guesses = list({x.tobytes(): x for x in space.guesses(x0)}.values())
        for x in self._guesses:
            if broken := keep_feasible.broken_at(x):
                raise ValueError(
                    f"x0 breaks {broken}, which has keep_feasible, at {space.describe(x)}"
                )
        self.known = KnownTrials()
        if known is not None:
            self.known = read_known(known, space, keep_feasible, function, apart, self.noisy)

    def header(self) -> tuple[dict[str, Any], set[str]]:
        """The fields of a trial log's header, and those in which a log to resume may differ."""
        space, method = self.space, self._method
        fields = {"bounds": space.box.tolist(), **method.settings}
        if space.named:
            fields["names"] = space.names
        if space.integer.any():
            fields["integers"] = (np.flatnonzero(space.integer) + 1).tolist()
        fields |= {f"{PROBLEM}{key}": describe(value) for key, value in self.tags.items()}
        return fields, set(method.settings) - method.stated if self.takes_given else set()

    def own(self, logged: Sequence[Trial]) -> None:
        """Take logged trials as the run's own, which count even if they are known or forbidden."""
        self.keep_feasible.admitted = {trial.x.tobytes() for trial in logged}
        own, known = distinct(logged, self.noisy), distinct(self.known.inside, self.noisy)
        # The trial that checked a known one has its point, but not its place in the search.
        kept = self.known.to_check if len(known) == 1 or known.keys() - own.keys() else None
        self.known = self.known.only(t for key, t in known.items() if key not in own or t is kept)

    def start(self, paid: Sequence[Trial] = ()) -> TrialQueue:
        """A new search, whose first trials are `paid`."""
        space, known = self.space, self.known
        if known.to_check and any(np.array_equal(t.x, known.to_check.x) for t in paid):
            known = known.only(trial for trial in known.inside if trial is not known.to_check)
        earlier = [trial.x for trial in (*paid, *known.inside)]
        # A guess stands for the first earlier trial at its point.
        guessed = {x.tobytes(): True for x in self._guesses}
        points = [*self._guesses, *(x for x in earlier if not guessed.pop(x.tobytes(), False))]
        given = np.reshape(points, (-1, space.dimension))
        search = self._method.start(
            space.lattice, space.unit(given) if len(given) else None,
            len(self._guesses), self.batch_size or 1, self.noisy, self.asynchronous,
        )  # fmt: skip
        options = self.batch_size, self.noisy, self.asynchronous
        if space.plain and not (len(given) or self.keep_feasible or any(options)):
            return PlainQueue(search)
        return ScreenedQueue(search, space, given, paid, known, self.keep_feasible, *options)


def _flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)
