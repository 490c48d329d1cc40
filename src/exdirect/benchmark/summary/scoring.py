"""Targets as a question to ask of finished runs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.suites.targets import Kind, Target
from exdirect.benchmark.summary import tables
from exdirect.benchmark.summary.folder import Summary
from exdirect.benchmark.summary.metadata import SolverInfo, Study
from exdirect.benchmark.summary.records import LADDERS, Record, ladder, may_have_dropped, thin
from exdirect.support.arrays import Floats


class StoredRun(NamedTuple):
    """One finished run.

    Attributes:
        spent: All its trials.
        hits: By tolerance, those that are known without a look at the records.
        stopped: It was stopped at the last of those targets, with trials left.
    """

    seed: int
    status: str
    message: str
    budget: int
    spent: int
    records: list[Record]
    hits: Mapping[float, int | None]
    stopped: bool = False


StoredRuns = dict[tuple[str, str, str], list[StoredRun]]
"""By solver key, suite and problem."""


def retarget(
    summary: Summary, tolerances: float | Sequence[float], suites: Iterable[str] | None = None
) -> Summary:
    """The summary with other targets, and the hit counts that runs toward those would have had.

    Args:
        summary: As `read_summary` gives it.
        tolerances: Each in the suite's own kind. The first becomes the headline.
        suites: The names of those to change; all by default.

    Raises:
        StudyError: If some count cannot be known exactly. The message says why.
    """
    asked: list[Any] = (
        [tolerances] if isinstance(tolerances, Real | str) else [*np.ravel(tolerances)]
    )
    if not asked or not all(isinstance(t, Real) and 0 < float(t) < math.inf for t in asked):
        raise StudyError(f"A tolerance must be a positive number, not {tolerances!r}.")
    study, chosen = summary.study, [suite.name for suite in summary.study.suites_named(suites)]
    changed = [_with_targets(s, asked) if s.name in chosen else s for s in study.suites]
    study = replace(study, suites=tuple(changed))
    return replace(summary, study=study, runs=runs_table(study, stored_runs(summary)))


def _with_targets(suite: Suite, tolerances: list[float]) -> Suite:
    if suite.kind is Kind.MIXED:
        raise StudyError(f"The targets of {suite.name} differ in kind, so no tolerance fits all.")
    targets = [Target.of(suite.kind, float(each)) for each in sorted(set(tolerances), reverse=True)]
    return replace(suite, targets=tuple(targets), headline=Target.of(suite.kind, tolerances[0]).key)


def stored_runs(summary: Summary) -> StoredRuns:
    """A summary's runs, each once, however many experiments share it."""
    key = list(tables.RUN_KEY)
    heads, slices = tables.run_slices(summary.records, key)
    records = list(map(Record._make, _rows(summary.records, list(tables.LIST_COLUMNS))))
    histories = {
        run: (spent, records[rows])
        for run, spent, rows in zip(_rows(heads, key), heads["spent"].tolist(), slices, strict=True)
    }
    runs = summary.runs.drop_duplicates([*key, "target"])
    heads, slices = tables.run_slices(runs, key)
    trials, hits = runs["trials"].tolist(), [hit or None for hit in runs["hit"].fillna(0).tolist()]
    suites = {suite.name: suite for suite in summary.study.suites}
    results: StoredRuns = defaultdict(list)
    for head, rows in zip(_rows(heads, [*key, "status", "message", "budget"]), slices, strict=True):
        solver, name, problem, seed, status, message, budget = head
        suite, (spent, history) = suites[name], histories.get(head[:4], (max(trials[rows]), []))
        stops = not suite.noisy and suite.sources[suite.places[problem]] != "best-found"
        stopped = stops and all(hits[rows]) and status == "ok" and spent < budget
        known = {each.on(problem): hit for each, hit in zip(suite.targets, hits[rows], strict=True)}
        results[solver, name, problem].append(
            StoredRun(seed, status, message, budget, spent, history, known, stopped)
        )
    return results


def _rows(table: pd.DataFrame, columns: list[str]) -> Iterator[tuple[Any, ...]]:
    return zip(*(table[name].tolist() for name in columns), strict=True)


def runs_table(study: Study, results: StoredRuns) -> pd.DataFrame:
    """A row per run and target, in the order of the study's experiments."""
    rows = []
    for experiment in study.experiments:
        for solver, suite in product(study.solvers_of(experiment), study.suites_of(experiment)):
            for problem in suite.problems:
                head = experiment, solver.key, suite.name, problem
                for run, target in product(results[head[1:]], suite.targets):
                    hit = _hit(study, solver, suite, problem, run, target)
                    rows.append((*head, *run[:4], hit or run.spent, target.key, hit))
    return tables.table_of(rows, tables.RUN_COLUMNS)


def _hit(
    study: Study, solver: SolverInfo, suite: Suite, problem: str, run: StoredRun, target: Target
) -> int | None:
    """The trial at which the run reached the target, or an error if that cannot be known."""
    if target.on(problem) in run.hits or run.status in ("timeout", "not-applicable"):
        return run.hits.get(target.on(problem))
    target, place = target.for_problem(problem), suite.places[problem]
    origin, levels = (suite.optima[place], suite.scales[place]), study.record_levels or 1
    hit = target.hit(run.records, *origin)
    is_cut = solver.key in suite.cut
    if not target.by_value:
        reason = "its targets are distances from the minimiser, and records hold only values"
    elif not solver.has_records:
        reason = f"the runs of {solver.key} were stored in format 1, which has no records"
    elif run.stopped and not hit:
        reason = (
            f"{solver.key} was stopped on {problem} at its last target, "
            f"{Target.of(target.kind, min(run.hits)).key}, after {run.spent} of its {run.budget} "
            "trials, and had not gone so far"
        )
    elif (
        (is_cut or any(record.thinned for record in run.records))
        and (grid := _levels(suite, place, ladder(levels))) is not None
        and may_have_dropped(run.records, target.level(*origin), grid, cut=is_cut)
    ):
        reason = (
            f"the records of {solver.key} on {problem} are thinned, and exact only for "
            f"tolerances of {LADDERS[levels][1]}"
        )
    else:
        return hit
    raise StudyError(
        f"The stored runs on {suite.name} cannot be scored at {target.key}: {reason}. "
        "Choose another tolerance, or add this one to the suite's and run the study."
    )


def records_table(study: Study, results: StoredRuns, record_levels: int) -> pd.DataFrame:
    """The records of every run, thinned."""
    rows: list[tuple[Any, ...]] = []
    for suite in study.suites:
        grids = [
            _levels(
                suite, place, np.union1d(ladder(record_levels), [t.on(name) for t in suite.targets])
            )
            for name, place in suite.places.items()
        ]
        for solver, (problem, place) in product(study.solvers, suite.places.items()):
            head, grid = (solver.key, suite.name, problem), grids[place]
            for run in results.get(head, ()):
                kept = run.records if grid is None else thin(run.records, grid)
                rows += [(*head, run.seed, run.spent, *record) for record in kept]
    return tables.table_of(rows, tables.RECORD_COLUMNS)


def _levels(suite: Suite, place: int, tolerances: Floats) -> Floats | None:
    """The values by which a problem's records are thinned; None if it keeps them all."""
    optimum = suite.optima[place]
    if optimum is None or suite.sources[place] == "best-found":
        return None
    return optimum + tolerances * suite.scales[place]
