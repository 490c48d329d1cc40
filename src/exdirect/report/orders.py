"""The points of the runs that the preset orders pictures of.

A run is played again in a process of its own, within a time limit, and checked against the stored
records. It changes no result. One that agrees is kept, so that it is played only once.
"""

import json
import re
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.fingerprints import digest
from exdirect.report.options import PlacementOrder
from exdirect.report.replay import Request
from exdirect.report.view import View

_AT_ONCE = 2
_ROUNDING = 1e-9


@dataclass(eq=False)
class Replay:
    """What a replay gave.

    Attributes:
        name: That of its figure's files.
        wanted: The number of trials that it should have.
        trials: A row a trial: its coordinates, the objective and the violation.
        landscape: The objective and the violation on a grid, for a cheap problem in two variables.
        ended: It was not cut short.
        agrees: Whether it has the stored records; None if none were stored.
        error: Why it has no trials.
    """

    order: PlacementOrder
    name: str
    wanted: int
    trials: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))
    bounds: list[list[float]] = field(default_factory=list)
    minimiser: list[float] | None = None
    landscape: list[Any] | None = None
    ended: bool = False
    agrees: bool | None = None
    error: str = ""

    @property
    def failed(self) -> np.ndarray:
        return ~np.isfinite(self.trials[:, -2]) | np.isnan(self.trials[:, -1])

    @property
    def feasible(self) -> np.ndarray:
        return ~self.failed & (self.trials[:, -1] <= 0)


def start_replays(
    results: View, folder: Path, base: str, config: dict[str, Any]
) -> list[Future[Replay]]:
    """Start them, to go on while the other figures are drawn.

    Args:
        results: With the orders in its settings.
        folder: The preset's; the points are kept in its `placements`.
        base: The Snakefile's folder.
        config: The keys given with `--config`.

    Raises:
        StudyError: The study made no such run.
    """
    orders = results.settings.placements
    jobs = [_job(results, order, base, config) for order in orders]
    names = [_file_name(order) for order in orders]
    deadline = time.monotonic() + results.settings.replay_seconds
    pool = ThreadPoolExecutor(_AT_ONCE)
    futures = []
    for place, (order, (request, records)) in enumerate(zip(orders, jobs, strict=True)):
        name = names[place] + f"-order{place + 1}" * (names[place] in names[:place])
        replay = Replay(order, name, request.trials)
        futures.append(pool.submit(_play, replay, request, records, folder, deadline))
    pool.shutdown(wait=False)
    return futures


def _file_name(order: PlacementOrder) -> str:
    words = re.findall("[a-z0-9]+", f"placement {order.solver} {order.problem}".lower())
    return "-".join(words)[:120] + f"-seed{order.seed}" * bool(order.seed)


def _job(
    results: View, order: PlacementOrder, base: str, config: dict[str, Any]
) -> tuple[Request, pd.DataFrame | None]:
    """The request for a run, and its stored records if it was stored with any."""
    where = f"{results.settings.where} > figures > placements: {order.solver} on {order.problem}"
    runs = results.summary.runs
    runs = runs[(runs["solver"] == order.solver) & (runs["problem"] == order.problem)]
    made = runs[runs["status"] != "not-applicable"]
    if made.empty:
        reason = f" ({runs['message'].iloc[0]})" if len(runs) else ""
        raise StudyError(f"{where}: the study did not make that run{reason}.")
    rows = made[made["seed"] == order.seed]
    if rows.empty:
        seeds = ", ".join(map(str, sorted(set(made["seed"]))))
        raise StudyError(f"{where}: there is no seed {order.seed}. The study ran {seeds}.")
    solver, suite = results.study.solver(order.solver), results.study.suite(rows["suite"].iloc[0])
    rows = rows[rows["suite"] == suite.name]
    dimension = suite.dimensions[suite.problems.index(order.problem)]
    if dimension and max(dimension, 2) < max(order.variables):
        raise StudyError(f"{where}: `variables` must be from 1 to {dimension}.")
    records = results.summary.records
    of_run = {
        "solver": solver.key,
        "suite": suite.name,
        "problem": order.problem,
        "seed": order.seed,
    }
    for column, value in of_run.items():
        records = records[records[column] == value]
    spent = int(records["spent"].max() if len(records) else rows["trials"].max())
    request = Request(
        base,
        config,
        key=solver.key,
        solver=solver.solver,
        params=solver.params,
        suite=suite.definition,
        problem=order.problem,
        study_seed=results.study.seed,
        replicate=order.seed,
        budget=int(rows["budget"].iloc[0]),
        trials=min(spent, order.trials or spent),
    )
    return request, records if solver.has_records and rows["status"].iloc[0] != "timeout" else None


def _play(
    replay: Replay, request: Request, records: pd.DataFrame | None, folder: Path, deadline: float
) -> Replay:
    run = {key: value for key, value in asdict(request).items() if key not in ("base", "config")}
    values = None if records is None else records[["trial", "objective"]].to_numpy().tolist()
    path = folder / "placements" / f"{replay.name}.{digest(run, values)}.jsonl"
    log = path.with_name(f"{replay.name}.log")
    _read(path, replay, records)
    if not replay.ended or replay.agrees is False:
        path.parent.mkdir(parents=True, exist_ok=True)
        for earlier in path.parent.glob(f"{replay.name}.*"):
            earlier.unlink()
        replay = Replay(replay.order, replay.name, replay.wanted)
        in_time = request.trials == 0 or _run(request, path, log, deadline - time.monotonic())
        _read(path, replay, records)
        if not (replay.error or replay.ended) and in_time:
            replay.error = f"Its process ended early; see {log}." if request.trials else ""
    if not len(replay.trials) and not replay.error and (replay.ended or not request.trials):
        replay.error = "The run made no trial."
    return replay


def _run(request: Request, path: Path, log: Path, seconds: float) -> bool:
    """Whether the replay's process ended in time."""
    if seconds <= 0:
        return False
    command = [sys.executable, "-P", "-m", "exdirect.report.replay", json.dumps(asdict(request))]
    with (
        log.open("wb") as output,
        subprocess.Popen(
            [*command, path], stdin=subprocess.DEVNULL, stdout=output, stderr=output
        ) as process,
    ):
        try:
            process.wait(seconds)
        except subprocess.TimeoutExpired:
            for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.Error):
                    member.kill()
            return False
    return True


def _read(path: Path, replay: Replay, records: pd.DataFrame | None) -> None:
    """Fill in what the file has. A line that is not whole ends it."""
    trials = []
    for line in path.read_bytes().splitlines() if path.exists() else ():
        try:
            fields = json.loads(line)
        except ValueError:
            break
        if "trial" in fields:
            trials.append(fields["trial"])
        else:
            vars(replay).update(fields)
    if trials:
        replay.trials = np.array(trials)
        replay.agrees = None if records is None else _agrees(replay, records)


def _agrees(replay: Replay, records: pd.DataFrame) -> bool:
    count = len(replay.trials)
    if replay.ended and count < replay.wanted:
        return False
    if records.empty:
        return not replay.feasible.any()
    best = np.minimum.accumulate(np.where(replay.feasible, replay.trials[:, -2], np.inf))
    due = records[records["trial"] <= count]
    return np.allclose(best[due["trial"] - 1], due["objective"], rtol=_ROUNDING, atol=0)
