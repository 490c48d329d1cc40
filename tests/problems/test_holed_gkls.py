"""Holed GKLS against its definition, searches for a better point, and solvers that cheat."""

import math
import pickle

import cheats
import numpy as np
import pytest
from scipy import ndimage, optimize

from exdirect import minimize
from exdirect.problems import holed_gkls, load
from exdirect.problems.holed_gkls import VARIANTS, generate

every_dimension = pytest.mark.parametrize("dimension", [2, 3, 4, 5])


def in_box(dimension, count):
    return np.random.default_rng(dimension).uniform(-1, 1, (count, dimension))


def slopes(function, x):
    steps = 1e-6 * np.eye(len(x))
    return (function(x + steps) - function(x - steps)).T / 2e-6


@every_dimension
@pytest.mark.parametrize("variant", VARIANTS)
def test_the_minimiser_is_feasible_and_no_point_near_or_far_beats_it(dimension, variant):
    rng = np.random.default_rng(0)
    for number in (1, 17, 100, 1001):
        problem = generate(dimension, number, variant=variant)
        x, best = problem.optimum.x, problem.optimum.value
        value, constraints = problem.evaluate(x)
        assert value == pytest.approx(best, abs=1e-11)
        assert constraints.max() <= 0
        assert abs(x).max() < 1
        near = x + rng.normal(size=(6000, dimension)) * 10 ** rng.uniform(-17, -1, (6000, 1))
        points = np.vstack([np.clip(near, -1, 1), in_box(dimension, 4000)])
        values, constraints = problem.evaluate_batch(points)
        feasible = constraints.max(axis=1) <= 0
        assert values[feasible].min() >= best
        # The value is raised to the level only by rounding, and so hides no better point.
        kept = feasible & (values <= -0.75)
        assert problem.base.evaluate_batch(problem.warped(points[kept]))[0].min() > (-0.75 - 1e-11)
        apart = feasible & (np.linalg.norm(points - x, axis=1) > 1e-6)
        assert values[apart].min() < best + 1e-4


@every_dimension
@pytest.mark.parametrize("variant", ["plain", "corner"])
def test_local_searches_reach_the_optimum_and_nothing_below(dimension, variant):
    rng = np.random.default_rng(1)
    for number in (2, 3):
        problem = generate(dimension, number, variant=variant)
        starts = [*in_box(dimension, 4), *problem.optimum.x + rng.normal(0, 0.03, (6, dimension))]
        ends = [
            optimize.minimize(
                problem.objective,
                start,
                bounds=problem.bounds,
                constraints={"type": "ineq", "fun": lambda x, p=problem: -p.constraints(x) - 1e-7},
                options={"ftol": 1e-9, "maxiter": 30},
            ).x
            for start in starts
        ]
        values, constraints = problem.evaluate_batch(np.array(ends))
        assert -0.75 < values[constraints.max(axis=1) <= 0].min() < -0.75 + 1e-4


@every_dimension
def test_the_holes_follow_their_definition(dimension):
    problem = generate(dimension, 5)
    base, points = problem.base, in_box(dimension, 100_000)
    moved, (values, constraints) = problem.warped(points), problem.evaluate_batch(points)
    distances = np.linalg.norm(moved[:, None] - base.minimizers, axis=2)
    outside = (distances >= base.radii)[:, 1:].all(axis=1)
    assert (constraints[outside, 0] == -1).all()
    np.testing.assert_allclose(values[outside], distances[outside, 0] ** 2, atol=1e-12)
    assert list(base.values).count(-1.25) == 2
    for basin in range(1, len(base.radii)):
        centre, radius = base.minimizers[basin], base.radii[basin]
        inside = distances[:, basin] < radius
        at_edge = (1 - (distances[inside, basin] / radius) ** 2) ** 2 / (constraints[inside, 0] + 1)
        holes, level = radius * np.sqrt(1 - np.sqrt(at_edge)), -0.75 if basin == 1 else -0.7
        if base.values[basin] < level:
            ray = (base.minimizers[0] - centre) / math.dist(base.minimizers[0], centre)
            crossing = optimize.brentq(
                lambda t, c=centre, e=ray, q=level: base.objective(c + t * e) - q, 0, radius
            )
            np.testing.assert_allclose(holes, crossing, rtol=1e-3)
        else:
            assert (abs(holes / radius - 0.3) < 0.1501).all()
    assert (constraints[:, 1] <= 0).mean() == pytest.approx(0.4, abs=0.03)


@every_dimension
def test_the_warp_keeps_volumes_and_the_minimiser(dimension):
    problem = generate(dimension, 6)
    np.testing.assert_array_equal(problem.warped(problem.optimum.x[None])[0], problem.optimum.x)
    for x in in_box(dimension, 20):
        assert np.linalg.det(slopes(problem.warped, x)) == pytest.approx(1, abs=1e-6)


