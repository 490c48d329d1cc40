"""Tune an external program that sometimes crashes or hangs, on several workers.

Run it with: python examples/external_program.py
Kill it at any time and run it again: it resumes, and repeats no finished trial.
With --queue, it goes on from those trials as you would with a job queue of your own.
"""

import argparse
import math
import pickle
import subprocess
import sys
import time
import uuid
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from pathlib import Path

from exdirect import Optimizer, minimize

PROGRAM = [sys.executable, "-S", str(Path(__file__).with_name("momentum_solver.py"))]
BOUNDS = {"step": (1e-4, 1.0), "momentum": (0.0, 0.95), "restart": (2, 60)}
SEARCH = {"integrality": ["restart"], "log_scale": ["step"], "asynchronous": True}
GUESSES = [
    {"step": 0.01, "momentum": 0.0, "restart": 10},  # the settings in use
    {"step": 0.5, "momentum": 0.5, "restart": 10},  # too bold: the program crashes
    {"step": 0.0002, "momentum": 0.1, "restart": 10},  # too timid: it hangs
]


def steps_needed(x, folder, timeout=None):
    """The objective, and the extras that are kept with the trial."""
    step, momentum, restart = x
    command = [*PROGRAM, str(step), str(momentum), str(int(restart))]
    output, start, steps = folder / f"{uuid.uuid4().hex}.txt", time.monotonic(), math.nan
    with output.open("w") as stream, suppress(subprocess.SubprocessError):
        subprocess.run(command, stdout=stream, stderr=stream, timeout=timeout, check=True)
        steps = float(output.read_text())
    return steps, {"output": output, "seconds": time.monotonic() - start}


def on_workers(options):
    """Each worker gets a new point as soon as it is free."""
    return minimize(
        partial(steps_needed, folder=options.folder),
        BOUNDS,
        x0=GUESSES,
        max_trials=options.trials,
        trial_timeout=options.timeout,  # This ends the program, and whatever it has started.
        workers=options.workers,
        log=options.log,
        **SEARCH,
    )


def on_a_queue(options):
    """Threads stand in for the queue. Jobs go by their trials' numbers, and the state is saved."""
    saved = options.folder / "optimizer.pickle"
    if saved.exists():
        optimizer = pickle.loads(saved.read_bytes())
    else:
        known = options.log if options.log.exists() else None
        optimizer = Optimizer(BOUNDS, known=known, max_trials=options.trials, **SEARCH)
    jobs = {}
    with ThreadPoolExecutor(options.workers) as queue:
        while not optimizer.done:
            optimizer.ask(max(options.workers - len(optimizer.pending()), 0))
            for number, x in optimizer.pending().iterrows():  # After a kill, the lost jobs too.
                if number not in jobs.values():
                    jobs[queue.submit(steps_needed, x, options.folder, options.timeout)] = number
            for job in wait(jobs, return_when=FIRST_COMPLETED).done:
                steps, extras = job.result()
                optimizer.tell(steps, trial=jobs.pop(job), extras=extras)
            draft = saved.with_suffix(".draft")
            draft.write_bytes(pickle.dumps(optimizer))
            draft.replace(saved)
    return optimizer.result()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=120, help="runs of the program in all")
    parser.add_argument("--workers", type=int, default=4, help="runs at a time")
    parser.add_argument("--timeout", type=float, default=3.0, help="seconds that a run may take")
    parser.add_argument("--log", type=Path, default="external_program.log")
    parser.add_argument("--folder", type=Path, default="external_program", help="for its output")
    parser.add_argument("--queue", action="store_true", help="use an Optimizer and a job queue")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)

    result = on_a_queue(options) if options.queue else on_workers(options)

    print(f"{result.nfev} trials, of which {result.trials.objective.isna().sum()} crashed or hung")
    print(f"{result.fun:.0f} steps, as printed in {result.extras.get('output')}, at")
    for name, value in zip(result.names, result.x, strict=True):
        print(f"  {name} = {value:.6g}")


if __name__ == "__main__":
    main()
