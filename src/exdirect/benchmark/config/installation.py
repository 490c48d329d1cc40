"""What is installed: which files are the system's or a library's, and the libraries' versions."""

import importlib.metadata
import inspect
import os
import re
import sys
import sysconfig
from functools import cache
from pathlib import Path

_PYTHON = re.escape(sysconfig.get_path("stdlib"))
_SYSTEM = re.compile(
    rf"({_PYTHON}|/(System|bin|dev|etc|lib|lib64|proc|run(?!/media/)|sbin|sys|usr(?!/local/|/src/)))/"
    r"(?!(.*/)?(site|dist)-packages/)"
)


def is_system_file(file: Path) -> bool:
    """Whether it comes with Python or with the operating system."""
    return bool(_SYSTEM.match(str(file)))


def loaded_files() -> list[Path]:
    """Those of this process's modules, but for its main one."""
    modules = [module for name, module in list(sys.modules.items()) if not name.startswith("__m")]
    # Asking a lazy module for an attribute could load it.
    files = [inspect.getattr_static(module, "__file__", None) for module in modules]
    return [Path(os.path.abspath(file)) for file in files if isinstance(file, str)]


def library_of(file: Path) -> str | None:
    """The top-level name of the library that the file is part of."""
    for folder, names in _libraries().items():
        if (text := str(file)).startswith(folder + os.sep):
            name = re.split(r"[./]", text[len(folder) + 1 :], maxsplit=1)[0]
            if name in names:
                return name
    return None


@cache
def version(module: str) -> str | None:
    """The version of the library that provides a top-level module, or None if none does."""
    providers = next((names[module] for names in _libraries().values() if module in names), [])
    return " ".join(sorted(each.version for each in providers)) or None


@cache
def _libraries() -> dict[str, dict[str, list[importlib.metadata.Distribution]]]:
    """The distributions that a version identifies, by their folder and their top-level names.

    That leaves out what was installed from a folder, a repository or a file.
    """
    found: dict[str, dict[str, list[importlib.metadata.Distribution]]] = {}
    unversioned = []
    for each in importlib.metadata.distributions():
        listing = each.read_text("RECORD") or each.read_text("top_level.txt") or ""
        names = set(re.findall(r"^[^/,.\n]+", listing, re.MULTILINE)) - {"__pycache__"}
        folder = found.setdefault(os.path.abspath(str(each.locate_file(""))), {})
        for name in names:
            folder.setdefault(name, []).append(each)
        installer = (each.read_text("INSTALLER") or "").strip()
        if installer != "conda" and (
            not each.read_text("METADATA") or each.read_text("direct_url.json")
        ):
            unversioned += [(folder, name) for name in names]
    for folder, name in unversioned:
        folder.pop(name, None)
    return found
