"""A preset, read into the solver entries, sized suites and experiments that it asks for."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.config.definitions import define, read_definitions
from exdirect.benchmark.config.entries import Entry, read_entries
from exdirect.benchmark.config.layout import DEFAULT_PRESET, Layout
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.config.solvers import Solve, find_solvers
from exdirect.benchmark.config.stored_study import Join, StoredStudy, open_study
from exdirect.benchmark.config.yaml_files import Unquoted, conform, read_yaml
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import COMPARE, match_name, matches
from exdirect.benchmark.suites.budgets import Budget
from exdirect.benchmark.suites.suite import Suite
from exdirect.support.names import fold

if TYPE_CHECKING:
    from exdirect.benchmark.summary import SolverInfo
    from exdirect.problems import Problem

_YAML = (".yaml", ".yml")
# Among the overrides, it lists the keys that came from the command line.
_UNQUOTED = "--config"
MOST_RUNS = 2_000_000
# What a preset may set for a suite that it does not define.
_SIZE = ("instances", "budget", "seeds", "feasibility_tolerance")
Size = dict[str, Any]


@dataclass(frozen=True)
class Given:
    """What a call of `compare` brings in place of a study folder's files, each by name."""

    solvers: Mapping[str, Solve] = field(default_factory=dict)
    problems: Mapping[str, "Problem"] = field(default_factory=dict)


@dataclass
class Preset:
    """What a study is to do.

    Attributes:
        given: The name or path by which `--config preset=` finds it.
        entries: The solvers to run, by key.
        stored: The solvers whose runs come from `stored_field`, by their key in this study.
        against: Whether problems, budgets and targets come from there too.
        joins: Which of its runs stand in each suite.
        cautions: Sentences on where the study cannot do as it is asked.
        experiments: For each name the keys of its solvers, of both sorts, and its suites' names.
        report: As the file has it, like `figures`. The report checks and reads both.
    """

    name: str
    given: str
    seed: int
    time_limit: float
    job_trials: int
    record_levels: int
    report: dict[str, Any]
    figures: dict[str, Any]
    stored_field: StoredStudy | None = None
    against: bool = False
    entries: dict[str, Entry] = field(default_factory=dict)
    stored: dict[str, "SolverInfo"] = field(default_factory=dict)
    suites: dict[str, Suite] = field(default_factory=dict)
    joins: dict[str, Join] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)
    experiments: dict[str, tuple[list[str], list[str]]] = field(default_factory=dict)

    def labels(self) -> dict[str, str]:
        """Every solver's label by key, in the order of the experiments."""
        labels = {key: entry.label for key, entry in self.entries.items()}
        taken = set(labels.values()) if self.against else set()
        for key, solver in self.stored.items():
            labels[key] = f"{solver.label} (stored)" if solver.label in taken else solver.label
        return {key: labels[key] for keys, _ in self.experiments.values() for key in keys}

    def problems_by_suite(self) -> dict[str, tuple[str, ...]]:
        return {name: suite.problems for name, suite in self.suites.items()}


def overrides_from(configfiles: Sequence[Path], config: dict[str, Any]) -> dict[str, Any]:
    """What Snakemake's `--configfile` and `--config` ask for, as `read_preset` takes it.

    A file that lists solvers is a preset, unless one is named. Any other holds keys like those
    of `--config`, which come last.
    """
    files = [(path, {fold(k): v for k, v in read_yaml(path).items()}) for path in configfiles]
    given = {fold(key): value for key, value in config.items()}
    named = "preset" in given or any("preset" in keys for _, keys in files)
    overrides: dict[str, Any] = {}
    for path, keys in files:
        if named or overrides or not {"solvers", "against"} & keys.keys():
            overrides |= keys
        else:
            overrides = {"preset": str(path)}
    unread = [key for key in ("solvers", "experiments") if key in given]
    return overrides | given | ({_UNQUOTED: unread} if unread else {})


