import numpy as np
import pytest

from exdirect.problems import load, simulators

pytest.importorskip("pints")
pytest.importorskip("fcmaes")


@pytest.mark.parametrize("name", simulators.MODELS)
def test_a_fit_is_0_at_the_true_parameters_and_1_at_the_centre(name):
    problem = load(f"pints-{name}/1")
    low, high = np.transpose(problem.bounds)
    assert np.all((low < problem.optimum.x) & (problem.optimum.x < high))
    assert problem.objective(problem.optimum.x) == 0
    assert problem.objective((low + high) / 2) == pytest.approx(1)


def test_esas_published_cassini_trajectory_has_the_best_known_value():
    published = [-789.8117, 158.302027105, 449.38587382, 54.748968434, 1024.36205847, 4552.30796806]
    assert load("gtop/cassini-1").objective(np.array(published)) == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("name", simulators.TRAJECTORIES)
def test_no_random_trajectory_beats_the_best_known_one(name):
    options = np.get_printoptions()
    problem = load(f"gtop/{name}")
    low, high = np.transpose(problem.bounds)
    points = np.random.default_rng(1).uniform(low, high, (200, len(low)))
    assert min(map(problem.objective, points)) > 0
    assert np.get_printoptions() == options
