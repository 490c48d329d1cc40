"""Telling whether a problem is still the one on which a stored study ran.

A signature condenses each function's values at fixed points into two numbers. Compared with a
tolerance, it survives a rewritten formula and another processor, but not another function.
"""

import math
import multiprocessing
from typing import Any

import numpy as np

from exdirect.benchmark.running.supervisor import WALL_FACTOR, end_process
from exdirect.problems import Problem
from exdirect.support.arrays import Floats

SPREAD_PROBES = 12
# Further probes are drawn this far toward the minimiser, whose well the others may miss.
NEAR_SHARES = (0.1, 0.03, 0.01, 0.001)
TOLERANCE = 1e-7
LEAST_PATIENCE = 10.0  # seconds
_DIGITS = 10
# Stand-ins for values that are not finite, on the scale of the condensed values.
_NAN, _INFINITY = 50.0, 100.0


def signature(problem: Problem) -> list[list[float]]:
    """For the objective and each constraint, its typical size and a weighted mean of its values."""
    # This generator's stream is frozen, unlike that of `default_rng`.
    draws = np.random.RandomState(0).random_sample
    weights = 0.5 + draws(SPREAD_PROBES + len(NEAR_SHARES))
    lower, upper = problem.bounds.T
    points = lower + draws((len(weights), problem.dimension)) * (upper - lower)
    if problem.optimum is not None and (centre := problem.optimum.x) is not None:
        near = points[SPREAD_PROBES:]
        near[:] = centre + np.array(NEAR_SHARES)[:, None] * (near - centre)
    with np.errstate(all="ignore"):
        values = np.array([_values(problem, point) for point in points])
        finite = np.isfinite(values)
        # A mean of logarithms, so that one huge value does not hide a change in the others.
        counted = finite & (values != 0)
        logs = np.log(np.abs(values), where=counted, out=np.zeros_like(values))
        sizes = np.exp(logs.sum(axis=0) / np.maximum(counted.sum(axis=0), 1))
        condensed = np.nan_to_num(np.arcsinh(values / sizes), False, _NAN, _INFINITY, -_INFINITY)
    pairs = zip(sizes.tolist(), (weights @ condensed / weights.sum()).tolist(), strict=True)
    return [[float(f"{number:.{_DIGITS}g}") for number in pair] for pair in pairs]


def guarded_signature(problem: Problem, seconds_a_trial: float) -> list[list[float]] | None:
    """The signature, from a child process; None if the problem hangs or crashes at a probe.

    A user's simulation may do either in a part of its box, which must not stop the study.
    """
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: sender.send(signature(problem)))
    child.start()
    sender.close()
    expected = seconds_a_trial * (SPREAD_PROBES + len(NEAR_SHARES))
    try:
        return receiver.recv() if receiver.poll(LEAST_PATIENCE + WALL_FACTOR * expected) else None
    except EOFError:
        return None
    finally:
        end_process(child)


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
