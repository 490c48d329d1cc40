"""Stored runs of a user's problem count only while it gives the values that it gave."""

import resource
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import studies
from studies import edit, hits, run, started, write, write_walker

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.behaviour import take_samples
from exdirect.benchmark.plan.planner import Plan
from exdirect.support.processes import in_child

PROBLEM = """\
import os, sqlite3
import numpy as np
from exdirect.problems import Problem

def objective(x):
    with open("trials", "a") as log: print(x, file=log)
    return abs(x[0] - {centre})

problem = Problem(objective, [(0, 1)], optimum=0{more})
"""
QUERY = "sqlite3.connect('data').execute('pragma user_version').fetchone()[0] / 4"


def in_database(quarters):
    with closing(sqlite3.connect("data")) as database:
        database.execute(f"pragma user_version = {quarters}")


def in_folder(quarters):
    for number in range(3):
        Path(f"part{number}").unlink(missing_ok=True)
    for number in range(quarters):
        Path(f"part{number}").touch()


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    studies.lay_out(tmp_path, monkeypatch)
    write("config/full.yaml", "solvers: [walk]\nsuites: [line, other]")
    write_walker("walk", "[0.25, 0.5, 0.75]")
    studies.write_problem("other", "lambda x: x[0], [(0, 1)], optimum=0")


def problem(centre, more="", top=""):
    write("problems/line.py", top + PROBLEM.format(centre=centre, more=more))


def hit():
    """That on `line`, and the number of runs that were made."""
    return hits(run(), "walk")[0], len(started())


def trials_to_sample():
    Path("trials").write_text("")
    take_samples(Plan())
    return len(Path("trials").read_text().splitlines())


@pytest.mark.parametrize(
    ("centre", "save"),
    [
        (QUERY, in_database),
        ("np.memmap('data', float)[0]", lambda quarters: np.array([quarters / 4]).tofile("data")),
        ("sum(name.startswith('part') for name in os.listdir()) / 4", in_folder),
    ],
)
def test_changed_data_reruns_that_problem_and_the_old_data_finds_its_runs(centre, save):
    problem(centre)
    for quarters, expected in ((1, (1, 2)), (3, (3, 1)), (1, (1, 0))):
        save(quarters)
        assert hit() == expected
    assert trials_to_sample() == 4


def test_neither_declared_noise_nor_rounding_is_a_change(monkeypatch):
    problem("0.5 - float(os.environ['BITS'])", ", noise=lambda f, rng: f + 1e-9 * rng.normal()")
    for bits, expected in (("0", (2, 2)), ("1e-14", (2, 0)), ("1e-7", (2, 1))):
        monkeypatch.setenv("BITS", bits)
        assert hit() == expected


def test_runs_during_which_the_data_was_saved_are_not_kept():
    problem(QUERY)
    in_database(1)
    saving = "__import__('sqlite3').connect('data').execute('pragma user_version = 3')"
    edit("solvers/walk.py", "    for x", f"    if os.path.exists('save'): {saving}\n    for x")
    edit("solvers/walk.py", "import numpy", "import os, numpy")
    Path("save").touch()
    with pytest.raises(StudyError, match=r"line.py is not what it was.*its values"):
        run()
    Path("save").unlink()
    in_database(1)
    assert hit()[0] == 1


def test_a_costly_problem_is_not_evaluated_and_names_its_inputs():
    problem("len(os.listdir('problems/_parts')) / 4", top="CHECK = False\nFILES = ['_parts']\n")
    write("problems/_parts/a", "")
    assert hit() == (1, 2)
    assert len(Path("trials").read_text().splitlines()) == 1
    assert trials_to_sample() == 0
    write("problems/_parts/b", "")
    assert hit() == (2, 1)


@pytest.mark.parametrize("member", ["lambda x: x[0] * c, [(0, 1)]", "sum, [(0, 1)], x0=[c]"])
def test_a_family_that_is_drawn_without_a_seed_is_refused(member):
    family = f"problems = [(lambda c: Problem({member}))(c) for c in default_rng().random(2)]"
    imports = "from numpy.random import default_rng\nfrom exdirect.problems import Problem\n"
    write("problems/line.py", imports + family)
    with pytest.raises(StudyError, match=r"line.py \(line/1\).*seed the generator"):
        run()
    assert started() == []


def test_a_file_that_passes_the_size_limit_is_named():
    def limited():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))
        run()

    studies.write_problem("line", "lambda x: x[0], [(0, 1)], optimum=0")
    write_walker("walk", "np.linspace(1, 0.5, 1000)")
    with pytest.raises(StudyError, match=r"runs/walk/.*json.* cannot be written: File too large"):
        in_child(limited)
