"""Tables of numbers in CSV files, however a spreadsheet saved them."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Iterable, Sequence, Set
from pathlib import Path

_DELIMITERS = ",;\t| "
_END = "\uffff"  # A last row of our own, which an open quotation would swallow.
_PLAIN_SIGNS = {ord("−"): "-", ord("∞"): "inf"} | {
    0xFF00 + code: chr(0x20 + code)
    for code in range(1, 0x5F)  # full-width forms
}
_MISSING = {"", "na", "n/a", "<na>", "null", "none"}
# Such as #N/A, #DIV/0! and LibreOffice's Err:502, in any language.
_ERROR_VALUE = re.compile(r"#[^\W\d_][\w/]*[!?]?|[^\W\d_]+ ?: ?\d{3}")
_GROUPED = r"[1-9]\d{{0,2}}(?:[{others}'’\s]\d{{3}})+"
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|{_GROUPED.format(others=other)})(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}

Row = tuple[int, list[str]]
"""A row's number, from 1 as a spreadsheet shows it, and its cells."""


def read_rows(
    path: Path, header_score: Callable[[list[str]], int], full_score: int
) -> tuple[list[str], list[Row], str]:
    """The header, the rows below it that are not empty, and the delimiter.

    The header is the first row with `full_score`, under any delimiter. Failing that, it is the
    one that looks most like a header, for the caller's message.
    """
    text = _decoded(path) + f"\n{_END}"
    header: list[str] = []
    body: list[Row] = []
    best, delimiter = (-1, False, 0, 0), ","
    for candidate in _DELIMITERS:
        rows = _split(text, candidate)
        for place, (_, cells) in enumerate(rows):
            score = header_score(cells)
            rank = score, True, 0, 0
            if score < full_score:
                # Headings may hold spaces, so any other delimiter is more likely.
                words = sum(cell[:1].isalpha() for cell in cells)
                rank = 0, candidate != " " and words > 1, score, words
            if rank > best:
                best, delimiter, header, body = rank, candidate, cells, rows[place + 1 :]
    last, cells = (body or [(0, header)])[-1]
    if cells != [_END]:
        row = f"row {last}" if last else "the header or above it"
        raise ValueError(f"{path}, {row}: a quotation mark is not closed.")
    body = body[:-1]
    header = [] if header == [_END] else header[header[:1] == ["#"] :]
    while header and not header[-1]:
        header.pop()
    for number, cells in body if best[0] else ():
        if any(cells[len(header) :]):
            fault = (
                f"{path}, row {number}: there are {len(cells)} cells under {len(header)} headings."
            )
            advice = " A decimal comma needs quotes, or semicolons between cells."
            raise ValueError(fault + advice if delimiter == "," else fault)
    # Files that were joined repeat the header.
    return header, [row for row in body if row[1][: len(header)] != header], delimiter


def _decoded(path: Path) -> str:
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path} is a workbook or an archive. Save its table as CSV.")
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        # Digits are the same in every code page, and a misread heading is reported as missing.
        text = data.decode("cp1252", errors="replace")
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def _split(text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(number, [cell.strip() for cell in row]) for number, row in enumerate(reader, 1)]
    except csv.Error:
        return []
    return [row for row in rows if any(row[1])]


class NumberFormat:
    """Reads the cells of one column, whose decimal mark may be a point or a comma.

    Most cells can be read in one way only. One such as 1,234 is taken as a decimal fraction if the
    column's other cells use that decimal mark. Where they show none, `otherwise` decides. It is
    taken as thousands only beside a cell such as 1,234.5.
    """

    def __init__(self, cells: Iterable[object], otherwise: Set[str] = frozenset()) -> None:
        texts = [cell for cell in cells if isinstance(cell, str)]
        readings = map(_readings, texts)
        self._grouped = any("." in text and "," in text for text in texts)
        self.marks = {mark for marks in readings if len(marks) == 1 for mark in marks} or otherwise

    def read(self, cell: str) -> float:
        """The cell's number, or NaN if it has no value. Raises a ValueError that says why not."""
        text = _tidy(cell)
        if text in _MISSING or _ERROR_VALUE.fullmatch(text):
            return math.nan
        if text.lstrip("+-") in ("nan", "inf", "infinity"):
            return float(text)
        readings = _readings(cell)
        if not readings:
            raise ValueError(f"{cell!r} is not a number")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        mark = "." if "." in text else ","
        if self._grouped and len(self.marks) == 1:
            (mark,) = self.marks
        if self.marks != {mark}:
            small, large = sorted(readings.values(), key=abs)
            raise ValueError(
                f"{cell!r} is ambiguous: it may be {small} or {large:.0f}. Save the table with one "
                "decimal mark and no thousands separators, or add a zero to the decimals"
            )
        return readings[mark]


def _tidy(cell: str) -> str:
    text = " ".join(cell.translate(_PLAIN_SIGNS).lower().split())
    return text.removeprefix("'")  # A spreadsheet's mark for a number that is kept as text.


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    text = _tidy(cell)
    return {
        mark: float(re.sub(rf"[^-+\de{mark}]", "", text).replace(mark, "."))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(text)
    }


def numbers_in(
    source: str,
    rows: Sequence[tuple[object, Sequence[object]]],
    names: Sequence[str],
    delimiter: str,
) -> list[list[float]]:
    """The numbers of labelled `rows`, whose cells stand under `names`."""
    of_table = NumberFormat(
        (c for _, cells in rows for c in cells), {"," if delimiter == ";" else "."}
    )
    formats = [
        NumberFormat(column, of_table.marks) for column in zip(*(c for _, c in rows), strict=True)
    ]
    table: list[list[float]] = []
    for label, cells in rows:
        table.append([])
        for name, cell, column in zip(names, cells, formats, strict=True):
            try:
                table[-1].append(cell if type(cell) is float else column.read(str(cell)))
            except ValueError as error:
                raise ValueError(f"{source}, row {label}, column {name!r}: {error}.") from None
    return table
