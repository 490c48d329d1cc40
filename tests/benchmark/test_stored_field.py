"""A new solver against stored runs, and one solver's runs renewed in a reference."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import studies
from studies import edit, hits, run, started, write, write_problem, write_walker

from exdirect.benchmark.config.layout import reference_folder
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.suites import signatures
from exdirect.benchmark.summary import read_summary, retarget
from exdirect.benchmark.summary.reference import compare, refresh
from exdirect.problems import Problem

RELEASE_1 = Path(__file__).parent / "data" / "version-1" / "field"
FULL = """\
seed: 3
seeds: 2
budget: 20N
solvers: [sobol, a]
suites: {gkls-1: {instances: 3}, cgkls-2d: {instances: 1, budget: 30}}
experiments: {more: {solvers: [a], suites: {gkls-1: {instances: 1}}}}
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("field")
    with pytest.MonkeyPatch.context() as monkeypatch:
        studies.lay_out(folder, monkeypatch)
        write("config/full.yaml", FULL)
        write("config/new.yaml", "against: full\nsolvers: [b]")
        write_problem("free", "lambda x: x[0], [(-1, 1)]")
        write_walker("a", "[1, -0.5, -0.9999, 0.3]")
        write_walker("b", "[0.5, 0.25]")
        run()
        started()
        refresh(Path("results/full/summary"), reference_folder("full"))
    return folder


@pytest.fixture(autouse=True)
def study(finished, tmp_path, monkeypatch):
    shutil.copytree(finished, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def main_runs(summary):
    runs = summary.runs.query("experiment == 'main'")
    return runs.sort_values("solver", kind="stable").reset_index(drop=True)


def test_only_the_newcomer_runs_and_the_tables_are_those_of_a_joint_study():
    summary = run("new")
    assert set(started()) == {"b"}
    study = summary.study
    assert [(s.key, s.stored) for s in study.solvers] == [
        ("b", None),
        ("sobol", "full"),
        ("a", "full"),
    ]
    assert ([s.key for s in study.newcomers], study.against, study.seed) == (["b"], "full", 3)
    known = "suite != 'free'"
    joint = run(solvers=["b", "sobol", "a"])
    pd.testing.assert_frame_equal(main_runs(summary).query(known), main_runs(joint).query(known))
    assert len(summary.records.query(known)) == len(
        joint.records.query(f"{known} and suite != 'gkls-1@more'")
    )


def test_a_part_of_a_colleagues_folder_builds_only_its_problems():
    shutil.move("results/full/summary", "from Zoë & co")
    summary = run("new", against="from Zoë & co", suites={"GKLS-*": {"instances": 2}})
    assert list(summary.problems) == ["gkls-1/1", "gkls-1/2"]
    assert set(summary.runs["problem"]) == set(summary.records["problem"]) == set(summary.problems)


def test_a_fresh_solver_replaces_its_stored_runs_or_stands_beside_them():
    def labels(*solvers):
        summary = run("new", solvers=list(solvers), suites=["gkls-1"])
        return summary, {s.key: s.label for s in summary.study.solvers}

    assert list(labels("sobol")[1]) == ["sobol", "a"]
    summary, names = labels({"solver": "sobol", "label": "Again"}, "a")
    assert list(names) == ["sobol", "a", "sobol@stored", "a@stored"]
    assert (names["sobol"], names["a@stored"]) == ("Again", "a (stored)")
    fresh, stored = (summary.records.query("solver == @key") for key in ("sobol", "sobol@stored"))
    assert fresh["objective"].tolist() == stored["objective"].tolist()


def test_a_better_value_moves_the_targets_of_the_stored_solvers():
    assert hits(run("new", suites=["free"]), "a") == [3, 3, 3]
    write_walker("b", "[0, -1]")
    summary = run("new", suites=["free"])
    assert summary.study.suite("free").optima == (-1,)
    scale = summary.study.suite("free").scales[0]
    assert hits(summary, "a") == [3 if t * scale >= 1e-4 else 0 for t in (1e-2, 1e-3, 1e-4)]
    missed = retarget(summary, 1e-6).runs.query("solver == 'a'")
    assert (missed["trials"].tolist(), missed["hit"].count()) == ([4], 0)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"budget": 1000}, "budget is 1000, but the stored study 'full' ran with 20N.*unfair"),
        ({"seed": 0}, "seed is 0, but"),
        ({"suites": {"cgkls-2d": {"budget": 31}}}, "on cgkls-2d: budget is 31"),
        ({"suites": {"gkls-1": {"instances": 4}}}, "instances is 4, but"),
        ({"suites": ["gkls1"]}, "Did you mean 'gkls-1'"),
        ({"solvers": [{"solver": "b", "budget": 500}]}, "can only be smaller"),
        ({"against": "ful"}, "Did you mean 'full'"),
        ({"against": "config"}, "no summary folder"),
    ],
)
def test_an_unfair_or_mistaken_setting_is_refused_before_any_run(settings, message):
    with pytest.raises(StudyError, match=message):
        run("new", **settings)
    assert started() == []


