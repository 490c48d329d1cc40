"""A preset's experiments: their solver entries, and their suites at the size that it gives."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.config.definitions import define, read_definitions
from exdirect.benchmark.config.entries import Entry, read_entries
from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.config.solvers import Solve
from exdirect.benchmark.config.stored_study import Join, StoredStudy
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import COMPARE, described, match_name, matches
from exdirect.benchmark.suites.budgets import Budget
from exdirect.benchmark.suites.suite import Suite
from exdirect.support.names import fold

if TYPE_CHECKING:
    from exdirect.benchmark.config.preset import Preset
    from exdirect.benchmark.summary import Study

MOST_RUNS = 2_000_000
# What a preset may set for a suite that it does not define.
_SIZE = ("instances", "budget", "seeds", "feasibility_tolerance")
Size = dict[str, Any]


def read_experiments(
    preset: "Preset",
    stated: dict[str, Any],
    layout: Layout,
    own: OwnProblems,
    solvers: dict[str, Path | Solve],
    where: str,
) -> None:
    """Fill the preset from its keys. The top level is the main experiment."""
    reader = _Reader(preset, read_definitions(layout, own), own, solvers, _size(stated, where))
    if preset.stored_field:
        reader.prefer_suites_of(preset.stored_field.study)
    reader.add_experiment("main", stated, where)
    for title, experiment in stated.get("experiments", {}).items():
        place = f"{where} > experiments > {title}"
        if fold(title) in preset.experiments:
            raise StudyError(f"{place}: the top level is the main experiment. Use another name.")
        reader.add_experiment(fold(title), experiment, place)
    runs = sum(
        len(preset.suites[name].problems) * preset.entries[key].seeds_on(preset.suites[name])
        for keys, suites in preset.experiments.values()
        for key, name in product(preset.entries.keys() & keys, suites)
    )
    if runs > MOST_RUNS:
        raise StudyError(
            f"{where} asks for {runs:,} runs, and a study can have {MOST_RUNS:,}. "
            "Give fewer seeds, problems or solvers."
        )
    if preset.stored_field:
        _check_fairness(preset, preset.stored_field, reader.asked, where)


def _check_fairness(
    preset: "Preset", stored: StoredStudy, asked: Mapping[str, Budget], where: str
) -> None:
    """Refuse what only the new solvers could have, and note what cannot be as it was asked.

    `asked` has the budget of each suite for which the preset gives one.
    """

    def exceeds(name: str, budget: Budget) -> bool:
        return len(preset.joins[name].shortfalls(budget)) == len(preset.suites[name].problems)

    for budget in dict.fromkeys(asked.values()):
        names = [name for name in asked if asked[name] == budget]
        if all(exceeds(name, budget) for name in names):
            had = next(iter(preset.joins[names[0]].origins.values())).rule
            raise stored.unfair("budget", budget, had, f"{where}, on {names[0]}")
        if short := [name for name in names if preset.joins[name].shortfalls(budget)]:
            preset.cautions.append(
                f"Some stored runs on {', '.join(short)} had fewer than {budget} trials, and there "
                "every solver has that few."
            )
    for name, join in preset.joins.items():
        for reason, count in Counter(join.apart.values()).items():
            problem = next(key for key, its in join.apart.items() if its == reason)
            which = f"{problem} and {count - 1} more" if count > 1 else problem
            preset.cautions.append(f"No stored solver joins {name} on {which}: {reason}.")
    origins = {each.name for join in preset.joins.values() for each in join.origins.values()}
    for entry in preset.entries.values():
        stored.refuse_more_time(entry.options.get("time_limit", preset.time_limit), origins, where)
        for pattern, budget in entry.options.get("budget", {}).items():
            names = [name for name in preset.suites if matches(name, pattern)]
            if names and all(exceeds(name, budget) for name in names):
                raise StudyError(
                    f"{where}: the budget {budget} of {entry.key} is more than the stored study "
                    f"{stored.name!r} gave its solvers. A solver's own budget can only be smaller."
                )


@dataclass
class _Reader:
    """Fills a preset with the solvers and suites that its experiments name.

    Attributes:
        size: That of the top level, which holds for suites that give none.
        asked: The budget of each suite for which the preset gives one.
        tiers: The suites among which a pattern is sought, before all are.
    """

    preset: "Preset"
    definitions: dict[str, Suite]
    own: OwnProblems
    solvers: dict[str, Path | Solve]
    size: Size
    main_sizes: dict[str, Size] = field(default_factory=dict)
    asked: dict[str, Budget] = field(default_factory=dict)
    tiers: Sequence[Collection[str]] = ()

    def prefer_suites_of(self, study: "Study") -> None:
        """A stored suite stands in for the file's, unless that sets a feasibility tolerance."""
        firsts = {suite.name: suite for suite in study.suites if suite.name == suite.definition}
        self.tiers = study.experiments["main"].suites, firsts
        for name, suite in firsts.items():
            local = self.definitions.get(name, suite)
            if "feasibility_tolerance" in local.stated:
                suite = suite.judged_within(local.protocol.feasibility_tolerance)
            self.definitions[name] = replace(suite, libraries=local.libraries, stated=("kind",))

    def add_experiment(self, name: str, experiment: dict[str, Any], where: str) -> None:
        suites = self.add_suites(name, experiment.get("suites") or ["*"], f"{where} > suites")
        keys: list[str] = []
        for index, item in enumerate(experiment["solvers"], start=1):
            place = f"{where} > solvers > item {index}"
            for entry in read_entries(item, self.solvers, place):
                if entry.key in keys:
                    raise StudyError(f"{place}: {entry.key!r} is listed twice.")
                self.add_entry(entry, place)
                keys.append(entry.key)
        if self.preset.stored_field and name == "main":
            joins = self.preset.joins.values()
            origins = {suite.name for join in joins for suite in join.origins.values()}
            self.preset.stored = self.preset.stored_field.solvers_beside(
                self.preset.entries, origins
            )
            keys += self.preset.stored
        self.preset.experiments[name] = keys, suites

    def add_entry(self, entry: Entry, where: str) -> None:
        if entry.key in self.preset.stored:
            raise StudyError(f"{where}: list {entry.key!r} under the main `solvers` as well.")
        for option in ("suites", "budget"):
            for pattern in entry.options.get(option, ()):
                if not any(matches(name, pattern) for name in self.definitions):
                    match_name(pattern, self.definitions, "suite", f"{where} > {option}")
        known = self.preset.entries.setdefault(entry.key, entry)
        if known is not entry and described(known.params, id) != described(entry.params, id):
            raise StudyError(f"{where}: {entry.key!r} is listed earlier with other `params`.")
        for option, value in entry.options.items():
            if known.options.get(option) != value:
                raise StudyError(
                    f"{where}: {entry.key!r} is listed earlier with another {option!r}. "
                    "Set it where the solver is first listed."
                )

    def add_suites(self, experiment: str, listed: Any, where: str) -> list[str]:
        listed = listed if isinstance(listed, dict) else dict.fromkeys(listed)
        for name, settings in listed.items():
            self.define(name, settings or {}, f"{where} > {name}")
        sizes = _sizes(listed, [*self.tiers, self.definitions], where)
        if experiment == "main":
            self.main_sizes = sizes = sizes | {name: {} for name in self.unlisted_files(sizes)}
        names = []
        for name, own_size in sizes.items():
            size = self.size | self.main_sizes.get(name, {}) | own_size
            suite, join = self.sized(self.definitions[name], size, f"{where}, on {name}")
            if self.preset.suites.setdefault(name, suite) != suite:
                suite = replace(suite, name=f"{name}@{experiment}")
                self.preset.suites[suite.name] = suite
            if self.preset.stored_field:
                self.preset.joins.setdefault(suite.name, join)
                self.asked |= {suite.name: size["budget"]} if "budget" in size else {}
            names.append(suite.name)
        return names

    def unlisted_files(self, chosen: Collection[str]) -> list[str]:
        """A study folder's files of problems join unless a suite lists them, or with `against`."""
        taken = {problem for name in chosen for problem in self.definitions[name].problems}
        joins = self.preset.name != COMPARE and not self.preset.against
        files = (each for each in self.definitions.values() if joins and "file" in each.stated)
        return [suite.name for suite in files if taken.isdisjoint(suite.problems)]

    def define(self, name: str, settings: dict[str, Any], where: str) -> None:
        """An item with `problems` is a suite, in place of any other of its name."""
        if "problems" not in settings:
            for key in settings.keys() - _SIZE:
                raise StudyError(f"{where}: {key!r} is for a suite that lists its `problems`.")
            return
        suite = define(name, settings, self.own, where)
        if self.own.given.keys() >= set(suite.problems):
            suite = replace(suite, series=(suite.problems,))
        others = {key: each for key, each in self.definitions.items() if fold(key) != fold(name)}
        self.definitions = others | {name: suite}

    def sized(self, whole: Suite, size: Size, where: str) -> tuple[Suite, Join]:
        instances, join = size.get("instances"), Join()
        suite = whole.first(instances).judged_within(size.get("feasibility_tolerance"))
        if stored := self.preset.stored_field:
            suite, join = stored.join(suite)
            if whole.optima and instances and instances > 1 and whole.first(instances - 1) == whole:
                raise stored.unfair("instances", instances, "fewer", where)
        origins = join.origins.values()
        usual = Budget(max(suite.budgets)) if len(origins) == len(suite.problems) else suite.rule
        budget = size.get("budget", suite.rule if whole.optima else usual)
        if any(each.noisy for each in origins):
            # Under noise a hit must last to the run's end, so new runs are as long as stored ones.
            budgets = tuple(join.run_length(name, budget) for name in suite.problems)
            suite, join.cut, budget = replace(suite, budgets=budgets), budget, Budget(max(budgets))
        seeds = size.get("seeds", max((each.seeds or 1 for each in origins), default=1))
        return replace(suite.with_budget(budget), seeds=seeds), join


