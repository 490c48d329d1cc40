"""How the report's subject stands in each suite: its rank, and its test against the best other."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from exdirect.benchmark.statistics import Duel, Standing, head_to_head, shortfall
from exdirect.report import wording
from exdirect.report.grouping import Pool, alone, headline
from exdirect.report.output import Table, Tables, duel_numbers
from exdirect.report.tabular import RULE, Row, chunks, grouped, heading, spanning, tabular
from exdirect.report.view import View
from exdirect.report.wording import LIMITED, number, out_of, percent

_ROWS_A_PAGE = 56
_COLUMNS = ("suite", "problems", "target", "rank", "solved")
_TEST_COLUMNS = ("solver", "solved", *wording.TESTED)


@dataclass(frozen=True)
class Place:
    """The subject on one suite, among the ranked `others`. `duel` is against the `best` of them."""

    own: Standing
    others: list[Standing]
    best: Standing | None
    duel: Duel | None

    @property
    def is_shared(self) -> bool:
        return any(other.rank == self.own.rank for other in self.others)

    @property
    def rank(self) -> str:
        return f"{self.own.rank} of {len(self.others) + 1}"


def tables(results: View) -> Tables:
    return {"standing": partial(_table, results)}


def _table(results: View) -> Table:
    body: list[Row] = []
    rows, findings = [], {}
    ranked: dict[Pool, list[str]] = {}
    for origin in results.origins:
        if results.origins[1:]:
            body += [RULE] if body else []
            body.append(heading(wording.capitalised(origin.title), len(_COLUMNS + _TEST_COLUMNS)))
        places = {pool: _place(results, pool) for pool in map(alone, origin.suites)}
        body += [_row(results, pool, place) for pool, place in places.items()]
        rows += [_numbers(pool, place) for pool, place in places.items()]
        findings[f"rank:{origin.key}"] = _summary(results, origin, [*filter(None, places.values())])
        ranked |= {pool: [s.solver for s in own.others] for pool, own in places.items() if own}
    titles = [(wording.name(results.subject), 2), ("against the best other solver", 6)]
    header = [*grouped(titles, lead=3), [*_COLUMNS, *_TEST_COLUMNS]]
    notes = results.left_out(ranked, [*results.others, *results.absent])
    if any(row.get("limited") for row in rows):
        notes.append(wording.LIMITED_NOTE)
    columns = "lrlrrlr" + "".join(wording.TESTED.values())
    parts = [tabular(columns, header, part, notes) for part in chunks(body, _ROWS_A_PAGE)]
    return Table(pd.DataFrame(rows), parts, findings=findings)


def _numbers(pool: Pool, place: Place | None) -> dict[str, Any]:
    row = {"suite": pool.key, "problems": pool.size, "target": pool.suites[0].headline}
    if place:
        row |= {"rank": place.own.rank, "score": place.own.score, "solved": place.own.share}
    if place and place.best and place.duel:
        row |= {"best_other": place.best.solver, "best_other_solved": place.best.share}
        row |= {"limited": place.own.limited or place.best.limited} | duel_numbers(place.duel)
    return row


def _place(results: View, pool: Pool) -> Place | None:
    """None if the subject was not run on the suite, or if no solver solved anything."""
    standings = {standing.solver: standing for standing in results.ranking(pool)}
    if (own := standings.get(results.subject.key)) is None:
        return None
    samples = results.field(pool)
    duels = head_to_head(samples.pop(own.solver), samples)
    keys = [other.key for other in results.others]
    others = [each for each in standings.values() if each.solver in keys and each.solver in duels]
    ranked = [each for each in others if each.rank]
    best = next(iter(ranked), None)
    # One that had fewer trials makes a weak test, so it is chosen only if it is further ahead.
    least = min(duels[best.solver].effect, 0) if best else 1
    for each in others:
        eligible = not ranked or results.outcomes.covers(each.solver, pool.key)
        if eligible and duels[each.solver].effect < least:
            best, least = each, duels[each.solver].effect
    return Place(own, ranked, best, duels[best.solver] if best else None)


def _solved(standing: Standing) -> str:
    return LIMITED if standing.limited else percent(standing.share)


def _row(results: View, pool: Pool, place: Place | None) -> Row:
    (suite,) = pool.suites
    target = wording.tolerance(headline(suite)) + (r"$^\S$" if suite.best_found else "")
    cells = [pool.name, wording.integer(pool.size), target]
    if place is None:
        ran = results.applies(results.subject, *pool.cases)
        return [*cells, spanning("no solver reached the target" if ran else "not run", 8, "l")]
    if place.own.rank is None:
        cells.append(spanning(shortfall(place.own.solver, results.field(pool)), 2, "r"))
    else:
        rank = f"={place.rank}" if place.is_shared else place.rank
        cells += [wording.bold(rank) if place.own.rank == 1 else rank, _solved(place.own)]
    if place.best is None or place.duel is None:
        return [*cells, spanning("no other ran any of them", 6, "l")]
    # Among solvers that all solved nothing, none is the best.
    best = results.name(place.best.solver) if place.best.share else "none succeeds"
    return [*cells, best, _solved(place.best), *wording.tested(place.duel)]


def _summary(results: View, origin: Pool, places: list[Place]) -> str:
    """Ranks say nothing of chance, so the tests stand beside them."""
    subject = wording.name(results.subject)
    ranked = [place for place in places if place.own.rank and place.duel]
    if not ranked:
        return ""
    if not any(place.own.share for place in ranked):
        return f"Where it has a rank on {origin.phrase}, {subject} solves no problem."
    verdicts = [place.duel.verdict for place in ranked if place.duel]
    better, worse = verdicts.count("better"), verdicts.count("worse")
    if len(origin.suites) == 1:
        clear = {"better": "clearly better than", "worse": "clearly worse than"}
        test = clear.get(verdicts[0], "not clearly different from")
        rank = f"{'shared rank' if ranked[0].is_shared else 'rank'} {ranked[0].rank}"
        return f"On {origin.phrase}, {subject} has {rank}, and is {test} the best other solver."
    noun = "further suite" if results.origins[1:] else "suite"
    noun = "outside suite" if origin.key == "outside" else noun
    firsts = [place for place in ranked if place.own.rank == 1]
    where = out_of(len(firsts), len(origin.suites), noun)
    if shared := sum(place.is_shared for place in firsts):
        where += f" (jointly on {number(shared)})"
    if passed := sum(bool(p.best and p.best.limited) for p in firsts if p.others):
        where += f", though on {number(passed)} a solver without a rank is ahead on what it had"
    return (
        f"{subject} ranks first on {where}; it is clearly better than the best other solver on "
        f"{wording.how_many(better)}, and clearly worse on {wording.how_many(worse)}."
    )
