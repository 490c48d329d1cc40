"""Solved, median, worst and ERT with its interval, for every solver on every class."""

from collections.abc import Sequence

from exdirect.benchmark.statistics import Sample, ert, ert_interval, median, worst
from exdirect.report import wording
from exdirect.report.grouping import Case, alone, cases_of, is_one_by_one
from exdirect.report.output import Output
from exdirect.report.tabular import chunks, grouped, spanning, tabular
from exdirect.report.view import View
from exdirect.report.wording import LIMITED, NOT_APPLICABLE, name

_MEASURES = ("solved", "median", "worst", "ERT", "interval")
_ACROSS = 3
# The width of a table of problems, and the least that a column takes of it, in letters.
_LETTERS, _COLUMN = 110, 7


def build(results: View, out: Output) -> None:
    classes = [case for case in results.cases() if not is_one_by_one(case.suite)]
    tables = [_measures_table(results, part) for part in chunks(classes, _ACROSS)]
    for suite in filter(is_one_by_one, results.suites):
        cases = cases_of(suite)
        width = sum(max(len(case.title) + 2, _COLUMN) for case in cases) / len(cases)
        for part in chunks(cases, max(1, int(_LETTERS / width))):
            tables.append(_problems_table(results, alone(suite).name, part))
    out.table("details", *tables)


def _costs(results: View, case: Case) -> dict[str, str]:
    """The ERT of each solver that applies, the lowest in bold.

    A smaller budget charges each unsolved run less, so an ERT under one cannot be the lowest.
    """
    costs = {s.key: ert(results.sample(s, case)) for s in results.entrants(case)}
    limited = results.limited(case)
    lowest = min((c for key, c in costs.items() if c.exact and key not in limited), default=None)
    shown = {key: wording.trials(cost, short=True) for key, cost in costs.items()}
    return {
        key: text + LIMITED
        if key in limited
        else wording.bold(text)
        if costs[key] == lowest
        else text
        for key, text in shown.items()
    }


def _problems_table(results: View, title: str, cases: Sequence[Case]) -> str:
    columns = [_costs(results, case) for case in cases]
    body = [
        [name(solver), *(column.get(solver.key, NOT_APPLICABLE) for column in columns)]
        for solver in results.entrants(*cases)
    ]
    header = [*grouped([(f"{title}: ERT", len(cases))]), ["solver", *(c.name for c in cases)]]
    return tabular("l" + r"@{\quad}r" * len(cases), header, body)


def _cells(sample: Sample, cost: str) -> list[str]:
    """A solver with fewer trials has no count of failures, which would not be comparable."""
    return [
        f"{sample.solved}{LIMITED}" if LIMITED in cost else f"{sample.solved}/{len(sample)}",
        wording.trials(median(sample), short=True),
        wording.trials(worst(sample), short=True),
        cost,
        wording.trials_interval(ert_interval(sample)),
    ]


def _measures_table(results: View, cases: Sequence[Case]) -> str:
    rows = {solver.key: [name(solver)] for solver in results.entrants(*cases)}
    for case in cases:
        samples = {s.key: results.sample(s, case) for s in results.entrants(case)}
        costs = _costs(results, case)
        absent = [spanning(NOT_APPLICABLE, len(_MEASURES))]
        for key, row in rows.items():
            row += _cells(samples[key], costs[key]) if key in samples else absent
    header = [
        *grouped([(case.name, len(_MEASURES)) for case in cases]),
        ["solver", *_MEASURES * len(cases)],
    ]
    return tabular("l" + r"@{\quad}rrrrl" * len(cases), header, rows.values())
