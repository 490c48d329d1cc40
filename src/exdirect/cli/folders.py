"""The subcommands that make a study folder, and copy installed files into it."""

import shlex
import sys
from pathlib import Path

from exdirect.benchmark import scaffold
from exdirect.benchmark.config.extras import advice_on
from exdirect.benchmark.files import StudyError, read_text, write_text
from exdirect.support.names import choose

_REPLACEABLE = ("config/*", "problems/*", "paper/**/*.tex", "environment.yml", "pins.txt")


def init(folder: Path) -> None:
    """Lay out a study folder, and say what to do next."""
    scaffold.lay_out(folder)
    print(
        "The study is laid out. To make its report:\n\n"
        f"    cd {shlex.quote(str(folder.absolute()))}\n"
        "    snakemake --cores 8    # add --config preset=smoke for a quick try\n\n"
        "`exdirect copy` lists the presets, suites and text that you can copy there and edit."
    )
    if advice := advice_on("workflow"):
        print(f"\n{advice}", file=sys.stderr)


def copy(names: list[str]) -> None:
    """Copy installed files into the working folder, or list them. No edit is overwritten."""
    source, first = scaffold.source_folder(), scaffold.first_files()
    files = [file for pattern in _REPLACEABLE for file in sorted(source.glob(pattern))]
    known = [file.relative_to(source).as_posix() for file in files]
    if not names:
        print(*known, sep="\n")
    try:
        chosen = [Path(choose("file", Path(name).as_posix(), known)) for name in names]
    except ValueError as error:
        raise StudyError(f"{error} `exdirect copy` lists them all.") from None
    for file in chosen:
        if file.exists() and read_text(file) not in (first.get(file), read_text(source / file)):
            raise StudyError(f"{file} is your own, so nothing was copied. Ours is {source / file}.")
    for file in chosen:
        write_text(file, read_text(source / file))
        print(f"{file} is yours to edit. Delete it to follow the installed one again.")
