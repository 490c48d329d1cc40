"""The data that the page's scripts read.

Each suite's scores, ERTs, shares, intervals and convergence curves are computed here, by the
statistics that the PDF uses. The scripts only pool suites and count hits into curves.
"""

import base64
import gzip
import json
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from exdirect.benchmark import statistics as stats
from exdirect.benchmark.names import COMPARE
from exdirect.benchmark.statistics import ALL_TARGETS, Outcomes, Sample
from exdirect.benchmark.suites.tuning import GRADES
from exdirect.benchmark.summary import SolverInfo, SuiteInfo, try_command
from exdirect.report.grouping import alone
from exdirect.report.view import View
from exdirect.support.names import counted

Json = dict[str, Any]

# A single run's gaps are stored as whole numbers of these steps a decade, which is to about 1%.
GAP_STEPS = 200
# A single run is drawn down to this share of the tightest tolerance, and up to the largest gap.
BELOW_FLOOR = 0.01
LARGEST_GAP = 1e100
# With more suites than this, and none ordered in `figures`, the page opens on the first family.
MOST_SUITES_AT_FIRST = 6

_GAP_NAMES = {"relative": "relative gap", "reduction": "gap over the starting gap"}
_TARGET_NOTES = {
    "absolute": "A target is reached by a feasible value within the tolerance of the optimum.",
    "relative": "A target is reached by a feasible value within that percentage of the optimum.",
    "reduction": "A target is reached when no more than that share of the starting gap is left.",
    "distance": "A target is reached by a feasible trial near the global minimiser.",
}


def content(results: View) -> Json:
    outcomes, first = results.outcomes, _first_suites(results)
    others = [s for s in outcomes.study.suites_of("main") if s not in results.suites]
    keys = [solver.key for solver in results.solvers]
    failures = _failures(results)
    return {
        "provenance": _provenance(results),
        "multiples": stats.MULTIPLES,
        "confidence": f"{stats.CONFIDENCE:.0%}",
        "gapSteps": GAP_STEPS,
        "solvers": [_solver(results, solver) for solver in results.solvers],
        "suites": [
            _suite(outcomes, suite, keys, failures)
            | {"shown": suite.name in first, "profiled": _profiled(results, suite)}
            for suite in [*results.suites, *others]
        ],
    }


def _first_suites(results: View) -> list[str]:
    suites = results.suites
    if len(suites) > MOST_SUITES_AT_FIRST and not results.settings.suites:
        suites = [suite for suite in suites if suite.family == suites[0].family]
    return [suite.name for suite in suites]


def _profiled(results: View, suite: SuiteInfo) -> str:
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
        "colour": line.colour,
        "dashes": line.dashes,
        "highlighted": line.highlighted,
        "variantOf": results.outcomes.variants.get(solver.key),
        "subject": solver == results.subject,
        "shown": solver in results.shown,
    }


def _suite(outcomes: Outcomes, suite: SuiteInfo, keys: list[str], failures: pd.DataFrame) -> Json:
    """A suite. Every list by solver is in the order of `keys`, with None where it has nothing."""
    targets = [target.key for target in suite.targets]
    failed = failures[failures["suite"] == suite.name]
    return {
        "name": suite.name,
        "title": suite.title,
        "family": suite.family,
        "notes": _notes(suite),
        "problems": suite.problems,
        "dimensions": suite.dimensions,
        "targets": targets,
        "headline": suite.headline,
        "runs": [_runs(outcomes, key, suite) for key in keys],
        "standings": {
            target: _standings(outcomes, suite, target, keys) for target in [*targets, ALL_TARGETS]
        },
        "detail": _packed(_detail(outcomes, suite, keys, failed)),
    }


def _notes(suite: SuiteInfo) -> list[str]:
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
    if suite.tuning is not None:
        notes.append(f"Tuning: {GRADES[suite.tuning]}. {suite.tuning_note}".strip())
    return notes


def _places(suite: SuiteInfo, problems: Iterable[str]) -> np.ndarray:
    return pd.Index(suite.problems).get_indexer(pd.Index(problems))


def _runs(outcomes: Outcomes, key: str, suite: SuiteInfo) -> Json | None:
    """Columns with an entry a run. `hits` has one for each target, with 0 for a miss."""
    samples = [outcomes.sample(key, [suite.name], target.key) for target in suite.targets]
    first = samples[0]
    if not len(first):
        return None
    return {
        "complete": outcomes.covers(key, suite.name),
        "problem": _whole(_places(suite, first.problem)),
        "seed": _whole(first.seed),
        "budget": _whole(first.budget),
        "spent": _whole(np.max([sample.trials for sample in samples], axis=0)),
        "hits": [_whole(np.where(sample.success, sample.hit, 0)) for sample in samples],
    }


