"""Simulators from other people's packages: fits of PINTS's models, and ESA's GTOP trajectories.

The models are those of Clerx et al. (2019). The trajectories are those of Vinkó and Izzo (2008), as
fcmaes builds them. A value is the share that is left of the gap between the centre of the box and
the best known value, so that the same targets serve every problem.
"""

import importlib
import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from exdirect.problems.problem import Optimum, Problem
from exdirect.support.arrays import Floats
from exdirect.support.checks import whole_number

# Each name's class in `pints.toy`.
MODELS = {
    "fitzhugh-nagumo": "FitzhughNagumoModel",
    "goodwin": "GoodwinOscillatorModel",
    "hes1": "Hes1Model",
    "hodgkin-huxley": "HodgkinHuxleyIKModel",
    "logistic": "LogisticModel",
    "lotka-volterra": "LotkaVolterraModel",
    "repressilator": "RepressilatorModel",
    "sir": "SIRModel",
}
# Each name's class in `fcmaes.astro`, and the best value that ESA has published.
TRAJECTORIES = {
    "cassini-1": ("Cassini1", 4.9307),
    "cassini-2": ("Cassini2", 8.383),
    "gtoc-1": ("Gtoc1", -1_581_950.0),
    "messenger": ("Messenger", 8.630),
    "messenger-full": ("MessFull", 1.959),
    "rosetta": ("Rosetta", 1.343),
    "sagas": ("Sagas", 18.19),
}


def fit(name: str, instance: int) -> Problem:
    """Recover a model's suggested parameters from its own output, by least squares.

    Each end of the box lies a random factor of 1.5 to 5 from the true parameter.
    """
    instance = whole_number("the instance", instance, 1, 2**32 - 1)
    truth = np.array(_model(name)[0].suggested_parameters(), dtype=float)
    # The legacy generator's stream is the same in every version of NumPy.
    stream = np.random.RandomState([list(MODELS).index(name), instance])
    bounds = truth[:, None] * stream.uniform(1.5, 5, (len(truth), 2)) ** [-1, 1]
    optimum = Optimum(truth, 0.0, proven=True)
    return _scaled(partial(_misfit, name), bounds, 0.0, optimum, f"pints-{name}/{instance}")


def trajectory(name: str) -> Problem:
    box = _mission(name).bounds
    bounds, best = np.column_stack([box.lb, box.ub]), TRAJECTORIES[name][1]
    return _scaled(partial(_cost, name), bounds, best, Optimum(value=0.0), f"gtop/{name}")


def _scaled(
    function: Callable[[Floats], float], bounds: Floats, best: float, optimum: Optimum, name: str
) -> Problem:
    gap = function(bounds.mean(axis=1)) - best
    return Problem(partial(_share, function, best, gap), bounds, optimum=optimum, name=name)


def _share(function: Callable[[Floats], float], best: float, gap: float, x: Floats) -> float:
    return (function(x) - best) / gap


@cache
def _model(name: str) -> tuple[Any, Floats]:
    """The model, and its output at the suggested parameters."""
    model = getattr(importlib.import_module("pints.toy"), MODELS[name])()
    return model, model.simulate(model.suggested_parameters(), model.suggested_times())


def _misfit(name: str, x: Floats) -> float:
    """NaN, a failed trial, where the integrator gives up."""
    model, observed = _model(name)
    from scipy.integrate import ODEintWarning  # Every job would pay a second for it.

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("error", ODEintWarning)
        try:
            return float(np.sum((model.simulate(x, model.suggested_times()) - observed) ** 2))
        except ODEintWarning:
            return np.nan


@cache
def _mission(name: str) -> Any:
    with np.printoptions():  # The import changes how NumPy prints.
        return getattr(importlib.import_module("fcmaes.astro"), TRAJECTORIES[name][0])()


def _cost(name: str, x: Floats) -> float:
    return float(_mission(name).fun(x))
