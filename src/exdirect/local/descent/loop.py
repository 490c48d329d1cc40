"""One local search: a trust-region descent on models of the objective and of each constraint.

The loop is that of Powell's methods and of COBYQA (Ragonneau 2022): step, or else improve the
geometry, or else reduce the radius. It departs from them in that its models use any trial near
the centre, its region is an ellipsoid, and a probe is made only where a slope is unknown. The
soft restart is after Py-BOBYQA (Cartis, Fiala, Marteau and Roberts 2019).
"""

import math
from collections.abc import Generator, Iterator, Set

import numpy as np

from exdirect.local.descent.barriers import JUMP
from exdirect.local.descent.probes import alternatives, probes, probes_ahead
from exdirect.local.descent.region import Region
from exdirect.local.descent.step import Step, best_step
from exdirect.local.descent.stopping import has_converged, is_pointless
from exdirect.local.models.fit import Fit
from exdirect.support.arrays import Floats

# Variances of a slope, at which one trial k radii away leaves about k²/4.
ROUGHLY_KNOWN = 100.0
"""Enough while steps succeed: only a direction that no trial covers is probed."""
WELL_KNOWN = 1.5
"""Needed before a failure is blamed on the radius, and before a descent ends."""

# Ratios of a step's actual gain to the predicted one.
_POOR, _GOOD, _TOO_GOOD = 0.1, 0.6, 1.5
"""Up to the first a step has failed. Between the other two it has confirmed the models."""
_EXACT = 0.05
"""Within this of 1, the models are trusted much farther."""

# The next radius, in lengths of the step.
_AFTER_EXACT, _AFTER_GOOD, _AFTER_FAIR, _AFTER_POOR = 7.0, 3.0, 1.0, 0.65
_LEAST_AFTER_SUCCESS, _LEAST_AFTER_FAILURE = 0.5, 0.25
"""In radii. A short step says little about how far the models hold."""
_AFTER_CROSSING = 0.8
"""In radii. The trial tilts the barrier's plane, so the next step differs at much the same size."""
_SHORT = 0.3
"""A step that fails at less than this length shows a radius too large for probes to help."""

_JAMMED, _REOPENING = 0.007, 25.0
"""A radius that failures have cut to the first share is jammed at a kink, and grows by the second.
Their product is below 1, so a descent to a true kink still ends."""
_INSIDE = 0.5
"""A good step that is shorter shows that the radius shrinks because the minimum is near."""
_FIRST_PENALTY = 1.0
"""A radius of violation then weighs as much as the objective's change over a radius."""
_STIFFNESS = 5.0
"""ρ of the augmented Lagrangian, in penalties for each length of the step."""
_TANGENTIAL = 0.2
"""The Lagrangian judges a step only if it sees this share of the gain. It is blind to the rest."""
_SECOND_TRY = 0.9
"""A lone failure may be bad luck, so the step is tried once more at this share of its length."""
_SURE_RADIUS = 0.01
"""At the record, untested models of a wider region are no reason to end."""
_CLOSER = 0.03
"""A run that made no trial would end in the same way again, so the next shrinks the radius."""


