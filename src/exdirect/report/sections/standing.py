"""How the report's subject stands: its rank in each suite, and where it wins and loses."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from exdirect.benchmark.statistics import Duel, Standing, head_to_head
from exdirect.benchmark.summary import SuiteInfo
from exdirect.report import wording
from exdirect.report.grouping import Pool, alone, by_family, headline, short_name
from exdirect.report.output import Output
from exdirect.report.tabular import RULE, Row, chunks, grouped, heading, spanning, tabular
from exdirect.report.text import latex
from exdirect.report.view import View
from exdirect.report.wording import LIMITED, counted, listed, number, out_of, percent, verdict

_ROWS_A_PAGE = 56
_MOST_NAMED = 8
_CLAUSES = {
    "better": "the test finds it better",
    "worse": "the test finds it worse",
    "no clear difference": "there is no clear difference",
    "too few runs to tell": "there are too few runs to tell",
}


@dataclass(frozen=True)
class Place:
    """The subject on one suite. `rival` is the best of the others, and `duel` is against that."""

    suite: SuiteInfo
    own: Standing
    field: Sequence[Standing]
    rival: Standing | None
    duel: Duel | None

    @property
    def name(self) -> str:
        return alone(self.suite).phrase

    @property
    def is_shared(self) -> bool:
        return sum(other.rank == self.own.rank for other in self.field) > 1


def build(results: View, out: Output) -> None:
    places = {suite.name: _place(results, suite) for suite in results.suites}
    body: list[Row] = []
    for origin in results.origins:
        if results.origins[1:]:
            body += [*[RULE] * bool(body), heading(wording.capitalised(origin.title), 10)]
        body += [_row(results, suite, places[suite.name]) for suite in origin.suites]
        ranked = [place for name in origin.names if (place := places[name])]
        out.say(f"rank:{origin.key}", _summary(results, origin, ranked))
        out.say(
            f"standing:{origin.key}",
            _summary(results, origin, ranked),
            *_wins_and_losses(results, origin, ranked),
            *_unranked(results, [s for s in origin.suites if not places[s.name]]),
        )
    header = [
        *grouped([(wording.name(results.subject), 2), ("against its best rival", 5)], lead=3),
        [
            "suite",
            "problems",
            "target",
            "rank",
            "solved",
            "rival",
            "solved",
            "W--T--L",
            "$p$",
            "verdict",
        ],
    ]
    out.table("standing", *(tabular("lrlrrlrcrl", header, p) for p in chunks(body, _ROWS_A_PAGE)))
    out.say("unsolved", *_unsolved(results))


def _place(results: View, suite: SuiteInfo) -> Place | None:
    """None if the subject was not run on the suite, or if no solver solved anything."""
    pool, key = alone(suite), results.subject.key
    field = results.ranking(pool)
    own = next((standing for standing in field if standing.solver == key), None)
    if own is None:
        return None
    samples = results.field(pool)
    duels = head_to_head(samples.pop(key), samples)
    rivals = [standing for standing in field if standing.solver in duels]
    # One that had fewer trials makes a weak test, so it is chosen only if it is ahead.
    strong = [standing for standing in rivals if not standing.limited or standing.rank < own.rank]
    rival = next(iter(strong or rivals), None)
    return Place(suite, own, field, rival, duels[rival.solver] if rival else None)


def _solved(standing: Standing) -> str:
    return LIMITED if standing.limited else percent(standing.share)


def _row(results: View, suite: SuiteInfo, place: Place | None) -> Row:
    pool = alone(suite)
    target = wording.tolerance(headline(suite)) + r"$^\S$" * suite.best_found
    cells = [pool.name, wording.integer(pool.size), target]
    if place is None:
        ran = results.applies(results.subject, *pool.cases)
        return [*cells, spanning("no solver reached the target" if ran else "not run", 7, "l")]
    rank = f"{'=' * place.is_shared}{place.own.rank} of {len(place.field)}"
    cells += [wording.bold(rank) if place.own.rank == 1 else rank, _solved(place.own)]
    if place.rival is None or (duel := place.duel) is None:
        return [*cells, spanning("no rival", 5, "l")]
    # Among rivals that all solved nothing, none is the best.
    rival = results.name(place.rival.solver) if place.rival.share else "none succeeds"
    counts = f"{duel.wins}--{duel.ties}--{duel.losses}"
    tested = [counts, wording.p_value(duel.p_adjusted), verdict(duel)]
    return [*cells, rival, _solved(place.rival), *tested]


def _summary(results: View, origin: Pool, places: Sequence[Place]) -> str:
    subject = wording.name(results.subject)
    contested = [place for place in places if place.rival]
    if not results.applies(results.subject, *origin.cases):
        return f"{subject} was not run on {origin.phrase}."
    if not any(place.own.share for place in places):
        return f"On {origin.phrase}, {subject} solves no problem within its budget."
    if not contested:
        share = percent(results.pooled(results.subject, origin.cases).share)
        return f"{subject} has no rival on {origin.phrase}, and solves {share} of the problems."
    if len(origin.suites) == 1:
        return f"On {contested[0].name}, {subject} has {_rank(contested[0])}."
    kind = origin.title.split()[0] + " " if origin.title != "all suites" else ""
    firsts = [place for place in contested if place.own.rank == 1]
    where = out_of(len(firsts), len(origin.suites), f"{kind}suite")
    if shared := sum(place.is_shared for place in firsts):
        where += f" (jointly on {number(shared)})"
    sentences = [f"{subject} ranks first on {where}."]
    scoring = sorted((place for place in contested if place.own.share), key=lambda p: p.own.rank)
    blank = [place for place in contested if not place.own.share]
    if scoring and not firsts:
        sentences.append(f"Its best is {_rank(scoring[0])}, on {scoring[0].name}.")
    if scoring and scoring[-1].own.rank > scoring[0].own.rank:
        opening = "Where it succeeds at all, its" if blank else "Its"
        sentences.append(f"{opening} worst is {_rank(scoring[-1])}, on {scoring[-1].name}.")
    if blank:
        where = counted(len(blank), "suite") if blank[2:] else _suites(origin, blank)
        sentences.append(f"It solves nothing on {where}, where another solver succeeds.")
    return " ".join(sentences)


def _rank(place: Place) -> str:
    return f"{'shared ' * place.is_shared}rank {place.own.rank} of {len(place.field)}"


def _suites(origin: Pool, places: Sequence[Place]) -> str:
    """The suites by name, or by their number where a family has many of them."""
    parts = []
    for family in by_family(origin.suites):
        names = [place.name for place in places if place.suite in family.suites]
        if len(names) > 2 and family.key != "other":
            names = [f"{out_of(len(names), len(family.suites), 'suite')} of {family.phrase}"]
        parts += names
    return wording.series(parts)


def _wins_and_losses(results: View, origin: Pool, places: Sequence[Place]) -> list[str]:
    contested = [place for place in places if place.rival]
    if len(origin.suites) == 1:
        return _on_one_suite(results, contested[0]) if contested else []
    sentences = []
    firsts = [place for place in contested if place.own.rank == 1]
    if firsts and len(firsts) < len(origin.suites):
        sentences.append(f"It wins on {_suites(origin, firsts)}.")
    beaten: dict[str, list[Place]] = {}
    for place in contested:
        if place.rival and place.own.rank > 1:
            beaten.setdefault(place.rival.solver, []).append(place)
    for rival, lost in sorted(beaten.items(), key=lambda item: -len(item[1])):
        sentences.append(f"It loses to {results.name(rival)} on {_suites(origin, lost)}.")
    verdicts: Counter[str] = Counter(place.duel.verdict for place in contested if place.duel)
    found = [f"{c} on {counted(n, 'suite')}" for v, c in _CLAUSES.items() if (n := verdicts[v])]
    if found:
        sentences.append(f"Against each suite's best rival, {listed(found)}.")
    return sentences


def _on_one_suite(results: View, place: Place) -> list[str]:
    ahead = [results.name(other.solver) for other in place.field if other.rank < place.own.rank]
    sentences = [f"It loses to {wording.some(ahead, _MOST_NAMED)}."] if ahead else []
    if place.duel:
        sentences.append(f"Against its best rival, {_CLAUSES[place.duel.verdict]}.")
    return sentences


def _unranked(results: View, suites: Sequence[SuiteInfo]) -> list[str]:
    reasons: dict[str, list[str]] = {}
    for pool in map(alone, suites):
        ran = results.applies(results.subject, *pool.cases)
        opening = "No solver reached the target on" if ran else "It was not run on"
        reasons.setdefault(opening, []).append(pool.phrase)
    return [f"{opening} {wording.series(names)}." for opening, names in reasons.items()]


def _unsolved(results: View) -> list[str]:
    """Where problems have names and not numbers, those that the subject never solves."""
    parts = []
    for suite in results.suites:
        sample = results.outcomes.sample(results.subject.key, [suite.name])
        missed = sorted(set(sample.problems) - set(sample.problem[sample.success]))
        named = not any(problem.rpartition("/")[2].isdigit() for problem in suite.problems)
        if missed and named and suite.problems[1:]:
            shown = wording.some((latex(short_name(problem)) for problem in missed), _MOST_NAMED)
            count = f"{len(sample.problems) - len(missed)} of {len(sample.problems)}"
            parts.append(f"{count} on {alone(suite).phrase} (not {shown})")
    if not parts:
        return []
    subject = wording.name(results.subject)
    return [f"Of the named problems that it was run on, {subject} solves {wording.series(parts)}."]
