"""`noisy=True`: repeated points, the estimate, and logs, known trials and batches under noise."""

import math
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

from exdirect import Optimizer, minimize, read_log

pytestmark = pytest.mark.filterwarnings("error")
BOUNDS = [(-1.3, 2.1), (-2.2, 1.4)]
SIGMA = 0.05
KINDS = pytest.mark.parametrize(
    "options",
    [
        {},
        {"integrality": True},
        {"batch_size": 5, "x0": [1, 1]},
        {"batch_size": 4, "integrality": True},
        {"batch_size": 3, "constraints": LinearConstraint([1, 1], lb=0.3, keep_feasible=True)},
    ],
    ids=["plain", "integers", "batches", "integer-batches", "keep-feasible"],
)


def bowl(x):
    return (x[0] - 0.7) ** 2 + 2 * (x[1] + 0.6) ** 2


class Simulator:
    """Its noise depends on the point and on how often that was tried, and not on the order."""

    def __init__(self, seed=0):
        self.seed, self.calls = seed, Counter()

    def __call__(self, x):
        self.calls[tuple(x)] += 1
        rng = np.random.default_rng([self.seed, self.calls[tuple(x)], *x.view(np.uint64)])
        return bowl(x) + SIGMA * rng.normal()


def run(fun=None, **options):
    return minimize(fun or Simulator(), BOUNDS, **{"noisy": True, "max_trials": 90} | options)


def assert_same(one, other):
    assert one.trials.equals(other.trials)
    for field in ("x", "fun", "standard_error", "message"):
        assert np.array_equal(one[field], other[field])


def test_the_answer_is_a_tried_point_and_its_estimate_is_no_lucky_draw():
    results = [run(Simulator(seed)) for seed in range(20)]
    for r in results:
        assert (r.trials[["x1", "x2"]] == r.x).all(axis=1).any()
        assert r.trials.objective.min() < r.fun
        assert 0 < r.standard_error < SIGMA
        assert "noisy" not in r.message
    assert sum(abs(r.fun - bowl(r.x)) <= 3 * r.standard_error for r in results) >= 16
    assert np.median([bowl(r.x) for r in results]) < SIGMA / 3


def test_noise_that_was_not_declared_is_named():
    r = run(noisy=False, max_trials=200)
    assert "looks noisy" in r.message
    assert "noisy=True" in r.message
    assert (r.fun, r.standard_error) == (r.trials.objective.min(), None)
    assert "noisy" not in minimize(bowl, BOUNDS, max_trials=200).message


def test_a_finite_space_is_sampled_until_the_budget_is_used():
    r = run(integrality=True, max_trials=200)
    assert (r.nfev, r.x.tolist()) == (200, [1, -1])
    assert r.fun == pytest.approx(bowl(r.x), abs=SIGMA)


@KINDS
def test_a_log_resumes_with_every_draw_in_its_place(options, tmp_path):
    simulator = Simulator()
    for budget in (7, 41, 41, 90):
        resumed = run(simulator, log=tmp_path / "log", max_trials=budget, **options)
    assert_same(resumed, run(**options))
    assert simulator.calls.total() == len(read_log(tmp_path / "log")) == 90


@KINDS
def test_telling_in_any_order_and_watching_the_estimate_change_no_trial(options):
    simulator, rng = Simulator(), np.random.default_rng(1)
    optimizer = Optimizer(BOUNDS, noisy=True, max_trials=90, **options)
    while not optimizer.done:
        points = optimizer.ask()
        assert len(points) == min(options.get("batch_size", len(points)), 90 - optimizer.nfev)
        for x in rng.permutation(points):
            optimizer.tell(simulator(x), points=x)
            best = optimizer.best()
    r = run(**options)
    assert_same(optimizer.result(), r)
    assert (best.x.tolist(), *best[1:]) == (r.x.tolist(), r.fun, r.maxcv, r.standard_error)


@pytest.mark.parametrize("before", [False, True])
@pytest.mark.parametrize("integrality", [False, [True, False], True])
def test_a_log_is_taken_in_whole_when_noisy_changes(before, integrality, tmp_path):
    simulator, options = Simulator(), {"log": tmp_path / "log", "integrality": integrality}
    first = run(simulator, noisy=before, max_trials=60, **options)
    second = run(simulator, noisy=not before, **options)
    assert second.trials.objective[: first.nfev].equals(first.trials.objective)
    assert second.nfev == simulator.calls.total() == len(read_log(tmp_path / "log"))
    assert_same(run(pytest.fail, noisy=not before, **options), second)


def test_each_known_draw_counts_once(tmp_path):
    simulator, options = Simulator(), {"integrality": True}
    first = run(simulator, log=tmp_path / "log", **options)
    second = run(simulator, known=first, max_trials=10, **options)
    assert second.standard_error < run(max_trials=10, **options).standard_error
    third = run(simulator, known=[first, second, tmp_path / "log"], max_trials=1, **options)
    assert sorted(third.known.objective) == sorted(
        [*first.trials.objective, *second.trials.objective]
    )


def test_a_lucky_draw_does_not_reach_the_target():
    r = run(target=-SIGMA, max_trials=200)
    assert r.trials.objective.min() < -SIGMA
    assert (r.nfev, r.success) == (200, False)
    r = run(target=SIGMA, max_trials=200)
    assert r.success
    assert r.fun + 2 * r.standard_error <= SIGMA
    assert r.nfev < 200


def test_constraints_are_taken_as_exact():
    r = run(constraints=lambda x: x[0] - 0.2)
    assert (r.x[0] <= 0.2, r.maxcv, r.success) == (True, 0, True)
    r = run(constraints=lambda x: 1 + x[0] ** 2)
    assert (r.maxcv, r.success) == (1 + r.x[0] ** 2, False)
    assert "Every trial failed" in run(lambda x: math.nan).message


@pytest.mark.parametrize(
    ("options", "named"),
    [({"method": "exdir"}, "cannot use noisy"), ({"noisy": 0.1}, "True or False")],
)
def test_bad_options_are_named_before_any_trial(options, named):
    with pytest.raises((ValueError, TypeError), match=named):
        run(pytest.fail, **options)
