"""`known=`: trials that were paid for before the run, from results, tables and files."""

import math
import os
import re
import reprlib
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from exdirect.history import spreadsheet
from exdirect.history.recheck import Apart, confirm_best
from exdirect.history.tables import EXTRAS
from exdirect.history.trial import Trial, distinct
from exdirect.history.trial_log import LIMITS, describe, is_log, read_log
from exdirect.inputs.extras import Extras, read_extras
from exdirect.inputs.functions import TrialFunction
from exdirect.inputs.keep_feasible import KeepFeasible
from exdirect.inputs.space import Space, numbered
from exdirect.support.arrays import Floats
from exdirect.support.lazy import pd
from exdirect.support.names import fold_label

_CONSTRAINT = re.compile(r"g[1-9]\d{0,5}")


@dataclass
class KnownTrials:
    """Earlier trials, one per point unless the run is noisy.

    Attributes:
        inside: Those that lie in the space.
        outside: The others, which are only handed on to the result.
        merged: Whether some have only their largest constraint value, not each one.
        unchecked: The points of those that cannot be the answer, since nothing shows that they
            meet this call's constraints.
        to_check: The best of those, if it is to be made again as a trial.
    """

    inside: list[Trial] = field(default_factory=list)
    outside: list[Trial] = field(default_factory=list)
    merged: bool = False
    unchecked: frozenset[bytes] = frozenset()
    to_check: Trial | None = None

    def only(self, trials: Iterable[Trial]) -> "KnownTrials":
        """With these of the trials inside the space."""
        inside = list(trials)
        to_check = next((trial for trial in inside if trial is self.to_check), None)
        return replace(self, inside=inside, merged=self.merged and bool(inside), to_check=to_check)

    def extras_at(self, x: Floats) -> Extras:
        """Those of the known trial at this point."""
        return self._extras.get(x.tobytes(), {})

    @cached_property
    def _extras(self) -> dict[bytes, Extras]:
        return {trial.x.tobytes(): trial.extras for trial in self.inside}

    @property
    def complete(self) -> list[Trial]:
        """Those of `inside` that show how many constraint values a trial has."""
        return [] if self.merged else self.inside


def read_known(
    known: Any,
    space: Space,
    keep_feasible: KeepFeasible,
    function: TrialFunction | None,
    apart: Apart | None,
    noisy: bool,
) -> KnownTrials:
    """The trials of one source or a list of them. One that several hold counts once.

    `function` is what a trial evaluates, or None if the caller tells the values. `apart` calls
    those of its constraints that are functions of their own, if it has any.
    """
    others = None if function is None else not function.unconstrained
    read = KnownTrials()
    counts: dict[int, str] = {}
    best: dict[Hashable, Trial] = {}
    for source in known if isinstance(known, list | tuple) else [known]:
        name, trials, merged = _read(source, space, function)
        trials = _with_constraints(name, trials, keep_feasible, others)
        within = space.contains(np.reshape([t.x for t in trials], (-1, space.dimension)))
        read.outside += compress(trials, ~within)
        inside = with_cheap_first(list(compress(trials, within)), keep_feasible)
        for key, trial in distinct(inside, noisy).items():
            if key not in best or trial.rank < best[key].rank:
                best[key] = trial
            if merged and others is not False:
                read.merged = True
            elif not trial.failed:
                counts[len(trial.constraints)] = name
    if len(counts) > 1:
        told = " and ".join(f"{count} in {name}" for count, name in counts.items())
        raise ValueError(f"the known trials differ in their number of constraint values: {told}")
    read.inside = list(best.values())
    if read.outside and not read.inside:
        warnings.warn(
            f"All {len(read.outside)} known trials lie outside the bounds, so none is used. The "
            f"first is at {space.describe(read.outside[0].x)}. Are they in the same units?",
            stacklevel=4,
        )
    _check_answer(read, keep_feasible, apart, function is None or function.paired, space)
    return read


def _check_answer(
    known: KnownTrials, keep_feasible: KeepFeasible, apart: Apart | None, told: bool, space: Space
) -> None:
    """Settle which trial can be the answer. With `told`, some constraints need the objective."""
    feasible = [trial for trial in known.inside if not trial.rank[0]]
    if not feasible:
        return
    count = len(feasible[0].constraints) - len(keep_feasible.check(feasible[0].x)[0])
    confirmed = apart is not None and confirm_best(
        known.inside, apart, None if told or known.merged else count, space.describe
    )
    best = min(known.inside, key=lambda trial: trial.rank)
    if count and not best.rank[0]:
        known.unchecked = frozenset(t.x.tobytes() for t in known.inside if not t.rank[0])
        if confirmed and not told:
            known.unchecked -= {best.x.tobytes()}
        else:
            known.to_check = best


