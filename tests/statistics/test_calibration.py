"""Simulated studies whose truth is known: verdicts are seldom false, and intervals cover."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom
from simulation import DESIGNS, RELATED, Design, rates

from exdirect.benchmark import statistics as stats

STUDIES = 200
VERDICTS = ("verdict", "clear lead")


def at_most(rate):
    """The rate, and the simulation's error."""
    return binom.ppf(0.99, STUDIES, rate) / STUDIES


@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
def test_equal_solvers_get_no_verdict_and_intervals_cover(design):
    found = rates(design, STUDIES)
    assert max(found.pop(name) for name in VERDICTS) <= at_most(0.05)
    assert max(found.values()) <= 0.1


@pytest.mark.parametrize(
    "title", ["100 functions, 1 against 15, 98% unsolved", "3% of functions unsolvable"]
)
def test_intervals_cover_where_solvers_differ(title):
    found = rates(replace(DESIGNS[title], speed=2), STUDIES)
    assert max(rate for name, rate in found.items() if name not in VERDICTS) <= 0.1


@pytest.mark.parametrize(
    ("design", "verdicts", "leads"),
    [
        (Design(), 0.51, 0.31),
        (Design(seeds=(1, 5)), 0.72, 0.61),
        (Design(10, seeds=(15, 15)), 0.94, 0.85),
        (Design(24, 5, (5, 1), taste=1, peers=16), 0.63, 0),
    ],
)
def test_a_solver_that_is_twice_as_fast_is_found(design, verdicts, leads):
    found = rates(replace(design, speed=2), STUDIES, intervals=False)
    assert 1 - found["verdict"] <= at_most(1 - verdicts)
    assert 1 - found["clear lead"] <= at_most(1 - leads)


@pytest.mark.parametrize(("design", "size"), [(Design(24, 5, taste=1.5), 1), (RELATED, 3)])
def test_the_simulation_exposes_a_test_that_counts_instances_or_variants(design, size):
    rng = np.random.default_rng(0)
    false = 0
    for _ in range(100):
        first, peer = (replace(each, function=each.problem // size) for each in design.study(rng))
        false += stats.head_to_head(first, {"peer": peer})["peer"].verdict in ("better", "worse")
    assert false > 12


@pytest.mark.parametrize(("functions", "enough"), [(5, False), (6, True)])
def test_instances_and_seeds_do_not_make_up_for_too_few_functions(functions, enough):
    first, peer = Design(functions, 15, (5, 5), speed=20).study(np.random.default_rng(0))
    (lead,) = stats.leads({"first": first, "peer": peer}, "first", ["peer"], [10])
    intervals = [lead.interval, lead.own.interval, stats.ert_ratio([(first, peer)]).interval]
    intervals += [stats.score_interval(first), stats.ert_interval(first)]
    assert [interval is not None for interval in intervals] == [enough] * 5
    verdict = stats.head_to_head(first, {"peer": peer})["peer"].verdict
    assert verdict == ("better" if enough else "too few runs to tell")
