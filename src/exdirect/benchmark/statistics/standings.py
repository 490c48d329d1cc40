"""The ranking of a study's solvers as a table."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from exdirect.benchmark.statistics.comparisons import ranking
from exdirect.benchmark.statistics.costs import ert, typical
from exdirect.benchmark.statistics.samples import HEADLINE, MAIN, Outcomes, Sample
from exdirect.benchmark.summary import Summary

_COLUMNS = ["solver", "rank", "label", "score", "solved", "ert", "had", "variant_of"]
_LARGEST_MULTIPLE = 1000


def ranking_table(
    summary: Summary, suites: Sequence[str] | None = None, target: str = HEADLINE
) -> pd.DataFrame:
    """A row for each solver that ran any of the suites' problems, best first, by its key.

    Args:
        summary: The study.
        suites: The suites' names; by default those of the main comparison.
        target: A target's key, `HEADLINE` or `ALL_TARGETS`.

    Returns:
        The `rank`, missing for a solver that ran only some of the problems; its `label`; its
        `score`; the share that it `solved`; its `ert`, a geometric mean over the suites that is
        infinite if one has no success; what it `had`, if less than another, in which case those
        three figures are of that alone; and the key of the entry that it is a `variant_of`.
    """
    outcomes = Outcomes(summary)
    names = [suite.name for suite in summary.study.suites_of(MAIN)] if suites is None else suites
    field = outcomes.field(names, target, partial=True)
    rows = []
    for key, rank, score, share, limited in ranking(field):
        by_suite = (outcomes.sample(key, [name], target) for name in names)
        cost = typical([ert(sample) for sample in by_suite if len(sample)])
        figures = score, share, cost.value if cost.exact else math.inf
        remarks = what_it_had(key, field) if limited else "", field.variants.get(key, "")
        rows.append((key, rank, summary.study.solver(key).label, *figures, *remarks))
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"rank": "Int64"}).set_index("solver")


def what_it_had(solver: str, field: Mapping[str, Sample]) -> str:
    """Such as "2 of 11 problems, 10N"; empty if no other solver had more problems or trials.

    A budget that was cut on only some of its problems is given with their number: "30N on 5".
    """
    own = field[solver]
    problems = len(set().union(*(sample.problems for sample in field.values())))
    parts = [f"{len(own.problems)} of {problems} problems"] * (len(own.problems) < problems)
    peers = [other.on(own.problems) for other in field.values()]
    cut = (
        np.array(peer.problems)[peer.budget_by_problem > own.on(peer.problems).budget_by_problem]
        for peer in peers
    )
    if len(short := own.on(np.concatenate(list(cut)).tolist())):
        where = f" on {len(short.problems)}" * (len(short) < len(own))
        parts.append(_budgets(short) + where)
    return ", ".join(parts)


def _budgets(sample: Sample) -> str:
    """In multiples of N if they are small whole numbers, and else in trials."""
    multiples = sample.budget / sample.dimension
    if (multiples % 1 == 0).all() and multiples.max() <= _LARGEST_MULTIPLE:
        return " to ".join(f"{end:.0f}N" for end in sorted({multiples.min(), multiples.max()}))
    ends = sorted({sample.budget.min(), sample.budget.max()})
    return " to ".join(f"{end:.0f}" for end in ends) + " trials"
