"""Tables with a row for each solver, and the same measures under each of several titles."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from exdirect.benchmark.summary import SolverInfo
from exdirect.report import wording
from exdirect.report.grouping import Pool
from exdirect.report.output import Table
from exdirect.report.tabular import chunks, grouped, spanning, tabular
from exdirect.report.view import View


class Entry(NamedTuple):
    """One solver in one block: its LaTeX cells, and its rows of the table's numbers."""

    cells: Sequence[str]
    numbers: Sequence[Mapping[str, Any]]


class Block(NamedTuple):
    """The columns under one `title` in LaTeX, with an entry by solver key."""

    pool: Pool
    title: str
    entries: Mapping[str, Entry]


def solver_grid(
    results: View,
    measures: Mapping[str, str],
    blocks: Sequence[Block],
    across: int,
    notes: Sequence[str] = (),
    solvers: Sequence[SolverInfo] | None = None,
) -> Table:
    """`measures` maps a column's heading to its alignment, and `across` blocks make a part.

    The rows of a single block are in the order of its entries.
    """
    solvers = [*(results.solvers if solvers is None else solvers), *results.absent]
    blocks = [block for block in blocks if block.entries]
    absent = Entry([spanning(wording.NOT_APPLICABLE, len(measures))], [])
    parts = []
    for part in chunks(blocks, across):
        header = grouped([(block.title, len(measures)) for block in part])
        header.append(["solver", *[*measures] * len(part)])
        body = [
            [results.name(key), *(c for b in part for c in b.entries.get(key, absent).cells)]
            for key in ([s.key for s in solvers] if blocks[1:] else part[0].entries)
            if any(key in block.entries for block in part)
        ]
        missing = results.left_out({block.pool: block.entries for block in part}, solvers)
        columns = "l" + (r"@{\quad}" + "".join(measures.values())) * len(part)
        parts.append(tabular(columns, header, body, [*notes, *missing]))
    rows = [
        {"suites": block.pool.members, "solver": key, **row}
        for block in blocks
        for key, entry in block.entries.items()
        for row in entry.numbers
    ]
    return Table(pd.DataFrame(rows), parts)
