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
        exhausted: No box is left to cut.
    """

    def __init__(self, samples: Samples, parameters: Parameters, without: Set[str]) -> None:
        self._samples, self._trials = samples, samples.trials
        self._parameters, self._without = parameters, without
        self.partition = CentrePartition(self._trials)
        self.iteration = 0
        self.exhausted = False
        self._ranking = Ranking(self.partition, zero_slope=parameters.zero_slope)
        # For each box, the trial that it was cut from.
        self._parents: Integers = np.full(256, self._trials.proposed - 1)
        self._chosen: Integers = _NO_BOXES  # and not yet cut
        self._children: list[Integers] = []  # cut, and not yet ranked
        self._phase: Phase | None = None
        self._rescale_at = 0.0
        self._level = 0.0  # f* + Δf

    def open(self) -> None:
        """Cut the middle box once on each axis. These 2N + 1 trials give the first models."""
        self.iteration += 1
        self._children.append(self.partition.cut(np.zeros(self._samples.dimension, np.int64)))

    def propose(self, most: int | None = None) -> bool:
        """Cut up to `most` boxes of this iteration or else the next; False if there are none."""
        if self._phase is None:
            return False
        if not len(self._chosen):
            self._chosen = self._choose()
            if not len(self._chosen):
                self.exhausted = not self._children
                return False
            self.iteration += 1
        boxes = self._chosen[:most]
        self._chosen = self._chosen[len(boxes) :]
        self._children.append(self.partition.cut(boxes))
        return True

    def learn(self) -> Integers:
        """Rank the last round's boxes, and return each cut's three trials, the middle first."""
        children = np.concatenate(self._children) if self._children else _NO_BOXES
        self._children = []
        families = self.partition.boxes["a"][children].reshape(-1, 3).astype(np.int64)
        same_phase = self._trials.phase is self._phase
        if len(children):
            self._parents = with_room(self._parents, self.partition.count)
            self._parents[children.reshape(-1, 3)[:, 1:]] = families[:, :1]
            if same_phase:
                self._ranking.add(children, self._samples.ranked, True, *self._record_and_base())
        if not same_phase or self.partition.count >= self._rescale_at:
            self._rank_anew(same_phase)
        return families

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
        samples, count = self._samples, self.partition.count
        self._phase, self._rescale_at = self._trials.phase, settings.RESCALE_GROWTH * count
        self._chosen = _NO_BOXES
        before = self._record_and_base()[0]
        centres = self.partition.boxes["a"][:count].astype(np.int64)
        samples.rescale(self._scales(centres))
        record = self._record_and_base()[0]
        values = samples.scaled[centres]
        values = values[values > record]
        self._level = record + self._parameters.base_value(values, values, record, samples.count)
        if same_phase:
            self._ranking.rescale(samples.ranked, lambda merits: merits - before + record)
        else:
            self._ranking.rebuild(samples.ranked, True, *self._record_and_base())

    def _scales(self, centres: Integers) -> Scales:
        samples, parents = self._samples, self._parents[: len(centres)]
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
