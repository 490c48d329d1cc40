"""Panels of step curves, one curve a solver: a few in colour, and the rest in grey."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from exdirect.report import style
from exdirect.report.grouping import Pool
from exdirect.report.output import Drawing
from exdirect.report.palette import GREY, SolverStyle
from exdirect.report.style import Grid, Keywords
from exdirect.report.tabular import chunks
from exdirect.report.view import View

# Among more solvers only the first has a band, or the bands would hide the curves.
MOST_WITH_BANDS = 3
_MARKERS_PER_CURVE = 3
_BACKGROUND: Keywords = {"color": GREY, "linewidth": 0.55, "zorder": 2}
_BEST: Keywords = {"color": "0.4", "linewidth": 1.1, "zorder": 2.5}
_BEST_LETTERS = 20
_END: Keywords = {"marker": "|", "markersize": 6, "linestyle": "none", "zorder": 7}


class Steps(NamedTuple):
    """A step function with a band round it."""

    x: np.ndarray
    y: np.ndarray
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True)
class Panel:
    """The `pool` and `targets` identify the panel in the CSV file.

    The `best` solvers, two at most, are named in the panel, unless the legend has them.
    """

    pool: Pool
    targets: str
    curves: Mapping[str, Steps]
    best: Sequence[str] = ()


@dataclass(frozen=True)
class Chart:
    """A kind of figure.

    Attributes:
        across: The label of the horizontal axis.
        up: That of the vertical one.
        columns: The names of the arrays of `Steps` in the CSV file; two if there is no band.
        frame: Sets a panel's vertical axis, and returns where the horizontal one starts.
        lacking: Why a solver that ran all of a panel's problems can have no curve.
        same_scale: Whether all panels have one vertical axis.
        free_corner: Where its curves seldom pass.
    """

    across: str
    up: str
    columns: tuple[str, ...]
    frame: Callable[[Axes, Panel], float]
    lacking: str = "a smaller budget"
    same_scale: bool = True
    free_corner: Literal["upper left", "lower left", "lower right"] = "upper left"


def frame_shares(axes: Axes, panel: Panel) -> float:
    """From none to all; the panel starts a little before any solver has a twentieth."""
    axes.set(ylim=(-0.03, 1.04), yticks=[0, 0.5, 1])
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    first = min(curve.x[0] for curve in panel.curves.values())
    rises = [c.x[c.y >= 0.05][0] for c in panel.curves.values() if c.y[-1] >= 0.05]
    ends = [curve.x[-1] for curve in panel.curves.values()]
    return max(first, min([*rises, *ends]) / 2) if rises else first


def frame_gaps(axes: Axes, panel: Panel) -> float:
    """A logarithmic axis over the medians."""
    medians = np.concatenate([curve.y for curve in panel.curves.values()])
    known = medians[np.isfinite(medians) & (medians > 0)]
    if len(known):
        style.log_scale(axes, "y", known.min() / 2, max(known.max() * 2, known.min() * 20))
    else:
        axes.set(yticks=[], ylim=(1, 10))
        note = "no median run is feasible"
        axes.text(0.5, 0.5, note, transform=axes.transAxes, ha="center", va="center")
    return 1.0


def curve_figures(results: View, chart: Chart, panels: Sequence[Panel]) -> list[Drawing]:
    """The panels that have any curve, in as many figures as they need pages."""
    panels = [panel for panel in panels if panel.curves]
    grid = Grid(len(panels))
    return [_page(results, chart, grid, p) for p in chunks(panels, grid.capacity, grid.columns)]


def _page(results: View, chart: Chart, grid: Grid, panels: Sequence[Panel]) -> Drawing:
    styles = results.styles
    figure, all_axes = grid.figure(len(panels), sharey=chart.same_scale)
    for axes, panel in zip(all_axes, panels, strict=True):
        _draw_panel(axes, chart, panel, styles)
        found = ", best found" if any(suite.best_found for suite in panel.pool.suites) else ""
        axes.set_title(grid.title(f"{panel.pool.title} ({panel.pool.size}{found})"))
    present = [key for key in styles if any(key in panel.curves for panel in panels)]
    keys = style.solver_keys(styles, [key for key in present if styles[key].highlighted])
    if rest := len(present) - len(keys):
        keys.append((f"{rest} others" if rest > 1 else "1 other", Line2D([], [], **_BACKGROUND)))
    notes = results.left_out({each.pool: each.curves for each in panels}, otherwise=chart.lacking)
    style.label_axes(figure, chart.across, chart.up, notes)
    style.add_legend(figure, keys)
    numbers = [
        pd.DataFrame(
            {"suites": panel.pool.members, "targets": panel.targets}
            | {"solver": key, "label": styles[key].label}
            | dict(zip(chart.columns, curve, strict=False))
        )
        for panel in panels
        for key, curve in panel.curves.items()
    ]
    return Drawing(figure, pd.concat(numbers))


def _name_best(
    axes: Axes, chart: Chart, panel: Panel, styles: Mapping[str, SolverStyle]
) -> dict[str, Keywords]:
    """Give the panel a legend of its best solvers that are grey, and return their lines."""
    grey = [key for key in panel.best if key in panel.curves and not styles[key].highlighted]
    lines = {key: {**_BEST, "linestyle": dashes} for key, dashes in zip(grey, "-:", strict=False)}
    names = [Line2D([], [], **lines[k], label=style.label(styles[k], _BEST_LETTERS)) for k in lines]
    if names:
        axes.legend(
            handles=names,
            fontsize="small",
            handlelength=1,
            borderaxespad=0.1,
            loc=chart.free_corner,
        )
    return lines


def _draw_panel(axes: Axes, chart: Chart, panel: Panel, styles: Mapping[str, SolverStyle]) -> None:
    start = chart.frame(axes, panel)
    end = max(curve.x[-1] for curve in panel.curves.values())
    first = min(curve.x[0] for curve in panel.curves.values())
    style.log_scale(axes, "x", max(first, min(start, end / 4)), max(end * 1.08, first * 3.2))
    axes.grid(True)
    coloured = [key for key in styles if key in panel.curves and styles[key].highlighted]
    named = _name_best(axes, chart, panel, styles)
    for key, curve in panel.curves.items():
        solver = styles[key]
        line = style.line(solver) if solver.highlighted else named.get(key, _BACKGROUND)
        axes.step(curve.x, curve.y, where="post", **line)
        if curve.x[-1] < end:
            axes.plot(curve.x[-1], curve.y[-1], color=line["color"], **_END)
        if solver.highlighted:
            _draw_markers(axes, curve, solver, (0.3 + 0.618 * coloured.index(key)) % 1)
    crowded = len(panel.curves) > MOST_WITH_BANDS
    for key in coloured[:1] if crowded else coloured:
        _draw_band(axes, panel.curves[key], styles[key], alone=crowded)


def _draw_band(axes: Axes, curve: Steps, solver: SolverStyle, *, alone: bool) -> None:
    low, high = (np.clip(ends, *axes.get_ylim()) for ends in (curve.low, curve.high))
    if (low < high).any():
        tint = tuple(0.9 + 0.1 * np.array(to_rgb(solver.colour)))
        paint: Keywords = {"color": tint} if alone else {"color": solver.colour, "alpha": 0.12}
        axes.fill_between(curve.x, low, high, step="post", linewidth=0, zorder=1, **paint)


def _draw_markers(axes: Axes, curve: Steps, solver: SolverStyle, phase: float) -> None:
    """Markers are staggered, so that equal curves show them all."""
    first = min(max(axes.get_xlim()[0], curve.x[0]), curve.x[-1])
    places = (np.arange(_MARKERS_PER_CURVE) + phase) / _MARKERS_PER_CURVE
    x = np.clip(first * (curve.x[-1] / first) ** places**0.7, curve.x[0], curve.x[-1])
    y = curve.y[np.searchsorted(curve.x, x, side="right") - 1]
    axes.plot(
        x, y, linestyle="none", zorder=style.line(solver)["zorder"] + 2, **style.point(solver)
    )
