"""How a tolerance becomes a level of the objective: level = optimum + tolerance · scale."""

import math


def scale_of(kind: str, optimum: float, start: float | None = None) -> float:
    """The unit of a tolerance. A "reduction" is measured from `start`, a typical first value."""
    if kind == "reduction":
        return 0.0 if start is None else start - optimum
    return (abs(optimum) or 1.0) if kind == "relative" else 1.0


def level_of(optimum: float | None, tolerance: float, scale: float) -> float:
    """The largest value that reaches the target. Without an optimum no value does."""
    return -math.inf if optimum is None else optimum + tolerance * scale


def target_key(kind: str, tolerance: float) -> str:
    """A target's name, such as "1e-3" or "0.1%"."""
    if kind == "relative":
        return f"{100 * tolerance:.12g}%"
    mantissa, exponent = f"{tolerance:.12e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
