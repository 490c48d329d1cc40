"""Nothing paid for is lost: logs, interruptions and parallel runs."""

import fcntl
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint

from exdirect import Optimizer, minimize, read_log
from exdirect.engine.trials import Trials
from exdirect.loop.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore:Most batches")
every_method = pytest.mark.parametrize("method", METHODS)
BOUNDS = [(0, 3), (-1, 2)]


def simulate(x):
    value = math.nan if x[0] > 2.6 else math.sin(5 * x[0]) + (x[1] - 0.4) ** 2
    return value, [x[0] - x[1] - 0.3, -x[0]]


def run(calls=None, fun=simulate, **options):
    def counted(x):
        if calls is not None:
            calls.append(tuple(x))
        return fun(x)

    return minimize(counted, **{"bounds": BOUNDS, "constraints": True, "max_trials": 90} | options)


def assert_same(one, other):
    assert one.trials.equals(other.trials)
    for field in ("x", "fun", "nfev", "nit", "nboxes", "message"):
        assert np.array_equal(one[field], other[field])


@every_method
def test_a_larger_budget_resumes_and_a_smaller_one_replays(method, tmp_path):
    log, calls = tmp_path / "new folder" / "é.log", []
    for budget in (1, 37, 90, 90, 50):
        resumed = run(calls, method=method, max_trials=budget, log=log)
        assert_same(resumed, run(method=method, max_trials=budget))
    assert len(calls) == len(set(calls)) == len(read_log(log)) == 90


@every_method
def test_resume_after_kill_9(method, tmp_path):
    log, calls = tmp_path / "run.log", []
    script = f"""
import os, sys
sys.path.insert(0, {str(Path(__file__).parent)!r})
from test_resume import run, simulate
calls = []
run(calls, lambda x: os.kill(os.getpid(), 9) if len(calls) == 43 else simulate(x),
    method={method!r}, log={str(log)!r})
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -signal.SIGKILL
    assert_same(run(calls, method=method, log=log), run(method=method))
    assert len(calls) == 90 - 42


@pytest.mark.parametrize(
    ("change", "lost"),
    [
        (lambda data: data[:-9], 1),
        (lambda data: data[:-1], 0),
        (lambda data: data + b"\0" * 40, 0),
        (lambda data: data[:25], 30),
        (lambda data: b"", 30),
        (lambda data: b"\xef\xbb\xbf" + data.replace(b"\n", b"\r\n") + b"\r\n", 0),
        (lambda data: data.decode().encode("utf-16"), 0),
    ],
    ids=["torn", "no-newline", "zeros", "torn-header", "empty", "bom-crlf", "utf-16"],
)
def test_torn_and_resaved_logs(change, lost, tmp_path):
    log, calls = tmp_path / "run.log", []
    run(log=log, max_trials=30)
    log.write_bytes(change(log.read_bytes()))
    assert_same(run(calls, log=log), run())
    assert len(calls) == 60 + lost
    assert len(read_log(log)) == 90


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"bounds": [(0, 3), (-1, 2.5)]}, "bounds"),
        ({"method": "exdir-diag"}, "method"),
        ({"params": "E3"}, "sets"),
        ({"constraints": None}, "constrained"),
        ({"args": (2,)}, "args"),
    ],
)
def test_another_run_s_log_is_refused_and_untouched(options, named, tmp_path):
    log, calls = tmp_path / "run.log", []
    run(log=log, method="exdir")
    log.write_bytes(before := log.read_bytes()[:-5])
    with pytest.raises(ValueError, match=named):
        run(calls, log=log, **{"method": "exdir"} | options)
    assert (log.read_bytes(), calls) == (before, [])


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda text: "my notes", "not an exdirect trial log"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "Upgrade"),
        (lambda text: text.replace('"objective"', "objective", 1), "line 2"),
    ],
)
def test_foreign_and_damaged_files_are_refused_and_untouched(change, named, tmp_path):
    log = tmp_path / "run.log"
    run(log=log)
    log.write_text(before := change(log.read_text()))
    with pytest.raises(ValueError, match=named):
        run(log=log)
    assert log.read_text() == before


@pytest.mark.parametrize("method", ["exdir-local", "exdir", "exdir-diag"])
def test_a_stored_log_of_format_1_opens_and_resumes(method, tmp_path):
    text = (Path(__file__).parent / "format-1" / f"{method}.log").read_text()
    log, calls = tmp_path / "run.log", []
    log.write_text(text)
    rows = [json.loads(line) for line in text.splitlines()[1:]]
    expected = [[*row["x"], row["objective"], *row["constraints"]] for row in rows]
    assert np.array_equal(read_log(log), expected, equal_nan=True)
    assert run(calls, method=method, log=log, max_trials=len(rows) + 1).nfev == len(rows) + 1
    assert len(calls) == 1


@every_method
@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError, StopIteration])
@pytest.mark.parametrize("constrained", [False, True])
def test_an_exception_carries_the_trials_so_far(method, error, constrained):
    calls, options = [], {"method": method, "constraints": constrained}

    def sound(x):
        return simulate(x) if constrained else simulate(x)[0]

    def failing(x):
        if len(calls) == 29:
            raise error
        return sound(x)

    with pytest.raises(error) as caught:
        run(calls, failing, **options)
    partial = caught.value.partial_result
    assert partial.trials.equals(run(None, sound, max_trials=28, **options).trials)
    assert not partial.success


def futures_map(function, points):
    """Like Dask's `client.map`."""
    with ThreadPoolExecutor(3) as pool:
        return [pool.submit(function, x) for x in points]


