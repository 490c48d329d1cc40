"""Checks of what users pass in and of what their functions return."""

import math
import reprlib
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, cast

import numpy as np

from exdirect.support.arrays import Floats
from exdirect.support.names import choose as choose

_FLOAT = np.dtype(float)


def whole_number(name: str, value: object, least: int, most: float = math.inf) -> int:
    """`value` as an int from `least` to `most`. A float such as 1e4 passes if it is whole."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not isinstance(value, Integral) and not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    if not least <= float(value) <= most:
        span = f"at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"{name} must be {span}, not {value}")
    return int(cast(int, value))


def number_between(
    name: str, value: object, low: float, high: float, *, or_low: bool = False
) -> float:
    """`value` as a float strictly between `low` and `high`, or with `or_low` equal to `low`."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not (low < float(value) < high or (or_low and value == low)):
        span = f"be at least {low:g} and below" if or_low else f"lie strictly between {low:g} and"
        raise ValueError(f"{name} must {span} {high:g}, not {value}")
    return float(value)


def numbers(name: str, values: object) -> Floats:
    """A float copy of `values`. Unlike NumPy, this takes neither None nor text for a number."""
    try:
        if type(values).__name__.startswith("Masked"):  # without the cost of importing numpy.ma
            values = np.ma.filled(np.ma.asarray(values, dtype=float), math.nan)
        array = np.array(values, order="C")
        if array.dtype is _FLOAT:
            return array
        if array.dtype.kind == "O":
            array = np.reshape([float(item) for item in array.flat], array.shape)
        if array.dtype.kind in "biuf":
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise TypeError(
        f"{name} must be a real number or a regular array of them, not {reprlib.repr(values)}"
    )


def box(bounds: Any) -> Floats:
    """An (N, 2) array from (lower, upper) pairs, a mapping to them, or `scipy.optimize.Bounds`."""
    if isinstance(bounds, Mapping) and bounds:
        return np.array([_pair(str(name), pair) for name, pair in bounds.items()])
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = zip(bounds.lb, bounds.ub, strict=True)
    elif hasattr(bounds, "to_numpy"):
        bounds = bounds.to_numpy()
    pairs = list(bounds) if np.iterable(bounds) and not isinstance(bounds, str) else []
    if not pairs:
        raise ValueError(f"bounds must be one (lower, upper) pair per variable, not {bounds!r}")
    return np.array([_pair(f"x{index}", pair) for index, pair in enumerate(pairs, start=1)])


def _pair(variable: str, pair: object) -> tuple[float, float]:
    try:
        lower, upper = numbers(variable, pair).reshape(2).tolist()
    except (TypeError, ValueError):
        raise ValueError(
            f"the bounds of {variable} must be a (lower, upper) pair of numbers, not {pair!r}"
        ) from None
    if not (math.isfinite(lower) and math.isfinite(upper)):
        raise ValueError(f"the bounds of {variable} must be finite, not ({lower}, {upper})")
    if lower > upper:
        raise ValueError(f"the bounds of {variable} are reversed: {lower} is above {upper}")
    if upper - lower == math.inf:
        raise ValueError(
            f"the bounds of {variable} are too far apart for a float: {lower}, {upper}"
        )
    return lower, upper
