"""Published GKLS means and CEC 2006 counts beside those measured here."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from exdirect.benchmark.statistics import HEADLINE, Censored, ert, mean, published
from exdirect.benchmark.statistics.samples import MAIN
from exdirect.benchmark.summary import SolverInfo
from exdirect.report import wording
from exdirect.report.grouping import Case
from exdirect.report.output import Output
from exdirect.report.sections.experiments import sweeps
from exdirect.report.tabular import RULE, Row, heading, tabular
from exdirect.report.view import View
from exdirect.report.wording import LIMITED, NOT_APPLICABLE, NOT_RUN, factor, listed, name, out_of

# How far another implementation may lie from a published figure and still count as agreeing.
_GKLS_SLACK = 0.15
_CEC_FACTOR = 2


@dataclass(frozen=True)
class Benchmark:
    """A family with published figures: `key` names a case's column, or is None if it has none."""

    family: str
    corner: str
    figures: Mapping[str, Mapping[str, Censored]]
    key: Callable[[Case], str | None]
    measure: Callable[[View, SolverInfo, Case], Censored]

    def comparable(self, cases: Iterable[Case]) -> dict[str, Case]:
        return {key: case for case in cases if (key := self.key(case))}

    def largest_runs(self, results: View, solver: SolverInfo) -> dict[str, Case]:
        """For each column, the solver's largest run in any experiment."""
        return dict(sorted(self.comparable(results.run_by(solver, self.family)).items()))

    def measured(self, results: View, solver: SolverInfo) -> dict[str, Censored]:
        cases = self.largest_runs(results, solver)
        return {key: self.measure(results, solver, case) for key, case in cases.items()}


def _standard_class(case: Case) -> str | None:
    """The class's number, if the case is of one standard class and has its stopping rule."""
    numbers = {re.sub(r"^gkls-(\d)/\d+$", r"\1", problem) for problem in case.problems}
    standard = len(numbers) == 1 and numbers <= set(published.GKLS_BEST)
    return numbers.pop() if standard and case.suite.kind == "distance" else None


def _cec_target(case: Case) -> str | None:
    return case.target_at("relative", published.CEC_TOLERANCE)


GKLS = Benchmark(
    "gkls",
    "class",
    {**published.GKLS_MEANS, "best": published.GKLS_BEST},
    _standard_class,
    lambda results, solver, case: mean(results.sample(solver, case)),
)
CEC = Benchmark(
    "cec2006",
    "problem",
    published.CEC_TRIALS,
    lambda case: case.title if _cec_target(case) else None,
    lambda results, solver, case: ert(results.sample(solver, case, _cec_target(case) or HEADLINE)),
)


def build(results: View, out: Output) -> None:
    out.say("gkls-cap", wording.real(published.GKLS_CAP))
    out.say("gkls-functions", str(published.GKLS_FUNCTIONS))
    out.say("cec-cap", wording.real(published.CEC_CAP))
    out.say("cec-tolerance", wording.real(published.CEC_TOLERANCE))
    for benchmark, agreement in ((GKLS, _gkls_agreement), (CEC, _cec_agreement)):
        if experiments := _experiments(results, benchmark):
            label = f"published-{benchmark.family}"
            out.table(label, _table(results, benchmark, experiments))
            out.say("published", "yes")
            for solver in results.study.solvers:
                if solver.solver in benchmark.figures and not solver.params:
                    out.say(label, agreement(results, solver))


def _experiments(results: View, benchmark: Benchmark) -> dict[str, dict[str, Case]]:
    """The comparable cases of each experiment that has any, the largest experiment first."""
    found = {
        experiment: cases
        for experiment in results.study.experiments
        if (experiment == MAIN or not sweeps(results, experiment))
        and (cases := benchmark.comparable(results.cases(benchmark.family, experiment)))
    }

    def size(experiment: str) -> int:
        return max(len(case.problems) * case.suite.budget for case in found[experiment].values())

    return {experiment: found[experiment] for experiment in sorted(found, key=size, reverse=True)}


def _budgets(case: Case) -> list[int]:
    budgets = dict(zip(case.suite.problems, case.suite.budgets, strict=True))
    return [budgets[problem] for problem in case.problems]


