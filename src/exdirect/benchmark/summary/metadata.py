"""What a study ran, as study.json has it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from exdirect.benchmark.names import match_name
from exdirect.benchmark.suites.suite import Suite


@dataclass(frozen=True)
class SolverInfo:
    """A solver with one setting of its parameters; docs/formats.md describes the fields."""

    key: str
    solver: str
    label: str
    setup: str
    ours: bool
    random: bool
    params: dict[str, Any] = field(default_factory=dict)
    own: bool = False
    stored: str | None = None
    commit: str | None = None
    versions: dict[str, str] = field(default_factory=dict)
    limits: str = ""
    has_records: bool = True
    defaults: dict[str, Any] = field(default_factory=dict)
    plans_by_budget: bool = False


@dataclass(frozen=True)
class Experiment:
    """Every one of these solver keys on every one of these suite names."""

    solvers: tuple[str, ...]
    suites: tuple[str, ...]


@dataclass(frozen=True)
class Study:
    """What was run, and with which software; docs/formats.md describes the fields."""

    preset: str
    versions: dict[str, str]
    commit: str | None
    solvers: tuple[SolverInfo, ...]
    suites: tuple[Suite, ...]
    experiments: dict[str, Experiment]
    seed: int = 0
    time_limit: float | None = None
    against: str | None = None
    record_levels: int | None = None
    cautions: tuple[str, ...] = ()

    def solver(self, key: str) -> SolverInfo:
        return {solver.key: solver for solver in self.solvers}[key]

    def suite(self, name: str) -> Suite:
        return {suite.name: suite for suite in self.suites}[name]

    def suites_named(self, names: Iterable[str] | None) -> list[Suite]:
        """The suites of these names, as a user may spell them; all for None."""
        known = [suite.name for suite in self.suites]
        names = known if names is None else [names] if isinstance(names, str) else names
        return [self.suite(match_name(name, known, "suite", "suites")) for name in names]

    def solvers_of(self, experiment: str) -> list[SolverInfo]:
        """The experiment's solvers in order; none if there is no such experiment."""
        found = self.experiments.get(experiment)
        return [self.solver(key) for key in found.solvers] if found else []

    def suites_of(self, experiment: str, family: str | None = None) -> list[Suite]:
        """The experiment's suites in order, of one family if given."""
        found = self.experiments.get(experiment)
        suites = [self.suite(name) for name in found.suites] if found else []
        return [suite for suite in suites if family in (None, suite.family)]

    def described_problems(self) -> dict[str, dict[str, Any]]:
        """What the suites alone say of each problem, which is all that format 1 has."""
        return {
            name: {"value": value} | ({} if dimension is None else {"dimension": dimension})
            for suite in self.suites
            for name, value, dimension in zip(
                suite.problems, suite.optima, suite.dimensions, strict=True
            )
        }

    @property
    def newcomers(self) -> list[SolverInfo]:
        """The solvers under study: those run against a stored field, or else the user's own."""
        solvers = self.solvers_of("main")
        return [s for s in solvers if (s.stored is None if self.against else s.own)]

    def variants(self, subject: str | None = None) -> dict[str, str]:
        """The further entries of the solvers under study, each with the key that stands for it.

        That is a solver's first entry in the main comparison, unless another is the `subject`.
        """
        main = self.solvers_of("main")
        studied = [s for s in main if s.key == subject] + self.newcomers or main[:1]
        first = {(s.solver, s.stored): s.key for s in reversed(studied)}
        bases = {s.key: first.get((s.solver, s.stored), s.key) for s in main}
        return {key: base for key, base in bases.items() if key != base}
