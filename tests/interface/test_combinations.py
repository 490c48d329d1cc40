"""Random combinations of arguments, with results in random order, keep every promise."""

import math
import pickle
import zlib

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

from exdirect import Optimizer, minimize, read_log

pytestmark = pytest.mark.filterwarnings("error")


def simulate(x):
    value = ((x - 2.3) ** 2).sum() + math.sin(4 * x[0]) + (x[-1] > 2)
    return math.nan if zlib.crc32(x.tobytes()) % 9 == 0 else value, [x[0] - 5, 1.5 - x[-1]]


def arguments(random):
    def sometimes(share=0.35):
        return random.random() < share

    dimension = random.integers(1, 4)
    options = {"bounds": [(1, 7)] * dimension, "max_trials": int(random.integers(1, 70))}
    if sometimes():
        options["integrality"] = random.random(dimension) < 0.7
    if sometimes():
        options["log_scale"] = random.random(dimension) < 0.5
    if sometimes():
        options["known"] = minimize(simulate, constraints=True, **options | {"max_trials": 4})
    choices = {
        "x0": [[2.0] * dimension, [1.0] * dimension],
        "constraints": LinearConstraint([1] * dimension, ub=3 * dimension, keep_feasible=True),
        "batch_size": int(random.integers(1, 7)),
        "noisy": True,
        "target": 2.0,
    }
    options |= {key: value for key, value in choices.items() if sometimes()}
    return options | {"asynchronous": sometimes(0.7)}


def drive(options, seed, log=None, mishap=None):
    """The result, and each point that was paid for. A `mishap` befalls the Optimizer at times."""
    random, mishaps = np.random.default_rng(seed), np.random.default_rng(seed + 1)
    optimizer, paid = Optimizer(log=log, **options), []
    while not optimizer.done:
        if options["asynchronous"]:
            before, count = optimizer.nfev + len(optimizer.pending()), int(random.integers(1, 4))
            given = len(optimizer.ask(count))
            finite = np.all(options.get("integrality", False))
            assert finite or given == min(count, options["max_trials"] - before)
        for _ in range(random.integers(1, 4)):
            if optimizer.done or (pending := optimizer.pending()).empty:
                break
            number = random.choice(pending.index)
            paid.append(tuple(x := pending.loc[number].to_numpy()))
            optimizer.tell(*simulate(x), trial=number, extras={"sum": x.sum()})
        if mishap and mishaps.random() < 0.15:
            saved = pickle.dumps(optimizer)
            del optimizer
            optimizer = pickle.loads(saved) if mishap == "pickle" else Optimizer(log=log, **options)
    return optimizer.result(), paid


@pytest.mark.parametrize("seed", range(24))
def test_promises(seed, tmp_path):
    options = arguments(np.random.default_rng(seed))
    whole, _ = drive(options, seed)
    for mishap in "pickle", "kill":
        r, paid = drive(options, seed, tmp_path / mishap, mishap)
        assert r.nfev <= len(paid) == len(read_log(tmp_path / mishap)) <= options["max_trials"]
        assert r.nfev == len(paid) or "target" in options
        assert options.get("noisy") or len(set(paid)) == len(paid)
        assert "constraints" not in options or all(sum(x) <= 3 * len(x) for x in paid)
        # Under `noisy`, a logged value that equals a known one is taken for the same draw.
        restarts = options["asynchronous"] or {"noisy", "known"} <= options.keys()
        if mishap == "pickle" or not restarts:
            assert r.trials.equals(whole.trials)
            assert r.message == whole.message
        if r.nfev:
            assert r.trials["sum"].tolist() == [x.sum() for x in r.trials[list(r.names)].to_numpy()]
        if r.success:
            assert max(simulate(r.x)[1]) <= 0
            assert options.get("noisy") or r.fun == simulate(r.x)[0]
        if "known" in options and not options.get("noisy"):
            known = options["known"]
            earlier = set(map(tuple, known.trials[list(r.names)].to_numpy()))
            assert earlier & set(paid) <= {tuple(known.x)}
