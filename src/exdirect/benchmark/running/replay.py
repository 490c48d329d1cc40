"""Playing a study's runs again for their points, which a summary does not hold.

Each is played in a forked process, which writes a JSON object per line, so that a replay that is
ended early leaves the trials that it made. A replay changes no result.
"""

import json
import multiprocessing
import os
import tempfile
import time
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NoReturn, TextIO

import numpy as np
import pandas as pd

from exdirect.benchmark.config.layout import slug
from exdirect.benchmark.config.placements import PlacementRequest, Replay
from exdirect.benchmark.files import StudyError, digest
from exdirect.benchmark.plan.choice import choose_entry
from exdirect.benchmark.plan.study import Plan, derive_seed
from exdirect.benchmark.running.attempt import Attempt, make_run
from exdirect.benchmark.running.external import TrialList
from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.summary.storage import Summary
from exdirect.benchmark.summary.study import SolverInfo
from exdirect.benchmark.task import Task
from exdirect.problems import Problem
from exdirect.support.arrays import Floats
from exdirect.support.names import unknown
from exdirect.support.processes import describe_exit, kill_tree, start_session

_FORMAT_VERSION = 2
_AT_ONCE = 4
_ROUNDING = 1e-9
_GRID = 101
# Contours take a grid of evaluations, which only a problem this quick is asked for.
_CHEAP_SECONDS = 5e-4


@dataclass(frozen=True, eq=False)
class _StoredRun:
    """A run as the summary has it. `records` is None if it was stored without any."""

    request: PlacementRequest
    name: str
    solver: SolverInfo
    suite: Suite
    seed: int
    budget: int
    trials: int
    records: pd.DataFrame | None

    def file(self, folder: Path) -> Path:
        run = self.solver.key, self.suite.definition, self.seed, self.budget, self.trials
        values = None if self.records is None else self.records.to_numpy().tolist()
        return folder / f"{self.name}.{digest(run, values, _FORMAT_VERSION)}.jsonl"


def replay(
    plan: Plan,
    summary: Summary,
    requests: Sequence[PlacementRequest],
    seconds: float,
    folder: Path | None = None,
) -> list[Replay]:
    """Play the runs again, and check each against its stored records.

    Args:
        plan: Gives the solvers and the problems.
        summary: Has the runs.
        requests: With names as the summary spells them.
        seconds: For all replays together.
        folder: Where a replay that agrees is kept, so that it is played only once.

    Raises:
        StudyError: The study made no such run.
    """
    if folder is None:
        with tempfile.TemporaryDirectory(prefix="exdirect-") as temporary:
            return replay(plan, summary, requests, seconds, Path(temporary))
    runs, names = [], [request.name for request in requests]
    for place, (request, name) in enumerate(zip(requests, names, strict=True)):
        runs.append(_find(summary, request, name + f"-order{place + 1}" * (name in names[:place])))
    kept = {run: _read(run, folder) for run in runs}
    due = [run for run, found in kept.items() if not found.ended or found.agrees is False]
    deadline = time.monotonic() + seconds
    for start in range(0, len(due), _AT_ONCE):
        _play_together(plan, due[start : start + _AT_ONCE], folder, deadline)
    return [_read(run, folder) if run in due else kept[run] for run in runs]


