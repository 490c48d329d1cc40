"""Checking a problem against what it declares, and describing it for the summary."""

import time
from typing import Any

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.running import signatures
from exdirect.problems import Problem


def describe(problem: Problem, where: str, *, own: bool) -> dict[str, Any]:
    """The problem's fields in problems.json. `own` says that it is a user's, which may hang."""
    optimum = problem.optimum
    start = time.perf_counter()
    try:
        problem.evaluate(problem.bounds.mean(axis=1))
    except Exception as error:
        raise StudyError(f"{where} fails at the centre of its box: {error!r}") from error
    seconds = time.perf_counter() - start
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
        "signature": (
            signatures.signature(problem)
            if not own
            else signatures.guarded_signature(problem, seconds)
        ),
    }
