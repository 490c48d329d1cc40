"""Starting a child process, and ending it with all that it started, even after it has crashed."""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from types import ModuleType
from typing import Any, NamedTuple, Self, TypeVar

from exdirect.support.lazy import psutil

T = TypeVar("T")
_LOOK_SECONDS = 0.5
_EXIT_SECONDS = 5.0
DEADLOCKED = 113  # an exit code
_starting = threading.Lock()


class Ended(Exception):
    """A child has ended with nothing more to say. The message is that of `describe_exit`."""


class ChildTraceback(Exception):
    """The traceback of what a child raised, as text."""


class _Raised(NamedTuple):
    error: Exception
    trace: str


class Child:
    """A process that calls `serve(*arguments, connection)`, in a session of its own.

    The session marks all that the child starts, so that `kill` finds orphans too, and Ctrl-C
    reaches the parent alone. If the parent dies, the child ends its own tree. Any thread may start
    one, and so may a pool's worker.

    Args:
        method: "fork", or "spawn" for a fresh interpreter.
        run_script: A fresh interpreter first runs the script again, up to its guard on `__main__`.
    """

    def __init__(
        self, serve: Callable[..., object], *arguments: Any,
        method: str = "fork", run_script: bool = False,
    ) -> None:  # fmt: skip
        context: Any = multiprocessing.get_context(method)
        with _starting:
            self.connection, theirs = context.Pipe()
            self._process = context.Process(
                target=_live, args=(serve, arguments, theirs), daemon=False
            )
            # A pool's own workers may have no children, lest they be orphaned. Ours cannot be.
            here, script = multiprocessing.current_process(), sys.modules["__main__"]
            daemon, here.daemon = here.daemon, False
            try:
                if method != "fork" and not run_script:
                    sys.modules["__main__"] = ModuleType("__main__")
                self._process.start()
            finally:
                here.daemon, sys.modules["__main__"] = daemon, script
                theirs.close()
        self.pid: int = self._process.pid
        self._killed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.kill()
        self.connection.close()

    @property
    def exit_code(self) -> int | None:
        """None while it runs."""
        code: int | None = self._process.exitcode
        return code

    def poll(self, seconds: float = 0.0) -> bool:
        """Whether `receive` would not block, after a wait of at most so long."""
        # The connection may outlive the process, in one that it started.
        return self.connection.poll(seconds) or self.exit_code is not None

    def receive(self) -> Any:
        """The next message. Raises what `serve` raised, or `Ended` once the child is gone."""
        while not self.poll(_LOOK_SECONDS):
            pass
        try:
            if not self.connection.poll():
                raise EOFError
            message = self.connection.recv()
        except (EOFError, OSError):
            self.join(_EXIT_SECONDS)
            self.kill()
            raise Ended(describe_exit(self.exit_code)) from None
        if isinstance(message, _Raised):
            raise message.error from ChildTraceback(message.trace) if message.trace else None
        return message

    def join(self, seconds: float) -> None:
        """Give it so long to end by itself."""
        self._process.join(seconds)

    def kill(self) -> None:
        """End the process and all that it started."""
        if not self._killed:  # Its number may be another's by now.
            kill_tree(self.pid)
            self._process.join()
            self._killed = True


def in_child(work: Callable[[], T]) -> T:
    """What `work` returns or raises in a fork, so that this process stays as it is."""

    def serve(connection: Any) -> None:
        result = work()
        sys.stdout.flush()
        connection.send(result)

    with Child(serve) as child:
        result: T = child.receive()
        return result


def _live(serve: Callable[..., object], arguments: tuple[Any, ...], connection: Any) -> None:
    global _starting
    _starting = threading.Lock()  # It was held at the fork.
    gc.freeze()  # A collection would copy all the memory that is shared with the parent.
    if hasattr(os, "setsid"):
        os.setsid()
    threading.Thread(target=_watch, args=(os.getppid(),), daemon=True).start()
    try:
        serve(*arguments, connection)
    except Exception as error:
        # This package's own errors say all in their message, and in their cause if they have one.
        shown = error.__cause__ if type(error).__module__.startswith("exdirect.") else error
        trace = "".join(["\n", *traceback.format_exception(shown)]) if shown else ""
        try:
            raised = _Raised(pickle.loads(pickle.dumps(error)), trace)
        except Exception:
            raised = _Raised(RuntimeError(f"{type(error).__name__}: {error}"), trace)
        with suppress(OSError):
            connection.send(raised)


def _watch(parent_id: int) -> None:
    """End this process when its parent dies, or when it waits for a thread that it lacks."""
    parent, waiting = multiprocessing.parent_process(), None
    assert parent is not None
    # Other children of the parent can keep its sentinel open.
    while parent.is_alive() and os.getppid() == parent_id:
        parent.join(_LOOK_SECONDS)
        before, waiting = waiting, _endless_wait()
        if waiting is not None and waiting is before:
            os._exit(DEADLOCKED)
    kill_tree(os.getpid())


def _endless_wait() -> object:
    """The frame in which the only other thread waits for another, with no time limit."""
    frames = sys._current_frames()
    del frames[threading.get_ident()]
    frame = frames.popitem()[1] if len(frames) == 1 else None
    waits = frame is not None and frame.f_code is threading.Condition.wait.__code__
    return frame if waits and frame and frame.f_locals["timeout"] is None else None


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
    if exit_code == DEADLOCKED:
        return (
            "waited for a thread that was started before the process was forked, and that it "
            "therefore lacks. Make the thread pool inside the function that uses it"
        )
    if exit_code is not None and exit_code < 0:
        with suppress(ValueError):
            return f"died of the signal {signal.Signals(-exit_code).name}"
    return f"ended with the exit code {exit_code}"
