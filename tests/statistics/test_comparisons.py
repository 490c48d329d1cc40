"""Ranks and head-to-heads against literal definitions and SciPy's tests."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sampling import BUDGET, flat, grids, quick, sample, studies
from scipy.stats import binomtest, ttest_rel

from exdirect.benchmark import statistics as stats


@quick
@given(studies)
def test_score_is_the_area_under_the_characteristic(hits):
    area = sum(
        np.mean([hit is not None and hit <= trial for hit in flat(hits)]) * math.log1p(1 / trial)
        for trial in range(1, BUDGET + 1)
    )
    assert stats.score(sample(hits)) == pytest.approx(area / math.log(BUDGET + 1))


@quick
@given(st.lists(grids(4, 2), min_size=1, max_size=5))
def test_at_equal_budgets_ranks_follow_the_scores(solvers):
    standings = stats.ranking({str(n): sample(hits) for n, hits in enumerate(solvers)})
    merits = [(round(s.score, 10), round(s.share, 10)) for s in standings]
    assert [s.rank for s in standings] == [1 + sum(o > m for o in merits) for m in merits]
    assert not any(standing.limited for standing in standings)


def test_a_solver_with_fewer_trials_has_no_rank():
    field = {
        "late": sample([[20], [20]]),
        "early": sample([[2], [3]]),
        "slow": sample([[5], [None]], budget=10),
    }
    places = [(s.solver, s.rank, s.limited) for s in stats.ranking(field)]
    assert places == [("early", 1, False), ("late", 2, False), ("slow", None, True)]


@quick
@given(st.lists(grids(4, 1), min_size=2, max_size=4), st.lists(grids(2, 1), max_size=3))
def test_a_solver_that_ran_some_problems_has_no_rank_and_changes_none(whole, partial):
    field = {f"whole{n}": sample(hits) for n, hits in enumerate(whole)}
    more = field | {f"partial{n}": sample(hits) for n, hits in enumerate(partial)}
    before, after = ({s.solver: s.rank for s in stats.ranking(f)} for f in (field, more))
    assert after == before | {key: None for key in more if key not in field}


def test_giving_up_early_gains_no_rank():
    steady = sample([[9], [9], [9]])
    quitter = replace(sample([[5], [None], [None]]), trials=np.array([5.0, 1, 1]))
    assert stats.ert(quitter) < stats.ert(steady)
    assert stats.ranking({"quitter": quitter, "steady": steady})[0].solver == "steady"


@quick
@given(st.integers(0, 900), st.integers(0, 900))
def test_sign_test_agrees_with_scipy(wins, losses):
    expected = binomtest(wins, wins + losses).pvalue if wins + losses else 1
    assert stats.sign_test(wins, losses) == pytest.approx(expected, rel=1e-9, abs=1e-200)


@quick
@given(st.lists(st.floats(0, 1), max_size=8), st.sampled_from([0.0123, 0.0567, 0.789]))
def test_holm_rejects_what_the_step_down_procedure_does(p_values, level):
    rejected = []
    for p in sorted(p_values):
        if p * (len(p_values) - len(rejected)) > level:
            break
        rejected.append(p)
    assert [p <= level for p in stats.holm(p_values)] == [p in rejected for p in p_values]


@quick
@given(grids(8, 1), grids(6, 1), st.integers(1, BUDGET))
def test_a_duel_counts_the_problems_and_trials_that_both_had(own, other, budget):
    def cut(hits):
        return [hit if hit and hit <= budget else math.inf for hit in flat(hits)]

    rival = sample([[hit] for hit in cut(other)], budget)
    duel = stats.head_to_head(sample(own), {"rival": rival})["rival"]
    pairs = list(zip(cut(own), cut(other), strict=False))
    assert duel.wins == sum(a < b for a, b in pairs)
    assert duel.ties == sum(a == b for a, b in pairs)
    assert duel.losses == sum(a > b for a, b in pairs)
    back = stats.head_to_head(rival, {"own": sample(own)})["own"]
    assert (back.losses, back.wins, back.p) == (duel.wins, duel.losses, duel.p)
    assert back.effect == -duel.effect


@pytest.mark.parametrize("seeds", [1, 3])
def test_with_equal_seeds_the_test_and_its_interval_are_scipys(seeds):
    own, other = np.random.default_rng(seeds).integers(1, BUDGET, (2, 12, seeds))
    duel = stats.head_to_head(sample(own), {"rival": sample(other)})["rival"]
    scores = (1 - np.log([own, other]) / np.log(BUDGET + 1)).mean(axis=2)
    expected = ttest_rel(*scores)
    assert duel.effect == pytest.approx(stats.score(sample(own)) - stats.score(sample(other)))
    assert duel.p == pytest.approx(expected.pvalue)
    assert duel.interval == pytest.approx(tuple(expected.confidence_interval()))


def test_a_function_counts_once_however_many_problems_it_has():
    own, other = np.random.default_rng(0).integers(1, BUDGET, (2, 40, 1))
    function = np.minimum(np.arange(40), 9)
    ours, theirs = (replace(sample(hits), function=function) for hits in (own, other))
    means = (np.bincount(function, s.scores) / np.bincount(function) for s in (ours, theirs))
    duel = stats.head_to_head(ours, {"rival": theirs})["rival"]
    assert duel.p == pytest.approx(ttest_rel(*means).pvalue)


def test_one_seed_that_shows_no_rare_success_is_not_called_worse():
    once, often = sample([[None]] * 12), sample([[9, *[None] * 14]] * 12)
    duel = stats.head_to_head(once, {"often": often})["often"]
    assert (duel.losses, duel.verdict) == (12, "no clear difference")
    assert duel.interval.low < 0 < duel.interval.high


@pytest.mark.parametrize("seeds", [(1, 1), (1, 5), (5, 1)])
def test_all_against_none_is_clear_among_many_peers(seeds):
    own = sample([[hit] * seeds[0] for hit in (3, 5, 6, 8, 9, 10)])
    none = sample([[None] * seeds[1]] * 6)
    field = {n: replace(s, dimension=np.ones(len(s))) for n, s in enumerate([own, *[none] * 20])}
    assert stats.leads(field, 0, range(1, 21))[0].clear
    assert stats.leads(field, 1, [0, *range(2, 21)])[0].clear
    assert {duel.verdict for duel in stats.head_to_head(field.pop(0), field).values()} == {"better"}


@pytest.mark.parametrize(
    ("own", "other", "rivals", "verdict"),
    [
        ([1] * 5, [2] * 5, 1, "too few runs to tell"),
        ([1] * 6, [2] * 6, 1, "better"),
        ([None] * 6, [2] * 6, 1, "worse"),
        ([1] * 9, [2] * 9, 17, "better"),
        ([1] * 5 + [2], [2] * 6, 1, "no clear difference"),
        ([1, 3] * 10, [2] * 20, 1, "no clear difference"),
        ([2] * 20, [2] * 20, 1, "no clear difference"),
        ([None] * 20, [None] * 20, 1, "too few runs to tell"),
    ],
)
def test_verdicts(own, other, rivals, verdict):
    ours, theirs = (sample([[hit] for hit in hits]) for hits in (own, other))
    duels = stats.head_to_head(ours, {str(n): theirs for n in range(rivals)})
    assert {duel.verdict for duel in duels.values()} == {verdict}


def test_a_rival_with_no_problem_in_common_is_left_out():
    elsewhere = replace(sample([[3]]), problem=np.array(["other"]))
    field = {"own": sample([[2]]), "elsewhere": elsewhere}
    assert stats.head_to_head(field["own"], {"elsewhere": elsewhere}) == {}
    assert [standing.rank for standing in stats.ranking(field)] == [None, None]
