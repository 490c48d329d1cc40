"""The literature's tables by problem: trials to the target, and best values at the budget."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from statistics import fmean, median
from textwrap import wrap
from typing import NamedTuple

import numpy as np
import pandas as pd

from exdirect.benchmark.config.layout import slug
from exdirect.benchmark.statistics import Censored, Sample, published
from exdirect.benchmark.suites.targets import Kind, Target
from exdirect.benchmark.summary import Suite
from exdirect.report import wording
from exdirect.report.grouping import alone, headline, short_name
from exdirect.report.output import Table, Tables
from exdirect.report.tabular import GAP, RULE, Row, chunks, grouped, tabular
from exdirect.report.text import latex, shortened
from exdirect.report.view import View

_ROWS_A_PAGE = 48
_MOST_IN_THE_REPORT = 60
# In a footnote's type: the letters in an inch, and those in a line of a column's heading.
_LETTERS_AN_INCH, _HEADING = 20, 9
_PUBLISHED_TARGET = Target.of(Kind.RELATIVE, published.CEC_TOLERANCE)
# DIRECTGOLib gives these another formula or box than CEC 2006 does.
_RESTATED = {f"cec2006/{name}" for name in ("g02", "g07", "g08", "g12")}
_TOTALS = ("solved", "mean", "median")
_STATISTICS = {"best": "min", "median": "median", "worst": "max"}


class Count(NamedTuple):
    """The mean trials of a problem's runs, with the budget for each that was not `solved`."""

    trials: float
    solved: int
    runs: int

    @property
    def censored(self) -> Censored:
        return Censored(self.trials, self.solved == self.runs)


def tables(results: View) -> Tables:
    kinds = {"trials": _trials, "values": _values}
    return {
        f"{kind}-{slug(suite.name)}": partial(make, results, suite)
        for kind, make in kinds.items()
        for suite in results.suites
    }


def _counts(sample: Sample) -> dict[str, Count]:
    trials, solved = (np.bincount(sample.problem_index, c) for c in (sample.cost, sample.success))
    columns = trials / sample.seeds_by_problem, solved.astype(int), sample.seeds_by_problem
    return dict(zip(sample.problems, map(Count, *(c.tolist() for c in columns)), strict=True))


def _published(suite: Suite) -> dict[str, dict[str, Count]]:
    """The published counts on those of its problems that have the published target."""
    names = {
        problem: problem.replace("cec2006/", "directgolib/")
        for problem in suite.problems
        if headline(suite).for_problem(problem) == _PUBLISHED_TARGET and problem not in _RESTATED
    }
    columns = {
        method: {p: Count(*counts[name], 1) for p, name in names.items() if name in counts}
        for method, counts in published.DIRECTGO_TRIALS.items()
    }
    return {f"{method} (published)": counts for method, counts in columns.items() if counts}


def _totals(counts: Sequence[Count]) -> tuple[float, Censored, Censored]:
    """The problems solved, each by the share of its runs, and the mean and median of the trials."""
    trials = [count.trials for count in counts]
    longest = [count.trials if count.censored.exact else math.inf for count in counts]
    mean, middle = (Censored(of(trials), of(trials) == of(longest)) for of in (fmean, median))
    return sum(count.solved / count.runs for count in counts), mean, middle


def _count_cell(count: Count | None, best: float | None) -> str:
    if count is None:
        return wording.NOT_APPLICABLE
    text = wording.trials(count.censored)
    if 0 < count.solved < count.runs:
        return f"{text}$^{{{count.solved}/{count.runs}}}$"
    return wording.bold(text) if count.censored == (best, True) else text


