"""What a run really used: observed while it is made, and checked before its result is used again.

As in a compiler's dependency file, each dependency is a name with the state that it had:

    library:numpy           its version
    module:mine             where `import mine` leads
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
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.installation import is_system_file, library_of, loaded_files, version
from exdirect.benchmark.config.sources import PACKAGE, file_fingerprint
from exdirect.benchmark.files import write_text

Dependencies = dict[str, str | None]

# The parts of this package that only plan a study or show its results.
_BYSTANDERS = re.compile(
    r"(cli|comparison|plots|report)\b"
    r"|benchmark/(?!running/(?!notices|replay|pool)|task|suites/(targets|protocol))"
)
# Libraries that read presets and summaries, and that every job therefore loads.
_READERS = {"ruamel", "_ruamel_yaml", "_ruamel_yaml_clibz"}
_CODE = (".py", ".so", ".dylib")
_CACHE = re.compile(r"/(__pycache__|\.cache|\.matplotlib|[^/]*\.(dist|egg)-info)/|\.nb[ci]$")
_EDITED = "edited while in use"


class States:
    """The present state of dependencies, each looked at once."""

    def __init__(self) -> None:
        # Snakemake has the working directory on its path, and a job has not.
        self._path = [each for each in sys.path if Path(each).absolute() != Path.cwd()]
        self.of = cache(self._state_of)

    def hold(self, dependencies: Dependencies) -> bool:
        return all(self.of(name) == state for name, state in dependencies.items())

    def _state_of(self, dependency: str) -> str | None:
        kind, _, name = dependency.partition(":")
        if kind == "library":
            return version(name)
        if kind == "module":
            return self._origin(name)
        return file_fingerprint(PACKAGE / name if kind == "package" else Path(name))

    def _origin(self, module: str) -> str | None:
        for finder in sys.meta_path:
            path = self._path if finder is importlib.machinery.PathFinder else None
            if (spec := finder.find_spec(module, path)) and spec.origin:
                return "library" if library_of(Path(spec.origin)) else spec.origin
        return None


class DependencyFiles:
    """A folder with the dependencies of each result, by the result's name."""

    def __init__(self, folder: Path, states: States) -> None:
        self._folder, self._states = folder, states

    def name_for(self, stem: str, results: Path | None = None) -> str:
        """The name of the result whose dependencies hold, or else the first unused one.

        `results` is the folder of those named NAME.json. One whose dependencies are lost is stale.
        """
        for number in count():
            name = f"{stem}-{number}" if number else stem
            if (recorded := self.read(name)) is not None:
                if self._states.hold(recorded):
                    break
            elif results is None or not (results / f"{name}.json").exists():
                break
        return name

    def read(self, name: str) -> Dependencies | None:
        try:
            return json.loads((self._folder / f"{name}.json").read_bytes())
        except (OSError, ValueError):
            return None

    def write(self, name: str, dependencies: Dependencies) -> None:
        write_text(
            self._folder / f"{name}.json", json.dumps(dependencies, indent=0, sort_keys=True)
        )


