"""No built-in suite has a target that random points reach, but for COCO's own first ones."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from exdirect.benchmark.config.definitions import read_definitions
from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.suites.base_functions import function_of
from exdirect.benchmark.summary import read_study
from exdirect.problems import load

ROOT = Path(__file__).parents[2]
POINTS = 100
# Where one point in a hundred reaches a target, 5 of 100 do so in one sample of 300.
MOST_HITS = 4
LAYOUT = Layout(ROOT, None)
SUITES = read_definitions(LAYOUT, OwnProblems(LAYOUT))


@cache
def random_values(name):
    problem = load(name)
    points = np.random.RandomState(0).uniform(*problem.bounds.T, (POINTS, problem.dimension))
    values, constraints = problem.evaluate_batch(points)
    return problem.optimum.value, values[(constraints <= 0).all(axis=1)]


def hits(name, target):
    optimum, values = random_values(name)
    return int((values <= target.for_problem(name).level(optimum)).sum())


def skip_without(libraries):
    if not all(map(find_spec, libraries)):
        pytest.skip(f"needs {libraries}")


def is_checked(suite):
    """COCO's functions are easiest in their fewest variables. A twin repeats the functions."""
    if suite.problems[0].startswith("bbob"):
        return suite.name.endswith(("-2d", "mixint-5d")) and not suite.name.startswith("tuning-")
    return suite.by_value


@pytest.mark.parametrize("name", [name for name, suite in SUITES.items() if is_checked(suite)])
def test_random_points_miss_the_targets(name):
    suite = SUITES[name]
    skip_without(suite.libraries)
    problems, target = suite.first(1).problems, suite.targets[0]
    if problems[0].startswith("bbob"):
        target = next(each for each in suite.targets if each.key == suite.headline)
    assert not [problem for problem in problems if hits(problem, target) > MOST_HITS]


@pytest.mark.parametrize(
    ("suite", "released", "magnified", "factor"),
    [
        ("simulators", "gtop/sagas", "gtop/sagas-x100", 100),
        ("simulators", "pints-sir/1", "pints-sir-x100/1", 100),
        ("squares", "squares-f9/1", "squares-f9-x1000/1", 1000),
    ],
)
def test_a_magnified_problem_replaces_one_that_keeps_its_values(suite, released, magnified, factor):
    suite = SUITES[suite]
    skip_without(suite.libraries)
    assert magnified in suite.problems
    assert hits(released, suite.targets[0]) > 2 * MOST_HITS
    assert random_values(magnified)[1] == pytest.approx(factor * random_values(released)[1])
    old, new = load(released), load(magnified.upper())
    assert old.objective(old.bounds.mean(axis=1)) == pytest.approx(1)
    assert new.name == magnified
    assert function_of(new.instance_of) == function_of(released)


@pytest.mark.parametrize("name", ["engineering", "simulators"])
def test_a_solver_set_against_stored_runs_gets_their_problems_and_targets(name):
    skip_without(SUITES[name].libraries)
    plan = Plan(ROOT, {"preset": "score", "against": "wide", "suites": [name]})
    ours, stored = plan.preset.suites[name], read_study(ROOT / "results/reference/wide").suite(name)
    assert (ours.problems, ours.targets) == (stored.problems, stored.targets)
