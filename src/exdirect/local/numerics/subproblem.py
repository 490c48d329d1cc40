"""The least of the models' merit f + penalty·max(g, 0) in the unit ball, between linear walls.

It is found by sequential quadratic programming on the models, which costs no trial, with the
damping of Levenberg and Marquardt. As in Fletcher's Sℓ∞QP, an elastic variable stands for the
violation, so every quadratic programme has a solution.
"""

import math

import numpy as np

from exdirect.local.columns import FIRST_CONSTRAINT, OBJECTIVE
from exdirect.local.numerics.linalg import (
    TINY,
    add_multiple,
    cholesky,
    dot,
    predict,
    solve_lower,
    solve_upper,
)
from exdirect.local.numerics.projection import project
from exdirect.support.arrays import Floats
from exdirect.support.jit import helper, kernel

ON_THE_EDGE = 0.95
"""A longer step was cut short by the trust region."""
_ROUNDS = 25
"""Convex models need about ten; for the others, a fair step is enough."""
_SETTLED = 1e-5
"""The rounds end at a move this small beside the step, which is far below the models' errors."""
_MORE_DAMPING = 8.0
"""The damping's factor after a failure, and its divisor after a success."""
_LEAST_DAMPING = 1e-5
"""At the start, beside the steepest gradient, so that a flat objective gives no singular matrix."""
_CORRECTIONS = 2
"""Each takes the violation of a move down by another power of its length."""
_MISSES = 3
"""After so many rounds without a gain, the search returns to its best step."""
_ELASTIC_CURVATURE = 0.1
"""The projection needs some curvature in every variable. This little barely changes the penalty."""


@kernel
def solve(
    values: Floats, gradients: Floats, hessians: Floats, penalty: float,
    walls: Floats, distances: Floats, best: Floats, duals: Floats,
) -> tuple[float, float]:  # fmt: skip
    """Improve the step `best` in place, for a fixed penalty.

    Returns the objective's change and the violation. `duals` gets the constraints' multipliers.
    """
    functions, n = gradients.shape
    count = functions + len(walls) + 1
    normals, limits, multipliers = np.zeros((count, n + 1)), np.zeros(count), np.zeros(count)
    factor, move, step = np.zeros((n + 1, n + 1)), np.zeros(n + 1), np.zeros(n)
    free, bulges = np.zeros(n + 1), np.zeros(functions)
    add_multiple(step, 1.0, best)
    best_change, best_violation = outcome(step, values, gradients, hessians)
    violation, misses = best_violation, 0
    steepest = math.sqrt(TINY)
    for function in range(functions):
        steepest = max(steepest, math.sqrt(dot(gradients[function], gradients[function])))
    damping = math.sqrt(dot(gradients[OBJECTIVE], gradients[OBJECTIVE])) + _LEAST_DAMPING * steepest
    weight = min(penalty, damping / steepest)
    for _ in range(_ROUNDS):
        while not _factorise(hessians, multipliers, damping, factor) and damping < math.inf:
            damping *= _MORE_DAMPING
        elastic = _ELASTIC_CURVATURE * penalty / (violation + steepest)
        factor[n, n] = math.sqrt(elastic)
        _linearise(step, values, gradients, hessians, walls, distances, normals, limits, free)
        free[n] = elastic * violation - penalty
        solve_lower(factor, free)
        for row in range(count):
            solve_lower(factor, normals[row])
        _corrected_move(free, factor, normals, limits, hessians, move, multipliers, bulges)

        add_multiple(step, 1.0, move[:n])
        length = math.sqrt(dot(step, step))
        add_multiple(step, 1 / max(length, 1.0) - 1, step)
        change, violation = outcome(step, values, gradients, hessians)
        total = 0.0
        for function in range(FIRST_CONSTRAINT, functions):
            total += multipliers[function]
            duals[function] = multipliers[function]
        # Rounds are compared under a weight just large enough to be exact.
        weight = min(penalty, max(2 * total, 0.5 * weight))
        if change + weight * violation < best_change + weight * best_violation:
            best_change, best_violation, misses = change, violation, 0
            best.fill(0.0)
            add_multiple(best, 1.0, step)
            damping /= _MORE_DAMPING
        else:
            # A worse round is allowed: the next may make up for it.
            misses += 1
            if misses % _MISSES == 0:
                step.fill(0.0)
                add_multiple(step, 1.0, best)
                violation = best_violation
                damping *= _MORE_DAMPING
        # A short move proves little while the damping hides a flatter direction.
        undamped = length > ON_THE_EDGE or damping < _LEAST_DAMPING**2 or misses > 0
        if undamped and not math.sqrt(dot(move[:n], move)) > _SETTLED * length:
            break
    return best_change, best_violation


