"""What the benchmark says of the two methods of Gorodetsky's paper."""

from exdirect.report import wording
from exdirect.report.grouping import shared_targets
from exdirect.report.output import Output
from exdirect.report.sections.costs import cost, variant_pairs
from exdirect.report.view import View
from exdirect.report.wording import direction, name, times

_FAITHFUL = ("exdir", "exdir-diag")
_COMPARED = ("cgkls", "gkls", "cec2006")


def findings(results: View, out: Output) -> None:
    _place_the_paper(results, out)
    _compare_partitions(results, out)
    out.say("lipschitz", _lipschitz_claim(results))


def _place_the_paper(results: View, out: Output) -> None:
    behind = []
    for pool in results.families().values():
        ranks = [(results.study.solver(s.solver), s.rank) for s in results.ranking(pool) if s.rank]
        paper = [rank for solver, rank in ranks if solver.solver in _FAITHFUL]
        peers = [rank for solver, rank in ranks if not solver.ours]
        if paper and peers:
            behind.append(min(peers) < min(paper))
    if behind:
        count = wording.out_of(sum(behind), len(behind), "family", "families")
        out.say(
            "paper-standing",
            f"Gorodetsky's methods rank behind the best peer on {count} of problems.",
        )


def _compare_partitions(results: View, out: Output) -> None:
    centre, diagonal = results.entry("exdir"), results.entry("exdir-diag")
    if centre is None or diagonal is None:
        return
    parts = [
        f"{times(ratio)} on {pool.phrase}"
        for pool in results.families().values()
        if pool.key in _COMPARED and (ratio := results.ratio(diagonal, centre, pool.cases))
    ]
    if parts:
        opening = f"Over the classes that either solves, the ERT of {name(diagonal)}"
        out.say("partitions", f"{opening} relative to {name(centre)} is {wording.series(parts)}.")


def _lipschitz_claim(results: View) -> str:
    """AGS estimates Lipschitz constants, which by the paper should make it suffer at a jump.

    The test is at the loosest target, the one that AGS is most likely to reach.
    """
    rival, ours = results.entry("ags"), results.entry("exdir-diag")
    pairs = variant_pairs(results, "jump")
    targets = shared_targets([case for pair in pairs for case in pair])
    if rival is None or ours is None or not targets:
        return ""
    theirs, own = (cost(results, solver, pairs, targets[0].key) for solver in (rival, ours))
    if theirs is None or own is None:
        return f"These runs cannot test that, as {name(ours if theirs else rival)} never succeeds."
    apart = theirs.interval and own.interval and theirs.interval.low > own.interval.high
    if direction(theirs) == 1 and apart and own.relation in "=<":
        outcome = "This agrees with the argument."
    else:
        outcome = "These runs do not establish the contrast."
    return (
        f"For one such method, {name(rival)}, the ERT to {wording.tolerance(targets[0])} with the "
        f"jump is {times(theirs)} its plain value, against {times(own)} for {name(ours)}. {outcome}"
    )
