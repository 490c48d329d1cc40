"""The user's objective and constraints, in any accepted form, as one function of a trial."""

import inspect
import math
import reprlib
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from exdirect.inputs.extras import Extras, read_extras
from exdirect.support.arrays import Floats, Mask
from exdirect.support.checks import numbers
from exdirect.support.names import choose

EQUALITY_TOLERANCE = 1e-4
LAYOUT = (
    "With vectorized=True, the layout of x is (k, N), a row for each point, so a variable is a "
    "column such as x[:, 0]. For SciPy's layout, a column for each point, use x.T."
)
_SEQUENCES = (tuple, list, np.ndarray)
_PAIRS = (tuple, list)
_BOOLEAN, _FLOAT = np.dtype(bool), np.dtype(float)


class Values(NamedTuple):
    """What k trials gave: (k,) and (k, m) arrays, and k mappings of extras or none."""

    objective: Floats
    constraints: Floats
    extras: Sequence[Extras] = ()


@dataclass(frozen=True)
class Constraint:
    """`lower` ≤ `function(x, *args)` ≤ `upper`; without limits, `function(x, *args)` ≤ 0.

    `keep_feasible` is None unless it is set for a value of the function.
    """

    name: str
    function: Callable[..., Any]
    args: tuple[Any, ...] = ()
    lower: Floats | None = None
    upper: Floats | None = None
    keep_feasible: Mask | None = None

    def excess(self, returned: object, shape: tuple[int, ...]) -> Floats:
        """What the function returned for points of `shape`, as values that are to be at most 0."""
        return self._beyond_limits(constraint_values(self.name, returned, shape))

    def check(self, x: Floats) -> tuple[Floats, Mask]:
        """The excess at `x`, and whether all that is to be kept feasible is met there."""
        assert self.keep_feasible is not None
        values = constraint_values(
            self.name, _called(self.function, x.copy(), self.args), x.shape[:-1]
        )
        finite = np.isfinite(values).all(axis=-1)
        if self.keep_feasible.size not in (1, values.shape[-1]) and finite.any():
            raise ValueError(
                f"{self.name} has {self.keep_feasible.size} flags in keep_feasible, "
                f"but gave {values.shape[-1]} values"
            )
        excess = kept = self._beyond_limits(values)
        if finite.any() and not self.keep_feasible.all():
            # A value that need not be kept becomes NaN, which is beyond no limit.
            kept = self._beyond_limits(np.where(self.keep_feasible, values, math.nan))
        return excess, np.asarray(finite & ~(kept > 0).any(axis=-1))

    def _beyond_limits(self, values: Floats) -> Floats:
        if self.lower is None or self.upper is None:
            return values
        if self.lower.size not in (1, values.shape[-1]):
            if np.isfinite(values).all():
                raise ValueError(
                    f"{self.name} has {self.lower.size} limits, but gave {values.shape[-1]} values"
                )
            return np.full((*values.shape[:-1], 1), math.nan)
        limits = np.empty((2, values.shape[-1]))
        limits[0], limits[1] = self.lower, self.upper
        with np.errstate(invalid="ignore", over="ignore"):
            both = np.concatenate([self.lower - values, values - self.upper], axis=-1)
        return both[..., np.isfinite(limits.ravel())]


