"""The tuning family of jumps."""

import numpy as np
import pytest

from exdirect.problems import jumps, load


@pytest.mark.parametrize("kind", jumps.KINDS)
@pytest.mark.parametrize("dimension", jumps.DIMENSIONS)
def test_the_optimum_is_attained_and_no_sample_beats_it(kind, dimension):
    rng = np.random.default_rng(0)
    for number in (1, 2, 3):
        problem = load(f"jumps-{dimension}d-{kind}/{number}")
        best = problem.optimum
        value, constraints = problem.evaluate(best.x)
        assert value == best.value
        assert (constraints <= 0).all()
        near = best.x + rng.normal(size=(3000, dimension)) * 10 ** rng.uniform(-6, 0, (3000, 1))
        far = rng.uniform(*problem.bounds.T, (3000, dimension))
        values, constraints = problem.evaluate_batch(np.vstack([near, far]).clip(*problem.bounds.T))
        assert np.nanmin(values[(constraints <= 0).all(axis=1)]) >= best.value - 1e-9
