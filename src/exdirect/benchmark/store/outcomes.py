"""How a run ended, and the run file that holds the outcomes of one job."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from exdirect.benchmark.files import StudyError, digest, read_document, write_document

FORMAT = "exdirect-runs"
FORMAT_VERSION = 2
_REMEDY = "Delete it and run snakemake again; finished runs are restored from the journal."


@dataclass(frozen=True)
class Outcome:
    """A finished run; docs/formats.md describes the fields.

    Attributes:
        status: As in runs.csv. A problem's fault, which stops a study, is "problem-error", or
            "disproved" if its proven optimum was beaten.
        records: Each trial from which the score stayed at or below a new value, and that value.
        best_x: The point that the run is judged by in the end.
        error: The traceback of what went wrong, if there is one. Run files leave it out.
    """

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
    seconds: float | None = None
    evaluation_seconds: float | None = None
    records: Sequence[Sequence[float]] = ()
    best_x: Sequence[float] | None = None
    error: str = ""

    @property
    def failed(self) -> bool:
        return self.status not in ("ok", "not-applicable")


@dataclass(frozen=True)
class RunFile:
    solver: str
    batch: str
    versions: dict[str, str]
    runs: list[Outcome]


def write_runs(path: Path, content: RunFile) -> None:
    runs = [{k: v for k, v in vars(run).items() if k != "error"} for run in content.runs]
    fields = vars(content) | {"runs": runs}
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
    return RunFile(solver, batch, fields["versions"], [Outcome(**run) for run in fields["runs"]])
