"""The committed copy of a summary: refreshing it, and listing how another differs from it."""

import difflib
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from exdirect.benchmark.files import COMPRESSED, read_text, stored, write_text
from exdirect.benchmark.scaffold import REFERENCES
from exdirect.benchmark.suites import signatures
from exdirect.benchmark.summary import tables
from exdirect.benchmark.summary.folder import FILES, Summary, read_summary
from exdirect.benchmark.summary.metadata import Study

_RUN = ["experiment", "solver", "suite", "problem", "seed", "target"]
_OUTCOME = ["status", "message", "budget", "trials", "hit"]
_DESIGN = ("dimension", "constrained", "problems", "available", "budget", "targets", "headline")
_DESIGN_SINCE_FORMAT_2 = ("budgets", "seeds", "sources")


def refresh(summary: Path, reference: Path) -> None:
    """Make the reference a copy of the summary, once that is known to be whole.

    The large files are compressed, but for the runs.csv of results/reference itself, which
    programs read as it is. Other references in folders below are left alone.
    """
    read_summary(summary)
    large = {"records.csv", "problems.json", "runs.csv"}
    if reference.absolute().parts[-2:] == REFERENCES.parts:
        large.remove("runs.csv")
    written = set()
    # With study.json last, a copy that was cut short cannot pass for the new one.
    for name in sorted(_names(summary), key=lambda name: name == "study.json"):
        written.add(path := reference / (name + COMPRESSED if name in large else name))
        write_text(path, read_text(stored(summary / name)))
    for path in set(_files(reference)) - written:
        path.unlink()


def compare(summary: Path, reference: Path) -> tuple[list[str], list[str]]:
    """The differences in results, without times, and an overview that starts with their causes."""
    fresh, old = read_summary(summary), read_summary(reference)
    both_have_records = bool(fresh.study.record_levels and old.study.record_levels)
    design = _DESIGN + _DESIGN_SINCE_FORMAT_2 if both_have_records else _DESIGN
    differences = [
        *_differing("study.json", _design(old.study, design), _design(fresh.study, design)),
        *_differing_problems(old, fresh),
        *_differing_rows("runs.csv", old.runs, fresh.runs, _RUN, _OUTCOME),
    ]
    changed = [_unmatched(old.runs, fresh.runs, _RUN + _OUTCOME)]
    if both_have_records:
        packed = tables.pack(old.records), tables.pack(fresh.records)
        records = list(tables.RUN_KEY), ["spent", "trial", "objective"]
        differences += _differing_rows("records.csv", *packed, *records)
        changed.append(_unmatched(*packed, records[0] + records[1]))
    for name in sorted((_names(summary) | _names(reference)) - set(FILES)):
        differences += _differing_lines(name, stored(reference / name), stored(summary / name))
    by_solver = _by_solver(old.runs, fresh.runs, pd.concat(changed))
    return differences, [*_causes(old.study, fresh.study), *by_solver]


def _causes(old: Study, fresh: Study) -> Iterator[str]:
    """Other processors, and then other software. A study may have run on several of each."""

    def used(study: Study) -> dict[str, str]:
        each = [study.versions, *(solver.versions for solver in study.solvers)]
        names = [name for versions in each for name in versions]
        return {n: ", ".join(sorted({one[n] for one in each if n in one})) for n in names}

    before, now = used(old), used(fresh)
    theirs, ours = before.pop("processor", None), now.pop("processor", None)
    if theirs and ours and theirs != ours:
        yield f"Another processor, which rounds differently: reference [{theirs}], now [{ours}]"
    yield from _differing("version of", before, now)


def _unmatched(old: pd.DataFrame, fresh: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """The runs of the rows that only one table has."""
    return pd.concat([old, fresh]).drop_duplicates(columns, keep=False)[list(tables.RUN_KEY)]


def _by_solver(old: pd.DataFrame, fresh: pd.DataFrame, changed: pd.DataFrame) -> Iterator[str]:
    totals = pd.concat([old, fresh]).drop_duplicates(list(tables.RUN_KEY))["solver"].value_counts()
    for solver, count in changed.drop_duplicates()["solver"].value_counts().items():
        before, now = (each["hit"][each["solver"] == solver].count() for each in (old, fresh))
        yield (
            f"{solver}: {count} of {totals[str(solver)]} runs differ; "
            f"targets reached: reference [{before}], now [{now}]"
        )


def _files(folder: Path) -> list[Path]:
    endings = [suffix + ending for suffix in (".csv", ".json") for ending in ("", COMPRESSED)]
    return [path for ending in endings for path in folder.glob(f"[!.]*{ending}") if path.is_file()]


def _names(folder: Path) -> set[str]:
    return {path.name.removesuffix(COMPRESSED) for path in _files(folder)}


def _design(study: Study, fields: tuple[str, ...]) -> dict[str, Any]:
    """What was run. Labels, titles and set-up texts are wording, not results."""
    design: dict[str, Any] = {"preset": study.preset}
    for name, experiment in study.experiments.items():
        design |= {f"experiment {name}, {key}": v for key, v in asdict(experiment).items()}
    for suite in study.suites:
        design |= {f"suite {suite.name}, {key}": getattr(suite, key) for key in fields}
    return design


def _differing_problems(old: Summary, fresh: Summary) -> Iterator[str]:
    before, now = (each.problems or each.study.described_problems() for each in (old, fresh))
    for name in (name for name in before if name in now):
        shared = {key: value for key, value in before[name].items() if key in now[name]}
        if what := signatures.change(shared, now[name]):
            yield f"problem {name} differs in {what}"


def _differing_rows(
    what: str, old: pd.DataFrame, fresh: pd.DataFrame, key: list[str], outcome: list[str]
) -> Iterator[str]:
    def cells(table: pd.DataFrame, columns: list[str]) -> Iterator[tuple[Any, ...]]:
        return zip(
            *(table[name].astype(object).fillna("").tolist() for name in columns), strict=True
        )

    def words(columns: list[str], row: tuple[Any, ...] | None) -> str:
        if row is None:
            return "absent"
        return ", ".join(f"{name} {v}" for name, v in zip(columns, row, strict=True) if v != "")

    before, now = (dict(zip(cells(t, key), cells(t, outcome), strict=True)) for t in (old, fresh))
    for run in before | now:
        if before.get(run) != now.get(run):
            sides = words(outcome, before.get(run)), words(outcome, now.get(run))
            yield f"{what} {words(key, run)}: reference [{sides[0]}], now [{sides[1]}]"


def _differing(what: str, old: dict[str, Any], fresh: dict[str, Any]) -> Iterator[str]:
    for key in old | fresh:
        before, after = old.get(key, "absent"), fresh.get(key, "absent")
        if before != after:
            yield f"{what} {key}: reference [{before}], now [{after}]"


def _differing_lines(name: str, old: Path, fresh: Path) -> list[str]:
    if not (old.exists() and fresh.exists()):
        return [f"{name}: {'only' if old.exists() else 'not'} in the reference"]
    lines = difflib.unified_diff(read_text(old).splitlines(), read_text(fresh).splitlines(), n=0)
    sides = {"-": "reference", "+": "now"}
    return [
        f"{name}: {sides[line[0]]} [{line[1:]}]" for line in list(lines)[2:] if line[0] in sides
    ]
