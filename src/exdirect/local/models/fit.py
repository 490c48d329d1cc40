"""The models that a step uses, in units taken from around the centre, and the merits they give."""

import math
from typing import NamedTuple

import numpy as np

from exdirect.local.columns import FIRST_CONSTRAINT, OBJECTIVE
from exdirect.local.models.logarithms import bent
from exdirect.local.numerics.linalg import TINY, predict
from exdirect.support.arrays import Floats
from exdirect.support.jit import kernel


class Fit(NamedTuple):
    """A quadratic model of each function, the objective first, over steps measured in radii.

    A value v counts as `values` + φ(v − origin)/unit, where φ is the function's logarithm and the
    unit is its change across the trust region. So a constraint's value is about its distance from
    the limit in radii, and nothing depends on the user's units or on values far away. A function
    that is unknown at the centre, or flat, has an infinite unit, and takes no part.

    Attributes:
        values: (functions,), at the centre. The objective's is 0.
        gradients: (functions, n).
        hessians: (functions, n, n).
        errors: (functions,), by how much each model missed the last trial, for a step of 1;
            at most 1.
        units: (functions,).
        bends: (functions,), the κ of each φ.
        origins: (functions,), the centre's values as they were told.
    """

    values: Floats
    gradients: Floats
    hessians: Floats
    errors: Floats
    units: Floats
    bends: Floats
    origins: Floats

    @property
    def violation(self) -> float:
        """At the centre."""
        _, violation = self._scores(self.origins)
        return violation

    def merit(self, told: Floats, penalty: float) -> float:
        """f + penalty·max(g, 0), of a trial with the values `told`; infinite if it has failed.

        While the centre itself has failed, the violation alone counts, and a valid trial wins.
        """
        value, violation = self._scores(told)
        if not math.isnan(self.origins[OBJECTIVE]):
            return math.inf if math.isnan(value) else value + penalty * violation
        if not math.isnan(told[OBJECTIVE]):
            return -1.0
        return penalty * violation if violation else math.inf

    def lagrangian_falls(
        self, step: Floats, told: Floats, multipliers: Floats, stiffness: float
    ) -> tuple[float, float]:
        """The predicted and the actual fall of Rockafellar's augmented Lagrangian over a step.

        That is f + Σ max(λᵢ + ρ·gᵢ, 0)²/2ρ, with the `stiffness` ρ.
        """
        scaled = _scaled(told, self.origins, self.bends, self.units, self.values)
        return _falls(
            step, scaled, multipliers, stiffness, self.values, self.gradients, self.hessians
        )

    def for_least_violation(self) -> "Fit":
        """The constraints in one unit, so that the user's own units decide, and no objective."""
        known = self.units < math.inf
        known[OBJECTIVE] = False
        unit = self.units[known].max(initial=TINY)
        factors = np.where(known, self.units, 0.0) / unit
        return self._replace(
            values=self.values * factors,
            gradients=self.gradients * factors[:, None],
            hessians=self.hessians * factors[:, None, None],
            errors=self.errors * factors,
            units=np.where(known, unit, math.inf),
        )

    def _scores(self, told: Floats) -> tuple[float, float]:
        return _scores(told, self.origins, self.bends, self.units, self.values)


@kernel
def _scaled(told: Floats, origins: Floats, bends: Floats, units: Floats, values: Floats) -> Floats:
    scaled = np.zeros(len(told))
    for function in range(len(told)):
        change = bent(told[function] - origins[function], bends[function])
        scaled[function] = values[function] + change / units[function]
    return scaled


@kernel
def _scores(
    told: Floats, origins: Floats, bends: Floats, units: Floats, values: Floats
) -> tuple[float, float]:
    """The objective, and the violation, which rounding cannot take to 0.

    A trial that breaks a constraint which has no model has crossed a barrier, and counts as failed.
    """
    scaled, violation = _scaled(told, origins, bends, units, values), 0.0
    for function in range(FIRST_CONSTRAINT, len(told)):
        if told[function] > 0 and units[function] < math.inf:
            violation = max(violation, scaled[function], TINY)
        elif told[function] > 0 and not math.isnan(origins[OBJECTIVE]):
            return math.nan, 0.0
    return scaled[OBJECTIVE], violation


@kernel
def _falls(
    step: Floats, actual: Floats, multipliers: Floats, stiffness: float,
    values: Floats, gradients: Floats, hessians: Floats,
) -> tuple[float, float]:  # fmt: skip
    predicted_fall, actual_fall = (
        -predict(step, gradients[OBJECTIVE], hessians[OBJECTIVE]),
        -actual[OBJECTIVE],
    )
    for row in range(FIRST_CONSTRAINT, len(values)):
        predicted = values[row] + predict(step, gradients[row], hessians[row])
        before = max(multipliers[row] + stiffness * values[row], 0.0) ** 2
        predicted_after = max(multipliers[row] + stiffness * predicted, 0.0) ** 2
        actual_after = max(multipliers[row] + stiffness * actual[row], 0.0) ** 2
        predicted_fall += (before - predicted_after) / (2 * stiffness)
        actual_fall += (before - actual_after) / (2 * stiffness)
    return predicted_fall, actual_fall
