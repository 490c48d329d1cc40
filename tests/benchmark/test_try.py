"""`exdirect try`, in a folder that `exdirect init` laid out."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from exdirect import cli
from exdirect.benchmark.plan.instances import write_instances
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.running.foreground import choose_run, run_once
from exdirect.benchmark.running.jobs import run_batch
from exdirect.benchmark.scaffold import lay_out
from exdirect.benchmark.store.outcomes import read_runs

FILES = {
    "solvers/mine.py": """
import numpy as np

def solve(task, seed, batch=1, fail_after=0, without=()):
    print("the solver speaks", list(without))
    generator = np.random.default_rng(seed)
    while True:
        noise = np.random.random()
        if fail_after and task.objective(task.bounds[:, 0]) and noise < 1 / fail_after:
            raise RuntimeError(f"gave up at {noise}")
        task.evaluate_batch(task.from_unit_cube(generator.random((batch, task.dimension))))
""",
    "solvers/faulty.py": """
import sys

def solve(task, seed, fault=""):
    if fault == "idle":
        return
    task.evaluate(task.bounds.mean(axis=1))
    if fault == "outside":
        task.evaluate(task.bounds[:, 1] + 1)  # the culprit
    if fault == "exit":
        sys.exit(0)
    if fault == "interrupt":
        raise KeyboardInterrupt
""",
    "solvers/stubborn.py": """
import os
import sys

def solve(task, seed):
    secret = 6 * 7
    breakpoint()
    print("hash seed", os.environ["PYTHONHASHSEED"], sys.flags.hash_randomization)
    while True:
        try:
            task.evaluate(task.bounds[:, 1])
        except BaseException:
            pass
""",
    "solvers/boxed.py": "CONSTRAINTS = False\ndef solve(task, seed): ...",
    "solvers/program.smk": "# Another language.\n",
    "problems/My Beam.py": """
from exdirect.problems import Problem

problem = Problem(lambda x: x @ x, [(-1, 2)] * 3, constraints=lambda x: 0.5 - x[0])
""",
    "problems/bowl.py": """
from exdirect.problems import Problem

problem = Problem(lambda x: x @ x, [(-1, 2)], optimum=0)
""",
    "config/own.yaml": """
