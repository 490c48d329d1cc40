"""Making the single runs behind the report's reproduction and its pictures."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from exdirect.benchmark.reproduction import (
    PAPER_EXPERIMENTS,
    ControllerTuning,
    Counts,
    EarlyPartition,
    PaperExperiment,
    Placement,
    Reproduction,
    Response,
)
from exdirect.engine.parameters import BASE_RULES, GROUPS
from exdirect.local import INGREDIENTS
from exdirect.optimizer import Optimizer
from exdirect.problems import Problem, controller, gorodetsky, load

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


def _early_partition(method: str) -> EarlyPartition:
    problem = load("gorodetsky-1")
    optimizer = Optimizer(problem.bounds, method=method, params="E1", max_trials=_BUDGET)
    _step(optimizer, problem)
    while (result := optimizer.result()).nit < _PARTITION_ITERATIONS:
        _step(optimizer, problem)
    lower, upper = optimizer.boxes()
    points = result.trials[["x1", "x2"]].to_numpy()
    return EarlyPartition(method, int(result.nit), *(_rounded(a.T) for a in (lower, upper, points)))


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


def _tune_controller() -> ControllerTuning:
    problem = load("controller")
    assert problem.optimum is not None
    optimizer = Optimizer(problem.bounds, method=_TUNING_METHOD, max_trials=_TUNING_BUDGET)
    result = _finish(optimizer, problem)
    return ControllerTuning(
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
