"""Sergeyev and Kvasov's diagonal method, SIAM Journal on Optimization 16(3), 2006."""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from exdirect.baselines import FAILED
from exdirect.baselines.goal import goal_below
from exdirect.engine.partitions import DiagonalPartition
from exdirect.engine.selection import Selection
from exdirect.engine.staircases import NONE, Staircases
from exdirect.engine.trials import Trials
from exdirect.support.arrays import Floats, Integers, Records, with_room
from exdirect.support.jit import kernel

GAIN = 0.01
"""The share by which the record must fall for the search to turn, or stay, local."""


class Progress(Protocol):
    """What the schedule watches. Layers are numbered from the largest boxes down.

    Attributes:
        record: The least value so far.
        top: The layer of the largest boxes (q).
        bottom: The layer of the smallest boxes (Q).
        record_layer: The layer of the smallest box with the record at one end (p).
    """

    record: float
    top: int
    bottom: int
    record_layer: int


def search(trials: Trials) -> Iterator[None]:
    """The main loop."""
    boxes = DiagonalBoxes(trials)
    yield
    boxes.file(np.zeros(1, dtype=np.int64))
    for last_layer in schedule(boxes, int(np.count_nonzero(trials.lattice.depth))):
        chosen = boxes.take(last_layer)
        if not len(chosen):
            return
        children = boxes.partition.cut(chosen)
        yield
        boxes.file(children)


def schedule(now: Progress, dimension: int) -> Iterator[int]:
    """For each iteration, the last layer that takes part. `now` changes between iterations."""
    while True:
        noted = now.record
        yield from _local_round(now, dimension)
        while not _gained(now.record, noted) and not _refined(now):
            yield from _local_round(now, dimension)
        if not _gained(now.record, noted):
            yield from _global_phase(now, dimension)


def _local_round(now: Progress, dimension: int) -> Iterator[int]:
    record_layer = now.record_layer
    for _ in range(dimension):
        yield max(record_layer - 1, now.top)
    yield max(record_layer, now.top)


def _global_phase(now: Progress, dimension: int) -> Iterator[int]:
    noted = now.record
    length = 2 ** (dimension + 1)
    while True:
        record_layer = now.record_layer
        for iteration in range(length + 1):
            deepest = max(record_layer, now.top)
            yield (now.top + deepest) // 2 if iteration < length else deepest
            if _gained(now.record, noted):
                return


def _gained(record: float, noted: float) -> bool:
    # The first test matters at a record of 0, which would otherwise gain on itself for ever.
    return record < noted and (noted == math.inf or record <= noted - GAIN * abs(noted))


def _refined(now: Progress) -> bool:
    """Whether no box is smaller than the record's, and some are larger."""
    return now.record_layer == now.bottom != now.top


class DiagonalBoxes:
    """The diagonal partition, with each box filed under the mean of its two end values."""

    def __init__(self, trials: Trials) -> None:
        self.partition = DiagonalPartition(trials)
        self.record = math.inf
        self.top = self.bottom = self.record_layer = 0
        self._trials = trials
        self._stairs = Staircases(trials.lattice.n_layers)
        self._selection = Selection(self._stairs, trials.lattice.half_diagonal)
        self._finest: Integers = np.zeros(256, dtype=np.int64)

    def file(self, new: Integers) -> None:
        """Take in new boxes whose trials have been told."""
        trials, stairs, boxes = self._trials, self._stairs, self.partition.boxes
        stairs.reserve(self.partition.count)
        self._finest = with_room(self._finest, trials.told)
        deepest = _rate(new, boxes, trials.values, stairs.entries, self._finest)
        stairs.insert(new, boxes)
        while self.top < len(stairs.first) and stairs.first[self.top] == NONE:
            self.top += 1
        self.bottom = max(self.bottom, deepest)
        if trials.best >= 0:
            self.record, self.record_layer = trials.record, int(self._finest[trials.best])

    def take(self, last_layer: int) -> Integers:
        """The boxes on the lower right hull of the layers up to `last_layer`, ties included."""
        return self._selection.take(
            self.partition.boxes,
            alpha=1.0,
            floor=-math.inf,
            goal=goal_below(min(self.record, FAILED)),
            last_layer=last_layer,
        )


@kernel
def _rate(new: Integers, boxes: Records, values: Floats, entries: Records, finest: Integers) -> int:
    """Set the boxes' values, and each trial's deepest layer in `finest`; return the deepest.

    A failed end takes the other end's value.
    """
    deepest = 0
    for box in new:
        a, b, layer = boxes[box]["a"], boxes[box]["b"], boxes[box]["layer"]
        one = values[a, 0] if math.isfinite(values[a, 0]) else values[b, 0]
        other = values[b, 0] if math.isfinite(values[b, 0]) else one
        entries[box]["value"] = one / 2 + other / 2 if math.isfinite(one) else FAILED
        finest[a], finest[b] = max(finest[a], layer), max(finest[b], layer)
        deepest = max(deepest, layer)
    return deepest
