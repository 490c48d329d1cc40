"""Problems made from a user's functions, and what every built-in problem has in common."""

import pickle

import numpy as np
import pytest
from scipy.optimize import Bounds

from exdirect.problems import Optimum, Problem, load

SQUARE = [(-2, 2), (-2, 2)]
BUILT_IN = [
    "gorodetsky-1",
    "gorodetsky-7/5",
    "gkls-8/3",
    "cgkls-3d-jump/17",
    "cec2006/g01",
    "cec2006/g12",
    "cec2006/g19",
    "controller",
]


def bowl(x):
    return x[0] ** 2 + x[1] ** 2


def walls(x):
    return [1 - x[0], x[1]]


@pytest.mark.parametrize(
    ("objective", "options"),
    [
        (bowl, {"constraints": walls}),
        (bowl, {"constraints": [lambda x: 1 - x[0], lambda x: x[1]]}),
        (lambda x: np.array([bowl(x)]), {"constraints": walls, "n_constraints": 2}),
        (lambda x: (bowl(x), walls(x)), {"constraints": True}),
        (
            lambda rows: bowl(rows.T),
            {"constraints": lambda rows: np.transpose(walls(rows.T)), "vectorized": True},
        ),
    ],
)
def test_every_way_of_writing_a_problem_gives_the_same_values(objective, options):
    problem = Problem(objective, SQUARE, **options)
    assert (problem.dimension, problem.n_constraints) == (2, 2)
    assert problem.objective([2, -1]) == 5
    assert problem.constraints([2, -1]).tolist() == [-1, -1]
    values, constraints = problem.evaluate_batch([[2, -1], [0, 0], [1, 1]])
    assert values.tolist() == [5, 0, 2]
    assert constraints.tolist() == [[-1, -1], [1, 0], [0, 1]]


def test_constraints_and_optimum_are_optional():
    problem = Problem(bowl, Bounds([0, 1], [2, 3]))
    assert problem.bounds.tolist() == [[0, 2], [1, 3]]
    assert problem.optimum is None
    assert problem.constraints([1, 1]).shape == (0,)
    assert problem.evaluate_batch(np.ones((3, 2)))[1].shape == (3, 0)
    optimum = Problem(bowl, SQUARE, optimum=0).optimum
    assert (optimum.x, optimum.value, optimum.proven) == (None, 0, False)


def test_functions_are_called_only_when_needed():
    calls = []
    problem = Problem(
        lambda x: calls.append("f") or 0, SQUARE, constraints=lambda x: calls.append("g") or 0
    )
    problem.objective([0, 0])
    problem.constraints([0, 0])
    assert problem.n_constraints == 1
    assert calls == ["f", "g"]


def test_a_function_that_changes_its_argument_harms_nobody():
    def spoiler(x):
        x[:] = 99
        return 0

    x = np.array([1.0, 2.0])
    assert Problem(spoiler, SQUARE, constraints=walls).evaluate(x)[1].tolist() == [0, 2]
    assert x.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objective": 3}, "objective must be a function"),
        ({"bounds": [0, 1]}, "bounds of x1"),
        ({"bounds": []}, "pair per variable"),
        ({"bounds": [(0, 1), (0, None)]}, "bounds of x2"),
        ({"bounds": [(0, 1), (1, 0)]}, "bounds of x2"),
        ({"bounds": [(0, np.inf)]}, "bounds of x1"),
        ({"bounds": [(np.nan, 1)]}, "bounds of x1"),
        ({"constraints": [walls, 3]}, "constraint 2 must be a function"),
        ({"n_constraints": 2}, "no constraints are given"),
        ({"optimum": float("nan")}, "optimum's value"),
        ({"optimum": "low"}, "optimum's value"),
        ({"optimum": Optimum([0], 0)}, r"shape \(2,\)"),
        ({"optimum": Optimum([0, 3], 0)}, "outside the bounds"),
    ],
)
def test_a_bad_definition_is_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Problem(**{"objective": bowl, "bounds": SQUARE} | arguments)


def test_an_optimum_needs_a_value():
    with pytest.raises(TypeError, match=r"Optimum\(value="):
        Optimum(0.0)


