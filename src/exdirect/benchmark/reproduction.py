"""The single runs behind the report's reproduction and its pictures, stored with the summary.

Usage: python -m exdirect.benchmark.reproduction FILE
"""

import sys
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from exdirect.benchmark.files import StudyError, read_document, write_document
from exdirect.engine.parameters import BASE_RULES, GROUPS
from exdirect.local import INGREDIENTS
from exdirect.optimizer import Optimizer
from exdirect.problems import Problem, controller, gorodetsky, load

FILE_NAME = "reproduction.json"
FORMAT = "exdirect-reproduction"
FORMAT_VERSION = 1

_SHIFTS = 25
_BUDGET = 20_000
_NEIGHBOURHOOD = 0.05
_PARTITION_ITERATIONS = 10
_TUNING_METHOD = "exdir-local"
_TUNING_BUDGET = 2000
_PLANT = (
    "SAMPLE_TIME",
    "HORIZON",
    "SETPOINT",
    "BAND",
    "FORCE_LIMIT",
    "OVERSHOOT_LIMIT",
    "EFFORT_LIMIT",
)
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
class Partition:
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
class Tuning:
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
    partitions: list[Partition]
    tuning: Tuning


def _rounded(values: ArrayLike) -> Any:
    """Digits enough for a picture; adding zero turns -0.0 into 0.0."""
    return (np.round(np.asarray(values), 5) + 0.0).tolist()


def _step(optimizer: Optimizer, problem: Problem) -> None:
    optimizer.tell(*problem.evaluate_batch(optimizer.ask()))


def _finish(optimizer: Optimizer, problem: Problem) -> Any:
    while not optimizer.done:
        _step(optimizer, problem)
    return optimizer.result()


def run_experiment(
    experiment: PaperExperiment, base_rule: str, shift: int = 0
) -> tuple[Counts, np.ndarray]:
    """The counts of one experiment, and its trials' points."""
    problem = gorodetsky.generate(experiment.problem, shift or None)
    assert problem.optimum is not None
    target = problem.optimum.value + experiment.tolerance
    params = replace(GROUPS[experiment.group], base_rule=base_rule)
    optimizer = Optimizer(
        problem.bounds, method=experiment.method, params=params, max_trials=_BUDGET, target=target
    )
    result = _finish(optimizer, problem)
    points = result.trials[["x1", "x2"]].to_numpy()
    offsets = abs(points - problem.optimum.x) / np.ptp(problem.bounds, axis=1)
    counts = Counts(
        experiment.problem,
        experiment.method,
        base_rule,
        shift,
        solved=bool(result.maxcv <= 0 and result.fun <= target),
        trials=int(result.nfev),
        iterations=int(result.nit),
        boxes=int(result.nboxes),
        nearby=int((offsets.max(axis=1) <= _NEIGHBOURHOOD).sum()),
    )
    return counts, points


def _early_partition(method: str) -> Partition:
    problem = load("gorodetsky-1")
    optimizer = Optimizer(problem.bounds, method=method, params="E1", max_trials=_BUDGET)
    _step(optimizer, problem)
    while (result := optimizer.result()).nit < _PARTITION_ITERATIONS:
        _step(optimizer, problem)
    lower, upper = optimizer.boxes()
    points = result.trials[["x1", "x2"]].to_numpy()
    return Partition(method, int(result.nit), *(_rounded(a.T) for a in (lower, upper, points)))


def _response(problem: Problem, gains: ArrayLike) -> Response:
    settling_time, excess = problem.evaluate(gains)
    _, position, force = controller.response(gains)
    return Response(
        gains=_rounded(gains),
        settling_time=_rounded(settling_time),
        overshoot=_rounded(excess[0] + controller.OVERSHOOT_LIMIT),
        effort=_rounded(excess[1] + controller.EFFORT_LIMIT),
        feasible=bool((excess <= 0).all()),
        position=_rounded(position),
        force=_rounded(force),
    )


def _tune_controller() -> Tuning:
    problem = load("controller")
    assert problem.optimum is not None
    optimizer = Optimizer(problem.bounds, method=_TUNING_METHOD, max_trials=_TUNING_BUDGET)
    result = _finish(optimizer, problem)
    return Tuning(
        _TUNING_METHOD,
        int(result.nfev),
        {name.lower(): getattr(controller, name) for name in _PLANT},
        problem.optimum.value,
        _response(problem, controller.INITIAL),
        _response(problem, result.x),
    )


def reproduce(shifts: int = _SHIFTS) -> Reproduction:
    """Run each experiment under every base rule, and under the default on each shifted box."""
    default, *others = BASE_RULES
    variations = [(rule, 0) for rule in others] + [(default, n + 1) for n in range(shifts)]
    counts, placements = [], []
    for experiment in PAPER_EXPERIMENTS:
        first, points = run_experiment(experiment, default)
        placements.append(Placement(experiment.problem, experiment.method, _rounded(points.T)))
        counts += [first, *(run_experiment(experiment, *varied)[0] for varied in variations)]
    return Reproduction(
        base_rules=dict(BASE_RULES),
        ingredients=dict(INGREDIENTS),
        groups={name: asdict(group) for name, group in GROUPS.items()},
        budget=_BUDGET,
        largest_shift=gorodetsky.LARGEST_SHIFT,
        neighbourhood=_NEIGHBOURHOOD,
        counts=counts,
        placements=placements,
        partitions=[_early_partition(method) for method in ("exdir", "exdir-diag")],
        tuning=_tune_controller(),
    )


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
            "partitions": [Partition(**item) for item in document["partitions"]],
            "tuning": Tuning(**(document["tuning"] | responses)),
        }
        return Reproduction(**(document | parts))
    except (KeyError, TypeError) as error:
        raise StudyError(f"{path} is damaged ({error!r}). {_REMEDY}") from None


if __name__ == "__main__":
    write_reproduction(Path(sys.argv[1]), reproduce())
