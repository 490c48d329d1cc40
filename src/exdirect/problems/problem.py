"""The `Problem` type: a box, an objective, constraints and what is known of the optimum."""

import math
import reprlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from exdirect.inputs.functions import (
    EQUALITY_TOLERANCE,
    TrialFunction,
    constraint_values,
    objective_value,
    read_constraints,
)
from exdirect.inputs.space import Space
from exdirect.support import checks
from exdirect.support.arrays import Floats, Integers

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
        bounds: One (lower, upper) pair per variable, a mapping from names to pairs, or
            `scipy.optimize.Bounds`.
        constraints: In any form that `exdirect.minimize` takes. Where a trial fails, one NaN may
            stand for all the values.
        optimum: An `Optimum`, or just the best known value. Without it, a study sets the targets
            afterwards, from the best value that any run found.
        name: Shown in messages.
        n_constraints: The number of constraint values. If left out, the first evaluation that
            does not fail tells it.
        vectorized: The functions take k points as a (k, N) array and return arrays of k rows.
        integrality: Which variables are integers, as in `minimize`. Points are rounded in them,
            and their bounds are narrowed to whole numbers.
        x0: A first guess or several, as in `minimize`, which solvers are told.
        equality_tolerance: How far an equality may be missed.
        noise: Takes the objective's true value and a NumPy generator, and returns what a solver
            observes. `objective` and `evaluate` give the true value.
        instance_of: The name of the function that this is an instance or a variant of. The
            statistics count such problems as one.
        feasible_start: The first guess in suites with `start: coco`, and only there.
        catch: An exception class or a tuple of them. A trial at which the functions raise one
            fails, as with NaN. Any other exception stops a study.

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
        integrality: Any = None,
        x0: Any = None,
        equality_tolerance: float = EQUALITY_TOLERANCE,
        noise: Callable[[float, np.random.Generator], float] | None = None,
        instance_of: str | None = None,
        feasible_start: ArrayLike | None = None,
        catch: type[Exception] | tuple[type[Exception], ...] = (),
    ) -> None:
        self._catch = tuple(catch) if isinstance(catch, tuple | list) else (catch,)
        if not all(isinstance(each, type) and issubclass(each, Exception) for each in self._catch):
            raise TypeError(f"catch must be an exception class or a tuple of them, not {catch!r}")
        if not (noise is None or callable(noise)):
            raise TypeError(
                "noise must be a function such as `lambda value, rng: value + 0.1 * rng.normal()`, "
                f"not {reprlib.repr(noise)}"
            )
        if not isinstance(instance_of, str | None):
            raise TypeError(f"instance_of must be a function's name, not {instance_of!r}")
        self.name, self.noise, self.instance_of = name, noise, instance_of

        space = Space(bounds, integrality)
        self.dimension, self.names, self.size = space.dimension, space.names, space.size
        self.integrality = space.integer.copy()
        whole = np.column_stack([np.ceil(space.box[:, 0]), np.floor(space.box[:, 1])]) + 0.0
        self.bounds = np.where(self.integrality[:, None], whole, space.box)
        self.guesses = space.guesses(x0)
        self.feasible_start = None if feasible_start is None else space.guesses(feasible_start)[0]
        self.optimum = _optimum_inside(self.bounds, optimum)
        self._point_shape = (self.dimension,)
        self._has_integers = bool(self.integrality.any())

        self.equality_tolerance = checks.number_between(
            "equality_tolerance", equality_tolerance, 0, math.inf, or_low=True
        )
        constraints = list(constraints) if isinstance(constraints, Iterator) else constraints
        self._function = TrialFunction(
            objective, constraints, self.dimension, equality_tolerance=self.equality_tolerance
        )
        _, self._exact_constraints = read_constraints(constraints, self.dimension, (), 0.0)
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
    def x0(self) -> Floats | None:
        """The first of the `guesses`, if there is one."""
        return self.guesses[0] if len(self.guesses) else None

    @property
    def n_constraints(self) -> int:
        """The number of constraint values. While it is unknown, points of the box are tried."""
        if self._n_constraints is None:
            self._n_constraints = self._sound_point()[1]
        return self._n_constraints

    @cached_property
    def equalities(self) -> Integers:
        """A row (i, j) for each equality h = 0: g[i] = h − tolerance, and g[j] = −h − tolerance."""
        found = np.empty((0, 2), np.int64)
        exact = self._exact_constraints
        if not any(c.lower is not None and np.any(c.lower == c.upper) for c in exact):
            return found
        # Only an evaluation tells how many values each function has, and so where they stand.
        point, end = self._sound_point()
        argument = self._argument(point)
        for constraint in reversed(exact):
            returned = constraint.function(argument.copy(), *constraint.args)
            size = constraint_values(constraint.name, returned, argument.shape[:-1]).size
            if constraint.lower is None or constraint.upper is None:
                end -= size
                continue
            limits = np.array(
                [np.resize(constraint.lower, size), np.resize(constraint.upper, size)]
            )
            end -= int(np.isfinite(limits).sum())
            below, above = end + np.isfinite(limits).cumsum().reshape(2, size) - 1
            found = np.vstack([np.column_stack([above, below])[limits[0] == limits[1]], found])
        return found

    def _sound_point(self) -> tuple[Floats, int]:
        """The centre, or the first of some fixed points that does not fail; and its m."""
        lower, upper = self.bounds.T
        shares = np.random.RandomState(0).random_sample((_MOST_PROBES, self.dimension))
        failed = []
        for point in [self.bounds.mean(axis=1), *(lower + shares * (upper - lower))]:
            if self._function.paired or self._catch:
                value, constraints = self._at_point(self._point(point).copy())
            else:
                value, constraints = 0.0, self._function.constraints_at(self._argument(point))
            if not _failed(value, constraints):
                return point, constraints.size
            failed.append((point, constraints.size))
        return max(failed, key=lambda each: each[1])

    def objective(self, x: ArrayLike) -> float:
        """The objective at one point."""
        if self._function.paired or self._catch:
            return self.evaluate(x)[0]
        return objective_value(self._function.fun(self._argument(x)))

    def constraints(self, x: ArrayLike) -> Floats:
        """The m constraint values at one point."""
        if self._function.paired or self._catch:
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
        return self._evaluate_rows(self.rounded(rows))

    def rounded(self, points: Floats) -> Floats:
        """A point or rows of points, with whole numbers in the integer variables."""
        if not self._has_integers:
            return points
        return np.where(self.integrality, np.rint(points), points) + 0.0  # never -0.0

    def _point(self, x: ArrayLike) -> Floats:
        point = np.ascontiguousarray(x, float)
        if point.shape != self._point_shape:
            raise ValueError(
                f"{self.name} takes a point of shape ({self.dimension},), not {point.shape}"
            )
        return self.rounded(point)

    def _argument(self, x: ArrayLike) -> Floats:
        point = self._point(x).copy()
        return point[None] if self._vectorized else point

    def _evaluate_rows(self, rows: Floats) -> tuple[Floats, Floats]:
        if not len(rows):
            return np.empty(0), np.empty((0, self.n_constraints))
        if self._vectorized:
            try:
                values, constraints = self._function.at_points(rows.copy())
            except self._catch:
                pass  # Only the points at which it raises are to fail.
            else:
                return values, self._counted(values, constraints)
        each = [self._at_point(row) for row in rows.copy()]
        return np.array([f for f, _ in each]), np.array([self._counted(f, g) for f, g in each])

    def _at_point(self, point: Floats) -> tuple[float, Floats]:
        try:
            return (self._function.at_row if self._vectorized else self._function.at_point)(point)
        except self._catch:
            return math.nan, np.array([math.nan])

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
