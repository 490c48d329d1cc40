"""`exdirect speed`: the engine's own cost, beside NLopt's and SciPy's DIRECT.

Every measurement has a process of its own, so that peak memory is that of one run. Runs are
timed in CPU seconds and the least of the repeats is kept.
"""

import importlib.util
import math
import multiprocessing
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import asynchronous
import numpy as np

from exdirect import Optimizer, minimize
from exdirect.benchmark.files import StudyError
from exdirect.loop.methods import METHODS
from exdirect.problems import load

PROBLEM, CONSTRAINED_PROBLEM = "gkls-7/1", "cgkls-5d/1"
OWN_TIME_PROBLEMS = (
    *(f"bbob-{n}d-f15/1" for n in (2, 5, 10)),
    *(f"bbob-constrained-{n}d-f45/1" for n in (2, 5, 10)),
)
"""Rastrigin's function, whose many minima keep the descents busy; then with constraints."""
PAPER_METHODS = ("exdir", "exdir-diag")
SMALL_RUN = (
    "import exdirect\n"
    "exdirect.minimize(lambda x: x @ x, [(-1, 2)] * 2, constraints=lambda x: 0.5 - x[0], "
    "max_trials=200, method={!r})\n"
)


class Cost(NamedTuple):
    """Of one run. `memory` is what it added to the process's peak, in bytes."""

    seconds: float
    trials: int
    boxes: int
    memory: int

    @property
    def per_trial(self) -> float:
        """Microseconds."""
        return 1e6 * self.seconds / self.trials

    @property
    def per_cut(self) -> float:
        """Microseconds. A cut adds two boxes."""
        return 2e6 * self.seconds / self.boxes


def _ours(method: str, case: str, trials: int) -> tuple[int, int]:
    problem = load(CONSTRAINED_PROBLEM if case == "constrained" else PROBLEM)
    options: dict[str, Any] = {
        "fun": problem.evaluate_batch,
        "constraints": True,
        "vectorized": True,
    }
    if case == "callback":
        options = {"fun": problem.objective}
    elif case == "constant":
        options = {"fun": lambda points: np.ones(len(points)), "vectorized": True}
    elif case == "plateaus":
        options = {
            "fun": lambda points: np.floor(problem.evaluate_batch(points)[0]),
            "vectorized": True,
        }
    result = minimize(bounds=problem.bounds, method=method, max_trials=trials, **options)
    return result.nfev, result.nboxes


def _nlopt(trials: int) -> tuple[int, int]:
    import nlopt

    problem = load(PROBLEM)
    objective = problem.objective
    solver = nlopt.opt(nlopt.GN_DIRECT, problem.dimension)
    solver.set_lower_bounds(problem.bounds[:, 0])
    solver.set_upper_bounds(problem.bounds[:, 1])
    solver.set_min_objective(lambda x, _: objective(x))
    solver.set_maxeval(trials)
    with suppress(nlopt.RoundoffLimited):
        solver.optimize(np.zeros(problem.dimension))
    return (solver.get_numevals(),) * 2


def _scipy(trials: int) -> tuple[int, int]:
    from scipy.optimize import direct

    problem = load(PROBLEM)
    result = direct(
        problem.objective, problem.bounds.tolist(), maxfun=trials, maxiter=trials,
        locally_biased=False, vol_tol=0, len_tol=0,
    )  # fmt: skip
    return (result.nfev,) * 2


def _peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def _measure_here(run: Callable[[int], tuple[int, int]], trials: int, repeats: int) -> Cost:
    run(min(trials, 1000))
    before, costs = _peak_memory(), []
    for _ in range(repeats):
        start = time.process_time()
        counts = run(trials)
        costs.append(Cost(time.process_time() - start, *counts, _peak_memory() - before))
    return min(costs)._replace(memory=costs[0].memory)


