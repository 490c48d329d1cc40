"""Which awaited point is meant by coordinates that went through a text file or a float32."""

from decimal import Decimal

import numpy as np

from exdirect.inputs.space import Space
from exdirect.support.arrays import Floats

COARSEST = 0.01
"""Of a variable's range. Without a limit, 1 would pass for anything from 0.5 to 1.5."""
COARSEST_IF_TRIED = 1e-6
"""The same for the exact point of an earlier trial, which is more likely being told twice."""
TWELVE_DIGITS = 5e-12
"""A point that agrees so closely is the one meant, even if a coarser rounding gives others too."""


def awaited_point(told: Floats, awaited: Floats, tried: Floats, space: Space) -> Floats:
    """The one row of `awaited` that rounds to `told`, or an error that says what to do."""
    name = f"the point {space.describe(told)}"
    if not len(awaited) or not np.isfinite(told).all():
        raise ValueError(f"{name} does not await a value")
    last_digits = [Decimal(repr(value)).normalize().as_tuple().exponent for value in told.tolist()]
    half_digit = np.array([0.5 * 10.0 ** min(int(exponent), 0) for exponent in last_digits])
    again = (tried == told).all(axis=1).any()
    width = space.box[:, 1] - space.box[:, 0]
    width = np.where(width > 0, width, np.abs(told))
    most = (COARSEST_IF_TRIED if again else COARSEST) * width
    with np.errstate(over="ignore"):
        single = told.astype(np.float32)
    slack = np.where(single == told, np.abs(np.spacing(single)) / 2, 0)
    allowed = np.minimum(np.maximum(half_digit, slack), most) * ~space.integer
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
            "Give every digit, as repr does, or tell the values in the order of ask()."
        )
    nearest = awaited[(misses / np.where(width > 0, width, 1)).max(axis=1).argmin()]
    raise ValueError(
        f"{name} does not await a value{': it has one' * bool(again)}. "
        f"The nearest that does is {space.describe(nearest)}."
    )