class TrialFunction:
    """Evaluates the objective and every constraint, and checks what they return.

    Each function gets its own point, which it may change. With `vectorized`,
    points are the rows of a (k, N) array and every result has k rows.
    """

    def __init__(
        self,
        fun: Callable[..., Any],
        constraints: Any,
        dimension: int,
        *,
        args: tuple[Any, ...] = (),
        equality_tolerance: float = EQUALITY_TOLERANCE,
        vectorized: bool = False,
    ) -> None:
        if not callable(fun):
            raise TypeError(f"the objective must be a function of x, not {reprlib.repr(fun)}")
        self.fun, self.args, self.vectorized = fun, args, vectorized
        self.paired, self.constraints = read_constraints(
            constraints, dimension, args, equality_tolerance
        )
        # The constraints' data, which tell one problem's trials from another's.
        self.limits = [(c.lower, c.upper, c.args) for c in self.constraints]

    @property
    def unconstrained(self) -> bool:
        """Whether a trial gives the objective alone."""
        return not (self.paired or self.constraints)

    def take_cheap_constraints(self) -> list[Constraint]:
        """Hand over the constraints with `keep_feasible`, which trials then leave out."""
        cheap = [c for c in self.constraints if c.keep_feasible is not None]
        self.constraints = [c for c in self.constraints if c.keep_feasible is None]
        return cheap

    def warn_of_missed_args(self) -> None:
        """Warn of each constraint that seems to be written for `args`, but does not get them."""
        for constraint in self.constraints if self.args else ():
            if not constraint.args and (kept := _default_kept(constraint, self.fun, self.args)):
                warnings.warn(
                    f"{constraint.name} is not given args, so it keeps its default {kept}. Pass "
                    f"it as `lambda x: g(x, {kept.name}=...)`. A plain function also gets args "
                    "if its parameters have no defaults.",
                    stacklevel=3,
                )

    def at_point(self, x: Floats) -> tuple[float, Floats]:
        """The objective and the (m,) constraint values."""
        value, paired, _ = self._call(x)
        return objective_value(value), self.constraints_at(x, paired)

    def at_points(self, points: Floats) -> tuple[Floats, Floats]:
        """The same from vectorized functions: (k,) and (k, m)."""
        return self.trials(points)[:2]

    def trial(self, x: Floats) -> Values:
        """All values at one point, whether or not the functions are vectorized."""
        if self.vectorized:
            return self.trials(x[None])
        value, paired, extras = self._call(x)
        return Values(
            np.array([objective_value(value)]), self.constraints_at(x, paired)[None], extras
        )

    def trials(self, points: Floats) -> Values:
        """All values of vectorized functions."""
        returned, paired, extras = self._call(points)
        values = numbers("the objective's values", returned)
        if values.shape != points.shape[:1]:
            if values.size != len(points) or values.shape[:1] not in ((), (len(points),)):
                raise ValueError(
                    "the objective must give one number a point, "
                    f"but gave shape {values.shape} for {len(points)} points. {LAYOUT}"
                )
            values = values.reshape(-1)
        return Values(values, self.constraints_at(points, paired), extras)

    def at_row(self, x: Floats) -> tuple[float, Floats]:
        """`at_point` for vectorized functions."""
        values, excess = self.at_points(x[None])
        return float(values[0]), excess[0]

    def separate_at(self, x: Floats) -> Floats:
        """The values at one point of the constraints that are functions of their own."""
        x = x[None] if self.vectorized else x
        parts = [
            c.excess(_called(c.function, x.copy(), c.args), x.shape[:-1]) for c in self.constraints
        ]
        return np.concatenate(parts, axis=-1).ravel()

    def _call(self, x: Floats) -> tuple[object, object, Sequence[Extras]]:
        returned = _called(self.fun, x.copy() if self.constraints else x, self.args)
        extras: Sequence[Extras] = ()
        if isinstance(returned, _PAIRS) and returned and hasattr(returned[-1], "keys"):
            returned, extras = without_extras(returned, len(x) if x.ndim == 2 else 1)
        if not self.paired:
            return returned, None, extras
        value, excess = returned, None
        if isinstance(returned, _SEQUENCES) and len(returned) == 2:
            value, excess = returned
        if excess is not None:
            return value, excess, extras
        if x.ndim == 1 and isinstance(value, float | np.floating) and not math.isfinite(value):
            return value, math.nan, extras
        raise TypeError(
            "with constraints=True, the objective must return the pair "
            f"(objective value, constraint values), not {reprlib.repr(returned)}"
        )

    def constraints_at(self, x: Floats, paired: object = None) -> Floats:
        """The constraint values; `paired` is what the objective returned of them, if it does."""
        shape = x.shape[:-1]
        parts = [constraint_values("the constraints", paired, shape)] if self.paired else []
        if parts and not self.constraints:
            return parts[0]
        parts += [c.excess(_called(c.function, x.copy(), c.args), shape) for c in self.constraints]
        return (
            np.ascontiguousarray(np.concatenate(parts, axis=-1)) if parts else np.empty((*shape, 0))
        )


