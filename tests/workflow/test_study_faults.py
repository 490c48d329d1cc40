"""The same tables after kills, with any number of cores, and after damage."""

import os
import shutil
import signal
import time

TABLES = "results/full/summary/runs.csv"
PRESET = """\
seeds: 3
budget: 40
solvers: [noted, fragile]
suites: {gkls-1: {instances: 2}}
"""
# Notes each run that it finishes, and waits in the fourth while the file `hold` exists.
NOTED = """\
import pathlib, time
import numpy as np

def solve(task, seed):
    done = pathlib.Path("done")
    while pathlib.Path("hold").exists() and len(done.read_text().split()) == 3:
        pathlib.Path("holding").touch()
        time.sleep(0.05)
    try:
        while True:
            task.evaluate(task.from_unit_cube(np.random.random(2)))
    finally:
        with done.open("a") as stream:
            print(seed, file=stream)
"""
FRAGILE = """\
import ctypes

def solve(task, seed):
    return ctypes.string_at(0) if seed % 2 else 1 / 0
"""
PLANE = """\
import os
from exdirect.problems import Problem

slope = float(os.environ["SLOPE"])
problem = Problem(lambda x: slope * x[0], [(0, 1)] * 2)
"""


def lay_out(study):
    study.write("config/full.yaml", PRESET)
    study.write("solvers/noted.py", NOTED)
    study.write("solvers/fragile.py", FRAGILE)
    study.write("done", "")


def start_until(study, pattern):
    process = study.start(TABLES, "--cores", "8")
    while not any(study.path.glob(pattern)):
        assert process.poll() is None, process.stdout.read()
        time.sleep(0.01)
    return process


def kill(process):
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()


def test_a_killed_study_resumes_to_the_tables_of_an_unbroken_one(study):
    lay_out(study)
    study.write("hold", "")
    kill(start_until(study, "results/full/logs/instances.log"))
    held = start_until(study, "holding")
    try:
        assert "Another snakemake" in study.run(TABLES, fails=True)
    finally:
        kill(held)
    (study.path / "hold").unlink()
    kill(start_until(study, "results/full/runs/noted/[!.]*.json"))
    assert "runs recorded as 'crashed'" in study.run(TABLES, "--cores", "8")
    seeds = study.read("done").split()
    assert len(seeds) == len(set(seeds)) == 6
    resumed = study.read(TABLES)
    assert set(study.summary("full").runs["status"]) == {"ok", "error", "crashed"}

    shutil.rmtree(study.path / "results/full/summary")
    # A kill can leave a journal's folder to be made again, which must not hide the other jobs.
    assert "summarise" in study.run(TABLES, "--dry-run", "--forcerun", "journal")
    study.run(TABLES, "--cores", "1", "--forceall")
    assert study.read("done").split() == seeds * 2
    assert study.read(TABLES) == resumed


def test_damage_is_named_and_an_old_setting_comes_back_without_a_run(study):
    lay_out(study)
    study.edit("config/full.yaml", ", fragile", "")
    study.run(TABLES)
    original = study.read(TABLES)
    (file,) = study.path.glob("results/full/runs/noted/*.json")
    study.run(TABLES, "--config", "budget=41")
    assert set(study.summary("full").runs["budget"]) == {41}

    file.write_bytes(file.read_bytes()[:300])
    assert f"{file.relative_to(study.path)} is truncated" in study.run(TABLES, fails=True)
    file.unlink()
    study.run(TABLES)
    assert study.read(TABLES) == original
    assert len(study.read("done").split()) == 12


def test_touching_deletes_no_run_and_deleting_the_output_deletes_all(study):
    lay_out(study)
    study.write("config/mine.yaml", PRESET.replace(", fragile", ""))
    study.edit("config/full.yaml", "seeds: 3", "seed: 1\nseeds: 3")
    mine = "summary", "--configfile", "config/mine.yaml"
    study.run(*mine)
    assert [folder.name for folder in (study.path / "results").iterdir()] == ["mine"]
    assert study.summary("mine").study.seed == 0
    (journal,) = study.path.glob("results/mine/runs/noted/journal/*.jsonl")
    saved = journal.read_bytes()
    study.run(*mine, "--touch", "--forceall")
    assert journal.read_bytes() == saved
    study.run(*mine, "--delete-all-output")
    study.run("summary", "--config", "preset=mine")
    seeds = study.read("done").split()
    assert (len(seeds), seeds[:6]) == (12, seeds[6:])


def test_a_problem_that_changes_unseen_makes_its_runs_due_but_a_redraw_evaluates_nothing(
    study, monkeypatch
):
    lay_out(study)
    study.write("config/full.yaml", "solvers: [noted]\nsuites: [plane]\nbudget: 3")
    study.write("problems/plane.py", PLANE)
    monkeypatch.setenv("SLOPE", "1")
    study.run(TABLES)
    monkeypatch.setenv("SLOPE", "2")
    assert "run_noted" in study.run(TABLES, "--dry-run")
    monkeypatch.delenv("SLOPE")
    assert "run_noted" not in study.run("figures", "--dry-run")


def test_a_missing_library_stops_the_study_before_any_job(study):
    lay_out(study)
    study.edit("solvers/fragile.py", "import ctypes", "import no_such_library")
    assert "needs the library no_such_library" in study.run(TABLES, fails=True)
    assert not (study.path / "results/full/instances.json").exists()