def _trials(results: View, suite: Suite) -> Table:
    field = {s.key: results.outcomes.sample(s.key, [suite.name]) for s in results.shown}
    ours = {key: _counts(sample) for key, sample in field.items() if len(sample)}
    if not ours:
        return Table(pd.DataFrame(), [])
    theirs = _published(suite)
    columns, lines = ours | theirs, []
    for problem, dimension in zip(suite.problems, suite.dimensions, strict=True):
        costs = (counts[problem].censored for counts in ours.values() if problem in counts)
        best = min((cost.value for cost in costs if cost.exact), default=None)
        cells = [_count_cell(counts.get(problem), best) for counts in ours.values()]
        cells += [_count_cell(counts.get(problem), None) for counts in theirs.values()]
        lines.append([[latex(short_name(problem)), str(dimension or ""), *cells]])

    limited = results.limited(*alone(suite).cases)
    limited |= {key for key in theirs if len(theirs[key]) < len(suite.problems)}
    footer, numbers = [[name, ""] for name in _TOTALS], {}
    for key, counts in columns.items():
        solved, mean, middle = _totals(list(counts.values()))
        texts = f"{round(solved, 1):g}/{len(counts)}", wording.trials(mean), wording.trials(middle)
        for line, text in zip(footer, texts, strict=True):
            line.append(text + wording.LIMITED if key in limited else text)
        own = [counts.get(problem) for problem in suite.problems]
        numbers[key] = [c and (c.trials if c.solved else math.inf) for c in own]
        numbers[key] += [solved, mean.value, middle.value]
        if any(count.runs > 1 for count in counts.values()):
            numbers[f"{key} (share solved)"] = [c and c.solved / c.runs for c in own] + [None] * 3
    rows = pd.DataFrame({"suite": suite.name, "problem": [*suite.problems, *_TOTALS]})
    frame = pd.concat([rows, pd.DataFrame(numbers, dtype=float)], axis=1)

    notes = ["> An unsolved run counts as its budget."]
    if any(count.runs > 1 for counts in ours.values() for count in counts.values()):
        notes.append("Several runs give their mean, and a raised fraction those that were solved.")
    if limited & columns.keys():
        notes.append(wording.LIMITED_NOTE)
    if theirs:
        notes.append(
            f"Published counts are from {published.DIRECTGO_SOURCE}, with a budget of "
            f"{published.CEC_CAP:,} and violations up to 1e-8. They are never bold."
        )
    title = f"{alone(suite).name}: trials to the target ({wording.tolerance(headline(suite))})"
    quoted = [method for method in published.DIRECTGO_TRIALS if theirs]
    parts = _parts(results, suite, title, "$N$", list(ours), lines, notes, quoted, footer)
    few = sum(len(each.problems) for each in results.suites) <= _MOST_IN_THE_REPORT
    caption = "Trials to the headline target on each problem, with the fewest in bold."
    return Table(frame, parts, caption if few and not results.is_article else "")


def _final_values(results: View, suite: Suite, solver: str) -> pd.DataFrame:
    """Each run's best `value`, infinite if it had no feasible trial, and the `least` it can be.

    A run that stopped at its last target might have gone on to any lower value. So might one that
    was cut, between two thinned records.
    """
    last = results.outcomes.sample(solver, [suite.name], suite.targets[-1].key)
    runs = pd.MultiIndex.from_arrays([last.problem, last.seed])
    records = results.outcomes.records(solver, suite.name)
    ends = records.groupby(["problem", "seed"])[["objective", "spent"]].last().reindex(runs)
    values = ends["objective"].fillna(math.inf).to_numpy()
    stopped = last.success & (ends["spent"].to_numpy() < last.budget)
    inexact = np.isfinite(values) & (stopped | (solver in suite.cut))
    columns = {"value": values, "least": np.where(inexact, -math.inf, values)}
    return pd.DataFrame({"problem": last.problem, "budget": last.budget.astype(int)} | columns)


