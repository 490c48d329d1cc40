"""Ending a child process together with all that it started, even after it has crashed."""

import multiprocessing
import os
import signal
import threading
from contextlib import suppress
from typing import Any

from exdirect.support.lazy import psutil


def start_session() -> int | None:
    """The first call in a `multiprocessing` child. `Popen` has `start_new_session=True` for it.

    The session marks all that the child starts, so that `kill_tree` finds orphans too. Ctrl-C
    then reaches the parent alone. If the parent dies, the child ends its own tree. Returns the
    native id of the thread that watches for that.
    """
    if hasattr(os, "setsid"):
        os.setsid()
    watcher = threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True)
    watcher.start()
    return watcher.native_id


def _end_with_parent(parent_id: int) -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        # Other children of the parent can keep its sentinel open.
        while parent.is_alive() and os.getppid() == parent_id:
            parent.join(0.5)
        kill_tree(os.getpid())


def kill_tree(pid: int) -> None:
    """Kill all of `process_tree(pid)`. The caller then joins, or waits for, its child."""
    tree: set[Any] = set()
    # Stopped processes start no others, so the search comes to an end.
    while new := process_tree(pid) - tree:
        tree |= new
        for process in new:
            if process.pid != os.getpid():
                with suppress(psutil.Error):
                    process.suspend()
    for process in sorted(tree, key=lambda process: process.pid == os.getpid()):
        with suppress(psutil.Error):
            process.kill()


def process_tree(pid: int) -> "set[psutil.Process]":
    """The process, the members of the session that it started, and the descendants of all these.

    The session holds those whose parents have died, and the descendants those that have left it.
    """
    tree = set()
    for candidate in psutil.pids():
        with suppress(psutil.Error, OSError):
            if candidate == pid or (hasattr(os, "getsid") and os.getsid(candidate) == pid):
                process = psutil.Process(candidate)
                if process not in tree:
                    tree.add(process)
                    tree.update(process.children(recursive=True))
    return tree


def describe_exit(exit_code: int | None) -> str:
    """How a process ended, such as "died of the signal SIGSEGV"."""
    if exit_code is not None and exit_code < 0:
        with suppress(ValueError):
            return f"died of the signal {signal.Signals(-exit_code).name}"
    return f"ended with the exit code {exit_code}"
