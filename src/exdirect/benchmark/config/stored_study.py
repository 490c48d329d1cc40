"""A finished study whose runs stand in for runs of this one, problem by problem."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.layout import REFERENCES, Layout
from exdirect.benchmark.files import StudyError, content_digest, digest
from exdirect.benchmark.names import match_name
from exdirect.benchmark.suites.budgets import MOST_TRIALS, Budget
from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.suites.targets import PER_PROBLEM, Target
from exdirect.support.names import fold

if TYPE_CHECKING:
    from exdirect.benchmark.summary import SolverInfo, Study, Summary

# Of a problem that is not stored, and so not yet built.
MOST_VARIABLES = 100


@dataclass
class Join:
    """Where a suite's stored runs come from.

    Attributes:
        origins: For each problem whose stored runs join, the stored suite that has them.
        apart: For each other problem, why none do.
        cut: A budget that applies only after the runs.
    """

    origins: dict[str, Suite] = field(default_factory=dict, repr=False)
    apart: dict[str, str] = field(default_factory=dict)
    cut: Budget = field(default_factory=Budget)

    def run_length(self, problem: str, budget: Budget) -> int:
        """The trials of a new run that is to be cut to that budget afterwards."""
        if (origin := self.origins.get(problem)) is None:
            return budget.trials(MOST_VARIABLES)
        place = origin.places[problem]
        had, dimension = origin.budgets[place], origin.dimensions[place]
        return had if origin.noisy else min(had, budget.trials(dimension))

    def shortfalls(self, budget: Budget) -> list[str]:
        """The problems on which the stored solvers had fewer trials than that."""
        places = ((name, suite, suite.places[name]) for name, suite in self.origins.items())
        return [name for name, s, i in places if s.budgets[i] < budget.trials(s.dimensions[i] or 1)]


@dataclass(frozen=True)
class StoredStudy:
    """A summary's folder, the name by which it was asked for, and its study."""

    name: str
    folder: Path
    study: "Study"

    def fingerprint(self) -> str:
        """Changes with any of the summary's files."""
        files = sorted(path for path in self.folder.glob("[!.]*") if path.is_file())
        return digest(list(map(content_digest, files)))

    @cached_property
    def summary(self) -> "Summary":
        from exdirect.benchmark.summary import read_summary

        return read_summary(self.folder)

    @cached_property
    def problems(self) -> dict[str, dict[str, Any]]:
        """The stored description of each problem."""
        return self.summary.problems or self.study.described_problems()

    def join(self, suite: Suite) -> tuple[Suite, Join]:
        """The suite within the stored budgets, and with the stored targets if it states none."""
        join = Join()
        states_targets = not {"kind", "tolerances", "headline"}.isdisjoint(suite.stated)
        candidates = sorted(self.study.suites, key=lambda each: each.name != suite.name)
        for problem in suite.problems:
            wanted = suite.targets_on(problem) if states_targets else ()
            for stored in (each for each in candidates if problem in each.places):
                if reason := self._obstacle(suite, wanted, stored, problem):
                    join.apart.setdefault(problem, reason)
                else:
                    join.origins[problem] = stored
                    join.apart.pop(problem, None)
                    break
            else:
                join.apart.setdefault(problem, "the stored study has no runs on it")
        budgets = tuple(
            origin.budgets[origin.places[p]] if (origin := join.origins.get(p)) else MOST_TRIALS
            for p in suite.problems
        )
        suite = replace(suite, budgets=budgets)
        return suite if states_targets else _with_targets_of(suite, join.origins), join

    def _obstacle(
        self, suite: Suite, wanted: tuple[Target, ...], stored: Suite, problem: str
    ) -> str | None:
        """Why the stored runs cannot be judged as the suite's are.

        No run is looked at for this, since to keep only those that can would favour the failures.
        """
        from exdirect.benchmark.summary.records import ladder

        for key, ours in vars(suite.protocol).items():
            if ours != (theirs := getattr(stored.protocol, key)):
                return f"its stored runs have the {key} {theirs or 'none'}, not {ours or 'none'}"
        had, place = stored.targets_on(problem), stored.places[problem]
        exact = [(each.kind, each.tolerance) for each in had]
        for target in wanted:
            tolerance, levels = target.on(problem), self.study.record_levels
            if levels and target.by_value and stored.by_value:
                if stored.sources[place] == "best-found":
                    continue
                reached = stored.noisy or tolerance >= had[-1].on(problem)
                if reached and target.kind is had[-1].kind and tolerance in ladder(levels):
                    continue
            if (target.kind, tolerance) not in exact:
                return (
                    f"its stored runs went for the {had[-1].kind} target {had[-1].key}, and do not "
                    f"tell when they reached the {target.kind} target {target.key}"
                )
        return None

    def solvers_beside(
        self, fresh: Mapping[str, Entry], suites: Collection[str]
    ) -> dict[str, "SolverInfo"]:
        """The solvers of each stored suite's first experiment, under keys that no fresh one has.

        A fresh entry replaces the stored one of its key, unless it has a label of its own or one
        of the two is a user's file: those may be different solvers.
        """
        kept: dict[str, SolverInfo] = {}
        experiments = self.study.experiments.values()
        firsts = [next(e.solvers for e in experiments if name in e.suites) for name in suites]
        for solver in (s for s in self.study.solvers if any(s.key in keys for keys in firsts)):
            key, entry = solver.key, fresh.get(solver.key)
            if entry is not None:
                relabelled = entry.options.get("label", solver.label) != solver.label
                if not (relabelled or solver.own or entry.solver.own):
                    continue
                while key in fresh or key in (each.key for each in self.study.solvers):
                    key += "@stored"
            kept[key] = solver
        return kept

    def unfair(self, key: str, given: object, stored: object, where: str) -> StudyError:
        """The refusal of a setting that would give the new solvers more than the stored ones."""
        return StudyError(
            f"{where}: {key} is {given}, but the stored study {self.name!r} ran with {stored}, "
            f"so the comparison would be unfair. Leave {key} out: it comes from that study."
        )

    def refuse_more_time(self, limit: float, suites: Collection[str], where: str) -> None:
        """Refuse a longer time limit than the stored one, if that cost a stored solver a run."""
        if self.study.time_limit is not None and limit > self.study.time_limit:
            runs = self.summary.runs
            if ((runs["status"] == "timeout") & runs["suite"].isin(suites)).any():
                raise self.unfair("time_limit", f"{limit:g}", f"{self.study.time_limit:g}", where)


