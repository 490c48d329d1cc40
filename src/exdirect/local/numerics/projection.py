"""The nearest point of a polyhedron, by the dual active-set method of Goldfarb and Idnani."""

import math

import numpy as np

from exdirect.local.numerics.linalg import TINY, add_multiple, dot, solve_upper
from exdirect.support.arrays import Floats
from exdirect.support.jit import helper, kernel, wide

_ROUNDING = 1e-14
"""A limit that is missed by this share of the point's length is met."""
_NEAR_THE_ORIGIN = 1e-3
"""A shorter point counts as this long: steps are in radii, so their limits are of order 1."""
_DEPENDENT = 1e-10
"""A normal with no more than this share outside the span of the active ones adds nothing."""
_CHANGES_A_ROW = 5
"""The active set settles within a few changes a row; more would mean cycling by rounding."""


@kernel
def project(point: Floats, normals: Floats, limits: Floats, multipliers: Floats) -> bool:
    """Move `point` to the nearest y with normals·y ≤ limits; False if there is none."""
    count, n = normals.shape
    basis, factor = np.zeros((n + 1, n)), np.zeros((n + 1, n + 1))
    active, shares, lengths = np.zeros(n + 1, np.int64), np.zeros(n + 1), np.zeros(count)
    for row in range(count):
        lengths[row] = math.sqrt(dot(normals[row], normals[row])) + TINY
    multipliers.fill(0.0)
    size = wide(0)
    entering, tolerance = -1, _ROUNDING * (math.sqrt(dot(point, point)) + _NEAR_THE_ORIGIN)
    for _ in range(_CHANGES_A_ROW * (count + n)):
        if entering < 0:
            worst = tolerance
            for row in range(count):
                if multipliers[row] == 0:
                    distance = (dot(point, normals[row]) - limits[row]) / lengths[row]
                    if distance > worst:
                        entering, worst = row, distance
            if entering < 0:
                return True

        rest = _orthogonalise(normals[entering], basis, factor, size)
        shares.fill(0.0)
        add_multiple(shares, 1.0, factor[size, :size])
        solve_upper(factor, shares[:size])
        move, leaving = math.inf, -1
        if size < n and rest > _DEPENDENT * lengths[entering]:
            move = (dot(point, normals[entering]) - limits[entering]) / rest**2
        for slot in range(size):
            if shares[slot] > 0 and multipliers[active[slot]] < move * shares[slot]:
                move, leaving = multipliers[active[slot]] / shares[slot], slot
        if move == math.inf:
            return False
        add_multiple(point, -move * rest, basis[size])
        multipliers[entering] += move
        for slot in range(size):
            multipliers[active[slot]] -= move * shares[slot]

        if leaving < 0:
            active[size], entering = entering, -1
            size += 1
        else:
            multipliers[active[leaving]] = 0.0
            size -= 1
            for slot in range(leaving, size):
                active[slot] = active[slot + 1]
                _orthogonalise(normals[active[slot]], basis, factor, slot)
    return False


@helper
def _orthogonalise(normal: Floats, basis: Floats, factor: Floats, slot: int) -> float:
    """Extend the factorisation normals = factor·basis by a row; return its new part's length."""
    remainder = basis[slot]
    remainder.fill(0.0)
    add_multiple(remainder, 1.0, normal)
    for earlier in range(slot):
        factor[slot, earlier] = dot(remainder, basis[earlier])
        add_multiple(remainder, -factor[slot, earlier], basis[earlier])
    length = factor[slot, slot] = math.sqrt(dot(remainder, remainder))
    for axis in range(len(remainder)):
        remainder[axis] /= length + TINY
    return length
