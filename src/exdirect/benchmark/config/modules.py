"""Importing a study's Python files, which may have any name."""

import importlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from exdirect.benchmark.config.installation import is_system_file, library_of, loaded_files
from exdirect.benchmark.config.sources import PACKAGE
from exdirect.benchmark.files import StudyError, content_digest, digest, read_text
from exdirect.support.processes import Ended, in_child

T = TypeVar("T")
_EXTRAS = {
    "PyNomad": "nomad",
    "cma": "benchmark",
    "cocoex": "coco",
    "egobox": "egobox",
    "fcmaes": "simulators",
    "nlopt": "benchmark",
    "optiprofiler": "cutest",
    "pints": "simulators",
    "pybads": "pybads",
    "pybobyqa": "py-bobyqa",
    "pymoo": "benchmark",
}


def missing_library(module: str, who: str) -> StudyError:
    """The error that says how to get it."""
    advice = "Install it"
    if extra := _EXTRAS.get(module):
        advice = f"Install exdirect's extra {extra!r} (in a clone: pip install '.[{extra}]')"
    return StudyError(
        f"{who} needs the library {module}, which is not installed. "
        f"{advice}, or leave out what needs it."
    )


def apart(work: Callable[[], T], what: str) -> T:
    """What `work` returns in a fork, so that what it imports is not loaded in this process."""
    try:
        return in_child(work)
    except Ended as ended:
        raise StudyError(f"The process that was {what} {ended}.") from None


def import_file(path: Path) -> ModuleType:
    """Import it once. It may import its neighbours, but they hide no library."""
    try:
        return _imported(path.absolute())
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and error.name and "." not in error.name:
            who = f"The solver {path.stem}" if path.is_relative_to(PACKAGE) else str(path)
            raise missing_library(error.name, who) from None
        raise StudyError(f"{path} cannot be imported: {type(error).__name__}: {error}") from error


@cache
def _imported(path: Path) -> ModuleType:
    if path.parent == PACKAGE / "solvers":
        return importlib.import_module(f"exdirect.solvers.{path.stem}")
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    module = ModuleType(f"exdirect_user_{digest(path.parent.name, path.name)}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    _widen_numba_stamps()
    exec(compile(read_text(path), module.__file__, "exec"), module.__dict__)
    return module


@cache
def _widen_numba_stamps() -> None:
    """Let a user's cached kernel count only while all of the user's loaded code is unchanged.

    Numba looks at the kernel's own file alone, and would run a helper's old code after an edit.
    """
    from numba.core import caching

    locator: Any = caching._SourceFileBackedLocatorMixin
    own_stamp = locator.get_source_stamp

    def stamp(self: Any) -> object:
        if not _is_users(Path(self._py_file)):
            return own_stamp(self)
        return own_stamp(self), [*map(content_digest, filter(_is_users, loaded_files()))]

    locator.get_source_stamp = stamp


def _is_users(file: Path) -> bool:
    return not (file.is_relative_to(PACKAGE) or is_system_file(file) or library_of(file))
