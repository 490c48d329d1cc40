"""What a solver is given: a box, a budget and a way to ask for trials."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


class Stop(BaseException):
    """Ends the solver's run. Like `KeyboardInterrupt`, it passes through `except Exception`."""


@dataclass(frozen=True, slots=True)
class Task:
    """Minimise the objective over `bounds`, (N, 2), where every constraint value is at most 0.

    Each distinct point is one trial, whichever calls ask for it and however often. The calls
    raise `Stop` once the budget is spent or the last target is reached.

    Attributes:
        evaluate: Gives the objective and the m constraint values at a point.
        evaluate_batch: Takes k rows and gives arrays of shapes (k,) and (k, m), exactly as k
            single calls would.
        noisy: The objective has noise. Each request for it is then a trial, and the run is judged
            by the true value at the recommended point.
        recommend: Names that point, which need not have been tried. It costs no trial and tells
            nothing. Until it is called, the best observed feasible point is recommended. Without
            noise it has no effect.
        names: Of the variables.
        integrality: Which variables are integers. Their coordinates are rounded for the solver.
        guesses: The (k, N) first guesses; `x0` is the first of them.
        equalities: A row (i, j) for each equality h = 0, which stands among the constraints as
            g[i] = h − `equality_tolerance` and g[j] = −h − `equality_tolerance`.
    """

    bounds: Array
    n_constraints: int
    budget: int
    evaluate: Callable[[ArrayLike], tuple[float, Array]]
    evaluate_batch: Callable[[ArrayLike], tuple[Array, Array]]
    noisy: bool = False
    recommend: Callable[[ArrayLike], None] = lambda x: None
    noiseless_constraints: Callable[[ArrayLike], Array] | None = field(default=None, repr=False)
    names: tuple[str, ...] = ()
    integrality: NDArray[np.bool_] = field(default_factory=lambda: np.zeros(0, bool))
    guesses: Array = field(default_factory=lambda: np.empty((0, 0)))
    equalities: NDArray[np.int64] = field(default_factory=lambda: np.empty((0, 2), np.int64))
    equality_tolerance: float = 0.0

    def __post_init__(self) -> None:
        if not len(self.integrality):
            object.__setattr__(self, "integrality", np.zeros(self.dimension, bool))

    @property
    def x0(self) -> Array | None:
        """The first guess, if there is one."""
        return self.guesses[0].copy() if len(self.guesses) else None

    @property
    def dimension(self) -> int:
        return len(self.bounds)

    def objective(self, x: ArrayLike) -> float:
        return self.evaluate(x)[0]

    def constraints(self, x: ArrayLike) -> Array:
        """These have no noise, so at a point that has been tried they never cost a trial."""
        return self.noiseless_constraints(x) if self.noiseless_constraints else self.evaluate(x)[1]

    def from_unit_cube(self, u: ArrayLike) -> Array:
        """The point of the box, or the rows of points, for `u` clipped to the unit cube."""
        lower, upper = self.bounds.T
        return np.minimum(np.maximum(lower + np.asarray(u) * (upper - lower), lower), upper)
