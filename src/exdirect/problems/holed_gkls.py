"""Holed GKLS: functions whose exact optimum lies on a constraint or on a jump.

Every basin of a GKLS function has a hole, which hides its values below a level. Waves break the
feasible set into pieces. docs/holed-gkls.md gives the construction, and proves the optimum.
"""

import math

import numpy as np

from exdirect.problems import gkls
from exdirect.problems.holes import BASE_CLASSES, base_function, crossing, towards_vertex
from exdirect.problems.problem import Optimum, Problem
from exdirect.problems.waves import Waves, constraint_around, draws_through, edge_beside, wave
from exdirect.support import checks
from exdirect.support.arrays import Floats
from exdirect.support.jit import kernel

__all__ = ["BASE_CLASSES", "VARIANTS", "HoledGKLS", "generate"]

VARIANTS = ("plain", "corner", "scaled", "jump", "cliff", "passfail")
_JUMP, _CLIFF, _PASSFAIL = map(VARIANTS.index, ("jump", "cliff", "passfail"))

_MINIMA = 10
_LEVEL = -0.75
_GAP = 0.05
_LURES = 2
_LURE_VALUE = -1.25
_SHALLOW_HOLES = (0.15, 0.45)  # The range of a hole's radius over its basin's.
_SHARE = 0.4
_JUMP_DISTANCE = 0.01
_JUMP_SHARES = (0.3, 0.7)
_ROUNDING = 1e-13
_DISTANCES = (0.4, 0.95)  # From the vertex to the global basin, but at least that basin's diameter.
_SHEAR = 0.35


class HoledGKLS(Problem):
    """One function, as made by `generate`. `base` is the GKLS function under it, with its lures."""

    def __init__(
        self, name: str, base: gkls.GKLS, variant: str, random: np.random.RandomState
    ) -> None:
        holes = _holes(base, random)
        # The minimiser lies between the hole's edge and the crossing, clear of both by rounding.
        outward = towards_vertex(base, 1)
        x = base.minimizers[1] + (crossing(base, 1, _LEVEL) - _ROUNDING) * outward
        scales = 10 ** random.uniform(-2, 2, 2)
        terms, thresholds, jacobian = _warp_about(random, x)
        jump = edge_beside(random, x, _JUMP_DISTANCE, _JUMP_SHARES)
        normal = outward @ jacobian / math.hypot(*(outward @ jacobian))
        waves = constraint_around(random, x, _SHARE, normal if variant == "corner" else None)
        super().__init__(
            self.evaluate,
            base.bounds,
            constraints=True,
            optimum=Optimum(x, _LEVEL - 1 if variant == "jump" else _LEVEL, proven=True),
            name=name,
            n_constraints=1 if variant in ("cliff", "passfail") else 2,
        )
        self.base, self._warp = base, (terms, thresholds)
        self._parts = (
            VARIANTS.index(variant), holes, scales if variant == "scaled" else np.ones(2),
            waves.terms, waves.threshold, jump.terms, jump.threshold,
        )  # fmt: skip

    def warped(self, rows: Floats) -> Floats:
        """The points at which `base` and the holes are read."""
        moved = np.array(rows, dtype=float, order="C")
        _shear(moved, *self._warp, _SHEAR)
        return moved

    def _evaluate_rows(self, rows: Floats) -> tuple[Floats, Floats]:
        moved = self.warped(rows)
        values = self.base._evaluate_rows(moved)[0]
        constraints = np.empty((len(rows), self.n_constraints))
        _constrain(values, constraints, rows, moved, *self._parts)
        return values, constraints


