"""A picture of a run's trials shows the run that the study made, and changes no result."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exdirect.benchmark.config.placements import PlacementRequest
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.instances import read_instances, write_instances
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.running.jobs import run_batch
from exdirect.benchmark.running.replay import replay
from exdirect.benchmark.suites.protocol import SuiteProtocol
from exdirect.benchmark.summary.gathering import summarise
from exdirect.report.options import read_settings
from exdirect.report.output import Output
from exdirect.report.sections import placements
from exdirect.report.style import figure_style
from exdirect.report.view import View

ROOT = Path(__file__).parents[2]
CONFIG = {"preset": "mine"}
# It notes its own points, which is the independent account of what a run tried.
SOLVER = """
import numpy as np

def solve(task, seed):
    points = np.random.default_rng(seed).random((task.budget, 2))
    with open("calls.txt", "a") as calls:
        print(*points.ravel(), file=calls)
    for point in points:
        task.evaluate(point)
"""
PROBLEM = """
from exdirect.problems import Problem

problem = Problem(lambda x: x[0] + x[1], [(0, 1), (0, 1)], constraints=lambda x: [0.5 - x[0]])
"""


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    preset = "solvers: [mine]\nsuites: [slope]\nseeds: 2\nbudget: 30\n"
    files = {"solvers/mine.py": SOLVER, "problems/slope.py": PROBLEM, "config/mine.yaml": preset}
    for name, text in files.items():
        (folder / name).parent.mkdir()
        (folder / name).write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        plan = Plan(ROOT, CONFIG)
        write_instances(plan)
        for batch in plan.batches():
            run_batch(plan, batch)
        return folder, summarise(plan, read_instances(plan), plan.finished())


@pytest.fixture
def order(finished, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(finished[0], tmp_path / "study"))

    def draw(seconds=300, **keys):
        wanted = [{"solver": "mine", "problem": "slope", **keys}]
        settings = read_settings(figures={"placements": wanted, "replay_seconds": seconds})
        results, out = View(finished[1], settings), Output(Path("drawn"))
        replays = replay(
            Plan(ROOT, CONFIG), finished[1], results.settings.placements, seconds, Path("kept")
        )
        with figure_style():
            out.add(placements, View(finished[1], settings, replays))
        return out.results["placements"]

    return draw


def stored_files():
    return {file: file.read_bytes() for file in Path("results").rglob("*") if file.is_file()}


def test_the_picture_is_the_stored_run_and_is_played_once(order):
    before = stored_files()
    for _ in range(2):
        assert "20 trials of mine on slope, seed 1. They give the stored" in order(
            seed=1, trials=20
        )
    calls = np.loadtxt("calls.txt")
    assert len(calls) == 3
    numbers = pd.read_csv("drawn/figures/placement-mine-slope-seed1.csv")
    assert numbers[["x1", "x2"]].to_numpy().ravel() == pytest.approx(calls[1, :40], abs=1e-15)
    assert stored_files() == before


def test_a_replay_is_feasible_where_its_suite_says(finished, order):
    summary = finished[1]
    (suite,) = summary.study.suites
    lenient = replace(suite, protocol=SuiteProtocol(feasibility_tolerance=0.255))
    summary = replace(summary, study=replace(summary.study, suites=(lenient,)))
    (played,) = replay(Plan(ROOT, CONFIG), summary, [PlacementRequest("mine", "slope")], 300)
    assert played.feasible.tolist() == (played.trials[:, 0] >= 0.245).tolist()
    assert played.landscape is None or (np.array(played.landscape[1][0]) > 0).sum() == 25


def test_a_solver_edited_since_is_not_passed_off_as_the_stored_run(order):
    Path("solvers/mine.py").write_text(SOLVER.replace("(seed).random", "(seed + 1).random"))
    assert "differs from the stored run" in order()


def test_a_replay_that_hangs_is_ended_and_said(order):
    Path("solvers/mine.py").write_text("import time\ndef solve(task, seed):\n    time.sleep(600)")
    assert "no picture of mine on slope, seed 0. Time ran out" in order(seconds=0.5)


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"seed": 2}, "no seed 2. The study ran 0, 1"), ({"variables": [1, 3]}, "from 1 to 2")],
)
def test_a_run_that_was_not_made_is_refused(order, keys, words):
    with pytest.raises(StudyError, match=words):
        order(**keys)
