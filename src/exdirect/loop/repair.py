"""Finding points that `keep_feasible` allows, where the search's own proposals miss them."""

import numpy as np

from exdirect.inputs.keep_feasible import KeepFeasible
from exdirect.inputs.space import Space
from exdirect.local.numerics.projection import project
from exdirect.support.arrays import Floats, Integers

NEWTON_STEPS = 12
DIFFERENCE, MARGIN = 1e-7, 1e-9
"""In the unit cube: the step that measures a slope, and how far inside a limit a point is put."""


def projected(unit: Floats, space: Space, keep_feasible: KeepFeasible) -> Integers | None:
    """The node of an allowed point near `unit`, by Newton's method, or None if it finds none.

    Integer variables move by whole values, so their slopes are taken over one value.
    """
    lattice, axes = space.lattice, np.eye(space.dimension)
    steps = np.where(lattice.levels > 0, 1 / np.maximum(lattice.levels, 1), DIFFERENCE)
    for _ in range(NEWTON_STEPS):
        node = lattice.nodes(unit)
        (x,) = space.points(node[None])
        excess, allowed = keep_feasible.check(x)
        if allowed:
            return node
        (unit,) = space.unit(x[None])
        inward = np.where(unit < 0.5, steps, -steps)
        nearby = [
            keep_feasible.check(y)[0] for y in space.points(lattice.nodes(unit + axes * inward))
        ]
        if not all(len(e) == len(excess) and np.isfinite(e).all() for e in (excess, *nearby)):
            return None
        slopes = (np.transpose(nearby) - excess[:, None]) / inward
        room = -excess - MARGIN * np.abs(slopes).sum(axis=1)
        normals, limits = np.vstack([slopes, axes, -axes]), np.concatenate([room, 1 - unit, unit])
        move = np.zeros(space.dimension)
        if not project(move, np.ascontiguousarray(normals), limits, np.zeros(len(limits))):
            return None
        unit = unit + move
    return None
