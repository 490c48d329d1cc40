"""A target: how a tolerance becomes a level of the objective, and which trial reaches it."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

PER_PROBLEM = "per-problem"


class Kind(StrEnum):
    """What a tolerance measures. A `MIXED` target has one of the others on each problem."""

    ABSOLUTE = "absolute"
    RELATIVE = "relative"
    REDUCTION = "reduction"
    DISTANCE = "distance"
    MIXED = "mixed"


@dataclass(frozen=True)
class Target:
    """A level of accuracy. Unless it is a distance, level = optimum + tolerance · scale.

    Where the tolerance differs between problems, `tolerance` is None and `by_problem` has it.
    Where the kind does, `kinds` has it.
    """

    key: str
    kind: Kind
    tolerance: float | None
    by_problem: dict[str, float] = field(default_factory=dict)
    kinds: dict[str, Kind] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "kind", Kind(self.kind))
        object.__setattr__(self, "kinds", {name: Kind(kind) for name, kind in self.kinds.items()})

    @classmethod
    def of(cls, kind: Kind | str, tolerance: float) -> Self:
        """The target under its usual key, such as "1e-3" or "0.1%"."""
        mantissa, exponent = f"{tolerance:.12e}".split("e")
        key = f"{mantissa.rstrip('0').rstrip('.')}e{int(exponent)}"
        percentage = f"{100 * tolerance:.12g}%"
        return cls(percentage if kind == Kind.RELATIVE else key, Kind(kind), tolerance)

    @classmethod
    def joined(cls, parts: Mapping[str, "Target"], key: str = PER_PROBLEM) -> Self:
        """The target that is `parts[problem]` on each problem."""
        kinds = {problem: part.kind for problem, part in parts.items()}
        tolerances = {problem: part.on(problem) for problem, part in parts.items()}
        kind, *other_kinds = set(kinds.values())
        tolerance, *other_tolerances = set(tolerances.values())
        if other_kinds:
            return cls(key, Kind.MIXED, None, tolerances, kinds)
        return cls(key, kind, None, tolerances) if other_tolerances else cls(key, kind, tolerance)

    def on(self, problem: str) -> float:
        """The tolerance on that problem."""
        return self.by_problem[problem] if self.tolerance is None else self.tolerance

    def for_problem(self, problem: str) -> "Target":
        """The target of one kind and one tolerance that this is on that problem."""
        if self.tolerance is not None:
            return self
        return Target.of(self.kinds.get(problem, self.kind), self.by_problem[problem])

    @property
    def by_value(self) -> bool:
        """Whether values tell who reached it. They do not tell a distance from the minimiser."""
        return self.kind is not Kind.DISTANCE and Kind.DISTANCE not in self.kinds.values()

    def scale(self, optimum: float | None, start: float | None = None) -> float:
        """The unit of the tolerance. A reduction is from `start`, a typical first value."""
        if self.kind is Kind.REDUCTION:
            return 0.0 if start is None or optimum is None else start - optimum
        return abs(optimum) if self.kind is Kind.RELATIVE and optimum else 1.0

    def level(self, optimum: float | None, scale: float | None = None) -> float:
        """The largest value that reaches it. Without an optimum no value does."""
        assert self.tolerance is not None, "First choose a problem, with for_problem."
        if optimum is None:
            return -math.inf
        return optimum + self.tolerance * (self.scale(optimum) if scale is None else scale)

    def hit(
        self, records: Sequence[Sequence[float]], optimum: float | None, scale: float | None = None
    ) -> int | None:
        """The trial of the first of a run's (trial, value) records to reach it, if one does."""
        index = bisect_left(records, -self.level(optimum, scale), key=lambda record: -record[1])
        return int(records[index][0]) if index < len(records) else None
