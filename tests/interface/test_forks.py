"""Functions whose threads were started before the workers were."""

import multiprocessing
import subprocess
import sys
import threading

import pytest

from exdirect import minimize

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux forks by default.")
NUMBA = """
import numba

@numba.njit(parallel=True)
def cost(x):
    total = 0.0
    for i in numba.prange(len(x)):
        total += (x[i] - 0.3) ** 2
    return total
"""
THREADS = """
from concurrent.futures import ThreadPoolExecutor

pool = ThreadPoolExecutor(1)

def cost(x):
    return pool.submit(lambda: ((x - 0.3) ** 2).sum()).result()
"""
CALLS = """
import numpy as np
from exdirect import minimize

cost(np.zeros(2))
print("ran")
options = {"method": "exdir", "max_trials": 7}
serial = minimize(cost, [(0, 1)] * 2, **options)
for more in {"workers": 2}, {"trial_timeout": 100}:
    assert minimize(cost, [(0, 1)] * 2, **options, **more).trials.equals(serial.trials)
"""


def run(script, folder, model=THREADS):
    (folder / "script.py").write_text(script)
    (folder / "model.py").write_text(model)
    command = [sys.executable, "-W", "error::RuntimeWarning", "script.py"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)


def test_an_unguarded_script_with_numba_s_threads_works_and_runs_once(tmp_path):
    done = run(NUMBA + CALLS, tmp_path)
    assert (done.returncode, done.stdout) == (0, "ran\n"), done.stderr


def test_a_pool_that_cannot_be_sent_is_named(tmp_path):
    assert "relies on threads that were started before" in run(THREADS + CALLS, tmp_path).stderr


MODEL = """
import math
from concurrent.futures import ThreadPoolExecutor

pool, GOAL = ThreadPoolExecutor(1), 0.8

class Plant:
    gain = 1.0

def cost(x):
    def work():
        return Plant.gain * ((x - GOAL) ** 2).sum() + getattr(math, "offset", 0)
    return pool.submit(work).result() if x[0] < 0.4 else work()  # not at the first trial
"""


def test_a_worker_computes_the_callers_function_or_says_why_not(tmp_path):
    script = """
import math, numpy as np, model
from concurrent.futures import ProcessPoolExecutor
from exdirect import minimize

def trials(**options):
    return minimize(model.cost, [(0, 1)], method="exdir", max_trials=9, **options).trials

with ProcessPoolExecutor(1) as executor:
    executor.submit(int).result()
    model.GOAL, model.Plant.gain = 0.2, 3.0
    serial = trials()
    assert trials(workers=executor).equals(serial)
assert trials(workers=2).equals(serial)
print("same")
math.offset = 1  # A library is imported afresh.
trials(trial_timeout=100)
"""
    done = run(script, tmp_path, MODEL)
    assert done.stdout == "same\n", done.stderr
    assert "A fresh process lacks some of the script's state" in done.stderr


@pytest.mark.parametrize("guarded", [False, True])
def test_where_processes_are_spawned_a_script_needs_its_guard(guarded, tmp_path):
    script = f"""
import multiprocessing, model
from exdirect import minimize

if {"__name__ == '__main__'" if guarded else True}:
    multiprocessing.set_start_method("forkserver", force=True)
    multiprocessing.get_all_start_methods = lambda: ["fork", "forkserver"]  # not the default
    model.GOAL = 0.2
    print(minimize(model.cost, [(0, 1)], method="exdir", max_trials=3, trial_timeout=100).x)
"""
    done = run(script, tmp_path, MODEL)
    if guarded:
        assert done.stdout == "[0.16666667]\n", done.stderr
    else:
        assert "call minimize under `if __name__ == '__main__':`" in done.stderr


def test_linux_forks_although_python_3_14_would_not(monkeypatch):
    monkeypatch.setattr(multiprocessing, "get_all_start_methods", lambda: ["forkserver", "fork"])
    monkeypatch.setattr(multiprocessing, "get_start_method", lambda allow_none: "forkserver")
    lock = threading.Lock()  # Only a fork can have it.
    assert minimize(lambda x: lock and x[0], [(0, 1)], trial_timeout=100, max_trials=3).fun < 0.2


def test_other_threads_leave_a_function_that_cannot_be_sent_working():
    lock, over = threading.Lock(), threading.Event()

    def cost(x):
        with lock:
            threading.Event().wait(0.2)
        return x[0]

    threading.Thread(target=over.wait).start()
    try:
        assert minimize(cost, [(0, 1)], workers=2, batch_size=2, max_trials=3).fun < 0.2
    finally:
        over.set()
