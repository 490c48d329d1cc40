"""Gathering a study's run files, and the runs of its stored field, into its summary."""

from __future__ import annotations

import statistics
import subprocess
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import LEFT_OUT
from exdirect.benchmark.suites.base_functions import function_of, group_of
from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.suites.targets import Kind
from exdirect.benchmark.summary.records import Records
from exdirect.benchmark.summary.scoring import (
    StoredRun,
    StoredRuns,
    records_table,
    runs_table,
    stored_runs,
)
from exdirect.benchmark.summary.storage import Summary, read_summary
from exdirect.benchmark.summary.study import Experiment, SolverInfo, Study
from exdirect.benchmark.summary.tables import TIMING_COLUMNS, table_of

if TYPE_CHECKING:
    from exdirect.benchmark.plan.instances import Instances
    from exdirect.benchmark.plan.study import Plan
    from exdirect.benchmark.store.run_files import FinishedRun, RunFile

Timing = tuple[int, float | None, float | None]


def summarise(plan: Plan, instances: Instances, made: Mapping[str, RunFile]) -> Summary:
    """Every run of the plan, in the preset's order. `made` has each entry's runs by its key."""
    preset = plan.preset
    gathered = _Gathered(plan, instances)
    gathered.add_fresh(made)
    gathered.add_stored()
    problems = gathered.problems()
    levels = [preset.record_levels]
    if preset.stored_field is not None:
        levels.append(preset.stored_field.study.record_levels or preset.record_levels)
    study = Study(
        preset=preset.name,
        versions=gathered.versions,
        commit=gathered.commit,
        solvers=tuple(
            replace(gathered.solvers[key], key=key, label=label)
            for key, label in preset.labels().items()
        ),
        suites=tuple(_measured(plan, suite, problems) for suite in preset.suites.values()),
        experiments={
            name: Experiment(tuple(keys), tuple(suites))
            for name, (keys, suites) in preset.experiments.items()
        },
        seed=preset.seed,
        time_limit=preset.time_limit,
        against=preset.stored_field.name if preset.stored_field and preset.against else None,
        record_levels=min(levels),
    )
    timings = [
        (experiment, key, name, *gathered.timings[key, name])
        for experiment, (keys, suites) in preset.experiments.items()
        for key in keys
        for name in suites
    ]
    return Summary(
        study,
        runs_table(study, gathered.results),
        table_of(timings, TIMING_COLUMNS),
        records_table(study, gathered.results, preset.record_levels),
        problems,
    )


