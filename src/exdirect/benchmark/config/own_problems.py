"""The problems that a study brings along: the Python files in problems/, and a caller's own."""

import ast
import contextlib
from collections.abc import Iterable, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.modules import import_file
from exdirect.benchmark.config.sources import Source
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import match_name
from exdirect.support.names import fold

if TYPE_CHECKING:
    from exdirect.problems import Problem

Members = dict[str, tuple[str, ...]]


class OwnProblems:
    """A file has one `problem`, which takes its name, or a family of `problems`, as FILE/NAME.

    `given` are problems that have no file, by name.
    """

    def __init__(self, layout: Layout, given: Mapping[str, "Problem"] | None = None) -> None:
        self.files = layout.files("problems", ".py")
        self.given = given or {}
        self._of_file = cache(self._read)
        self._is_family = cache(_is_family)

    def file(self, name: str) -> Path | None:
        """The one that a problem comes from."""
        if name in self.given:
            return None
        stem, slash, _ = name.partition("/")
        path = self.files.get(stem)
        return None if path is None or (slash and not self._is_family(path)) else path

    def names_in(self, stem: str) -> tuple[str, ...]:
        """Those of a file's problems. Only a family's file is run for this."""
        return tuple(self._of_file(stem)) if self._is_family(self.files[stem]) else (stem,)

    @cached_property
    def members(self) -> Members:
        """The problems that each folded name stands for: one, or a file's whole family."""
        files = {fold(stem): self.names_in(stem) for stem in self.files}
        names = [*(name for each in files.values() for name in each), *self.given]
        return {fold(name): (name,) for name in names} | files

    def load(self, name: str) -> "Problem":
        """The study's own problem of that name, or else the built-in one."""
        from exdirect.problems import load

        if name in self.given:
            return self.given[name]
        if (path := self.file(name)) is not None:
            problems = self._of_file(path.stem)
            return problems.get(name) or problems[match_name(name, problems, "problem", str(path))]
        try:
            return load(name)
        except (ValueError, ImportError) as error:
            raise StudyError(str(error)) from None

    def _read(self, stem: str) -> dict[str, "Problem"]:
        from exdirect.problems import Problem

        path = self.files[stem]
        is_family, module = self._is_family(path), import_file(path)  # It may change the folder.
        if is_family:
            members = named_problems(module.problems, f"{path}: `problems`")
            return {f"{stem}/{name}": problem for name, problem in members.items()}
        if isinstance(getattr(module, "problems", None), Iterable) and hasattr(module, "problem"):
            raise StudyError(f"{path} has both `problem` and `problems`. Rename the helper.")
        if not isinstance(getattr(module, "problem", None), Problem):
            raise StudyError(
                f"{path} must have a line `problem = Problem(...)`, or `problems = [...]`."
            )
        return {stem: module.problem}


def built_in(name: str) -> "Problem | None":
    """The built-in problem of that name, if there is one and its library is installed."""
    from exdirect.problems import load

    with contextlib.suppress(ValueError, ImportError):
        return load(name)
    return None


def named_problems(family: Any, where: str) -> dict[str, "Problem"]:
    """A mapping's problems by key, and a list's by name if each has its own, or else from 1."""
    from exdirect.problems import Problem

    if isinstance(family, str) or not isinstance(family, Iterable):
        raise StudyError(f"{where} must be a list of problems, or a mapping from names to them.")
    members = list(family.values() if isinstance(family, Mapping) else family)
    if not members:
        raise StudyError(f"{where} is empty.")
    for number, member in enumerate(members, start=1):
        if not isinstance(member, Problem):
            raise StudyError(f"{where}: item {number} is no Problem, but {member!r}.")
    if isinstance(family, Mapping):
        names = list(map(str, family))
    else:
        names = [member.name for member in members]
        if "problem" in names or len(set(map(fold, names))) < len(names):
            names = [str(number) for number in range(1, len(members) + 1)]
    seen = set()
    for name in names:
        if not name or name != name.strip() or not name.isprintable() or fold(name) in seen:
            raise StudyError(f"{where}: the name {name!r} is taken, or is not one line of text.")
        seen.add(fold(name))
    return dict(zip(names, members, strict=True))


def _is_family(path: Path) -> bool:
    """Whether the file's top level defines `problems`, and no `problem`."""
    source = Source(path)
    source.check_data_files()
    imports = [node for node in source.tree.body if isinstance(node, ast.ImportFrom)]
    imported = {alias.asname or alias.name for node in imports for alias in node.names}
    one, many = (n in imported or source.assignment(n) is not None for n in ("problem", "problems"))
    return many and not one
