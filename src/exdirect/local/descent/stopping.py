"""When a descent ends: it has converged, or going on is pointless."""

import math
from collections.abc import Set

from exdirect.local.descent.region import Region
from exdirect.local.descent.step import Step
from exdirect.local.models.fit import Fit
from exdirect.local.numerics.linalg import product
from exdirect.local.numerics.subproblem import ON_THE_EDGE

_FINISH = 1e-2
"""Models that have just been confirmed give more digits for a trial each, so the record's descent
goes on to this share of its tolerance."""
_COARSE = 1e-3
"""The tolerance away from the record, where all that matters is whether it will be beaten."""
_SHORTEST = 1e-2
"""In tolerances, and in the cube's units. This ends a descent whose values tend to 0."""
_ROUNDING = 1e-15
"""A gain below this share of the objective's value cannot be seen."""
_STUCK = 1e-4
"""A step that removes no more than this share of the violation is at a local minimum of it."""
_HOPELESS, _HOPELESS_AT_THE_EDGE = 30.0, 80.0
"""The record is out of reach if it lies this many predicted gains below. Where the radius has cut
the step short, that holds only once the radius is shrinking."""
_NEARLY_FEASIBLE = 1e-3
"""Farther from the feasible set, all descents head the same way, and part only later."""


def has_converged(region: Region, fit: Fit, step: Step, tolerance: float, confirmed: bool) -> bool:
    """Whether the step gains less than `tolerance`, relative to the objective or to its spread."""
    samples, violation = region.samples, fit.violation
    if violation > 0 or region.least_violation:
        share = tolerance if region.least_violation else _STUCK
        return not step.gain > share * step.penalty * violation
    if samples.best not in region.on_path:
        tolerance = _COARSE
    elif confirmed:
        tolerance *= _FINISH
    value, spread = abs(float(fit.origins[0])), samples.scales.spread
    least = max(tolerance * min(spread, value or spread), _ROUNDING * value)
    if not step.gain * float(fit.units[0]) > least:
        return True
    distance = math.hypot(*product(step.direction[None], region.ellipsoid.basis)[0].tolist())
    return step.length < ON_THE_EDGE and distance < _SHORTEST * tolerance


def is_pointless(region: Region, fit: Fit, step: Step, visited: Set[int], shrinking: bool) -> bool:
    """Whether the record is out of reach, or the step joins the trail of an earlier descent."""
    samples = region.samples
    if samples.best in region.on_path:
        return False

    def merit(row: int) -> float:
        return fit.merit(samples.values[row], step.penalty)

    own, at_the_edge = merit(region.centre), step.length > ON_THE_EDGE
    if samples.scores[samples.best, 1] == 0 and (shrinking or not at_the_edge):
        reach = (_HOPELESS_AT_THE_EDGE if at_the_edge else _HOPELESS) * step.gain
        if reach < own - merit(samples.best):
            return True
    trail = [
        row
        for row in [*region.neighbours.tolist(), samples.best]
        if row in visited and row not in region.on_path
        if samples.scores[row, 1] < _NEARLY_FEASIBLE and merit(row) < own
    ]
    if not trail:
        return False
    # The step halves the way to a better trial of that descent.
    way = region.steps_to(trail)
    return bool((4 * ((way - step.direction) ** 2).sum(axis=1) < (way**2).sum(axis=1)).any())
