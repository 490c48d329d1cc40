"""The trust-region step: how hard it weighs the constraints, and how far inside them it aims."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import CONSTRAINTS, OBJECTIVE
from exdirect.local.models.barriers import Barrier, most_hopeful, quadric
from exdirect.local.models.fit import Fit
from exdirect.local.numerics.subproblem import outcome, solve
from exdirect.support.arrays import Floats

_MET = 1e-4
"""A violation below this share of the step's length is the subproblem's own inaccuracy."""
_LEAST_MARGIN = 1e-8
"""As a share of the step's length, for models that have been exact."""


class Step(NamedTuple):
    """A step, in radii.

    Attributes:
        gain: The fall in merit that the models predict under `penalty`.
        multipliers: (functions,), Lagrange's; 1 for the objective.
        sliding: A barrier has bent or shortened it.
    """

    direction: Floats
    length: float
    gain: float
    penalty: float
    multipliers: Floats
    sliding: bool = False


def step_along(
    barriers: list[Barrier],
    fit: Fit, walls: Floats, distances: Floats, penalty: float, rounding: float,
) -> Step:  # fmt: skip
    """The step of largest expected gain, where a trial beyond a barrier gains nothing."""
    functions, n = fit.gradients.shape

    def step_within(surfaces: Iterable[Floats]) -> Step:
        values, gradients, hessians = zip(*(quadric(each, n) for each in surfaces), strict=True)
        limited = fit._replace(
            values=np.concatenate([fit.values, np.minimum(values, -2 * rounding)]),
            gradients=np.concatenate([fit.gradients, gradients]),
            hessians=np.concatenate([fit.hessians, hessians]),
            errors=np.concatenate([fit.errors, np.zeros(len(values))]),
        )
        return best_step(limited, walls, distances, penalty, rounding)

    step = step_within(barrier.weights for barrier in barriers)
    if sliding := any(multipliers := step.multipliers[functions:].tolist()):
        step = step_within(
            most_hopeful(*barrier, step.direction, step.gain, multiplier)
            for barrier, multiplier in zip(barriers, multipliers, strict=True)
        )
    return step._replace(multipliers=step.multipliers[:functions], sliding=sliding)


def best_step(fit: Fit, walls: Floats, distances: Floats, penalty: float, rounding: float) -> Step:
    """The best step that keeps to walls·step ≤ distances, and `rounding` inside each constraint.

    Only a feasible trial can be a record. A step onto m limits of imperfect models is feasible
    once in 2ᵐ times, so it aims inside them by what the models are likely to miss.
    """
    near = fit.values > -settings.REACH
    values, models = fit.values[near] + rounding, (fit.gradients[near], fit.hessians[near])
    direction, duals = np.zeros(walls.shape[1]), np.zeros(len(values))

    def solve_for(
        penalty: float, step: Floats, margins: Floats | float = 0.0
    ) -> tuple[float, float]:
        return solve(values + margins, *models, penalty, walls, distances, step, duals)

    start = max(values[CONSTRAINTS].tolist(), default=0.0)
    # From a hair outside, the way to `rounding` inside counts as a gain too.
    violation = start if start > rounding or fit.violation > 0 else 0.0
    penalty, change, left, weights = _steer(solve_for, direction, duals, start, penalty, rounding)
    length = math.hypot(*direction.tolist())
    met = left <= rounding + _MET * length
    if met:
        penalty = max(penalty, 2 * sum(weights.tolist()))
    gain = penalty * (violation - (left if left > rounding else 0.0)) - change
    if near[: len(fit.origins)][CONSTRAINTS].any() and gain > 0 and met:
        margins = length * (settings.CAUTION * fit.errors[near] + _LEAST_MARGIN) + 2 * left
        if (price := float((weights * margins).sum())) > settings.MARGIN_PRICE * gain:
            margins *= settings.MARGIN_PRICE * gain / price
        safer = direction.copy()
        solve_for(penalty, safer, margins)
        change, left = outcome(safer, values, *models)
        # Between limits that lie close together, as an equality's do, the margins may not fit.
        if left <= rounding and 2 * (rest := penalty * violation - change) > gain:
            direction, length, gain = safer, math.hypot(*safer.tolist()), rest
    multipliers = np.zeros(len(near))
    multipliers[near], multipliers[OBJECTIVE] = weights, 1.0
    return Step(direction, length, gain, penalty, multipliers)


def _steer(
    solve_for: Callable[[float, Floats], tuple[float, float]],
    direction: Floats, duals: Floats, start: float, penalty: float, rounding: float,
) -> tuple[float, float, float, Floats]:  # fmt: skip
    """Find `direction` in place, and return its penalty, change, violation and multipliers.

    These are the steering rules of Byrd, Nocedal and Waltz (2008). The penalty rises until the
    step removes a fair part of the violation that any step could. Where it is exact already, it
    falls by half, but not below twice the multipliers' sum.
    """
    start, least = max(start, 0.0), None
    while True:
        change, left = solve_for(penalty, direction)
        weights = duals.copy()
        if (total := sum(weights.tolist())) <= settings.EXACT_PENALTY * penalty:
            return max(2 * total, penalty / 2, settings.LEAST_PENALTY), change, left, weights
        if penalty > settings.LARGEST_PENALTY or left < settings.MAY_LEAVE * start:
            return penalty, change, left, weights
        if least is None:
            _, all_out = solve_for(settings.ALL_OUT * penalty, direction.copy())
            least = min(left, start, all_out)
        if left - least <= settings.MAY_LEAVE * (start - least + rounding):
            return penalty, change, left, weights
        penalty *= settings.PENALTY_RISE
        if change + penalty * left > penalty * start:
            # The step is now worse than none, and may lie in a trap of the models.
            direction.fill(0.0)
