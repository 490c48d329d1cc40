"""LaTeX tables that need no package, so that any paper can include them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from exdirect.report.text import GLYPH_COMMANDS, latex, printed_length

Item = TypeVar("Item")

# A row is a list of cells; a plain string, such as RULE, stands between rows as it is.
Row = Sequence[str] | str
RULE = r"\midrule"
GAP = r"\noalign{\vskip 3pt}"

# A paper that loads booktabs keeps its own rules.
_COMMANDS = {
    r"\toprule": r"\providecommand{\toprule}{\noalign{\hrule height 0.7pt\vskip 2.5pt}}%",
    r"\midrule": (
        r"\providecommand{\midrule}{\noalign{\vskip 1.5pt\hrule height 0.35pt\vskip 2.5pt}}%"
    ),
    r"\bottomrule": r"\providecommand{\bottomrule}{\noalign{\vskip 2pt\hrule height 0.7pt}}%",
    r"\exdirectspan": (
        r"\providecommand{\exdirectspan}[1]{\leaders\hrule height 2.6pt depth -2.3pt\hfill\ #1\ %"
        "\n"
        r"  \leaders\hrule height 2.6pt depth -2.3pt\hfill\kern0pt}%"
    ),
    r"\exdirectglyph": GLYPH_COMMANDS,
}


@dataclass(frozen=True)
class Paragraph:
    """A column of running text, with its width as a share of the line."""

    width: float


def spanning(text: str, columns: int, align: str = "c") -> str:
    return rf"\multicolumn{{{columns}}}{{{align}}}{{{text}}}"


def heading(text: str, columns: int) -> Row:
    """A line across the table that names the rows under it."""
    return [spanning(rf"\emph{{{text}}}", columns, "@{}l")]


def grouped(groups: Sequence[tuple[str, int]], lead: int = 1) -> list[Row]:
    """A header row of titles between rules, each over its number of columns."""
    titles = [spanning(rf"\exdirectspan{{{title}}}", width) for title, width in groups]
    return [[""] * lead + titles]


def tabular(
    columns: str | Sequence[str | Paragraph],
    header: Iterable[Row],
    body: Iterable[Row],
    notes: Sequence[str] = (),
) -> str:
    r"""A table with `notes` in plain text under it. With a `Paragraph`, `columns` has an item each.

    In a document that loads graphicx, it is no wider than the line or than \tablewidth.
    """
    ragged = {place for place, kind in enumerate(columns) if isinstance(kind, Paragraph)}
    layout = "".join(
        rf"p{{{c.width}\linewidth}}" if isinstance(c, Paragraph) else c for c in columns
    )

    def line(row: Row) -> str:
        if isinstance(row, str):
            return row
        cells = (
            rf"\raggedright {cell}" if place in ragged and row[1:] else cell
            for place, cell in enumerate(row)
        )
        return " & ".join(cells) + r" \tabularnewline"

    note = latex(" ".join(notes))
    source = "\n".join(
        [
            r"{\ifdim\linewidth>\tablewidth\relax\linewidth=\tablewidth\fi\setbox0=\hbox{%",
            r"\ifdim\linewidth<6.5in\linewidth=6.5in\fi",  # A `Paragraph` must hold long words.
            rf"\begin{{tabular}}{{@{{}}{layout}@{{}}}}\toprule",
            *map(line, [*header, RULE, *body]),
            r"\bottomrule\end{tabular}}\ifdefined\resizebox\else\linewidth=\maxdimen\fi",
            r"\ifdim\wd0>\linewidth\setbox0=\hbox{\resizebox{\linewidth}{!}{\usebox0}}\fi",
            r"\leavevmode\vbox{\hsize=\wd0 \box0",
            rf"\kern2pt\scriptsize\raggedright\noindent {note}\par}}}}%" if note else "}}%",
        ]
    )
    return "\n".join([*(text for name, text in _COMMANDS.items() if name in source), source, ""])


def chunks(items: Sequence[Item], most: int, multiple: int = 1) -> list[Sequence[Item]]:
    """The fewest runs of at most `most` items, as even as a common multiple of a length allows."""
    if not items:
        return []
    length = multiple * math.ceil(len(items) / math.ceil(len(items) / most) / multiple)
    return [items[start : start + length] for start in range(0, len(items), length)]


def pages(rows: Sequence[Sequence[str]], letters: int, lines: int = 36) -> list[list[Row]]:
    """Rows of running text in runs that fit a page, if the longest cell has `letters` a line."""
    runs: list[list[Row]] = []
    used = lines
    for row in rows:
        height = 1 + min(max(map(printed_length, row)) // letters, lines - 1)
        if used + height > lines:
            runs.append([])
            used = 0
        runs[-1].append(row)
        used += height
    return runs
