"""One local search: a trust-region descent on models of the objective and of each constraint.

The loop is that of Powell's methods and of COBYQA (Ragonneau 2022): step, or else improve the
geometry, or else reduce the radius. It departs from them in that its models use any trial near
the centre, its region is an ellipsoid, and a probe is made only where a slope is unknown. The
soft restart is after Py-BOBYQA (Cartis, Fiala, Marteau and Roberts 2019).
"""

import enum
import math
from collections.abc import Generator, Iterator, Set
from functools import partial

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import CONSTRAINTS, OBJECTIVE
from exdirect.local.descent.noise_check import NoiseCheck
from exdirect.local.descent.probes import alternatives, probes, probes_ahead
from exdirect.local.descent.region import Region
from exdirect.local.descent.step import Step, best_step, step_along
from exdirect.local.descent.stopping import has_converged, is_pointless
from exdirect.local.models.fit import Fit
from exdirect.support.arrays import Floats


class _Verdict(enum.Enum):
    """What the last step showed."""

    NOTHING = enum.auto()
    LOST = enum.auto()  # its trial failed, or crossed a barrier
    FAILED = enum.auto()
    GAINED = enum.auto()
    CONFIRMED = enum.auto()  # it gained about what the models predicted

    @classmethod
    def of(cls, ratio: float) -> "_Verdict":
        if ratio <= settings.POOR:
            return cls.LOST if ratio == -math.inf else cls.FAILED
        return cls.CONFIRMED if ratio > settings.GOOD else cls.GAINED


