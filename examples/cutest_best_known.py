"""The search behind the best-known values of the CUTEst problems.

SciPy's SLSQP runs from the problem's own start and from random ones, and its differential evolution
once where there is no equality. Each problem keeps the best point at which every inequality holds
exactly and every equality to 1e-9, and a stored point stays unless this search beats it. Those of
HS87 and HS111 come from SLSQP started at the published solutions of CEC 2006's g17 and g14. None
of the project's own solvers takes part. The default takes about a quarter of an hour:

    python examples/cutest_best_known.py [--write] [NAME ...]
"""

import argparse
import json
import math
from functools import cache

import numpy as np
from scipy.optimize import NonlinearConstraint, approx_fprime, differential_evolution, minimize

from exdirect.problems import cutest

# A descent ends on either side of a constraint, so it is repeated with less and less of a margin.
MARGINS = (1e-8, 1e-10, 1e-12, 1e-14)
# Far below the tolerance that solvers get, so that the value is that of the equalities themselves.
EQUALITY_TOLERANCE = 1e-9


def search(model, starts):
    """The least feasible value found, and its point."""
    lower, upper = model.bounds.T
    best = math.inf, None
    end = 1 + model.n_inequalities

    @cache
    def evaluate(u):
        nonlocal best
        x = np.clip(lower + np.array(u) * (upper - lower), lower, upper)
        value, constraints = model(x)
        misses = model.equalities(x) if model.n_equalities else np.empty(0)
        feasible = (constraints <= 0).all() and (np.abs(misses) <= EQUALITY_TOLERANCE).all()
        if value < best[0] and feasible:
            best = value, x
        return np.concatenate([[value], constraints, misses])

    def descend(u, margin, scale=True):
        slopes = approx_fprime(u.clip(0, 1 - 1e-6), lambda u: evaluate(tuple(u)))
        scales = np.nan_to_num(np.linalg.norm(slopes, axis=1), posinf=0)

        def scaled(u):
            return evaluate(tuple(u)) / np.where(scale & (scales > 0), scales, 1)

        limits = [
            {"type": "ineq", "fun": lambda u: -scaled(u)[1:end] - margin},
            {"type": "eq", "fun": lambda u: scaled(u)[end:]},
        ]
        settings = {"bounds": [(0, 1)] * len(u), "options": {"ftol": 1e-15}, "jac": "3-point"}
        return minimize(lambda u: scaled(u)[0], u, constraints=limits, **settings).x

    descend(descend(np.clip((model.start - lower) / (upper - lower), 0, 1), MARGINS[0]), MARGINS[0])
    for number, u in enumerate(np.random.RandomState(0).random_sample((starts, len(lower)))):
        descend(descend(u, MARGINS[0], scale=number % 2 == 0), MARGINS[0])
    if not model.n_equalities:
        differential_evolution(
            lambda u: np.nan_to_num(evaluate(tuple(u))[0], nan=np.inf),
            [(0, 1)] * len(lower),
            constraints=NonlinearConstraint(
                lambda u: np.nan_to_num(evaluate(tuple(u))[1:], nan=1), -np.inf, 0
            ),
            maxiter=150,
            tol=1e-6,
            polish=False,
            rng=0,
        )
    for margin in MARGINS if best[1] is not None else ():
        descend((best[1] - lower) / (upper - lower), margin)
    return best


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", type=str.upper, default=cutest.NAMES)
    parser.add_argument("--starts", type=int, default=16)
    parser.add_argument("--write", action="store_true", help="store any better points")
    options = parser.parse_args()
    if options.starts < 1:
        parser.error("--starts must be at least 1")
    if unknown := sorted(set(options.names) - set(cutest.NAMES)):
        parser.error(f"unknown problems {unknown}; the known ones are {', '.join(cutest.NAMES)}")

    stored = json.loads(cutest.BEST_KNOWN.read_text(encoding="utf-8"))
    for name in options.names:
        value, x = search(cutest.model(name), options.starts)
        before = stored.get(name, {"value": math.inf})["value"]
        print(f"{name:9} found {value:<20.12g} stored {before:.12g}", flush=True)
        if value < before:
            stored[name] = {"value": value, "x": x.tolist()}
    if options.write:
        rows = (f'"{name}": {json.dumps(stored[name])}' for name in sorted(stored))
        cutest.BEST_KNOWN.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
