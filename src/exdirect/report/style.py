"""The style of the figures, at the width and font size that the preset asks for."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from textwrap import wrap
from typing import Any, Literal

import matplotlib.style
import numpy as np
import seaborn as sns
from matplotlib import rc_context, rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FixedLocator, NullLocator

from exdirect.report.options import Settings
from exdirect.report.palette import SolverStyle
from exdirect.report.text import font_families, plotted, shortened
from exdirect.report.wording import LABEL_LENGTH

Keywords = dict[str, Any]

# Lengths in ems, so that they follow the font size.
_PANEL_WIDTH = 17.0  # the least for a panel of curves
_NARROW_PANEL = 13.0  # the least where panels are many, or would else stand in one column
_MANY_PANELS = 9
_PANEL_FRAME = 3.2  # the height of a title and of tick labels
_LETTER = 0.45
_HANDLE = 3.0
_NOTE_SIZE = 0.8
_TALLEST = 7.6  # inches, which leaves room for a legend and a caption
_TALLEST_PANEL = 2.9
_SCREEN_DPI = 130

_SETTINGS = {
    "mathtext.fontset": "stix",
    "axes.titlesize": "medium",
    "axes.titlepad": 3,
    "axes.titley": 1.0,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "figure.labelsize": "medium",
    "legend.frameon": False,
    "grid.color": "0.93",
    "grid.linewidth": 0.4,
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.hashsalt": "exdirect",
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
}


@contextmanager
def figure_style(
    settings: Settings | None = None, texts: Iterable[str] = (), *, paged: bool = True
) -> Iterator[None]:
    """The report's style in place of the user's matplotlibrc, with fonts for these texts.

    Its `figure.figsize` is the room for panels, which has no practical end unless `paged`.
    """
    settings = settings or Settings()
    chosen = {
        "font.family": font_families(texts),
        "font.size": settings.font_size,
        "figure.figsize": (settings.width, _TALLEST if paged else 1e4),
        "savefig.dpi": settings.dpi,
    }
    with matplotlib.style.context(["default", sns.axes_style("ticks"), _SETTINGS, chosen]):
        yield


class StyledFigure(Figure):
    """A figure that is drawn and saved in the style in which it was made, whenever that is."""

    def __init__(self, *args: Any, **keywords: Any) -> None:
        super().__init__(*args, **keywords)
        self._style: Any = {key: rcParams[key] for key in rcParams if key != "backend"}

    def draw(self, renderer: RendererBase) -> None:
        with rc_context(self._style):
            super().draw(renderer)

    def savefig(self, *args: Any, **keywords: Any) -> None:
        with rc_context(self._style):
            super().savefig(*args, **keywords)

    def _repr_png_(self) -> bytes:
        """A notebook shows no figure by itself until pyplot has made one."""
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=_SCREEN_DPI)
        return image.getvalue()


def em() -> float:
    """The font size in inches."""
    return rcParams["font.size"] / 72


def line(solver: SolverStyle) -> Keywords:
    return {
        "color": solver.colour,
        "linestyle": (0, solver.dashes) if solver.dashes else "-",
        "linewidth": 1.0 if solver.dashes else 1.5,
        "zorder": 3 if solver.dashes else 4,
    }


def point(solver: SolverStyle) -> Keywords:
    return {
        "marker": solver.marker,
        "markersize": 3.6,
        "markeredgecolor": solver.colour,
        "markeredgewidth": 0.7,
        "markerfacecolor": "white" if solver.dashes else solver.colour,
    }


def label(solver: SolverStyle, letters: int = LABEL_LENGTH) -> str:
    return plotted(shortened(solver.label, min(letters, LABEL_LENGTH)))


def key(solver: SolverStyle) -> Line2D:
    """A solver's sample for a legend."""
    return Line2D([], [], **line(solver), **point(solver))


class Grid:
    """Panels of equal size in as many columns as the width allows.

    Args:
        count: The number of panels.
        aspect: A panel's height over its width, without its title and tick labels.
        least_width: The least width of a panel, in ems.
    """

    def __init__(self, count: int, aspect: float = 0.62, least_width: float = _PANEL_WIDTH) -> None:
        self.width = rcParams["figure.figsize"][0]
        if count > _MANY_PANELS:
            least_width = min(least_width, _NARROW_PANEL)
        most = max(1, int(self.width / (least_width * em())))
        if count > 3 and self.width >= 2 * _NARROW_PANEL * em():
            most = max(most, 2)
        self.columns = math.ceil(count / math.ceil(count / most)) if count else 1
        inside = aspect * (self.width / self.columns - 2 * em())
        self.height = min(inside, _TALLEST_PANEL) + _PANEL_FRAME * em()

    @property
    def capacity(self) -> int:
        """How many panels fit on a page."""
        return self.columns * max(1, int(rcParams["figure.figsize"][1] / self.height))

    def figure(self, count: int, **shared: Any) -> tuple[Figure, list[Axes]]:
        """A figure with this many panels, row by row."""
        rows = math.ceil(count / self.columns)
        figure = StyledFigure((self.width, rows * self.height + 1.5 * em()), layout="constrained")
        all_axes = list(np.ravel(figure.subplots(rows, self.columns, **shared)))
        for axes in all_axes[count:]:
            axes.remove()
        for axes in all_axes[max(count - self.columns, 0) : count]:
            axes.tick_params(labelbottom=True)
        return figure, all_axes[:count]

    def title(self, text: str) -> str:
        """Plain text as a panel's title, on as many lines as it needs."""
        letters = int((self.width - 4 * em()) / self.columns / (_LETTER * em()))
        return "\n".join(map(plotted, wrap(shortened(text, 2 * letters + 20), letters)))


