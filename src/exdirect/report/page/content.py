"""The data that the page's scripts read: every run, since the reader chooses what is compared."""

import base64
import gzip
import json
from collections import defaultdict
from typing import Any

import pandas as pd

from exdirect.benchmark import statistics as stats
from exdirect.benchmark.names import COMPARE
from exdirect.benchmark.reproduction import Reproduction
from exdirect.benchmark.statistics import ALL_TARGETS, Outcomes
from exdirect.benchmark.statistics.convergence_curves import POINTS_A_DECADE
from exdirect.benchmark.suites.tuning import GRADES
from exdirect.benchmark.summary import SolverInfo, Suite, try_command
from exdirect.benchmark.summary.cautions import cautions
from exdirect.benchmark.summary.tables import run_slices
from exdirect.report.grouping import alone
from exdirect.report.page.pictures import pictures
from exdirect.report.view import View
from exdirect.support.names import counted

Json = dict[str, Any]

# With more suites than this, and none ordered in `figures`, the page opens on the first family.
MOST_SUITES_AT_FIRST = 6

_GAP_NAMES = {"relative": "relative gap", "reduction": "gap over the starting gap"}
_TARGET_NOTES = {
    "absolute": "A target is reached by a feasible value within the tolerance of the optimum.",
    "relative": "A target is reached by a feasible value within that percentage of the optimum.",
    "reduction": "A target is reached when no more than that share of the starting gap is left.",
    "mixed": "Each problem has the target of its own suite.",
    "distance": "A target is reached by a feasible trial near the global minimiser.",
}


def content(results: View, reproduction: Reproduction | None) -> Json:
    first = _first_suites(results)
    others = [s for s in results.study.suites_of("main") if s not in results.suites]
    suites = [*results.suites, *others]
    homes = {problem: suite.name for suite in reversed(suites) for problem in suite.problems}
    failures = results.runs[results.runs["status"] != "ok"]
    return {
        "provenance": " ".join([_provenance(results), *cautions(results.summary)]),
        "multiples": stats.MULTIPLES,
        "confidence": stats.CONFIDENCE,
        "fewestFunctions": stats.FEWEST_FUNCTIONS,
        "pointsADecade": POINTS_A_DECADE,
        "solvers": [_solver(results, solver) for solver in results.solvers],
        "suites": [
            _suite(results, suite, failures[failures["suite"] == suite.name])
            | {"shown": suite.name in first, "profiled": _profiled(results, suite)}
            for suite in suites
        ],
        "placed": {
            problem: {"suite": homes[problem], "pictures": _packed(own)}
            for problem, own in pictures(results, reproduction).items()
            if problem in homes
        },
    }


def _first_suites(results: View) -> list[str]:
    suites = results.suites
    if len(suites) > MOST_SUITES_AT_FIRST and not results.settings.suites:
        suites = [suite for suite in suites if suite.family == suites[0].family]
    return [suite.name for suite in suites]


def _profiled(results: View, suite: Suite) -> str:
    """The targets behind the PDF's data profiles and shares."""
    return ALL_TARGETS if results.profiled(alone(suite)) == ALL_TARGETS else suite.headline


def _provenance(results: View) -> str:
    def at(commit: str | None) -> str:
        return f" at commit {commit}" if commit else ""

    study = results.outcomes.study
    problems = {problem for suite in study.suites_of("main") for problem in suite.problems}
    text = (
        f"The preset {study.preset}{at(study.commit)}: {counted(len(results.solvers), 'solver')} "
        f"on {counted(len(problems), 'problem')}."
    )
    stored = dict.fromkeys((s.stored, s.commit) for s in results.solvers if s.stored)
    origins = " and ".join(f"{name}{at(commit)}" for name, commit in stored)
    return f"{text} The runs of solvers marked “stored” are from {origins}." if stored else text


def _solver(results: View, solver: SolverInfo) -> Json:
    line = results.styles[solver.key]
    return {
        "key": solver.key,
        "label": solver.label,
        "setup": " ".join([solver.setup, solver.limits]).strip(),
        "stored": solver.stored is not None,
        "hasRecords": solver.has_records,
        "plansByBudget": solver.plans_by_budget,
        "colour": line.colour,
        "dashes": line.dashes,
        "highlighted": line.highlighted,
        "variantOf": results.outcomes.variants.get(solver.key),
        "subject": solver == results.subject,
        "shown": solver in results.shown,
    }


