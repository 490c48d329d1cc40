"""Where the sections put their figures, tables and findings for the paper to pick up."""

import logging
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure
from pandas.api.types import is_numeric_dtype

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.statistics import Censored, Duel, Interval, Ratio
from exdirect.benchmark.summary.tables import write_table
from exdirect.report.options import Settings
from exdirect.report.text import GLYPH_COMMANDS

# In the folder `tables`, but not one: the named results that the paper's prose cites.
FINDINGS = "findings"
_SUFFIXES = ("pdf", "svg", "png", "eps", "csv", "tex")
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}

# It warns of every transparent band in an EPS file.
logging.getLogger("matplotlib.backends.backend_ps").setLevel(logging.ERROR)


class Drawing(NamedTuple):
    """A figure with the numbers that it shows. With a `caption`, it joins the report's appendix."""

    figure: Figure
    numbers: pd.DataFrame
    caption: str = ""


@dataclass(frozen=True)
class Table:
    """A table's numbers, and its LaTeX in as many parts as it needs pages.

    With a `caption`, it joins the report's appendix. `findings` are what the prose cites of it.
    """

    numbers: pd.DataFrame
    parts: Sequence[str]
    caption: str = ""
    findings: Mapping[str, str] = field(default_factory=dict)


# For each name, what makes it. Without data, a figure has no pages and a table no numbers.
Figures = dict[str, Callable[[], list[Drawing]]]
Tables = dict[str, Callable[[], Table]]


def interval_numbers(name: str, interval: Interval | None) -> dict[str, Any]:
    return dict(zip((f"{name}_low", f"{name}_high"), interval or [math.nan] * 2, strict=True))


def censored_numbers(name: str, count: Censored) -> dict[str, Any]:
    return {name: count.value, f"{name}_exact": count.exact}


def duel_numbers(duel: Duel) -> dict[str, Any]:
    names = ("wins", "ties", "losses", "p", "p_adjusted", "verdict", "effect")
    return {name: getattr(duel, name) for name in names} | interval_numbers("effect", duel.interval)


def ratio_numbers(ratio: Ratio | None) -> dict[str, Any]:
    if ratio is None:
        return {}
    low, high = ratio.interval or (math.nan, math.nan)
    bound = {"=": "", ">": "lower", "<": "upper", "~": "neither"}[ratio.relation]
    return {
        "ratio": ratio.value,
        "low": low,
        "high": high,
        "bound": bound,
        "classes": ratio.classes,
    }


class Output:
    """The folders `figures` and `tables`, and the named results that the paper's prose cites.

    Whatever is written is also announced as a result, which is how the paper knows to leave out
    the parts for which a study has no data. The paper includes the PDF form of each figure, so
    that is written whatever the settings.
    """

    def __init__(self, folder: Path, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self.results: dict[str, str] = {}
        self._folder = folder
        self._formats = list(dict.fromkeys(["pdf", *settings.formats]))
        self._width = settings.width
        self._names: set[str] = set()
        self._written: set[Path] = set()

    def say(self, name: str, *sentences: str) -> None:
        """Define the result `name` as LaTeX text, or add to it. Empty text defines nothing."""
        if text := " ".join(filter(None, (self.results.get(name), *sentences))):
            self.results[name] = text

    def add(self, section: Any, results: Any) -> None:
        """Write all that a file of `sections`, or the like, offers."""
        for name, draw in offered("figures", [section], results).items():
            self.figure(name, *draw())
        tables = offered("tables", [section], results)
        self._names.update(tables)
        for name, make in tables.items():
            self.table(name, make())
        if hasattr(section, "findings"):
            section.findings(results, self)

    def figure(self, name: str, *parts: Drawing) -> None:
        """Save a figure with its numbers, in several parts if it needs more than a page."""
        for file, part in zip(self._files("figure", name, parts), parts, strict=True):
            figure = part.figure
            # Laying out takes longer than drawing, so it is done once for all formats.
            if engine := figure.get_layout_engine():
                engine.execute(figure)
                figure.set_layout_engine(None)
            for suffix in self._formats:
                figure.savefig(self._path("figure", file, suffix), metadata=_UNDATED.get(suffix))
            _write_numbers(self._path("figure", file, "csv"), part.numbers)
        if parts and parts[0].caption:
            self.say("further", rf"\listedfigure{{{name}}}{{{parts[0].caption}}}")

    def table(self, name: str, table: Table) -> None:
        if table.numbers.empty:
            return
        _write_numbers(self._path("table", name, "csv"), table.numbers)
        for file, source in zip(self._files("table", name, table.parts), table.parts, strict=True):
            self._write(file, f"\\providecommand{{\\tablewidth}}{{{self._width:g}in}}%\n{source}")
        for finding, text in table.findings.items():
            self.say(finding, text)
        if table.caption:
            self.say("further", rf"\listedtable{{{name}}}{{\footnotesize}}{{{table.caption}}}")

    def close(self) -> None:
        """Write the findings, and remove the files that only the earlier findings announce."""
        (self._folder / "figures").mkdir(parents=True, exist_ok=True)
        findings = self._folder / "tables" / f"{FINDINGS}.tex"
        earlier = findings.read_text("utf-8", "replace") if findings.exists() else ""
        for kind, files in re.findall(r"setresult\{(figure|table):.*\}\{([-\w,]+)\}", earlier):
            for file, suffix in product(files.split(","), _SUFFIXES):
                if (path := self._folder / f"{kind}s" / f"{file}.{suffix}") not in self._written:
                    path.unlink(missing_ok=True)
        lines = [f"\\setresult{{{name}}}{{{text}}}" for name, text in self.results.items()]
        self._write(FINDINGS, "\n".join([GLYPH_COMMANDS, *lines, ""]))

    def _files(self, kind: str, name: str, parts: Sequence[object]) -> list[str]:
        """Later parts are NAME-2 and so on, but NAME-part-2 where a suite has taken such a name."""
        numbers = range(2, len(parts) + 1)
        stem = f"{name}-part" if any(f"{name}-{n}" in self._names for n in numbers) else name
        files = [name, *(f"{stem}-{n}" for n in numbers)][: len(parts)]
        self.say(f"{kind}:{name}", ",".join(files))
        return files

    def _path(self, kind: str, file: str, suffix: str) -> Path:
        path = self._folder / f"{kind}s" / f"{file}.{suffix}"
        if path in self._written:
            raise StudyError(f"Two {kind}s would be saved as {path}. Rename one of them.")
        path.parent.mkdir(parents=True, exist_ok=True)
        self._written.add(path)
        return path

    def _write(self, table: str, text: str) -> None:
        self._path("table", table, "tex").write_text(text, encoding="utf-8", newline="\n")


def offered(kind: str, sections: Sequence[Any], results: Any) -> dict[str, Any]:
    """What makes each of the "figures" or the "tables" of these sections, by its name."""
    offers = (getattr(section, kind)(results) for section in sections if hasattr(section, kind))
    return {name: make for offer in offers for name, make in offer.items()}


def _write_numbers(path: Path, numbers: pd.DataFrame) -> None:
    """As objects, numbers keep every digit."""
    kinds = {str(c): "object" if is_numeric_dtype(numbers[c]) else "str" for c in numbers}
    write_table(path, numbers, kinds)
