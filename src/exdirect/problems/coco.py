"""COCO's bbob, bbob-constrained, bbob-mixint and bbob-noisy, through coco-experiment."""

import contextlib
import tempfile
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from exdirect.problems import coco_noise
from exdirect.problems.extras import require
from exdirect.problems.problem import Optimum, Problem
from exdirect.support.arrays import Floats
from exdirect.support.checks import choose, whole_number

FUNCTIONS = {"bbob": 24, "bbob-constrained": 54, "bbob-mixint": 24, "bbob-noisy": 30}
FIRST_FUNCTION = dict.fromkeys(FUNCTIONS, 1) | {"bbob-noisy": 101}
DIMENSIONS = (2, 3, 5, 10, 20, 40)
MIXED_INTEGER_DIMENSIONS = (5, 10, 20, 40, 80, 160)
# COCO seeds an instance with 10,000 times its number, in arithmetic that is exact up to 2³¹.
LAST_INSTANCE = 100_000

_Key = tuple[str, int, int, int]


def generate(suite: str, dimension: int, function: int, instance: int) -> Problem:
    """An instance of one of a suite's functions. Both have COCO's numbers."""
    # The library ends the process on a number out of range, or silently takes another problem.
    suite = choose("COCO suite", suite, FUNCTIONS)
    dimensions = MIXED_INTEGER_DIMENSIONS if suite == "bbob-mixint" else DIMENSIONS
    if dimension not in dimensions:
        raise ValueError(f"{suite} has the dimensions {dimensions}, not {dimension!r}")
    before = FIRST_FUNCTION[suite] - 1
    function = whole_number(
        f"the function of {suite}", function, before + 1, before + FUNCTIONS[suite]
    )
    instance = whole_number(f"the instance of {suite}", instance, 1, LAST_INSTANCE)
    name = f"{suite}-{dimension}d-f{function}/{instance}"
    require("cocoex", "coco", name)

    noisy = suite == "bbob-noisy"
    index = (coco_noise.with_outliers(function) if noisy else function) - before
    key = suite, int(dimension), index, instance
    source = _source(key)
    objective = partial(_objective, key)
    if noisy:
        objective = partial(coco_noise.true_value, function, objective)
    constrained = source.number_of_constraints > 0
    minimiser = _minimiser(source)
    least = float(objective(minimiser))
    return Problem(
        objective,
        np.column_stack([source.lower_bounds, source.upper_bounds]),
        constraints=partial(_constraints, key) if constrained else None,
        optimum=Optimum(minimiser, least, proven=True),
        name=name,
        n_constraints=source.number_of_constraints,
        integrality=np.arange(dimension) < source.number_of_integer_variables,
        noise=partial(coco_noise.observed, function, dimension, least) if noisy else None,
        feasible_start=source.initial_solution,
    )


@lru_cache(maxsize=64)
def _suite_and_source(key: _Key) -> tuple[Any, Any]:
    """COCO's problem beside its suite, which must outlive it. Neither can be pickled."""
    import cocoex

    name, dimension, function, instance = key
    chosen = f"dimensions: {dimension} function_indices: {function}"
    suite = cocoex.Suite(name, f"instances: {instance}", chosen)
    return suite, suite.get_problem(0)


def _source(key: _Key) -> Any:
    return _suite_and_source(key)[1]


def _objective(key: _Key, x: Floats) -> float:
    return _source(key)(x)


def _constraints(key: _Key, x: Floats) -> Floats:
    return _source(key).constraint(x)


def _minimiser(source: Any) -> Floats:
    """COCO tells the minimiser only by writing a file into the working folder."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        source._best_parameter("print")
        (written,) = Path().iterdir()
        return np.array(written.read_text(encoding="ascii").split(), float)
