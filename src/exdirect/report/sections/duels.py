"""The subject head to head with each rival: a table of tests, and a scatter for each."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from exdirect.benchmark.statistics import Duel, head_to_head
from exdirect.report import style, wording
from exdirect.report.grouping import Pool
from exdirect.report.output import Drawing, Output
from exdirect.report.style import Grid, Keywords
from exdirect.report.tabular import chunks, grouped, spanning, tabular
from exdirect.report.text import shortened
from exdirect.report.view import View

# For each pool of suites, the duel with each rival.
Duels = Mapping[Pool, Mapping[str, Duel]]
_COLUMNS = ("problems", "wins", "ties", "losses", "$p$", "verdict")
_MOST_NAMED = 5
# Unsolved problems are drawn on a line this share of the axis beyond the last trial.
_MARGIN = 0.13


def build(results: View, out: Output) -> None:
    duels = {}
    for origin in results.origins:
        field = results.field(origin)
        own = field.pop(results.subject.key, None)
        if own is not None and (found := head_to_head(own, field)):
            duels[origin] = found
            out.say("duels", *_verdict(results, origin, found))
    if not duels:
        return
    out.table("head-to-head", _table(results, duels))
    rivals = [s.key for s in results.shown if any(s.key in each for each in duels.values())]
    grid = Grid(len(rivals), aspect=0.85, least_width=11 if len(rivals) > 16 else 13.5)
    parts = chunks(rivals, grid.capacity, grid.columns)
    out.figure("head-to-head", *(_scatters(results, duels, grid, part) for part in parts))


def _verdict(results: View, origin: Pool, duels: Mapping[str, Duel]) -> list[str]:
    subject = wording.name(results.subject)
    clauses = {
        "better": "it is better than {}",
        "worse": "it is worse than {}",
        "no clear difference": "it does not differ clearly from {}",
        "too few runs to tell": "there are too few runs to tell it from {}",
    }
    parts = []
    for outcome, clause in clauses.items():
        keys = [key for key, duel in duels.items() if duel.verdict == outcome]
        if len(keys) > _MOST_NAMED:
            parts.append(clause.format(wording.out_of(len(keys), len(duels), "rival")))
        elif keys:
            parts.append(clause.format(wording.listed(map(results.name, keys))))
    found = re.sub(r"\bit\b", lambda _: subject, "; ".join(parts), count=1)
    return [f"Head to head on {origin.phrase}, {found}."]


def _table(results: View, duels: Duels) -> str:
    def cells(duel: Duel | None) -> list[str]:
        if duel is None:
            return [spanning(wording.NOT_APPLICABLE, len(_COLUMNS))]
        counts = map(wording.integer, (len(duel.problems), duel.wins, duel.ties, duel.losses))
        return [*counts, wording.p_value(duel.p_adjusted), wording.verdict(duel)]

    header = [
        *grouped([(origin.title, len(_COLUMNS)) for origin in duels]),
        ["rival", *_COLUMNS * len(duels)],
    ]
    body = [
        [wording.name(rival), *(c for each in duels.values() for c in cells(each.get(rival.key)))]
        for rival in results.rivals
    ]
    return tabular("l" + "rrrrrl" * len(duels), header, body)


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
        axes.set_title(grid.title(shortened(results.looks[rival].label, wording.LABEL_LENGTH)))
    subject = style.label(results.looks[results.subject.key])
    style.label_axes(figure, "trials of the rival", f"trials of {subject}")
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
