"""What a study needs and this machine lacks: an extra's libraries, or `fork`."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata

from exdirect.benchmark.files import StudyError


def require_fork() -> None:
    if sys.platform == "win32" or not hasattr(os, "fork"):
        raise StudyError("A study, and so `compare`, needs Linux or macOS. On Windows, use WSL.")


def advice_on(extra: str) -> str | None:
    """How to get the extra's libraries, or None if all are installed."""
    pattern = rf"([\w.-]+).*extra == .{extra}."
    needed = [re.match(pattern, line) for line in metadata.requires("exdirect") or []]
    missing = [match[1] for match in needed if match and not _is_installed(match[1])]
    if not missing:
        return None
    return (
        f"The study needs {', '.join(missing)}. First install exdirect with its extra "
        f"'{extra}' (in a clone: pip install '.[{extra}]')."
    )


@contextmanager
def needing_extra(extra: str) -> Iterator[None]:
    """Turn a failed import into the advice on that extra."""
    try:
        yield
    except ModuleNotFoundError:
        if advice := advice_on(extra):
            raise ModuleNotFoundError(advice) from None
        raise


def _is_installed(distribution: str) -> bool:
    return any(True for _ in metadata.distributions(name=distribution))