def _find(summary: Summary, request: PlacementRequest, name: str) -> _StoredRun:
    where = f"figures > placements: {request.solver} on {request.problem}"
    runs = summary.runs
    runs = runs[(runs["solver"] == request.solver) & (runs["problem"] == request.problem)]
    runs = runs if request.suite is None else runs[runs["suite"] == request.suite]
    made = runs[runs["status"] != "not-applicable"]
    if made.empty:
        reason = f" ({runs['message'].iloc[0]})" if len(runs) else ""
        raise StudyError(f"{where}: the study did not make that run{reason}.")
    rows = made[made["seed"] == request.seed]
    if rows.empty:
        seeds = ", ".join(map(str, sorted(set(made["seed"]))))
        raise StudyError(f"{where}: there is no seed {request.seed}. The study ran {seeds}.")
    study = summary.study
    solver, suite = study.solver(request.solver), study.suite(rows["suite"].iloc[0])
    rows = rows[rows["suite"] == suite.name]
    dimension = suite.dimensions[suite.problems.index(request.problem)]
    if dimension and any(isinstance(n, int) and n > max(dimension, 2) for n in request.variables):
        raise StudyError(f"{where}: `variables` must be from 1 to {dimension}.")
    run = ["solver", "suite", "problem", "seed"]
    records = summary.records.merge(rows[run].head(1), on=run)
    spent = int(records["spent"].max() if len(records) else rows["trials"].max())
    checkable = solver.has_records and rows["status"].iloc[0] != "timeout"
    return _StoredRun(
        request,
        name,
        solver,
        suite,
        seed=derive_seed(study.seed, solver.solver, request.problem, request.seed),
        budget=int(rows["budget"].iloc[0]),
        trials=min(spent, request.trials or spent),
        records=records[["trial", "objective"]] if checkable else None,
    )


def _play_together(plan: Plan, runs: Sequence[_StoredRun], folder: Path, deadline: float) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    fork, processes = multiprocessing.get_context("fork"), {}
    try:
        for run in runs:
            for earlier in folder.glob(f"{run.name}.*"):
                earlier.unlink()
            if run.trials and time.monotonic() < deadline:
                processes[run] = fork.Process(target=_play, args=(plan, run, folder))
                processes[run].start()
        for run, process in processes.items():
            process.join(max(deadline - time.monotonic(), 0))
            if process.exitcode:
                with run.file(folder).open("a", encoding="utf-8") as file:
                    _write(file, error=f"Its process {describe_exit(process.exitcode)}.")
    finally:
        for process in processes.values():
            assert process.pid is not None
            kill_tree(process.pid)
            process.join()


def _play(plan: Plan, run: _StoredRun, folder: Path) -> None:
    """In the forked process. Whatever the solver prints goes to a log."""
    start_session()
    with (
        (folder / f"{run.name}.log").open("w", encoding="utf-8") as log,
        run.file(folder).open("w", encoding="utf-8") as file,
    ):
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
        try:
            _make_trials(plan, run, file)
        except Exception as error:
            traceback.print_exc(file=log)
            _write(file, error=str(error) if isinstance(error, StudyError) else repr(error))


def _make_trials(plan: Plan, stored: _StoredRun, file: TextIO) -> NoReturn:
    solver, entry, name = (
        stored.solver,
        plan.preset.entries.get(stored.solver.key),
        stored.request.problem,
    )
    if entry and entry.solver.external:
        solve, seed = _listed_trials(plan, stored)
    else:
        entry = choose_entry(plan, solver.key if entry else solver.solver, solver.params)
        solve, seed = entry.with_seed(stored.seed), stored.seed
    problem = plan.load_problem(name)
    for variable in stored.request.variables:
        if isinstance(variable, str) and variable not in problem.names:
            raise StudyError(unknown("variable", variable, problem.names))
    writer = _Writer(file, problem)
    attempt = Attempt(solve, problem, seed, stored.budget, "absolute", (), stored.suite.protocol)
    hooks: dict[str, Any] = {
        "on_trial": writer.add,
        "on_record": writer.note,
        "stop_after": stored.trials,
    }
    make_run(attempt, on_stop=writer.end, **hooks)
    writer.end()


def _listed_trials(plan: Plan, stored: _StoredRun) -> tuple[Callable[[Task], object], int]:
    """A solver that tries what a program in another language has listed, and its seed."""
    wanted = stored.suite.name, stored.request.problem, stored.request.seed
    for batch in plan.batches_of(stored.solver.key).values():
        runs = list(plan.runs(batch))
        path = plan.results / "trials" / slug(stored.solver.solver) / f"{batch.name}.txt"
        for run in runs:
            if (run.suite, run.problem, run.replicate) == wanted and path.exists():
                listed = TrialList(path, [each.key for each in runs])
                return partial(listed.replay, run.key), listed.seed(run)
    raise StudyError(f"{plan.results / 'trials'} has no list of its trials. Run snakemake first.")


