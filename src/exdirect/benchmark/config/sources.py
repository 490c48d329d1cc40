"""Python files read without running them, and digests that ignore their dates and comments."""

import ast
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.installation import version
from exdirect.benchmark.files import StudyError, content_digest, digest, read_text, write_text

PACKAGE = Path(__file__).parents[2]
_THIS_FILE = content_digest(Path(__file__))


def file_fingerprint(path: Path) -> str | None:
    """For Python, of its code and of the data in its `FILES`. For any other file, of its bytes."""
    if path.suffix.lower() == ".py":
        try:
            return _outline(path)[0]
        except (StudyError, OSError):
            pass
    return content_digest(path)


def code_fingerprint(module: str) -> str:
    """Of one of this package's modules, and of the modules and libraries that its imports reach."""
    files, libraries = [_file_of(module)], set()
    for file in files:
        for name, home in imports_of(file).items():
            if home is None:
                libraries.add(name)
            elif home not in files:
                files.append(home)
    return digest(list(map(file_fingerprint, files)), list(map(version, sorted(libraries))))


def imports_of(file: Path) -> dict[str, Path | None]:
    """This package's modules that a file imports, with their files, and other top-level ones."""
    try:
        names = _outline(file)[1] if file.suffix.lower() == ".py" else []
    except (StudyError, OSError):
        return {}
    others = {name.partition(".")[0] for name in names} - {*sys.stdlib_module_names, PACKAGE.name}
    ours = {name: _file_of(name) for name in names if name.partition(".")[0] == PACKAGE.name}
    return {**dict.fromkeys(sorted(others)), **ours}


def _outline(path: Path) -> tuple[str, list[str]]:
    """A Python file's fingerprint and imports.

    Every job asks for those of some hundred files of this package, so they are kept as bytecode is.
    """
    kept, key = Path(cache_from_source(str(path))).with_suffix(".json"), None
    if path.is_relative_to(PACKAGE):
        key = digest(content_digest(path), _THIS_FILE)
        with suppress(OSError, ValueError, KeyError):
            fingerprint, imports = json.loads(kept.read_bytes())[key]
            return fingerprint, imports
    source = Source(path)
    data = list(map(content_digest, source.data_files))
    outline = digest(source.code, data), source.imports
    if key and not data:
        with suppress(OSError, StudyError):
            write_text(kept, json.dumps({key: outline}))
    return outline


@cache
def _file_of(name: str) -> Path:
    """That of the package's module of this dotted name, or of the one that defines the name."""
    path = PACKAGE.parent.joinpath(*name.split("."))
    files = filter(Path.is_file, [path.with_suffix(".py"), path / "__init__.py"])
    return next(files, None) or _file_of(name.rpartition(".")[0])


class Source:
    """A Python file, read without running it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self.tree, self.docstring, self.code = _parsed(read_text(path))
        except SyntaxError as error:
            raise StudyError(f"{path}, line {error.lineno}: {error.msg}.") from None

    def assignment(self, name: str) -> ast.expr | None:
        for node in self.tree.body:
            if isinstance(node, ast.Assign | ast.AnnAssign):
                targets = node.targets if isinstance(node, ast.Assign) else [node.target]
                if any(isinstance(target, ast.Name) and target.id == name for target in targets):
                    return node.value
        return None

    def constant(self, name: str, default: Any) -> Any:
        """The literal assigned to `name`, which must be of the default's type."""
        node = self.assignment(name)
        value = default if node is None else literal(node)
        if type(value) is not type(default):
            kind = type(default).__name__
            raise StudyError(f"{self.path}: {name} must be a literal {kind}, such as {default!r}.")
        return value

    @property
    def data_files(self) -> list[Path]:
        """Those that `FILES` lists, and all in the folders that it lists."""
        paths = [self.path.parent / str(name) for name in self.constant("FILES", [])]
        inside = [sorted(path.rglob("[!.]*")) if path.is_dir() else [path] for path in paths]
        return [file for files in inside for file in files if not file.is_dir()]

    def check_data_files(self) -> None:
        for file in self.data_files:
            if not file.is_file():
                raise StudyError(f"{self.path}: FILES lists {file}, which does not exist.")

    @property
    def imports(self) -> list[str]:
        """The dotted names that it imports anywhere, but for type checkers alone."""
        return [
            ".".join(filter(None, [getattr(node, "module", None), alias.name]))
            for node in _statements(self.tree)
            if isinstance(node, ast.Import | ast.ImportFrom)
            for alias in node.names
        ]


@cache
def _parsed(text: str) -> tuple[ast.Module, str, str]:
    """The tree, the docstring, and the code without comments, docstrings and layout."""
    tree = ast.parse(text)
    docstring = ast.get_docstring(tree) or ""
    for node in [tree, *_statements(tree)]:
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [statement for statement in body if not _is_text(statement)]
    return tree, docstring, ast.unparse(tree)


def _is_text(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def literal(node: ast.expr) -> Any:
    """The value of a literal, and `...` for any other expression."""
    try:
        return ast.literal_eval(node)
    except ValueError:
        return ...


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    for field in ("body", "orelse", "handlers", "finalbody", "cases"):
        for child in getattr(node, field, ()):
            yield child
            if getattr(getattr(child, "test", None), "id", None) != "TYPE_CHECKING":
                yield from _statements(child)
