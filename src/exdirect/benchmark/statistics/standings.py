"""Scores, and the ranking of solvers by them."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from exdirect.benchmark.statistics.costs import ert, typical
from exdirect.benchmark.statistics.intervals import Interval, mean_interval
from exdirect.benchmark.statistics.samples import HEADLINE, MAIN, Outcomes, Sample, had_less
from exdirect.benchmark.summary import Summary

_COLUMNS = ["solver", "rank", "label", "score", "solved", "ert", "had", "variant_of"]
_LARGEST_MULTIPLE = 1000


class Standing(NamedTuple):
    """A solver's place from 1, its `score`, and the share of (problem, target) pairs it reached.

    A `limited` solver had fewer problems or trials than another. Its figures cannot be set beside
    the others', so it has no rank.
    """

    solver: str
    rank: int | None
    score: float
    share: float
    limited: bool


def score(sample: Sample) -> float:
    """The mean height of the operational characteristic over the logarithm of the trials."""
    return float(np.average(sample.scores, weights=sample.weight)) if len(sample) else 0.0


def score_interval(sample: Sample) -> Interval | None:
    return mean_interval(*sample.function_means(sample.scores))


def ranking(field: Mapping[str, Sample]) -> list[Standing]:
    """The solvers by score and then by share, and those without a rank last."""
    equals = {key: s for key, s in field.items() if not had_less(s, field.values())}
    merits = {key: (round(score(s), 12), round(s.share, 12)) for key, s in equals.items()}
    ranks = {key: 1 + sum(other > merits[key] for other in merits.values()) for key in merits}
    found = (Standing(k, ranks.get(k), score(s), s.share, k not in ranks) for k, s in field.items())
    return sorted(found, key=lambda each: (each.rank or np.inf, -each.score))


def ranking_table(
    summary: Summary, suites: Sequence[str] | None = None, target: str = HEADLINE
) -> pd.DataFrame:
    """A row for each solver that ran any of the suites' problems, best first, by its key.

    `ert` is a geometric mean over the suites, and infinite if one has no success. `had` is the
    `shortfall` of a solver without a rank. `variant_of` is the key of a variant's solver.
    """
    outcomes = Outcomes(summary)
    names = [suite.name for suite in summary.study.suites_of(MAIN)] if suites is None else suites
    field = outcomes.field(names, target, partial=True)
    rows = []
    for key, rank, score, share, limited in ranking(field):
        by_suite = (outcomes.sample(key, [name], target) for name in names)
        cost = typical([ert(sample) for sample in by_suite if len(sample)])
        figures = score, share, cost.value if cost.exact else math.inf
        remarks = shortfall(key, field) if limited else "", field.variants.get(key, "")
        rows.append((key, rank, summary.study.solver(key).label, *figures, *remarks))
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"rank": "Int64"}).set_index("solver")
    if table["rank"].count() == 1 < len(table):  # To be first of one would say nothing.
        table.loc[:, "rank"] = pd.NA
    return table


def shortfall(solver: str, field: Mapping[str, Sample]) -> str:
    """Such as "2 of 11 problems, 10N"; empty if no other solver had more problems or trials."""
    own, problems = field[solver], set().union(*(sample.problems for sample in field.values()))
    parts = []
    if len(own.problems) < len(problems):
        parts.append(f"{len(own.problems)} of {len(problems)} problems")
    if had_less(own, (other.on(own.problems) for other in field.values())):
        multiples = own.budget / own.dimension
        per_variable = (multiples % 1 == 0).all() and multiples.max() <= _LARGEST_MULTIPLE
        sizes, unit = (multiples, "N") if per_variable else (own.budget, " trials")
        parts.append(" to ".join(f"{end:.0f}" for end in sorted({min(sizes), max(sizes)})) + unit)
    return ", ".join(parts)
