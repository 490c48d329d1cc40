"""Functions whose threads were started before the workers were."""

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


def run(text, folder):
    (folder / "script.py").write_text(text + CALLS)
    command = [sys.executable, "-W", "error::RuntimeWarning", "script.py"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("script", [NUMBA, "from model import cost"], ids=["numba", "pool"])
def test_an_unguarded_script_works_and_runs_once(script, tmp_path):
    (tmp_path / "model.py").write_text(THREADS)
    done = run(script, tmp_path)
    assert (done.returncode, done.stdout) == (0, "ran\n"), done.stderr


def test_a_pool_that_cannot_be_sent_is_named(tmp_path):
    assert "relies on threads that were started before" in run(THREADS, tmp_path).stderr


def test_other_threads_leave_a_function_that_cannot_be_sent_working():
    lock, over = threading.Lock(), threading.Event()

    def cost(x):
        with lock:
            threading.Event().wait(0.2)
        return x[0]

    threading.Thread(target=over.wait).start()
    try:
        assert minimize(cost, [(0, 1)], workers=2, max_trials=3).fun < 0.2
    finally:
        over.set()
