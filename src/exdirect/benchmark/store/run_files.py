"""A run file: the outcomes of one job."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from exdirect.benchmark.files import StudyError, digest, read_document, write_document

FORMAT = "exdirect-runs"
FORMAT_VERSION = 2
_REMEDY = "Delete it and run snakemake again; finished runs are restored from the journal."


@dataclass(frozen=True)
class FinishedRun:
    """A run and its outcome; docs/formats.md describes the fields."""

    key: str
    suite: str
    problem: str
    replicate: int
    seed: int
    budget: int
    kind: str
    tolerances: Sequence[float]
    status: str
    message: str
    trials: int
    hits: list[int | None]
    seconds: float | None
    evaluation_seconds: float | None
    records: Sequence[Sequence[float]] = ()
    best_x: Sequence[float] | None = None


@dataclass(frozen=True)
class RunFile:
    solver: str
    batch: str
    versions: dict[str, str]
    runs: list[FinishedRun]


def write_runs(path: Path, content: RunFile) -> None:
    fields = vars(content) | {"runs": [vars(run) for run in content.runs]}
    write_document(path, FORMAT, FORMAT_VERSION, fields | {"checksum": digest(fields)}, indent=None)


def read_runs(path: Path, solver: str, batch: str) -> RunFile:
    """Read the run file of that solver entry and batch, and refuse any other."""
    fields = read_document(path, FORMAT, FORMAT_VERSION, _REMEDY)
    if fields.pop("checksum", None) != digest(fields):
        raise StudyError(f"{path} was changed after it was written. {_REMEDY}")
    if (fields["solver"], fields["batch"]) != (solver, batch):
        raise StudyError(
            f"{path} belongs elsewhere: it holds batch {fields['batch']} of {fields['solver']}. "
            + _REMEDY
        )
    return RunFile(
        solver, batch, fields["versions"], [FinishedRun(**run) for run in fields["runs"]]
    )
