"""Numbers and lists as the report prints them, in LaTeX."""

import math
from collections.abc import Iterable

from exdirect.benchmark.statistics import Censored, Duel, Interval, Ratio
from exdirect.benchmark.suites.targets import Kind
from exdirect.benchmark.summary import SolverInfo, Suite, Target
from exdirect.report.text import latex, shortened

LABEL_LENGTH = 34
METHODS = {"exdir": "ExDIR", "exdir-diag": "ExDIR-diag", "exdir-local": "ExDIR-local"}
# Marks a solver that had fewer trials or problems than another.
LIMITED = "$^*$"
LIMITED_NOTE = "* On fewer problems, or with fewer trials, than the others."
# The headings of the cells that `tested` gives, with their alignment.
TESTED = {"W--T--L": "c", "gain in score": "l", "$p$": "r", "verdict": "l"}
NOT_APPLICABLE = "n/a"
NOT_RUN = "--"
_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_UNDECIDED = {"no clear difference": "unclear", "too few runs to tell": "too few functions"}
_RELATIONS = {"=": "", ">": "$>$", "<": "$<$", "~": r"$\sim$"}


def integer(value: float) -> str:
    """Rounded, with thin spaces between thousands from five digits up."""
    whole = round(value)
    return f"{whole:,}".replace(",", r"\,") if whole >= 10_000 else str(whole)


def compact(value: float) -> str:
    """A count in at most five characters: 9876, 12.3k, 123k, 1.23M."""
    if math.isinf(value):
        return r"$\infty$"
    if round(value) < 10_000:
        return str(round(value))
    rounded = float(f"{value:.3g}")
    return f"{rounded / 1e3:g}k" if rounded < 1e6 else f"{rounded / 1e6:g}M"


def trials(count: Censored, *, short: bool = False) -> str:
    return ("" if count.exact else "$>$") + (compact if short else integer)(count.value)


def factor(value: float) -> str:
    """A ratio to two decimals, or to three digits when it is large."""
    if value < 0.095:
        return f"{value:.2g}" if value >= 1e-4 else f"{value:.6f}"
    return f"{value:.2f}" if value < 9.995 else f"{value:.1f}" if value < 99.95 else integer(value)


def ratio(value: Ratio | None, *, interval: bool = False) -> str:
    if value is None:
        return NOT_RUN
    text = _RELATIONS[value.relation] + factor(value.value)
    if interval and value.interval:
        text += f" [{factor(value.interval.low)}, {factor(value.interval.high)}]"
    return text


def direction(value: Ratio | None) -> int:
    """1 if the ratio is clearly above one, -1 if clearly below, else 0.

    Clearly means that the interval leaves one out, and that no class without success could
    overturn it.
    """
    if value is None or value.interval is None:
        return 0
    if value.interval.low > 1 and value.relation in "=>":
        return 1
    return -1 if value.interval.high < 1 and value.relation in "=<" else 0


def times(value: Ratio) -> str:
    """Such as "0.45 times (interval 0.40 to 0.52)"."""
    bound = {"=": "", ">": "more than ", "<": "less than ", "~": "roughly "}[value.relation]
    text = f"{bound}{factor(value.value)} times"
    if value.interval and value.relation == "=":
        text += f" (interval {span(map(factor, value.interval))})"
    return text


def fraction(value: float, *, signed: bool = False, places: int = 2) -> str:
    """A share, a score or a difference of them, with no leading zero."""
    sign = "" if not round(value, places) else "$-$" if value < 0 else "$+$" if signed else ""
    return sign + f"{abs(value):.{places}f}".removeprefix("0")


def fraction_with(
    value: float, interval: Interval | None, *, signed: bool = False, places: int = 2
) -> str:
    """An interval of no width is left out: it says only that all runs were alike."""
    text = fraction(value, signed=signed, places=places)
    if interval is None or math.isclose(*interval, abs_tol=1e-9):
        return text
    return f"{text} [{', '.join(fraction(end, places=places) for end in interval)}]"


def tested(duel: Duel) -> list[str]:
    """The cells for the wins, ties and losses, the effect, the corrected p and the verdict."""
    p = "$<$0.001" if duel.p_adjusted < 0.001 else f"{duel.p_adjusted:.3f}"
    verdict = _UNDECIDED.get(duel.verdict) or bold(duel.verdict)
    effect = fraction_with(duel.effect, duel.interval, signed=True, places=3)
    return [f"{duel.wins}--{duel.ties}--{duel.losses}", effect, p, verdict]


def budget(suite: Suite) -> str:
    if suite.budget_rule:
        return f"${latex(suite.budget_rule)}$"
    return span(map(integer, sorted(suite.budgets)))


def tolerance(target: Target) -> str:
    if target.kind is Kind.DISTANCE:
        return "near $x^*$"
    levels = {target.tolerance} if target.tolerance is not None else target.by_problem.values()
    if len(set(levels)) > 1 or target.kind is Kind.MIXED:
        return "by problem"
    level = min(levels)
    if target.kind is Kind.RELATIVE:
        return rf"{100 * level:g}\%"
    return (r"$\tau={}$" if target.kind is Kind.REDUCTION else "") + real(level, 3, power=True)


def name(solver: SolverInfo) -> str:
    return latex(shortened(solver.label, LABEL_LENGTH))


def names(solvers: Iterable[SolverInfo]) -> str:
    return listed(map(name, solvers))


def trials_interval(interval: Interval | None) -> str:
    return f"[{compact(interval.low)}, {compact(interval.high)}]" if interval else ""


def percent(share: float) -> str:
    """Whole per cent, but 0 only for none and 100 only for all."""
    whole = round(100 * share)
    if whole == 0 and share > 0:
        return r"$<$1\%"
    return rf"{min(whole, 99) if share < 1 else whole}\%"


def real(value: float, digits: int = 6, *, power: bool = False) -> str:
    """A real number as mathematics, small ones with a power of ten."""
    if value == 0 or (0.1 if power else 0.01) <= abs(value) < 1e6:
        return f"${value:.{digits}g}$"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    lead = "" if float(mantissa) == 1 else rf"{float(mantissa):g}\cdot"
    return f"${lead}10^{{{int(exponent)}}}$"


def number(count: int) -> str:
    return _WORDS[count] if count < len(_WORDS) else integer(count)


def how_many(count: int) -> str:
    return number(count) if count else "none"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def out_of(part: int, whole: int, noun: str, plural: str = "") -> str:
    """Such as "all five runs", "two of the five runs" or "none of the five runs"."""
    if whole == 1:
        return f"the one {noun}" if part else f"no {noun}"
    things = counted(whole, noun, plural)
    if part == whole:
        return f"both {plural or noun + 's'}" if whole == 2 else f"all {things}"
    return f"{how_many(part)} of the {things}"


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    *first, last = items
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def series(items: Iterable[str]) -> str:
    """A list whose items may have commas of their own."""
    *first, last = every = list(items)
    return (
        f"{'; '.join(first)}; and {last}" if first[1:] and "," in "".join(every) else listed(every)
    )


def some(items: Iterable[str], most: int) -> str:
    """The items as a list, or the first `most` and the number of the others."""
    every = list(items)
    rest = len(every) - most
    return listed(every if rest <= 1 else [*every[:most], f"{number(rest)} more"])


def span(texts: Iterable[str]) -> str:
    """The first and the last of ordered values as "a to b", or "a" if they are the same."""
    ordered = list(texts)
    return ordered[0] if ordered[0] == ordered[-1] else f"{ordered[0]} to {ordered[-1]}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def bold(text: str) -> str:
    return rf"\textbf{{{text}}}"