def read_preset(
    layout: Layout, own: OwnProblems, overrides: dict[str, Any], given: Given | None = None
) -> Preset:
    """The preset that `overrides` names, with its other keys replacing the file's.

    With `given` there is no file, and `overrides` has all the keys.
    """
    schema, overrides = layout.schema("preset"), dict(overrides)
    suites = layout.schema("suites")["$defs"]
    schema["$defs"] |= suites
    schema["$defs"]["suites"]["additionalProperties"]["properties"] |= suites["suite"]["properties"]
    unread = overrides.pop(_UNQUOTED, ())
    if given is None:
        stated = conform(overrides, schema, "--config")
        stated |= {key: _unquoted(stated[key]) for key in unread}
        path, asked_as = _find(stated.get("preset", DEFAULT_PRESET), layout)
        name, where = path.stem, str(path)
        if fold(name) == "reference":
            raise StudyError(f"{where}: results/reference is no preset's folder. Rename the file.")
        stated = conform(layout.read_preset(path), schema, where) | stated
    else:
        name, asked_as, where = COMPARE, COMPARE, "compare"
        stated = conform(overrides, schema, where)
        for key in {"preset", "renew"} & stated.keys():
            raise StudyError(f"{where}: the key {key!r} is for a study folder.")
    for key in ("solvers",) if "against" in stated else ("solvers", "suites"):
        if key not in stated:
            raise StudyError(f"{where}: the key {key!r} is missing.")
    rules = schema["properties"].items()
    document = {key: rule["default"] for key, rule in rules if "default" in rule} | stated
    preset = Preset(
        name,
        asked_as,
        seed=document["seed"],
        time_limit=document["time_limit"],
        job_trials=document["job_trials"],
        record_levels=document["record_levels"],
        report=document.get("report") or {},
        figures=document.get("figures") or {},
    )
    if "against" in stated:
        stored = open_study(stated["against"], layout, Path("results", name), f"{where} > against")
        if (seed := stated.get("seed", stored.study.seed)) != stored.study.seed:
            raise stored.unfair("seed", seed, stored.study.seed, where)
        preset.stored_field, preset.against, preset.seed = stored, True, seed
        preset.time_limit = stated.get("time_limit", stored.study.time_limit or preset.time_limit)
    solvers = find_solvers(layout, given.solvers if given else None)
    reader = _Reader(preset, layout, own, solvers, _size(stated, where))
    reader.add_experiment("main", document, where)
    for title, experiment in document["experiments"].items():
        place = f"{where} > experiments > {title}"
        if fold(title) in preset.experiments:
            raise StudyError(f"{place}: the top level is the main experiment. Use another name.")
        reader.add_experiment(fold(title), experiment, place)
    _refuse_too_many_runs(preset, where)
    if preset.stored_field:
        _check_fairness(preset, preset.stored_field, reader.asked, where)
    if "renew" in stated:
        _keep_stored_but(preset, stated["renew"], layout)
    return preset


def _unquoted(value: Any, inside: bool = False) -> Any:
    """With the text among solvers' parameters marked as not yet read."""
    if isinstance(value, list):
        return [_unquoted(item, inside) for item in value]
    if isinstance(value, dict):
        return {
            _unquoted(k, inside): _unquoted(v, inside or k in ("params", "vary"))
            for k, v in value.items()
        }
    return Unquoted(value) if inside and isinstance(value, str) else value


def _find(given: str, layout: Layout) -> tuple[Path, str]:
    """The preset's file, and the shortest way to name it."""
    files, path = layout.files("config", *_YAML), Path(given)
    if path.is_file() and (path.suffix.lower() in (*_YAML, ".json") or len(path.parts) > 1):
        listed = [file for file in files.values() if file.samefile(path)]
        return (listed[0], listed[0].stem) if listed else (path, given)
    name = match_name(given, files, "preset", "--config preset")
    return files[name], name


