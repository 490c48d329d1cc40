"""The quick part of the comparison with published counts; published_counts.py prints all of it."""

from statistics import median

import pytest
from published_counts import CONSTRAINED, OTHER_EDGES, cec_trials, gkls_mean, glce_min_ratios

from exdirect.benchmark.statistics.published import CEC_TRIALS, GKLS_MEANS
from exdirect.solvers.direct_glce_min import LocalSearches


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


def test_direct_glce_min_needs_fewer_trials_than_published():
    ratios = glce_min_ratios(700).values()
    assert sum(ratio <= 2 for ratio in ratios) >= 0.9 * len(ratios) > 50
    assert 0.25 < median(ratios) < 1


def test_direct_glce_min_is_near_the_published_counts_without_its_search_from_the_first_centre(
    monkeypatch,
):
    improve = LocalSearches.improve

    def as_in_directgo(self):
        if self._centres.told == 1 and self._centres.values[0, 1] <= 0:
            self._start, self._last_end = 0, self._centres.record
        return improve(self)

    monkeypatch.setattr(LocalSearches, "improve", as_in_directgo)
    ratios = glce_min_ratios(700)
    assert 0.5 < median(ratios.values()) < 2
    # Its first centre is feasible and within 1% of the optimum, so no local search ever starts.
    assert ratios["directgolib/g12"] == pytest.approx(1, abs=0.03)
