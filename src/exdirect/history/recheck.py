"""Making sure that a known trial, which can be the answer, meets this call's constraints."""

from collections.abc import Callable

import numpy as np

from exdirect.history.trial import Trial
from exdirect.support.arrays import Floats

ROUNDING = 1e-3
"""Of the constraints' largest value. A smaller miss may come from a table's rounded points."""


def rechecked(
    trials: list[Trial],
    evaluate: Callable[[Floats], Floats],
    count: bool,
    name: Callable[[Floats], str],
) -> list[Trial]:
    """The trials, of which the best feasible one is so by `evaluate` too, or a ValueError.

    That usually takes one call. A trial that only just misses is marked as infeasible.

    Args:
        trials: The known trials.
        evaluate: Gives the values of the constraints that can be called without the objective.
        count: Whether it should give as many values as each trial has.
        name: Describes a point.
    """
    trials, valid = list(trials), [trial for trial in trials if not trial.failed]
    size = max((float(np.abs(t.constraints).max(initial=1.0)) for t in valid), default=1.0)
    for row in sorted(range(len(trials)), key=lambda row: trials[row].rank):
        x, objective, stored, *_ = trial = trials[row]
        if trial.failed or trial.violation > 0:
            break
        try:
            values = evaluate(x)
            miss, miscounted = values.max(initial=0.0), count and len(values) != len(stored)
            if not (miss > 0 or miscounted) or not _depend_on_x(evaluate, trial, values, valid):
                break
        except Exception:
            break  # The constraints need the objective's call, or another machine.
        if miscounted or miss > ROUNDING * size:
            fault = f"they have {len(stored)} constraint values, and this call has {len(values)}"
            raise ValueError(
                "the known trials were made under other constraints: "
                + (
                    fault
                    if miscounted
                    else f"the best one, at {name(x)}, now misses one by {miss:g}"
                )
                + ". Put this call's constraint values in their table, as the columns g1, g2, …"
            )
        trials[row] = Trial(x, objective, np.where(stored == stored.max(), miss, stored))
    return trials


def _depend_on_x(
    evaluate: Callable[[Floats], Floats], trial: Trial, values: Floats, valid: list[Trial]
) -> bool:
    """False for constraints that are random, or only read what the objective's last call left."""
    other = max(valid, key=lambda each: abs(each.violation - trial.violation))
    if other.violation != trial.violation and np.array_equal(evaluate(other.x), values):
        return False
    return np.array_equal(evaluate(trial.x), values)
