"""The paper's five experiments beside ours, and which of its claims hold up."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from math import log
from statistics import median
from typing import Any

import pandas as pd

from exdirect.benchmark.reproduction import PAPER_EXPERIMENTS, Counts, PaperExperiment, Reproduction
from exdirect.benchmark.statistics import Censored
from exdirect.report import wording
from exdirect.report.output import Output, Table, Tables
from exdirect.report.tabular import RULE, Paragraph, Row, grouped, heading, tabular
from exdirect.report.text import latex
from exdirect.report.wording import METHODS, factor, integer, listed, out_of, real, span

# The five experiments under one base rule on one box, by problem and method.
Setting = Mapping[tuple[int, str], Counts | PaperExperiment]
_CENTRE, _DIAGONAL = "exdir", "exdir-diag"
_PUBLISHED: Setting = {(e.problem, e.method): e for e in PAPER_EXPERIMENTS}
_ROBUST_SHARE = 0.75


@dataclass(frozen=True)
class Claim:
    """A statement of the paper's, as a test on a ratio of counts."""

    statement: str
    test: str
    ratio: Callable[[Any], float]
    holds: Callable[[float], bool]
    is_published: bool = True


def _saving(problem: int) -> Callable[[Setting], float]:
    return lambda runs: runs[problem, _DIAGONAL].trials / runs[problem, _CENTRE].trials


def _cut_rate(runs: Setting) -> float:
    """Each cut adds two boxes to the first one."""
    centre, diagonal = runs[1, _CENTRE], runs[1, _DIAGONAL]
    return ((diagonal.boxes - 1) / diagonal.iterations) / ((centre.boxes - 1) / centre.iterations)


def _claims(neighbourhood: float) -> list[Claim]:
    def density(runs: Mapping[tuple[int, str], Counts]) -> float:
        run = runs[7, _DIAGONAL]
        return run.nearby / run.trials / (2 * neighbourhood) ** 2

    return [
        Claim(
            "ExDIR-diag needs about half of ExDIR's trials on problem 1",
            r"ratio $\le 0.6$",
            _saving(1),
            lambda ratio: ratio <= 0.6,
        ),
        Claim(
            "ExDIR-diag needs fewer trials than ExDIR on problem 3",
            "ratio $<1$",
            _saving(3),
            lambda ratio: ratio < 1,
        ),
        Claim(
            "ExDIR-diag cuts about twice as many boxes an iteration as ExDIR on problem 1",
            r"ratio $\ge 1.5$",
            _cut_rate,
            lambda ratio: ratio >= 1.5,
        ),
        Claim(
            "ExDIR-diag is slower on problem 7, with its jump, than on problem 3",
            "ratio $>1$",
            lambda runs: runs[7, _DIAGONAL].trials / runs[3, _DIAGONAL].trials,
            lambda ratio: ratio > 1,
        ),
        Claim(
            "the search does not become uniform at the jump",
            r"density $\ge 5$",
            density,
            lambda ratio: ratio >= 5,
            is_published=False,
        ),
    ]


class _Settings:
    """The stored counts by base rule on the paper's box, and by shift under the default rule."""

    def __init__(self, reproduction: Reproduction) -> None:
        grid: dict[tuple[str, int], dict[tuple[int, str], Counts]] = {}
        for run in reproduction.counts:
            grid.setdefault((run.base_rule, run.shift), {})[run.problem, run.method] = run
        self.rules = {rule: grid[rule, 0] for rule in reproduction.base_rules}
        self.shifts = [runs for (_, shift), runs in grid.items() if shift]
        self.default = next(iter(self.rules.values()))


def tables(reproduction: Reproduction) -> Tables:
    makers = {"reproduction": _counts_table, "readings": _readings_table, "claims": _claims_table}
    return {name: partial(make, reproduction) for name, make in makers.items()}


def findings(reproduction: Reproduction, out: Output) -> None:
    settings = _Settings(reproduction)
    out.say("shift-count", wording.number(len(settings.shifts)))
    out.say("largest-shift", wording.percent(reproduction.largest_shift))
    out.say("neighbourhood", wording.percent(reproduction.neighbourhood))
    out.say("robust-share", wording.percent(_ROBUST_SHARE))
    out.say("rule-count", wording.number(len(settings.rules)))
    _compare_counts(settings, out)


