"""Before any run, a problem is held to what it declares."""

import math
from itertools import count

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

from exdirect.benchmark.config.definitions import read_definitions
from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.description import check, describe
from exdirect.benchmark.scaffold import source_folder
from exdirect.problems import Optimum, Problem, load

BOX = [(-5, 10), (0, 15)]
calls = count()


def branin(x):
    valley = x[1] - 5.1 / (4 * math.pi**2) * x[0] ** 2 + 5 / math.pi * x[0] - 6
    return valley**2 + 10 * (1 - 1 / (8 * math.pi)) * math.cos(x[0]) + 10


@pytest.mark.parametrize(
    ("objective", "more", "words"),
    [
        (lambda x: x @ x + np.random.normal(), {}, r"its objective was .*noise=lambda"),
        (lambda x: 1e6 + 1e-4 * np.random.normal(), {}, "different values"),
        (lambda x: (x[0] - 2.5) * np.random.normal(), {}, "different values"),
        (lambda x: x[0] + (x[1] > 9) * np.random.normal(), {}, "different values"),
        (lambda x: next(calls), {}, "different values"),
        (sum, {"constraints": lambda x: [0, np.random.random()]}, "constraint 2 .*cannot have"),
        (lambda x: np.random.random(), {"noise": lambda value, rng: value}, "true objective"),
        (sum, {"noise": lambda value, rng: np.random.random()}, "from `rng` alone"),
        (sum, {"noise": lambda value: value}, r"noise\(value, rng\)` fails"),
    ],
)
def test_undeclared_randomness_is_refused(objective, more, words):
    with pytest.raises(StudyError, match=words):
        describe(Problem(objective, BOX, **more), "mine", own=True)


def test_rounding_and_failed_trials_are_no_randomness():
    def objective(x):
        return math.nan if x[0] > 2 else sum(np.random.permutation([0.1, 0.2, 0.3, x[1]]))

    assert describe(Problem(objective, BOX), "mine", own=True)["signature"]


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize(
    ("x", "value", "right"),
    [
        ([math.pi, 2.275], 0.397887, True),
        ([-3.14, 12.3], 0.398, True),
        ([math.pi, 2.275], -0.397887, False),
        ([math.pi, 2.275], 0.3968, False),
        ([2.275, math.pi], 0.397887, False),
    ],
)
def test_an_optimum_has_its_value_up_to_the_digits_given(x, value, right, scale):
    optimum = Optimum(x=x, value=float(f"{value * scale:.8g}"))
    problem = Problem(lambda x: scale * branin(x), BOX, optimum=optimum)
    if right:
        check(problem, "branin")
    else:
        with pytest.raises(StudyError, match="contradicts its value"):
            check(problem, "branin")


@pytest.mark.parametrize("lower", [-np.inf, 1])
def test_an_optimum_is_feasible_up_to_the_digits_given(lower):
    def disc(x):
        circle = NonlinearConstraint(lambda x: x @ x, lower, 1)
        return Problem(sum, [(-2, 2)] * 2, constraints=circle, optimum=Optimum([x, x], 2 * x))

    check(disc(-0.707107), "disc")
    with pytest.raises(StudyError, match="is not feasible: constraint"):
        check(disc(-0.7081), "disc")


def test_a_problem_of_each_built_in_series_passes():
    layout = Layout(source_folder(), None)
    definitions = read_definitions(layout, OwnProblems(layout)).values()
    for name in {series[0] for each in definitions for series in each.series}:
        check(load(name), name)
