"""`exdirect try`: one run in the foreground, with its records and the targets that it reached."""

import faulthandler
import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import numpy as np

from exdirect.benchmark.config.layout import DEFAULT_PRESET, named_files
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.choice import choose_run, parse_parameter
from exdirect.benchmark.plan.description import check
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.plan.run import Run
from exdirect.benchmark.running.foreground import Trace, run_once
from exdirect.benchmark.running.isolation import seed_generators
from exdirect.support.names import counted

PLOT_FORMATS = ("eps", "jpeg", "jpg", "pdf", "png", "svg")
PLOTTED_VARIABLES = 4
_EXIT_STATUS = {"ok": 0, "interrupted": 130}
_SOURCES = {True: "proven optimum", False: "best-known value"}


def try_solver(
    solver: str,
    problem: str,
    *,
    budget: str | None = None,
    seed: int = 0,
    plot: Path | None = None,
    preset: str | None = None,
    study_seed: int | None = None,
    suite: str | None = None,
    params: Sequence[str] = (),
) -> int:
    """Make the run and tell of it. Returns the exit status."""
    if plot is not None:
        _check_plot(plot)
    given = dict(map(parse_parameter, params))
    plan = _plan(preset, study_seed)
    seed_generators()
    run = choose_run(plan, solver, problem, seed=seed, budget=budget, suite=suite, params=given)
    if plan.is_sampled(run.name) or not plan.is_own(run.name):
        check(run.problem, run.name)
    _introduce(run)

    def abandon(trials: Trace) -> NoReturn:
        print("\nThe solver keeps catching Stop. Write `except Exception:`, not a bare `except:`.")
        status = _conclude(run, trials, plot)
        sys.stdout.flush()
        os._exit(status)

    if sys.stderr is sys.__stderr__:
        faulthandler.enable()  # so that a crash in compiled code shows where it was called
    trials = run_once(run, on_record=lambda n, f, _: _print_record(run, n, f), abandon=abandon)
    return _conclude(run, trials, plot)


def _plan(preset: str | None, seed: int | None) -> Plan:
    """The study in the working directory, or else the one that comes with the package."""
    presets = named_files([Path("config")], (".yaml", ".yml")) or [DEFAULT_PRESET]
    preset = preset or min(presets, key=lambda name: name != DEFAULT_PRESET)
    return Plan(Path(), {"preset": preset} | ({} if seed is None else {"seed": seed}))


def _introduce(run: Run) -> None:
    problem, optimum = run.problem, run.problem.optimum
    suite = f" (suite {run.suite})" if run.suite not in (None, run.name) else ""
    known = f"{_SOURCES[optimum.proven]} {optimum.value:.10g}" if optimum else "no known optimum"
    print(
        f"{run.entry.key} on {run.name}{suite}: {counted(problem.dimension, 'variable')}, "
        f"{counted(problem.n_constraints, 'constraint')}, {known}.\n"
        f"Budget {counted(run.budget, 'trial')}. Seed {run.replicate}, for which solve() gets "
        f"seed={run.seed}.\n\n"
        f"{'trial':>8}  {'record':>17}" + (f"  {'gap':>10}" if optimum else ""),
        flush=True,
    )


def _print_record(run: Run, trial: int, value: float) -> None:
    optimum = run.problem.optimum
    gap = f"  {value - optimum.value:10.3g}" if optimum else ""
    print(f"{trial:8}  {value:17.10g}{gap}", flush=True)


def _conclude(run: Run, trials: Trace, plot: Path | None) -> int:
    print("", *_targets(run, trials), *_outcome(run, trials), sep="\n", flush=True)
    if trials.status != "ok":
        made = counted(len(trials.points), "trial")
        cause = {
            "interrupted": f"The run was interrupted after {made}.",
            "disproved": f"The problem's proven optimum is wrong: {trials.message}.",
            "problem-error": f"The problem failed after {made}: {trials.message}",
        }.get(trials.status, f"The run failed after {made}: {trials.message}")
        print(f"\n{trials.error}{cause}", file=sys.stderr, flush=True)
    if plot is not None and len(trials.points):
        _draw(run, trials, plot)
        print(f"The plot is in {plot}.")
    elif plot is not None:
        print("There is no trial to plot.")
    return _EXIT_STATUS.get(trials.status, 1)


