"""Laying out a study folder.

The wheel's build runs this file to learn what to pack, so it imports only the standard library.
"""

import errno
import os
import shutil
import sys
import traceback
from pathlib import Path

PACKAGED = Path(__file__).parent / "study-files"
_CHECKOUT = Path(__file__).parents[3]
_PARTS = (
    "Snakefile",
    "benchmarks",
    "config",
    "environment.yml",
    "paper",
    "pins.txt",
    "problems",
    "profiles",
    "results/reference",
    "workflow",
)
OUTDATED_RULES = Path("workflow", "rules", "common.smk")


def study_files(root: Path) -> list[Path]:
    """The files under `root` that make a study, relative to it, without caches and hidden files."""
    paths = [path for part in _PARTS for path in [root / part, *sorted((root / part).rglob("*"))]]
    files = [path.relative_to(root) for path in paths if path.is_file()]
    return [f for f in files if not any(name.startswith((".", "__")) for name in f.parts)]


def source_folder() -> Path:
    """Where this installation has the study's files."""
    return PACKAGED if PACKAGED.is_dir() else _CHECKOUT


def lay_out(folder: Path) -> None:
    """Copy the study into `folder`. If anything is in the way, raise before writing a file."""
    source = source_folder()
    if not (source / "Snakefile").is_file():
        reason = "this installation lacks the study's files; install exdirect again"
        raise FileNotFoundError(errno.ENOENT, reason, str(PACKAGED))
    files = study_files(source)
    subfolders = sorted({Path("solvers")}.union(*(file.parents for file in files)))
    taken = [path for path in files if os.path.lexists(folder / path)]
    taken += [p for p in subfolders if os.path.lexists(folder / p) and not (folder / p).is_dir()]
    if taken:
        reason = "exists already, so nothing was written; choose another folder"
        raise FileExistsError(errno.EEXIST, reason, str(folder / taken[0]))
    for subfolder in subfolders:
        (folder / subfolder).mkdir(parents=True, exist_ok=True)
    for file in files:
        # Contents only: the permissions of a read-only installation must not carry over.
        shutil.copyfile(source / file, folder / file)


def why_outdated(folder: Path) -> str | None:
    """What to tell the user if the folder has the copy of our rules that release 1 or 2 made."""
    rules = folder / OUTDATED_RULES
    if not rules.is_file() or b"Plan(workflow.basedir" not in rules.read_bytes():
        return None
    return (
        f"The study folder {folder.absolute()} has the rules of an earlier release. "
        "Run `exdirect upgrade` in it, once. That keeps your files and results."
    )


def stop_outdated_rules() -> None:
    """Exit if the caller is being imported by such rules, before they miss a name of that time."""
    for frame, _ in traceback.walk_stack(None):
        base = getattr(frame.f_globals.get("workflow"), "basedir", None)
        if base and (reason := why_outdated(Path(base))):
            sys.exit(f"Error: {reason}")
