"""From a summary to one figure or table, to all that the paper includes, or to the whole report.

A summary is given as it was read, or by its folder. `reference` is a folder whose runs of
Gorodetsky's experiments serve if the settings include them and the summary has none.
"""

import re
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from exdirect.benchmark.config.placements import Replay
from exdirect.benchmark.files import StudyError, stored, write_text
from exdirect.benchmark.names import match_name
from exdirect.benchmark.summary import Summary, read_summary
from exdirect.report import sections, style
from exdirect.report.article import parts
from exdirect.report.options import Settings
from exdirect.report.output import Output, offered
from exdirect.report.page.document import document
from exdirect.report.sections import charts, experiments
from exdirect.report.typeset import typeset
from exdirect.report.view import View
from exdirect.support.names import fold

_PREVIEW = Settings(width=8.4, font_size=10.5, dpi=130)


def figure(
    summary: Summary | Path,
    name: str,
    settings: Settings | None = None,
    replays: Sequence[Replay] = (),
    reference: Path | None = None,
) -> Figure:
    """One figure with all its panels. `NAME-2` is its second page, as the report has it.

    Raises:
        StudyError: The summary has no such figure. The message lists those that it has.
    """
    results, article = _open(summary, settings, reference, replays)
    makers = offered("figures", _sections(article), results)
    wanted, page = _meant(name, list(makers))
    with style.figure_style(results.settings, _texts(results), paged=bool(page)):
        if drawings := (makers[wanted]() if wanted in makers else [])[max(page - 1, 0) :]:
            return drawings[0].figure
        names = [each for each, make in makers.items() if make()]
    respelt = match_name(name, names, "figure", f"The summary of {results.study.preset}")
    return figure(summary, respelt, settings, replays, reference)


def table(
    summary: Summary | Path,
    name: str,
    settings: Settings | None = None,
    reference: Path | None = None,
) -> pd.DataFrame:
    """One table's numbers. An opening, such as "trials", stands for all the tables that have it.

    Raises:
        StudyError: The summary has no such table. The message lists those that it has.
    """
    results, article = _open(summary, settings, reference)
    makers, wanted = offered("tables", _sections(article), results), fold(name)
    names = [each for each in (wanted, experiments.file_name(wanted)) if each in makers][:1]
    names = names or [each for each in makers if each.startswith(f"{wanted}-")]
    if found := [numbers for each in names if len(numbers := makers[each]().numbers)]:
        return pd.concat(found, ignore_index=True)
    names = [each for each, make in makers.items() if len(make().numbers)]
    respelt = match_name(name, names, "table", f"The summary of {results.study.preset}")
    return makers[respelt]().numbers


def draw(
    summary: Summary | Path,
    folder: Path,
    settings: Settings | None = None,
    replays: Sequence[Replay] = (),
    reference: Path | None = None,
) -> View:
    """Write `figures` and `tables` in the folder, in place of those of an earlier drawing."""
    results, article = _open(summary, settings, reference, replays)
    out = Output(folder, results.settings)
    with style.figure_style(results.settings, _texts(results)):
        for section in _sections(article):
            out.add(section, results)
    out.close()
    return results


def write_report(
    summary: Summary | Path,
    folder: Path,
    paper: Path | Sequence[Path],
    settings: Settings | None = None,
    replays: Sequence[Replay] = (),
    reference: Path | None = None,
) -> None:
    """Write `figures`, `tables`, report.html and report.pdf. `paper` is as `typeset` takes it."""
    draw(summary, folder, settings, replays, reference)
    write_page(summary, folder / "report.html", settings, replays, reference)
    typeset(paper, folder, folder / "report.pdf")


def write_page(
    summary: Summary | Path,
    file: Path,
    settings: Settings | None = None,
    replays: Sequence[Replay] = (),
    reference: Path | None = None,
) -> None:
    results, article = _open(summary, settings, reference, replays)
    write_text(file, document(results, article.runs))


def draw_previews(summary: Path, folder: Path) -> None:
    """Write a README's pictures: the first data profiles, and two placements of the paper's."""
    results, article = _open(summary, _PREVIEW, None)
    folder.mkdir(parents=True, exist_ok=True)
    with style.figure_style(_PREVIEW, _texts(results)):
        profiles = charts.figures(results)[f"data-profiles-{results.origins[0].key}"]()
        for name, drawings in (("results", profiles), ("placement", article.preview())):
            for drawing in drawings[:1]:
                drawing.figure.savefig(folder / f"{name}.png")


def _open(
    summary: Summary | Path,
    settings: Settings | None,
    reference: Path | None,
    replays: Sequence[Replay] = (),
) -> tuple[View, parts.Article]:
    folder = None
    if not isinstance(summary, Summary):
        folder = Path(summary)
        if not stored(folder / "study.json").exists():
            raise StudyError(f"There is no summary in {folder} to draw from. Run the study first.")
        summary = read_summary(folder)
    results = View(summary, settings, replays)
    return results, parts.open_article(results.settings, folder, reference)


def _texts(results: View) -> list[str]:
    """The user's texts that a figure may show, for which it needs fonts."""
    texts = [solver.label + solver.key for solver in results.study.solvers]
    texts += [
        suite.title + suite.family + "".join(set(suite.groups)) for suite in results.study.suites
    ]
    return texts + [replay.request.problem + "".join(replay.names) for replay in results.replays]


def _sections(article: parts.Article) -> list[Any]:
    files = (file.name for file in iter_modules(sections.__path__))
    return [*(import_module(f"{sections.__name__}.{name}") for name in files), article]


def _meant(name: str, names: Sequence[str]) -> tuple[str, int]:
    """A figure, and its page or 0. An opening stands for the first name that has it."""
    if name in names:
        return name, 0
    if (experiment := experiments.file_name(fold(name))) in names:
        return experiment, 0
    if found := re.fullmatch(r"(.+)-(\d+)", name):
        return found[1], int(found[2])
    opening = [each for each in names if each.startswith(f"{name}-")]
    return opening[0] if opening else name, 0
