"""Trials that inform the models: probes of unknown slopes, and a step's companions in a batch."""

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import CONSTRAINTS, OBJECTIVE
from exdirect.local.descent.region import Region
from exdirect.local.descent.step import Step, best_step
from exdirect.local.models import quadratic
from exdirect.local.models.fit import Fit
from exdirect.local.numerics.projection import project
from exdirect.local.numerics.subproblem import ON_THE_EDGE
from exdirect.support.arrays import Floats


def probes(region: Region, fit: Fit, directions: Floats, origin: Floats | None = None) -> Floats:
    """A step along each direction or against it, from `origin`, moved to within the walls."""
    walls, distances = region.walls()
    samples, rows = region.samples, region.neighbours
    if (np.isnan(samples.objective[rows]) & (samples.violations[rows] > 0)).any():
        walls = np.vstack([walls, fit.gradients[CONSTRAINTS]])
        distances = np.append(distances, -fit.values[CONSTRAINTS] - settings.CLEARANCE)
    if origin is not None:
        distances = distances - (walls * origin).sum(axis=1)
    directions[(directions * fit.gradients[OBJECTIVE]).sum(axis=1) > 0] *= -1
    work = np.zeros(len(walls))
    for direction in directions if len(walls) else ():
        ahead, behind = direction.copy(), -direction
        if project(ahead, walls, distances, work) and project(behind, walls, distances, work):
            blocked = (ahead * direction).sum() < -settings.BLOCKED * (behind * direction).sum()
            direction[:] = behind if blocked else ahead
    return directions if origin is None else origin + directions


def alternatives(region: Region, fit: Fit, step: Step, slots: int) -> list[Floats]:
    """Steps for other margins and radii, in some of the free `slots`, to spare later rounds."""
    if slots <= 0:
        return []
    at_the_edge, active = step.length > ON_THE_EDGE, step.multipliers > 0
    active[OBJECTIVE] = False
    depths = settings.OTHER_MARGINS if active.any() and not at_the_edge else ()
    variants = [(fit._replace(values=fit.values + d * step.length * active), 1.0) for d in depths]
    for factor in (f * step.length for f in settings.OTHER_RADII if f < 1 or at_the_edge):
        other = fit._replace(gradients=fit.gradients * factor, hessians=fit.hessians * factor**2)
        variants += [(other, factor)] if factor else []
    walls, distances = region.walls()
    most = min(slots, max(settings.BEFORE_PROBES, slots - region.dimension))
    return [
        factor
        * best_step(other, walls, distances / factor, step.penalty, region.rounding).direction
        for other, factor in variants[:most]
    ]


def probes_ahead(region: Region, fit: Fit, step: Step, most: int) -> list[Floats]:
    """Up to `most` probes around the step's end, so that the next fit knows the slopes there."""
    if most <= 0 or not (size := settings.BESIDE * step.length):
        return []
    known = (region.steps_to(np.append(region.neighbours, region.centre)) - step.direction) / size
    known = known[known.any(axis=1)]
    factor = quadratic.factorise(
        known, settings.WARY * size, settings.REMAINDER * settings.WARY * size
    )
    covariance = quadratic.gradient_covariance(factor, known)
    directions = size * quadratic.unknown_directions(covariance, settings.WORTH_A_SLOT)[:most]
    return list(probes(region, fit, directions, step.direction))
