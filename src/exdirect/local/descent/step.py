"""The trust-region step: how hard it weighs the constraints, and how far inside them it aims."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from exdirect.local.models.fit import Fit
from exdirect.local.numerics.subproblem import ON_THE_EDGE, outcome, solve
from exdirect.support.arrays import Floats

_OUT_OF_REACH = -3.0
"""A constraint changes by about 1 across the region, so one with a lower value is left out."""
_LEAST_PENALTY, _LARGEST_PENALTY = 0.3, 1e5
"""The least still prices a constraint that the models missed; the largest stops a vain rise."""
_PENALTY_RISE = 3.0
_EXACT = 0.9
"""The penalty is exact while the multipliers' sum stays below this share of it."""
_ALL_OUT = 1e3
"""Under a penalty this many times larger, a step does all that it can for feasibility."""
_MAY_LEAVE, _MAY_LEAVE_AT_THE_EDGE = 0.1, 0.95
"""The share of the removable violation that a step may leave. One that the radius cuts short need
only head the right way, so that the objective still chooses between far-off feasible parts."""
_MET = 1e-4
"""A violation below this share of the step's length is the subproblem's own inaccuracy."""
_CAUTION = 1.5
"""A step aims inside each constraint by this many times that model's last error."""
_LEAST_MARGIN = 1e-8
"""As a share of the step's length, for models that have been exact."""
_PRICE, _PRICE_WHEN_INFEASIBLE = 0.1, 0.35
"""The margins are scaled down until they cost this share of the step's gain."""


class Step(NamedTuple):
    """A step, in radii.

    Attributes:
        gain: The fall in merit that the models predict under `penalty`.
        multipliers: (functions,), Lagrange's; 1 for the objective.
    """

    direction: Floats
    length: float
    gain: float
    penalty: float
    multipliers: Floats


def best_step(fit: Fit, walls: Floats, distances: Floats, penalty: float, rounding: float) -> Step:
    """The best step that keeps to walls·step ≤ distances, and `rounding` inside each constraint.

    Only a feasible trial can be a record. A step onto m limits of imperfect models is feasible
    once in 2ᵐ times, so it aims inside them by what the models are likely to miss.
    """
    near = fit.values > _OUT_OF_REACH
    values, models = fit.values[near] + rounding, (fit.gradients[near], fit.hessians[near])
    direction, duals = np.zeros(walls.shape[1]), np.zeros(len(values))

    def solve_for(
        penalty: float, step: Floats, margins: Floats | float = 0.0
    ) -> tuple[float, float]:
        return solve(values + margins, *models, penalty, walls, distances, step, duals)

    start = max(values[1:].tolist(), default=0.0)
    # From a hair outside, the way to `rounding` inside counts as a gain too.
    violation = start if start > rounding or fit.violation > 0 else 0.0
    penalty, change, left, weights = _steer(solve_for, direction, duals, start, penalty, rounding)
    length = math.hypot(*direction.tolist())
    met = left <= rounding + _MET * length
    if met:
        penalty = max(penalty, 2 * sum(weights.tolist()))
    gain = penalty * (violation - (left if left > rounding else 0.0)) - change
    if len(values) > 1 and gain > 0 and met:
        share = _PRICE_WHEN_INFEASIBLE if violation else _PRICE
        margins = length * (_CAUTION * fit.errors[near] + _LEAST_MARGIN) + 2 * left
        if (price := float((weights * margins).sum())) > share * gain:
            margins *= share * gain / price
        safer = direction.copy()
        solve_for(penalty, safer, margins)
        change, left = outcome(safer, values, *models)
        # Between limits that lie close together, as an equality's do, the margins may not fit.
        if left <= rounding and 2 * (rest := penalty * violation - change) > gain:
            direction, length, gain = safer, math.hypot(*safer.tolist()), rest
    multipliers = np.zeros(len(near))
    multipliers[near], multipliers[0] = weights, 1.0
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
        weights, at_the_edge = duals.copy(), math.hypot(*direction.tolist()) > ON_THE_EDGE
        if (total := sum(weights.tolist())) <= _EXACT * penalty:
            return max(2 * total, penalty / 2, _LEAST_PENALTY), change, left, weights
        may_leave = _MAY_LEAVE_AT_THE_EDGE if at_the_edge else _MAY_LEAVE
        if penalty > _LARGEST_PENALTY or (at_the_edge and left < may_leave * start):
            return penalty, change, left, weights
        if least is None:
            least = min(left, start, solve_for(_ALL_OUT * penalty, direction.copy())[1])
        if left - least <= may_leave * (start - least + rounding):
            return penalty, change, left, weights
        penalty *= _PENALTY_RISE
        if change + penalty * left > penalty * start:
            # The step is now worse than none, and may lie in a trap of the models.
            direction.fill(0.0)
