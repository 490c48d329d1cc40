"""Records, their thinning, and targets that are set or changed after the runs."""

import numpy as np
import pandas as pd
import pytest
import studies
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import edit, hits, run, started, write, write_problem, write_walker

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.suites.targets import Target
from exdirect.benchmark.summary import retarget
from exdirect.benchmark.summary.cautions import notes
from exdirect.benchmark.summary.records import LADDERS, Record, ladder, may_have_dropped, thin

SUITE = "suites: {s: {problems: [line], tolerances: [1e-2, 1e-3]}}"
DESCENT = "0.999 ** np.arange(20_000)"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    studies.lay_out(tmp_path, monkeypatch)
    write("config/full.yaml", "solvers: [a]\nsuites: [s]\nbudget: 1e4")
    write("problems/s.yaml", SUITE)
    write_problem("line", "lambda x: x[0], [(0, 1)], optimum=0.0")
    write_walker("a", DESCENT)


def first_below(tolerance):
    return 1 + int(np.argmax(0.999 ** np.arange(20_000) <= tolerance))


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(
    st.sets(st.integers(1, 3000), min_size=1, max_size=60),
    st.sampled_from(list(LADDERS)),
    st.integers(1, 3000),
    st.integers(1, 90),
)
def test_thinned_records_give_the_true_hit_or_say_that_they_cannot(values, count, asked, budget):
    values = sorted((value / 1000 for value in values), reverse=True)
    whole, levels = [Record(*each) for each in enumerate(values, start=1)], ladder(count)
    thinned = thin(thin(whole, ladder(90)), levels)
    assert thinned[-1][:2] == (len(values), values[-1])
    assert np.cumsum([1 + each.thinned for each in thinned]).tolist() == [r.trial for r in thinned]
    kept = [record for record in thinned if record.trial <= budget]
    for level in [asked / 1000, *levels[(levels >= 1e-3) & (levels <= 3)]]:
        true = next((n for n, value in enumerate(values[:budget], 1) if value <= level), None)
        if may_have_dropped(kept, level, levels, cut=budget < len(values)):
            assert level not in levels
        else:
            assert Target.of("absolute", level).hit(kept, 0.0) == true


def test_a_long_descent_is_thinned_and_keeps_its_hits_and_its_end():
    edit("problems/s.yaml", "1e-2", "0.012345")
    summary = run()
    records = summary.records
    assert hits(summary, "a") == [first_below(0.012345), first_below(1e-3)]
    assert set(hits(summary, "a")) <= set(records["trial"])
    assert len(records) < 300
    descent = 0.999 ** np.arange(20_000)
    assert records["objective"].tolist() == descent[records["trial"] - 1].tolist()
    assert records["trial"].iloc[-1] == records["spent"].iloc[-1] == first_below(1e-3)


def test_another_tolerance_is_answered_exactly_or_refused_with_the_reason():
    summary = run()
    changed = retarget(summary, [0.0037, 0.5])
    assert hits(changed, "a") == [first_below(0.5), first_below(0.0037)]
    assert changed.study.suite("s").headline == "3.7e-3"
    with pytest.raises(StudyError, match="a was stopped on line at its last target, 1e-3"):
        retarget(summary, 1e-4)
    with pytest.raises(StudyError, match="thinned, and exact only for tolerances of two"):
        retarget(summary, 0.00375)
    with pytest.raises(StudyError, match="positive number"):
        retarget(summary, 0)
    short = retarget(run(budget=5000), 1e-9).runs
    assert (short["trials"].tolist(), short["hit"].count()) == ([5000], 0)


def test_distance_targets_cannot_be_changed_afterwards():
    summary = run(suites={"gkls-1": {"instances": 1}}, budget=5)
    pd.testing.assert_frame_equal(retarget(summary, 1e-4).runs, summary.runs)
    with pytest.raises(StudyError, match="distances from the minimiser"):
        retarget(summary, 1e-3)


def test_a_suite_with_other_tolerances_reruns_only_what_stopped_short():
    run()
    assert started() == ["a"]
    edit("problems/s.yaml", "[1e-2, 1e-3]", "[0.3, 0.00375]")
    looser = run()
    assert (hits(looser, "a"), started()) == ([first_below(0.3), first_below(0.00375)], [])
    assert looser.records["trial"].max() == first_below(0.00375)
    edit("problems/s.yaml", "0.00375", "1e-4")
    assert (hits(run(), "a")[1], started()) == (first_below(1e-4), ["a"])


