"""What users give reaches the study as it was given, or is refused with the cause."""

import resource
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import studies
from studies import write, write_problem

from exdirect import compare
from exdirect.benchmark.config.arguments import read_arguments
from exdirect.benchmark.files import StudyError, write_text
from exdirect.benchmark.running.plan import Plan
from exdirect.benchmark.summary import read_summary, write_summary
from exdirect.problems import Problem, load

LINE = Problem(lambda x: x[0], [(0, 1)], optimum=0)


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    studies.lay_out(tmp_path, monkeypatch)
    write("config/full.yaml", "solvers: [sobol]\nsuites: [paper]")


def test_a_function_gets_its_params_as_they_were_given():
    def solve(task, seed, radius=0.5, start=None, pair=(0, 0), scale=1, rule=min):
        assert (radius, pair, repr(scale), rule) == ({2: 0.1}, (1, 2), "2.0", max)
        assert start.dtype == np.float32
        task.evaluate(start)

    params = {"radius": {2: 0.1}, "pair": (1, 2), "scale": 2.0, "rule": max}
    starts = np.array([[1], [0]], np.float32)
    item = {"solver": solve, "params": params | {"start": starts[0]}, "vary": {"start": starts}}
    write_summary("out", compare([item], problems=LINE, progress=False).summary)
    summary = read_summary("out")
    assert summary.runs["status"].tolist() == ["ok"] * 6
    assert summary.runs["hit"].count() == 3
    assert summary.study.solvers[1].params["start"] == [0]


def test_a_presets_params_keep_their_numbers_as_keys():
    write("solvers/mine.py", "def solve(task, seed, radius=None): pass")
    item = "{solver: mine, params: {radius: {2: 0.1, '3': 0.2, x: 1}}}"
    write("config/full.yaml", f"solvers: [{item}]\nsuites: [paper]")
    (entry,) = Plan().preset.entries.values()
    assert repr(entry.params) == "{'radius': {2: 0.1, '3': 0.2, 'x': 1}}"


def test_a_partial_keeps_the_attributes_of_its_function():
    def solve(task, seed, step=1):
        task.evaluate([step])

    solve.RANDOM, solve.LABEL = False, "Inner"
    bound = partial(solve, step=0.1)
    bound.LABEL = "Outer"
    summary = compare({"mine": bound}, problems=LINE, seeds=3, progress=False).summary
    assert (set(summary.runs["seed"]), summary.study.solvers[0].label) == ({0}, "Outer")


def test_a_built_in_problems_name_is_for_that_problem_alone():
    problems = {"gorodetsky-1": LINE, "gorodetsky-3": load("gorodetsky-3")}
    _, given = read_arguments(problems, {})
    assert list(given.problems) == ["problems/gorodetsky-1", "gorodetsky-3"]
    write_problem("gorodetsky-1", "lambda x: x[0], [(0, 1)]")
    with pytest.raises(StudyError, match="gorodetsky-1 is a built-in problem's name"):
        Plan()


def test_a_helper_named_problem_beside_problems_is_refused():
    write_problem("both", "lambda x: x[0], [(0, 1)]")
    write("problems/both.py", Path("problems/both.py").read_text() + "problems = [problem] * 2")
    with pytest.raises(StudyError, match="both `problem` and `problems`"):
        Plan().load_problem("both")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solvers: [sobol]\nseeds: 1e9", "3,000,000,000 runs, and a study can have 2,000,000"),
        ("solvers: [{solver: sobol, seeds: 1e6}]", "3,000,000 runs"),
        ("solvers: " + "[" * 60 + "]" * 60, "full.yaml is nested more than 50 levels"),
        ("solvers: " + "[" * 600 + "]" * 600, "full.yaml is nested more than 50 levels"),
        ("solvers:\n\xa0\xa0- sobol", "full.yaml, line 3: YAML takes a no-break space for text"),
        ("solvers:\xa0[sobol]", "full.yaml, line 2: YAML takes a no-break space"),
    ],
    ids=range(6),
)
def test_a_preset_beyond_a_limit_is_refused_with_the_cause(text, message):
    write("config/full.yaml", f"suites: [paper]\n{text}")
    with pytest.raises(StudyError, match=message):
        Plan()


def test_an_endless_sweep_is_refused_at_once():
    with pytest.raises(StudyError, match="1,000 values at most"):
        compare([{"solver": "exdir", "vary": {"alpha_scale": range(2, 10**12)}}], suites="paper")


def test_a_file_that_is_too_large_is_named_and_leaves_nothing():
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(StudyError, match=r"runs\.csv cannot be written: File too large"):
            write_text(Path("out/runs.csv"), "x" * 1000)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(Path("out").iterdir())
