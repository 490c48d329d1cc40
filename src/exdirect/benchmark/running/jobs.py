"""One job of the workflow: do a batch's runs that are not in the journal, and write its file."""

import importlib.metadata
import platform
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.fingerprints import run_file
from exdirect.benchmark.running.external import TrialList
from exdirect.benchmark.running.instances import Instances, load_problem, read_instances
from exdirect.benchmark.running.journal import Journal, open_journal
from exdirect.benchmark.running.notices import Notices
from exdirect.benchmark.running.plan import Batch, Plan, Run
from exdirect.benchmark.running.run_files import FinishedRun, RunFile, write_runs
from exdirect.benchmark.running.supervisor import Attempt, RunResult, Supervisor
from exdirect.benchmark.targets import level_of, scale_of
from exdirect.benchmark.task import Task

Ending = dict[str, Any]
"""The fields of an `RunResult`, as the journal holds them."""


def run_batch(
    plan: Plan,
    batch: Batch,
    trials_file: Path | None = None,
    *,
    instances: Instances | None = None,
    output: Path | None = None,
    log: Path | None = None,
) -> None:
    """Run a Python solver, or score the trials that an external one listed in `trials_file`."""
    entry = batch.entry
    job = _Job(plan, batch, instances or read_instances(plan), log)
    if trials_file is None:
        solve = run_file(entry.solver.path).solve
        with (
            open_journal(plan.journal_folder(entry), batch.name) as journal,
            job.supervisor(lambda run, task: solve(task, run.seed, **entry.params)) as supervisor,
        ):
            finished = job.finish(lambda run: job.recall_or_make(run, journal, supervisor))
    else:
        listed = TrialList(trials_file, [run.key for run in job.runs])
        with job.supervisor(lambda run, task: listed.replay(run.key, task)) as supervisor:
            finished = job.finish(lambda run: listed.amend(run.key, job.make(run, supervisor)))
    versions = {
        "python": platform.python_version(),
        "exdirect": importlib.metadata.version("exdirect"),
        **plan.versions(entry),
        "processor": _processor(),
    }
    write_runs(output or plan.run_file(batch), RunFile(entry.key, batch.name, versions, finished))


def _processor() -> str:
    """Its widest vector instructions. Libraries choose kernels by them, which round differently."""
    config: Any = np.show_config(mode="dicts")
    return " ".join([platform.machine(), *config["SIMD Extensions"].get("found", [])[-1:]])


class _Job:
    """A batch's runs, with the problems' descriptions that give their budgets."""

    def __init__(self, plan: Plan, batch: Batch, instances: Instances, log: Path | None) -> None:
        self.runs = list(plan.runs(batch))
        self._plan = plan
        self._entry = batch.entry
        self._instances = instances
        self._notices = Notices(plan.preset, batch.entry, len(self.runs), log)

    def supervisor(self, solve: Callable[[Run, Task], object]) -> Supervisor:
        load = lru_cache(1)(partial(load_problem, own_problems=self._plan.own_problems))

        def prepare(run: Run) -> Attempt:
            call, problem = partial(solve, run), load(run.problem)
            return Attempt(
                call, problem, run.seed, self._budget(run), run.kind, run.tolerances, run.protocol
            )

        return Supervisor(
            prepare,
            self._plan.time_limit(self._entry),
            most_targets=max(len(run.tolerances) for run in self.runs),
            most_trials=max(map(self._budget, self.runs)),
            most_variables=max(self._instances[run.problem]["dimension"] for run in self.runs),
        )

    def finish(self, end: Callable[[Run], Ending]) -> list[FinishedRun]:
        """Every run's outcome: from `end`, unless the solver is not run on that problem."""
        finished = []
        for run in self.runs:
            self._notices.begin(run.problem)
            instance, budget = self._instances[run.problem], self._budget(run)
            size = instance["dimension"], instance["n_constraints"]
            if obstacle := self._entry.obstacle(run.definition, *size):
                no_hits = (None,) * len(run.tolerances)
                ending = dict(vars(RunResult("not-applicable", obstacle, 0, no_hits)))
            else:
                ending = dict(end(run))
            origin = ending.pop("origin")
            asked = run.key, run.suite, run.problem, run.replicate, run.seed, budget
            finished.append(FinishedRun(*asked, run.kind, run.tolerances, **ending))
            self._notices.end(finished[-1], origin)
        return finished

    def make(self, run: Run, supervisor: Supervisor) -> Ending:
        outcome = supervisor.run(
            run, len(run.tolerances), lambda: self._notices.progress(supervisor.counts[0])
        )
        if outcome.status == "disproved":
            raise StudyError(
                f"{self._entry.key} beat the proven optimum of {run.problem}, "
                f"{self._instances[run.problem]['value']!r}: {outcome.message}. Correct the "
                "problem's optimum, or declare it with proven=False."
            )
        return vars(outcome)

    def recall_or_make(self, run: Run, journal: Journal, supervisor: Supervisor) -> Ending:
        for earlier in journal.outcomes(run.key):
            if ending := self._toward_targets(earlier, run):
                return ending
        ending = self.make(run, supervisor)
        journal.add(run.key, ending)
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

    def _budget(self, run: Run) -> int:
        return run.budget(self._instances[run.problem]["dimension"])
