"""The report's text: the default, and the files that a user has put in its place."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.files import digest


def text_folders(layout: Layout, paper: Path = Path("paper")) -> list[Path]:
    """The default text's folder, and then those whose files replace its own."""
    folders = [layout.roots[0] / "paper", *(root / paper for root in layout.roots)]
    return list({folder.resolve(): folder for folder in folders}.values())


def files_in(folders: Iterable[Path]) -> dict[str, Path]:
    """The files in force, by their path within a folder."""
    return {
        file.relative_to(folder).as_posix(): file
        for folder in folders
        for file in sorted(folder.rglob("[!.]*"))
        if file.is_file()
    }


def text_fingerprint(layout: Layout) -> str:
    files = files_in(text_folders(layout)).items()
    return digest({name: hashlib.sha256(file.read_bytes()).hexdigest() for name, file in files})
