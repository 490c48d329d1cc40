"""Runs with equalities, integers, first guesses and noise, and under COCO's protocol."""

import contextlib
import itertools
import math
import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, NonlinearConstraint
from studies import run_of

from exdirect import minimize
from exdirect.benchmark.running.driver import make_run
from exdirect.benchmark.running.meter import Meter
from exdirect.benchmark.running.supervisor import Supervisor
from exdirect.benchmark.suites.protocol import PLAIN, SuiteProtocol
from exdirect.benchmark.suites.targets import Target
from exdirect.benchmark.task import Stop
from exdirect.problems import Optimum, Problem
from exdirect.solvers import slsqp

SQUARE = [(-2, 2), (-2, 2)]
LINE = [(0, 10)]


def run(solve, problem, budget=100, tolerances=(1e-3,), protocol=PLAIN, seed=1, kind="absolute"):
    outcome = make_run(run_of(solve, problem, budget, tolerances, kind, seed, protocol=protocol))
    return outcome


def task_of(problem, protocol=PLAIN, seed=0, budget=10_000):
    return Meter(problem, budget, [Target.of("absolute", 1e-9)], protocol, seed).task()


def circle(optimum, scale=1.0, power=1, **options):
    return Problem(
        lambda x: scale * (x[0] + x[1]),
        SQUARE,
        constraints=NonlinearConstraint(lambda x: (x @ x - 1) ** power, 0, 0),
        optimum=Optimum(value=scale * optimum, proven=True),
        **options,
    )


@pytest.mark.parametrize("scale", [1e-2, 1, 1e6])
@pytest.mark.parametrize(("power", "miss"), [(1, 9e-5), (1, 1e-7), (2, 9e-3), (2, 1e-5)])
def test_a_gain_within_the_equalities_tolerance_disproves_nothing(scale, power, miss):
    point = np.full(2, -math.sqrt((1 + miss) / 2))
    outcome = run(lambda task: task.evaluate(point), circle(-math.sqrt(2), scale, power))
    assert outcome.records[0][1] < -scale * math.sqrt(2)
    assert (outcome.status, outcome.hits) == ("ok", [1])


@pytest.mark.parametrize(
    ("optimum", "status"), [(-math.sqrt(2), "ok"), (-1.413, "disproved"), (-1, "disproved")]
)
def test_a_wrong_proven_optimum_with_equalities_is_still_caught(optimum, status):
    outcome = run(lambda task: slsqp.solve(task, 0), circle(optimum), 1000)
    assert outcome.status == status


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_task_tells_where_each_equality_stands(vectorized):
    constraints = [
        True,
        LinearConstraint([[1, 0], [0, 1], [1, 1]], [-np.inf, 0.5, -1], [1, 0.5, 1]),
        lambda x: x,
        {"type": "eq", "fun": lambda x: x[..., ::-1] * 3},
        {"type": "ineq", "fun": lambda x: x[..., 0]},
    ]
    problem = Problem(
        lambda x: (x[..., 0], x * 7),
        SQUARE,
        constraints=iter(constraints),
        equality_tolerance=0.25,
        vectorized=vectorized,
    )
    task = task_of(problem)
    above, below = task.constraints([1, 2])[task.equalities.T]
    assert ((above - below) / 2).tolist() == [1.5, 6, 3]
    assert (-(above + below) / 2).tolist() == [task.equality_tolerance] * 3 == [0.25] * 3


def test_a_problem_has_the_trials_of_minimize():
    arguments = {
        "bounds": {"teeth": (0.5, 7.2), "width": (-1, 1)},
        "constraints": {"type": "eq", "fun": lambda x: x[0] / 10 - x[1]},
        "integrality": ["Teeth"],
        "x0": [{"width": 0.3, "teeth": 2.6}, {"width": 0.1, "teeth": 0.5}],
        "equality_tolerance": 0.01,
    }
    result = minimize(lambda x: x @ x, max_trials=12, **arguments)
    trials = result.trials
    task = task_of(Problem(lambda x: x @ x, **arguments))
    points = trials[list(task.names)].to_numpy(float)
    assert task.bounds.tolist() == [[1, 7], [-1, 1]]
    assert task.integrality.tolist() == [True, False]
    assert task.x0.tolist() == [3, 0.3]
    assert task.guesses.tolist() == points[:2].tolist()
    values, constraints = task.evaluate_batch(points)
    assert values.tolist() == trials["objective"].tolist()
    assert constraints.tolist() == result.constraint_values.tolist()


