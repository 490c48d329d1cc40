"""The stored field: a finished study whose runs stand in for runs of this one."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.layout import REFERENCES, Layout
from exdirect.benchmark.files import StudyError, content_digest, digest
from exdirect.benchmark.names import match_name
from exdirect.benchmark.suites.budgets import Budget
from exdirect.benchmark.suites.suite import Suite
from exdirect.support.names import fold

if TYPE_CHECKING:
    from exdirect.benchmark.summary import SolverInfo, Study


@dataclass(frozen=True)
class Field:
    """A summary's folder, the name by which it was asked for, and its study."""

    name: str
    folder: Path
    study: "Study"

    def fingerprint(self) -> str:
        """Changes with any of the summary's files."""
        files = sorted(path for path in self.folder.glob("[!.]*") if path.is_file())
        return digest(list(map(content_digest, files)))

    def problems(self) -> dict[str, dict[str, Any]]:
        """The stored description of each problem."""
        from exdirect.benchmark.summary.storage import read_problems

        return read_problems(self.folder) or self.study.described_problems()

    def suites(self, local: Mapping[str, Suite]) -> dict[str, Suite]:
        """Its suites as they were first run. `local` only names their libraries."""
        firsts = [info for info in self.study.suites if info.name == info.definition]
        return {s.name: replace(s, libraries=local.get(s.name, s).libraries) for s in firsts}

    def ran(self, solver: str, suite: str) -> bool:
        experiments = self.study.experiments.values()
        return any(solver in each.solvers and suite in each.suites for each in experiments)

    def is_exceeded(self, suite: str, budget: Budget) -> bool:
        """Whether it has the suite, and gave its solvers less on every problem of it."""
        info = next((each for each in self.study.suites if each.name == suite), None)
        sizes = zip(info.dimensions, info.budgets, strict=True) if info else ()
        return bool(info) and all(budget.trials(n or 1) > stored for n, stored in sizes)

    def solvers_beside(
        self, fresh: Mapping[str, Entry], suites: Collection[str]
    ) -> dict[str, "SolverInfo"]:
        """The solvers of each suite's first experiment, under keys that no fresh one has.

        A fresh entry replaces the stored one of its key, unless it has a label of its own or one
        of the two is a user's file: those may be different solvers.
        """
        kept: dict[str, SolverInfo] = {}
        experiments = self.study.experiments.values()
        firsts = [next((e.solvers for e in experiments if name in e.suites), ()) for name in suites]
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

    def refuse_another(self, key: str, given: object, stored: object, where: str) -> None:
        """Refuse a setting that differs from the stored study's."""
        if str(given) != str(stored):
            raise StudyError(
                f"{where}: {key} is {given}, but the stored study {self.name!r} ran with {stored}, "
                f"so the comparison would be unfair. Leave {key} out: it comes from that study."
            )

    def refuse_more_time(self, limit: float, suites: Collection[str], where: str) -> None:
        """Refuse a longer time limit than the stored one, if that cost a stored solver a run."""
        from exdirect.benchmark.summary import read_summary

        if self.study.time_limit is not None and limit > self.study.time_limit:
            runs = read_summary(self.folder).runs
            if ((runs["status"] == "timeout") & runs["suite"].isin(suites)).any():
                self.refuse_another("time_limit", f"{limit:g}", f"{self.study.time_limit:g}", where)

    def check_cell(self, entry: Entry, suite: Suite, where: str) -> None:
        """Refuse unless the field has the runs of that solver entry on just that suite."""
        if not self.ran(key := entry.key, suite.name):
            raise StudyError(
                f"{where}: {self.folder} has no runs of {key} on {suite.name}. "
                "Renew that solver too, or the whole reference."
            )
        if (limits := self.study.solver(key).limits) != entry.limits:
            raise StudyError(
                f"{where}: the limits of {key} in {self.folder} ({limits or 'none'}) are not the "
                f"preset's ({entry.limits or 'none'}). Restore them, or renew that solver too."
            )
        then, now = _design(self.study.suite(suite.name)), _design(suite)
        if changed := [name for name in now if now[name] != then[name]]:
            raise StudyError(
                f"{where}: the {' and '.join(changed)} of {suite.name} are not those in "
                f"{self.folder}. Renew the whole reference."
            )


def open_field(given: str, layout: Layout, own_results: Path, where: str) -> Field:
    """The stored study of that name, or the one in that folder."""
    # Only a study with a stored field pays for the import of pandas in every job.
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
    study = read_study(folder)
    return Field(fold(given) if folder in named.values() else given, folder, study)


def _design(suite: Suite) -> dict[str, Any]:
    tolerances = [[each.on(problem) for each in suite.targets] for problem in suite.problems]
    return {
        "problems": suite.problems,
        "budgets": suite.budget_rule or suite.budget,
        "seeds": suite.seeds,
        "protocol": suite.protocol,
        "targets": ([each.key for each in suite.targets], tolerances, suite.by_value),
    }
