"""Solvers that know how holed GKLS is made, but see only the values of their trials.

Each scans the box in its own order until a trial shows a new basin, and then tries to finish there.
They know the class's constants, the variant and the formulas, and nothing of the instance.
"""

import math
from contextlib import suppress
from functools import cache, cached_property

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.optimize import minimize
from scipy.stats import qmc

from exdirect.problems import holed_gkls
from exdirect.problems.gkls import STANDARD_CLASSES
from exdirect.problems.holes import BASE_CLASSES

LEVEL, TOLERANCE, REFITS = -0.75, 1e-3, 4


class Stop(Exception):
    pass


class Oracle:
    """Counts trials, and stops at the target or the budget."""

    def __init__(self, problem, budget):
        self._problem, self._budget = problem, budget
        self.dimension = problem.dimension
        self.variant = [*problem.name.partition("/")[0].split("-"), "plain"][2]
        self.radius = STANDARD_CLASSES[BASE_CLASSES[self.dimension]].radius
        self.distances = [max(each, 2 * self.radius) for each in holed_gkls._DISTANCES]
        self.trials, self.solved = {}, False

    def __call__(self, x):
        key = tuple(np.fmin(np.fmax(x, -1), 1).tolist())
        if key not in self.trials:
            value, constraints = self.trials[key] = self._problem.evaluate(key)
            goal = self._problem.optimum.value + TOLERANCE
            self.solved = bool(value <= goal and constraints.max() <= 0)
            if self.solved or len(self.trials) == self._budget:
                raise Stop
        return self.trials[key]

    @cached_property
    def vertex(self):
        return fit_vertex(self)

    @cached_property
    def floor(self):
        """The first constraint's value outside all basins."""
        return min(self(x)[1][0] for x in everywhere(self)[: 2 * self.dimension + 6])

    def without_jumps(self, errors):
        return errors - np.round(errors) if self.variant in ("jump", "cliff") else errors


def run(cheat, problem, budget):
    """The number of trials, and whether the last one reached the target."""
    oracle = Oracle(problem, budget)
    with suppress(Stop), np.errstate(all="ignore"):
        cheat(oracle)
    return len(oracle.trials), oracle.solved


def everywhere(oracle):
    return _sobol(oracle.dimension)


@cache
def _sobol(dimension):
    return 2 * qmc.Sobol(dimension, rng=0).random(2 ** (2 * dimension + 7)) - 1


def fit_vertex(oracle):
    """The paraboloid's vertex: the one on which most of the first trials agree."""
    points = everywhere(oracle)[: 2 * oracle.dimension + 6]
    values = np.array([oracle(x)[0] for x in points])
    terms, known = np.column_stack([2 * points, np.ones(len(points))]), (points**2).sum(1) - values
    rng, best = np.random.default_rng(0), (math.inf, None)
    for _ in range(40):
        some = rng.permutation(len(points))[: oracle.dimension + 1]
        vertex = np.linalg.lstsq(terms[some], known[some])[0][:-1]
        errors = oracle.without_jumps(((points - vertex) ** 2).sum(axis=1) - values)
        best = min(best, (np.minimum(abs(errors), 0.2).sum(), tuple(vertex)))
    return np.array(best[1])


def on_the_sphere(oracle):
    """The global basin's distance from the vertex is uniform on a known range."""
    points, (least, most), radius = everywhere(oracle), oracle.distances, oracle.radius
    distances = np.linalg.norm(points - oracle.vertex, axis=1)
    slack = radius / 2 if least == most else 0
    draws = np.random.default_rng(0).random(len(points))
    thinning = (distances / most) ** (oracle.dimension / 2) * draws
    near = (least - slack < distances) & (distances < most + slack) & (thinning < 0.5)
    return np.vstack([points[near], points[~near]])