def _suite(results: View, suite: Suite, failures: pd.DataFrame) -> Json:
    """Every list by solver is in the order of `results.solvers`."""
    outcomes, keys = results.outcomes, [solver.key for solver in results.solvers]
    records = {key: outcomes.records(key, suite.name) for key in keys}
    skipped = failures[failures["status"] == "not-applicable"].groupby("solver")["message"].first()
    # This is needed only once the reader opens the suite.
    detail = {
        "gapName": _GAP_NAMES.get(suite.kind, "gap to the optimum"),
        "byValue": suite.by_value,
        "floor": stats.gap_floor(suite),
        "optima": suite.optima,
        "scales": suite.scales,
        "notes": list(map(_problem_note, suite.dimensions, suite.optima, suite.sources)),
        "tolerances": [
            [target.tolerance for target in suite.targets_on(problem) if target.by_value]
            for problem in suite.problems
        ],
        "records": [_records(records[key], suite) for key in keys],
        "failures": [_failures(outcomes, failures[failures["solver"] == key]) for key in keys],
    }
    return {
        "name": suite.name,
        "title": suite.title,
        "family": suite.family,
        "notes": _notes(suite),
        "problems": suite.problems,
        "dimensions": suite.dimensions,
        "functions": suite.functions,
        "budget": suite.budget_rule or suite.budget,
        "budgets": suite.budgets,
        "noisy": suite.noisy,
        "targets": [target.key for target in suite.targets],
        "headline": suite.headline,
        "runs": [_runs(outcomes, key, suite, records[key]) for key in keys],
        "skipped": [skipped.get(key) for key in keys],
        "detail": _packed(detail),
    }


def _notes(suite: Suite) -> list[str]:
    budget = suite.budget_rule or f"{suite.budget:,}"
    notes = [f"{counted(len(suite.problems), 'problem')}, with a budget of {budget} trials."]
    notes.append(_TARGET_NOTES[suite.kind])
    if suite.best_found:
        notes.append("Where no optimum is known, the best value that any run found stands in.")
    if suite.infeasible:
        notes.append(f"No run was feasible on {', '.join(suite.infeasible)}.")
    if suite.beaten:
        notes.append(f"A run went below the best-known value of {', '.join(suite.beaten)}.")
    if suite.noisy:
        notes.append("It has noise, so a run is judged by the true value at its recommendation.")
    if suite.protocol.start:
        notes.append("Solvers get COCO's feasible start.")
    if suite.protocol.score:
        notes.append("Any trial counts, by COCO's score: its gap plus the sum of its violations.")
    if tolerance := suite.protocol.feasibility_tolerance:
        notes.append(f"A trial is feasible if no constraint is above {tolerance:g}.")
    if suite.tuning is not None:
        notes.append(f"Tuning: {GRADES[suite.tuning]}. {suite.tuning_note}".strip())
    return notes


def _problem_note(dimension: int | None, optimum: float | None, source: str) -> str:
    size = f"{counted(dimension, 'variable')}. " if dimension else ""
    if optimum is None:
        return f"{size}No optimum is known and no run was feasible, so there are no targets."
    return f"{size}The {source} optimum is {optimum}."


def _runs(
    outcomes: Outcomes, key: str, suite: Suite, records: pd.DataFrame
) -> list[list[list[int]]] | None:
    """For each problem, each run's seed, budget, trials and hits, with 0 for a miss."""
    sample = outcomes.sample(key, [suite.name], ALL_TARGETS)
    if not len(sample):
        return None
    # A noisy run goes on after its last hit, which only its records tell.
    spent = records.groupby(["problem", "seed"])["spent"].first().to_dict()
    runs: dict[str, dict[int, list[int]]] = {problem: {} for problem in suite.problems}
    columns = sample.seed, sample.budget, sample.trials, sample.trials * sample.success
    numbers = (column.astype(int).tolist() for column in columns)
    for problem, seed, budget, trials, hit in zip(sample.problem.tolist(), *numbers, strict=True):
        run = runs[problem].setdefault(seed, [seed, budget, spent.get((problem, seed), 0)])
        run[2] = max(run[2], trials)
        run.append(hit)
    return [list(own.values()) for own in runs.values()]


def _records(records: pd.DataFrame, suite: Suite) -> list[dict[int, Any]]:
    """For each problem and seed, the records' trials and their values."""
    heads, slices = run_slices(records, ["problem", "seed"])
    columns = records["trial"].tolist(), records["objective"].tolist()
    runs: dict[str, dict[int, Any]] = {problem: {} for problem in suite.problems}
    for problem, seed, rows in zip(heads["problem"], heads["seed"], slices, strict=True):
        runs[problem][seed] = [column[rows] for column in columns]
    return list(runs.values())


def _failures(outcomes: Outcomes, failed: pd.DataFrame) -> dict[int, dict[int, Json]]:
    """By problem's place and seed, the runs that did not end well or were not made."""
    runs: dict[int, dict[int, Json]] = defaultdict(dict)
    for run in failed.to_dict("records"):
        place = outcomes.suites[run["suite"]].places[run["problem"]]
        runs[place][run["seed"]] = {
            "status": run["status"],
            "text": f"{run['status']}: {run['message']}",
            "command": _command(outcomes, run),
        }
    return runs


def _command(outcomes: Outcomes, run: dict[Any, Any]) -> str | None:
    """The command that repeats a failed run of this study."""
    if run["status"] == "not-applicable" or outcomes.study.solver(run["solver"]).stored:
        return None
    if outcomes.study.preset == COMPARE:
        return None
    names = ("solver", "suite", "problem", "seed", "budget")
    return try_command(outcomes.study, *(run[name] for name in names))


def _packed(value: object) -> str:
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()
