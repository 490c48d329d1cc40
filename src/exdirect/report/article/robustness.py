"""What each variant of constrained GKLS, such as a jump or scaling, costs each solver."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from exdirect.benchmark.statistics import HEADLINE, Ratio, Sample, ert_ratio
from exdirect.benchmark.summary import SolverInfo
from exdirect.report import style, wording
from exdirect.report.grouping import Case
from exdirect.report.looks import Look
from exdirect.report.output import Drawing, Output, ratio_numbers
from exdirect.report.view import View
from exdirect.report.wording import direction, name, times

_MOST_NAMED = 4
_VARIANTS = {
    "jump": "a jump next to the optimum",
    "scaled": "scaled constraints",
    "tight": "a tight feasible set",
    "corner": "an optimum in a corner",
}
_BOUND_MARKS = {">": "$>$", "<": "$<$", "~": r"$\sim$"}


def build(results: View, out: Output) -> None:
    solvers = results.entrants(*results.cases("cgkls"))
    costs = {}
    for variant, change in _VARIANTS.items():
        pairs = variant_pairs(results, variant)
        if ratios := {s.key: ratio for s in solvers if (ratio := cost(results, s, pairs))}:
            costs[variant] = ratios
            out.say(f"cost:{variant}", *_verdict(results, change, ratios, len(pairs)))
    shown = [solver for solver in solvers if solver in results.shown]
    if any(solver.key in ratios for solver in shown for ratios in costs.values()):
        out.figure("costs", _figure(results, shown, costs))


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


def _verdict(results: View, change: str, ratios: Mapping[str, Ratio], classes: int) -> list[str]:
    def whom(keys: list[str]) -> str:
        if len(keys) > _MOST_NAMED:
            return wording.counted(len(keys), "solver")
        return wording.listed(map(results.name, keys))

    hurt, helped = ([key for key, r in ratios.items() if direction(r) == side] for side in (1, -1))
    sentence = f"With {change}, "
    if hurt:
        most = max(hurt, key=lambda key: ratios[key].value)
        sentence += f"the ERT is clearly higher for {whom(hurt)}"
        sentence += f", most of all for {results.name(most)}" if hurt[1:] else ""
        sentence += f", at {times(ratios[most])} its plain value"
    else:
        sentence += "no solver's ERT is clearly higher"
    sentence += f"; it is lower for {whom(helped)}." if helped else "."
    own = ratios.get(results.subject.key)
    if own is None or (hurt and most == results.subject.key):
        return [sentence]
    scope = wording.classes_counted(own, classes)
    return [sentence, f"For {name(results.subject)} it is {times(own)} the plain value{scope}."]


def _draw_ratio(axes: Axes, row: int, ratio: Ratio, look: Look) -> None:
    mark = look if look.highlighted else Look(look.label, "0.5", "o", look.dashes)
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
                _draw_ratio(axes, row, ratio, results.looks[solver.key])
                rows.append({"variant": variant, "solver": solver.key, **ratio_numbers(ratio)})
        axes.set(title=variant, ylim=(len(solvers) - 0.4, -0.6))
        axes.grid(True)
    style.ratio_scale(all_axes, "x")
    letters = int(grid.width / style.em() / 1.1)
    labels = [style.label(results.looks[solver.key], letters) for solver in solvers]
    all_axes[0].set_yticks(range(len(solvers)), labels)
    style.label_axes(figure, "ERT on the variant over ERT on the plain class")
    return Drawing(figure, pd.DataFrame(rows))