def _called(function: Callable[..., Any], x: Floats, args: tuple[Any, ...]) -> Any:
    """One for SciPy's layout fails on `x[1]`, or in unpacking `x`, if there are few points."""
    try:
        return function(x, *args)
    except (IndexError, ValueError) as error:
        signs = f"axis 0 with size {len(x)}", "values to unpack", "mismatch", "not aligned"
        if x.ndim == 2 and any(sign in str(error) for sign in signs):
            raise ValueError(f"{error}. {LAYOUT}") from error
        raise


def without_extras(returned: Any, count: int = 1) -> tuple[Any, Sequence[Extras]]:
    """What the objective returned for `count` points, less a mapping at its end, and the extras."""
    if isinstance(returned, _PAIRS) and len(returned) > 1 and isinstance(returned[-1], Mapping):
        values = returned[0] if len(returned) == 2 else returned[:-1]
        return values, read_extras(returned[-1], count)
    return returned, ()


def objective_value(returned: object) -> float:
    """One trial's objective, from a number or a one-element array."""
    if isinstance(returned, float):
        return returned
    if isinstance(returned, tuple) and len(returned) == 2:
        raise ValueError(
            "the objective must return one number, not a pair. "
            "If that is (objective value, constraint values), pass constraints=True."
        )
    value = numbers("the objective's value", returned)
    if value.size != 1:
        raise ValueError(f"the objective must return one number, not shape {value.shape}")
    return float(value.item())


def constraint_values(name: str, returned: object, shape: tuple[int, ...]) -> Floats:
    """An (m,) array for one point, where `shape` is (), or (k, m) where it is (k,)."""
    if (
        not shape
        and type(returned) is np.ndarray
        and returned.ndim == 1
        and returned.dtype is _FLOAT
    ):
        return returned.copy()
    parts = returned if isinstance(returned, list | tuple) else (returned,)
    if not shape and all(isinstance(part, float) for part in parts):
        return np.array(parts, dtype=float)
    if any(type(part) is bool or getattr(part, "dtype", None) is _BOOLEAN for part in parts):
        raise TypeError(f"{name} must give numbers that are at most 0 where met, not True or False")
    values = numbers(name, returned)
    if not shape:
        if values.squeeze().ndim > 1:
            raise ValueError(
                f"{name} must give a number or a flat sequence, not shape {values.shape}"
            )
        return values.reshape(-1)
    if values.shape[:1] != shape or values.ndim > 2:
        raise ValueError(
            f"{name} must give a row per point, but gave shape {values.shape} for {shape[0]} "
            f"points. {LAYOUT}"
        )
    return values if values.ndim == 2 else values[:, None]


def read_constraints(
    given: Any, dimension: int, args: tuple[Any, ...] = (), tolerance: float = EQUALITY_TOLERANCE
) -> tuple[bool, list[Constraint]]:
    """Whether the objective returns constraint values too, and the other constraints."""
    if given is None or given is False:
        return False, []
    listed = list(given) if isinstance(given, list | tuple | Iterator) else [given]
    return any(item is True for item in listed), [
        _constraint(f"constraint {number}", item, dimension, args, tolerance)
        for number, item in enumerate(listed, start=1)
        if item is not True
    ]


