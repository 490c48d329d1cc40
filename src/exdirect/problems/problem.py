"""The `Problem` type: a box, an objective, constraints and what is known of the optimum."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from exdirect.inputs.functions import TrialFunction, objective_value
from exdirect.support import checks
from exdirect.support.arrays import Floats

_MOST_PROBES = 1000


@dataclass(frozen=True, eq=False, init=False)
class Optimum:
    """The least feasible value, and a point `x` that attains it if one is given.

    `proven` says that no feasible point is better. Otherwise the value is the best known.
    """

    x: Floats | None
    value: float
    proven: bool

    def __init__(
        self, x: ArrayLike | None = None, value: float | None = None, proven: bool = False
    ) -> None:
        if value is None:
            raise TypeError("an optimum needs its value, as in Optimum(value=0.0)")
        if not isinstance(proven, bool | np.bool_):
            raise TypeError(f"proven must be True or False, not {proven!r}")
        point = None if x is None else np.atleast_1d(checks.numbers("the optimum's x", x))
        least = checks.number_between("the optimum's value", value, -math.inf, math.inf)
        object.__setattr__(self, "x", point)
        object.__setattr__(self, "value", least)
        object.__setattr__(self, "proven", bool(proven))


class Problem:
    """Minimise `objective` over the box `bounds` where every constraint value is at most 0.

    Args:
        objective: Takes a point as a float array and returns a number. NaN is a failed trial.
        bounds: One (lower, upper) pair a variable, or `scipy.optimize.Bounds`.
        constraints: In any form that `exdirect.minimize` takes. Where a trial fails, one NaN may
            stand for all the values.
        optimum: An `Optimum`, or just the best known value. Without it, a study sets the targets
            afterwards, from the best value that any run found.
        name: Shown in messages.
        n_constraints: The number of constraint values. If left out, the first evaluation that
            does not fail tells it.
        vectorized: The functions take k points as a (k, N) array and return arrays of k rows.

    Examples:
        >>> problem = Problem(lambda x: x @ x, [(-2, 2)] * 2, constraints=lambda x: 1 - x[0])
        >>> problem.evaluate([1, 2])
        (5.0, array([0.]))
    """

    def __init__(
        self,
        objective: Callable[[Floats], Any],
        bounds: ArrayLike,
        *,
        constraints: Any = None,
        optimum: Optimum | float | None = None,
        name: str = "problem",
        n_constraints: int | None = None,
        vectorized: bool = False,
    ) -> None:
        self.name = name
        self.bounds = checks.box(bounds)
        self.dimension = len(self.bounds)
        self.optimum = _optimum_inside(self.bounds, optimum)
        self._point_shape = (self.dimension,)
        self._function = TrialFunction(objective, constraints, self.dimension)
        self._vectorized = vectorized
        if n_constraints is not None:
            n_constraints = checks.whole_number("n_constraints", n_constraints, 0)
        if self._function.unconstrained:
            if n_constraints:
                raise ValueError(f"n_constraints is {n_constraints}, but no constraints are given")
            n_constraints = 0
        self._n_constraints = n_constraints

    def __repr__(self) -> str:
        return f"<Problem {self.name!r} in {self.dimension} dimensions>"

    @property
    def n_constraints(self) -> int:
        """The number of constraint values. While it is unknown, points of the box are tried."""
        if self._n_constraints is None:
            self._n_constraints = self._count_constraints()
        return self._n_constraints

    def _count_constraints(self) -> int:
        """From the centre, or if that fails from the first of some fixed points that does not."""
        lower, upper = self.bounds.T
        shares = np.random.RandomState(0).random_sample((_MOST_PROBES, self.dimension))
        counts = []
        for point in [self.bounds.mean(axis=1), *(lower + shares * (upper - lower))]:
            argument = self._argument(point)
            if not self._function.paired:
                value, constraints = 0.0, self._function.constraints_at(argument)
            elif self._vectorized:
                (value,), constraints = self._function.at_points(argument)
            else:
                value, constraints = self._function.at_point(argument)
            if not _failed(value, constraints):
                return constraints.size
            counts.append(constraints.size)
        return max(counts)

    def objective(self, x: ArrayLike) -> float:
        """The objective at one point."""
        if self._function.paired:
            return self.evaluate(x)[0]
        return objective_value(self._function.fun(self._argument(x)))

    def constraints(self, x: ArrayLike) -> Floats:
        """The m constraint values at one point."""
        if self._function.paired:
            return self.evaluate(x)[1]
        return self._counted(0.0, self._function.constraints_at(self._argument(x)).reshape(-1))

    def evaluate(self, x: ArrayLike) -> tuple[float, Floats]:
        """The objective and the m constraint values at one point."""
        values, constraints = self._evaluate_rows(self._point(x)[None])
        return float(values[0]), constraints[0]

    def evaluate_batch(self, points: ArrayLike) -> tuple[Floats, Floats]:
        """For the k rows of `points`, the objective (k,) and the constraint values (k, m)."""
        rows = np.ascontiguousarray(points, float)
        if rows.shape[1:] != self._point_shape:
            raise ValueError(
                f"{self.name} takes a batch of shape (k, {self.dimension}), not {rows.shape}"
            )
        return self._evaluate_rows(rows)

    def _point(self, x: ArrayLike) -> Floats:
        point = np.ascontiguousarray(x, float)
        if point.shape != self._point_shape:
            raise ValueError(
                f"{self.name} takes a point of shape ({self.dimension},), not {point.shape}"
            )
        return point

    def _argument(self, x: ArrayLike) -> Floats:
        point = self._point(x).copy()
        return point[None] if self._vectorized else point

    def _evaluate_rows(self, rows: Floats) -> tuple[Floats, Floats]:
        if not len(rows):
            return np.empty(0), np.empty((0, self.n_constraints))
        if self._vectorized:
            values, constraints = self._function.at_points(rows.copy())
            return values, self._counted(values, constraints)
        each = [self._function.at_point(row) for row in rows.copy()]
        return np.array([f for f, _ in each]), np.array([self._counted(f, g) for f, g in each])

    def _counted(self, objective: Floats | float, constraints: Floats) -> Floats:
        """The constraint values of one point or of rows, with all of a failed trial's NaNs."""
        count = constraints.shape[-1]
        if count == self._n_constraints:
            return constraints
        if _failed(objective, constraints):
            if count == self.n_constraints:
                return constraints
            return np.full((*constraints.shape[:-1], self.n_constraints), math.nan)
        if self._n_constraints is not None:
            raise ValueError(
                f"{self.name} has {self._n_constraints} constraint values, "
                f"but this evaluation gave {count}. If most trials fail, give n_constraints."
            )
        self._n_constraints = count
        return constraints


def _failed(objective: Floats | float, constraints: Floats) -> bool:
    """Whether every point has a value that is not finite, so that others may be missing."""
    return bool(np.all(~np.isfinite(objective) | ~np.isfinite(constraints).all(axis=-1)))


def _optimum_inside(bounds: Floats, optimum: Optimum | float | None) -> Optimum | None:
    if optimum is None:
        return None
    if not isinstance(optimum, Optimum):
        return Optimum(value=optimum)
    x = optimum.x
    if x is not None:
        if x.shape != (len(bounds),):
            raise ValueError(f"the optimum's x must have shape ({len(bounds)},), not {x.shape}")
        if not np.all((bounds[:, 0] <= x) & (x <= bounds[:, 1])):
            raise ValueError(f"the optimum's x, {x.tolist()}, is outside the bounds")
    return optimum
