"""`exdirect shares`: a solver's share of targets beside the best peer's, suite by suite."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import match_name, matches
from exdirect.benchmark.statistics.intervals import CONFIDENCE, FEWEST_FUNCTIONS
from exdirect.benchmark.statistics.profiles import MULTIPLES, Lead, leads, shares
from exdirect.benchmark.statistics.samples import ALL_TARGETS, MAIN, Outcomes
from exdirect.benchmark.summary import read_summary

COLUMNS = [
    *("suite", "problems", "multiple", "share", "peer", "peer_share"),
    *("lead", "low", "high", "clear"),
]


def share_table(
    outcomes: Outcomes, solver: str, peers: Sequence[str], suites: Sequence[str]
) -> pd.DataFrame:
    """A row for each suite and multiple of N, with NaN where the trials were not had.

    `low` and `high` are the ends of the lead's interval, and `clear` says whether it leaves out 0.
    """
    rows = []
    for name in suites:
        field = outcomes.field([name], ALL_TARGETS, [solver, *peers])
        own = shares(field[solver]) if solver in field else [None] * len(MULTIPLES)
        suite = {"suite": name, "problems": len(outcomes.suites[name].problems)}
        for multiple, share, lead in zip(MULTIPLES, own, leads(field, solver, peers), strict=True):
            cell = lead_numbers(lead) if lead else {"share": share.value} if share else {}
            rows.append(suite | {"multiple": multiple} | cell)
    return pd.DataFrame(rows, columns=COLUMNS)


def lead_numbers(lead: Lead) -> dict[str, object]:
    cell = {"share": lead.own.value, "peer": lead.peer, "peer_share": lead.best.value}
    cell |= {"lead": lead.lead, "clear": lead.clear}
    return cell | (lead.interval._asdict() if lead.interval else {})


def print_shares(
    folder: Path,
    solver: str | None = None,
    peers: Sequence[str] = (),
    suites: Sequence[str] = (),
    *,
    as_csv: bool = False,
) -> None:
    """Print the table of a summary, or of a preset's results. Names may be patterns."""
    inner = folder / "summary"
    if not folder.is_dir():
        raise StudyError(f"{folder} is not a folder. Give one such as results/reference.")
    summary = read_summary(inner if inner.is_dir() else folder)
    outcomes, study = Outcomes(summary), summary.study
    keys = [each.key for each in study.solvers]
    if solver is None:
        solver = (study.newcomers or study.solvers_of(MAIN))[0].key
    solver = match_name(solver, keys, "solver", "--solver")
    peers = [key for key in _matching(peers, keys, "solver", "--peers") if key != solver]
    peers = peers or outcomes.peers(solver)
    names = _matching(suites, list(outcomes.suites), "suite", "--suites")
    names = names or [suite.name for suite in study.suites_of(MAIN)]
    table = share_table(outcomes, solver, peers, names)
    if as_csv:
        print(table.to_csv(index=False, float_format="%.6g", lineterminator="\n"), end="")
        return
    print(f"Share of (problem, target) pairs reached: {solver}, the best peer, and the lead.\n")
    print(
        *_lines(table), "", *_notes(table), *_left_out(outcomes, [solver, *peers], names), sep="\n"
    )


def _matching(patterns: Sequence[str], names: list[str], what: str, where: str) -> list[str]:
    found: list[str] = []
    for pattern in patterns:
        matching = [name for name in names if matches(name, pattern)]
        found += matching or [match_name(pattern, names, what, where)]
    return list(dict.fromkeys(found))


def _lines(table: pd.DataFrame) -> list[str]:
    rows = [["suite (problems)", *(f"{multiple}N" for multiple in MULTIPLES), "best peers"]]
    for (suite, count), cells in table.groupby(["suite", "problems"], sort=False):
        best = ", ".join(cells["peer"].dropna())
        rows.append([f"{suite} ({count})", *map(_text, cells.to_dict("records")), best])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _text(cell: Mapping) -> str:
    if pd.isna(cell["lead"]):
        return "-" if pd.isna(cell["share"]) else f"{cell['share']:.2f}    -"
    clear = "*" if cell["clear"] else ""
    return f"{cell['share']:.2f} {cell['peer_share']:.2f} {cell['lead']:+.2f}{clear}"


def _notes(table: pd.DataFrame) -> list[str]:
    notes = [
        f"* The lead is clear: its {CONFIDENCE:.0%} interval leaves out 0. "
        f"A suite of fewer than {FEWEST_FUNCTIONS} functions has no interval.",
        "- Not run that far, or N is not stored.",
    ]
    compared = table.dropna(subset="lead")
    if compared.empty:
        return notes
    least = compared.nsmallest(1, "lead").iloc[0]
    overall = (
        f"Mean lead {compared['lead'].mean():+.3f} over {len(compared)} cells; "
        f"behind in {(compared['lead'].round(12) < 0).sum()}; "
        f"least {least['lead']:+.3f}, on {least['suite']} at {least['multiple']}N."
    )
    means = compared.groupby("multiple")["lead"].mean()
    by_budget = ", ".join(f"{lead:+.3f} at {multiple}N" for multiple, lead in means.items())
    return [overall, f"By budget: {by_budget}.", *notes]


def _left_out(outcomes: Outcomes, solvers: Sequence[str], suites: Sequence[str]) -> list[str]:
    return [
        f"{key} is left out of {name}: it ran {count} of the problems."
        for name in suites
        for key in solvers
        if not outcomes.covers(key, name) and (count := len(outcomes.sample(key, [name]).problems))
    ]
