"""The suites that the files in a study's problems/ folder define."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.config.settings import conform, read_yaml
from exdirect.benchmark.config.sources import Source
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import match_name, matches
from exdirect.benchmark.suites.budgets import Budget
from exdirect.benchmark.suites.protocol import SuiteProtocol
from exdirect.benchmark.suites.targets import target_key
from exdirect.support.names import fold

LADDER = [1e-2, 1e-3, 1e-4]
HEADLINE = 1e-3
MOST_PROBLEMS = 100_000
_TUNING: dict[Any, str] = {True: "tuned", False: "unseen"}

Members = dict[str, tuple[str, ...]]
"""The study's own problems that each folded name stands for: one, or a file's whole family."""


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


def read_definitions(
    layout: Layout, own: OwnProblems, given: Mapping[str, dict[str, Any]] | None = None
) -> dict[str, Definition]:
    """The suites of the YAML files, one for each Python file that none lists, and those `given`.

    A given suite replaces the study folder's of the same name, and that one the installed one.
    """
    schema = layout.schema("suites")
    files = {stem: own.names_in(stem) for stem in own.files}
    members: Members = {fold(name): (name,) for names in files.values() for name in names}
    members |= {fold(stem): names for stem, names in files.items()}
    found: dict[str, tuple[Definition, Path]] = {}

    def add(definition: Definition, path: Path) -> None:
        _, other = found.get(fold(definition.name), (None, None))
        if other is not None and other.parent == path.parent:
            raise StudyError(f"The suite {definition.name!r} is defined in {other} and in {path}.")
        found[fold(definition.name)] = definition, path

    layers = layout.layers("problems", ".yaml", ".yml")
    for path in (path for layer in layers for path in layer.values()):
        document = conform(read_yaml(path), schema, str(path))
        for name, settings in document["suites"].items():
            where = f"{path} > suites > {name}"
            add(_define(name, document.get("defaults", {}) | settings, members, where), path)
    listed = {name for definition, _ in found.values() for name in definition.tolerances}
    for stem, path in own.files.items():
        if listed.isdisjoint(files[stem]):
            title = Source(path).docstring.partition("\n")[0].removesuffix(".") or stem
            settings = {"title": title, "problems": [stem]}
            settings["in_every_preset"] = layout.folder is not None
            add(_define(stem, settings, members, str(path)), path)
    definitions = {key: definition for key, (definition, _) in found.items()}
    members |= {fold(name): (name,) for name in own.given}
    for name, settings in conform({"suites": dict(given or {})}, schema, "compare")[
        "suites"
    ].items():
        definition = _define(name, settings, members, f"compare > suites > {name}")
        if own.given.keys() >= definition.tolerances.keys():
            definition = replace(definition, series=(definition.problems(),))
        definitions[fold(name)] = definition
    return {definition.name: definition for definition in definitions.values()}


def _define(name: str, settings: dict[str, Any], own: Members, where: str) -> Definition:
    if "problems" not in settings:
        raise StudyError(f"{where}: the key 'problems' is missing.")
    series: list[tuple[str, ...]] = []
    problems: list[str] = []
    for item in settings["problems"]:
        for each in _series_in(item, own, where):
            series.append(_expand(each, own, MOST_PROBLEMS - len(problems), where))
            problems += series[-1]
    if len(set(problems)) < len(problems):
        twice = Counter(problems).most_common(1)[0][0]
        raise StudyError(f"{where} > problems: {twice!r} is listed twice.")
    kind, given = settings.get("kind", "absolute"), settings.get("tolerances", LADDER)
    tolerances: dict[str, tuple[float, ...]]
    if isinstance(given, dict):
        targets, headline = ["per-problem"], "per-problem"
        folded = {fold(key): tolerance for key, tolerance in given.items()}
        tolerances = {p: (_own_tolerance(p, folded, where),) for p in problems}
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


def _series_in(item: str, own: Members, where: str) -> Iterator[str]:
    """A range before the slash, as in bbob-2d-f1..24/1..5, gives a series for each number."""
    span = re.fullmatch(r"([^/]*?)([0-9]{1,99})\.\.([0-9]{1,99})(/.+)", item)
    if span is None or fold(item) in own:
        return iter([item])
    return (f"{span[1]}{number}{span[4]}" for number in _range(span, where))


def _range(span: re.Match[str], where: str) -> range:
    if numbers := range(int(span[2]), int(span[3]) + 1):
        return numbers
    raise StudyError(f"{where} > problems: the range {span[0]!r} is empty.")


def _expand(item: str, own: Members, room: int, where: str) -> tuple[str, ...]:
    if fold(item) in own:
        return own[fold(item)]
    span = re.fullmatch(r"(.+/)([0-9]{1,99})\.\.([0-9]{1,99})", fold(item))
    numbers = _range(span, where) if span else range(1)
    if numbers.stop - numbers.start > room:
        raise StudyError(
            f"{where} > problems: with {item!r} the suite has more than {MOST_PROBLEMS:,} problems."
        )
    names = (f"{span[1]}{number}" if span else fold(item) for number in numbers)
    return tuple(own.get(name, (name,))[0] for name in names)


def _own_tolerance(problem: str, folded: dict[str, float], where: str) -> float:
    for name in (problem, problem.partition("/")[0]):
        if fold(name) in folded:
            return folded[fold(name)]
    raise StudyError(f"{where} > tolerances: there is none for {problem!r}.")
