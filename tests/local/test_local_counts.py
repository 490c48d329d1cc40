"""How many trials exdir-local may need on inputs that each stand for a kind of function."""

import itertools
import math
import zlib

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, rosen

from exdirect import Optimizer, minimize
from exdirect.problems import load

seeds = pytest.mark.parametrize("seed", range(3))


def trials(fun, bounds, target, most, **options):
    result = minimize(fun, bounds, target=target, max_trials=most, **options)
    assert result.success, f"{result.fun} after {most} trials"
    return result.nfev


def steep(x):
    with np.errstate(over="ignore"):
        return np.exp((x[0] - 3) ** 2) + np.cosh(9 * (x[1] + 2))


@pytest.mark.parametrize("bounds", [[(-40, 110), (-150, 60)], [(-10, 25), (-70, 30)]])
def test_a_steep_convex_function(bounds):
    assert trials(steep, bounds, 2.01, 200)


@seeds
@pytest.mark.parametrize(
    ("dimension", "condition", "most"), [(5, 1, 40), (5, 1e6, 70), (10, 1e6, 200)]
)
def test_a_rotated_quadratic(seed, dimension, condition, most):
    rng = np.random.default_rng(seed)
    rotation = np.linalg.qr(rng.normal(size=(dimension, dimension)))[0]
    weights, centre = np.geomspace(1, condition, dimension), rng.uniform(-4, 4, dimension)
    box = [(-5, 5)] * dimension
    assert trials(lambda x: weights @ (rotation @ (x - centre)) ** 2, box, 1e-6, most)


def shifted(box, seed):
    """Each bound moved by up to a tenth of its variable's range."""
    box = np.array(box, float)
    return box + np.diff(box) * np.random.default_rng(seed).uniform(-0.1, 0.1, box.shape)


def test_a_long_curved_valley():
    """Any one descent may end in the second minimum, near x₁ = −1."""
    boxes = [shifted([(-5, 10)] * 10, seed) for seed in range(5)]
    assert sum(minimize(rosen, box, target=1e-6, max_trials=1100).success for box in boxes) >= 3


def rastrigin(x):
    return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum()


def schwefel(x):
    return (418.9828872724338 - x * np.sin(np.sqrt(np.abs(x)))).sum()


@seeds
@pytest.mark.parametrize(
    ("fun", "box"),
    [
        (rastrigin, [(-5.12, 2.3), (-1.7, 5.12), (-5.12, 3.4), (-2.6, 5.12), (-5.12, 1.4)]),
        (schwefel, [(-420, 510)] * 8),
    ],
)
def test_a_separable_function_with_many_minima(fun, box, seed):
    assert trials(fun, shifted(box, seed) if seed else box, 1e-3, 150 * len(box))


@pytest.mark.parametrize("dimension", [2, 5, 10])
def test_a_poor_guess_usually_costs_one_trial(dimension):
    """One that beats every opening trial goes first, and its descent has slopes to probe."""
    pytest.importorskip("cocoex")
    costs = []
    for function, instance in itertools.product((1, 4, 14, 17), (101, 102, 103)):
        problem = load(f"bbob-constrained-{dimension}d-f{function}/{instance}")
        run = (problem.evaluate, problem.bounds, problem.optimum.value + 1e-4, 10 * dimension)
        guessed = trials(*run, constraints=True, x0=problem.feasible_start)
        costs.append(guessed - trials(*run, constraints=True))
    assert np.median(costs) <= 1
    assert max(costs) <= 2 * dimension


@seeds
def test_a_good_guess_goes_first(seed):
    box = shifted([(-5, 10)] * 6, seed)
    assert trials(rosen, box, 1e-4, 150, x0=np.linspace(0.99, 1.02, 6))


def test_products_of_powers():
    spring = load("engineering/spring")
    assert trials(spring.evaluate, spring.bounds, 0.012665233 * 1.0001, 300, constraints=True)


def test_a_linear_cost_under_a_limit_on_inverse_powers():
    """The cost is exact without logarithms, which must not keep them from the constraint."""

    def count(seed):
        weights, power = np.exp(np.random.default_rng(seed).uniform(0, 4, 5)), 1 + seed % 3
        target = 1.0001 * (weights ** (1 / (power + 1))).sum() ** (1 + 1 / power)
        box = [(0.05, 200)] * 5
        return trials(sum, box, target, 2000, constraints=lambda x: weights @ x**-power - 1)

    assert np.median([count(seed) for seed in range(9)]) <= 100


