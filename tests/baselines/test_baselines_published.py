"""The quick part of the comparison with published counts; published_counts.py prints all of it."""

import pytest
from published_counts import CONSTRAINED, OTHER_EDGES, cec_trials, gkls_mean

from exdirect.benchmark.statistics.published import CEC_TRIALS, GKLS_MEANS


@pytest.mark.parametrize("number", [1, 2, 3])
def test_sergeyev_kvasov_class_means(number):
    published = GKLS_MEANS["sergeyev-kvasov"][str(number)].value
    assert gkls_mean(number) == pytest.approx(published, rel=0.03)


@pytest.mark.parametrize(
    ("solver", "name", "edge"),
    [
        *((solver, name, None) for solver in CONSTRAINED for name in ("g04", "g06", "g24")),
        *((solver, name, edge) for solver in CONSTRAINED for name, edge in OTHER_EDGES.items()),
        ("direct-glce", "g08", None),
        ("direct-glce", "g16", None),
    ],
    ids=str,
)
def test_cec_counts_are_within_a_factor_of_two(solver, name, edge):
    published = CEC_TRIALS[solver][name].value
    trials = cec_trials(solver, name, edge, budget=int(2 * published))
    assert trials is not None
    assert trials >= published / 2


@pytest.mark.parametrize(
    ("solver", "name"), [("jones", "g08"), ("jones", "g12"), ("direct-glce", "g12")]
)
def test_the_known_misses_favour_the_baseline(solver, name):
    assert cec_trials(solver, name) < CEC_TRIALS[solver][name].value
