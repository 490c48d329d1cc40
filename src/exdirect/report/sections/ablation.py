"""What a solver loses without each of its ingredients, whichever the summary has."""

from collections.abc import Mapping

from exdirect.benchmark.statistics import ALL_TARGETS, Ratio
from exdirect.benchmark.summary import SolverInfo
from exdirect.report import wording
from exdirect.report.output import Output
from exdirect.report.tabular import Row, chunks, grouped, tabular
from exdirect.report.text import latex
from exdirect.report.view import View
from exdirect.report.wording import direction, listed, percent, times

_EXPERIMENT = "ablation"
_ACROSS = 8


def build(results: View, ingredients: Mapping[str, str], out: Output) -> None:
    pairs = results.variations(_EXPERIMENT, "without")
    families = list(results.families(_EXPERIMENT).values())
    cases = results.cases(experiment=_EXPERIMENT)
    if not pairs or not cases:
        return
    bases = list({base.key: base for _, base in pairs}.values())

    def title(base: SolverInfo, parts: list[str]) -> str:
        whose = f"{wording.name(base)}: " if bases[1:] else ""
        return whose + (" + ".join(rf"\texttt{{{latex(part)}}}" for part in parts) or "nothing")

    def reached(solver: SolverInfo) -> str:
        sample = results.pooled(solver, cases, ALL_TARGETS)
        return percent(sample.share) if len(sample) else wording.NOT_APPLICABLE

    body: list[Row] = [[title(base, []), reached(base)] for base in bases]
    overall: dict[str, Ratio | None] = {}
    by_family: dict[str, dict[str, Ratio | None]] = {}
    for varied, base in pairs:
        row = title(base, _parts(varied))
        overall[row] = ratio = results.ratio(varied, base, cases)
        by_family[row] = {f.phrase: results.ratio(varied, base, f.cases) for f in families}
        counted = f"{ratio.classes if ratio else 0} of {len(cases)}"
        body.append([row, reached(varied), wording.ratio(ratio, interval=True), counted])
    header = ["switched off", "targets reached", "ERT over the whole method's", "classes"]
    out.table("ablation", tabular("lrlr", [header], body))
    tables = []
    for part in chunks(families, _ACROSS) if families[1:] else ():
        titles = [*grouped([("ERT over the whole method's", len(part))])]
        titles.append(["switched off", *(family.name for family in part)])
        rows = [[row, *(_cell(of[f.phrase]) for f in part)] for row, of in by_family.items()]
        tables.append(tabular("l" + "r" * len(part), titles, rows))
    out.table("ablation-by-family", *tables)
    out.say("ablated", wording.names(bases))
    removed = dict.fromkeys(part for varied, _ in pairs if varied.ours for part in _parts(varied))
    out.say(
        "ingredients",
        *(
            rf"\item \texttt{{{latex(part)}}}: {latex(ingredients[part])}"
            for part in removed
            if part in ingredients
        ),
    )
    out.say("ablation", *_verdict(overall, by_family))


def _parts(solver: SolverInfo) -> list[str]:
    without = solver.params["without"]
    return [str(part) for part in (without if isinstance(without, list) else [without])]


def _cell(ratio: Ratio | None) -> str:
    return wording.bold(wording.ratio(ratio)) if direction(ratio) else wording.ratio(ratio)


def _verdict(
    overall: Mapping[str, Ratio | None], by_family: Mapping[str, Mapping[str, Ratio | None]]
) -> list[str]:
    paying, harming = (
        {title: ratio for title, ratio in overall.items() if ratio and direction(ratio) == side}
        for side in (1, -1)
    )
    unclear = [title for title in overall if title not in paying and title not in harming]
    sentences = []
    if paying:
        most = max(paying, key=lambda title: paying[title].value)
        sentences += [
            f"The method is clearly worse without {listed(paying, 'or')}.",
            f"Without {most} its ERT is {times(paying[most])} that of the whole.",
        ]
    if harming:
        sentences.append(
            f"Pooled over these problems it is clearly better without {listed(harming, 'or')}."
        )
    if unclear:
        sentences.append(f"The pooled runs show no clear effect of {listed(unclear, 'or')}.")
    for side, effect, pooled in ((1, "save", paying), (-1, "cost", harming)):
        in_part = [
            f"{title} on {listed(phrases)}"
            for title, ratios in by_family.items()
            if title not in pooled
            and (phrases := [phrase for phrase, r in ratios.items() if direction(r) == side])
        ]
        if in_part:
            sentences.append(f"By family, these clearly {effect} trials: {'; '.join(in_part)}.")
    return sentences
