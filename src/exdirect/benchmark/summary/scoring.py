"""Targets as a question to ask of finished runs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import match_name
from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.suites.targets import Target, level_of, target_key
from exdirect.benchmark.summary import tables
from exdirect.benchmark.summary.records import LADDERS, Records, ladder
from exdirect.benchmark.summary.storage import Summary
from exdirect.benchmark.summary.study import SolverInfo, Study


class StoredRun(NamedTuple):
    """One finished run.

    Attributes:
        spent: All its trials.
        hits: By target key, those that are known without a look at the records.
        stopped: It was stopped at the last of those targets, with trials left.
    """

    problem: str
    seed: int
    status: str
    message: str
    budget: int
    spent: int
    records: Records
    hits: Mapping[str, int | None]
    stopped: bool = False


StoredRuns = dict[tuple[str, str], list[StoredRun]]
"""By solver key and suite name."""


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
    study, known = summary.study, [suite.name for suite in summary.study.suites]
    named = known if suites is None else [suites] if isinstance(suites, str) else suites
    chosen = {match_name(name, known, "suite", "retarget") for name in named}
    changed = [_with_targets(s, asked) if s.name in chosen else s for s in study.suites]
    study = replace(study, suites=tuple(changed))
    return replace(summary, study=study, runs=runs_table(study, stored_runs(summary)))


def _with_targets(suite: Suite, tolerances: list[float]) -> Suite:
    by_key = {target_key(suite.kind, t): float(t) for t in sorted(tolerances, reverse=True)}
    targets = tuple(Target(key, suite.kind, tolerance) for key, tolerance in by_key.items())
    return replace(suite, targets=targets, headline=target_key(suite.kind, tolerances[0]))


def stored_runs(summary: Summary) -> StoredRuns:
    """A summary's runs, each once, however many experiments share it."""
    key = list(tables.RUN_KEY)
    heads, slices = tables.run_slices(summary.records, key)
    columns = [summary.records[name].tolist() for name in ("trial", "objective", "thinned")]
    histories = {
        run: (spent, Records(*(column[rows] for column in columns)))
        for run, spent, rows in zip(_rows(heads, key), heads["spent"].tolist(), slices, strict=True)
    }
    unstopped = {
        (suite.name, problem)
        for suite in summary.study.suites
        for problem, source in zip(suite.problems, suite.sources, strict=True)
        if source == "best-found" or suite.noisy
    }
    runs = summary.runs.drop_duplicates([*key, "target"])
    heads, slices = tables.run_slices(runs, key)
    targets, trials = runs["target"].tolist(), runs["trials"].tolist()
    hits = [hit or None for hit in runs["hit"].fillna(0).tolist()]
    results: StoredRuns = defaultdict(list)
    for head, rows in zip(_rows(heads, [*key, "status", "message", "budget"]), slices, strict=True):
        solver, suite, problem, seed, status, message, budget = head
        spent, records = histories.get(head[:4], (max(trials[rows]), Records()))
        stopped = all(hits[rows]) and status == "ok" and spent < budget
        stopped &= (suite, problem) not in unstopped
        known = dict(zip(targets[rows], hits[rows], strict=True))
        results[solver, suite].append(
            StoredRun(problem, seed, status, message, budget, spent, records, known, stopped)
        )
    return results


def _rows(table: pd.DataFrame, columns: list[str]) -> Iterator[tuple[Any, ...]]:
    return zip(*(table[name].tolist() for name in columns), strict=True)


def runs_table(study: Study, results: StoredRuns) -> pd.DataFrame:
    """A row per run and target, in the order of the study's experiments."""
    scorers = {suite.name: _Scorer(suite, study.record_levels or 1) for suite in study.suites}
    rows = [
        (experiment, solver.key, name, *row)
        for experiment, members in study.experiments.items()
        for solver in study.solvers_of(experiment)
        for name in members.suites
        for result in results[solver.key, name]
        for row in scorers[name].rows(solver, result)
    ]
    return tables.table_of(rows, tables.RUN_COLUMNS)


class _Scorer:
    """Gives the hits of a suite's runs, or says why one cannot be known."""

    def __init__(self, suite: Suite, record_levels: int) -> None:
        self._suite = suite
        self._record_levels = record_levels
        self._origins = dict(
            zip(suite.problems, zip(suite.optima, suite.scales, strict=True), strict=True)
        )

    def rows(self, solver: SolverInfo, result: StoredRun) -> Iterator[tuple[Any, ...]]:
        for target in self._suite.targets:
            known = target.key in result.hits
            hit = result.hits[target.key] if known else self._hit(solver, result, target)
            yield *result[:5], hit or result.spent, target.key, hit

    def _hit(self, solver: SolverInfo, result: StoredRun, target: Target) -> int | None:
        if result.status in ("timeout", "not-applicable"):
            return None
        optimum, scale = self._origins[result.problem]
        level = level_of(optimum, target.on(result.problem), scale)
        records = result.records
        index = records.first_within(level)
        reached = index < len(records.trials)
        if target.kind == "distance":
            reason = "its targets are distances from the minimiser, and records hold only values"
        elif not solver.has_records:
            reason = f"the runs of {solver.key} were stored in format 1, which has no records"
        elif result.stopped and not reached:
            reason = (
                f"{solver.key} was stopped on {result.problem} at its last target, "
                f"{[*result.hits][-1]}, after {result.spent} of its {result.budget} trials, "
                "and had not gone so far"
            )
        elif reached and records.thinned[index] and self._lost(result, index, level):
            reason = (
                f"the records of {solver.key} on {result.problem} are thinned, and exact only "
                f"for tolerances of {LADDERS[self._record_levels][1]}"
            )
        else:
            return records.trials[index] if reached else None
        raise StudyError(
            f"The stored runs on {self._suite.name} cannot be scored at {target.key}: {reason}. "
            "Choose another tolerance, or add this one to the suite's and run the study."
        )

    def _lost(self, result: StoredRun, index: int, level: float) -> bool:
        optimum, scale = self._origins[result.problem]
        assert optimum is not None
        levels = optimum + ladder(self._record_levels) * scale
        return result.records.may_have_dropped(index, level, levels)


def records_table(study: Study, results: StoredRuns, record_levels: int) -> pd.DataFrame:
    """The records of every run, thinned."""
    heads, kept = [], []
    for suite in study.suites:
        levels = _thinning_levels(suite, record_levels)
        for solver in study.solvers:
            for result in results.get((solver.key, suite.name), ()):
                if result.records.trials:
                    heads.append((solver.key, suite.name, *result[:2], result.spent))
                    own = levels.get(result.problem)
                    kept.append(result.records if own is None else result.records.thin(own))
    table = tables.table_of(heads, tables.RUN_KEY | {"spent": "int64"})
    rows = np.repeat(np.arange(len(kept)), [len(records.trials) for records in kept])
    table = table.take(rows).reset_index(drop=True)
    for position, name in enumerate(("trial", "objective", "thinned")):
        values = chain.from_iterable(records[position] for records in kept)
        table[name] = np.fromiter(values, tables.RECORD_COLUMNS[name])
    return table


def _thinning_levels(suite: Suite, record_levels: int) -> dict[str, Any]:
    levels = {}
    columns = suite.problems, suite.optima, suite.scales, suite.sources
    for problem, optimum, scale, source in zip(*columns, strict=True):
        if source != "best-found" and optimum is not None:
            own = [target.on(problem) for target in suite.targets]
            levels[problem] = optimum + np.union1d(ladder(record_levels), own) * scale
    return levels