def _measured_rows(
    results: View,
    benchmark: Benchmark,
    keys: Sequence[str],
    cases: Mapping[str, Case],
    solvers: Sequence[SolverInfo],
) -> list[Row]:
    def row(title: str, cells: Mapping[str, str]) -> Row:
        return [title, *(cells.get(key, NOT_RUN) for key in keys)]

    def cell(solver: SolverInfo, case: Case) -> str:
        if not results.applies(solver, case):
            return NOT_APPLICABLE
        less = results.sample(solver, case).budget.max() < max(_budgets(case))
        return wording.trials(
            benchmark.measure(results, solver, case), short=True
        ) + LIMITED * bool(less)

    budgets = {key: rf"\emph{{{wording.compact(max(_budgets(c)))}}}" for key, c in cases.items()}
    rows = [RULE, row(r"\emph{Measured here; budget}", budgets)]
    if benchmark is GKLS:
        sizes = {key: rf"\emph{{{len(case.problems)}}}" for key, case in cases.items()}
        rows.append(row(r"\emph{Number of functions}", sizes))
    return rows + [row(name(s), {k: cell(s, case) for k, case in cases.items()}) for s in solvers]


def _table(
    results: View, benchmark: Benchmark, experiments: Mapping[str, Mapping[str, Case]]
) -> str:
    """The published rows, then each experiment's, less the solvers that a larger one covers."""
    keys = sorted({key for cases in experiments.values() for key in cases})
    body = [heading("Published", len(keys) + 1)]
    for method, figures in benchmark.figures.items():
        cells = [wording.trials(figures[k], short=True) if k in figures else NOT_RUN for k in keys]
        body.append([published.LABELS[method], *cells])
    covered: set[tuple[str, str]] = set()
    for experiment, cases in experiments.items():
        entries = results.study.solvers_of(experiment)
        entries = [s for s in entries if results.applies(s, *cases.values())]
        solvers = [s for s in entries if any((s.key, key) not in covered for key in cases)]
        covered |= {(solver.key, key) for solver in solvers for key in cases}
        if solvers:
            body += _measured_rows(results, benchmark, keys, cases, solvers)
    return tabular("l" + "r" * len(keys), [[benchmark.corner, *keys]], body)


def _gkls_agreement(results: View, solver: SolverInfo) -> str:
    """Only whole classes with exact means on both sides can confirm an implementation."""
    figures, measured = GKLS.figures[solver.solver], GKLS.measured(results, solver)
    ratios = {
        key: measured[key].value / figures[key].value
        for key, case in GKLS.largest_runs(results, solver).items()
        if len(case.problems) == published.GKLS_FUNCTIONS
        and measured[key].exact
        and figures[key].exact
    }
    if not ratios:
        return ""
    close = sum(abs(ratio - 1) <= _GKLS_SLACK for ratio in ratios.values())
    return (
        f"For {name(solver)} the measured mean is within {wording.percent(_GKLS_SLACK)} of the "
        f"published one on {out_of(close, len(ratios), 'comparable class', 'comparable classes')} "
        f"({wording.span(map(factor, sorted(ratios.values())))} times as many trials)."
    )


def _cec_agreement(results: View, solver: SolverInfo) -> str:
    """A budget that ran out counts as a disagreement only if it was past the allowed factor."""
    figures = CEC.figures[solver.solver]
    ratios = {
        key: Censored(cost.value / figures[key].value, cost.exact)
        for key, cost in CEC.measured(results, solver).items()
        if key in figures
        and figures[key].exact
        and (cost.exact or cost.value >= _CEC_FACTOR * figures[key].value)
    }
    if not ratios:
        return ""
    off = [
        f"{key} ({wording.bounded_factor(ratio)})"
        for key, ratio in ratios.items()
        if not (ratio.exact and 1 / _CEC_FACTOR <= ratio.value <= _CEC_FACTOR)
    ]
    close = out_of(len(ratios) - len(off), len(ratios), "comparable problem")
    sentence = f"For {name(solver)} the count is within a factor of {_CEC_FACTOR} on {close}"
    return sentence + (
        f"; measured over published is further off on {listed(off)}." if off else "."
    )
