"""Tables as numbers and as LaTeX, on outcomes whose truth is known."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from exdirect import compare
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.summary import Target
from exdirect.problems import Problem
from exdirect.report import sections
from exdirect.report.drawing import figure, table
from exdirect.report.options import read_settings
from exdirect.report.output import Output, offered
from exdirect.report.sections import by_problem, comparison, details, duels, shares, standing
from exdirect.report.view import View


def source(section, summary, name, **figures):
    made = offered("tables", [section], View(summary, read_settings(figures=figures)))[name]()
    return "\n".join(made.parts)


def test_trials_by_problem_with_their_totals(invent):
    hits = {
        "a": [[10], [400], [None]],
        "b": [[30, 60, 90], [5, None, 15], [700, 800, 900]],
    }
    solvers = [invent.solver("a"), invent.solver("b", random=True)]
    summary = invent.summary(
        {"main": (solvers, [invent.suite("s", "other", "012")])},
        lambda solver, _, problem, seed: hits[solver.key][int(problem)][seed],
    )
    numbers = table(summary, "Trials").set_index("problem")
    assert numbers["a"].tolist() == [10, 400, math.inf, 2, 470, 400]
    assert numbers["b"].tolist() == pytest.approx([60, 340, 800, 8 / 3, 400, 340])
    assert numbers["b (share solved)"]["1"] == pytest.approx(2 / 3)
    text = source(by_problem, summary, "trials-s")
    assert r"0 & 2 & \textbf{10} & 60 " in text
    assert r"1 & 2 & \textbf{400} & $>$340$^{2/3}$ " in text
    assert r"2 & 2 & $>$1000 & \textbf{800} " in text
    assert "solved &  & 2/3 & 2.7/3 " in text
    assert "mean &  & $>$470 & $>$400 " in text
    assert "median &  & 400 & $>$340 " in text


@pytest.mark.parametrize(("tolerance", "beside"), [(1e-4, True), (1e-2, False)])
def test_published_counts_stand_beside_ours_only_at_their_target(invent, tolerance, beside):
    suite = invent.suite("s", "other", ["directgolib/g04", "directgolib/g01", "mine"])
    target = Target.of("relative", tolerance)
    suite = replace(suite, targets=(target,), headline=target.key)
    summary = invent.summary({"main": ([invent.solver("a")], [suite])}, lambda *_: 900)
    numbers, text = table(summary, "trials"), source(by_problem, summary, "trials-s")
    assert ("published" in text) == any("published" in name for name in numbers) == beside
    if beside:
        assert numbers["DIRECT-GLce-min (published)"].tolist()[:2] == [71, 8502]
        assert numbers["glcSolve (published)"].tolist()[:2] == [737, math.inf]
        assert text.count(r"\textbf{") == text.count(r"\textbf{900}") == 3


@pytest.fixture(scope="module")
def real():
    """Six random points, one infeasible point, and the optimum, on a ramp that is mostly closed."""

    def scatter(task, seed):
        for x in np.random.default_rng(seed).random(6):
            task.evaluate([x])

    def closed(task, seed):
        task.evaluate([0.9])

    def lucky(task, seed):
        task.evaluate([1e-9])

    closed.RANDOM = lucky.RANDOM = False
    ramp = Problem(lambda x: 5 + x[0], [(0, 1)], constraints=lambda x: [x[0] - 0.2], optimum=5)
    solvers = {"scatter": scatter, "closed": closed, "lucky": lucky}
    return compare(solvers, problems={"ramp": ramp}, budget=20, seeds=9, progress=False)


def test_best_values_count_the_runs_without_a_feasible_trial(real):
    records = real.summary.records.query("solver == 'scatter'")
    ends = sorted(records.groupby("seed")["objective"].min())
    assert 4 < len(ends) < 9
    numbers = real.table("values").set_index("solver")
    measures = ["best", "median", "worst", "feasible"]
    assert numbers.loc["scatter", measures].tolist() == [ends[0], ends[4], math.inf, len(ends) / 9]
    assert numbers.loc["closed", measures].tolist() == [math.inf] * 3 + [0]
    assert numbers["best_exact"].to_dict() == {"scatter": True, "closed": True, "lucky": False}
    text = source(by_problem, real.summary, "values-problems")
    assert r"worst & infeasible & infeasible & $\le$$5$ " in text


def test_the_export_gives_every_run_and_its_hit(real):
    rows = real.table("records")
    assert not rows.duplicated(["run_id", "evaluations"]).any()
    assert not rows.isna().any(axis=None)
    runs = rows.groupby("algorithm_id")["run_id"].nunique()
    assert runs.to_dict() == {"scatter": 9, "closed": 1, "lucky": 1}
    feasible = rows[rows["function_value"] < math.inf]
    assert sorted(feasible["function_value"]) == sorted(real.summary.records["objective"])
    assert rows["gap"].tolist() == pytest.approx((rows["function_value"] - 5).tolist())


def test_a_wrong_name_lists_the_tables_that_have_data(real):
    with pytest.raises(StudyError, match=r"Unknown table.*trials-problems") as error:
        real.table("failures")
    assert str(error.value).count("failures") == 1


@pytest.fixture(scope="module")
def uneven(invent):
    def outcome(solver, suite, problem, seed):
        refuses = solver.key == "never" or (solver.key == "picky" and problem != "s/1")
        return "not-applicable" if refuses else 9

    solvers = [invent.solver(key) for key in ("mine", "peer", "slow", "picky", "never")]
    suites = [invent.suite("s", "other", invent.numbered("s", 3))]
    summary = invent.summary({"main": (solvers, suites)}, outcome, {"slow": 20})
    return replace(summary, runs=summary.runs.assign(message="takes no constraints"))


@pytest.mark.parametrize(
    ("name", "lacking"),
    [("performance-profiles", 3), ("characteristics", 2), ("convergence", 2), ("head-to-head", 1)],
)
def test_a_figure_names_whom_it_leaves_out(uneven, name, lacking):
    text = " ".join(" ".join(each.get_text() for each in figure(uneven, name).texts).split())
    reasons = [
        "(takes no constraints): never.",
        "(run on only some of the problems): picky.",
        "(a smaller budget): slow.",
    ]
    assert [reason for reason in reasons if reason in text] == reasons[:lacking]


@pytest.mark.parametrize("section", [by_problem, comparison, details, duels, shares, standing])
def test_a_table_has_every_solver_or_names_it_as_left_out(uneven, section):
    for make in section.tables(View(uneven)).values():
        for part in make().parts:
            assert "(takes no constraints): never." in part
            assert all(key in part for key in ("slow", "picky"))


def test_awkward_names_of_suites_and_problems_lose_nothing(invent, tmp_path):
    suites = [invent.suite("s", "other", ["mean", "b"]), invent.suite("s-2", "other", ["c"])]
    solvers = [invent.solver(key) for key in "vwxyz"]
    summary = invent.summary({"main": (solvers, suites)}, lambda s, c, p, _: 10 * len(p))
    Output(tmp_path).add(by_problem, View(summary, read_settings(figures={"width": 2.5})))
    numbers = pd.read_csv(tmp_path / "tables" / "trials-s.csv")
    assert numbers["v"].tolist() == [40, 10, 2, 25, 25]
    assert "s-2: trials" in (tmp_path / "tables" / "trials-s-2.tex").read_text()
    assert (tmp_path / "tables" / "trials-s-part-2.tex").exists()


NEW_SECTION = """
import pandas as pd
from exdirect.report.output import Table
from exdirect.report.tabular import tabular

def tables(results):
    count = pd.DataFrame({"solvers": [len(results.solvers)]})
    return {"count": lambda: Table(count, [tabular("r", [["solvers"]], [["5"]])], "A count.")}
"""


def test_one_new_file_adds_a_table(uneven, tmp_path, monkeypatch):
    (tmp_path / "count.py").write_text(NEW_SECTION)
    monkeypatch.setattr(sections, "__path__", [*sections.__path__, str(tmp_path)])
    assert table(uneven, "count")["solvers"].tolist() == [5]
    out = Output(tmp_path)
    out.add(sections.count, View(uneven))
    assert pd.read_csv(tmp_path / "tables" / "count.csv")["solvers"].tolist() == [5]
    assert out.results["further"] == r"\listedtable{count}{\footnotesize}{A count.}"
