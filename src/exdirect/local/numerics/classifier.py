"""Bayesian probit classification, by expectation propagation (Minka 2001).

Weights w have the prior N(0, I). A point with the features φ is outside if φ·w + e > 0, where its
error e is normal. Each point's likelihood is replaced by a normal *site*, which is fitted in turn
to what all the others leave, its *cavity*.
"""

import math

import numpy as np

from exdirect.local.numerics.linalg import add_multiple, dot
from exdirect.support.arrays import Floats, Mask
from exdirect.support.jit import kernel

_SWEEPS = 4
"""Over all points. More change the surface by far less than its own doubt."""
_SURE = 4.0
"""In standard deviations. A point that lies so far on its own side teaches nothing."""
_ROUNDING = 1e-15
"""Keeps variances positive, where many points pin the surface down."""


@kernel
def classify(features: Floats, errors: Floats, outside: Mask) -> tuple[Floats, Floats, float]:
    """The posterior mean and covariance of w. `errors` holds each point's deviation of e.

    It also returns the sum of the logarithms of each point's chance, given all the others.
    """
    count, terms = features.shape
    weights, covariance, shift = np.zeros(terms), np.zeros((terms, terms)), np.zeros(terms)
    precisions, pulls, score = np.zeros(count), np.zeros(count), 0.0
    for term in range(terms):
        covariance[term, term] = 1.0
    for turn in range(_SWEEPS * count):
        row = turn % count
        for term in range(terms):
            shift[term] = dot(covariance[term], features[row])
        mean, variance = dot(weights, features[row]), max(dot(shift, features[row]), _ROUNDING)
        cavity_variance = variance / max(1 - variance * precisions[row], math.sqrt(_ROUNDING))
        cavity_mean = cavity_variance * (mean / variance - pulls[row])
        deviation = math.sqrt(cavity_variance + errors[row] ** 2) * (1 if outside[row] else -1)
        z = max(cavity_mean / deviation, -_SURE)
        if z > _SURE and not precisions[row]:
            continue
        chance = math.erfc(-z / math.sqrt(2)) / 2
        score += math.log(chance) if turn >= (_SWEEPS - 1) * count else 0.0
        hazard = math.exp(-z * z / 2) / math.sqrt(math.tau) / chance
        new_mean = cavity_mean + cavity_variance * hazard / deviation
        kept = 1 - cavity_variance * hazard * (z + hazard) / deviation**2
        new_variance = cavity_variance * kept
        precisions[row] = 1 / new_variance - 1 / cavity_variance
        pulls[row] = new_mean / new_variance - cavity_mean / cavity_variance
        add_multiple(weights, (new_mean - mean) / variance, shift)
        factor = (new_variance - variance) / variance**2
        for term in range(terms):
            add_multiple(covariance[term], factor * shift[term], shift)
    return weights, covariance, score
