"""The geometry of a hole in a basin of GKLS, which the two constrained families share."""

import math

from exdirect.problems import gkls
from exdirect.support import checks
from exdirect.support.arrays import Floats

BASE_CLASSES = {2: 1, 3: 3, 4: 5, 5: 7}
"""For each dimension, the standard GKLS class that gives the default distance and radius."""


def base_function(
    dimension: int, number: int, minima: int, distance: float | None, radius: float | None
) -> gkls.GKLS:
    """A D-type function. Above five dimensions, the defaults are those of five."""
    nearest = min(checks.whole_number("dimension", dimension, 2), max(BASE_CLASSES))
    defaults = gkls.STANDARD_CLASSES[BASE_CLASSES[nearest]]
    return gkls.generate(
        dimension,
        number,
        minima=minima,
        distance=defaults.distance if distance is None else distance,
        radius=defaults.radius if radius is None else radius,
    )


def towards_vertex(base: gkls.GKLS, basin: int) -> Floats:
    """The direction (e) in which a basin rises most slowly."""
    offset = base.minimizers[0] - base.minimizers[basin]
    return offset / math.hypot(*offset)


def crossing(base: gkls.GKLS, basin: int, level: float) -> float:
    """The radius of the least ball that holds a basin's values below `level`.

    It is found by bisection to the last bit, since SciPy's solvers are slow to import.
    """
    centre, direction = base.minimizers[basin], towards_vertex(base, basin)
    low, high = 0.0, base.radii[basin]
    while low < (middle := (low + high) / 2) < high:
        is_below = base.objective(centre + middle * direction) < level
        low, high = (middle, high) if is_below else (low, middle)
    return high
