"""A summary's tables and their CSV files."""

import io
import re
import warnings
import zlib
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from exdirect.benchmark.files import write_text

STATUSES = ("ok", "error", "crashed", "timeout", "not-applicable")
REMEDY = "Delete it and run snakemake again; in results/reference, restore it from git."

# One row per run and target. `hit` is the number of the first trial that reached the target, and is
# missing if none did. `trials` is what the run spent on that target: `hit`, or else all its trials.
RUN_COLUMNS = {
    "experiment": "str",
    "solver": "str",
    "suite": "str",
    "problem": "str",
    "seed": "int64",
    "status": "str",
    "message": "str",
    "budget": "int64",
    "trials": "int64",
    "target": "str",
    "hit": "Int64",
}
# One row per solver and suite. Both times are CPU seconds without compilation, NaN where unknown.
TIMING_COLUMNS = {
    "experiment": "str",
    "solver": "str",
    "suite": "str",
    "trials": "int64",
    "seconds": "float64",
    "evaluation_seconds": "float64",
}
# One row per record, and a run's rows together. `spent` is all the run's trials, and `thinned` the
# number of records that were dropped just before this one.
RUN_KEY = {"solver": "str", "suite": "str", "problem": "str", "seed": "int64"}
_OF_A_RUN = RUN_KEY | {"spent": "int64"}
LIST_COLUMNS = {"trial": "int64", "objective": "float64", "thinned": "int64"}
RECORD_COLUMNS = _OF_A_RUN | LIST_COLUMNS
# The file has a row per run, with lists in its last cells: a third of the size, and quick to read.
PACKED_COLUMNS = _OF_A_RUN | dict.fromkeys(LIST_COLUMNS, "str")

# Spreadsheets run a cell that starts like a formula. A leading apostrophe keeps it text.
_FORMULA_START = r"^(?=[=+\-@\t'])"
# A count may be saved as 12.0 or 12,00, but 12.000 may be twelve thousand.
_COUNT = re.compile(r"([0-9]{1,18})([.,]00?)?")


def table_of(rows: Any, columns: dict[str, str]) -> pd.DataFrame:
    """A table with these columns and types."""
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)


def run_slices(table: pd.DataFrame, key: list[str]) -> tuple[pd.DataFrame, list[slice]]:
    """The first row of each stretch of rows that agree in `key`, and the stretches."""
    first = np.zeros(len(table), bool)
    first[:1] = True
    for name in key:
        column = np.asarray(table[name].array)
        first[1:] |= column[1:] != column[:-1]
    edges = [*np.flatnonzero(first).tolist(), len(table)]
    return table[first], [slice(start, end) for start, end in pairwise(edges)]


def pack(records: pd.DataFrame) -> pd.DataFrame:
    """The records in the shape of their file. Values keep every digit."""
    heads, slices = run_slices(records, list(RUN_KEY))
    packed = heads[list(_OF_A_RUN)].copy()
    for name in LIST_COLUMNS:
        texts = list(map(repr, records[name].tolist()))
        packed[name] = [" ".join(texts[each]) for each in slices]
    return packed


def unpack(packed: pd.DataFrame) -> pd.DataFrame:
    """The inverse of `pack`."""
    lengths = [cell.count(" ") + 1 for cell in packed["trial"].tolist()]
    rows = np.repeat(np.arange(len(packed)), lengths)
    records = packed[list(_OF_A_RUN)].take(rows).reset_index(drop=True)
    for name, dtype in LIST_COLUMNS.items():
        records[name] = np.array(" ".join(packed[name].tolist()).split(), dtype)
    return records


def checksum(table: pd.DataFrame) -> int:
    """Changes with any count or value of the runs or records, but not with their order."""
    names = sorted({"budget", "trials", "hit", "spent", *LIST_COLUMNS} & set(table))
    return zlib.crc32(np.sort(table[names].to_numpy("<f8", na_value=0).T + 0.0).tobytes())


def _text_columns(columns: dict[str, str]) -> list[str]:
    return [name for name, dtype in columns.items() if dtype == "str"]


def write_table(path: Path, table: pd.DataFrame, columns: dict[str, str]) -> None:
    table = table.reindex(columns=list(columns)).astype(columns)
    for name in _text_columns(columns):
        table[name] = table[name].fillna("").str.replace(_FORMULA_START, "'", regex=True)
    write_text(path, table.to_csv(index=False, lineterminator="\n", float_format="%.6g"))


def parse_table(text: str, columns: dict[str, str]) -> pd.DataFrame:
    """The columns of a CSV file, with its row numbers as the index, or a `ValueError`.

    Names stay categories, for a check against the study's. Other columns and empty rows are
    dropped.
    """
    if not text.endswith("\n"):
        raise ValueError("its last row has no line end, so it may be truncated")
    text = re.sub(r"\Asep=.\n", "", text)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    with warnings.catch_warnings(action="ignore", category=pd.errors.ParserWarning):
        cells = pd.read_csv(
            io.StringIO(text), sep=separator, dtype=object, na_filter=False, index_col=False
        )
    cells.columns = cells.columns.str.strip().str.lower()
    if any(list(cells).count(name) != 1 for name in columns):
        raise ValueError(f"it does not have the columns {', '.join(columns)}")
    cells.index += 2
    blank = cells[cells["trials" if "trials" in columns else "spent"] == ""]
    cells = cells.drop(blank.index[(blank == "").all(axis=1)])
    table = {name: _parse_column(name, cells[name], dtype) for name, dtype in columns.items()}
    return pd.DataFrame(table, cells.index)


def _parse_column(name: str, cells: Any, dtype: Any) -> Any:
    if name in LIST_COLUMNS:
        return pd.Series([cell.removeprefix("'") for cell in cells.tolist()], cells.index, object)
    codes, distinct = pd.factorize(cells.to_numpy())
    if dtype == "str":
        texts = [cell.removeprefix("'") for cell in distinct]
        if name == "message":
            return pd.array(texts, "str").take(codes)
        merged, names = pd.factorize(np.array(texts, object))
        return pd.Categorical.from_codes(merged[codes], names.tolist())
    numbers = []
    for code, cell in enumerate(distinct):
        try:
            numbers.append(_parse_number(cell.strip(), dtype))
        except ValueError:
            row = cells.index[np.argmax(codes == code)]
            raise ValueError(f"row {row} has {cell!r} as its {name}") from None
    return pd.array(numbers, dtype).take(codes)


def _parse_number(cell: str, dtype: str) -> float | None:
    if not cell and dtype != "int64":
        return None
    if dtype == "float64":
        return float(cell.replace(",", "."))
    if not (count := _COUNT.fullmatch(cell)):
        raise ValueError(cell)
    return int(count[1])