class _Writer:
    """Writes the problem's box, then the trials, and ends the process at the stop."""

    def __init__(self, file: TextIO, problem: Problem) -> None:
        self._file, self._problem = file, problem
        known = problem.optimum is not None and problem.optimum.x is not None
        minimiser = np.asarray(problem.optimum.x).tolist() if problem.optimum and known else None
        _write(file, bounds=problem.bounds.tolist(), minimiser=minimiser, names=problem.names)

    def add(self, point: Floats, objective: float, constraints: Floats) -> None:
        violation = float(constraints.max(initial=0))
        _write(self._file, trial=[*point.tolist(), float(objective), violation])

    def note(self, trial: int, score: float, point: Floats) -> None:
        _write(self._file, record=[trial, score])

    def end(self, *_: object) -> NoReturn:
        _write(self._file, ended=True)
        try:
            if self._problem.dimension == 2 and _is_cheap(self._problem):
                _write(self._file, landscape=_landscape(self._problem))
        finally:
            os._exit(0)


def _is_cheap(problem: Problem) -> bool:
    seconds = []
    for _ in range(3):
        start = time.perf_counter()
        problem.evaluate(problem.bounds.mean(axis=1))
        seconds.append(time.perf_counter() - start)
        if seconds[-1] > 100 * _CHEAP_SECONDS:
            break
    return min(seconds) < _CHEAP_SECONDS


def _landscape(problem: Problem) -> list[Any]:
    axes = np.meshgrid(*(np.linspace(low, high, _GRID) for low, high in problem.bounds))
    with np.errstate(all="ignore"):
        objective, constraints = problem.evaluate_batch(np.reshape(axes, (2, -1)).T)
    violation = constraints.max(axis=1) if constraints.shape[1] else -np.ones(len(objective))
    return np.reshape([objective, violation], (2, _GRID, _GRID)).tolist()


def _write(file: TextIO, **fields: Any) -> None:
    print(json.dumps(fields), file=file, flush=True)


def _read(run: _StoredRun, folder: Path) -> Replay:
    """What the run's file has. A line that is not whole ends it."""
    found, path = Replay(run.request, run.name, run.trials), run.file(folder)
    trials: list[list[float]] = []
    scores: dict[int, float] = {}
    for line in path.read_bytes().splitlines() if path.exists() else ():
        try:
            fields = json.loads(line)
        except ValueError:
            break
        if "trial" in fields:
            trials.append(fields["trial"])
        elif "record" in fields:
            scores.update([fields["record"]])
        else:
            vars(found).update(fields)
    if trials:
        found.trials = np.array(trials)
        found.agrees = (
            None if run.records is None else _agrees(found, scores, run.records, run.suite.noisy)
        )
    elif found.ended or not run.trials:
        found.error = found.error or "The run made no trial."
    return found


def _agrees(found: Replay, scores: dict[int, float], records: pd.DataFrame, noisy: bool) -> bool:
    """`scores` has the trials at which the replay came to stand at another point."""
    count = len(found.trials)
    if found.ended and count < found.wanted:
        return False
    if records.empty:
        return noisy or not scores
    due = records[records["trial"] <= count]
    standing = pd.Series({0: np.inf} | scores).reindex(due["trial"], method="ffill").to_numpy()
    if noisy:  # A stored record is the worst score still to come, and the last choice comes late.
        standing = np.where(
            due["trial"] < count, np.maximum(standing, due["objective"]), due["objective"]
        )
    return np.allclose(standing, due["objective"], rtol=_ROUNDING, atol=0)
