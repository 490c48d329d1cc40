"""The suites that the files in a study's problems/ folder define."""

import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.budgets import Budget
from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.settings import conform, fold, match_name, matches, read_yaml
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.fingerprints import Sources
from exdirect.benchmark.protocol import SuiteProtocol
from exdirect.benchmark.targets import target_key

LADDER = [1e-2, 1e-3, 1e-4]
HEADLINE = 1e-3
MOST_PROBLEMS = 100_000
_TUNING: dict[Any, str] = {True: "tuned", False: "unseen"}


@dataclass(frozen=True)
class Definition:
    """A suite before a preset sizes it.

    Each of `series` is one problem or a numbered range of them. `tolerances` gives every
    problem's, in the order of the `targets` keys. `kind` is None if the suite gives none: it is
    then "absolute", or "reduction" if no problem turns out to have an optimum. `libraries` are
    the modules that its problems need. `functions` and `groups` have those that the suite names,
    by problem.
    """

    name: str
    title: str
    family: str
    variant: str | None
    series: tuple[tuple[str, ...], ...]
    kind: str | None
    targets: tuple[str, ...]
    headline: str
    tolerances: dict[str, tuple[float, ...]]
    outside: bool = False
    tuning: str | None = None
    tuning_note: str = ""
    libraries: tuple[str, ...] = ()
    in_every_preset: bool = False
    protocol: SuiteProtocol = field(default_factory=SuiteProtocol)
    functions: dict[str, str] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)

    def problems(self, instances: int | None = None) -> tuple[str, ...]:
        """The first `instances` of each range, and every problem that is listed singly."""
        return tuple(name for series in self.series for name in series[:instances])


@dataclass(frozen=True)
class Suite:
    """A definition at the size that the preset gives it."""

    name: str
    definition: Definition
    problems: tuple[str, ...]
    budget: Budget
    seeds: int


def read_definitions(layout: Layout, sources: Sources) -> dict[str, Definition]:
    """The suites of the YAML files, and one for each Python file that none of them lists."""
    schema = layout.schema("suites")
    own = layout.files("problems", ".py")
    found: dict[str, tuple[Definition, Path]] = {}

    def add(definition: Definition, path: Path) -> None:
        if fold(definition.name) in found:
            other = found[fold(definition.name)][1]
            raise StudyError(f"The suite {definition.name!r} is defined in {other} and in {path}.")
        found[fold(definition.name)] = definition, path

    for path in layout.files("problems", ".yaml", ".yml").values():
        document = conform(read_yaml(path), schema, str(path))
        for name, settings in document["suites"].items():
            where = f"{path} > suites > {name}"
            add(_define(name, document.get("defaults", {}) | settings, own, where), path)
    listed = {name for definition, _ in found.values() for name in definition.tolerances}
    for name, path in own.items():
        if name not in listed:
            title = sources.read(path).docstring.partition("\n")[0].removesuffix(".") or name
            settings = {"title": title, "problems": [name], "in_every_preset": True}
            add(_define(name, settings, own, str(path)), path)
    return {definition.name: definition for definition, _ in found.values()}


def _define(name: str, settings: dict[str, Any], own: dict[str, Path], where: str) -> Definition:
    if "problems" not in settings:
        raise StudyError(f"{where}: the key 'problems' is missing.")
    series: list[tuple[str, ...]] = []
    problems: list[str] = []
    for item in settings["problems"]:
        series.append(_expand(item, own, MOST_PROBLEMS - len(problems), where))
        problems += series[-1]
    if len(set(problems)) < len(problems):
        twice = Counter(problems).most_common(1)[0][0]
        raise StudyError(f"{where} > problems: {twice!r} is listed twice.")
    kind, given = settings.get("kind", "absolute"), settings.get("tolerances", LADDER)
    tolerances: dict[str, tuple[float, ...]]
    if isinstance(given, dict):
        targets, headline = ["per-problem"], "per-problem"
        tolerances = {p: (_own_tolerance(p, given, where),) for p in problems}
    else:
        ladder = sorted(set(given), reverse=True)
        targets = [target_key(kind, tolerance) for tolerance in ladder]
        chosen = settings.get("headline", HEADLINE if HEADLINE in ladder else ladder[-1])
        headline = match_name(target_key(kind, chosen), targets, "tolerance", f"{where} > headline")
        tolerances = dict.fromkeys(problems, tuple(ladder))
    return Definition(
        name,
        title=settings.get("title", name),
        family=fold(settings.get("family", "other")),
        variant=settings.get("variant"),
        series=tuple(series),
        kind=settings.get("kind"),
        targets=tuple(targets),
        headline=headline,
        tolerances=tolerances,
        outside=settings.get("outside", False),
        tuning=_TUNING.get(settings.get("tuning"), settings.get("tuning")),
        tuning_note=settings.get("tuning_note", ""),
        libraries=tuple(settings.get("libraries", ())),
        in_every_preset=settings.get("in_every_preset", False),
        protocol=SuiteProtocol(
            absolute_noise=float(settings.get("noise", {}).get("absolute", 0)),
            relative_noise=float(settings.get("noise", {}).get("relative", 0)),
            start=settings.get("start"),
            score=settings.get("score"),
        ),
        functions=_classify(problems, settings.get("functions", {}), f"{where} > functions"),
        groups=_classify(problems, settings.get("groups", {}), f"{where} > groups"),
    )


def _classify(problems: list[str], classes: dict[str, list[str]], where: str) -> dict[str, str]:
    """The class of each problem that one of the classes' patterns matches."""
    found: dict[str, str] = {}
    for name, patterns in classes.items():
        for pattern in patterns:
            members = [problem for problem in problems if matches(problem, pattern)]
            for problem in members or [match_name(pattern, problems, "problem", where)]:
                if found.setdefault(problem, name) != name:
                    raise StudyError(f"{where}: {problem} is in {found[problem]!r} and {name!r}.")
    return found


def _expand(item: str, own: dict[str, Path], room: int, where: str) -> tuple[str, ...]:
    for name in own:
        if fold(name) == fold(item):
            return (name,)
    span = re.fullmatch(r"(.+)/([0-9]{1,99})\.\.([0-9]{1,99})", fold(item))
    if span is None:
        return (fold(item),)
    first, last = int(span[2]), int(span[3])
    if first > last:
        raise StudyError(f"{where} > problems: the range {item!r} is empty.")
    if last - first >= room:
        raise StudyError(
            f"{where} > problems: with {item!r} the suite has more than {MOST_PROBLEMS:,} problems."
        )
    return tuple(f"{span[1]}/{number}" for number in range(first, last + 1))


def _own_tolerance(problem: str, given: dict[str, float], where: str) -> float:
    folded = {fold(name): tolerance for name, tolerance in given.items()}
    for name in (problem, problem.partition("/")[0]):
        if fold(name) in folded:
            return folded[fold(name)]
    raise StudyError(f"{where} > tolerances: there is none for {problem!r}.")
