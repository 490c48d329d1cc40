"""Constrained GKLS: functions whose exact optimum lies on a constraint.

The first constraint cuts a hole out of every deep basin. The second, a sum of waves, breaks the
feasible set into pieces and keeps the optimum feasible.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from exdirect.problems import gkls
from exdirect.problems.problem import Optimum, Problem
from exdirect.support import checks
from exdirect.support.arrays import Floats
from exdirect.support.jit import kernel

__all__ = ["BASE_CLASSES", "VARIANTS", "ConstrainedGKLS", "generate"]

VARIANTS = ("plain", "tight", "corner", "scaled", "jump")
BASE_CLASSES = {2: 1, 3: 3, 4: 5, 5: 7}
"""For each dimension, the standard GKLS class that gives the default distance and radius."""

_PLAIN_SHARE = 0.4
_TIGHT_SHARE = 0.03
_WAVE_COUNT = 6
_FREQUENCY_SPREAD = 4.0
_SAMPLE_SIZE = 8192
_MOST_DRAWS = 20_000
_SAFETY = 0.05  # The wave constraint is at most minus this at the optimum.
_CORNER_SHARE_SLACK = 0.25
_CORNER_LEAST_SLOPE = 0.5
_CORNER_LEAST_ANGLE = math.radians(30)
_JUMP_DISTANCE = 0.01
_ROUNDING = (
    1e-14  # Holes are this much wider, so rounding leaves no feasible value below the level.
)


@dataclass(frozen=True, eq=False)
class _Waves:
    """The mean of sin(ω·x + θ), less a threshold. A row of `terms` is ω, then θ."""

    terms: Floats
    threshold: float = 0.0

    def at(self, rows: Floats) -> Floats:
        values = np.empty(len(rows))
        _fill_waves(values, rows, self.terms, self.threshold)
        return values

    def gradient(self, x: Floats) -> Floats:
        frequencies, phases = self.terms[:, :-1], self.terms[:, -1]
        return np.cos(frequencies @ x + phases) @ frequencies / len(phases)


class ConstrainedGKLS(Problem):
    """One function, as made by `generate`. `base` is the GKLS function under it."""

    def __init__(
        self,
        name: str,
        base: gkls.GKLS,
        optimum: Optimum,
        holes: Floats,
        waves: _Waves,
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
    base = _base_function(dimension, number, minima, distance, radius)
    dimension, number, minima = int(dimension), int(number), int(minima)

    holes = _holes(base, level, gap)
    outward = _towards_vertex(base, 1)
    x = base.minimizers[1] + (holes[0, -1] + _ROUNDING) * outward

    # RandomState's streams, unlike Generator's, are the same in every NumPy version.
    random = np.random.RandomState([dimension, number, minima])
    scales = 10 ** random.uniform(-2, 2, 2)
    normal = random.normal(size=dimension)
    normal /= math.hypot(*normal)
    jump = np.array([[*normal, math.fsum(normal * x) + _JUMP_DISTANCE]])
    waves = _fitting_waves(random, x, share, outward if variant == "corner" else None)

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


def _base_function(
    dimension: int, number: int, minima: int, distance: float | None, radius: float | None
) -> gkls.GKLS:
    nearest = min(checks.whole_number("dimension", dimension, 2), max(BASE_CLASSES))
    defaults = gkls.STANDARD_CLASSES[BASE_CLASSES[nearest]]
    return gkls.generate(
        dimension,
        number,
        minima=minima,
        distance=defaults.distance if distance is None else distance,
        radius=defaults.radius if radius is None else radius,
    )


def _towards_vertex(base: gkls.GKLS, basin: int) -> Floats:
    """The direction (e) in which a basin rises most slowly."""
    offset = base.minimizers[0] - base.minimizers[basin]
    return offset / math.hypot(*offset)


def _holes(base: gkls.GKLS, level: float, gap: float) -> Floats:
    """Centre and radius of each ball that hides a basin's values below its level."""
    levels = {1: level} | dict.fromkeys(range(2, len(base.values)), level + gap)
    return np.array(
        [
            [*base.minimizers[basin], _hole_radius(base, basin, own_level)]
            for basin, own_level in levels.items()
            if base.values[basin] < own_level
        ]
    )


def _hole_radius(base: gkls.GKLS, basin: int, level: float) -> float:
    centre, direction = base.minimizers[basin], _towards_vertex(base, basin)
    crossing = _bisect(lambda t: base.objective(centre + t * direction) < level, base.radii[basin])
    return crossing + _ROUNDING


def _bisect(is_below: Callable[[float], bool], high: float) -> float:
    """The first float in (0, high] that is not below. SciPy's solvers are slow to import."""
    low = 0.0
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if is_below(middle) else (low, middle)
    return high


def _fitting_waves(
    random: np.random.RandomState, x: Floats, share: float, corner_normal: Floats | None
) -> _Waves:
    """Draw waves until x is safely feasible, or until their edge through x makes a clean corner."""
    sample = random.uniform(-1, 1, (_SAMPLE_SIZE, len(x)))
    for _ in range(_MOST_DRAWS):
        frequencies = random.normal(0, _FREQUENCY_SPREAD, (_WAVE_COUNT, len(x)))
        waves = _Waves(np.column_stack([frequencies, random.uniform(0, math.tau, _WAVE_COUNT)]))
        at_x = float(waves.at(x[None])[0])
        if corner_normal is None:
            safe = replace(waves, threshold=at_x + _SAFETY)
            if _share_between(safe, sample, 0, share):
                quantile = np.sort(waves.at(sample))[int(share * len(sample))]
                return replace(waves, threshold=float(quantile))
        elif _crosses_cleanly(waves.gradient(x), corner_normal):
            through_x = replace(waves, threshold=at_x)
            slack = _CORNER_SHARE_SLACK * share
            if _share_between(through_x, sample, share - slack, share + slack):
                return through_x
    raise ValueError(f"no waves keep the optimum feasible with share={share}; try a larger share")


def _crosses_cleanly(gradient: Floats, normal: Floats) -> bool:
    """Whether the edge of the waves meets the hole's at an angle that leaves a wide wedge."""
    slope = math.hypot(*gradient)
    return bool(
        slope >= _CORNER_LEAST_SLOPE
        and abs(gradient @ normal) <= slope * math.cos(_CORNER_LEAST_ANGLE)
    )


def _share_between(waves: _Waves, sample: Floats, least: float, most: float) -> bool:
    """Whether the feasible share of the sample is in range. Most draws fail on the first part."""
    feasible, part = 0, 512
    for start in range(0, len(sample), part):
        feasible += int(np.count_nonzero(waves.at(sample[start : start + part]) <= 0))
        if feasible > most * len(sample):
            return False
    return feasible >= least * len(sample)


@kernel
def _dot_row(x: Floats, table: Floats, row: int) -> float:
    """The product of x with the first entries of a row."""
    total = 0.0
    for j in range(len(x)):
        total += table[row, j] * x[j]
    return total


@kernel
def _wave(x: Floats, terms: Floats) -> float:
    total = 0.0
    for i in range(len(terms)):
        total += math.sin(_dot_row(x, terms, i) + terms[i, -1])
    return total / len(terms)


@kernel
def _fill_waves(out: Floats, rows: Floats, terms: Floats, threshold: float) -> None:
    for k in range(len(rows)):
        out[k] = _wave(rows[k], terms) - threshold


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
        constraints[k, 1] = scales[1] * (_wave(x, terms) - threshold)
        if len(jump) and _dot_row(x, jump, 0) <= jump[0, -1]:
            values[k] -= 1
