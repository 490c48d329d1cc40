"""A study from one call: the workflow's counts, and what a notebook's user relies on."""

import multiprocessing
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from jupyter_client.manager import run_kernel
from matplotlib.figure import Figure
from pypdf import PdfReader
from scipy.optimize import NonlinearConstraint

from exdirect import compare
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.scaffold import lay_out
from exdirect.benchmark.summary import read_summary
from exdirect.problems import Optimum, Problem

SOURCE = """
import numpy as np

def solve(task, seed, step=0.1):
    rng, best = np.random.default_rng(seed), (np.inf, np.full(task.dimension, 0.5))
    while True:
        u = np.clip(best[1] + step * rng.normal(size=task.dimension), 0, 1)
        value, constraints = task.evaluate(task.from_unit_cube(u))
        best = min(best, (value + 100 * constraints.clip(0).sum(), u), key=lambda pair: pair[0])
"""
exec(SOURCE, namespace := {})
solve = namespace["solve"]
BOWL = Problem(lambda x: x @ x, [(-1, 2)] * 2, optimum=0)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_counts_are_the_workflows_whatever_the_workers(tmp_path):
    keys = {"seeds": 2, "budget": 500, "suites": {"gkls-1": {"instances": 3}}}
    one, two = (compare({"mine": solve, "sobol": "sobol"}, workers=n, **keys) for n in (1, 2))
    assert not list(tmp_path.iterdir())

    lay_out(tmp_path)
    Path("solvers/mine.py").write_text(SOURCE)
    Path("config/mine.yaml").write_text(str(keys | {"solvers": ["mine", "sobol"]}))
    command = [sys.executable, "-m", "snakemake", "summary", "--config", "preset=mine"]
    subprocess.run(command, check=True, capture_output=True)
    stored = read_summary("results/mine/summary")
    assert stored.runs["hit"].count() > 0
    for made in (one, two):
        pd.testing.assert_frame_equal(made.summary.runs, stored.runs)
        pd.testing.assert_frame_equal(made.summary.records, stored.records)


def test_a_stored_study_gives_the_field():
    found = compare({"mine": solve}, against="full", suites=["cgkls-2d"])
    ranking = found.ranking()
    assert {"mine", "exdir", "slsqp"} < set(ranking.index)
    assert ranking["rank"]["exdir-local"] < ranking["rank"]["mine"]
    assert found.ranking(tolerance=1.0)["solved"]["mine"] > ranking["solved"]["mine"]
    figure = found.plot("characteristics", solvers=("mine", "exdir"), width="85mm")
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["mine", "ExDIR"]
    with pytest.raises(StudyError, match="Did you mean 'characteristics'"):
        found.plot("charactristics")


def test_a_report_has_the_sweep_and_serves_as_a_field():
    noisy = Problem(sum, {"a b": (0, 1), "c": (0, 1)}, optimum=0, noise=lambda f, r: f + r.normal())
    problems = {"bowl": BOWL, "noisy": noisy}
    sweep = {"solvers": [{"solver": solve, "vary": {"step": np.array([0.01, 0.5])}}]}
    first = compare(
        {"mine": solve},
        problems=problems,
        budget=40,
        experiments={"Step size": sweep | {"suites": ["problems"]}},
        figures={"placements": [{"solver": "mine", "problem": "noisy", "variables": ["c", 1]}]},
    )
    assert isinstance(first.plot("step size"), Figure)
    axes = first.plot("placement").axes[0]
    assert (axes.get_xlabel(), axes.get_title()) == ("c", "mine on noisy: 40 trials")
    text = " ".join(page.extract_text() for page in PdfReader(first.report("out")).pages)
    for words in ("mine: step", "recommends", "give the stored records"):
        assert words in " ".join(text.split())
    assert Path("out/report.html").exists()

    second = compare(["sobol"], problems=problems, against="out")
    assert set(second.ranking().index) == {"sobol", "mine"}
    with pytest.raises(StudyError, match="given as `against`"):
        second.report("out")
    with pytest.raises(StudyError, match="bowl has changed"):
        compare(
            ["sobol"],
            problems=problems | {"bowl": Problem(sum, BOWL.bounds, optimum=0)},
            against="out",
        )


