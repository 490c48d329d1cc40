"""The numerical parts of exdir-local against SciPy and against exact answers."""

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.optimize import minimize as scipy_minimize
from scipy.spatial.distance import cdist

from exdirect.local.descent.ellipsoid import Ellipsoid
from exdirect.local.descent.step import best_step
from exdirect.local.models import quadratic
from exdirect.local.models.fit import Fit
from exdirect.local.models.selection import Models
from exdirect.local.numerics.cma import Strategy
from exdirect.local.numerics.linalg import eigen
from exdirect.local.numerics.neighbours import Neighbours
from exdirect.local.numerics.projection import project

seeds = pytest.mark.parametrize("seed", range(8))


def slsqp(fun, start, constraints):
    limits = {"type": "ineq", "fun": lambda x: -constraints(x)}
    return scipy_minimize(fun, start, constraints=limits, method="SLSQP", tol=1e-13)


@seeds
def test_projection_equals_slsqp(seed):
    rng = np.random.default_rng(seed)
    normals, limits, start = rng.normal(size=(12, 4)), rng.random(12), rng.normal(0, 3, 4)
    normals[-1], limits[-1] = normals[0], limits[0]
    point, multipliers = start.copy(), np.zeros(12)
    assert project(point, normals, limits, multipliers)
    expected = slsqp(
        lambda y: (y - start) @ (y - start), np.zeros(4), lambda y: normals @ y - limits
    )
    assert point == pytest.approx(expected.x, abs=1e-5)
    assert start - multipliers @ normals == pytest.approx(point)


def test_projection_reports_an_empty_set():
    assert not project(np.zeros(2), np.array([[1.0, 1], [-1, -1]]), -np.ones(2), np.zeros(2))


@seeds
def test_models_recover_a_quadratic(seed):
    rng = np.random.default_rng(seed)
    gradient, root, steps = rng.normal(size=3), rng.normal(size=(3, 3)), rng.normal(size=(12, 3))
    hessian = root + root.T
    changes = steps @ gradient + 0.5 * ((steps @ hessian) * steps).sum(axis=1)
    models = Models(1, 3)
    models.fit(steps[:10], changes[:10, None], np.zeros(1))
    models.judge(steps[10:], changes[10:, None])
    fit = models.fit(steps, changes[:, None], np.zeros(1))
    assert fit.units[0] * fit.gradients[0] == pytest.approx(gradient, abs=1e-3)
    assert fit.units[0] * fit.hessians[0] == pytest.approx(hessian, abs=1e-3)
    assert len(models.unknown_directions(1.0)) == 0


def test_models_know_the_direction_that_no_trial_covers():
    steps = np.array([[1.0, 1, 0], [-1, -1, 0], [0, 0, 1]])
    models = Models(1, 3)
    models.fit(steps, np.ones((3, 1)), np.zeros(1))
    (direction,) = models.unknown_directions(3.0)
    assert abs(direction @ [1, -1, 0]) == pytest.approx(2**0.5)


@seeds
def test_step_equals_slsqp_on_convex_models(seed):
    rng = np.random.default_rng(seed)
    roots, zeros = rng.normal(0, 0.5, (3, 4, 4)), np.zeros(3)
    values, wall = np.array([0, -0.1, -0.3]), np.eye(4)[:1]
    models = Fit(values, rng.normal(size=(3, 4)), roots @ roots.mT, zeros, zeros + 1, zeros, values)

    def predicted(s):
        return values + (models.gradients + 0.5 * models.hessians @ s) @ s

    expected = slsqp(
        lambda s: predicted(s)[0],
        np.zeros(4),
        lambda s: np.r_[predicted(s)[1:], s @ s - 1, s[0] - 0.2],
    )
    step = best_step(models, wall, np.array([0.2]), penalty=0.01, rounding=1e-11)
    assert step.direction == pytest.approx(expected.x, abs=2e-3)
    assert step.gain == pytest.approx(-expected.fun, abs=1e-4)


