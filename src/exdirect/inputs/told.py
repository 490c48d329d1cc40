"""The arguments of `Optimizer.tell`, in any accepted form."""

import re
from typing import Any

import numpy as np

from exdirect.inputs.extras import read_extras
from exdirect.inputs.functions import Values, constraint_values
from exdirect.inputs.space import Space, labels_of
from exdirect.support import checks
from exdirect.support.arrays import Floats
from exdirect.support.names import fold_label


class Told:
    """Reads them. It remembers the names of the constraints, in the order of their first table."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._constraint_names: list[str] = []

    def values(self, objective: Any, constraints: Any, extras: Any) -> Values:
        """From the values of one trial or of several."""
        values = checks.numbers("the objective's values", objective)
        if values.shape[1:] not in ((), (1,)):
            raise ValueError(f"the objective must be one number a point, not {values.shape}")
        excess = np.empty((values.size, 0))
        if constraints is not None:
            constraints = self._in_order(constraints, values.size)
            excess = constraint_values("the constraints", constraints, values.shape[:1])
        more = () if extras is None else read_extras(extras, values.size)
        return Values(values.reshape(-1), excess if excess.ndim == 2 else excess[None], more)

    def _in_order(self, constraints: Any, count: int) -> Any:
        """Named constraints, as a plain array. g1, g2, … go by their numbers."""
        labels = labels_of(constraints)
        is_column = getattr(constraints, "shape", None) == (count,) and hasattr(
            constraints, "index"
        )
        if not labels or is_column or not all(isinstance(label, str) for label in labels):
            return constraints
        given = {fold_label(label): label for label in labels}
        if not self._constraint_names:
            self._constraint_names = list(given)
            if all(re.fullmatch(r"g\d+", name) for name in given):
                self._constraint_names.sort(key=lambda name: int(name[1:]))
        if sorted(map(fold_label, labels)) != sorted(self._constraint_names):
            raise ValueError(f"the constraints are {labels}, but were {self._constraint_names}")
        return np.transpose([constraints[given[name]] for name in self._constraint_names])

    def points(self, points: Any, count: int) -> Floats:
        """The (count, N) points."""
        rows = checks.numbers("points", self._space.in_order("points", points))
        if rows.size != count * self._space.dimension:
            raise ValueError(f"got {count} values for points of shape {rows.shape}")
        return rows.reshape(count, self._space.dimension)

    def numbers(self, trial: Any, count: int) -> list[int]:
        """The `count` numbers of trials."""
        numbers = [checks.whole_number("trial", n, 0) for n in np.ravel(trial).tolist()]
        if len(numbers) != count:
            raise ValueError(f"got {count} values for {len(numbers)} trials")
        return numbers
