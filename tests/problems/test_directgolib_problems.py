"""DIRECTGOLib's problems against the library's own values, and their optima against SLSQP.

The samples are of commit 41247c1 of blockchain-group/DIRECTGOLib (MIT licence), run in Octave.
"""

import json
import lzma
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import direct, minimize

from exdirect.benchmark.config.definitions import read_definitions
from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.statistics.published import DIRECTGO_TRIALS
from exdirect.benchmark.suites.base_functions import function_of
from exdirect.problems import directgolib, load

with lzma.open(Path(__file__).with_name("directgolib_samples.jsonl.xz"), "rt") as file:
    LIBRARY = {entry["name"]: entry for entry in map(json.loads, file)}
LAYOUT = Layout(Path(__file__).parents[2], None)
SUITES = read_definitions(LAYOUT, OwnProblems(LAYOUT))
# How far below the library's stated optimum ours is, as a share, where that is over 1e-6.
IMPROVED = {"G02": 9.7e-5, "G19": 3.2e-6, "P1": 7.4e-4, "P3a": 4.1e-6}


def named(name):
    return load(f"directgolib/{name}")


def split(problem, x):
    """The objective, the inequalities, and the equalities without their tolerance."""
    value, constraints = problem.evaluate(x)
    above, below = problem.equalities.T
    inequalities = np.delete(constraints, problem.equalities.ravel())
    return value, inequalities, (constraints[above] - constraints[below]) / 2


@pytest.mark.parametrize("name", LIBRARY)
def test_a_problem_has_the_librarys_bounds_values_and_optimum(name):
    problem, entry = named(name), LIBRARY[name]
    assert problem.bounds.T.tolist() == [entry["lower"], entry["upper"]]
    slack = 1e-4 if name == "P1" else 0  # The library takes it off one equality.
    samples = entry["sample_points"], entry["sample_objectives"], entry["sample_violations"]
    for point, objective, violation in zip(*samples, strict=True):
        value, inequalities, equalities = split(problem, point)
        assert (len(inequalities), len(equalities)) == (entry["inequalities"], entry["equalities"])
        assert value == pytest.approx(objective, rel=1e-11)
        total = np.maximum(inequalities, 0).sum() + np.abs(equalities).sum()
        assert total - slack == pytest.approx(violation, rel=1e-11)
    value, inequalities, _ = split(problem, entry["x"])
    assert value == pytest.approx(-400 if name == "P2b" else entry["value"], rel=1e-6)
    assert inequalities.max(initial=0) < 1e-6
    gain = (entry["value"] - problem.optimum.value) / (abs(entry["value"]) or 1)
    assert gain == pytest.approx(IMPROVED.get(name, 0), rel=0.02, abs=1e-6)


@pytest.mark.parametrize("name", directgolib.NAMES)
def test_the_optimum_is_feasible_has_its_value_and_is_not_the_centre(name):
    problem = pickle.loads(pickle.dumps(named(name)))
    optimum = problem.optimum
    value, constraints = problem.evaluate(optimum.x)
    assert value == pytest.approx(optimum.value, rel=1e-10, abs=1e-12)
    assert constraints.max(initial=0) <= 0
    value, constraints = problem.evaluate(problem.bounds.mean(axis=1))
    close = value <= optimum.value + 1e-4 * (abs(optimum.value) or 1)
    assert not (close and constraints.max(initial=0) <= 1e-8)


def least_value_met(problem, start):
    """The best value of SLSQP's trials from there that are feasible to 1e-8."""
    trials = {}

    def at(x):
        if x.tobytes() not in trials:
            trials[x.tobytes()] = problem.evaluate(x)
        return trials[x.tobytes()]

    minimize(
        lambda x: at(x)[0] / max(1, abs(problem.optimum.value)),
        start,
        method="SLSQP",
        bounds=problem.bounds,
        constraints={"type": "ineq", "fun": lambda x: -at(x)[1]},
        options={"ftol": 1e-10, "maxiter": 20},
    )
    feasible = [f for f, g in trials.values() if np.isfinite(f) and g.max(initial=0) <= 1e-8]
    return min(feasible, default=np.inf)


@pytest.mark.parametrize("name", directgolib.NAMES)
def test_local_searches_do_not_beat_the_optimum(name):
    problem = named(name)
    lower, upper = problem.bounds.T
    shares = np.random.RandomState(0).random_sample((4, problem.dimension))
    shares[::2] **= 4  # Some boxes are far wider than the feasible set at their lower corner.
    starts = [problem.optimum.x, *(lower + shares * (upper - lower))]
    least = min(least_value_met(problem, start) for start in starts)
    assert least == pytest.approx(problem.optimum.value, rel=1e-6, abs=1e-7)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", directgolib.NAMES)
def test_the_corners_give_values_or_failed_trials_without_a_warning(name):
    problem = named(name)
    values, constraints = problem.evaluate_batch(problem.bounds.T)
    assert constraints.shape == (2, problem.n_constraints)
    assert not np.any((values < problem.optimum.value - 1e-9) & np.all(constraints <= 0, axis=1))


@pytest.mark.parametrize("name", SUITES["classics"].problems)
def test_scipys_direct_reaches_the_optimum_of_each_classic(name):
    problem = load(name)
    least = problem.optimum.value
    box = [*map(tuple, problem.bounds)]
    result = direct(problem.objective, box, f_min=least, maxfun=4000, locally_biased=False)
    assert result.fun == pytest.approx(least, rel=1e-4)


def test_the_suites_have_every_problem_with_a_published_count_and_nine_classics():
    listed = SUITES["directgolib"].problems
    for counts in DIRECTGO_TRIALS.values():
        assert len(counts) == 80
        assert set(counts) <= set(listed)
    assert [load(name).n_constraints for name in SUITES["classics"].problems] == [0] * 9
    every = {named(name).name for name in directgolib.NAMES}
    assert every == {*listed, *SUITES["classics"].problems}


def test_problems_with_one_objective_are_one_function():
    functions = {}
    for problem in map(named, directgolib.NAMES):
        with np.errstate(all="ignore"):
            value = problem.objective(np.linspace(0.3, 0.7, problem.dimension) ** 2)
        unit = function_of(problem.instance_of or problem.name)
        functions.setdefault((problem.dimension, f"{value:.9g}"), set()).add(unit)
    # Two planes that are told apart only by their constraints.
    shared = [units for units in functions.values() if len(units) > 1]
    assert shared == [{"cec2006/g24", "directgolib/p4"}]


@pytest.mark.parametrize(
    ("name", "twin"),
    [("G04", "cec2006/g04"), ("hs021", "cutest/hs21"), ("hs037", "cutest/hs37")],
)
def test_a_problem_of_another_suite_is_the_same_function(name, twin):
    assert function_of(named(name).instance_of) == function_of(twin)
