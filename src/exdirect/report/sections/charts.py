"""The figures of curves: data and performance profiles, characteristics, and convergence."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from exdirect.benchmark.statistics import (
    ALL_TARGETS,
    HEADLINE,
    Curve,
    Sample,
    convergence,
    data_profile,
    operational_characteristic,
    performance_profiles,
)
from exdirect.benchmark.statistics.samples import MAIN, target_keys
from exdirect.report import wording
from exdirect.report.curves import Chart, Panel, Steps, curve_figures, frame_gaps, frame_shares
from exdirect.report.grouping import Pool, alone, by_group, for_columns, for_panels
from exdirect.report.output import Drawing, Figures, Output
from exdirect.report.sections.experiments import sweeps
from exdirect.report.view import View

_SHARE = ("share", "worst_seed", "best_seed")
_DATA_PROFILE = Chart(
    "trials per variable", "targets reached", ("trials_per_variable", *_SHARE), frame_shares
)
_CHARACTERISTIC = Chart("trials", "problems solved", ("trials", *_SHARE), frame_shares)
_PERFORMANCE_PROFILE = Chart(
    "trials over the cheapest solver's",
    "problems solved",
    ("factor", "share"),
    frame_shares,
    free_corner="lower right",
)
_CONVERGENCE = Chart(
    "trials",
    "median gap",
    ("trials", "median_gap", "lower_quartile", "upper_quartile"),
    frame_gaps,
    lacking="no feasible trial, or no stored records",
    same_scale=False,
    free_corner="lower left",
)


def figures(results: View) -> Figures:
    found: Figures = {}
    for origin in results.origins:
        pools = for_panels(origin.suites)
        found[f"data-profiles-{origin.key}"] = partial(_data_profiles, results, pools)
        found[f"convergence-{origin.key}"] = partial(_convergence, results, pools)
    found["data-profiles-by-group"] = partial(_data_profiles, results, by_group(results.suites))
    found["characteristics"] = partial(_characteristics, results)
    found["performance-profiles"] = partial(_performance_profiles, results)
    return found


def findings(results: View, out: Output) -> None:
    for origin in results.origins:
        if any(pool.suites[1:] for pool in for_panels(origin.suites)):
            out.say(f"pooled:{origin.key}", "yes")
    _note_gaps(results, out)


def _panel(
    results: View, pool: Pool, target: str, curves: Mapping[str, Sequence[Any] | None]
) -> Panel:
    targets = dict.fromkeys(key for suite in pool.suites for key in target_keys(suite, target))
    steps = {key: Steps(*curve[:4]) for key, curve in curves.items() if curve}
    best = results.best_peer(pool)
    return Panel(pool, " ".join(targets), steps, [best] if best else [])


def _shares(
    results: View, pool: Pool, target: str, curve: Callable[[Sample], Curve | None]
) -> Panel:
    field = results.drawn(pool, target)
    panel = _panel(results, pool, target, {key: curve(sample) for key, sample in field.items()})
    # The peer whose curve ends highest need not be the one that ranks first.
    peers = [*panel.best, *results.outcomes.peers(results.subject.key)]
    ends = {key: panel.curves[key].y[-1] for key in peers if key in panel.curves}
    highest = [max(ends, key=ends.__getitem__)] if any(ends.values()) else []
    return replace(panel, best=list(dict.fromkeys([*panel.best, *highest])))


def _characterised(results: View) -> list[Pool]:
    """The suites of the main comparison, and of the experiments that vary nothing.

    Where the budget differs between problems, the curves would all end at the smallest. In a large
    study, the outside suites are left to their data profiles.
    """
    study, suites = results.study, list(results.suites)
    for name in (name for name in study.experiments if name != MAIN and not sweeps(results, name)):
        suites += [suite for suite in study.suites_of(name) if suite not in suites]
    even = [suite for suite in suites if len(set(suite.budgets)) == 1]
    inside = [suite for suite in even if not suite.outside]
    return list(map(alone, inside if inside and results.is_large else even))


def _characteristics(results: View) -> list[Drawing]:
    pools = _characterised(results)
    panels = [_shares(results, pool, HEADLINE, operational_characteristic) for pool in pools]
    return curve_figures(results, _CHARACTERISTIC, panels)


def _data_profiles(results: View, pools: Sequence[Pool]) -> list[Drawing]:
    panels = [_shares(results, pool, results.profiled(pool), data_profile) for pool in pools]
    return curve_figures(results, _DATA_PROFILE, panels)


def _convergence(results: View, pools: Sequence[Pool]) -> list[Drawing]:
    """Of a pool of suites, the first stands for all."""
    panels = []
    for pool in (alone(pool.suites[0]) for pool in pools):
        found = {s.key: convergence(results.outcomes, s.key, pool.key) for s in results.shown}
        panels.append(_panel(results, pool, ALL_TARGETS, found))
    return curve_figures(results, _CONVERGENCE, panels)


def _performance_profiles(results: View) -> list[Drawing]:
    """The cheapest solver is the cheapest of those shown, as is usual."""
    panels = []
    for pool in (pool for origin in results.origins for pool in for_columns(origin.suites)):
        field = results.drawn(pool)
        curves = performance_profiles(field) if pool.size > 1 and len(field) > 1 else {}
        panels.append(_panel(results, pool, HEADLINE, curves))
    return curve_figures(results, _PERFORMANCE_PROFILE, panels)


def _note_gaps(results: View, out: Output) -> None:
    """Say what the figures lack, and why."""
    if hidden := [solver for solver in results.solvers if solver not in results.shown]:
        out.say(
            "figure-notes",
            f"The preset leaves {wording.names(hidden)} out of the figures and the tables by",
            "problem. Ranks and tests count all solvers.",
        )
    if not any(solver.has_records for solver in results.shown):
        out.say("figure-notes", "The stored runs have no records, so convergence is not drawn.")
    if unknown := [alone(suite).phrase for suite in results.suites if None in suite.dimensions]:
        out.say(
            "figure-notes",
            "The summary lacks the numbers of variables, and so data profiles and shares, for",
            f"{wording.series(unknown)}.",
        )
