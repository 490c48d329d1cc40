"""ExDIR, ExDIR-diag and ExDIR-cross: one loop over either partition."""

import math
from collections.abc import Iterator
from typing import Protocol

from exdirect.engine.parameters import Parameters
from exdirect.engine.partitions import Partition
from exdirect.engine.ranking import Ranking
from exdirect.engine.trials import Phase, Trials


class Search(Protocol):
    """A method, as the ask/tell loop sees it."""

    trials: Trials
    partition: Partition

    @property
    def iteration(self) -> int:
        """The number of the current iteration, from 0."""

    def batches(self) -> Iterator[None]:
        """Pause whenever trials are proposed; all must be told before the search goes on.

        A batch may be empty. The iterator ends when no box is left to cut.
        """


class FillingSearch(Search, Protocol):
    """A method that can fill up a batch."""

    def fill(self, count: int) -> bool:
        """Propose `count` more trials, without the pending values; False if none is left."""


class Exdir:
    """Gorodetsky's method on the given partition. `cross` adds our rule, as in `Ranking`."""

    def __init__(self, partition: Partition, parameters: Parameters, cross: bool = False) -> None:
        self.partition = partition
        self.trials = partition.trials
        self.iteration = 0
        self._parameters, self._cross = parameters, cross

    def batches(self) -> Iterator[None]:
        """The main loop. Iteration 0 is the first box's own trials."""
        trials, partition, parameters = self.trials, self.partition, self._parameters
        ranking = Ranking(partition, zero_slope=parameters.zero_slope, cross=self._cross)
        phase, children = None, None
        base, frozen = 1.0, False
        yield
        while True:
            feasible = trials.phase is Phase.FEASIBLE
            record = 0.0 if trials.phase is Phase.NOTHING_VALID else trials.record
            if trials.phase is not phase or not frozen:
                base = base_value(trials, parameters)
                frozen = trials.told > parameters.warm_up
            if trials.phase is phase and children is not None:
                ranking.add(children, trials.values, feasible, record, base)
            else:
                ranking.rebuild(trials.values, feasible, record, base)
                phase = trials.phase

            current = parameters.set_for(self.iteration + 1, trials.told)
            chosen = ranking.selection.take(
                partition.boxes,
                alpha=current.alpha,
                floor=record - current.delta * base if feasible else -math.inf,
                goal=record - current.epsilon * base,
            )
            if not len(chosen):
                return
            self.iteration += 1
            children = partition.cut(chosen)
            yield


def base_value(trials: Trials, parameters: Parameters) -> float:
    """Δf of the current phase."""
    objective, violation = trials.valid_values().T
    if trials.phase is Phase.FEASIBLE:
        return parameters.base_value(
            objective, objective[violation <= 0], trials.record, trials.told
        )
    return parameters.base_value(violation, violation, trials.record, trials.told)
