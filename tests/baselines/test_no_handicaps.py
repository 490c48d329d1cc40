"""No peer suffers from an offset, small values, a guess near a bound or a failure."""

import contextlib
from itertools import islice

import numpy as np
import pytest

from exdirect.benchmark.running.meter import Meter
from exdirect.benchmark.suites.targets import Target
from exdirect.benchmark.task import Stop
from exdirect.problems import Problem, load
from exdirect.solvers._failures import without_failures
from exdirect.solvers._starts import multistart, starts, to_unit_cube

BOX = [(-1, 2), (-1, 3)]
SLSQPS = ["slsqp", "slsqp_scaled", "slsqp_tight"]
LOCAL = ["bobyqa", "cobyla", "cobyqa", "nelder_mead", "py_bobyqa", *SLSQPS]
SAMPLING = ["cma_es", "de", "lq_cma_es"]


def bowl(x):
    return float((x[0] - 0.3) ** 2 + 5 * (x[1] - x[0] - 0.2) ** 2)


def run(solver, problem, budget, tolerance=1e-4, kind="absolute", **params):
    """The hit, or 0, and the points tried."""
    module, points = pytest.importorskip(f"exdirect.solvers.{solver}"), []
    meter = Meter(
        problem, budget, [Target.of(kind, tolerance)], on_trial=lambda x, *_: points.append(x)
    )
    with contextlib.suppress(Stop):
        module.solve(meter.task(), 1, **params)
    assert meter.status == "ok", meter.message
    return meter.counts[1], np.array(points)


def task_of(function, budget=50):
    return Meter(Problem(function, [(0, 1)], n_constraints=0), budget, []).task()


@pytest.mark.parametrize("solver", LOCAL + SAMPLING)
def test_an_offset_costs_few_trials(solver):
    plain, raised = (
        run(solver, Problem(lambda x, c=c: bowl(x) + c, BOX, optimum=c), 1000)[0] for c in (0, 1e4)
    )
    assert 0 < raised <= 1.5 * plain


@pytest.mark.parametrize("solver", SAMPLING)
def test_small_values_do_not_pass_for_convergence(solver):
    plain, small = (
        run(solver, Problem(lambda x, c=c: c * bowl(x), BOX, optimum=0.0), 1000, 1e-4 * c)[0]
        for c in (1, 2.0**-50)
    )
    assert 0 < small <= 1.5 * plain


def test_de_restarts_when_its_members_meet_at_an_infeasible_point():
    problem = Problem(np.sum, [(0, 1)], constraints=lambda x: 1 + abs(x[0] - 0.3))
    points = run("de", problem, 900)[1]
    assert np.abs(points[:700] - 0.3).min() < 1e-11
    assert np.ptp(points[-300:]) > 0.5


@pytest.mark.parametrize("solver", [*LOCAL, *SAMPLING, "egobox", "nomad", "pybads"])
@pytest.mark.parametrize("guess", [[-0.97, 2.6], [-1, 3]], ids=["near", "on"])
def test_the_first_trial_is_the_guess_near_or_on_the_bounds(solver, guess):
    points = run(solver, Problem(bowl, BOX, x0=guess), 2)[1]
    np.testing.assert_allclose(points[0], guess, atol=1e-10)


@pytest.mark.parametrize("solver", ["bobyqa", "cobyqa", "py_bobyqa"])
def test_the_first_model_is_built_around_a_guess_near_the_bounds(solver):
    points = run(solver, Problem(bowl, BOX, x0=[-0.97, 2.6]), 5)[1]
    assert (~np.isclose(points, [-0.97, 2.6])).sum(axis=1).tolist() == [0, 1, 1, 1, 1]


def test_cobyqa_can_try_the_guess_and_then_start_where_scipy_moves_it():
    points = run("cobyqa", Problem(bowl, BOX, x0=[-0.97, 2.5]), 2, move_guess=True)[1]
    np.testing.assert_allclose(points, [[-0.97, 2.5], [-1, 2.2]])