class Observer:
    """Notes what this process has loaded, and what it or a child imports, reads or starts.

    The notes go through a file, so they outlast a child's crash.

    Attributes:
        imported: The top-level modules that code other than a library's has imported.
        scratch: Files that were made or changed meanwhile. They are output, and no dependency.
    """

    _watching: "Observer | None" = None

    def __init__(self, states: States) -> None:
        self.imported: set[str] = set()
        self.scratch: set[str] = set()
        self._states = states
        self._notes = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._start = os.fstat(self._notes.fileno()).st_ctime_ns
        self._noted: set[str] = set()
        self._position = 0
        self._found: Dependencies = {}
        for file in loaded_files():
            if library_of(file) not in _READERS:
                self._add_file(file, 0)
        self._kept = dict(self._found)
        _install_hook()

    def watch(self) -> None:
        """Take notes from now on, in this process and in those that it forks."""
        Observer._watching = self

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Take notes meanwhile, of what every later child will have too."""
        self.watch()
        try:
            yield
        finally:
            Observer._watching = None
        self._kept = self.dependencies()

    def forget_children(self) -> None:
        """Drop what only the children so far have used."""
        self.dependencies()
        self._found = dict(self._kept)

    def dependencies(self) -> Dependencies:
        """All so far."""
        size = os.fstat(self._notes.fileno()).st_size
        lines = os.pread(self._notes.fileno(), size - self._position, self._position)
        self._position += len(lines)
        for name, changed in map(json.loads, lines.splitlines()):
            if changed is None:
                self.imported.add(name)
                self._add(f"module:{name}")
            else:
                self._add_file(Path(name), changed)
        return dict(self._found)

    def close(self) -> None:
        self._notes.close()

    def _add(self, dependency: str) -> None:
        self._found[dependency] = self._states.of(dependency)

    def _add_file(self, file: Path, changed: int) -> None:
        """`changed` is the time of the file's last change when it was opened."""
        if library := library_of(file):
            return self._add(f"library:{library}")
        if file.is_relative_to(PACKAGE):
            name = file.relative_to(PACKAGE).as_posix()
            if file.suffix == ".py" and not _BYSTANDERS.match(name):
                self._add(f"package:{name}")
            return None
        if is_system_file(file) or (file.suffix not in _CODE and _CACHE.search(str(file))):
            return None
        inside = file.is_relative_to(Path.cwd())
        name = f"file:{file.relative_to(Path.cwd()) if inside else file}"
        now = _changed(file)
        if file.suffix == ".py":
            if changed >= self._start and file.is_relative_to(tempfile.gettempdir()):
                self.scratch.add(name)
            else:
                self._found[name] = self._states.of(name) if changed in (0, now) else _EDITED
        elif changed == now < self._start:
            self._add(name)
        else:
            self.scratch.add(name)
        return None

    def note(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "import" and arguments[1] is None:
            importer = Path(sys._getframe(2).f_code.co_filename)
            module = arguments[0].partition(".")[0]
            if module not in {*sys.stdlib_module_names, PACKAGE.name} and not (
                is_system_file(importer) or library_of(importer)
            ):
                self._write(module, None)
        for file in _files_used(event, arguments):
            if file not in self._noted and not os.path.isdir(file):
                self._noted.add(file)
                self._write(file, _changed(file))

    def _write(self, name: str, changed: int | None) -> None:
        self._notes.write(json.dumps([name, changed]).encode() + b"\n")


def _changed(file: str | Path) -> int:
    try:
        return os.stat(file).st_ctime_ns
    except (OSError, ValueError):
        return 0


def _files_used(event: str, arguments: tuple[Any, ...]) -> Iterable[str]:
    """The files that one of Python's audit events reads, loads or starts."""
    files: list[Any] = []
    if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
        files = [arguments[0]]
    elif event == "import":
        files = [arguments[1]]
    elif event == "ctypes.dlopen":
        files = [arguments[0]] if os.sep in str(arguments[0]) else []
    elif event == "os.system":
        files = _files_named([arguments[0]], None)
    elif event == "subprocess.Popen":
        files = _files_named(arguments[1], arguments[2])
    for file in files:
        if isinstance(file, str | bytes | os.PathLike):
            name = os.path.abspath(os.fsdecode(file))
            with contextlib.suppress(ValueError):
                name = importlib.util.source_from_cache(name) if name.endswith(".pyc") else name
            yield name


def _files_named(command: Iterable[Any], folder: Any) -> list[str]:
    """The programs and files among a command's words, but for this Python."""
    words = [os.fsdecode(word) for word in command]
    with contextlib.suppress(ValueError):
        words += [word for line in words for word in shlex.split(line)]
    paths = [os.path.join(os.fsdecode(folder or ""), word) for word in words]
    found = [*filter(os.path.isfile, paths), *filter(None, map(shutil.which, words))]
    return [path for path in found if not os.path.samefile(path, sys.executable)]


@cache
def _install_hook() -> None:
    """A hook cannot be removed, so one serves every observer."""
    events = {"open", "import", "ctypes.dlopen", "os.system", "subprocess.Popen"}

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event in events and Observer._watching is not None:
            # An error here would be raised in the solver, in place of the call's own.
            with contextlib.suppress(OSError, TypeError, ValueError):
                Observer._watching.note(event, arguments)

    sys.addaudithook(hook)