@every_method
@pytest.mark.parametrize("options", [{}, {"target": -0.9}, {"callback": lambda r: r.nit == 5}])
def test_parallel_runs_equal_the_serial_one(method, options):
    serial = run(method=method, **options)
    with ThreadPoolExecutor(4) as threads, ProcessPoolExecutor(2) as processes:
        for workers in (processes.map, 3, map, threads, threads.map, futures_map):
            assert_same(run(method=method, workers=workers, **options), serial)


def test_trials_of_a_batch_run_at_once():
    both = threading.Barrier(2, timeout=30)
    with ThreadPoolExecutor(2) as threads:
        r = minimize(
            lambda x: both.wait(), BOUNDS, method="exdir-diag", max_trials=2, workers=threads
        )
    assert sorted(r.trials.objective) == [0, 1]


class SolverError(Exception):
    def __init__(self, code, text):
        super().__init__(f"{code}: {text}")


@pytest.mark.parametrize("workers", [4, futures_map])
def test_a_worker_s_exception_loses_no_other_trial(workers, tmp_path):
    log, calls = tmp_path / "run.log", []
    serial = run(method="exdir")
    batch = serial.trials.query("iteration == 6")
    assert len(batch) >= 4

    def failing(x):
        if x.tolist() == batch[["x1", "x2"]].iloc[0].tolist():
            raise SolverError(7, "diverged")
        return simulate(x)

    with pytest.raises(Exception, match="7: diverged") as caught:
        run(None, failing, method="exdir", workers=workers, log=log)
    kept = caught.value.partial_result.nfev
    assert kept == len(read_log(log)) >= batch.index[0] + 3
    assert_same(run(calls, method="exdir", log=log), serial)
    assert len(calls) == 90 - kept


def test_a_map_that_keeps_no_order():
    assert_same(run(workers=lambda function, points: map(function, points[::-1])), run())


@dataclass
class Plant:
    mass: float


@pytest.mark.parametrize(
    "options",
    [
        lambda n: {"args": (pd.Series([n]),)},
        lambda n: {"args": (Plant(n),)},
        lambda n: {"args": ({1: 2**60 + n},)},
        lambda n: {"args": (np.full(500, n),)},
        lambda n: {"constraints": LinearConstraint([[n, 1]], ub=1)},
    ],
)
def test_a_log_of_other_data_is_refused(options, tmp_path):
    def resume(n):
        return minimize(
            lambda x, *_: x[0], BOUNDS, max_trials=5, log=tmp_path / "log", **options(n)
        )

    assert_same(resume(1), resume(1))
    with pytest.raises(ValueError, match="another run"):
        resume(2)


