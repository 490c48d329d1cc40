"""The points of one of a summary's runs: what is asked for, and what playing it again gave."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True)
class PlacementRequest:
    """A picture of one run's trials. `seed` counts from 0, and `variables` from 1 or by name."""

    solver: str
    problem: str
    seed: int = 0
    trials: int | None = None
    variables: tuple[int | str, ...] = (1, 2)
    suite: str | None = None

    @property
    def name(self) -> str:
        words = re.findall("[a-z0-9]+", f"placement {self.solver} {self.problem}".lower())
        return "-".join(words)[:120] + (f"-seed{self.seed}" if self.seed else "")


@dataclass(eq=False)
class Replay:
    """What a replay gave.

    Attributes:
        name: That of its figure.
        wanted: The number of trials that it should have.
        trials: A row per trial: its coordinates, the objective and the violation.
        landscape: For a cheap problem in two variables, the objective on a grid, and by how much
            the largest constraint value exceeds the tolerance.
        ended: It was not cut short.
        agrees: Whether it has the stored records; None if none were stored.
        error: Why it has no trials.
    """

    request: PlacementRequest
    name: str
    wanted: int
    trials: np.ndarray = field(default_factory=lambda: np.empty((0, 3)))
    bounds: list[list[float]] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    minimiser: list[float] | None = None
    landscape: list[Any] | None = None
    feasibility_tolerance: float = 0.0
    ended: bool = False
    agrees: bool | None = None
    error: str = ""

    @property
    def objective(self) -> np.ndarray:
        return self.trials[:, -2]

    @property
    def violation(self) -> np.ndarray:
        return self.trials[:, -1]

    @property
    def failed(self) -> np.ndarray:
        return ~np.isfinite(self.objective) | np.isnan(self.violation)

    @property
    def feasible(self) -> np.ndarray:
        return ~self.failed & (self.violation <= self.feasibility_tolerance)
