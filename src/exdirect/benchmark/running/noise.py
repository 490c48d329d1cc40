"""Noisy runs: what the solver observes, and the recommendation that the run is judged by."""

import math
from collections.abc import Callable

import numpy as np

from exdirect.benchmark.running.judge import is_feasible
from exdirect.benchmark.suites.protocol import SuiteProtocol
from exdirect.benchmark.task import Array
from exdirect.inputs.functions import objective_value
from exdirect.problems import Problem

# Joined to a run's seed, so that the noise is independent of what the solver draws from that seed.
_STREAM = 0x6E6F697365


class Noise:
    """A run's seeded stream of noise: the problem's own, and then its suite's."""

    def __init__(self, problem: Problem, protocol: SuiteProtocol, seed: int) -> None:
        self._own = problem.noise
        self._absolute, self._relative = protocol.absolute_noise, protocol.relative_noise
        self._rng = np.random.default_rng([seed, _STREAM])

    def observed(self, value: float) -> float:
        """What the next trial shows of its true value. A failed trial stays as it is."""
        if not math.isfinite(value):
            return value
        deviation = math.hypot(self._absolute, self._relative * value)
        if self._own is not None:
            value = objective_value(self._own(value, self._rng))
        return float(value + deviation * self._rng.standard_normal())


class Recommendation:
    """The point that the solver last recommended, or until it does its best observed feasible one.

    `on_change` gets each new point with its true objective and constraint values. For a point that
    was never tried they come from `evaluate`, and the solver never learns them. However often the
    solver recommends, there are at most about two such evaluations per trial.
    """

    def __init__(
        self,
        evaluate: Callable[[Array], tuple[float, Array]],
        on_change: Callable[[Array, float, Array], None],
        tolerance: float,
    ) -> None:
        self._evaluate, self._on_change, self._tolerance = evaluate, on_change, tolerance
        self._to_beat = math.inf
        self._trials = self._evaluations = 0
        self._chosen = b""
        self._waiting: Array | None = None

    def add_trial(self, point: Array, value: float, constraints: Array, observed: float) -> None:
        self._trials += 1
        if observed < self._to_beat and is_feasible(observed, constraints, self._tolerance):
            self._to_beat = observed
            self._on_change(point, value, constraints)
        self.settle()

    def choose(self, point: Array, known: tuple[float, Array] | None) -> None:
        """Take the solver's choice. `known` has its true values if it has been tried."""
        if point.tobytes() == self._chosen:
            return
        self._to_beat, self._chosen = -math.inf, point.tobytes()
        self._waiting = None if known else point
        if known:
            self._on_change(point, *known)
        elif self._evaluations < self._trials:
            self.settle()

    def settle(self) -> None:
        """Evaluate a choice that still waits. Before the first trial there is nothing to judge."""
        if self._waiting is not None and self._trials:
            point, self._waiting = self._waiting, None
            self._evaluations += 1
            self._on_change(point, *self._evaluate(point))
