"""The variables, and the one mapping between the user's space and the search's lattice."""

import math
import re
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from exdirect.engine.lattice import SIDE, Lattice
from exdirect.support import checks
from exdirect.support.arrays import Floats, Integers, Mask
from exdirect.support.names import choose, fold_label

MOST_LEVELS = 10**12
"""An integer variable with more values is searched as a continuous one, and rounded."""
SAME_POINT = 1e-9
"""Of a variable's size. A spreadsheet saves about ten digits of a known trial's coordinates."""
PAST_A_BOUND = 5e-6
"""Of a bound. Saving six digits can take a coordinate so far past it."""
_OTHER_COLUMNS = re.compile(r"iteration|objective|violation|in_bounds|g\d+")


class Space:
    """The user's variables, each continuous, integer or fixed, on a linear or a log scale.

    An axis of the lattice holds the variable itself, or its decimal logarithm. The integer i owns
    the stretch from i − ½ to i + ½ of its variable.

    Attributes:
        box: The (N, 2) bounds as the user gave them.
        names: The user's names if there are any (`named`), else x1…xN.
        integer: Which variables take whole numbers only.
        log_scale: Which variables have their logarithms on the lattice.
        plain: Whether the lattice's coordinates are the user's.
        size: The number of points in the space; infinite if a continuous variable is free.
    """

    def __init__(self, bounds: Any, integrality: Any = None, log_scale: Any = None) -> None:
        self.box = checks.box(bounds)
        self.dimension = len(self.box)
        self.named = isinstance(bounds, Mapping)
        self.names = _names(bounds) if self.named else numbered(self.dimension)
        self.integer = self._flags("integrality", integrality)
        self.log_scale = self._flags("log_scale", log_scale)
        self.plain = not (self.integer.any() or self.log_scale.any())

        self._lower, self._upper = self.box.T.copy()
        start, end, levels = np.transpose([self._axis(axis) for axis in range(self.dimension)])
        self._axes = start, end, levels.astype(np.int64)
        self.size = math.inf
        if ((levels > 0) | (start == end)).all():
            self.size = math.prod((self._upper - self._lower + 1).tolist())

    @cached_property
    def lattice(self) -> Lattice:
        """The nodes that a search proposes. Its size grows with the square of the dimension."""
        return Lattice(*self._axes)

    def _axis(self, axis: int) -> tuple[float, float, int]:
        """The ends of a variable's axis and its number of levels, 0 if it is continuous."""
        name, (lower, upper) = self.names[axis], self.box[axis].tolist()
        if self.integer[axis]:
            if math.ceil(lower) > math.floor(upper):
                raise ValueError(f"the bounds of {name} hold no whole number: ({lower}, {upper})")
            lower, upper = float(math.ceil(lower)), float(math.floor(upper))
            self._lower[axis], self._upper[axis] = lower, upper
        if self.log_scale[axis] and lower <= 0:
            raise ValueError(
                f"{name} has a log scale, so its bounds must be above 0, not ({lower}, {upper})"
            )
        levels = 0.0
        if self.integer[axis] and lower < upper:
            lower, upper = lower - 0.5, upper + 0.5
            levels = upper - lower
            if self.log_scale[axis]:
                # So many that the narrowest stretch, the largest integer's, has a level's centre.
                levels = math.log(upper / lower) / math.log1p(1 / (upper - 1)) + 2
        if self.log_scale[axis]:
            lower, upper = math.log10(lower), math.log10(upper)
        return lower, upper, int(levels) if levels <= MOST_LEVELS else 0

    def points(self, nodes: Integers) -> Floats:
        """The user's coordinates of the lattice's `nodes`, never outside the bounds."""
        levels = self.lattice.levels
        count = np.maximum(levels, 1)
        level = np.minimum(np.floor(nodes / SIDE * count), count - 1)
        nodes = np.where(levels > 0, self.lattice.nodes((level + 0.5) / count), nodes)
        points = self.unscaled(self.lattice.points(nodes))
        return np.where(self.integer, np.rint(points), points) + 0.0  # never -0.0

    def unscaled(self, positions: Floats) -> Floats:
        """The user's coordinates of positions on the lattice's axes, with nothing rounded."""
        points = positions.copy()
        for axis in np.flatnonzero(self.log_scale):
            ends = {
                self.lattice.lower[axis]: self._lower[axis],
                self.lattice.upper[axis]: self._upper[axis],
            }
            # Not NumPy's power, whose rounding depends on the processor.
            points[:, axis] = [
                ends.get(position) or 10.0**position for position in positions[:, axis].tolist()
            ]
        return points.clip(self._lower, self._upper)

    def unit(self, points: Floats) -> Floats:
        """Where points of the space lie in the search's unit cube."""
        positions = points.copy()
        for axis in np.flatnonzero(self.log_scale):
            positions[:, axis] = [math.log10(value) for value in points[:, axis].tolist()]
        lower, upper, levels = self.lattice.lower, self.lattice.upper, self.lattice.levels
        width = upper - lower
        unit = np.divide(positions - lower, width, np.full(points.shape, 0.5), where=width > 0)
        count = np.maximum(levels, 1)
        return np.where(levels > 0, (np.floor(unit * count) + 0.5) / count, unit)

    def contains(self, points: Floats) -> Mask:
        """Which points lie within the bounds, with whole numbers where they must have them."""
        whole = ~self.integer | (points == np.rint(points))
        return np.asarray(((self._lower <= points) & (points <= self._upper) & whole).all(axis=1))

    def unrounded(self, points: Floats) -> Floats:
        """The points, back on a bound such as π where saving fewer digits took them past it."""
        nearest, width = points.clip(*self.box.T), np.diff(self.box)[:, 0]
        most = np.minimum(np.abs(nearest), np.where(width > 0, 100 * width, math.inf))
        points = points.copy()
        for row, axis in np.argwhere(
            (points != nearest) & (np.abs(points - nearest) <= PAST_A_BOUND * most)
        ):
            if float(f"{nearest[row, axis]:.9g}") != nearest[row, axis]:
                points[row, axis] = nearest[row, axis]
        return points

    def point_number(self, number: int) -> Floats:
        """One of the `size` points of a finite space."""
        point = self._lower + 0.0
        for axis in range(self.dimension):
            number, offset = divmod(number, int(self._upper[axis] - self._lower[axis]) + 1)
            point[axis] += offset
        return point

    def describe(self, x: Floats) -> str:
        """A point for a message, with every digit."""
        return ", ".join(
            f"{name}={int(value) if whole and value.is_integer() else value}"
            for name, value, whole in zip(self.names, x.tolist(), self.integer, strict=True)
        )

    def guesses(self, x0: Any) -> Floats:
        """The (k, N) points of `x0`. As in SciPy, integer variables are rounded."""
        if x0 is None:
            return np.empty((0, self.dimension))
        points = checks.numbers("x0", self.in_order("x0", x0))
        if self.dimension == 1 and points.ndim <= 1:
            points = points.reshape(-1, 1)
        if points.ndim not in (1, 2) or points.shape[-1] != self.dimension:
            raise ValueError(
                f"x0 must be a point of {self.dimension} coordinates, or a row for each of several "
                f"points, but has shape {points.shape}"
            )
        points = np.atleast_2d(points)
        inside = (self.box[:, 0] <= points) & (points <= self.box[:, 1])
        for row, axis in np.argwhere(~inside)[:1]:
            which = f"point {row + 1} of x0" if len(points) > 1 else "x0"
            raise ValueError(
                f"{which} has {self.names[axis]}={points[row, axis]}, "
                f"outside the bounds {tuple(self.box[axis].tolist())}"
            )
        return np.where(self.integer, np.rint(points), points).clip(self._lower, self._upper) + 0.0

    def in_order(self, option: str, points: Any) -> Any:
        """`points` with coordinates that are given by name put in the variables' order."""
        if isinstance(points, list | tuple):
            return [self.in_order(option, item) for item in points]
        if (labels := labels_of(points)) is None:
            return points
        given = {fold_label(label): label for label in labels}
        missing = [name for name in self.names if fold_label(name) not in given]
        labelled = self.named and any(isinstance(label, str) for label in labels)
        if len(missing) == self.dimension and not (labelled or isinstance(points, Mapping)):
            return points
        if missing:
            raise ValueError(f"{option} has no {missing[0]!r}, only {labels}")
        for name in self.names:
            if list(map(fold_label, labels)).count(fold_label(name)) > 1:
                raise ValueError(f"{option} has {name!r} more than once")
        return np.transpose([points[given[fold_label(name)]] for name in self.names])

    def check_extras(self, names: Iterable[str]) -> None:
        """Refuse an extra that is named like another column of a table of trials."""
        for name in names:
            label = fold_label(name)
            if _OTHER_COLUMNS.fullmatch(label) or label in map(fold_label, self.names):
                raise ValueError(
                    f"an extra cannot be named {name!r}: tables of trials keep the variables' "
                    "names, iteration, objective, violation, in_bounds and g1, g2, …"
                )

    def _flags(self, option: str, given: Any) -> Mask:
        """From a flag per variable, one flag for all, names, or a mapping of names to flags."""
        if given is None:
            return np.zeros(self.dimension, dtype=bool)
        if hasattr(given, "to_dict") and all(isinstance(key, str) for key in given.index):
            given = given.to_dict()
        if isinstance(given, str):
            given = [given]
        if np.iterable(given) and not isinstance(given, Mapping):
            given = list(given)
            if all(isinstance(item, str) for item in given):
                given = dict.fromkeys(given, True)
        if isinstance(given, Mapping):
            kind = f"variable in {option}"
            by_name = {choose(kind, name, self.names): given[name] for name in given}
            given = [by_name.get(name, False) for name in self.names]
        flags = np.asarray(given, dtype=object)
        if flags.shape not in ((), (1,), (self.dimension,)) or not all(
            flag in (0, 1) for flag in flags.flat
        ):
            raise ValueError(
                f"{option} must be True or False for each of the {self.dimension} variables, "
                f"or name some of them, not {reprlib.repr(given)}"
            )
        return np.broadcast_to(flags.astype(bool), self.dimension)


def labels_of(table: Any) -> list[Any] | None:
    """The keys of a mapping or a Series, or the columns of a table; None for anything else."""
    if hasattr(table, "keys"):
        return list(table.keys())
    names = getattr(getattr(table, "dtype", None), "names", getattr(table, "columns", None))
    return None if names is None else list(names)


def numbered(dimension: int) -> tuple[str, ...]:
    """The names of variables that the user has not named."""
    return tuple(f"x{axis}" for axis in range(1, dimension + 1))


def _names(names: Sequence[object]) -> tuple[str, ...]:
    seen: dict[str, str] = {}
    for name in names:
        if not isinstance(name, str) or not name.strip():
            raise TypeError(f"the keys of bounds must be the variables' names, not {name!r}")
        if _OTHER_COLUMNS.fullmatch(fold_label(name)):
            raise ValueError(
                f"a variable cannot be named {name!r}: tables of trials keep iteration, objective, "
                "violation, in_bounds and g1, g2, … for other columns"
            )
        if seen.setdefault(fold_label(name), name) != name:
            raise ValueError(
                f"the names {seen[fold_label(name)]!r} and {name!r} differ only in letter case or "
                "spacing, so a table could not tell them apart"
            )
    return tuple(seen.values())
