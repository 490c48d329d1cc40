"""Where the trials of one run fell, for each picture that the preset asks for."""

import re
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from exdirect.benchmark.config.placements import Replay
from exdirect.report import style
from exdirect.report.output import Drawing, Figures, Output
from exdirect.report.style import Keywords
from exdirect.report.text import latex, plotted
from exdirect.report.view import View

FEASIBLE = "0.85"
CONTOUR: Keywords = {"colors": "0.5", "linewidths": 0.35, "linestyles": "solid"}
OPTIMUM: Keywords = {
    "linestyle": "none",
    "marker": "o",
    "markersize": 9,
    "markerfacecolor": "none",
    "markeredgecolor": "black",
    "markeredgewidth": 0.9,
}
_LEVELS = np.linspace(0, 1, 14)[1:-1]
_SLOW = "Raise `replay_seconds`, or ask for fewer `trials`."
_DIFFERS = (
    "The replay differs from the stored run: the solver, the problem or the machine has changed, "
    "or the solver does not follow its seed."
)


def figures(results: View) -> Figures:
    return {replay.name: partial(_figure, results, replay) for replay in results.replays}


def findings(results: View, out: Output) -> None:
    for replay in results.replays:
        request = replay.request
        run = f"{results.name(request.solver)} on {latex(request.problem)}"
        if results.study.solver(request.solver).random:
            run += f", seed {request.seed}"
        if fault := fault_of(replay):
            print(f"Placement of {request.solver} on {request.problem}: {fault}")
        if not len(replay.trials):
            out.say("placements", rf"\par There is no picture of {run}. {latex(fault)}")
            continue
        checks = {True: "They give the stored records.", None: "No records were stored to check."}
        remark = rf"\textbf{{{latex(fault)}}}" if fault else checks[replay.agrees]
        if len(replay.bounds) > 2:
            remark += f" The picture is a projection from {len(replay.bounds)} variables."
        caption = f"The first {len(replay.trials)} trials of {run}. {remark}"
        out.say("placements", rf"\listedfigure{{{replay.name}}}{{{caption}}}")


def fault_of(replay: Replay) -> str:
    if replay.error:
        return replay.error
    if replay.agrees is False:
        return _DIFFERS
    if not replay.ended:
        return f"Time ran out after {len(replay.trials)} of {replay.wanted} trials. {_SLOW}"
    return ""


def shown_columns(replay: Replay) -> list[int]:
    """One variable is drawn against the objective, which is the next column."""
    variables = replay.request.variables if len(replay.bounds) > 1 else (1, 2)
    return [replay.names.index(n) if isinstance(n, str) else n - 1 for n in variables]


def _figure(results: View, replay: Replay) -> list[Drawing]:
    if not len(replay.trials):
        return []
    request, mark = replay.request, results.styles[replay.request.solver]
    dimension = len(replay.bounds)
    names, shown = replay.names, shown_columns(replay)
    labels = [f"$x_{{{n[1:]}}}$" if re.fullmatch(r"x\d+", n) else plotted(n) for n in names]
    grid = style.Grid(1, aspect=0.9)
    grid.height = min(0.85 * grid.width, 3.0) + 2 * style.em()
    figure, [axes] = grid.figure(1)
    keys = _draw_landscape(axes, replay, shown) if replay.landscape else []
    keys += _draw_trials(axes, replay, shown, mark.colour)
    if dimension > 1 and replay.minimiser:
        [ring] = axes.plot(*np.take(replay.minimiser, shown), zorder=7, clip_on=False, **OPTIMUM)
        keys.append(("minimiser", ring))
    axes.set(xlim=replay.bounds[shown[0]], xlabel=labels[shown[0]], ylabel="objective")
    if dimension > 1:
        axes.set(ylim=replay.bounds[shown[1]], ylabel=labels[shown[1]], box_aspect=1)
        axes.spines[:].set_visible(True)
    remark = ", unlike the stored run" if replay.agrees is False else ""
    axes.set_title(
        grid.title(f"{mark.label} on {request.problem}: {len(replay.trials)} trials{remark}")
    )
    style.add_legend(figure, keys, handle=1.2)
    columns = [*names, "objective", "violation"]
    numbers = pd.DataFrame(replay.trials, columns=columns)
    numbers.insert(0, "trial", np.arange(1, len(numbers) + 1))
    return [Drawing(figure, numbers)]


def _draw_trials(
    axes: Axes, replay: Replay, shown: list[int], colour: str
) -> list[tuple[str, Artist]]:
    size = float(np.clip(16 / len(replay.trials) ** 0.3, 1.3, 4))
    values = np.where(replay.feasible, replay.objective, np.inf)
    best = replay.feasible & (np.arange(len(values)) == values.argmin())
    kinds: dict[str, tuple[np.ndarray, Keywords]] = {
        "feasible": (replay.feasible, {"marker": "o", "color": colour, "markeredgewidth": 0}),
        "infeasible": (
            ~replay.feasible & ~replay.failed,
            {"marker": "o", "color": "0.35", "markerfacecolor": "white", "markeredgewidth": 0.4},
        ),
        "failed": (replay.failed, {"marker": "x", "color": "#d55e00", "markeredgewidth": 0.6}),
        "best": (
            best,
            {"marker": "*", "color": "k", "markerfacecolor": "#f0e442", "markersize": 8},
        ),
    }
    common: Keywords = {
        "linestyle": "none",
        "markersize": size,
        "markeredgewidth": 0.5,
        "clip_on": False,
    }
    return [
        (kind, axes.plot(*replay.trials[rows][:, shown].T, zorder=5, **common | marks)[0])
        for kind, (rows, marks) in kinds.items()
        if rows.any()
    ]


def _draw_landscape(axes: Axes, replay: Replay, shown: list[int]) -> list[tuple[str, Artist]]:
    """Contours at quantiles of the objective, so that a steep one still shows its valleys."""
    objective, violation = np.ma.masked_invalid(np.array(replay.landscape))
    mesh = np.meshgrid(*(np.linspace(low, high, len(objective)) for low, high in replay.bounds))
    across, up = (mesh[n] for n in shown)
    levels = np.unique(np.quantile(objective.compressed() if objective.count() else 0, _LEVELS))
    if len(levels) > 1:
        axes.contour(across, up, objective, levels=levels, **CONTOUR)
    feasible = (violation <= 0).filled(False)
    if feasible.all() or not feasible.any():
        return []
    axes.contourf(across, up, violation, levels=[min(violation.min(), -1), 0], colors=[FEASIBLE])
    return [("feasible set", Patch(color=FEASIBLE))]
