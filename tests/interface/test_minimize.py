"""What `minimize` promises, for every method."""

import math
import time
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeResult

from exdirect import Optimizer, minimize, plot_record, plot_trials
from exdirect.engine.parameters import GROUPS
from exdirect.loop.methods import METHODS
from exdirect.problems import Problem

every_method = pytest.mark.parametrize("method", METHODS)
SQUARE = [(-2, 2), (-1, 3)]


def bowl(x):
    return (x[0] - 0.3) ** 2 + (x[1] - 0.2) ** 2


def half_plane(x):
    return 1 - x[0] - x[1]


def points_of(result):
    return result.trials.filter(regex=r"^x\d").to_numpy()


@every_method
def test_result_and_trials_describe_the_calls(method):
    seen = []
    r = minimize(
        lambda x: seen.append(x) or bowl(x),
        SQUARE,
        constraints=lambda x: [half_plane(x), -5],
        method=method,
        max_trials=600,
    )
    assert isinstance(r, OptimizeResult)
    assert list(r.trials) == ["iteration", "x1", "x2", "objective", "violation"]
    assert np.array_equal(points_of(r), seen)
    assert r.trials.objective.tolist() == [bowl(x) for x in seen]
    assert r.trials.violation.tolist() == [half_plane(x) for x in seen]
    assert r.trials.iteration.is_monotonic_increasing
    assert (r.nfev, r.nit, r.success, r.maxcv) == (600, r.trials.iteration.max(), True, 0)
    assert r.fun == bowl(r.x) == r.trials.objective[r.trials.violation <= 0].min()
    assert r.fun == pytest.approx(0.125, abs=0.01)
    assert "max_trials" in r.message


@every_method
@settings(max_examples=15, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10**6), dimension=st.integers(1, 4), coarse=st.booleans())
def test_partition_properties(method, seed, dimension, coarse):
    rng = np.random.default_rng(seed)
    waves = rng.normal(0, 4, (dimension, 3))
    lower = rng.uniform(-3, 3, dimension)
    bounds = np.column_stack([lower, lower + rng.uniform(0.5, 2, dimension)])
    width = bounds[:, 1] - lower

    def evaluate(points):
        values = np.sin((points[:, :, None] * waves).sum(axis=1)).round(1 if coarse else 15)
        return values[:, 0], values[:, 1:]

    optimizer = Optimizer(bounds, method=method, max_trials=250)
    largest_before, count_before = None, 0
    while not optimizer.done:
        low, high = optimizer.boxes()
        volumes = ((high - low) / width).prod(axis=1)
        largest = (-round(math.log(volumes.max(), 3)), (volumes > 0.9 * volumes.max()).sum())
        if len(low) > count_before > 0:
            assert largest[0] > largest_before[0] or largest[1] < largest_before[1]
        largest_before, count_before = largest, len(low)
        optimizer.tell(*evaluate(optimizer.ask()))

    low, high = optimizer.boxes()
    assert ((high - low) / width).prod(axis=1).sum() == pytest.approx(1)
    probes = lower + width * rng.random((200, 1, dimension))
    assert (((low <= probes) & (probes < high)).all(axis=2).sum(axis=1) == 1).all()
    points = points_of(optimizer.result())
    assert len(np.unique(points, axis=0)) == len(points) == 250
    again = minimize(
        evaluate, bounds, constraints=True, vectorized=True, method=method, max_trials=250
    )
    pd.testing.assert_frame_equal(again.trials, optimizer.result().trials, check_exact=True)


@every_method
def test_every_budget_is_exact_and_gives_a_prefix(method):
    whole = minimize(bowl, SQUARE, constraints=half_plane, method=method, max_trials=60).trials
    for budget in (1, 2, 3, 10, 11, 28, 59):
        calls = []
        r = minimize(
            lambda x, calls=calls: calls.append(x) or bowl(x),
            SQUARE,
            constraints=half_plane,
            method=method,
            max_trials=budget,
        )
        assert len(calls) == r.nfev == budget
        pd.testing.assert_frame_equal(r.trials, whole[:budget], check_exact=True)


@every_method
def test_target_stops_at_the_first_feasible_trial_that_reaches_it(method):
    calls = []
    options = {"constraints": half_plane, "method": method}
    r = minimize(lambda x: calls.append(x) or bowl(x), SQUARE, target=0.14, **options)
    whole = minimize(bowl, SQUARE, **options).trials
    assert len(calls) == r.nfev == whole.query("objective <= 0.14 and violation <= 0").index[0] + 1
    assert r.success
    assert "target" in r.message
    assert not minimize(bowl, SQUARE, target=0.1, max_trials=50, **options).success