@pytest.mark.parametrize(
    ("objective", "options", "message"),
    [
        (lambda x: None, {}, "value must be a real number"),
        (lambda x: 1j, {}, "value must be a real number"),
        (lambda x: x, {}, "one number"),
        (bowl, {"constraints": True}, "must return the pair"),
        (bowl, {"constraints": lambda x: None}, "constraint 1"),
        (bowl, {"constraints": lambda x: [0] * int(x[0])}, "has 1 constraint values.*gave 2"),
        (
            lambda rows: rows[:, 0],
            {"constraints": lambda rows: rows.T, "vectorized": True},
            "a row per point",
        ),
    ],
)
def test_a_bad_return_value_is_named(objective, options, message):
    problem = Problem(objective, SQUARE, name="mine", **options)
    with pytest.raises((TypeError, ValueError), match=message):
        problem.evaluate_batch([[1, 0], [2, 0], [1, 1]])


@pytest.fixture(params=BUILT_IN)
def built_in(request):
    return load(request.param)


def sample(problem, count):
    return np.random.default_rng(0).uniform(*problem.bounds.T, (count, problem.dimension))


def test_single_and_batch_calls_agree_exactly(built_in):
    points = sample(built_in, 40)
    values, constraints = built_in.evaluate_batch(points)
    assert constraints.shape == (40, built_in.n_constraints)
    for x, value, row in zip(points, values, constraints, strict=True):
        assert built_in.objective(x) == built_in.evaluate(x)[0] == value
        assert built_in.constraints(x).tolist() == built_in.evaluate(x)[1].tolist() == row.tolist()
    empty = built_in.evaluate_batch(points[:0])
    assert [part.shape for part in empty] == [(0,), (0, built_in.n_constraints)]


def test_any_layout_of_numbers_is_taken(built_in):
    points = np.ceil(sample(built_in, 3))
    expected = built_in.evaluate_batch(points)[0]
    strided = np.repeat(points, 2, axis=1)[:, ::2]
    for form in points.tolist(), points.astype(int), np.asfortranarray(points), strided:
        np.testing.assert_array_equal(built_in.evaluate_batch(form)[0], expected)
        assert built_in.objective(form[1]) == expected[1]


def test_a_wrong_shape_is_refused(built_in):
    n = built_in.dimension
    for call in built_in.objective, built_in.constraints, built_in.evaluate:
        for shape in (n - 1,), (n + 1,), (n, 1):
            with pytest.raises(ValueError, match="takes a point of shape"):
                call(np.ones(shape))
    for shape in (n,), (2, n + 1), (2, n, 1):
        with pytest.raises(ValueError, match="takes a batch of shape"):
            built_in.evaluate_batch(np.ones(shape))


def test_problems_and_their_methods_survive_pickling(built_in):
    x = sample(built_in, 1)[0]
    assert pickle.loads(pickle.dumps(built_in)).evaluate(x)[0] == built_in.objective(x)
    assert pickle.loads(pickle.dumps(built_in.objective))(x) == built_in.objective(x)


@pytest.mark.parametrize("name", BUILT_IN)
def test_names_are_read_in_any_case(name):
    assert load(f" {name.upper()}\n").name == name


@pytest.mark.parametrize(
    ("name", "suggestion"),
    [
        ("gorodetski-3", "gorodetsky-3"),
        ("gkls3/17", "gkls-3/17"),
        ("gkls-3", "gkls-3/1"),
        ("gkls-3/0", "gkls-3/1"),
        ("cgkls-3d-jmp/17", "cgkls-3d-jump/17"),
        ("cec/g06", "cec2006/g06"),
        ("controler", "controller"),
    ],
)
def test_a_wrong_name_gets_a_suggestion(name, suggestion):
    with pytest.raises(ValueError, match=f"(?i)did you mean '{suggestion}'"):
        load(name)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_declared_exception_fails_just_its_trial(vectorized):
    def objective(x):
        if np.any(x >= 0.5):
            raise ZeroDivisionError if np.all(x <= 0.9) else KeyError
        return x.sum(axis=-1)

    keys = {"constraints": lambda x: np.concatenate([x, -x], axis=-1), "vectorized": vectorized}
    problem = Problem(objective, [(0.1, 0.9)], catch=ArithmeticError, **keys)
    values, constraints = problem.evaluate_batch([[0.75], [0.25]])
    np.testing.assert_equal(values, [np.nan, 0.25])
    np.testing.assert_equal(constraints, [[np.nan, np.nan], [0.25, -0.25]])
    assert np.isnan(problem.objective([0.75]))
    with pytest.raises(KeyError):
        problem.evaluate([1.0])
    with pytest.raises(TypeError, match="exception class"):
        Problem(objective, [(0, 1)], catch=True)
