"""Playing a study's runs again for their points, which a summary does not hold.

Each is played in a forked process, and checked against the stored records. It changes no result.
"""

import contextlib
import json
import os
import signal
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pandas as pd

from exdirect.benchmark.config.layout import slug
from exdirect.benchmark.config.placements import PlacementRequest, Replay
from exdirect.benchmark.files import StudyError, digest, write_text
from exdirect.benchmark.plan.choice import choose_entry
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.plan.run import Run, derive_seed
from exdirect.benchmark.running.external import TrialList
from exdirect.benchmark.running.foreground import Trace, run_once
from exdirect.benchmark.running.isolation import seed_generators
from exdirect.benchmark.summary.folder import Summary
from exdirect.support.names import unknown
from exdirect.support.processes import Child, Ended

_FORMAT_VERSION = 3
_AT_ONCE = 4
# A replay that is interrupted at the deadline has this long to hand over the trials that it made.
_GRACE_SECONDS = 5.0
_ROUNDING = 1e-9
_GRID = 101
# Contours take a grid of evaluations, which only a problem this quick is asked for.
_CHEAP_SECONDS = 5e-4


class _Wanted(NamedTuple):
    """A replay to fill in, its run's row of runs.csv, and its records if any were stored."""

    replay: Replay
    row: Any
    records: pd.DataFrame | None
    file: Path


def replay(
    plan: Plan,
    summary: Summary,
    requests: Sequence[PlacementRequest],
    seconds: float,
    folder: Path | None = None,
) -> list[Replay]:
    """Play the runs again. Asking for one that the study did not make raises a `StudyError`.

    Args:
        plan: Gives the solvers and the problems.
        summary: Has the runs.
        requests: With names as the summary spells them.
        seconds: For all replays together.
        folder: Where a replay that agrees is kept, so that it is played only once.
    """
    if folder is None:
        with tempfile.TemporaryDirectory(prefix="exdirect-") as temporary:
            return replay(plan, summary, requests, seconds, Path(temporary))
    wanted, names = [], [request.name for request in requests]
    for place, (request, name) in enumerate(zip(requests, names, strict=True)):
        unique = f"{name}-order{place + 1}" if name in names[:place] else name
        wanted.append(_find(summary, request, unique, folder))
    due = [each for each in wanted if not (kept := _read(each)).ended or kept.agrees is False]
    deadline = time.monotonic() + seconds
    while due:
        together, due = due[:_AT_ONCE], due[_AT_ONCE:]
        with contextlib.ExitStack() as stack:
            for each in together:
                for earlier in folder.glob(f"{each.replay.name}.*"):
                    earlier.unlink()
            children = [
                stack.enter_context(Child(_play, plan, summary, w, deadline)) for w in together
            ]
            for each, child in zip(together, children, strict=True):
                try:
                    if child.poll(max(deadline - time.monotonic(), 0) + _GRACE_SECONDS):
                        child.receive()
                except Exception as error:
                    words = {Ended: f"Its process {error}.", StudyError: str(error)}
                    _write(each, error=words.get(type(error), repr(error)))
    return [_read(each) for each in wanted]


def _find(summary: Summary, request: PlacementRequest, name: str, folder: Path) -> _Wanted:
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
    row = rows.iloc[0]
    suite = summary.study.suite(row["suite"])
    dimension = suite.dimensions[suite.problems.index(request.problem)]
    if dimension and any(isinstance(n, int) and n > max(dimension, 2) for n in request.variables):
        raise StudyError(f"{where}: `variables` must be from 1 to {dimension}.")
    key = ["solver", "suite", "problem", "seed"]
    records = summary.records.merge(rows[key].head(1), on=key)
    counts = records["spent"] if len(records) else rows["trials"][rows["suite"] == suite.name]
    trials = int(min(counts.max(), request.trials or np.inf))
    stamp = digest(str([*row]), records.to_csv(), trials, summary.study.seed, _FORMAT_VERSION)
    checkable = summary.study.solver(request.solver).has_records and row["status"] != "timeout"
    file = folder / f"{name}.{stamp}.json"
    return _Wanted(Replay(request, name, trials), row, records if checkable else None, file)


def _read(wanted: _Wanted) -> Replay:
    found = replace(wanted.replay)
    with contextlib.suppress(OSError, ValueError):
        vars(found).update(json.loads(wanted.file.read_bytes()))
        found.trials = np.reshape(found.trials, (-1, len(found.names) + 2))
    return found


def _write(wanted: _Wanted, **fields: Any) -> None:
    write_text(wanted.file, json.dumps(fields))


