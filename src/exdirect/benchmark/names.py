"""Matching the names and patterns that users write to a study's own."""

from collections.abc import Iterable
from fnmatch import fnmatchcase

from exdirect.benchmark.files import StudyError
from exdirect.support.names import choose, fold


def matches(name: str, pattern: str) -> bool:
    """Whether the pattern, such as gkls-*, or the plain name stands for `name`."""
    return fold(name) == fold(pattern) or fnmatchcase(fold(name), fold(pattern))


def match_name(name: object, names: Iterable[str], what: str, where: str) -> str:
    """The one of `names` that is meant, or an error that suggests the closest."""
    try:
        return choose(what, str(name), names)
    except ValueError as error:
        raise StudyError(f"{where}: {error}") from None
