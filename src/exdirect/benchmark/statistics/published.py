"""Figures from the literature on GKLS and DIRECTGOLib. The report labels them as published."""

import csv
from pathlib import Path

from exdirect.benchmark.statistics import Censored
from exdirect.support.names import fold

GKLS_FUNCTIONS = 100
GKLS_CAP = 10**6


def _by_class(*means: float, capped: tuple[int, ...] = ()) -> dict[str, Censored]:
    return {str(n): Censored(value, n not in capped) for n, value in enumerate(means, start=1)}


# Mean trials on the standard classes, from Sergeyev and Kvasov (2006) as quoted in the repository
# matheuspf/C-ITGO-TEX. In a capped class some functions were unsolved at GKLS_CAP trials.
GKLS_MEANS = {
    "direct": _by_class(
        198.89, 1063.78, 1117.70, 42322, 47282, 95708, 16057, 217215, capped=(4, 5, 6, 7, 8)
    ),
    "direct-l": _by_class(
        292.79, 1267.07, 1785.73, 4858.93, 18983.55, 68754.02, 16758.44, 269064, capped=(8,)
    ),
    "sergeyev-kvasov": _by_class(
        176.25, 675.74, 735.76, 2006.82, 5014.13, 16473.02, 5129.85, 30471.83
    ),
}

# The least mean that we found for any derivative-free method. Classes 1, 3, 4, 5 and 7 are from
# DIRECTGO's stored results, class 2 from the table above, and classes 6 and 8 are variants of AGS
# in the repository sovrasov/postgrad-diploma.
GKLS_BEST = _by_class(149, 676, 673, 1543, 4591, 12860, 3472, 17009)

CEC_CAP = 2 * 10**6
CEC_TOLERANCE = 1e-4
CEC_PROBLEMS = ("g01", "g04", "g06", "g07", "g08", "g09", "g10", "g12", "g16", "g18", "g19", "g24")

DIRECTGO_SOURCE = "DIRECTGO's stored results (Stripinis and Paulavičius, ACM TOMS 48(4), 2022)"
# Our implementations of its methods. glcSolve is TOMLAB's of Jones's constrained DIRECT.
DIRECTGO_METHODS = {
    "jones": "glcSolve",
    "direct-glce": "DIRECT-GLce",
    "direct-glce-min": "DIRECT-GLce-min",
}


def _read_directgo() -> dict[str, dict[str, Censored]]:
    with Path(__file__).with_name("directgo_trials.csv").open(encoding="utf-8") as file:
        rows = {f"directgolib/{fold(row.pop('problem'))}": row for row in csv.DictReader(file)}
    return {
        method: {
            name: Censored(int(row[method] or CEC_CAP), bool(row[method]))
            for name, row in rows.items()
        }
        for method in next(iter(rows.values()))
    }


# By published method and problem, the trials to a relative error of CEC_TOLERANCE with constraints
# met to 1e-8. The file is from DIRECTGO_SOURCE (MIT licence); an empty cell is unsolved at CEC_CAP.
DIRECTGO_TRIALS = _read_directgo()
CEC_TRIALS = {
    solver: {name: DIRECTGO_TRIALS[method][f"directgolib/{name}"] for name in CEC_PROBLEMS}
    for solver, method in DIRECTGO_METHODS.items()
}

LABELS = {
    "direct": "DIRECT",
    "direct-l": "DIRECT-l",
    "sergeyev-kvasov": "Sergeyev-Kvasov",
    "best": "least found for any method",
}
