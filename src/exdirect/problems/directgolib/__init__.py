"""Problems of DIRECTGOLib (Stripinis and Paulavičius), the test set of the DIRECT literature.

catalogue.json has the library's names and bounds, and the best known value and point of each.
"""

import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from exdirect.problems import cec2006
from exdirect.problems.directgolib import box, general, linear
from exdirect.problems.directgolib.formulas import Formulas, Values
from exdirect.problems.problem import Optimum, Problem
from exdirect.support.arrays import Floats
from exdirect.support.names import choose, fold

# A run's fingerprint covers these.
FILES = ["catalogue.json"]
_CATALOGUE = json.loads(Path(__file__).with_name(FILES[0]).read_text(encoding="utf-8"))
NAMES = tuple(_CATALOGUE)
# That of the published runs.
EQUALITY_TOLERANCE = 1e-8

_FORMULAS = linear.FORMULAS | general.FORMULAS
# Problems that share an objective, or are variants of one model, by the name of their function.
# Where another suite has that function too, the name is the one that it has there.
_FUNCTIONS = {
    "cutest/avgasa": "avgasa avgasb",
    "cutest/biggsc4": "biggsc4",
    "cutest/hs21": "hs021 hs021mod",
    "cutest/hs35i": "hs035 Bunnag1",
    "cutest/hs36": "hs036 hs037 s250 s251 s340",
    "cutest/hs76i": "hs076",
    "cutest/zecevic2": "zecevic2 zecevic3 zecevic4",
    "squares-f1": "s231",
    "squares-f6": "s354",
    "squares-f7": "hs038",
    "directgolib/bunnag4": "Bunnag4 ex2_1_2 Genocop7",
    "directgolib/bunnag5": "Bunnag5 Genocop11",
    "directgolib/bunnag8": "Bunnag8 ex2_1_1",
    "directgolib/expfit": "expfita expfitb expfitc",
    "directgolib/goldstein-and-price": "Goldstein_and_Price Goldstein_and_PriceC",
    "directgolib/horst4": "Horst4 Horst5 Horst7",
    "directgolib/hs024": "hs024 s232 Michalewicz1",
    "directgolib/hump": "Hump Gomez",
    "directgolib/p2": "P2a P2b P2c P2d",
    "directgolib/p3": "P3a P3b",
    "directgolib/s268": "s268 hs268",
    "directgolib/s277": "s277 s278 s279 s280",
    "directgolib/shekel": "Shekel5 Shekel7 Shekel10",
    "directgolib/tproblem": "P7 " + " ".join(f"Tproblem-{n}" for n in range(2, 9)),
}
_FUNCTION_OF = {
    **{name: function for function, names in _FUNCTIONS.items() for name in names.split()},
    **{name.upper(): f"cec2006/{name}" for name in cec2006.NAMES},
    "Himmelblaus": "cec2006/g04",
}


def generate(name: str) -> Problem:
    """The problem of that name in `NAMES`."""
    name = choose("DIRECTGOLib problem", name, NAMES)
    entry = _CATALOGUE[name]
    make = partial(
        Problem,
        bounds=np.column_stack([entry["lower"], entry["upper"]]),
        optimum=Optimum(entry["x"], entry["value"]),
        name=f"directgolib/{fold(name)}",
        instance_of=_FUNCTION_OF.get(name),
    )
    if name in box.OBJECTIVES:
        return make(box.OBJECTIVES[name])
    if name not in _FORMULAS:
        return make(cec2006.formulas(name.lower()), constraints=True, vectorized=True)
    constraints: list[Any] = [True]
    if name in general.EQUALITIES:
        constraints.append({"type": "eq", "fun": general.EQUALITIES[name]})
    return make(
        partial(_evaluate, _FORMULAS[name]),
        constraints=constraints,
        equality_tolerance=EQUALITY_TOLERANCE,
    )


def _evaluate(formulas: Formulas, x: Floats) -> Values:
    """Where a formula is undefined, the trial fails."""
    with np.errstate(all="ignore"):
        return formulas(x)
