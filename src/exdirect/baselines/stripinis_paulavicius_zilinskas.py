"""DIRECT-GLce by Stripinis, Paulavičius and Žilinskas (2019), with the rules of DIRECTGO."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from exdirect.baselines import FAILED
from exdirect.baselines.centres import CentreBoxes
from exdirect.baselines.shortlists import Shortlists
from exdirect.engine.lattice import SIDE
from exdirect.engine.trials import Phase, Trials
from exdirect.support.arrays import Floats, Integers, with_room
from exdirect.support.jit import kernel


def search(trials: Trials, improve: Callable[[], Floats | None] = lambda: None) -> Iterator[None]:
    """The main loop.

    DIRECT-GLce-min makes its local searches in `improve`, before each iteration. If that returns a
    point of the unit cube, distances are measured from there and not from the best centre.
    """
    centres = CentreBoxes(trials)
    allowance = Allowance(int(np.count_nonzero(trials.lattice.depth)))
    scores = Scores(trials)
    fronts = Fronts(trials, centres, scores)
    children = np.zeros(1, dtype=np.int64)
    yield
    scores.update(allowance.violation)
    while True:
        leader, better = scores.leader, improve()
        origin = trials.nodes[leader] if better is None else trials.lattice.nodes(better)
        if not len(chosen := fronts.choose(children, origin)):
            return
        pairs = centres.sample(chosen, all_sides=True)
        yield
        scores.update(allowance.violation)
        best_sample = np.minimum(scores.values[pairs["row"]], scores.values[pairs["row"] + 1])
        children = centres.split(pairs[np.lexsort((best_sample, pairs["parent"]))])
        if trials.phase is Phase.FEASIBLE:
            move = math.dist(trials.nodes[leader], trials.nodes[scores.leader]) / SIDE
            allowance.adapt(scores.n_allowed, move)
            scores.update(allowance.violation)


class Allowance:
    """The sum of violations below which a centre goes unpunished (ε_cons), and its schedule."""

    def __init__(self, dimension: int) -> None:
        self.violation = 1.0
        self._most_centres = 10 * dimension**3
        self._restarts_left = 3
        self._least_move = 1e-6
        self._stalls = 0

    def adapt(self, n_allowed: int, move: float) -> None:
        """End an iteration in which the lowest-score centre went the distance `move`.

        `n_allowed` infeasible centres are now within the allowance.
        """
        stalled = self.violation == 0 and move < self._least_move
        self._stalls = self._stalls + 1 if stalled else 0
        if self._stalls >= 10 and self._restarts_left:
            self.violation, self._stalls = 1.0, 0
            self._most_centres *= 10
            self._least_move /= 100
            self._restarts_left -= 1
        elif n_allowed == 0 and 3 * self.violation <= 10:
            self.violation *= 3
        elif n_allowed > self._most_centres:
            self.violation = self.violation / 3 if self.violation / 3 >= 1e-4 else 0.0


class Scores:
    """Each centre's score: its violation until one is feasible, then its penalised objective.

    Attributes:
        values: The scores.
        leader: The newest centre of lowest score.
        n_allowed: How many infeasible centres are within the allowance.
        terms: The allowance and the feasible record that the scores were made with.
    """

    def __init__(self, trials: Trials) -> None:
        self._trials = trials
        self.values: Floats = np.zeros(256)
        self._violations: Floats = np.zeros(256)
        self.leader = self.n_allowed = self._count = 0
        self.terms = (0.0, math.inf)

    def update(self, allowance: float) -> None:
        """Score the new centres, and the old ones again if the terms have changed."""
        trials, first = self._trials, self._count
        self.values = with_room(self.values, trials.told)
        self._violations = with_room(self._violations, trials.told)
        _sum_violations(first, trials.told, trials.values, trials.constraints, self._violations)
        # Without constraints, no score depends on the terms.
        if trials.phase is Phase.FEASIBLE:
            terms = (allowance, trials.record) if trials.constraints.size else (0.0, 0.0)
            if terms != self.terms:
                self.terms = terms
                first = self.leader = self.n_allowed = 0
        self.leader, n_allowed = _score(
            first, trials.told, trials.values, self._violations, *self.terms,
            self.leader, self.values,
        )  # fmt: skip
        self.n_allowed += n_allowed
        self._count = trials.told


class Fronts:
    """The two Pareto fronts: size against score, and size against distance to an origin."""

    def __init__(self, trials: Trials, centres: CentreBoxes, scores: Scores) -> None:
        self._trials, self._centres, self._scores = trials, centres, scores
        self._by_score = Shortlists(trials.lattice.n_layers)
        self._by_distance = Shortlists(trials.lattice.n_layers)
        self._distances: Floats = np.zeros(256)
        self._terms: tuple[float, float] | None = None
        self._origin: Integers = np.zeros(0, dtype=np.int64)
        self._count = 0

    def choose(self, children: Integers, origin: Integers) -> Integers:
        """Take in the last iteration's boxes, and return the boxes on either front."""
        boxes, count = self._centres.boxes, self._trials.told
        self._distances = with_room(self._distances, count)
        scores, distances = self._scores.values[:count], self._distances[:count]
        if self._terms == self._scores.terms:
            self._by_score.offer(children, scores, boxes)
        else:
            self._by_score.refill(scores, boxes)
        if np.array_equal(self._origin, origin):
            _measure(self._count, self._trials.nodes, origin, distances)
            self._by_distance.offer(children, distances, boxes)
        else:
            _measure(0, self._trials.nodes, origin, distances)
            self._by_distance.refill(distances, boxes)
        self._terms, self._origin, self._count = self._scores.terms, origin, count
        return np.union1d(
            self._by_score.front(scores, boxes), self._by_distance.front(distances, boxes)
        )


@kernel
def _sum_violations(
    first: int, end: int, values: Floats, constraints: Floats, violations: Floats
) -> None:
    """Set φ, which is NaN for a failed trial."""
    for row in range(first, end):
        valid = math.isfinite(values[row, 0]) and not math.isnan(values[row, 1])
        total = 0.0 if valid else math.nan
        for index in range(constraints.shape[1]):
            total += max(constraints[row, index], 0.0)
        violations[row] = total


@kernel
def _score(
    first: int, end: int, values: Floats, violations: Floats, allowance: float, record: float,
    leader: int, scores: Floats,
) -> tuple[int, int]:  # fmt: skip
    n_allowed = 0
    for row in range(first, end):
        score, violation = values[row, 0], violations[row]
        if record == math.inf:
            score = violation
        elif 0 < violation < allowance:
            n_allowed += 1
        elif violation != 0:
            score += violation + abs(score - record)
        scores[row] = score if score < FAILED else FAILED
        if scores[row] <= scores[leader]:
            leader = row
    return leader, n_allowed


@kernel
def _measure(first: int, nodes: Integers, origin: Integers, distances: Floats) -> None:
    """Set the squared distances from the origin, in lattice units."""
    for row in range(first, len(distances)):
        total = 0.0
        for axis in range(nodes.shape[1]):
            offset = float(nodes[row, axis] - origin[axis])
            total += offset * offset
        distances[row] = total
