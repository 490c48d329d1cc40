"""The solvers' own CPU time: the one table that differs between reruns of a study."""

from functools import partial

from exdirect.benchmark.statistics.samples import MAIN
from exdirect.report import wording
from exdirect.report.output import Table, Tables
from exdirect.report.tabular import tabular
from exdirect.report.view import View


def tables(results: View) -> Tables:
    return {"timings": partial(_table, results)}


def _table(results: View) -> Table:
    timings = results.summary.timings.dropna(subset=["seconds"])
    chosen = timings["suite"].isin([suite.name for suite in results.suites])
    timed = timings[(timings["experiment"] == MAIN) & chosen]
    totals = timed.groupby("solver")[["trials", "seconds", "evaluation_seconds"]].sum()
    totals = totals[totals["trials"] > 0].astype(float)
    own = 1e6 * (totals["seconds"] - totals["evaluation_seconds"]).clip(lower=0) / totals["trials"]
    cells = [
        [
            wording.name(s),
            wording.compact(totals["trials"][s.key]),
            wording.integer(own[s.key]) if own[s.key] >= 10 else f"{own[s.key]:.1f}",
        ]
        for s in results.solvers
        if s.key in own
    ]
    half = -(-len(cells) // 2)
    right = [*cells[half:], [""] * 3]
    header = ["solver", "trials", r"$\mu$s a trial"] * 2
    body = [first + second for first, second in zip(cells[:half], right, strict=False)]
    untimed = [solver.label for solver in results.solvers if solver.key not in own]
    notes = [f"Left out (no stored time): {'; '.join(untimed)}."] if untimed else []
    numbers = totals.assign(own_microseconds_per_trial=own).reset_index()
    return Table(numbers, [tabular(r"lrr@{\qquad\qquad}lrr", [header], body, notes)])