@every_method
def test_with_nothing_feasible_the_least_violation_is_returned(method):
    r = minimize(lambda x: x[0], SQUARE, constraints=lambda x: 1 + bowl(x), method=method)
    assert not r.success
    assert "No feasible point" in r.message
    assert r.maxcv == r.trials.violation.min() == pytest.approx(1, abs=1e-3)


def test_of_equal_records_the_latest_is_the_answer():
    r = minimize(lambda x: 1.0, SQUARE, method="exdir", max_trials=20)
    assert np.array_equal(r.x, points_of(r)[-1])


@pytest.mark.parametrize(
    "options",
    [
        {"constraints": [half_plane]},
        {"constraints": {"type": "ineq", "fun": lambda x, c: -(c - x[0] - x[1]), "args": (1,)}},
        {"constraints": NonlinearConstraint(half_plane, -np.inf, 0)},
        {"constraints": NonlinearConstraint(lambda x: [-half_plane(x), 7], [0, -np.inf], np.inf)},
        {"constraints": True, "fun": lambda x: (bowl(x), half_plane(x))},
        {"constraints": half_plane, "bounds": Bounds([-2, -1], [2, 3])},
        {"constraints": lambda x, c: c - x[0] - x[1], "fun": lambda x, c: bowl(x), "args": (1,)},
        {"constraints": lambda x, i=1: i - x[0] - x[1], "fun": lambda x, c: bowl(x), "args": 9},
        {"constraints": lambda x: half_plane(x.T), "fun": lambda x: bowl(x.T), "vectorized": True},
        {"constraints": half_plane, "params": {"sets": GROUPS["E1"].sets}},
        {"constraints": half_plane, "params": "e1", "progress": True},
    ],
)
def test_other_ways_to_state_a_problem_give_the_same_run(options):
    common = {"fun": bowl, "bounds": SQUARE, "method": "exdir", "max_trials": 150}
    expected = minimize(**common, constraints=half_plane).trials
    pd.testing.assert_frame_equal(minimize(**common | options).trials, expected)


@pytest.mark.parametrize(
    "options",
    [
        {"batch_size": 2},
        {"batch_size": 3},
        {"method": "exdir-diag"},
        {"trial_timeout": 60},
        {"batch_size": 2, "fun": lambda x: (x**2).sum(axis=0)},
        {"batch_size": 2, "fun": lambda x: np.hypot(*x) if len(x) == 2 else x[1]},
        {"batch_size": 2, "fun": lambda x: bowl(x.T), "constraints": half_plane},
        {"batch_size": 3, "fun": lambda x: bowl(x.T), "constraints": lambda x: [x[:, 0]] * 3},
        {"constraints": NonlinearConstraint(half_plane, 0, 9, keep_feasible=True)},
    ],
)
def test_functions_for_scipy_s_layout_are_refused(options):
    with pytest.raises(ValueError, match=r"layout of x is .* a row for each point"):
        minimize(**{"fun": bowl, "bounds": SQUARE, "vectorized": True} | options)


def test_only_the_first_square_batch_is_split():
    sizes, options = [], {"bounds": SQUARE, "batch_size": 2, "max_trials": 20}
    r = minimize(lambda x: sizes.append(len(x)) or bowl(x.T), vectorized=True, **options)
    assert sizes == [1, 1] + [2] * 9
    assert r.trials.equals(minimize(bowl, **options).trials)


@pytest.mark.parametrize("vectorized", [False, True])
def test_linear_constraints_have_two_sides(vectorized):
    limits = LinearConstraint([[1, 1], [1, -1]], [1, -np.inf], [2, 0])
    r = minimize(lambda x: bowl(x.T), SQUARE, constraints=limits, vectorized=vectorized)
    assert r.x == pytest.approx([0.5, 0.5], abs=1e-4)


@every_method
@pytest.mark.parametrize(
    "equality",
    [{"type": "eq", "fun": lambda x: x @ x - 1}, NonlinearConstraint(lambda x: x @ x, 1, 1)],
)
def test_equalities_hold_within_their_tolerance(method, equality):
    r = minimize(
        bowl, SQUARE, constraints=equality, equality_tolerance=1e-3, method=method, max_trials=4000
    )
    assert r.success
    assert abs(r.x @ r.x - 1) <= 1e-3
    assert r.fun == pytest.approx((1 - math.hypot(0.3, 0.2)) ** 2, abs=0.01)


