"""One process at a time for a file."""

import os
import sys
import time
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self

if sys.platform != "win32":
    import fcntl

_RETRY_SECONDS = 0.02


class FileLock:
    """Keeps other processes from a file until it is released or dropped, or its process ends.

    The lock is the operating system's, so a killed process leaves none behind, and a forked child
    does not hold it. Locks within a process are shared, so that a notebook can replace an object
    that is still alive. Where the file system has no locks, as on some clusters, all succeed.

    Args:
        path: The file, which is made if there is none.
        wait: The seconds to wait for another process, up to `math.inf`.
        read_only: The file exists, and may not be writable.

    Raises:
        BlockingIOError: The file is in use. Its argument says by whom.
    """

    def __init__(self, path: Path, *, wait: float = 0.0, read_only: bool = False) -> None:
        flags = os.O_RDONLY if read_only else os.O_WRONLY | os.O_APPEND | os.O_CREAT
        file = _OpenFile(os.open(path, flags, 0o666))
        status = os.fstat(file.descriptor)
        if (shared := _locked.get((status.st_dev, status.st_ino))) is None:
            try:
                file.lock(time.monotonic() + wait)
            except BaseException:
                file.close()
                raise
            shared = _locked[status.st_dev, status.st_ino] = file
        elif shared.owner() is not None:
            raise BlockingIOError("another call in this process")
        self._file: _OpenFile | None = shared

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.release()

    def stop_sharing(self) -> None:
        """Refuse later locks from this process too."""
        if self._file is not None:
            self._file.owner = weakref.ref(self)

    def release(self) -> None:
        """Give the file up."""
        if self._file is not None and self._file.owner() is self:
            self._file.owner = _nobody
        self._file = None


class _OpenFile:
    """A descriptor that is closed, and so unlocked, when nothing refers to this object."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        self.close = weakref.finalize(self, os.close, descriptor)
        self.owner: Callable[[], FileLock | None] = _nobody

    def lock(self, deadline: float) -> None:
        if sys.platform == "win32":
            self.close()  # It has no such locks, and an open file could not be replaced.
            return
        while True:
            try:
                return fcntl.flock(self.descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                if time.monotonic() >= deadline:
                    raise BlockingIOError("another process") from None
                time.sleep(_RETRY_SECONDS)
            except OSError:
                return


def _nobody() -> None:
    return None


def _drop_in_child() -> None:
    """A forked worker that outlives its parent must not keep the parent's locks."""
    for file in list(_locked.values()):
        with suppress(OSError):
            file.close()
    _locked.clear()


_locked: "weakref.WeakValueDictionary[tuple[int, int], _OpenFile]" = weakref.WeakValueDictionary()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_drop_in_child)
