"""Where the trials fall on the paper's problems, and what the two partitions look like."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from exdirect.benchmark.reproduction import EarlyPartition, Placement, Reproduction
from exdirect.problems import gorodetsky
from exdirect.report.output import Drawing
from exdirect.report.sections.placements import CONTOUR, FEASIBLE, OPTIMUM
from exdirect.report.style import Grid, Keywords, add_legend
from exdirect.report.wording import METHODS

# The panels of the paper's figures 4 and 5.
_PANELS = ((1, "exdir"), (1, "exdir-diag"), (3, "exdir-diag"), (7, "exdir-diag"))
COLOURS = {"exdir": "#0072b2", "exdir-diag": "#d55e00"}
_GRID = 151
_TRIAL: Keywords = {"linestyle": "none", "marker": "o", "markeredgewidth": 0}
_JUMP: Keywords = {"color": "black", "linewidth": 0.8, "linestyle": (0, (4, 2))}


def partitions(reproduction: Reproduction) -> list[Drawing]:
    figure, all_axes = Grid(2, 0.72).figure(2)
    numbers = []
    for axes, partition in zip(all_axes, reproduction.partitions, strict=True):
        _draw_partition(axes, partition)
        for kind in ("points", "lower", "upper"):
            x1, x2 = getattr(partition, kind)
            row = "trial" if kind == "points" else f"{kind} corner"
            columns = {"number": 1 + np.arange(len(x1)), "x1": x1, "x2": x2}
            numbers.append(pd.DataFrame({"solver": partition.method, "kind": row, **columns}))
    return [Drawing(figure, pd.concat(numbers))]


@cache
def landscape(number: int) -> tuple[np.ndarray, ...]:
    """The coordinates, the objective and the violation on a grid."""
    problem = gorodetsky.generate(number)
    x1, x2 = np.meshgrid(*(np.linspace(low, high, _GRID) for low, high in problem.bounds))
    objective, constraints = problem.evaluate_batch(np.column_stack([x1.ravel(), x2.ravel()]))
    # Scaling each constraint leaves the feasible set as it is and smooths its drawn boundary.
    violation = (constraints / constraints.std(axis=0)).max(axis=1)
    return x1, x2, objective.reshape(x1.shape), violation.reshape(x1.shape)


def _draw_feasible_set(axes: Axes, number: int) -> None:
    x1, x2, _, violation = landscape(number)
    axes.contourf(x1, x2, violation, levels=[violation.min(), 0], colors=[FEASIBLE])
    axes.set(aspect="equal", xlabel="$x_1$", ylabel="$x_2$")
    axes.locator_params(integer=True)
    axes.spines[:].set_visible(True)


def _draw_placement(axes: Axes, placement: Placement) -> None:
    _draw_feasible_set(axes, placement.problem)
    x1, x2, objective, _ = landscape(placement.problem)
    levels = np.linspace(objective.min(), objective.max(), 13)[1:-1]
    sides = [np.zeros(x2.shape, dtype=bool)]
    if placement.problem == 7:
        sides = [x2 > gorodetsky.JUMP_LINE, x2 <= gorodetsky.JUMP_LINE]
        axes.axhline(gorodetsky.JUMP_LINE, **_JUMP)
    for hidden in sides:
        axes.contour(x1, x2, np.ma.masked_where(hidden, objective), levels=levels, **CONTOUR)
    colour = COLOURS[placement.method]
    axes.plot(*placement.points, color=colour, clip_on=False, zorder=5, markersize=1.9, **_TRIAL)
    optimum = gorodetsky.generate(placement.problem).optimum
    assert optimum is not None
    assert optimum.x is not None
    axes.plot(*optimum.x, zorder=6, **OPTIMUM)
    count = len(placement.points[0])
    axes.set_title(f"Problem {placement.problem}, {METHODS[placement.method]}: {count} trials")


def placements(
    reproduction: Reproduction, shown: Sequence[tuple[int, str]] = _PANELS
) -> list[Drawing]:
    """A panel for each of the given problems and methods."""
    runs = {(p.problem, p.method): p for p in reproduction.placements}
    figure, all_axes = Grid(len(shown), 0.7, least_width=19).figure(len(shown))
    numbers = []
    for axes, (problem, method) in zip(all_axes, shown, strict=True):
        _draw_placement(axes, runs[problem, method])
        x1, x2 = runs[problem, method].points
        columns = {"trial": 1 + np.arange(len(x1)), "x1": x1, "x2": x2}
        numbers.append(pd.DataFrame({"problem": problem, "solver": method, **columns}))
    keys = {
        "feasible set": Patch(color=FEASIBLE),
        "contours of $Q$": Line2D([], [], color="0.5", linewidth=0.5),
        "trials": Line2D([], [], color="0.2", markersize=3, **_TRIAL),
        "global minimiser": Line2D([], [], **OPTIMUM),
    }
    if any(problem == 7 for problem, _ in shown):
        keys["jump"] = Line2D([], [], **_JUMP)
    add_legend(figure, keys.items(), handle=2)
    return [Drawing(figure, pd.concat(numbers))]


def _draw_partition(axes: Axes, partition: EarlyPartition) -> None:
    _draw_feasible_set(axes, 1)
    corners = list(zip(np.transpose(partition.lower), np.transpose(partition.upper), strict=True))
    boxes = [Rectangle(tuple(low), *(high - low)) for low, high in corners]
    axes.add_collection(PatchCollection(boxes, facecolor="none", edgecolor="black", linewidth=0.45))
    colour, points = COLOURS[partition.method], np.transpose(partition.points)
    if partition.method == "exdir-diag":
        diagonals = [
            [low, high]
            if np.isclose(points, low, atol=1e-4).all(axis=1).any()
            else [(low[0], high[1]), (high[0], low[1])]
            for low, high in corners
        ]
        axes.add_collection(LineCollection(diagonals, colors=colour, linewidths=0.4))
    axes.plot(*partition.points, color=colour, clip_on=False, zorder=5, markersize=3, **_TRIAL)
    axes.set_title(f"{METHODS[partition.method]}: {len(points)} trials, {len(boxes)} boxes")