@seeds
@pytest.mark.parametrize("dimension", [1, 2, 5, 30])
def test_neighbours_equal_a_sort_of_all_distances(seed, dimension):
    rng = np.random.default_rng(seed)
    ties_and_repeats = rng.integers(0, 5, (300, dimension)) / 4
    closing_in = rng.random(dimension) * (1 - 0.8 ** np.arange(200))[:, None]
    points = np.concatenate([ties_and_repeats, rng.random((300, dimension)), closing_in])
    points = rng.permutation(points) if seed % 2 else points
    neighbours = Neighbours(dimension)
    for size in (1, 2, 7, 300, 301, 800):
        for row in rng.integers(0, size, 10).tolist():
            count = int(rng.integers(1, 40))
            distances = cdist(points[[row]], points[:size], "sqeuclidean")[0]
            others = sorted(set(range(size)) - {row}, key=lambda i: (distances[i], -i))
            assert neighbours.nearest(points[:size], row, count).tolist() == others[:count]


@seeds
def test_eigen_equals_lapack(seed):
    root = np.random.default_rng(seed).normal(size=(1 + seed, 1 + seed))
    values, vectors = eigen(root + root.T)
    assert np.sort(values) == pytest.approx(np.linalg.eigvalsh(root + root.T))
    assert vectors.T * values @ vectors == pytest.approx(root + root.T, abs=1e-7)


@seeds
def test_a_fit_is_the_least_change_of_the_hessian(seed):
    """NEWUOA's update, written as a least-norm problem in the Hessian's entries."""
    rng = np.random.default_rng(seed)
    steps, changes = rng.normal(size=(7, 4)), rng.normal(size=7)
    gradients, hessians = np.zeros((1, 4)), np.zeros((1, 4, 4))
    factor = quadratic.factorise(steps, 0.0, 0.0)
    quadratic.update(factor, steps, changes[:, None], np.arange(1), gradients, hessians)
    blind = null_space(steps.T).T  # combinations of trials that no gradient affects
    squares = 0.5 * np.einsum("pi,pj->pij", steps, steps).reshape(7, 16)
    expected = np.linalg.pinv(blind @ squares) @ blind @ changes
    assert hessians.ravel() == pytest.approx(expected, abs=1e-3)


@seeds
def test_the_logarithmic_model_wins_on_an_exponential(seed):
    rng = np.random.default_rng(seed)
    steps, slope = rng.normal(size=(14, 3)), np.array([3.0, -2, 1])
    changes, models = np.expm1(steps @ slope)[:, None], Models(1, 3)
    models.fit(steps[:12], changes[:12], np.ones(1))
    models.judge(steps[12:], changes[12:])
    fit = models.fit(steps, changes, np.ones(1))
    assert fit.bends[0] == pytest.approx(1)
    assert fit.units[0] * fit.gradients[0] == pytest.approx(slope, abs=1e-3)


def test_the_ellipsoid_takes_the_shape_of_a_valley():
    ellipsoid = Ellipsoid(np.ones(2, bool), np.zeros(2, int), None, 1e-4)
    hessian = np.array([[5000.5, 4999.5], [4999.5, 5000.5]])
    for _ in range(60):
        ellipsoid.reshape(ellipsoid.basis @ hessian @ ellipsoid.basis.T, gain=0.0, rate=0.3)
    lengths = np.linalg.svd(ellipsoid.basis, compute_uv=False)
    assert lengths == pytest.approx([1e-3, 1e-5], rel=0.01)
    centre, steps = np.full(2, 0.5), np.eye(2)
    assert ellipsoid.steps(centre, ellipsoid.points(centre, steps)) == pytest.approx(
        steps, abs=1e-9
    )


def test_the_strategy_needs_as_many_generations_as_the_package_cma():
    cma = pytest.importorskip("cma")
    weights, start = np.geomspace(1, 1e4, 5), np.full(5, 0.3)

    def ours(seed):
        strategy, rng = Strategy(start, 0.1, 8), np.random.default_rng(seed)
        for generation in range(1000):
            normals = rng.normal(size=(8, 5))
            values = strategy.points(normals) ** 2 @ weights
            if values.min() < 1e-8:
                return generation
            strategy.update(normals[values.argsort()])

    def theirs(seed):
        options = {"seed": 1 + seed, "verbose": -9, "verb_log": 0, "ftarget": 1e-8}
        strategy = cma.CMAEvolutionStrategy(start, 0.1, options)
        return strategy.optimize(lambda x: x**2 @ weights).countiter

    means = [np.mean([run(seed) for seed in range(4)]) for run in (ours, theirs)]
    assert means[0] == pytest.approx(means[1], rel=0.25)
