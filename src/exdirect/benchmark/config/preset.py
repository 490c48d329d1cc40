"""A preset, read into the solver entries, sized suites and experiments that it asks for."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.config.definitions import read_definitions
from exdirect.benchmark.config.entries import Entry, read_entries
from exdirect.benchmark.config.layout import DEFAULT_PRESET, Layout
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.config.solvers import Solve, find_solvers
from exdirect.benchmark.config.stored_study import Field, open_field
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
Size = dict[str, Any]


@dataclass(frozen=True)
class Given:
    """What a call of `compare` brings in place of a study folder's files, each by name."""

    solvers: Mapping[str, Solve] = field(default_factory=dict)
    problems: Mapping[str, "Problem"] = field(default_factory=dict)
    suites: Mapping[str, dict[str, Any]] = field(default_factory=dict)


@dataclass
class Preset:
    """What a study is to do.

    Attributes:
        given: The name or path by which `--config preset=` finds it.
        entries: The solvers to run, by key.
        stored: The solvers whose runs come from `stored_field`, by their key in this study.
        against: Whether the problems, budgets and targets of `stored_suites` come from there too.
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
    stored_field: Field | None = None
    against: bool = False
    entries: dict[str, Entry] = field(default_factory=dict)
    stored: dict[str, "SolverInfo"] = field(default_factory=dict)
    suites: dict[str, Suite] = field(default_factory=dict)
    stored_suites: set[str] = field(default_factory=set)
    experiments: dict[str, tuple[list[str], list[str]]] = field(default_factory=dict)

    def labels(self) -> dict[str, str]:
        """Every solver's label by key, in the order of the experiments."""
        labels = {key: entry.label for key, entry in self.entries.items()}
        taken = set(labels.values()) if self.against else set()
        for key, solver in self.stored.items():
            labels[key] = solver.label + " (stored)" * (solver.label in taken)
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
    given = given or Given()
    known = find_solvers(layout, given.solvers), read_definitions(layout, own, given.suites)
    reader = _Reader(preset, *known, _size(document, where))
    if "against" in stated:
        stored = open_field(stated["against"], layout, Path("results", name), f"{where} > against")
        reader = _AgainstReader(preset, *known, reader.default_size, stored, stated, where)
        for suite in given.suites:
            reader.narrow_to(known[1][suite])
    reader.add_experiment("main", document, where)
    for title, experiment in document["experiments"].items():
        place = f"{where} > experiments > {title}"
        if fold(title) in preset.experiments:
            raise StudyError(f"{place}: the top level is the main experiment. Use another name.")
        reader.add_experiment(fold(title), experiment, place)
    if "renew" in stated:
        _keep_stored_but(preset, stated["renew"], layout)
    return preset


def _unquoted(value: Any, inside: bool = False) -> Any:
    """With the text among solvers' parameters marked as not yet read."""
    if isinstance(value, list):
        return [_unquoted(item, inside) for item in value]
    if isinstance(value, dict):
        return {k: _unquoted(v, inside or k in ("params", "vary")) for k, v in value.items()}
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
    stored = preset.stored_field = open_field(
        preset.name, layout, Path("results", preset.name), where
    )
    preset.stored_suites = set(preset.suites)
    stored.refuse_another("seed", preset.seed, stored.study.seed, where)
    for keys, suites in preset.experiments.values():
        for key in (key for key in keys if preset.entries[key].solver.name not in names):
            for name in suites:
                stored.check_cell(preset.entries[key], preset.suites[name], where)
            preset.stored[key] = replace(stored.study.solver(key), label=preset.entries[key].label)
    preset.entries = {key: e for key, e in preset.entries.items() if key not in preset.stored}


class _Reader:
    """Fills a preset with the solvers and suites that its experiments name."""

    def __init__(
        self,
        preset: Preset,
        solvers: dict[str, Path | Solve],
        definitions: dict[str, Suite],
        default_size: Size,
    ) -> None:
        self.preset = preset
        self.solvers = solvers
        self.definitions = definitions
        self.default_size = default_size
        self.main_sizes: dict[str, Size] = {}

    def add_experiment(self, name: str, experiment: dict[str, Any], where: str) -> None:
        suites = self.add_suites(name, experiment.get("suites"), f"{where} > suites")
        keys: list[str] = []
        for index, item in enumerate(experiment["solvers"], start=1):
            place = f"{where} > solvers > item {index}"
            for entry in read_entries(item, self.solvers, place):
                if entry.key in keys:
                    raise StudyError(f"{place}: {entry.key!r} is listed twice.")
                self.add_entry(entry, place)
                keys.append(entry.key)
        self.preset.experiments[name] = keys, suites

    def add_entry(self, entry: Entry, where: str) -> None:
        names = [*self.definitions, *self.preset.suites]
        for option in ("suites", "budget"):
            for pattern in entry.options.get(option, ()):
                if not any(matches(name, pattern) for name in names):
                    match_name(pattern, names, "suite", f"{where} > {option}")
        known = self.preset.entries.setdefault(entry.key, entry)
        for option, value in entry.options.items():
            if known.options.get(option) != value:
                raise StudyError(
                    f"{where}: {entry.key!r} is listed earlier with another {option!r}. "
                    "Set it where the solver is first listed."
                )

    def add_suites(self, experiment: str, listed: Any, where: str) -> list[str]:
        sizes = self.select(experiment, listed, where)
        if experiment == "main":
            self.main_sizes = sizes
        names = []
        for name, size in sizes.items():
            suite = self.sized(name, self.main_sizes.get(name, {}) | size)
            if self.preset.suites.setdefault(name, suite) != suite:
                suite = replace(suite, name=f"{name}@{experiment}")
                self.preset.suites[suite.name] = suite
            names.append(suite.name)
        return names

    def select(self, experiment: str, listed: Any, where: str) -> dict[str, Size]:
        sizes = _sizes(listed, [self.definitions], where)
        for name, definition in self.definitions.items():
            if experiment == "main" and "in_every_preset" in definition.stated:
                sizes.setdefault(name, {})
        return sizes

    def sized(self, name: str, size: Size) -> Suite:
        size = self.default_size | size
        suite = self.definitions[name].first(size.get("instances"))
        return replace(suite.with_budget(size["budget"]), seeds=size["seeds"])


