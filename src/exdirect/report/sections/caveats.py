"""What a reader must know before trusting the numbers: failed runs and doubtful targets."""

from functools import partial

import pandas as pd

from exdirect.benchmark.names import COMPARE
from exdirect.benchmark.summary import try_command
from exdirect.benchmark.summary.cautions import cautions
from exdirect.report import wording
from exdirect.report.grouping import alone
from exdirect.report.output import Output, Table, Tables
from exdirect.report.tabular import GAP, Paragraph, Row, chunks, spanning, tabular
from exdirect.report.text import latex, shortened
from exdirect.report.view import View
from exdirect.report.wording import counted, integer, name, real

_FAILURES = {"error": "raised an error", "crashed": "crashed", "timeout": "passed the time limit"}
_MOST_NAMED = 10
_FAILURES_A_PAGE = 9


def tables(results: View) -> Tables:
    return {"failures": partial(_failures_table, results)}


def findings(results: View, out: Output) -> None:
    _report_failures(results, out)
    out.say("caveats", *map(latex, cautions(results.summary)))
    lucky = [
        case.name
        for case in results.cases()
        if any(results.sample(s, case).hit.max() == 1 for s in results.entrants(case))
    ]
    if lucky:
        out.say(
            "lucky",
            f"On {wording.some(lucky, _MOST_NAMED)}, a solver succeeds at its very first trial.",
            "That owes nothing to search, but counts in every total.",
        )
    if found := [suite for suite in results.suites if suite.best_found]:
        where = wording.series([alone(suite).phrase for suite in found])
        partly = any({"proven", "best-known"} & set(suite.sources) for suite in found)
        claim = "some problems have no known optimum. Their"
        out.say(
            "caveats",
            f"On {where}, {claim if partly else 'no optimum is known. The'}",
            r"targets are set from the \emph{best value found} by any run, so they would move",
            "if a solver did better.",
        )
    if infeasible := list(dict.fromkeys(p for suite in results.suites for p in suite.infeasible)):
        out.say(
            "caveats",
            "No run found a feasible point on",
            f"{wording.some(map(latex, infeasible), _MOST_NAMED)};",
            f"{'they count' if infeasible[1:] else 'it counts'} as unsolved for every solver.",
        )
    beaten = {
        problem: f"{latex(problem)} ({real(value, 8)} against {real(optimum, 8)})"
        for suite in results.suites
        for problem, value in suite.beaten.items()
        if (optimum := suite.optima[suite.problems.index(problem)]) is not None
    }
    if beaten:
        out.say(
            "caveats",
            r"A run went clearly \emph{below the best-known value} on",
            f"{wording.some(beaten.values(), _MOST_NAMED)}. Either that value is not the optimum,",
            "and the targets set from it are too easy, or the problem is stated wrongly.",
        )


def _failed(results: View) -> pd.DataFrame:
    return results.runs[results.runs["status"].isin(list(_FAILURES))]


def _failures_table(results: View) -> Table:
    failed = _failed(results)[["solver", "suite", "problem", "seed", "budget", "status", "message"]]
    entries: list[list[Row]] = []
    for (key, status), runs in failed.groupby(["solver", "status"], sort=False):
        suites = [alone(results.study.suite(suite)).name for suite in runs["suite"].unique()]
        where = "; ".join(suites) if len(suites) < 3 else counted(len(suites), "suite")
        first = runs.iloc[0]
        message = latex(shortened(first["message"], 150))
        run = first[["solver", "suite", "problem", "seed", "budget"]]
        typed = latex(try_command(results.study, *run)).replace("'", r"\textquotesingle{}")
        command = rf"\raggedright\texttt{{{typed}}}" if results.study.preset != COMPARE else ""
        entries.append(
            [
                GAP,
                [
                    results.name(str(key)),
                    _FAILURES[str(status)],
                    integer(len(runs)),
                    where,
                    message,
                ],
                [spanning(command, 5, r"@{\quad}p{0.93\linewidth}@{}")],
            ]
        )
    columns: list[str | Paragraph] = [Paragraph(0.17), "l", "r", Paragraph(0.2), Paragraph(0.33)]
    header = [["solver", "failure", "runs", "where", "first message"]]
    parts = ([row for entry in part for row in entry] for part in chunks(entries, _FAILURES_A_PAGE))
    return Table(failed.reset_index(drop=True), [tabular(columns, header, p[1:]) for p in parts])


def _report_failures(results: View, out: Output) -> None:
    if (failed := _failed(results)).empty:
        out.say("failures", "No run raised an error, crashed or passed the time limit.")
        return
    solvers = [results.study.solver(key) for key in failed["solver"].unique()]
    count = wording.capitalised(counted(len(failed), "run"))
    out.say(
        "failures",
        rf"{count} failed (Table~\ref{{tab:failures}}). A failed run stays in every measure, as",
        "unsolved unless it has a recorded success. So the results of",
        f"{wording.some(map(name, solvers), _MOST_NAMED)} may understate what",
        "the methods can do." if solvers[1:] else "the method can do.",
    )
    if own := int((failed["solver"] == results.subject.key).sum()):
        out.say(
            "own-failures",
            rf"\textbf{{{wording.capitalised(counted(own, 'run'))} of {name(results.subject)}",
            r"failed} (Table~\ref{tab:failures}).",
        )
