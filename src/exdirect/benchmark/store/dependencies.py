"""The code and files that a run used: noted while it is made, and checked before it is reused.

As in a compiler's dependency file, each dependency is a name with the state that it had:

    import:numpy            a library's version, or else where that import leads
    package:local/cuts.py   the fingerprint of one of this package's files
    file:../mine/steps.py   that of any other file, from the working directory if it is inside it
"""

import contextlib
import importlib.machinery
import importlib.util
import json
import os
import re
import shlex
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.installation import is_system_file, library_of, loaded_files, version
from exdirect.benchmark.config.sources import PACKAGE, file_fingerprint, imports_of
from exdirect.benchmark.files import StudyError, write_text

Dependencies = dict[str, str | None]

_EVENTS = {"open", "import", "os.rename", "ctypes.dlopen", "os.system", "subprocess.Popen"}
_CACHE = re.compile(
    r"/(__pycache__|\.(cache/|config/)?matplotlib|[^/]*\.(dist|egg)-info)/|\.nb[ci]$"
)


class DependencyFiles:
    """A folder with the dependencies of each result, by the result's name."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._root = folder, Path.cwd()
        # Snakemake has the working directory on its path, and a job has not.
        self._path = [each for each in sys.path if Path(each).absolute() != self._root]
        self._first_state = cache(self.state)

    def name_of(self, file: Path) -> str:
        if file.is_relative_to(PACKAGE):
            return f"package:{file.relative_to(PACKAGE).as_posix()}"
        return f"file:{file.relative_to(self._root) if file.is_relative_to(self._root) else file}"

    def state(self, dependency: str) -> str | None:
        kind, _, name = dependency.partition(":")
        if kind != "import":
            return file_fingerprint((PACKAGE if kind == "package" else self._root) / name)
        for finder in sys.meta_path:
            path = self._path if finder is importlib.machinery.PathFinder else None
            if (spec := finder.find_spec(name, path)) and spec.origin:
                return version(name) if library_of(Path(spec.origin)) else spec.origin
        return version(name)

    def hold(self, dependencies: Dependencies) -> bool:
        return all(self._first_state(name) == state for name, state in dependencies.items())

    def name_for(self, stem: str, results: Path | None = None) -> str:
        """The name of the result whose dependencies hold, or else the first unused one.

        `results` is the folder of those named NAME.json. One whose dependencies are lost is stale.
        """
        for number in count():
            name = f"{stem}-{number}" if number else stem
            if (recorded := self.read(name)) is not None:
                if self.hold(recorded):
                    break
            elif results is None or not (results / f"{name}.json").exists():
                break
        return name

    def read(self, name: str) -> Dependencies | None:
        with contextlib.suppress(OSError, ValueError):
            return json.loads((self._folder / f"{name}.json").read_bytes())
        return None

    def write(self, name: str, used: Dependencies) -> None:
        write_text(self._folder / f"{name}.json", json.dumps(used, indent=0, sort_keys=True))


class Observer:
    """Notes what this process and its forks use, from now until it ends.

    That is the Python files `roots`, each file that is opened, loaded or started, and the loaded
    modules that any of those import. The notes go through a file, so they outlast a fork's crash.
    """

    def __init__(self, files: DependencyFiles, *roots: Path) -> None:
        self._state, self._name_of = files.state, files.name_of
        self._loaded = set(loaded_files())
        self._used: Dependencies = {}
        self._dates: dict[Path, int] = {}  # of the user's files among those, when last looked at
        self._rewritten: Counter[Path] = Counter()
        self._notes = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._noted: set[tuple[str, bool]] = set()
        self._position, self._since = 0, _date(self._notes.fileno())
        for root in roots:
            self._add(root.absolute(), _date(root))
        sys.addaudithook(self._note)

    def dependencies(self) -> Dependencies:
        """All so far. Call it after each run."""
        notes = self._notes.fileno()
        lines = os.pread(notes, os.fstat(notes).st_size - self._position, self._position)
        self._position += len(lines)
        for name, date, written in map(json.loads, lines.splitlines()):
            file = Path(name)
            if file.suffix == ".py" and (not written or file in self._dates):
                self._add(file, date)
            elif written or (date or _date(file)) >= self._since:
                # Once, that may have been the user. Twice, it is a program that the runs start.
                self._rewritten[file] += 2 if written else 1
            else:
                self._add(file, date)
        for file, date in self._dates.items():
            name = self._name_of(file)
            if self._rewritten[file] > 1:
                self._used.pop(name, None)
            elif (now := _date(file)) != date:
                self._dates[file] = now
                if self._state(name) != self._used[name]:
                    raise StudyError(f"{file} has changed during the runs. Run snakemake again.")
        os.utime(notes)
        self._since = _date(notes)
        return dict(self._used)

    def _add(self, file: Path, date: int) -> None:
        """`date` is that of the file's last change when it was opened."""
        if library := library_of(file):
            return self._add_import(library)
        name = self._name_of(file)
        if name in self._used or is_system_file(file) or _CACHE.search(str(file)):
            return None
        self._used[name] = self._state(name) if date in (0, _date(file)) else "edited"
        if not file.is_relative_to(PACKAGE):
            self._dates[file] = date
        for module, home in imports_of(file).items():
            if home is None:
                self._add_import(module)
            elif home in self._loaded:
                self._add(home, 0)
        return None

    def _add_import(self, module: str) -> None:
        if (name := f"import:{module}") not in self._used:
            self._used[name] = self._state(name)

    def _note(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event not in _EVENTS:
            return
        # An error here would be raised in the solver, in place of the call's own.
        with contextlib.suppress(OSError, TypeError, ValueError):
            writes = event == "os.rename" or (event == "open" and arguments[2] & os.O_ACCMODE)
            for file in _files_used(event, arguments):
                if (note := (file, bool(writes))) not in self._noted and not os.path.isdir(file):
                    self._noted.add(note)
                    self._notes.write(json.dumps([file, _date(file), note[1]]).encode() + b"\n")


def _date(file: int | str | Path) -> int:
    with contextlib.suppress(OSError, ValueError):
        return os.stat(file).st_ctime_ns
    return 0


def _files_used(event: str, arguments: tuple[Any, ...]) -> Iterable[str]:
    """The files that one of Python's audit events opens, loads or starts."""
    files = [arguments[1 if event in ("import", "os.rename") else 0]]
    if event == "os.system":
        files = _files_named(arguments[:1], None)
    elif event == "subprocess.Popen":
        files = _files_named(arguments[1], arguments[2])
    for file in files:
        if isinstance(file, str | bytes | os.PathLike):
            name = os.path.abspath(os.fsdecode(file))
            # Writing bytecode does not change its source.
            is_bytecode = event == "open" and name.endswith(".pyc") and arguments[1] == "r"
            yield importlib.util.source_from_cache(name) if is_bytecode else name


def _files_named(command: Iterable[Any], folder: Any) -> list[str]:
    """The programs and files among a command's words, but for this Python."""
    words = [os.fsdecode(word) for word in command]
    with contextlib.suppress(ValueError):
        words += [word for line in words for word in shlex.split(line)]
    paths = [os.path.join(os.fsdecode(folder or ""), word) for word in words]
    found = [*filter(os.path.isfile, paths), *filter(None, map(shutil.which, words))]
    return [path for path in found if not os.path.samefile(path, sys.executable)]
