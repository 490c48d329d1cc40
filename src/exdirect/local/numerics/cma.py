"""The (μ/μ_w, λ)-CMA-ES with active updates, as in Hansen's tutorial (2016, arXiv:1604.00772).

The symbols and all rates are the tutorial's, from its Table 1. The package `cma` is not used
because its trials depend on the processor's BLAS, and it takes longer than all the rest of a run.
"""

import math

import numpy as np

from exdirect.local.numerics.linalg import TINY, eigen, product, transposed
from exdirect.support.arrays import Floats

SMALLEST_DEVIATION = 1e-9
"""In the cube's units. A descent does better from here on."""
_LARGEST_DEVIATION = 0.5
"""Beyond half the cube's edge, most points would fall outside."""
_LARGEST_CONDITION = 1e14
"""Of the covariance, so that rounding leaves it positive definite."""


class Strategy:
    """The distribution N(mean, σ²C), and its adaptation to ranked samples.

    Attributes:
        sigma: σ, which is the largest standard deviation.
    """

    def __init__(self, mean: Floats, deviation: float, population: int) -> None:
        n = len(mean)
        self.mean, self.population = mean.copy(), population
        self.sigma = deviation
        raw = np.array([math.log((population + 1) / 2 / (rank + 1)) for rank in range(population)])
        good, bad = raw[raw > 0], raw[raw <= 0]
        self._mu = len(good)
        mu_eff = self._mu_eff = good.sum() ** 2 / (good**2).sum()
        c_1 = self._c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
        c_mu = self._c_mu = min(1 - c_1, 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))
        self._c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
        self._c_sigma = (mu_eff + 2) / (n + mu_eff + 5)
        self._d_sigma = 1 + self._c_sigma + 2 * max(0, math.sqrt((mu_eff - 1) / (n + 1)) - 1)
        negative = min(
            1 + c_1 / c_mu,
            1 + 2 * bad.sum() ** 2 / (bad**2).sum() / (mu_eff + 2),
            (1 - c_1 - c_mu) / (n * c_mu),
        )
        self._weights = np.concatenate([good / good.sum(), -negative * bad / bad.sum()])
        self._expected_length = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))
        self._covariance, self._root, self._inverse_root = np.eye(n), np.eye(n), np.eye(n)
        self._p_sigma, self._p_c = np.zeros(n), np.zeros(n)

    def points(self, normals: Floats) -> Floats:
        """The samples that belong to rows of standard normal numbers."""
        return self.mean + self.sigma * product(normals, self._root)

    def whitening(self) -> Floats:
        """The matrix that takes a sample's offset from the mean back to its normal numbers."""
        return self._inverse_root / self.sigma

    def update(self, normals: Floats) -> None:
        """Adapt to a generation, given by its normal numbers, the best first."""
        n, mu, mu_eff = len(self.mean), self._mu, self._mu_eff
        c_sigma, c_c, weights = self._c_sigma, self._c_c, self._weights.copy()
        z_w = product(weights[None, :mu], normals[:mu])
        y, y_w = product(normals, self._root), product(z_w, self._root)[0]
        self.mean = self.mean + self.sigma * y_w

        self._p_sigma *= 1 - c_sigma
        self._p_sigma += math.sqrt(c_sigma * (2 - c_sigma) * mu_eff) * z_w[0]
        length = math.hypot(*self._p_sigma.tolist()) / self._expected_length
        self.sigma *= math.exp(min(1.0, c_sigma / self._d_sigma * (length - 1)))

        h_sigma = length < 1.4 + 2 / (n + 1)
        self._p_c = (1 - c_c) * self._p_c + h_sigma * math.sqrt(c_c * (2 - c_c) * mu_eff) * y_w
        self._covariance *= 1 - self._c_1 - self._c_mu * weights.sum()
        weights[mu:] *= n / ((normals[mu:] ** 2).sum(axis=1) + TINY)
        self._covariance += self._c_1 * self._p_c[:, None] * self._p_c
        self._covariance += self._c_mu * product(transposed(y), weights[:, None] * y)

        self._decompose()

    def _decompose(self) -> None:
        """Find C's roots. Its size moves into σ, so that neither drifts out of range."""
        variances, vectors = eigen(self._covariance)
        largest = float(variances.max())
        roots = np.sqrt(np.maximum(variances / largest, 1 / _LARGEST_CONDITION))[:, None]
        columns = transposed(vectors)
        self._root = product(columns, roots * vectors)
        self._inverse_root = product(columns, vectors / roots)
        self._covariance = product(self._root, self._root)
        self._p_c /= math.sqrt(largest)
        self.sigma = min(
            max(self.sigma * math.sqrt(largest), SMALLEST_DEVIATION), _LARGEST_DEVIATION
        )
