"""Names, integers, log scales, guesses, keep_feasible and full batches."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, NonlinearConstraint

from exdirect import Optimizer, minimize, plot_record, plot_trials, read_log
from exdirect.engine.trials import Trials
from exdirect.loop import screening
from exdirect.loop.methods import METHODS

pytestmark = pytest.mark.filterwarnings("error")
every_method = pytest.mark.parametrize("method", METHODS)
UNIT = [(0, 1), (0, 1)]
ORDERED = LinearConstraint([[1, -1]], -np.inf, -0.1, keep_feasible=True)


def bowl(x):
    return (x[0] - 0.61) ** 2 + (x[1] - 0.42) ** 2


def recorded(fun, *args, **options):
    """The result, and the points at which `fun` was called."""
    calls = []
    r = minimize(lambda x: calls.append(x.copy()) or fun(x), *args, **options)
    assert len({tuple(x) for x in calls}) == len(calls) == r.nfev
    assert np.array_equal(r.trials[list(r.names)], np.reshape(calls, (-1, len(r.names))))
    return r, np.array(calls)


@every_method
@pytest.mark.parametrize("log_scale", [False, True])
def test_a_finite_lattice_is_used_up(method, log_scale):
    r, calls = recorded(
        lambda x: (x[0] - 7.2) ** 2 + (x[1] - 2.6) ** 2,
        [(0.5, 13.9), (1, 4), (2.5, 2.5), (1, 2)],
        integrality=[True, True, False, True],
        log_scale=log_scale,
        method=method,
    )
    every = itertools.product(range(1, 14), range(1, 5), [2.5], [1, 2])
    assert sorted(map(tuple, calls)) == list(every)
    assert (r.x[:2].tolist(), r.success) == ([7, 3], True)
    assert "Every point of the lattice" in r.message


@settings(max_examples=25, deadline=None, derandomize=True)
@given(lower=st.integers(-50, 10**6), count=st.integers(1, 40), q=st.sampled_from([None, 1, 4]))
def test_every_whole_number_is_tried_once(lower, count, q):
    _, calls = recorded(
        lambda x: math.sin(x[0]), [(lower - 0.3, lower + count - 1)],
        integrality=True, log_scale=lower > 0 and count % 2, batch_size=q,
    )  # fmt: skip
    assert sorted(calls[:, 0]) == list(range(lower, lower + count))


@every_method
def test_a_log_scale_is_the_search_in_logarithms(method, tmp_path):
    options = {"method": method, "max_trials": 40}
    r, calls = recorded(
        lambda x: abs(math.log10(x[0]) + 6.3) + x[1],
        [(1e-9, 10), (0, 1)], log_scale=[True, False], log=tmp_path / "log", **options,
    )  # fmt: skip
    by_hand = minimize(
        lambda t: abs(math.log10(10.0 ** float(t[0])) + 6.3) + t[1], [(-9, 1), (0, 1)], **options
    )
    assert calls[:, 0] == pytest.approx(10**by_hand.trials.x1, rel=1e-12, abs=0)
    assert 1e-9 <= calls[:, 0].min() <= calls[:, 0].max() <= 10
    assert read_log(tmp_path / "log").x1.equals(r.trials.x1)


def test_guesses_are_tried_first_with_every_digit():
    guesses = [[0.1 + 0.2, 1 / 7], [1.0, 0.0], [0.5, 0.5], [1.0, 0.0]]
    _, calls = recorded(bowl, UNIT, x0=guesses, max_trials=30)
    assert calls[:3].tolist() == guesses[:3]


@pytest.mark.parametrize(
    "x0",
    [
        [2e-3, 3.4],
        {"N": 3, "rate": 2e-3},
        [{"n": 3, "rate": 2e-3}],
        pd.Series({"n": 3, "rate": 2e-3}),
        pd.DataFrame({"n": [3], "objective": [1], "rate": [2e-3]}),
    ],
)
def test_a_guess_may_go_by_names_and_its_integers_are_rounded(x0):
    bounds = {"rate": (1e-5, 1), "n": (1, 9)}
    r = minimize(sum, bounds, x0=x0, integrality="n", log_scale={"rate": True}, max_trials=1)
    assert r.x.tolist() == [2e-3, 3]


@every_method
def test_the_objective_is_never_called_where_keep_feasible_is_broken(method):
    def costly(x):
        assert x[0] - x[1] <= -0.1
        return x[1] - 0.9

    r, calls = recorded(bowl, UNIT, constraints=[costly, ORDERED], method=method, max_trials=400)
    assert len(calls) == 400
    assert (calls[:, 0] - calls[:, 1] <= -0.1).all()
    assert r.fun == pytest.approx(0.29**2 / 2, abs=3e-3)
    expected = np.column_stack([calls[:, 0] - calls[:, 1] + 0.1, calls[:, 1] - 0.9])
    assert np.allclose(r.constraint_values, expected)


def test_keep_feasible_may_be_set_for_some_values():
    some = NonlinearConstraint(lambda x: x, 0.3, 0.8, keep_feasible=[False, True])
    _, calls = recorded(bowl, UNIT, constraints=some, max_trials=60)
    assert calls[:, 0].min() < 0.3 <= calls[:, 1].min() <= calls[:, 1].max() <= 0.8


@every_method
@pytest.mark.parametrize("integrality", [False, True])
def test_a_run_with_no_allowed_point_ends_and_says_so(method, integrality, monkeypatch):
    monkeypatch.setattr(screening, "PATIENCE", 300)
    never = NonlinearConstraint(bowl, -np.inf, -1, keep_feasible=True)
    r = minimize(pytest.fail, UNIT, constraints=never, method=method, integrality=integrality)
    assert (r.nfev, r.success, len(r.trials)) == (0, False, 0)
    assert "no point that keep_feasible allows" in r.message


@pytest.mark.parametrize("cheap", [[], [ORDERED]])
def test_the_search_gets_the_finite_constraint_values_of_failed_trials(cheap, monkeypatch):
    stores, tell = set(), Trials.tell
    monkeypatch.setattr(Trials, "tell", lambda self, *v: stores.add(self) or tell(self, *v))
    minimize(lambda x: (math.nan, x - 2), UNIT, constraints=[True, *cheap], max_trials=20)
    (trials,) = stores
    points, told = trials.lattice.points(trials.nodes[: trials.told]), trials.constraints
    expected = points - 2
    if cheap:
        gate = points[:, 0] - points[:, 1] + 0.1
        expected = np.column_stack([gate, np.where(gate[:, None] > 0, math.nan, expected)])
    assert np.allclose(told[: trials.told], expected, equal_nan=True)


@pytest.mark.parametrize("q", [1, 3, 8])
@pytest.mark.parametrize(
    "options", [{}, {"constraints": ORDERED}, {"integrality": [1, 0], "x0": [[0, 0.3], [1, 1]]}]
)
def test_every_round_is_full(q, options):
    optimizer, sizes = Optimizer(UNIT, batch_size=q, max_trials=100, **options), []
    while len(points := optimizer.ask()):
        sizes.append(len(points))
        optimizer.tell(bowl(points.T))
    assert sizes == [q] * (100 // q) + [100 % q] * (100 % q > 0)
    r, _ = recorded(bowl, UNIT, batch_size=q, max_trials=100, **options)
    assert np.array_equal(r.trials[["x1", "x2"]], optimizer.result().trials[["x1", "x2"]])


@pytest.mark.parametrize("dimension", [2, 5])
@pytest.mark.parametrize("batch_size", [None, 8])
def test_a_guess_near_a_narrow_well_finds_its_bottom(dimension, batch_size):
    centre = np.linspace(0.83, 0.11, dimension)

    def well(x):
        return min(((x - 0.4) ** 2).sum(), 2e4 * ((x - centre) ** 2).sum() - 2)

    options = {"max_trials": 300, "target": -2 + 1e-6, "batch_size": batch_size}
    assert minimize(well, [(0, 1)] * dimension, x0=centre + 0.003, **options).success
    if dimension > 2:
        assert not minimize(well, [(0, 1)] * dimension, **options).success


def test_the_search_stays_global_after_a_guess():
    def two_valleys(x):
        return min(((x - 0.2) ** 2).sum(), 20 * ((x - 0.8) ** 2).sum() - 1)

    assert minimize(two_valleys, UNIT, x0=[0.2, 0.21], target=-1 + 1e-6).success


@pytest.mark.parametrize("log_scale", [False, [1, 0, 0, 0]])
def test_continuous_variables_beside_integers_reach_full_accuracy(log_scale):
    def coupled(x):
        n, m, u, v = x
        return (
            (n - 7.3) ** 2 + (m - 2.4) ** 2 + 10 * (u - 0.1 * n + 0.13 * m) ** 2 + (v - u**2) ** 2
        )

    r, _ = recorded(
        coupled, [(1, 200), (-5, 5), (-3, 3), (-2, 2)],
        integrality=[1, 1, 0, 0], log_scale=log_scale, target=0.25 + 1e-9,
    )  # fmt: skip
    assert r.success
    assert r.x == pytest.approx([7, 2, 0.44, 0.44**2], abs=1e-4)


@pytest.mark.parametrize(
    ("fun", "dimension", "constraints", "least"),
    [
        (bowl, 2, ORDERED, 0.29**2 / 2),
        (bowl, 2, [lambda x: 0.6 - x[1], ORDERED], 0.11**2 + 0.18**2),
        (bowl, 2, LinearConstraint([1, 1], 1, 1, keep_feasible=True), (0.03 - 1e-4) ** 2 / 2),
        (
            lambda x: -x.sum(),
            5,
            NonlinearConstraint(np.linalg.norm, 0, 1, keep_feasible=True),
            -(5**0.5),
        ),
        (
            lambda x: ((x - 0.3) ** 2).sum(),
            7,
            LinearConstraint([1] * 7, ub=1, keep_feasible=True),
            1.1**2 / 7,
        ),
    ],
    ids=["face", "vertex", "equality", "ball", "simplex"],
)
def test_an_optimum_on_the_boundary_of_keep_feasible_is_reached(fun, dimension, constraints, least):
    r = minimize(
        fun, [(0, 1)] * dimension, constraints=constraints, target=least + 1e-6, max_trials=300
    )
    assert r.success
    assert r.fun >= least - 1e-9
    assert (r.constraint_values[:, 0] <= 0).all()


def test_everything_at_once(tmp_path):
    from matplotlib import pyplot as plt

    def simulate(x):
        rate, n, share = x.T
        value = (np.log10(rate) + 3) ** 2 + (n - 11.4) ** 2 / 50 + (share - 0.9) ** 2
        return np.where(rate > 0.05, math.nan, value), 2e-3 - rate

    def run(fun=simulate, **options):
        return minimize(
            fun,
            {"rate $": (1e-6, 1), "n": (1, 40), "share": (0, 1)},
            constraints=[True, LinearConstraint([[0, 0.05, 1]], ub=1.3, keep_feasible=True)],
            integrality=["n"],
            log_scale=["rate $", "n"],
            x0=[0.01, 3, 0.5],
            **{"batch_size": 4, "max_trials": 70} | options,
        )

    earlier = run(max_trials=25, batch_size=None)
    serial = run(known=earlier)
    again = serial.trials.merge(earlier.trials, on=list(serial.names))
    assert again[list(serial.names)].to_numpy().tolist() == [earlier.x.tolist()]  # the check
    assert (0.05 * serial.trials.n + serial.trials.share <= 1.3).all()
    assert serial.fun <= earlier.fun
    run(known=earlier, log=tmp_path / "log", max_trials=31, workers=3)
    for options in {"vectorized": True}, {"log": tmp_path / "log", "trial_timeout": 60}:
        assert run(known=earlier, **options).trials.equals(serial.trials)
    assert list(read_log(tmp_path / "log")) == ["rate $", "n", "share", "objective", "g1", "g2"]
    assert len(read_log(tmp_path / "log")) == 70

    figure = plot_trials(serial)
    axes = figure.axes[1]
    assert (axes.get_xlabel(), axes.get_xscale(), axes.get_yscale()) == ("rate $", "log", "linear")
    counts = {line.get_label(): len(line.get_xdata()) for line in axes.lines}
    assert (counts["known"], counts["best"]) == (25, 1)
    record = plot_record(serial).axes[0].lines[0].get_ydata()
    assert (record[0], record[-1], len(record)) == (earlier.fun, serial.fun, 71)
    plt.close("all")


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"bounds": {"gain": (1, 0)}}, "bounds of gain are reversed"),
        ({"bounds": {"Objective": (0, 1)}}, "cannot be named"),
        ({"bounds": {"k": (0, 1), "K": (0, 1)}}, "letter case"),
        ({"bounds": {1: (0, 1)}}, "names"),
        ({"bounds": {"n": (0.2, 0.8)}, "integrality": True}, "of n hold no whole number"),
        ({"integrality": [True] * 3}, "each of the 2 variables"),
        ({"integrality": [0, 2]}, "True or False"),
        ({"bounds": {"gain": (1, 2)}, "log_scale": ["gian"]}, "Did you mean 'gain'"),
        ({"log_scale": [False, True]}, "x2 has a log scale"),
        ({"x0": [0.5]}, "2 coordinates"),
        ({"x0": [[0, 0], [0.5, 1.1]]}, "point 2 of x0 has x2=1.1"),
        ({"x0": [math.nan, 0]}, "x1=nan"),
        ({"x0": {"x1": 0}}, "no 'x2'"),
        ({"x0": [1, 0], "constraints": [bowl, ORDERED]}, "x0 breaks constraint 2"),
        ({"batch_size": 0}, "batch_size"),
        ({"trial_timeout": 0}, "trial_timeout"),
        ({"callback": lambda: None}, "callback must take"),
        ({"method": "exdir", "x0": [0, 0]}, "cannot use x0"),
        ({"method": "exdir-diag", "batch_size": 8}, "cannot use batch_size"),
        ({"method": "exdir-cross", "asynchronous": True}, "cannot use asynchronous: it chooses"),
        ({"asynchronous": 8}, "True or False"),
        ({"asynchronous": True, "workers": map}, "a map takes a whole batch"),
        ({"method": "exdir", "known": "file.csv"}, "cannot use known"),
    ],
)
def test_bad_options_are_named_before_any_trial(options, named, tmp_path):
    with pytest.raises((ValueError, TypeError), match=named):
        minimize(pytest.fail, **{"bounds": UNIT, "log": tmp_path / "log"} | options)
    assert not (tmp_path / "log").exists()


@pytest.mark.parametrize(
    ("constraint", "options", "least"),
    [
        (
            NonlinearConstraint(lambda x: math.dist(x, [0.6] * 4), 0, 0.02),
            {"x0": [0.6] * 4},
            0.58**2,
        ),
        (LinearConstraint([1] * 4, 1, 1), {}, (0.2 - 1e-4) ** 2 / 4),
        (LinearConstraint([1] * 4, 20, 20), {"bounds": [(0, 20)] * 4, "integrality": True}, 88.36),
    ],
    ids=["ball", "plane", "integers"],
)
def test_rounds_are_full_where_keep_feasible_allows_little(constraint, options, least):
    constraint.keep_feasible = True
    options = {"bounds": [(0, 1)] * 4, "constraints": constraint, "batch_size": 4} | options
    counts = []
    r, _ = recorded(
        lambda x: ((x - 0.3) ** 2).sum(),
        max_trials=80,
        callback=lambda r: counts.append(r.nfev),
        **options,
    )
    assert counts == list(range(4, 81, 4))
    assert (r.constraint_values <= 0).all()
    assert r.fun == pytest.approx(least, abs=1e-5)


def test_a_guess_at_the_centre_is_not_paid_for_again():
    assert Optimizer([(0.1, 7)]).ask().item() != 3.55
    _, calls = recorded(lambda x: x[0] ** 2, [(0.1, 7)], x0=3.55, max_trials=10)
    assert np.isclose(calls, 3.55).sum() == 1


def test_a_point_told_to_twelve_digits_is_not_taken_for_its_neighbours():
    optimizer = Optimizer([(0, 1)], x0=[0.7003, 0.7 + 1e-14, 0.701])
    optimizer.tell(5.0, points=[0.7])
    optimizer.stop()
    assert optimizer.result().x == [0.7 + 1e-14]


@pytest.mark.parametrize("bounds", [(4, 9), (3, 40), (1, 10**4)])
def test_the_labels_of_a_log_scale_do_not_overlap(bounds):
    r = minimize(sum, [bounds] * 4, integrality=True, log_scale=True, max_trials=40)
    figure = plot_trials(r)
    figure.draw_without_rendering()
    axis = figure.axes[-1].xaxis
    low, high = axis.get_view_interval()
    labels = [
        label.get_window_extent()
        for label in axis.get_ticklabels(which="both")
        if label.get_text() and low <= label.get_position()[0] <= high
    ]
    assert len(labels) >= 2
    assert not any(a.overlaps(b) for a, b in itertools.combinations(labels, 2))


def ripples(x):
    return ((x - 0.3) ** 2).sum() + 0.3 * np.sin(5 * x).sum()


def wave(x):
    return math.sin(3 * x[0]) + (x[1] - 0.5) ** 2


@pytest.mark.parametrize(
    ("fun", "bounds", "constraint", "least"),
    [
        (ripples, [(0, 1)] * 10, LinearConstraint([1] * 10, ub=1), 0.83293),
        (wave, [(-2, 2), (-1, 3)], NonlinearConstraint(lambda x: x @ x, 1, 1), -0.88696),
    ],
    ids=["simplex", "circle"],
)
def test_the_search_stays_global_where_keep_feasible_allows_little(fun, bounds, constraint, least):
    constraint.keep_feasible, checks = True, []
    counted = NonlinearConstraint(lambda x: checks.append(0) or 0.0, -1, 1, keep_feasible=True)
    r, _ = recorded(fun, bounds, constraints=[constraint, counted], max_trials=300)
    assert (r.constraint_values <= 0).all()
    assert (r.nfev, r.fun) == (300, pytest.approx(least, abs=1e-4))
    assert len(checks) < 300 * 150
