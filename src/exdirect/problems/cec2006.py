"""The CEC 2006 problems but g20 and g22, with pymoo's formulas.

The optimal values are those published by Liang, Runarsson, Mezura-Montes, Clerc, Suganthan,
Coello Coello and Deb, Problem Definitions and Evaluation Criteria for the CEC 2006 Special Session.
With equalities, the published points use the tolerance of 1e-4 to go lower. Ours meet them exactly.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from exdirect.problems.extras import require
from exdirect.problems.problem import Optimum, Problem
from exdirect.support.arrays import Floats
from exdirect.support.checks import choose

_OPTIMAL_VALUES = {
    "g01": -15.0,
    "g02": -0.80361910412559,
    "g04": -30665.53867178332,
    "g06": -6961.81387558015,
    "g07": 24.30620906818,
    "g08": -0.0958250414180359,
    "g09": 680.630057374402,
    "g10": 7049.24802052867,
    "g12": -1.0,
    "g16": -1.90515525853479,
    "g18": -0.866025403784439,
    "g19": 32.6555929502463,
    "g24": -5.50801327159536,
}
_WITH_EQUALITIES = {
    "g03": -1.0,
    "g05": 5126.498109595,
    "g11": 0.75,
    "g13": 0.05394984777027,
    "g14": -47.76109085926,
    "g15": 961.7151721301,
    "g17": 8853.53989133,
    "g21": 193.7869252594,
    "g23": -400.0,
}
_OPTIMAL_VALUES |= _WITH_EQUALITIES
NAMES = tuple(sorted(_OPTIMAL_VALUES))
_ONLY_BEST_KNOWN = ("g02", "g16", "g18", *_WITH_EQUALITIES)

# In place of pymoo's points, which are infeasible, inexact or not the best known.
# fmt: off
_MINIMIZERS = {
    "g13": (-1.7171435702, 1.595709689958, 1.827245753288, -0.7636430782028, -0.7636430782087),
    "g14": (
        0.0406679168385, 0.1477330252037, 0.7831516963139, 0.001414324328599, 0.4852460627289,
        0.0006932673618842, 0.02740028285179, 0.01794819669661, 0.03731522568669, 0.09686937276433,
    ),
    "g15": (3.512121307077, 0.2169879442814, 3.552171189063),
    "g16": (
        705.174537070374, 68.600000000001, 102.9, 282.324931593644, 37.5841164258024,
    ),
    "g17": (201.7846630444, 99.9999999999, 383.0709952729, 420, -10.90760562939, 0.07314814840026),
    "g18": (
        -0.657776192422092, -0.153418773480044, 0.323413871672007, -0.946257611641842,
        -0.657776194370221, -0.753213434625159, 0.32341387411943, -0.346462947958954,
        0.599794662846403,
    ),
    "g19": (
        0, 0, 3.94599045143227, 0, 3.28317734584568, 10, 0, 0, 0, 0, 0.370764847417506,
        0.278456024943466, 0.523838487673372, 0.388620152511011, 0.298156764975411,
    ),
    "g21": (193.78692526, 0, 17.32848970817, 100.0020245981, 6.684609196917, 5.99146960859, 6.2146),
}
# fmt: on


def generate(name: str) -> Problem:
    """The problem of that name in `NAMES`."""
    name = choose("CEC 2006 problem", name, NAMES)
    source = _from_pymoo(name)
    bounds = np.column_stack([source.xl, source.xu])
    if name == "g08":
        bounds[:, 0] = 0  # As published. pymoo starts at 1e-5, to avoid 0/0.
    constraints: list[Any] = [True]
    if name in _WITH_EQUALITIES:
        constraints.append({"type": "eq", "fun": partial(_equalities, source)})
    x = _MINIMIZERS.get(name) or source._calc_pareto_set()
    return Problem(
        formulas(name),
        bounds,
        constraints=constraints,
        optimum=Optimum(x, _OPTIMAL_VALUES[name], proven=name not in _ONLY_BEST_KNOWN),
        name=f"cec2006/{name}",
        vectorized=True,
    )


def formulas(name: str) -> Callable[[Floats], tuple[Floats, Floats]]:
    """The function from rows of points to their objective and inequalities."""
    return _g12 if name == "g12" else partial(_formulas, _from_pymoo(name))


def _from_pymoo(name: str) -> Any:
    require("pymoo", "workflow", f"cec2006/{name}")
    from pymoo.problems.single import g

    return getattr(g, f"G{int(name[1:])}")()


def _formulas(source: Any, rows: Floats, kind: str = "G") -> tuple[Floats, Floats]:
    """Call the formulas directly, since pymoo's `evaluate` adds much to their cost."""
    out: dict[str, Any] = {"G": np.empty((len(rows), 0))}
    with np.errstate(all="ignore"):
        source._evaluate(rows, out)
    if source.name() == "G11":  # Published as an equality, which pymoo relaxes.
        out["G"], out["H"] = np.empty((len(rows), 0)), out["G"]
    return out["F"], np.column_stack(out[kind]) if isinstance(out[kind], list) else out[kind]


def _equalities(source: Any, rows: Floats) -> Floats:
    return _formulas(source, rows, "H")[1]


def _g12(rows: Floats) -> tuple[Floats, Floats]:
    """The same values as pymoo, which tries all 729 balls where rounding finds the nearest."""
    to_nearest = rows - np.clip(np.rint(rows), 1, 9)
    return -1 + 0.01 * ((rows - 5) ** 2).sum(axis=1), (to_nearest**2).sum(axis=1) - 0.0625
