"""Where descents start, how far they go, and how much of the budget they get."""

import heapq
import math
from collections.abc import Generator, Iterator, Set
from typing import NamedTuple

import numpy as np

from exdirect.local import dips, settings
from exdirect.local.descent.loop import Descent
from exdirect.local.descent.region import Region
from exdirect.local.models.quadratic import trials_to_fit
from exdirect.local.noise.smoothing import Smoothing
from exdirect.local.samples import Samples
from exdirect.support.arrays import Integers

_ROUNDING_TOLERANCE = 1e-14
"""A finer tolerance than this is lost in rounding."""


class _Start(NamedTuple):
    row: int
    radius: float
    variance: float = settings.WELL_KNOWN
    may_stop_early: bool = True
    continuous_only: bool = False


_Running = tuple[Descent, Iterator[None]]
"""A descent, and the pauses of its run."""


class Descents:
    """Starts descents and runs them, several at once in a batch.

    The *leader* is the descent that holds the record. It stops at a coarse tolerance, since a
    better basin may yet turn up, and gains two digits each time the trials have grown by half.
    """

    def __init__(self, samples: Samples, smoothing: Smoothing, without: Set[str]) -> None:
        self._samples, self._smoothing, self._without = samples, smoothing, without
        self.suggested: list[int] = []  # the caller's starts
        self._offered: set[int] = set()
        self._visited: set[int] = set()
        self._urgent: list[_Start] = []
        self._basins: list[tuple[float, int]] = []  # a heap by merit
        self._dips: list[tuple[float, int]] = []  # a heap by −t
        self._running: list[_Running] = []
        self._spent = self._steps = self._failures = 0
        self._leader: Descent | None = None
        self._tolerance, self._resume_at = settings.FIRST_TOLERANCE, math.inf

    @property
    def failure_rate(self) -> float:
        """The share of the finished descents' steps that failed."""
        return self._failures / (self._steps + settings.SURE_STEPS)

    def offer(self, families: Integers) -> None:
        """Look for starts among the new cuts' trials, given as rows of three, the middle first."""
        if not len(families) or "descents" in self._without:
            return
        self.offer_best(families)
        if "dips" not in self._without:
            count = trials_to_fit(self._samples.dimension)
            for row in families[:, 1:].ravel().tolist():
                if (depth := dips.depth(self._samples, row, count)) > settings.SHALLOW_DIP:
                    heapq.heappush(self._dips, (-depth, row))

    def offer_first(self, guesses: int, given: int) -> None:
        """Choose the first starts, among the opening trials and the `given` ones before them.

        The opening trials surround the centre, so its models are the soundest. But if it is
        infeasible, or earlier trials are known, the best trial starts instead. The best of the
        `guesses` starts next, or before that if it is the better start in every way.
        """
        samples = self._samples
        rows = sorted(range(samples.count), key=samples.number)
        merits = np.fmin(samples.merits[rows], math.inf)
        violations = np.where(merits < math.inf, samples.violations[rows], math.inf)
        least = guesses + int(np.lexsort((merits[guesses:], violations[guesses:]))[0])
        first = rows[least]
        if given == guesses and violations[given] == 0:
            first = rows[given]
            self._urgent.append(
                _Start(first, settings.CENTRE_RADIUS, settings.ROUGHLY_KNOWN, False)
            )
        elif merits[least] < math.inf:
            self._urgent.append(_Start(first, self._spacing(first), settings.ROUGHLY_KNOWN, False))
        if guesses and merits[guess := int(merits[:guesses].argmin())] < math.inf:
            better = (
                merits[guess] == merits.min()
                and not samples.objective[rows[guess]] > samples.objective[first]
            )
            self._urgent.insert(
                int(better), _Start(rows[guess], settings.GUESS_RADIUS, may_stop_early=False)
            )
        self.offer_best(np.array(rows[:given], dtype=np.int64)[:, None])

    def propose(self, allowance: int, leave_record: bool) -> None:
        """Let each running descent, and then new ones, propose trials while the round has room.

        Args:
            allowance: The number of trials of which descents may have had their share.
            leave_record: Start none at the record, which another part is still improving.
        """
        samples = self._samples
        waiting = self._running
        advanced: list[_Running] = []
        while samples.room > 0:
            if not waiting and (due := self._due(allowance, leave_record, advanced)):
                waiting.append(due)
            if not waiting:
                break
            pending, awaited = samples.pending, len(samples.awaited)
            if next(waiting[0][1], "ended") == "ended":
                del waiting[0]
            elif samples.room < samples.batch_size or len(samples.awaited) > awaited:
                # Otherwise it asked for known trials only, and can go on at once.
                advanced.append(waiting.pop(0))
            self._spent += samples.pending - pending
        self._running = advanced + waiting

    def offer_best(self, groups: Integers) -> None:
        if "basins" in self._without:
            return
        merits = np.fmin(self._samples.merits[groups], math.inf)
        best = groups[np.arange(len(groups)), merits.argmin(axis=1)]
        for merit, row in zip(merits.min(axis=1).tolist(), best.tolist(), strict=True):
            if row not in self._offered and merit < math.inf:
                self._offered.add(row)
                heapq.heappush(self._basins, (merit, row))

    def _due(self, allowance: int, leave_record: bool, running: list[_Running]) -> _Running | None:
        """The leader if it has rested, or else a new descent, with its run."""
        samples, leader, best = self._samples, self._leader, self._samples.best
        if best < 0:
            return None
        has_rested = samples.count >= self._resume_at and not self._urgent
        if leader and best in leader.region.on_path and has_rested:
            self._resume_at = math.inf
            return leader, self._descend(leader, self._tolerance)
        taken = best in self._visited or any(best in each.region.on_path for each, _ in running)
        taken |= best in samples.awaited
        if self._urgent:
            start: _Start | None = self._urgent.pop()
        elif not taken and not leave_record:
            start = _Start(
                best,
                self._spacing(best),
                settings.WELL_KNOWN if self._spent else settings.ROUGHLY_KNOWN,
            )
        else:
            start = self._elsewhere(allowance)
        if start is None:
            return None
        self._visited.add(start.row)
        axes = (samples.levels == 0) | (not start.continuous_only)
        region = Region(samples, start.row, start.radius, axes, self._without)
        early = start.may_stop_early and "early-stop" not in self._without
        descent = Descent(region, self._visited, start.variance, early)
        # Once a record has been beaten, the next may be too.
        is_later = self._leader is not None and start.may_stop_early
        tolerance = settings.COARSE_TOLERANCE if is_later else settings.FIRST_TOLERANCE
        return descent, self._descend(descent, tolerance)

    def _elsewhere(self, allowance: int) -> _Start | None:
        """The deepest dip, or else the best trial that none of its 2N + 1 neighbours beats.

        An infeasible neighbour does not beat a feasible trial.
        """
        samples = self._samples
        spare = (
            allowance > settings.SHALLOW_DIP_TRIALS * samples.dimension
            and self._spent < settings.SHALLOW_DIP_SHARE * allowance
        )
        if self._spent >= settings.DESCENT_SHARE * allowance:
            return None
        self.suggested.sort(key=lambda row: -np.fmin(samples.merits[row], math.inf))
        while self.suggested:
            row = self.suggested.pop()
            if row not in self._visited and samples.merits[row] < math.inf:
                return _Start(row, self._spacing(row))
        while self._dips and (spare or -self._dips[0][0] > settings.DEEP_DIP):
            if (row := heapq.heappop(self._dips)[1]) not in self._visited:
                # The neighbours have just been shown to mislead, so every slope is probed.
                return _Start(row, settings.DIP_RADIUS * self._spacing(row), variance=0.0)
        while self._basins:
            if (row := heapq.heappop(self._basins)[1]) not in self._visited:
                neighbours = samples.nearest(row, 2 * samples.dimension + 1)
                if not samples.violations[row]:
                    neighbours = neighbours[samples.violations[neighbours] == 0]
                if not (samples.merits[neighbours] < samples.merits[row]).any():
                    return _Start(row, self._spacing(row))
        return None

    def _spacing(self, row: int) -> float:
        """The distance to the Nth nearest trial, as a first radius."""
        points = self._samples.points
        others = self._samples.nearest(row, self._samples.dimension)
        farthest = max((math.dist(points[row], points[other]) for other in others), default=0.0)
        return min(farthest or math.inf, settings.FIRST_RADIUS)

    def _descend(self, descent: Descent, tolerance: float) -> Iterator[None]:
        """Run a descent, and then settle who leads and when that one goes on."""
        samples, region = self._samples, descent.region
        steps, failures = descent.steps, descent.failures
        start = region.centre
        stalled = yield from self._while_it_gains(descent.run(tolerance), region)
        if descent.has_strayed and not samples.looks_noisy:
            stalled = yield from self._while_it_gains(descent.run(tolerance), region)
        steps, failures = descent.steps - steps, descent.failures - failures
        gain = abs(samples.objective[start] - samples.objective[region.centre])
        if not (descent is self._leader and gain < settings.POLISH * samples.scales.spread):
            self._steps += steps
            self._failures += failures
        self._visited.update(region.on_path)
        if samples.looks_noisy:
            self._smoothing.offer(region)
            self._resume_at = math.inf
            return
        if samples.best not in region.on_path:
            return
        is_new, self._leader, self._resume_at = descent is not self._leader, descent, math.inf
        if region.is_open and tolerance >= _ROUNDING_TOLERANCE:
            self._tolerance = descent.tolerance * (1.0 if stalled else settings.FINER)
            self._resume_at = settings.REST * samples.count + settings.PATIENCE * samples.dimension
        if is_new and samples.levels.any():
            yield from self._try_next_values()

    def _while_it_gains(self, run: Iterator[None], region: Region) -> Generator[None, None, bool]:
        """Pass on the pauses of `run` until it ends or stalls, and say whether it stalled."""
        samples = self._samples
        window = settings.PATIENCE * (samples.dimension + 2)
        length, centre, record = len(region.path), region.centre, samples.trials.record
        count = samples.count
        for _ in run:
            yield
            if len(region.path) >= length + window:
                before, now, best = samples.objective[[centre, region.centre, samples.best]]
                leads = samples.trials.record != record and samples.best in region.on_path
                # A descent that asks for known trials only would go round for ever, at no cost.
                fresh = max(region.path[length:]) >= count
                # One that left its record for a worse trial has had its chance to beat it.
                is_behind = now > best and samples.best in region.on_path
                gains = abs(before - now) > settings.STALLED * abs(now - best) and not is_behind
                if not (fresh and (leads or gains)):
                    return True
                length, centre, record = len(region.path), region.centre, samples.trials.record
                count = samples.count
        return False

    def _try_next_values(self) -> Iterator[None]:
        """Move each discrete variable of the record by one value, and descend from there."""
        samples = self._samples
        shifts = np.diag(1 / np.maximum(samples.levels, 1))[samples.levels > 0]
        points = samples.points[samples.best] + np.concatenate([shifts, -shifts])
        inside = ((points > 0) & (points < 1))[:, samples.levels > 0].all(axis=1)
        rows = yield from samples.evaluate(points[inside])
        rows = [row for row in rows if row not in self._visited and samples.merits[row] < math.inf]
        if not samples.levels.all():
            rows.sort(key=lambda row: -samples.merits[row])
            self._urgent += [
                _Start(row, settings.NEXT_VALUE_RADIUS, continuous_only=True) for row in rows
            ]
