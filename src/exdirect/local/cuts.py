"""The global part of exdir-local: ExDIR's partition and selection, on one merit."""

import math
from collections.abc import Set

import numpy as np

from exdirect.engine.parameters import Parameters
from exdirect.engine.partitions import CentrePartition
from exdirect.engine.ranking import Ranking
from exdirect.engine.trials import Phase
from exdirect.local import settings
from exdirect.local.columns import CONSTRAINTS, OBJECTIVE
from exdirect.local.samples import Samples
from exdirect.local.scales import Scales
from exdirect.support.arrays import Integers, with_room

_NO_BOXES = np.zeros(0, dtype=np.int64)


class Cuts:
    """Chooses boxes by the merit of their centres, and cuts them.

    Attributes:
        iteration: How often boxes have been chosen.
        stalled: No box can be cut before further trials have finished.
        exhausted: No box is left to cut.
        feasible_volume: That of the boxes whose centres are feasible, or 1 while boxes are few.
    """

    def __init__(self, samples: Samples, parameters: Parameters, without: Set[str]) -> None:
        self._samples, self._trials = samples, samples.trials
        self._parameters, self._without = parameters, without
        self.partition = CentrePartition(self._trials)
        self.iteration = 0
        self.stalled = self.exhausted = False
        self.feasible_volume = 1.0
        self._ranking = Ranking(self.partition, zero_slope=parameters.zero_slope)
        self._parents: Integers = np.zeros(256, np.int64)  # the box that each was cut from
        self._chosen: Integers = _NO_BOXES  # and not yet cut
        self._unranked: Integers = _NO_BOXES  # cut, and not yet ranked
        self._families: Integers = _NO_BOXES.reshape(0, 3)  # the boxes of each unfinished cut
        self._phase: Phase | None = None
        self._rescale_at = 0.0
        self._level = 0.0  # f* + Δf

    def open(self) -> None:
        """Cut the middle box once on each axis. These 2N + 1 trials give the first models."""
        self.iteration += 1
        self._cut(np.zeros(self._samples.dimension, np.int64))
        self._unranked = np.arange(self.partition.count)

    def propose(self, most: int | None = None) -> bool:
        """Cut up to `most` boxes of this iteration or else the next; False if there are none."""
        if self._phase is None:
            return False
        if not len(self._chosen):
            self._chosen = self._choose()
            if not len(self._chosen):
                self.stalled, self.exhausted = True, not len(self._unranked)
                return False
            self.iteration += 1
        boxes = self._chosen[:most]
        self._chosen = self._chosen[len(boxes) :]
        self._cut(boxes)
        return True

    def swap(self, row: int, other: int) -> None:
        """Follow two pending trials that exchange their rows."""
        boxes = self.partition.boxes
        centres = boxes["a"][self._unranked]
        for old, new in (row, other), (other, row):
            moved = self._unranked[centres == old]
            boxes["a"][moved] = boxes["b"][moved] = new

    def learn(self) -> Integers:
        """Rank the boxes whose centres have finished.

        Returns the three trials of each cut that is now complete, the middle first.
        """
        centres, count = self.partition.boxes["a"], self._samples.count
        finished = centres[self._unranked] < count
        new, self._unranked = self._unranked[finished], self._unranked[~finished]
        same_phase = self._trials.phase is self._phase
        self.stalled &= not len(new)
        if len(new) and same_phase:
            self._ranking.add(new, self._samples.ranked, True, *self._record_and_base(), 1)
        if not same_phase or self.partition.count - len(self._unranked) >= self._rescale_at:
            self._rank_anew(same_phase)
        families = centres[self._families].astype(np.int64)
        complete = (families < count).all(axis=1)
        self._families = self._families[~complete]
        return np.asarray(families[complete])

    def _cut(self, boxes: Integers) -> None:
        families = self.partition.cut(boxes).reshape(-1, 3)
        self._families = np.concatenate([self._families, families])
        self._unranked = np.append(self._unranked, families)
        self._parents = with_room(self._parents, self.partition.count)
        self._parents[families[:, 1:]] = families[:, :1]
        self._ranking.hand_down(families)

    def _choose(self) -> Integers:
        epsilon = self._parameters.set_for(self.iteration + 1, self._trials.told).epsilon
        record = self._record_and_base()[0]
        mean_layer = len(np.base_repr(self.partition.count, 3)) - 1
        extra = math.ceil(settings.EXTRA_LAYERS * self._samples.dimension)
        return self._ranking.selection.take(
            self.partition.boxes,
            alpha=1.0,
            floor=-math.inf,
            goal=record - epsilon * (self._level - record),
            last_layer=mean_layer + extra,
        ).copy()

    def _record_and_base(self) -> tuple[float, float]:
        """The record's merit, and a typical difference of merits, whose slopes are about 1."""
        best = self._samples.best
        record = float(self._samples.merits[best]) if best >= 0 else 0.0
        return record, max(self._level - record, 1.0)

    def _rank_anew(self, same_phase: bool) -> None:
        samples, rows = self._samples, self.partition.boxes["a"][: self.partition.count]
        boxes = np.flatnonzero(rows < samples.count)
        self._phase, self._rescale_at = self._trials.phase, settings.RESCALE_GROWTH * len(boxes)
        self._chosen = _NO_BOXES
        before = self._record_and_base()[0]
        centres, parents = rows[boxes], rows[self._parents[boxes]]
        samples.rescale(self._scales(centres, np.where(parents < samples.count, parents, centres)))
        record = self._record_and_base()[0]
        if len(boxes) > settings.PATIENCE * samples.dimension:
            feasible = boxes[list(map(samples.is_feasible, centres))]
            self.feasible_volume = float((3.0 ** -self.partition.boxes["layer"][feasible]).sum())
        values = samples.scaled[centres]
        values = values[values > record]
        self._level = record + self._parameters.base_value(values, values, record, samples.count)
        if same_phase:
            self._ranking.rescale(samples.ranked, lambda merits: merits - before + record)
        else:
            self._ranking.rebuild(samples.ranked, True, *self._record_and_base())

    def _scales(self, centres: Integers, parents: Integers) -> Scales:
        samples = self._samples
        scales = Scales.measured(
            samples.values[centres],
            samples.values[parents],
            np.abs(samples.points[centres] - samples.points[parents]).sum(axis=1),
            compress="compression" not in self._without,
        )
        patience = settings.INFEASIBLE_TRIALS * samples.dimension
        if self._phase is Phase.NOTHING_FEASIBLE and samples.count > patience:
            return scales.for_least_violation()
        if "scaling" in self._without:
            scales.rates[CONSTRAINTS] = scales.rates[OBJECTIVE]
        scales.rates[CONSTRAINTS] /= settings.VIOLATION_WEIGHT
        return scales