def _size(settings: dict[str, Any] | None, where: str) -> Size:
    size = {key: value for key, value in (settings or {}).items() if key in _SIZE}
    if "budget" in size:
        size["budget"] = Budget.parse(size["budget"], f"{where} > budget")
    return size


def _sizes(listed: dict[str, Any], tiers: Sequence[Collection[str]], where: str) -> dict[str, Size]:
    """Each suite's settings. Its own name's come before those of a pattern such as gkls-*.

    A pattern stands for the suites of the first tier in which it matches any.
    """
    known = tiers[-1]
    sizes: dict[str, Size] = {}
    named: dict[str, Size] = {}
    patterns: dict[str, str] = {}
    for key, settings in listed.items():
        size = _size(settings, f"{where} > {key}")
        matching = ([n for n in tier if n in known and matches(n, key)] for tier in tiers)
        found = next(filter(None, matching), [])
        if not found or fold(key) in map(fold, known):
            name = match_name(key, known, "suite", where)
            named[name] = size
            sizes.setdefault(name, {})
            continue
        for name in found:
            if patterns.setdefault(name, key) != key:
                raise StudyError(f"{where}: {patterns[name]!r} and {key!r} both match {name!r}.")
            sizes[name] = size
    return {name: size | named.get(name, {}) for name, size in sizes.items()}
