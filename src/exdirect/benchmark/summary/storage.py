"""Writing a summary's folder, and reading one of any format."""

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from exdirect.benchmark.files import StudyError, read_document, write_document
from exdirect.benchmark.protocol import SuiteProtocol
from exdirect.benchmark.summary import tables
from exdirect.benchmark.summary.study import Experiment, SolverInfo, Study, SuiteInfo, Target
from exdirect.benchmark.summary.tables import REMEDY

FORMAT = "exdirect-summary"
PROBLEMS_FORMAT = "exdirect-problems"
FORMAT_VERSION = 3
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
    content = {**asdict(summary.study), "rows": rows}
    write_document(folder / "study.json", FORMAT, FORMAT_VERSION, content)


def read_summary(folder: str | Path) -> Summary:
    """Read a summary folder. A damaged or foreign file raises a `StudyError` that names it."""
    folder = Path(folder)
    study, rows = _read_study(folder)
    runs = tables.read_table(folder / "runs.csv", tables.RUN_COLUMNS, rows["runs.csv"])
    timings = tables.read_table(folder / "timings.csv", tables.TIMING_COLUMNS, rows["timings.csv"])
    if "records.csv" not in rows:
        return Summary(_with_seeds(study, runs), runs, timings)
    path = folder / "records.csv"
    records = tables.unpack(tables.read_table(path, tables.PACKED_COLUMNS, rows[path.name]), path)
    return Summary(study, runs, timings, records, read_problems(folder))


def read_study(folder: str | Path) -> Study:
    """What `read_summary` gives as `study`, without the cost of reading the tables."""
    study, rows = _read_study(Path(folder))
    return study if "records.csv" in rows else read_summary(folder).study


def read_problems(folder: Path) -> dict[str, dict[str, Any]]:
    """What `read_summary` gives as `problems`."""
    if "records.csv" not in _read_study(folder)[1]:
        return {}
    return read_document(folder / "problems.json", PROBLEMS_FORMAT, 1, REMEDY).get("problems", {})


def _read_study(folder: Path) -> tuple[Study, dict[str, int]]:
    path = folder / "study.json"
    document = read_document(path, FORMAT, FORMAT_VERSION, REMEDY)
    try:
        rows = document.pop("rows")
        rows = {name: rows[name] for name in {"runs.csv", "timings.csv", *rows}}
        return _parse_study(document), rows
    except (KeyError, TypeError, AttributeError, IndexError) as error:
        raise StudyError(f"{path} is damaged ({error!r}). {REMEDY}") from None


def _parse_study(document: dict[str, Any]) -> Study:
    in_format_1 = {
        "commit": document["commit"],
        "versions": document["versions"],
        "has_records": False,
    }
    parts: dict[str, Any] = {
        "solvers": tuple(SolverInfo(**in_format_1 | solver) for solver in document["solvers"]),
        "suites": tuple(map(_parse_suite, document["suites"])),
        "experiments": {
            name: Experiment(tuple(experiment["solvers"]), tuple(experiment["suites"]))
            for name, experiment in document["experiments"].items()
        },
    }
    return Study(**document | parts)


def _parse_suite(suite: dict[str, Any]) -> SuiteInfo:
    fields: dict[str, Any] = {
        name: tuple(v) if isinstance(v, list) else v for name, v in suite.items()
    }
    fields["targets"] = tuple(Target(**target) for target in suite["targets"])
    fields["protocol"] = SuiteProtocol(**suite.get("protocol", {}))
    if isinstance(suite.get("tuning"), bool):
        fields["tuning"] = "tuned" if suite["tuning"] else "unseen"
    return SuiteInfo(**fields)


def _with_seeds(study: Study, runs: pd.DataFrame) -> Study:
    """Format 1 shows a suite's number of seeds only in the runs of its random solvers."""
    random = runs[runs["solver"].isin([solver.key for solver in study.solvers if solver.random])]
    counts = random.groupby(["suite", "solver"])["seed"].max() + 1
    usual = {suite: int(each.mode().max()) for suite, each in counts.groupby("suite")}
    return replace(
        study, suites=tuple(replace(s, seeds=usual.get(s.name, 1)) for s in study.suites)
    )
