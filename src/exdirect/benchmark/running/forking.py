"""Doing a piece of work in a forked process, so that what it imports is not loaded in this one."""

import multiprocessing
import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from exdirect.benchmark.files import StudyError
from exdirect.support.processes import kill_tree, start_session

T = TypeVar("T")


class ChildTraceback(Exception):
    """The traceback of what a child process raised, as text."""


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
        return receive_result(receiver, what)
    finally:
        kill_tree(child.pid)
        child.join()


def send_result(work: Callable[[], object], connection: Connection) -> None:
    """The whole life of a child process."""
    start_session()
    result: tuple[object, str | None, object]
    try:
        result = work(), None, None
    except StudyError as error:
        result = None, str(error), error.__cause__ and traceback.format_exception(error.__cause__)
    except Exception as error:
        result = None, f"{type(error).__name__}: {error}", traceback.format_exception(error)
    sys.stdout.flush()
    connection.send(result)


def receive_result(connection: Connection, what: str) -> Any:
    try:
        value, message, cause = connection.recv()
    except EOFError:
        raise NoAnswer(f"The process died while it was {what}.") from None
    if message is not None:
        raise StudyError(message) from cause and ChildTraceback("\n" + "".join(cause))
    return value