def _play(plan: Plan, summary: Summary, wanted: _Wanted, deadline: float, connection: Any) -> None:
    """In the forked process. Whatever the solver prints goes to a log."""
    if not wanted.replay.wanted:
        raise StudyError("The run made no trial.")
    wanted.file.parent.mkdir(parents=True, exist_ok=True)
    with wanted.file.with_name(f"{wanted.replay.name}.log").open("w") as log:
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
    seed_generators()
    run = _run_of(plan, summary, wanted.row)
    run.entry.solver.load()
    problem = run.problem
    for variable in wanted.replay.request.variables:
        if isinstance(variable, str) and variable not in problem.names:
            raise StudyError(unknown("variable", variable, problem.names))

    def end(trace: Trace) -> NoReturn:
        signal.setitimer(signal.ITIMER_REAL, 0)
        ended, optimum = trace.status != "interrupted", problem.optimum
        if ended and not trace.trials:
            raise StudyError("The run made no trial.")
        fields = {
            "trials": np.column_stack([trace.points, trace.objective, trace.violation]).tolist(),
            "bounds": problem.bounds.tolist(),
            "names": problem.names,
            "minimiser": None if optimum is None or optimum.x is None else optimum.x.tolist(),
            "feasibility_tolerance": trace.feasibility_tolerance,
            "ended": ended,
            "agrees": _agrees(trace, wanted, run.noisy) if trace.trials else None,
        }
        _write(wanted, **fields)
        with contextlib.suppress(Exception):
            _write(wanted, **fields, landscape=_landscape(run) if ended else None)
        connection.send(None)
        os._exit(0)

    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, max(deadline - time.monotonic(), 1e-3))
    end(run_once(run, abandon=end, stop_after=wanted.replay.wanted))


def _run_of(plan: Plan, summary: Summary, row: Any) -> Run:
    """That of a row of runs.csv, but with no target to stop it."""
    study, name = summary.study, row["problem"]
    solver, entry = study.solver(row["solver"]), plan.preset.entries.get(row["solver"])
    if not (entry and entry.solver.external):
        entry = entry or choose_entry(plan, solver.solver, solver.params)
        seed = derive_seed(study.seed, solver.solver, name, int(row["seed"]))
        protocol = study.suite(row["suite"]).protocol
        return Run(entry, name, plan.load_problem, seed, int(row["budget"]), (), protocol)
    for batch in plan.batches_of(solver.key).values():
        path = plan.results / "trials" / slug(solver.solver) / f"{batch.name}.txt"
        runs = list(plan.runs(batch, summary.problems)) if path.exists() else []
        for run in runs:
            if (run.suite, run.name, run.replicate) == (row["suite"], name, row["seed"]):
                return TrialList(path, [each.key for each in runs]).as_run(replace(run, targets=()))
    raise StudyError(f"{plan.results / 'trials'} has no list of its trials. Run snakemake first.")


def _agrees(trace: Trace, wanted: _Wanted, noisy: bool) -> bool | None:
    if (records := wanted.records) is None:
        return None
    if trace.status != "interrupted" and trace.trials < wanted.replay.wanted:
        return False
    if records.empty:
        return noisy or not trace.records
    # Under noise a record is the worst score still to come, and the last choice comes late.
    due = records[records["trial"] <= (trace.trials - 1 if noisy else trace.trials)]
    scores = pd.Series({0: np.inf} | {int(trial): score for trial, score in trace.records})
    standing = scores.reindex(due["trial"], method="ffill").to_numpy()
    standing = np.maximum(standing, due["objective"]) if noisy else standing
    return np.allclose(standing, due["objective"], rtol=_ROUNDING, atol=0)


def _landscape(run: Run) -> list[Any] | None:
    """The objective and the violation on a grid, for a cheap problem in two variables."""
    problem = run.problem
    seconds: list[float] = []
    while problem.dimension == 2 and len(seconds) < 3 and sum(seconds) < 100 * _CHEAP_SECONDS:
        start = time.perf_counter()
        problem.evaluate(problem.bounds.mean(axis=1))
        seconds.append(time.perf_counter() - start)
    if min(seconds, default=np.inf) > _CHEAP_SECONDS:
        return None
    axes = np.meshgrid(*(np.linspace(low, high, _GRID) for low, high in problem.bounds))
    with np.errstate(all="ignore"):
        objective, constraints = problem.evaluate_batch(np.reshape(axes, (2, -1)).T)
    excess = constraints - run.protocol.feasibility_tolerance
    violation = excess.max(axis=1) if excess.shape[1] else -np.ones(len(objective))
    return np.reshape([objective, violation], (2, _GRID, _GRID)).tolist()
