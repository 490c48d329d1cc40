"""Invented summaries of any size, and one real set of the paper's runs."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exdirect.benchmark import reproduction
from exdirect.benchmark.running.paper_experiments import reproduce
from exdirect.benchmark.statistics.published import CEC_PROBLEMS
from exdirect.benchmark.summary import (
    RECORD_COLUMNS,
    RUN_COLUMNS,
    TIMING_COLUMNS,
    Experiment,
    SolverInfo,
    Study,
    SuiteInfo,
    Summary,
    Target,
    write_summary,
)

REFERENCE = Path(__file__).parents[2] / "results" / "reference"


def solver(key, label=None, *, method=None, random=False, setup="A stated set-up.", **params):
    method = method or key
    return SolverInfo(key, method, label or key, setup, method.startswith("exdir"), random, params)


def suite(name, family, problems, levels=(1e-3,), kind="absolute", **more):
    targets = tuple(Target(f"{level:g}", kind, level) for level in levels)
    fields = {"title": name, "dimension": 2, "variant": None, "budget": 1000, "available": 100}
    fields |= {"proven": family != "controller", "optima": (0.0,) * len(problems)}
    return SuiteInfo(
        name=name,
        definition=name,
        family=family,
        constrained=family != "gkls",
        problems=tuple(problems),
        targets=targets,
        headline=targets[len(targets) // 2].key,
        **(fields | more),
    )


def numbered(name, count):
    return [f"{name}/{number}" for number in range(1, count + 1)]


def every_family(dimensions=(2,), variants=("plain", "jump"), classes=(1,), cec=2, count=4):
    suites = [
        suite("paper", "paper", ["gorodetsky-1"], [0.002]),
        suite("shifted", "paper-shifted", numbered("gorodetsky-3", count), [0.00051]),
        *(
            suite(f"gkls-{n}", "gkls", numbered(f"gkls-{n}", count), kind="distance")
            for n in classes
        ),
        suite("cec", "cec2006", [f"cec2006/{p}" for p in CEC_PROBLEMS[:cec]], [1e-4], "relative"),
        suite("controller", "controller", ["controller"], [0.1, 0.03, 0.01], "relative"),
    ]
    for dimension in dimensions:
        for variant in variants:
            name = f"cgkls-{dimension}d-{variant}"
            problems, ladder = numbered(name, count), [1e-2, 1e-3, 1e-4]
            suites.append(
                suite(name, "cgkls", problems, ladder, dimension=dimension, variant=variant)
            )
    return suites


def lognormal_outcomes():
    generator = np.random.default_rng(0)
    return lambda *_: round(generator.lognormal(5.5, 1.2)) + 1


def summary(experiments, outcome=None, budgets=None, **study_fields):
    """`experiments` maps a name to solvers and suites.

    `outcome(solver, suite, problem, seed)` is the trial that reaches the headline target, None,
    or the status of a run that did not end well. Each tighter target takes twice the trials.
    `budgets` has those of the solvers that get fewer trials than the suites allow.
    """
    outcome = outcome or lognormal_outcomes()
    runs, timings, records = [], [], {}
    for experiment, (solvers, suites) in experiments.items():
        for entry, group in ((entry, group) for entry in solvers for group in suites):
            cell = experiment, entry.key, group.name
            timings.append((*cell, 1000, 0.02, 0.01))
            budget = (budgets or {}).get(entry.key, group.budget)
            for problem in group.problems:
                for seed in range(3 if entry.random else 1):
                    end = outcome(entry, group, problem, seed)
                    status, first = (end, None) if isinstance(end, str) else ("ok", end)
                    message = "" if status == "ok" else r"KeyError: 'a_b' & 50% of $\x{"
                    rungs = range(-(len(group.targets) // 2), (len(group.targets) + 1) // 2)
                    hits = [first and max(1, round(first * 2**rung)) for rung in rungs]
                    hits = [hit if hit and hit <= budget else None for hit in hits]
                    spent = hits[-1] or (budget if status == "ok" else 7)
                    run = problem, seed, status, message, budget
                    values = {1: 50.0} if status == "ok" else {}
                    for target, hit in zip(group.targets, hits, strict=True):
                        runs.append((*cell, *run, hit or spent, target.key, hit))
                        values |= {hit: 0.9 * target.tolerance} if hit else {}
                    records[entry.key, group.name, problem, seed, spent] = values
    study = Study(
        preset="in_vented",
        versions={"numpy": "2.0"},
        commit="0123abc",
        solvers=tuple({s.key: s for solvers, _ in experiments.values() for s in solvers}.values()),
        suites=tuple({s.name: s for _, suites in experiments.values() for s in suites}.values()),
        experiments={
            name: Experiment(tuple(s.key for s in solvers), tuple(s.name for s in suites))
            for name, (solvers, suites) in experiments.items()
        },
    )
    rows = [(*run, *record, 0) for run, values in records.items() for record in values.items()]
    return Summary(
        replace(study, record_levels=90, **study_fields),
        pd.DataFrame(runs, columns=list(RUN_COLUMNS)).astype(RUN_COLUMNS),
        pd.DataFrame(timings, columns=list(TIMING_COLUMNS)),
        pd.DataFrame(rows, columns=list(RECORD_COLUMNS)).astype(RECORD_COLUMNS),
    )


@dataclass(frozen=True)
class Invent:
    solver = staticmethod(solver)
    suite = staticmethod(suite)
    numbered = staticmethod(numbered)
    every_family = staticmethod(every_family)
    summary = staticmethod(summary)


@pytest.fixture(scope="session")
def invent():
    return Invent


@pytest.fixture(scope="session")
def single_runs():
    return reproduce(shifts=3)


@pytest.fixture(scope="session")
def store():
    single_runs = reproduction.read_reproduction(REFERENCE / reproduction.FILE_NAME)

    def write(folder: Path, invented: Summary) -> Path:
        write_summary(folder, invented)
        reproduction.write_reproduction(folder / reproduction.FILE_NAME, single_runs)
        return folder

    return write
