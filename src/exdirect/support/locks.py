"""One process at a time for a trial log.

The lock is the operating system's, on the log itself, so it ends with a killed process.
"""

import os
import sys
import weakref
from contextlib import suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl


class _Lock:
    """An open file with a lock on it, which lasts until nothing refers to this object."""

    def __init__(self, path: Path) -> None:
        self.sole = False
        descriptor = os.open(path, os.O_WRONLY | os.O_APPEND)
        self.close = weakref.finalize(self, os.close, descriptor)
        try:
            if sys.platform != "win32":
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self.close()
            raise _in_use(path, "another process") from None
        except OSError:
            pass  # Some network file systems have no locks.
        if sys.platform == "win32":
            self.close()  # An open file could not be replaced.


_held: "weakref.WeakValueDictionary[tuple[int, int], _Lock]" = weakref.WeakValueDictionary()


class Claim:
    """Keeps other processes from a file until it is released or dropped.

    Claims within a process share the lock, so that a notebook can replace an `Optimizer` that is
    still alive.
    """

    def __init__(self, path: Path) -> None:
        self._locks: list[_Lock] = []
        self._sole = False
        path.open("ab").close()
        self.extend(path)

    def extend(self, path: Path) -> None:
        """Claim another file too, such as one that is to replace the first."""
        status = path.stat()
        lock = _held.get((status.st_dev, status.st_ino))
        if lock is not None and lock.sole:
            raise _in_use(path, "another call of minimize")
        lock = _held[status.st_dev, status.st_ino] = lock or _Lock(path)
        self._locks.append(lock)

    def make_sole(self) -> None:
        """Refuse later claims from this process too."""
        self._sole = True
        for lock in self._locks:
            lock.sole = True

    def release(self) -> None:
        """Give the file up."""
        for lock in self._locks if self._sole else ():
            lock.sole = False
        self._locks.clear()


def _in_use(path: Path, by: str) -> OSError:
    return BlockingIOError(
        f"{path} is in use as the log of {by}, and two runs would both pay for every trial. "
        "Wait for that run to end, or give log= another path."
    )


def _drop_in_child() -> None:
    """A forked worker that outlives the run must not keep the lock."""
    for lock in list(_held.values()):
        with suppress(OSError):
            lock.close()
    _held.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_drop_in_child)