def _values(results: View, suite: Suite) -> Table:
    cases = alone(suite).cases
    keys = [s.key for s in results.shown if s.has_records and results.applies(s, *cases)]
    if not keys:
        return Table(pd.DataFrame(), [])
    runs = pd.concat(_final_values(results, suite, key).assign(solver=key) for key in keys)
    groups = runs.assign(feasible=runs["value"] < math.inf).groupby(["problem", "solver"])
    frame = groups.agg(budget=("budget", "min"), runs=("value", "size"))
    for name, statistic in _STATISTICS.items():
        frame[name] = groups["value"].agg(statistic)
        frame[f"{name}_exact"] = frame[name] == groups["least"].agg(statistic)
    # COCO's score counts infeasible trials too, so its records do not say which were feasible.
    frame["feasible"] = math.nan if suite.protocol.score else groups["feasible"].mean()
    found, lines, rows = frame.to_dict("index"), [], []
    for problem, optimum, budget in zip(suite.problems, suite.optima, suite.budgets, strict=True):
        own = [found.get((problem, key)) for key in keys]
        stub = latex(short_name(problem)), "" if optimum is None else f"({wording.real(optimum)})"
        lines.append(
            [
                [first, name, *(_value_cell(each, name, budget) for each in own)]
                for first, name in zip([*stub, "", ""], [*_STATISTICS, "feasible"], strict=True)
            ]
        )
        place = {"suite": suite.name, "problem": problem, "optimum": optimum}
        rows += [place | {"solver": k} | each for k, each in zip(keys, own, strict=True) if each]
    notes = ["The optimum is in brackets. A run with no feasible trial counts as the worst."]
    if suite.protocol.score:
        notes = ["The optimum is in brackets. Values are COCO's score, which adds any violation."]
    if not frame[[f"{name}_exact" for name in _STATISTICS]].to_numpy().all():
        notes.append("≤ A run stopped at its last target, or was cut between two stored records.")
    if results.limited(*cases) & set(keys):
        notes.append(wording.LIMITED_NOTE)
    title = f"{alone(suite).name}: best values within {wording.budget(suite)} trials"
    return Table(pd.DataFrame(rows), _parts(results, suite, title, "", keys, lines, notes))


def _value_cell(found: Mapping | None, name: str, budget: int) -> str:
    if found is None or math.isnan(found[name]):
        return wording.NOT_APPLICABLE
    if name not in _STATISTICS:
        text = wording.percent(found[name])
    elif found[name] == math.inf:
        text = "infeasible"
    else:
        text = ("" if found[f"{name}_exact"] else r"$\le$") + wording.real(found[name])
    return text + wording.LIMITED if found["budget"] < budget else text


def _parts(
    results: View,
    suite: Suite,
    title: str,
    second: str,
    solvers: Sequence[str],
    problems: Sequence[Sequence[Sequence[str]]],
    notes: Sequence[str],
    quoted: Sequence[str] = (),
    footer: Sequence[Sequence[str]] = (),
) -> list[str]:
    """The table in parts that fit the width and a page.

    Each of `problems` has its lines. A line has the problem's cell, one under the heading `second`,
    and one for each of `solvers` and of the `quoted` published methods.
    """
    labels = [*(results.study.solver(key).label for key in solvers), *quoted]
    headings = ["problem", second, *map(_stacked, labels)]
    notes = [*notes, *results.left_out({alone(suite): solvers}, otherwise="no stored records")]
    room = results.settings.width * _LETTERS_AN_INCH - max(map(len, suite.problems))
    pages = chunks(problems, _ROWS_A_PAGE // len(problems[0]))
    parts = []
    for columns in chunks(range(len(labels)), max(2, int(room / (_HEADING + 3)))):
        kept = [0, 1, *(2 + column for column in columns)]
        count = sum(column < len(solvers) for column in columns)
        groups = [("measured", count), ("published", len(columns) - count)]
        header: list[Row] = [*grouped([(title, len(kept))], lead=0), [headings[n] for n in kept]]
        if quoted:
            header[1:1] = grouped([group for group in groups if group[1]], lead=2)
        for page in pages:
            body: list[Row] = []
            for lines in page:
                body += [GAP] if body and lines[1:] else []
                body += [[line[n] for n in kept] for line in lines]
            if footer and page is pages[-1]:
                body += [RULE, *([line[n] for n in kept] for line in footer)]
            parts.append(tabular("ll" + "r" * len(columns), header, body, notes))
    return parts


def _stacked(label: str) -> str:
    lines = wrap(shortened(label, wording.LABEL_LENGTH), _HEADING, break_long_words=False)
    return r"\begin{tabular}[b]{@{}r@{}}" + r"\\".join(map(latex, lines)) + r"\end{tabular}"
