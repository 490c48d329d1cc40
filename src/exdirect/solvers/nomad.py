"""NOMAD 4's mesh adaptive direct search with its defaults and the progressive barrier for
constraints, from any guess and then from uniform random starts until the budget is spent. It is
told the integers and equalities, and for these uses Mads-PIP, as the library advises.
"""

from typing import Any

import numpy as np
import PyNomad

from exdirect.benchmark.task import Stop, Task
from exdirect.solvers._constraints import count_inequalities, equalities, inequalities
from exdirect.solvers._starts import starts

LABEL = "NOMAD"
RANDOM = True


def solve(task: Task, seed: int) -> None:
    rng = np.random.default_rng(seed)
    # The library crashes on a variable whose bounds are equal.
    free = np.ptp(task.bounds, axis=1) > 0
    integer = task.integrality[free]
    lower, upper = task.bounds[free].T.tolist()
    points = starts(task, rng, centre=False)
    raised: list[BaseException] = []

    def blackbox(point: Any) -> int:
        try:
            x = task.bounds[:, 0].copy()
            x[free] = np.clip([point.get_coord(i) for i in range(len(lower))], lower, upper)
            value, constraints = task.evaluate(x)
        except (Stop, Exception) as error:
            # The library passes on no exception. Failed points shrink its mesh until it ends.
            raised.append(error)
            return 0
        outputs = np.r_[value, inequalities(task, constraints), equalities(task, constraints)]
        point.setBBO(" ".join(map(repr, outputs.tolist())).encode())
        return 1

    while not raised:
        # The library takes time in proportion to its seed to set it, and sets it only on a change.
        library_seed = int(rng.integers(1, 10_000))
        PyNomad.setSeed(library_seed)
        settings = [
            "BB_OUTPUT_TYPE OBJ"
            + " PB" * count_inequalities(task)
            + " EQPB" * len(task.equalities),
            f"MADSPIP_OPTIMIZATION {len(task.equalities) > 0}",
            f"BB_INPUT_TYPE ({' '.join(np.where(integer, 'I', 'R'))})",
            f"MAX_BB_EVAL {task.budget}",
            f"SEED {library_seed}",
            "DISPLAY_DEGREE 0",
        ]
        start = task.from_unit_cube(next(points))[free]
        start[integer] = start[integer].round()
        PyNomad.optimize(blackbox, start.tolist(), lower, upper, settings)
    raise raised[0]
