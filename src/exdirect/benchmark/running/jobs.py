"""One job: a batch's runs, each made under a supervisor unless the journal has it."""

import contextlib
import importlib.metadata
import platform
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.installation import version
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.instances import Instances, described_from, read_instances
from exdirect.benchmark.plan.study import Batch, Plan, Run
from exdirect.benchmark.running.attempt import Attempt
from exdirect.benchmark.running.external import TrialList
from exdirect.benchmark.running.notices import Listener, Notices
from exdirect.benchmark.running.processor import describe_processor
from exdirect.benchmark.running.supervisor import Supervisor
from exdirect.benchmark.running.tally import RunResult
from exdirect.benchmark.store.dependencies import Dependencies, Observer
from exdirect.benchmark.store.journal import Journal, open_journal
from exdirect.benchmark.store.run_files import FinishedRun, RunFile, write_runs
from exdirect.benchmark.suites.targets import level_of, scale_of
from exdirect.benchmark.task import Task

Ending = dict[str, Any]
"""The fields of a `RunResult`, as the journal holds them."""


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
    entry = batch.entry
    instances = instances or read_instances(plan)
    notices = Notices(plan.preset, entry, sum(1 for _ in plan.runs(batch)), log)
    with (
        open_journal(plan.journal_folder(entry), batch.name) as journal,
        contextlib.closing(Observer(plan.states)) as observer,
    ):
        job = _StoredJob(plan, batch, instances, notices, journal, observer, trials_file)
        finished = list(job.finish())
    used = {name: state for name, state in job.used.items() if name not in observer.scratch}
    plan.dependencies.write(batch.name, used)
    versions = job.versions(observer.imported)
    write_runs(output or plan.run_file(batch), RunFile(entry.key, batch.name, versions, finished))


class Job:
    """A batch's runs, with the problems' descriptions that give their budgets."""

    def __init__(self, plan: Plan, batch: Batch, instances: Instances, notices: Listener) -> None:
        self._runs = list(plan.runs(batch))
        self._plan = plan
        self._entry = batch.entry
        self._instances = instances
        self._notices = notices
        self._load_problem = lru_cache(1)(plan.load_problem)

    def finish(self) -> Iterator[FinishedRun]:
        """End every run. Each file of problems gets a process of its own."""
        solve = self._solver()
        for _, group in groupby(self._runs, lambda run: self._plan.problem_file(run.problem)):
            runs = list(group)
            with self._supervisor(solve, runs) as supervisor:
                for run in runs:
                    yield self._finish(run, supervisor)

    def versions(self, imported: set[str]) -> dict[str, str]:
        """Of Python, this package, the suites' libraries and those that the solver imported."""
        suites = self._plan.preset.suites.values()
        names = {"numba", "numpy", "scipy", *imported}
        names |= {name for suite in suites for name in suite.libraries}
        return {
            "python": platform.python_version(),
            "exdirect": importlib.metadata.version("exdirect"),
            **{name: found for name in sorted(names) if (found := version(name))},
            "processor": describe_processor(),
        }

    def _solver(self) -> Callable[[Run, Task], object]:
        solve = self._entry.solver.load()
        return lambda run, task: solve(task, run.seed, **self._entry.params)

    def _supervisor(self, solve: Callable[[Run, Task], object], runs: list[Run]) -> Supervisor:
        return Supervisor(
            partial(self._attempt, solve),
            self._plan.time_limit(self._entry),
            most_targets=max(len(run.tolerances) for run in runs),
            most_trials=max(map(self._budget, runs)),
            most_variables=max(self._instances[run.problem]["dimension"] for run in runs),
        )

    def _attempt(self, solve: Callable[[Run, Task], object], run: Run) -> Attempt:
        """Called in the supervisor's process."""
        problem, targets = self._load_problem(run.problem), (run.kind, run.tolerances)
        budget = self._budget(run)
        return Attempt(partial(solve, run), problem, run.seed, budget, *targets, run.protocol)

    def _finish(self, run: Run, supervisor: Supervisor) -> FinishedRun:
        self._notices.begin(run.problem)
        instance = self._instances[run.problem]
        size = instance["dimension"], instance["n_constraints"]
        if obstacle := self._entry.obstacle(run.definition, *size):
            no_hits = (None,) * len(run.tolerances)
            ending = dict(vars(RunResult("not-applicable", obstacle, 0, no_hits)))
        else:
            ending = dict(self._end(run, supervisor))
        origin = ending.pop("origin")
        asked = run.key, run.suite, run.problem, run.replicate, run.seed, self._budget(run)
        finished = FinishedRun(*asked, run.kind, run.tolerances, **ending)
        self._notices.end(finished, origin)
        return finished

    def _end(self, run: Run, supervisor: Supervisor) -> Ending:
        result = supervisor.run(
            run, len(run.tolerances), lambda: self._notices.progress(supervisor.counts[0])
        )
        if result.status == "disproved":
            raise StudyError(
                f"{self._entry.key} beat the proven optimum of {run.problem}, "
                f"{self._instances[run.problem]['value']!r}: {result.message}. Correct the "
                "problem's optimum, or declare it with proven=False."
            )
        return vars(result)

    def _budget(self, run: Run) -> int:
        return run.budget(self._instances[run.problem]["dimension"])


