"""A run's records, and thinning them.

The rule of thinning: keep a run's first and last record, and each that is the first to reach one
of the suite's targets or a tolerance of a fixed ladder. A problem with no known optimum keeps all
its records, since a later run can move its targets to any level.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from exdirect.support.arrays import Floats

# For each number of levels a decade, the ladder's tolerances from 10 up to 99, and in words.
LADDERS = {
    90: (range(10, 100), "two significant digits"),
    9: (range(10, 100, 10), "one significant digit"),
    3: ((10, 20, 50), "1, 2 or 5 times a power of ten"),
    1: ((10,), "a power of ten"),
}
_EXPONENTS = range(-17, 30)


@cache
def ladder(levels: int) -> Floats:
    """Ascending tolerances, each the very number that its decimal spelling gives."""
    return np.array([float(f"{digits}e{e}") for e in _EXPONENTS for digits in LADDERS[levels][0]])


class Record(NamedTuple):
    """An improvement of a run's best value. `thinned` others were dropped just before it."""

    trial: int
    objective: float
    thinned: int = 0


def thin(records: list[Record], levels: Floats) -> list[Record]:
    """The first, the last, and each that is the first to reach one of the ascending levels."""
    cells = np.searchsorted(levels, [record.objective for record in records]).tolist()
    kept, dropped = [], 0
    for i, record in enumerate(records):
        if 0 < i < len(records) - 1 and cells[i] == cells[i - 1]:
            dropped += 1 + record.thinned
        else:
            kept.append(Record(record.trial, record.objective, record.thinned + dropped))
            dropped = 0
    return kept


def may_have_dropped(records: list[Record], level: float, levels: Floats, *, cut: bool) -> bool:
    """Whether thinning by `levels` may have dropped the first record within `level`.

    A dropped record reached none of the levels that the one kept before it had not reached. A run
    that was `cut` may have dropped some after its last.
    """
    above = [record for record in records if record.objective > level]
    if not above or not (records[len(above)].thinned if len(above) < len(records) else cut):
        return False
    below = np.searchsorted(levels, above[-1].objective) - 1
    return bool(below < 0 or levels[below] < level)
