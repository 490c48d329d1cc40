"""Faults that users report of DIRECT codes."""

import gc
import math
import sys

import numpy as np
import psutil
import pytest

from exdirect import minimize
from exdirect.loop.methods import METHODS

pytestmark = [pytest.mark.parametrize("method", METHODS), pytest.mark.filterwarnings("error")]
UNIT = [(0, 1), (0, 1)]


def bowl(x):
    return (x[0] - 0.31) ** 2 + (x[1] - 0.72) ** 2


def assert_sound(result, bounds):
    points = result.trials.filter(regex=r"^x\d").to_numpy()
    lower, upper = np.transpose(bounds)
    assert ((lower <= points) & (points <= upper)).all()
    assert len(np.unique(points, axis=0)) == len(points)


@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
@pytest.mark.parametrize(
    "fails",
    [
        lambda x: x[0] > 0.315,
        lambda x: x[0] == x[1],
        lambda x: bowl(x) > 0.05**2,
        lambda x: hash((x[0], x[1])) % 3 == 0,
    ],
    ids=["next-to-the-optimum", "first-points", "all-but-an-island", "scattered"],
)
def test_failed_trials_are_never_the_answer_and_hide_nothing(method, bad, fails):
    in_objective = minimize(lambda x: bad if fails(x) else bowl(x), UNIT, method=method)
    in_constraint = minimize(
        bowl, UNIT, constraints=lambda x: [-1, bad if fails(x) else -1], method=method
    )
    for r in (in_objective, in_constraint):
        assert r.success
        assert not fails(r.x)
        assert 0 <= r.fun < 1e-4


def test_a_failing_region_far_from_the_optimum_gets_few_trials(method):
    r = minimize(lambda x: math.nan if x[0] > 0.8 else bowl(x), UNIT, method=method)
    assert 0 < r.trials.objective.isna().mean() < 0.1


def test_a_masked_value_is_a_failure(method):
    r = minimize(lambda x: np.ma.masked if x[0] > 0.6 else 1 + bowl(x), UNIT, method=method)
    assert r.fun == pytest.approx(1, abs=1e-3)


def test_failing_everywhere_gives_no_answer(method):
    r = minimize(lambda x: math.nan, UNIT, method=method, max_trials=300)
    assert (r.nfev, r.success) == (300, False)
    assert np.isnan(r.x).all()
    assert "Every trial failed" in r.message


def test_a_failed_simulation_need_not_give_its_constraints(method):
    def simulate(x):
        return math.nan if x[0] == x[1] or x[0] > 0.8 else (bowl(x), [x[1] - 0.6, -1, -2])

    r = minimize(simulate, UNIT, constraints=True, method=method)
    assert r.fun == pytest.approx(0.12**2, abs=2e-3)


@pytest.mark.parametrize(
    ("fun", "least"),
    [
        (lambda x: 3.0, 3),
        (lambda x: 0.0, 0),
        (lambda x: (x[1] - 0.3) ** 2, 0),
        (lambda x: np.floor(4 * np.abs(x - 0.3)).sum(), 0),
    ],
    ids=["constant", "zero", "flat-in-two", "plateaus"],
)
def test_ties(method, fun, least):
    r = minimize(fun, [(0, 1)] * 3, method=method, max_trials=6000)
    assert r.nfev == 6000
    assert r.fun == pytest.approx(least, abs=1e-3)
    assert_sound(r, [(0, 1)] * 3)


@pytest.mark.parametrize("unit", [2.0**-73, 2.0**996], ids=["1e-22", "1e300"])
def test_the_size_of_values_changes_no_trial(method, unit):
    def run(unit):
        return minimize(
            lambda x: unit * (bowl(x) + 0.1 * math.sin(20 * x[0])),
            UNIT,
            constraints=lambda x: unit * (x[1] - 0.6),
            method=method,
            max_trials=400,
        ).trials[["x1", "x2"]]

    assert run(unit).equals(run(1.0))


@pytest.mark.parametrize("penalty", [1e300, np.finfo(float).max])
def test_a_huge_penalty_in_part_of_the_box(method, penalty):
    r = minimize(
        lambda x: penalty if x[0] > 0.45 else bowl(x), UNIT, method=method, max_trials=3000
    )
    assert r.fun < 1e-3


