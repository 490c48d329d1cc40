"""Figures from the literature on GKLS and CEC 2006. The report labels them as published."""

from exdirect.benchmark.statistics import Censored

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


def _by_problem(*counts: int | None) -> dict[str, Censored]:
    return {
        name: Censored(count or CEC_CAP, count is not None)
        for name, count in zip(CEC_PROBLEMS, counts, strict=True)
    }


# Trials to a relative error of CEC_TOLERANCE, from DIRECTGO's stored results (Stripinis and
# Paulavičius, 2022). None stands for unsolved at CEC_CAP trials.
CEC_TRIALS = {
    "jones": _by_problem(None, 737, 3053, None, 547, None, None, 101, None, None, None, 509),
    "direct-glce": _by_problem(
        721495, 20067, 6833, None, 1007, 74011, None, 179, 90385, 336149, None, 2677
    ),
    "direct-glce-min": _by_problem(8502, 71, 180, 665, 659, 729, 5661, 179, 3209, 439, 5107, 50),
}

LABELS = {
    "direct": "DIRECT",
    "direct-l": "DIRECT-l",
    "sergeyev-kvasov": "Sergeyev-Kvasov",
    "best": "least found for any method",
    "jones": "Jones's constrained DIRECT",
    "direct-glce": "DIRECT-GLce",
    "direct-glce-min": "DIRECT-GLce-min",
}
