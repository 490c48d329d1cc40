"""The fast selection against the definitions."""

import math

import literal
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exdirect.engine.partitions import BOX
from exdirect.engine.selection import Selection
from exdirect.engine.staircases import Staircases

# Small whole numbers: exact in floats, and rich in ties and in three rays through one point.
SIZES = np.array([12.0, 8.0, 6.0, 4.0, 3.0, 2.0, 1.0])
BOXES = st.tuples(st.integers(0, len(SIZES) - 1), st.integers(-6, 12), st.integers(-3, 8))
ROUNDS = st.tuples(
    st.lists(BOXES, min_size=1, max_size=20),
    st.sampled_from([0.5, 1.0, 2.0]),
    st.sampled_from([-math.inf, -4.0, -2.0, 0.0, 3.0]),
    st.integers(-12, 3),
)


def check_rounds(rounds, sizes, zero_slope):
    """Add boxes and take the chosen, round after round, with the floor moving up and down."""
    stairs = Staircases(len(sizes))
    selection = Selection(stairs, sizes, zero_slope=zero_slope)
    boxes, present, count = np.zeros(10_000, dtype=BOX), {}, 0
    for new, alpha, floor, goal in rounds:
        stairs.reserve(count + len(new))
        for box, (layer, value, constraint) in enumerate(new, count):
            boxes["layer"][box] = layer
            stairs.entries[["value", "violation"]][box] = value, max(constraint, 0)
            present[box] = layer, value, constraint
        stairs.insert(np.arange(count, count + len(new)), boxes)
        count += len(new)

        rated = [(sizes[layer], max(f, floor), g) for layer, f, g in present.values()]
        numbers = list(present)
        expected = [numbers[index] for index in literal.select(rated, alpha, goal, zero_slope)]
        chosen = selection.take(boxes, alpha=alpha, floor=floor, goal=float(goal)).tolist()
        assert sorted(chosen) == sorted(expected)
        layers = boxes["layer"][chosen].tolist()
        assert layers == sorted(layers, reverse=True)
        for box in chosen:
            del present[box]


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.lists(ROUNDS, min_size=1, max_size=5), st.booleans())
def test_equals_the_definitions_with_ties_floors_and_infeasible_layers(rounds, zero_slope):
    check_rounds(rounds, SIZES, zero_slope)


@pytest.mark.parametrize("seed", range(6))
def test_equals_the_definitions_on_long_staircases(seed):
    rng = np.random.default_rng(seed)

    def one_round():
        constraint = rng.normal(1, 1, 30)
        value = rng.normal(-constraint, 0.2)
        new = list(zip(rng.integers(0, 6, 30), value, constraint, strict=True))
        return new, rng.choice([0.5, 2.0]), rng.choice([-math.inf, -2.0, -1.0]), rng.uniform(-3, 0)

    check_rounds([one_round() for _ in range(6)], 0.6 ** np.arange(6), zero_slope=False)
