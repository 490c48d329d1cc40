"""A study cut to a smaller budget, and stored runs that join a suite of one's own."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import studies
from studies import hits, run, started, write, write_walker

from exdirect import compare
from exdirect.benchmark.config.arguments import read_arguments
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.running.plan import Plan
from exdirect.benchmark.scaffold import source_folder
from exdirect.benchmark.summary import cut, read_summary, retarget, write_summary
from exdirect.benchmark.summary.cautions import cautions
from exdirect.problems import Problem

BOWLS = {f"bowl-{n}": Problem(lambda x: x @ x, [(-1, 2)] * n, optimum=0) for n in (1, 3)}


def halving(task, seed):
    for step in range(99):
        task.evaluate(np.full(task.dimension, 0.6**step))


def brittle(task, seed):
    for step in range(7):
        task.evaluate(np.full(task.dimension, 0.5**step))
    raise ArithmeticError


def planner(task, seed):
    for x in np.linspace(1, 0.2, task.budget):
        task.evaluate(np.full(task.dimension, x))


planner.PLANS_BY_BUDGET = True


def study(solvers=(halving, brittle), **keys):
    return compare(solvers, progress=False, **{"problems": BOWLS} | keys)


@pytest.fixture(scope="module")
def long():
    return study([halving, brittle, planner], budget=30)


@pytest.fixture(scope="module")
def stored(long, tmp_path_factory):
    write_summary(folder := tmp_path_factory.mktemp("stored"), long.summary)
    return folder


@pytest.mark.parametrize("budget", [5, "3N"])
def test_a_cut_run_is_the_short_run_unless_the_solver_plans(long, budget, tmp_path):
    write_summary(tmp_path, cut(long.summary, budget))
    shortened, short = read_summary(tmp_path), study(budget=budget).summary
    for table in ("runs", "records"):
        kept = getattr(shortened, table).query("solver != 'planner'")
        pd.testing.assert_frame_equal(kept, getattr(short, table))
    (suite,), (expected,) = shortened.study.suites, short.study.suites
    assert (suite.budgets, suite.budget_rule) == (expected.budgets, expected.budget_rule)
    (caution,) = cautions(shortened)
    assert caution.endswith("a short run would differ: planner.")


def test_a_finished_study_ranks_and_draws_at_a_smaller_budget(long):
    assert long.ranking()["solved"]["halving"] == 1
    assert long.ranking(budget=7)["solved"].to_dict() == {"brittle": 1, "halving": 0, "planner": 0}
    with pytest.raises(StudyError, match="31 is more than the runs had"):
        long.ranking(budget=31)
    partly = cut(long.summary, "20N")
    assert partly.study.suites[0].budgets == (20, 30)
    assert "had fewer than 20N" in next(cautions(partly))


def test_stored_runs_join_by_problem_at_the_smaller_budget(long, stored):
    few = {"few": {"problems": ["bowl-3"], "tolerances": [0.3, 0.02]}}
    joined = study({"mine": halving}, against=stored, budget=6, suites=few).summary
    runs = joined.runs.query("suite == 'few'").groupby("solver")
    assert runs["hit"].agg(lambda hit: hit.fillna(0).tolist()).to_dict() == {
        "mine": [4, 6],
        "halving": [4, 6],
        "brittle": [3, 5],
        "planner": [0, 0],
    }
    assert set(joined.runs["budget"]) == {6}
    assert set(joined.runs["status"]) == {"ok"}


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"feasibility_tolerance": 1e-6}, "feasibility_tolerance none, not 1e-06"),
        ({"noise": {"absolute": 0.1}}, "absolute_noise none, not 0.1"),
        ({"tolerances": [1e-6]}, "do not tell when they reached the absolute target 1e-6"),
    ],
)
def test_runs_that_were_judged_otherwise_stay_out_with_the_reason(stored, keys, reason, capsys):
    suites = {"problems": {}, "few": {"problems": ["bowl-1"], **keys}}
    summary = study({"mine": halving}, against=stored, suites=suites).summary
    others = summary.runs.query("suite == 'few' and solver != 'mine'")
    assert set(others["status"]) == {"not-applicable"}
    assert all(reason in text for text in [*others["message"], capsys.readouterr().err])


def test_under_noise_new_runs_are_as_long_as_the_stored_ones_before_the_cut(tmp_path):
    def fickle(task, seed):
        for trial in range(task.budget):
            task.recommend(np.zeros(task.dimension) + (trial > 5))
            task.evaluate(np.ones(task.dimension))

    suites = {"problems": {"noise": {"absolute": 0.1}}}
    write_summary(tmp_path, study([fickle], budget=9, suites=suites).summary)
    summary = study({"mine": fickle}, against=tmp_path, budget=4, suites=suites).summary
    assert (set(summary.runs["budget"]), summary.runs["hit"].count()) == ({4}, 0)


def test_only_the_noisy_problems_of_a_suite_are_run_beyond_the_cut(tmp_path):
    hiss = Problem(sum, [(0, 1)], optimum=0, noise=lambda value, rng: value + rng.normal())
    suites = {"quiet": {"problems": [BOWLS["bowl-3"]]}, "loud": {"problems": [hiss]}}
    write_summary(tmp_path, study([planner], problems=None, suites=suites, budget=9).summary)
    both = {"both": {"problems": ["quiet/1", "loud/1"]}}
    keys = {"solvers": ["sobol"], "against": tmp_path, "budget": "2N", "suites": suites | both}
    preset = Plan(source_folder(), *read_arguments(None, keys)).preset
    assert preset.suites["both"].budgets == (6, 9)


def test_a_feasibility_tolerance_counts_a_point_just_outside():
    def outside(task, seed):
        task.evaluate_batch([[0.5 - 1e-5], [0.5 - 1e-9]])

    edge = Problem(lambda x: x[0], [(0, 1)], constraints=lambda x: 0.5 - x[0], optimum=0.5)
    suites = {"lenient": {"problems": ["edge"], "feasibility_tolerance": 1e-6}}
    runs = study([outside], problems={"edge": edge}, suites=suites).summary.runs
    assert runs.fillna({"hit": 0}).groupby("suite")["hit"].max().to_dict() == {
        "lenient": 2,
        "problems": 0,
    }


def test_a_lenient_suites_best_value_sets_no_target_of_a_strict_one():
    def probing(task, seed):
        task.evaluate_batch([[1], [0.5], [0.45]])

    edge = Problem(lambda x: x[0], [(0, 1)], constraints=lambda x: 0.5 - x[0])
    suites = {"lenient": {"problems": ["edge"], "feasibility_tolerance": 0.1}}
    summary = study([probing], problems={"edge": edge}, suites=suites).summary
    assert [suite.optima for suite in summary.study.suites] == [(0.45,), (0.5,)]
    assert summary.problems["edge"]["best_x"] == [0.5]


def test_problems_of_a_preset_keep_their_stored_targets(tmp_path, monkeypatch):
    studies.lay_out(tmp_path, monkeypatch)
    first = "budget: 400\nsuites: {gkls-1: {instances: 1}, line: {budget: 300}}\nsolvers: [jones]"
    write("config/first.yaml", first)
    studies.write_problem("line", "lambda x: x[0], [(0, 1)], optimum=0")
    whole = run("first")
    write_walker("mine", "[0.5, 0]")
    write(
        "config/few.yaml",
        "against: first\nsolvers: [mine]\nsuites: {few: {problems: [gkls-1/1, line]}}",
    )
    summary = run("few")
    assert set(started()) == {"mine"}
    (suite,) = summary.study.suites
    assert suite.budgets == (400, 300)
    assert [(t.kind, t.tolerance) for p in suite.problems for t in suite.targets_on(p)] == [
        ("distance", 1e-4),
        ("absolute", 1e-3),
    ]
    distance, _, headline, _ = hits(whole, "jones")
    assert hits(summary, "jones") == [distance, headline]
    assert min(distance, headline) > 0
    with pytest.raises(StudyError, match="differ in kind"):
        retarget(summary, 0.1)


@pytest.mark.parametrize("folder", ["version-1/field", "version-2", "version-3"])
def test_a_summary_of_any_release_opens_and_is_cut(folder, tmp_path):
    whole = read_summary(Path(__file__).parent / "data" / folder)
    budget = int(whole.runs["hit"].median())
    write_summary(tmp_path, cut(whole, budget))
    runs = read_summary(tmp_path).runs
    expected = [hit if hit <= budget else 0 for hit in whole.runs["hit"].fillna(0)]
    assert runs["hit"].fillna(0).tolist() == expected
    assert runs["trials"].max() == budget
