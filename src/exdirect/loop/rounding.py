"""Which point is meant by coordinates that went through a text file or a float32."""

import math
from decimal import Decimal

import numpy as np

from exdirect.inputs.space import Space
from exdirect.support.arrays import Floats
from exdirect.support.lazy import spatial

COARSEST = 0.01
"""Of a variable's range. Without a limit, 1 would pass for anything from 0.5 to 1.5."""
COARSEST_IF_TRIED = 1e-6
"""The same for the exact point of an earlier trial, which is more likely being told twice."""
COARSEST_IF_KNOWN = 1e-4
"""The same for a known trial, within whose rounding the search cannot refine."""
NINE_DIGITS = 5e-9
TWELVE_DIGITS = 5e-12
"""A point that agrees so closely is the one meant, even if a coarser rounding gives others too."""


def awaited_point(told: Floats, awaited: Floats, tried: Floats, space: Space) -> Floats:
    """The one row of `awaited` that rounds to `told`, or an error that says what to do."""
    name = f"the point {space.describe(told)}"
    if not len(awaited) or not np.isfinite(told).all():
        raise ValueError(f"{name} does not await a value")
    again = (tried == told).all(axis=1).any()
    width = space.box[:, 1] - space.box[:, 0]
    width = np.where(width > 0, width, np.abs(told))
    most = (COARSEST_IF_TRIED if again else COARSEST) * width
    allowed = np.minimum(_rounding_errors(told), most) * ~space.integer
    misses = np.abs(awaited - told)
    # A parser, such as pandas' default one, may miss the nearest float.
    matches = awaited[(misses <= allowed + 4 * np.abs(np.spacing(told))).all(axis=1)]
    if len(matches) > 1:
        # 0.7 may stand for 0.700000000000, whose zeros a float does not show.
        closest = matches[(np.abs(matches - told) <= TWELVE_DIGITS * np.abs(told)).all(axis=1)]
        matches = closest if len(closest) else matches
    if len(matches) == 1:
        return np.array(matches[0])
    if len(matches):
        raise ValueError(
            f"{name} is a rounding of {len(matches)} points that await values. "
            "Give every digit, as repr does, or tell the trial by its number."
        )
    nearest = awaited[(misses / np.where(width > 0, width, 1)).max(axis=1).argmin()]
    why = ": it has one" if again else ""
    raise ValueError(
        f"{name} does not await a value{why}. The nearest that does is {space.describe(nearest)}."
    )


class NearPoints:
    """Finds the one of `points` that is a rounding of another point.

    Args:
        space: Where the points lie.
        points: A row each.
        least: The rounding that any coordinate may have had, as a share of its variable's size.
        by_digits: Whether a coordinate's last digit tells of a coarser rounding.
    """

    def __init__(self, space: Space, points: Floats, least: float, *, by_digits: bool) -> None:
        self._space, self._points = space, points
        if not len(points):
            return
        lattice, self._unit = space.lattice, space.unit(points)
        width = np.where(lattice.upper > lattice.lower, lattice.upper - lattice.lower, 1.0)
        size = np.maximum(np.abs(lattice.lower), np.abs(lattice.upper)) / width
        # In a box that is narrow beside its distance from 0, ten digits tell too little.
        allowed = np.broadcast_to(least * size.clip(1, 100), points.shape)
        if by_digits:
            # A value with few digits, such as 0.5, is exact or has lost only zeros.
            for slack in NINE_DIGITS * np.abs(points), _rounding_errors(points):
                share = np.abs(space.unit(points + 1.01 * slack) - self._unit)
                allowed = np.maximum(allowed, np.where(share <= COARSEST_IF_KNOWN, share, 0.0))
        self._allowed = np.where(space.integer, 1e-15, allowed)
        self._scale = self._allowed.max(axis=0)
        self._tree = spatial.KDTree(self._unit / self._scale)

    def find(self, x: Floats) -> Floats | None:
        """The nearest of the points that `x` rounds to, if there is one."""
        if not len(self._points):
            return None
        (unit,) = self._space.unit(x[None])
        rows = self._tree.query_ball_point(unit / self._scale, 1.0, p=math.inf, return_sorted=True)
        misses = (np.abs(self._unit[rows] - unit) / self._allowed[rows]).max(axis=1)
        return self._points[rows[misses.argmin()]] if rows and misses.min() <= 1 else None


def _rounding_errors(values: Floats) -> Floats:
    """The most that each value may be off: half its last digit, or of a float32's last bit."""
    digits = [Decimal(repr(v)).normalize().as_tuple().exponent for v in values.ravel().tolist()]
    half_digit = np.reshape([0.5 * 10.0 ** min(int(each), 0) for each in digits], values.shape)
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    return np.maximum(half_digit, np.where(single == values, np.abs(np.spacing(single)) / 2, 0))
