"""Where a study keeps its presets, problems, solvers and schemas."""

import contextlib
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.settings import fold, read_yaml
from exdirect.benchmark.files import StudyError, read_text
from exdirect.benchmark.fingerprints import digest

DEFAULT_PRESET = "full"
REFERENCES = Path("results", "reference")


@dataclass(frozen=True)
class Layout:
    """The study's `folder`, if it has one, and behind it the files in `base`."""

    base: Path = Path()
    folder: Path | None = Path()

    @property
    def roots(self) -> list[Path]:
        return [self.base] if self.folder is None else [self.base, self.folder]

    def files(self, folder: str, *suffixes: str) -> dict[str, Path]:
        """The files of these kinds by name, without helpers, whose names start with "_"."""
        return named_files([root / folder for root in self.roots], suffixes)

    def references(self) -> dict[str, Path]:
        """The folders of the stored studies, by their preset's name."""
        found = {}
        for root in (each / REFERENCES for each in self.roots):
            for file in [*root.glob("study.json"), *sorted(root.glob("*/study.json"))]:
                found[DEFAULT_PRESET if file.parent == root else file.parent.name] = file.parent
        return found

    def schema(self, name: str) -> dict[str, Any]:
        return read_yaml(self.base / "workflow" / "schemas" / f"{name}.schema.yaml")


def reference_folder(preset: str) -> Path:
    """Where a preset's summary is stored for good.

    Release 1 stored any preset's in results/reference itself, and such a one stays there.
    """
    at_the_root = DEFAULT_PRESET
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, StudyError):
        at_the_root = json.loads(read_text(REFERENCES / "study.json"))["preset"]
    return REFERENCES if fold(preset) == fold(at_the_root) else REFERENCES / preset


def named_files(folders: Iterable[Path], suffixes: tuple[str, ...]) -> dict[str, Path]:
    """Files by stem. A later folder's file replaces an earlier folder's of the same name."""
    found: dict[str, Path] = {}
    for folder in folders:
        for path in sorted(folder.glob("[!_.]*")):
            if path.suffix.lower() not in suffixes:
                continue
            other = found.get(fold(path.stem))
            if other is not None and other != path and other.parent == path.parent:
                raise StudyError(f"{other} and {path} have the same name. Rename one.")
            found[fold(path.stem)] = path
    return {path.stem: path for path in found.values()}


def slug(name: str) -> str:
    """A file name that any shell and file system takes, and that differs for different names."""
    safe = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:60]
    return safe if safe == name else f"{safe or 'x'}-{digest(name)[:6]}"
