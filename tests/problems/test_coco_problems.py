"""COCO's problems against the library's own interfaces."""

import pickle
import sys

import numpy as np
import pytest
from scipy.stats import ks_2samp

from exdirect.benchmark.suites.base_functions import function_of
from exdirect.problems import coco, load

cocoex = pytest.importorskip("cocoex")


@pytest.mark.parametrize("dimension", [2, 5, 10])
def test_bbob_has_the_values_and_optima_of_the_librarys_bare_problems(dimension):
    x = np.random.default_rng(0).uniform(-5, 5, dimension)
    for function in range(1, 25):
        problem = load(f"bbob-{dimension}d-f{function}/3")
        bare = cocoex.BareProblem("bbob", function, dimension, 3)
        assert problem.objective(x) == bare(x)
        assert problem.optimum.value == pytest.approx(bare.best_value(), abs=1e-9)
        assert problem.n_constraints == 0


def test_the_library_agrees_that_each_constrained_optimum_hits_its_final_target():
    x = np.random.default_rng(0).uniform(-5, 5, 5)
    suite = cocoex.Suite("bbob-constrained", "instances: 101", "dimensions: 5")
    assert len(suite) == coco.FUNCTIONS["bbob-constrained"]
    for source in suite:
        problem = load(f"bbob-constrained-5d-f{source.id_function}/101")
        value, constraints = problem.evaluate(x)
        assert (value, constraints.tolist()) == (source(x), source.constraint(x).tolist())
        assert problem.x0 is None
        assert problem.constraints(problem.feasible_start).max() <= 0
        assert not source.final_target_hit
        assert source(problem.optimum.x) == problem.optimum.value
        assert source.constraint(problem.optimum.x).max() <= 0
        assert source.final_target_hit


def test_mixed_integer_problems_are_the_librarys_at_the_rounded_point():
    for source in cocoex.Suite("bbob-mixint", "instances: 101", "dimensions: 5"):
        problem = load(f"bbob-mixint-5d-f{source.id_function}/101")
        assert problem.integrality.tolist() == [True] * 4 + [False]
        x = np.random.default_rng(0).uniform(*problem.bounds.T)
        assert problem.objective(x) == source(np.append(x[:4].round(), x[4]))
        assert not source.final_target_hit
        assert source(problem.optimum.x) == problem.optimum.value
        assert source.final_target_hit


@pytest.mark.parametrize(("noisy", "plain"), [(101, 1), (105, 8), (109, 1), (119, 14), (129, 21)])
def test_a_noisy_function_has_the_true_values_of_its_twin_in_bbob(noisy, plain):
    problem, twin = load(f"bbob-noisy-5d-f{noisy}/101"), load(f"bbob-5d-f{plain}/101")
    points = np.random.default_rng(0).uniform(-5, 5, (200, 5))
    ours, theirs = (each.evaluate_batch(points)[0] for each in (problem, twin))
    np.testing.assert_allclose(ours, theirs, rtol=1e-13, atol=1e-11)
    assert problem.optimum.value == pytest.approx(twin.optimum.value, abs=1e-11)
    assert function_of(problem.name) == function_of(twin.name)


def test_the_noise_has_the_distribution_of_the_librarys():
    rng = np.random.default_rng(0)
    for source in cocoex.Suite("bbob-noisy", "instances: 101", "dimensions: 2"):
        problem = load(f"bbob-noisy-2d-f{source.id_function}/101")
        x = 0.9 * problem.optimum.x
        value = problem.objective(x)
        # Rounded, so that the values between outliers are equal.
        ours = np.round([problem.noise(value, rng) - value for _ in range(3000)], 9)
        theirs = np.round([source(x) - value for _ in range(3000)], 9)
        assert ks_2samp(ours, theirs, method="asymp").statistic < 0.07, source.id
        assert value > problem.optimum.value


def test_loading_leaves_no_file_and_the_problem_can_be_pickled(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problem = load("BBOB-constrained-2d-f07/1")
    assert problem.name == "bbob-constrained-2d-f7/1"
    assert not list(tmp_path.iterdir())
    value = problem.objective([1, 2])
    coco._suite_and_source.cache_clear()
    assert pickle.loads(pickle.dumps(problem)).objective([1, 2]) == value


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("bbob-4d-f1/1", "has the dimensions"),
        ("bbob-2d-f25/1", "from 1 to 24"),
        ("bbob-constrained-2d-f0/1", "from 1 to 54"),
        ("bbob-2d-f1/0", "instance"),
        ("bbob-2d-f1/99999999999", "instance"),
        ("bbob-mixint-2d-f1/1", "has the dimensions"),
        ("bbob-noisy-2d-f1/1", "from 101 to 130"),
        ("bbob-5d/1", "Did you mean 'bbob-5d-f1/1'"),
    ],
)
def test_a_number_out_of_range_is_refused_before_the_library_sees_it(name, message):
    with pytest.raises(ValueError, match=message):
        load(name)


def test_without_the_library_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "cocoex", None)
    with pytest.raises(ImportError, match=r"pip install 'exdirect\[coco\]'"):
        load("bbob-2d-f1/1")
