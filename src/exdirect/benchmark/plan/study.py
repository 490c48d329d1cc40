"""The runs that a preset asks for, their seeds and fingerprints, and their grouping into jobs.

A result's name has a fingerprint of all that was asked for, and a number that moves on when
something that it used has changed. So a stale result is never found, whatever the files' dates.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.installation import version
from exdirect.benchmark.config.layout import Layout, slug
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.config.preset import Given, read_preset
from exdirect.benchmark.config.sources import file_fingerprint, package_fingerprint
from exdirect.benchmark.files import StudyError, digest
from exdirect.benchmark.plan.forking import in_child
from exdirect.benchmark.store.dependencies import DependencyFiles, States
from exdirect.benchmark.store.run_files import RunFile, read_runs
from exdirect.benchmark.suites.budgets import Budget
from exdirect.benchmark.suites.protocol import SuiteProtocol
from exdirect.benchmark.suites.suite import Suite

if TYPE_CHECKING:
    from exdirect.problems import Problem

CHANGED = "A solver, problem or preset has changed since the workflow started. Run snakemake again."


@dataclass(frozen=True)
class Run:
    """One solver entry on one problem.

    Runs with the same `key` and dependencies make the same trials, up to where their last target
    stops them.
    """

    key: str
    suite: str
    definition: str
    problem: str
    replicate: int
    seed: int
    allowed: Budget
    kind: str
    tolerances: Sequence[float]
    protocol: SuiteProtocol

    def budget(self, dimension: int) -> int:
        return self.allowed.trials(dimension)


@dataclass(frozen=True)
class Batch:
    """One job's work: an entry on some problems. `trials` is about the sum of its budgets."""

    entry: Entry
    name: str
    problems: tuple[tuple[Suite, str], ...]
    trials: int


