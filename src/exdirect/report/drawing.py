"""From a summary folder to everything that the paper includes."""

from pathlib import Path
from typing import Any

from exdirect.benchmark.files import StudyError, stored
from exdirect.benchmark.reproduction import FILE_NAME, Reproduction, read_reproduction
from exdirect.benchmark.summary import read_study, read_summary
from exdirect.report.article import (
    claims,
    literature,
    paper_methods,
    pictures,
    response,
    robustness,
)
from exdirect.report.grouping import for_panels
from exdirect.report.options import Settings
from exdirect.report.orders import start_replays
from exdirect.report.output import Output
from exdirect.report.sections import (
    ablation,
    caveats,
    charts,
    comparison,
    details,
    duels,
    placements,
    sensitivity,
    setup,
    shares,
    standing,
    timings,
)
from exdirect.report.style import figure_style
from exdirect.report.text import latex
from exdirect.report.view import View

_FROM_RUNS = (
    *(setup, caveats, standing, duels, charts, shares, comparison),
    *(robustness, sensitivity, details, timings),
)
_REFERENCE = Path("results", "reference")
_PREVIEW = Settings(width=8.4, font_size=10.5, dpi=130)


def draw(
    summary: Path,
    folder: Path,
    settings: Settings | None = None,
    base: str = ".",
    config: dict[str, Any] | None = None,
) -> None:
    """Replace the contents of `figures` and `tables` in the folder.

    `base` is the Snakefile's folder and `config` its `--config`. They lead to the solver and the
    problem of a run whose placement is ordered.
    """
    if not stored(summary / "study.json").exists():
        raise StudyError(f"There is no summary in {summary} to draw from. Run the study first.")
    results = View(read_summary(summary), settings)
    settings = results.settings
    source = _with_single_runs(summary, settings)
    single_runs = read_reproduction(source / FILE_NAME) if source else None
    replays = start_replays(results, folder, base, config or {})
    out = Output(folder, settings.formats)
    texts = [solver.label for solver in results.study.solvers]
    texts += [suite.title + suite.family for suite in results.suites]
    with figure_style(settings, [*texts, *(order.problem for order in settings.placements)]):
        for section in _FROM_RUNS:
            section.build(results, out)
        ablation.build(results, single_runs.ingredients if single_runs else {}, out)
        if single_runs:
            _draw_on_request(results, single_runs, out)
        placements.build(results, (replay.result() for replay in replays), out)
    if source and source != summary:
        study = latex(read_study(source).preset)
        out.say("borrowed", rf"These runs are stored ones, from the study \texttt{{{study}}}.")
    out.close()


def _with_single_runs(summary: Path, settings: Settings) -> Path | None:
    """The folder that has the paper's experiments. The reference stands in if they are wanted."""
    folders = [summary, *[_REFERENCE] * bool(settings.include)]
    found = next((folder for folder in folders if stored(folder / FILE_NAME).exists()), None)
    if found is None and settings.include:
        raise StudyError(
            f"{settings.where} > report > include: {summary} has no {FILE_NAME}. Run snakemake "
            "with this preset to make it."
        )
    return found


def _draw_on_request(results: View, single_runs: Reproduction, out: Output) -> None:
    if "methods" in results.settings.include:
        out.say("methods", "yes")
        out.table("groups", claims.groups_table(single_runs))
        pictures.draw_partitions(single_runs, out)
        if "controller" in results.families():
            response.build(single_runs.tuning, out)
    if "reproduction" in results.settings.include:
        claims.build(single_runs, out)
        pictures.draw_placements(single_runs, out)
        paper_methods.build(results, out)
        literature.build(results, out)


def draw_previews(summary: Path, folder: Path) -> None:
    """Write the pictures for a README.

    They are results.png, with the data profiles of the outside suites or else of the others, and
    placement.png if the summary has the paper's experiments.
    """
    results = View(read_summary(summary), _PREVIEW)
    folder.mkdir(parents=True, exist_ok=True)
    with figure_style(_PREVIEW, (solver.label for solver in results.solvers)):
        for drawing in charts.data_profiles(results, for_panels(results.origins[0].suites))[:1]:
            drawing.figure.savefig(folder / "results.png")
        if stored(summary / FILE_NAME).exists():
            shown = [(1, "exdir"), (7, "exdir-diag")]
            drawing = pictures.placement_figure(read_reproduction(summary / FILE_NAME), shown)
            drawing.figure.savefig(folder / "placement.png")
