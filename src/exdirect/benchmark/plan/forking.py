"""Doing a piece of work in a forked process, so that what it imports is not loaded in this one."""

import multiprocessing
import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, TypeVar

from exdirect.benchmark.files import StudyError
from exdirect.support.processes import kill_tree, start_session

# A run's arithmetic can depend on these, so every front sets them alike.
RUN_ENVIRONMENT = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
RUN_ENVIRONMENT["PYTHONHASHSEED"] = "0"
T = TypeVar("T")


class ChildTraceback(Exception):
    """The traceback of what a child process raised, as text."""


class _Failure(NamedTuple):
    message: str
    cause: list[str]


class NoAnswer(StudyError):
    """The child process died, or took too long."""


def in_child(work: Callable[[], T], what: str, seconds: float | None = None) -> T:
    """What `work` returns. An error of its own is raised here, as a `StudyError`."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=lambda: send_result(work, sender))
    child.start()
    sender.close()
    assert child.pid is not None
    try:
        if not receiver.poll(seconds):
            raise NoAnswer(f"The process took more than {seconds:g} s while it was {what}.")
        return result_of(receiver, what)
    finally:
        kill_tree(child.pid)
        child.join()


def send_result(work: Callable[[], object], connection: Connection) -> None:
    """The whole life of a child process."""
    start_session()
    try:
        result: object = work()
    except StudyError as error:
        cause = error.__cause__
        result = _Failure(str(error), traceback.format_exception(cause) if cause else [])
    except Exception as error:
        result = _Failure(f"{type(error).__name__}: {error}", traceback.format_exception(error))
    sys.stdout.flush()
    connection.send(result)


def result_of(connection: Connection, what: str) -> Any:
    """The next thing that the child has sent."""
    try:
        result = connection.recv()
    except EOFError:
        raise NoAnswer(f"The process died while it was {what}.") from None
    if isinstance(result, _Failure):
        cause = ChildTraceback("\n" + "".join(result.cause)) if result.cause else None
        raise StudyError(result.message) from cause
    return result
