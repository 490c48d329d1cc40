"""Writing a summary's folder, and reading one of any format."""

from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from exdirect.benchmark.files import StudyError, read_document, read_text, stored, write_document
from exdirect.benchmark.suites.protocol import SuiteProtocol
from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.suites.targets import Target
from exdirect.benchmark.summary import consistency, tables
from exdirect.benchmark.summary.metadata import Experiment, SolverInfo, Study
from exdirect.benchmark.summary.tables import REMEDY

FORMAT = "exdirect-summary"
PROBLEMS_FORMAT = "exdirect-problems"
FORMAT_VERSION = 4
FILES = ("study.json", "runs.csv", "timings.csv", "records.csv", "problems.json")


@dataclass(frozen=True, eq=False)
class Summary:
    """A study with its tables.

    Attributes:
        runs: With `RUN_COLUMNS`.
        timings: With `TIMING_COLUMNS`.
        records: With `RECORD_COLUMNS`; empty in format 1.
        problems: Each problem's description and signature by name; empty in format 1.
    """

    study: Study
    runs: pd.DataFrame
    timings: pd.DataFrame
    records: pd.DataFrame = field(
        default_factory=lambda: tables.table_of([], tables.RECORD_COLUMNS)
    )
    problems: dict[str, dict[str, Any]] = field(default_factory=dict)


def write_summary(folder: str | Path, summary: Summary) -> None:
    """Write the files, each atomically."""
    folder = Path(folder)
    rows = {}
    for name, table, columns in (
        ("runs.csv", summary.runs, tables.RUN_COLUMNS),
        ("timings.csv", summary.timings, tables.TIMING_COLUMNS),
        ("records.csv", tables.pack(summary.records), tables.PACKED_COLUMNS),
    ):
        tables.write_table(folder / name, table, columns)
        rows[name] = len(table)
    problems = {"problems": summary.problems}
    write_document(folder / "problems.json", PROBLEMS_FORMAT, 1, problems, indent=None)
    checksums = {
        "runs.csv": tables.checksum(summary.runs),
        "records.csv": tables.checksum(summary.records),
    }
    content = {**asdict(summary.study), "rows": rows, "checksums": checksums}
    kept = [each.name for each in fields(Suite) if each.compare]
    content["suites"] = [{name: suite[name] for name in kept} for suite in content["suites"]]
    write_document(folder / "study.json", FORMAT, FORMAT_VERSION, content)


def read_summary(folder: str | Path) -> Summary:
    """Read a summary folder, whose tables may be in any order or saved by a spreadsheet.

    A file that is damaged, or contradicts study.json, raises a `StudyError` that names it.
    """
    folder = Path(folder)
    study, rows, checksums = _read_study(folder)

    def read(name: str, columns: dict[str, str], check: Any, *others: Any) -> pd.DataFrame:
        path = stored(folder / name)
        try:
            table = tables.parse_table(read_text(path), columns)
            if len(table) != rows[name]:
                raise ValueError(f"it has {len(table)} rows, and study.json expects {rows[name]}")
            table = check(table, study, *others)
            if name in checksums and checksums[name] != tables.checksum(table):
                raise ValueError("a number was changed, or a spreadsheet has rounded it")
        except (OSError, ValueError, OverflowError, StudyError) as error:
            raise StudyError(f"{path} cannot be read: {error}. {REMEDY}") from None
        return table

    runs = read("runs.csv", tables.RUN_COLUMNS, consistency.check_runs, bool(checksums))
    timings = read("timings.csv", tables.TIMING_COLUMNS, consistency.check_timings)
    if "records.csv" not in rows:
        return Summary(_with_seeds(study, runs), runs, timings)
    records = read(
        "records.csv", tables.PACKED_COLUMNS, consistency.check_records, runs, bool(checksums)
    )
    return Summary(study, runs, timings, records, _read_problems(folder, study))


def read_study(folder: str | Path) -> Study:
    """What `read_summary` gives as `study`, without the cost of reading the tables."""
    study, rows, _ = _read_study(Path(folder))
    return study if "records.csv" in rows else read_summary(folder).study


def _read_problems(folder: Path, study: Study) -> dict[str, dict[str, Any]]:
    path = stored(folder / "problems.json")
    problems = read_document(path, PROBLEMS_FORMAT, 1, REMEDY).get("problems", {})
    lacking = [name for suite in study.suites for name in suite.problems if name not in problems]
    if problems and lacking:
        raise StudyError(f"{path} is of another study, as it lacks {lacking[0]}. {REMEDY}")
    return problems


def _read_study(folder: Path) -> tuple[Study, dict[str, int], dict[str, int]]:
    """The study, and its tables' numbers of rows and checksums."""
    path = folder / "study.json"
    document = read_document(path, FORMAT, FORMAT_VERSION, REMEDY)
    try:
        rows, checksums = document.pop("rows"), dict(document.pop("checksums", {}))
        rows = {name: rows[name] for name in {"runs.csv", "timings.csv", *rows}}
        study = _parse_study(document)
        for name in study.experiments:
            study.solvers_of(name), study.suites_of(name)
    except (KeyError, TypeError, ValueError, AttributeError, IndexError) as error:
        raise StudyError(f"{path} is damaged ({error!r}). {REMEDY}") from None
    return study, rows, checksums


def _parse_study(document: dict[str, Any]) -> Study:
    in_format_1 = {
        "commit": document["commit"],
        "versions": document["versions"],
        "has_records": False,
    }
    parts: dict[str, Any] = {
        "solvers": tuple(SolverInfo(**in_format_1 | solver) for solver in document["solvers"]),
        "suites": tuple(map(_parse_suite, document["suites"])),
        "cautions": tuple(document.get("cautions", ())),
        "experiments": {
            name: Experiment(tuple(experiment["solvers"]), tuple(experiment["suites"]))
            for name, experiment in document["experiments"].items()
        },
    }
    return Study(**document | parts)


def _parse_suite(suite: dict[str, Any]) -> Suite:
    given: dict[str, Any] = {
        name: tuple(v) if isinstance(v, list) else v for name, v in suite.items()
    }
    given["targets"] = tuple(Target(**target) for target in suite["targets"])
    given["protocol"] = SuiteProtocol(**suite.get("protocol", {}))
    if isinstance(suite.get("tuning"), bool):
        given["tuning"] = "tuned" if suite["tuning"] else "unseen"
    return Suite(**given)


def _with_seeds(study: Study, runs: pd.DataFrame) -> Study:
    """Format 1 shows a suite's number of seeds only in the runs of its random solvers."""
    random = runs[runs["solver"].isin([solver.key for solver in study.solvers if solver.random])]
    counts = random.groupby(["suite", "solver"])["seed"].max() + 1
    usual = {suite: int(each.mode().max()) for suite, each in counts.groupby("suite")}
    return replace(
        study, suites=tuple(replace(s, seeds=usual.get(s.name, 1)) for s in study.suites)
    )
