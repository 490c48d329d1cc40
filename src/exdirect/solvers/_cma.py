"""What the variants of CMA-ES share: their coordinates, options and recommendation."""

from typing import Any

import numpy as np

from exdirect.benchmark.task import Array, Task
from exdirect.solvers._recommending import Recommender


class Setting:
    """The library's coordinates are the unit cube's, but an integer counts from its lower bound."""

    def __init__(self, task: Task) -> None:
        self._task, self._recommender = task, Recommender(task)
        self.edges = np.where(task.integrality, np.ptp(task.bounds, axis=1).clip(min=1), 1.0)

    def point(self, y: Array) -> Array:
        return self._task.from_unit_cube(y / self.edges)

    def objective(self, y: Array) -> float:
        return self._task.objective(self.point(y))

    def options(self, rng: np.random.Generator) -> dict[str, Any]:
        options = {
            "bounds": [0, 1],
            "seed": int(rng.integers(1, 2**31)),
            "verbose": -9,
            "signals_filename": "",
        }
        if self._task.dimension == 1:
            options["maxstd"] = np.inf  # The library fails where it would cap a single step size.
        if (integer := self._task.integrality).any():
            options["bounds"] = [(-0.5 * integer).tolist(), (self.edges + 0.5 * integer).tolist()]
            options["integer_variables"] = np.flatnonzero(integer).tolist()
            options["CMA_stds"] = self.edges + integer
        return options

    def end_generation(self, strategy: Any) -> None:
        """Tighten the tolerances if they are coarse for the first values. Recommend under noise."""
        if strategy.countiter == 1:
            spread = float(np.ptp(strategy.fit.fit))
            for name in ("tolfun", "tolfunhist"):
                if strategy.opts[name] > 1e-6 * spread:
                    strategy.opts[name] *= min(1.0, spread)
        # Not under constraints, which the mean may violate.
        if self._task.noisy and not self._task.n_constraints:
            if strategy.countiter == 1:
                self._recommender.restart()
            mean = self.point(strategy.result.xfavorite)
            self._recommender.offer(mean, float(np.median(strategy.fit.fit)))