def _targets(run: Run, trials: Trace) -> list[str]:
    if run.problem.optimum is None:
        return ["No targets: a study sets them afterwards, from the best value of any run."]
    return [
        f"Target {target.key}{'' if target.by_value else ' (near the minimiser)'}: "
        + (f"reached at trial {hit}" if hit else "not reached")
        for target, hit in zip(run.targets, trials.hits, strict=True)
    ]


def _outcome(run: Run, trials: Trace) -> list[str]:
    count = len(trials.points)
    failed = int((~np.isfinite(trials.objective) | np.isnan(trials.violation)).sum())
    line = f"{counted(count, 'trial')}: {trials.feasible.sum()} feasible, {failed} failed."
    if trials.status == "ok" and all(trials.hits) and not run.noisy:
        line += " The run stopped at its last target."
    elif trials.status == "ok":
        line += " The budget is spent." if count == run.budget else " The solver returned."
    if not trials.records:
        return [line, "No feasible point was found."]
    trial, value = trials.records[-1]
    best = "Recommended, with its true value" if run.noisy else "Best"
    lines = [line, f"{best}: {value!r} at trial {trial}, x = {np.asarray(trials.best_x).tolist()}"]
    optimum = run.problem.optimum
    if optimum and not optimum.proven and value < optimum.value:
        lines.append(f"That is {optimum.value - value:.3g} below the best-known value.")
    return lines


def _check_plot(path: Path) -> None:
    if path.suffix.lower()[1:] not in PLOT_FORMATS:
        endings = ", ".join(f".{ending}" for ending in PLOT_FORMATS)
        raise StudyError(f"--plot: the name {path} must end in one of {endings}.")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if path.is_dir() or not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise StudyError(f"--plot: {path} cannot be written.")


def _draw(run: Run, trials: Trace, path: Path) -> None:
    """Where the trials fell, and beside it the record against trials."""
    import matplotlib
    import pandas as pd

    from exdirect.plots import plot_record, plot_trials
    from exdirect.results import Result

    matplotlib.use("agg")
    names = list(run.problem.names)
    table = pd.DataFrame(trials.points, columns=names)
    table.insert(0, "iteration", 0)
    table = table.assign(objective=trials.objective, violation=trials.violation)
    best = math.nan if trials.best_x is None else trials.best_x
    result = Result(x=best, trials=table)

    figure = plot_trials(result, variables=names[:PLOTTED_VARIABLES])
    figure.set_figwidth(2 * figure.get_figwidth())
    figure.set_layout_engine("constrained", rect=(0, 0, 0.5, 1))
    axes = figure.add_axes((0.6, 0.11, 0.37, 0.74))
    axes.set_title(f"{run.entry.key} on {run.name}", parse_math=False)
    optimum = run.problem.optimum
    if optimum is None or not trials.records:
        plot_record(result, ax=axes)
    else:
        plot_record(
            Result(trials=table.assign(objective=trials.objective - optimum.value)), ax=axes
        )
        for target in (target for target in run.targets if target.by_value):
            axes.axhline(target.level(optimum.value) - optimum.value, color="0.6", linestyle=":")
        # A first record at or below the optimum leaves nothing for a logarithmic axis.
        scale = "log" if trials.records[0][1] > optimum.value else "linear"
        axes.set(yscale=scale, ylabel="gap to the optimum")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(path, dpi=150)
    except OSError as error:
        raise StudyError(f"--plot: {path} cannot be written: {error.strerror}.") from None
