"""Gathering a study's run files, and the runs of its stored field, into its summary."""

from __future__ import annotations

import subprocess
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from statistics import median_low
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.names import NOT_RUN, described
from exdirect.benchmark.suites.base_functions import function_of, group_of
from exdirect.benchmark.suites.budgets import MOST_TRIALS, Budget
from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.suites.targets import Kind
from exdirect.benchmark.summary.cutting import cut_suites
from exdirect.benchmark.summary.folder import Summary
from exdirect.benchmark.summary.metadata import Experiment, SolverInfo, Study
from exdirect.benchmark.summary.records import Record
from exdirect.benchmark.summary.scoring import (
    StoredRun,
    StoredRuns,
    records_table,
    runs_table,
    stored_runs,
)
from exdirect.benchmark.summary.tables import TIMING_COLUMNS, table_of

if TYPE_CHECKING:
    from exdirect.benchmark.config.entries import Entry
    from exdirect.benchmark.config.preset import Preset
    from exdirect.benchmark.plan.planner import Instances, Plan
    from exdirect.benchmark.store.outcomes import Outcome, RunFile

Timing = tuple[Any, ...]
"""Trials, their seconds, and the seconds of the evaluations."""


def summarise(plan: Plan, instances: Instances, made: Mapping[str, RunFile]) -> Summary:
    """Every run of the plan, in the preset's order. `made` has each entry's runs by its key."""
    preset, stored, commit = plan.preset, plan.preset.stored_field, _commit(plan)
    results: StoredRuns = defaultdict(list)
    timings: dict[tuple[str, str], list[Timing]] = defaultdict(list)
    solvers, versions, points = {}, {}, {}
    if stored is not None:
        versions = dict(stored.study.versions)
        points = {(n, each.get("best")): each.get("best_x") for n, each in stored.problems.items()}
        solvers = {key: replace(each, stored=stored.name) for key, each in preset.stored.items()}
        _add_stored(preset, stored.summary, instances, results, timings)
    for key, entry in preset.entries.items():
        solvers[key] = _solver_info(entry, commit, made[key].versions)
        versions |= made[key].versions
        for run in made[key].runs:
            results[key, run.suite, run.problem].append(_stored_run(run))
            timings[key, run.suite].append((run.trials, run.seconds, run.evaluation_seconds))
            if run.best_x is not None and run.status != "timeout":
                points.setdefault((run.problem, run.records[-1][1]), run.best_x)
    problems = _findings(preset, instances, results, points)
    levels = preset.record_levels
    study = Study(
        preset=preset.name,
        versions=versions,
        commit=commit,
        solvers=tuple(
            replace(solvers[k], key=k, label=text) for k, text in preset.labels().items()
        ),
        suites=tuple(_measured(suite, problems[suite.name]) for suite in preset.suites.values()),
        experiments={
            name: Experiment(tuple(keys), tuple(suites))
            for name, (keys, suites) in preset.experiments.items()
        },
        seed=preset.seed,
        time_limit=preset.time_limit,
        against=stored.name if stored and preset.against else None,
        record_levels=min(levels, (stored and stored.study.record_levels) or levels),
        cautions=tuple(preset.cautions),
    )
    times = [
        (experiment, key, name, *_total(timings[key, name]))
        for experiment, (keys, suites) in preset.experiments.items()
        for key, name in product(keys, suites)
    ]
    runs_of, records = runs_table(study, results), records_table(study, results, levels)
    # A problem that is in several suites is described as the strictest of them found it.
    by_leniency = sorted(study.suites, key=lambda suite: -suite.protocol.feasibility_tolerance)
    found = {name: each for suite in by_leniency for name, each in problems[suite.name].items()}
    whole = Summary(study, runs_of, table_of(times, TIMING_COLUMNS), records, instances | found)
    return cut_suites(whole, {name: join.cut for name, join in preset.joins.items()})


def _solver_info(entry: Entry, commit: str | None, versions: dict[str, str]) -> SolverInfo:
    solver = entry.solver
    return SolverInfo(
        *(entry.key, solver.name, entry.label, solver.setup, solver.ours, solver.random),
        params=described(entry.params),
        own=solver.own,
        commit=commit,
        versions=versions,
        limits=entry.limits,
        defaults=solver.plain_defaults,
        plans_by_budget=solver.plans_by_budget,
    )


def _stored_run(run: Outcome) -> StoredRun:
    head = run.replicate, run.status, run.message, run.budget
    if run.status == "timeout":
        # How far the run came depends on the machine, so none of that may count.
        return StoredRun(*head, run.budget, [], {})
    # Hits of values come from the records, as the tolerances may have changed since the run.
    hits = dict(zip(run.tolerances, run.hits, strict=True)) if run.kind == Kind.DISTANCE else {}
    return StoredRun(*head, run.trials, [Record(int(n), value) for n, value in run.records], hits)


