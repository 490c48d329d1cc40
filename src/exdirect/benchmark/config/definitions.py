"""The suites that the files in a study's problems/ folder define."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.own_problems import Members, OwnProblems, built_in
from exdirect.benchmark.config.sources import Source
from exdirect.benchmark.config.yaml_files import conform, read_yaml
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import match_name, matches
from exdirect.benchmark.suites.protocol import SuiteProtocol
from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.suites.targets import Kind, Target
from exdirect.support.names import fold

LADDER = [1e-2, 1e-3, 1e-4]
HEADLINE = 1e-3
MOST_PROBLEMS = 100_000
_TUNING: dict[Any, str] = {True: "tuned", False: "unseen"}


def read_definitions(layout: Layout, own: OwnProblems) -> dict[str, Suite]:
    """The suites of the YAML files, and one for each Python file that none of them lists.

    A suite of the study's folder replaces the installed one of the same name.
    """
    schema = layout.schema("suites")
    found: dict[str, tuple[Suite, Path]] = {}

    def add(definition: Suite, path: Path) -> None:
        _, other = found.get(fold(definition.name), (None, None))
        if other is not None and other.parent == path.parent:
            raise StudyError(f"The suite {definition.name!r} is defined in {other} and in {path}.")
        found[fold(definition.name)] = definition, path

    layers = layout.layers("problems", ".yaml", ".yml")
    for path in (path for layer in layers for path in layer.values()):
        document = conform(read_yaml(path), schema, str(path))
        for name, settings in document["suites"].items():
            where = f"{path} > suites > {name}"
            add(define(name, document.get("defaults", {}) | settings, own, where), path)
    listed = {name for definition, _ in found.values() for name in definition.problems}
    for stem, path in own.files.items():
        names = [name for name in own.names_in(stem) if name in listed]
        if names and built_in(names[0]):
            raise StudyError(f"{path}: {names[0]} is a built-in problem's name. Rename the file.")
        if not names:
            title = Source(path).docstring.partition("\n")[0].removesuffix(".") or stem
            settings = {"title": title, "problems": [stem], "file": path}
            add(define(stem, settings, own, str(path)), path)
    return {definition.name: definition for definition, _ in found.values()}


def define(name: str, settings: dict[str, Any], problems_of: OwnProblems, where: str) -> Suite:
    """The suite that these keys describe, before a preset sizes it."""
    own = problems_of.members
    if "problems" not in settings:
        raise StudyError(f"{where}: the key 'problems' is missing.")
    if settings.get("score") and settings.get("feasibility_tolerance"):
        raise StudyError(f"{where}: COCO's score takes no feasibility_tolerance.")
    series: list[tuple[str, ...]] = []
    problems: list[str] = []
    for item in settings["problems"]:
        for each in _series_in(item, own, where):
            series.append(_expand(each, own, MOST_PROBLEMS - len(problems), where))
            problems += series[-1]
    if len(set(problems)) < len(problems):
        twice = Counter(problems).most_common(1)[0][0]
        raise StudyError(f"{where} > problems: {twice!r} is listed twice.")
    kind, given = Kind(settings.get("kind", "absolute")), settings.get("tolerances", LADDER)
    if isinstance(given, dict):
        folded = {fold(key): tolerance for key, tolerance in given.items()}
        parts = {p: Target.of(kind, _own_tolerance(p, folded, where)) for p in problems}
        targets = [Target.joined(parts)]
        headline = targets[0].key
    else:
        targets = [Target.of(kind, tolerance) for tolerance in sorted(set(given), reverse=True)]
        chosen = settings.get("headline", HEADLINE if HEADLINE in given else min(given))
        keys = [target.key for target in targets]
        headline = match_name(Target.of(kind, chosen).key, keys, "tolerance", f"{where} > headline")
    return Suite(
        name,
        definition=name,
        title=settings.get("title", name),
        family=fold(settings.get("family", "other")),
        variant=settings.get("variant"),
        problems=tuple(problems),
        available=len(problems),
        series=tuple(series),
        targets=tuple(targets),
        headline=headline,
        outside=settings.get("outside", False),
        tuning=_TUNING.get(settings.get("tuning"), settings.get("tuning")),
        tuning_note=settings.get("tuning_note", ""),
        libraries=tuple(settings.get("libraries", ())),
        stated=tuple(settings),
        protocol=SuiteProtocol(
            absolute_noise=float(settings.get("noise", {}).get("absolute", 0)),
            relative_noise=float(settings.get("noise", {}).get("relative", 0)),
            start=settings.get("start"),
            score=settings.get("score"),
            feasibility_tolerance=float(settings.get("feasibility_tolerance", 0)),
        ),
        functions=_classify(problems, settings.get("functions", {}), f"{where} > functions"),
        groups=_classify(problems, settings.get("groups", {}), f"{where} > groups"),
    )


def _classify(problems: list[str], classes: dict[str, list[str]], where: str) -> tuple[str, ...]:
    """Each problem's class, or "" if none of the classes' patterns matches it."""
    found: dict[str, str] = {}
    for name, patterns in classes.items():
        for pattern in patterns:
            members = [problem for problem in problems if matches(problem, pattern)]
            for problem in members or [match_name(pattern, problems, "problem", where)]:
                if found.setdefault(problem, name) != name:
                    raise StudyError(f"{where}: {problem} is in {found[problem]!r} and {name!r}.")
    return tuple(found.get(problem, "") for problem in problems)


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
