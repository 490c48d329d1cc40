"""An Optimizer behind a job queue: numbers, tables, pickles and extras."""

import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot as plt
from scipy.optimize import rosen

from exdirect import Optimizer, minimize, plot_record, plot_trials, read_log
from exdirect.loop.methods import METHODS

pytestmark = pytest.mark.filterwarnings("error")
BOUNDS = {"a": (0, 1), "b": (0, 1)}


def mirrored():
    return Optimizer(BOUNDS, x0=[[0.2, 0.8], [0.8, 0.2]], batch_size=2)


@pytest.mark.parametrize(
    "form",
    [
        lambda table: table,
        lambda table: table.rename(columns=str.upper).assign(note="x"),
        lambda table: table.to_dict("list"),
        lambda table: table.to_dict("records"),
        lambda table: table.to_records(index=False),
    ],
)
def test_points_go_by_the_names_of_their_columns(form):
    optimizer = mirrored()
    table = optimizer.ask(table=True)
    optimizer.tell(table.a, points=form(table[["b", "a"]]))
    assert optimizer.result().trials.objective.tolist() == [0.2, 0.8]


@pytest.mark.parametrize("names", [["g1", "g2"], ["stress", "mass"]])
def test_constraints_go_by_the_names_of_their_columns(names):
    optimizer, table = mirrored(), pd.DataFrame([[-1.0, -2.0]], columns=names)
    optimizer.tell([0.0], table[names[::-1]] if "g1" in names else table)
    optimizer.tell(0.0, table[names[::-1]].iloc[0])
    optimizer.tell([0.0, 0.0], dict.fromkeys(names[1:], (-2, -2)) | {names[0]: (-1, -1)})
    assert optimizer.result().constraint_values.tolist() == [[-1, -2]] * 4
    with pytest.raises(ValueError, match="but were"):
        optimizer.tell(0.0, {"other": 0.0, names[0]: 0.0})


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"points": {"a": 0.2, "c": 0.8}}, "points has no 'b'"),
        ({"trial": 0}, "trial 0 does not await a value: it has one"),
        ({"trial": 2}, "has not been asked for"),
        ({"trial": 0.5}, "whole number"),
        ({"trial": [1, 1]}, "1 values for 2 trials"),
        ({"trial": 1, "points": [0.8, 0.2]}, "not both"),
        ({"extras": {"A": 1}}, "cannot be named 'A'"),
        ({"extras": {"objective": 1}}, "cannot be named"),
        ({"extras": {"modes": [1, 2]}}, "one number or text per trial"),
        ({"extras": {"mesh": object()}}, "must be a number or text"),
    ],
)
def test_a_bad_tell_is_named_and_changes_nothing(arguments, named):
    optimizer = mirrored()
    optimizer.tell(1.0)
    with pytest.raises((TypeError, ValueError), match=named):
        optimizer.tell(1.0, **arguments)
    assert (optimizer.nfev, list(optimizer.pending().index)) == (1, [1])


def test_trials_go_by_their_numbers_when_points_lose_their_digits():
    options = {"bounds": [(-2, 2)] * 2, "batch_size": 4, "max_trials": 200}
    optimizer = Optimizer(**options)
    while not optimizer.done:
        for number, x in optimizer.ask(table=True)[::-1].iterrows():
            optimizer.tell(rosen(x.to_numpy()), trial=number)
    assert optimizer.result().trials.equals(minimize(rosen, **options).trials)


@pytest.mark.parametrize("options", [{"batch_size": 4}, {"method": "exdir"}])
def test_finished_trials_show_at_once(options):
    optimizer = Optimizer(BOUNDS, **options)
    while len(points := optimizer.ask()) < 4:
        optimizer.tell(np.ones(len(points)), -np.ones(len(points)))
    before = optimizer.nfev
    optimizer.tell([-3, -2, -5], [-1, -1, 1], points=points[1:4], extras={"job": ["p", "q", "r"]})
    r = optimizer.result()
    assert (optimizer.nfev, r.nfev, len(r.trials)) == (before + 3,) * 3
    assert (optimizer.best().fun, r.fun, r.extras) == (-3, -3, {"job": "p"})
    assert r.trials.job[-3:].tolist() == ["p", "q", "r"]


