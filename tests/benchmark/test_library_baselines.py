"""The baselines against figures measured with a separate harness, and against their contract."""

import contextlib
import importlib
import statistics
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

from exdirect import minimize
from exdirect.benchmark.running.meter import REPEATS_ALLOWED, Meter
from exdirect.benchmark.suites.protocol import SuiteProtocol
from exdirect.benchmark.suites.targets import Target
from exdirect.benchmark.task import Stop
from exdirect.problems import Problem, load
from exdirect.solvers._failures import without_failures
from exdirect.solvers._recommending import Recommender

LOCAL = ["cobyla", "cobyqa", "slsqp", "slsqp_scaled", "slsqp_tight"]


def run(solver, problem, budget, tolerance, kind="absolute", seed=1, **params):
    meter = Meter(problem, budget, [Target.of(kind, tolerance)])
    with contextlib.suppress(Stop):
        importlib.import_module(f"exdirect.solvers.{solver}").solve(meter.task(), seed, **params)
    assert meter.status == "ok", meter.message
    return meter.counts[1]


@pytest.mark.parametrize(("solver", "mean"), [("direct", 212.59), ("direct_l", 304.37)])
def test_scipy_direct_on_the_first_gkls_class(solver, mean):
    hits = [run(solver, load(f"gkls-1/{n}"), 5000, 1e-4, "distance") for n in range(1, 101)]
    assert statistics.mean(hits) == pytest.approx(mean, rel=0.01)


def test_ags_on_the_papers_problems():
    for name, tolerance, trials in [("gorodetsky-1", 0.002, 1098), ("gorodetsky-3", 0.00051, 3849)]:
        hit = run("ags", load(name), 5000, tolerance, density=12)
        assert hit == pytest.approx(trials, rel=0.05)


def test_ags_reaches_a_tight_target_that_the_librarys_default_curve_cannot():
    problem = load("cgkls-2d-tight/1")
    assert run("ags", problem, 10_000, 1e-4) > 0
    assert run("ags", problem, 10_000, 1e-4, density=12) == 0


def test_ags_takes_more_constraints_than_its_library():
    problem = Problem(
        lambda x: x[0], [(0, 1)] * 2, constraints=lambda x: [-1] * 11 + [0.5 - x[0]], optimum=0.5
    )
    assert run("ags", problem, 2000, 0.01) > 0


@pytest.mark.parametrize(("solver", "median"), [("slsqp", 129), ("de", 633)])
def test_random_baselines_on_the_first_problem(solver, median):
    hits = [run(solver, load("gorodetsky-1"), 10_000, 0.002, seed=s) for s in range(1, 12)]
    assert all(hits)
    assert median / 2 < statistics.median(hits) < median * 2


def trials_of(solver, seed, budget):
    source, points = load("gkls-1/1" if solver == "lq_cma_es" else "gorodetsky-1"), []

    def evaluate(x):
        points.append(x.tolist())
        return source.evaluate(x)

    problem = Problem(
        evaluate, source.bounds, constraints=True, optimum=-9.0, n_constraints=source.n_constraints
    )
    run(solver, problem, budget, 1e-3, seed=seed)
    return points


@pytest.mark.parametrize(
    "solver",
    [
        "ags",
        "cma_es",
        "de",
        "direct",
        "direct_glce_min",
        "egobox",
        "lq_cma_es",
        "nomad",
        "slsqp",
        "slsqp_scaled",
        "sobol",
    ],
)
def test_a_baseline_spends_its_budget_and_depends_on_the_seed_as_declared(solver):
    module = pytest.importorskip(f"exdirect.solvers.{solver}")
    first, again, other = (trials_of(solver, seed, 15) for seed in (1, 1, 2))
    assert len(first) == 15
    assert first == again
    assert (first != other) is module.RANDOM


@pytest.mark.parametrize(
    ("solver", "budget", "tolerance"),
    [
        ("cma_es", 2000, 1e-4),
        ("cobyla", 100, 1e-4),
        ("cobyqa", 60, 1e-4),
        ("direct_glce_min", 60, 1e-4),
        ("nelder_mead", 1000, 1e-4),
        ("slsqp_tight", 60, 1e-4),
        ("slsqp_scaled", 60, 1e-4),
        ("egobox", 30, 1e-2),
    ],
)
def test_a_baseline_reaches_an_optimum_on_a_constraint_and_writes_no_files(
    solver, budget, tolerance, tmp_path, monkeypatch
):
    pytest.importorskip(f"exdirect.solvers.{solver}")
    monkeypatch.chdir(tmp_path)
    problem = Problem(np.sum, [(-2, 2)] * 2, constraints=lambda x: x @ x - 2, optimum=-2.0)
    assert run(solver, problem, budget, tolerance) > 0
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("solver", ["bobyqa", "cobyla", "cobyqa", "nelder_mead", "slsqp_tight"])
def test_a_local_baseline_leaves_a_local_minimum_at_the_centre_by_restarting(solver):
    problem = Problem(lambda x: min(x[0] ** 2, (abs(x[0]) - 9) ** 2 - 1), [(-10, 10)], optimum=-1.0)
    hits = [run(solver, problem, 300, 1e-6, seed=seed) for seed in (1, 1, 2)]
    assert all(hits)
    assert hits[0] == hits[1] != hits[2]


