"""The subject head to head with each other solver: a table of tests, and a scatter for each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from exdirect.benchmark.statistics import Duel, head_to_head
from exdirect.report import style, wording
from exdirect.report.grids import Block, Entry, solver_grid
from exdirect.report.grouping import Pool
from exdirect.report.output import Drawing, Figures, Table, Tables, duel_numbers
from exdirect.report.style import Grid, Keywords
from exdirect.report.tabular import chunks
from exdirect.report.text import shortened
from exdirect.report.view import View

# For each pool of suites, the duel with each other solver.
Duels = Mapping[Pool, Mapping[str, Duel]]
# Unsolved problems are drawn on a line this share of the axis beyond the last trial.
_MARGIN = 0.13


def tables(results: View) -> Tables:
    return {"head-to-head": partial(_table, results)}


def _duels(results: View) -> Duels:
    duels = {}
    for origin in results.origins:
        field = results.field(origin)
        own = field.pop(results.subject.key, None)
        if own is not None and (found := head_to_head(own, field)):
            duels[origin] = found
    return duels


def _summary(results: View, origin: Pool, duels: Mapping[str, Duel]) -> str:
    verdicts = [duels[other.key].verdict for other in results.others if other.key in duels]
    if not verdicts:
        return ""
    better = wording.out_of(verdicts.count("better"), len(verdicts), "other solver")
    return (
        f"Head to head on {origin.phrase}, {wording.name(results.subject)} is clearly better than "
        f"{better}, and clearly worse than {wording.how_many(verdicts.count('worse'))}."
    )


def _table(results: View) -> Table:
    def entry(duel: Duel) -> Entry:
        cells = [wording.integer(len(duel.problems)), *wording.tested(duel)]
        return Entry(cells, [{"problems": len(duel.problems)} | duel_numbers(duel)])

    duels = _duels(results)
    blocks = [
        Block(origin, f"{wording.name(results.subject)} on {origin.title}", entries)
        for origin, found in duels.items()
        if (entries := {key: entry(duel) for key, duel in found.items()})
    ]
    variants = [solver for solver in results.solvers[1:] if solver not in results.others]
    notes = [f"The last {len(variants)} are variants, and are corrected apart."] if variants else []
    measures, rivals = {"problems": "r", **wording.TESTED}, [*results.others, *variants]
    table = solver_grid(results, measures, blocks, 1, notes, rivals)
    found = " ".join(_summary(results, origin, each) for origin, each in duels.items())
    return replace(table, findings={"duels": found})


def figures(results: View) -> Figures:
    return {"head-to-head": lambda: _pages(results, _duels(results))}


def _pages(results: View, duels: Duels) -> list[Drawing]:
    keys = [s.key for s in results.shown if any(s.key in each for each in duels.values())]
    grid = Grid(len(keys), aspect=0.85, least_width=11 if len(keys) > 16 else 13.5)
    return [_scatters(results, duels, grid, p) for p in chunks(keys, grid.capacity, grid.columns)]


def _scatters(results: View, duels: Duels, grid: Grid, rivals: Sequence[str]) -> Drawing:
    numbers = pd.concat(
        pd.DataFrame(
            {
                "suites": origin.title,
                "problem": duel.problems,
                "solver": results.subject.key,
                "trials": duel.own,
                "rival": rival,
                "rival_trials": duel.rival,
                "budget": duel.budget,
            }
        )
        for rival in rivals
        for origin, each in duels.items()
        if (duel := each.get(rival))
    )
    costs = numbers[["trials", "rival_trials"]].to_numpy()
    known = costs[np.isfinite(costs)]
    low = known.min(initial=numbers["budget"].min() / 10) / 1.5
    high = known.max(initial=10 * low) * 1.2
    size = float(np.clip(24 / (len(numbers) / len(rivals)) ** 0.4, 1.3, 3.6))
    marks = dict(zip((origin.title for origin in duels), _marks(size), strict=False))
    figure, all_axes = grid.figure(len(rivals), sharex=True, sharey=True)
    unsolved = _set_scales(all_axes[0], low, high)
    for axes, rival in zip(all_axes, rivals, strict=True):
        _draw_guides(axes, low, unsolved)
        for title, rows in numbers[numbers["rival"] == rival].groupby("suites"):
            points = np.minimum(rows[["rival_trials", "trials"]].to_numpy(), unsolved)
            axes.plot(*points.T, **marks[str(title)])
        axes.set_title(grid.title(shortened(results.styles[rival].label, wording.LABEL_LENGTH)))
    subject = style.label(results.styles[results.subject.key])
    notes = results.left_out({pool: [results.subject.key, *duels[pool]] for pool in duels})
    style.label_axes(figure, "trials of the other solver", f"trials of {subject}", notes)
    if len(duels) > 1:
        keys = (Line2D([], [], **mark) for mark in _marks(4))
        style.add_legend(figure, zip(marks, keys, strict=True), handle=1)
    return Drawing(figure, numbers)


def _marks(size: float) -> list[Keywords]:
    """The outside suites' points are black, and lie over the others' grey ones."""
    shared = {"linestyle": "none", "markersize": size}
    return [
        shared | {"marker": "o", "color": "black", "markeredgewidth": 0, "zorder": 4},
        shared | {"marker": "+", "color": "#7fb2d6", "markeredgewidth": size / 5, "zorder": 3},
    ]


def _set_scales(axes: Axes, low: float, high: float) -> float:
    """Give both axes a place for unsolved problems, and return it."""
    step = (high / low) ** _MARGIN
    unsolved = high * step
    for direction in ("x", "y"):
        style.log_scale(axes, direction, low, high, most=3)
        axis = getattr(axes, f"{direction}axis")
        ticks = [tick for tick in axis.get_majorticklocs() if tick * step**1.5 < unsolved]
        names = [axis.get_major_formatter()(tick, 0) for tick in ticks]
        axis.set_ticks([*ticks, unsolved], [*names, "∞"])
    axes.set(xlim=(low, unsolved * step**0.4), ylim=(low, unsolved * step**0.4))
    return unsolved


def _draw_guides(axes: Axes, low: float, unsolved: float) -> None:
    axes.plot([low, unsolved], [low, unsolved], color="0.35", linewidth=0.6, zorder=5)
    axes.plot([low, unsolved, unsolved], [unsolved, unsolved, low], color="0.85", linewidth=0.5)