@every_dimension
def test_the_variants_follow_their_definitions(dimension):
    points = in_box(dimension, 20_000)
    made = {variant: generate(dimension, 7, variant=variant) for variant in VARIANTS}
    at = {variant: problem.evaluate_batch(points) for variant, problem in made.items()}
    q, g = at["plain"]
    np.testing.assert_array_equal(at["cliff"][0], q + (g[:, 0] > 0))
    np.testing.assert_array_equal(at["cliff"][1], g[:, 1:])
    np.testing.assert_array_equal(at["passfail"][0], q)
    np.testing.assert_array_equal(at["passfail"][1][:, 0], np.where(g.max(axis=1) > 0, 1, -1))
    factors = at["scaled"][1] / g
    np.testing.assert_allclose(factors / factors[0], 1)
    assert (abs(np.log10(factors[0])) < 2).all()
    drops = np.round(q - at["jump"][0], 12)
    assert set(drops) == {0, 1}
    assert 0.28 < drops.mean() < 0.72

    x = made["plain"].optimum.x
    near = x + 0.03 * points
    drops = made["plain"].evaluate_batch(near)[0] - made["jump"].evaluate_batch(near)[0]
    assert 0.005 < np.linalg.norm(near - x, axis=1)[drops < 0.5].min() < 0.02
    np.testing.assert_allclose(made["corner"].constraints(x), 0, atol=1e-10)
    hole, wave = slopes(lambda rows: made["corner"].evaluate_batch(rows)[1], x)
    assert abs(hole @ wave) < math.cos(math.radians(30)) * math.hypot(*hole) * math.hypot(*wave)


def test_the_feasible_set_is_usually_in_pieces():
    grid = np.dstack(np.meshgrid(*[np.linspace(-1, 1, 80)] * 2)).reshape(-1, 2)
    feasible = [generate(2, k).evaluate_batch(grid)[1].max(axis=1) <= 0 for k in range(1, 21)]
    assert np.median([ndimage.label(each.reshape(80, 80))[1] for each in feasible]) >= 3


@pytest.mark.parametrize(
    ("name", "value", "constraints"),
    [
        ("hgkls-2d/1", -0.9028987974, [0.086800267784, -0.064791170409]),
        ("hgkls-2d-corner/2", -0.94554026118, [0.1554825756, -0.046072626255]),
        ("hgkls-3d-cliff/17", -0.45717902545, [-0.44758801664]),
        ("hgkls-3d-scaled/1001", -0.63372887064, [-0.028873204543, -0.14160299616]),
        ("hgkls-4d-jump/3", -1.6327440146, [-0.091707165029, -0.11781272214]),
        ("hgkls-5d-passfail/100", -0.5847757162, [-1]),
    ],
)
def test_a_name_keeps_its_values(name, value, constraints):
    problem = pickle.loads(pickle.dumps(load(name)))
    found = problem.evaluate(problem.optimum.x + 0.02)
    assert [found[0], *found[1]] == pytest.approx([value, *constraints], rel=1e-9)


def tuning_instances(name, count=10):
    return [load(f"{name}/{1001 + k}") for k in range(count)]


def median_trials(problems, method):
    options = {"constraints": True, "vectorized": True, "method": method, "max_trials": 2000}
    runs = [
        minimize(p.evaluate_batch, p.bounds, target=p.optimum.value + 1e-3, **options)
        for p in problems
    ]
    return int(np.median([run.nfev for run in runs]))


def share_solved(cheat, problems, budget):
    return np.mean([cheats.run(cheat, problem, budget)[1] for problem in problems])


@pytest.mark.parametrize("variant", VARIANTS)
def test_no_cheat_needs_under_half_the_trials_of_an_honest_solver(variant):
    problems = tuning_instances(f"hgkls-2d-{variant}".removesuffix("-plain"))
    honest = min(median_trials(problems, method) for method in ("exdir-local", "exdir-cross"))
    for cheat in cheats.CHEATS:
        assert share_solved(cheat, problems, honest // 2) <= 0.5, cheat.__name__


def test_trilateration_solves_the_superseded_family():
    assert share_solved(cheats.trilateration, tuning_instances("cgkls-2d"), 30) > 0.5


@pytest.mark.parametrize("cheat", cheats.CHEATS)
def test_the_cheats_work_without_the_warp_and_with_a_known_distance(cheat, monkeypatch):
    monkeypatch.setattr(holed_gkls, "_SHEAR", 0.0)
    monkeypatch.setattr(holed_gkls, "_DISTANCES", (0.9, 0.9))
    assert share_solved(cheat, tuning_instances("hgkls-2d-cliff"), 120) > 0.5