def _with_constraints(
    source: str, trials: list[Trial], keep_feasible: KeepFeasible, others: bool | None
) -> list[Trial]:
    """The trials, if their values can be those of a run with `others` beside `keep_feasible`."""
    valid = [trial for trial in trials if not trial.failed]
    if others and valid and not len(valid[0].constraints):
        raise ValueError(
            f"{source} has no constraint values, so it does not tell which trials are feasible. "
            "It needs the columns g1, g2, … (met at 0 or below), or their maximum as violation."
        )
    if others is not False:
        return trials
    if not keep_feasible and any(trial.violation > 0 for trial in valid):
        raise ValueError(
            f"{source} has trials that break a constraint, but this call has no constraints. "
            "Pass them, or drop the table's constraint columns."
        )
    return [
        Trial(t.x, math.nan if t.failed else t.objective, np.empty(0), t.extras) for t in trials
    ]


def with_cheap_first(trials: Sequence[Trial], keep_feasible: KeepFeasible) -> list[Trial]:
    """Trials of an earlier run, with the cheap constraints' values first.

    That run may have had these values at any place among the others, or not at all.
    """
    if not keep_feasible:
        return list(trials)
    cheap = [keep_feasible.check(trial.x)[0] for trial in trials]
    others = [_without(t.constraints, own) for t, own in zip(trials, cheap, strict=True)]
    had_them = all(
        len(rest) == len(trial.constraints) - len(own)
        for trial, own, rest in zip(trials, cheap, others, strict=True)
        if not trial.failed
    )
    return [
        trial._replace(constraints=np.concatenate([own, rest if had_them else trial.constraints]))
        for trial, own, rest in zip(trials, cheap, others, strict=True)
    ]


def _without(values: Floats, taken: Floats) -> Floats:
    """`values` less one match of each of `taken`. A spreadsheet may have rounded them."""
    rest = values.tolist()
    for value in taken.tolist():
        nearest = min(rest, key=lambda v: math.inf if math.isnan(v) else abs(v - value), default=0)
        if rest and math.isclose(nearest, value, rel_tol=1e-6, abs_tol=1e-6):
            rest.remove(nearest)
    return np.array(rest)


def _had_other_limits(function: TrialFunction | None, earlier: object) -> bool:
    """Whether a run with the `earlier` limits gave constraint values that no longer hold.

    A plain function has none to compare, and may be the same constraint in another form.
    """
    if function is None or function.unconstrained or not isinstance(earlier, list):
        return False
    now, then = (
        [c for c in each if isinstance(c, list) and c[:1] != [None]]
        for each in (list(map(describe, function.limits)), earlier)
    )
    return any(c not in then for c in now) and any(c not in now for c in then)


def _read(
    source: Any, space: Space, function: TrialFunction | None
) -> tuple[str, list[Trial], bool]:
    """A name for messages, the trials, and whether they have only the largest constraint value."""
    name = "known"
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        name = str(path)
        if not is_log(path):
            return name, *_from_csv(path, space)
        source = read_log(path)
    if isinstance(source, Mapping):
        one_trial = all(map(pd.api.types.is_scalar, source.values()))
        source = (
            _of_result(source)
            if "nfev" in source
            else pd.DataFrame([source] if one_trial else source)
        )
    if not isinstance(source, pd.DataFrame):
        raise TypeError(
            "known must be an earlier result, a DataFrame, the path of a CSV file or of a trial "
            f"log, or a list of these, not {reprlib.repr(source)}"
        )
    if _had_other_limits(function, source.attrs.get(LIMITS)):
        raise ValueError(
            f"{name} was made with other limits or arguments of a constraint, so its constraint "
            "values do not tell which trials are feasible now. Correct them in a table of the "
            "trials, and pass that after `table.attrs.clear()`."
        )
    header = [str(column) for column in source.columns]
    columns = _Header(name, header, space, source.attrs.get("names"))
    rows = [
        (label, [float(cell) if isinstance(cell, Real) else cell for cell in cells])
        for label, *cells in source.iloc[:, columns.places].itertuples(name=None)
    ]
    named = [column for column in source.columns if column in source.attrs.get(EXTRAS, ())]
    extras = source[named].astype(object)
    return name, *columns.trials(
        rows, ",", read_extras(extras.where(extras.notna(), None), len(rows))
    )


def _of_result(result: Mapping[str, Any]) -> "pd.DataFrame":
    """The result's trials and those that its run knew, with each constraint's values."""
    if "trials" not in result:
        raise ValueError("this result has no trials. It must be one that minimize returned.")
    table, values = result["trials"], result.get("constraint_values")
    attrs = table.attrs | {"names": list(result.get("names", table.columns[1:-2]))}
    if values is not None and (values := _in_order_of(table, values)) is not None:
        each = {f"g{number}": column for number, column in enumerate(values.T, start=1)}
        table = table.assign(**each)
        if (earlier := result.get("known")) is not None:
            attrs[EXTRAS] = [*earlier.attrs.get(EXTRAS, ()), *attrs.get(EXTRAS, ())]
            table = _joined([earlier.assign(iteration=0), table])
    table = table.copy(deep=False)
    table.attrs = attrs
    return table


def _joined(tables: list["pd.DataFrame"]) -> "pd.DataFrame":
    """One table. Unless all valid trials have the same constraints, only the violation remains."""
    tables = [t.assign(objective=t["objective"].where(t["violation"].notna())) for t in tables]
    own = [frozenset(filter(_CONSTRAINT.fullmatch, map(str, table))) for table in tables]
    valid = {g for g, t in zip(own, tables, strict=True) if np.isfinite(t["objective"]).any()}
    kept = valid.pop() if len(valid) == 1 else frozenset()
    joined = pd.concat([t for t in tables if len(t)] or tables, ignore_index=True)
    return joined.drop(columns=[c for g in own for c in g - kept], errors="ignore")


