"""Where the sections put their figures, tables and findings for the paper to pick up."""

import logging
import math
import re
from collections.abc import Callable, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure
from pandas.api.types import is_numeric_dtype

from exdirect.benchmark.statistics import Ratio
from exdirect.benchmark.summary.tables import write_table
from exdirect.report.options import Settings
from exdirect.report.tabular import within
from exdirect.report.text import GLYPH_COMMANDS
from exdirect.report.wording import LIMITED

# In the folder `tables`, but not one: the named results that the paper's prose cites.
FINDINGS = "findings"
_SUFFIXES = ("pdf", "svg", "png", "eps", "csv", "tex")
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}

# It warns of every transparent band in an EPS file.
logging.getLogger("matplotlib.backends.backend_ps").setLevel(logging.ERROR)


class Drawing(NamedTuple):
    """A figure with the numbers that it shows."""

    figure: Figure
    numbers: pd.DataFrame


# For each figure's name, what draws its pages.
Figures = dict[str, Callable[[], list[Drawing]]]


def ratio_numbers(ratio: Ratio) -> dict[str, object]:
    """A ratio as a row of a figure's numbers."""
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
    that is written whatever the settings. With no folder, figures are kept in `drawings` instead.
    """

    def __init__(self, folder: Path | None = None, settings: Settings | None = None) -> None:
        settings = settings or Settings()
        self.results: dict[str, str] = {}
        self.drawings: dict[str, list[Drawing]] = {}
        self._folder = folder
        self._formats = list(dict.fromkeys(["pdf", *settings.formats]))
        self._width = settings.width
        self._written: set[Path] = set()

    def say(self, name: str, *sentences: str) -> None:
        """Define the result `name` as LaTeX text, or add to it. Empty text defines nothing."""
        if text := " ".join(filter(None, (self.results.get(name), *sentences))):
            self.results[name] = text

    def figure(self, name: str, *parts: Drawing) -> None:
        """Save a figure with its numbers, in several parts if it needs more than a page."""
        if self._folder is None:
            self.drawings[name] = list(parts)
            return
        for file, (figure, numbers) in zip(self._files("figure", name, parts), parts, strict=True):
            # Laying out takes longer than drawing, so it is done once for all formats.
            if engine := figure.get_layout_engine():
                engine.execute(figure)
                figure.set_layout_engine(None)
            for suffix in self._formats:
                figure.savefig(self._path("figure", file, suffix), metadata=_UNDATED.get(suffix))
            # As objects, numbers keep every digit.
            kinds = {str(c): "object" if is_numeric_dtype(numbers[c]) else "str" for c in numbers}
            write_table(self._path("figure", file, "csv"), numbers, kinds)

    def add_figures(self, figures: Figures) -> None:
        for name, make in figures.items():
            self.figure(name, *make())

    def table(self, name: str, *parts: str) -> None:
        """Save a table, in several parts if it is too wide or too long for a page."""
        for file, source in zip(self._files("table", name, parts), parts, strict=True):
            self._write(file, within(self._width, source))
        self.say(f"starred:{name}", "yes" * any(LIMITED in source for source in parts))

    def close(self) -> None:
        """Write the findings, and remove the files that only the earlier findings announce."""
        assert self._folder is not None
        (self._folder / "figures").mkdir(parents=True, exist_ok=True)
        findings = self._path("table", FINDINGS, "tex")
        earlier = findings.read_text("utf-8", "replace") if findings.exists() else ""
        for kind, files in re.findall(r"setresult\{(figure|table):.*\}\{([-\w,]+)\}", earlier):
            for file, suffix in product(files.split(","), _SUFFIXES):
                if (path := self._folder / f"{kind}s" / f"{file}.{suffix}") not in self._written:
                    path.unlink(missing_ok=True)
        lines = [f"\\setresult{{{name}}}{{{text}}}" for name, text in self.results.items()]
        self._write(FINDINGS, "\n".join([GLYPH_COMMANDS, *lines, ""]))

    def _files(self, kind: str, name: str, parts: Sequence[object]) -> list[str]:
        files = [name if n == 1 else f"{name}-{n}" for n in range(1, len(parts) + 1)]
        self.say(f"{kind}:{name}", ",".join(files))
        return files

    def _path(self, kind: str, file: str, suffix: str) -> Path:
        assert self._folder is not None
        path = self._folder / f"{kind}s" / f"{file}.{suffix}"
        path.parent.mkdir(parents=True, exist_ok=True)
        self._written.add(path)
        return path

    def _write(self, table: str, text: str) -> None:
        if self._folder is not None:
            self._path("table", table, "tex").write_text(text, encoding="utf-8", newline="\n")