def test_a_failing_solver_shows_one_traceback_and_costs_only_its_runs(capsys):
    def brittle(task, seed):
        task.evaluate([0.5, 0.5])
        raise KeyError("no such option")

    found = compare([brittle, solve], problems=BOWL, seeds=3, budget=20, progress=False)
    shown = capsys.readouterr().err
    assert shown.count("Traceback") == shown.count('raise KeyError("no such option")') == 1
    statuses = found.summary.runs.groupby("solver")["status"].agg(set).to_dict()
    assert statuses == {"brittle": {"error"}, "solve": {"ok"}}


def test_trials_from_other_processes_are_an_error_that_says_what_to_do():
    def pooled(task, seed):
        with multiprocessing.get_context("fork").Pool(2) as pool:
            pool.map(task.objective, np.zeros((4, 2)))

    runs = compare([pooled], problems=BOWL).summary.runs
    assert (set(runs["status"]), runs["hit"].count()) == ({"error"}, 0)
    assert "evaluate_batch" in runs["message"][0]


def test_equalities_integers_and_guesses_reach_the_solvers():
    circle = NonlinearConstraint(lambda x: x @ x, 1, 1)
    problems = {
        "circle": Problem(
            sum, [(-2, 2)] * 2, constraints=circle, optimum=Optimum(None, -(2**0.5), True)
        ),
        "grid": Problem(lambda x: x @ x, [(-9, 30)] * 2, integrality=[1, 0], x0=[0, 0], optimum=0),
    }
    runs = compare(["slsqp"], problems=problems, budget=300).summary.runs
    assert runs["hit"].notna().all()
    assert set(runs.query("problem == 'grid'")["hit"]) == {1}


@pytest.mark.parametrize(
    ("solvers", "keys", "words"),
    [
        ([lambda task, seed: 0], {}, "name <function"),
        ([partial(solve, step=1)], {}, "name functools.partial"),
        ({"one": lambda task: 0}, {}, r"solve\(task, seed\)"),
        ({"a_b": solve, "A-b": print}, {}, "two functions have the name"),
        (["sobl"], {}, "Did you mean 'sobol'"),
        ([solve], {"budgt": 5}, "Did you mean 'budget'"),
        ([solve], {"workers": 0}, "workers must be"),
        ([solve], {"figures": {"solvers": ["slove"]}}, "Did you mean 'solve'"),
        ([{"solver": solve, "vary": {"step": [lambda: 1, lambda: 2]}}], {}, "listed twice"),
        ([solve], {"problems": [BOWL, len]}, "item 2 is no Problem"),
        ([solve], {"problems": None, "suites": [BOWL]}, "go in `problems`"),
        ([solve], {"problems": None}, "'suites' is missing"),
    ],
)
def test_a_mistake_is_named(solvers, keys, words):
    with pytest.raises(StudyError, match=words):
        compare(solvers, **{"problems": BOWL} | keys)


def test_in_a_real_kernel():
    cells = [
        SOURCE,
        "from exdirect import compare\ndef loud(task, seed): print('hello'); 1 / 0",
        "c = compare([solve, loud], against='full', suites=['cgkls-2d'], workers=2); c.ranking()",
        "c.plot('characteristics')",
    ]
    messages = []
    with run_kernel() as kernel:
        for cell in cells:
            reply = kernel.execute_interactive(cell, output_hook=messages.append, timeout=300)
            assert reply["content"]["status"] == "ok", reply["content"]
    text = "".join(message["content"].get("text", "") for message in messages)
    table, figure = (m["content"]["data"] for m in messages if m["msg_type"] == "execute_result")
    assert "hello" in text
    assert "print('hello'); 1 / 0" in text
    assert "100%" in text
    assert "exdir-local" in table["text/html"]
    assert "image/png" in figure
