"""Jones's constrained DIRECT, Encyclopedia of Optimization, 2001.

A box with the value f, the weighted violation V and the half-diagonal h has the curve
(max(f − t, 0) + V) / h over the levels t. Solved for t, that is the ray f + V − L·h, which starts
at the slope L = V/h. So the engine's sweep of rays finds the lower envelope of the curves.
"""

import math
from collections.abc import Iterator

import numpy as np

from exdirect.baselines import FAILED
from exdirect.baselines.centres import CentreBoxes
from exdirect.baselines.goal import goal_below
from exdirect.engine.selection import Selection
from exdirect.engine.staircases import NONE, Staircases
from exdirect.engine.trials import Phase, Trials
from exdirect.support.arrays import Floats, Integers, Records
from exdirect.support.jit import kernel

EXACT_TRIALS = 5000
"""Up to this many trials, the weights are renewed in every iteration."""
GROWTH = 1.1
"""After that they are renewed when the trials have grown by this factor: it refiles every box."""


def search(trials: Trials) -> Iterator[None]:
    """The main loop."""
    centres = CentreBoxes(trials)
    yield
    curves = Curves(trials, centres)
    while len(chosen := curves.take()):
        pairs = centres.sample(chosen, all_sides=False)
        yield
        curves.file(pairs, centres.split(pairs))


class Curves:
    """The boxes, filed by their curves.

    Attributes:
        weights: The weight of each constraint (c).
    """

    def __init__(self, trials: Trials, centres: CentreBoxes) -> None:
        self._trials, self._centres = trials, centres
        self._stairs = Staircases(trials.lattice.n_layers)
        self._selection = Selection(self._stairs, trials.lattice.half_diagonal)
        # The sums of the observed rates of change: each constraint's, and last the objective's.
        self._rates = np.zeros(trials.constraints.shape[1] + 1)
        self._renew()

    def take(self) -> Integers:
        """The boxes to cut; none only if no box is left."""
        if not self._feasible:
            return self._take_least_violating()
        goal = goal_below(self._trials.record)
        return self._selection.take(self._centres.boxes, alpha=1.0, floor=-math.inf, goal=goal)

    def file(self, pairs: Records, children: Integers) -> None:
        """Take in the boxes of an iteration's cuts, and the rates of change that they show."""
        trials = self._trials
        stale = self._feasible != (trials.phase is Phase.FEASIBLE)
        if len(self.weights):
            _add_rates(pairs, trials.values, trials.constraints, self._rates)
            stale |= trials.told <= EXACT_TRIALS or trials.told >= GROWTH * self._renewed_at
        if stale:
            self._renew()
        else:
            self._insert(children)

    def _take_least_violating(self) -> Integers:
        stairs = self._stairs
        box = _least_violating(stairs.entries, stairs.first, self._trials.lattice.half_diagonal)
        if box == NONE:
            return np.zeros(0, dtype=np.int64)
        # Nothing ties with this value, so the box is taken alone.
        stairs.entries["value"][box] = -math.inf
        return stairs.take(np.array([box]), self._centres.boxes, -math.inf)

    def _renew(self) -> None:
        trials = self._trials
        self._renewed_at, self._feasible = trials.told, trials.phase is Phase.FEASIBLE
        # A function that has not yet been seen to change counts as changing at the rate 1.
        rates = np.clip(np.where(self._rates > 0, self._rates, 1.0), 1 / FAILED, FAILED)
        with np.errstate(over="ignore", under="ignore"):
            self.weights: Floats = np.clip(rates[-1] / rates[:-1], 1 / FAILED, FAILED)
        self._stairs.clear()
        layers = self._centres.boxes["layer"][: trials.told]
        self._insert(np.argsort(layers.astype(np.int16), kind="stable"))

    def _insert(self, new: Integers) -> None:
        trials, stairs = self._trials, self._stairs
        stairs.reserve(trials.told)
        _rate(new, trials.values, trials.constraints, self.weights, self._feasible, stairs.entries)
        stairs.insert(new, self._centres.boxes)


@kernel
def _is_valid(values: Floats, row: int) -> bool:
    return math.isfinite(values[row, 0]) and not math.isnan(values[row, 1])


@kernel
def _add_rates(pairs: Records, values: Floats, constraints: Floats, rates: Floats) -> None:
    for pair in pairs:
        parent, step = pair["parent"], pair["step"]
        for row in range(pair["row"], pair["row"] + 2):
            if _is_valid(values, parent) and _is_valid(values, row):
                rates[-1] += abs(values[row, 0] - values[parent, 0]) / step
                for index in range(len(rates) - 1):
                    rates[index] += abs(constraints[row, index] - constraints[parent, index]) / step


@kernel
def _rate(
    new: Integers, values: Floats, constraints: Floats, weights: Floats, feasible: bool,
    entries: Records,
) -> None:  # fmt: skip
    """File a box under (f + V, V), or under (V, 0) while nothing is feasible."""
    for box in new:
        value, violation = FAILED, 0.0
        if _is_valid(values, box):
            for index in range(len(weights)):
                violation += weights[index] * max(constraints[box, index], 0.0)
            violation = min(violation, FAILED)
            value = min(values[box, 0] + violation, FAILED) if feasible else violation
        entries[box]["value"] = value
        entries[box]["violation"] = violation if feasible else 0.0


@kernel
def _least_violating(entries: Records, first: Integers, sizes: Floats) -> int:
    """The box with the least V/h, and the largest of equals."""
    best, least = NONE, math.inf
    for layer in range(len(first)):
        if first[layer] != NONE:
            slope = entries[first[layer]]["value"] / sizes[layer]
            if best == NONE or slope < least:
                best, least = first[layer], slope
    return best
