"""How a suite presents its problems to solvers, and how it scores their trials."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from exdirect.support.arrays import Floats

if TYPE_CHECKING:
    from exdirect.problems import Problem


@dataclass(frozen=True)
class SuiteProtocol:
    """A suite's keys `noise`, `start`, `score` and `feasibility_tolerance`.

    Attributes:
        absolute_noise: The standard deviation of normal noise that is added to the objective.
        relative_noise: The same, as a share of the objective's size.
        start: "coco" gives solvers COCO's feasible start as their first guess.
        score: "coco" scores any trial by f* + (f − f*)⁺ + Σg⁺. Otherwise only feasible ones count.
        feasibility_tolerance: A trial is feasible if no constraint value is above this.
    """

    absolute_noise: float = 0.0
    relative_noise: float = 0.0
    start: str | None = None
    score: str | None = None
    feasibility_tolerance: float = 0.0

    @property
    def noisy(self) -> bool:
        return bool(self.absolute_noise or self.relative_noise)

    def guesses(self, problem: "Problem") -> Floats:
        """The (k, N) first guesses that solvers get."""
        if self.start == "coco" and problem.feasible_start is not None:
            return problem.feasible_start[None]
        return problem.guesses


PLAIN = SuiteProtocol()
