"""Playing one stored run again for its points, which a summary does not hold.

`python -m exdirect.report.replay REQUEST FILE` writes a JSON object a line, so that a replay
which is ended early leaves the trials that it made. It writes nothing else.
"""

import json
import os
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, NoReturn, TextIO

import numpy as np

from exdirect.benchmark.config.layout import slug
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.running.external import TrialList
from exdirect.benchmark.running.foreground import choose_run, run_once
from exdirect.benchmark.running.plan import Plan, derive_seed
from exdirect.problems import Problem
from exdirect.support.arrays import Floats

_GRID = 101
# Contours take a grid of evaluations, which only a problem this quick is asked for.
_CHEAP_SECONDS = 5e-4


@dataclass(frozen=True)
class Request:
    """A run as the summary has it. `base` and `config` give the study's own files."""

    base: str
    config: dict[str, Any]
    key: str
    solver: str
    params: dict[str, Any]
    suite: str
    problem: str
    study_seed: int
    replicate: int
    budget: int
    trials: int


class _Writer:
    """Writes the problem's box, then the trials, and ends the process after the last."""

    def __init__(self, stream: TextIO, problem: Problem, trials: int) -> None:
        self._stream, self._problem, self._left = stream, problem, trials
        known = problem.optimum is not None and problem.optimum.x is not None
        minimiser = np.asarray(problem.optimum.x).tolist() if problem.optimum and known else None
        self._write(bounds=problem.bounds.tolist(), minimiser=minimiser)

    def add(self, point: Floats, objective: float, constraints: Floats) -> None:
        self._write(trial=[*point.tolist(), float(objective), float(constraints.max(initial=0))])
        self._left -= 1
        if not self._left:
            self.end()

    def end(self, *_: object) -> NoReturn:
        self._write(ended=True)
        try:
            if self._problem.dimension == 2 and self._is_cheap():
                self._write(**self._landscape())
        finally:
            os._exit(0)

    def _is_cheap(self) -> bool:
        seconds = []
        for _ in range(3):
            start = time.perf_counter()
            self._problem.evaluate(self._problem.bounds.mean(axis=1))
            seconds.append(time.perf_counter() - start)
            if seconds[-1] > 100 * _CHEAP_SECONDS:
                break
        return min(seconds) < _CHEAP_SECONDS

    def _landscape(self) -> dict[str, Any]:
        axes = np.meshgrid(*(np.linspace(low, high, _GRID) for low, high in self._problem.bounds))
        with np.errstate(all="ignore"):
            objective, constraints = self._problem.evaluate_batch(np.reshape(axes, (2, -1)).T)
        violation = constraints.max(axis=1) if constraints.shape[1] else -np.ones(len(objective))
        return {"landscape": np.reshape([objective, violation], (2, _GRID, _GRID)).tolist()}

    def _write(self, **fields: Any) -> None:
        print(json.dumps(fields), file=self._stream, flush=True)


def replay(request: Request, stream: TextIO) -> NoReturn:
    plan = Plan(request.base, request.config)
    entry = plan.preset.entries.get(request.key)
    if entry and entry.solver.external:
        points = _listed_points(plan, request)
        problem = plan.load_problem(request.problem)
        writer = _Writer(stream, problem, request.trials)
        for point in np.clip(list(points), *problem.bounds.T):
            writer.add(point, *problem.evaluate(point))
        writer.end()
    run = choose_run(
        plan,
        request.solver,
        request.problem,
        budget=request.budget,
        suite=request.suite,
        params=request.params,
    )
    seed = derive_seed(request.study_seed, request.solver, request.problem, request.replicate)
    writer = _Writer(stream, run.problem, request.trials)
    writer.end(run_once(replace(run, seed=seed), on_trial=writer.add, abandon=writer.end))


def _listed_points(plan: Plan, request: Request) -> Iterable[tuple[float, ...]]:
    """A solver in another language has listed its points. A repeated one counts once."""
    for batch in plan.batches_of(request.key).values():
        runs = list(plan.runs(batch))
        path = plan.results / "trials" / slug(request.solver) / f"{batch.name}.txt"
        for run in runs:
            wanted = (run.problem, run.replicate) == (request.problem, request.replicate)
            if wanted and path.exists():
                listed = TrialList(path, [each.key for each in runs])
                return dict.fromkeys(map(tuple, listed.points[run.key]))
    raise StudyError(f"{plan.results / 'trials'} has no list of its trials. Run snakemake first.")


if __name__ == "__main__":
    with open(sys.argv[2], "w", encoding="utf-8") as file:
        try:
            replay(Request(**json.loads(sys.argv[1])), file)
        except StudyError as error:
            print(json.dumps({"error": str(error)}), file=file)
