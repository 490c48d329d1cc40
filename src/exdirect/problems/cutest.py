"""CUTEst's small box-bounded problems with constraints, through OptiProfiler.

These are all the problems of its S2MPJ library that, at their default size, have at most 10
variables, finite bounds on each, an objective, a constraint, and fewer equalities than variables.
Fixed variables are left out. examples/cutest_best_known.py finds the values in cutest.json.
"""

import json
from functools import cache, partial
from pathlib import Path
from typing import Any

from exdirect.problems.extras import require
from exdirect.problems.problem import Optimum, Problem
from exdirect.problems.s2mpj import Model
from exdirect.support.arrays import Floats
from exdirect.support.names import choose

# A run's fingerprint covers these.
FILES = ["cutest.json"]
BEST_KNOWN = Path(__file__).with_name(FILES[0])

# These are g06, g04, g16 and g10 of CEC 2006, which tuning has seen.
ALSO_IN_CEC_2006 = ("HS19", "HS83", "HS85", "HS106")
# Variants of one model are joined by a plus sign. The order is that of the names as text.
FAMILIES = """
    AVGASA+AVGASB BIGGSC4+HATFLDH CAMSHAPE EQC+QC+QCNEW
    HIMMELP2+HIMMELP3+HIMMELP4+HIMMELP5+HIMMELP6+HS59 HS101+HS102+HS103 HS104 HS105 HS18 HS21 HS23
    HS30 HS31 HS34+HS66 HS35I HS36+HS37 HS65 HS67 HS70 HS72 HS76I HS84 HS95+HS96+HS97+HS98 JANNSON4
    READING4 SCW1 SVANBERG SYNTHES1 TWOBARS ZECEVIC2+ZECEVIC3+ZECEVIC4
"""
# Dropped after the split, since they have no minimum. The objectives of the first two fall without
# end at the pole of a logarithm, and that of the third is undefined.
ILL_POSED = {"EQC", "QC", "QCNEW"}


def _halves() -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Each family in turn joins the half that has fewer problems, or the report's on a tie."""
    report: list[str] = []
    tuning = list(ALSO_IN_CEC_2006)
    for family in FAMILIES.split():
        min(report, tuning, key=len).extend(family.split("+"))
    return tuple(sorted(set(report) - ILL_POSED)), tuple(sorted(set(tuning) - ILL_POSED))


REPORT, TUNING = _halves()
# problems/equalities.yaml splits these.
WITH_EQUALITIES = """
    ALSOTAME CVXQP1 DUALC1 HONG HS111 HS114 HS41 HS53 HS54 HS60 HS62 HS68 HS69 HS71 HS74 HS75 HS80
    HS81 HS87 HS99 JANNSON3 LIN
"""
NAMES = tuple(sorted(REPORT + TUNING + tuple(WITH_EQUALITIES.split())))


def generate(name: str) -> Problem:
    """The problem of that name in `NAMES`."""
    name = choose("CUTEst problem", name, NAMES)
    known = json.loads(BEST_KNOWN.read_text(encoding="utf-8"))[name]
    source = model(name)
    constraints: list[Any] = [True]
    if source.n_equalities:
        constraints.append({"type": "eq", "fun": partial(_equalities, name)})
    return Problem(
        partial(_evaluate, name),
        source.bounds,
        constraints=constraints,
        optimum=Optimum(known["x"], known["value"]),
        name=f"cutest/{name.lower()}",
        n_constraints=source.n_inequalities + 2 * source.n_equalities,
    )


@cache
def model(name: str, *size: int) -> Model:
    """The formulas of the problem that CUTEst calls `name`."""
    package = require("optiprofiler", "cutest", f"cutest/{name.lower()}")
    return Model(package / "problem_libs" / "s2mpj" / "src", name, *size)


def _evaluate(name: str, x: Floats) -> tuple[float, Floats]:
    """Unlike a model, this can be pickled."""
    return model(name)(x)


def _equalities(name: str, x: Floats) -> Floats:
    return model(name).equalities(x)