def generate(dimension: int, number: int, *, variant: str = "plain") -> HoledGKLS:
    """Function `number` (from 1). All its variants have the same basins, holes and minimiser.

    Parameters
    ----------
    variant
        "plain", "corner" (both constraints are active at the optimum), "scaled" (constraints in
        random units), "jump" (a step near the optimum), "cliff" (the holes raise the objective,
        and are no constraint) or "passfail" (one constraint, which is 1 or -1).
    """
    variant = checks.choose("variant", variant, VARIANTS)
    radius = base_function(dimension, number, _MINIMA, None, None).radii[1]
    # RandomState's streams, unlike Generator's, are the same in every NumPy version.
    random = np.random.RandomState([int(dimension), int(number)])
    distance = random.uniform(max(_DISTANCES[0], 2 * radius), _DISTANCES[1])
    plain = base_function(dimension, number, _MINIMA, distance, radius)
    values = plain.values.copy()
    values[2 + random.permutation(_MINIMA - 2)[:_LURES]] = _LURE_VALUE
    base = gkls.GKLS(plain.name, "D", plain.minimizers, plain.radii, values, plain.curvature)
    family = f"hgkls-{int(dimension)}d-{variant}".removesuffix("-plain")
    return HoledGKLS(f"{family}/{int(number)}", base, variant, random)


def _holes(base: gkls.GKLS, random: np.random.RandomState) -> Floats:
    """For each basin, its centre, its squared radius (ρ²) and the bump at its hole's edge."""
    radii = base.radii * random.uniform(*_SHALLOW_HOLES, _MINIMA)
    radii[1] = crossing(base, 1, _LEVEL) - 2 * _ROUNDING
    for basin in range(2, _MINIMA):
        if base.values[basin] < _LEVEL + _GAP:
            radii[basin] = crossing(base, basin, _LEVEL + _GAP)
    bumps = (1 - (radii / base.radii) ** 2) ** 2
    return np.column_stack([base.minimizers, base.radii**2, bumps])[1:]


def _warp_about(random: np.random.RandomState, x: Floats) -> tuple[Floats, Floats, Floats]:
    """The terms and thresholds of N shears that leave x in place, and their Jacobian there.

    Shear j moves coordinate j by a wave of the others, so it is one-to-one and keeps volumes.
    """
    shears, jacobian = [], np.eye(len(x))
    for axis, drawn in zip(range(len(x)), draws_through(random, x), strict=False):
        drawn.terms[:, axis] = 0
        shears.append(Waves(drawn.terms).through(x))
        jacobian[axis] += _SHEAR * shears[-1].gradient(x) @ jacobian
    return np.array([s.terms for s in shears]), np.array([s.threshold for s in shears]), jacobian


@kernel
def _shear(rows: Floats, terms: Floats, thresholds: Floats, amplitude: float) -> None:
    for row in rows:
        for j in range(len(row)):
            row[j] += amplitude * (wave(row, terms[j]) - thresholds[j])


@kernel
def _hole_constraint(y: Floats, holes: Floats) -> float:
    """g₁: positive just in the holes, and -1 outside all basins."""
    total = -1.0
    for i in range(len(holes)):
        squared = 0.0
        for j in range(len(y)):
            squared += (y[j] - holes[i, j]) ** 2
        total += max(1 - squared / holes[i, -2], 0.0) ** 2 / holes[i, -1]
    return total


@kernel
def _constrain(
    values: Floats, constraints: Floats, rows: Floats, moved: Floats,
    variant: int, holes: Floats, scales: Floats,
    terms: Floats, threshold: float, jump_terms: Floats, jump_threshold: float,
) -> None:  # fmt: skip
    """Fill `constraints`, and add the variant's jumps to `values`."""
    for k in range(len(rows)):
        hole, edge = _hole_constraint(moved[k], holes), wave(rows[k], terms) - threshold
        if hole <= 0:
            # This acts only within rounding of the minimiser, and makes its value exact.
            values[k] = max(values[k], _LEVEL)
        if variant == _CLIFF:
            values[k] += hole > 0
            constraints[k, 0] = edge
        elif variant == _PASSFAIL:
            constraints[k, 0] = 1.0 if hole > 0 or edge > 0 else -1.0
        else:
            constraints[k, 0], constraints[k, 1] = scales[0] * hole, scales[1] * edge
        if variant == _JUMP and wave(rows[k], jump_terms) <= jump_threshold:
            values[k] -= 1
