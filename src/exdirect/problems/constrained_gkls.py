"""Constrained GKLS, which `holed_gkls` supersedes.

The first constraint cuts a hole out of every deep basin. The second, a sum of waves, breaks the
feasible set into pieces and keeps the optimum feasible. The first is the distance to the nearest
hole on the whole box, so it gives the minimiser away.
"""

import math

import numpy as np

from exdirect.problems import gkls
from exdirect.problems.holes import BASE_CLASSES, base_function, crossing, towards_vertex
from exdirect.problems.problem import Optimum, Problem
from exdirect.problems.waves import Waves, constraint_around, dot_row, wave
from exdirect.support import checks
from exdirect.support.arrays import Floats
from exdirect.support.jit import kernel

__all__ = ["BASE_CLASSES", "VARIANTS", "ConstrainedGKLS", "generate"]

VARIANTS = ("plain", "tight", "corner", "scaled", "jump")

_PLAIN_SHARE = 0.4
_TIGHT_SHARE = 0.03
_JUMP_DISTANCE = 0.01
_ROUNDING = (
    1e-14  # Holes are this much wider, so rounding leaves no feasible value below the level.
)


class ConstrainedGKLS(Problem):
    """One function, as made by `generate`. `base` is the GKLS function under it."""

    def __init__(
        self,
        name: str,
        base: gkls.GKLS,
        optimum: Optimum,
        holes: Floats,
        waves: Waves,
        scales: Floats,
        jump: Floats,
    ) -> None:
        super().__init__(
            self.evaluate,
            base.bounds,
            constraints=True,
            optimum=optimum,
            name=name,
            n_constraints=2,
        )
        self.base = base
        self._parts = (holes, waves.terms, waves.threshold, scales, jump)

    def _evaluate_rows(self, rows: Floats) -> tuple[Floats, Floats]:
        values = self.base._evaluate_rows(rows)[0]
        constraints = np.empty((len(rows), 2))
        _constrain(values, constraints, rows, *self._parts)
        return values, constraints


def generate(
    dimension: int,
    number: int,
    *,
    variant: str = "plain",
    share: float | None = None,
    level: float = -0.75,
    gap: float = 0.05,
    minima: int = 10,
    distance: float | None = None,
    radius: float | None = None,
) -> ConstrainedGKLS:
    """Function `number` (from 1). All its variants have the same base function and minimiser.

    Parameters
    ----------
    variant
        "plain", "tight" (a small feasible set), "corner" (both constraints are active at the
        optimum), "scaled" (constraints in random units) or "jump" (a step near the optimum).
    share
        The part of the box that the waves leave feasible: by default 0.4, or 0.03 if tight.
    level
        The optimum (q), between -1 and 0. With a jump the optimum is 1 lower.
    gap
        How far above `level` the other deep basins are cut off.
    minima, distance, radius
        As in `gkls.generate`. The defaults are those of `BASE_CLASSES`, and above five
        dimensions those of five.
    """
    variant = checks.choose("variant", variant, VARIANTS)
    if share is None:
        share = _TIGHT_SHARE if variant == "tight" else _PLAIN_SHARE
    share = checks.number_between("share", share, 0, 1)
    level = checks.number_between("level", level, -1, 0)
    gap = checks.number_between("gap", gap, 0, -level)
    base = base_function(dimension, number, minima, distance, radius)
    dimension, number, minima = int(dimension), int(number), int(minima)

    holes = _holes(base, level, gap)
    outward = towards_vertex(base, 1)
    x = base.minimizers[1] + (holes[0, -1] + _ROUNDING) * outward

    # RandomState's streams, unlike Generator's, are the same in every NumPy version.
    random = np.random.RandomState([dimension, number, minima])
    scales = 10 ** random.uniform(-2, 2, 2)
    normal = random.normal(size=dimension)
    normal /= math.hypot(*normal)
    jump = np.array([[*normal, math.fsum(normal * x) + _JUMP_DISTANCE]])
    waves = constraint_around(random, x, share, outward if variant == "corner" else None)

    suffix = "" if variant == "plain" else f"-{variant}"
    return ConstrainedGKLS(
        f"cgkls-{dimension}d{suffix}/{number}",
        base,
        Optimum(x, level - 1 if variant == "jump" else level, proven=True),
        holes,
        waves,
        scales if variant == "scaled" else np.ones(2),
        jump if variant == "jump" else jump[:0],
    )


def _holes(base: gkls.GKLS, level: float, gap: float) -> Floats:
    """Centre and radius of each ball that hides a basin's values below its level."""
    levels = {1: level} | dict.fromkeys(range(2, len(base.values)), level + gap)
    return np.array(
        [
            [*base.minimizers[basin], crossing(base, basin, own_level) + _ROUNDING]
            for basin, own_level in levels.items()
            if base.values[basin] < own_level
        ]
    )


@kernel
def _depth_in_holes(x: Floats, holes: Floats) -> float:
    depth = -math.inf
    for i in range(len(holes)):
        squared = 0.0
        for j in range(len(x)):
            squared += (x[j] - holes[i, j]) ** 2
        depth = max(holes[i, -1] - math.sqrt(squared), depth)
    return depth


@kernel
def _constrain(
    values: Floats,
    constraints: Floats,
    rows: Floats,
    holes: Floats,
    terms: Floats,
    threshold: float,
    scales: Floats,
    jump: Floats,
) -> None:
    """Fill `constraints`, and lower `values` on the half-space in `jump`, if it holds one."""
    for k in range(len(rows)):
        x = rows[k]
        constraints[k, 0] = scales[0] * _depth_in_holes(x, holes)
        constraints[k, 1] = scales[1] * (wave(x, terms) - threshold)
        if len(jump) and dot_row(x, jump, 0) <= jump[0, -1]:
            values[k] -= 1
