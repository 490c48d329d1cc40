"""Many problems from one file, and names of ranges."""

import tracemalloc

import pytest
import studies
from studies import hits, run, write, write_walker

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.planner import Plan

FAMILY = """\
"Slopes."
from exdirect.problems import Problem

def slope(end, **more):
    return Problem(lambda x: abs(x[0] - end), [(0, 1)], optimum=0, **more)

problems = {}
"""


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    studies.lay_out(tmp_path, monkeypatch)
    write("config/full.yaml", "solvers: [walk]\nsuites: [slopes]\nbudget: 9")
    write_walker("walk", "[0, 0.5, 1]")


@pytest.mark.parametrize(
    ("family", "names"),
    [
        ("[slope(1), slope(0.5)]", ["1", "2"]),
        ("[slope(1, name='far'), slope(0.5, name='near')]", ["far", "near"]),
        ("{'Far & away': slope(1), 0.5: slope(0.5)}", ["Far & away", "0.5"]),
        ("(slope(end) for end in (1, 0.5))", ["1", "2"]),
    ],
)
def test_a_file_of_several_problems_is_a_suite(family, names):
    write("problems/slopes.py", FAMILY.format(family))
    summary = run()
    suite = summary.study.suite("slopes")
    assert (suite.title, suite.problems) == ("Slopes", tuple(f"slopes/{name}" for name in names))
    assert hits(summary, "walk") == [3, 3, 3, 2, 2, 2]
    assert len(run(suites={"slopes": {"instances": 1}}).study.suite("slopes").problems) == 1


@pytest.mark.parametrize(
    ("family", "words"),
    [("[]", "is empty"), ("[slope(1), 3]", "item 2 is no Problem"), ("slope(1)", "must be a list")],
)
def test_a_faulty_family_is_named(family, words):
    write("problems/slopes.py", FAMILY.format(family))
    with pytest.raises(StudyError, match=words):
        Plan()


def test_a_familys_memory_grows_with_its_size():
    def peak(count):
        write("problems/slopes.py", FAMILY.format(f"[slope(n / {count}) for n in range({count})]"))
        tracemalloc.start()
        plan = Plan()
        assert sum(len(batch.problems) for batch in plan.batches()) == count
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(1000) < 12 * peak(100)


def test_two_ranges_give_a_series_for_each_function():
    write("problems/mine.yaml", "suites: {gkls-1: {problems: [gkls-1..2/4..6]}}")
    with pytest.raises(StudyError, match="'gkls-1' is defined in"):
        Plan()
    write("problems/mine.yaml", "suites: {both: {problems: [gkls-1..2/4..6]}}")
    preset = Plan(overrides={"suites": {"both": {"instances": 2}}}).preset
    assert preset.suites["both"].problems == ("gkls-1/4", "gkls-1/5", "gkls-2/4", "gkls-2/5")


def test_a_users_suite_and_solver_replace_the_installed_ones_of_their_names():
    write("problems/mine.yaml", "suites: {rough: {problems: [gkls-1/7]}}")
    write_walker("direct", "[0]")
    preset = Plan(overrides={"solvers": ["direct"], "suites": ["rough"]}).preset
    assert preset.suites["rough"].problems == ("gkls-1/7",)
    assert preset.entries["direct"].solver.own
