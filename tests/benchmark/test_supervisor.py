"""Solvers that misbehave cost one run each."""

import contextlib
import faulthandler
import os
import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
import psutil
import pytest
from studies import run_of

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.running.supervisor import Supervisor
from exdirect.problems import Problem

PROBLEM = Problem(lambda x: x[0], [(0, 1)], optimum=0.0)


def raises(task):
    raise ValueError(f"no\ngood {object()}")


def segfaults(task):
    faulthandler.disable()
    signal.raise_signal(signal.SIGSEGV)


def swallows_the_stop(task):
    while True:
        with contextlib.suppress(BaseException):
            task.evaluate([0.0])


def crashes_after_the_stop(task):
    try:
        task.evaluate([0.0])
    finally:
        os._exit(1)


def draws(task):
    while True:
        task.evaluate(np.random.random(1))


TIMEOUT = "timeout", "passed the time limit of 0.3 s", 2, [2, None]
CASES = {
    "returns": (lambda task: None, ("ok", "", 2, [2, None])),
    "raises": (raises, ("error", "ValueError: no good <object object>", 2, [2, None])),
    "quits": (lambda task: sys.exit(3), ("error", "SystemExit: 3", 2, [2, None])),
    "exits": (lambda task: os._exit(0), ("crashed", "exit code 0", 2, [2, None])),
    "segfaults": (segfaults, ("crashed", "SIGSEGV", 2, [2, None])),
    "killed": (lambda task: signal.raise_signal(9), ("crashed", "SIGKILL", 2, [2, None])),
    "sleeps": (lambda task: time.sleep(600), TIMEOUT),
    "spins in C": (lambda task: sum(range(10**15)), TIMEOUT),
    "spins in a child": (lambda task: subprocess.run(["sh", "-c", "while :; do :; done"]), TIMEOUT),
    "swallows the stop": (swallows_the_stop, ("ok", "", 3, [2, 3])),
    "crashes after the stop": (crashes_after_the_stop, ("ok", "", 3, [2, 3])),
}


def outcomes(*solvers, time_limit=60.0):
    def after_two_trials(solver, task):
        task.evaluate_batch([[0.9], [0.4]])
        solver(task)

    keys = {"tolerances": [0.5, 0.01], "seed": 5, "time_limit": time_limit}
    runs = [run_of(partial(after_two_trials, each), PROBLEM, 10_000, **keys) for each in solvers]
    with Supervisor(runs) as runner:
        return [runner.finish(run) for run in runs]


@pytest.mark.parametrize(("solver", "expected"), CASES.values(), ids=CASES)
def test_the_outcome_is_recorded_and_the_next_run_is_unharmed(solver, expected):
    status, message, trials, hits = expected
    limit = 0.3 if status == "timeout" else 60.0
    outcome, following = outcomes(solver, lambda task: task.evaluate([0.0]), time_limit=limit)
    assert (outcome.status, outcome.trials, outcome.hits) == (status, trials, hits)
    assert message in outcome.message
    assert (following.status, following.trials, following.hits) == ("ok", 3, [2, 3])


def finish_on(objective, time_limit):
    problem = Problem(objective, [(0, 1)], optimum=0)
    run = run_of(lambda task: task.evaluate([0.25]), problem, time_limit=time_limit)
    with Supervisor([run]) as runner:
        return runner.finish(run)


@pytest.mark.parametrize("command", ["sleep 0.6", "timeout 0.6 sh -c 'while :; do :; done'"])
def test_a_problems_own_time_is_not_the_solvers(command):
    assert finish_on(lambda x: subprocess.call(command, shell=True), 0.2).status == "ok"


@pytest.mark.parametrize(
    ("objective", "limit", "words"),
    [
        (lambda x: time.sleep(600), 0.1, "it gave no value within 2 s"),
        (segfaults, 60, "its process died of the signal SIGSEGV"),
        (lambda x: sys.exit(3), 60, r"it raised SystemExit\(3\)"),
    ],
)
def test_a_problem_that_hangs_or_crashes_is_named_with_the_point(objective, limit, words):
    with pytest.raises(StudyError, match=rf"problem it failed .* at x = \[0.25\], {words}"):
        finish_on(objective, limit)


def test_a_run_killed_once_from_outside_is_done_again(tmp_path):
    def killed_once(task):
        if not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            signal.raise_signal(signal.SIGKILL)

    (outcome,) = outcomes(killed_once)
    assert (outcome.status, outcome.trials) == ("ok", 2)


@pytest.mark.parametrize("end", [segfaults, raises, lambda task: os._exit(0)])
@pytest.mark.parametrize("command", ["sleep 600 & echo $!", "(sleep 600 & echo $!) | head -1"])
def test_a_program_that_a_failing_solver_started_is_ended(tmp_path, end, command):
    def solver(task):
        os.system(f"{{ {command}; }} > {tmp_path}/pid")
        end(task)

    outcomes(solver)
    with contextlib.suppress(psutil.NoSuchProcess):
        program = psutil.Process(int((tmp_path / "pid").read_text()))
        assert any(time.sleep(0.01) or program.status() == "zombie" for _ in range(500))


def test_the_global_generator_is_seeded_for_each_run():
    expected = 3 + np.flatnonzero(np.random.RandomState(5).random(10_000) <= 0.01)[0]
    assert [each.hits[1] for each in outcomes(draws, draws)] == [expected, expected]
