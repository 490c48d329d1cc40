"""Which problems count as one function, and what tuning saw of the stored suites."""

from collections import Counter
from pathlib import Path

import pytest

from exdirect.benchmark.suites.base_functions import function_of, group_of
from exdirect.benchmark.summary import read_study

WIDE = Path(__file__).parents[2] / "results" / "reference" / "wide"


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [
        ("bbob-2d-f1/1", "bbob-10d-f1/105", True),
        ("bbob-2d-f1/1", "bbob-mixint-5d-f1/2", True),
        ("bbob-2d-f1/1", "bbob-2d-f10/1", False),
        ("bbob-2d-f1/1", "bbob-constrained-2d-f6/1", True),
        ("bbob-constrained-2d-f7/1", "bbob-constrained-5d-f12/3", True),
        ("bbob-constrained-2d-f6/1", "bbob-constrained-2d-f7/1", False),
        ("gkls-3/7", "gkls-4/7", True),
        ("gkls-2/7", "gkls-3/7", False),
        ("hgkls-5d-cliff/7", "gkls-8/7", True),
        ("hgkls-2d/7", "cgkls-2d-jump/7", True),
        ("gorodetsky-3", "gorodetsky-7/2", True),
        ("gorodetsky-1", "gorodetsky-3", False),
        ("cutest/hs83", "cec2006/g04", True),
        ("bbob-2d-f1/1", "bbob-noisy-2d-f109/1", True),
        ("bbob-noisy-2d-f103/1", "bbob-noisy-2d-f104/1", False),
        ("cgkls-3d/7", "cgkls-3d-jump/7", True),
        ("cgkls-3d/7", "gkls-3/7", True),
        ("cgkls-3d/7", "cgkls-2d/7", False),
        ("cgkls-3d/7", "cgkls-3d/8", False),
        ("gorodetsky-3", "gorodetsky-3/12", True),
        ("rough/1", "rough/7", True),
        ("rough/1", "rough/2", False),
        ("cutest/himmelp2", "cutest/hs59", True),
        ("mine/1", "mine/2", False),
    ],
)
def test_instances_and_variants_share_their_function(first, second, same):
    assert (function_of(first) == function_of(second)) == same
    assert function_of(function_of(first)) == function_of(first)


@pytest.mark.parametrize(
    ("suite", "numbers", "sizes"),
    [
        ("bbob", range(1, 25), [5, 4, 5, 5, 5]),
        ("bbob-mixint", range(1, 25), [5, 4, 5, 5, 5]),
        ("bbob-constrained", range(1, 55), [18, 24, 12]),
        ("bbob-noisy", range(101, 131), [6, 15, 9]),
    ],
)
def test_cocos_groups(suite, numbers, sizes):
    assert list(Counter(group_of(f"{suite}-5d-f{n}/1") for n in numbers).values()) == sizes
    assert group_of("cgkls-2d/1") == ""


@pytest.mark.parametrize(
    ("name", "functions", "tuning"),
    [
        ("bbob-10d", 24, "instances"),
        ("bbob-constrained-5d", 9, "instances"),
        ("cgkls-2d", 30, "instances"),
        ("cutest", 17, "guided"),
        ("gkls-1", 100, "guided"),
        ("rough", 6, "tuned"),
    ],
)
def test_a_stored_suite_knows_its_functions_and_what_tuning_saw(name, functions, tuning):
    suite = next(suite for suite in read_study(WIDE).suites if suite.definition == name)
    assert (len(set(suite.functions)), suite.tuning) == (functions, tuning)
    assert ("HS72" in suite.tuning_note) == (name == "cutest")
