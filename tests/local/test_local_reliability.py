"""exdir-local on jumps, in small feasible sets and in boxes that are far too wide."""

import numpy as np
import pytest
from scipy.optimize import rosen

from exdirect import Optimizer, minimize
from exdirect.problems import load


def solve(problem, tolerance, most, **options):
    target = problem.optimum.value + tolerance
    optimizer = Optimizer(problem.bounds, max_trials=most, target=target, **options)
    while not optimizer.done:
        optimizer.tell(*problem.evaluate_batch(optimizer.ask()))
    return optimizer.result()


@pytest.mark.parametrize("kind", ["meeting", "curved", "limit", "failing", "passfail", "bands"])
def test_an_optimum_on_jumps_is_found_within_100_trials_per_variable(kind):
    runs = [solve(load(f"jumps-3d-{kind}/{number}"), 1e-3, 300) for number in (1, 2, 3)]
    assert sum(run.success for run in runs) >= 2


@pytest.mark.parametrize("variant", ["cliff", "passfail"])
def test_an_optimum_at_the_edge_of_a_hole_takes_half_the_trials_of_the_partition(variant):
    problems = [load(f"hgkls-2d-{variant}/{number}") for number in range(1001, 1006)]
    ours, plain = (
        sum(solve(problem, 1e-3, 2000, method=method).nfev for problem in problems)
        for method in ("exdir-local", "exdir-cross")
    )
    assert 2 * ours < plain


def test_a_close_rival_does_not_hide_the_optimum_of_problem_7():
    assert solve(load("gorodetsky-7"), 0.00051, 350).success


@pytest.mark.parametrize("reach", [1e5, 1e6])
def test_a_good_guess_survives_bounds_that_are_far_too_wide(reach):
    assert minimize(rosen, [(-reach, reach)] * 2, x0=(-1.2, 1), max_trials=600, target=1e-6).success


@pytest.mark.parametrize("name", ["hs044", "g08"])
def test_the_best_minimum_of_a_small_feasible_set_is_found(name):
    problem = load(f"directgolib/{name}")
    assert solve(problem, 1e-4 * abs(problem.optimum.value), 500).success


def test_the_walk_spreads_over_a_ten_thousandth_of_the_box():
    centre, radius = np.array([0.31, 0.77]), 0.00564

    def cells_reached(without):
        optimizer = Optimizer([(0, 1)] * 2, max_trials=250, without=without)
        while not optimizer.done:
            z = (optimizer.ask() - centre) / radius
            optimizer.tell(z[:, 0], (z * z).sum(axis=1, keepdims=True) - 1)
        z = (optimizer.result().trials[["x1", "x2"]].to_numpy() - centre) / radius
        return len(np.unique(np.floor(2 * z[(z * z).sum(axis=1) <= 1]), axis=0))

    assert cells_reached([]) >= 15
    assert cells_reached(["interior"]) <= 8


def test_a_paraboloid_with_wells_gets_no_line_searches():
    problem = load("gkls-3/1001")
    whole, ablated = (solve(problem, -1, 150, without=each).trials for each in ([], ["lines"]))
    on_a_side = [(each.filter(regex=r"^x\d").abs() == 1).sum().sum() for each in (whole, ablated)]
    assert not whole.equals(ablated), "the test for separability did not run"
    assert on_a_side[0] < on_a_side[1] + 2 * problem.dimension


def test_evolution_does_not_polish_a_record_that_a_descent_can_take_over():
    assert solve(load("hgkls-2d-cliff/1008"), 1e-3, 900).success