@every_method
def test_a_callback_sees_progress_and_stops_the_run(method):
    seen = []
    r = minimize(bowl, SQUARE, method=method, callback=lambda s: seen.append(s) or s.nfev > 30)
    assert r.nfev == seen[-1].nfev > 30 >= seen[-2].nfev
    assert (r.fun, r.nit) == (seen[-1].fun, seen[-1].nit)
    assert "callback" in r.message

    def stop(_):
        raise StopIteration

    assert minimize(bowl, SQUARE, method=method, callback=stop).nit == 0


def test_a_callback_may_take_the_result_by_scipy_s_keyword():
    def callback(*, intermediate_result):
        return intermediate_result.nfev > 5

    assert "callback" in minimize(bowl, SQUARE, callback=callback).message


def shifted(x, shift=0):
    return x[0] - shift


@pytest.mark.parametrize(
    ("constraint", "warns"),
    [
        (lambda x, a=0: x[0] - a, True),
        (lambda x, *, a=0: x[0] - a, True),
        (shifted, True),
        (NonlinearConstraint(lambda x, a=0: x[0] - a, -np.inf, 0), True),
        ({"type": "ineq", "fun": lambda x, a=0: x[0] - a}, True),
        ({"type": "ineq", "fun": lambda x, a=0: x[0] - a, "args": (1,)}, False),
        (lambda x, a: x[0] - a, False),
        (lambda x, a=0.5: x[0] - a, False),
        (lambda x, i=1: x[i], False),
        (partial(lambda x, a=0: x[0] - a, a=2), False),
    ],
)
def test_a_constraint_that_misses_its_args_is_warned_of(constraint, warns):
    with warnings.catch_warnings(record=True, action="always") as warned:
        minimize(lambda x, a=0: a, SQUARE, constraints=constraint, args=(0.5,), max_trials=1)
    assert [("Pass it as" in str(w.message), w.filename) for w in warned] == [
        (True, __file__)
    ] * warns


@pytest.mark.parametrize(
    "rounded",
    [
        lambda x: [float(f"{value:g}") for value in x],
        lambda x: x.round(3),
        lambda x: x.astype(np.float32),
        lambda x: np.nextafter(x, 9),
    ],
)
def test_tell_takes_a_point_that_rounds_one_awaited_point(rounded):
    options = {"bounds": [(0.1, 7), (-1, 3)], "method": "exdir", "max_trials": 40}
    optimizer = Optimizer(**options)
    while not optimizer.done:
        for x in optimizer.ask()[::-1]:
            optimizer.tell(bowl(x), points=rounded(x))
    assert optimizer.result().trials.equals(minimize(bowl, **options).trials)


def test_tell_refuses_a_rounding_that_is_unclear():
    optimizer = Optimizer({"gain": (0, 1)}, x0=[0.3001, 0.3002, 0.503, 0.72])
    with pytest.raises(ValueError, match=r"gain=0\.3 is a rounding of 2 points"):
        optimizer.tell(1, points=[0.3])
    with pytest.raises(ValueError, match=r"nearest that does is gain=0\.72"):
        optimizer.tell(1, points=[1.0])
    optimizer.tell(1, points=[0.5])
    with pytest.raises(ValueError, match="it has one"):
        optimizer.tell(1, points=[0.5])


def test_max_time_stops_between_trials(monkeypatch):
    calls = []
    monkeypatch.setattr(time, "monotonic", lambda: len(calls))
    r = minimize(lambda x: calls.append(x) or bowl(x), SQUARE, max_time=11.5, method="exdir")
    assert r.nfev == len(calls) == 12
    assert "max_time" in r.message


@every_method
def test_ask_and_tell_in_any_order(method):
    rng = np.random.default_rng(0)
    optimizer = Optimizer(SQUARE, method=method, max_trials=120)
    while not optimizer.done:
        x = rng.choice(optimizer.ask())
        optimizer.tell(bowl(x), half_plane(x), points=x)
    expected = minimize(bowl, SQUARE, constraints=half_plane, method=method, max_trials=120)
    pd.testing.assert_frame_equal(optimizer.result().trials, expected.trials, check_exact=True)
    assert optimizer.ask().shape == (0, 2)


