"""The meter against a literal reading of its rules."""

import contextlib
import gc
import types
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exdirect.benchmark.running.meter import REPEATS_ALLOWED, Meter
from exdirect.benchmark.suites.targets import Target
from exdirect.benchmark.task import Stop
from exdirect.problems import Optimum, Problem

BEST = np.array([0.25, 0.0])
TOLERANCES = {"absolute": [1.0, 0.3, 0.01], "relative": [0.5, 0.1], "distance": [0.09, 1e-4]}


def values(x):
    """Least at BEST, where the constraint is active; both functions fail in places."""
    objective = {1.0: np.nan, 0.75: -np.inf}.get(x[1], -2 + x[0] - 0.25 + abs(x[1]))
    return objective, [0.25 - x[0], np.nan if x[1] == -0.25 else -1.0]


def make_meter(budget=100, kind="absolute", value=-2.0, proven=True, **hooks):
    optimum = Optimum(BEST, value, proven)
    problem = Problem(values, [(-1, 1), (-1, 1)], constraints=True, optimum=optimum)
    return Meter(problem, budget, [Target.of(kind, each) for each in TOLERANCES[kind]], **hooks)


def literal_counts(points, budget, kind):
    def reaches(x, tolerance):
        objective, constraints = values(x)
        if not np.isfinite(objective) or not all(g <= 0 for g in constraints):
            return False
        if kind == "distance":
            return max(abs(x - BEST)) <= 2 * tolerance**0.5
        return objective <= -2 + tolerance * (2 if kind == "relative" else 1)

    trials = list(dict.fromkeys(points))[:budget]
    hits = [
        next((n for n, x in enumerate(trials, start=1) if reaches(x, tolerance)), 0)
        for tolerance in TOLERANCES[kind]
    ]
    return [max(hits) if all(hits) else len(trials), *hits]


def literal_records(points, n_trials):
    records = []
    for trial, x in enumerate(list(dict.fromkeys(points))[:n_trials], start=1):
        objective, constraints = values(x)
        feasible = np.isfinite(objective) and all(g <= 0 for g in constraints)
        if feasible and all(objective < earlier for _, earlier in records):
            records.append((trial, objective))
    return records


coordinate = st.sampled_from([-0.0, *np.linspace(-1, 1, 9).tolist()])
batches = st.lists(st.lists(st.tuples(coordinate, coordinate), max_size=8), max_size=10)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(batches, st.integers(1, 40), st.sampled_from(list(TOLERANCES)), st.integers(0, 1023))
def test_any_mix_of_single_and_batch_calls_follows_the_rules(batches, budget, kind, singly):
    meter = make_meter(budget, kind)
    task = meter.task()
    stopped = True
    with contextlib.suppress(Stop):
        for number, batch in enumerate(batches):
            if singly >> number & 1:
                got = [task.objective(x) for x in batch], [task.constraints(x) for x in batch]
            else:
                got = task.evaluate_batch(np.reshape(batch, (-1, 2)))
            for x, objective, constraints in zip(batch, *got, strict=True):
                np.testing.assert_equal((objective, list(constraints)), values(x))
        stopped = False
    expected = literal_counts([x for batch in batches for x in batch], budget, kind)
    assert meter.counts == expected
    assert meter.tally.records() == literal_records([x for b in batches for x in b], expected[0])
    assert stopped == (expected[0] == budget or all(expected[1:]))


@pytest.mark.parametrize("call", ["evaluate", "evaluate_batch"])
@pytest.mark.parametrize(
    ("point", "message"),
    [([0, 1.001], "left the bounds: x2"), ([np.nan, 0], "x1 = nan"), ([0, 0, 0], "shape")],
)
def test_a_bad_point_ends_the_run(call, point, message):
    meter = make_meter()
    with pytest.raises(Stop):
        getattr(meter.task(), call)(point if call == "evaluate" else [point])
    assert (meter.status, meter.counts[0]) == ("error", 0)
    assert message in meter.message


def test_rounding_at_a_bound_is_the_bound():
    meter = make_meter()
    meter.task().evaluate_batch([[1, 0.5], [np.nextafter(1, 2), 0.5]])
    assert (meter.status, meter.counts[0]) == (None, 1)


def test_a_solver_that_repeats_itself_is_stopped():
    meter = make_meter()
    with pytest.raises(Stop):
        meter.task().evaluate_batch(np.zeros((2 * REPEATS_ALLOWED, 2)))
    assert (meter.status, meter.counts[0]) == ("error", 1)


def test_nothing_counts_after_the_stop():
    events = []
    meter = make_meter(1, on_stop=lambda: events.append("stop"))
    for point in ([0, 0], BEST):
        with pytest.raises(Stop):
            meter.task().evaluate(point)
    assert (meter.counts, events) == ([1, 0, 0, 0], ["stop"])


@pytest.mark.parametrize("kind", TOLERANCES)
@pytest.mark.parametrize(("proven", "status"), [(True, "disproved"), (False, "ok")])
def test_only_a_proven_optimum_can_be_disproved(kind, proven, status):
    meter = make_meter(2, kind, value=-1.0, proven=proven)
    with pytest.raises(Stop):
        meter.task().evaluate_batch([[-1, 0], [1, 0]])
    assert (meter.status, meter.counts[0]) == (status, 2)


def test_changing_what_was_returned_changes_nothing_stored():
    task = make_meter().task()
    for _ in range(2):
        task.constraints([1, 0.5])[:] = 7
    task.bounds[:] = 0
    assert task.constraints([1, 0.5]).tolist() == [-0.75, -1]


def test_no_attribute_of_the_task_leads_to_the_problem():
    members = gc.get_referents(make_meter().task())
    for call in [member for member in members if isinstance(member, partial)]:
        members += [call.func, call.args, *vars(call).values()]
    plain = np.ndarray | int | float | str | tuple | type | partial | types.FunctionType | None
    assert all(isinstance(member, plain) for member in members)
