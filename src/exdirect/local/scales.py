"""The merit by which cuts and starts compare trials from all over the box.

It is the objective plus the largest violation, after each function is put on one footing,
whatever its units and tails. Only quantiles and capped means enter, so no single value matters.
"""

import math
import sys
from dataclasses import dataclass

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import CONSTRAINTS, FIRST_CONSTRAINT, OBJECTIVE
from exdirect.support.arrays import Floats
from exdirect.support.jit import kernel

_HUGE = 1e30
"""Scaled values are cut off here, so that their squares stay finite."""
_ROUNDING_GAP = 1e9
"""Sizes below so wide a gap, in the lower half, are zeros but for rounding."""
_TIE_BREAK = 1e6
"""When the least violation is sought, the objective counts this many times less."""
_LARGEST = sys.float_info.max


@dataclass(frozen=True)
class Scales:
    """An increasing map for each function, the objective first; a constraint keeps its sign.

    A value v becomes knee·asinh((v − origin)/knee) over the rate. That is linear below the knee
    and logarithmic above. An infinite knee leaves just the division by the rate.

    Attributes:
        spread: From the least objective value to the median, not scaled.
        typical: The scaled objective that a trial is given if only its constraints are known.
        least_violation: The answer is taken to be the point of least violation.
    """

    origins: Floats
    knees: Floats
    rates: Floats
    spread: float = 1.0
    typical: float = 0.0
    least_violation: bool = False

    @classmethod
    def neutral(cls, functions: int) -> "Scales":
        """The scales that change nothing."""
        return cls(np.zeros(functions), np.full(functions, math.inf), np.ones(functions))

    @classmethod
    def measured(
        cls, values: Floats, partners: Floats, distances: Floats, *, compress: bool
    ) -> "Scales":
        """From the `values` at some trials, and those at `partners` that lie `distances` away."""
        neutral = cls.neutral(values.shape[1])
        origins, knees, rates = neutral.origins, neutral.knees, neutral.rates
        objective = np.sort(values[~np.isnan(values[:, OBJECTIVE]), OBJECTIVE]).tolist() or [0.0]
        low, median, high = objective[0], objective[len(objective) // 2], objective[-1]
        with np.errstate(all="ignore"):
            if compress:
                origins[OBJECTIVE] = low
                knees[:] = [_knee(column) for column in (values - origins).T]
                origins[knees == math.inf] = 0.0
            values, partners = (_apply(each, origins, knees, rates) for each in (values, partners))
            slopes = np.abs(values - partners) / distances[:, None]
            rates[:] = [_rate(*pair) for pair in zip(slopes.T, values.T, strict=True)]
        (middle,) = _apply(np.full((1, len(rates)), median), origins, knees, rates)
        return cls(
            origins, knees, rates, median - low or high - low or 1.0, float(middle[OBJECTIVE])
        )

    def for_least_violation(self) -> "Scales":
        """Scales that keep the constraints in the user's units, and all but drop the objective."""
        knees, rates = self.knees.copy(), self.rates.copy()
        knees[CONSTRAINTS], rates[CONSTRAINTS] = knees[CONSTRAINTS].min(), rates[CONSTRAINTS].max()
        rates[OBJECTIVE] = min(_TIE_BREAK * float(rates[OBJECTIVE]), _LARGEST)
        return Scales(self.origins, knees, rates, self.spread, self.typical / _TIE_BREAK, True)

    def score(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """The scaled objective, the violation and the merit of each row of `values`."""
        return _score(_apply(values, self.origins, self.knees, self.rates), self.typical)


def _sizes(values: Floats) -> Floats:
    sizes = np.abs(values)
    return np.sort(sizes[(sizes > 0) & (sizes < math.inf)])


def _knee(values: Floats) -> float:
    sizes = _sizes(values)
    lower = sizes[: len(sizes) // 2 + 1]
    sizes = sizes[1 + np.flatnonzero(lower[1:] > _ROUNDING_GAP * lower[:-1]).max(initial=-1) :]
    if not len(sizes):
        return math.inf
    knee, tail = (
        float(sizes[int(q * (len(sizes) - 1))])
        for q in (settings.KNEE_QUANTILE, settings.TAIL_QUANTILE)
    )
    return knee if tail > settings.HEAVY_TAIL * knee else math.inf


def _rate(slopes: Floats, values: Floats) -> float:
    """The capped mean of the slopes. A flat function has only its size."""
    for sizes in map(_sizes, (slopes, values)):
        if len(sizes):
            usual = sizes[int(settings.USUAL_QUANTILE * (len(sizes) - 1))]
            return float(
                min(usual * np.minimum(sizes / usual, settings.STEEPEST).mean(), sizes[-1])
            )
    return 1.0


@kernel
def _apply(values: Floats, origins: Floats, knees: Floats, rates: Floats) -> Floats:
    scaled = np.zeros((len(values), len(rates)))
    for row in range(len(values)):
        for column in range(len(rates)):
            value, knee = values[row, column], knees[column]
            if knee < math.inf and not math.isnan(value):
                value = knee * math.asinh(
                    min(max((value - origins[column]) / knee, -_LARGEST), _LARGEST)
                )
            scaled[row, column] = value / rates[column]
    return scaled


@kernel
def _score(scaled: Floats, typical: float) -> tuple[Floats, Floats, Floats]:
    count = len(scaled)
    objective, violations, merits = np.zeros(count), np.zeros(count), np.zeros(count)
    for row in range(count):
        value, violation = scaled[row, OBJECTIVE], 0.0
        for column in range(FIRST_CONSTRAINT, scaled.shape[1]):
            if scaled[row, column] > violation:
                violation = min(scaled[row, column], _HUGE)
        objective[row], violations[row] = value, violation
        if math.isnan(value) and violation:
            value = typical
        merits[row] = value if math.isnan(value) else min(max(value, -_HUGE), _HUGE) + violation
    return objective, violations, merits