@pytest.mark.parametrize(
    "bounds",
    [[(0, 1e-12), (-1e15, 1e15)], [(1e9, 1e9 + 1e-3), (0.1, 0.7)], [(-1e300, 1e300), (0, 1e-300)]],
)
def test_awkward_bounds(method, bounds):
    lower, upper = np.transpose(bounds)
    r = minimize(lambda x: bowl((x - lower) / (upper - lower)), bounds, method=method)
    assert r.fun < 1e-4
    assert_sound(r, bounds)


def test_equal_bounds_fix_a_variable(method):
    r = minimize(lambda x: bowl(x[::2]), [(0, 1), (0.1, 0.1), (0, 1)], method=method)
    assert (r.trials.x2 == 0.1).all()
    assert r.trials.objective.equals(minimize(bowl, UNIT, method=method).trials.objective)
    only = minimize(bowl, [(1, 1), (2, 2)], method=method)
    assert (only.nfev, only.x.tolist(), only.success) == (1, [1, 2], True)


@pytest.mark.parametrize(
    "pair",
    [(1, 0), (None, 1), (0, math.inf), (math.nan, 1), (0,), None, ("0", "1"), (-1e308, 1e308)],
)
def test_bad_bounds_name_the_variable(method, pair):
    with pytest.raises(ValueError, match="x2"):
        minimize(bowl, [(0, 1), pair], method=method)


def test_60_variables_with_59_constraints(method):
    r = minimize(
        lambda x: ((x - 0.3) ** 2).sum(),
        [(-1, 2)] * 60,
        constraints=lambda x: x[1:] - x[:-1] - 0.1,
        method=method,
        max_trials=600,
    )
    assert (r.nfev, r.success) == (600, True)
    assert_sound(r, [(-1, 2)] * 60)
    with pytest.raises(ValueError, match="limit is 100"):
        minimize(bowl, [(0, 1)] * 101, method=method)


def test_a_box_of_few_floats_is_exhausted(method):
    bounds = [(1.0, 1 + 2.0**-45), (-8 - 2.0**-44, -8.0)]
    r = minimize(lambda x: x[0] - 1 - (x[1] + 8), bounds, method=method, max_trials=10**5)
    assert 9 < r.nfev < 128 * 32
    assert "floating-point resolution" in r.message
    assert_sound(r, bounds)


def test_refining_to_floating_point_resolution(method):
    greedy = {"sets": [(0, 1, 0)] * 3}
    r = minimize(lambda x: abs(x[0] - 0.3), [(0, 1)], method=method, params=greedy, max_trials=3000)
    assert r.nfev == 3000
    assert r.fun < 1e-14
    assert_sound(r, [(0, 1)])


def test_functions_that_change_their_argument_or_reuse_their_result(method):
    buffer = np.zeros(1)

    def spoiling(function):
        def spoil(x):
            buffer[0] = function(x)
            x[:] = 99
            return buffer

        return spoil

    for limits in ([], [lambda x: x[1] - 0.6, lambda x: 0.4 - x[0]]):
        options = {"method": method, "max_trials": 100}
        r = minimize(spoiling(bowl), UNIT, constraints=list(map(spoiling, limits)), **options)
        assert r.trials.equals(minimize(bowl, UNIT, constraints=limits, **options).trials)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"fun": lambda x: x}, r"one number, not shape \(2,\)"),
        ({"fun": lambda x: None}, "not None"),
        ({"fun": lambda x: "1"}, "real number"),
        ({"fun": lambda x: 1j}, "real number"),
        ({"fun": lambda x: (1.0, [0, 0])}, "constraints=True"),
        ({"constraints": True}, "must return the pair"),
        ({"constraints": lambda x: np.eye(2)}, "flat sequence"),
        ({"constraints": lambda x: x[0] < 1}, "True or False"),
        ({"constraints": lambda x: [x[0] < 1, x[1] < 1]}, "True or False"),
        ({"constraints": lambda x: [-1] * (1 + (x[0] > 0.6))}, "changed from 1 to 2"),
        ({"fun": lambda x: np.zeros(7), "vectorized": True}, "one number a point"),
    ],
)
def test_wrong_results_are_named(method, options, named):
    with pytest.raises((ValueError, TypeError), match=named):
        minimize(**{"fun": bowl, "bounds": UNIT, "method": method} | options)


def test_no_memory_growth_over_1000_runs(method):
    def memory_after(runs):
        for _ in range(runs):
            minimize(bowl, UNIT, method=method, max_trials=12)
        gc.collect()
        return sys.getallocatedblocks(), psutil.Process().memory_info().rss

    blocks, resident = np.negative(memory_after(50)) + memory_after(1000)
    assert blocks < 1000
    assert resident < 5e6
