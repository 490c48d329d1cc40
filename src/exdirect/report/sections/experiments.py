"""Each experiment's scores: against the values of every parameter that it varies, if it does."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from exdirect.benchmark import statistics as stats
from exdirect.benchmark.config.entries import shown
from exdirect.benchmark.config.layout import slug
from exdirect.benchmark.statistics.samples import MAIN
from exdirect.benchmark.summary import SolverInfo
from exdirect.report import style, wording
from exdirect.report.grouping import Pool, by_family
from exdirect.report.output import Drawing, Figures, Output, ratio_numbers
from exdirect.report.tabular import Row, chunks, grouped, heading, tabular
from exdirect.report.text import latex, plotted, shortened
from exdirect.report.view import View
from exdirect.report.wording import LIMITED, NOT_RUN

_HEADER = ["", "score", "solved", "ERT over the first row's", "W--T--L", "$p$", "verdict"]
_ROWS_A_PAGE = 52
_FAMILIES_ACROSS = 8
_VALUE_LENGTH = 22
# The files of these are named without the prefix that keeps others from a clash.
_PLAIN_NAMES = {MAIN: "variants", "ablation": "ablation", "sensitivity": "sensitivity"}


@dataclass(frozen=True)
class Series:
    """Entries that are compared with the first. In a sweep they differ in `parameter` alone."""

    entries: list[SolverInfo]
    parameter: str | None = None

    def value(self, entry: SolverInfo) -> Any:
        """None for a default that the summary does not store."""
        return (entry.defaults | entry.params).get(self.parameter or "")

    def text(self, entry: SolverInfo) -> str:
        if self.parameter is None:
            return shortened(entry.label, wording.LABEL_LENGTH)
        value = shortened(shown(self.value(entry)), _VALUE_LENGTH) or "nothing"
        return "default" if self.value(entry) is None else value

    @property
    def title(self) -> str:
        return f"{self.entries[0].label}: {self.parameter}"


def file_name(experiment: str) -> str:
    return _PLAIN_NAMES.get(experiment, f"experiment-{slug(experiment)}")


def sweeps(results: View, experiment: str) -> list[Series]:
    """Each entry joins the first one of its solver from which it differs in one parameter.

    Entries that share no suite are one solver's set-ups for different suites, and no sweep.
    """
    listed = results.study.solvers_of(experiment)
    found: dict[tuple[str, str], Series] = {}
    for place, entry in enumerate(listed):
        elsewhere = [s for s in results.solvers if s not in listed and entry.params]
        for base in [*listed[:place], *elsewhere]:
            names = base.params.keys() | entry.params.keys()
            differing = [n for n in names if base.params.get(n, ...) != entry.params.get(n, ...)]
            alike = (base.solver, base.stored) == (entry.solver, entry.stored)
            if alike and len(differing) == 1 and _meet(results, experiment, [base.key, entry.key]):
                key = base.key, differing[0]
                found.setdefault(key, Series([base], differing[0])).entries.append(entry)
                break
    return list(found.values())


def _meet(results: View, experiment: str, keys: list[str]) -> bool:
    return any(
        len(results.outcomes.field([name], solvers=keys, partial=True)) == len(keys)
        for name in _pool(results, experiment).names
    )


def _series(results: View, experiment: str) -> list[Series]:
    """The sweeps, and the solvers themselves unless there is one or they are compared already."""
    found = sweeps(results, experiment)
    varied = [entry for sweep in found for entry in sweep.entries[1:]]
    rest = [entry for entry in results.study.solvers_of(experiment) if entry not in varied]
    return found + [Series(rest)] * (experiment != MAIN and (len(rest) > 1 or not found))


def _pool(results: View, experiment: str) -> Pool:
    suites = results.suites if experiment == MAIN else results.study.suites_of(experiment)
    return Pool(experiment, experiment, "", tuple(suites))


def _samples(results: View, pool: Pool, series: Series) -> stats.Field:
    keys = [entry.key for entry in series.entries]
    return stats.Field(results.outcomes.field(pool.names, solvers=keys, partial=True), {})


def _ratio(results: View, pool: Pool, series: Series, entry: SolverInfo) -> stats.Ratio | None:
    first = series.entries[0]
    return None if entry is first else results.ratio(entry, first, pool.cases)


def figures(results: View) -> Figures:
    return {file_name(name): partial(_figures, results, name) for name in results.study.experiments}


def build(results: View, out: Output) -> None:
    out.add_figures(figures(results))
    for experiment in results.study.experiments:
        if not (every := _series(results, experiment)):
            continue
        name, pool = file_name(experiment), _pool(results, experiment)
        body = [row for series in every for row in _rows(results, pool, series)]
        out.table(name, *(tabular("llrlcrl", [_HEADER], p) for p in chunks(body, _ROWS_A_PAGE)))
        families = by_family(pool.suites)
        parts = chunks(families, _FAMILIES_ACROSS) if families[1:] else []
        out.table(f"{name}-by-family", *(_by_family(results, part, every) for part in parts))
        title = "Variants" if experiment == MAIN else wording.capitalised(latex(experiment))
        out.say("experiments", rf"\experiment{{{name}}}{{{title}}}")


def _rows(results: View, pool: Pool, series: Series) -> Iterator[Row]:
    samples, first = _samples(results, pool, series), series.entries[0].key
    yield heading(latex(series.title) if series.parameter else "Solvers", len(_HEADER))
    for entry in series.entries:
        label = r"\quad " + latex(series.text(entry))
        if (sample := samples.get(entry.key)) is None:
            yield [label, wording.NOT_APPLICABLE]
            continue
        score = wording.fraction_with(stats.score(sample), stats.score_interval(sample))
        had = stats.shortfall(entry.key, samples)
        cells = [label, *([LIMITED + had, ""] if had else [score, wording.percent(sample.share)])]
        if entry.key == first or first not in samples:
            yield cells
            continue
        pairs = {key: (each, samples[first]) for key, each in samples.items() if key != first}
        duel = stats.duels(pairs).get(entry.key)
        ratio = wording.ratio(_ratio(results, pool, series, entry), interval=True)
        yield [*cells, ratio, *(wording.tested(duel) if duel else [NOT_RUN])]


def _by_family(results: View, families: Sequence[Pool], every: list[Series]) -> str:
    body: list[Row] = []
    for series in every:
        title = latex(series.title) if series.parameter else wording.name(series.entries[0])
        body.append(heading(title, 1 + len(families)))
        for entry in series.entries[1:]:
            ratios = (wording.ratio(_ratio(results, f, series, entry)) for f in families)
            body.append([r"\quad " + latex(series.text(entry)), *ratios])
    titles = [*grouped([("ERT over the first entry's", len(families))])]
    return tabular("l" + "r" * len(families), [*titles, ["", *(f.name for f in families)]], body)


def _figures(results: View, experiment: str) -> list[Drawing]:
    pool = _pool(results, experiment)
    every = [series for series in _series(results, experiment) if _samples(results, pool, series)]
    worded = any(not _is_numeric(series) for series in every)
    grid = style.Grid(len(every), 0.55 if every[1:] else 0.2)
    grid.height += 4 * style.em() * worded
    drawings = []
    for part in chunks(every, grid.capacity, grid.columns):
        figure, all_axes = grid.figure(len(part), sharey=True)
        numbers = []
        for axes, series in zip(all_axes, part, strict=True):
            numbers += _draw(axes, results, pool, series)
            axes.set_title(grid.title(series.title if series.parameter else "solvers"))
        style.label_axes(figure, "", "score")
        drawings.append(Drawing(figure, pd.DataFrame(numbers)))
    return drawings


def _is_numeric(series: Series) -> bool:
    return all(type(series.value(entry)) in (int, float) for entry in series.entries[1:])


def _draw(axes: Axes, results: View, pool: Pool, series: Series) -> list[dict[str, Any]]:
    """A dotted line marks the first entry's score. One that had less has no point."""
    samples, first, numeric = (
        _samples(results, pool, series),
        series.entries[0],
        _is_numeric(series),
    )
    entries = [e for e in series.entries if e.key in samples]
    if numeric:
        values = {e.key: series.value(e) for e in entries}
        entries.sort(key=lambda e: v if isinstance(v := values[e.key], int | float) else -math.inf)
    rows = []
    for place, entry in enumerate(entries):
        sample = samples[entry.key]
        if stats.had_less(sample, samples.values()):
            continue
        score, interval = stats.score(sample), stats.score_interval(sample)
        if interval:
            axes.plot([place, place], interval, color="0.3", linewidth=0.8)
        face = "white" if entry is first else "black"
        axes.plot(place, score, "o", color="black", markerfacecolor=face, markersize=4, zorder=3)
        if entry is first:
            axes.axhline(score, color="0.5", linewidth=0.6, linestyle=":")
        low, high = interval or (math.nan, math.nan)
        ratio = _ratio(results, pool, series, entry)
        rows.append(
            {"solver": entry.key, "parameter": series.parameter or "", "value": series.text(entry)}
            | {"score": score, "score_low": low, "score_high": high}
            | (ratio_numbers(ratio) if ratio else {})
        )
    slant: style.Keywords = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    labels = [plotted(series.text(entry)) for entry in entries]
    axes.set_xticks(range(len(entries)), labels, **({} if numeric and len(labels) < 7 else slant))
    axes.set_xlim(-0.5, len(entries) - 0.5)
    axes.grid(True, axis="y")
    return rows
