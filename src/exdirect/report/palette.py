"""The one line style that each solver keeps in all figures, and on the page."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import cycle

GREY = "#c4c4c4"
_BLACK = "#000000"
# Colours this close, in levels of red, green and blue, are taken for each other.
_ALIKE = 100

# The first three are Okabe and Ito's, for readers with a colour deficiency. The first six are dark
# enough to stand out from `GREY` in black and white.
# The three lengths share no factor, so no two solvers of a study get the same triple.
_COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#6a3d9a", "#a67c00", "#882255", "#56b4e9", "#cc79a7"),
    *("#999933", "#8c564b", "#e7298a", "#17becf", "#117733", "#e31a1c", "#332288", "#66a61e"),
    "#e69f00",
)
_DASHES = ((4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (2.2, 1.2), (7, 1.5, 1, 1.2, 1, 1.2))
_MARKERS = ("s", "D", "^", "v", "o", "x", "+", "<", ">", "*", "p", "1", "P", "X", "h", "d")


@dataclass(frozen=True)
class SolverStyle:
    """A solver's plain label and style. Dashes and marker identify it without the colour.

    Only the report's subject has a solid line. One that is not `highlighted` is drawn in `GREY`
    wherever solvers share a panel.
    """

    label: str
    colour: str
    marker: str
    dashes: tuple[float, ...]
    highlighted: bool = True


def assign_styles(
    labels: Mapping[str, str], highlighted: Collection[str], colours: Mapping[str, str]
) -> dict[str, SolverStyle]:
    """A style for each solver key.

    Args:
        labels: Each solver's label, the subject first and then in order of prominence.
        highlighted: The keys of those that are drawn in colour.
        colours: The colours that the user chose, which no other solver then comes near.
    """
    free = [c for c in _COLOURS if all(_distance(c, taken) > _ALIKE for taken in colours.values())]
    palette = cycle(free or _COLOURS)
    styles = {}
    for place, (key, label) in enumerate(labels.items()):
        is_black = not place and _BLACK not in colours.values()
        colour = colours.get(key) or (_BLACK if is_black else next(palette))
        marker = _MARKERS[(place - 1) % len(_MARKERS)] if place else "o"
        dashes = _DASHES[(place - 1) % len(_DASHES)] if place else ()
        styles[key] = SolverStyle(label, colour, marker, dashes, key in highlighted)
    return styles


def _distance(first: str, second: str) -> float:
    return math.dist(bytes.fromhex(first[1:]), bytes.fromhex(second[1:]))
