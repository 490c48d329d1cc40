"""When a descent ends: it has converged, or going on is pointless."""

import math
from collections.abc import Set

from exdirect.local import settings
from exdirect.local.columns import OBJECTIVE
from exdirect.local.descent.region import Region
from exdirect.local.descent.step import Step
from exdirect.local.models.fit import Fit
from exdirect.local.numerics.linalg import product
from exdirect.local.numerics.subproblem import ON_THE_EDGE

_VISIBLE_GAIN = 1e-15
"""A gain below this share of the objective's value cannot be seen."""


def has_converged(region: Region, fit: Fit, step: Step, tolerance: float, confirmed: bool) -> bool:
    """Whether the step gains less than `tolerance`, relative to the objective or to its spread."""
    samples, violation = region.samples, fit.violation
    if violation > 0 or region.least_violation:
        share = tolerance if region.least_violation else settings.STUCK
        return not step.gain > share * step.penalty * violation
    if samples.best not in region.on_path:
        tolerance = settings.COARSE_TOLERANCE
    elif confirmed and not step.sliding:
        tolerance *= settings.FINISH
    value, spread = abs(float(fit.origins[OBJECTIVE])), samples.scales.spread
    least = max(tolerance * min(spread, value or spread), _VISIBLE_GAIN * value)
    if not step.gain * float(fit.units[OBJECTIVE]) > least:
        return True
    distance = math.hypot(*product(step.direction[None], region.ellipsoid.basis)[0].tolist())
    return (
        not step.sliding
        and step.length < ON_THE_EDGE
        and distance < settings.SHORTEST_STEP * tolerance
    )


def is_pointless(region: Region, fit: Fit, step: Step, visited: Set[int], shrinking: bool) -> bool:
    """Whether the record is out of reach, or the step joins the trail of an earlier descent."""
    samples = region.samples
    if samples.best in region.on_path:
        return False

    def merit(row: int) -> float:
        return fit.merit(samples.values[row], step.penalty)

    own, at_the_edge = merit(region.centre), step.length > ON_THE_EDGE
    hope = settings.HOPELESS * step.gain + settings.LAST_MISSES * fit.errors[OBJECTIVE]
    out_of_reach = hope < own - merit(samples.best)
    if out_of_reach and samples.violations[samples.best] == 0 and (shrinking or not at_the_edge):
        return True
    trail = [
        row
        for row in [*region.neighbours.tolist(), samples.best]
        if row in visited and row not in region.on_path
        if samples.violations[row] < settings.NEARLY_FEASIBLE and merit(row) < own
    ]
    if not trail:
        return False
    # The step halves the way to a better trial of that descent.
    way = region.steps_to(trail)
    return bool((4 * ((way - step.direction) ** 2).sum(axis=1) < (way**2).sum(axis=1)).any())
