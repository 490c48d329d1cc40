"""What a solver that restarts recommends on a noisy task."""

import math

from exdirect.benchmark.task import Array, Task


class Recommender:
    """Recommends the present run's estimate of the minimiser, unless an earlier run ended lower."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._earlier: tuple[float, Array | None] = math.inf, None
        self._best: tuple[float, Array | None] = self._earlier

    def offer(self, x: Array, estimate: float) -> None:
        self._best = (estimate, x) if estimate < self._earlier[0] else self._earlier
        if self._best[1] is not None:
            self._task.recommend(self._best[1])

    def restart(self) -> None:
        self._earlier = self._best
