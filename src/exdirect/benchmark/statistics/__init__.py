"""The statistics behind the report and the page; docs/statistics.md defines each."""

# ruff: noqa: F401
from exdirect.benchmark.statistics.comparisons import Duel, duels, head_to_head, holm
from exdirect.benchmark.statistics.convergence_curves import (
    Convergence,
    convergence,
    gap_floor,
    gaps,
)
from exdirect.benchmark.statistics.costs import (
    Censored,
    Ratio,
    ert,
    ert_by_problem,
    ert_interval,
    ert_ratio,
    mean,
    median,
    typical,
    worst,
)
from exdirect.benchmark.statistics.differences import sign_test
from exdirect.benchmark.statistics.intervals import (
    CONFIDENCE,
    FEWEST_FUNCTIONS,
    SIGNIFICANCE,
    Interval,
)
from exdirect.benchmark.statistics.profiles import (
    MULTIPLES,
    Curve,
    Lead,
    Share,
    data_profile,
    leads,
    operational_characteristic,
    performance_profiles,
    shares,
)
from exdirect.benchmark.statistics.samples import (
    ALL_TARGETS,
    HEADLINE,
    Field,
    Outcomes,
    Sample,
    had_less,
    paired,
)
from exdirect.benchmark.statistics.standings import (
    Standing,
    ranking,
    ranking_table,
    score,
    score_interval,
    shortfall,
)
