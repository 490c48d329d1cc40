"""Running solvers in a child process, so that a crash or a stall costs one run and no more."""

import contextlib
import multiprocessing
import os
import signal
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any, Self

import numba.core.event
import numpy as np
import psutil

from exdirect.benchmark.running.attempt import Attempt, make_run
from exdirect.benchmark.running.tally import RunResult, Tally, shared
from exdirect.support.processes import describe_exit, kill_tree, process_tree, start_session

TICK_SECONDS = 0.1
# A run's wall time may be this many times its limit on CPU time, as on a very busy machine.
WALL_FACTOR = 20
# After its stop, a solver has this long to return before its process is replaced.
GRACE_SECONDS = 10.0
# A process that dies of one of these may have been ended from outside, so its run is tried again.
_OUTSIDE_SIGNALS = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)


class Supervisor:
    """Keeps one forked worker, which turns each request into an `Attempt` with `prepare`.

    `time_limit` is in CPU seconds a run, without compilation and without the problem's own time,
    so that neither the machine's load nor a slow problem decides a result. A run that waits that
    long with no work and no trial also passes it.
    """

    def __init__(
        self,
        prepare: Callable[[Any], Attempt],
        time_limit: float,
        most_targets: int,
        most_trials: int = 10**6,
        most_variables: int = 1000,
    ) -> None:
        self._prepare = prepare
        self._time_limit = time_limit
        self._tally = Tally(most_targets, most_trials, most_variables)
        self._compiling = shared("q", 1)
        self.counts = self._tally.counts
        self._worker: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._end_worker()

    def run(
        self, request: Any, n_targets: int, tick: Callable[[], None] = lambda: None
    ) -> RunResult:
        """Run one request. `tick` is called often while it lasts."""
        for _ in range(2):
            try:
                outcome = self._try(request, tick)
            except (EOFError, ConnectionError):
                self._worker.join(GRACE_SECONDS)
                code = self._end_worker()
                outcome = self._tally.outcome(
                    n_targets, "crashed", f"the process {describe_exit(code)}"
                )
                if -code in _OUTSIDE_SIGNALS:
                    continue
            break
        if isinstance(outcome, str):
            self._end_worker()
            return self._tally.outcome(n_targets, "timeout", outcome)
        if outcome.status == "error":
            self._end_worker()  # with any program that the solver left running
        return outcome

    def _try(self, request: Any, tick: Callable[[], None]) -> RunResult | str:
        """The outcome, or the limit that the run passed."""
        self._tally.clear()
        if self._worker is None:
            self._start_worker()
        self._connection.send(request)
        if passed := self._wait(tick):
            return passed
        outcome = self._connection.recv()
        with contextlib.suppress(EOFError, ConnectionError):
            if self._connection.poll(GRACE_SECONDS):
                return self._connection.recv()
        self._end_worker()
        # A noisy run may have recommended a point since its stop.
        latest = self._tally.outcome(len(outcome.hits), outcome.status, outcome.message)
        return replace(
            latest, seconds=outcome.seconds, evaluation_seconds=outcome.evaluation_seconds
        )

    def _wait(self, tick: Callable[[], None]) -> str:
        """Wait for an answer, or say which limit the run passed.

        Waiting is counted in ticks, which a suspension skips. The part of a tick that went to
        evaluations is not the solver's.
        """
        limit = self._time_limit
        used = waited = idle = stalled = 0.0
        last = None
        while not self._connection.poll(TICK_SECONDS):
            tick()
            # A process that the solver started may hold the pipe open after a crash.
            if not self._worker.is_alive() and not self._connection.poll():
                raise EOFError
            cpu, trials, now = _cpu_seconds(self._worker.pid), self.counts[0], time.perf_counter()
            evaluating, a_point = self._tally.evaluating(now)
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
                return f"passed the time limit of {limit:g} s"
            if stalled > WALL_FACTOR * limit:
                return f"the problem gave no value within {WALL_FACTOR * limit:g} s"
        return ""

    def _start_worker(self) -> None:
        context = multiprocessing.get_context("fork")
        self._compiling[0] = 0
        self._connection, theirs = context.Pipe()
        self._worker = context.Process(target=self._serve, args=(theirs,))
        self._worker.start()
        theirs.close()

    def _end_worker(self) -> int:
        worker, self._worker = self._worker, None
        if worker is None:
            return 0
        kill_tree(worker.pid)
        worker.join()
        self._connection.close()
        return worker.exitcode

    def _serve(self, connection: Connection) -> None:
        self._connection.close()
        os.dup2(2, 1)  # Whatever a solver prints goes to the log.
        start_session()
        clock = _Clock(self._compiling)
        numba.core.event.register("numba:compiler_lock", clock)
        with contextlib.suppress(EOFError, ConnectionError):
            while True:
                _execute(self._prepare(connection.recv()), self._tally, clock, connection.send)


class _Clock(numba.core.event.Listener):
    """CPU and wall seconds that stand still while Numba compiles or loads code."""

    def __init__(self, depth: memoryview) -> None:
        self._depth = depth
        self._paused = np.zeros(2)

    def read(self) -> Any:
        return np.array([time.process_time(), time.perf_counter()]) - self._paused

    def on_start(self, event: object) -> None:
        self._depth[0] += 1
        if self._depth[0] == 1:
            self._since = self.read()

    def on_end(self, event: object) -> None:
        self._depth[0] -= 1
        if self._depth[0] == 0:
            self._paused += self.read() - self._since


def _execute(
    attempt: Attempt, tally: Tally, clock: _Clock, send: Callable[[RunResult], None]
) -> None:
    """Send two outcomes: one at the stop, in case the solver never returns, and the final one."""

    def timed(outcome: RunResult) -> RunResult:
        if not times:
            cpu, wall = (clock.read() - start).tolist()
            evaluating = cpu * min(tally.stopwatch[0] / wall, 1.0)
            times.update(seconds=round(cpu, 6), evaluation_seconds=round(evaluating, 6))
        return replace(outcome, **times)

    times: dict[str, Any] = {}
    start = clock.read()
    outcome, error = make_run(
        attempt, tally, on_stop=lambda outcome: send(timed(outcome)), abandon=lambda _: os._exit(0)
    )
    if error is not None:
        traceback.print_exception(error)
    send(timed(outcome))


def _cpu_seconds(pid: int) -> float:
    """Of the process and of all that it has started."""
    total = 0.0
    for process in process_tree(pid):
        with contextlib.suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return total
