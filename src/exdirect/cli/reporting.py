"""The subcommands that print or draw results.

Each imports its own modules: the plotting libraries take longer to load than typesetting does.
"""

import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.scaffold import REFERENCES, located, source_folder
from exdirect.cli.text import files_in, text_folders
from exdirect.support.names import fold


def shares(folder: Path, **selection: Any) -> None:
    """Print a solver's shares of targets beside the best peer's."""
    from exdirect.benchmark.statistics.share_table import print_shares

    print_shares(located(folder), **selection)


def cost(summary: Path, preset: str) -> None:
    """Print the CPU hours that a preset would take."""
    from exdirect.benchmark.cost import estimate
    from exdirect.benchmark.plan.planner import Plan
    from exdirect.benchmark.summary import read_summary

    plan = Plan(overrides={"preset": preset})
    table = estimate(read_summary(located(summary)), plan)
    table.loc["total"] = table.sum()
    print(f"CPU hours of the preset {plan.preset.name}, in {len(plan.batches())} jobs:")
    print(table.astype({"runs": int}).to_string(float_format="{:.2f}".format, index_names=False))


def page(summary: Path, page: Path, **study: Any) -> None:
    """Write a summary's page."""
    from exdirect.report.drawing import write_page

    write_page(located(summary), page, *_to_show(summary, page.parent, **study))


def draw(summary: Path, folder: Path, **study: Any) -> None:
    """Write figures/ and tables/."""
    from exdirect.report import drawing

    drawing.draw(located(summary), folder, *_to_show(summary, folder, **study))


def redraw(summary: Path, folder: Path, **study: Any) -> None:
    """Write figures/, tables/, report.html and report.pdf."""
    draw(summary, folder, **study)
    page(summary, folder / "report.html", **study)
    typeset(Path("paper"), folder, folder / "report.pdf", study["base"])


def _to_show(
    summary: Path, folder: Path, settings: str, base: Path, config: dict[str, Any]
) -> tuple[Any, Any, Path]:
    """The settings, the replays of the runs whose placements they ask for, and the reference."""
    from exdirect.report.options import from_json

    chosen, replays = from_json(settings), []
    if chosen.placements:
        from exdirect.benchmark.plan.planner import Plan
        from exdirect.benchmark.running.replay import replay
        from exdirect.benchmark.summary import read_summary
        from exdirect.report.view import at_budget

        plan, stored = Plan(base, config), read_summary(located(summary))
        if stored.study.preset != plan.preset.name:  # It stands in, and may lack those runs.
            had = {fold(name) for suite in stored.study.suites for name in suite.problems}
            kept = tuple(each for each in chosen.placements if fold(each.problem) in had)
            chosen = replace(chosen, placements=kept)
        checked = chosen.for_study(stored.study)
        stored, requests = at_budget(stored, checked), checked.placements
        replays = replay(plan, stored, requests, chosen.replay_seconds, folder / "placements")
    return chosen, replays, Layout(base).find(REFERENCES / "reproduction.json").parent


def typeset(paper: Path, folder: Path, pdf: Path, base: Path) -> None:
    """Compile the default text, with the files of `paper` in place of its own."""
    from exdirect.report import typeset as latex

    default, *own = text_folders(Layout(base), paper)
    try:
        log = latex.typeset([default, *own], folder, pdf)
    except StudyError as error:
        if not (names := ", ".join(map(str, files_in(own).values()))):
            raise
        raise StudyError(
            f"{error}\nThese files are your own text: {names}. Mend the one at fault, or move it "
            "away to get the default text."
        ) from None
    print(log, file=sys.stderr)
    for name, file in files_in(own).items():
        if file.suffix.lower() == ".tex" and name not in log:
            print(f"Warning: this report does not use {file}. `exdirect copy` lists its text.")


def previews(summary: Path, folder: Path) -> None:
    """Write the README's pictures."""
    from exdirect.report.drawing import draw_previews

    draw_previews(located(summary), folder)


def speed(**options: Any) -> None:
    """Run benchmarks/speed.py. Its processes import it by name, so its folder joins the path."""
    sys.path.insert(0, str(source_folder() / "benchmarks"))
    import_module("speed").main(**options)
