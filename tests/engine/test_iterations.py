"""Whole runs of the partition methods against independent figures and the literal method."""

from dataclasses import replace
from itertools import islice

import literal
import numpy as np
import pytest

from exdirect import Optimizer, Parameters, minimize
from exdirect.engine.parameters import BASE_RULES, GROUPS
from exdirect.problems import load


def sizes_after_each_iteration(problem, **options):
    optimizer = Optimizer(problem.bounds, max_trials=5000, **options)
    sizes, trials = [], 0
    while not optimizer.done:
        points = optimizer.ask()
        trials += len(points)
        sizes.append((trials, len(optimizer.boxes()[0])))
        optimizer.tell(*problem.evaluate_batch(points))
    return sizes[1:], optimizer.result()


# The figures in the next two tests come from a separate, plain implementation of the method.
@pytest.mark.parametrize(
    ("method", "trials", "boxes"),
    [
        (
            "exdir-diag",
            [4, 6, 11, 18, 25, 30, 33, 34, 43, 49],
            [3, 5, 11, 21, 31, 39, 43, 45, 57, 65],
        ),
        ("exdir", [3, 5, 9, 15, 17, 23, 29, 35, 47, 57], [3, 5, 9, 15, 17, 23, 29, 35, 47, 57]),
    ],
)
def test_first_ten_iterations_on_problem_1(method, trials, boxes):
    sizes, _ = sizes_after_each_iteration(load("gorodetsky-1"), method=method, target=-1.48)
    assert sizes[:10] == list(zip(trials, boxes, strict=True))


@pytest.mark.parametrize(
    ("number", "tolerance", "method", "group", "iterations", "last_two"),
    [
        (1, 0.002, "exdir-diag", "E1", 30, [(209, 317), (219, 333)]),
        (1, 0.002, "exdir", "E1", 26, [(201, 201), (211, 211)]),
        (3, 0.00051, "exdir-diag", "E3", 42, [(507, 793), (529, 827)]),
        (3, 0.00051, "exdir", "E3", 52, [(641, 641), (659, 659)]),
        (7, 0.00051, "exdir-diag", "E1", 62, [(756, 1255), (774, 1285)]),
    ],
)
def test_the_five_experiments(number, tolerance, method, group, iterations, last_two):
    problem = load(f"gorodetsky-{number}")
    sizes, result = sizes_after_each_iteration(
        problem, method=method, params=group, target=problem.optimum.value + tolerance
    )
    assert (result.nit, sizes[-2:], result.nboxes) == (iterations, last_two, last_two[1][1])


def test_zero_slope_changes_problem_3():
    problem = load("gorodetsky-3")
    sizes, result = sizes_after_each_iteration(
        problem,
        method="exdir-diag",
        params=replace(GROUPS["E3"], zero_slope=True),
        target=problem.optimum.value + 0.00051,
    )
    assert (result.nit, sizes[-1]) == (38, (454, 703))


def trials_checked_against_the_literal_method(method, evaluate, dimension, parameters):
    steps = literal.iterations(evaluate, dimension, method, parameters)
    expected = [{tuple(map(float, x)) for x in points} for points, _ in islice(steps, 12)]
    optimizer = Optimizer(
        [(0, 1)] * dimension, method=method, params=parameters, max_trials=len(expected[-1])
    )
    while not optimizer.done:
        optimizer.tell(*map(np.array, zip(*map(evaluate, optimizer.ask()), strict=True)))
    trials = optimizer.result().trials
    for iteration, points in enumerate(expected, 1):
        assert (
            set(map(tuple, trials[trials.iteration <= iteration].filter(regex="^x").values))
            == points
        )
    return trials