def test_the_constraints_of_failed_trials_guide_the_search():
    centre = np.array([0.12, 0.31, 0.47, 0.66, 0.93])

    def ordered(x):
        return ((x - centre) ** 2).sum() if (np.diff(x) > 0).all() else math.nan

    def mixture(x):
        return ((x - np.linspace(0.05, 0.15, 7)) ** 2).sum() if x.sum() <= 1 else math.nan

    assert trials(ordered, [(0, 1)] * 5, 1e-4, 300, constraints=lambda x: -np.diff(x))
    simplex = LinearConstraint(np.ones((1, 7)), -np.inf, 1)
    assert trials(mixture, [(0, 1)] * 7, 1e-4, 300, constraints=simplex)


@pytest.mark.parametrize("seed", range(10))
def test_failures_at_random_cost_little(seed):
    def unreliable(x):
        return math.nan if zlib.crc32(x.tobytes(), seed) % 10 == 0 else rosen(x)

    box = [(-2, 2.5)] * 4
    assert trials(unreliable, box, 1e-4, 2 * trials(rosen, box, 1e-4, 300))


@pytest.mark.parametrize("huge", [1e10, 1e30, 1e300])
def test_a_huge_value_far_away_costs_little(huge):
    box = [(-2, 2.5)] * 3
    most = 2 * trials(rosen, box, 1e-6, 300)
    assert trials(lambda x: huge if x[0] < -1 else rosen(x), box, 1e-6, most)


LIMITS = {
    "pass-or-fail": lambda f, g: (f, np.sign(g[:1])),
    "zero-if-met": lambda f, g: (f, np.maximum(g[:1], 0)),
    "counted": lambda f, g: (f, np.ceil(5 * g[:1])),
    "two-pass-or-fail": lambda f, g: (f - g[1], np.sign(g)),
    "failing": lambda f, g: (f if g[0] <= 0 else math.nan, []),
    "jump": lambda f, g: (f + 5 * (g[0] > 0), []),
}


@seeds
@pytest.mark.parametrize("kind", LIMITS)
def test_an_optimum_on_a_limit_that_gives_no_slope(kind, seed):
    rng = np.random.default_rng(seed)
    rotation, centre = np.linalg.qr(rng.normal(size=(3, 3)))[0], rng.uniform(-0.6, 0.6, 3)

    def evaluate(x):
        y = rotation @ (x - centre)
        return LIMITS[kind](y @ y + 2 * y[0], -y[:2])

    assert trials(evaluate, [(-1, 1)] * 3, 1e-3, 300, constraints=True)


def test_polishing_a_minimum_of_zero_calls_for_no_evolution():
    """Near 0 the last steps fail on rounding, and the function is as smooth as ever."""

    def points(problem, without):
        optimizer = Optimizer(problem.bounds, max_trials=1200, without=without)
        while not optimizer.done:
            optimizer.tell(*problem.evaluate_batch(optimizer.ask()))
        return optimizer.result().trials.filter(regex=r"^x\d")

    problem = load("cgkls-5d-corner/1003")
    assert points(problem, []).equals(points(problem, ["evolution"]))


@seeds
def test_the_controller_on_altered_boxes(seed):
    """1,862 is the median of CMA-ES."""
    problem = load("controller")
    box = problem.bounds * np.random.default_rng(seed).uniform(0.9, 1.1, (4, 2)) ** (seed > 0)
    assert trials(problem.evaluate, box, 1.01 * problem.optimum.value, 1862, constraints=True)


def reached(fun, shift, target, without):
    optimizer = Optimizer(
        np.add([(-2, 3)] * 4, shift), max_trials=2000, target=target, without=without
    )
    while not optimizer.done:
        optimizer.tell([fun(x) for x in optimizer.ask()])
    return optimizer.result().success


def test_evolution_sees_through_ripples():
    def rippled(x):
        size = math.sqrt(x @ x)
        return size * (1 + math.sin(50 * size**0.2) ** 2)

    shifts = np.random.default_rng(0).uniform(-0.3, 0.3, (4, 4, 1))
    whole, ablated = (
        sum(reached(rippled, s, 1e-3, w) for s in shifts) for w in ([], ["evolution"])
    )
    assert whole >= ablated + 2
