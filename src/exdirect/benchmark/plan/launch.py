"""What the workflow settles before its first job: the lock, the libraries and forced reruns."""

import importlib.util
import math
from collections.abc import Collection, Iterable

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.modules import apart, missing_library
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.planner import Batch, Plan, nominal_budget
from exdirect.support.locks import FileLock

_held_locks: list[FileLock] = []


def prepare(plan: Plan, pending_rules: Collection[str], forced_rules: Collection[str]) -> None:
    """Refuse to start if the study cannot finish, and forget the runs of forced rules."""
    _lock(plan)
    entries = [e for e in plan.preset.entries.values() if e.solver.rule in pending_rules]
    if entries or "instances" in pending_rules:
        apart(lambda: check_imports(plan, entries), "importing the solvers")
    for entry in entries:
        if entry.solver.rule in forced_rules:
            for file in plan.journal_folder(entry).glob("*.jsonl"):
                file.unlink()


def _lock(plan: Plan) -> None:
    plan.results.mkdir(parents=True, exist_ok=True)
    try:
        _held_locks.append(FileLock(plan.results / ".lock"))
    except BlockingIOError:
        raise StudyError(
            f"Another snakemake is working in {plan.results}. Wait for it or stop it."
        ) from None


def check_imports(plan: Plan, entries: Iterable[Entry]) -> None:
    """Import the solvers, and look for the libraries that the suites name."""
    for name, suite in plan.preset.suites.items():
        for module in suite.libraries:
            if importlib.util.find_spec(module.partition(".")[0]) is None:
                raise missing_library(module, f"The suite {name!r}")
    for entry in entries:
        if not entry.solver.external:
            entry.solver.load()


def memory_mb(batch: Batch) -> int:
    """Enough for the imports and for the largest run; docs/cluster.md has the measurements."""
    entry, suites = batch.entry, {suite.name: suite for suite, _ in batch.problems}.values()
    # With up to 20 variables, a trial of ExDIR-diag is a corner of hundreds of boxes.
    per_trial = {"cec2006": 100} if entry.solver.name == "exdir-diag" else {}
    kilobytes = max(nominal_budget(entry, s) * per_trial.get(s.family, 1) for s in suites)
    return 2000 + kilobytes // 1000


def runtime_minutes(batch: Batch, attempt: int = 1) -> int:
    """Enough for every run to spend its budget at 200 microseconds a trial, and more on a retry."""
    return attempt * (10 + math.ceil(batch.trials * 200e-6 / 60))
