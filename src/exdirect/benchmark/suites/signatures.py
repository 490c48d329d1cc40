"""Telling whether a problem is still the one on which a stored study ran.

A signature condenses each function's values at fixed points into two numbers. Compared with a
tolerance, it survives a rewritten formula and another processor, but not another function.
"""

import math
from typing import Any

import numpy as np

from exdirect.problems import Problem
from exdirect.support.arrays import Floats

SPREAD_PROBES = 12
# Further probes are drawn this far toward the minimiser, whose well the others may miss.
NEAR_SHARES = (0.1, 0.03, 0.01, 0.001)
PROBES = SPREAD_PROBES + len(NEAR_SHARES)
TOLERANCE = 1e-7
_DIGITS = 10
# Stand-ins for values that are not finite, on the scale of the condensed values.
_NAN, _INFINITY = 50.0, 100.0


def signature(problem: Problem) -> list[list[float]]:
    return condensed(values_at(problem, probes(problem)))


def _draws(count: int) -> Floats:
    """The probes' weights, and then their places. Unlike `default_rng`, this stream is frozen."""
    return np.random.RandomState(0).random_sample(count)


def probes(problem: Problem) -> Floats:
    lower, upper = problem.bounds.T
    shares = _draws(PROBES * (1 + problem.dimension))[PROBES:].reshape(PROBES, -1)
    points = lower + shares * (upper - lower)
    if problem.optimum is not None and (centre := problem.optimum.x) is not None:
        near = points[SPREAD_PROBES:]
        near[:] = centre + np.array(NEAR_SHARES)[:, None] * (near - centre)
    return points


@np.errstate(all="ignore")
def values_at(problem: Problem, points: Floats) -> Floats:
    """A row of the objective and the constraints per point, which is NaN where it raises."""
    return np.array([_values(problem, point) for point in points])


def sizes_of(values: Floats) -> Floats:
    """Each column's geometric mean, so that one huge value does not hide a change in the others."""
    counted = np.isfinite(values) & (values != 0)
    logs = np.log(np.abs(values), where=counted, out=np.zeros_like(values))
    return np.exp(logs.sum(axis=0) / np.maximum(counted.sum(axis=0), 1))


@np.errstate(all="ignore")
def condensed(values: Floats) -> list[list[float]]:
    """For the objective and each constraint, its typical size and a weighted mean of its values."""
    weights, sizes = 0.5 + _draws(PROBES), sizes_of(values)
    scaled = np.nan_to_num(np.arcsinh(values / sizes), False, _NAN, _INFINITY, -_INFINITY)
    pairs = zip(sizes.tolist(), (weights @ scaled / weights.sum()).tolist(), strict=True)
    return [[float(f"{number:.{_DIGITS}g}") for number in pair] for pair in pairs]


def _values(problem: Problem, point: Floats) -> Floats:
    try:
        return np.append(*problem.evaluate(point))
    except Exception:
        return np.full(1 + problem.n_constraints, math.nan)


def change(stored: dict[str, Any], present: dict[str, Any]) -> str | None:
    """What differs between two descriptions of a problem, as far as the stored one goes."""
    for key, what in (
        ("dimension", "its number of variables"),
        ("n_constraints", "its number of constraints"),
        ("bounds", "its bounds"),
        ("value", "its optimum"),
        ("x", "its minimiser"),
    ):
        if key in stored and not _close(stored[key], present[key], 1e-9, 1e-12):
            return what
    for key in ("integers", "guesses", "noise"):  # A description leaves out what it lacks.
        if present.get("own") and not _close(stored.get(key), present.get(key), 1e-9, 1e-12):
            return f"its {key}"
    # Where either is missing, there is nothing to compare.
    pairs = zip(stored.get("signature") or (), present.get("signature") or (), strict=False)
    for index, ((size, mean), now) in enumerate(pairs):
        if not (_close(size, now[0], TOLERANCE, 0.0) and _close(mean, now[1], 0.0, TOLERANCE)):
            return f"the values of its constraint {index}" if index else "its objective's values"
    # Probes can miss an edit that acts in a small region, so a user's code must be the same too.
    if "code" in stored and stored["code"] != present["code"]:
        return "the code or data of its file (comments and layout do not count)"
    return None


def _close(stored: Any, present: Any, relative: float, absolute: float) -> bool:
    if stored is None or present is None or np.shape(stored) != np.shape(present):
        return stored is present
    return bool(np.allclose(stored, present, relative, absolute))