def _constraint(
    name: str, given: Any, dimension: int, args: tuple[Any, ...], tolerance: float
) -> Constraint:
    if isinstance(given, Mapping):
        kind = choose(f"type of {name}", given.get("type"), ("ineq", "eq"))
        function, own_args = given.get("fun"), tuple(given.get("args", ()))
        lower, upper = 0.0, math.inf if kind == "ineq" else 0.0
    elif hasattr(given, "lb") and hasattr(given, "A"):
        matrix = given.A.toarray() if hasattr(given.A, "toarray") else np.asarray(given.A)
        if matrix.shape[1] != dimension:
            raise ValueError(f"{name} has {matrix.shape[1]} columns for {dimension} variables")
        function, own_args, lower, upper = _linear, (matrix,), given.lb, given.ub
    elif hasattr(given, "lb") and hasattr(given, "fun"):
        function, own_args, lower, upper = given.fun, (), given.lb, given.ub
    elif callable(given):
        return Constraint(name, given, args if _needs_args(given) else ())
    else:
        raise TypeError(
            f"{name} must be a function, a NonlinearConstraint, a LinearConstraint or one of "
            f"SciPy's dictionaries, not {reprlib.repr(given)}"
        )
    if not callable(function):
        raise TypeError(f"the 'fun' of {name} must be a function, not {reprlib.repr(function)}")
    low, high = _limits(name, lower, upper, tolerance)
    keep = np.ravel(getattr(given, "keep_feasible", False)).astype(bool)
    if isinstance(given, Mapping) and np.any(given.get("keep_feasible")):
        raise ValueError(f"for keep_feasible, {name} must be a NonlinearConstraint, as in SciPy")
    return Constraint(name, function, own_args, low, high, keep if keep.any() else None)


def _limits(name: str, lower: object, upper: object, tolerance: float) -> Sequence[Floats]:
    low, high = (numbers(f"the limits of {name}", limit).reshape(-1) for limit in (lower, upper))
    if 1 not in (low.size, high.size) and low.size != high.size:
        raise ValueError(f"{name} has {low.size} lower limits and {high.size} upper ones")
    if not ((low <= high) & (low < math.inf) & (high > -math.inf)).all():
        raise ValueError(f"the limits of {name} cannot be met: from {low} to {high}")
    slack = np.where(low == high, tolerance, 0.0)
    return low - slack, high + slack


def _linear(x: Floats, matrix: Floats) -> Floats:
    # Not a matrix product, whose rounding differs between one point and many.
    return np.asarray((x[..., None, :] * matrix).sum(axis=-1))


def _needs_args(function: Callable[..., Any]) -> bool:
    """False for `g(x)` and for `lambda x, i=i: ...`, whose default `args` must not replace."""
    try:
        signature = inspect.signature(function)
    except ValueError:
        return True
    try:
        signature.bind(None)
    except TypeError:
        return True
    return any(p.kind is p.VAR_POSITIONAL for p in signature.parameters.values())


def _default_kept(
    constraint: Constraint, objective: Callable[..., Any], args: tuple[Any, ...]
) -> inspect.Parameter | None:
    """A parameter with a default that one of `args` seems to be meant for.

    That is one which the objective has too. For a plain function it is also any that stands where
    the argument would go, unless the function is a lambda, whose defaults usually bind a loop's
    variable.
    """
    function = constraint.function
    theirs, own = _after_x(objective), _after_x(function)
    by_place = constraint.lower is None and getattr(function, "__name__", "") != "<lambda>"
    for place, value in enumerate(args):
        name = theirs[place].name if place < len(theirs) else None
        candidates = [p for p in own if p.name == name]
        if by_place and not candidates and len(own) >= len(args):
            candidates = [p for p in own[place : place + 1] if p.kind is not p.KEYWORD_ONLY]
        for parameter in candidates:
            default = parameter.default
            same = default is value or (np.isscalar(default) and np.array_equal(default, value))
            bound = parameter.name in getattr(function, "keywords", ())  # by functools.partial
            if default is not parameter.empty and not (same or bound):
                return parameter
    return None


def _after_x(function: Callable[..., Any]) -> list[inspect.Parameter]:
    try:
        return list(inspect.signature(function).parameters.values())[1:]
    except ValueError:
        return []
