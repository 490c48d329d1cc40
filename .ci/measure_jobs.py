"""Measures the memory and CPU time behind the resources in workflow/profiles/slurm.

    ./run python .ci/measure_jobs.py [solver, solver:problem or "rules"]...

Each solver of `extended` gets one run on a 5-D problem, with no target, until
10^6 trials or the time limit. The other rules run at the size of `wide`, on made-up outcomes.
"""

import contextlib
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.plan.instances import read_instances
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.plan.run import Run
from exdirect.benchmark.running.supervisor import Supervisor
from exdirect.benchmark.scaffold import lay_out
from exdirect.benchmark.store.outcomes import RunFile, write_runs
from exdirect.problems import load

TRIALS, SECONDS = 10**6, 15


def measure_solver(solver, problem_name):
    name = problem_name or ("gkls-8/1" if solver.obstacle(5, 1) else "cgkls-5d/1")
    problem, entry = load(name), Entry(solver, {}, {})
    keys = {"time_limit": SECONDS, "instance": {"dimension": problem.dimension, "own": False}}
    first, long = (Run(entry, name, lambda _: problem, 1, n, **keys) for n in (2000, TRIALS))
    sizes = []

    def sample(trials):
        with contextlib.suppress(psutil.Error):
            sizes.append(sum(p.memory_info().rss for p in psutil.Process().children()) / 1e6)

    with Supervisor([first, long]) as supervisor:
        supervisor.finish(first)
        sample(0)
        outcome = supervisor.finish(long, sample)
    microseconds = 1e6 * (outcome.seconds or SECONDS) / outcome.trials
    print(
        f"{solver.rule:20} {outcome.trials:8} trials {microseconds:5.0f} µs each, "
        f"{sizes[0]:4.0f} MB at the start, {max(sizes):4.0f} MB at the peak ({outcome.status})"
    )


def measure_rule(rule, module, *arguments):
    command = [sys.executable, "-m", f"exdirect.{module}", *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{rule} failed.")
    print(f"{rule:20} {usage.ru_utime + usage.ru_stime:5.0f} s {usage.ru_maxrss / 1e3:5.0f} MB")


def make_up_runs(plan):
    """Runs of twenty records each, down to the optimum."""
    generator, instances = random.Random(0), read_instances(plan)
    for batch in plan.batches():
        finished = []
        for run in plan.runs(batch, instances):
            instance, budget = run.instance, run.budget
            trials = sorted({round(budget ** generator.random()) for _ in range(20)})
            gaps = [*sorted((1e-4 ** generator.random() for _ in trials[1:]), reverse=True), 0]
            records = [(t, (instance["value"] or 0) + g) for t, g in zip(trials, gaps, strict=True)]
            ended = {"trials": trials[-1], "hits": [trials[-1]] * len(run.targets)}
            finished.append(run.outcome("ok", "", **ended, records=records, seconds=1.0))
        plan.dependencies.write(batch.name, {})
        write_runs(plan.run_file(batch), RunFile(batch.entry.key, batch.name, {}, finished))


def measure_rules(plan):
    results, summary = plan.results, plan.results / "summary"
    step, instances = (
        ["benchmark", "--config", json.dumps(plan.overrides)],
        results / "instances.json",
    )
    measure_rule("instances", *step, "instances", instances)
    make_up_runs(plan)
    measure_rule("summarise", *step, "summarise", instances, summary / "study.json")
    measure_rule("reproduce", "benchmark.reproduction", summary / "reproduction.json")
    settings = json.dumps({"report": plan.preset.report, "figures": {}, "where": "wide"})
    measure_rule("draw", "report", "draw", "--settings", settings, summary, results)
    measure_rule("page", "report.page", "--settings", settings, summary, results / "report.html")
    measure_rule("typeset", "report", "typeset", "paper", results, results / "report.pdf")


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        lay_out(Path())
        plan = Plan(overrides={"preset": "extended"})
        solvers = {entry.solver.name: entry.solver for entry in plan.preset.entries.values()}
        for subject in sys.argv[1:] or [*solvers, "rules"]:
            name, _, problem_name = subject.partition(":")
            if name == "rules":
                measure_rules(Plan(overrides={"preset": "wide"}))
            else:
                measure_solver(solvers[name], problem_name)
