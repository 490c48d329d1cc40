"""Making sure that a known trial meets this call's constraints, before it can be the answer."""

from collections.abc import Callable

import numpy as np

from exdirect.history.trial import Trial
from exdirect.support.arrays import Floats

ROUNDING = 1e-3
"""Of the constraints' largest value. A smaller miss may come from a table's rounded points."""
_OTHERS = "the known trials were made under other constraints"
Apart = Callable[[Floats], Floats | None]
"""Calls the constraints without the objective. It gives None if they raise, crash or overrun."""


def confirm_best(
    trials: list[Trial], apart: Apart, count: int | None, name: Callable[[Floats], str]
) -> bool:
    """Whether the constraints, called apart, vouch for the best feasible one of `trials`.

    One that only just misses them is marked as infeasible, and a clear miss is a ValueError.
    So is another number of values than `count`, if that is given.
    """
    feasible = sorted((trial.rank, row) for row, trial in enumerate(trials) if not trial.rank[0])
    for _, row in feasible:
        trial = trials[row]
        if (values := apart(trial.x)) is None:
            return False
        if not _depend_on_x(apart, trial, values, trials):
            return all(np.isin(values, trials[row].constraints).all() for _, row in feasible)
        refuse_if_broken(trial.x, values, trials, name)
        if count not in (None, len(values)):
            raise ValueError(
                f"{_OTHERS}: they have {count} values, and this call has {len(values)}"
            )
        if (values <= 0).all():
            return True
        stored = trial.constraints
        missed = np.where(stored == stored.max(), values.max(), stored)
        trials[row] = trial._replace(constraints=missed)
    return True


def refuse_if_broken(
    x: Floats, values: Floats, known: list[Trial], name: Callable[[Floats], str]
) -> None:
    """A ValueError if these constraint values, at the best known trial, are clearly not met."""
    size = max(float(np.abs(t.constraints).max(initial=1.0)) for t in known if not t.failed)
    if not (values <= ROUNDING * size).all() or not np.isfinite(values).all():
        raise ValueError(
            f"{_OTHERS}: the best one, at {name(x)}, now has the constraint values "
            f"{values.tolist()}. Put this call's values in their table, as the columns g1, g2, …"
        )


def _depend_on_x(apart: Apart, trial: Trial, values: Floats, trials: list[Trial]) -> bool:
    """False for constraints that are random, or only read what the objective's last call left."""

    def same_at(x: Floats) -> bool:
        return (again := apart(x)) is not None and np.array_equal(again, values, equal_nan=True)

    valid = (other for other in trials if not other.failed)
    other = max(valid, key=lambda each: (abs(each.violation - trial.violation), each.objective))
    return not same_at(other.x) and same_at(trial.x)
