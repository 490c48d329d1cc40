"""Asynchronous trials beside full batches: `exdirect speed --only asynchronous busy`.

Eight workers make trials whose durations are log-normal with σ = 1. For a quick look at some rows
of the first table: python benchmarks/asynchronous.py gorodetsky-3 gkls-1
"""

import heapq
import importlib.util
import math
import statistics
import sys
import time
import zlib
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from exdirect import Optimizer, minimize
from exdirect.problems import Problem, load

WORKERS, SIGMA, BUDGET = 8, 1.0, 20_000
PROBLEMS = {
    **{f"gorodetsky-{n}": 5 for n in (1, 3, 7)},
    **dict.fromkeys(("gkls-1", "gkls-3", "gkls-5", "cgkls-2d", "cgkls-3d"), 10),
    **{f"cec2006/g{n:02}": 0 for n in (4, 6, 7, 8, 9, 24)},
    **{f"engineering/{n}": 0 for n in ("spring", "welded-beam", "speed-reducer", "cantilever")},
    **{f"bbob-{n}d-f{function}": 5 for n in (2, 5) for function in (1, 8, 10, 21)},
}
"""Smooth and many-valleyed, with and without constraints, in 2 to 10 variables. A family has its
number of instances, over which its luck averages out, and then counts as one problem."""


class Timing(NamedTuple):
    """The time to the target, in median durations, and the share of it that workers were busy."""

    time: float
    busy: float


def names_in(row: str) -> list[str]:
    """The problems of a row of `PROBLEMS`."""
    return [f"{row}/{number + 1}" for number in range(PROBLEMS[row])] or [row]


def target_of(problem: Problem) -> float:
    """The optimum, plus 1e-4 × max(1, |optimum|)."""
    assert problem.optimum is not None
    return problem.optimum.value + 1e-4 * max(1.0, abs(problem.optimum.value))


def simulate(name: str, seed: int, *, asynchronous: bool) -> Timing:
    """The clock stops when a trial that reaches the target finishes, also within a batch."""
    problem = load(name)
    target, random = target_of(problem), np.random.default_rng([seed, zlib.crc32(name.encode())])
    optimizer = Optimizer(
        problem.bounds, max_trials=BUDGET,
        asynchronous=asynchronous, batch_size=None if asynchronous else WORKERS,
    )  # fmt: skip
    running: list[tuple[float, list[float]]] = []
    now = work = 0.0
    while not optimizer.done:
        if asynchronous or not running:
            for x in optimizer.ask(WORKERS - len(running) if asynchronous else None).tolist():
                heapq.heappush(running, (now + random.lognormal(0.0, SIGMA), x))
        work += len(running) * (running[0][0] - now)
        now, x = heapq.heappop(running)
        value, constraints = problem.evaluate(np.array(x))
        if value <= target and (constraints <= 0).all():
            break
        optimizer.tell(value, constraints, points=x)
    return Timing(now, work / (WORKERS * now))


def simulated(rows: Iterable[str] = PROBLEMS) -> None:
    """Print a row per problem. One without instances is run on five draws of the durations."""
    print(f"\n{'simulated clock':<28}{'batches':>10}{'asynchronous':>14}{'ratio':>8}")
    ratios, timings = [], []
    for row in rows:
        seeds = range(1 if PROBLEMS[row] else 5)
        runs = [(name, seed) for name in names_in(row) for seed in seeds]
        both = [[simulate(*run, asynchronous=way) for run in runs] for way in (False, True)]
        batches, free = (statistics.geometric_mean(t.time for t in each) for each in both)
        ratios.append(free / batches)
        timings.append([statistics.mean(t.busy for t in each) for each in both])
        print(f"{row:<28}{batches:>10.1f}{free:>14.1f}{ratios[-1]:>8.2f}", flush=True)
    busy = np.mean(timings, axis=0)
    print(f"{'workers busy':<28}{busy[0]:>10.0%}{busy[1]:>14.0%}")
    print(f"{'geometric mean':<52}{math.exp(np.log(ratios).mean()):>8.3f}")


def _sleeping(median: float, x: Any) -> tuple[float, dict[str, float]]:
    """A function of four variables. Its extras say when it ran."""
    start, random = time.monotonic(), np.random.default_rng(zlib.crc32(x.tobytes()))
    time.sleep(median * random.lognormal(0.0, SIGMA))
    return load("gkls-5/1").objective(x), {"start": start, "end": time.monotonic()}


def _optuna_spans(median: float, trials: int) -> list[tuple[float, float]]:
    """Its default sampler. Each of its threads hands its trial to a process."""
    optuna = importlib.import_module("optuna")
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    bounds, spans = load("gkls-5/1").bounds.tolist(), []

    def objective(trial: Any) -> float:
        x = np.array([trial.suggest_float(f"x{i}", *pair) for i, pair in enumerate(bounds)])
        value, extras = pool.submit(_sleeping, median, x).result()
        spans.append((extras["start"], extras["end"]))
        return value

    with ProcessPoolExecutor(WORKERS) as pool:
        pool.submit(int).result()
        optuna.create_study().optimize(objective, n_trials=trials, n_jobs=WORKERS)
    return spans


def busy(median: float = 0.2, trials: int = 400) -> None:
    """Print the share of the time that real processes spend in trials, until the last has begun."""
    print(f"\n{f'{WORKERS} processes, {trials} trials':<28}{'busy':>10}{'seconds':>14}")
    run = partial(minimize, bounds=load("gkls-5/1").bounds, max_trials=trials)
    spans = {}
    for option in {"batch_size": WORKERS}, {"asynchronous": True}:
        run(partial(_sleeping, 0.0), **option)  # loads the compiled code
        table = run(partial(_sleeping, median), workers=WORKERS, **option).trials
        spans[next(iter(option))] = table[["start", "end"]].to_numpy()
    if importlib.util.find_spec("optuna"):
        spans["Optuna"] = np.array(_optuna_spans(median, trials))
    for name, (starts, ends) in ((name, each.T) for name, each in spans.items()):
        share = (np.minimum(ends, starts.max()) - starts).sum() / (WORKERS * np.ptp(starts))
        print(f"{name:<28}{share:>10.0%}{ends.max() - starts.min():>14.1f}")


if __name__ == "__main__":
    simulated(sys.argv[1:] or PROBLEMS)
