"""Small samples and summaries, written out by hand or drawn by Hypothesis."""

import math

import numpy as np
import pandas as pd
from hypothesis import settings
from hypothesis import strategies as st

from exdirect.benchmark import summary as form
from exdirect.benchmark.statistics import Sample

BUDGET = 50
quick = settings(derandomize=True, max_examples=40, deadline=None)


def sample(hits, budget=BUDGET):
    """`hits[problem][seed]` is a trial number, or None for an unsolved run."""
    runs = [(f"p{p}", s, hit) for p, row in enumerate(hits) for s, hit in enumerate(row)]
    problems, seeds, values = zip(*runs, strict=True)
    reached = np.array([math.inf if value is None else value for value in values], dtype=float)
    return Sample(np.array(problems), np.array(seeds), np.full(len(runs), float(budget)), reached)


def grids(problems, seeds):
    row = st.lists(st.none() | st.integers(1, BUDGET), min_size=seeds, max_size=seeds)
    return st.lists(row, min_size=problems, max_size=problems)


studies = st.tuples(st.integers(1, 6), st.integers(1, 3)).flatmap(lambda size: grids(*size))


def flat(hits):
    return [hit for row in hits for hit in row]


TOLERANCES = {"1e0": 1.0, "1e-1": 0.1}
OPTIMUM = 3.0
RUN = ("solver", "suite", "problem", "seed")


def summary(gaps, budgets=None, dimensions=None, kind="absolute"):
    """A summary of the suite "s", whose runs stop at their last target as a study's do.

    `gaps[solver][problem][seed]` lists each trial's gap, with None for an infeasible trial. A
    problem's place holds None if the solver was not run on it.
    """
    names = tuple(f"p{p}" for p in range(len(next(iter(gaps.values())))))
    runs, records = [], []
    for solver, problems in gaps.items():
        budget = (budgets or {}).get(solver, BUDGET)
        for problem, seeds in zip(names, problems, strict=True):
            status = "not-applicable" if seeds is None else "ok"
            for seed, trials in enumerate(seeds or [[]]):
                run, hits, record = (solver, "s", problem, seed), {}, math.inf
                for trial, gap in enumerate(trials[:budget], start=1):
                    if gap is not None and gap < record and len(hits) < len(TOLERANCES):
                        record = gap
                        records.append((*run, trial, OPTIMUM + gap, 0, budget))
                        hits = {k: trial for k, t in TOLERANCES.items() if gap <= t} | hits
                for key in TOLERANCES:
                    spent = hits.get(key, len(trials[:budget]))
                    runs.append(("main", *run, status, "", budget, spent, key, hits.get(key)))
    suite = form.SuiteInfo(
        name="s",
        definition="s",
        title="S",
        family="other",
        dimension=None,
        variant=None,
        constrained=True,
        problems=names,
        available=len(names),
        budget=BUDGET,
        targets=tuple(form.Target(key, kind, t) for key, t in TOLERANCES.items()),
        headline="1e-1",
        proven=True,
        optima=(OPTIMUM,) * len(names),
        scales=(1.0,) * len(names),
        dimensions=dimensions or (1,) * len(names),
    )
    solvers = [form.SolverInfo(key, key, key, "", key.startswith("exdir"), True) for key in gaps]
    experiments = {"main": form.Experiment(tuple(gaps), ("s",))}
    return form.Summary(
        form.Study("invented", {}, None, tuple(solvers), (suite,), experiments),
        _table(runs, form.RUN_COLUMNS),
        _table([], form.TIMING_COLUMNS),
        pd.DataFrame(records, columns=[*RUN, "trial", "objective", "thinned", "spent"]),
    )


def _table(rows, columns):
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def solving_at(trial):
    """The gaps of a run that reaches both targets at that trial, or never."""
    return [5.0] * BUDGET if trial is None else [5.0] * (trial - 1) + [0.0]
