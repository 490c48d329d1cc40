"""A covariance-adapting search around the record, for where the descents' models keep failing.

It needs only the order of values, so ripples, steps and kinks do not stop it. Runs restart with
a growing population (Auger and Hansen 2005).
"""

import math
from collections.abc import Iterator, Set

import numpy as np

from exdirect.local.numerics.cma import SMALLEST_DEVIATION, Strategy
from exdirect.local.numerics.linalg import TINY, product
from exdirect.local.samples import Samples
from exdirect.support.arrays import Floats

_SMOOTH, _ROUGH = 0.37, 0.47
"""Its share of the trials rises from none to the largest between these rates of failed steps.
Descents fail in under a third of their steps on smooth functions, and in half on rugged ones."""
_LARGEST_SHARE = 0.8
"""This leaves the cuts enough to keep the search global."""
_AFTER_A_VAIN_RUN = 0.75
"""Each run that ends multiplies the share by this, and a record restores it."""
_LEAST_CREDIT = 0.2
"""Larger populations may yet see through the ripples, so vain runs do not take all the share."""

_FIRST_DISTANCE = 0.4
"""Of the first samples from the record: far enough to see a funnel's slope above its ripples."""
_FIRST_POPULATION = 1.2
"""Times the usual 4 + 3·ln N. Smooth functions, which favour small ones, are the descents' job."""
_GROWTH, _LARGEST_POPULATION = 1.5, 200
"""Of the population at a restart. The limit keeps the time a trial from growing with the run."""

_FEASIBLE_SHARE, _PENALTY_STEP = 0.6, 1.15
"""The penalty moves by this factor a generation, towards where this share of it is feasible."""
_LEAST_PENALTY, _LARGEST_PENALTY = 0.3, 1e4
"""In spreads of the objective for a spread of a constraint."""
_FAILED = 1e9
"""The merit of a failed trial, to which its violation is added."""

_PATIENCE = 10
"""A run ends after so many generations, more for a small population, with no better median."""
_SETTLED = 0.03
"""It also ends when its values vary by less than this share of their distance from the record."""
_LATELY = 4
"""The generations over which they are taken."""


class Evolution:
    """Runs one strategy after another, each from the record.

    Attributes:
        spent: The number of trials that it has proposed.
    """

    def __init__(self, samples: Samples, random: np.random.RandomState, without: Set[str]) -> None:
        self._samples, self._random, self._without = samples, random, without
        self.spent = 0
        self._credit = 1.0
        self._path: list[int] = []  # the trials of this run
        self._rows: set[int] = set()  # the same, with those that are pending
        self._penalty = 1.0
        self._pauses = self._restarts()

    @property
    def holds_record(self) -> bool:
        """Whether the run that is under way found the record."""
        return self._samples.best in self._rows

    def is_due(self, failure_rate: float, trials: int) -> bool:
        """Whether it has had less than its share of `trials`."""
        if "evolution" in self._without or self._samples.best < 0:
            return False
        if self.holds_record:
            self._credit, failure_rate = 1.0, _ROUGH
        need = min(1.0, (failure_rate - _SMOOTH) / (_ROUGH - _SMOOTH))
        return self.spent < _LARGEST_SHARE * need * self._credit * trials

    def propose(self) -> None:
        """Learn from the last trials, and propose the next."""
        trials = self._samples.trials
        first = trials.proposed
        next(self._pauses)
        self._rows.update(range(first, trials.proposed))
        self.spent += trials.proposed - first

    def _restarts(self) -> Iterator[None]:
        samples = self._samples
        population = _FIRST_POPULATION * (4 + 3 * math.log(samples.dimension))
        deviation = _FIRST_DISTANCE / math.sqrt(samples.dimension)
        while True:
            yield from self._run(Strategy(samples.points[samples.best], deviation, int(population)))
            self._credit = max(_AFTER_A_VAIN_RUN * self._credit, _LEAST_CREDIT)
            self._path, self._rows, self._penalty = [], set(), 1.0
            population = min(_GROWTH * population, _LARGEST_POPULATION)

    def _run(self, strategy: Strategy) -> Iterator[None]:
        samples = self._samples
        medians: list[float] = []
        while True:
            normals = self._random.standard_normal((strategy.population, samples.dimension))
            points = strategy.points(normals)
            rows = yield from samples.evaluate(points)
            self._path += rows
            values = samples.values[rows]
            merits = self._merits(strategy, points, values)
            strategy.update(normals[merits.argsort(kind="stable")])
            self._adapt_penalty(values)
            objective = np.sort(np.fmin(values[:, 0], math.inf)).tolist()
            medians.append(objective[len(objective) // 2])
            if self._has_ended(strategy, objective, medians):
                return

    def _merits(self, strategy: Strategy, points: Floats, values: Floats) -> Floats:
        """The objective plus the penalised violations, each in its spread over the generation.

        A point outside the cube has the values of the nearest one inside, and pays for the way.
        """
        outside = product(points - points.clip(0, 1), strategy.whitening())
        ordered = np.sort(values, axis=0)
        with np.errstate(all="ignore"):
            spreads = ordered[len(values) // 2] - ordered[0]
            for other in (np.fmax.reduce(values) - ordered[0], np.abs(ordered[0]) + TINY):
                spreads = np.where(spreads > 0, spreads, other)
            objective = np.fmin((values[:, 0] - ordered[0, 0]) / spreads[0], _FAILED)
            violation = np.fmin(np.fmax(values[:, 1:] / spreads[1:], 0), _FAILED).sum(axis=1)
        return np.asarray(objective + self._penalty * violation + (outside * outside).sum(axis=1))

    def _adapt_penalty(self, values: Floats) -> None:
        too_few = (values[:, 1:] <= 0).all(axis=1).mean() < _FEASIBLE_SHARE
        penalty = self._penalty * _PENALTY_STEP if too_few else self._penalty / _PENALTY_STEP
        self._penalty = min(max(penalty, _LEAST_PENALTY), _LARGEST_PENALTY)

    def _has_ended(self, strategy: Strategy, objective: list[float], medians: list[float]) -> bool:
        """Whether the run has collapsed, stagnates, or has settled above the record."""
        samples = self._samples
        wait = int(_PATIENCE * (1 + 3 * samples.dimension / strategy.population))
        stagnant = len(medians) >= 2 * wait and min(medians[-wait:]) >= min(
            medians[-2 * wait : -wait]
        )
        if stagnant or strategy.sigma <= SMALLEST_DEVIATION:
            return True
        lately = objective + medians[-_LATELY:]
        gap = abs(objective[0] - float(samples.values[samples.best, 0]))
        return len(medians) >= _LATELY and max(lately) - min(lately) <= _SETTLED * gap