@pytest.mark.parametrize("method", METHODS)
def test_it_can_be_pickled_between_any_two_calls(method):
    optimizer = Optimizer(BOUNDS, method=method, max_trials=25, callback=lambda r: r.nfev > 20)
    while not optimizer.done:
        x = optimizer.ask()[-1]
        optimizer = pickle.loads(pickle.dumps(optimizer))
        optimizer.tell(rosen(x), points=x)
        optimizer = pickle.loads(pickle.dumps(optimizer))
    whole = minimize(rosen, BOUNDS, method=method, max_trials=25, callback=lambda r: r.nfev > 20)
    r = optimizer.result()
    assert r.trials.equals(whole.trials)
    assert (r.message, r.nit, r.nboxes) == (whole.message, whole.nit, whole.nboxes)


@pytest.mark.parametrize("options", [{"batch_size": 3}, {"asynchronous": True, "batch_size": 3}])
def test_a_pickle_shares_no_log_and_takes_in_what_the_log_has_gained(options, tmp_path):
    first = Optimizer(BOUNDS, log=tmp_path / "log", **options)
    first.ask(3 if "asynchronous" in options else None)
    saved = pickle.dumps(first)
    copy = pickle.loads(saved)
    with pytest.raises(OSError, match="in use"):
        copy.tell(1.0, trial=0)
    first.tell(2.0, trial=1)
    del first
    with pytest.raises(RuntimeError, match="Another run has added trials"):
        copy.tell(1.0, trial=0)
    again = pickle.loads(saved)
    assert list(again.pending().index) == [0, 2]
    again.tell(1.0, trial=0)
    assert read_log(tmp_path / "log").objective.tolist() == [2, 1]


def test_a_pickle_whose_search_has_changed_is_refused(monkeypatch):
    optimizer = Optimizer(BOUNDS, asynchronous=True)
    optimizer.ask(20)
    saved, seeded = pickle.dumps(optimizer), np.random.RandomState
    monkeypatch.setattr(np.random, "RandomState", lambda seed: seeded(seed + 7))
    with pytest.raises(pickle.UnpicklingError, match="does not repeat its trials"):
        pickle.loads(saved)


def simulate(x):
    folder = Path(f'run "{x[0]}",\n\u2028é')
    return math.nan if x[0] > 0.8 else rosen(x), {"mass": np.float64(x.sum()), "folder": folder}


@pytest.mark.parametrize(
    "options",
    [
        {"fun": simulate, "method": "exdir"},
        {"fun": simulate, "workers": 2, "batch_size": 2},
        {"fun": lambda x: (simulate(x)[0], -1.0, simulate(x)[1]), "constraints": True},
        {
            "fun": lambda x: (
                [simulate(y)[0] for y in x],
                pd.DataFrame(simulate(y)[1] for y in x).to_dict("list"),
            ),
            "vectorized": True,
        },
    ],
)
def test_extras_reach_the_tables_and_the_result_and_come_back(options, tmp_path):
    log = tmp_path / "log"
    plain = minimize(bounds=BOUNDS, max_trials=30, **options)
    for budget in 12, 30:
        r = minimize(bounds=BOUNDS, max_trials=budget, log=log, **options)
    assert r.trials.equals(plain.trials)
    for table in r.trials, read_log(log):
        assert table.mass.equals(table.a + table.b)
        assert table.folder.tolist() == [f'run "{a}",\n\u2028é' for a in table.a]
    assert r.extras == {"mass": r.x.sum(), "folder": str(simulate(r.x)[1]["folder"])}
    if "method" not in options:
        for known in r, r.trials, log:
            later = minimize(bounds=BOUNDS, known=known, target=r.fun, **options)
            assert (later.fun, later.extras) == (r.fun, r.extras)


def test_a_log_is_drawn_like_its_result(tmp_path):
    r = minimize(
        simulate, BOUNDS, constraints=lambda x: x - 0.7, max_trials=30, log=tmp_path / "log"
    )
    for plot in plot_record, plot_trials:
        drawn = [
            [line.get_xydata() for line in plot(source).axes[0].lines]
            for source in (r, read_log(tmp_path / "log"), r.trials)
        ]
        np.testing.assert_equal(drawn[1:], [drawn[0]] * 2)
    plt.close("all")
