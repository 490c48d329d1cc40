"""What a point is worth: its score, the targets that it reaches, and what it disproves."""

import math
from collections.abc import Sequence

import numpy as np

from exdirect.benchmark.suites.protocol import SuiteProtocol
from exdirect.benchmark.suites.targets import Target
from exdirect.benchmark.task import Array
from exdirect.problems import Problem

# A feasible value this far below a proven optimum, times max(1, |optimum|), disproves it.
PROOF_SLACK = 1e-8
# A point meets the equalities themselves once its miss has shrunk by this factor, or is rounding.
_SHRINKAGE, _ROUNDING = 1e-3, 1e-13
_MOST_NEWTON_STEPS = 20


def is_feasible(value: float, constraints: Array, tolerance: float = 0.0) -> bool:
    return math.isfinite(value) and all(g <= tolerance for g in constraints.tolist())


class Judge:
    """Knows a problem's optimum, and the targets that are set from it.

    Attributes:
        near: For targets of distance, limits of the coordinates beyond which none is reached.
    """

    def __init__(
        self, problem: Problem, targets: Sequence[Target], protocol: SuiteProtocol
    ) -> None:
        self._problem = problem
        self._penalised = protocol.score == "coco"
        self._slack = protocol.feasibility_tolerance
        self._optimum = self._floor = -math.inf
        self._centre: Array | None = None
        self._levels = [-math.inf] * len(targets)
        self.near: list[list[float]] = []
        if (optimum := problem.optimum) is None:
            return
        self._optimum = optimum.value
        if optimum.proven:
            self._floor = optimum.value - PROOF_SLACK * max(1.0, abs(optimum.value))
        self._levels = [target.level(optimum.value) for target in targets]
        radii = [target.on(problem.name) for target in targets if not target.by_value]
        if radii and optimum.x is not None:
            self._centre, edges = optimum.x, np.ptp(problem.bounds, axis=1)
            self._radii = np.array([t ** (1 / len(edges)) * edges for t in radii])
            widest = self._radii.max(axis=0) * (1 + 1e-9)
            self.near = np.column_stack([optimum.x - widest, optimum.x + widest]).tolist()

    def score(self, value: float, constraints: Array) -> float:
        """The value if it is feasible, else infinity; or COCO's f* + (f − f*)⁺ + Σg⁺."""
        if not self._penalised:
            return value if is_feasible(value, constraints, self._slack) else math.inf
        violation = sum(g for g in constraints.tolist() if not g <= 0)
        failed = not math.isfinite(value) or math.isnan(violation)
        return math.inf if failed else max(value, self._optimum) + violation

    def may_score(self, constraints: Array) -> np.ndarray:
        """Which rows of constraint values allow a finite score."""
        return np.asarray((constraints <= self._slack).all(axis=1) | self._penalised)

    def reached(self, point: Array, score: float) -> list[bool]:
        """For each target, whether a point with that score reaches it."""
        if self._centre is None or score == math.inf:
            return [score <= level for level in self._levels]
        return [*map(bool, np.all(np.abs(point - self._centre) <= self._radii, axis=1))]

    def disproof(self, point: Array, value: float, constraints: Array) -> str:
        """Words for a point that beats the proven optimum, if this one shows that there is one.

        What the equalities' tolerance allows is no gain. So the point is moved onto the
        equalities, and must keep half of its gain there.
        """
        if not (value < self._floor and is_feasible(value, constraints)):
            return ""
        if len(self._problem.equalities):
            gain = self._optimum - value
            self._floor = value - gain  # Moving takes evaluations: try again at twice the gain.
            moved = _onto_equalities(self._problem, point)
            if moved is None:
                return ""
            point, value = moved, self._problem.objective(moved)
            if not self._optimum - value > gain / 2:
                return ""
        return f"the feasible point {point.tolist()} has the value {float(value)!r}"


def _onto_equalities(problem: Problem, start: Array) -> Array | None:
    """A point near `start` that meets the constraints with no tolerance, if one is found."""
    from scipy.optimize import least_squares

    lower, upper = problem.bounds.T
    free = (lower < upper) & ~problem.integrality
    above, below = problem.equalities.T

    def placed(coordinates: Array) -> Array:
        point = start.copy()
        point[free] = coordinates
        return point

    def misses(coordinates: Array) -> Array:
        values = problem.constraints(placed(coordinates))
        inequalities = np.delete(values, problem.equalities.ravel())
        return np.append((values[above] - values[below]) / 2, np.maximum(inequalities, 0))

    try:
        first = np.abs(misses(start[free])).max()
        if first <= _ROUNDING or not free.any():
            return start if first <= _ROUNDING else None
        found = least_squares(
            misses,
            start[free],
            bounds=(lower[free], upper[free]),
            method="dogbox",
            x_scale=(upper - lower)[free],
            xtol=1e-14,
            gtol=None,
            max_nfev=_MOST_NEWTON_STEPS,
        )
    except Exception:  # The problem fails nearby, which proves nothing.
        return None
    return placed(found.x) if np.abs(found.fun).max() <= _SHRINKAGE * first + _ROUNDING else None