def _keep_stored_but(preset: Preset, renewed: str | list[str], layout: Layout) -> None:
    """Take from the preset's reference the runs of every solver but those to be renewed."""
    where = "--config renew"
    if preset.against:
        raise StudyError(f"{where}: a study with `against` runs only its own solvers anyway.")
    solvers = {entry.solver.name for entry in preset.entries.values()}
    listed = renewed.split(",") if isinstance(renewed, str) else renewed
    names = {match_name(name, sorted(solvers), "solver", where) for name in listed}
    if preset.name not in layout.references():
        raise StudyError(f"{where}: the preset {preset.name} has no reference to renew.")
    stored = open_study(preset.name, layout, Path("results", preset.name), where)
    if preset.seed != stored.study.seed:
        raise stored.unfair("seed", preset.seed, stored.study.seed, where)
    for keys, suites in preset.experiments.values():
        for key in (key for key in keys if preset.entries[key].solver.name not in names):
            for suite in map(preset.suites.__getitem__, suites):
                stored.require_runs(preset.entries[key], suite, where)
                origin = stored.study.suite(suite.name)
                preset.joins[suite.name] = Join(dict.fromkeys(suite.problems, origin))
            preset.stored[key] = replace(stored.study.solver(key), label=preset.entries[key].label)
    preset.stored_field = stored
    preset.entries = {key: e for key, e in preset.entries.items() if key not in preset.stored}


def _refuse_too_many_runs(preset: Preset, where: str) -> None:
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


def _check_fairness(
    preset: Preset, stored: StoredStudy, asked: Mapping[str, Budget], where: str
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
        for reason, problem in {v: k for k, v in reversed(join.apart.items())}.items():
            others = list(join.apart.values()).count(reason) - 1
            which = f"{problem} and {others} more" if others else problem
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


class _Reader:
    """Fills a preset with the solvers and suites that its experiments name."""

    def __init__(
        self,
        preset: Preset,
        layout: Layout,
        own: OwnProblems,
        solvers: dict[str, Path | Solve],
        size: Size,
    ) -> None:
        self.preset, self.own, self.solvers, self.size = preset, own, solvers, size
        self.stored = preset.stored_field
        self.definitions = read_definitions(layout, own)
        self.main_sizes: dict[str, Size] = {}
        self.asked: dict[str, Budget] = {}
        # Where a pattern is sought first, and the files of problems that join without being named.
        self.tiers: list[Collection[str]] = []
        self.unnamed = [name for name, each in self.definitions.items() if "file" in each.stated]
        if self.stored is not None:
            study, self.unnamed = self.stored.study, []
            firsts = {suite.name: suite for suite in study.suites if suite.name == suite.definition}
            self.tiers = [study.experiments["main"].suites, firsts]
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
        if self.stored is not None and name == "main":
            joins = self.preset.joins.values()
            origins = {suite.name for join in joins for suite in join.origins.values()}
            self.preset.stored = self.stored.solvers_beside(self.preset.entries, origins)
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
            taken = {problem for name in sizes for problem in self.definitions[name].problems}
            for name in self.unnamed:
                if taken.isdisjoint(self.definitions[name].problems):
                    sizes[name] = {}
            self.main_sizes = sizes
        names = []
        for name, own_size in sizes.items():
            size = self.size | self.main_sizes.get(name, {}) | own_size
            suite, join = self.sized(self.definitions[name], size, f"{where}, on {name}")
            if self.preset.suites.setdefault(name, suite) != suite:
                suite = replace(suite, name=f"{name}@{experiment}")
                self.preset.suites[suite.name] = suite
            if self.stored is not None:
                self.preset.joins.setdefault(suite.name, join)
                self.asked |= {suite.name: size["budget"]} if "budget" in size else {}
            names.append(suite.name)
        return names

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
        suite, join, instances = (
            whole.first(size.get("instances")),
            Join(),
            size.get("instances", 1),
        )
        suite = suite.judged_within(size.get("feasibility_tolerance"))
        if self.stored is not None:
            suite, join = self.stored.join(suite)
            if whole.optima and instances > 1 and whole.first(instances - 1) == whole:
                raise self.stored.unfair("instances", instances, "fewer", where)
        origins = join.origins.values()
        usual = Budget(max(suite.budgets)) if len(origins) == len(suite.problems) else suite.rule
        budget = size.get("budget", suite.rule if whole.optima else usual)
        if any(each.noisy for each in origins):
            # Under noise a hit must last to the run's end, so new runs are as long as stored ones.
            join.cut = budget
            longest = max(each.budgets[each.places[name]] for name, each in join.origins.items())
            budget = Budget(max(longest, budget.trials(None)))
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
