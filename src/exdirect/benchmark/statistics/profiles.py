"""The share of targets reached against the trials spent: as curves, and at fixed budgets."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from exdirect.benchmark.statistics.differences import difference
from exdirect.benchmark.statistics.intervals import Interval, mean_interval
from exdirect.benchmark.statistics.samples import Sample, had_less, variants_in

# The budgets at which shares are tabulated, in trials per variable.
MULTIPLES = (10, 30, 100, 300)


class Curve(NamedTuple):
    """A step function of `x`, with the least and the greatest share that one seed reached."""

    x: np.ndarray
    share: np.ndarray
    low: np.ndarray
    high: np.ndarray


class Share(NamedTuple):
    """A share of (problem, target) pairs. Too few functions give no interval."""

    value: float
    interval: Interval | None


class Lead(NamedTuple):
    """A solver's share, the best peer's, and the difference with its paired interval."""

    own: Share
    peer: str
    best: Share
    lead: float
    interval: Interval | None

    @property
    def clear(self) -> bool:
        """Whether the solver is clearly ahead, or clearly behind."""
        return self.interval is not None and not self.interval.low <= 0 <= self.interval.high


def operational_characteristic(sample: Sample) -> Curve:
    """The share reached within each number of trials, up to the smallest budget."""
    return _distribution(sample, np.ones(len(sample)))


def data_profile(sample: Sample) -> Curve | None:
    """The same against trials per variable; None unless every problem's dimension is known."""
    return None if np.isnan(sample.dimension).any() else _distribution(sample, sample.dimension)


def performance_profiles(samples: Mapping[str, Sample]) -> dict[str, Curve]:
    """For each solver, the share of problems that it solves within a factor of the cheapest.

    Single runs are compared, each seed in turn, so that more seeds gain nothing. A problem that
    nobody solved stays in the count. A solver that had fewer problems or trials than another is
    left out, since its factors are not known, and a variant is never the others' cheapest. The
    samples have one target per problem.
    """
    equals = {key: s for key, s in samples.items() if not had_less(s, samples.values())}
    turns = max((sample.seeds_by_problem.max() for sample in equals.values()), default=0)
    hits = np.array([_hits_in_turn(sample, turns) for sample in equals.values()])
    proper = [key not in variants_in(samples) for key in equals]
    cheapest = np.minimum(hits, hits[proper].min(axis=0, initial=np.inf))
    factors = np.divide(hits, cheapest, out=np.full(hits.shape, np.inf), where=np.isfinite(hits))
    last = 2 * factors.max(where=np.isfinite(factors), initial=1.0)
    curves = {}
    for key, own in zip(equals, factors, strict=True):
        steps = np.unique(np.concatenate([[1, last], own[np.isfinite(own)]]))
        share = _share_within(own, np.ones(len(own)), steps)
        curves[key] = Curve(steps, share, share, share)
    return curves


def _hits_in_turn(sample: Sample, turns: int) -> np.ndarray:
    """Each problem's hits for as many turns, going round its seeds."""
    seeds = sample.seeds_by_problem[:, None]
    runs = np.cumsum(seeds)[:, None] - seeds + np.arange(turns) % seeds
    return sample.hit[np.argsort(sample.run_index)][runs].ravel()


def shares(sample: Sample, multiples: Sequence[float] = MULTIPLES) -> list[Share | None]:
    """The share reached within each multiple of N trials; None where a run had fewer."""
    return [_share(sample, m) if _had(sample, m) else None for m in multiples]


def leads(
    field: Mapping[str, Sample],
    solver: str,
    peers: Iterable[str],
    multiples: Sequence[float] = MULTIPLES,
) -> list[Lead | None]:
    """A solver's lead over the best peer at each multiple of N trials.

    The field's samples are on the same problems. A peer competes only at the budgets that it had,
    and there is no lead where the solver, or every peer, lacks one.
    """
    if solver not in field:
        return [None] * len(multiples)
    own, keys = field[solver], [key for key in peers if key in field]
    entrants = [
        {k: field[k] for k in keys if _had(own, m) and _had(field[k], m)} for m in multiples
    ]
    budgets = max(len(multiples), len(MULTIPLES))
    return [
        _lead(own, others, multiple, budgets) if others else None
        for multiple, others in zip(multiples, entrants, strict=True)
    ]


def _lead(sample: Sample, peers: Mapping[str, Sample], multiple: float, budgets: int) -> Lead:
    """The lead is the least of those over each peer, and so is each end of its interval.

    The upper end is corrected for the number of peers, since the best of many is partly lucky.
    """
    own = _reached(sample, multiple)
    gains = {
        key: difference(sample, own, other, _reached(other, multiple), by_problem=True)
        for key, other in peers.items()
    }
    peer = min(gains, key=lambda key: round(gains[key].value, 12))
    lows = [each.low for gain in gains.values() if (each := gain.interval(1, budgets))]
    highs = [each.high for gain in gains.values() if (each := gain.interval(len(gains), budgets))]
    interval = Interval(min(lows), min(highs)) if lows else None
    ours, best = _share(sample, multiple), _share(peers[peer], multiple)
    return Lead(ours, peer, best, ours.value - best.value, interval)


def _had(sample: Sample, multiple: float) -> bool:
    return len(sample) > 0 and bool((sample.budget >= multiple * sample.dimension).all())


def _reached(sample: Sample, multiple: float) -> np.ndarray:
    return sample.hit <= multiple * sample.dimension


def _share(sample: Sample, multiple: float) -> Share:
    values, weights = sample.function_means(_reached(sample, multiple))
    return Share(float(weights @ values / weights.sum()), mean_interval(values, weights))


def _distribution(sample: Sample, unit: np.ndarray) -> Curve:
    """The curve of hits in multiples of `unit`, from one trial to the smallest budget."""
    hits, end = sample.hit / unit, (sample.budget / unit).min()
    x = np.unique(np.concatenate([[1 / unit.max(), end], hits[hits <= end]]))
    share = _share_within(hits, sample.weight, x)
    # Only a seed that every problem was run with has a curve of its own.
    seeds = (sample.seed == seed for seed in np.unique(sample.seed))
    band = [share] + [
        _share_within(hits[own], np.ones(own.sum()), x)
        for own in seeds
        if np.bincount(sample.problem_index[own], minlength=len(sample.problems)).all()
    ]
    return Curve(x, share, np.min(band, axis=0), np.max(band, axis=0))


def _share_within(values: np.ndarray, weights: np.ndarray, limits: np.ndarray) -> np.ndarray:
    order = np.argsort(values)
    total = np.concatenate([[0], np.cumsum(weights[order])])
    # Without the rounding, equal shares could differ by the order of summation.
    return np.round(total[np.searchsorted(values[order], limits, side="right")] / total[-1], 12)
