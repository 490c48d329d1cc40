"""Making all of a plan's runs in forked processes, for a study that has no workflow."""

import multiprocessing
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from multiprocessing.connection import Connection, wait
from typing import IO, Any, NamedTuple

from threadpoolctl import threadpool_limits

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.sources import Source
from exdirect.benchmark.plan.forking import RUN_ENVIRONMENT, result_of, send_result
from exdirect.benchmark.plan.instances import Instances
from exdirect.benchmark.plan.study import Batch, Plan
from exdirect.benchmark.running.jobs import Job
from exdirect.benchmark.running.notices import Listener
from exdirect.benchmark.store.run_files import FinishedRun, RunFile
from exdirect.support.processes import kill_tree

# With several jobs per worker, a slow one holds up less.
_JOBS_PER_WORKER = 4
_MOST_OUTPUT = 100_000  # bytes per run


class _Ended(NamedTuple):
    run: FinishedRun
    output: str


class _Relay(Listener):
    """Sends each run to the parent, with what was printed during it."""

    def __init__(self, connection: Connection, log: IO[bytes]) -> None:
        self._connection, self._log, self._read = connection, log.fileno(), 0

    def end(self, run: FinishedRun, origin: str) -> None:
        size = os.fstat(self._log).st_size
        start, self._read = max(self._read, size - _MOST_OUTPUT), size
        output = os.pread(self._log, size - start, start).decode(errors="replace")
        self._connection.send(_Ended(run, output))


def make_runs(
    plan: Plan,
    instances: Instances,
    workers: int,
    on_run: Callable[[Entry, FinishedRun, str], None],
) -> dict[str, RunFile]:
    """Each entry's runs in the plan's order. `on_run` gets each with its output as it ends."""
    batches = list(_batches(plan, 1 if workers == 1 else workers * _JOBS_PER_WORKER))
    files = [RunFile(batch.entry.key, "", {}, []) for batch in batches]
    context, waiting = multiprocessing.get_context("fork"), list(range(len(batches)))
    running: dict[Any, tuple[int, Any]] = {}

    def end(receiver: Connection) -> None:
        _, child = running.pop(receiver)
        kill_tree(child.pid)
        child.join()
        receiver.close()

    try:
        while waiting or running:
            while waiting and len(running) < workers:
                index, (receiver, sender) = waiting.pop(0), context.Pipe(duplex=False)
                child = context.Process(
                    target=_work, args=(plan, batches[index], instances, sender)
                )
                child.start()
                running[receiver] = index, child
                sender.close()
            ready: Any
            for ready in wait(list(running)):
                index = running[ready][0]
                entry = batches[index].entry
                message = result_of(ready, f"running {entry.key}")
                if isinstance(message, _Ended):
                    files[index].runs.append(message.run)
                    on_run(entry, *message)
                else:
                    files[index].versions.update(message)
                    end(ready)
    finally:
        for receiver in list(running):
            end(receiver)
    made: dict[str, RunFile] = {}
    for file in files:
        whole = made.setdefault(file.solver, RunFile(file.solver, "", {}, []))
        whole.runs.extend(file.runs)
        whole.versions.update(file.versions)
    return made


def _batches(plan: Plan, per_entry: int) -> Iterator[Batch]:
    """A user's own solvers come first, so that a fault in one shows at once."""
    for entry in sorted(plan.preset.entries.values(), key=lambda entry: not entry.solver.own):
        whole = plan.whole_batch(entry)
        size = -(-len(whole.problems) // per_entry)
        for start in range(0, len(whole.problems), size):
            yield replace(whole, problems=whole.problems[start : start + size])


def _work(plan: Plan, batch: Batch, instances: Instances, connection: Connection) -> None:
    """In the forked process. A notebook's streams do not serve there, so output goes to a file."""

    def work() -> dict[str, str]:
        os.environ.update(RUN_ENVIRONMENT)
        with tempfile.TemporaryFile() as log, threadpool_limits(1):
            for stream in (1, 2):
                os.dup2(log.fileno(), stream)
            sys.stdout = sys.stderr = os.fdopen(2, "w", 1, "utf-8", "replace", closefd=False)
            job, solver = Job(plan, batch, instances, _Relay(connection, log)), batch.entry.solver
            list(job.finish())
            imports = () if solver.function else Source(solver.path).imports
            return job.versions({name.partition(".")[0] for name in imports} - {"exdirect"})

    send_result(work, connection)