def test_a_crash_keeps_its_records():
    write_walker("a", "[0.5, 0.7, 0.25]")
    edit("solvers/a.py", "task.dimension)\n", "task.dimension)\n    import os; os._exit(3)\n")
    summary = run()
    assert set(summary.runs["status"]) == {"crashed"}
    assert summary.records[["trial", "objective"]].to_numpy().tolist() == [[1, 0.5], [3, 0.25]]


def test_without_an_optimum_targets_follow_more_and_wild():
    write_problem("line", "lambda x: 7 + 1e-6 * x[0], [(0, 1)], constraints=lambda x: 0.2 - x[0]")
    write_walker("a", "[0.1, 1, 0.207, 0.2005, 0.2, 0.6, 0.7]")
    write_walker("b", "[1, 0.209, 0.207]")
    summary = run(solvers=["a", "b"], budget=6)
    suite = summary.study.suite("s")
    assert (suite.kind, suite.best_found, suite.optima) == ("reduction", True, (7 + 2e-7,))
    # From the start 1 down to 0.2, the levels are at 0.208 and 0.2008.
    assert (hits(summary, "a"), hits(summary, "b")) == ([3, 4], [3, 0])
    assert summary.records.query("solver == 'a'")["spent"].max() == 6
    assert summary.problems["line"]["best_x"] == [0.2]
    assert hits(retarget(summary, 1e-9), "a") == [5]


def test_a_problem_with_no_feasible_run_is_reported_as_that():
    write_problem("line", "lambda x: x[0], [(0, 1)], constraints=lambda x: 1.0")
    summary = run(budget=5)
    assert summary.study.suite("s").infeasible == ("line",)
    assert (hits(summary, "a"), len(summary.records)) == ([0, 0], 0)
    assert "no run found a feasible point" in next(notes(summary, "full"))


def test_a_gain_from_the_tolerance_of_an_equality_beats_no_best_known_value():
    equality = "constraints={'type': 'eq', 'fun': lambda x: x[0] - 0.5}, equality_tolerance=0.1"
    write_problem("line", f"lambda x: x[0], [(0, 1)], optimum=0.5, {equality}")
    write_walker("a", "[0.9, 0.45]")
    suite = run().study.suite("s")
    assert (suite.best, suite.beaten) == ((0.45,), {})


@pytest.mark.parametrize(("last", "beaten"), [(0.1, {"line": 0.1}), (0.499999, {})])
def test_a_value_far_below_the_best_known_one_is_told(last, beaten):
    edit("problems/line.py", "optimum=0.0", "optimum=0.5")
    write_walker("a", f"[0.9, {last}]")
    summary = run()
    assert summary.study.suite("s").beaten == beaten
    assert any("below the best-known 0.5" in note for note in notes(summary, "full")) == bool(
        beaten
    )


def test_budgets_follow_the_dimension_and_a_solvers_own_limits():
    write_problem("cube", "lambda x: x[0], [(0, 1)] * 3, optimum=0.0")
    write("problems/s.yaml", "suites: {s: {problems: [line, cube]}, t: {problems: [line]}}")
    write_walker("b", DESCENT)
    write_walker("c", DESCENT)
    solvers = [
        "a",
        {"solver": "b", "budget": {"S*": "10 n", "*": 99}},
        {"solver": "c", "suites": ["s"], "max_dimension": 2},
    ]
    summary = run(solvers=solvers, suites=["s", "t"], budget="20N")
    runs = summary.runs.query("target == '1e-2'")
    assert runs["trials"].tolist() == [20, 60, 20, 10, 30, 20, 20, 0, 0]
    assert runs["budget"].tolist()[:7] == runs["trials"].tolist()[:7]
    assert runs["status"].tolist()[6:] == ["ok", "not-applicable", "not-applicable"]
    suite = summary.study.suite("s")
    assert (suite.dimensions, suite.budgets, suite.budget_rule) == ((1, 3), (20, 60), "20N")
    assert summary.study.solver("c").limits == "only on s; up to 2 variables"