@pytest.mark.parametrize(
    "settings", [{"solvers": ["c"], "seeds": 5}, {"solvers": [{"solver": "c", "seeds": 5}]}]
)
def test_a_random_newcomer_may_have_more_seeds_than_the_stored_solvers(settings):
    write("solvers/c.py", "def solve(task, seed): task.evaluate(task.bounds[:, 0])")
    runs = run("new", suites=["gkls-1"], **settings).runs
    assert runs.groupby("solver")["seed"].nunique().to_dict() == {"a": 1, "c": 5, "sobol": 2}


def test_the_listed_solvers_run_on_a_suite_that_the_stored_study_lacks():
    write_problem("slope", "lambda x: x[0], [(0.25, 1)], optimum=0.25")
    summary = run("new", suites=["gkls-1", "slope"], solvers=["b", "sobol"], budget=7)
    on_own = summary.runs.query("suite == 'slope'").groupby("solver")
    statuses = on_own["status"].first().to_dict()
    assert statuses == {"a": "not-applicable", "b": "ok", "sobol": "ok"}
    assert on_own.get_group("b")["hit"].tolist() == [2, 2, 2]
    assert [suite.budget for suite in summary.study.suites] == [7, 7]


def test_a_suite_of_another_experiment_brings_that_experiments_solvers():
    more = {"extra": {"solvers": ["a"], "suites": {"gkls-2": {"instances": 2}}}}
    run(experiments=more)
    shutil.copytree("results/full/summary", "colleague")
    started()
    summary = run("new", against="colleague", suites=["gkls-2"])
    assert [(s.key, s.stored) for s in summary.study.solvers] == [("b", None), ("a", "colleague")]
    assert started() == ["b", "b"]


def test_a_summary_of_release_2_knows_an_unchanged_file_again():
    # 21ae6ad gave this digest to the two files.
    write("problems/_base.py", "SHIFT = 0.5\n")
    write("problems/n.txt", "3\n")
    text = "import _base\nFILES = ['n.txt']\n" + Path("problems/free.py").read_text()
    write("problems/free.py", text)
    assert (
        run(suites=["free"], solvers=["b"], experiments={}).problems["free"]["code"]
        == "93377d3ad55366c9"
    )


def test_more_time_is_refused_only_if_the_stored_solvers_ran_out_of_it():
    run("new", time_limit=500, suites=["free"])
    runs = Path("results/reference/runs.csv")
    runs.write_text(runs.read_text().replace("free,free,0,ok", "free,free,0,timeout"))
    with pytest.raises(StudyError, match="time_limit is 500"):
        run("new", time_limit=500, suites=["free"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("x[0],", "x[0] * 1.0001,", "free has changed.*objective's values"),
        ("(-1, 1)", "(-1, 2)", "its bounds"),
        ("1)]", "1)], optimum=-1", "its optimum"),
        ("x[0],", "x[0] - (x[0] == 0.25),", "the code or data of its file"),
    ],
)
def test_a_changed_problem_is_refused(old, new, message):
    edit("problems/free.py", old, new)
    with pytest.raises(StudyError, match=message):
        run("new")
    assert started() == []


def test_a_change_to_data_that_a_problem_reads_is_refused_though_no_probe_sees_it():
    write("data/dent.txt", "0.25")
    write_problem(
        "free", "lambda x, d=float(open('data/dent.txt').read()): x[0] - (x[0] == d), [(-1, 1)]"
    )
    run(suites=["free"], experiments={})
    shutil.copytree("results/full/summary", "colleague")
    write("data/dent.txt", "0.125")
    with pytest.raises(StudyError, match=r"free has changed.*data/dent\.txt, which it uses"):
        run("new", against="colleague")


