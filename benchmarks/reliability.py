"""exdir-local on jumps, beside its strongest rivals there: python benchmarks/reliability.py

Name any of `holes`, `paper` and `jumps` to print just those tables. All instances are for tuning.
"""

import math
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from exdirect.benchmark.task import Array, Stop, Task
from exdirect.problems import Problem, jumps, load
from exdirect.solvers import cma_es, exdir, exdir_cross, exdir_diag, exdir_local, nelder_mead

Solve = Callable[[Task, int], None]


def hits(
    solve: Solve, problem: Problem, tolerances: Sequence[float], budget: int,
    seed: int = 0, bounds: Array | None = None,
) -> Array:  # fmt: skip
    """The number of the first trial within each tolerance of the optimum, or infinity."""
    assert problem.optimum is not None
    targets, found = problem.optimum.value + np.array(tolerances), np.full(len(tolerances), np.inf)
    seen: dict[bytes, tuple[float, Array]] = {}

    def evaluate(x: ArrayLike) -> tuple[float, Array]:
        if (key := np.asarray(x, float).tobytes()) not in seen:
            value, constraints = seen[key] = problem.evaluate(x)
            found[(constraints <= 0).all() & (value <= targets) & (found == np.inf)] = len(seen)
            if found[-1] < np.inf or len(seen) == budget:
                raise Stop
        return seen[key]

    def evaluate_batch(points: ArrayLike) -> tuple[Array, Array]:
        values, constraints = zip(*map(evaluate, np.asarray(points)), strict=True)
        return np.array(values), np.array(constraints)

    box = problem.bounds if bounds is None else bounds
    with suppress(Stop):
        solve(Task(box, problem.n_constraints, budget, evaluate, evaluate_batch), seed)
    return found


def holes(numbers: range = range(1041, 1061)) -> None:
    """Holed GKLS, with the optimum on a jump."""
    solvers = (exdir_local, exdir, exdir_diag, exdir_cross)
    print("ERT at 1e-3:", *(solver.LABEL for solver in solvers), sep="\t")
    for dimension, budget in (2, 5000), (3, 8000):
        for family in (f"hgkls-{dimension}d-cliff", f"hgkls-{dimension}d-passfail"):
            problems = [load(f"{family}/{number}") for number in numbers]
            runs = np.array([[hits(s.solve, p, [1e-3], budget) for p in problems] for s in solvers])
            spent, solved = np.minimum(runs, budget).sum(axis=(1, 2)), (runs < np.inf).sum((1, 2))
            print(family, *(f"{each:.0f}" for each in spent / solved), sep="\t")


def paper(boxes: range = range(101, 161)) -> None:
    """The paper's problems, with each side of the box moved outward by up to a tenth."""
    print("trials:\town box\tmedian\t90th percentile")
    for number, tolerance in (1, 0.002), (3, 0.00051), (7, 0.00051):
        problem = load(f"gorodetsky-{number}")
        run = partial(hits, exdir_local.solve, problem, [tolerance], 1000)
        shares = (np.random.RandomState(box).uniform(0, 0.1, (2, 2)) * [-1, 1] for box in boxes)
        counts = sorted(run(bounds=problem.bounds + s * np.diff(problem.bounds))[0] for s in shares)
        quantiles = (counts[math.ceil(share * len(counts)) - 1] for share in (0.5, 0.9))
        print(problem.name, *(f"{each:.0f}" for each in (run()[0], *quantiles)), sep="\t")


def kinds(numbers: range = range(11, 14)) -> None:
    """Each kind of jump, in 2 to 5 variables, with targets from 1e-1 to 1e-4."""
    solvers, tolerances = (exdir_local, nelder_mead, cma_es), (1e-1, 1e-2, 1e-3, 1e-4)
    print("share at 100N, 300N:", *(solver.LABEL for solver in solvers), sep="\t")
    for kind in jumps.KINDS:
        problems = [load(f"jumps-{n}d-{kind}/{k}") for n in jumps.DIMENSIONS for k in numbers]
        costs = np.array([
            [hits(s.solve, p, tolerances, 300 * p.dimension, seed) / p.dimension
             for seed, p in enumerate(problems)]
            for s in solvers
        ])  # fmt: skip
        print(kind, *(f"{(c <= 100).mean():.2f} {(c <= 300).mean():.2f}" for c in costs), sep="\t")


TABLES: dict[str, Callable[[], None]] = {"holes": holes, "paper": paper, "jumps": kinds}

if __name__ == "__main__":
    for name in sys.argv[1:] or TABLES:
        TABLES[name]()
