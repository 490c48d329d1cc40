"""How the report groups problems: classes that share an ERT, and pools of suites."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from exdirect.benchmark.summary import Suite, Target
from exdirect.report.text import latex, shortened

_TITLE_LENGTH = 44
# A family of more suites than this gets a panel for each dimension instead of for each suite.
_MOST_APART = 6
# A table has a column for each suite up to this many, and else for each family.
_MOST_COLUMNS = 5
# Their problems have names of their own and nothing in common.
_ONE_BY_ONE = ("cec2006", "engineering")

# The title and the phrase of each built-in family. Any other family goes by its key.
_FAMILIES = {
    "hgkls": ("holed GKLS", "holed GKLS"),
    "cgkls": ("constrained GKLS", "constrained GKLS"),
    "gkls": ("GKLS", "box-constrained GKLS"),
    "cec2006": ("CEC 2006", "CEC 2006"),
    "coco-constrained": ("COCO's protocol", "bbob-constrained under COCO's protocol"),
    "cutest": ("CUTEst", "CUTEst"),
    "engineering": ("engineering", "the engineering designs"),
    "paper": ("Gorodetsky", "Gorodetsky's problems"),
    "paper-shifted": ("shifted boxes", "the shifted boxes"),
    "controller": ("controller", "the controller"),
    "rough": ("rough bowls", "the rough bowls"),
    "other": ("other suites", "the other suites"),
}


def typeset_title(title: str) -> str:
    return latex(shortened(title, _TITLE_LENGTH))


def _in_a_sentence(title: str) -> str:
    return rf"\emph{{{typeset_title(title)}}}"


@dataclass(frozen=True, eq=False)
class Case:
    """Problems alike enough to share one ERT: a class of instances, or one problem on its own."""

    suite: Suite
    title: str
    problems: tuple[str, ...]

    @property
    def name(self) -> str:
        return typeset_title(self.title)

    def tolerance(self, target: Target) -> float | None:
        return target.by_problem.get(self.problems[0], target.tolerance)


@dataclass(frozen=True, eq=False)
class Pool:
    """Suites that are shown as one. `title` is plain text, and `phrase` LaTeX for a sentence.

    With a `group`, its samples and its size are of that group's functions alone.
    """

    key: str
    title: str
    phrase: str
    suites: tuple[Suite, ...]
    group: str | None = None

    @property
    def name(self) -> str:
        return typeset_title(self.title)

    @property
    def names(self) -> list[str]:
        return [suite.name for suite in self.suites]

    @property
    def members(self) -> str:
        """Its suites and its group, as the files of numbers give them."""
        return " ".join(self.names) + (f": {self.group}" if self.group else "")

    @property
    def size(self) -> int:
        return len({problem for suite in self.suites for problem in suite.problems_in(self.group)})

    @property
    def cases(self) -> list[Case]:
        return [case for suite in self.suites for case in cases_of(suite)]


def alone(suite: Suite) -> Pool:
    is_family = suite.name == suite.family != "other" and suite.family in _FAMILIES
    phrase = _FAMILIES[suite.family][1] if is_family else _in_a_sentence(suite.title)
    return Pool(suite.name, suite.title, phrase, (suite,))


def by_origin(suites: Sequence[Suite]) -> list[Pool]:
    """The outside suites and then the others; one pool if the study has only one kind."""
    outside = tuple(suite for suite in suites if suite.outside)
    others = tuple(suite for suite in suites if not suite.outside)
    if not outside:
        phrase = "all the suites" if others[1:] else alone(others[0]).phrase
        return [Pool("other", "all suites", phrase, others)]
    pools = [
        Pool("outside", "outside suites", "the outside suites", outside),
        Pool("other", "further suites", "the further suites", others),
    ]
    return [pool for pool in pools if pool.suites]


def by_family(suites: Sequence[Suite]) -> list[Pool]:
    pools = []
    for group in _grouped(suites, lambda suite: suite.family):
        key = group[0].family
        title, phrase = _FAMILIES.get(key, (key, latex(key)))
        if key == "other" and len(group) == 1:
            title, phrase = group[0].title, _in_a_sentence(group[0].title)
        pools.append(Pool(key, title, phrase, group))
    return pools


def for_columns(suites: Sequence[Suite]) -> list[Pool]:
    """A pool for each family, or for each suite if they are few or belong to no family."""
    if len(suites) <= _MOST_COLUMNS:
        return list(map(alone, suites))
    return [
        pool
        for family in by_family(suites)
        for pool in (map(alone, family.suites) if family.key == "other" else [family])
    ]


def for_panels(suites: Sequence[Suite]) -> list[Pool]:
    """A pool for each suite, but for each dimension of a large family."""
    pools: list[Pool] = []
    for family in by_family(suites):
        if len(family.suites) <= _MOST_APART or family.key == "other":
            pools += map(alone, family.suites)
            continue
        for group in _grouped(family.suites, lambda suite: suite.dimension or suite.name):
            title = f"{family.title}, {group[0].dimension}-D"
            pooled = Pool("+".join(s.name for s in group), title, _in_a_sentence(title), group)
            pools.append(pooled if group[1:] else alone(group[0]))
    return pools


def by_group(suites: Sequence[Suite]) -> list[Pool]:
    """A pool for each group of functions in each family, over all its dimensions."""
    pools = []
    for family in by_family(suites):
        groups = dict.fromkeys(group for suite in family.suites for group in suite.groups if group)
        for group in groups if len(groups) > 1 else ():
            members = tuple(suite for suite in family.suites if group in suite.groups)
            title = f"{family.title}: {group}"
            pools.append(
                Pool(f"{family.key}:{group}", title, _in_a_sentence(title), members, group)
            )
    return pools


def _grouped(suites: Sequence[Suite], key: Callable[[Suite], Hashable]) -> list[tuple[Suite, ...]]:
    return [
        tuple(s for s in suites if key(s) == value) for value in dict.fromkeys(map(key, suites))
    ]


def short_name(problem: str) -> str:
    """A named problem without its library: g02 for cec2006/g02, but gkls-1/3 as it is."""
    library, _, rest = problem.partition("/")
    return rest if library in (*_ONE_BY_ONE, "cutest", "directgolib") and rest else problem


def _case_title(suite: Suite, problem: str) -> str:
    if suite.family in _ONE_BY_ONE:
        return short_name(problem)
    if suite.family in ("paper", "paper-shifted") and (
        found := re.fullmatch(r"gorodetsky-(\d+)(/\d+)?", problem)
    ):
        return f"Gorodetsky's problem {found[1]}" + (", shifted" if found[2] else "")
    return suite.title


def cases_of(suite: Suite) -> list[Case]:
    groups: dict[str, list[str]] = {}
    for problem in suite.problems:
        groups.setdefault(_case_title(suite, problem), []).append(problem)
    return [Case(suite, title, tuple(problems)) for title, problems in groups.items()]


def headline(suite: Suite) -> Target:
    return next(target for target in suite.targets if target.key == suite.headline)


def shared_targets(cases: Sequence[Case]) -> list[Target]:
    """The targets that all the cases share, loosest first."""
    if not cases:
        return []
    shared = [t for t in cases[0].suite.targets if all(t in c.suite.targets for c in cases)]
    return sorted(shared, key=lambda target: -(cases[0].tolerance(target) or 0))