def groups_table(reproduction: Reproduction) -> Table:
    header = ["group", *(rf"set {n}: $\varepsilon$, $\alpha$, $\delta$" for n in range(3))]
    body = [
        [
            latex(name),
            *(", ".join(map(real, values.values())) for values in group["sets"]),
            *(real(group[key]) for key in ("quantile", "warm_up", "period")),
        ]
        for name, group in reproduction.groups.items()
    ]
    rows = [
        {"group": name, "set": n, **values} | {key: group[key] for key in group if key != "sets"}
        for name, group in reproduction.groups.items()
        for n, values in enumerate(group["sets"])
    ]
    header += [r"$\mu$", r"$\bar n$", "$K$"]
    return Table(pd.DataFrame(rows), [tabular("llllccc", [header], body)])


def _trials(run: Counts) -> str:
    return wording.trials(Censored(run.trials, run.solved))


def _counts_table(reproduction: Reproduction) -> Table:
    settings = _Settings(reproduction)
    header = [
        *grouped([("published", 3), ("ours", 3)], lead=4),
        [
            "problem",
            "tolerance",
            "method",
            "group",
            *["$n^*$", "$k^*$", "$M^*$"] * 2,
            "ratio of $n^*$",
        ],
    ]
    body, rows = [], []
    for paper in PAPER_EXPERIMENTS:
        ours = settings.default[paper.problem, paper.method]
        counts = ("trials", "iterations", "boxes")
        rows.append(asdict(ours) | {f"published_{name}": getattr(paper, name) for name in counts})
        body.append(
            [
                *(str(paper.problem), f"{paper.tolerance:g}", METHODS[paper.method], paper.group),
                *map(integer, (paper.trials, paper.iterations, paper.boxes)),
                *(_trials(ours), integer(ours.iterations), integer(ours.boxes)),
                factor(ours.trials / paper.trials),
            ]
        )
    columns = r"clll@{\qquad}rrr@{\qquad}rrr@{\qquad}c"
    return Table(pd.DataFrame(rows), [tabular(columns, header, body)])


def _readings_table(reproduction: Reproduction) -> Table:
    settings, keys = _Settings(reproduction), list(_PUBLISHED)
    header = [
        *grouped([("problem 1", 2), ("problem 3", 2), ("problem 7", 1)]),
        ["", *("diag" if method == _DIAGONAL else "ExDIR" for _, method in keys)],
    ]
    body: list[Row] = [["published", *(integer(_PUBLISHED[key].trials) for key in keys)], RULE]
    body.append(heading(r"Readings of the base value $\Delta f$, the default first", 6))
    for rule, runs in settings.rules.items():
        title = rf"\texttt{{{latex(rule)}}}: {latex(reproduction.base_rules[rule])}"
        body.append([rf"\hangindent=1em {title}", *(_trials(runs[key]) for key in keys)])
    body += [RULE, heading(f"The default reading on {len(settings.shifts)} shifted boxes", 6)]
    for title, pick in (("least", min), ("median", median), ("most", max)):
        cells = []
        for key in keys:
            value = pick(runs[key].trials for runs in settings.shifts)
            cells.append(wording.trials(Censored(value, value < reproduction.budget)))
        body.append([title, *cells])
    numbers = pd.DataFrame(map(asdict, reproduction.counts))
    return Table(numbers, [tabular([Paragraph(0.54), *"rrrrr"], header, body)])


