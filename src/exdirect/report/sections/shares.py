"""The share of (problem, target) pairs reached within 10N, 30N, 100N and 300N trials."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from exdirect.benchmark.statistics import MULTIPLES, Lead, Share, leads, shares
from exdirect.report import wording
from exdirect.report.grouping import Pool, for_panels
from exdirect.report.output import Output
from exdirect.report.tabular import GAP, Row, chunks, grouped, spanning, tabular
from exdirect.report.view import View
from exdirect.report.wording import NOT_RUN, fraction, fraction_with, number

_BUDGETS = [f"${multiple:g}N$" for multiple in MULTIPLES]
_POOLS_A_PAGE = 13
_ACROSS = 2
# As many as a sign test needs against one rival.
_FEWEST_PROBLEMS = 6


def build(results: View, out: Output) -> None:
    out.say("fewest-problems", number(_FEWEST_PROBLEMS))
    measured = []
    for origin in results.origins:
        pools = [p for p in for_panels(origin.suites) if any(map(any, _all(results, p).values()))]
        measured += pools
        found = {pool: cells for pool in pools if any(cells := _leads(results, pool))}
        parts = chunks(list(found.items()), _POOLS_A_PAGE)
        out.table(f"shares-{origin.key}", *(_lead_table(results, part) for part in parts))
        out.say(f"shares:{origin.key}", *_verdict(results, found))
        if origin.key == "outside":
            out.say("outside-lead", *_headline(results, found))
    out.table("shares", *(_full_table(results, part) for part in chunks(measured, _ACROSS)))


def _all(results: View, pool: Pool) -> dict[str, list[Share | None]]:
    keys = [solver.key for solver in results.solvers]
    field = results.outcomes.field(pool.names, results.profiled(pool), keys)
    return {key: shares(sample) for key, sample in field.items()}


def _leads(results: View, pool: Pool) -> list[Lead | None]:
    keys, subject = [solver.key for solver in results.solvers], results.subject.key
    field = results.outcomes.field(pool.names, results.profiled(pool), keys)
    return leads(field, subject, results.outcomes.peers(subject))


def _is_clear(pool: Pool, lead: Lead) -> bool:
    """Whether the interval leaves out zero, and rests on enough problems to be believed."""
    if lead.interval is None or pool.size < _FEWEST_PROBLEMS:
        return False
    return lead.interval.low > 0 or lead.interval.high < 0


def _share(share: Share | None) -> str:
    return fraction_with(*share) if share else NOT_RUN


def _lead_table(results: View, pools: Sequence[tuple[Pool, list[Lead | None]]]) -> str:
    def difference(pool: Pool, lead: Lead) -> str:
        text = fraction_with(lead.lead, lead.interval, signed=True)
        return wording.bold(text) if _is_clear(pool, lead) else text

    def peer(lead: Lead) -> str:
        return fraction(lead.best.value) + f" {results.name(lead.peer)}" * (lead.best.value > 0)

    body: list[Row] = []
    for pool, cells in pools:
        own = map(_share, _all(results, pool)[results.subject.key])
        body += [
            GAP,
            [pool.name, *own],
            [r"\quad best peer", *(peer(cell) if cell else NOT_RUN for cell in cells)],
            [r"\quad lead", *(difference(pool, cell) if cell else NOT_RUN for cell in cells)],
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


def _verdict(results: View, found: Mapping[Pool, list[Lead | None]]) -> list[str]:
    cells = [
        (pool, budget, lead)
        for pool, row in found.items()
        for budget, lead in zip(_BUDGETS, row, strict=True)
        if lead
    ]
    if not cells:
        return []
    ahead, behind = (
        [_is_clear(pool, lead) for pool, _, lead in cells if sign * round(lead.lead, 9) > 0]
        for sign in (1, -1)
    )

    def count(among: list[bool]) -> str:
        clear = sum(among)
        return f"{number(len(among))} (clearly in {number(clear) if clear else 'none'})"

    counts = [
        f"{side} in {count(among) if among else 'none'}"
        for side, among in (("ahead of the best peer", ahead), ("behind it", behind))
    ]
    if level := len(cells) - len(ahead) - len(behind):
        counts.append(f"level in {number(level)}")
    sentences = [
        f"Of {wording.counted(len(cells), 'pair')} of a suite and a budget,",
        f"{wording.name(results.subject)} is {wording.listed(counts)}.",
        f"Its mean lead in the share of targets is {_signed(fmean(c[2].lead for c in cells))}.",
    ]
    if behind:
        pool, budget, lead = min(cells, key=lambda cell: cell[2].lead)
        sentences.append(
            f"It is furthest behind on {pool.phrase} at {budget}, with {fraction(lead.own.value)} "
            f"against {fraction(lead.best.value)} for {results.name(lead.peer)}."
        )
    return sentences


def _headline(results: View, found: Mapping[Pool, list[Lead | None]]) -> list[str]:
    values = [lead.lead for row in found.values() for lead in row if lead]
    if not values:
        return []
    unseen = [
        lead.lead
        for pool, row in found.items()
        for lead in row
        if lead and all(suite.tuning == "unseen" for suite in pool.suites)
    ]
    apart = unseen and len(unseen) < len(values) and results.subject.solver == "exdir-local"
    return [
        f"On the outside suites, at equal budgets of {_BUDGETS[0]} to {_BUDGETS[-1]} trials for",
        f"$N$ variables, the share of targets that {wording.name(results.subject)} reaches differs",
        f"from the best peer's by {_signed(fmean(values))} on average, with a range of",
        f"{_signed(min(values))} to {_signed(max(values))}.",
        f"On those that tuning did not see, the average is {_signed(fmean(unseen))}."
        if apart
        else "",
    ]


def _signed(value: float) -> str:
    return f"${value:+.2f}$" if round(value, 2) else "$0.00$"