@pytest.mark.parametrize("method", ["exdir", "exdir-diag", "exdir-cross"])
@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("radius", [0.08, 0.45], ids=["late-feasible", "soon-feasible"])
def test_makes_the_trials_of_the_literal_method(method, dimension, radius):
    rng = np.random.default_rng(dimension)
    waves, centre = rng.normal(0, 6, (3, dimension)), rng.uniform(0.1, 0.4, dimension)

    def evaluate(point):
        x = np.array(point, dtype=float)
        return float(np.sin(waves @ x + 1).sum()), [float(np.linalg.norm(x - centre) - radius)]

    parameters = replace(GROUPS["E1"], warm_up=12, zero_slope=dimension == 2)
    trials = trials_checked_against_the_literal_method(method, evaluate, dimension, parameters)
    assert trials.violation.min() <= 0


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("failure", [None, "objective", "constraint"])
def test_cross_is_the_literal_method_with_several_constraints_and_failures(dimension, failure):
    rng = np.random.default_rng(dimension)
    waves, units = rng.normal(0, 3, (4, dimension)), np.array([0.01, 1, 100])

    def evaluate(point):
        x = np.array(point, dtype=float)
        value, constraints = 0.3 * np.sin(waves[0] @ x) - x.sum(), np.sin(waves[1:] @ x) - 0.5
        constraints[0] = x @ x - 0.45 * dimension
        if failure == "objective" and 0.6 < x[0] < 0.9:
            value = -np.inf
        if failure == "constraint" and 0.6 < x[0] < 0.9:
            constraints[1] = np.nan
        return float(value), (units * constraints).tolist()

    parameters = replace(GROUPS["E1"], warm_up=12)
    cross, diagonal = (
        trials_checked_against_the_literal_method(method, evaluate, dimension, parameters)
        for method in ("exdir-cross", "exdir-diag")
    )
    assert not cross.equals(diagonal)
    assert np.isfinite(cross.values).all() == (failure is None)


def test_cross_makes_the_trials_of_the_diagonal_method_without_constraints():
    problem = load("gkls-3/1001")
    cross, diagonal = (
        minimize(problem.objective, problem.bounds, method=method, max_trials=3000).trials
        for method in ("exdir-cross", "exdir-diag")
    )
    assert cross.equals(diagonal)


# That implementation's counts too. It may order the trials of one iteration differently.
@pytest.mark.parametrize(
    ("number", "tolerance", "count"), [(1, 0.002, 535), (3, 0.00051, 284), (7, 0.00051, 610)]
)
def test_cross_on_the_papers_problems(number, tolerance, count):
    problem = load(f"gorodetsky-{number}")
    sizes, _ = sizes_after_each_iteration(
        problem, method="exdir-cross", target=problem.optimum.value + tolerance
    )
    assert sizes[-2][0] < count <= sizes[-1][0]


def test_base_rules_on_a_worked_example():
    values, feasible = np.array([-5.0, 0, 1, 2, 3, 4, 5, 6, 7, 10]), np.array([0.0, 4, 5, 10])
    bases = {
        rule: replace(GROUPS["E1"], base_rule=rule).base_value(values, feasible, 0.0, 10)
        for rule in BASE_RULES
    }
    assert bases == {
        "quantile": 2,
        "feasible-quantile": 4,
        "above-record": 3,
        "range": 3,
        "zero-start": 0,
    }


def test_base_value_falls_back_on_values_above_the_record_and_then_on_one():
    values = np.array([-3.0, -2, -1, 0, 7])
    assert GROUPS["E1"].base_value(values, values[3:], 0.0, 5) == 7
    assert GROUPS["E1"].base_value(values[:4], values[3:4], 0.0, 4) == 1


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"sets": [(0.1, 0, 0)] * 3}, "alpha"),
        ({"sets": [(-1, 1, 0)] * 3}, "epsilon"),
        ({"sets": [(0.1, 1, 0)] * 2}, "three"),
        ({"quantile": 1}, "quantile"),
        ({"period": 0}, "period"),
        ({"base_rule": "quantil"}, "Did you mean 'quantile'"),
    ],
)
def test_bad_parameters_are_named(change, named):
    with pytest.raises(ValueError, match=named):
        Parameters(**{"sets": GROUPS["E1"].sets, **change})
