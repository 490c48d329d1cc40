"""A queue in which only the search's new and allowed proposals become trials."""

import math
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from exdirect.engine.lattice import SIDE
from exdirect.engine.search import FillingSearch, Search
from exdirect.history.known import KnownTrials
from exdirect.history.trial import ConstraintColumns, Trial
from exdirect.inputs.keep_feasible import KeepFeasible
from exdirect.inputs.space import SAME_POINT, Space
from exdirect.local.search import ExdirLocal
from exdirect.loop.queues import AT_RESOLUTION, Best, History
from exdirect.loop.repair import projected
from exdirect.loop.rounding import NearPoints
from exdirect.support.arrays import Floats

PATIENCE = 20_000
"""Proposals in a row that bring no trial, after which a run ends. They take some seconds."""
STALL = 200
"""The same, after which a finite space that is half used up is gone through point by point."""
REFUSALS = 20
"""Forbidden proposals in a row, after which a free slot gets a point near an allowed one."""
REFUSALS_FOR_A_BATCH = 500
"""The same for a batch's first slot, for which the search waits for nothing and can go on."""
REPAIR = 50
"""The same, after which exdir-local gets a start among the allowed points."""
DIRECTIONS, HALVINGS = 50, 20
"""How many ways to such a point are tried, and how often each is halved."""
PROJECTIONS = 20
"""How many random points are then projected onto the allowed ones."""
SAME_GUESS = 2e-15
"""Of a variable's size. The search's own point, such as the centre, may miss a guess by a bit."""


@dataclass(slots=True)
class _Point:
    """A point, its cheap constraints' values, and its trial once it has one."""

    x: Floats
    cheap: Floats
    iteration: int = 0
    trial: Trial | None = None


