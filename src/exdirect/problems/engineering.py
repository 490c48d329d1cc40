"""Classical engineering designs, with every variable continuous.

docs/problems.md names each design's source and variant. Constraints that only repeat a bound are
left out. Where a formula is undefined, on the edge of a box, the trial fails.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from exdirect.problems.problem import Optimum, Problem
from exdirect.support.arrays import Floats
from exdirect.support.checks import choose

_Values = tuple[float, Sequence[float]]
_ROOT_2 = np.sqrt(2)


def _spring(wire: float, coil: float, turns: float) -> _Values:
    """The weight of a spring, under limits on deflection, shear, surge and outer diameter."""
    shear = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    return (turns + 2) * coil * wire**2, [
        1 - coil**3 * turns / (71785 * wire**4),
        shear + 1 / (5108 * wire**2) - 1,
        1 - 140.45 * wire / (coil**2 * turns),
        (wire + coil) / 1.5 - 1,
    ]


def _welded_beam(weld: float, seam: float, height: float, width: float) -> _Values:
    """The cost of a welded bar, under limits on shear, bending, deflection and buckling."""
    load, length, young, rigidity = 6000, 14, 30e6, 12e6
    radius = np.hypot(seam, weld + height) / 2
    polar_moment = 2 * _ROOT_2 * weld * seam * (seam**2 / 12 + (weld + height) ** 2 / 4)
    direct = load / (_ROOT_2 * weld * seam)
    torsional = load * (length + seam / 2) * radius / polar_moment
    shear = np.sqrt(direct**2 + direct * torsional * seam / radius + torsional**2)
    buckling = 4.013 * young * height * width**3 / (6 * length**2)
    buckling *= 1 - height / (4 * length) * np.sqrt(young / rigidity)
    bar = 0.04811 * height * width * (length + seam)
    return 1.10471 * weld**2 * seam + bar, [
        shear - 13600,
        6 * load * length / (width * height**2) - 30000,
        weld - width,
        0.10471 * weld**2 + bar - 5,
        0.125 - weld,
        4 * load * length**3 / (young * height**3 * width) - 0.25,
        load - buckling,
    ]


def _pressure_vessel(shell: float, head: float, radius: float, length: float) -> _Values:
    """The cost of a capped cylinder of a given volume, with walls thick enough for its radius."""
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return material + shell**2 * (3.1661 * length + 19.84 * radius), [
        0.0193 * radius - shell,
        0.00954 * radius - head,
        1296000 - np.pi * radius**2 * (length + 4 * radius / 3),
    ]


def _speed_reducer(
    face: float, module: float, teeth: float, l1: float, l2: float, d1: float, d2: float
) -> _Values:
    """The weight of a gearbox whose two shafts have the lengths l and the diameters d."""
    pitch = module * teeth
    gears = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    shafts = 7.4777 * (d1**3 + d2**3) + 0.7854 * (l1 * d1**2 + l2 * d2**2)
    return gears - 1.508 * face * (d1**2 + d2**2) + shafts, [
        27 / (face * module * pitch) - 1,
        397.5 / (face * pitch**2) - 1,
        1.93 * l1**3 / (pitch * d1**4) - 1,
        1.93 * l2**3 / (pitch * d2**4) - 1,
        np.sqrt((745 * l1 / pitch) ** 2 + 16.9e6) / (110 * d1**3) - 1,
        np.sqrt((745 * l2 / pitch) ** 2 + 157.5e6) / (85 * d2**3) - 1,
        pitch / 40 - 1,
        5 * module / face - 1,
        face / (12 * module) - 1,
        (1.5 * d1 + 1.9) / l1 - 1,
        (1.1 * d2 + 1.9) / l2 - 1,
    ]


def _three_bar_truss(outer: float, middle: float) -> _Values:
    """The volume of a truss with these cross-sections, under a limit on the stress in each bar."""
    load, stress, stiffness = 2, 2, _ROOT_2 * outer**2 + 2 * outer * middle
    return 100 * (2 * _ROOT_2 * outer + middle), [
        load * (_ROOT_2 * outer + middle) / stiffness - stress,
        load * middle / stiffness - stress,
        load / (outer + _ROOT_2 * middle) - stress,
    ]


def _cantilever(*sides: float) -> _Values:
    """The weight of a beam of five hollow square sections, under a limit on its deflection."""
    deflection = sum(c / side**3 for c, side in zip((61, 37, 19, 7, 1), sides, strict=True))
    return 0.0624 * sum(sides), [deflection - 1]


def _tubular_column(diameter: float, wall: float) -> _Values:
    """The cost of a column that must neither yield nor buckle."""
    load, strength, young, length = 2500, 500, 0.85e6, 250
    area = np.pi * diameter * wall
    buckling = np.pi**2 * young * area * (diameter**2 + wall**2) / (8 * length**2)
    return 9.8 * diameter * wall + 2 * diameter, [load / (area * strength) - 1, load / buckling - 1]


def _i_beam(height: float, width: float, web: float, flange: float) -> _Values:
    """The deflection of a beam, under limits on its cross-section and on bending stress."""
    inner = height - 2 * flange
    # Twelve times the second moments of area, about the strong and the weak axis.
    strong = web * inner**3 + 2 * width * flange * (4 * flange**2 + 3 * height * inner)
    weak = inner * web**3 + 2 * flange * width**3
    return 60000 / strong, [
        2 * width * flange + web * inner - 300,
        180000 * height / strong + 15000 * width / weak - 6,
    ]


def _piston_lever(height: float, base: float, bore: float, arm: float) -> _Values:
    """The volume of oil with which a piston lifts a loaded lever by 45°."""
    load, length, pressure, sine = 10000, 240, 1500, 1 / _ROOT_2
    area = np.pi * bore**2 / 4
    lowered = np.hypot(arm - base, height)
    raised = np.hypot(arm * sine + height, base - arm * sine)
    leverage = abs(height * (base - arm * sine) - arm * (arm * sine + height)) / lowered
    return area * (raised - lowered), [
        load * length * sine - leverage * pressure * area,
        load * (length - arm) - 1.8e6,
        1.2 * (raised - lowered) - lowered,
        bore / 2 - base,
    ]


def _bulkhead(width: float, depth: float, length: float, plate: float) -> _Values:
    """The weight of a tanker's corrugated bulkhead, under limits on its section and thickness."""
    span = width + np.sqrt(abs(length**2 - depth**2))
    return 5.885 * plate * (width + length) / span, [
        8.94 * span - plate * depth * (0.4 * width + length / 6),
        2.2 * (8.94 * span) ** (4 / 3) - plate * depth**2 * (0.2 * width + length / 12),
        0.0156 * width + 0.15 - plate,
        0.0156 * length + 0.15 - plate,
        1.05 - plate,
        depth - length,
    ]


