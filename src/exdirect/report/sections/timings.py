"""The solvers' own CPU time: the one table that differs between reruns of a study."""

from exdirect.benchmark.statistics.samples import MAIN
from exdirect.report import wording
from exdirect.report.output import Output
from exdirect.report.tabular import tabular
from exdirect.report.view import View


def build(results: View, out: Output) -> None:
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
    if not cells:
        return
    half = -(-len(cells) // 2)
    right = [*cells[half:], [""] * 3]
    header = ["solver", "trials", r"$\mu$s a trial"] * 2
    body = [first + second for first, second in zip(cells[:half], right, strict=False)]
    out.table("timings", tabular(r"lrr@{\qquad\qquad}lrr", [header], body))
