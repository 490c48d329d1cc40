"""Checking a problem against what it declares, and describing it for the summary."""

import time
from decimal import Decimal
from typing import Any

import numpy as np

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.suites import signatures
from exdirect.inputs.functions import objective_value
from exdirect.problems import Problem
from exdirect.support.arrays import Floats

# Sums in another order, as on several threads, may differ by this share of their size.
_REORDERING = 1e-12
# A costly problem repeats two probes, and a cheap one as many as fit into this time.
_REPEAT_SECONDS = 1.0
# An optimum that was found numerically may be off by this share of an edge, or of its value.
_ACCURACY = 1e-6


def describe(problem: Problem, where: str, *, own: bool, checked: bool = True) -> dict[str, Any]:
    """The problem's fields in problems.json. `own` says that it is a user's."""
    signature = None
    if checked:
        check(problem, where)
        signature = _probe(problem, where) if own else signatures.signature(problem)
    return declared(problem, where) | {"signature": signature, "own": own}


def declared(problem: Problem, where: str) -> dict[str, Any]:
    """What the problem says of itself."""
    optimum = problem.optimum
    special = {
        "integers": np.flatnonzero(problem.integrality).tolist(),
        "guesses": problem.guesses.tolist(),
        "equalities": problem.equalities.tolist(),
        "noise": _noise_sample(problem, where),
    }
    return {
        "dimension": problem.dimension,
        "bounds": problem.bounds.tolist(),
        "n_constraints": problem.n_constraints,
        "n_equalities": len(problem.equalities),
        "x": None if optimum is None or optimum.x is None else optimum.x.tolist(),
        "value": None if optimum is None else optimum.value,
        "proven": optimum is not None and optimum.proven,
        "noisy": problem.noise is not None,
        "instance_of": problem.instance_of,
    } | {key: value for key, value in special.items() if value}


def check(problem: Problem, where: str) -> None:
    """Refuse a problem that is random at its centre, or contradicts its optimum."""
    centre = problem.bounds.mean(axis=1)
    first, again = (_values(problem, centre, where, "the centre of its box") for _ in range(2))
    _refuse_change(centre, first, again, np.abs(first), where)
    if problem.optimum is not None and problem.optimum.x is not None:
        _check_optimum(problem, problem.optimum.x, problem.optimum.value, where)


def _values(problem: Problem, point: Floats, where: str, place: str) -> Floats:
    try:
        return np.append(*problem.evaluate(point))
    except Exception as error:
        raise StudyError(f"{where} fails at {place}, {point.tolist()}: {error!r}") from error


def _probe(problem: Problem, where: str) -> list[list[float]]:
    """The signature, once its probes have given the same values again."""
    points = signatures.probes(problem)
    values = signatures.values_at(problem, points)
    sizes, start = signatures.sizes_of(values), time.perf_counter()
    for index, point in enumerate(points):
        if index >= 2 and time.perf_counter() - start > _REPEAT_SECONDS:
            break
        (again,) = signatures.values_at(problem, point[None])
        _refuse_change(point, values[index], again, sizes, where)
    return signatures.condensed(values)


def _refuse_change(point: Floats, first: Floats, again: Floats, sizes: Floats, where: str) -> None:
    slack = _REORDERING * np.nan_to_num(sizes, posinf=0.0)
    same = np.isclose(first, again, _REORDERING, slack, equal_nan=True)
    if same.all():
        return
    index = int(same.argmin())
    remedy = (
        "Constraints cannot have noise: fix the seed of what is random in them."
        if index
        else "A solver would win by a lucky draw. Give the true objective, and declare the noise: "
        "Problem(..., noise=lambda value, rng: value + 0.1 * rng.normal()). Or fix its seed."
    )
    raise StudyError(
        f"{where} gives different values at the same point: at {point.tolist()}, its "
        f"{f'constraint {index}' if index else 'objective'} was {float(first[index])!r} and then "
        f"{float(again[index])!r}. {remedy}"
    )


def _check_optimum(problem: Problem, x: Floats, value: float, where: str) -> None:
    """Allow only what the rounding of the given numbers explains."""
    found = _values(problem, x, where, "its optimum's x")
    misses = np.append(abs(found[0] - value), found[1:])
    slack = np.zeros_like(misses)
    slack[0] = _half_a_digit(value) + _ACCURACY * (abs(value) or 1.0)
    for axis in np.flatnonzero(~problem.integrality):
        if (misses <= slack).all():
            return
        (lower, upper), moved = problem.bounds[axis], np.array([x, x])
        step = _half_a_digit(x[axis]) + _ACCURACY * (upper - lower)
        moved[:, axis] = np.clip([x[axis] - step, x[axis] + step], lower, upper)
        changes = np.abs(signatures.values_at(problem, moved) - found)
        slack += np.nan_to_num(changes, posinf=0.0).max(axis=0)
    if (index := int((misses <= slack).argmin())) or not misses[0] <= slack[0]:
        fault = (
            f"is not feasible: constraint {index} is {found[index]:.6g} there"
            if index
            else f"contradicts its value, {value!r}: the objective is {found[0]:.10g} there"
        )
        raise StudyError(f"{where}: the optimum's x, {x.tolist()}, {fault}. Correct the optimum.")


def _half_a_digit(number: float) -> float:
    """How far rounding may have moved it. A number of one or two digits is taken to be exact."""
    _, digits, exponent = Decimal(repr(float(number))).normalize().as_tuple()
    return 0.5 * 10.0 ** int(exponent) if len(digits) > 2 else 0.0


def _noise_sample(problem: Problem, where: str) -> list[float]:
    """What the declared noise makes of a few values, which tells whether it has changed."""
    if (noise := problem.noise) is None:
        return []
    least = problem.optimum.value if problem.optimum else 0.0

    def draw() -> list[float]:
        rng = np.random.default_rng(0)
        return [objective_value(noise(least + gap, rng)) for gap in (0.1, 1.0, 10.0)]

    try:
        first, again = draw(), draw()
    except Exception as error:
        raise StudyError(f"{where}: its `noise(value, rng)` fails: {error!r}") from error
    if not np.array_equal(first, again, equal_nan=True):
        raise StudyError(f"{where}: its `noise(value, rng)` must draw from `rng` alone.")
    return np.nan_to_num(first).tolist()
