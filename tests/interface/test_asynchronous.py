"""Asynchronous trials."""

import heapq
import math
import os
import threading
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, rosen

from exdirect import Optimizer, minimize, read_log
from exdirect.problems import load

pytestmark = pytest.mark.filterwarnings("error")
UNIT = [(0, 1)] * 2


def bowl(x):
    return (x[0] - 0.61) ** 2 + (x[1] - 0.42) ** 2


def time_to_target(problem, seed, **options):
    """Eight workers on a simulated clock, with log-normal durations."""
    target = problem.optimum.value + 1e-4 * max(1, abs(problem.optimum.value))
    optimizer = Optimizer(problem.bounds, max_trials=5000, **options)
    random, running, now = np.random.default_rng(seed), [], 0.0
    while not ((best := optimizer.best()) and best.reaches(target)):
        if "asynchronous" in options or not running:
            points = optimizer.ask(8 - len(running) if "asynchronous" in options else None)
            for x in points.tolist():
                heapq.heappush(running, (now + random.lognormal(), x))
            assert len(running) == 8
        now, x = heapq.heappop(running)
        optimizer.tell(*problem.evaluate(np.array(x)), points=x)
    return now


def test_it_reaches_targets_sooner_than_full_batches():
    names = [f"{family}/{n}" for family in ("gorodetsky-3", "gkls-1") for n in (1, 2, 3, 4)]
    problems = map(load, [*names, "cec2006/g04", "cec2006/g06", "engineering/spring"])
    ratios = [
        time_to_target(problem, seed, asynchronous=True)
        / time_to_target(problem, seed, batch_size=8)
        for seed, problem in enumerate(problems)
    ]
    assert np.exp(np.log(ratios).mean()) <= 0.6


def test_ask_gives_new_points_until_the_budget_runs_out():
    optimizer = Optimizer(UNIT, asynchronous=True, max_trials=60)
    points = [optimizer.ask(n) for n in (3, 0, None, 50, 50, 1)]
    assert list(map(len, points)) == [3, 0, 1, 50, 6, 0]
    assert len(np.unique(np.vstack(points), axis=0)) == len(optimizer.pending()) == 60
    for count, x in enumerate(np.vstack(points)[::-1], start=1):
        assert not optimizer.done
        optimizer.tell(bowl(x), points=x)
        assert optimizer.nfev == count
    assert optimizer.done


def test_ask_gives_every_point_of_a_finite_space_with_none_told():
    optimizer = Optimizer([(1, 9), (1, 7)], integrality=True, asynchronous=True)
    points = optimizer.ask(100)
    assert len(points) == len(np.unique(points, axis=0)) == 63
    optimizer.tell(bowl(points.T))
    assert optimizer.done
    assert "Every point" in optimizer.result().message


@pytest.mark.parametrize("lost", [{0}, {1, 2}, {0, 1, 2, 3, 4}, set(range(0, 600, 40))])
def test_trials_that_never_come_back_do_not_hold_up_the_search(lost):
    optimizer = Optimizer([(-2, 2)] * 2, asynchronous=True, target=1e-6, max_trials=600)
    while not optimizer.done:
        ((number, x),) = optimizer.ask(table=True).iterrows()
        if number not in lost:
            optimizer.tell(rosen(x.to_numpy()), trial=number)
    assert optimizer.result().success


def test_a_slow_trial_leaves_the_other_workers_busy():
    others, over = [], threading.Event()

    def cost(x):
        if (x == 0.5).all():
            assert over.wait(60)
        elif others.append(x) or len(others) == 40:
            over.set()
        return bowl(x)

    with ThreadPoolExecutor(3) as pool:
        r = minimize(cost, UNIT, workers=pool, asynchronous=True, max_trials=80)
    assert (r.nfev, len(others)) == (80, 79)
    assert r.fun < 1e-8


def test_trials_under_way_at_the_target_are_kept(tmp_path):
    calls = []
    with ThreadPoolExecutor(4) as pool:
        r = minimize(
            lambda x: calls.append(x) or rosen(x), [(-2, 2)] * 2,
            workers=pool, asynchronous=True, target=1e-3, log=tmp_path / "log",
        )  # fmt: skip
    assert r.success
    assert r.nfev == len(calls) == len(read_log(tmp_path / "log")) < 1000


def test_crashes_in_worker_processes_are_failed_trials():
    allowed = LinearConstraint([1, 1], ub=1.5, keep_feasible=True)
    with pytest.warns(RuntimeWarning, match="exit code 3"):
        r = minimize(
            lambda x: os._exit(3) if x[0] < 0.2 else (bowl(x), {"process": os.getpid()}), UNIT,
            constraints=allowed, workers=3, asynchronous=True, trial_timeout=100, max_trials=40,
        )  # fmt: skip
    assert r.trials.objective.isna().equals(r.trials.x1 < 0.2)
    assert (r.nfev, r.trials.process.nunique() >= 3) == (40, True)
    assert r.fun < 1e-2


def test_a_resumed_run_gives_the_lost_points_again_and_goes_on_as_before(tmp_path):
    def go_on(optimizer, running, count):
        for _ in range(count):
            running += list(optimizer.ask(5 - len(running)))
            x = running.pop(optimizer.nfev % 3)
            optimizer.tell(bowl(x), points=x)
        return optimizer

    lost, again = [], []
    go_on(Optimizer(UNIT, asynchronous=True, log=tmp_path / "log"), lost, 30)
    resumed = Optimizer(UNIT, asynchronous=True, log=tmp_path / "log")
    again += list(resumed.ask(4))
    assert np.array_equal(again, lost)
    whole = go_on(Optimizer(UNIT, asynchronous=True), [], 60)
    assert go_on(resumed, again, 30).result().trials.equals(whole.result().trials)


def test_an_executor_of_unknown_size_needs_batch_size():
    with ThreadPoolExecutor(2) as pool:
        executor = type("Remote", (Executor,), {"submit": pool.submit})()
        with pytest.raises(ValueError, match="give batch_size"):
            minimize(bowl, UNIT, workers=executor, asynchronous=True)
        r = minimize(bowl, UNIT, workers=executor, asynchronous=True, batch_size=2, max_trials=9)
    assert r.nfev == 9
    assert math.isfinite(r.fun)
