"""What each variant of constrained GKLS, such as a jump or scaling, costs each solver."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from exdirect.benchmark.statistics import HEADLINE, Ratio, Sample, ert_ratio
from exdirect.benchmark.summary import SolverInfo
from exdirect.report import style
from exdirect.report.grouping import Case
from exdirect.report.output import Drawing, Figures, ratio_numbers
from exdirect.report.palette import SolverStyle
from exdirect.report.view import View

_VARIANTS = ("jump", "scaled", "tight", "corner")
_BOUND_MARKS = {">": "$>$", "<": "$<$", "~": r"$\sim$"}


def figures(results: View) -> Figures:
    return {"costs": partial(_pages, results)}


def _pages(results: View) -> list[Drawing]:
    solvers = [s for s in results.entrants(*results.cases("cgkls")) if s in results.shown]
    costs = {}
    for variant in _VARIANTS:
        pairs = variant_pairs(results, variant)
        if ratios := {s.key: ratio for s in solvers if (ratio := cost(results, s, pairs))}:
            costs[variant] = ratios
    return [_figure(results, solvers, costs)] if costs else []


def variant_pairs(results: View, variant: str) -> list[tuple[Case, Case]]:
    """The variant's classes with the plain ones, both cut to the function numbers they share."""

    def numbers(case: Case) -> set[str]:
        return {problem.rpartition("/")[2] for problem in case.problems}

    def cut(case: Case, shared: set[str]) -> Case:
        kept = tuple(p for p in case.problems if p.rpartition("/")[2] in shared)
        return Case(case.suite, case.title, kept)

    cases = results.cases("cgkls")
    plain = {case.suite.dimension: case for case in cases if case.suite.variant == "plain"}
    return [
        (cut(case, shared), cut(base, shared))
        for case in cases
        if case.suite.variant == variant
        and (base := plain.get(case.suite.dimension))
        and (shared := numbers(case) & numbers(base))
    ]


def cost(
    results: View, solver: SolverInfo, pairs: list[tuple[Case, Case]], target: str = HEADLINE
) -> Ratio | None:
    """The ERT on a variant over that on the plain class, with functions paired by number."""

    def numbered(case: Case) -> Sample:
        sample = results.sample(solver, case, target)
        return replace(sample, problem=np.char.rpartition(sample.problem, "/")[:, 2])

    return ert_ratio(
        (numbered(varied), numbered(plain))
        for varied, plain in pairs
        if results.applies(solver, varied) and results.applies(solver, plain)
    )


def _draw_ratio(axes: Axes, row: int, ratio: Ratio, mark: SolverStyle) -> None:
    mark = mark if mark.highlighted else SolverStyle(mark.label, "0.5", "o", mark.dashes)
    if ratio.interval:
        axes.plot(ratio.interval, [row, row], color=mark.colour, linewidth=0.9)
    axes.plot(ratio.value, row, linestyle="none", **style.point(mark))
    if sign := _BOUND_MARKS.get(ratio.relation):
        axes.text(1, row, sign, transform=axes.get_yaxis_transform(), ha="left", va="center")


def _figure(
    results: View, solvers: list[SolverInfo], costs: Mapping[str, Mapping[str, Ratio]]
) -> Drawing:
    grid = style.Grid(len(costs), least_width=13.5)
    grid.height = (3.2 + 1.15 * len(solvers)) * style.em()
    figure, all_axes = grid.figure(len(costs), sharex=True, sharey=True)
    rows = []
    for axes, (variant, ratios) in zip(all_axes, costs.items(), strict=True):
        axes.axvline(1, color="0.4", linewidth=0.6)
        for row, solver in enumerate(solvers):
            if ratio := ratios.get(solver.key):
                _draw_ratio(axes, row, ratio, results.styles[solver.key])
                rows.append({"variant": variant, "solver": solver.key, **ratio_numbers(ratio)})
        axes.set(title=variant, ylim=(len(solvers) - 0.4, -0.6))
        axes.grid(True)
    style.ratio_scale(all_axes, "x")
    letters = int(grid.width / style.em() / 1.1)
    labels = [style.label(results.styles[solver.key], letters) for solver in solvers]
    all_axes[0].set_yticks(range(len(solvers)), labels)
    notes = results.left_out({results.families()["cgkls"]: [solver.key for solver in solvers]})
    style.label_axes(figure, "ERT on the variant over ERT on the plain class", notes=notes)
    return Drawing(figure, pd.DataFrame(rows))
