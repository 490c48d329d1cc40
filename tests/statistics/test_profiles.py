"""Shares and their curves against literal versions of the definitions."""

import io
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sampling import BUDGET, flat, grids, quick, sample, solving_at, studies, summary
from scipy.stats import binomtest, ttest_rel

from exdirect import cli
from exdirect.benchmark import statistics as stats
from exdirect.benchmark.summary import write_summary


@quick
@given(studies)
def test_operational_characteristic_counts_runs_solved_so_far(hits):
    curve = stats.operational_characteristic(sample(hits))

    def share(runs, trials):
        return sum(hit is not None and hit <= trials for hit in runs) / len(runs)

    for trials in range(1, BUDGET + 1):
        step = np.searchsorted(curve.x, trials, side="right") - 1
        by_seed = [share(column, trials) for column in zip(*hits, strict=True)]
        assert curve.share[step] == pytest.approx(share(flat(hits), trials))
        assert (curve.low[step], curve.high[step]) == pytest.approx((min(by_seed), max(by_seed)))


@quick
@given(st.lists(grids(5, 1), min_size=1, max_size=4))
def test_performance_profiles_follow_dolan_and_more(solvers):
    curves = stats.performance_profiles({str(n): sample(hits) for n, hits in enumerate(solvers)})
    cheapest = [
        min(filter(None, costs), default=None) for costs in zip(*map(flat, solvers), strict=True)
    ]
    for curve, hits in zip(curves.values(), solvers, strict=True):
        ratios = [
            Fraction(own, best) for own, best in zip(flat(hits), cheapest, strict=True) if own
        ]
        for limit in (1, 1.5, 2, 7, 100):
            step = np.searchsorted(curve.x, limit, side="right") - 1
            assert curve.share[step] == pytest.approx(sum(ratio <= limit for ratio in ratios) / 5)


def in_dimensions(runs, dimensions):
    return replace(runs, dimension=np.array(dimensions, float)[runs.problem_index])


@quick
@given(grids(3, 2), grids(2, 1), st.lists(st.integers(1, 7), min_size=5, max_size=5))
def test_data_profile_and_shares_weigh_every_problem_alike(twice, once, dimensions):
    first, second = sample(twice), sample(once)
    second = replace(second, problem=np.char.add("q", second.problem))
    runs = in_dimensions(stats.Sample.pooled([first, second]), dimensions)
    curve, multiples = stats.data_profile(runs), range(1, 12)
    assert curve.x[-1] == BUDGET / max(dimensions)
    for multiple, share in zip(multiples, stats.shares(runs, multiples), strict=True):
        if multiple * max(dimensions) > BUDGET:
            assert share is None
            continue
        parts = [
            np.mean([hit is not None and hit <= multiple * n for hit in row])
            for row, n in zip(twice + once, dimensions, strict=True)
        ]
        step = np.searchsorted(curve.x, multiple, side="right") - 1
        assert share.value == pytest.approx(np.mean(parts))
        assert curve.share[step] == pytest.approx(np.mean(parts))
        assert curve.low[step] <= curve.share[step] <= curve.high[step]


def test_without_dimensions_there_is_no_data_profile():
    assert stats.data_profile(sample([[3]])) is None
    assert stats.shares(sample([[3]])) == [None] * 4


@quick
@given(st.integers(0, 40), st.integers(6, 40))
def test_with_one_run_and_target_the_interval_is_clopper_and_pearsons(solved, unsolved):
    runs = in_dimensions(sample([[1]] * solved + [[None]] * unsolved), [1] * (solved + unsolved))
    expected = binomtest(solved, solved + unsolved).proportion_ci()
    assert stats.shares(runs)[0].interval == pytest.approx(tuple(expected), abs=1e-9)


def test_with_many_functions_a_leads_interval_is_students_for_four_budgets():
    generator = np.random.default_rng(3)
    own = generator.integers(1, 25, 200)
    peer = own + generator.integers(-3, 8, 200).clip(1 - own)
    field = {
        key: in_dimensions(sample(hits[:, None]), [1] * 200)
        for key, hits in {"own": own, "peer": peer, "poor": peer + 9}.items()
    }
    (lead,) = stats.leads(field, "own", ["poor", "peer"], [10])
    assert lead.peer == "peer"
    ours, theirs = (own <= 10) * 1.0, (peer <= 10) * 1.0
    assert lead.lead == pytest.approx(ours.mean() - theirs.mean())
    low = ttest_rel(ours, theirs).confidence_interval(1 - 0.05 / 4).low
    high = ttest_rel(ours, theirs).confidence_interval(1 - 0.05 / 4 / 2).high
    assert lead.interval == pytest.approx((low, high))


def test_more_targets_do_not_narrow_the_interval():
    gaps = {"a": [[solving_at(trial)] for trial in (3, 20, 8, None, 9, 40)]}
    outcomes = stats.Outcomes(summary(gaps))
    one, both = (outcomes.sample("a", ["s"], t) for t in (stats.HEADLINE, stats.ALL_TARGETS))
    assert len(both) == 2 * len(one)
    assert stats.shares(both) == stats.shares(one)


@pytest.fixture
def unequal():
    """`slow` has 10 trials a run, and `picky` is not run on the second problem."""
    gaps = {
        "exdir-local": [[solving_at(4)], [solving_at(25)]],
        "exdir": [[solving_at(1)], [solving_at(1)]],
        "slow": [[solving_at(2)], [solving_at(9)]],
        "picky": [[solving_at(1)], None],
        "plain": [[solving_at(12)], [solving_at(None)]],
    }
    return summary(gaps, budgets={"slow": 10})


def test_nobody_fails_on_what_they_never_had(unequal):
    outcomes = stats.Outcomes(unequal)
    field = outcomes.field(["s"])
    assert "picky" not in field
    assert outcomes.field(["s"], partial=True)["picky"].share == 1
    assert stats.operational_characteristic(field["slow"]).x[-1] == 10
    assert stats.data_profile(field["slow"]).x[-1] == 10
    assert [share is None for share in stats.shares(field["slow"])] == [False, True, True, True]
    assert set(stats.performance_profiles(field)) == {"exdir-local", "exdir", "plain"}


def test_a_run_that_two_experiments_share_counts_once(unequal):
    twice = pd.concat([unequal.runs, unequal.runs.assign(experiment="other")])
    assert len(stats.Outcomes(replace(unequal, runs=twice)).sample("slow", ["s"])) == 2


def test_the_command_prints_the_lead_over_the_best_peer(unequal, tmp_path, capsys):
    write_summary(tmp_path / "summary", unequal)
    assert cli.main(["shares", str(tmp_path)]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "s (2) 0.50 1.00 -0.50 1.00 0.50 +0.50 - - slow, plain" in text
    assert "Mean lead +0.000 over 2 cells; behind in 1; least -0.500, on s at 10N" in text
    assert "picky is left out of s: it ran 1 of the problems" in text

    cli.main(["shares", str(tmp_path), "--solver", "PLAIN", "--peers", "exdir*", "--csv"])
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert table["peer"].dropna().tolist() == ["exdir", "exdir-local"]
    assert table["lead"].dropna().tolist() == [-1, -0.5]
    with pytest.raises(SystemExit, match="Did you mean 'plain'"):
        cli.main(["shares", str(tmp_path), "--solver", "plian"])
