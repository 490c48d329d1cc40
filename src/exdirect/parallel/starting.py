"""Starting worker processes: by fork where that works, and otherwise afresh.

A fork has the whole state of the script, and needs neither pickling nor a guard on `__main__`.
But it has none of the script's threads, so a function that relies on those dies or waits for
ever. That is observed, never guessed, since a fresh process would lack other state.
"""

import multiprocessing
import pickle
import platform
import signal
import sys
import threading
from collections.abc import Callable
from multiprocessing.process import BaseProcess
from pathlib import Path
from types import ModuleType
from typing import Any

import numba

from exdirect.parallel.pickling import PicklableFunction
from exdirect.support.lazy import psutil

_FUTEX = {"x86_64": "202", "aarch64": "98", "ppc64le": "221"}.get(platform.machine())
_PRIVATE_FUTEX = 128
_starting = threading.Lock()


class Starter:
    """Starts processes that run `serve(function, connection)`.

    Attributes:
        proven: A fork has made a trial, so a later deadlock is that trial's own fault.
    """

    def __init__(self, serve: Callable[..., None], function: PicklableFunction) -> None:
        self._serve, self._function, self._afresh = serve, function, False
        self.proven = False

    @property
    def loses_threads(self) -> bool:
        """Whether the process that it has just started is a fork of one with several threads."""
        forks = not self._afresh and multiprocessing.get_start_method() == "fork"
        return forks and psutil.Process().num_threads() > 1

    def start(self) -> tuple[BaseProcess, Any]:
        """A running process, and the connection to it."""
        context: Any = multiprocessing.get_context("spawn" if self._afresh else None)
        with _starting:
            ours, theirs = context.Pipe()
            process = context.Process(target=_run, args=(self._serve, self._function, theirs))
            # A pool's own workers may have no children, lest they be orphaned. Ours cannot be.
            here, script = multiprocessing.current_process(), sys.modules["__main__"]
            daemon, here.daemon = here.daemon, False
            try:
                if self._afresh:
                    # The script is not to be run again: it may have no guard.
                    sys.modules["__main__"] = ModuleType("__main__")
                process.daemon = False
                process.start()
            finally:
                here.daemon, sys.modules["__main__"] = daemon, script
                theirs.close()
        return process, ours

    def stop_forking(self) -> None:
        """Start fresh processes from now on, or raise a RuntimeError that says why not."""
        try:
            pickle.dumps(self._function)
        except Exception as error:
            raise RuntimeError(
                "The function relies on threads that were started before minimize, and a forked "
                f"worker has none of them. Nor can it be sent to a fresh process: {error}. Make "
                "its thread pool inside the function, or keep both in a module that you import."
            ) from error
        self._afresh = True


def _run(serve: Callable[..., None], *arguments: Any) -> None:
    global _starting
    _starting = threading.Lock()  # It was held at the fork.
    serve(*arguments)


def refused_by_numba(exit_code: int | None) -> bool:
    """Whether a fork ended as Numba ends one whose parent has used OpenMP."""
    try:
        return exit_code == -signal.SIGTERM and numba.threading_layer() == "omp"
    except ValueError:  # No parallel code has run.
        return False


def endless_wait(pid: int | None, but: int) -> list[str]:
    """The state of a process whose threads, `but` one, all wait for each other; otherwise empty.

    Such a wait has no time limit, and no other process can end it. It is a deadlock if the state,
    which counts how often each thread has run, is the same a moment later. Linux only.
    """
    state = []
    try:
        for thread in Path(f"/proc/{pid}/task").iterdir():
            if thread.name != str(but):
                call, _, operation, _, timeout, *_ = (thread / "syscall").read_text().split()
                if call != _FUTEX or int(timeout, 16) or not int(operation, 16) & _PRIVATE_FUTEX:
                    return []
                status = (thread / "status").read_text().splitlines()
                state += [line for line in status if "ctxt_switches" in line]
    except (OSError, ValueError):
        return []
    return state
