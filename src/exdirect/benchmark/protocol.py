"""How a suite presents its problems to solvers, and how it scores their trials."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SuiteProtocol:
    """A suite's keys `noise`, `start` and `score`.

    Attributes:
        absolute_noise: The standard deviation of normal noise that is added to the objective.
        relative_noise: The same, as a share of the objective's size.
        start: "coco" gives solvers COCO's feasible start as their first guess.
        score: "coco" scores any trial by f* + (f − f*)⁺ + Σg⁺. Otherwise only feasible ones count.
    """

    absolute_noise: float = 0.0
    relative_noise: float = 0.0
    start: str | None = None
    score: str | None = None

    @property
    def noisy(self) -> bool:
        return bool(self.absolute_noise or self.relative_noise)
