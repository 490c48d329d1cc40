"""Telling the user what in a summary needs a look."""

from collections.abc import Iterator

from exdirect.benchmark.names import COMPARE, command_to_repeat
from exdirect.benchmark.summary.storage import Summary
from exdirect.benchmark.summary.study import Study


def try_command(study: Study, solver: str, suite: str, problem: str, seed: int, budget: int) -> str:
    """The command that repeats a row of runs.csv in the foreground."""
    return command_to_repeat(study.preset, study.seed, solver, suite, problem, seed, budget)


def notes(summary: Summary, preset: str = COMPARE) -> Iterator[str]:
    """A line for each solver and kind of failure, and for each problem with doubtful targets."""
    study = summary.study
    failed = summary.runs[~summary.runs["status"].isin(["ok", "not-applicable"])]
    failed = failed.drop_duplicates(["solver", "suite", "problem", "seed"])
    for (solver, status), runs in failed.groupby(["solver", "status"], sort=False):
        run = runs.iloc[0]
        if study.solver(run["solver"]).stored is None:
            place = run[["solver", "suite", "problem", "seed", "budget"]]
            command = command_to_repeat(preset, study.seed, *place)
            yield (
                f"{solver}: {len(runs)} runs recorded as '{status}', such as {run['problem']}: "
                f"{run['message']}"
            ) + f"\n  To repeat it: {command}" * (preset != COMPARE)
    for suite in study.suites:
        for problem in suite.infeasible:
            yield f"{problem}: no run found a feasible point, so it has no targets."
        for problem, value in suite.beaten.items():
            optimum = suite.optima[suite.problems.index(problem)]
            yield (
                f"{problem}: a run reached {value:.10g}, below the best-known {optimum:.10g}. "
                "Its targets are too easy: correct the problem's optimum, or leave it out."
            )