def test_nelder_mead_makes_the_same_trials_in_any_units_of_the_objective_and_constraint():
    def trials(value, limit):
        problem = Problem(
            lambda x: value * x.sum(), [(-2, 3)] * 2, constraints=lambda x: limit * (x @ x - 0.1)
        )
        return judged("nelder_mead", problem, 300)[0].tolist()

    assert trials(1, 1) == trials(2**40, 2**-40) == trials(2**-40, 2**40)


def test_cobyqa_outlasts_its_library_circling_on_known_points(monkeypatch):
    def circling(objective, start, **options):
        for _ in range(2 * REPEATS_ALLOWED):
            objective(start)

    monkeypatch.setattr("exdirect.solvers.cobyqa.minimize", circling)
    assert run("cobyqa", Problem(np.sum, [(0, 1)], optimum=-1.0), 3, 1e-3) == 0


def test_lq_cma_es_uses_its_model_and_writes_no_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = Problem(lambda x: ((x - 0.3) ** 2) @ [1, 10, 100], [(-1, 1)] * 3, optimum=0.0)
    assert 0 < 3 * run("lq_cma_es", problem, 1000, 1e-6) < run("cma_es", problem, 2000, 1e-6)
    assert not list(tmp_path.iterdir())


def test_scaled_slsqp_takes_the_same_trials_in_any_units():
    def hit(length, value):
        def valley(x):
            return value * ((x[0] / length - 0.3) ** 2 + 5 * (x[1] - x[0] / length) ** 2)

        problem = Problem(valley, [(0, length), (0, 1)], optimum=0.0)
        return run("slsqp_scaled", problem, 200, 1e-6 * value)

    assert hit(1, 1) == hit(2**20, 2**-30) == hit(2**-20, 2**30) > 0


@pytest.mark.parametrize("method", ["exdir", "exdir-diag", "exdir-cross"])
def test_the_harness_counts_as_minimize_does(method):
    problem = load("gorodetsky-3")
    options = {"method": method, "params": "E3", "target": problem.optimum.value + 0.00051}
    direct = minimize(
        problem.evaluate, problem.bounds, constraints=True, max_trials=2000, **options
    )
    assert run(method.replace("-", "_"), problem, 2000, 0.00051, group="E3") == direct.nfev


@pytest.mark.parametrize(
    "solver",
    [
        "ags",
        "bobyqa",
        "cma_es",
        "cobyla",
        "cobyqa",
        "de",
        "direct",
        "direct_glce_min",
        "direct_l",
        "lq_cma_es",
        "nelder_mead",
        "slsqp",
        "slsqp_scaled",
        "slsqp_tight",
        "sobol",
    ],
)
def test_a_baseline_finds_an_optimum_beside_a_failing_region(solver):
    def bowl(x):
        return np.nan if x[0] > 0.4 else (x[0] - 0.2) ** 2 + (x[1] - 0.7) ** 2

    assert run(solver, Problem(bowl, [(0, 1)] * 2, optimum=0.0), 3000, 1e-3) > 0


def judged(solver, problem, budget, **protocol):
    """The points that a run tried, and the score at which it ended."""
    module, points = pytest.importorskip(f"exdirect.solvers.{solver}"), []
    meter = Meter(
        *(problem, budget, [Target.of("absolute", 1e-7)], SuiteProtocol(**protocol), 1),
        on_trial=lambda x, value, constraints: points.append(x.copy()),
    )
    with contextlib.suppress(Stop):
        module.solve(meter.task(), 1)
    meter.finish()
    assert meter.status == "ok", meter.message
    return np.array(points), meter.tally.records()[-1][1] if meter.tally.records() else np.inf