def label_axes(figure: Figure, across: str, up: str = "", notes: Sequence[str] = ()) -> None:
    """Name the axes once for all panels, and put the plain `notes` under them."""
    width, height = figure.get_size_inches() / (_LETTER * em())
    lines = [plotted(line) for line in wrap(" ".join(notes), int(width / _NOTE_SIZE))]
    # The layout makes room for the label's blank lines, and would make none for a text.
    blank = math.ceil(_NOTE_SIZE * len(lines))
    if lines:
        figure.set_figheight(figure.get_figheight() + 1.2 * blank * em())
        size = _NOTE_SIZE * rcParams["font.size"]
        figure.text(0.01, 0.002, "\n".join(lines), fontsize=size, color="0.25", va="bottom")
    if across or lines:
        figure.supxlabel("\n".join([*wrap(across, int(0.9 * width)), *[" "] * blank]))
    if up:
        figure.supylabel("\n".join(wrap(up, int(0.8 * height))), multialignment="center")


def add_legend(figure: Figure, keys: Iterable[tuple[str, Artist]], handle: float = _HANDLE) -> None:
    """Put the keys above the panels, and make the figure taller by the room that takes."""
    pairs = list(keys)
    if not pairs:
        return
    room = figure.get_figwidth() / em() - 1
    texts = [_folded(text, room - handle - 1) for text, _ in pairs]
    widths = np.array([max(map(_ems, text.splitlines() or [""])) for text in texts]) + handle + 1.5
    fitting = (
        columns
        for columns in range(len(pairs), 1, -1)
        if sum(part.max() for part in np.array_split(widths, columns)) <= room
    )
    rows = math.ceil(len(pairs) / next(fitting, 1))
    lines = rows + sum(text.count("\n") for text in texts)
    figure.set_figheight(figure.get_figheight() + (0.6 + 1.35 * lines) * em())
    figure.legend(
        [artist for _, artist in pairs],
        texts,
        loc="outside upper center",
        ncols=math.ceil(len(pairs) / rows),
        handlelength=handle,
        handletextpad=0.5,
        columnspacing=1.0,
        labelspacing=0.3,
        borderpad=0.3,
        borderaxespad=0,
    )


def solver_keys(
    styles: Mapping[str, SolverStyle], solvers: Iterable[str]
) -> list[tuple[str, Artist]]:
    return [(label(styles[solver]), key(styles[solver])) for solver in solvers]


def _ems(text: str) -> float:
    font = FontProperties(size=10)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 10


def _folded(text: str, room: float) -> str:
    width = _ems(text)
    if width <= room:
        return text
    return "\n".join(wrap(text, int(len(text) * room / width), break_long_words="$" not in text))


def power_of_ten(tick: float, _: object = None) -> str:
    exponent = round(math.log10(tick))
    return f"{tick:g}" if -2 <= exponent <= 3 else f"$10^{{{exponent}}}$"


def log_scale(axes: Axes, direction: str, low: float, high: float, most: int = 5) -> None:
    """A logarithmic axis with no more than `most` powers of ten on it."""
    axes.set(**{f"{direction}scale": "log", f"{direction}lim": (low, high)})
    first, last = math.ceil(math.log10(low) - 1e-9), math.floor(math.log10(high) + 1e-9)
    ticks = [10.0**n for n in range(first, last + 1, max(1, math.ceil((last - first + 1) / most)))]
    if len(ticks) < 2:
        ticks = [t for n in range(first - 1, last + 1) for m in (1, 3) if low <= (t := m * 10**n)]
    axis = getattr(axes, f"{direction}axis")
    axis.set_major_locator(FixedLocator([tick for tick in ticks if tick <= high]))
    axis.set_major_formatter(power_of_ten if last > first else lambda tick, _: f"{tick:g}")
    axis.set_minor_locator(NullLocator())


def ratio_scale(shared: list[Axes], direction: Literal["x", "y"]) -> None:
    """A logarithmic axis round what is drawn and round 1, with a few plain numbers on it."""
    ends = [end for axes in shared for end in getattr(axes.dataLim, f"interval{direction}")]
    low, high, axes = min(*ends, 0.6) / 1.25, max(*ends, 1.7) * 1.25, shared[0]
    axes.set(**{f"{direction}scale": "log", f"{direction}lim": (low, high)})
    base = next((base for base in (2, 4, 10) if high / low < base**4), 100)
    axis = getattr(axes, f"{direction}axis")
    axis.set_ticks([tick for n in range(-4, 5) if low <= (tick := base**n) <= high])
    axis.set_major_formatter(lambda tick, _: f"{tick:g}" if tick >= 1 else f"1/{1 / tick:g}")
    axis.set_minor_locator(NullLocator())
