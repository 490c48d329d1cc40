"""Where a study keeps its presets, problems, solvers and schemas."""

import contextlib
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.yaml_files import read_yaml
from exdirect.benchmark.files import StudyError, digest, read_text
from exdirect.benchmark.names import match_name
from exdirect.benchmark.scaffold import REFERENCES, source_folder, why_outdated
from exdirect.support.names import fold

DEFAULT_PRESET = "full"


@dataclass(frozen=True)
class Layout:
    """The study's `folder`, if it has one, and behind it `base`, which has the Snakefile.

    Behind both stand the installed files, unless `base` is a clone, which has them all itself.
    """

    base: Path = Path()
    folder: Path | None = Path()

    def __post_init__(self) -> None:
        for folder in filter(None, [self.base, self.folder]):
            if reason := why_outdated(folder):
                raise StudyError(reason)

    @cached_property
    def roots(self) -> list[Path]:
        """The folders in which a file is sought. A later one's replaces an earlier one's."""
        installed = [] if (self.base / "workflow" / "study.smk").is_file() else [source_folder()]
        roots = [*installed, self.base, *([] if self.folder is None else [self.folder])]
        return list({root.resolve(): root for root in roots}.values())

    def find(self, path: Path) -> Path:
        """The file that is in force under that relative path, or else the path itself."""
        return next((root / path for root in reversed(self.roots) if (root / path).exists()), path)

    def files(self, folder: str, *suffixes: str) -> dict[str, Path]:
        """The files of these kinds by name, without helpers, whose names start with "_"."""
        return named_files([root / folder for root in self.roots], suffixes)

    def layers(self, folder: str, *suffixes: str) -> list[dict[str, Path]]:
        """The same for each root in turn, with the files that a later root replaces."""
        return [named_files([root / folder], suffixes) for root in self.roots]

    def read_preset(self, path: Path, children: tuple[Path, ...] = ()) -> dict[str, Any]:
        """A preset's keys, over those of the preset that its key `preset` names, if it has one.

        A file that names itself extends the one that it replaces.
        """
        keys = {fold(key): value for key, value in read_yaml(path).items()}
        if "preset" not in keys:
            return keys
        name, children = keys.pop("preset"), (*children, path.resolve())
        layers = self.layers("config", ".yaml", ".yml")
        files = [item for layer in layers for item in layer.items()]
        others = {stem: file for stem, file in files if file.resolve() not in children}
        if fold(name) not in map(fold, others):
            if fold(name) == fold(path.stem):
                return keys
            if fold(name) in [fold(child.stem) for child in children]:
                raise StudyError(f"{path} and the preset {name} extend each other.")
        parent = others[match_name(name, others, "preset", f"{path} > preset")]
        return self.read_preset(parent, children) | keys

    def references(self) -> dict[str, Path]:
        """The folders of the stored studies, by their preset's name."""
        found = {}
        for root in (each / REFERENCES for each in self.roots):
            for file in [*root.glob("study.json"), *sorted(root.glob("*/study.json"))]:
                found[_preset_in(root) if file.parent == root else file.parent.name] = file.parent
        return found

    def schema(self, name: str) -> dict[str, Any]:
        return read_yaml(self.find(Path("workflow", "schemas", f"{name}.schema.yaml")))


def reference_folder(preset: str) -> Path:
    """Where the study folder stores a preset's summary for good."""
    return REFERENCES if fold(preset) == fold(_preset_in(REFERENCES)) else REFERENCES / preset


def _preset_in(references: Path) -> str:
    """Whose reference is at the top of that folder. Release 1 stored any preset's there."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, StudyError):
        return json.loads(read_text(references / "study.json"))["preset"]
    return DEFAULT_PRESET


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