def _gas_compressor(spacing: float, ratio: float, diameter: float, drop: float) -> _Values:
    """The yearly cost of a gas pipeline and its compressor stations."""
    flow = 8.61e5 * ratio * np.sqrt(spacing / drop) / diameter ** (2 / 3)
    stations = (7.72e8 * ratio**0.219 - 765.43e6) / spacing
    return flow + 3.69e4 * diameter + stations, [(drop + 1) / ratio**2 - 1]


@dataclass(frozen=True)
class _Design:
    formulas: Callable[..., _Values]
    bounds: Sequence[tuple[float, float]]
    best_known: float


_DESIGNS = {
    "spring": _Design(_spring, [(0.05, 2), (0.25, 1.3), (2, 15)], 0.012665233),
    "welded-beam": _Design(_welded_beam, [(0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)], 1.7248523),
    "pressure-vessel": _Design(_pressure_vessel, [(0, 99)] * 2 + [(10, 200)] * 2, 5885.33277),
    "speed-reducer": _Design(
        _speed_reducer,
        [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)],
        2994.471066,
    ),
    "three-bar-truss": _Design(_three_bar_truss, [(0, 1)] * 2, 263.895843),
    "cantilever": _Design(_cantilever, [(0.01, 100)] * 5, 1.3399564),
    "tubular-column": _Design(_tubular_column, [(2, 14), (0.2, 0.8)], 26.499497),
    "i-beam": _Design(_i_beam, [(10, 80), (10, 50), (0.9, 5), (0.9, 5)], 0.013074119),
    "piston-lever": _Design(_piston_lever, [(0.05, 500)] * 3 + [(0.05, 120)], 8.4126983),
    "bulkhead": _Design(_bulkhead, [(0, 100)] * 3 + [(0, 5)], 6.842958),
    "gas-compressor": _Design(
        _gas_compressor, [(20, 50), (1, 10), (20, 50), (0.1, 60)], 2964895.417
    ),
}
NAMES = tuple(_DESIGNS)


def generate(name: str) -> Problem:
    """The design of that name in `NAMES`."""
    name = choose("engineering design", name, NAMES)
    design = _DESIGNS[name]
    return Problem(
        partial(_evaluate, design.formulas),
        design.bounds,
        constraints=True,
        optimum=Optimum(value=design.best_known),
        name=f"engineering/{name}",
    )


def _evaluate(formulas: Callable[..., _Values], x: Floats) -> _Values:
    with np.errstate(all="ignore"):
        return formulas(*x)
