"""The share of (problem, target) pairs reached within 10N, 30N, 100N and 300N trials."""

from collections.abc import Sequence
from statistics import fmean

from exdirect.benchmark.statistics import MULTIPLES, Field, Lead, Share, leads, shares
from exdirect.report import wording
from exdirect.report.grouping import Pool, by_group, for_panels
from exdirect.report.output import Output
from exdirect.report.tabular import GAP, Row, chunks, grouped, spanning, tabular
from exdirect.report.view import View
from exdirect.report.wording import NOT_RUN, fraction, fraction_with

_BUDGETS = [f"${multiple:g}N$" for multiple in MULTIPLES]
_POOLS_A_PAGE = 24
_ACROSS = 2


def build(results: View, out: Output) -> None:
    measured = []
    for origin in results.origins:
        pools = [p for p in for_panels(origin.suites) if any(map(any, _all(results, p).values()))]
        measured += pools
        rows = _tables(results, origin.key, pools, out)
        out.say(f"shares:{origin.key}", _summary(results, origin, rows))
    _headline(results, out)
    _tables(results, "by-group", by_group(results.suites), out)
    out.table("shares", *(_full_table(results, part) for part in chunks(measured, _ACROSS)))


def _headline(results: View, out: Output) -> None:
    """The least favourable fair comparisons: COCO's own protocol, and what no tuning has seen."""
    leading = []
    for family in results.families().values():
        # A note qualifies the grade, as where tuning used a suite's other half.
        unseen = all(
            s.outside and (s.tuning, s.tuning_note) == ("unseen", "") for s in family.suites
        )
        if unseen or family.key == "coco-constrained":
            rows = [_leads(results, pool) for pool in for_panels(family.suites)]
            if means := _means(rows):
                leading.append(f"{means} trials on {'the unseen ' * unseen}{family.phrase}")
    if leading:
        whose = f"The lead of {wording.name(results.subject)} over the best peer"
        out.say("headline", f"{whose}, in the share of targets, is {', and '.join(leading)}.")


def _tables(results: View, name: str, pools: list[Pool], out: Output) -> list[list[Lead | None]]:
    found = {pool: cells for pool in pools if any(cells := _leads(results, pool))}
    parts = chunks(list(found.items()), _POOLS_A_PAGE)
    out.table(f"shares-{name}", *(_lead_table(results, part) for part in parts))
    return list(found.values())


def _field(results: View, pool: Pool) -> Field:
    keys = [solver.key for solver in results.solvers]
    return results.outcomes.field(pool.names, results.profiled(pool), keys, group=pool.group)


def _all(results: View, pool: Pool) -> dict[str, list[Share | None]]:
    return {key: shares(sample) for key, sample in _field(results, pool).items()}


def _leads(results: View, pool: Pool) -> list[Lead | None]:
    subject = results.subject.key
    return leads(_field(results, pool), subject, results.outcomes.peers(subject))


def _share(share: Share | None) -> str:
    return fraction_with(*share) if share else NOT_RUN


def _lead_table(results: View, pools: Sequence[tuple[Pool, list[Lead | None]]]) -> str:
    def difference(lead: Lead) -> str:
        text = fraction_with(lead.lead, lead.interval, signed=True)
        return wording.bold(text) if lead.clear else text

    def peer(lead: Lead) -> str:
        return fraction(lead.best.value) + f" {results.name(lead.peer)}" * (lead.best.value > 0)

    body: list[Row] = []
    for pool, cells in pools:
        own = map(_share, _all(results, pool)[results.subject.key])
        body += [
            GAP,
            [pool.name, *own],
            [r"\quad best peer", *(peer(cell) if cell else NOT_RUN for cell in cells)],
            [r"\quad lead", *(difference(cell) if cell else NOT_RUN for cell in cells)],
        ]
    return tabular("lllll", [[f"{wording.name(results.subject)} on", *_BUDGETS]], body[1:])


def _full_table(results: View, pools: Sequence[Pool]) -> str:
    columns = [_all(results, pool) for pool in pools]
    absent = [spanning(wording.NOT_APPLICABLE, len(MULTIPLES))]
    body = [
        [
            wording.name(solver),
            *(
                cell
                for column in columns
                for cell in (map(_share, column[solver.key]) if solver.key in column else absent)
            ),
        ]
        for solver in results.solvers
        if any(solver.key in column for column in columns)
    ]
    header = [
        *grouped([(pool.name, len(MULTIPLES)) for pool in pools]),
        ["solver", *_BUDGETS * len(pools)],
    ]
    return tabular("l" + r"@{\quad}llll" * len(pools), header, body)


def _means(rows: list[list[Lead | None]]) -> str:
    """By budget, since a mean over the budgets would hide that a lead shrinks."""
    means = [
        f"{fraction(fmean(lead.lead for lead in column), signed=True)} at {budget}"
        for budget, cells in zip(_BUDGETS, zip(*rows, strict=True), strict=False)
        if (column := list(filter(None, cells)))
    ]
    return wording.listed(means) if means else ""


def _summary(results: View, origin: Pool, rows: list[list[Lead | None]]) -> str:
    means = _means(rows)
    return means and (
        f"On {origin.phrase}, the mean lead of {wording.name(results.subject)} over the best peer, "
        f"in the share of targets reached, is {means} trials."
    )
