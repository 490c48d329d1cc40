"""The parameters of ExDIR and ExDIR-diag, and the readings of their base value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from exdirect.support.arrays import Floats
from exdirect.support.checks import number_between, whole_number
from exdirect.support.names import choose

BASE_RULES = {
    "quantile": "The distance from the record to the quantile of all trials' values.",
    "feasible-quantile": "The distance from the record to the quantile of feasible trials' values.",
    "above-record": "The distance from the record to the quantile of the values above the record.",
    "range": "The quantile's share of the distance from the record to the largest value.",
    "zero-start": "Zero until the warm-up ends, then the distance to the quantile of all values.",
}


@dataclass(frozen=True)
class ParameterSet:
    """What one iteration works with.

    Attributes:
        epsilon: The improvement that a box must promise, in base values (ε).
        alpha: The constraint's Lipschitz constant over the objective's (α).
        delta: How far the floor lies below the record, in base values (δ).
    """

    epsilon: float
    alpha: float
    delta: float

    def __post_init__(self) -> None:
        for name in ("epsilon", "alpha", "delta"):
            value = number_between(name, getattr(self, name), 0, math.inf, or_low=name != "alpha")
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Parameters:
    """A parameter group: three sets, and when each applies.

    Attributes:
        sets: Set 0 serves the warm-up, set 1 every `period`-th iteration after it, set 2 the rest.
        quantile: The quantile that the base value measures up to (μ).
        warm_up: The number of trials after which the sets alternate and the base value freezes (n̄).
        period: How often set 1 is used (K).
        base_rule: A key of `BASE_RULES`.
        zero_slope: Also cut a box that passes at the Lipschitz constant L = 0 alone.
    """

    sets: tuple[ParameterSet, ParameterSet, ParameterSet]
    quantile: float = 0.3
    warm_up: int = 100
    period: int = 2
    base_rule: str = "quantile"
    zero_slope: bool = False

    def __post_init__(self) -> None:
        try:
            sets = tuple(s if isinstance(s, ParameterSet) else ParameterSet(*s) for s in self.sets)
        except TypeError:
            sets = ()
        if len(sets) != 3:
            raise ValueError(f"sets must be three of (epsilon, alpha, delta), not {self.sets!r}")
        object.__setattr__(
            self, "quantile", number_between("quantile", self.quantile, 0, 1, or_low=True)
        )
        if not isinstance(self.zero_slope, bool):
            raise ValueError(f"zero_slope must be True or False, not {self.zero_slope!r}")
        object.__setattr__(self, "sets", sets)
        object.__setattr__(self, "warm_up", whole_number("warm_up", self.warm_up, 0))
        object.__setattr__(self, "period", whole_number("period", self.period, 1))
        object.__setattr__(self, "base_rule", choose("base rule", self.base_rule, BASE_RULES))

    def set_for(self, iteration: int, n_trials: int) -> ParameterSet:
        """The set of iteration k, counted from 1, which starts with n trials."""
        if n_trials < self.warm_up:
            return self.sets[0]
        return self.sets[1 if iteration % self.period == 0 else 2]

    def base_value(self, values: Floats, feasible: Floats, record: float, n_trials: int) -> float:
        """The scale Δf of the phase's `values`, of which `feasible` meet the phase's constraint."""
        if self.base_rule == "zero-start" and n_trials <= self.warm_up:
            return 0.0
        above = values[values > record]
        if not above.size:
            return 1.0
        if self.base_rule == "range":
            return self.quantile * float(above.max()) - self.quantile * record
        sample = {"feasible-quantile": feasible, "above-record": above}.get(self.base_rule, values)
        level = self._quantile_of(sample)
        return min((level if level > record else self._quantile_of(above)) - record, _LARGEST)

    def _quantile_of(self, values: Floats) -> float:
        index = int(self.quantile * values.size)
        return float(np.partition(values, index)[index])


_LARGEST = float(np.finfo(float).max)
_WARM_UP = ParameterSet(0.5, 1.0, 0.0)

GROUPS = {
    "E1": Parameters((_WARM_UP, ParameterSet(1e-4, 0.5, 0.1), ParameterSet(0.1, 2.0, 0.1))),
    "E3": Parameters((_WARM_UP, ParameterSet(1e-5, 0.5, 0.01), ParameterSet(0.1, 2.0, 0.01))),
}


def as_parameters(
    params: str | Parameters | Mapping[str, Any] | None, default: Parameters
) -> Parameters:
    """A named group, or the user's own. A mapping gives the fields that differ from `default`."""
    if params is None:
        return default
    if isinstance(params, Parameters):
        return params
    if isinstance(params, Mapping):
        known = [field.name for field in fields(Parameters)]
        return replace(default, **{choose("parameter", k, known): v for k, v in params.items()})
    return GROUPS[choose("parameter group", params, GROUPS)]
