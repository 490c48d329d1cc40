"""One-line plots of a result, or of a table of trials such as `read_log` gives."""

from collections.abc import Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from exdirect.support import lazy
from exdirect.support.names import choose

if TYPE_CHECKING:
    from exdirect import results
else:
    results = lazy.Module("exdirect.results")

MOST_VARIABLES = 6
_STYLES: dict[str, dict[str, Any]] = {
    "known": {"marker": "o", "color": "0.45", "markersize": 3.5, "fillstyle": "none", "mew": 0.5},
    "infeasible": {"marker": ".", "color": "0.65", "markersize": 4},
    "failed": {"marker": "x", "color": "#D55E00", "markersize": 4},
    "feasible": {"marker": ".", "color": "#0072B2", "markersize": 4},
    "best": {"marker": "*", "color": "#F0E442", "markeredgecolor": "k", "markersize": 13},
}


def plot_trials(
    result: "results.Result | lazy.pd.DataFrame", *, variables: Sequence[str] | None = None
) -> "lazy.figure.Figure":
    """Where the trials were placed, a panel for each pair of variables.

    `variables` names those to show, such as ["x1", "x4"]; by default the first six that vary.
    A single one is drawn against the objective.
    """
    result = _as_result(result)
    trials = result.trials
    columns = list(result.get("names", trials.columns[1:-2]))
    known = _known(result)
    every = trials if known.empty else lazy.pd.concat([known, trials])
    if variables is None:
        varying = [name for name in columns if every[name].nunique() > 1]
        variables = (varying or columns)[:MOST_VARIABLES]
    listed = [variables] if isinstance(variables, str) else variables
    names = [choose("variable", name, columns) for name in listed]
    if len(names) == 1:
        names.append("objective")
    groups = {"known": known} | {kind: trials[rows] for kind, rows in _kinds(trials).items()}
    groups["best"] = every[(every[columns] == result.x).all(axis=1)]
    scales = dict.fromkeys(trials.attrs.get("log_scale", ()), "log")

    side = len(names) - 1
    inches = max(4.8, 2.2 * side)
    figure, grid = lazy.pyplot.subplots(
        side, side, figsize=(inches, inches), sharex="col", sharey="row",
        squeeze=False, layout="constrained",
    )  # fmt: skip
    for column, row in combinations(range(len(names)), 2):
        axes, across, up = grid[row - 1, column], names[column], names[row]
        for kind, group in groups.items():
            if group[up].notna().any():
                axes.plot(group[across], group[up], linestyle="", label=kind, **_STYLES[kind])
        axes.set(xscale=scales.get(across, "linear"), yscale=scales.get(up, "linear"))
        axes.set_xlabel(across, parse_math=False)
        axes.set_ylabel(up, parse_math=False)
        for axis, name in (axes.xaxis, across), (axes.yaxis, up):
            _few_ticks(axis, whole=name in trials.attrs.get("integers", ()))
        axes.label_outer()
    for row, column in combinations(range(side), 2):
        grid[row, column].remove()
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(), loc="outside upper center",
        ncols=5, columnspacing=1.0, handlelength=1.0, handletextpad=0.4,
    )  # fmt: skip
    return figure


def plot_record(
    result: "results.Result | lazy.pd.DataFrame", *, ax: "lazy.axes.Axes | None" = None, **line: Any
) -> "lazy.figure.Figure":
    """The least feasible objective against trials; with nothing feasible, the least violation.

    Known trials count as trial 0. Pass `ax` to compare runs in one plot. Other keywords, such as
    `label`, go to the line.
    """
    result = _as_result(result)
    known = _known(result)
    trials = result.trials if known.empty else lazy.pd.concat([known, result.trials])
    kinds = _kinds(trials)
    if kinds["feasible"].any():
        values, label = trials["objective"].where(kinds["feasible"]), "least feasible objective"
    else:
        values, label = trials["violation"].where(kinds["infeasible"]), "least violation"
    axes = ax or lazy.pyplot.subplots(layout="constrained")[1]
    record = np.fmin.accumulate(values.to_numpy())
    first = 0 if len(known) else 1
    record = record[len(known) + first - 1 :]
    axes.step(np.arange(first, first + len(record)), record, where="post", **line)
    axes.update_datalim([(0, 0)], updatey=False)
    axes.autoscale_view()
    drawn = record[~np.isnan(record)]
    if ax is None and len(drawn) and drawn[0] > 1e3 * drawn[-1] > 0:
        axes.set_yscale("log")
    axes.set(xlabel="trials", ylabel=label)
    return axes.figure.figure


def _few_ticks(axis: Any, *, whole: bool) -> None:
    """On a short log scale, Matplotlib's labels between the decades would overlap."""
    from matplotlib import ticker

    low, high = axis.get_view_interval()
    if axis.get_scale() == "log":
        axis.set_minor_formatter(ticker.NullFormatter())
        if high > 100 * low:
            return
        axis.set_major_formatter("{x:g}")
        if high > 10 * low:
            axis.set_major_locator(ticker.LogLocator(subs=(1, 3)))
            return
        axis.set_major_locator(ticker.AutoLocator())
    axis.get_major_locator().set_params(nbins=4, integer=whole)


def _as_result(source: "results.Result | lazy.pd.DataFrame") -> "results.Result":
    if not isinstance(source, lazy.pd.DataFrame):
        return source
    if "objective" not in source:
        raise ValueError(f"a table of trials needs the column 'objective', not only {list(source)}")
    trials = source.reset_index(drop=True)
    if "violation" not in trials:
        values = trials.filter(regex=r"^g\d+$").replace([np.inf, -np.inf], np.nan)
        trials["violation"] = values.max(axis=1, skipna=False) if values.shape[1] else 0.0
    names = list(trials.columns[: list(trials).index("objective")].drop("iteration", "ignore"))
    valid = trials[~_kinds(trials)["failed"]]
    order = np.lexsort((valid["objective"], valid["violation"].clip(lower=0)))
    x = valid[names].to_numpy()[order[0]] if len(valid) else np.full(len(names), np.nan)
    return results.Result(trials=trials, names=names, x=x)


def _known(result: "results.Result") -> "lazy.pd.DataFrame":
    """The known trials within the bounds."""
    known = result.get("known")
    return result.trials[:0] if known is None else known[known["in_bounds"]]


def _kinds(trials: "lazy.pd.DataFrame") -> dict[str, "lazy.pd.Series[bool]"]:
    valid = (trials["objective"].abs() < np.inf) & trials["violation"].notna()
    feasible = valid & (trials["violation"] <= 0)
    return {"infeasible": valid & ~feasible, "failed": ~valid, "feasible": feasible}
