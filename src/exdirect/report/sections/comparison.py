"""The whole field: its ranks on each family, and its results at each tolerance."""

from collections.abc import Sequence

from exdirect.benchmark.statistics import ert, ranking, shortfall, typical
from exdirect.benchmark.summary import SolverInfo, Target
from exdirect.report import wording
from exdirect.report.grouping import Pool, for_columns, shared_targets
from exdirect.report.output import Output
from exdirect.report.tabular import chunks, grouped, spanning, tabular
from exdirect.report.view import View
from exdirect.report.wording import LIMITED, NOT_APPLICABLE, name, percent

_POOLS_ACROSS = 5
_RUNGS_ACROSS = 6
_MOST_NAMED = 6
# The data profiles are the better picture of a longer ladder.
_MOST_RUNGS = 3


def build(results: View, out: Output) -> None:
    for origin in results.origins:
        pools = for_columns(origin.suites)
        parts = chunks(pools, _POOLS_ACROSS)
        out.table(f"ranks-{origin.key}", *(_ranks_table(results, part) for part in parts))
    _note_lucky_starts(results, out)
    _climb_ladder(results, out)


def _ranks_table(results: View, pools: Sequence[Pool]) -> str:
    def cells(solver: SolverInfo, pool: Pool) -> list[str]:
        if not results.applies(solver, *pool.cases):
            return [spanning(NOT_APPLICABLE, 2)]
        for standing in ranking(results.field(pool)) if results.ranking(pool) else ():
            if standing.solver == solver.key:
                had = shortfall(solver.key, results.field(pool)) if standing.limited else ""
                if standing.rank is None:
                    return [spanning(had, 2)]
                rank = wording.bold("1") if standing.rank == 1 else str(standing.rank)
                return [rank, had or percent(standing.share)]
        return [wording.NOT_RUN, LIMITED if solver.key in results.limited(*pool.cases) else r"0\%"]

    header = [
        *grouped([(pool.name, 2) for pool in pools]),
        ["solver", *["rank", "solved"] * len(pools)],
    ]
    solvers = results.entrants(*(case for pool in pools for case in pool.cases))
    body = [[name(s), *(c for pool in pools for c in cells(s, pool))] for s in solvers]
    return tabular("l" + "cc" * len(pools), header, body)


def _note_lucky_starts(results: View, out: Output) -> None:
    """A case that some solver always solves at its first trial measures no search."""
    lucky = [
        case.name
        for case in results.cases()
        if any(results.sample(s, case).hit.max() == 1 for s in results.entrants(case))
    ]
    if lucky:
        out.say(
            "lucky",
            f"On {wording.some(lucky, _MOST_NAMED)}, a solver succeeds at its very first trial.",
            "That owes nothing to search, but counts in every total.",
        )


def _ladder_table(results: View, rungs: Sequence[tuple[Pool, Target]]) -> str:
    limited = {pool: results.limited(*pool.cases) for pool in dict(rungs)}

    def cells(solver: SolverInfo, pool: Pool, target: Target) -> list[str]:
        if not results.applies(solver, *pool.cases):
            return [spanning(NOT_APPLICABLE, 2)]
        if solver.key in limited[pool]:
            return [spanning(LIMITED, 2)]
        cost = typical([ert(results.sample(solver, case, target.key)) for case in pool.cases])
        share = results.pooled(solver, pool.cases, target.key).share
        return [percent(share), wording.trials(cost, short=True)]

    pools = [pool for pool, _ in rungs]
    header = [
        *grouped([(pool.name, 2 * pools.count(pool)) for pool in dict.fromkeys(pools)]),
        ["", *(spanning(wording.tolerance(target), 2) for _, target in rungs)],
        ["solver", *["solved", "ERT"] * len(rungs)],
    ]
    solvers = results.entrants(*(case for pool in pools for case in pool.cases))
    body = [[name(s), *(c for rung in rungs for c in cells(s, *rung))] for s in solvers]
    return tabular("l" + "rr" * len(rungs), header, body)


def _climb_ladder(results: View, out: Output) -> None:
    rungs = []
    for pool in results.families().values():
        targets = shared_targets(pool.cases)
        if 1 < len(targets) <= _MOST_RUNGS:
            rungs += [(pool, target) for target in targets]
    parts = [rungs[start : start + _RUNGS_ACROSS] for start in range(0, len(rungs), _RUNGS_ACROSS)]
    out.table("ladder", *(_ladder_table(results, part) for part in parts))
