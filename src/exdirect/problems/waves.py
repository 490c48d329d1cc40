"""Random sums of waves, whose level sets cut the box [-1, 1]^N into pieces."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from exdirect.support.arrays import Floats
from exdirect.support.jit import kernel

_WAVE_COUNT = 6
_FREQUENCY_SPREAD = 4.0
_SAMPLE_SIZE = 8192
_MOST_DRAWS = 20_000
_SAFETY = 0.05  # The wave constraint is at most minus this at the optimum.
_CORNER_SHARE_SLACK = 0.25
_CORNER_LEAST_SLOPE = 0.5
_CORNER_LEAST_ANGLE = math.radians(30)


@dataclass(frozen=True, eq=False)
class Waves:
    """The mean of sin(ω·x + θ), less a threshold. A row of `terms` is ω, then θ."""

    terms: Floats
    threshold: float = 0.0

    def at(self, rows: Floats) -> Floats:
        values = np.empty(len(rows))
        _fill_waves(values, rows, self.terms, self.threshold)
        return values

    def gradient(self, x: Floats) -> Floats:
        frequencies, phases = self.terms[:, :-1], self.terms[:, -1]
        return np.cos(frequencies @ x + phases) @ frequencies / len(phases)

    def lowered(self, amount: float) -> "Waves":
        return replace(self, threshold=self.threshold + amount)

    def through(self, x: Floats) -> "Waves":
        return self.lowered(float(self.at(x[None])[0]))


def draws_through(random: np.random.RandomState, x: Floats) -> Iterator[Waves]:
    """Random waves that are exactly 0 at x."""
    for _ in range(_MOST_DRAWS):
        frequencies = random.normal(0, _FREQUENCY_SPREAD, (_WAVE_COUNT, len(x)))
        waves = Waves(np.column_stack([frequencies, random.uniform(0, math.tau, _WAVE_COUNT)]))
        yield waves.through(x)


def constraint_around(
    random: np.random.RandomState, x: Floats, share: float, corner_normal: Floats | None
) -> Waves:
    """Draw waves until x is safely feasible, or until their edge through x makes a clean corner."""
    sample = random.uniform(-1, 1, (_SAMPLE_SIZE, len(x)))
    slack = _CORNER_SHARE_SLACK * share
    for waves in draws_through(random, x):
        if corner_normal is None:
            if _share_between(waves.lowered(_SAFETY), sample, 0, share):
                quantile = np.sort(Waves(waves.terms).at(sample))[int(share * len(sample))]
                return Waves(waves.terms, float(quantile))
        elif _crosses_cleanly(waves.gradient(x), corner_normal) and _share_between(
            waves, sample, share - slack, share + slack
        ):
            return waves
    raise ValueError(f"no waves keep the optimum feasible with share={share}; try a larger share")


def edge_beside(
    random: np.random.RandomState, x: Floats, distance: float, shares: tuple[float, float]
) -> Waves:
    """Waves that are negative at x and on such a share of the box, and 0 at about `distance`."""
    sample = random.uniform(-1, 1, (_SAMPLE_SIZE, len(x)))
    draws = (w.lowered(distance * math.hypot(*w.gradient(x))) for w in draws_through(random, x))
    return next(waves for waves in draws if _share_between(waves, sample, *shares))


def _crosses_cleanly(gradient: Floats, normal: Floats) -> bool:
    """Whether the edge of the waves meets the hole's at an angle that leaves a wide wedge."""
    slope = math.hypot(*gradient)
    return bool(
        slope >= _CORNER_LEAST_SLOPE
        and abs(gradient @ normal) <= slope * math.cos(_CORNER_LEAST_ANGLE)
    )


def _share_between(waves: Waves, sample: Floats, least: float, most: float) -> bool:
    """Whether the feasible share of the sample is in range. Most draws fail on the first part."""
    feasible, part = 0, 512
    for start in range(0, len(sample), part):
        feasible += int(np.count_nonzero(waves.at(sample[start : start + part]) <= 0))
        if feasible > most * len(sample):
            return False
    return feasible >= least * len(sample)


@kernel
def dot_row(x: Floats, table: Floats, row: int) -> float:
    """The product of x with the first entries of a row."""
    total = 0.0
    for j in range(len(x)):
        total += table[row, j] * x[j]
    return total


@kernel
def wave(x: Floats, terms: Floats) -> float:
    """The mean of sin(ω·x + θ)."""
    total = 0.0
    for i in range(len(terms)):
        total += math.sin(dot_row(x, terms, i) + terms[i, -1])
    return total / len(terms)


@kernel
def _fill_waves(out: Floats, rows: Floats, terms: Floats, threshold: float) -> None:
    for k in range(len(rows)):
        out[k] = wave(rows[k], terms) - threshold
