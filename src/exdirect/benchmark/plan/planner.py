"""The runs that a preset asks for, their fingerprints, and their grouping into jobs.

A result's name has a fingerprint of all that was asked for, and a number that moves on when
something that it used has changed. So a stale result is never found, whatever the files' dates.
"""

import contextlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any, TypeVar

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.layout import Layout, slug
from exdirect.benchmark.config.modules import apart
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.config.preset import PythonObjects, read_preset
from exdirect.benchmark.config.sources import Source, code_fingerprint, file_fingerprint
from exdirect.benchmark.files import StudyError, digest
from exdirect.benchmark.plan.run import Run, derive_seed
from exdirect.benchmark.store.dependencies import DependencyFiles
from exdirect.benchmark.store.outcomes import RunFile, read_runs
from exdirect.benchmark.suites.suite import Suite

CHANGED = "A solver, problem or preset has changed since the workflow started. Run snakemake again."
Instances = dict[str, dict[str, Any]]
"""Each problem's description by name; docs/formats.md lists the fields."""
_Item = TypeVar("_Item", str, Run)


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
        given: PythonObjects | None = None,
    ) -> None:
        self.overrides = overrides or {}
        base = Path() if Path(base).samefile(".") else Path(base)
        self.layout = Layout(base, None if given else Path())
        self.own_problems = OwnProblems(self.layout, given.problems if given else None)
        read = partial(read_preset, self.layout, self.own_problems, self.overrides, given)
        # Reading may run users' files, and no run is to start from what they did.
        self.preset = read() if given else apart(read, "reading the solvers and problems")
        self.results = Path("results", self.preset.name)
        self.samples_file = self.results / "samples.json"
        self.dependencies = DependencyFiles(self.results / "dependencies")
        self.batches_of = cache(self._batches_of)
        self.load_problem = lru_cache(1)(self.own_problems.load)
        self.problem_file = cache(self.own_problems.file)
        self._file_fingerprint = cache(file_fingerprint)
        self._problem_fingerprint = cache(self._problem_fingerprint_of)
        self._is_sampled = cache(lambda file: file and Source(file).constant("CHECK", True))

    def problems(self) -> list[str]:
        suites = self.preset.suites.values()
        return list(dict.fromkeys(problem for suite in suites for problem in suite.problems))

    def is_own(self, problem: str) -> bool:
        return problem in self.own_problems.given or self.problem_file(problem) is not None

    def is_sampled(self, problem: str) -> bool:
        """Whether it comes from a user's file that does not set `CHECK = False`."""
        return bool(self._is_sampled(self.problem_file(problem)))

    def place_of(self, problem: str) -> str:
        """How a message names it."""
        file = self.problem_file(problem)
        return f"{file} ({problem})" if file and "/" in problem else str(file or problem)

    def by_file(self, items: Iterable[_Item]) -> list[list[_Item]]:
        """Problems' names, or runs, in stretches whose problems come from the same place."""

        def origin(item: _Item) -> object:
            name = item if isinstance(item, str) else item.name
            return self.problem_file(name), self.is_own(name)

        return [list(group) for _, group in groupby(items, origin)]

    @cached_property
    def samples(self) -> dict[str, list[dict[str, Any]]]:
        """Those of each problem, the present one first; `behaviour` takes and compares them."""
        with contextlib.suppress(OSError, ValueError):
            return json.loads(self.samples_file.read_bytes())
        return {}

    def sample(self, problem: str) -> dict[str, Any]:
        return self.samples.get(problem, [{}])[0] if self.is_sampled(problem) else {}

    def batches(self) -> list[Batch]:
        return [batch for key in self.preset.entries for batch in self.batches_of(key).values()]

    def batch(self, folder: str, name: str) -> Batch:
        for key, entry in self.preset.entries.items():
            if entry.folder == folder and name in self.batches_of(key):
                return self.batches_of(key)[name]
        raise StudyError(f"The study has no batch {folder}/{name}. {CHANGED}")

    def whole_batch(self, entry: Entry) -> Batch:
        """All the entry's runs, as if one job made them."""
        experiments = self.preset.experiments.values()
        names = [name for keys, suites in experiments if entry.key in keys for name in suites]
        suites = [self.preset.suites[name] for name in dict.fromkeys(names)]
        return Batch(entry, "", tuple((s, name) for s in suites for name in s.problems), 0)

    def runs(self, batch: Batch, instances: Instances) -> Iterator[Run]:
        entry, fingerprint = batch.entry, self._entry_fingerprint(batch.entry)
        for suite, name in batch.problems:
            size = instances[name]["dimension"], instances[name]["n_constraints"]
            budget = entry.budget_on(suite, name).trials(size[0])
            # A program's list of trials needs a key for each suite that has the problem.
            place = suite.name if entry.solver.external else None
            content = fingerprint, self._problem_fingerprint(suite.name, name), budget, place
            for replicate in range(entry.seeds_on(suite)):
                seed = derive_seed(self.preset.seed, entry.solver.name, name, replicate)
                yield Run(
                    *(entry, name, self.load_problem, seed, budget, suite.targets_on(name)),
                    protocol=suite.protocol,
                    suite=suite.name,
                    replicate=replicate,
                    time_limit=self.time_limit(entry),
                    key=digest(content, seed),
                    instance=instances[name],
                    obstacle=entry.obstacle(suite.definition, *size),
                )

    def time_limit(self, entry: Entry) -> float:
        return entry.options.get("time_limit", self.preset.time_limit)

    def run_file(self, batch: Batch) -> Path:
        return self.results / "runs" / batch.entry.folder / f"{batch.name}.json"

    def journal_folder(self, entry: Entry) -> Path:
        return self.results / "runs" / entry.folder / "journal"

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

    def instances_fingerprint(self) -> str:
        suites, field = self.preset.suites.values(), self.preset.stored_field
        problems = [self._problem_fingerprint(s.name, p) for s in suites for p in s.problems]
        stored = field and (field.name, field.fingerprint())
        return self.dependencies.name_for(digest(problems, [s.kind for s in suites], stored))

    def summary_fingerprint(self) -> str:
        preset = self.preset
        entries = [(e.key, e.solver.setup, e.limits) for e in preset.entries.values()]
        suites = [repr(suite) for suite in preset.suites.values()]
        return digest(
            code_fingerprint("exdirect.benchmark.summary.gathering"),
            [entries, list(preset.labels().items()), suites, list(preset.experiments.items())],
            [self.instances_fingerprint(), *(batch.name for batch in self.batches())],
            [
                preset.record_levels,
                preset.time_limit,
                preset.against,
                preset.cautions,
                repr(preset.joins),
            ],
        )

    def _entry_fingerprint(self, entry: Entry) -> str:
        code = self._file_fingerprint(entry.solver.path)
        return digest(entry.solver.name, code, repr(entry.params), self.time_limit(entry))

    def _problem_fingerprint_of(self, suite: str, problem: str) -> str:
        """Tolerances on values are left out: a run's records answer for any that it reached."""
        path, chosen = self.problem_file(problem), self.preset.suites[suite]
        code = None if path is None else self._file_fingerprint(path)
        distances = [each.tolerance for each in chosen.targets_on(problem) if not each.by_value]
        return digest(problem, code, self.sample(problem), distances, repr(chosen.protocol))

    def _batches_of(self, key: str) -> dict[str, Batch]:
        """The entry's jobs by name. They do not depend on which other solvers there are."""
        entry = self.preset.entries[key]
        limit = entry.options.get("job_trials", self.preset.job_trials)
        groups: list[list[tuple[Suite, str]]] = [[]]
        sizes = [0]
        for suite, problem in self.whole_batch(entry).problems:
            trials = nominal_budget(entry, suite) * entry.seeds_on(suite)
            if sizes[-1] and trials and sizes[-1] + trials > limit:
                groups.append([])
                sizes.append(0)
            groups[-1].append((suite, problem))
            sizes[-1] += trials
        pairs = zip(groups, sizes, strict=True)
        batches = [Batch(entry, self._name(entry, group), tuple(group), n) for group, n in pairs]
        return {batch.name: batch for batch in batches}

    def _name(self, entry: Entry, problems: list[tuple[Suite, str]]) -> str:
        content: list[object] = [self._entry_fingerprint(entry), self.preset.seed]
        content.append(entry.options.get("max_dimension"))
        for suite, name in problems:
            content += suite.name, entry.seeds_on(suite), str(entry.budget_on(suite, name))
            content.append(self._problem_fingerprint(suite.name, name))
            content.append(nominal_budget(entry, suite) and repr(suite.targets_on(name)[-1]))
        stem = f"{slug(problems[0][0].name)}.{digest(content)}"
        return self.dependencies.name_for(stem, self.results / "runs" / entry.folder)


def nominal_budget(entry: Entry, suite: Suite) -> int:
    """The trials by which a run is sized before its problem is built; 0 if it is left out."""
    if not entry.takes_suite(suite.definition):
        return 0
    return entry.budget_on(suite, suite.problems[0]).trials(None)
