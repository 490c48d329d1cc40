"""What the shipped presets promise about their problems and solvers."""

from functools import cache
from pathlib import Path

import pytest

from exdirect.benchmark.config.yaml_files import read_yaml
from exdirect.benchmark.plan.planner import Plan
from exdirect.problems import cec2006, cutest, engineering, load

ROOT = Path(__file__).parents[2]


@cache
def plan(preset):
    return Plan(ROOT, {"preset": preset})


@pytest.mark.parametrize("preset", ["full", "wide", "extended"])
def test_no_reported_problem_is_a_tuning_instance(preset):
    for tuning in "tuning", "tuning-kinds":
        assert set(plan(preset).problems()).isdisjoint(plan(tuning).problems())


def test_the_suites_list_the_halves_of_cutest_that_the_rule_gives():
    for preset, suite, half in [
        ("wide", "cutest", cutest.REPORT),
        ("tuning", "tuning-cutest", cutest.TUNING),
    ]:
        listed = plan(preset).preset.suites[suite].problems
        assert list(listed) == [f"cutest/{name.lower()}" for name in half]


def test_the_functions_with_equalities_go_to_the_two_halves_in_turn():
    suites = read_yaml(ROOT / "problems/equalities.yaml")["suites"]
    halves, listed = [], []
    for suite in suites["equalities"], suites["tuning-equalities"]:
        first = {name: names[0] for names in suite["functions"].values() for name in names}
        halves.append(sorted({first.get(name, name) for name in suite["problems"]}))
        listed += suite["problems"]
    ordered = sorted(halves[0] + halves[1])
    assert halves == [ordered[::2], ordered[1::2]]
    cec = [f"cec2006/{name}" for name in cec2006.NAMES]
    others = [f"cutest/{name}" for name in cutest.WITH_EQUALITIES.lower().split()]
    assert sorted(listed) == [name for name in cec if len(load(name).equalities)] + others


def test_wide_has_every_outside_problem():
    sizes = {name: len(suite.problems) for name, suite in plan("wide").preset.suites.items()}
    for dimension in (2, 5, 10):
        assert sizes[f"bbob-{dimension}d"] == 24 * 5
        assert sizes[f"bbob-constrained-{dimension}d"] == 54 * 5
    assert sizes["engineering"] == len(engineering.NAMES)


@pytest.mark.parametrize(("preset", "functions"), [("full", 15), ("wide", 30)])
def test_each_constrained_class_has_its_functions(preset, functions):
    suites, main = plan(preset).preset.suites, plan(preset).preset.experiments["main"][1]
    sizes = [len(suites[name].problems) for name in main if name.startswith("cgkls")]
    assert sizes == [functions] * 20


@pytest.mark.parametrize("preset", ["tuning", "tuning-kinds", "extended"])
def test_every_suite_says_whether_tuning_saw_it(preset):
    for suite in plan(preset).preset.suites.values():
        assert suite.tuning is not None, suite.name
        assert suite.tuning_note, suite.name
