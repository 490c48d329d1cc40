"""A summary as it stood after fewer trials."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.suites.budgets import Budget
from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.summary.folder import Summary
from exdirect.benchmark.summary.tables import RUN_KEY
from exdirect.support.arrays import Integers


def cut(summary: Summary, budget: int | str, suites: Iterable[str] | None = None) -> Summary:
    """The summary with every run ended at a smaller budget. The targets stay where they were.

    Args:
        summary: As `read_summary` gives it.
        budget: A number of trials, or a multiple of the number of variables such as "100N".
        suites: The names of those to cut; all by default.

    Raises:
        StudyError: The runs had fewer trials on every problem. Where they had on some, those keep
            their budget, and the study's `cautions` say so.
    """
    limit, chosen = Budget.parse(budget, "budget"), summary.study.suites_named(suites)
    if not limit.is_fixed and any(None in suite.dimensions for suite in chosen):
        raise StudyError("budget: this summary of format 1 lacks dimensions, so give a number.")
    short = {
        suite.name: [
            limit.trials(n) > had for n, had in zip(suite.dimensions, suite.budgets, strict=True)
        ]
        for suite in chosen
    }
    if all(map(all, short.values())):
        raise StudyError(
            f"budget: {limit} is more than the runs had, which is at most "
            f"{max(suite.budget for suite in chosen)} trials. Run the study with that budget."
        )
    if names := [name for name, flags in short.items() if any(flags)]:
        caution = f"Some runs on {', '.join(names)} had fewer than {limit} trials, and keep those."
        study = replace(summary.study, cautions=(*summary.study.cautions, caution))
        summary = replace(summary, study=study)
    return cut_suites(summary, dict.fromkeys(short, limit))


def cut_suites(summary: Summary, budgets: Mapping[str, Budget]) -> Summary:
    """With no run of a suite longer than the suite's budget, or than the one given for it."""
    suites = [each.within(budgets.get(each.name, Budget())) for each in summary.study.suites]
    runs, records = summary.runs, summary.records
    budget = np.minimum(runs["budget"], _allowed(runs, suites))
    shortened = (budget < runs["budget"]) & (runs["status"] != "not-applicable")
    key = list(RUN_KEY)
    recorded = runs[key].merge(records.drop_duplicates(key), "left")["spent"].to_numpy()
    spent = np.fmax(runs["trials"], recorded)
    # Such a run would have been stopped before it failed. How far a timeout came is not known.
    spared = shortened & (spent >= budget) & (runs["status"] != "timeout")
    runs = runs.assign(
        status=runs["status"].mask(spared, "ok"),
        message=runs["message"].mask(spared, ""),
        budget=budget,
        trials=np.minimum(runs["trials"], budget),
        hit=runs["hit"].where(runs["trials"] <= budget),
    )
    allowed = _allowed(records, suites)
    records = records.assign(spent=np.minimum(records["spent"], allowed))
    records = records[records["trial"] <= allowed].reset_index(drop=True)
    solvers = runs[shortened].groupby("suite")["solver"].unique()
    suites = [
        replace(each, cut=tuple(dict.fromkeys([*each.cut, *solvers.get(each.name, ())])))
        for each in suites
    ]
    study = replace(summary.study, suites=tuple(suites))
    return replace(summary, study=study, runs=runs, records=records)


def _allowed(table: pd.DataFrame, suites: list[Suite]) -> Integers:
    """The budget of each row's problem in its suite."""
    rows = [(s.name, *pair) for s in suites for pair in zip(s.problems, s.budgets, strict=True)]
    budgets = pd.DataFrame(rows, columns=["suite", "problem", "budget"])
    return table[["suite", "problem"]].merge(budgets, "left")["budget"].to_numpy("int64")