def _standings(
    outcomes: Outcomes, suite: SuiteInfo, target: str, keys: list[str]
) -> list[Json | None]:
    """Each solver's figures at a target, with its `margins` over the solvers before it.

    Its `duel` is the first solver's against it.
    """
    field = outcomes.field([suite.name], target, keys, partial=True)
    limited = {standing.solver: standing.limited for standing in stats.ranking(field)}
    others = stats.Field({k: each for k, each in field.items() if k != keys[0]}, field.variants)
    duels = stats.head_to_head(field[keys[0]], others) if keys[0] in field else {}
    rows: dict[str, Json] = {}
    for place, key in enumerate(keys):
        if (sample := field.get(key)) is None:
            continue
        margins = (_margin(sample, field[k]) if k in field else None for k in keys[:place])
        rows[key] = {
            "margins": [margin and _real(margin) for margin in margins],
            "pairs": round(sample.weight.sum()),
            "limited": limited[key],
            "had": stats.shortfall(key, field) if limited[key] else "",
            "score": _real(stats.score(sample)),
            "reached": sample.share,
        }
        if duel := duels.get(key):
            counts = [duel.wins, duel.ties, duel.losses]
            rows[key]["duel"] = [*counts, _real(duel.p_adjusted), duel.verdict]
        if outcomes.covers(key, suite.name):
            rows[key]["shares"] = [share and _estimate(*share) for share in stats.shares(sample)]
        if target != ALL_TARGETS and not rows[key]["limited"]:
            rows[key] |= _ert(sample)
    return [rows.get(key) for key in keys]


def _margin(first: Sample, second: Sample) -> float | None:
    ours, theirs = stats.paired(first, second)
    return (stats.score(ours) - stats.score(theirs)) * ours.weight.sum() if len(ours) else None


def _ert(sample: Sample) -> Json:
    value, exact = stats.ert(sample)
    return {"ert": _estimate(value, stats.ert_interval(sample)), "bound": not exact}


def _estimate(value: float, interval: stats.Interval | None) -> list[float | None]:
    return _reals([value, *(interval or ())])


def _detail(outcomes: Outcomes, suite: SuiteInfo, keys: list[str], failed: pd.DataFrame) -> Json:
    """What is needed only once the reader opens the suite."""
    curves = (stats.convergence(outcomes, key, suite.name) for key in keys)
    levels = [] if suite.kind == "distance" else suite.targets
    study = outcomes.study
    return {
        "gapName": _GAP_NAMES.get(suite.kind, "gap to the optimum"),
        "floor": stats.gap_floor(suite),
        "optima": suite.optima,
        "sources": suite.sources,
        "tolerances": [[target.on(problem) for target in levels] for problem in suite.problems],
        "convergence": [
            curve
            and {name: _reals(getattr(curve, name)) for name in ("x", "median", "low", "high")}
            for curve in curves
        ],
        "hasRecords": [study.solver(key).has_records for key in keys],
        "records": [_records(outcomes.records(key, suite.name), suite) for key in keys],
        "failures": [
            {
                "solver": run["solver"],
                "problem": run["problem"],
                "seed": run["seed"],
                "text": f"{run['status']}: {run['message']}",
                "command": _command(outcomes, run),
            }
            for run in failed.to_dict("records")
        ],
    }


def _failures(results: View) -> pd.DataFrame:
    """A row for each run that did not end well or was not made."""
    runs = results.outcomes.summary.runs
    keys = [solver.key for solver in results.solvers]
    failed = runs[(runs["status"] != "ok") & runs["solver"].isin(keys)]
    return failed.drop_duplicates(["solver", "suite", "problem", "seed"])


def _command(outcomes: Outcomes, run: dict[Any, Any]) -> str | None:
    """The command that repeats a failed run of this study."""
    if run["status"] == "not-applicable" or outcomes.study.solver(run["solver"]).stored:
        return None
    if outcomes.study.preset == COMPARE:
        return None
    names = ("solver", "suite", "problem", "seed", "budget")
    return try_command(outcomes.study, *(run[name] for name in names))


def _records(records: pd.DataFrame, suite: SuiteInfo) -> Json:
    """Columns with an entry a run, and `trial` and `gap` with `count` entries for each in turn.

    Those two hold the differences of neighbouring entries, which compress far better.
    """
    problem, seed = _places(suite, records["problem"]), records["seed"].to_numpy()
    order = np.lexsort((records["trial"], seed, problem))
    problem, seed = problem[order], seed[order]
    last = np.flatnonzero(np.diff(problem, append=-1) | np.diff(seed, append=-1))
    least = BELOW_FLOOR * stats.gap_floor(suite)
    gaps = np.clip(stats.gaps(records, suite)[order], least, LARGEST_GAP)
    return {
        "problem": _whole(problem[last]),
        "seed": _whole(seed[last]),
        "count": _whole(np.diff(last, prepend=-1)),
        "best": records["objective"].to_numpy()[order][last].tolist(),
        "trial": _whole(np.diff(records["trial"].to_numpy()[order], prepend=0)),
        "gap": _whole(np.diff(np.round(GAP_STEPS * np.log10(gaps)), prepend=0)),
    }


def _packed(value: Json) -> str:
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def _whole(values: np.ndarray) -> list[int]:
    return values.astype(int).tolist()


def _real(value: float) -> float | None:
    """A number to seven digits. JSON has no infinity, so None stands for it."""
    return float(f"{value:.7g}") if math.isfinite(value) else None


def _reals(values: Iterable[float]) -> list[float | None]:
    return [_real(value) for value in values]
