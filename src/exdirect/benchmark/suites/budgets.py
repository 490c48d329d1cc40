"""A budget as a preset gives it: a number of trials, or a multiple of the dimension."""

import re
from dataclasses import dataclass
from typing import Self

from exdirect.benchmark.files import StudyError

MOST_TRIALS = 10**8
# Jobs are sized before any problem is built, so they take this for its number of variables.
NOMINAL_DIMENSION = 10


@dataclass(frozen=True)
class Budget:
    """`count` trials, for each variable if `per_variable`."""

    count: int
    per_variable: bool = False

    @classmethod
    def parse(cls, given: int | str, where: str) -> Self:
        """From a number, or from text such as "300N"."""
        found = re.fullmatch(r"(.+?)\s*[*×]?\s*n", str(given).strip(), re.IGNORECASE)
        try:
            count = float(found[1] if found else str(given))
        except ValueError:
            count = 0
        if not 1 <= count <= MOST_TRIALS or count % 1:
            raise StudyError(
                f"{where}: {given!r} is no budget. Give a whole number of trials from 1 to "
                f"{MOST_TRIALS:,}, or a multiple of the number of variables, such as 300N."
            )
        return cls(int(count), found is not None)

    def __str__(self) -> str:
        return f"{self.count}N" if self.per_variable else str(self.count)

    def trials(self, dimension: int) -> int:
        return min(self.count * dimension, MOST_TRIALS) if self.per_variable else self.count
