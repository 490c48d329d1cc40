"""Controller tuning: move a cart one metre while it balances an inverted pendulum.

A digital state-feedback controller drives the cart through a motor whose force saturates. The
objective is the cart's settling time, which jumps whenever a ripple leaves the band.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from exdirect.problems.problem import Optimum, Problem
from exdirect.support import checks
from exdirect.support.arrays import Floats
from exdirect.support.jit import kernel

CART_MASS = 1.0  # kg
BOB_MASS = 0.3  # kg, at the end of a massless rod
ROD_LENGTH = 0.5  # m
FRICTION = 0.1  # N s/m, on the cart
GRAVITY = 9.81  # m/s²
FORCE_LIMIT = 3.0  # N, where the motor saturates
SAMPLE_TIME = 0.02  # s, for which each force is held
HORIZON = 8.0  # s
SETPOINT = 1.0  # m

BAND = 0.02
"""The cart has settled once it stays this close to the setpoint, as a share of the setpoint."""
OVERSHOOT_LIMIT = 0.01
"""How far the cart may pass the setpoint, as a share of the setpoint."""
EFFORT_LIMIT = 8.0
"""The limit on the integral of the squared force, in N² s."""

PARAMETER_NAMES = ("position gain", "velocity gain", "angle gain", "angular velocity gain")
BOUNDS = ((0.0, 15.0), (0.0, 15.0), (10.0, 100.0), (0.0, 20.0))
INITIAL = (2.0, 3.0, 40.0, 8.0)
"""A stable but untuned controller."""

# Found by examples/controller_best_known.py. The point lies on both limits and on a jump, so it
# is stored about 1e-9 inside all three, where rounding cannot tip it over.
_BEST_KNOWN = Optimum((2.52644176821, 2.93916676673, 27.29504663925, 4.61795223199), 1.6179604124)

_STEPS = round(HORIZON / SAMPLE_TIME)
_State = tuple[float, float, float, float]


def generate() -> Problem:
    """The problem. Its two constraints are overshoot and effort, each less its limit."""
    return Problem(
        _trial, BOUNDS, constraints=True, optimum=_BEST_KNOWN, name="controller", n_constraints=2
    )


def response(x: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Time (s), the cart's position (m) and the force (N) at each sample, for the gains `x`.

    Each force holds until the next sample. The arrays end early if the pendulum falls.
    """
    gains = checks.numbers("the gains", x)
    if gains.shape != (len(PARAMETER_NAMES),) or not np.isfinite(gains).all():
        raise ValueError(f"the controller takes four finite gains, not {x!r}")
    position, force = np.empty((2, _STEPS + 1))
    count = _simulate(gains, position, force)
    return np.arange(count, dtype=float) * SAMPLE_TIME, position[:count], force[:count]


def _trial(x: Floats) -> tuple[float, tuple[float, float]]:
    _, position, force = response(x)
    error = position / SETPOINT - 1
    effort = SAMPLE_TIME * (force[:-1] ** 2).sum()
    return _settling_time(abs(error)), (error.max() - OVERSHOOT_LIMIT, effort - EFFORT_LIMIT)


def _settling_time(miss: Floats) -> float:
    """When the cart last enters the band. Failures score above the horizon, graded."""
    if len(miss) <= _STEPS:  # The pendulum fell: the sooner, the worse.
        return 3 * HORIZON - SAMPLE_TIME * (len(miss) - 1)
    last = int(np.flatnonzero(miss > BAND)[-1])
    if last == _STEPS:  # Still outside the band: the further, the worse.
        return 2 * HORIZON - HORIZON / (1 + miss[-1] - BAND)
    return SAMPLE_TIME * (last + (miss[last] - BAND) / (miss[last] - miss[last + 1]))


@kernel
def _simulate(gains: Floats, position: Floats, force: Floats) -> int:
    """Fill in the samples from rest, and return how many came before any fall past horizontal."""
    state = (0.0, 0.0, 0.0, 0.0)
    for k in range(len(position)):
        place, velocity, angle, spin = state
        if abs(angle) > math.pi / 2:
            return k
        demand = (
            gains[0] * (place - SETPOINT) + gains[1] * velocity + gains[2] * angle + gains[3] * spin
        )
        position[k] = place
        force[k] = min(max(demand, -FORCE_LIMIT), FORCE_LIMIT)
        state = _runge_kutta_step(state, force[k])
    return len(position)


@kernel
def _runge_kutta_step(state: _State, force: float) -> _State:
    first = _rates(state, force)
    second = _rates(_moved(state, first, SAMPLE_TIME / 2), force)
    third = _rates(_moved(state, second, SAMPLE_TIME / 2), force)
    fourth = _rates(_moved(state, third, SAMPLE_TIME), force)
    total = _moved(_moved(_moved(first, second, 2.0), third, 2.0), fourth, 1.0)
    return _moved(state, total, SAMPLE_TIME / 6)


@kernel
def _moved(a: _State, b: _State, step: float) -> _State:
    return a[0] + step * b[0], a[1] + step * b[1], a[2] + step * b[2], a[3] + step * b[3]


@kernel
def _rates(state: _State, force: float) -> _State:
    """The equations of motion. The angle is from upright, positive towards the setpoint."""
    _, velocity, angle, spin = state
    sine, cosine = math.sin(angle), math.cos(angle)
    pull = BOB_MASS * sine * (ROD_LENGTH * spin * spin - GRAVITY * cosine)
    acceleration = (force - FRICTION * velocity + pull) / (CART_MASS + BOB_MASS * sine * sine)
    return velocity, acceleration, spin, (GRAVITY * sine - acceleration * cosine) / ROD_LENGTH
