"""Checking a summary's tables against its study, and putting their rows in the study's order.

A table may have been sorted, or saved by a spreadsheet. Names that it rewrote as numbers are
restored. Whatever else the study cannot have written raises a `ValueError` that names the row.
"""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from exdirect.benchmark.summary.metadata import Study
from exdirect.benchmark.summary.tables import LIST_COLUMNS, RUN_KEY, STATUSES, run_slices, unpack
from exdirect.support.arrays import Integers, Mask

_NAMING = ("solver", "suite", "problem", "seed", "target")
# With this many values that look rounded and none that is whole, chance is ruled out.
_ROUNDED_VALUES = 6


class _Rows:
    """A table whose columns of names are matched with the study's, one after another."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table

    def numbers(self, column: str) -> Integers:
        return self.table[column].to_numpy("int64", na_value=0)

    def refuse(self, wrong: Any, fault: str) -> None:
        """Name the first of the rows that `wrong` marks, if there is one."""
        if np.any(wrong):
            row = self.table.iloc[np.argmax(wrong)]
            names = ", ".join(f"{column} {row[column]}" for column in _NAMING if column in row)
            raise ValueError(f"row {row.name} ({names}) {fault}")

    def match(self, column: str, lists: Sequence[Sequence[str]], which: Any = 0) -> Integers:
        """The place of each row's name in `lists[which]`, with all the lists laid end to end."""
        cells = self.table[column].array
        spellings = cells.categories.tolist()
        pairs, distinct = pd.factorize(which * len(spellings) + cells.codes.astype("int64"))
        starts = np.cumsum([0, *map(len, lists)]).tolist()
        indexes = [_Index(names, start) for names, start in zip(lists, starts, strict=False)]
        asked = (divmod(pair, len(spellings)) for pair in distinct.tolist())
        places = np.array([indexes[i].find(spellings[j]) for i, j in asked], "int64")[pairs]
        self.refuse(
            places < 0,
            f"has a {column} that study.json does not list there. A spreadsheet may have "
            "turned the name into a date or a rounded number",
        )
        names = pd.array([name for each in lists for name in each], dtype="str")
        self.table[column] = pd.Series(names.take(places), self.table.index)
        return places

    def match_cells(self, study: Study) -> Integers:
        """Each row's place in `_cells(study)`."""
        members = study.experiments.values()
        experiment = self.match("experiment", [list(study.experiments)])
        solver = self.match("solver", [each.solvers for each in members], experiment)
        return self.match("suite", [each.suites for each in members for _ in each.solvers], solver)

    def order_by(self, *keys: Integers) -> Integers:
        """Sort the rows by keys that must tell them apart. Returns their former places."""
        order = np.lexsort(keys[::-1])
        self.table = self.table.take(order)
        self.refuse(_as_before(*(key[order] for key in keys)), "is there twice")
        return order


class _Index:
    """The places of names, as they are written or as a spreadsheet would save them."""

    def __init__(self, names: Sequence[str], start: int) -> None:
        self._places = {name: place for place, name in enumerate(names, start)}
        self._by_value: dict[float | str, int] = {}

    def find(self, cell: str) -> int:
        """Its place, or -1 unless just one name fits."""
        if cell in self._places:
            return self._places[cell]
        if not self._by_value:
            for name, place in self._places.items():
                value = _value(name)
                self._by_value[value] = -1 if value in self._by_value else place
        return self._by_value.get(_value(cell), -1)


def _value(cell: str) -> float | str:
    """What a spreadsheet takes a cell for: 1e-3, 1.00E-03, 0,001 and 0.10% are one number."""
    text = cell.strip().casefold()
    with suppress(ValueError):
        number = float(text.removesuffix("%").replace(",", "."))
        return float(f"{number / 100 if text.endswith('%') else number:.15g}")
    return text


def _as_before(*columns: Any) -> Any:
    """Which rows agree with the one before them in all the columns."""
    same = np.zeros(len(columns[0]), bool)
    same[1:] = np.all([column[1:] == column[:-1] for column in columns], axis=0)
    return same


def _cells(study: Study) -> list[tuple[str, str]]:
    """The solver and suite of each cell of each experiment."""
    members = study.experiments.values()
    return [(key, name) for each in members for key in each.solvers for name in each.suites]


def check_timings(table: pd.DataFrame, study: Study) -> pd.DataFrame:
    """No cell has two rows."""
    rows = _Rows(table)
    rows.order_by(rows.match_cells(study))
    return rows.table.reset_index(drop=True)


