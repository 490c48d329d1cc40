"""Ranks and verdicts of whole studies, with solvers that had less and with variants."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sampling import solving_at, summary

from exdirect.benchmark import statistics as stats
from exdirect.benchmark.statistics.share_table import print_shares
from exdirect.benchmark.summary import write_summary


def study(hits, **options):
    """`hits[solver]` has a trial for each problem, or "-" where the solver was not run.

    The solvers "mine" and "mine:..." are entries of the user's own.
    """
    made = summary(
        {key: [None if h == "-" else [solving_at(h)] for h in row] for key, row in hits.items()},
        **options,
    )
    solvers = (
        replace(s, solver="mine", own=True) if s.key.startswith("mine") else s
        for s in made.study.solvers
    )
    return replace(made, study=replace(made.study, solvers=tuple(solvers)))


def test_a_solver_that_ran_only_some_problems_has_no_rank_and_keeps_its_duel():
    hits = {"mine": [9] * 11, "picky": [1, 2, *"-" * 9], "slow": [2] * 11, "weak": [40] * 11}
    made = study(hits, budgets={"picky": 10, "slow": 30})
    table = stats.ranking_table(made)
    assert table["rank"].to_dict() == {"mine": 1, "weak": 2, "picky": None, "slow": None}
    assert table["had"].tolist() == ["", "", "2 of 11 problems, 10N", "30N"]
    assert table.loc["weak", ["solved", "ert"]].tolist() == [1, 40]
    field = stats.Outcomes(made).field(["s"], partial=True)
    assert stats.head_to_head(field.pop("mine"), field)["picky"].losses == 2


def test_the_only_solver_that_ran_everything_is_not_first():
    table = stats.ranking_table(study({"mine": [40, 40, 40], "stored": [2, 2, "-"]}))
    assert table["rank"].isna().all()
    assert table["had"].tolist() == ["", "2 of 3 problems"]


def test_a_budget_that_differs_by_problem_is_given_as_a_range():
    field = stats.Outcomes(study({"a": [5] * 3, "b": [5] * 3}, dimensions=(1, 3, 7))).field(["s"])
    field["b"] = field["b"].within(np.array([50, 20, 25]))
    assert stats.shortfall("b", field) == "20 to 50 trials"
    assert stats.shortfall("a", field) == ""


@pytest.mark.parametrize("budgets", [{}, {"mine:b": 10, "slow": 20}])
def test_variants_are_ranked_by_score_and_change_no_test_of_the_field(budgets):
    rng = np.random.default_rng(5)
    ends = {"mine": 15, "fast": 9, "slow": 40, "mine:a": 3, "mine:b": 6, "mine:c": 50}
    hits = {key: rng.integers(1, end, 24).tolist() for key, end in ends.items()}

    def findings(keys):
        outcomes = stats.Outcomes(study({key: hits[key] for key in keys}, budgets=budgets))
        field = outcomes.field(["s"])
        curves = {key: c.x[:-1].tolist() for key, c in stats.performance_profiles(field).items()}
        leads = stats.leads(field, keys[0], outcomes.peers(keys[0]))
        duels = {k: d.p_adjusted for k, d in stats.head_to_head(field.pop(keys[0]), field).items()}
        return curves, duels, dict(enumerate(leads))

    alone, crowded = findings(list(hits)[:3]), findings(list(hits))
    for before, after in zip(alone, crowded, strict=True):
        assert before == {key: after[key] for key in before}
    assert crowded[1]["mine:a"] < 0.05
    table = stats.ranking_table(study(hits, budgets=budgets)).dropna(subset="rank")
    assert table["rank"].tolist() == table["score"].rank(ascending=False).tolist()
    assert table["variant_of"]["mine:c"] == "mine"


@pytest.mark.parametrize(("count", "starred"), [(5, False), (12, True)])
def test_the_command_stars_what_is_clear(tmp_path, capsys, count, starred):
    write_summary(tmp_path, study({"mine": [1] * count, "weak": [None] * count}))
    print_shares(tmp_path)
    assert ("+1.00*" in capsys.readouterr().out) == starred


def test_a_problem_in_two_suites_is_two_problems_of_one_function():
    made = study({"mine": [5] * 4})
    (suite,) = made.study.suites
    both = replace(made.study, suites=(suite, replace(suite, name="noisy")))
    runs = pd.concat([made.runs, made.runs.assign(suite="noisy")])
    sample = stats.Outcomes(replace(made, study=both, runs=runs)).sample("mine", ["s", "noisy"])
    assert (len(sample.problems), len(sample.functions)) == (8, 4)
