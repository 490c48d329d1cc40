"""A run is made again when, and only when, something that it used has changed."""

import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import studies
from studies import edit, hits, started, write

from exdirect.benchmark.config import installation
from exdirect.benchmark.config.modules import import_file
from exdirect.benchmark.config.sources import PACKAGE
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.planner import Plan
from exdirect.support.processes import in_child

# It spends `wait()` trials before it tries the minimum.
SOLVER = """\
RANDOM = False
{top}
def solve(task, seed):
    with open("started", "a") as log: print("mine", file=log)
    {inside}
    for k in range(int({wait})): task.evaluate([1 - k / 100])
    task.evaluate([0])
"""
READ = "import pathlib\n{}\ndef n(): return (pathlib.Path(__file__).parent / 'n.txt').read_text()\n"


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    studies.lay_out(tmp_path / "study", monkeypatch)
    write("config/full.yaml", "solvers: [mine, other]\nsuites: [line]")
    studies.write_problem("line", "lambda x: x[0], [(0, 1)], optimum=0")
    studies.write_walker("other", "[0.5, 0]")
    (tmp_path / "src").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "src")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)


def run(solver="mine"):
    """The solver's hit, and the solvers that ran."""
    importlib.invalidate_caches()
    return hits(studies.run(), solver)[0], started()


def solver(top="", inside="", wait="N"):
    write("solvers/mine.py", SOLVER.format(top=top, inside=inside, wait=wait))


@pytest.mark.parametrize(
    ("files", "uses"),
    [
        ({"solvers/_steps.py": "N = 3"}, {"top": "from _steps import N"}),
        ({"solvers/_parts/steps.py": "N = 3"}, {"top": "from _parts.steps import N"}),
        (
            {"../src/lab/steps.py": "N = 3", "../src/lab/__init__.py": "from .steps import N"},
            {"top": "from lab import N"},
        ),
        ({"../src/late.py": "N = 3"}, {"inside": "N = __import__('la' + 'te').N"}),
        (
            {"solvers/n.txt": "3", "solvers/_data.py": READ.format("FILES = ['n.txt']")},
            {"top": "import _data", "wait": "_data.n()"},
        ),
        (
            {"../src/n.txt": "3", "../src/data.py": READ.format("")},
            {"top": "import data", "wait": "data.n()"},
        ),
        (
            {"solvers/n.txt": "3", "solvers/_data.py": "FILES = ['n.txt']"},
            {"top": "import _data, os", "wait": "os.popen('cat solvers/n.t*').read()"},
        ),
        ({"n.sh": "echo 3"}, {"top": "import os", "wait": "os.popen('sh n.sh').read()"}),
    ],
)
def test_an_edit_to_what_a_solver_used_reruns_that_solver_alone(files, uses):
    for name, text in files.items():
        write(name, text)
    solver(**uses)
    assert run() == (4, ["mine", "other"])
    assert run() == (4, [])
    edit(next(iter(files)), "3", "11")
    assert run() == (12, ["mine"])
    edit(next(iter(files)), "11", "3")
    assert run() == (4, [])


def test_comments_dates_unused_files_and_a_runs_own_output_change_nothing():
    write("../src/lab/__init__.py", "N = 3")
    write("../src/lab/unused.py", "M = 1")
    solver("from lab import N", "open('scratch', 'w').write(str(seed)); open('scratch').read()")
    run()
    write("../src/lab/__init__.py", '"""Steps."""\n\nN = 3  # Enough.\n')
    write("../src/lab/unused.py", "M = 2")
    write("scratch", "other")
    os.utime("solvers/mine.py")
    assert run() == (4, [])


def test_a_moved_study_reruns_nothing(tmp_path, monkeypatch):
    write("solvers/_steps.py", "N = 3")
    solver("from _steps import N")
    run()
    monkeypatch.chdir(shutil.move(tmp_path / "study", tmp_path / "moved"))
    assert run() == (4, [])


