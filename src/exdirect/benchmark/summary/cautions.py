"""Telling the user what in a summary needs a look."""

from collections.abc import Iterator

from exdirect.benchmark.names import COMPARE, command_to_repeat
from exdirect.benchmark.summary.folder import Summary
from exdirect.benchmark.summary.metadata import Study


def try_command(study: Study, solver: str, suite: str, problem: str, seed: int, budget: int) -> str:
    """The command that repeats a row of runs.csv in the foreground."""
    return command_to_repeat(study.preset, study.seed, solver, suite, problem, seed, budget)


def cautions(summary: Summary) -> Iterator[str]:
    """Sentences on where stored or cut runs are not what a study of this design would make."""
    study = summary.study
    yield from study.cautions
    cut = {key for suite in study.suites for key in suite.cut}
    if labels := [s.label for s in study.solvers if s.plans_by_budget and s.key in cut]:
        yield (
            "The runs of these solvers were cut from longer ones, and since they plan by their "
            f"budget, a short run would differ: {', '.join(labels)}."
        )
    if names := [suite.name for suite in study.suites if suite.noisy and suite.cut]:
        yield (
            f"Under the noise of {', '.join(names)}, a cut run has reached a target only if it "
            "stayed there to the end of the longer run."
        )


def notes(summary: Summary, preset: str = COMPARE) -> Iterator[str]:
    """A line for each solver and kind of failure, and for each problem with doubtful targets."""
    study = summary.study
    yield from cautions(summary)
    failed = summary.runs[~summary.runs["status"].isin(["ok", "not-applicable"])]
    failed = failed.drop_duplicates(["solver", "suite", "problem", "seed"])
    for (solver, status), runs in failed.groupby(["solver", "status"], sort=False):
        run = runs.iloc[0]
        if study.solver(run["solver"]).stored is None:
            place = run[["solver", "suite", "problem", "seed", "budget"]]
            command = command_to_repeat(preset, study.seed, *place)
            note = f"{solver}: {len(runs)} runs recorded as '{status}', such as {run['problem']}: "
            note += run["message"]
            yield note if preset == COMPARE else f"{note}\n  To repeat it: {command}"
    for suite in study.suites:
        for problem in suite.infeasible:
            yield f"{problem}: no run found a feasible point, so it has no targets."
        for problem, value in suite.beaten.items():
            optimum = suite.optima[suite.problems.index(problem)]
            yield (
                f"{problem}: a run reached {value:.10g}, below the best-known {optimum:.10g}. "
                "Its targets are too easy: correct the problem's optimum, or leave it out."
            )
