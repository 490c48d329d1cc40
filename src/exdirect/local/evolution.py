"""A covariance-adapting search around the record, for where the descents' models keep failing.

It needs only the order of values, so ripples, steps and kinks do not stop it. Runs restart with
a growing population (Auger and Hansen 2005).
"""

import math
from collections.abc import Iterator

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import CONSTRAINTS, OBJECTIVE
from exdirect.local.numerics.cma import SMALLEST_DEVIATION, Strategy
from exdirect.local.numerics.linalg import TINY, product
from exdirect.local.part import Part
from exdirect.local.samples import Samples
from exdirect.support.arrays import Floats

_FAILED = 1e9
"""The merit of a failed trial, to which its violation is added."""


class Evolution(Part):
    """Runs one strategy after another, each from the record."""

    def __init__(self, samples: Samples, random: np.random.RandomState) -> None:
        super().__init__(samples)
        self._random, self._credit, self._penalty = random, 1.0, 1.0

    def is_due(self, trials: int, failure_rate: float) -> bool:
        """Its share grows with the rate, and is whole while it holds the record."""
        if self.holds_record:
            self._credit, failure_rate = 1.0, settings.ROUGH
        need = min(1.0, (failure_rate - settings.SMOOTH) / (settings.ROUGH - settings.SMOOTH))
        return self.spent < settings.EVOLUTION_SHARE * need * self._credit * trials

    def _rounds(self) -> Iterator[None]:
        samples = self._samples
        population = settings.FIRST_POPULATION * (4 + 3 * math.log(samples.dimension))
        deviation = settings.FIRST_DISTANCE / math.sqrt(samples.dimension)
        while True:
            yield from self._run(Strategy(samples.points[samples.best], deviation, int(population)))
            self._credit = max(settings.AFTER_A_VAIN_RUN * self._credit, settings.LEAST_CREDIT)
            self._numbers, self._penalty = set(), 1.0
            population = min(settings.POPULATION_GROWTH * population, settings.LARGEST_POPULATION)

    def _run(self, strategy: Strategy) -> Iterator[None]:
        samples = self._samples
        medians: list[float] = []
        hand_over_at, has_led = settings.SURE_RADIUS, False
        while True:
            normals = self._random.standard_normal((strategy.population, samples.dimension))
            points = strategy.points(normals)
            rows = yield from samples.evaluate(points)
            values = samples.values[rows]
            merits = self._merits(strategy, points, values)
            strategy.update(normals[merits.argsort(kind="stable")])
            self._adapt_penalty(values)
            objective = np.sort(np.fmin(values[:, OBJECTIVE], math.inf)).tolist()
            medians.append(objective[len(objective) // 2])
            if self._has_ended(strategy, objective, medians):
                return
            if strategy.sigma < hand_over_at:
                # A descent gets the record. If it still has it a digit later, it does better.
                if has_led and not self.holds_record:
                    return
                hand_over_at, has_led = strategy.sigma / 10, self.holds_record
                self._numbers.clear()

    def _merits(self, strategy: Strategy, points: Floats, values: Floats) -> Floats:
        """The objective plus the penalised violations, each in its spread over the generation.

        A point outside the cube has the values of the nearest one inside, and pays for the way.
        """
        outside = product(points - points.clip(0, 1), strategy.whitening())
        ordered = np.sort(values, axis=0)
        least, median = ordered[0], ordered[len(values) // 2]
        with np.errstate(all="ignore"):
            spreads = median - least
            for other in (np.fmax.reduce(values) - least, np.abs(least) + TINY):
                spreads = np.where(spreads > 0, spreads, other)
            objective = np.fmin((values - least)[:, OBJECTIVE] / spreads[OBJECTIVE], _FAILED)
            violation = np.fmin(
                np.fmax(values[:, CONSTRAINTS] / spreads[CONSTRAINTS], 0), _FAILED
            ).sum(axis=1)
        return np.asarray(objective + self._penalty * violation + (outside * outside).sum(axis=1))

    def _adapt_penalty(self, values: Floats) -> None:
        too_few = (values[:, CONSTRAINTS] <= 0).all(axis=1).mean() < settings.FEASIBLE_SHARE
        penalty = (
            self._penalty * settings.STRATEGY_PENALTY_STEP
            if too_few
            else self._penalty / settings.STRATEGY_PENALTY_STEP
        )
        self._penalty = min(
            max(penalty, settings.LEAST_STRATEGY_PENALTY), settings.LARGEST_STRATEGY_PENALTY
        )

    def _has_ended(self, strategy: Strategy, objective: list[float], medians: list[float]) -> bool:
        """Whether the run has collapsed, stagnates, or has settled above the record."""
        samples = self._samples
        wait = int(settings.STAGNATION * (1 + 3 * samples.dimension / strategy.population))
        stagnant = len(medians) >= 2 * wait and min(medians[-wait:]) >= min(
            medians[-2 * wait : -wait]
        )
        if stagnant or strategy.sigma <= SMALLEST_DEVIATION:
            return True
        lately = objective + medians[-settings.LATELY :]
        gap = abs(objective[0] - float(samples.objective[samples.best]))
        return (
            len(medians) >= settings.LATELY and max(lately) - min(lately) <= settings.SETTLED * gap
        )