@pytest.mark.parametrize("solver", ["cma_es", "de", "egobox", "nomad"])
def test_a_baseline_with_support_for_integers_tries_the_guess_first(solver):
    problem = Problem(np.sum, [(0, 10), (-3, 5)], x0=[7, 0.75], integrality=[True, False])
    np.testing.assert_allclose(judged(solver, problem, 3)[0][0], [7, 0.75], atol=1e-9)


@pytest.mark.parametrize("solver", ["cma_es", "lq_cma_es"])
def test_cma_es_samples_around_the_guess(solver):
    points, _ = judged(solver, Problem(np.sum, [(0, 1)] * 30, x0=[0.1, 0.9] * 15), 3)
    assert points[1:, ::2].mean() < 0.3 < 0.7 < points[1:, 1::2].mean()


@pytest.mark.parametrize("solver", LOCAL)
def test_a_local_baseline_meets_an_equality_itself_and_not_its_tolerance(solver):
    problem = Problem(
        np.sum,
        [(-2, 3)] * 2,
        constraints=[NonlinearConstraint(lambda x: x @ x, 1, 1), lambda x: -0.6 - x[0]],
        equality_tolerance=0.05,
        x0=[0.1, -1.2],
    )
    points, _ = judged(solver, problem, 100)
    assert np.abs(points - [-0.6, -0.8]).max(axis=1).min() < 1e-5


@pytest.mark.parametrize(("solver", "budget"), [("cma_es", 900), ("de", 3000), ("nomad", 120)])
def test_a_baseline_with_support_for_integers_gives_whole_numbers(solver, budget):
    problem = Problem(
        lambda x: ((x - [3, -7, 0.3]) ** 2).sum(),
        [(1, 3), (-20, 20), (-1, 1)],
        integrality=[True, True, False],
        optimum=0.0,
    )
    meter, asked = Meter(problem, budget, [Target.of("absolute", 1e-3)]), []
    task = meter.task()

    def evaluate(x):
        asked.append(np.array(x))
        return task.evaluate(x)

    with contextlib.suppress(Stop):
        module = pytest.importorskip(f"exdirect.solvers.{solver}")
        module.solve(replace(task, evaluate=evaluate), 1)
    assert meter.counts[1] > 0
    whole = np.array(asked)[:, :2]
    np.testing.assert_allclose(whole, whole.round(), atol=1e-9)


@pytest.mark.parametrize(("solver", "budget"), [("cma_es", 300), ("lq_cma_es", 100)])
def test_under_noise_cma_es_is_judged_at_its_mean_which_it_never_tried(solver, budget):
    problem = Problem(lambda x: x @ x, [(-2, 1)] * 2, optimum=0.0)
    points, score = judged(solver, problem, budget, absolute_noise=0.01)
    assert score < 0.01
    assert score not in [problem.objective(x) for x in points]


@pytest.mark.parametrize("solver", ["py_bobyqa", "pybads"])
def test_a_baseline_for_noise_comes_within_the_noise_of_the_optimum(solver):
    problem = Problem(lambda x: x @ x, [(-2, 1)] * 2, optimum=0.0)
    assert judged(solver, problem, 55, absolute_noise=0.01)[1] < 0.02


@pytest.mark.parametrize(
    ("solver", "bounds"), [("cma_es", [(0, 1)]), ("nomad", [(0, 1), (0.3, 0.3)])]
)
def test_a_baseline_takes_a_single_free_variable(solver, bounds):
    pytest.importorskip(f"exdirect.solvers.{solver}")
    problem = Problem(lambda x: ((x - 0.3) ** 2).sum(), bounds, optimum=0.0)
    assert run(solver, problem, 200, 1e-4) > 0


def test_a_restart_keeps_the_recommendation_until_it_has_a_better_one():
    seen = []
    task = Meter(Problem(np.sum, [(0, 9)]), 1, [Target.of("absolute", 1)]).task()
    recommender = Recommender(replace(task, recommend=seen.append))
    for x, estimate in [("a", 1), ("b", 2)]:
        recommender.offer(x, estimate)
    recommender.restart()
    for x, estimate in [("c", 3), ("d", 1.5), ("e", 2.5)]:
        recommender.offer(x, estimate)
    assert seen == list("abbdb")


def test_on_a_noisy_task_failed_constraints_count_as_violated_and_cost_no_second_trial():
    problem = Problem(np.sum, [(0, 1)], constraints=lambda x: np.nan, n_constraints=1)
    meter = Meter(problem, 9, [Target.of("absolute", 1)], SuiteProtocol(absolute_noise=1))
    task = without_failures(meter.task())
    assert [task.constraints([0.5]).tolist() for _ in range(2)] == [[1], [1]]
    assert meter.counts[0] == 1