def along_the_edge(oracle):
    """The minimiser is on the feasible side of the waves, and in `corner` on their edge."""
    points, first = everywhere(oracle), 2 * oracle.dimension + 6
    yield from points[:first]
    for count in 2 ** np.arange(oracle.dimension + 3, 2 * oracle.dimension + 7):
        seen, fresh = np.array(list(oracle.trials))[:300], points[first : first + count]
        wave = RBFInterpolator(seen, [oracle(x)[1][-1] for x in seen], smoothing=1e-6)(fresh)
        wanted = abs(wave) if oracle.variant == "corner" else wave
        yield from fresh[np.argsort(wanted)[: 2 * count // 5]]
        first += count


def around(oracle, x, step):
    """x and N + 1 points beside it: enough to fix a centre and two more numbers."""
    steps = np.vstack([np.zeros_like(x), np.eye(len(x)), -np.ones_like(x) / math.sqrt(len(x))])
    points = np.clip(x, -1 + step, 1 - step) + step * steps
    return points, *map(np.array, zip(*map(oracle, points), strict=True))


def sphere_through(points, heights, squares=0.0):
    """c, a and b in |x − c|² = a − b·height + square."""
    terms = np.column_stack([2 * points, -heights, np.ones(len(points))])
    *centre, b, rest = np.linalg.lstsq(terms, (points**2).sum(axis=1) - squares)[0]
    return np.array(centre), rest + np.dot(centre, centre), b


def towards_the_vertex(oracle, centre, distance):
    return centre + distance * (oracle.vertex - centre) / np.linalg.norm(oracle.vertex - centre)


def locate_by_bump(oracle, x):
    """The centre and radius of the basin at x, and the best point on its hole's edge."""
    points, _, constraints = around(oracle, x, 1e-3)
    centre, a, b = sphere_through(points, np.sqrt(abs(1 - constraints[:, 0] / oracle.floor)))
    return centre, math.sqrt(abs(a)), towards_the_vertex(oracle, centre, abs(a - b) ** 0.5 + 1e-6)


def basin_value(points, centre, vertex, radius):
    """The D-type cubic of the global basin."""
    t = np.linalg.norm(points - centre, axis=-1)
    s = np.sum((points - centre) * (vertex - centre), axis=-1) / t
    a = np.sum((vertex - centre) ** 2, axis=-1) + 1
    cubic = (2 * s - 2 * a / radius) * t**3 + (radius**2 - 4 * s * radius + 3 * a) * t**2
    return np.where(t < radius, cubic / radius**2 - 1, np.sum((points - vertex) ** 2, axis=-1))


def locate_by_cubic(oracle, x):
    """The same from the objective alone, supposing that this is the global basin."""
    points, values, _ = around(oracle, x, 0.02)
    vertex, radius = oracle.vertex, oracle.radius
    downhill = np.linalg.lstsq(points[1:] - points[0], values[0] - values[1:])[0]
    centre = x + radius / 2 * downhill / (np.linalg.norm(downhill) or 1)
    for _ in range(6):  # Gauss-Newton
        centres = centre + 1e-7 * np.eye(len(x) + 1, len(x), -1)[:, None]
        errors, *moved = oracle.without_jumps(basin_value(points, centres, vertex, radius) - values)
        step = np.linalg.lstsq(np.nan_to_num((moved - errors).T / 1e-7), errors)[0]
        centre = centre - step * min(1, radius / 4 / np.linalg.norm(step))
    if not abs(errors).max() < 0.04:
        return x, radius / 2, x
    ray = towards_the_vertex(oracle, centre, np.linspace(1e-9, radius, 2000)[:, None])
    return centre, radius, ray[np.argmax(basin_value(ray, centre, vertex, radius) > LEVEL + 1e-4)]


def refit(oracle, x, locate):
    for _ in range(REFITS):
        oracle(x := locate(oracle, x)[2])


def descend(oracle, x, _):
    """SLSQP in a small box, with the first trial's constraints as units."""
    minimize(
        lambda step: oracle(x + step / 10)[0],
        np.zeros(len(x)),
        bounds=[(-1, 1)] * len(x),
        constraints={"type": "ineq", "fun": lambda step: -oracle(x + step / 10)[1] - 1e-5},
        options={"maxiter": 8, "ftol": 1e-4, "eps": 1e-6},
    )


def search(oracle, scan, finish, use_bump=True):
    """Locate each basin that the scan meets, and finish there if it has the global one's size."""
    use_bump &= oracle.variant not in ("cliff", "passfail")
    locate = locate_by_bump if use_bump else locate_by_cubic
    basins = np.empty((0, oracle.dimension + 1))
    for x in scan(oracle):
        if (((basins[:, :-1] - x) ** 2).sum(axis=1) < basins[:, -1] ** 2).any():
            continue
        value, constraints = oracle(x)
        paraboloid = np.sum((x - oracle.vertex) ** 2)
        if constraints[0] > oracle.floor if use_bump else value < paraboloid - 0.2:
            centre, radius, best = locate(oracle, x)
            alike = 0.7 < radius / oracle.radius < 1.4
            skipped = radius / 4 if alike else min(0.8 * radius, 0.4)
            basins = np.vstack([basins, [*centre, skipped]])
            if alike:
                oracle(best)
                finish(oracle, best, locate)


def trilateration(oracle):
    """First each constraint as a distance from a centre, and then the first as a bump."""
    points, _, constraints = around(oracle, np.zeros(oracle.dimension), 1e-3)
    for g in constraints.T:
        centre, _, b = sphere_through(points, g, g**2)
        oracle(towards_the_vertex(oracle, centre, b / 2 + 1e-6))
    search(oracle, everywhere, refit)


def paraboloid(oracle):
    search(oracle, on_the_sphere, refit, use_bump=False)


def holes(oracle):
    search(oracle, everywhere, descend)


def edge(oracle):
    search(oracle, along_the_edge, descend)


def combined(oracle):
    search(oracle, on_the_sphere, descend)


CHEATS = (trilateration, paraboloid, holes, edge, combined)
