"""A run's records: thinning them, and finding in them the first trial that reached a level.

The rule of thinning: keep a run's first and last record, and each that is the first to reach one
of the suite's targets or a tolerance of a fixed ladder. A problem with no known optimum keeps all
its records, since a later run can move its targets to any level.
"""

import operator
from bisect import bisect_left
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, Self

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


class Records(NamedTuple):
    """Each improvement of one run's best feasible value.

    `thinned` has the number of improvements that were dropped just before each.
    """

    trials: Sequence[int] = ()
    objectives: Sequence[float] = ()
    thinned: Sequence[int] = ()

    def first_within(self, level: float) -> int:
        """The index of the first record at or below `level`; their number if there is none."""
        return bisect_left(self.objectives, -level, key=operator.neg)

    def thin(self, levels: Floats) -> Self:
        """The first, the last, and each that is the first to reach one of the ascending levels."""
        if len(self.trials) < 3:
            return self
        cells = np.searchsorted(levels, self.objectives).tolist()
        kept = [0, *(i for i in range(1, len(cells) - 1) if cells[i] != cells[i - 1])]
        kept.append(len(cells) - 1)
        dropped = [
            sum(self.thinned[before + 1 : i + 1]) + i - before - 1
            for before, i in zip([-1, *kept], kept, strict=False)
        ]
        return type(self)(
            [self.trials[i] for i in kept], [self.objectives[i] for i in kept], dropped
        )

    def may_have_dropped(self, index: int, level: float, levels: Floats) -> bool:
        """Whether thinning by `levels` may have dropped a record before `index` within `level`.

        A dropped record reached none of the levels that the one kept before it had not reached.
        """
        if not self.thinned[index]:
            return False
        below = np.searchsorted(levels, self.objectives[index - 1]) - 1
        return bool(below < 0 or levels[below] < level)