def _compare_counts(settings: _Settings, out: Output) -> None:
    def triple(run: Counts | PaperExperiment) -> tuple[int, int, int]:
        return run.trials, run.iterations, run.boxes

    def covered(among: list[dict[tuple[int, str], Counts]]) -> str:
        spreads = {key: [runs[key].trials for runs in among] for key in _PUBLISHED}
        inside = sum(min(n) <= _PUBLISHED[key].trials <= max(n) for key, n in spreads.items())
        return out_of(inside, len(_PUBLISHED), "experiment")

    def widest(among: list[dict[tuple[int, str], Counts]]) -> str:
        spreads = ([runs[key].trials for runs in among] for key in _PUBLISHED)
        return factor(max(max(counts) / min(counts) for counts in spreads))

    ours, rules = settings.default, list(settings.rules.values())
    ratios = span(map(factor, sorted(ours[k].trials / e.trials for k, e in _PUBLISHED.items())))
    solved = out_of(sum(run.solved for run in ours.values()), len(ours), "experiment")
    exact = sum(triple(ours[key]) == triple(paper) for key, paper in _PUBLISHED.items())
    out.say(
        "reproduction",
        f"Our implementation reaches the target in {solved}, with {ratios} times the published",
        "number of trials.",
    )
    out.say(
        "exact",
        f"All three counts agree exactly in {out_of(exact, len(ours), 'experiment')}."
        if exact
        else "In no experiment do all three counts agree exactly.",
    )
    matches = [
        rule
        for rule, runs in settings.rules.items()
        if all(triple(runs[key]) == triple(paper) for key, paper in _PUBLISHED.items())
    ]
    out.say(
        "readings",
        f"The published table is matched in full by {listed(map(latex, matches))}."
        if matches
        else "No reading gives the published table.",
        f"The reading alone moves $n^*$ by a factor of up to {widest(rules)}, and the shifts by a",
        f"factor of up to {widest(settings.shifts)}. The published $n^*$ lies within the range of",
        f"the readings in {covered(rules)}, and within that of the shifts in",
        f"{covered(settings.shifts)}.",
        _luck(settings),
    )


def _luck(settings: _Settings) -> str:
    """The experiment whose count on the paper's own box is the least typical of its shifts."""
    typical = {key: median(runs[key].trials for runs in settings.shifts) for key in _PUBLISHED}
    key = max(typical, key=lambda key: abs(log(typical[key] / settings.default[key].trials)))
    return (
        f"The paper's own box is least typical for {METHODS[key[1]]} on problem {key[0]}, which "
        f"needs {_trials(settings.default[key])} trials there and a median of "
        f"{integer(typical[key])} on the shifted ones."
    )


def verdict(by_default: bool, shares: list[float]) -> str:
    """From the outcome under the default reading, and the shares of variations that bear it out."""
    if by_default and min(shares) >= _ROBUST_SHARE:
        return "holds"
    return "fails" if not by_default and max(shares) <= 1 - _ROBUST_SHARE else "fragile"


def _claims_table(reproduction: Reproduction) -> Table:
    claims, settings = _claims(reproduction.neighbourhood), _Settings(reproduction)
    body, rows = [], []
    judged: dict[str, list[str]] = {"holds": [], "fragile": [], "fails": []}
    for claim in claims:
        ours = claim.ratio(settings.default)
        values = [
            sorted(map(claim.ratio, among)) for among in (settings.rules.values(), settings.shifts)
        ]
        passed = [sum(map(claim.holds, ratios)) for ratios in values]
        outcome = verdict(
            claim.holds(ours), [n / len(v) for n, v in zip(passed, values, strict=True)]
        )
        judged[outcome].append(f"that {claim.statement}")
        counts = {"readings_passed": passed[0], "shifts_passed": passed[1]}
        rows.append({"claim": claim.statement, "ratio": ours, **counts, "verdict": outcome})
        body.append(
            [
                rf"\hangindent=1em {wording.capitalised(claim.statement)}",
                claim.test,
                factor(claim.ratio(_PUBLISHED)) if claim.is_published else wording.NOT_RUN,
                factor(ours),
                *(span(map(factor, values[0])), f"{passed[0]}/{len(values[0])}"),
                *(factor(median(values[1])), f"{passed[1]}/{len(values[1])}"),
                outcome,
            ]
        )
    header = [
        *grouped([("readings", 2), ("shifts", 2)], lead=4),
        ["claim", "test", "published", "ours", "range", "pass", "median", "pass", "verdict"],
    ]
    sentences = {
        "holds": "We confirm {}.",
        "fragile": "Only some readings or boxes bear out {}.",
        "fails": "We cannot confirm {}.",
    }
    said = [
        sentences[outcome].format((", or " if outcome == "fails" else ", and ").join(statements))
        for outcome, statements in judged.items()
        if statements
    ]
    count = (
        "Varying what the paper leaves open, and the position of the box, we confirm "
        f"{out_of(len(judged['holds']), len(claims), 'claim')} that we test."
    )
    parts = [tabular([Paragraph(0.29), *"lrrcrrrl"], header, body)]
    findings = {"claims": " ".join(said), "claim-count": count}
    return Table(pd.DataFrame(rows), parts, findings=findings)
