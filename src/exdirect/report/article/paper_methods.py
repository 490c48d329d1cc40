"""What the benchmark says of the two methods of Gorodetsky's paper."""

from exdirect.benchmark.statistics import Ratio
from exdirect.report import wording
from exdirect.report.article.robustness import cost, variant_pairs
from exdirect.report.grouping import shared_targets
from exdirect.report.output import Output
from exdirect.report.view import View
from exdirect.report.wording import direction, listed, name, times

_FAITHFUL = ("exdir", "exdir-diag")
_COMPARED = ("cgkls", "gkls", "cec2006")


def build(results: View, out: Output) -> None:
    _place_the_paper(results, out)
    _compare_partitions(results, out)
    out.say("lipschitz", _lipschitz_claim(results))


def _place_the_paper(results: View, out: Output) -> None:
    behind, best, blank = [], [], []
    for pool in results.families().values():
        ranks = [(results.study.solver(s.solver), s.rank) for s in results.ranking(pool)]
        paper = [rank for solver, rank in ranks if solver.solver in _FAITHFUL]
        baselines = [rank for solver, rank in ranks if not solver.ours]
        if paper and baselines:
            behind.append(min(baselines) < min(paper))
            scoring = (results.study.solver(s.solver) for s in results.ranking(pool) if s.share)
            if any(solver.solver in _FAITHFUL for solver in scoring):
                best.append(f"{min(paper)} of {len(ranks)} on {pool.phrase}")
            else:
                blank.append(pool.phrase)
    if behind:
        count = wording.out_of(sum(behind), len(behind), "family", "families")
        out.say(
            "paper-standing",
            f"Gorodetsky's methods rank behind the best baseline on {count} of problems."
            if any(behind)
            else "No baseline ranks ahead of the best of Gorodetsky's methods on any family.",
        )
        out.say(
            "paper-ranks",
            f"The best of them has rank {listed(best)}." if best else "",
            f"They solve nothing on {listed(blank, 'or')}." if blank else "",
        )


def _compare_partitions(results: View, out: Output) -> None:
    centre, diagonal = results.entry("exdir"), results.entry("exdir-diag")
    if centre is None or diagonal is None:
        return
    known: dict[str, Ratio] = {}
    parts = []
    for pool in results.families().values():
        if pool.key in _COMPARED and (ratio := results.ratio(diagonal, centre, pool.cases)):
            known[pool.phrase] = ratio
            scope = wording.classes_counted(ratio, len(pool.cases))
            parts.append(f"{times(ratio)} on {pool.phrase}{scope}")
    if not known:
        return
    out.say(
        "partitions",
        f"Relative to {name(centre)}, the ERT of {name(diagonal)} is {'; '.join(parts)}.",
    )
    better, worse = ([p for p, r in known.items() if direction(r) == side] for side in (-1, 1))
    effects = [
        f"{effect} on {listed(phrases)}"
        for effect, phrases in (("saves trials", better), ("costs trials", worse))
        if phrases
    ]
    out.say(
        "partition-verdict",
        "Beyond the paper's problems, the diagonal partition",
        (" but ".join(effects) or "has no effect that these runs make clear") + ".",
    )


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