class Plan:
    """The study that the working directory and `--config` describe, or else `given` does."""

    def __init__(
        self,
        base: str | Path = ".",
        overrides: dict[str, Any] | None = None,
        given: Given | None = None,
    ) -> None:
        self.overrides = overrides or {}
        base = Path() if Path(base).samefile(".") else Path(base)
        self.layout = Layout(base, None if given else Path())
        self.own_problems = OwnProblems(self.layout, given.problems if given else None)
        self.states = States()
        read = partial(read_preset, self.layout, self.own_problems, self.overrides, given)
        # Reading may run users' files. What they import must not count as used by every run.
        self.preset = read() if given else in_child(read, "reading the solvers and problems")
        self.results = Path("results", self.preset.name)
        self.dependencies = DependencyFiles(self.results / "dependencies", self.states)
        self.batches_of = cache(self._batches_of)
        self.problem_file = cache(self.own_problems.file)
        self._file_fingerprint = cache(file_fingerprint)
        self._problem_fingerprint = cache(self._problem_fingerprint_of)

    def batches(self) -> list[Batch]:
        return [batch for key in self.preset.entries for batch in self.batches_of(key).values()]

    def batch(self, folder: str, name: str) -> Batch:
        for key, entry in self.preset.entries.items():
            if entry.folder == folder and name in self.batches_of(key):
                return self.batches_of(key)[name]
        raise StudyError(f"The study has no batch {folder}/{name}. {CHANGED}")

    def whole_batch(self, entry: Entry) -> Batch:
        """All the entry's runs, for a study that stores none."""
        problems = [(suite, name) for suite in self._suites_of(entry) for name in suite.problems]
        return Batch(entry, "", tuple(problems), 0)

    def run_file(self, batch: Batch) -> Path:
        return self.results / "runs" / batch.entry.folder / f"{batch.name}.json"

    def finished(self) -> dict[str, RunFile]:
        """Each entry's runs by its key, from all its run files."""
        made = {key: RunFile(key, "", {}, []) for key in self.preset.entries}
        for batch in self.batches():
            key = batch.entry.key
            if self.dependencies.read(batch.name) is None:
                raise StudyError(f"The runs of {key} are missing or stale. {CHANGED}")
            file = read_runs(self.run_file(batch), key, batch.name)
            made[key].runs.extend(file.runs)
            made[key].versions.update(file.versions)
        return made

    def journal_folder(self, entry: Entry) -> Path:
        return self.results / "runs" / entry.folder / "journal"

    def time_limit(self, entry: Entry) -> float:
        return entry.options.get("time_limit", self.preset.time_limit)

    def runs(self, batch: Batch) -> Iterator[Run]:
        entry = batch.entry
        fingerprint = self._entry_fingerprint(entry)
        for suite, problem in batch.problems:
            budget, own = entry.budget_on(suite, problem), suite.targets_on(problem)
            place = suite.name, suite.definition, problem
            targets = own[0].kind, tuple(target.on(problem) for target in own)
            content = fingerprint, self._problem_fingerprint(suite.name, problem), str(budget)
            for replicate in range(_replicates(entry, suite)):
                seed = derive_seed(self.preset.seed, entry.solver.name, problem, replicate)
                # A program's list of trials needs a key for each suite that has the problem.
                key = digest(content, seed, suite.name if entry.solver.external else None)
                yield Run(key, *place, replicate, seed, budget, *targets, suite.protocol)

    def load_problem(self, name: str) -> "Problem":
        return self.own_problems.load(name)

    def problems(self) -> list[str]:
        suites = self.preset.suites.values()
        return list(dict.fromkeys(problem for suite in suites for problem in suite.problems))

    def instances_fingerprint(self) -> str:
        suites = self.preset.suites.values()
        problems = [self._problem_fingerprint(s.name, p) for s in suites for p in s.problems]
        kinds = [suite.kind for suite in suites]
        return self.dependencies.name_for(digest(problems, kinds, self._field_fingerprint))

    def reproduction_fingerprint(self) -> str:
        folders = "engine", "history", "inputs", "local", "loop", "problems", "support"
        files = "[!c]*.py", "benchmark/*/paper_*.py", *(f"{name}/**/*.py" for name in folders)
        return digest(package_fingerprint(*files), [*map(version, ("numba", "numpy", "scipy"))])

    def summary_fingerprint(self) -> str:
        preset = self.preset
        entries = [(e.key, e.solver.setup, e.limits) for e in preset.entries.values()]
        suites = [repr(suite) for suite in preset.suites.values()]
        code = "summary/*", "suites/*"
        return digest(
            package_fingerprint(*(f"benchmark/{name}.py" for name in code)),
            [entries, list(preset.labels().items()), suites, list(preset.experiments.items())],
            [self.instances_fingerprint(), *(batch.name for batch in self.batches())],
            [
                preset.record_levels,
                preset.time_limit,
                preset.against,
                preset.cautions,
                self._field_fingerprint,
            ],
        )

    @cached_property
    def _field_fingerprint(self) -> str | None:
        field = self.preset.stored_field
        return None if field is None else digest(field.name, field.fingerprint())

    def _entry_fingerprint(self, entry: Entry) -> str:
        code = self._file_fingerprint(entry.solver.path)
        return digest(entry.solver.name, code, repr(entry.params), self.time_limit(entry))

    def _problem_fingerprint_of(self, suite: str, problem: str) -> str:
        """Tolerances on values are left out: a run's records answer for any that it reached."""
        path, chosen = self.problem_file(problem), self.preset.suites[suite]
        code = None if path is None else self._file_fingerprint(path)
        distances = [each.tolerance for each in chosen.targets_on(problem) if not each.by_value]
        return digest(problem, code, distances, repr(chosen.protocol))

    def _suites_of(self, entry: Entry) -> list[Suite]:
        experiments = self.preset.experiments.values()
        names = [name for keys, suites in experiments if entry.key in keys for name in suites]
        return [self.preset.suites[name] for name in dict.fromkeys(names)]

    def _batches_of(self, key: str) -> dict[str, Batch]:
        """The entry's jobs by name. They do not depend on which other solvers there are."""
        entry = self.preset.entries[key]
        limit = entry.options.get("job_trials", self.preset.job_trials)
        groups: list[list[tuple[Suite, str]]] = [[]]
        contents: list[list[object]] = [[]]
        sizes = [0]
        for suite in self._suites_of(entry):
            replicates = _replicates(entry, suite)
            trials = nominal_budget(entry, suite) * replicates
            for problem in suite.problems:
                if sizes[-1] and trials and sizes[-1] + trials > limit:
                    groups.append([])
                    contents.append([])
                    sizes.append(0)
                groups[-1].append((suite, problem))
                shared = suite.name, replicates, str(entry.budget_on(suite, problem))
                last_target = repr(suite.targets_on(problem)[-1]) if trials else None
                contents[-1] += shared, self._problem_fingerprint(suite.name, problem), last_target
                sizes[-1] += trials
        common = (
            self._entry_fingerprint(entry),
            self.preset.seed,
            entry.options.get("max_dimension"),
        )
        batches = {}
        for group, content, size in zip(groups, contents, sizes, strict=True):
            stem = f"{slug(group[0][0].name)}.{digest(common, content)}"
            name = self.dependencies.name_for(stem, self.results / "runs" / entry.folder)
            batches[name] = Batch(entry, name, tuple(group), size)
        return batches


def nominal_budget(entry: Entry, suite: Suite) -> int:
    """The trials by which a run is sized before its problem is built; 0 if it is left out."""
    if not entry.takes_suite(suite.definition):
        return 0
    return entry.budget_on(suite, suite.problems[0]).trials(None)


def _replicates(entry: Entry, suite: Suite) -> int:
    return entry.options.get("seeds", suite.seeds or 1) if entry.solver.random else 1


def derive_seed(study_seed: int, solver: str, problem: str, replicate: int) -> int:
    """A seed from 1 to 2**31 - 1, which every library accepts, that depends on nothing else."""
    return 1 + int(digest(study_seed, solver, problem, replicate), 16) % (2**31 - 1)