def check_runs(table: pd.DataFrame, study: Study, has_checksum: bool) -> pd.DataFrame:
    """Each cell has all its problems with the seeds from 0, and each run all its targets."""
    rows, cells = _Rows(table), _cells(study)
    places = {suite.name: place for place, suite in enumerate(study.suites)}
    cell = rows.match_cells(study)
    suite = np.array([places[name] for _, name in cells], "int64")[cell]
    problem = rows.match("problem", [each.problems for each in study.suites], suite)
    target = rows.match("target", [[t.key for t in each.targets] for each in study.suites], suite)
    status, seed = rows.match("status", [STATUSES]), rows.numbers("seed")
    order = rows.order_by(cell, problem, seed, target)
    cell, suite, problem, status, seed = (a[order] for a in (cell, suite, problem, status, seed))

    same_problem, same_run = _as_before(cell, problem), _as_before(cell, problem, seed)
    due = np.where(same_problem, np.roll(seed, 1) + ~same_run, 0)
    rows.refuse(seed != due, "has a seed out of turn: a run is missing, or this one is foreign")
    run = np.cumsum(~same_run) - 1
    n_targets = np.array([len(each.targets) for each in study.suites])
    rows.refuse(np.bincount(run)[run] != n_targets[suite], "is of a run that lacks a target")
    counts = np.bincount(cell[~same_problem], minlength=len(cells)).tolist()
    for (key, name), count in zip(cells, counts, strict=True):
        if count != len(study.suites[places[name]].problems):
            raise ValueError(f"it lacks runs of {key} on {name}")

    applies, budget = status != STATUSES.index("not-applicable"), rows.numbers("budget")
    allowed = np.array([trials for each in study.suites for trials in each.budgets])[problem]
    # A program may write smaller budgets without stating limits. The checksum vouches for those.
    limited = {solver.key for solver in study.solvers if solver.limits or has_checksum}
    may_differ = np.array([key in limited for key, _ in cells], bool)[cell] & (budget < allowed)
    rows.refuse(applies & (budget != allowed) & ~may_differ, "has not the budget of its suite")
    rows.refuse(same_problem & ~_as_before(budget), "has not the budget of its other rows")
    rows.refuse(same_run & ~_as_before(status), "has not the status of its run's other rows")
    _check_counts(rows, applies, same_run)
    return rows.table.reset_index(drop=True)


def _check_counts(rows: _Rows, applies: Mask, same_run: Mask) -> None:
    """A run's targets come loosest first, so each costs at least as much as the one before."""
    trials, reached = rows.numbers("trials"), rows.table["hit"].notna().to_numpy()
    rows.refuse(trials > rows.numbers("budget"), "has more trials than its budget")
    rows.refuse(~applies & (trials > 0), "has trials, though the solver was not run")
    rows.refuse(reached & (rows.numbers("hit") != trials.clip(1)), "has a hit unlike its trials")
    after_a_miss = ~np.roll(reached, 1) & (reached | ~_as_before(trials))
    rows.refuse(
        same_run & (after_a_miss | (trials < np.roll(trials, 1))),
        "contradicts the row of its run's looser target",
    )


def check_records(
    packed: pd.DataFrame, study: Study, runs: pd.DataFrame, has_checksum: bool
) -> pd.DataFrame:
    """Each row is of one of the runs, and fits its count of trials. Returns them unpacked."""
    rows = _Rows(packed)
    suite = rows.match("suite", [[each.name for each in study.suites]])
    solver = rows.match("solver", [[each.key for each in study.solvers]])
    problem = rows.match("problem", [each.problems for each in study.suites], suite)
    rows.order_by(suite, solver, problem, rows.numbers("seed"))
    tightest = runs.iloc[[each.stop - 1 for each in run_slices(runs, list(RUN_KEY))[1]]]
    run = rows.table[list(RUN_KEY)].merge(tightest.drop_duplicates(list(RUN_KEY)), "left")
    spent = rows.numbers("spent")
    fits = (run["trials"] <= spent) & (spent <= run["budget"])
    rows.refuse(~fits.to_numpy(), "fits no run in runs.csv")
    lists = (rows.table[name].tolist() for name in LIST_COLUMNS)
    lengths = np.array([[cell.count(" ") + 1 for cell in each] for each in lists], "int64")
    rows.refuse(np.ptp(lengths, axis=0), "has lists of unequal length")
    if not has_checksum:
        _check_digits(rows.table, study)
    records = unpack(rows.table)
    row, trial = np.repeat(np.arange(len(spent)), lengths[0]), records["trial"]
    impossible = (trial < np.where(_as_before(row), np.roll(trial, 1), 0)) | (trial > spent[row])
    rows.refuse(np.bincount(row, impossible, len(spent)), "lists trials that its run cannot have")
    return records


def _check_digits(packed: pd.DataFrame, study: Study) -> None:
    """A spreadsheet takes a list of one value for a number, and keeps at most 15 digits."""

    def digits(value: float) -> int:
        return len(Decimal(repr(value)).normalize().as_tuple().digits)

    precise = {
        problem
        for suite in study.suites
        for problem, best in zip(suite.problems, suite.best, strict=True)
        if best is not None and digits(best) > 15
    }
    cells = zip(packed["problem"].tolist(), packed["objective"].tolist(), strict=True)
    alone = {cell for problem, cell in cells if " " not in cell and problem in precise}
    counts = [digits(float(cell)) for cell in alone]
    if sum(count > 5 for count in counts) >= _ROUNDED_VALUES and max(counts) <= 15:
        raise ValueError("its values have lost digits, as when a spreadsheet saves them")
