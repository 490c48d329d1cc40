"""Problems for tuning, whose optimum is decided by jumps of one of nine kinds.

All but `bands` are built on a rotated bowl q(d) = dᵀAd, where d is the offset from the minimiser,
plus a constant. An *edge* is a plane or a sphere u(d) = 0 through the minimiser. The bowl
is tilted by t·u, so that it falls towards the side u < 0, and a jump closes that side off.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from exdirect.problems.problem import Optimum, Problem
from exdirect.support import checks
from exdirect.support.arrays import Floats

DIMENSIONS = (2, 3, 4, 5)
KINDS = (
    "meeting", "curved", "staircase", "terraces", "charges",
    "limit", "failing", "passfail", "bands",
)  # fmt: skip

_WITH_SPHERES = ("curved", "passfail")
_LARGEST_COSINE = 0.7  # Of the angle between two edges.
_ROUNDING = 1e-12

_Evaluate = Callable[[Floats], tuple[Floats, Floats]]


class _Bowl(NamedTuple):
    """Each edge has a normal, a curvature, a tilt, and a jump that varies and exceeds `depth`."""

    minimiser: Floats
    least: float
    matrix: Floats
    normals: Floats
    curvatures: Floats
    tilts: Floats
    depth: float
    heights: Floats
    width: float


def generate(dimension: int, number: int, *, kind: str) -> Problem:
    """Function `number` (from 1) of a kind, which docs/problems.md describes."""
    kind = checks.choose("kind of jump", kind, KINDS)
    dimension = checks.whole_number("dimension", dimension, 2)
    number = checks.whole_number("number", number, 1, 2**32 - 1)
    # RandomState's streams, unlike Generator's, are the same in every NumPy version.
    random = np.random.RandomState([KINDS.index(kind), dimension, number])
    evaluate: _Evaluate
    if kind == "bands":
        evaluate, optimum = _purchase(random, dimension)
    else:
        bowl = _bowl(random, dimension, kind)
        evaluate = partial(_evaluate, kind, bowl)
        optimum = Optimum(bowl.minimiser, bowl.least, True)
    return Problem(
        evaluate,
        [(0, 1) if kind == "bands" else (-1, 1)] * dimension,
        constraints=True,
        optimum=optimum,
        name=f"jumps-{dimension}d-{kind}/{number}",
        n_constraints=int(kind in ("limit", "passfail", "bands")),
        vectorized=True,
    )


def _bowl(random: np.random.RandomState, dimension: int, kind: str) -> _Bowl:
    minimiser, mirror = random.uniform(-0.6, 0.6, dimension), _direction(random, dimension)
    rotation = np.eye(dimension) - 2 * np.outer(mirror, mirror)
    matrix = rotation * random.uniform(1, 5, dimension) @ rotation
    normals = np.array([_direction(random, dimension)])
    if kind in ("charges", "terraces"):
        normals = rotation if kind == "terraces" else -np.eye(dimension)
    while len(normals) < 2 and kind not in ("curved", "staircase"):
        if abs((other := _direction(random, dimension)) @ normals[0]) < _LARGEST_COSINE:
            normals = np.vstack([normals, other])
    tilts = random.uniform(0.3, 1.5, len(normals))
    # The least of these keeps the tilted bowl convex.
    curvatures = random.uniform(-1 / tilts.sum(), 4, len(normals)) * (kind in _WITH_SPHERES)
    slope, convex = tilts @ normals, matrix + tilts @ curvatures / 2 * np.eye(dimension)
    depth = slope @ np.linalg.solve(convex, slope) / 4
    heights = 10 ** random.uniform(-1.5, 0.5, len(normals))
    width, least = random.uniform(0.1, 0.3), random.uniform(-10, 10)
    if kind == "limit":
        width += depth / tilts[0]
    return _Bowl(minimiser, least, matrix, normals, curvatures, tilts, depth, heights, width)


def _direction(random: np.random.RandomState, dimension: int) -> Floats:
    vector = random.standard_normal(dimension)
    return vector / math.hypot(*vector)


def _evaluate(kind: str, bowl: _Bowl, points: Floats) -> tuple[Floats, Floats]:
    d = points - bowl.minimiser
    q = (d[:, :, None] * bowl.matrix * d[:, None, :]).sum(axis=(1, 2))
    squares = (d * d).sum(axis=1, keepdims=True)
    u = (d[:, None, :] * bowl.normals).sum(axis=2) + bowl.curvatures * squares / 2
    tilted, closed, none = (
        bowl.least + q + (bowl.tilts * u).sum(axis=1),
        u < 0,
        np.empty((len(d), 0)),
    )
    match kind:
        case "staircase":
            stair, rest = np.divmod(u[:, 0], bowl.width)
            return bowl.least + q + bowl.tilts[0] * (rest + 1.5 * bowl.width * np.abs(stair)), none
        case "terraces":
            levels = np.abs(np.rint(u / bowl.width))
            return bowl.least + 0.1 * q + (bowl.tilts * levels).sum(axis=1), none
        case "limit":
            return tilted, (bowl.width * closed[:, 1] - u[:, 0])[:, None]
        case "failing":
            return np.where(closed.any(axis=1), math.nan, tilted), none
        case "passfail":
            return tilted, np.where(closed.any(axis=1, keepdims=True), 1.0, -1.0)
    heights = bowl.depth + bowl.heights * np.exp(d[:, -1:] - d[:, :1])
    return tilted + (heights * closed).sum(axis=1), none


def _purchase(random: np.random.RandomState, suppliers: int) -> tuple[_Evaluate, Optimum]:
    """Meet a demand from suppliers who each lower the price of all units at two amounts."""
    breaks = random.uniform([0.2, 0.55], [0.45, 0.85], (suppliers, 2))
    discounts = np.cumprod(random.uniform(0.8, 0.95, (suppliers, 3)), axis=1)
    prices = random.uniform(1, 1.4, (suppliers, 1)) * discounts
    demand = random.uniform(0.35, 0.6) * suppliers
    evaluate = partial(_cost, breaks, prices, demand)
    # Within one band of each supplier the cost is linear, so the cheapest is filled first.
    ends = np.column_stack([np.zeros(suppliers), breaks, np.ones(suppliers)])
    each, plans = np.arange(suppliers), []
    for bands in map(np.array, itertools.product(range(3), repeat=suppliers)):
        plan = ends[each, bands]
        for supplier in prices[each, bands].argsort():
            missing = max(demand + _ROUNDING - plan.sum(), 0.0)
            plan[supplier] = min(plan[supplier] + missing, ends[supplier, bands[supplier] + 1])
        plans.append(plan)
    costs, shortfalls = evaluate(np.array(plans))
    best = np.where(shortfalls[:, 0] <= 0, costs, math.inf).argmin()
    return evaluate, Optimum(plans[best], costs[best], proven=True)


def _cost(breaks: Floats, prices: Floats, demand: float, points: Floats) -> tuple[Floats, Floats]:
    bands = (points[:, :, None] >= breaks).sum(axis=2)
    paid = prices[np.arange(len(prices)), bands] * points
    return paid.sum(axis=1), demand - points.sum(axis=1, keepdims=True)
