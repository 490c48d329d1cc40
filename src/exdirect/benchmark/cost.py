"""What a preset would cost, from the summary of a smaller study.

Each solver is taken to keep its measured CPU time per trial on each suite, and the runs that
ended within their budget to be typical of all such runs. A run that used up its budget is
counted twice: in the low figure it ends at once, and in the high figure it spends all of the
preset's budget, or its time limit. Where a solver was not run on a suite, its runs on all others
stand in. Start-up and compilation are left out.
"""

from collections import Counter
from importlib import import_module

import pandas as pd

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.suites.budgets import NOMINAL_DIMENSION
from exdirect.benchmark.summary import Summary


def estimate(summary: Summary, plan: Plan) -> pd.DataFrame:
    """For each of the plan's solvers, its runs and their low and high CPU hours."""
    measured = _measured_runs(summary)
    rows = []
    for entry in plan.preset.entries.values():
        counts = Counter(suite.name for suite, _ in plan.whole_batch(entry).problems)
        for name, count in counts.items():
            suite = plan.preset.suites[name]
            count *= entry.seeds_on(suite)
            if not entry.takes_suite(suite.definition):
                continue
            sample = _closest(measured, entry, suite.definition)
            budget = sample["dimension"].map(entry.budget_on(suite, suite.problems[0]).trials)
            low = sample["trials"].clip(upper=budget)
            high = low.mask(sample["cut_short"], budget)
            seconds = [(n * sample["rate"]).clip(upper=plan.time_limit(entry)) for n in (low, high)]
            rows.append([entry.solver.name, count, *(count * s.mean() / 3600 for s in seconds)])
    table = pd.DataFrame(rows, columns=["solver", "runs", "low", "high"])
    return table.groupby("solver", sort=False).sum()


def _measured_runs(summary: Summary) -> pd.DataFrame:
    """One row per run: its trials, whether its budget cut it short, and its seconds per trial."""
    cell = ["solver", "suite"]
    timings = summary.timings.drop_duplicates(cell)
    rates = timings[cell].assign(rate=timings["seconds"] / timings["trials"].clip(lower=1))
    rows = summary.runs.assign(missed=summary.runs["hit"].isna())
    by_run = rows.groupby([*cell, "problem", "seed"], as_index=False)
    runs = by_run.agg({"trials": "max", "budget": "max", "missed": "any", "status": "first"})
    runs = runs.merge(rates, on=cell)
    problems = [summary.problems.get(name, {}) for name in runs["problem"]]
    return runs.assign(
        dimension=[each.get("dimension", NOMINAL_DIMENSION) for each in problems],
        n_constraints=[each.get("n_constraints", 0) for each in problems],
        cut_short=runs["missed"] & (runs["trials"] >= runs["budget"]),
        name=runs["solver"].map({s.key: s.solver for s in summary.study.solvers}),
        definition=runs["suite"].map({s.name: s.definition for s in summary.study.suites}),
    )


def _closest(runs: pd.DataFrame, entry: Entry, definition: str) -> pd.DataFrame:
    """The entry's runs on the suite, or else those of the solver with any parameters, or any."""
    solver = entry.solver.name
    runs = runs[runs["name"] == solver]
    sizes = zip(runs["dimension"], runs["n_constraints"], strict=True)
    barred = pd.Series(
        [bool(entry.obstacle(definition, *size)) for size in sizes], runs.index, bool
    )
    timed = (runs["status"] != "not-applicable") & runs["rate"].notna()
    # What the entry cannot take is free. What only the measured preset left out says nothing.
    priced = runs.assign(rate=runs["rate"].mask(barred, 0.0))[timed | barred]
    on_suite = priced[priced["definition"] == definition]
    for sample in (on_suite[on_suite["solver"] == entry.key], on_suite, runs[timed]):
        if len(sample):
            return sample[sample["budget"] == sample.groupby("problem")["budget"].transform("max")]
    raise StudyError(
        f"The summary has no timed run of {solver}. Measure a preset that has every solver."
    )


if __name__ == "__main__":
    raise SystemExit(import_module("exdirect.cli").main(command="cost"))
