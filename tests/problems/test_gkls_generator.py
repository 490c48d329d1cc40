"""GKLS against reference figures, and against the properties that define it.

The figures come from the port of the original generator in iOpt (University of Nizhny Novgorod,
BSD-3-Clause). Those of all 800 functions are condensed: each array a is kept as Σ k·aₖ, which
changes with any entry and with their order.
"""

import json
import lzma
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform

from exdirect.problems import gkls, load
from exdirect.problems.lagged_fibonacci import blocks

# The global minimiser's first coordinate, the last basin's radius and value, a point, its value.
REFERENCES = {
    "gkls-1/1": (
        (0.08395919666614438, 0.13509536128467495, 1.0801090755521239),
        ((0.085851, 0.9748), -0.4308139554363629),
    ),
    "gkls-2/58": (
        (-0.237114218080426, 0.4327212017184267, -0.5784073970330257),
        ((-0.23793, 0.595319), -0.8647590906900575),
    ),
    "gkls-4/17": (
        (-0.7211342164881178, 0.7093150424899624, -0.36592374451012466),
        ((-0.644722, -0.39426, -0.945815), 0.07997479181525868),
    ),
    "gkls-6/33": (
        (0.49767262570283544, 0.44701321942923183, 0.20390419014504035),
        ((0.510419, -0.569548, 0.05649, 0.139979), -0.5972032877475302),
    ),
    "gkls-8/100": (
        (-0.5261765415404606, 0.4112830999238856, 0.13724608402677554),
        ((-0.604601, 0.149813, 0.615035, -0.777003, 0.074576), -0.014167401546736902),
    ),
}


def test_the_random_stream():
    stream = blocks(2000900)
    assert next(stream)[:2].tolist() == [0.11869278879351897, 0.7986270424918551]
    assert next(stream)[0] == 0.11022850732261702


@pytest.mark.parametrize("name", REFERENCES)
def test_reference_functions(name):
    problem = load(name)
    figures, (point, value) = REFERENCES[name]
    ours = problem.optimum.x[0], problem.radii[-1], problem.values[-1]
    assert ours == pytest.approx(figures, abs=1e-13)
    assert problem.objective(point) == pytest.approx(value, abs=1e-13)


def test_all_800_standard_functions():
    with lzma.open(Path(__file__).with_name("gkls_800.jsonl.xz")) as lines:
        records = [json.loads(line) for line in lines]
    assert len({record["name"] for record in records}) == 800
    for record in records:
        problem = load(record["name"])
        samples = problem.evaluate_batch(record["points"])[0]
        arrays = problem.minimizers, problem.radii, problem.values, problem.curvature, samples
        sums = [np.ravel(each) @ np.arange(1, np.size(each) + 1) for each in arrays]
        assert sums == pytest.approx(record["sums"], abs=1e-11), record["name"]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    dimension=st.integers(2, 8),
    number=st.integers(1, 10**6),
    minima=st.integers(2, 40),
    distance=st.floats(0.05, 0.99),
    radius_share=st.floats(0.05, 0.5),
    global_value=st.floats(-50, -0.01),
    kind=st.sampled_from(gkls.KINDS),
)
def test_any_parameters_give_the_declared_minima(distance, radius_share, **parameters):
    problem = gkls.generate(distance=distance, radius=distance * radius_share, **parameters)
    centres, radii, values = problem.minimizers, problem.radii, problem.values
    assert centres.shape == (parameters["minima"], parameters["dimension"])
    assert abs(centres).max() <= 1
    assert np.linalg.norm(centres[1] - centres[0]) == pytest.approx(distance)
    assert problem.optimum.value == values.min() == parameters["global_value"]
    assert np.all(pdist(centres) > squareform(radii + radii[:, None], checks=False) - 1e-9)
    assert problem.evaluate_batch(centres)[0].tolist() == values.tolist()
    random = np.random.default_rng(0)
    for centre, radius, value in zip(centres, radii, values, strict=True):
        steps = random.normal(size=(50, problem.dimension))
        steps *= random.uniform(0, radius, (50, 1)) / np.linalg.norm(steps, axis=1, keepdims=True)
        assert problem.evaluate_batch(centre + steps)[0].min() >= value


@pytest.mark.parametrize(("kind", "order"), [("ND", 1), ("D", 2), ("D2", 3)])
def test_a_basin_joins_the_paraboloid_as_smoothly_as_its_kind_says(kind, order):
    problem = gkls.generate(3, 7, kind=kind)
    direction = np.array([2, -1, 2]) / 3
    for centre, radius in zip(problem.minimizers[1:], problem.radii[1:], strict=True):
        points = centre + radius * np.outer([1 - 2e-4, 1 - 1e-4], direction)
        paraboloid = ((points - problem.minimizers[0]) ** 2).sum(axis=1)
        far, near = problem.evaluate_batch(points)[0] - paraboloid
        assert np.log2(far / near) == pytest.approx(order, abs=0.05)


def test_a_d2_basin_has_the_stated_curvature():
    problem = gkls.generate(2, 1, kind="d2")
    rise = problem.objective(problem.optimum.x + np.array([1e-6, 0])) + 1
    assert 2 * rise / 1e-12 == pytest.approx(9.12998349184074, rel=1e-3)


@pytest.mark.parametrize(
    "bad",
    [
        {"dimension": 1},
        {"dimension": 2.5},
        {"number": 0},
        {"minima": 1},
        {"minima": 5000},
        {"distance": 1.0},
        {"distance": float("nan")},
        {"radius": 0.5},
        {"radius": "0.2"},
        {"global_value": 0},
        {"kind": "D3"},
    ],
    ids=str,
)
def test_a_bad_parameter_is_named(bad):
    with pytest.raises((TypeError, ValueError), match="{0} must|Unknown {0}".format(*bad)):
        gkls.generate(**{"dimension": 2, "number": 1} | bad)
