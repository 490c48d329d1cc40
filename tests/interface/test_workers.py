"""Trials that crash or hang, and state in worker processes."""

import math
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import psutil
import pytest

from exdirect import minimize, read_log

pytestmark = pytest.mark.filterwarnings("ignore:Most batches")
EXAMPLE = Path(__file__).parents[2] / "examples" / "external_program.py"


def parabola(x):
    return (x[0] - 0.3) ** 2


def is_gone(pid):
    for _ in range(200):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize(
    ("die", "cause"),
    [(lambda: os._exit(139), "exit code 139"), (lambda: signal.raise_signal(9), "SIGKILL")],
)
@pytest.mark.parametrize("options", [{"workers": 2}, {"trial_timeout": math.inf}])
def test_a_crash_is_a_failed_trial_and_is_not_repeated(die, cause, options, tmp_path):
    def run(bad, **options):
        return minimize(
            lambda x: bad() if x[0] > 0.8 else parabola(x),
            {"gain": (0, 1)},
            max_trials=40,
            batch_size=2,
            **options,
        )

    with pytest.warns(RuntimeWarning, match=cause) as warned:
        r = run(die, log=tmp_path / "log", **options)
    assert r.x == pytest.approx([0.3], abs=1e-4)
    assert r.trials.equals(run(lambda: math.nan).trials)
    failed = r.trials.gain[r.trials.objective.isna()]
    assert {str(w.message).split()[3] for w in warned} == {f"gain={x}" for x in failed}
    assert {w.filename for w in warned} == {__file__}
    assert r.trials.equals(run(pytest.fail, log=tmp_path / "log").trials)


@pytest.mark.parametrize(
    "pool",
    [
        lambda: nullcontext(1),
        lambda: nullcontext(2),
        lambda: ThreadPoolExecutor(2),
        lambda: ProcessPoolExecutor(2),
        lambda: multiprocessing.Pool(2),
    ],
    ids=["serial", "processes", "threads", "executor", "pool"],
)
def test_a_hang_is_a_failed_trial_and_what_it_started_is_ended(pool, tmp_path):
    def simulate(x):
        if x[0] < 0.8:
            return parabola(x), [0.1 - x[0], -1]
        # An orphan, and a child in a session of its own.
        os.system(f"sleep 600 & echo $! >> '{tmp_path}/pids'")
        child = subprocess.Popen(["sleep", "600"], start_new_session=True)
        os.system(f"echo {child.pid} >> '{tmp_path}/pids'")
        child.wait()

    with pool() as workers, pytest.warns(RuntimeWarning, match="x1=0.83.*trial_timeout of 2 s"):
        r = minimize(
            simulate, [(0, 1)], constraints=True, method="exdir", max_trials=5,
            trial_timeout=2, workers=workers, log=tmp_path / "log",
        )  # fmt: skip
    assert r.success
    assert r.trials.objective.isna().tolist() == [False, False, True, False, False]
    assert read_log(tmp_path / "log").objective.isna().sum() == 1
    assert [is_gone(int(pid)) for pid in (tmp_path / "pids").read_text().split()] == [True] * 2


@pytest.mark.filterwarnings("ignore:The trial at")
def test_a_crash_ends_what_the_trial_started(tmp_path):
    def crash(x):
        child = subprocess.Popen(["sleep", "600"], process_group=0)
        (tmp_path / "pid").write_text(str(child.pid))
        os._exit(1)

    r = minimize(crash, [(0, 1)], max_trials=1, workers=2)
    assert "Every trial failed" in r.message
    assert is_gone(int((tmp_path / "pid").read_text()))


def test_a_time_limit_changes_no_trial_of_a_vectorized_function():
    options = {"constraints": lambda x: 0.4 - x, "vectorized": True, "max_trials": 20}
    plain = minimize(lambda x: parabola(x.T), [(0, 1)], **options)
    timed = minimize(lambda x: parabola(x.T), [(0, 1)], trial_timeout=60, **options)
    assert timed.trials.equals(plain.trials)


def test_workers_that_would_be_idle_get_a_warning_with_the_remedy():
    with ThreadPoolExecutor(2) as pool:
        with pytest.warns(UserWarning, match="asynchronous=True, or batch_size") as warned:
            minimize(parabola, [(0, 1)], workers=pool, max_trials=1)
        assert warned[0].filename == __file__
        with warnings.catch_warnings(action="error"):
            for remedy in {"asynchronous": True}, {"batch_size": 2}, {"method": "exdir"}:
                minimize(parabola, [(0, 1)], workers=pool, max_trials=1, **remedy)


def test_an_exception_passes_through_a_time_limit():
    with ProcessPoolExecutor(1) as pool, pytest.raises(ZeroDivisionError):
        minimize(lambda x: 1 / 0, [(0, 1)], workers=pool, trial_timeout=60)


def test_a_broken_executor_names_the_points_and_the_remedy():
    with ProcessPoolExecutor(1) as pool, pytest.raises(RuntimeError) as caught:
        minimize(lambda x: os._exit(1), {"gain": (0, 1)}, workers=pool)
    assert "gain=0.5. To have a crash count as a failed trial" in caught.value.__notes__[0]


def test_state_lasts_in_a_worker():
    script = """
import multiprocessing, os
from concurrent.futures import ProcessPoolExecutor
import numpy as np
from exdirect import minimize

rng, offset = np.random.default_rng(5), 0

def draw(x):
    return offset + rng.random()

def seed():
    global rng
    rng = np.random.default_rng(os.getpid())

def draws(workers, **options):
    r = minimize(draw, [(0, 1)], method="exdir", max_trials=100, workers=workers, **options)
    return r.trials.objective

with ProcessPoolExecutor(2) as pool:
    assert draws(pool).nunique() >= 50
    assert draws(pool, trial_timeout=60).nunique() >= 50
    offset = 7  # A variable that has changed since the workers began is seen.
    assert draws(pool).min() >= 7
with multiprocessing.Pool(2) as pool:
    assert draws(pool.map).nunique() >= 50
with ProcessPoolExecutor(2, initializer=seed) as pool:
    assert draws(pool).nunique() == 100
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=300)


def test_the_example_tunes_a_program_and_resumes_after_a_kill(tmp_path):
    log = tmp_path / "tuning.log"
    command = [sys.executable, EXAMPLE, "--trials", "60", "--timeout", "2", "--folder", tmp_path]
    command += ["--log", log]
    with subprocess.Popen(command) as first:
        while first.poll() is None and not (log.exists() and log.read_text().count("\n") > 6):
            time.sleep(0.01)
        first.kill()
    before = read_log(log)
    assert 0 < len(before) < 60
    second = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300)
    trials = read_log(log)
    assert "60 trials" in second.stdout
    assert trials[: len(before)].equals(before)
    assert len(trials) == len(trials.drop_duplicates(["step", "momentum", "restart"])) == 60
    assert (trials.restart == np.rint(trials.restart)).all()
    assert {0.5, 0.0002} <= set(trials.step[trials.objective.isna()])  # a crash and a hang
    assert trials.objective.min() < 1000  # The first guess needs 1375 steps.
    best = trials.loc[trials.objective.idxmin()]
    assert float(Path(best.output).read_text()) == best.objective
    more = [*command, "--queue", "--trials", "8"]
    queued = subprocess.run(more, capture_output=True, text=True, check=True, timeout=300)
    assert queued.stdout.startswith("8 trials")
    assert pickle.loads((tmp_path / "optimizer.pickle").read_bytes()).best().fun <= best.objective
