"""The measures against literal versions of their definitions, and against SciPy's bootstrap."""

import csv
import math
import statistics as plain
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from sampling import BUDGET, flat, quick, sample, studies, summary
from scipy.stats import bootstrap

from exdirect.benchmark import statistics as stats
from exdirect.benchmark.summary import read_summary, write_summary


@quick
@given(studies)
def test_ert_is_all_trials_over_successes(hits):
    successes = [hit for hit in flat(hits) if hit is not None]
    spent = sum(successes) + BUDGET * flat(hits).count(None)
    expected = (spent / len(successes), True) if successes else (spent, False)
    assert stats.ert(sample(hits)) == pytest.approx(expected)
    assert sample(hits).solved == len(successes)


@quick
@given(studies)
@pytest.mark.parametrize(
    ("measure", "literal"),
    [(stats.median, plain.median), (stats.worst, max), (stats.mean, plain.mean)],
)
def test_a_measure_is_exact_only_if_unsolved_runs_cannot_move_it(measure, literal, hits):
    soon, late = (literal([hit or end for hit in flat(hits)]) for end in (BUDGET + 1, 10**6))
    value, exact = measure(sample(hits))
    assert exact == (soon == late)
    assert value == pytest.approx(soon) if exact else value < soon


def test_with_many_functions_the_interval_is_the_bootstraps():
    generator = np.random.default_rng(1)
    costs = generator.lognormal(5, 0.7, (600, 1))
    hits = np.where(costs > 400, None, costs.round())
    spent, solved = np.minimum(costs.round(), 400).sum(axis=1), (costs <= 400).sum(axis=1)
    expected = bootstrap(
        (spent, solved),
        lambda spent, solved, axis: spent.sum(axis) / solved.sum(axis),
        n_resamples=2000,
        paired=True,
        method="percentile",
        rng=generator,
    ).confidence_interval
    assert stats.ert_interval(sample(hits, 400)) == pytest.approx(tuple(expected), rel=0.01)


def test_repeating_a_run_over_seeds_does_not_narrow_the_interval():
    once = [[3], [40], [11], [None], [25], [8]]
    repeated = [row * 10 for row in once]
    expected = tuple(stats.ert_interval(sample(once)))
    assert stats.ert_interval(sample(repeated)) == pytest.approx(expected)


def test_intervals_at_the_edges():
    assert stats.ert_interval(sample([[None]] * 9)) is None
    assert stats.ert_interval(sample([[10], [10], *[[None]] * 9])).high == math.inf
    low, high = stats.ert_interval(sample([[10]] * 9))
    assert low < 10 < high < math.inf


def test_ratios_are_paired_by_function():
    """The ERTs themselves are uncertain by a tenth."""
    hits = np.random.default_rng(0).integers(1, 25, (200, 1))
    ratio = stats.ert_ratio([(sample(2 * hits), sample(hits, 50))])
    assert ratio.value == pytest.approx(2)
    assert ratio.interval == pytest.approx((2, 2), rel=0.06)


def test_a_ratio_that_rests_on_one_of_several_single_problems_may_be_one():
    def single(name, hit):
        return replace(sample([[hit]]), problem=np.array([name]), function=np.array([name]))

    hits = {"odd": 32} | dict.fromkeys("abcde", 4)
    ratio = stats.ert_ratio((single(name, hit), single(name, 4)) for name, hit in hits.items())
    assert ratio.value == pytest.approx(2**0.5)
    assert ratio.interval.low < 1


def test_ratios_mark_classes_without_success():
    solved, unsolved = sample([[10], [10]]), sample([[None], [None]])
    assert stats.ert_ratio([(unsolved, unsolved)]) is None
    above = stats.ert_ratio([(unsolved, solved), (unsolved, unsolved)])
    assert (above.value, above.relation, above.classes) == (pytest.approx(10), ">", 1)
    assert stats.ert_ratio([(solved, unsolved)]).relation == "<"
    assert stats.ert_ratio([(solved, unsolved), (unsolved, solved)]).relation == "~"


def test_a_run_that_returns_early_is_charged_its_trials_only():
    runs = replace(sample([[10, None, None, 30]]), trials=np.array([10.0, 12, 8, 30]))
    assert stats.ert(runs) == (30, True)
    assert stats.ert_by_problem(runs).tolist() == [30]
    assert stats.worst(runs) == (BUDGET, False)


def test_ert_follows_the_recipe_for_runs_csv(tmp_path):
    """The solver makes one local search, which finds the optimum now and then, and returns."""
    generator = np.random.default_rng(2)
    ends = generator.choice([0.0, 4.0], (6, 3), p=[0.3, 0.7])
    gaps = [[[9.0] * generator.integers(3, 12) + [end] for end in row] for row in ends]
    write_summary(tmp_path, summary({"local": gaps}))
    with (tmp_path / "runs.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["target"] == "1e-1"]
    recipe = sum(int(row["trials"]) for row in rows) / sum(row["hit"] != "" for row in rows)
    assert recipe == sum(len(run) for seeds in gaps for run in seeds) / (ends == 0).sum()
    assert stats.ert(stats.Outcomes(read_summary(tmp_path)).sample("local", ["s"])) == (
        recipe,
        True,
    )


def test_runs_without_a_trial_give_a_finite_bound():
    failed = replace(sample([[None], [None]]), trials=np.zeros(2))
    assert stats.ert(failed) == (2 * BUDGET, False)
    assert stats.ert_ratio([(failed, sample([[5], [5]]))]) == (pytest.approx(20), None, ">", 1)


def test_a_ratio_is_taken_on_the_problems_and_trials_that_both_had():
    slow, quick_one = sample([[4], [None]], budget=10), sample([[4], [40], [1]])
    assert stats.ert_ratio([(slow, quick_one)])[::2] == (1, "=")
