"""The main loop of exdir-local: descents, evolution and ExDIR's cuts take turns."""

from collections.abc import Iterator, Set

import numpy as np

from exdirect.engine.lattice import Lattice
from exdirect.engine.parameters import Parameters, ParameterSet
from exdirect.engine.partitions import Partition
from exdirect.engine.trials import Trials
from exdirect.local import settings
from exdirect.local.cuts import Cuts
from exdirect.local.evolution import Evolution
from exdirect.local.interior import Interior
from exdirect.local.lines import Lines
from exdirect.local.noise.smoothing import Estimate, Smoothing
from exdirect.local.part import Part
from exdirect.local.samples import Samples
from exdirect.local.starts import Descents
from exdirect.support.arrays import Floats, Integers

_COARSE = ParameterSet(settings.EPSILON, 1.0, 0.0)
DEFAULTS = Parameters((_COARSE, _COARSE, _COARSE))


class ExdirLocal:
    """The search. Descents and evolution take their shares of the trials, and cuts the rest.

    The cuts never stop, and each of their iterations takes a largest box, so the trials become
    dense (Theorem 1).

    Args:
        lattice: The box.
        parameters: Of their sets, only ε is used.
        without: The ingredients to switch off.
        given: Points of the unit cube that become the first trials, a row each.
        guesses: How many of those, from the first, are the user's guesses at the answer.
        batch_size: Above 1, the number of trials to propose in each round.
        noisy: The objective is noisy, so a point may be proposed again.
        asynchronous: A round may follow while trials are pending. A part that needs one of them
            pauses without proposing, which leaves the round to the others.
    """

    def __init__(
        self,
        lattice: Lattice,
        parameters: Parameters,
        without: Set[str],
        given: Floats | None = None,
        guesses: int = 0,
        batch_size: int = 1,
        noisy: bool = False,
        asynchronous: bool = False,
    ) -> None:
        self.trials = Trials(lattice, keep_constraints=True)
        if given is not None:
            self.trials.propose(lattice.nodes(given))
        self._given, self._guesses, self._without = self.trials.proposed, guesses, without
        # The legacy generator's stream is the same in every version of NumPy.
        self._random = np.random.RandomState(0)
        self._samples = Samples(self.trials, batch_size, noisy, asynchronous)
        self._smoothing = Smoothing(self._samples, self._random)
        self._descents = Descents(self._samples, self._smoothing, without)
        self._suggested: list[int] = []  # the numbers of the caller's starts that are pending
        self._most_cuts: int | None = None  # in a round; by default a whole iteration
        self._cuts = Cuts(self._samples, parameters, without)
        self.partition: Partition = self._cuts.partition

    @property
    def iteration(self) -> int:
        """The number of the cuts' iteration. Iteration 0 is the centre of the box."""
        return self._cuts.iteration

    @property
    def looks_noisy(self) -> bool:
        """Whether noise was declared, or a descent has noticed it."""
        return self._samples.looks_noisy

    def estimate(self) -> Estimate | None:
        """The best trial by the estimate of its true value; None if no trial has succeeded."""
        return self._smoothing.estimate()

    def batches(self) -> Iterator[None]:
        """The main loop. In a round, each part in turn proposes trials, while there is room."""
        samples, cuts, smoothing = self._samples, self._cuts, self._smoothing
        descents = self._descents
        parts: list[Part] = [smoothing]
        if "lines" not in self._without:
            parts.append(Lines(samples))
        if "interior" not in self._without and not samples.noisy:
            parts.append(Interior(samples, self._random, cuts, descents.offer_best))
        if "evolution" not in self._without and not samples.noisy:
            parts.append(Evolution(samples, self._random))
        if samples.batch_size == 1 and not samples.asynchronous:
            yield
        cuts.open()
        opening = range(self.trials.proposed)
        yield
        while samples.dimension:
            self._learn()
            if opening and max(map(samples.row, opening)) < samples.count:
                descents.offer_first(self._guesses, self._given)
                opening = range(0)
            own = samples.count - self._given
            starved = self.partition.count < settings.LEAST_CUT_SHARE * own
            starved &= not (cuts.exhausted or cuts.stalled)
            left = own - sum(part.spent for part in parts)
            due = [part for part in parts if part.is_due(left + part.spent, descents.failure_rate)]
            if not starved and samples.count >= len(opening) and "descents" not in self._without:
                descents.propose(0 if due else left, any(part.holds_record for part in parts))
            if due and not starved and samples.room > 0:
                max(due, key=lambda part: part.holds_record).propose()
            if samples.room > 0 and samples.batch_size == 1 and not cuts.exhausted:
                cuts.propose(self._most_cuts)
            elif samples.room > 0:
                self.fill(min(2, samples.room) if samples.asynchronous else samples.room)
            if cuts.exhausted and not (samples.pending or samples.noisy):
                return
            yield

    def _learn(self) -> None:
        samples, descents = self._samples, self._descents
        samples.update()
        descents.offer(self._cuts.learn())
        descents.suggested += [r for r in map(samples.row, self._suggested) if r < samples.count]
        self._suggested = [n for n in self._suggested if samples.row(n) >= samples.count]

    def bring_forward(self, row: int) -> None:
        """Have this pending trial change places with the first, so that it can be told next."""
        self._samples.swap(row, self.trials.told)
        self._cuts.swap(row, self.trials.told)

    def widen(self, count: int) -> None:
        """Take note that so many trials run at once."""
        self._samples.batch_size = max(self._samples.batch_size, count)

    def start_at(self, node: Integers) -> None:
        """Propose the caller's node, as a start for a descent where the cuts find none.

        Boxes that give no value tie, so an iteration can cut thousands. From now on it is spread
        over rounds.
        """
        self._most_cuts = self._samples.dimension
        self._suggested.append(self.trials.proposed)
        self.trials.propose(node[None])

    def fill(self, count: int) -> bool:
        """Propose `count` more trials, without the pending values; False if no box is left.

        They are cuts. A cut is two trials, so an odd one out is a point at random. Under noise,
        so are all once no box is left.
        """
        trials, cuts = self.trials, self._cuts
        self._samples.update()
        goal = trials.proposed + count
        while (pairs := (goal - trials.proposed) // 2) and cuts.propose(pairs):
            pass
        if (cuts.exhausted and not self._samples.noisy) or not self._samples.dimension:
            return False
        rest = self._random.rand(goal - trials.proposed, trials.lattice.dimension)
        trials.propose(trials.lattice.nodes(rest))
        return True