class ScreenedQueue:
    """Answers a proposal for free if its point was paid for before, or if keep_feasible forbids it.

    A forbidden point is told to the search as a failed trial with the cheap constraints' values.
    The search gets all values in the order of its proposals, so its path depends on them alone,
    unless it is asynchronous. Then it gets each at once, and a batch is one further point.
    In a noisy run, a proposal of an allowed point is a trial even if it repeats one.

    Args:
        search: Its first proposals are the points of `given`.
        space: The mapping of its nodes to the user's points.
        given: The user's guesses, the points of `paid`, and those of `known.inside`.
        paid: Logged trials of another search. They make up the first batch.
        known: Trials that guide the search and can be the answer, but do not count.
        keep_feasible: The constraints that a trial must meet.
        batch_size: The number of points in a batch, or None for the search's own batches.
        noisy: Whether the objective is noisy.
        asynchronous: Whether the search is.
    """

    def __init__(
        self,
        search: Search,
        space: Space,
        given: Floats,
        paid: Sequence[Trial],
        known: KnownTrials,
        keep_feasible: KeepFeasible,
        batch_size: int | None,
        noisy: bool,
        asynchronous: bool,
    ) -> None:
        self.search, self._space, self._keep_feasible = search, space, keep_feasible
        self._batch_size, self._noisy, self._asynchronous = batch_size, noisy, asynchronous
        self._batches = search.batches()
        next(self._batches)
        self._given, self._known = given, known
        self._nearly = (
            NearPoints(space, np.array([t.x for t in known.inside]), SAME_POINT, by_digits=True),
            NearPoints(space, given, SAME_GUESS, by_digits=False),
        )
        self._candidates = [_Point(t.x, keep_feasible.check(t.x)[0]) for t in paid]  # by number
        self.count, self.begun = 0, len(paid)
        earlier = self._candidates.copy()
        for trial in known.inside:
            earlier.append(_Point(trial.x, np.empty(0), 0, trial))
            if trial is known.to_check:
                earlier[-1] = _Point(trial.x, keep_feasible.check(trial.x)[0])
                self._candidates.append(earlier[-1])
        self._seen = {point.x.tobytes(): point for point in earlier}  # forbidden ones too
        self._unproposed: dict[bytes, deque[_Point]] = {}
        for point in earlier:
            self._unproposed.setdefault(point.x.tobytes(), deque()).append(point)
        self._proposals: list[_Point] = []  # for each row of the search's trials
        self._forbidden = self._refusals = self._repair_at = 0
        self._most_cheap = max((len(point.cheap) for point in earlier), default=0)
        self._random = np.random.RandomState(1)
        self._idle = -len(known.inside) - len(given)
        self._sweep: Iterator[Floats] | None = None
        self._columns = ConstraintColumns()
        self._unchecked = set(known.unchecked)
        answers = (trial for trial in known.inside if trial.x.tobytes() not in known.unchecked)
        self._best = min(answers, key=lambda trial: trial.rank, default=None)

    def iteration_of(self, number: int) -> int:
        return self._candidates[number].iteration

    def advance(self) -> str:
        self._screen()
        before, wanted = self.begun, self.begun + (self._batch_size or 1)
        if self._asynchronous:
            wanted = before + 1
            cast(ExdirLocal, self.search).widen(wanted - self.count)
        while (missing := wanted - len(self._candidates)) > 0 and self._propose(missing):
            self._screen()
        self.begun = len(self._candidates)
        if self._batch_size or self._asynchronous:
            self.begun = min(self.begun, wanted)
        return "" if self.begun > before else self._why_none_is_left()

    def _propose(self, missing: int) -> bool:
        """Get further proposals, and say whether there were any."""
        size, seen = self._space.size, len(self._seen)
        filling = len(self._candidates) > self.begun  # The search waits for the batch so far.
        if self._noisy and seen > self._forbidden:
            size = math.inf
        if seen >= size:
            return False
        if self._sweep is None:
            if self._refusals >= REPAIR and not filling and self._repair():
                return True
            if self._refusals >= (REFUSALS if filling else REFUSALS_FOR_A_BATCH):
                # The allowed part is small, and the search needs the values that it waits for.
                must_fill = self._batch_size is not None or self.begun > self.count
                found = must_fill and self._propose_near_allowed()
                if found or (filling and size > PATIENCE):
                    return found
                self._refusals = 0
            if self._idle < (STALL if 2 * seen >= size else PATIENCE):
                before = self.search.trials.proposed
                if filling:
                    cast(FillingSearch, self.search).fill(missing)
                    if self.search.trials.proposed > before:
                        return True
                elif next(self._batches, "ended") != "ended":
                    # With every box cut, a search that waits for a trial proposes nothing.
                    self._idle += self.begun > self.count and self.search.trials.proposed == before
                    return True
            # Several boxes stand for one point, and the search has lost itself among them. Or it
            # needs its pending values to go on, while there are points to fill the batch with.
            if size == math.inf or (filling and self._idle < STALL and 2 * seen < size):
                return False
            self._sweep = map(self._space.point_number, range(int(min(size, 2**62))))
            self._idle = -seen
        if self._idle >= PATIENCE or (x := next(self._sweep, None)) is None:
            return False
        self._consider(x)
        return True

    def _repair(self) -> bool:
        """Have exdir-local start from a random point that is projected onto the allowed ones."""
        if not isinstance(self.search, ExdirLocal) or self._forbidden < self._repair_at:
            return False
        space = self._space
        node = projected(self._random.rand(space.dimension), space, self._keep_feasible)
        if node is None or self._earlier(space.points(node[None])[0]):
            self._repair_at = self._forbidden + self._idle // 4  # Vain attempts become rarer.
            return False
        self.search.start_at(node)
        return True

    def _propose_near_allowed(self) -> bool:
        """Go from an allowed point towards a random one, as far as keep_feasible allows.

        Where that finds nothing new, as on a plane of integers, a random point is projected.
        """
        space, random = self._space, self._random
        allowed = [point.x for point in self._candidates[max(self.count - DIRECTIONS, 0) :]]
        shares = 0.5 ** np.arange(1, HALVINGS + 1)[:, None]
        for _ in range(DIRECTIONS if allowed else 0):
            start = space.unit(allowed[random.randint(len(allowed))][None])
            nodes = space.lattice.nodes(start + shares * (random.rand(space.dimension) - start))
            for node, x in zip(nodes, space.points(nodes), strict=True):
                if self._earlier(x) is None and self._keep_feasible.check(x)[1]:
                    self.search.trials.propose(node[None])
                    return True
        for _ in range(PROJECTIONS if allowed else 0):
            node = projected(random.rand(space.dimension), space, self._keep_feasible)
            if node is not None and self._earlier(space.points(node[None])[0]) is None:
                self.search.trials.propose(node[None])
                return True
        return False

    def _screen(self) -> None:
        """Sort the search's new proposals, and tell it the values that it is due."""
        trials, first = self.search.trials, len(self._proposals)
        points = self._space.points(trials.nodes[first : trials.proposed])
        given = self._given[first:]
        points[: len(given)] = given
        self._proposals += map(self._consider, points)
        self._answer()

    def _answer(self) -> None:
        trials, proposals = self.search.trials, self._proposals
        for row in range(trials.told, len(proposals)):
            if (trial := proposals[row].trial) is None:
                if self._asynchronous:
                    continue
                return
            if row > trials.told:
                cast(ExdirLocal, self.search).bring_forward(row)
                proposals[row], proposals[trials.told] = proposals[trials.told], proposals[row]
            constraints, leading = trial.constraints, len(proposals[trials.told].cheap)
            if self._known.merged and (len(constraints) or not trial.failed):
                # Its models need the same function at every trial: the largest value.
                constraints, leading = np.array([trial.violation]), 0
            trials.tell(*self._columns.fit(np.array([trial.objective]), constraints[None], leading))

    def _consider(self, x: Floats) -> _Point:
        """The point whose trial answers a proposal. One that is new and allowed is a candidate."""
        self._idle += 1
        if unproposed := self._unproposed.get(x.tobytes()):
            return unproposed.popleft()
        if (earlier := self._earlier(x)) is not None and not self._noisy:
            return earlier
        cheap, allowed = self._keep_feasible.check(x)
        self._seen[x.tobytes()] = point = _Point(x, cheap, self.search.iteration)
        self._refusals = 0 if allowed else self._refusals + 1
        self._most_cheap = max(self._most_cheap, len(cheap))
        if allowed:
            self._candidates.append(point)
            # Going through the known trials' points again is no sign of being stuck.
            self._idle = -len(self._given) - (len(self._seen) if self._sweep else 0)
        else:
            point.trial = Trial(x, math.nan, cheap)
            self._forbidden += earlier is None
        return point

    def _earlier(self, x: Floats) -> _Point | None:
        """The point that was seen before at `x`, or within rounding of it."""
        if (point := self._seen.get(x.tobytes())) is not None:
            return point
        keys = (near.tobytes() for points in self._nearly if (near := points.find(x)) is not None)
        return next((self._seen[key] for key in keys if key in self._seen), None)

    def _why_none_is_left(self) -> str:
        used_up = len(self._seen) >= self._space.size
        if self._forbidden and self._forbidden == len(self._seen):
            advice = "" if used_up else " Give one as x0, if there is any."
            return f"Found no point that keep_feasible allows, in {self._forbidden} checks.{advice}"
        if used_up:
            kind = "allowed point" if self._forbidden else "point"
            return f"Every {kind} of the lattice has been tried."
        if self._idle >= PATIENCE:
            kind = "that keep_feasible allows" if self._forbidden else "to try"
            return f"Found no new point {kind} among the last {PATIENCE} that were proposed."
        return AT_RESOLUTION

    def may_run_out(self) -> bool:
        space = self._space
        scarce = bool(space.integer.any() or self._keep_feasible)
        return scarce or self.search.partition.count >= space.lattice.most_boxes

    def points(self, first: int, end: int) -> Floats:
        points = [point.x for point in self._candidates[first:end]]
        return np.reshape(points, (-1, self._space.dimension))

    def complete(self, number: int, constraints: Floats) -> Floats:
        return np.concatenate([self._candidates[number].cheap, constraints])

    def tell(self, first: int, objective: Floats, constraints: Floats) -> None:
        points = self._candidates[first : first + len(objective)]
        for point, value, values in zip(points, objective.tolist(), constraints, strict=True):
            point.trial = trial = Trial(point.x, value, values)
            if self._best is None or trial.rank <= self._best.rank:
                self._best = trial
            self._unchecked.discard(point.x.tobytes())
            self.count += 1
        self._answer()

    def best(self) -> Best | None:
        if (record := self._best) is None or record.failed:
            return None
        if self._noisy and (estimate := cast(ExdirLocal, self.search).estimate()):
            trials = self.search.trials
            misses = np.abs(trials.nodes[: trials.told] / SIDE - estimate.point).max(axis=1)
            there = (self._proposals[row].trial for row in np.flatnonzero(misses == misses.min()))
            trial = min(filter(None, there), key=lambda trial: trial.rank)
            if trial.x.tobytes() not in self._unchecked:
                return Best(trial.x.copy(), estimate.value, estimate.violation, estimate.error)
        error = math.inf if self._noisy else None
        return Best(record.x.copy(), record.objective, max(record.violation, 0.0), error)

    def history(self, early: Mapping[int, Trial]) -> History:
        every = self.trials() | dict(early)
        iterations = list(map(self.iteration_of, every))
        return History.of(list(every.values()), iterations, self._space.dimension, self._most_cheap)

    def trials(self) -> dict[int, Trial]:
        return {number: point.trial for number, point in enumerate(self._candidates) if point.trial}
