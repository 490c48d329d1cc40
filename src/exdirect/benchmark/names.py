"""Matching the names and patterns that users write to a study's own, and naming a run to them."""

import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any

from exdirect.benchmark.files import StudyError
from exdirect.support.names import choose, fold

# In place of a preset's name, for a study that `compare` made. No command repeats its runs.
COMPARE = "compare()"
NOT_RUN = "is not run on this suite"


def matches(name: str, pattern: str) -> bool:
    """Whether the pattern, such as gkls-*, or the plain name stands for `name`."""
    return fold(name) == fold(pattern) or fnmatchcase(fold(name), fold(pattern))


def match_name(name: object, names: Iterable[str], what: str, where: str) -> str:
    """The one of `names` that is meant, or an error that suggests the closest."""
    try:
        return choose(what, str(name), names)
    except ValueError as error:
        raise StudyError(f"{where}: {error}") from None


def _name_of(value: Any) -> str:
    return getattr(value, "__name__", None) or re.sub(r"(?i) at 0x[0-9a-f]+", "", str(value))


def described(value: Any, name: Callable[[Any], object] = _name_of) -> Any:
    """As JSON can hold it: with lists for arrays, text for keys, and names for other objects."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, Mapping):
        return {str(key): described(item, name) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [described(item, name) for item in value]
    return value if isinstance(value, str | int | float | None) else name(value)


def command_to_repeat(
    preset: str, study_seed: int, solver: str, suite: str, problem: str, replicate: int, budget: int
) -> str:
    """The command that makes one run of a study again, in the foreground."""
    options = {"--budget": budget, "--seed": replicate, "--preset": preset, "--suite": suite}
    if study_seed:
        options["--study-seed"] = study_seed
    words = [str(word) for pair in options.items() for word in pair]
    return shlex.join(["exdirect", "try", solver, problem, *words])