@pytest.mark.parametrize(
    "options",
    [
        {"bounds": SQUARE, "method": "exdir", "max_trials": 30},
        {"bounds": SQUARE, "integrality": True},
        {"bounds": [(1, 1), (1, 1 + 2.0**-46)], "method": "exdir-diag"},
        {"bounds": [(1, 1), (2, 2)]},
        {"bounds": SQUARE, "known": [{"x1": 0, "x2": 0, "objective": 0}], "target": 1},
    ],
    ids=["budget", "integers", "resolution", "one-point", "known"],
)
def test_done_is_exact_and_reading_it_changes_nothing(options, tmp_path):
    def seen(optimizer):
        return optimizer.result().message, optimizer.nfev, len(optimizer.boxes()[0])

    optimizer = Optimizer(log=tmp_path / "log", **options)
    before = seen(optimizer)
    while not optimizer.done:
        assert seen(optimizer) == before
        optimizer.tell(bowl(optimizer.ask()[0]))
        before = seen(optimizer)
    assert seen(optimizer) == before
    assert optimizer.result().trials.equals(minimize(bowl, **options).trials)
    resumed = Optimizer(log=tmp_path / "log", **options)
    assert (resumed.done, resumed.nfev) == (True, optimizer.nfev)


def test_a_problem_may_have_more_variables_than_the_methods_take():
    problem = Problem(np.sum, [(0, 1)] * 5000)
    with pytest.raises(ValueError, match="limit is 100"):
        Optimizer(problem.bounds)


def test_tell_refuses_what_was_not_asked_and_the_run_goes_on():
    optimizer = Optimizer(SQUARE, method="exdir-diag", max_trials=2)
    with pytest.raises(ValueError, match="only 2 points"):
        optimizer.tell([1, 2, 3])
    with pytest.raises(ValueError, match="does not await"):
        optimizer.tell(1, points=[0.1, 0.1])
    optimizer.tell([2, 1])
    assert optimizer.result().fun == 1
    with pytest.raises(ValueError, match="has ended"):
        optimizer.tell([1])


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"method": "exdir-diagonal"}, "Did you mean 'exdir-diag'"),
        ({"params": "E2"}, "parameter group"),
        ({"params": {"warmup": 5}}, "Did you mean 'warm_up'"),
        ({"max_trials": 0}, "max_trials"),
        ({"max_trials": 10.5}, "max_trials"),
        ({"target": math.nan}, "target"),
        ({"max_time": -1}, "max_time"),
        ({"workers": 0}, "workers"),
        ({"workers": 2, "vectorized": True}, "vectorized"),
        ({"callback": 3}, "callback"),
        ({"constraints": [half_plane, 3]}, "constraint 2"),
        ({"constraints": {"type": "less", "fun": half_plane}}, "type of constraint 1"),
        ({"constraints": LinearConstraint([1, 1, 1], 0, 1)}, "3 columns for 2"),
        ({"constraints": NonlinearConstraint(half_plane, 1, 0)}, "cannot be met"),
    ],
)
def test_bad_options_are_named_before_any_trial(options, named):
    with pytest.raises((ValueError, TypeError), match=named):
        minimize(lambda x: pytest.fail("a trial was made"), SQUARE, **options)


@pytest.mark.parametrize(("dimension", "panels"), [(1, 1), (2, 1), (4, 6)])
def test_plots_show_every_trial_and_the_record(dimension, panels):
    from matplotlib import pyplot as plt

    r = minimize(
        lambda x: math.nan if x[0] > 0.8 else x @ x,
        [(0, 1)] * dimension,
        constraints=lambda x: 0.2 - x[0],
        max_trials=80,
    )
    axes = plot_trials(r).axes
    assert len(axes) == panels
    counts = {line.get_label(): len(line.get_xdata()) for line in axes[0].lines}
    assert counts.pop("best") == 1
    failed = r.trials.objective.isna().sum()
    assert counts.pop("failed", 0) == (failed if dimension > 1 else 0)
    assert counts["feasible"] + counts["infeasible"] + failed == 80 > failed > 0
    assert plot_record(r).axes[0].lines[0].get_ydata()[-1] == r.fun
    plt.close("all")


@pytest.mark.parametrize("extras", [{}, {"mass": 2.5, "folder": "run 1"}])
def test_a_result_can_be_printed(extras):
    text = str(minimize(lambda x: (x @ x, extras), SQUARE, method="exdir", max_trials=9))
    assert "nfev: 9\n" in text
    assert f"extras: {extras}\n" in text