def test_a_restarted_scheduler_can_tell_before_it_asks(tmp_path):
    first = Optimizer(BOUNDS, method="exdir", log=tmp_path / "log")
    for _ in range(4):
        first.tell(first.ask()[:, 0])
    x = first.ask()[0]
    with pytest.raises(OSError, match="another call in this process"):
        Optimizer(BOUNDS, method="exdir", log=tmp_path / "log")
    first.stop()
    second = Optimizer(BOUNDS, method="exdir", log=tmp_path / "log")
    second.tell(0.0, points=x)
    assert second.nfev == first.nfev + 1


def without_line_20(log):
    lines = log.read_text().splitlines(keepends=True)
    log.write_text("".join(lines[:20] + lines[21:]))


def test_the_paper_s_methods_say_when_they_leave_the_course_of_a_log(tmp_path):
    log, calls = tmp_path / "run.log", []
    run(log=log, method="exdir")
    without_line_20(log)
    with pytest.warns(UserWarning, match="leaves the course"):
        assert_same(run(calls, log=log, method="exdir"), run(method="exdir"))
    assert len(calls) == 1


def assert_taken_in(log, more, **options):
    """Resume a log: all its trials count, appear in the result, and are not made again."""
    before, calls = read_log(log), []
    text = log.read_text()
    r = run(calls, log=log, max_trials=len(before) + more, **options)
    assert (r.nfev, len(calls)) == (len(before) + more, more)
    assert not set(calls) & set(zip(before.x1, before.x2, strict=True))
    pd.testing.assert_frame_equal(
        before[["x1", "x2", "objective"]].merge(r.trials[["x1", "x2", "objective"]]),
        before[["x1", "x2", "objective"]],
    )
    assert r.fun <= before.objective[before.filter(like="g").max(axis=1) <= 0].min()
    assert log.read_text().startswith(text)
    return r


@pytest.mark.filterwarnings("error", "ignore:Most batches")
@pytest.mark.parametrize(
    "options", [{}, {"x0": [1, 1]}, {"batch_size": 4}, {"workers": 2}, {"asynchronous": True}]
)
def test_a_long_log_of_release_1_is_taken_in(options, tmp_path):
    stored = Path(__file__).parent / "format-1" / "long.log"
    at_once, in_steps = (shutil.copy(stored, tmp_path / name) for name in ("a", "b"))
    assert read_log(stored).objective.isna().sum() > 10
    if options.get("workers"):  # Calls in other processes are not seen.
        whole = run(log=at_once, max_trials=440, **options)
    else:
        whole = assert_taken_in(at_once, 40, **options)
    options.pop("workers", None)
    for more in 0, 1, 18, 21:
        last = assert_taken_in(in_steps, more, **options)
    assert_same(last, whole)
    assert run([], log=in_steps, max_trials=25, **options).trials.x1.equals(
        read_log(stored).x1[:25]
    )


@pytest.mark.parametrize("release", [2, 3])
@pytest.mark.parametrize("options", [{"batch_size": 4}, {"asynchronous": True}])
def test_logs_of_releases_2_and_3_are_taken_in_and_gain_extras(release, options, tmp_path):
    stored = Path(__file__).parent / "format-1" / f"release-{release}.log"
    log = shutil.copy(stored, tmp_path / "log")
    assert '"restart": true' in stored.read_text()
    options = options | {"integrality": [0, 1], "fun": lambda x: (*simulate(x), {"mass": x[0]})}
    assert_taken_in(log, 9, **options)
    assert assert_taken_in(log, 4, **options).trials.mass.count() == 13


@pytest.mark.parametrize("method", ["exdir-local", "exdir"])
def test_a_log_of_release_1_that_broke_keep_feasible_is_taken_in(method, tmp_path):
    stored = Path(__file__).parent / "format-1" / f"keep-feasible-{method}.log"
    log = shutil.copy(stored, tmp_path / "log")
    limits = [lambda x: x[1] - 1.5, LinearConstraint([[1, -1]], ub=0.3, keep_feasible=True)]
    assert (read_log(log).g2 > 0).any()
    r = assert_taken_in(log, 30, fun=lambda x: simulate(x)[0], constraints=limits, method=method)
    assert (r.trials.x1 - r.trials.x2 <= 0.3)[-30:].all()
    assert np.allclose(r.constraint_values[:, 0], r.trials.x1 - r.trials.x2 - 0.3)