def open_study(given: str, layout: Layout, own_results: Path, where: str) -> StoredStudy:
    """The stored study of that name, or the one in that folder."""
    # Only a study with stored runs pays for the import of pandas in every job.
    from exdirect.benchmark.summary import read_study

    named, place = layout.references(), Path(given).expanduser()
    folders = [folder for name, folder in named.items() if fold(name) == fold(given)]
    if not folders:
        place = place.parent if place.name == "study.json" else place
        folders = [place, place / "summary", Path("results", given, "summary")]
    folder = next((each for each in folders if (each / "study.json").is_file()), None)
    if folder is None:
        if not place.exists() and len(place.parts) == 1 and named:
            match_name(given, named, "stored study", where)
        raise StudyError(
            f"{where}: {given} is no summary folder, since it has no study.json, and no stored "
            f"study in {REFERENCES} ({', '.join(named) or 'there is none'})."
        )
    if folder.resolve() == (own_results / "summary").resolve():
        raise StudyError(
            f"{where}: {folder} is this preset's own summary, which the study would overwrite. "
            "Copy it elsewhere, or give the preset another name."
        )
    name = fold(given) if folder in named.values() else given
    return StoredStudy(name, folder, read_study(folder))


def _with_targets_of(suite: Suite, origins: Mapping[str, Suite]) -> Suite:
    """Each problem keeps its stored targets, or just its headline if their ladders differ."""
    owners = {problem: origins.get(problem, suite) for problem in suite.problems}
    ladders = {(each.headline, *(t.key for t in each.targets)) for each in owners.values()}
    rungs: dict[str, dict[str, Target]] = defaultdict(dict)
    for problem, owner in owners.items():
        for target in owner.targets:
            if len(ladders) == 1:
                rungs[target.key][problem] = target.for_problem(problem)
            elif target.key == owner.headline:
                rungs[PER_PROBLEM][problem] = target.for_problem(problem)
    targets = tuple(Target.joined(parts, key) for key, parts in rungs.items())
    headline = ladders.pop()[0] if len(ladders) == 1 else PER_PROBLEM
    return replace(suite, targets=targets, headline=headline)
