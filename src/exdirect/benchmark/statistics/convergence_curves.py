"""The gap between the record and the optimum against trials, over a suite's runs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from exdirect.benchmark.statistics.samples import ALL_TARGETS, Outcomes, Sample
from exdirect.benchmark.summary import Suite

POINTS_A_DECADE = 20
# Targets of distance say nothing of the gap, so there it is drawn down to about rounding error.
LEAST_GAP = 1e-8


class Convergence(NamedTuple):
    """The median gap and its quartiles, each of which holds from its `x` to the next.

    Attributes:
        x: Numbers of trials.
        median: The gap that half of the runs have reached; infinite until half are feasible.
        low: The same for a quarter of the runs.
        high: The same for three quarters.
        floor: A smaller gap is given as this one.
    """

    x: np.ndarray
    median: np.ndarray
    low: np.ndarray
    high: np.ndarray
    floor: float


def convergence(
    outcomes: Outcomes, solver: str, suite: str, problems: Iterable[str] | None = None
) -> Convergence | None:
    """A solver's convergence on a suite, or on some of its problems.

    Returns:
        None if the solver left no record there, or was not run on all the problems.
    """
    info = outcomes.suites[suite]
    chosen = set(info.problems if problems is None else problems)
    sample = outcomes.sample(solver, [suite], ALL_TARGETS).on(chosen)
    records = outcomes.records(solver, suite)
    if problems is not None:
        records = records[records["problem"].isin(chosen)]
    if records.empty or len(sample.problems) < len(chosen):
        return None

    x = _grid(_end(sample, info))
    # The runs that have no record take the last rows, which stay infinite.
    run = records.groupby(["problem", "seed"]).ngroup().to_numpy()
    table = np.full((sample.seeds_by_problem.sum(), len(x) + 1), np.inf)
    np.minimum.at(table, (run, np.searchsorted(x, records["trial"])), gaps(records, info))
    floor = gap_floor(info)
    so_far = np.maximum(np.minimum.accumulate(table[:, :-1], axis=1), floor)
    median, low, high = np.quantile(so_far, [0.5, 0.25, 0.75], axis=0, method="inverted_cdf")
    return Convergence(x, median, low, high, floor)


def gaps(records: pd.DataFrame, suite: Suite) -> np.ndarray:
    """How far each record is above its problem's optimum, in the unit of the tolerances."""
    place = pd.Index(suite.problems).get_indexer(pd.Index(records["problem"]))
    optima, scales = (np.array(values, float)[place] for values in (suite.optima, suite.scales))
    excess = records["objective"].to_numpy() - optima
    # A scale is 0 if most runs began at the best value found.
    with np.errstate(divide="ignore", over="ignore"):
        return np.divide(excess, scales, out=np.zeros(len(excess)), where=excess > 0)


def gap_floor(suite: Suite) -> float:
    """The tightest tolerance. Runs stop there, so nothing is known of smaller gaps."""
    if not suite.by_value:
        return LEAST_GAP
    return min(max(map(target.on, suite.problems)) for target in suite.targets)


def _end(sample: Sample, suite: Suite) -> float:
    """The smallest budget; at targets of distance, no later than when half of the runs stop."""
    if suite.by_value:
        return sample.budget.min()
    stops = np.zeros(sample.seeds_by_problem.sum())
    np.maximum.at(stops, sample.run_index, sample.hit)
    return min(sample.budget.min(), float(np.quantile(stops, 0.5, method="inverted_cdf")))


def _grid(end: float) -> np.ndarray:
    steps = np.round(10 ** np.arange(0, np.log10(end), 1 / POINTS_A_DECADE))
    return np.unique(np.append(steps, end))
