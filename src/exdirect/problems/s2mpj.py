"""Evaluating a problem of S2MPJ, Gratton and Toint's translation of CUTEst into Python.

Data and nonlinear functions are those of the files that OptiProfiler ships. Only the sum that
joins them is ours, since the library's own takes some ten times as long. Group i has the value

    Fᵢ(aᵢ·x − bᵢ + Σⱼ wᵢⱼ eⱼ(x)) / sᵢ,

for elements eⱼ. A constraint is one group, and the objective is a sum of groups, plus x·Hx / 2.
"""

import math
import runpy
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from exdirect.support.arrays import Floats

# The library's stand-in for an infinite limit, and the size below which it ignores a scale.
INFINITE = 1e20
LEAST_SCALE = 1e-15


class Model:
    """The problem `name` of the library in `folder`, without its fixed variables.

    `size` sets the parameters of a problem that can be scaled. Calling the model gives the
    objective and the inequalities' values: first those of the upper limits, then those of the lower
    ones. Where a formula is undefined, its value is NaN.
    """

    def __init__(self, folder: Path, name: str, *size: int) -> None:
        self._source = source = _instantiate(folder, name, size)
        lower, upper = source.xlower.ravel(), source.xupper.ravel()
        self._free, self._template = lower < upper, np.array(lower, float)
        self.bounds = np.column_stack([lower, upper])[self._free]
        self.start = source.x0.ravel()[self._free]

        self._objective_groups = np.array(getattr(source, "objgrps", []), int)
        self._constraint_groups = np.array(getattr(source, "congrps", []), int)
        self._quadratic = source.H.toarray() if hasattr(source, "H") else None
        self._below = np.ravel(getattr(source, "clower", []))
        self._above = np.ravel(getattr(source, "cupper", []))
        self._equal = self._below == self._above
        self._has_below = (self._below > -INFINITE) & ~self._equal
        self._has_above = (self._above < INFINITE) & ~self._equal
        self.n_inequalities = int(self._has_below.sum() + self._has_above.sum())
        self.n_equalities = int(self._equal.sum())

        groups = range(1 + max([*self._objective_groups, *self._constraint_groups]))
        self._linear = np.zeros((len(groups), len(lower)))
        if hasattr(source, "A"):
            self._linear[: source.A.shape[0], : source.A.shape[1]] = source.A.toarray()
        self._constants = np.array([_number(source, "gconst", i) for i in groups])
        scales = np.array([_number(source, "gscale", i) for i in groups])
        self._scales = np.where(np.abs(scales) > LEAST_SCALE, scales, 1.0)
        kinds = {i: _entry(source, "grftype", i) or "TRIVIAL" for i in groups}
        self._outer = {i: getattr(source, kind) for i, kind in kinds.items() if kind != "TRIVIAL"}
        self._terms = [term for i in groups for term in _terms(source, i)]
        self._elements = {
            j: (getattr(source, source.elftype[j]), np.array(source.elvar[j], int))
            for _, j, _ in self._terms
        }

    def __call__(self, free: Floats) -> tuple[float, Floats]:
        value, above, below = self._values(free)
        return value, np.concatenate([above[self._has_above], below[self._has_below]])

    def equalities(self, free: Floats) -> Floats:
        """The values that must be zero."""
        return self._values(free)[1][self._equal]

    @np.errstate(all="ignore")
    def _values(self, free: Floats) -> tuple[float, Floats, Floats]:
        """The objective, and how far each constraint is above and below its limits."""
        x = self._template.copy()
        x[self._free] = free
        try:
            groups = self._groups(x)
        except ArithmeticError:
            return math.nan, self._above * math.nan, self._below * math.nan
        value = groups[self._objective_groups].sum()
        if self._quadratic is not None:
            value += x @ self._quadratic @ x / 2
        limited = groups[self._constraint_groups]
        return float(value), limited - self._above, self._below - limited

    def _groups(self, x: Floats) -> Floats:
        source, column = self._source, x[:, None]
        elements = {
            j: _scalar(function(source, 1, column[variables], j))
            for j, (function, variables) in self._elements.items()
        }
        groups = self._linear @ x - self._constants
        for i, j, weight in self._terms:
            groups[i] += weight * elements[j]
        for i, function in self._outer.items():
            groups[i] = _scalar(function(source, 1, groups[i], i))
        return groups / self._scales


def _instantiate(folder: Path, name: str, size: tuple[int, ...]) -> Any:
    # A problem's file imports the library under this name.
    if "s2mpjlib" not in sys.modules:
        library = ModuleType("s2mpjlib")
        vars(library).update(runpy.run_path(str(folder / "s2mpjlib.py"), run_name="s2mpjlib"))
        sys.modules["s2mpjlib"] = library
    source = runpy.run_path(str(folder / "python_problems" / f"{name}.py"))[name](*size)
    source.getglobs()
    return source


def _entry(source: Any, table: str, group: int) -> Any:
    """A table may be absent, or end before the last group."""
    entries = getattr(source, table, ())
    return entries[group] if group < len(entries) else None


def _number(source: Any, table: str, group: int) -> float:
    entry = _entry(source, table, group)
    return 0.0 if entry is None else _scalar(entry)


def _terms(source: Any, group: int) -> list[tuple[int, int, float]]:
    """(i, j, wᵢⱼ) for each element of the group."""
    elements, weights = _entry(source, "grelt", group), _entry(source, "grelw", group)
    return [
        (group, int(element), 1.0 if weights is None else float(weights[place]))
        for place, element in enumerate(() if elements is None else elements)
    ]


def _scalar(value: Any) -> float:
    return value.item() if isinstance(value, np.ndarray) else value