def measure(run: Callable[[int], tuple[int, int]], trials: int, repeats: int) -> Cost:
    """The cost of `run(trials)`, which returns its counts of trials and boxes, after a warm-up."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure_here, run, trials, repeats).result()


def _row(*cells: object) -> None:
    texts = [f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells]
    print(f"{texts[0]:<28}" + "".join(f"{text:>15}" for text in texts[1:]), flush=True)


def against_peers(sizes: Sequence[int], repeats: int) -> None:
    """Time a trial on one function, for the peers and for ours."""
    for trials in sizes:
        _row(
            f"\n{PROBLEM}, {trials} trials ",
            "trials made",
            "us per trial",
            "peak MB",
            "times faster",
        )
        peers = {
            "NLopt GN_DIRECT": measure(_nlopt, trials, repeats),
            # SciPy takes minutes for a million trials, so repeats would not change the verdict.
            "scipy.optimize.direct": measure(_scipy, trials, 1),
        }
        ours = {
            f"{method}, {case}": measure(partial(_ours, method, case), trials, repeats)
            for method in PAPER_METHODS
            for case in ("callback", "compiled")
        }
        faster_peer = min(cost.per_trial for cost in peers.values())
        for name, cost in (peers | ours).items():
            _row(name, cost.trials, cost.per_trial, cost.memory / 1e6, faster_peer / cost.per_trial)


def growth(sizes: Sequence[int], repeats: int) -> None:
    """Time a cut at both sizes, on compiled problems."""
    _row(
        "\nus per cut ",
        *(f"{trials} trials" for trials in sizes),
        "growth",
        "over exdir",
        "bytes per box",
    )
    for case in ("compiled", "constrained", "constant", "plateaus"):
        cuts = []
        for method in PAPER_METHODS:
            small, large = (measure(partial(_ours, method, case), n, repeats) for n in sizes)
            cuts.append(large.per_cut)
            ratios = large.per_cut / small.per_cut, large.per_cut / cuts[0]
            _row(
                f"{method}, {case}",
                small.per_cut,
                large.per_cut,
                *ratios,
                large.memory // large.boxes,
            )


def own_time(trials: int) -> None:
    """The time that exdir-local takes for a trial, without the function's, as a run goes on."""
    ends = [trials // 100, trials // 10, trials]
    _row("\nexdir-local, us per trial ", *(f"up to {end}" for end in ends))
    for name in OWN_TIME_PROBLEMS:
        problem = load(name)
        minimize(problem.evaluate, problem.bounds, constraints=True, max_trials=ends[0])
        optimizer = Optimizer(problem.bounds, max_trials=trials)
        means = []
        for end in ends:
            first, seconds = optimizer.nfev, 0.0
            while optimizer.nfev < end:
                start = time.process_time()
                points = optimizer.ask()
                seconds += time.process_time() - start
                values = problem.evaluate_batch(points)
                start = time.process_time()
                optimizer.tell(*values)
                seconds += time.process_time() - start
            means.append(round(1e6 * seconds / max(optimizer.nfev - first, 1)))
        _row(name, *means)


def rounds(batch_size: int = 8, budget: int = 20_000) -> None:
    """The rounds that full batches need to reach a target, beside the serial run's trials."""
    _row(f"\nbatch_size={batch_size} ", "serial trials", "rounds", "ratio")
    ratios = []
    for row in asynchronous.PROBLEMS:
        counts = [_trials_and_rounds(n, batch_size, budget) for n in asynchronous.names_in(row)]
        serial, batched = map(statistics.geometric_mean, zip(*counts, strict=True))
        ratios.append(batched / serial)
        _row(row, round(serial), round(batched), ratios[-1])
    _row("geometric mean", "", "", f"{statistics.geometric_mean(ratios):.3f}")


def _seconds_for(script: str, cache: str, copies: int = 1) -> float:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    start = time.perf_counter()
    jobs = [
        subprocess.Popen([sys.executable, "-c", script], env=environment) for _ in range(copies)
    ]
    if any([job.wait() for job in jobs]):  # noqa: C419  (wait for all)
        raise RuntimeError("a start-up run failed")
    return time.perf_counter() - start


def start_up(repeats: int) -> None:
    """Time a new process that imports the package and makes 200 trials."""
    _row("\nstart-up ", "wall seconds")
    everything = "".join(SMALL_RUN.format(method) for method in METHODS)
    with tempfile.TemporaryDirectory() as cache:
        _row("compiling all three methods", _seconds_for(everything, cache))
    with tempfile.TemporaryDirectory() as cache:
        _row("the same, 8 jobs at once", _seconds_for(everything, cache, copies=8))
        scripts = {f"{method}, cached": SMALL_RUN.format(method) for method in METHODS}
        scripts["our libraries' imports alone"] = "import numba, pandas, scipy.optimize"
        for name, script in scripts.items():
            _row(name, min(_seconds_for(script, cache) for _ in range(repeats)))


def _trials_and_rounds(name: str, batch_size: int, budget: int) -> tuple[int, int]:
    """A run that misses the target counts with its whole budget."""
    problem = load(name)
    target = asynchronous.target_of(problem)
    run = partial(minimize, problem.evaluate, problem.bounds, constraints=True, target=target)
    serial, batched = (run(max_trials=budget, batch_size=size) for size in (None, batch_size))
    return serial.nfev, math.ceil(batched.nfev / batch_size)


def parallel(trials: int = 1000, workers: int = 8, sleep: float = 0.05) -> None:
    """The speed-up of workers on a sleeping function in 4-D, over the sum of its sleeps."""
    warnings.filterwarnings("ignore", "Most batches")
    problem = load("gkls-5/1")

    def slow(x: Any) -> float:
        time.sleep(sleep)
        return problem.objective(x)

    _row(f"\n{workers} workers, {trials} trials ", "times faster")
    for method, size in [*((method, None) for method in METHODS), ("exdir-local", workers)]:
        run = partial(
            minimize, bounds=problem.bounds, method=method, max_trials=trials, batch_size=size
        )
        run(problem.objective)
        start = time.perf_counter()
        run(slow, workers=workers)
        speed_up = trials * sleep / (time.perf_counter() - start)
        _row(f"{method}, full batches" if size else method, speed_up)


def main(only: Sequence[str], trials: float, repeats: int) -> None:
    """Print the tables that were asked for."""
    if not 1000 <= trials <= 1e9 or repeats < 1:
        raise StudyError("--trials must be from 1000 to 1e9, and --repeats at least 1.")
    if "peers" in only and importlib.util.find_spec("nlopt") is None:
        raise StudyError("The peers need NLopt: install exdirect with its extra 'benchmark'.")
    sizes = int(trials) // 10, int(trials)
    tables: dict[str, Callable[[], None]] = {
        "peers": partial(against_peers, sizes, repeats),
        "growth": partial(growth, sizes, repeats),
        "own-time": partial(own_time, max(sizes[1] // 50, 100)),
        "start-up": partial(start_up, repeats),
        "parallel": parallel,
        "rounds": rounds,
        "asynchronous": asynchronous.simulated,
        "busy": asynchronous.busy,
    }
    for name in only:
        tables[name]()
