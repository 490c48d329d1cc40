"""The single runs behind the report's reproduction and its pictures, as stored with a summary."""

from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from exdirect.benchmark.files import StudyError, read_document, write_document

FILE_NAME = "reproduction.json"
FORMAT = "exdirect-reproduction"
FORMAT_VERSION = 1

_REMEDY = "Delete it and run snakemake again; in results/reference, restore it from git."

Rows = list[list[float]]


class PaperExperiment(NamedTuple):
    """An experiment of Gorodetsky (2020) and its published counts n*, k* and M*."""

    problem: int
    tolerance: float
    method: str
    group: str
    trials: int
    iterations: int
    boxes: int


PAPER_EXPERIMENTS = (
    PaperExperiment(1, 0.002, "exdir", "E1", 219, 43, 219),
    PaperExperiment(1, 0.002, "exdir-diag", "E1", 111, 15, 157),
    PaperExperiment(3, 0.00051, "exdir", "E3", 577, 61, 577),
    PaperExperiment(3, 0.00051, "exdir-diag", "E3", 369, 30, 547),
    PaperExperiment(7, 0.00051, "exdir-diag", "E1", 707, 53, 1137),
)


@dataclass(frozen=True)
class Counts:
    """One of the paper's experiments, to its first success or to the budget. Shift 0 is none.

    `trials`, `iterations` and `boxes` are n*, k* and M*. `nearby` is how many of the trials lie
    in the minimiser's neighbourhood.
    """

    problem: int
    method: str
    base_rule: str
    shift: int
    solved: bool
    trials: int
    iterations: int
    boxes: int
    nearby: int


@dataclass(frozen=True)
class Placement:
    """The trials of an experiment under the default rule; `points` has a row for each axis."""

    problem: int
    method: str
    points: Rows


@dataclass(frozen=True)
class EarlyPartition:
    """The boxes' corners and the trials on problem 1 after some iterations, a row an axis."""

    method: str
    iterations: int
    lower: Rows
    upper: Rows
    points: Rows


@dataclass(frozen=True)
class Response:
    """A controller's gains, its measures, and the closed loop's samples."""

    gains: list[float]
    settling_time: float
    overshoot: float
    effort: float
    feasible: bool
    position: list[float]
    force: list[float]


@dataclass(frozen=True)
class ControllerTuning:
    """The controller before and after tuning; `plant` has the problem's constants by name."""

    method: str
    trials: int
    plant: dict[str, float]
    best_known: float
    before: Response
    after: Response


@dataclass(frozen=True)
class Reproduction:
    """Everything stored. The first of `base_rules` is the default.

    `largest_shift` and `neighbourhood` are distances along an axis, as shares of that edge.
    """

    base_rules: dict[str, str]
    ingredients: dict[str, str]
    groups: dict[str, dict[str, Any]]
    budget: int
    largest_shift: float
    neighbourhood: float
    counts: list[Counts]
    placements: list[Placement]
    partitions: list[EarlyPartition]
    tuning: ControllerTuning


def write_reproduction(path: Path, reproduction: Reproduction) -> None:
    write_document(path, FORMAT, FORMAT_VERSION, asdict(reproduction))


def read_reproduction(path: Path) -> Reproduction:
    """A missing, damaged or foreign file raises a `StudyError` that names it."""
    document = read_document(path, FORMAT, FORMAT_VERSION, _REMEDY)
    try:
        responses = {when: Response(**document["tuning"][when]) for when in ("before", "after")}
        parts: dict[str, Any] = {
            "counts": [Counts(**item) for item in document["counts"]],
            "placements": [Placement(**item) for item in document["placements"]],
            "partitions": [EarlyPartition(**item) for item in document["partitions"]],
            "tuning": ControllerTuning(**(document["tuning"] | responses)),
        }
        return Reproduction(**(document | parts))
    except (KeyError, TypeError) as error:
        raise StudyError(f"{path} is damaged ({error!r}). {_REMEDY}") from None


if __name__ == "__main__":
    raise SystemExit(import_module("exdirect.cli").main(command="reproduce"))
