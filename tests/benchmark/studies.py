"""Small studies in a temporary folder, run in this process."""

import shutil
from pathlib import Path

from exdirect.benchmark.config import modules
from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.solvers import read_solver
from exdirect.benchmark.plan.behaviour import take_samples
from exdirect.benchmark.plan.instances import read_instances, write_instances
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.plan.run import Run
from exdirect.benchmark.running.jobs import run_batch
from exdirect.benchmark.suites.targets import Target
from exdirect.benchmark.summary import gathering, read_summary, write_summary

ROOT = Path(__file__).parents[2]


def run_of(solve, problem, budget=100, tolerances=(1e-3,), kind="absolute", seed=1, **more):
    """The run of a function `solve(task)`."""
    entry = Entry(read_solver("mine", lambda task, seed: solve(task)), {}, {})
    targets = tuple(Target.of(kind, tolerance) for tolerance in tolerances)
    instance = {"dimension": problem.dimension, "own": True}
    return Run(entry, "it", lambda name: problem, seed, budget, targets, instance=instance, **more)


def lay_out(folder, monkeypatch):
    shutil.copytree(ROOT / "workflow/schemas", folder / "workflow/schemas")
    monkeypatch.chdir(folder)
    for name in ("gkls", "cgkls", "paper"):
        write(f"problems/{name}.yaml", (ROOT / f"problems/{name}.yaml").read_text("utf-8"))


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    modules._imported.cache_clear()


def edit(name, old, new):
    text = Path(name).read_text(encoding="utf-8")
    assert old in text
    write(name, text.replace(old, new, 1))


def write_problem(name, arguments):
    write(
        f"problems/{name}.py", f"from exdirect.problems import *\nproblem = Problem({arguments})\n"
    )


def write_walker(name, points):
    """A deterministic solver that tries those values of every variable, and notes each run."""
    write(
        f"solvers/{name}.py",
        "import numpy as np\nRANDOM = False\ndef solve(task, seed):\n"
        f"    with open('started', 'a') as log: print({name!r}, file=log)\n"
        f"    for x in {points}: task.evaluate([x] * task.dimension)\n",
    )


def started():
    """The solvers of the runs that were made since the last call."""
    names = Path("started").read_text().split() if Path("started").exists() else []
    Path("started").unlink(missing_ok=True)
    return names


def summarise(plan):
    return gathering.summarise(plan, read_instances(plan), plan.finished())


def run(preset="full", **overrides):
    """What `snakemake summary` does, and the summary as read from its files."""
    modules._imported.cache_clear()
    plan = Plan(overrides={"preset": preset, **overrides})
    take_samples(plan)
    write_instances(plan)
    for batch in plan.batches():
        if not plan.run_file(batch).exists():
            run_batch(plan, batch)
    write_summary(plan.results / "summary", summarise(plan))
    return read_summary(plan.results / "summary")


def hits(summary, solver):
    """A solver's hits in the order of the table, with 0 for a miss."""
    return summary.runs.query("solver == @solver")["hit"].fillna(0).tolist()
