"""The whole field: who leads on each family, and how that changes with the tolerance."""

from collections.abc import Sequence

from exdirect.benchmark.statistics import Standing, ert, paired, typical
from exdirect.benchmark.summary import SolverInfo, Target
from exdirect.report import wording
from exdirect.report.grouping import Case, Pool, for_columns, shared_targets
from exdirect.report.output import Output
from exdirect.report.tabular import chunks, grouped, spanning, tabular
from exdirect.report.view import View
from exdirect.report.wording import LIMITED, NOT_APPLICABLE, listed, name, out_of, percent

_POOLS_ACROSS = 7
_RUNGS_ACROSS = 6
# The data profiles are the better picture of a longer ladder.
_MOST_RUNGS = 3
# Families whose suites are classes of instances, for which an ERT is a typical cost.
_CLASSES = ("cgkls", "gkls")


def build(results: View, out: Output) -> None:
    for origin in results.origins:
        pools = for_columns(origin.suites)
        parts = chunks(pools, _POOLS_ACROSS)
        out.table(f"ranks-{origin.key}", *(_ranks_table(results, part) for part in parts))
        for pool in pools:
            out.say(f"field:{origin.key}", _leader(results, pool))
            if pool.suites[0].family in _CLASSES and pool.suites[1:]:
                out.say(f"field:{origin.key}", *_by_ert(results, pool))
    _note_lucky_starts(results, out)
    _climb_ladder(results, out)


def _ranks_table(results: View, pools: Sequence[Pool]) -> str:
    def cells(solver: SolverInfo, pool: Pool) -> list[str]:
        if not results.applies(solver, *pool.cases):
            return [spanning(NOT_APPLICABLE, 2)]
        for standing in results.ranking(pool):
            if standing.solver == solver.key:
                rank = wording.bold("1") if standing.rank == 1 else str(standing.rank)
                return [rank, LIMITED if standing.limited else percent(standing.share)]
        return [wording.NOT_RUN, LIMITED if solver.key in results.limited(*pool.cases) else r"0\%"]

    header = [
        *grouped([(pool.name, 2) for pool in pools]),
        ["solver", *["rank", "solved"] * len(pools)],
    ]
    solvers = results.entrants(*(case for pool in pools for case in pool.cases))
    body = [[name(s), *(c for pool in pools for c in cells(s, pool))] for s in solvers]
    return tabular("l" + "cc" * len(pools), header, body)


def _leader(results: View, pool: Pool) -> str:
    def described(standing: Standing) -> str:
        outcome = f"{percent(standing.share)} solved"
        remark = "on the trials that it had" if standing.limited else outcome
        return f"{results.name(standing.solver)} ({remark})"

    ranking = [standing for standing in results.ranking(pool) if standing.share]
    if not ranking:
        return f"On {pool.phrase} no run reached the headline target within its budget."
    if len(results.ranking(pool)) == 1:
        return f"On {pool.phrase} the only solver run is {described(ranking[0])}."
    first = [standing for standing in ranking if standing.rank == ranking[0].rank]
    if len(first) > 3:
        return f"On {pool.phrase}, {wording.counted(len(first), 'solver')} share the lead."
    behind = ranking[len(first) :]
    rest = f", ahead of {described(behind[0])}" if behind else ", and no other solver succeeds"
    return f"On {pool.phrase} the lead goes to {listed(map(described, first))}{rest}."


def _has_lowest_ert(results: View, case: Case) -> bool:
    """Against each rival, on the trials that both had."""
    own = results.sample(results.subject, case)
    pairs = (paired(own, results.sample(rival, case)) for rival in results.entrants(case))
    return own.solved > 0 and all(
        not theirs.solved or (ours.solved > 0 and ert(ours).value <= ert(theirs).value)
        for ours, theirs in pairs
    )


def _by_ert(results: View, pool: Pool) -> list[str]:
    """The subject's ERT class by class."""
    subject = results.subject
    if subject.key in results.limited(*pool.cases) or not results.applies(subject, *pool.cases):
        return []
    lowest = sum(_has_lowest_ert(results, case) for case in pool.cases)
    peers = results.outcomes.peers(subject.key)
    rivals = [s for s in results.ranking(pool) if s.solver in peers and s.share and not s.limited]
    if not rivals:
        return []
    where = out_of(lowest, len(pool.cases), "class", "classes")
    sentences = [f"There {name(subject)} has the lowest ERT in {where}."]
    rival = results.study.solver(rivals[0].solver)
    if ratio := results.ratio(subject, rival, pool.cases):
        scope = wording.classes_counted(ratio, len(pool.cases))
        sentences.append(f"Its ERT is {wording.times(ratio)} that of {name(rival)}{scope}.")
    return sentences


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
            f"On {listed(lucky)}, some solvers succeed at their very first trial.",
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


def _ladder_sentence(results: View, pool: Pool, loose: Target, tight: Target) -> str:
    def share(solver: SolverInfo, target: Target) -> float:
        return results.pooled(solver, pool.cases, target.key).share

    limited = results.limited(*pool.cases)
    equals = [solver for solver in results.entrants(*pool.cases) if solver.key not in limited]
    if not equals:
        return ""
    step = f"going from {wording.tolerance(loose)} to {wording.tolerance(tight)}"
    solver = max(equals, key=lambda solver: share(solver, loose) - share(solver, tight))
    before, after = share(solver, loose), share(solver, tight)
    if before == after:
        return f"On {pool.phrase}, {step} changes no solver's share of solved problems."
    return (
        f"On {pool.phrase}, {step} hurts {name(solver)} most, whose share of solved problems "
        f"falls from {percent(before)} to {percent(after)}."
    )


def _climb_ladder(results: View, out: Output) -> None:
    rungs = []
    for pool in results.families().values():
        targets = shared_targets(pool.cases)
        if 1 < len(targets) <= _MOST_RUNGS:
            rungs += [(pool, target) for target in targets]
            out.say("ladder", _ladder_sentence(results, pool, targets[0], targets[-1]))
    parts = [rungs[start : start + _RUNGS_ACROSS] for start in range(0, len(rungs), _RUNGS_ACROSS)]
    out.table("ladder", *(_ladder_table(results, part) for part in parts))