@pytest.mark.parametrize("batch", [False, True])
def test_points_that_round_to_one_are_one_trial(batch):
    seen = []
    problem = Problem(lambda x: seen.append(x.tolist()) or x @ x, SQUARE, integrality=[1, 0])
    points = [[0.6, 0.5], [1.4, 0.5], [-0.3, 0.5], [0.3, 0.5], [1.0, 0.25]]
    outcome = run(
        lambda task: task.evaluate_batch(points) if batch else [*map(task.evaluate, points)],
        problem,
    )
    assert seen == [[1, 0.5], [0, 0.5], [1, 0.25]]
    assert (outcome.trials, outcome.best_x) == (3, [0, 0.5])


def test_a_run_ends_well_when_its_integer_points_run_out():
    def random_search(task):
        while True:
            task.evaluate(task.from_unit_cube(np.random.random(2)))

    outcome = run(random_search, Problem(lambda x: x @ x, SQUARE, integrality=True))
    assert (outcome.status, outcome.trials, outcome.best_x) == ("ok", 25, [0, 0])


@pytest.mark.parametrize(("step", "status"), [(1e-9, "ok"), (0, "error")])
def test_being_stuck_is_no_error_if_rounding_hid_it(monkeypatch, step, status):
    monkeypatch.setattr("exdirect.benchmark.running.meter.REPEATS_ALLOWED", 50)
    problem = Problem(lambda x: x[0], LINE, integrality=True)
    outcome = run(lambda task: [task.evaluate([1 + n * step]) for n in itertools.count()], problem)
    assert (outcome.status, outcome.trials) == (status, 1)


def test_the_feasible_start_is_given_only_under_cocos_protocol():
    problem = Problem(lambda x: x[0], LINE, feasible_start=[3])
    assert task_of(problem).x0 is None
    assert task_of(problem, SuiteProtocol(start="coco")).x0.tolist() == [3]


@pytest.mark.parametrize("batch", [False, True])
def test_cocos_score_adds_the_violations_to_the_gap(batch):
    problem = Problem(
        lambda x: x[0],
        LINE,
        constraints=lambda x: [5 - x[0], 2 * (4 - x[0]), math.nan if x[0] == 5.5 else -1],
        optimum=Optimum([5], 5, proven=True),
    )
    points = [[1], [9], [5.5], [3.75], [4.5], [6], [5 - 2**-11], [5]]
    outcome = run(
        lambda task: task.evaluate_batch(points) if batch else [*map(task.evaluate, points)],
        problem,
        tolerances=[1, 1e-3],
        protocol=SuiteProtocol(score="coco"),
    )
    assert outcome.records == [(1, 15), (2, 9), (4, 6.75), (5, 5.5), (7, 5 + 2**-11)]
    assert (outcome.status, outcome.trials, outcome.hits) == ("ok", 7, [5, 7])


def noisy_line(calls=None, optimum=1.0, deviation=3):
    """x on [1, 10], infeasible below 1."""
    return Problem(
        lambda x: (calls is not None and calls.append(x[0])) or x[0],
        LINE,
        constraints=lambda x: 1 - x[0],
        optimum=optimum,
        noise=lambda value, rng: value + deviation * rng.normal(),
    )


def test_noise_is_seeded_and_the_same_in_batches():
    def draws(seed):
        return task_of(noisy_line(), seed=seed).evaluate_batch([[2]] * 5)[0].tolist()

    task = task_of(noisy_line(), seed=7)
    assert [task.objective([2]) for _ in range(5)] == draws(7) != draws(8)
    assert len(set(draws(7))) == 5
    assert draws(7)[0] != 2 + 3 * np.random.default_rng(7).normal()


@pytest.mark.parametrize(("absolute", "relative"), [(0.3, 0), (0, 0.1), (0.3, 0.1)])
def test_a_suites_noise_has_the_stated_deviation(absolute, relative):
    task = task_of(Problem(lambda x: -x[0], LINE), SuiteProtocol(absolute, relative))
    values, _ = task.evaluate_batch([[4]] * 2000)
    assert task.noisy
    assert values.mean() == pytest.approx(-4, abs=0.04)
    assert values.std() == pytest.approx(math.hypot(absolute, 4 * relative), rel=0.05)


