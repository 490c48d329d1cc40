"""How a solver's ERT moves when ε, α or δ is scaled."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd
from matplotlib.axes import Axes

from exdirect.benchmark.statistics import Ratio
from exdirect.benchmark.summary import SolverInfo
from exdirect.report import style, wording
from exdirect.report.looks import Look
from exdirect.report.output import Drawing, Output, ratio_numbers
from exdirect.report.view import View
from exdirect.report.wording import direction, name, times

_EXPERIMENT = "sensitivity"
_SYMBOLS = {"epsilon": r"$\varepsilon$", "alpha": r"$\alpha$", "delta": r"$\delta$"}


@dataclass(frozen=True)
class _Change:
    base: SolverInfo
    parameter: str
    scale: float
    ratio: Ratio

    @property
    def symbol(self) -> str:
        return _SYMBOLS[self.parameter]

    def __str__(self) -> str:
        return (
            f"{self.symbol} multiplied by {wording.real(self.scale)} in {name(self.base)}, which "
            f"gives {times(self.ratio)} the ERT"
        )


def build(results: View, out: Output) -> None:
    cases = results.cases(experiment=_EXPERIMENT)
    changes = [
        _Change(base, parameter, varied.params[f"{parameter}_scale"], ratio)
        for parameter in _SYMBOLS
        for varied, base in results.variations(_EXPERIMENT, f"{parameter}_scale")
        if (ratio := results.ratio(varied, base, cases))
    ]
    if not changes:
        return
    symbols = list(dict.fromkeys(change.symbol for change in changes))
    figure, all_axes = style.Grid(len(symbols), 0.5).figure(len(symbols), sharey=True)
    for axes, symbol in zip(all_axes, symbols, strict=True):
        _draw(axes, [change for change in changes if change.symbol == symbol], results.looks)
    style.ratio_scale(all_axes, "y")
    style.label_axes(figure, "", "relative ERT")
    bases = dict.fromkeys(change.base.key for change in changes)
    style.add_legend(figure, style.solver_keys(results.looks, bases))
    numbers = pd.DataFrame(
        {
            "solver": c.base.key,
            "parameter": c.parameter,
            "factor": c.scale,
            **ratio_numbers(c.ratio),
        }
        for c in changes
    )
    out.say("scaled", wording.listed(map(results.name, bases)))
    out.figure("sensitivity", Drawing(figure, numbers))
    out.say("sensitivity", *_verdict(changes, symbols))


def _draw(axes: Axes, changes: list[_Change], looks: Mapping[str, Look]) -> None:
    scales = sorted({1.0, *(change.scale for change in changes)})
    keys = list(dict.fromkeys(change.base.key for change in changes))
    axes.axhline(1, color="0.4", linewidth=0.6)
    for number, key in enumerate(keys):
        nudge = 0.08 * (number - (len(keys) - 1) / 2)
        points = {scales.index(1) + nudge: 1.0}
        for change in changes:
            if change.base.key == key:
                x = scales.index(change.scale) + nudge
                points[x] = change.ratio.value
                if change.ratio.interval:
                    axes.plot([x, x], change.ratio.interval, color=looks[key].colour, linewidth=0.7)
        axes.plot(
            *zip(*sorted(points.items()), strict=True),
            **style.line(looks[key]),
            **style.point(looks[key]),
        )
    axes.set_xticks(range(len(scales)), [f"{scale:g}" for scale in scales])
    axes.set(xlabel=f"factor on {changes[0].symbol}", xlim=(-0.4, len(scales) - 0.6))
    axes.grid(True, axis="y")


def _verdict(changes: list[_Change], symbols: list[str]) -> list[str]:
    spans = []
    for symbol in symbols:
        ratios = sorted((c.ratio for c in changes if c.symbol == symbol), key=lambda r: r.value)
        spans.append(f"{wording.span(map(wording.ratio, ratios))} for {symbol}")
    worse, better = ([c for c in changes if direction(c.ratio) == side] for side in (1, -1))
    sentences = [f"The ERT changes by a factor of {wording.listed(spans)}."]
    if not worse and not better:
        return [*sentences, "None of these changes is clear."]
    if worse:
        sentences.append(
            f"The largest clear loss comes from {max(worse, key=lambda c: c.ratio.value)}."
        )
    if not better:
        return [*sentences, "No change clearly improves on the default values."]
    return [
        *sentences,
        "The default values are clearly improved on by",
        f"{wording.out_of(len(better), len(changes), 'change')}.",
        f"The largest clear gain comes from {min(better, key=lambda c: c.ratio.value)}.",
    ]