seed: 11
seeds: 3
budget: 300N
solvers: [{solver: mine, params: {fail_after: 20}}, {solver: mine, params: {batch: 7}}]
suites: {gkls-1: {instances: 1}}
""",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("try") / "a study"
    lay_out(root)
    for name, text in FILES.items():
        (root / name).write_text(text)
    return root


@pytest.fixture
def attempt(folder, monkeypatch, capfd):
    monkeypatch.chdir(folder)

    def run(line):
        return cli.main(["try", *shlex.split(line)]), *capfd.readouterr()

    return run


def printed_records(text):
    return [(int(n), float(f)) for n, f in re.findall(r"^ +(\d+) +(\S+)", text, re.MULTILINE)]


def test_it_repeats_the_runs_of_a_study(attempt, capfd):
    plan = Plan(".", {"preset": "own"})
    write_instances(plan)
    stored = []
    for batch in plan.batches():
        run_batch(plan, batch)
        runs = read_runs(plan.run_file(batch), batch.entry.key, batch.name).runs
        stored += [(batch.entry.key, run) for run in runs]
    command = re.search(r"To repeat it: exdirect try (.*)", capfd.readouterr().out)[1]
    assert {run.status for _, run in stored} == {"ok", "error"}
    assert any(all(run.hits) for _, run in stored)

    for key, run in stored:
        trials = run_once(choose_run(plan, key, run.problem, seed=run.replicate))
        assert (trials.status, trials.message) == (run.status, run.message)
        assert (len(trials.points), trials.hits) == (run.trials, list(run.hits))
        assert trials.records == list(map(tuple, run.records))
    capfd.readouterr()

    failed = next(run for _, run in stored if run.status == "error")
    status, out, err = attempt(command)
    assert status == 1
    assert f"failed after {failed.trials} trials: {failed.message}" in err
    assert re.match(r'\s*Traceback.*\n  File ".*mine.py", line 10, in solve', err)
    assert np.array(printed_records(out)) == pytest.approx(np.array(failed.records))


def test_the_study_s_seed_can_be_given(attempt):
    lines = ["--preset own", "--study-seed 11", "--preset own --study-seed 12"]
    own, same, other = (attempt(f"mine bowl --budget 9 {line}")[1] for line in lines)
    assert own == same != other


def test_the_trials_are_those_that_the_problem_gave(attempt):
    seen = []
    run = choose_run(Plan(), "mine", "my beam", budget="10N", params={"batch": 4})
    trials = run_once(run, on_trial=lambda point, *_: seen.append(point))
    assert trials.points.tolist() == np.array(seen).tolist()
    assert trials.objective == pytest.approx((trials.points**2).sum(axis=1))
    assert trials.feasible.tolist() == (trials.points[:, 0] >= 0.5).tolist()
    assert len(seen) == 30


def test_it_prints_records_and_targets(attempt):
    status, out, _ = attempt("MINE:without=a+b problems/bowl.py --budget 900 --seed 2")
    records = printed_records(out)
    assert status == 0
    assert "the solver speaks ['a', 'b']" in out
    for key in "1e-2", "1e-3", "1e-4":
        first = next(trial for trial, value in records if value <= float(key))
        assert f"Target {key}: reached at trial {first}\n" in out
    assert f"{records[-1][0]} trials" in out
    assert printed_records(attempt("mine bowl --budget 900 --seed 3")[1]) != records


@pytest.mark.parametrize("problem", ["'my beam'", "bowl"])
def test_it_plots_with_and_without_an_optimum(attempt, problem):
    status, out, _ = attempt(f"mine {problem} --budget 20 --plot new/Run.SVG")
    assert status == 0
    assert ("No targets" in out) == (problem != "bowl")
    assert ("gap to the optimum" in Path("new/Run.SVG").read_text()) == (problem == "bowl")


@pytest.mark.parametrize(
    ("fault", "status", "told"),
    [
        ("outside", 1, r"(?s)the culprit\n.*left the bounds"),
        ("idle", 1, "returned without asking for a trial"),
        ("exit", 1, "SystemExit: 0"),
        ("interrupt", 130, "interrupted after 1 trial"),
    ],
)
def test_a_failure_is_told_and_sets_the_exit_status(attempt, fault, status, told):
    found, _, err = attempt(f"faulty bowl --param fault={fault}")
    assert found == status
    assert re.search(told, err)


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("mien bowl", "Did you mean 'mine'"),
        ("mine 'my baem'", "Did you mean 'My Beam'"),
        ("mine gkls-1-3", "Did you mean 'gkls-1/3'"),
        ("mine bowl --param bacth=2", "Did you mean 'batch'"),
        ("mine bowl --param batch", "name=value"),
        ("mine bowl --preset onw", "Did you mean 'own'"),
        ("mine bowl --suite gkls-1", "does not have the problem bowl"),
        ("mine bowl --budget 0", "is no budget"),
        ("mine bowl --seed -1", "count from 0"),
        ("mine bowl --plot run.doc", "must end in"),
        ("mine bowl --plot Snakefile/run.png", "cannot be written"),
        ("boxed 'my beam'", "takes no constraints"),
        ("program bowl", "only a Python solver"),
    ],
)
def test_bad_input_is_refused_before_the_run(attempt, capfd, line, told):
    with pytest.raises(SystemExit, match=told):
        attempt(line)
    assert capfd.readouterr().out == ""


def test_it_works_outside_a_study_and_beyond_a_suite(attempt, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solver = shlex.quote(str(folder / "solvers" / "mine.py"))
    status, out, _ = attempt(f"{solver} cgkls-2d/9999 --budget 5")
    assert status == 0
    assert "(suite cgkls-2d)" in out
    assert not list(tmp_path.iterdir())


def test_the_command_has_a_debugger_and_a_study_s_environment(folder, monkeypatch):
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    monkeypatch.delenv("PYTHONBREAKPOINT", raising=False)
    done = subprocess.run(
        [sys.executable, "-m", "exdirect.cli", "try", "stubborn", "bowl", "--budget", "1"],
        input="p secret\nc\n",
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    assert "(Pdb) 42" in done.stdout
    assert "hash seed 0 0" in done.stdout
    assert "keeps catching Stop" in done.stdout
    assert "The budget is spent" in done.stdout
