"""Making runs in a child process, so that a solver's crash or stall costs one run and no more."""

import contextlib
import os
import signal
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Self

import numba.core.event
import numpy as np
import psutil

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.run import WALL_FACTOR, Run
from exdirect.benchmark.running import isolation
from exdirect.benchmark.running.driver import make_run
from exdirect.benchmark.running.tally import Tally, shared
from exdirect.benchmark.store.outcomes import Outcome
from exdirect.support.processes import Child, ChildTraceback, Ended, process_tree

TICK_SECONDS = 0.1
# After its stop, a solver has this long to return before its process is ended.
GRACE_SECONDS = 10.0
# A process that dies of one of these may have been ended from outside, so its run is tried again.
_OUTSIDE_SIGNALS = (-signal.SIGKILL, -signal.SIGTERM, -signal.SIGINT, -signal.SIGHUP)


class Supervisor:
    """Makes any of `runs`, which have one solver and one file of problems, in a forked worker.

    A run with a user's solver or problem gets a worker of its own, so it starts from the state of
    this process, which only imports them. Other runs share one.

    A time limit is on CPU seconds, without compilation and without the problem's own time, so that
    neither the machine's load nor a slow problem decides a result. A run that waits that long with
    no work and no trial also passes it.
    """

    def __init__(self, runs: Sequence[Run]) -> None:
        self._runs = {id(run): run for run in runs}
        sizes = [(len(run.targets), run.budget, run.instance["dimension"]) for run in runs]
        self._tally = Tally(*map(max, zip(*sizes, strict=True)))
        self._compiling = shared("q", 1)
        self._loaded: isolation.Loaded = set()
        self._worker: Child | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._worker is not None:
            self._worker.__exit__()
        self._worker = None

    def finish(self, run: Run, tick: Callable[[int], None] = lambda trials: None) -> Outcome:
        """`tick` often gets the number of trials so far. A problem's fault raises a StudyError."""
        if run.obstacle:
            return run.outcome("not-applicable", run.obstacle)
        isolation.seed_generators()
        run.entry.solver.load()
        if _is_isolated(run) and not run.instance.get("starts_threads"):
            run.load(run.name)
        outcome = self._try(run, tick, again=True)
        if outcome.failed or _is_isolated(run):
            self.__exit__()  # with any program that the run left behind
        if outcome.status == "disproved":
            raise StudyError(
                f"{run.entry.key} beat the proven optimum of {run.name}, "
                f"{run.instance['value']!r}: {outcome.message}. Correct the problem's optimum, "
                "or declare it with proven=False."
            )
        if outcome.status == "problem-error":
            raise StudyError(
                f"The problem {run.name} failed in a run of {run.entry.key}: {outcome.message}"
            ) from (ChildTraceback("\n" + outcome.error) if outcome.error else None)
        return outcome

    def _try(self, run: Run, tick: Callable[[int], None], *, again: bool) -> Outcome:
        self._tally.clear()
        self._compiling[0] = 0
        worker = self._worker = self._worker or Child(self._serve)
        with contextlib.suppress(OSError):  # It has died, which `receive` finds.
            worker.connection.send(id(run))
        try:
            if passed := self._wait(worker, run, tick):
                worker.kill()
                return self._tally.outcome(run, *passed)
            stopped: Outcome = worker.receive()
        except Ended as ended:
            self.__exit__()
            if again and worker.exit_code in _OUTSIDE_SIGNALS:
                return self._try(run, tick, again=False)
            if place := self._tally.place(run.instance["dimension"]):
                return run.outcome("problem-error", f"{place}, its process {ended}.")
            return self._tally.outcome(run, "crashed", f"the process {ended}")
        with contextlib.suppress(Ended):
            if worker.poll(GRACE_SECONDS):
                outcome, newly_loaded = worker.receive()
                isolation.preload(newly_loaded)
                self._loaded |= newly_loaded
                return outcome
        self.__exit__()
        # A noisy run may have recommended a point since its stop.
        latest = self._tally.outcome(run, stopped.status, stopped.message)
        return replace(stopped, hits=latest.hits, records=latest.records, best_x=latest.best_x)

    def _wait(self, worker: Child, run: Run, tick: Callable[[int], None]) -> tuple[str, str] | None:
        """Wait for an answer, or give the status and the message of a run that passed a limit.

        Waiting is counted in ticks, which a suspension skips. The part of a tick that went to
        evaluations is not the solver's.
        """
        limit, tally = run.time_limit, self._tally
        used = waited = idle = stalled = 0.0
        last = None
        while not worker.poll(TICK_SECONDS):
            cpu, trials, now = _cpu_seconds(worker.pid), tally.counts[0], time.perf_counter()
            evaluating, a_point = tally.evaluating(now)
            tick(trials)
            if last is not None and not self._compiling[0]:
                last_cpu, last_trials, then, evaluated = last
                share = min(max(1 - (evaluating - evaluated) / (now - then), 0.0), 1.0)
                used += (cpu - last_cpu) * share
                waited += TICK_SECONDS * share
                working = cpu > last_cpu or trials > last_trials
                idle = 0.0 if working else idle + TICK_SECONDS * share
                stalled = min(stalled + TICK_SECONDS, a_point)
            last = cpu, trials, now, evaluating
            if max(used, idle, waited / WALL_FACTOR) > limit:
                return "timeout", f"passed the time limit of {limit:g} s"
            if stalled > WALL_FACTOR * limit:
                place, most = tally.place(run.instance["dimension"]), WALL_FACTOR * limit
                return "problem-error", f"{place}, it gave no value within {most:g} s."
        return None

    def _serve(self, connection: Any) -> None:
        """Send two outcomes per run: one at the stop, in case the solver never returns."""
        os.dup2(2, 1)  # Whatever a solver prints goes to the log.
        clock = _Clock(self._compiling)
        numba.core.event.register("numba:compiler_lock", clock)

        def timed(outcome: Outcome) -> Outcome:
            if not times:
                cpu, wall = (clock.read() - start).tolist()
                evaluating = cpu * min(self._tally.stopwatch[0] / wall, 1.0)
                times.update(seconds=round(cpu, 6), evaluation_seconds=round(evaluating, 6))
            return replace(outcome, **times)

        while True:
            run = self._runs[connection.recv()]
            run.load(run.name)
            n_modules = len(sys.modules)
            times: dict[str, Any] = {}
            start = clock.read()
            outcome = make_run(
                run,
                self._tally,
                on_stop=lambda outcome: connection.send(timed(outcome)),
                abandon=lambda outcome: os._exit(0),
            )
            sys.stdout.flush()
            print(outcome.error, end="", file=sys.stderr, flush=True)
            has_grown = _is_isolated(run) and (clock.paused.any() or len(sys.modules) > n_modules)
            newly_loaded = isolation.loaded() - self._loaded if has_grown else set()
            connection.send((timed(outcome), newly_loaded))


def _is_isolated(run: Run) -> bool:
    return run.entry.solver.own or not run.on_built_in_problem


class _Clock(numba.core.event.Listener):
    """CPU and wall seconds that stand still while Numba compiles or loads code."""

    def __init__(self, depth: memoryview) -> None:
        self._depth = depth
        self.paused = np.zeros(2)

    def read(self) -> Any:
        return np.array([time.process_time(), time.perf_counter()]) - self.paused

    def on_start(self, event: object) -> None:
        self._depth[0] += 1
        if self._depth[0] == 1:
            self._since = self.read()

    def on_end(self, event: object) -> None:
        self._depth[0] -= 1
        if self._depth[0] == 0:
            self.paused += self.read() - self._since


def _cpu_seconds(pid: int) -> float:
    """Of the process and of all that it has started."""
    total = 0.0
    for process in process_tree(pid):
        with contextlib.suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return total
