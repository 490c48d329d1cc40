"""One job of the workflow: a batch's runs, each made unless the journal has it."""

import importlib.metadata
import math
import os
import platform
import time
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from pathlib import Path

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.installation import version
from exdirect.benchmark.config.modules import apart
from exdirect.benchmark.config.sources import imports_of
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import command_to_repeat
from exdirect.benchmark.plan import behaviour
from exdirect.benchmark.plan.instances import read_instances
from exdirect.benchmark.plan.planner import Batch, Instances, Plan
from exdirect.benchmark.plan.run import Run
from exdirect.benchmark.running import external, supervisor
from exdirect.benchmark.running.cpu import describe_processor
from exdirect.benchmark.store.dependencies import Dependencies, Observer
from exdirect.benchmark.store.journal import Journal
from exdirect.benchmark.store.outcomes import Outcome, RunFile, write_runs
from exdirect.support.locks import FileLock
from exdirect.support.names import counted

PROGRESS_SECONDS = 30.0


def run_batch(
    plan: Plan,
    batch: Batch,
    trials_file: Path | None = None,
    *,
    instances: Instances | None = None,
    output: Path | None = None,
    log: Path | None = None,
) -> None:
    """Write a run file: of a Python solver, or from the trials that a program listed."""
    entry, folder = batch.entry, plan.journal_folder(batch.entry)
    runs = list(plan.runs(batch, instances or read_instances(plan)))
    listed = external.TrialList(trials_file, [run.key for run in runs]) if trials_file else None
    folder.mkdir(parents=True, exist_ok=True)
    # The job of a killed workflow may still be at work.
    with FileLock(folder / f"{batch.name}.lock", wait=math.inf):
        job = _Job(plan, Journal(folder / f"{batch.name}.jsonl"), listed, len(runs), log)
        for group in plan.by_file(runs):
            outcomes, used = apart(partial(job.finish, group), f"running {entry.key}")
            job.outcomes += outcomes
            job.used |= used
    plan.dependencies.write(batch.name, job.used)
    content = RunFile(entry.key, batch.name, versions_of(plan, entry), job.outcomes)
    write_runs(output or plan.run_file(batch), content)


def versions_of(plan: Plan, entry: Entry) -> dict[str, str]:
    """Of Python, this package, the suites' libraries, and those of the solver and its helpers."""
    path, suites = entry.solver.path, plan.preset.suites.values()
    helpers = [file for file in imports_of(path).values() if file and file.parent == path.parent]
    names = {"numba", "numpy", "scipy", *(name for suite in suites for name in suite.libraries)}
    names.update(*map(imports_of, [path, *helpers]))
    return {
        "python": platform.python_version(),
        "exdirect": importlib.metadata.version("exdirect"),
        **{name: found for name in sorted(names) if (found := version(name))},
        "processor": describe_processor(),
    }


def failure_of(key: str, outcome: Outcome) -> str:
    spent = counted(outcome.trials, "trial")
    return f"{key}: {outcome.status} on {outcome.problem} after {spent}: {outcome.message}"


@dataclass
class _Job:
    """Tells of its progress now and then, and at once of its first failure of each kind."""

    plan: Plan
    journal: Journal
    listed: external.TrialList | None
    n_runs: int
    log: Path | None
    outcomes: list[Outcome] = field(default_factory=list)
    used: Dependencies = field(default_factory=dict)
    last_told: float = field(default_factory=time.monotonic)

    def finish(self, runs: list[Run]) -> tuple[list[Outcome], Dependencies]:
        """In a process of its own, so that what one file of problems uses is told from the rest."""
        plan, done, listed = self.plan, len(self.outcomes), self.listed
        solver = Path(external.__file__) if listed else runs[0].entry.solver.path
        observer = Observer(plan.dependencies, Path(supervisor.__file__), solver)
        played = {run: listed.as_run(run) if listed else run for run in runs}
        with supervisor.Supervisor(list(played.values())) as runner:
            for name, group in groupby(runs, lambda run: run.name):
                size, is_new = self.journal.path.stat().st_size, False
                for run in group:
                    self._tell_progress(run, 0)
                    if (outcome := self._from_journal(run)) is None:
                        outcome = runner.finish(played[run], partial(self._tell_progress, run))
                        is_new |= not run.obstacle
                        if listed:
                            outcome = listed.amend(run, outcome)
                        elif not run.obstacle:
                            self.journal.add(outcome, observer.dependencies())
                    self._tell_failure(run, outcome)
                    self.outcomes.append(outcome)
                try:
                    behaviour.confirm(plan, [name] if is_new else [])
                except StudyError:
                    os.truncate(self.journal.path, size)  # No one knows which values they saw.
                    raise
        return self.outcomes[done:], self.used | observer.dependencies()

    def _from_journal(self, run: Run) -> Outcome | None:
        for earlier, used in () if run.obstacle else self.journal.outcomes(run.key):
            if self.plan.dependencies.hold(used) and (outcome := _toward_targets(earlier, run)):
                self.used |= used
                return outcome
        return None

    def _tell_progress(self, run: Run, trials: int) -> None:
        if time.monotonic() - self.last_told >= PROGRESS_SECONDS:
            self.last_told = time.monotonic()
            place = f"run {len(self.outcomes) + 1} of {self.n_runs} ({run.name})"
            print(f"{run.entry.key}: {place}, {trials} trials so far", flush=True)

    def _tell_failure(self, run: Run, outcome: Outcome) -> None:
        if not outcome.failed or any(each.status == outcome.status for each in self.outcomes):
            return
        lines = [failure_of(run.entry.key, outcome), *outcome.error.splitlines()]
        if self.log is not None:
            lines.append(f"Output in {self.log}")
        if not self.listed:
            preset, place = self.plan.preset, (outcome.suite, run.name, run.replicate, run.budget)
            command = command_to_repeat(preset.given, preset.seed, run.entry.key, *place)
            lines.append(f"To repeat it: {command}")
        print("\n  ".join(lines), flush=True)


def _toward_targets(earlier: Outcome, run: Run) -> Outcome | None:
    """How an earlier run would have ended with this run's targets; None if it stopped short."""
    hits = [
        target.hit(earlier.records, run.instance["value"]) if target.by_value else earlier.hits[n]
        for n, target in enumerate(run.targets)
    ]
    outcome = replace(
        earlier, suite=run.suite or "", kind=run.kind, tolerances=run.tolerances, hits=hits
    )
    if run.protocol.noisy or run.instance["noisy"]:
        return outcome  # Such a run is never stopped at a target.
    if not all(hits):
        return None if all(earlier.hits) and earlier.trials < run.budget else outcome
    last = max(filter(None, hits))
    records = [record for record in earlier.records if record[0] <= last]
    share = last / earlier.trials
    return replace(
        outcome,
        status="ok",
        message="",
        trials=last,
        records=records,
        seconds=earlier.seconds and earlier.seconds * share,
        evaluation_seconds=earlier.evaluation_seconds and earlier.evaluation_seconds * share,
        best_x=earlier.best_x if records == earlier.records else None,
    )
