"""exdir-local under noise, declared or not."""

import numpy as np
import pytest
from scipy.optimize import rosen

from exdirect import minimize
from exdirect.local.noise.surface import fit_surface


def runs(fun, bounds, noise, count, **options):
    """One run for each seed, each on a box of its own."""
    for seed in range(count):
        rng = np.random.default_rng(seed)
        box = bounds + 0.03 * np.diff(bounds) * rng.uniform(-1, 1, np.shape(bounds))
        yield minimize(lambda x, rng=rng: noise(fun(x), rng), box, **options)


def added(deviation):
    return lambda value, rng: value + deviation * rng.normal()


def bowl(x):
    return np.arange(1, len(x) + 1) @ (x - 0.3) ** 2 + (x.sum() - 0.3 * len(x)) ** 4


def test_trials_do_not_collapse_into_noise_that_was_not_declared():
    results = list(runs(rosen, [(-1.86, 1.98), (0.81, 1.21)], added(0.0024), 10, max_trials=200))
    assert sum(rosen(r.x) < 0.01 for r in results) >= 9
    assert all("looks noisy" in r.message for r in results)


def test_noise_that_shrinks_with_the_value_does_not_stall_the_search():
    def noise(value, rng):
        return value * (1 + 0.01 * rng.normal())

    for r in runs(rosen, [(-2, 1.5), (-2, 3)], noise, 10, max_trials=200):
        assert rosen(r.x) < 1e-6


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: np.abs(np.cumsum(x - 0.1)).sum(),
        lambda x: np.floor(40 * x @ x),
        lambda x: x @ x + 9 * (x.sum() < 1),
        lambda x: 1e6 + rosen(x),
        lambda x: x @ x + np.sin(40 * x).sum(),
    ],
    ids=["kinks", "steps", "jump", "rounding", "ripples"],
)
def test_a_rough_function_is_not_taken_for_a_noisy_one(fun):
    for r in runs(fun, [(-2, 3)] * 3, lambda value, rng: value, 2, max_trials=500):
        assert "noisy" not in r.message


@pytest.mark.parametrize(
    "options",
    [{}, {"batch_size": 6}, {"constraints": lambda x: 1.2 - x.sum()}, {"integrality": [1, 0, 0]}],
    ids=["plain", "batches", "constraint", "integer"],
)
def test_the_standard_error_is_calibrated(options):
    results = runs(bowl, [(-2, 3)] * 3, added(0.1), 20, noisy=True, max_trials=150, **options)
    scores = np.array([abs(r.fun - bowl(r.x)) / r.standard_error for r in results])
    assert (scores < 2).mean() >= 0.85
    assert np.median(scores) > 0.2


def test_a_larger_budget_goes_on_gaining():
    def median(budget):
        results = runs(bowl, [(-2, 3)] * 2, added(0.1), 7, noisy=True, max_trials=budget)
        return np.median([(bowl(r.x), r.standard_error) for r in results], axis=0)

    assert (2 * median(1000) < median(60)).all()


def test_a_surface_sees_through_noise_and_outliers():
    rng = np.random.default_rng(0)
    steps = rng.uniform(-1, 1, (400, 2))
    steps = steps[np.argsort((steps**2).sum(axis=1))]
    gradient, hessian = np.array([1.0, -2]), np.array([[4.0, 1], [1, 2]])
    values = 7 + steps @ gradient + 0.5 * (steps @ hessian * steps).sum(axis=1)
    values += 0.05 * rng.normal(size=400) + 30 * (rng.random(400) < 0.05)
    first = fit_surface(steps, values, np.ones(400), 1.0)
    surface = fit_surface(steps, values, first.weights, first.bandwidth)  # as a site goes on
    assert abs(surface.value - 7) < 2 * surface.error < 0.06
    assert surface.gradient == pytest.approx(gradient, abs=0.06)
    assert surface.hessian == pytest.approx(hessian, abs=0.3)


def draws(count):
    return [np.random.default_rng(seed).normal for seed in range(count)]


def test_a_small_integer_space_gets_its_whole_budget_in_repeats():
    options = {"integrality": [1], "noisy": True, "max_trials": 300}
    results = [
        minimize(lambda x, z=z: 0.3 * (x[0] - 3) ** 2 + z(), [(0, 7)], **options) for z in draws(5)
    ]
    assert [r.nfev for r in results] == [300] * 5
    assert sum(r.x[0] == 3 for r in results) >= 4


def test_lucky_draws_reach_no_target():
    """Early estimates are the least sure, so the runs are many and short."""
    options = {"noisy": True, "target": -0.1, "max_trials": 30}
    for z in draws(30):
        assert not minimize(lambda x, z=z: x @ x + 0.1 * z(), [(-1, 2)] * 2, **options).success


def test_a_noisy_constraint_counts_by_its_estimate():
    for z in draws(6):
        r = minimize(
            lambda x: ((x - 1) ** 2).sum(), [(-2, 2)] * 2,
            constraints=lambda x, z=z: x.sum() - 1 + 0.05 * z(), noisy=True, max_trials=150,
        )  # fmt: skip
        assert r.success
        assert np.linalg.norm(r.x - 0.5) < 0.05
