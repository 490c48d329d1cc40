"""The cost estimate against sums worked out here, and the SLURM profile against the workflow."""

import types

import pandas as pd
import pytest
import yaml
from pinned import ROOT

from exdirect.benchmark.cost import estimate
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.summary import RUN_COLUMNS, TIMING_COLUMNS, Summary


def measured():
    """Two runs at a second a trial, in two experiments: one ends at trial 20, one at its budget."""
    runs = [
        (experiment, "exdir", "gkls-1", problem, 0, "ok", "", 100, hit or 100, target, hit)
        for experiment in ("main", "other")
        for problem, hits in [("gkls-1/1", (5, 20)), ("gkls-1/2", (50, None))]
        for target, hit in zip("ab", hits, strict=True)
    ]
    timings = [(name, "exdir", "gkls-1", 120, 120.0, 1.0) for name in ("main", "other")]
    study = types.SimpleNamespace(
        solvers=[types.SimpleNamespace(key="exdir", solver="exdir")],
        suites=[types.SimpleNamespace(name="gkls-1", definition="gkls-1")],
    )
    return Summary(
        study,
        pd.DataFrame(runs, columns=list(RUN_COLUMNS)).astype(RUN_COLUMNS),
        pd.DataFrame(timings, columns=list(TIMING_COLUMNS)),
    )


def plan(solvers, time_limit=1e4, suite="gkls-1"):
    suites = {suite: {"instances": 10, "budget": 1000}}
    settings = {"solvers": solvers, "suites": suites, "experiments": {}, "time_limit": time_limit}
    return Plan(ROOT, {"preset": "smoke", **settings})


@pytest.mark.parametrize(("time_limit", "longest"), [(1e4, 1000), (300, 300)])
def test_only_runs_cut_short_grow_with_the_budget(time_limit, longest):
    solvers = ["exdir", {"solver": "exdir", "params": {"group": "E3"}}]
    runs, low, high = estimate(measured(), plan(solvers, time_limit)).loc["exdir"]
    assert runs == 20
    assert low == pytest.approx((10 * 20 + 10 * 100) / 3600)
    assert high == pytest.approx((10 * 20 + 10 * longest) / 3600)


def test_a_suite_that_a_solver_was_left_out_of_is_not_taken_as_free():
    summary = measured()
    summary.study.suites.append(types.SimpleNamespace(name="gkls-2", definition="gkls-2"))
    left_out = summary.runs.assign(
        suite="gkls-2", status="not-applicable", message="is not run on this suite", trials=0
    )
    timings = summary.timings.assign(suite="gkls-2", trials=0, seconds=None)
    tables = pd.concat([summary.runs, left_out]), pd.concat([summary.timings, timings])
    other = estimate(Summary(summary.study, *tables), plan(["exdir"], suite="gkls-2"))
    pd.testing.assert_frame_equal(other, estimate(summary, plan(["exdir"])))


def test_a_solver_that_was_not_measured_is_not_guessed():
    with pytest.raises(StudyError, match="no timed run of sobol"):
        estimate(measured(), plan(["exdir", "sobol"]))


def test_the_profile_gives_its_rules_more_time_on_a_retry():
    profile = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text("utf-8"))
    entries = Plan(ROOT, {"preset": "extended"}).preset.entries.values()
    rules = {entry.solver.rule for entry in entries}
    rules |= {"instances", "summarise", "reproduce", "draw", "typeset", "page"}
    assert set(profile["set-resources"]) <= rules
    assert all("* attempt" in own["runtime"] for own in profile["set-resources"].values())