def test_another_copy_of_a_package_earlier_on_the_path_reruns_it(tmp_path, monkeypatch):
    write("../src/lab.py", "N = 3")
    solver("from lab import N")
    run()
    write("../fork/lab.py", "N = 5")
    monkeypatch.syspath_prepend(tmp_path / "fork")
    assert run() == (6, ["mine"])


@pytest.mark.parametrize("from_a_folder", [False, True])
def test_an_installed_library_counts_by_its_version_and_a_local_install_by_its_code(from_a_folder):
    def install(version, n):
        write("../src/lab.py", f"N = {n}")
        write("../src/lab-0.dist-info/METADATA", f"Name: lab\nVersion: {version}\n")
        write("../src/lab-0.dist-info/RECORD", "lab.py,,\n")
        if from_a_folder:
            write("../src/lab-0.dist-info/direct_url.json", '{"url": "file:///lab"}')
        return in_child(run_anew)

    def run_anew():
        installation._libraries.cache_clear()
        installation.version.cache_clear()
        return run()

    solver("from lab import N")
    assert install("1.0", 3) == (4, ["mine", "other"])
    assert install("1.0", 3) == (4, [])
    assert install("1.0" if from_a_folder else "1.1", 5) == (6, ["mine"])


def test_an_edit_to_what_a_problem_used_reruns_every_solver_on_it():
    write("../src/model.py", "def f(x): return x[0]")
    write("problems/line.py", "import model\n" + Path("problems/line.py").read_text())
    edit("problems/line.py", "lambda x: x[0]", "model.f")
    solver(wait=3)
    assert run("other") == (2, ["mine", "other"])
    edit("../src/model.py", "x[0]", "x[0] * abs(x[0] - 0.5)")
    assert run("other") == (1, ["mine", "other"])


def test_a_file_edited_during_a_run_is_not_taken_for_the_one_that_ran():
    write("solvers/_steps.py", "N = 3")
    solver(inside="from _steps import N; open('solvers/_steps.py', 'w').write('N = 11')")
    with pytest.raises(StudyError, match=r"_steps\.py has changed during the runs"):
        run()


def test_a_job_depends_on_the_parts_of_the_package_that_it_uses():
    shutil.rmtree("problems")
    write("problems/one.yaml", "suites: {one: {problems: [gkls-1/1]}}")
    write("config/full.yaml", "solvers: [slsqp]\nsuites: [one]\nbudget: 5")
    code = (
        "from exdirect.benchmark.running import jobs, plan\n"
        "from exdirect.benchmark.plan import instances\n"
        "plan = plan.Plan(); instances.write_instances(plan); jobs.run_batch(plan, *plan.batches())"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
    plan = Plan()
    (batch,) = plan.batches()
    assert plan.run_file(batch).exists()
    used = plan.dependencies.read(batch.name)
    parts = {"solvers/slsqp.py", "problems/gkls.py", "benchmark/running/meter.py"}
    assert {f"package:{part}" for part in parts} | {"import:scipy"} <= set(used)
    others = "package:report", "package:local/search", "package:benchmark/config", "file:"
    assert [name for name, state in used.items() if state and name.startswith(others)] == []
    assert all((PACKAGE / name[8:]).exists() for name in used if name.startswith("package:"))


def test_an_edit_to_the_helper_of_a_users_cached_kernel_takes_effect():
    kernel = "import numba\n{}\n@numba.njit(cache=True)\ndef f(): return {}\n"
    write("solvers/fast.py", kernel.format("from _inner import f as g", "g()"))
    for value in (1, 22):
        write("solvers/_inner.py", kernel.format("", value))
        importlib.invalidate_caches()
        assert import_file(Path("solvers/fast.py")).f() == value
        del sys.modules["_inner"]


def test_two_studies_in_one_process_each_get_their_own_file(tmp_path, monkeypatch):
    for name in ("first", "second"):
        write(f"{tmp_path}/{name}/mine.py", f"NAME = {name!r}")
    for name in ("first", "second"):
        monkeypatch.chdir(tmp_path / name)
        assert name == import_file(Path("mine.py")).NAME
