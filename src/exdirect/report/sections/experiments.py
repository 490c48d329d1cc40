"""Each experiment's scores: against the values of every parameter that it varies, if it does."""

import math
from collections.abc import Iterator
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
from exdirect.report.output import (
    Drawing,
    Figures,
    Table,
    Tables,
    duel_numbers,
    interval_numbers,
    ratio_numbers,
)
from exdirect.report.tabular import Row, chunks, grouped, heading, tabular
from exdirect.report.text import latex, plotted, shortened
from exdirect.report.view import View
from exdirect.report.wording import LIMITED

_HEADER = ["", "score", "solved", "ERT over the first row's", *wording.TESTED]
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

    def numbers(self, entry: SolverInfo) -> dict[str, Any]:
        return {"solver": entry.key, "parameter": self.parameter or "", "value": self.text(entry)}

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
    return [*found, Series(rest)] if experiment != MAIN and (rest[1:] or not found) else found


def _pool(results: View, experiment: str) -> Pool:
    suites = results.suites if experiment == MAIN else results.study.suites_of(experiment)
    return Pool(experiment, experiment, "", tuple(suites))


def figures(results: View) -> Figures:
    return {file_name(name): partial(_figures, results, name) for name in results.study.experiments}


def tables(results: View) -> Tables:
    found: Tables = {}
    for name in results.study.experiments:
        found[file_name(name)] = partial(_table, results, name)
        found[f"{file_name(name)}-by-family"] = partial(_by_family, results, name)
    return found


def _table(results: View, experiment: str) -> Table:
    pool, rows = _pool(results, experiment), []
    body: list[Row] = []
    for series in _series(results, experiment):
        body.append(heading(latex(series.title) if series.parameter else "Solvers", len(_HEADER)))
        for entry, cells, numbers in _entries(results, pool, series):
            body.append([r"\quad " + latex(series.text(entry)), *cells])
            rows.append(numbers)
    columns = "llrl" + "".join(wording.TESTED.values())
    notes = [wording.LIMITED_NOTE] if any(row["had"] for row in rows) else []
    parts = [tabular(columns, [_HEADER], part, notes) for part in chunks(body, _ROWS_A_PAGE)]
    title = "Variants" if experiment == MAIN else wording.capitalised(latex(experiment))
    said = {"experiments": rf"\experiment{{{file_name(experiment)}}}{{{title}}}"}
    return Table(pd.DataFrame(rows), parts, findings=said)


def _entries(
    results: View, pool: Pool, series: Series
) -> Iterator[tuple[SolverInfo, list[str], dict[str, Any]]]:
    """Each entry with its cells and its numbers."""
    keys = [entry.key for entry in series.entries]
    samples, first = results.outcomes.field(pool.names, solvers=keys, partial=True), keys[0]
    others = [key for key in samples if key != first and first in samples]
    duels = stats.duels({key: (samples[key], samples[first]) for key in others})
    for entry in series.entries:
        if (sample := samples.get(entry.key)) is None:
            yield entry, [wording.NOT_APPLICABLE], series.numbers(entry) | {"had": "no problem"}
            continue
        score, interval = stats.score(sample), stats.score_interval(sample)
        had = stats.shortfall(entry.key, samples)
        cells = [wording.fraction_with(score, interval), wording.percent(sample.share)]
        cells = [LIMITED + had, ""] if had else cells
        numbers = {"score": score, **interval_numbers("score", interval), "solved": sample.share}
        if duel := duels.get(entry.key):
            ratio = results.ratio(entry, series.entries[0], pool.cases)
            cells += [wording.ratio(ratio, interval=True), *wording.tested(duel)]
            numbers |= ratio_numbers(ratio) | duel_numbers(duel)
        yield entry, cells, series.numbers(entry) | numbers | {"had": had}


def _by_family(results: View, experiment: str) -> Table:
    families = by_family(_pool(results, experiment).suites)
    rows, parts = [], []
    for part in chunks(families, _FAMILIES_ACROSS) if families[1:] else []:
        body: list[Row] = []
        for series in _series(results, experiment):
            first, *others = series.entries
            title = latex(series.title) if series.parameter else wording.name(first)
            body.append(heading(title, 1 + len(part)))
            for entry in others:
                ratios = [results.ratio(entry, first, family.cases) for family in part]
                body.append([r"\quad " + latex(series.text(entry)), *map(wording.ratio, ratios)])
                for pool, ratio in zip(part, ratios, strict=True):
                    rows.append(series.numbers(entry) | {"family": pool.key} | ratio_numbers(ratio))
        titles = grouped([("ERT over the first entry's", len(part))])
        parts.append(tabular("l" + "r" * len(part), [*titles, ["", *(f.name for f in part)]], body))
    return Table(pd.DataFrame(rows), parts)


def _figures(results: View, experiment: str) -> list[Drawing]:
    pool = _pool(results, experiment)
    every = _series(results, experiment)
    every = [each for each in every if any(results.applies(s, *pool.cases) for s in each.entries)]
    worded = any(not _is_numeric(series) for series in every)
    grid = style.Grid(len(every), 0.55 if every[1:] else 0.2)
    grid.height += 4 * style.em() if worded else 0
    drawings = []
    for part in chunks(every, grid.capacity, grid.columns):
        figure, all_axes = grid.figure(len(part), sharey=True)
        numbers = []
        for axes, series in zip(all_axes, part, strict=True):
            numbers += _draw(axes, results, pool, series)
            axes.set_title(grid.title(series.title if series.parameter else "solvers"))
        drawn = {row["solver"] for row in numbers}
        entries = {entry.key: entry for series in part for entry in series.entries}
        style.label_axes(figure, "", "score", results.left_out({pool: drawn}, [*entries.values()]))
        drawings.append(Drawing(figure, pd.DataFrame(numbers)))
    return drawings


def _is_numeric(series: Series) -> bool:
    return all(type(series.value(entry)) in (int, float) for entry in series.entries[1:])


def _draw(axes: Axes, results: View, pool: Pool, series: Series) -> list[dict[str, Any]]:
    """A dotted line marks the first entry's score. One that had less has no point."""
    found = {entry.key: numbers for entry, _, numbers in _entries(results, pool, series)}
    entries, numeric = list(series.entries), _is_numeric(series)
    if numeric:
        entries.sort(key=lambda e: v if type(v := series.value(e)) in (int, float) else -math.inf)
    rows = {place: found[e.key] for place, e in enumerate(entries) if not found[e.key]["had"]}
    for place, row in rows.items():
        axes.plot([place, place], [row["score_low"], row["score_high"]], color="0.3", linewidth=0.8)
        is_first = entries[place] is series.entries[0]
        face = "white" if is_first else "black"
        axes.plot(place, row["score"], "ko", markerfacecolor=face, markersize=4, zorder=3)
        if is_first:
            axes.axhline(row["score"], color="0.5", linewidth=0.6, linestyle=":")
    slant: style.Keywords = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    labels = [plotted(series.text(entry)) for entry in entries]
    axes.set_xticks(range(len(entries)), labels, **({} if numeric and len(labels) < 7 else slant))
    axes.set_xlim(-0.5, len(entries) - 0.5)
    axes.grid(True, axis="y")
    return list(rows.values())