@kernel
def _corrected_move(
    free: Floats, factor: Floats, normals: Floats, limits: Floats, hessians: Floats,
    move: Floats, multipliers: Floats, bulges: Floats,
) -> None:  # fmt: skip
    """Solve a round's programme, and again with each limit less its curvature along that move.

    Without these second-order corrections, a move along a curved constraint ends outside it, is
    judged a miss, and the damping keeps the step far too short. `bulges` is work space.
    """
    n = len(move) - 1
    bulges.fill(0.0)
    for _ in range(1 + _CORRECTIONS):
        move.fill(0.0)
        add_multiple(move, 1.0, free)
        project(move, normals, limits, multipliers)
        solve_upper(factor, move)
        largest = 0.0
        for row in range(FIRST_CONSTRAINT, len(bulges)):
            if multipliers[row] > 0:
                bulge = 0.0
                for axis in range(n):
                    bulge += 0.5 * move[axis] * dot(hessians[row, axis], move)
                limits[row] -= bulge - bulges[row]
                largest, bulges[row] = max(largest, abs(bulge - bulges[row])), bulge
        if not largest > _SETTLED**2 * math.sqrt(dot(move[:n], move)):
            break


@kernel
def outcome(
    step: Floats, values: Floats, gradients: Floats, hessians: Floats
) -> tuple[float, float]:
    """The models' change of the objective, and their violation, after `step`."""
    violation = 0.0
    for row in range(FIRST_CONSTRAINT, len(values)):
        violation = max(violation, values[row] + predict(step, gradients[row], hessians[row]))
    return predict(step, gradients[OBJECTIVE], hessians[OBJECTIVE]), violation


@helper
def _factorise(hessians: Floats, multipliers: Floats, damping: float, factor: Floats) -> bool:
    """Factorise the damped Hessian of the Lagrangian, whose last multiplier is the ball's."""
    functions, n, _ = hessians.shape
    factor.fill(0.0)
    factor[n, n] = 1.0
    for axis in range(n):
        factor[axis, axis] = damping + multipliers[len(multipliers) - 1]
        for function in range(functions):
            weight = multipliers[function] if function != OBJECTIVE else 1.0
            if weight:
                add_multiple(factor[axis], weight, hessians[function, axis])
    return cholesky(factor)


@helper
def _linearise(
    step: Floats, values: Floats, gradients: Floats, hessians: Floats,
    walls: Floats, distances: Floats, normals: Floats, limits: Floats, downhill: Floats,
) -> None:  # fmt: skip
    """The constraints normals·(move, elastic) ≤ limits, and the objective's descent direction."""
    functions, n = gradients.shape
    normals.fill(0.0)
    for row in range(functions):
        add_multiple(normals[row], 1.0, gradients[row])
        for axis in range(n):
            add_multiple(normals[row], step[axis], hessians[row, axis])
        normals[row, n] = -1.0
        limits[row] = -values[row] - predict(step, gradients[row], hessians[row])
    for axis in range(n):
        downhill[axis] = -normals[OBJECTIVE, axis]
        # The objective's row now keeps the elastic variable from going below zero.
        normals[OBJECTIVE, axis] = limits[OBJECTIVE] = 0.0
    for wall in range(len(walls)):
        add_multiple(normals[functions + wall], 1.0, walls[wall])
        limits[functions + wall] = distances[wall] - dot(step, walls[wall])
    add_multiple(normals[len(limits) - 1], 1.0, step)
    limits[len(limits) - 1] = 0.5 * (1 - dot(step, step))