class Descent:
    """A descent in `region`, which can be run again to a finer tolerance.

    Args:
        region: Where it starts.
        visited: The trials of earlier descents, whose trails it may join.
        variance: How well the slopes must be known for the first step.
        may_stop_early: Whether it ends once going on is pointless.

    Attributes:
        steps: How many steps it has tried.
        failures: How many of those failed.
        tolerance: That of its last run.
    """

    def __init__(
        self, region: Region, visited: Set[int], variance: float, may_stop_early: bool
    ) -> None:
        self.region, self._visited, self._variance = region, visited, variance
        self._samples, self._may_stop_early = region.samples, may_stop_early
        self.steps = self.failures = 0
        self.tolerance = settings.FIRST_TOLERANCE
        self._penalty = settings.FIRST_PENALTY
        self._verdict = _Verdict.NOTHING
        self._length_at_start = 0
        self._tried = region.centre  # the last step's trial
        self._stays = False  # it has gone back to the record, and moves to no worse trial
        self._noise = NoiseCheck(region)
        self._sound_radius = region.radius  # the largest since the last sign of convergence

    def run(self, tolerance: float) -> Iterator[None]:
        """Descend until less than `tolerance` is left to gain, pausing at each proposal."""
        region, self.tolerance = self.region, tolerance
        self._take_up()
        yield from self._noise.measure_constraints()
        probed = False  # since the last step or change of the radius
        while region.is_open:
            fit = region.fit()
            if region.radius < settings.JAMMED * self._sound_radius:
                # Restart softly.
                yield from self._reopen()
                probed = True
            elif not probed and self._unknown(self._variance):
                # Improve the geometry.
                yield from self._probe(fit, self._variance)
                probed = True
            elif not has_converged(
                region, fit, step := self._step(fit), self.tolerance, self._confirmed
            ):
                if self._may_stop_early and is_pointless(
                    region, fit, step, self._visited, self._failed
                ):
                    return
                # Take the step, and adapt the region.
                step, ratio = yield from self._try(step, fit)
                suspect = -math.inf < ratio <= settings.POOR and self._suspects_noise()
                if suspect and (yield from self._noise.hides(step, fit)):
                    return
                self._adapt(step, ratio, fit, probed)
                probed = False
            elif not probed and self._unknown(settings.WELL_KNOWN):
                # Make sure of the slopes before ending.
                yield from self._probe(fit, settings.WELL_KNOWN)
                probed = True
            elif region.discrete:
                # Go on in the continuous variables alone.
                region.fix()
                probed = False
            elif self._needs_a_closer_look():
                # Reduce the radius.
                region.resize(settings.LEAST_AFTER_FAILURE)
                self._variance, probed = settings.WELL_KNOWN, False
            else:
                return

    @property
    def has_strayed(self) -> bool:
        """Whether it found the record, and left it for a trial of a clearly different value."""
        samples, best, centre = self._samples, self._samples.best, self.region.centre
        if best not in self.region.on_path or samples.violations[best] > 0:
            return False
        value = samples.objective[best]
        slack = settings.COARSE_TOLERANCE * min(samples.scales.spread, abs(value))
        return not abs(samples.objective[centre] - value) <= slack

    @property
    def _failed(self) -> bool:
        return self._verdict in (_Verdict.FAILED, _Verdict.LOST)

    @property
    def _confirmed(self) -> bool:
        return self._verdict is _Verdict.CONFIRMED

    @property
    def _has_priority(self) -> bool:
        """Whether all its steps get companions in a batch: it is the first, or holds the record.

        The others mostly end in vain, so they get them only for a step that promises a record.
        """
        is_first = not self._may_stop_early or len(self._visited) == 1
        return is_first or self._samples.best in self.region.on_path

    def _suspects_noise(self) -> bool:
        """After a failed step. Until noise is known, only many failures at the record do."""
        region, samples = self.region, self._samples
        shrunk = region.radius < settings.SUSPECT * self._sound_radius and not region.barriers
        suspect = samples.looks_noisy or (shrunk and samples.best in region.on_path)
        return samples.noisy or (suspect and not region.discrete)

    def _needs_a_closer_look(self) -> bool:
        at_record = self.region.centre == self._samples.best
        return at_record and not self._confirmed and self.region.radius >= settings.SURE_RADIUS

    def _take_up(self) -> None:
        """Change whatever ended the last run in a bad place."""
        region, best = self.region, self._samples.best
        self._stays = self.has_strayed
        if self._stays:
            region.move_to(best)
            self._penalty = max(self._penalty, settings.FIRST_PENALTY) / settings.CLOSER
        elif len(region.path) == self._length_at_start and not region.sides.are_sure:
            region.resize(settings.CLOSER)
        elif 2 * self.failures > self.steps or region.sides.are_sure:
            # Failed steps, not nearness to the answer, have made the radius small.
            region.resize(max(1.0, math.sqrt(settings.SURE_RADIUS / region.radius)))
        self._sound_radius = region.radius
        self._length_at_start, self._verdict = len(region.path), _Verdict.NOTHING

    def _reopen(self) -> Iterator[None]:
        """Widen the region, and leave the kink for the best probe, even if that is worse."""
        region = self.region
        region.resize(settings.REOPENING)
        self._sound_radius, fit = region.radius, region.fit()
        rows = yield from region.visit(probes(region, fit, np.eye(region.dimension)))
        best = self._move_to_best(rows, fit)
        if not self._stays and best != region.centre and self._merit(best, fit) < math.inf:
            region.move_to(best)

    def _unknown(self, variance: float) -> bool:
        """Whether some slope is known less well than this."""
        if self._samples.batch_size > 1 and self._failed and self._has_priority:
            # In a batch, probes come with the next step.
            variance = max(variance, settings.ROUGHLY_KNOWN)
        return len(self.region.models.unknown_directions(variance)) > 0

    def _probe(self, fit: Fit, variance: float) -> Iterator[None]:
        region = self.region
        steps = probes(region, fit, region.models.unknown_directions(variance))
        self._move_to_best((yield from region.visit(steps)), fit)

    def _step(self, fit: Fit) -> Step:
        region = self.region
        solve = partial(step_along, region.barriers) if region.barriers else best_step
        step = solve(fit, *region.walls(with_barriers=False), self._penalty, region.rounding)
        # The models do not see a constraint behind a barrier, so they cannot price it.
        self._penalty = max(step.penalty, settings.FIRST_PENALTY * bool(self.region.barriers))
        sliding = step.sliding and region.sides.are_sure
        if sliding and self._length_at_start == 1:
            # Along a barrier a digit costs tens of trials, so the global search goes first.
            self.tolerance = settings.COARSE_TOLERANCE
        return step._replace(sliding=sliding)

    def _try(self, step: Step, fit: Fit) -> Generator[None, None, tuple[Step, float]]:
        """Make the step's trial, and move if it pays. Returns the step as taken, and its ρ."""
        region, before = self.region, self._merit(self.region.centre, fit)
        promising = before - step.gain < self._merit(self._samples.best, fit)
        room = self._samples.room if promising or self._has_priority else 1
        # Beyond a simplex of companions, it leaves half of the round to the other parts.
        room = min(room, max(region.dimension + 2, self._samples.batch_size // 2))
        steps: list[Floats] = [step.direction, *alternatives(region, fit, step, room - 1)]
        companions = probes_ahead(region, fit, step, room - len(steps))
        rows = yield from region.visit(np.array(steps + companions))
        if (
            len(rows) == 1
            and self._merit(rows[0], fit) == math.inf
            and self._verdict is not _Verdict.LOST
            and not region.barriers
        ):
            rows = yield from region.visit(settings.SECOND_TRY * step.direction[None])
        self.steps, self._tried = self.steps + 1, rows[0]
        ratio = (before - self._merit(rows[0], fit)) / step.gain
        other = self._lagrangian_ratio(step, rows[0], fit) if math.isfinite(ratio) else ratio
        if other > max(ratio, settings.POOR) and not self._stays:
            region.move_to(rows[0])
            return step, min(other, 1.0)
        place = rows.index(self._move_to_best(rows, fit))
        if 0 < place < len(steps) and 2 * (before - self._merit(rows[place], fit)) > step.gain:
            # Another step did better: count its step as a fair one.
            return step._replace(length=math.hypot(*steps[place].tolist())), settings.GOOD
        return step, ratio

    def _merit(self, row: int, fit: Fit) -> float:
        told = self._samples.values[row]
        if len(told) != len(fit.values):
            # The first valid trial has just shown how many constraints there are.
            return math.inf if math.isnan(told[OBJECTIVE]) else -1.0
        toll = 1.0 if self._stays else self._penalty * self.region.rounding
        return float(
            fit.merit(told, self._penalty) + (toll if self._samples.violations[row] else 0.0)
        )

    def _move_to_best(self, rows: list[int], fit: Fit) -> int:
        """Move to the best of these trials if it beats the centre, and return it in any case."""
        best = min(rows, key=lambda row: self._merit(row, fit))
        if self._merit(best, fit) < self._merit(self.region.centre, fit):
            self.region.move_to(best)
        return best

    def _lagrangian_ratio(self, step: Step, row: int, fit: Fit) -> float:
        """Along a curved constraint, the merit fails steps that make good headway (Maratos)."""
        valid = math.isfinite(fit.origins[OBJECTIVE])
        if not (valid and step.length and step.multipliers[CONSTRAINTS].any()):
            return -math.inf
        stiffness = settings.STIFFNESS * step.penalty / step.length
        told = self._samples.values[row]
        predicted, actual = fit.lagrangian_falls(step.direction, told, step.multipliers, stiffness)
        return actual / predicted if predicted > 0 else -math.inf

    def _adapt(self, step: Step, ratio: float, fit: Fit, probed: bool) -> None:
        self._verdict = _Verdict.of(ratio)
        region, factor = self.region, self._radius_factor(step, ratio, probed)
        if not step.sliding:
            region.reshape(fit, step.multipliers, step.gain)
        region.resize(factor)
        converging = step.length < settings.INSIDE and ratio > settings.GOOD
        self._sound_radius = max(
            region.radius, 0.0 if converging or region.sides.are_sure else self._sound_radius
        )

    def _radius_factor(self, step: Step, ratio: float, probed: bool) -> float:
        """By ρ. It also sets how well the slopes must be known for the next step."""
        region = self.region
        # About every second step along a barrier crosses it, and N such trials place it once.
        closing_in = settings.AFTER_CROSSING ** ((2 - step.length) / region.dimension)
        if ratio > settings.POOR:
            self._variance = settings.ROUGHLY_KNOWN
            fair = settings.AFTER_GOOD if ratio > settings.GOOD else 1.0
            if step.sliding:
                return max(closing_in, fair * step.length)
            growth = settings.AFTER_EXACT if abs(ratio - 1) < settings.EXACT else fair
            return max(settings.LEAST_AFTER_SUCCESS, growth * step.length)
        values = self._samples.values
        changes = values[self._tried] - values[region.centre]
        if region.barriers and (ratio == -math.inf or region.sides.are_crossed(changes)):
            return closing_in
        self.failures += 1
        if ratio < -settings.JUMP:
            # It may be a new jump, or show that the last was only a steep wall.
            region.sides.suspicious = True
            region.sides.forget()
        if ratio == -math.inf or (ratio < -settings.JUMP and region.barriers):
            return max(
                settings.LEAST_AFTER_FAILURE, settings.AFTER_CROSSING * min(1.0, 2 * step.length)
            )
        self._variance = settings.WELL_KNOWN
        if probed or not self._unknown(settings.WELL_KNOWN):
            return max(settings.LEAST_AFTER_FAILURE, settings.AFTER_POOR * step.length)
        return 1.0
