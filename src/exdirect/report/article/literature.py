"""Published means on the standard GKLS classes, beside those measured here."""

import re
from collections.abc import Iterable, Mapping
from functools import partial

import pandas as pd

from exdirect.benchmark.statistics import Censored, mean, published
from exdirect.benchmark.statistics.samples import MAIN
from exdirect.benchmark.summary import SolverInfo
from exdirect.report import wording
from exdirect.report.grouping import Case, cases_of
from exdirect.report.output import Table, Tables
from exdirect.report.sections.experiments import sweeps
from exdirect.report.tabular import RULE, Row, heading, tabular
from exdirect.report.view import View
from exdirect.report.wording import LIMITED, NOT_RUN, compact, factor, name, out_of

# How far another implementation may lie from a published figure and still count as agreeing.
_SLACK = 0.15
_FIGURES = {**published.GKLS_MEANS, "best": published.GKLS_BEST}


def tables(results: View) -> Tables:
    return {"published-gkls": partial(_table, results)}


def _classes(cases: Iterable[Case]) -> dict[str, Case]:
    """By its number, each case that is one standard class and has its stopping rule."""
    found = {}
    for case in cases:
        number, *others = {re.sub(r"^gkls-(\d)/\d+$", r"\1", problem) for problem in case.problems}
        if not others and number in published.GKLS_BEST and not case.suite.by_value:
            found[number] = case
    return found


def _experiments(results: View) -> dict[str, dict[str, Case]]:
    """The classes of each experiment that has any, the largest experiment first."""
    found = {
        experiment: cases
        for experiment in results.study.experiments
        if (experiment == MAIN or not sweeps(results, experiment))
        and (cases := _classes(results.cases("gkls", experiment)))
    }

    def size(experiment: str) -> int:
        return max(len(case.problems) * case.suite.budget for case in found[experiment].values())

    return {experiment: found[experiment] for experiment in sorted(found, key=size, reverse=True)}


def _table(results: View) -> Table:
    """The published rows, then each experiment's, less the solvers that a larger one covers."""
    experiments = _experiments(results)
    keys = sorted({key for cases in experiments.values() for key in cases})
    body: list[Row] = [heading("Published", len(keys) + 1)]
    rows: list[tuple] = []

    def add(title: str, cells: Mapping[str, str]) -> None:
        body.append([title, *(cells.get(key, NOT_RUN) for key in keys)])

    def texts(solver: str, source: str, means: Mapping[str, Censored]) -> dict[str, str]:
        rows.extend((solver, source, key, *means[key]) for key in keys if key in means)
        return {key: wording.trials(value, short=True) for key, value in means.items()}

    for method, figures in _FIGURES.items():
        add(published.LABELS[method], texts(method, "published", figures))
    covered: set[tuple[str, str]] = set()
    notes = set()
    for experiment, cases in experiments.items():
        entries = results.study.solvers_of(experiment)
        entries = [s for s in entries if results.applies(s, *cases.values())]
        solvers = [s for s in entries if any((s.key, key) not in covered for key in cases)]
        covered |= {(solver.key, key) for solver in solvers for key in cases}
        if solvers:
            body.append(RULE)
            budgets = {key: compact(case.suite.budget) for key, case in cases.items()}
            add(r"\emph{Measured here; budget}", budgets)
            add(r"\emph{Number of functions}", {k: str(len(c.problems)) for k, c in cases.items()})
        for solver in solvers:
            samples = {k: s for k, case in cases.items() if len(s := results.sample(solver, case))}
            cells = texts(solver.key, experiment, {key: mean(s) for key, s in samples.items()})
            for key in (k for k, s in samples.items() if s.budget.max() < cases[k].suite.budget):
                cells[key] += LIMITED
                notes.add(wording.LIMITED_NOTE)
            add(name(solver), cells)
    said = {
        "published-gkls": " ".join(_agreement(results, s) for s in results.study.solvers).strip(),
        "gkls-cap": wording.real(published.GKLS_CAP),
        "gkls-functions": str(published.GKLS_FUNCTIONS),
    }
    numbers = pd.DataFrame(rows, columns=["solver", "source", "class", "mean", "mean_exact"])
    source = tabular("l" + "r" * len(keys), [["class", *keys]], body, list(notes))
    return Table(numbers, [source], findings=said)


def _agreement(results: View, solver: SolverInfo) -> str:
    """Only whole classes with exact means on both sides can confirm an implementation."""
    if solver.params or solver.solver not in _FIGURES:
        return ""
    cases = [case for s in results.study.suites if s.family == "gkls" for case in cases_of(s)]
    whole = [case for case in cases if len(case.problems) == published.GKLS_FUNCTIONS]
    whole = sorted((c for c in whole if results.applies(solver, c)), key=lambda c: c.suite.budget)
    pairs = [
        (mean(results.sample(solver, case)), _FIGURES[solver.solver][key])
        for key, case in _classes(whole).items()
    ]
    ratios = sorted(own.value / other.value for own, other in pairs if own.exact and other.exact)
    if not ratios:
        return ""
    close = sum(abs(ratio - 1) <= _SLACK for ratio in ratios)
    return (
        f"For {name(solver)} the measured mean is within {wording.percent(_SLACK)} of the "
        f"published one on {out_of(close, len(ratios), 'comparable class', 'comparable classes')} "
        f"({wording.span(map(factor, ratios))} times as many trials)."
    )