@pytest.mark.parametrize("solver", [*LOCAL, *SAMPLING, "ags"])
def test_the_optimum_is_found_when_the_first_trials_fail(solver):
    problem = Problem(lambda x: 1e3 + bowl(x - 1.2) if x[0] > 0.9 else np.nan, BOX, optimum=1e3)
    assert run(solver, problem, 1000, 1e-2)[0] > 0


@pytest.mark.parametrize("solver", LOCAL)
def test_a_local_solver_spends_one_trial_on_a_start_that_fails(solver):
    problem = Problem(lambda x: np.nan, BOX, n_constraints=0)
    task = Meter(problem, 1, []).task()
    expected = list(islice(starts(task, np.random.default_rng(1), centre=solver != "slsqp"), 12))
    points = to_unit_cube(task, run(solver, problem, 12)[1])
    np.testing.assert_allclose(points, expected, atol=0.25)  # Powell's methods move them.


@pytest.mark.parametrize("offset", [-1e6, 0, 1e6])
def test_a_failure_lies_above_the_valid_values_by_their_range(offset):
    task = without_failures(task_of(lambda x: offset + x[0] if x[0] < 0.6 else np.nan))
    assert [task.objective([x]) - offset for x in (0.25, 0.5, 0.9)] == [0.25, 0.5, 0.75]


def test_a_failed_first_trial_does_not_pass_for_a_good_one():
    task = without_failures(task_of(lambda x: 1e3 if x[0] < 0.1 else np.nan))
    assert task.objective([0.5]) > task.objective([0.0]) == 1e3


def test_pybads_restarts_after_a_failed_fit(monkeypatch):
    def fail(*arguments, **options):
        raise RuntimeError("could not fit")

    monkeypatch.setattr(pytest.importorskip("pybads.bads.bads"), "init_and_train_gp", fail)
    with pytest.warns(UserWarning, match="could not fit"):
        assert len(run("pybads", Problem(bowl, BOX), 20)[1]) == 20


def test_egobox_restarts_after_a_failed_fit():
    problem = Problem(lambda x: np.exp(min(700, 100 * bowl(x))), BOX)
    with pytest.warns(UserWarning, match="GP training failure"):
        assert len(run("egobox", problem, 8)[1]) == 8


def test_a_wrong_option_is_not_taken_for_a_breakdown():
    with pytest.raises(ValueError, match="wrong"):
        multistart(task_of(np.sum), [np.zeros(1)] * 2, lambda task, start: float("wrong"))


@pytest.mark.parametrize("value", [1.0, np.nan])
def test_direct_goes_on_after_more_ties_than_its_library_holds(value):
    """The library alone gives up here after 6,561 trials."""
    assert len(run("direct", Problem(lambda x: value, [(0, 1)], n_constraints=0), 7000)[1]) == 7000


def test_direct_goes_on_after_refining_a_local_minimum_of_value_zero():
    """The library alone gives up here after 14,443 trials."""
    assert run("direct", load("gkls-6/8"), 200_000, 1e-6, "distance")[0] > 14_443


@pytest.mark.parametrize("solver", ["direct", "direct_l", "direct_glce_min"])
def test_direct_takes_a_fixed_variable(solver):
    assert run(solver, Problem(bowl, [(-1, 2), (0.5, 0.5)], optimum=0.0), 200)[0] > 0


@pytest.mark.parametrize("feasible", [True, False])
def test_ags_goes_on_after_resolving_its_curve(feasible):
    """The library alone ends here after 160 trials, with an error if none is feasible."""
    sphere = load("bbob-10d-f1/5")
    limit = None if feasible else lambda x: sphere.objective(x) + 1024
    problem = Problem(sphere.objective, sphere.bounds, constraints=limit)
    assert len(run("ags", problem, 600)[1]) == 600
