"""`compare`: a study from one call, through the workflow's own plan, meter and summary."""

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

from exdirect.benchmark.config.extras import needing_extra, require_fork

require_fork()
with needing_extra("benchmark"):
    from exdirect.benchmark.config.arguments import read_arguments
    from exdirect.benchmark.config.placements import Replay
    from exdirect.benchmark.files import StudyError
    from exdirect.benchmark.names import described
    from exdirect.benchmark.plan.instances import describe_problems
    from exdirect.benchmark.plan.launch import check_imports
    from exdirect.benchmark.plan.planner import Plan
    from exdirect.benchmark.plan.run import Run
    from exdirect.benchmark.running.jobs import failure_of
    from exdirect.benchmark.running.pool import make_runs
    from exdirect.benchmark.running.replay import replay
    from exdirect.benchmark.scaffold import REFERENCES, source_folder
    from exdirect.benchmark.statistics import ranking_table
    from exdirect.benchmark.store.outcomes import Outcome
    from exdirect.benchmark.summary import Summary, write_summary
    from exdirect.benchmark.summary.cautions import cautions, notes
    from exdirect.benchmark.summary.gathering import summarise
    from exdirect.report.options import Settings, read_settings
    from exdirect.report.view import View, at_budget

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


class Comparison:
    """A finished study. Its methods take the keys of a preset's `figures`, and rerun nothing.

    Attributes:
        summary: Every run, as `read_summary` gives it.
    """

    def __init__(self, plan: Plan, summary: Summary) -> None:
        self._plan, self.summary = plan, summary

    def __repr__(self) -> str:
        return self.ranking().to_string()

    def _repr_html_(self) -> str:
        return self.ranking().to_html()

    def ranking(self, **figures: Any) -> "DataFrame":
        """A row per solver, best first, as in `ranking(suites="cgkls-*", tolerance=1e-2)`."""
        view = View(self.summary, self._settings(figures))
        return ranking_table(view.summary, [suite.name for suite in view.suites])

    def plot(self, name: str, **figures: Any) -> "Figure":
        """The report's figure of that name. A wrong name raises an error that lists them all."""
        from exdirect.report.drawing import figure

        settings = self._settings(figures)
        replays = self._replays(settings) if name.lower().startswith("placement") else []
        return figure(self.summary, name, settings, replays, source_folder() / REFERENCES)

    def table(self, name: str, **figures: Any) -> "DataFrame":
        """The numbers of the report's table of that name. A wrong name raises, and lists them."""
        from exdirect.report.drawing import table

        return table(self.summary, name, self._settings(figures), source_folder() / REFERENCES)

    def report(self, folder: str | os.PathLike[str], **figures: Any) -> Path:
        """Write report.pdf, report.html, figures/, tables/ and summary/. Returns the PDF's path."""
        from exdirect.report.drawing import write_report

        folder, settings = Path(folder).expanduser(), self._settings(figures)
        stored = self._plan.preset.stored_field
        if stored and stored.folder.resolve() == (folder / "summary").resolve():
            raise StudyError(f"{folder} has the study given as `against`. Choose another folder.")
        write_summary(folder / "summary", self.summary)
        paper, reference = source_folder() / "paper", source_folder() / REFERENCES
        write_report(self.summary, folder, paper, settings, self._replays(settings), reference)
        return folder / "report.pdf"

    def _settings(self, figures: dict[str, Any]) -> Settings:
        preset = self._plan.preset
        figures = preset.figures | described(figures)
        settings = read_settings(preset.report, figures, "compare")
        settings = settings.checked(preset.labels(), preset.problems_by_suite())
        if settings.budget is not None:
            _tell(cautions(at_budget(self.summary, settings)), told=cautions(self.summary))
        return settings

    def _replays(self, settings: Settings) -> list[Replay]:
        summary = at_budget(self.summary, settings)
        return replay(self._plan, summary, settings.placements, settings.replay_seconds)


def compare(
    solvers: Mapping[str, Any] | Iterable[Any],
    *,
    problems: Any = None,
    suites: Any = None,
    against: str | os.PathLike[str] | None = None,
    workers: int = 1,
    progress: bool = True,
    **keys: Any,
) -> Comparison:
    """Run solvers on problems, counted and scored exactly as a preset's study is.

    Args:
        solvers: Functions `solve(task, seed)`, names of built-in solvers, or items such as
            `{"solver": solve, "vary": {"rho": [0.1, 0.4]}}`; in a list, or a mapping by name.
        problems: Your own `Problem`s, in a list or a mapping by name. They form the suite
            "problems".
        suites: Names or patterns, or a mapping from them to `instances`, `budget` and `seeds`. One
            that has `problems` defines a suite, and takes the keys of a suite's file.
        against: A stored study, such as "full", or the folder of an earlier report. Its solvers
            stand beside yours without being run.
        workers: The number of processes; -1 for one per processor. It changes no count.
        progress: Whether to show a progress bar.
        **keys: A preset's other keys, such as `budget`, `seeds`, `experiments` and `figures`.

    Raises:
        StudyError: An argument or a problem is at fault. A solver that fails raises nothing: its
            traceback is shown, and the run counts as failed.
    """
    if (
        isinstance(workers, bool)
        or not hasattr(workers, "__index__")
        or workers < -1
        or not workers
    ):
        raise StudyError(f"compare: workers must be 1 or more, or -1 for all, not {workers!r}.")
    if workers == -1:
        workers = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    keys |= {"solvers": solvers, "suites": suites, "against": against}
    plan = Plan(source_folder(), *read_arguments(problems, keys))
    preset = plan.preset
    settings = read_settings(preset.report, preset.figures, "compare")
    settings.checked(preset.labels(), preset.problems_by_suite())
    _tell(preset.cautions)
    check_imports(plan, preset.entries.values())
    instances, _ = describe_problems(plan)
    batches = map(plan.whole_batch, preset.entries.values())
    total = sum(1 for batch in batches for _ in plan.runs(batch, instances))
    with _Progress(total=total, unit="run", disable=not progress) as bar:
        made = make_runs(plan, instances, workers, bar.add)
    summary = summarise(plan, instances, made)
    _tell(notes(summary), told=preset.cautions)
    return Comparison(plan, summary)


def _tell(lines: Iterable[str], told: Iterable[str] = ()) -> None:
    known = set(told)
    sys.stderr.writelines(f"{line}\n" for line in lines if line not in known)


class _Progress(tqdm):
    """Shows what a user's solver prints, and each solver's first failure of each kind."""

    monitor_interval = 0  # A thread could hold a lock at the moment of a fork.

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._told: set[tuple[str, str]] = set()

    def add(self, run: Run, outcome: Outcome, output: str) -> None:
        if not outcome.failed:
            if output and run.entry.solver.own:
                self.write(output, file=sys.stdout, end="")
        elif (run.entry.key, outcome.status) not in self._told:
            self._told.add((run.entry.key, outcome.status))
            self.write(output + failure_of(run.entry.key, outcome), file=sys.stderr)
        self.update()
