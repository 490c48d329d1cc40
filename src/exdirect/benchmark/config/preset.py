"""A preset, read into the solver entries, sized suites and experiments that it asks for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.experiments import read_experiments
from exdirect.benchmark.config.layout import DEFAULT_PRESET, Layout
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.config.renewal import keep_stored_but
from exdirect.benchmark.config.solvers import Solve, find_solvers
from exdirect.benchmark.config.stored_study import Join, StoredStudy, open_study
from exdirect.benchmark.config.yaml_files import Unquoted, conform, read_yaml
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import COMPARE, match_name
from exdirect.benchmark.suites.suite import Suite
from exdirect.support.names import fold

if TYPE_CHECKING:
    from exdirect.benchmark.summary import SolverInfo
    from exdirect.problems import Problem

_YAML = (".yaml", ".yml")
# Among the overrides, it lists the keys that came from the command line.
_UNQUOTED = "--config"
_AS_STATED = ("seed", "time_limit", "job_trials", "record_levels", "report", "figures")


@dataclass(frozen=True)
class PythonObjects:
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
    seed: int = 0
    time_limit: float = 120
    job_trials: int = 10**8
    record_levels: int = 90
    report: dict[str, Any] = field(default_factory=dict)
    figures: dict[str, Any] = field(default_factory=dict)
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
    layout: Layout, own: OwnProblems, overrides: dict[str, Any], given: PythonObjects | None = None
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
    preset = Preset(name, asked_as, **{key: stated[key] for key in _AS_STATED if stated.get(key)})
    if "against" in stated:
        stored = open_study(stated["against"], layout, Path("results", name), f"{where} > against")
        if (seed := stated.get("seed", stored.study.seed)) != stored.study.seed:
            raise stored.unfair("seed", seed, stored.study.seed, where)
        preset.stored_field, preset.against, preset.seed = stored, True, seed
        preset.time_limit = stated.get("time_limit", stored.study.time_limit or preset.time_limit)
    solvers = find_solvers(layout, given.solvers if given else None)
    read_experiments(preset, stated, layout, own, solvers, where)
    if "renew" in stated:
        keep_stored_but(preset, stated["renew"], layout)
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