def test_only_the_parameters_that_a_call_states_must_match_its_log(tmp_path):
    log = tmp_path / "run.log"
    run(log=log, params={"warm_up": 7, "period": 9})
    assert_taken_in(log, 5, params={"warm_up": 7})
    assert_taken_in(log, 5)
    for params in {"warm_up": 8}, "E3":
        with pytest.raises(ValueError, match="another run"):
            run(log=log, params=params)


def test_a_log_with_a_line_deleted_loses_no_other_trial(tmp_path):
    log = tmp_path / "run.log"
    run(log=log)
    without_line_20(log)
    assert_taken_in(log, 10)


def test_a_second_run_on_a_log_is_refused_at_once(tmp_path):
    log = tmp_path / "run.log"
    script = "import exdirect; exdirect.minimize(lambda x: print('paid'), [(0, 1)], log='run.log')"

    def intrude(result):
        read_log(log)
        other = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
        assert (other.returncode, other.stdout) == (1, b"")
        assert b"in use as the log of another process" in other.stderr
        with pytest.raises(OSError, match="another call in this process"):
            run(log=log)
        return True

    run(log=log, max_trials=3)
    log.write_bytes(log.read_bytes()[:-5])  # So the file is replaced as it is opened.
    assert "callback" in run(log=log, callback=intrude).message


def test_a_log_is_free_once_its_run_has_ended(tmp_path):
    def is_locked():
        with (tmp_path / "log").open("a") as stream:
            try:
                fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return True
        return False

    with ProcessPoolExecutor(1) as outliving:
        run(log=tmp_path / "log", workers=outliving, max_trials=3)
        assert not is_locked()
    with pytest.raises(ZeroDivisionError):
        run(None, lambda x: 1 / 0, log=tmp_path / "log")
    assert not is_locked()
    optimizer = Optimizer(BOUNDS, log=tmp_path / "log", max_trials=4)
    assert is_locked()
    optimizer.tell(1.0, [0, 0])
    assert optimizer.done
    assert not is_locked()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "exdir-diag"},
        {"integrality": [1, 0], "batch_size": 3},
        {"asynchronous": True},
    ],
)
@pytest.mark.parametrize("after", [2, 30])
def test_a_run_goes_on_after_ctrl_c_inside_ask(options, after, monkeypatch):
    optimizer, calls = Optimizer(BOUNDS, max_trials=90, **options), []
    reserve, interruptions = Trials.reserve, []

    def interrupted(trials, count):
        # The second interruption falls into the recovery from the first.
        if len(calls) >= after and len(interruptions) < 2:
            interruptions.append(len(calls))
            raise KeyboardInterrupt
        reserve(trials, count)

    monkeypatch.setattr(Trials, "reserve", interrupted)
    while len(calls) < 90:
        with suppress(KeyboardInterrupt):
            for x in optimizer.ask():
                calls.append(tuple(x))
                optimizer.tell(*simulate(x))
    assert len(interruptions) == 2
    assert_same(optimizer.result(), run(**options))


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_simulators_end_with_the_run_and_leave_no_false_trial(ending, tmp_path):
    script = """
import signal, subprocess, exdirect
signal.signal(signal.SIGINT, signal.default_int_handler)
def simulate(x):
    subprocess.run(["sh", "-c", "echo started; exec sleep 600"])
    return float("nan")
exdirect.minimize(simulate, [(0, 1)], method="exdir-diag", workers=2, log="log")
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=tmp_path, stdout=subprocess.PIPE, start_new_session=True
    ) as process:
        assert [process.stdout.readline() for _ in range(2)] == [b"started\n"] * 2
        os.killpg(process.pid, ending)
        # The pipe closes only when the workers and their simulators are gone.
        assert process.communicate(timeout=60)[0] == b""
    assert read_log(tmp_path / "log").empty
