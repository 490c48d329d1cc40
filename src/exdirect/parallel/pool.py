"""Worker processes that a trial may crash or hang, at the cost of that trial alone.

The standard library's pools cannot end one worker, and break as a whole when one dies.
"""

import math
import sys
import threading
import time
import traceback
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from multiprocessing.util import Finalize
from typing import Any

from exdirect.parallel.pickling import PicklableFunction, Raised, Reply
from exdirect.parallel.starting import Starter, endless_wait, lacked_threads
from exdirect.support.arrays import Floats
from exdirect.support.lazy import psutil
from exdirect.support.processes import Ended

POLL_SECONDS = 0.05
LOOK_SECONDS = 0.25
"""Between two looks for a deadlock."""


@dataclass(frozen=True)
class Lost:
    """In place of the values of a trial that gave none."""

    cause: str


class _Worker:
    """A process that evaluates one point at a time, in a session of its own."""

    def __init__(self, starter: Starter, timeout: float) -> None:
        self._starter, self._timeout = starter, timeout
        self._ending, self.ended = threading.Lock(), False
        self._begin()

    def _begin(self) -> None:
        self._forked, self._child = self._starter.forks, self._starter.start()
        self._lacks_threads = self._forked and psutil.Process().num_threads() > 1
        self.connection, self._deadline = self._child.connection, math.inf
        self._watchers: list[int] | None = (
            None  # the threads that are not a trial's, once it is ready
        )
        self._wait: list[str] = []

    @property
    def usable(self) -> bool:
        return not self.ended and self._child.exit_code is None

    def start(self, x: Floats) -> None:
        self._x, self._looked_at = x, time.monotonic()
        with suppress(OSError):  # It has died, which `poll` finds.
            self.connection.send(x)
        if self._watchers is not None:
            self._deadline = time.monotonic() + self._timeout

    def poll(self) -> Reply | None:
        """What has come of the trial, or None while it runs."""
        try:
            while self._child.poll():
                if self._watchers is not None:
                    reply: Reply = self._child.receive()
                    return reply if self._forked else self._starter.checked(reply)
                # The time that a process takes to start is not the trial's.
                self._watchers = self._child.receive()
                self._deadline = time.monotonic() + self._timeout
        except Ended as how:
            if self._lacks_threads and lacked_threads(self._child.exit_code):
                return self._again_afresh()
            if self._watchers is not None:
                return self._x, Lost(f"its process {how}")
            advice = (
                "Where processes are spawned, call minimize under `if __name__ == '__main__':`."
            )
            return Raised(RuntimeError(f"A worker process {how} before its first trial. {advice}"))
        if self._lacks_threads and self._is_deadlocked():
            return self._again_afresh()
        if time.monotonic() < self._deadline:
            return None
        self.kill()
        return self._x, Lost(f"it was ended after the trial_timeout of {self._timeout:g} s")

    def _is_deadlocked(self) -> bool:
        if self._watchers is None or time.monotonic() < self._looked_at + LOOK_SECONDS:
            return False
        before, self._wait = self._wait, endless_wait(self._child.pid, but=self._watchers)
        self._looked_at = time.monotonic()
        return bool(before) and before == self._wait

    def _again_afresh(self) -> Raised | None:
        """Make the trial in a fresh process, since this one lacks the script's threads."""
        if error := self._starter.stop_forking():
            self.kill()
            return error
        with self._ending:
            if not self.ended:
                self._child.kill()
                self._begin()
        self.start(self._x)
        return None

    def kill(self) -> None:
        """End the process and all that it started."""
        with self._ending:
            if not self.ended:
                self._child.kill()
            self.ended = True

    def retire(self) -> None:
        """Let an idle process end by itself, so that its files are closed."""
        if self.usable:
            with suppress(OSError):
                self.connection.send(None)
            self._child.join(5.0)
            if self.usable:
                self.kill()
        self.ended = True


class _WorkerGroup:
    """Workers that start when they are needed, and are replaced when they are lost."""

    def __init__(self, function: PicklableFunction, timeout: float | None) -> None:
        self._function, self._timeout = function, timeout or math.inf
        self._starter = Starter(_serve, function)
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._closed = threading.Event()
        # This also runs when the group is dropped, or before its process waits for its children.
        self.close = Finalize(
            self, _dismiss, (self._idle, self._busy, self._closed), exitpriority=0
        )

    def _start(self, x: Floats) -> _Worker:
        worker = None
        with suppress(IndexError):
            while not (worker := self._idle.pop()).usable:
                worker = None
        worker = worker or _Worker(self._starter, self._timeout)
        self._busy.add(worker)
        if self._closed.is_set():
            worker.kill()
        worker.start(x)
        return worker

    def _poll(self, worker: _Worker) -> Reply | None:
        reply = worker.poll()
        if reply is not None:
            self._idle.append(worker)
            self._busy.discard(worker)
        return reply


def _dismiss(idle: list[_Worker], busy: set[_Worker], closed: threading.Event) -> None:
    closed.set()
    for worker in list(busy):
        worker.kill()
    for worker in list(idle):
        worker.retire()


class ProcessPool(_WorkerGroup):
    """Runs each point that is submitted at once, in a process of its own."""

    def __init__(self, function: PicklableFunction, timeout: float | None) -> None:
        super().__init__(function, timeout)
        self._running: dict[Future[Any], _Worker] = {}

    def submit(self, x: Floats) -> Future[Any]:
        """Start a trial. Only `wait` completes its future."""
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()
        self._running[future] = self._start(x)
        return future

    def wait(self, futures: list[Future[Any]]) -> list[Future[Any]]:
        """Those that have finished, after a short wait for the first."""
        wait([self._running[future].connection for future in futures], POLL_SECONDS)
        for future in futures:
            if (reply := self._poll(self._running[future])) is not None:
                del self._running[future]
                future.set_result(reply)
        return [future for future in futures if future.done()]


class Supervised(_WorkerGroup):
    """A function that makes each trial in a child process, wherever an executor calls it."""

    def __call__(self, x: Floats) -> object:
        worker = self._start(x)
        try:
            while (reply := self._poll(worker)) is None:
                wait([worker.connection], POLL_SECONDS)
        except BaseException:
            worker.kill()
            raise
        return reply if isinstance(reply, Raised) else reply[1]

    def __reduce__(self) -> tuple[Any, ...]:
        return Supervised, (self._function, self._timeout)


def _serve(function: PicklableFunction, connection: Any) -> None:
    ours = threading.current_thread()
    connection.send([thread.native_id for thread in threading.enumerate() if thread is not ours])
    with suppress(EOFError):
        while (x := connection.recv()) is not None:
            try:
                reply = function(x)
            except BaseException as error:
                reply = Raised(error, traceback.format_exc())
            for stream in sys.stdout, sys.stderr:  # A later trial may take the buffers with it.
                with suppress(AttributeError, OSError, ValueError):
                    stream.flush()
            connection.send(reply)