class _StoredJob(Job):
    """A job of the workflow, whose runs are kept with their dependencies. `used` has all those."""

    def __init__(
        self,
        plan: Plan,
        batch: Batch,
        instances: Instances,
        notices: Notices,
        journal: Journal,
        observer: Observer,
        trials_file: Path | None,
    ) -> None:
        super().__init__(plan, batch, instances, notices)
        self._journal, self._observer = journal, observer
        self._listed = trials_file and TrialList(trials_file, [run.key for run in self._runs])
        # Which runs apply, and their budgets, follow from the problems' descriptions.
        self.used: Dependencies = described_from(plan, {run.problem for run in self._runs})

    def _solver(self) -> Callable[[Run, Task], object]:
        with self._observer.watching():
            listed = self._listed
            solve = (
                (lambda run, task: listed.replay(run.key, task)) if listed else super()._solver()
            )
        self.used |= self._observer.dependencies()
        return solve

    def _supervisor(self, solve: Callable[[Run, Task], object], runs: list[Run]) -> Supervisor:
        self._observer.forget_children()
        return super()._supervisor(solve, runs)

    def _attempt(self, solve: Callable[[Run, Task], object], run: Run) -> Attempt:
        self._observer.watch()
        attempt = super()._attempt(solve, run)
        return attempt._replace(seed=self._listed.seed(run)) if self._listed else attempt

    def _end(self, run: Run, supervisor: Supervisor) -> Ending:
        for earlier, used in self._journal.results(run.key):
            if self._plan.states.hold(used) and (ending := self._toward_targets(earlier, run)):
                self.used |= used
                return ending
        ending = super()._end(run, supervisor)
        self.used |= (used := self._observer.dependencies())
        if self._listed:
            return self._listed.amend(run.key, ending)
        self._journal.add(run.key, ending, used)
        return ending

    def _toward_targets(self, earlier: Ending, run: Run) -> Ending | None:
        """How an earlier run would have ended with this run's targets; None if it stopped short."""
        optimum = self._instances[run.problem]["value"]
        if run.kind == "distance":
            return earlier
        scale = scale_of(run.kind, optimum or 0.0)
        hits = [
            next((trial for trial, value in earlier["records"] if value <= level), None)
            for level in (level_of(optimum, tolerance, scale) for tolerance in run.tolerances)
        ]
        if run.protocol.noisy or self._instances[run.problem].get("noisy"):
            return earlier | {"hits": hits}  # Such a run is never stopped at a target.
        if not all(hits):
            stopped = all(earlier["hits"]) and earlier["trials"] < self._budget(run)
            return None if stopped else earlier | {"hits": hits}
        last = max(filter(None, hits))
        records = [record for record in earlier["records"] if record[0] <= last]
        share = last / earlier["trials"]
        return earlier | {
            **{"status": "ok", "message": "", "trials": last, "hits": hits, "records": records},
            **{
                key: earlier[key] and earlier[key] * share
                for key in ("seconds", "evaluation_seconds")
            },
            "best_x": earlier["best_x"] if records == earlier["records"] else None,
        }
