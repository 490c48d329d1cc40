"""Jones's DIRECT as in scipy.optimize.direct, with epsilon = 1e-4 and no stop on box size.

It has no constraints, so it minimises an exact penalty function: the objective plus 10 times the
sum of the violations. Of the weights 1, 3, 10, 30 and 100, this did best on tuning instances of
constrained GKLS; it is not exact where a Lagrange multiplier is larger. If the library
gives up, the search is repeated with a least gain and no ties, and known points are free.
"""

from exdirect.benchmark.task import Task
from exdirect.solvers._direct import run_direct

LABEL = "DIRECT"
RANDOM = False


def solve(task: Task, seed: int, penalty: float = 10.0) -> None:
    run_direct(task, locally_biased=False, penalty=penalty)