class _Gathered:
    """The results of a study's solvers, from run files or from the stored field."""

    def __init__(self, plan: Plan, instances: Instances) -> None:
        self.plan = plan
        self.instances = instances
        self.commit = _commit(plan)
        self.versions: dict[str, str] = {}
        self.solvers: dict[str, SolverInfo] = {}
        self.results: StoredRuns = defaultdict(list)
        self.timings: dict[tuple[str, str], Timing] = {}
        self._stored_problems: Instances = {}
        self._points: dict[tuple[str, float], Any] = {}

    def add_fresh(self, made: Mapping[str, RunFile]) -> None:
        plan = self.plan
        for key, entry in plan.preset.entries.items():
            by_suite: dict[str, list[FinishedRun]] = defaultdict(list)
            versions = made[key].versions
            for run in made[key].runs:
                by_suite[run.suite].append(run)
            for name, runs in by_suite.items():
                suite = plan.preset.suites[name]
                self.results[key, name] = [self._result(run, suite) for run in runs]
                self.timings[key, name] = _timing(runs)
            solver = entry.solver
            self.versions |= versions
            self.solvers[key] = SolverInfo(
                *(key, solver.name, entry.label, solver.setup, solver.ours, solver.random),
                params=entry.params,
                own=solver.own,
                commit=self.commit,
                versions=versions,
                limits=entry.limits,
                defaults=solver.plain_defaults,
            )

    def _result(self, run: FinishedRun, suite: Suite) -> StoredRun:
        head = run.problem, run.replicate, run.status, run.message, run.budget
        if run.status == "timeout":
            # How far the run came depends on the machine, so none of that may count.
            return StoredRun(*head, run.budget, Records(), {})
        trials, objectives = ([record[i] for record in run.records] for i in (0, 1))
        if run.best_x is not None:
            self._points.setdefault((run.problem, objectives[-1]), run.best_x)
        # Hits of values come from the records, as the tolerances may have changed since the run.
        targets = [target.key for target in suite.targets]
        hits = dict(zip(targets, run.hits, strict=True)) if run.kind == "distance" else {}
        records = Records(list(map(int, trials)), objectives, [0] * len(trials))
        return StoredRun(*head, run.trials, records, hits)

    def add_stored(self) -> None:
        preset = self.plan.preset
        if preset.stored_field is None:
            return
        field = preset.stored_field
        summary = read_summary(field.folder)
        self._stored_problems = summary.problems
        self.versions = summary.study.versions | self.versions
        chosen = [
            table[table["suite"].isin(preset.suites)] for table in (summary.runs, summary.records)
        ]
        results = stored_runs(replace(summary, runs=chosen[0], records=chosen[1]))
        timings = {(row[1], row[2]): row[3:] for row in summary.timings.itertuples(index=False)}
        for key, solver in preset.stored.items():
            self.solvers[key] = replace(solver, stored=field.name)
            names = [name for keys, of in preset.experiments.values() if key in keys for name in of]
            for name in names:
                if not field.ran(solver.key, name):
                    self._leave_out(key, preset.suites[name])
                    continue
                wanted = set(preset.suites[name].problems)
                kept = [each for each in results[solver.key, name] if each.problem in wanted]
                if {each.problem for each in kept} != wanted:
                    raise StudyError(f"{field.folder} lacks runs of {solver.key} on {name}.")
                # A target that is set from the best value may have moved.
                self.results[key, name] = [
                    each._replace(hits={})
                    if self.instances[each.problem]["value"] is None
                    else each
                    for each in kept
                ]
                self.timings[key, name] = timings[solver.key, name]

    def _leave_out(self, key: str, suite: Suite) -> None:
        """Say that a stored solver has no runs on the suite."""
        self.timings[key, suite.name] = 0, None, None
        for name in suite.problems:
            budget = suite.budget_on(name).trials(self.instances[name]["dimension"])
            head = name, 0, "not-applicable", LEFT_OUT[0], budget
            hits = dict.fromkeys(target.key for target in suite.targets)
            self.results[key, suite.name].append(StoredRun(*head, 0, Records(), hits))

    def problems(self) -> Instances:
        """The problems' descriptions, with what the runs found on each."""
        histories = defaultdict(list)
        for results in self.results.values():
            for result in results:
                if result.records.trials:
                    histories[result.problem].append(result.records.objectives)
        return {
            name: instance | self._found(name, histories[name])
            for name, instance in self.instances.items()
        }

    def _found(self, name: str, histories: list[Any]) -> dict[str, Any]:
        """The best value, and without an optimum also its point and the typical first value."""
        stored = self._stored_problems.get(name, {})
        # A renewed reference is to equal a fresh study, so only `against` inherits values.
        inherited = stored if self.plan.preset.against else {}
        lasts = [inherited.get("best"), *(values[-1] for values in histories)]
        best = min((value for value in lasts if value is not None), default=None)
        if best is None or self.instances[name]["value"] is not None:
            return {"best": best}
        firsts = [values[0] for values in histories if values[0] > best]
        start = inherited.get("start")
        if start is None and firsts:
            start = statistics.median_low(firsts)
        point = stored["best_x"] if stored.get("best") == best else self._points.get((name, best))
        return {"best": best, "best_x": point, "start": start}


def _timing(runs: list[FinishedRun]) -> Timing:
    timed = [run for run in runs if run.seconds is not None]
    if not timed:
        return sum(run.trials for run in runs), None, None
    return (
        sum(run.trials for run in timed),
        sum(run.seconds or 0.0 for run in timed),
        sum(run.evaluation_seconds or 0.0 for run in timed),
    )


def _measured(plan: Plan, suite: Suite, problems: Instances) -> Suite:
    """The suite with what its problems and the runs showed."""
    members = [problems[name] for name in suite.problems]
    sources = tuple(map(_source, members))
    if set(sources) == {"best-found"} and not suite.optima and "kind" not in suite.stated:
        suite = replace(
            suite, targets=tuple(replace(t, kind=Kind.REDUCTION) for t in suite.targets)
        )
    optima = tuple(each["best" if each["value"] is None else "value"] for each in members)
    dimensions = tuple(each["dimension"] for each in members)
    budgets = tuple(suite.budget_on(p).trials(problems[p]["dimension"]) for p in suite.problems)
    field = plan.preset.stored_field
    if field is not None and plan.preset.against and suite.definition in plan.preset.stored_suites:
        suite = replace(suite, seeds=field.study.suite(suite.definition).seeds or 1)
    return replace(
        suite,
        dimension=dimensions[0] if len(set(dimensions)) == 1 else None,
        constrained=any(each["n_constraints"] for each in members),
        budget=max(budgets),
        proven=set(sources) == {"proven"},
        optima=optima,
        dimensions=dimensions,
        budgets=budgets,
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
    )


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
    return commit + "-dirty" * bool(changes) if commit else None