class Descent:
    """A descent in `region`, which can be run again to a finer tolerance.

    Args:
        region: Where it starts.
        visited: The trials of earlier descents, or None if it is never to stop early.
        variance: How well the slopes must be known for the first step.

    Attributes:
        steps: How many steps it has tried.
        failures: How many of those failed.
    """

    def __init__(self, region: Region, visited: Set[int] | None, variance: float) -> None:
        self.region, self._visited, self._variance = region, visited, variance
        self._samples = region.samples
        self.steps = self.failures = 0
        self._penalty = _FIRST_PENALTY
        self._ratio = math.nan  # of the last step
        self._length_at_start = 0
        self._sound_radius = region.radius  # the largest since the last sign of convergence

    def run(self, tolerance: float) -> Iterator[None]:
        """Descend until less than `tolerance` is left to gain, pausing at each proposal."""
        region = self.region
        self._take_up()
        probed = False  # since the last step or change of the radius
        while region.is_open:
            fit = region.fit()
            if region.radius < _JAMMED * self._sound_radius:
                # Restart softly.
                yield from self._reopen()
                probed = True
            elif not probed and self._unknown(self._variance):
                # Improve the geometry.
                yield from self._probe(fit, self._variance)
                probed = True
            elif not has_converged(
                region, fit, step := self._step(fit), tolerance, self._confirmed
            ):
                if self._visited and is_pointless(region, fit, step, self._visited, self._failed):
                    return
                # Take the step, and adapt the region.
                step = yield from self._try(step, fit)
                self._adapt(step, fit, probed)
                probed = False
            elif not probed and self._unknown(WELL_KNOWN):
                # Make sure of the slopes before ending.
                yield from self._probe(fit, WELL_KNOWN)
                probed = True
            elif region.discrete:
                # Go on in the continuous variables alone.
                region.fix()
                probed = False
            elif self._needs_a_closer_look():
                # Reduce the radius.
                region.resize(_LEAST_AFTER_FAILURE)
                self._variance, probed = WELL_KNOWN, False
            else:
                return

    @property
    def _failed(self) -> bool:
        return self._ratio <= _POOR

    @property
    def _confirmed(self) -> bool:
        return _GOOD < self._ratio < _TOO_GOOD

    @property
    def _hurries(self) -> bool:
        """Whether all its steps get companions in a batch: it is the first, or holds the record.

        The others mostly end in vain, so they get them only for a step that promises a record.
        """
        is_first = self._visited is None or len(self._visited) == 1
        return is_first or self._samples.best in self.region.on_path

    def _needs_a_closer_look(self) -> bool:
        at_record = self.region.centre == self._samples.best
        return at_record and not self._confirmed and self.region.radius >= _SURE_RADIUS

    def _take_up(self) -> None:
        """Change whatever ended the last run in a bad place."""
        region, best, scores = self.region, self._samples.best, self._samples.scores
        if best in region.on_path and scores[best, 1] == 0 < scores[region.centre, 1]:
            # It slid from the record into an infeasible trap.
            region.move_to(best)
            self._penalty = max(self._penalty, _FIRST_PENALTY) / _CLOSER
        elif len(region.path) == self._length_at_start:
            region.resize(_CLOSER)
        elif 2 * self.failures > self.steps:
            # Failed steps, not nearness to the answer, have made the radius small.
            region.resize(max(1.0, math.sqrt(_SURE_RADIUS / region.radius)))
        self._sound_radius = region.radius
        self._length_at_start, self._ratio = len(region.path), math.nan

    def _reopen(self) -> Iterator[None]:
        """Widen the region, and leave the kink for the best probe, even if that is worse."""
        region = self.region
        region.resize(_REOPENING)
        self._sound_radius, fit = region.radius, region.fit()
        rows = yield from region.visit(probes(region, fit, np.eye(region.dimension)))
        best = self._move_to_best(rows, fit)
        if best != region.centre and self._merit(best, fit) < math.inf:
            region.move_to(best)

    def _unknown(self, variance: float) -> bool:
        """Whether some slope is known less well than this."""
        if self._samples.batch_size > 1 and self._failed and self._hurries:
            # In a batch, probes come with the next step.
            variance = max(variance, ROUGHLY_KNOWN)
        return len(self.region.models.unknown_directions(variance)) > 0

    def _probe(self, fit: Fit, variance: float) -> Iterator[None]:
        region = self.region
        steps = probes(region, fit, region.models.unknown_directions(variance))
        self._move_to_best((yield from region.visit(steps)), fit)

    def _step(self, fit: Fit) -> Step:
        step = best_step(fit, *self.region.walls(), self._penalty, self.region.rounding)
        # The models do not see a constraint behind a barrier, so they cannot price it.
        self._penalty = max(step.penalty, _FIRST_PENALTY * bool(self.region.barriers))
        return step

    def _try(self, step: Step, fit: Fit) -> Generator[None, None, Step]:
        """Make the step's trial, move if it pays, and note the ratio. Returns the step as taken."""
        region, before = self.region, self._merit(self.region.centre, fit)
        promising = before - step.gain < self._merit(self._samples.best, fit)
        room = self._samples.room if promising or self._hurries else 1
        # Beyond a simplex of companions, it leaves half of the round to the other parts.
        room = min(room, max(region.dimension + 2, self._samples.batch_size // 2))
        steps: list[Floats] = [step.direction, *alternatives(region, fit, step, room - 1)]
        companions = probes_ahead(region, fit, step, room - len(steps))
        rows = yield from region.visit(np.array(steps + companions))
        if len(rows) == 1 and self._merit(rows[0], fit) == math.inf and self._ratio != -math.inf:
            rows = yield from region.visit(_SECOND_TRY * step.direction[None])
        self.steps += 1
        self._ratio = (before - self._merit(rows[0], fit)) / step.gain
        if (ratio := self._lagrangian_ratio(step, rows[0], fit)) > max(self._ratio, _POOR):
            self._ratio = min(ratio, 1.0)
            region.move_to(rows[0])
            return step
        place = rows.index(self._move_to_best(rows, fit))
        if 0 < place < len(steps) and 2 * (before - self._merit(rows[place], fit)) > step.gain:
            # Another step did better: count its step as a fair one.
            self._ratio = _GOOD
            return step._replace(length=math.hypot(*steps[place].tolist()))
        return step

    def _merit(self, row: int, fit: Fit) -> float:
        told = self._samples.values[row]
        if len(told) != len(fit.values):
            # The first valid trial has just shown how many constraints there are.
            return math.inf if math.isnan(told[0]) else -1.0
        toll = self._penalty * self.region.rounding * (self._samples.scores[row, 1] > 0)
        return float(fit.merit(told, self._penalty) + toll)

    def _move_to_best(self, rows: list[int], fit: Fit) -> int:
        """Move to the best of these trials if it beats the centre, and return it in any case."""
        best = min(rows, key=lambda row: self._merit(row, fit))
        if self._merit(best, fit) < self._merit(self.region.centre, fit):
            self.region.move_to(best)
        return best

    def _lagrangian_ratio(self, step: Step, row: int, fit: Fit) -> float:
        """Along a curved constraint, the merit fails steps that make good headway (Maratos)."""
        both_valid = math.isfinite(self._ratio + fit.origins[0])
        if not (both_valid and step.length and step.multipliers[1:].any()):
            return -math.inf
        stiffness = _STIFFNESS * step.penalty / step.length
        told = self._samples.values[row]
        predicted, actual = fit.lagrangian_falls(step.direction, told, step.multipliers, stiffness)
        return actual / predicted if predicted > _TANGENTIAL * step.gain else -math.inf

    def _adapt(self, step: Step, fit: Fit, probed: bool) -> None:
        region, factor = self.region, self._radius_factor(step, probed)
        region.reshape(fit, step.multipliers, step.gain)
        region.resize(factor)
        converging = step.length < _INSIDE and self._ratio > _GOOD
        self._sound_radius = max(region.radius, 0.0 if converging else self._sound_radius)

    def _radius_factor(self, step: Step, probed: bool) -> float:
        """By the last ratio. It also sets how well the slopes must be known for the next step."""
        region, ratio = self.region, self._ratio
        if ratio > _POOR:
            self._variance = ROUGHLY_KNOWN
            fair = _AFTER_GOOD if ratio > _GOOD else _AFTER_FAIR
            growth = _AFTER_EXACT if abs(ratio - 1) < _EXACT else fair
            return max(_LEAST_AFTER_SUCCESS, growth * step.length)
        self.failures += 1
        region.suspicious |= ratio < -JUMP
        if ratio == -math.inf or (ratio < -JUMP and region.barriers):
            return max(_LEAST_AFTER_FAILURE, _AFTER_CROSSING * min(1.0, 2 * step.length))
        self._variance = WELL_KNOWN
        if probed or step.length < _SHORT or not self._unknown(WELL_KNOWN):
            return max(_LEAST_AFTER_FAILURE, _AFTER_POOR * step.length)
        return 1.0
