"""The study's installed files, and the few that a study folder starts with.

The wheel's build runs this file to learn what to pack, so it imports only the standard library.
"""

import errno
import os
import sys
import traceback
from pathlib import Path

REFERENCES = Path("results", "reference")
OUTDATED_RULES = Path("workflow", "rules", "common.smk")
PACKAGED = Path(__file__).parent / "study-files"
_CHECKOUT = Path(__file__).parents[3]
_PARTS = (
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
# Snakemake reads these before any rule, so they cannot come from the package.
_PROFILES = Path("profiles/default/config.yaml"), Path("workflow/profiles/slurm/config.yaml")
_PRESET = """\
# The installed preset of this name. A key that you add here replaces its own.
# To see and edit all of it, run: exdirect copy config/{name}.yaml
preset: {name}
"""


def study_files(root: Path) -> list[Path]:
    """The files under `root` that make a study, relative to it, without caches and hidden files."""
    paths = [path for part in _PARTS for path in [root / part, *sorted((root / part).rglob("*"))]]
    files = [path.relative_to(root) for path in paths if path.is_file()]
    return [f for f in files if not any(name.startswith((".", "__")) for name in f.parts)]


def source_folder() -> Path:
    """Where this installation has the study's files."""
    return PACKAGED if PACKAGED.is_dir() else _CHECKOUT


def located(folder: Path) -> Path:
    """The folder itself, or the installed reference that it names if there is no such one here."""
    installed = source_folder() / folder
    lacking = folder.is_relative_to(REFERENCES) and not any(folder.glob("study.json*"))
    return installed if lacking and (installed / "study.json").exists() else folder


def first_files() -> dict[Path, str]:
    """The text of each file in a new study folder."""
    source = source_folder()
    copied = {Path("Snakefile"): Path("workflow/template/Snakefile")} | {p: p for p in _PROFILES}
    files = {name: (source / file).read_text(encoding="utf-8") for name, file in copied.items()}
    for preset in sorted(source.glob("config/*.yaml")):
        files[preset.relative_to(source)] = _PRESET.format(name=preset.stem)
    return files


def lay_out(folder: Path) -> None:
    """Make a study folder. If anything is in the way, raise before writing a file."""
    files = first_files()
    subfolders = sorted({Path("problems"), Path("solvers")}.union(*(f.parents for f in files)))
    taken = [path for path in files if os.path.lexists(folder / path)]
    taken += [p for p in subfolders if os.path.lexists(folder / p) and not (folder / p).is_dir()]
    if taken:
        remedy = "run `exdirect upgrade` there" if why_outdated(folder) else "choose another folder"
        reason = f"exists already, so nothing was written; {remedy}"
        raise FileExistsError(errno.EEXIST, reason, str(folder / taken[0]))
    for subfolder in subfolders:
        (folder / subfolder).mkdir(parents=True, exist_ok=True)
    for file, text in files.items():
        (folder / file).write_text(text, encoding="utf-8")


def why_outdated(folder: Path) -> str | None:
    """What to tell the user if the folder has the copy of our rules that release 1 or 2 made."""
    rules = folder / OUTDATED_RULES
    # Without its zero bytes, UTF-16 reads like ASCII.
    if not rules.is_file() or b"= Plan(workflow." not in rules.read_bytes().replace(b"\0", b""):
        return None
    return (
        f"The study folder {folder.absolute()} has the rules of an earlier release. "
        "Run `exdirect upgrade` in it, once. That keeps your files and results."
    )


def stop_outdated_rules() -> None:
    """Exit if such rules are importing the caller, before they miss a name of their time."""
    for frame, _ in traceback.walk_stack(None):
        base = getattr(frame.f_globals.get("workflow"), "basedir", None)
        if base and (reason := why_outdated(Path(base))):
            sys.exit(f"Error: {reason}")
