"""Every record of the study in one tidy table, as IOHanalyzer imports it."""

import math
from functools import partial

import pandas as pd

from exdirect.benchmark.statistics import gaps
from exdirect.benchmark.summary.tables import RUN_KEY
from exdirect.report.output import Table, Tables
from exdirect.report.view import View

_COLUMNS = {
    "solver": "algorithm_id",
    "problem": "function_id",
    "dimension": "dimension",
    "run": "run_id",
    "trial": "evaluations",
    "objective": "function_value",
    **{name: name for name in ("gap", "suite", "seed", "spent")},
}


def tables(results: View) -> Tables:
    return {"records": partial(_table, results)}


def _table(results: View) -> Table:
    """A run without a feasible trial has one row, with an infinite value, so that it counts."""
    suites = results.suites if results.settings.suites else results.study.suites
    keys = [solver.key for solver in results.study.solvers if solver.has_records]
    runs = results.runs[(results.runs["status"] != "not-applicable")]
    runs = runs[runs["solver"].isin(keys) & runs["suite"].isin([suite.name for suite in suites])]
    if runs.empty:
        return Table(pd.DataFrame(), [])
    runs = runs[[*RUN_KEY, "trials"]].assign(run=range(1, len(runs) + 1))
    rows = runs.merge(results.summary.records, "left", list(RUN_KEY))
    rows = rows.fillna({"trial": rows["trials"], "spent": rows["trials"], "objective": math.inf})
    parts = []
    for name, own in rows.groupby("suite", sort=False):
        suite = results.outcomes.suites[str(name)]
        dimensions = own["problem"].map(dict(zip(suite.problems, suite.dimensions, strict=True)))
        parts.append(own.assign(dimension=dimensions, gap=gaps(own, suite)))
    rows = pd.concat(parts, ignore_index=True).astype({"trial": int, "spent": int})
    rows["gap"] = rows["gap"].where(rows["objective"] < math.inf, math.inf)
    # A problem that is in two suites, as with and without noise, is two functions.
    repeated = rows["problem"].map(runs.groupby("problem")["suite"].nunique() > 1)
    rows["problem"] = rows["problem"].mask(repeated, rows["problem"] + " (" + rows["suite"] + ")")
    return Table(rows[list(_COLUMNS)].rename(columns=_COLUMNS), [])
