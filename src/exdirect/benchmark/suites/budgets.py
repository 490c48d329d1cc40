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
    """At most `most` trials, and at most `per_variable` for each variable."""

    most: int = MOST_TRIALS
    per_variable: int = MOST_TRIALS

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
        return cls(per_variable=int(count)) if found else cls(int(count))

    @property
    def is_fixed(self) -> bool:
        return self.per_variable == MOST_TRIALS

    def __str__(self) -> str:
        rule = str(self.most) if self.is_fixed else f"{self.per_variable}N"
        return rule if self.is_fixed or self.most == MOST_TRIALS else f"min({self.most}, {rule})"

    def capped(self, other: Self) -> Self:
        """The lesser of the two, whatever the number of variables."""
        return type(self)(min(self.most, other.most), min(self.per_variable, other.per_variable))

    def trials(self, dimension: int | None) -> int:
        return min(self.most, self.per_variable * (dimension or NOMINAL_DIMENSION))
