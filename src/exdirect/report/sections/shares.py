"""The share of (problem, target) pairs reached within 10N, 30N, 100N and 300N trials."""

from collections.abc import Sequence
from functools import partial
from statistics import fmean

import pandas as pd

from exdirect.benchmark.statistics import MULTIPLES, Field, Lead, Share, leads, shares
from exdirect.benchmark.statistics.share_table import lead_numbers
from exdirect.report import wording
from exdirect.report.grids import Block, Entry, solver_grid
from exdirect.report.grouping import Pool, by_group, for_panels
from exdirect.report.output import Output, Table, Tables, interval_numbers
from exdirect.report.tabular import GAP, Row, chunks, tabular
from exdirect.report.view import View
from exdirect.report.wording import NOT_RUN, fraction, fraction_with

_BUDGETS = [f"${multiple:g}N$" for multiple in MULTIPLES]
_POOLS_A_PAGE = 24


def tables(results: View) -> Tables:
    found: Tables = {"shares": partial(_full_table, results)}
    for origin in results.origins:
        found[f"shares-{origin.key}"] = partial(_table, results, for_panels(origin.suites), origin)
    return found | {"shares-by-group": partial(_table, results, by_group(results.suites))}


def findings(results: View, out: Output) -> None:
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
                where = f"the unseen {family.phrase}" if unseen else family.phrase
                leading.append(f"{means} trials on {where}")
    if leading:
        whose = f"The lead of {wording.name(results.subject)} over the best peer"
        out.say("headline", f"{whose}, in the share of targets, is {', and '.join(leading)}.")


def _table(results: View, pools: list[Pool], origin: Pool | None = None) -> Table:
    found = {pool: cells for pool in pools if any(cells := _leads(results, pool))}
    rows = [
        {"suites": pool.members, "multiple": multiple} | lead_numbers(lead)
        for pool, cells in found.items()
        for multiple, lead in zip(MULTIPLES, cells, strict=True)
        if lead
    ]
    parts = [_lead_table(results, part) for part in chunks(list(found.items()), _POOLS_A_PAGE)]
    said = {f"shares:{origin.key}": _summary(results, origin, [*found.values()])} if origin else {}
    return Table(pd.DataFrame(rows), parts, findings=said)


def _field(results: View, pool: Pool) -> Field:
    keys = [solver.key for solver in results.solvers]
    return results.outcomes.field(pool.names, results.profiled(pool), keys, group=pool.group)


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
        return f"{fraction(lead.best.value)} {results.name(lead.peer) if lead.best.value else ''}"

    body: list[Row] = []
    whole = {}
    for pool, cells in pools:
        field = _field(results, pool)
        own = map(_share, shares(field[results.subject.key]))
        last = max(multiple for multiple, cell in zip(MULTIPLES, cells, strict=True) if cell)
        whole[pool] = [key for key, sample in field.items() if any(shares(sample, [last]))]
        body += [
            GAP,
            [pool.name, *own],
            [r"\quad best peer", *(peer(cell) if cell else NOT_RUN for cell in cells)],
            [r"\quad lead", *(difference(cell) if cell else NOT_RUN for cell in cells)],
        ]
    peers = list(map(results.study.solver, results.outcomes.peers(results.subject.key)))
    notes = results.left_out(whole, peers, "at the larger budgets, which it did not have")
    return tabular("lllll", [[f"{wording.name(results.subject)} on", *_BUDGETS]], body[1:], notes)


def _full_table(results: View) -> Table:
    def entry(cells: list[Share | None]) -> Entry:
        rows = [
            {"multiple": multiple, "share": cell.value} | interval_numbers("share", cell.interval)
            for multiple, cell in zip(MULTIPLES, cells, strict=True)
            if cell
        ]
        return Entry(list(map(_share, cells)), rows)

    blocks = []
    for pool in (pool for origin in results.origins for pool in for_panels(origin.suites)):
        entries = {key: entry(shares(sample)) for key, sample in _field(results, pool).items()}
        if any(each.numbers for each in entries.values()):
            blocks.append(Block(pool, pool.name, entries))
    return solver_grid(results, dict.fromkeys(_BUDGETS, "l"), blocks, across=2)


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
