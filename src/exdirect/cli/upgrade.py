"""Converting a study folder of release 1 or 2, which had a copy of all our files.

released.json knows those files. For each path it lists the released versions, each as the
checksums of its lines if a user's changes to it can be carried over, and else of its whole text.

Each step replaces or removes one file, and the file that marks the folder as outdated goes last.
So an interrupted upgrade still stops the study, and the next one finishes the work.
"""

import contextlib
import json
import os
import re
import shutil
import zlib
from difflib import SequenceMatcher
from itertools import count
from pathlib import Path

from exdirect.benchmark import scaffold
from exdirect.benchmark.files import StudyError, read_text, write_text
from exdirect.support.names import counted

COPIES = "before-upgrade"
Versions = list[list[str]]


def upgrade(folder: Path) -> None:
    """Leave in the folder only what is the user's, and say what was done."""
    listed = json.loads(read_text(Path(__file__).with_name("released.json")))
    released = {Path(name): [each.split() for each in known] for name, known in listed.items()}
    if not _needs_upgrade(folder, released[Path("Snakefile")]):
        print(f"{folder.absolute()} is up to date. Nothing was changed.")
        return
    files = [file for file in released if (folder / file).is_file()]
    shared = {file for file in files if _behind_link(folder, file)}
    edited = {f for f in set(files) - shared if not _is_released(folder, f, released[f])}
    own_references = {f.parent for f in edited if f.is_relative_to(scaffold.REFERENCES)}
    for place in sorted(own_references):
        print(f"{place} is your own reference. It stays, in place of the installed one.")
    for place in sorted({file.parent for file in shared}):
        print(f"{place} is reached by a link, so it stays, in place of the installed files.")

    first, removed = scaffold.first_files(), 0
    if Path("environment.yml") in edited:  # It names the pins.
        first[Path("pins.txt")] = read_text(scaffold.source_folder() / "pins.txt")
    for file in sorted(set(files) - shared, key=lambda f: (f == scaffold.OUTDATED_RULES, f)):
        if file.parent in own_references:
            continue
        if file in edited:
            print(f"{file}: {_keep(folder, file, released[file], first.get(file))}", flush=True)
        else:
            _replace(folder, file, first.get(file))
            removed += 1
    if not (folder / "Snakefile").exists():
        _replace(folder, Path("Snakefile"), first[Path("Snakefile")])
    print(f"The installed package now stands for {counted(removed, 'file')} that you never edited.")
    if (folder / COPIES).exists():
        print(f"A copy of each file that you edited is in {folder / COPIES}.")
    print("Your own files and results are as they were. Check the study with `snakemake -n`.")


def _needs_upgrade(folder: Path, snakefiles: Versions) -> bool:
    if not scaffold.why_outdated(folder):
        if not (folder / "Snakefile").is_file():
            raise StudyError(f"{folder.absolute()} is not a study folder: it has no Snakefile.")
        return _is_released(folder, Path("Snakefile"), snakefiles)
    if (folder / "src" / "exdirect").is_dir():
        raise StudyError(f"{folder.absolute()} is a clone of exdirect. Update it with git.")
    if _behind_link(folder, scaffold.OUTDATED_RULES):
        raise StudyError(
            f"{folder / scaffold.OUTDATED_RULES} is reached by a link, and others may use it. "
            "Put a copy in place of the link, and run this again."
        )
    return True


def _behind_link(folder: Path, file: Path) -> bool:
    return any((folder / parent).is_symlink() for parent in file.parents[:-1])


def _is_text(file: Path) -> bool:
    """Whether a user's changes to the file are carried over to its successor."""
    return file.parts[0] in ("Snakefile", "paper")


def checksums(file: Path, text: str) -> list[str]:
    """The file's entry in released.json."""
    text = text.rstrip("\n")
    parts = text.split("\n") if _is_text(file) else [text]
    return [f"{zlib.crc32(part.encode()):x}" for part in parts]


def _read(file: Path) -> str | None:
    with contextlib.suppress(StudyError):
        return read_text(file)
    return None


def _is_released(folder: Path, file: Path, versions: Versions) -> bool:
    return checksums(file, _read(folder / file) or "") in versions


def _keep(folder: Path, file: Path, versions: Versions, first: str | None) -> str:
    """Copy an edited file, leave in force what can be, and say which it was."""
    installed = scaffold.source_folder() / file
    current = first or (read_text(installed) if installed.exists() else "")

    def carried(source: Path) -> str | None:
        text = _read(source) if _is_text(file) and current else None
        return None if text is None else carry_over(file, text, versions, current)

    for number in count(1):
        copy = folder / (COPIES if number == 1 else f"{COPIES}-{number}") / file
        if not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            os.replace(shutil.copy2(folder / file, copy.with_name(f".{copy.name}.tmp")), copy)
        # The second case is a file that an interrupted upgrade has converted already.
        if copy.read_bytes() == (folder / file).read_bytes() or (
            (text := carried(copy)) and text == _read(folder / file)
        ):
            break
    if text := carried(copy):
        _replace(folder, file, text)
        return f"your changes are carried over to today's version. The old file is {copy}."
    if _is_text(file) or file.parent.as_posix() in ("workflow/rules", "workflow/schemas"):
        _replace(folder, file, first)
        return f"your changes do not fit today's version, and are NOT IN USE. They are in {copy}."
    return "you edited it, so it stays as it is, in place of the installed one."


def carry_over(file: Path, text: str, versions: Versions, current: str) -> str | None:
    """The `current` text with the changes that made `text` from a released one, if they fit.

    A text of which nothing is outdated, such as one written anew, fits as it is.
    """
    own, new = checksums(file, text), checksums(file, current)
    old = max(versions, key=lambda version: _matcher(version, own).ratio())
    blocks = _matcher(old, new).get_matching_blocks()
    # The place today of each old line that is still there.
    now = {start + step: place + step for start, place, size in blocks for step in range(size)}
    # Added lines follow the line above them, or else precede the one below.
    gaps = now | {line + 1: place + 1 for line, place in now.items()} | {0: 0, len(old): len(new)}
    own_lines, lines = text.split("\n"), current.split("\n")
    for change, start, end, own_start, own_end in reversed(_matcher(old, own).get_opcodes()):
        if change == "equal":
            continue
        place = (now if end > start else gaps).get(start)
        if place is None or new[place : place + end - start] != old[start:end]:
            outdated = (set(own) & set(old)) - set(new)
            lines = [] if outdated else own_lines
            break
        lines[place : place + end - start] = own_lines[own_start:own_end]
    merged = "\n".join(lines)
    default = "".join(map(read_text, scaffold.source_folder().glob("paper/**/*.tex")))
    withdrawn = [use for use in re.findall(r"\\result\{.*?\}", merged) if use not in default]
    return merged if merged and not withdrawn else None


def _matcher(old: list[str], new: list[str]) -> "SequenceMatcher[str]":
    return SequenceMatcher(None, old, new, autojunk=False)


def _replace(folder: Path, file: Path, text: str | None) -> None:
    """Write the file, or remove it with the folders of ours that this empties."""
    if text is not None:
        write_text(folder / file, text)
        return
    (folder / file).unlink()
    with contextlib.suppress(OSError):
        for parent in file.parents[:-1] if file.parts[0] != "problems" else ():
            (folder / parent).rmdir()
