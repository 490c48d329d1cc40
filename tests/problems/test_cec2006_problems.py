"""The CEC 2006 targets against pymoo's formulas."""

import sys
import warnings

import numpy as np
import pytest
from pymoo.problems import get_problem

from exdirect.problems import cec2006, load

# Liang and others' values, which gain by missing the equalities by 1e-4.
WITH_EQUALITIES = {
    "g03": -1.0005001,
    "g05": 5126.4967140071,
    "g11": 0.7499,
    "g13": 0.053941514,
    "g14": -47.7648884595,
    "g15": 961.7150222899,
    "g17": 8853.5338748065,
    "g21": 193.72451007,
    "g23": -400.0551,
}
WITHOUT_EQUALITIES = [name for name in cec2006.NAMES if name not in WITH_EQUALITIES]


@pytest.mark.parametrize("name", WITH_EQUALITIES)
def test_equalities_are_pymoos_and_are_met_exactly_just_above_the_published_value(name):
    problem, source = load(f"cec2006/{name}"), get_problem(f"g{int(name[1:])}")
    x = np.random.default_rng(0).uniform(*problem.bounds.T)
    f, g, h = source.evaluate(x, return_values_of=["F", "G", "H"])
    g, h = (h, g) if name == "g11" else (g, h)
    value, constraints = problem.evaluate(x)
    assert value == f[0]
    np.testing.assert_array_equal(np.delete(constraints, problem.equalities), g)
    np.testing.assert_allclose(constraints[problem.equalities[:, 0]], h - 1e-4)

    value, constraints = problem.evaluate(problem.optimum.x)
    assert constraints.max() <= 0
    np.testing.assert_allclose(constraints[problem.equalities], -1e-4, atol=1e-7)
    assert value == pytest.approx(problem.optimum.value, rel=1e-10)
    assert 0 < value - WITH_EQUALITIES[name] < 6e-4 * abs(value)


@pytest.mark.parametrize("name", WITHOUT_EQUALITIES)
def test_values_equal_those_of_pymoos_public_interface(name):
    problem = load(f"cec2006/{name}")
    points = np.random.default_rng(0).uniform(*problem.bounds.T, (300, problem.dimension))
    points[:2] = problem.bounds.T.clip(min=1e-5) if name == "g08" else problem.bounds.T
    values, constraints = get_problem(f"g{int(name[1:])}").evaluate(points)
    ours = problem.evaluate_batch(points)
    np.testing.assert_array_equal(ours[0], values[:, 0])
    np.testing.assert_array_equal(ours[1], constraints)


@pytest.mark.parametrize("name", WITHOUT_EQUALITIES)
def test_the_published_value_is_attained_and_not_beaten(name, attack):
    problem = load(f"cec2006/{name}")
    x, value = problem.optimum.x, problem.optimum.value
    assert problem.constraints(x).max() <= 0
    assert problem.objective(x) == pytest.approx(value, rel=1e-9)
    random = np.random.default_rng(0)
    points = random.uniform(*problem.bounds.T, (4000, problem.dimension))
    near = x + (points - x) * 10 ** random.uniform(-8, -1, (4000, 1))
    assert attack(problem, np.vstack([points, near]), 1) >= value - 1e-12 * abs(value)


def test_g08_is_quietly_undefined_on_its_published_edge():
    problem = load("cec2006/g08")
    with warnings.catch_warnings(action="error"):
        value, constraints = problem.evaluate(problem.bounds[:, 0])
    assert np.isnan(value)
    assert constraints.tolist() == [1, 17]


def test_pymoos_spelling_of_a_name_is_taken():
    assert load("cec2006/G6").name == "cec2006/g06"


def test_without_pymoo_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo", None)
    with pytest.raises(ImportError, match=r"pip install 'exdirect\[workflow\]'"):
        load("cec2006/g06")