class _AgainstReader(_Reader):
    """Takes what it can from a stored study, and refuses what would be unfair to its solvers."""

    def __init__(
        self,
        preset: Preset,
        solvers: dict[str, Path | Solve],
        definitions: dict[str, Suite],
        default_size: Size,
        stored: Field,
        stated: dict[str, Any],
        where: str,
    ) -> None:
        super().__init__(preset, solvers, definitions, default_size)
        self.field, self.where = stored, where
        self.stored_suites = stored.suites(definitions)
        self.stated_size = _size(stated, where)
        study = stored.study
        stored.refuse_another("seed", stated.get("seed", study.seed), study.seed, where)
        preset.stored_field, preset.against, preset.seed = stored, True, study.seed
        preset.time_limit = stated.get("time_limit", study.time_limit or preset.time_limit)

    def narrow_to(self, given: Suite) -> None:
        """Keep just these problems of the stored suite of that name, if there is one."""
        if (suite := self.stored_suites.get(given.name)) is None:
            return
        same = set(given.problems) <= set(suite.problems) and all(
            [t.tolerance for t in given.targets_on(p)] == [t.tolerance for t in suite.targets_on(p)]
            for p in given.problems
        )
        if not same or given.protocol != suite.protocol:
            raise StudyError(
                f"{self.where}: the stored study {self.field.name!r} has a suite {given.name!r} "
                "with other problems, targets or protocol. Give yours another name under `suites`."
            )
        self.stored_suites[given.name] = suite.only(given.problems)

    def add_experiment(self, name: str, experiment: dict[str, Any], where: str) -> None:
        super().add_experiment(name, experiment, where)
        if name == "main":
            keys, suites = self.preset.experiments[name]
            self.preset.stored = self.field.solvers_beside(self.preset.entries, suites)
            keys.extend(self.preset.stored)

    def add_entry(self, entry: Entry, where: str) -> None:
        if entry.key in self.preset.stored:
            raise StudyError(f"{where}: list {entry.key!r} under the main `solvers` as well.")
        super().add_entry(entry, where)
        limit = entry.options.get("time_limit", self.preset.time_limit)
        self.field.refuse_more_time(limit, self.preset.stored_suites, where)
        for pattern, budget in entry.options.get("budget", {}).items():
            suites = [s for s in self.preset.suites if matches(s, pattern)]
            if suites and all(self.field.is_exceeded(suite, budget) for suite in suites):
                raise StudyError(
                    f"{where}: the budget {budget} is more than the stored study "
                    f"{self.field.name!r} gave its solvers, so the comparison would be unfair. "
                    "A solver's own budget can only be smaller."
                )

    def select(self, experiment: str, listed: Any, where: str) -> dict[str, Size]:
        main = [suite.name for suite in self.field.study.suites_of("main")]
        sizes = _sizes(listed or ["*"], [main, self.stored_suites, self.definitions], where)
        self.preset.stored_suites |= sizes.keys() & self.stored_suites.keys()
        if sizes.keys() - self.stored_suites.keys():
            self.stated_size.pop("budget", None)  # It is meant for the suites that have none.
        return sizes

    def sized(self, name: str, size: Size) -> Suite:
        if name not in self.stored_suites:
            return super().sized(name, size)
        suite, size = self.stored_suites[name], self.stated_size | size
        where = f"{self.where}, on {name}"
        budget = suite.budget_rule or suite.budget
        self.field.refuse_another("budget", size.get("budget", budget), budget, where)
        instances = size.get("instances")
        if instances and instances > 1 and suite.first(instances - 1).problems == suite.problems:
            self.field.refuse_another("instances", instances, "fewer", where)
        return replace(suite.first(instances), seeds=size.get("seeds", suite.seeds or 1))


def _size(settings: dict[str, Any] | None, where: str) -> Size:
    size = {k: v for k, v in (settings or {}).items() if k in ("instances", "budget", "seeds")}
    if "budget" in size:
        size["budget"] = Budget.parse(size["budget"], f"{where} > budget")
    return size


def _sizes(
    listed: list[str] | dict[str, Any], tiers: Sequence[Collection[str]], where: str
) -> dict[str, Size]:
    """Each suite's settings. Its own name's come before those of a pattern such as gkls-*.

    A pattern stands for the suites of the first tier in which it matches any.
    """
    known = list(dict.fromkeys(name for tier in reversed(tiers) for name in tier))
    pairs = listed.items() if isinstance(listed, dict) else [(name, None) for name in listed]
    sizes: dict[str, Size] = {}
    named: dict[str, Size] = {}
    patterns: dict[str, str] = {}
    for key, settings in pairs:
        size = _size(settings, f"{where} > {key}")
        matching = ([name for name in tier if matches(name, key)] for tier in tiers)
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
