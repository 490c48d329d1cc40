"""Names as users type them, and numbers of things in messages."""

import difflib
import unicodedata
from collections.abc import Callable, Iterable

MOST_LISTED = 25
"""An error lists the known names only if there are no more than this."""


def fold_label(name: object) -> str:
    """A user's own name as it is compared: whatever its letter case, Unicode form and spacing."""
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def fold(name: object) -> str:
    """The same for the name of a key, solver, suite or problem, in which "_" is also "-"."""
    return fold_label(name).replace("_", "-")


def choose(kind: str, name: object, known: Iterable[str]) -> str:
    """The one of `known` that `name` means, or a ValueError that suggests the closest."""
    known = list(known)
    for folding in (fold_label, fold) if isinstance(name, str) else ():
        if found := {folding(each): each for each in known}.get(folding(name)):
            return found
    raise ValueError(unknown(kind, name, known))


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is none of `known`.

    >>> unknown("method", "exdri", ["exdir", "direct"])
    "Unknown method 'exdri'. Did you mean 'exdir'? Known: exdir, direct."
    """
    names = {fold(each): each for each in known}
    few = len(names) <= MOST_LISTED
    close = difflib.get_close_matches(fold(name), names, *((1, 0.6) if few else (3, 0.3)))
    hint = f" Did you mean {' or '.join(repr(names[each]) for each in close)}?" if close else ""
    listing = f" Known: {', '.join(names.values())}." if few and names else ""
    return f"Unknown {kind} {name!r}.{hint}{listing}"


def counted(
    count: int, noun: str, plural: str = "", spell: Callable[[int], str] = "{:,}".format
) -> str:
    """Such as "1 trial" or "1,000 trials". `spell` writes the number."""
    return f"{spell(count)} {noun if count == 1 else plural or noun + 's'}"
