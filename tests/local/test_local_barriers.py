"""Barriers: their posterior against sampling, and their rules against known surfaces."""

import numpy as np
import pytest

from exdirect.local.descent.sides import Sides
from exdirect.local.models.barriers import barriers_before, most_hopeful, quadric
from exdirect.local.models.selection import Models
from exdirect.local.numerics.classifier import classify


def ball(count, dimension=2, radius=2.0):
    """Random steps, nearest first."""
    steps = np.random.default_rng(0).uniform(-radius, radius, (count, dimension))
    return steps[np.argsort((steps**2).sum(axis=1))]


def surface(weights, steps):
    value, gradient, hessian = quadric(weights, steps.shape[1])
    return value + steps @ gradient + (steps @ hessian * steps).sum(axis=1) / 2


def normals(barriers):
    return np.array(sorted(quadric(each.weights, 2)[1].tolist() for each in barriers))


@pytest.mark.parametrize("seed", range(4))
def test_the_posterior_equals_rejection_sampling(seed):
    rng = np.random.default_rng(seed)
    features = rng.normal(size=(8, 3))
    outside = features @ rng.normal(size=3) > 0
    draws = rng.normal(size=(300_000, 3))
    sides = draws @ features.T + 0.3 * rng.normal(size=(len(draws), 8)) > 0
    kept = draws[(sides == outside).all(axis=1)]
    mean, covariance, _ = classify(features, np.full(8, 0.3), outside)
    assert mean == pytest.approx(kept.mean(axis=0), abs=0.05)
    assert covariance == pytest.approx(np.cov(kept.T), abs=0.07)


@pytest.mark.parametrize("curvature", [-0.5, 0.0, 0.5])
def test_a_barrier_follows_a_curved_surface(curvature):
    def beyond(steps):
        return steps[:, 0] - 0.3 + curvature * (steps**2).sum(axis=1) / 2 > 0

    steps, others = ball(150), ball(2000, radius=1.4)
    barriers = barriers_before(steps, 1.0 * beyond(steps))
    modelled = np.any([surface(each.weights, others) > 0 for each in barriers], axis=0)
    assert (modelled == beyond(others)).mean() > 0.96


@pytest.mark.parametrize("heights", [(1.0, 1.5), None], ids=["jumps", "failures"])
def test_a_corner_gets_a_barrier_for_each_face(heights):
    steps = ball(150)
    crossed = steps > 0.2
    barriers = barriers_before(steps, crossed @ heights if heights else 1.0 * crossed.any(axis=1))
    assert normals(barriers) == pytest.approx(np.array([[0, 1], [1, 0]]), abs=0.2)


def test_a_small_gain_hopes_for_more_room_and_a_large_one_keeps_back():
    steps = ball(12)
    (barrier,) = barriers_before(steps, 1.0 * (steps[:, 0] > 0.3))
    step = np.array([[0.3, 0.5]])
    small, large = (surface(most_hopeful(*barrier, step[0], g, 1.0), step) for g in (1e-3, 10.0))
    assert small < surface(barrier.weights, step) < large


def search(rises, steps):
    sides, values = Sides(), rises[:, None].copy()
    sides.suspicious = True
    return sides, sides.barriers(steps, values, np.zeros(1), len(steps), Models(1, 2)), values


@pytest.mark.parametrize("height", [50.0, np.nan])
def test_trials_beyond_a_jump_place_a_barrier_and_leave_the_models(height):
    steps = ball(60, radius=1.0)
    beyond = steps @ [0.6, 0.8] > 0.3
    sides, barriers, values = search(np.where(beyond, height, steps[:, 0]), steps)
    assert normals(barriers) == pytest.approx(np.array([[0.6, 0.8]]), abs=0.1)
    assert sides.are_sure
    assert np.array_equal(np.isnan(values[:, 0]), beyond)


def test_a_valley_is_no_barrier_and_a_steep_wall_no_sure_one():
    steps = ball(60, radius=1.0)
    assert not search(1e4 * steps[:, 0] ** 2 + steps[:, 1], steps)[1]
    sides, barriers, _ = search(1e4 * np.maximum(steps[:, 0] - 0.3, 0) + steps[:, 1], steps)
    assert barriers
    assert not sides.are_sure