def _add_stored(
    preset: Preset,
    summary: Summary,
    instances: Instances,
    results: StoredRuns,
    timings: dict[tuple[str, str], list[Timing]],
) -> None:
    """Give each stored solver its runs on each problem, or the reason why it has none."""
    runs, records = (t[t["problem"].isin(instances)] for t in (summary.runs, summary.records))
    stored = stored_runs(replace(summary, runs=runs, records=records))
    times = {(row[1], row[2]): row[3:] for row in summary.timings.dropna().itertuples(index=False)}
    cells = {cell for keys, names in preset.experiments.values() for cell in product(keys, names)}
    for key, name in sorted(cell for cell in cells if cell[0] in preset.stored):
        suite, join, former = preset.suites[name], preset.joins[name], preset.stored[key].key
        origins = {problem: origin.name for problem, origin in join.origins.items()}
        timings[key, name] = [
            v for (k, s), v in times.items() if k == former and s in origins.values()
        ]
        for problem in suite.problems:
            found = stored.get((former, origins.get(problem, ""), problem), [])
            if instances[problem]["value"] is None:  # Its targets may have moved.
                found = [run._replace(hits={}) for run in found]
            reason = f"is left out, as {join.apart[problem]}" if problem in join.apart else NOT_RUN
            budget = suite.budget_on(problem).trials(instances[problem]["dimension"])
            absent = StoredRun(0, "not-applicable", reason, budget, 0, [], {})
            results[key, name, problem] = found or [absent]


def _findings(
    preset: Preset, instances: Instances, results: StoredRuns, points: dict[Any, Any]
) -> dict[str, Instances]:
    """Each suite's problems with the best value of any run that had its feasibility tolerance.

    One without an optimum also gets that value's point, and the typical first value.
    """
    histories: dict[tuple[str, float], list[list[Record]]] = defaultdict(list)
    for (_, name, problem), runs in results.items():
        tolerance = preset.suites[name].protocol.feasibility_tolerance
        histories[problem, tolerance] += [run.records for run in runs if run.records]
    findings: dict[str, Instances] = defaultdict(dict)
    for name, suite in preset.suites.items():
        for problem in suite.problems:
            own, start = histories[problem, suite.protocol.feasibility_tolerance], None
            lasts: list[float | None] = [records[-1].objective for records in own]
            # A renewed reference is to equal a fresh study, so only `against` inherits values.
            stored = preset.stored_field if preset.against else None
            if stored and (origin := preset.joins[name].origins.get(problem)):
                lasts.append(origin.best[origin.places[problem]])
                start = stored.problems[problem].get("start")
            best = min((value for value in lasts if value is not None), default=None)
            found = findings[name][problem] = instances[problem] | {"best": best}
            if best is not None and found["value"] is None:
                firsts = [records[0].objective for records in own if records[0].objective > best]
                found["best_x"] = points.get((problem, best))
                found["start"] = median_low(firsts) if start is None and firsts else start
    return findings


def _total(timings: list[Timing]) -> Timing:
    """The sums over the runs that were timed, or just the trials if none was."""
    if timed := [[part or 0 for part in each] for each in timings if each[1] is not None]:
        return tuple(map(sum, zip(*timed, strict=True)))
    return sum(each[0] for each in timings), None, None


def _measured(suite: Suite, problems: Instances) -> Suite:
    """The suite with what its problems and the runs showed."""
    members = [problems[name] for name in suite.problems]
    sources = tuple(map(_source, members))
    if set(sources) == {"best-found"} and "kind" not in suite.stated:
        targets = (replace(each, kind=Kind.REDUCTION, kinds={}) for each in suite.targets)
        suite = replace(suite, targets=tuple(targets))
    optima = tuple(each["best" if each["value"] is None else "value"] for each in members)
    dimensions = tuple(each["dimension"] for each in members)
    return replace(
        suite,
        dimension=dimensions[0] if len(set(dimensions)) == 1 else None,
        constrained=any(each["n_constraints"] for each in members),
        proven=set(sources) == {"proven"},
        optima=optima,
        dimensions=dimensions,
        budgets=suite.budgets or (MOST_TRIALS,) * len(members),
        sources=sources,
        scales=tuple(
            suite.targets_on(name)[0].scale(optimum, problems[name].get("start"))
            for name, optimum in zip(suite.problems, optima, strict=True)
        ),
        best=tuple(each["best"] for each in members),
        functions=tuple(
            named or problems[name].get("instance_of") or function_of(name)
            for name, named in zip(suite.problems, suite.functions, strict=True)
        ),
        groups=tuple(
            named or group_of(p) for p, named in zip(suite.problems, suite.groups, strict=True)
        ),
        noisy=suite.protocol.noisy or any(each.get("noisy") for each in members),
        with_equalities=tuple(p for p in suite.problems if problems[p].get("n_equalities")),
    ).within(Budget())


def _source(problem: dict[str, Any]) -> str:
    if problem["value"] is None:
        return "best-found"
    return "proven" if problem["proven"] else "best-known"


def _commit(plan: Plan) -> str | None:
    """The commit of the study's folder, marked "-dirty" if tracked files differ from it.

    A reference that was just renewed is a result, and no change to the code.
    """

    def git(*arguments: str) -> str:
        command = ["git", *arguments]
        done = subprocess.run(
            command,
            cwd=plan.layout.folder and plan.layout.base,
            capture_output=True,
            errors="replace",
        )
        return done.stdout.strip() if done.returncode == 0 else ""

    try:
        commit = git("rev-parse", "--short=12", "HEAD")
        changes = git("status", "--porcelain", "--untracked-files=no", "--", ":/", ":!results")
    except OSError:
        return None
    return f"{commit}-dirty" if commit and changes else commit or None
