"""CUTEst's problems against OptiProfiler's own list and evaluation, and published optima."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exdirect.problems import cutest, load, squares

s2mpj = pytest.importorskip("optiprofiler.problem_libs.s2mpj")

# The solutions that the problems' files state. HS85 and HS105 state those of other versions.
PUBLISHED = {
    "HATFLDH": -24.4999998,
    "HIMMELP2": -62.053869846,
    "HIMMELP6": -59.01312394,
    "HS21": -99.96,
    "HS30": 1.0,
    "HS34": -0.83403245,
    "HS59": -7.8027894,
    "HS65": 0.9535288567,
    "HS66": 0.5181632741,
    "HS70": 0.007498464,
    "HS83": -30665.53867,
    "HS95": 0.015619514,
    "HS97": 3.1358091,
    "HS101": 1809.76476,
    "HS104": 3.9511634396,
    "ZECEVIC2": -4.125,
    "HS41": 1.925925,
    "HS53": 4.09302318,
    "HS60": 0.0325682,
    "HS62": -26272.514,
    "HS71": 17.0140173,
    "HS74": 5126.4981,
    "HS80": 0.0539498,
    "HS99": -831079892.0,
    "HS114": -1768.80696,
}


def test_the_stated_rule_selects_exactly_these_problems():
    listed = pd.read_csv(Path(s2mpj.__file__).with_name("probinfo_python.csv"))
    chosen = listed.query("dim <= 10 and ml == dim and mu == dim and mcon > 0 and m_eq < dim")
    # READING5 has a fixed variable, and as many equalities as free ones.
    left_out = cutest.ILL_POSED | {"READING5"}
    assert sorted(set(chosen.problem_name) - left_out) == list(cutest.NAMES)


def test_no_family_and_nothing_that_tuning_saw_reaches_the_report():
    for family in cutest.FAMILIES.split():
        assert len({name in cutest.REPORT for name in family.split("+")}) == 1
    assert set(cutest.REPORT).isdisjoint(cutest.TUNING + cutest.ALSO_IN_CEC_2006)
    assert (len(cutest.REPORT), len(cutest.TUNING)) == (25, 24)


@pytest.mark.parametrize("name", cutest.NAMES)
def test_values_equal_those_of_the_librarys_own_evaluation(name):
    problem, source = load(f"cutest/{name}"), s2mpj.s2mpj_load(name)
    x, free = np.random.default_rng(0).uniform(source.xl, source.xu), source.xl < source.xu
    value, constraints = problem.evaluate(x[free])
    misses = np.concatenate([source.aeq @ x - source.beq, source.ceq(x)])
    if name == "ALSOTAME":  # OptiProfiler takes its sine for a linear constraint.
        misses = np.sin([x[1] - x[0] - 1])
    expected = np.r_[source.aub @ x - source.bub, source.cub(x), misses - 1e-4, -misses - 1e-4]
    assert len(problem.equalities) == len(misses)
    assert value == pytest.approx(source.fun(x), rel=1e-10)
    np.testing.assert_allclose(np.sort(constraints), np.sort(expected), rtol=1e-9, atol=1e-9)

    value, constraints = pickle.loads(pickle.dumps(problem)).evaluate(problem.optimum.x)
    assert value == pytest.approx(problem.optimum.value, rel=1e-12)
    # Exactly feasible where it was found. Another processor may round otherwise.
    assert constraints.max() <= 1e-9


@pytest.mark.parametrize("name", PUBLISHED)
def test_best_known_values_agree_with_published_ones(name):
    assert load(f"cutest/{name}").optimum.value == pytest.approx(PUBLISHED[name], rel=1e-6)


@pytest.mark.parametrize("function", range(1, len(squares.FUNCTIONS) + 1))
def test_a_sum_of_squares_is_the_librarys_and_falls_from_one_at_the_centre_to_zero(function):
    name, size, _ = squares.FUNCTIONS[function - 1]
    problem, source = load(f"squares-f{function}/2"), s2mpj.s2mpj_load(name, *size)
    x, centre = np.random.default_rng(0).uniform(*problem.bounds.T), problem.bounds.mean(axis=1)
    copy = pickle.loads(pickle.dumps(problem))
    assert copy.objective(x) == pytest.approx(source.fun(x) / source.fun(centre), rel=1e-10)
    assert problem.objective(problem.optimum.x) == pytest.approx(0, abs=1e-25)
    assert (problem.bounds != load(f"squares-f{function}/102").bounds).all()
