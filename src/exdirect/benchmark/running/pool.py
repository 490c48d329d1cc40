"""Making all of a plan's runs in forked processes, for a study that has no workflow."""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from multiprocessing.connection import wait
from typing import Any

from threadpoolctl import threadpool_limits

from exdirect.benchmark.plan.planner import Instances, Plan
from exdirect.benchmark.plan.run import RUN_ENVIRONMENT, Run
from exdirect.benchmark.running.jobs import versions_of
from exdirect.benchmark.running.supervisor import TICK_SECONDS, Supervisor
from exdirect.benchmark.store.outcomes import Outcome, RunFile
from exdirect.support.processes import Child

# With several jobs per worker, a slow one holds up less.
_JOBS_PER_WORKER = 4
_MOST_OUTPUT = 100_000  # bytes per run


def make_runs(
    plan: Plan, instances: Instances, workers: int, on_run: Callable[[Run, Outcome, str], None]
) -> dict[str, RunFile]:
    """Each entry's outcomes in the plan's order. `on_run` gets each with its output as it ends."""
    jobs = list(_jobs(plan, instances, 1 if workers == 1 else workers * _JOBS_PER_WORKER))
    waiting, outcomes = [list(runs) for runs in jobs], {}
    working: dict[Child, list[Run]] = {}
    with ExitStack() as children:
        while waiting or working:
            while waiting and len(working) < workers:
                runs = waiting.pop(0)
                working[children.enter_context(Child(_work, runs))] = runs
            wait([child.connection for child in working], TICK_SECONDS)
            for child in [child for child in working if child.poll()]:
                run = working[child].pop(0)
                outcomes[run], output = child.receive()
                on_run(run, outcomes[run], output)
                if not working[child]:
                    del working[child]
                    child.__exit__()
    entries = plan.preset.entries
    made = {key: RunFile(key, "", versions_of(plan, entry), []) for key, entry in entries.items()}
    for runs in jobs:
        made[runs[0].entry.key].runs.extend(outcomes[run] for run in runs)
    return made


def _jobs(plan: Plan, instances: Instances, per_entry: int) -> Iterator[list[Run]]:
    """A user's own solvers come first, so that a fault in one shows at once."""
    for entry in sorted(plan.preset.entries.values(), key=lambda entry: not entry.solver.own):
        runs = list(plan.runs(plan.whole_batch(entry), instances))
        size = -(-len(runs) // per_entry)
        for start in range(0, len(runs), size):
            yield from plan.by_file(runs[start : start + size])


def _work(runs: list[Run], connection: Any) -> None:
    """A notebook's streams do not serve in a fork, so the output goes through a file."""
    os.environ.update(RUN_ENVIRONMENT)
    with tempfile.TemporaryFile("a+b") as log, threadpool_limits(1), Supervisor(runs) as runner:
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
        sys.stdout = sys.stderr = os.fdopen(2, "w", 1, "utf-8", "replace", closefd=False)
        for run in runs:
            outcome = runner.finish(run)
            start = max(os.fstat(2).st_size - _MOST_OUTPUT, 0)
            connection.send((outcome, os.pread(2, _MOST_OUTPUT, start).decode(errors="replace")))
            os.ftruncate(2, 0)