def _in_order_of(table: "pd.DataFrame", values: Floats) -> Floats | None:
    """The constraint values of a table's rows, which the user may have sorted or thinned out."""
    if "violation" not in table or not table.index.isin(range(len(values))).all():
        return None
    values = values[table.index.to_numpy(int)]
    valid = np.isfinite(values).all(axis=1) & np.isfinite(table["objective"].to_numpy(float))
    if values.size and (values.max(axis=1) != table["violation"])[valid].any():
        return None
    return values


def _from_csv(path: Path, space: Space) -> tuple[list[Trial], bool]:
    wanted = {fold_label(name) for name in (*space.names, *numbered(space.dimension), "objective")}
    header, rows, delimiter = spreadsheet.read_rows(
        path, lambda cells: len(wanted.intersection(map(_heading, cells))), space.dimension + 1
    )
    columns = _Header(str(path), header, space)
    for number, cells in rows:
        if len(cells) <= max(columns.places):
            raise ValueError(
                f"{path}, row {number}: it ends after {len(cells)} of its {len(header)} cells."
            )
    for place in columns.places if len(rows) > 1 else ():
        if not any(cells[place] for _, cells in rows):
            raise ValueError(
                f"{path}: the column {header[place]!r} is empty. If every trial failed, write NaN."
            )
    return columns.trials(
        [(number, [cells[place] for place in columns.places]) for number, cells in rows], delimiter
    )


def _heading(cell: str) -> str:
    return fold_label(cell).lstrip("# ") or cell  # NumPy's savetxt writes "# x1,x2,…"


class _Header:
    """Where a table has the variables, the objective and the constraint values, in that order."""

    def __init__(
        self, source: str, header: list[str], space: Space, own_names: Sequence[str] | None = None
    ) -> None:
        self._source, self._space, self._dimension = source, space, space.dimension
        headings = [_heading(cell) for cell in header]
        variables = self._variables(headings, space, own_names)
        last = max((int(h[1:]) for h in headings if _CONSTRAINT.fullmatch(h)), default=0)
        constraints = [f"g{number}" for number in range(1, last + 1)]
        self._merged = not constraints and "violation" in headings
        self._ours = "iteration" in headings or "in_bounds" in headings
        self._names = [*variables, "objective", *(["violation"] if self._merged else constraints)]
        if "g0" in headings:
            raise ValueError(f"{source} has a column g0, but constraints are numbered from g1.")
        for name in self._names:
            if (count := headings.count(_heading(name))) != 1:
                columns = "columns" if count else "column"
                raise ValueError(
                    f"{source} has {count or 'no'} {columns} {name!r}. It needs "
                    f"one each of {[*space.names, 'objective']}, and its header is {header[:30]}."
                )
        self.places = [headings.index(_heading(name)) for name in self._names]

    def _variables(
        self, headings: list[str], space: Space, own_names: Sequence[str] | None
    ) -> Sequence[str]:
        """The variables' columns: by name, or by place where only one side has names."""
        by_number = [h for h in headings if re.fullmatch(r"x\d+", h)]
        names: Sequence[str] = space.names
        if not any(_heading(name) in headings for name in names):
            names = (own_names if not space.named else None) or (
                numbered(space.dimension) if by_number else names
            )
        theirs = own_names or (by_number if tuple(names) == numbered(space.dimension) else names)
        if len(set(theirs)) > space.dimension or len(names) != space.dimension:
            raise ValueError(
                f"{self._source} has the variables {list(theirs)}, "
                f"but this call has {list(space.names)}."
            )
        return names

    def trials(
        self,
        rows: Sequence[tuple[object, Sequence[object]]],
        delimiter: str,
        extras: Sequence[Extras] = (),
    ) -> tuple[list[Trial], bool]:
        """The trials of labelled rows, and whether they have only the largest constraint value."""
        numbers = spreadsheet.numbers_in(self._source, rows, self._names, delimiter)
        table: Floats = np.reshape(numbers, (len(rows), len(self._names))).astype(float)
        empty = np.asarray(np.isnan(table).all(axis=1))
        points, objective, constraints = np.split(table, [self._dimension, self._dimension + 1], 1)
        for row, axis in np.argwhere(~np.isfinite(points) & ~empty[:, None])[:1]:
            raise ValueError(
                f"{self._source}, row {rows[row][0]}: {self._names[axis]!r} has no finite value."
            )
        if self._merged and self._ours and not np.any(constraints):
            # This is how a run without constraints fills the column.
            constraints = constraints[:, :0]
        kept = ~empty
        points = self._space.unrounded(points[kept]) + 0.0
        more = compress(extras or [{}] * len(rows), kept)
        trials = map(Trial, points, objective[kept, 0].tolist(), constraints[kept], more)
        return list(trials), self._merged and constraints.size > 0