def test_asking_for_objective_and_constraints_apart_is_one_noisy_trial():
    def solve(task):
        seen = [task.constraints([2]), task.objective([2]), task.objective([3])]
        seen += [task.constraints([3]), task.constraints([2])]
        assert seen[1:3] == task_of(noisy_line(), seed=1).evaluate_batch([[2], [3]])[0].tolist()

    assert run(solve, noisy_line()).trials == 2


steps = st.lists(st.tuples(st.booleans(), st.integers(0, 6)), max_size=25)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(steps, st.integers(1, 15), st.sampled_from(["absolute", "distance"]))
def test_a_noisy_run_is_judged_by_the_recommendations_that_last(steps, budget, kind):
    standing, observed, chosen = [], [], []

    def solve(task):
        for recommends, x in [(False, 6), *steps]:
            if recommends:
                task.recommend([x])
                chosen.append(x)
            else:
                observed.append((task.objective([x]) if x else task.objective([x]) + math.inf, x))
                standing.append(None)
            x = chosen[-1] if chosen else min(observed)[1]
            standing[-1] = x or math.inf

    tolerances = [2.5, 0.5] if kind == "absolute" else [0.25, 0.05]
    outcome = run(solve, noisy_line(optimum=Optimum([1], 1)), budget, tolerances, kind=kind)
    worst = [max(standing[n:]) for n in range(len(standing))]
    hits = [next((n + 1 for n, x in enumerate(worst) if x <= level), None) for level in (3.5, 1.5)]
    records = [(worst.index(x) + 1, x) for x in dict.fromkeys(worst) if x < math.inf]
    assert (outcome.status, outcome.trials) == ("ok", len(standing))
    assert (list(outcome.hits), outcome.records) == (hits, records)
    assert outcome.best_x == ([worst[-1]] if records else None)


def test_a_lucky_draw_earns_nothing():
    outcome = run(lambda task: task.evaluate_batch([[1]] + [[2]] * 200), noisy_line())
    assert (outcome.trials, outcome.hits, outcome.best_x) == (100, [None], [2])


def test_many_recommendations_buy_neither_evaluations_nor_hits():
    def solve(task):
        while True:
            for x in np.linspace(1, 9, 50):
                task.recommend([x])
            task.evaluate([np.random.uniform(1, 9)])

    calls = []
    outcome = run(solve, noisy_line(calls), budget=20)
    assert (outcome.trials, outcome.hits, outcome.records) == (20, [None], [(1, 9)])
    assert len(calls) <= 3 * 20


def ends_with_its_budget(task):
    for _ in range(task.budget):
        task.evaluate([5])
    task.recommend([1])


def ends_in_finally(task):
    try:
        while True:
            task.evaluate([5])
    finally:
        task.recommend([1])


def crashes_after_its_stop(task):
    with contextlib.suppress(Stop):
        ends_in_finally(task)
    os._exit(1)


def crashes(task):
    ends_with_its_budget(task)
    os._exit(1)


@pytest.mark.parametrize(
    ("solve", "status"),
    [
        (ends_with_its_budget, "ok"),
        (ends_in_finally, "ok"),
        (crashes_after_its_stop, "ok"),
        (crashes, "crashed"),
    ],
)
@pytest.mark.parametrize("optimum", [1.0, None])
def test_the_last_recommendation_counts_however_the_run_ends(solve, status, optimum):
    asked = run_of(solve, noisy_line(optimum=optimum), 9, [0.1])
    with Supervisor([asked]) as supervisor:
        outcome = supervisor.finish(asked)
    assert (outcome.status, outcome.trials, outcome.hits) == (status, 9, [optimum and 9])
    assert (outcome.records, outcome.best_x) == ([(1, 5), (9, 1)], [1])


def test_a_bad_recommendation_is_an_error_and_without_noise_none_counts():
    def solve(task):
        task.evaluate([5])
        task.recommend([1])
        task.recommend([11])

    assert "task.recommend(np.clip(" in run(solve, noisy_line()).message
    outcome = run(solve, Problem(lambda x: x[0], LINE, optimum=1))
    assert (outcome.status, outcome.records) == ("ok", [(1, 5)])