def test_a_comment_is_no_change_and_a_missing_file_is_named():
    edit("problems/free.py", "problem = Problem(", '"""A line."""\nproblem = Problem(  # new\n')
    run("new", suites=["free"])
    Path("problems/free.py").unlink()
    with pytest.raises(StudyError, match=r"a problem of its own, free\. Copy its file"):
        run("new")


@pytest.mark.parametrize(
    ("objective", "constraint", "changed"),
    [
        (lambda x: np.exp(90 * x[0]) * (1 + 1e-13), lambda x: x[0] / 1e9 - 5e-10, None),
        (lambda x: np.exp(90 * x[0]) + 1e9, lambda x: 1e-9 * (x[0] - 0.5), "objective"),
        (lambda x: np.exp(90 * x[0]), lambda x: 1e-9 * (x[0] - 0.5001), "constraint 1"),
        (lambda x: np.exp(90 * x[0]), lambda x: 1e-9 * (0.5 - x[0]), "constraint 1"),
    ],
)
def test_a_signature_ignores_rounding_at_any_scale(objective, constraint, changed):
    def described(f, g):
        return {"signature": signatures.signature(Problem(f, [(0, 1)], constraints=g))}

    stored = described(lambda x: np.exp(90 * x[0]), lambda x: 1e-9 * (x[0] - 0.5))
    found = signatures.change(stored, described(objective, constraint))
    assert found is None if changed is None else changed in found


@pytest.mark.parametrize("fault", ["__import__('os')._exit(9)", "__import__('time').sleep(600)"])
def test_a_problem_that_crashes_or_hangs_at_a_probe_is_named_before_any_run(monkeypatch, fault):
    monkeypatch.setattr("exdirect.benchmark.plan.behaviour._LEAST_PATIENCE", 0)
    write_problem("free", f"lambda x: x[0] if x[0] < 0.6 else {fault}, [(-1, 1)]")
    with pytest.raises(StudyError, match=r"free.py failed: at x = \[0.[6-9].*(code 9|within 2 s)"):
        run(solvers=["b"], suites=["free"], experiments={}, time_limit=0.1)


def test_a_summary_of_release_1_is_a_field_and_its_counts_are_repeated():
    summary = run("new", against=str(RELEASE_1), solvers=[{"solver": "sobol", "label": "Now"}])
    assert (
        hits(summary, "sobol")
        == hits(summary, "sobol@stored")
        == hits(read_summary(RELEASE_1), "sobol")
    )
    assert any(hits(summary, "sobol"))
    assert set(summary.records["solver"]) == {"sobol"}
    with pytest.raises(StudyError, match="format 1, which has no records"):
        retarget(summary, 0.1, ["cgkls-2d"])


def test_renewing_one_solver_gives_what_a_whole_study_would():
    edit("results/reference/study.json", '"commit": null,\n   "v', '"commit": "old",\n   "v')
    write_walker("a", "[0.7, -1, 0.1]")
    shutil.rmtree("results/full")
    renewed = run(renew="A")
    assert [folder.name for folder in Path("results/full/runs").iterdir()] == ["a"]
    assert renewed.study.solver("sobol").commit == "old" != renewed.study.solver("a").commit
    refresh(Path("results/full/summary"), reference_folder("full"))
    run()
    assert compare(Path("results/full/summary"), reference_folder("full"))[0] == []
    with pytest.raises(StudyError, match="the budgets of gkls-1 are not those"):
        run(renew="a", budget="21N")
    with pytest.raises(StudyError, match="the limits of sobol in"):
        run(renew="a", solvers=["a", {"solver": "sobol", "budget": 5}])
    with pytest.raises(StudyError, match="has no runs of b on"):
        run(renew="a", solvers=["a", "b"])


def test_references_are_compressed_repeatably_and_leave_each_other_alone():
    def contents(folder):
        return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}

    root, other = reference_folder("full"), reference_folder("new")
    before = contents(root)
    summary = run("new", suites=["free"])
    refresh(Path("results/new/summary"), other)
    refresh(Path("results/full/summary"), root)
    assert contents(root) == before
    assert {"runs.csv", "records.csv.xz"} <= set(before)
    assert "runs.csv.xz" in contents(other)
    pd.testing.assert_frame_equal(read_summary(other).records, summary.records)
    (other / "records.csv.xz").write_bytes(before["records.csv.xz"][:-9])
    with pytest.raises(StudyError, match=r"records.csv.xz is damaged"):
        read_summary(other)
