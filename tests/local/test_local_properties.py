"""What holds for exdir-local on any function, however wild."""

import math
import warnings
import zlib

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from exdirect.engine.lattice import Lattice
from exdirect.loop.methods import choose_method

SHAPES = {
    "bowl": lambda y: y @ y,
    "plane": lambda y: y.sum(),
    "constant": lambda y: 1.0,
    "zero": lambda y: 0.0,
    "steps": lambda y: np.floor(5 * y).sum(),
    "kinks": lambda y: np.abs(y).max(),
    "overflow": lambda y: np.exp(3000 * y[0]) - 1,
    "abyss": lambda y: -np.exp(900 * y[-1]),
    "pole": lambda y: 1 / y[0],
    "ripples": lambda y: y @ y + np.sin(90 * y).sum(),
    "noise": lambda y: zlib.crc32(y.tobytes()) / 2**32 - 0.5,
    "failing": lambda y: y.sum() if y[0] > 0 else math.nan,
    "unreliable": lambda y: y @ y - 0.1 if zlib.crc32(y.tobytes()) % 3 else math.inf,
    "stand-in": lambda y: 1e308 if y[-1] > 0 else y @ y - 0.1,
}
functions = st.tuples(st.sampled_from(list(SHAPES)), st.sampled_from([1.0, -1.0, 1e-200, 1e200]))
variables = st.tuples(
    st.sampled_from([(0, 1), (1e-6, 1e3), (-1e150, 1e150), (1e9, 1e9 + 1e-3), (2, 2)]),
    st.sampled_from([0, 0, 0, 2, 7]),
)


def check_run(variables, functions, batch_size, guesses, seed, budget=250):
    rng = np.random.default_rng(seed)
    bounds, levels = (np.array(each) for each in zip(*variables, strict=True))
    lower, upper = bounds.astype(float).T
    shifts = rng.random((len(functions), len(lower)))
    search = choose_method("exdir-local").start(
        Lattice(lower, upper, levels),
        given=rng.random((guesses, len(lower))), guesses=guesses, batch_size=batch_size,
    )  # fmt: skip
    trials, sizes = search.trials, []
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for _ in search.batches():
            points = trials.pending(10**6)
            assert ((lower <= points) & (points <= upper)).all()
            sizes.append(len(points))
            with np.errstate(all="ignore"):
                units = (points - lower) / np.maximum(upper - lower, 1e-300)
                columns = [
                    [unit * SHAPES[name](u - shift) for u in units]
                    for (name, unit), shift in zip(functions, shifts, strict=True)
                ]
            values = np.array(columns, dtype=float).T
            trials.tell(values[:, 0].copy(), values[:, 1:].copy())
            if trials.told >= budget:
                break
    assert len(search.partition.corners()[0]) == search.partition.count
    if not levels.any() and (upper > lower).any():
        assert trials.told >= budget
        assert batch_size == 1 or set(sizes[1:]) == {batch_size}
        # The cuts go on, whatever the other parts find.
        assert search.partition.count > 2 * (upper > lower).sum()


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.lists(variables, min_size=1, max_size=4),
    st.lists(functions, min_size=1, max_size=3),
    st.sampled_from([1, 1, 2, 5, 8]),
    st.integers(0, 2),
    st.integers(0, 1000),
)
def test_a_run_stays_in_the_box_fills_its_batches_and_never_warns(
    variables, functions, batch_size, guesses, seed
):
    check_run(variables, functions, batch_size, guesses, seed)


def test_the_cuts_keep_a_share_where_the_other_parts_never_finish():
    search = choose_method("exdir-local").start(Lattice(np.zeros(3), np.ones(3)))
    trials = search.trials
    for _ in search.batches():
        values = np.array([SHAPES["noise"](x) for x in trials.pending(10**6)])
        trials.tell(values, np.empty((len(values), 0)))
        if trials.told > 4000:
            break
    lower, upper = search.partition.corners()
    assert (upper - lower).max() <= 1 / 3 + 1e-12
    assert search.partition.count > 0.05 * trials.told
