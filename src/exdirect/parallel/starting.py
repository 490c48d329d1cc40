"""Starting worker processes: by fork where that works, and otherwise afresh.

A fork has the whole state of the script, and needs neither pickling nor a guard on `__main__`.
But it has none of the script's threads, so a function that relies on those dies or waits for
ever. That is observed, never guessed, since a fresh process may lack other state.
"""

import multiprocessing
import pickle
import platform
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np

from exdirect.inputs.functions import Values
from exdirect.parallel.pickling import PicklableFunction, Raised, Reply
from exdirect.support.processes import DEADLOCKED, Child

CHECKED_TRIALS = 2
"""Of the processes that replace forks. Two functions may agree at one point, such as the centre."""
_FUTEX = {"x86_64": "202", "aarch64": "98", "ppc64le": "221"}.get(platform.machine())
_PRIVATE_FUTEX = 128
_CAUSE = (
    "The function relies on threads that were started before minimize, and a forked worker has "
    "none of them. {} Make its thread pool inside the function."
)


class Starter:
    """Starts processes that run `serve(function, connection)`.

    Attributes:
        forks: Whether the next is a fork. Linux forks, unless the script has chosen another way.
    """

    def __init__(self, serve: Callable[..., None], function: PicklableFunction) -> None:
        self._serve, self._function = serve, function
        chosen = multiprocessing.get_start_method(allow_none=True)
        by_default = chosen in (None, multiprocessing.get_all_start_methods()[0])
        self.forks = self._forked = chosen == "fork" or (by_default and sys.platform == "linux")
        self._checked = 0
        self._fault: Raised | None = None

    def start(self) -> Child:
        """A script that began with forks may have no guard, so it is not run again."""
        method = "fork" if self.forks else "spawn"
        return Child(self._serve, self._function, method=method, run_script=not self._forked)

    def stop_forking(self) -> Raised | None:
        """Start fresh processes from now on, or give the error that says why not."""
        try:
            pickle.dumps(self._function)
        except Exception as error:
            why = f"Nor can it be sent to a fresh process: {error}."
            return Raised(RuntimeError(_CAUSE.format(why)))
        self.forks = False
        return None

    def checked(self, reply: Reply) -> Reply:
        """The reply of a fresh process, or an error if it replaces a fork and differs from it."""
        due = self._forked and self._checked < CHECKED_TRIALS and not self._fault
        if due and not isinstance(reply, Raised) and np.isfinite(theirs := _numbers(reply)).all():
            self._checked += 1
            ours = _numbers(self._function(reply[0]))
            # A function that does not repeat its own value is random, and cannot be compared.
            if not _agree(theirs, ours) and _agree(ours, _numbers(self._function(reply[0]))):
                why = (
                    f"A fresh process lacks some of the script's state: at {reply[0].tolist()} it "
                    f"gives {theirs.tolist()}, where the script gives {ours.tolist()}."
                )
                self._fault = Raised(RuntimeError(_CAUSE.format(why)))
        return self._fault or reply


def _numbers(reply: Reply) -> Any:
    values = np.nan if isinstance(reply, Raised) else reply[1]
    return np.append(*values[:2]) if isinstance(values, Values) else np.ravel(values)


def _agree(one: Any, other: Any) -> bool:
    """Threads may add up in another order."""
    return one.shape == other.shape and np.allclose(one, other, 1e-9, 0.0, equal_nan=True)


def lacked_threads(exit_code: int | None) -> bool:
    """Whether a fork ended in a deadlock, or as Numba ends one whose parent has used OpenMP."""
    try:
        return exit_code == DEADLOCKED or (
            exit_code == -signal.SIGTERM and numba.threading_layer() == "omp"
        )
    except ValueError:  # No parallel code has run.
        return False


def endless_wait(pid: int, but: list[int]) -> list[str]:
    """The state of a process whose threads, `but` some, all wait for each other; otherwise empty.

    Such a wait has no time limit, and no other process can end it. It is a deadlock if the state,
    which counts how often each thread has run, is the same a moment later. Unlike a `Child`'s own
    watch, this sees compiled code too, such as OpenMP's. Linux only.
    """
    state = []
    try:
        for thread in Path(f"/proc/{pid}/task").iterdir():
            if int(thread.name) not in but:
                call, _, operation, _, timeout, *_ = (thread / "syscall").read_text().split()
                if call != _FUTEX or int(timeout, 16) or not int(operation, 16) & _PRIVATE_FUTEX:
                    return []
                status = (thread / "status").read_text().splitlines()
                state += [line for line in status if "ctxt_switches" in line]
    except (OSError, ValueError):
        return []
    return state
