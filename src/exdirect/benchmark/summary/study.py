"""What a study ran, as study.json has it."""

from dataclasses import dataclass, field
from typing import Any

from exdirect.benchmark.suites.base_functions import function_of, group_of
from exdirect.benchmark.suites.protocol import SuiteProtocol
from exdirect.benchmark.suites.targets import scale_of
from exdirect.benchmark.suites.tuning import CORRECTIONS

# A best-known value is published to a few digits, so it is beaten only by this share of its size.
BEATEN_BY = 1e-4


@dataclass(frozen=True)
class Target:
    """A level of accuracy: `kind` is "absolute", "relative", "reduction" or "distance".

    Where the tolerance differs between problems, `tolerance` is None and `by_problem` has it.
    """

    key: str
    kind: str
    tolerance: float | None
    by_problem: dict[str, float] = field(default_factory=dict)

    def on(self, problem: str) -> float:
        """The tolerance on that problem."""
        return self.by_problem[problem] if self.tolerance is None else self.tolerance


@dataclass(frozen=True)
class SolverInfo:
    """A solver with one setting of its parameters.

    Attributes:
        key: Equal to `solver` when there are no `params`.
        ours: It is one of this package's own methods.
        params: Only those that differ from the solver's defaults.
        own: Its file is in the study's solvers/ folder.
        stored: The name of the stored study from which its runs come; None if they were made here.
        commit: That of the study which made its runs, as are the libraries' `versions`.
        limits: Its own budget, suites and largest dimension in words; empty if it has none.
        has_records: False for runs that format 1 stored.
        defaults: Of the solver's parameters, as far as JSON holds them; empty before format 3.
    """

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


@dataclass(frozen=True)
class SuiteInfo:
    """A set of problems as it was run. Every tuple but `targets` is in the order of `problems`.

    Attributes:
        name: Equal to `definition`, unless an experiment runs the suite at a size of its own: then
            it is "definition@experiment".
        dimension: None if the problems differ in it.
        available: How many problems the definition has.
        budget: The largest of `budgets`, which follow `budget_rule`, such as "300N", if it is set.
        optima: The values from which targets are measured. None where no optimum is known and no
            run was feasible.
        sources: Where each of those comes from: "proven", "best-known" or "best-found".
        scales: The unit of a tolerance: a target's level is optimum + tolerance · scale.
        best: The least feasible value of any run, or None.
        seeds: Runs of a random solver on each problem.
        outside: The problems were not written for this package.
        tuning: What tuning saw of it: "unseen", other "instances" of its functions, results that
            "guided" the design, or the problems that it was "tuned" on. None if it does not say.
        functions: The function that each problem is an instance or variant of.
        groups: The group of each problem's function, as COCO has them, or "".
        noisy: Some problem has noise, its own or the protocol's.
        with_equalities: The problems on which their tolerance lets runs go below the optimum.
    """

    name: str
    definition: str
    title: str
    family: str
    dimension: int | None
    variant: str | None
    constrained: bool
    problems: tuple[str, ...]
    available: int
    budget: int
    targets: tuple[Target, ...]
    headline: str
    proven: bool
    optima: tuple[float | None, ...]
    dimensions: tuple[int | None, ...] = ()
    budgets: tuple[int, ...] = ()
    sources: tuple[str, ...] = ()
    scales: tuple[float, ...] = ()
    best: tuple[float | None, ...] = ()
    budget_rule: str | None = None
    seeds: int | None = None
    outside: bool = False
    tuning: str | None = None
    tuning_note: str = ""
    functions: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    protocol: SuiteProtocol = field(default_factory=SuiteProtocol)
    noisy: bool = False
    with_equalities: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        """Work out what earlier formats do not store."""
        if self.tuning_note in CORRECTIONS:
            grade, note = CORRECTIONS[self.tuning_note]
            object.__setattr__(self, "tuning", grade)
            object.__setattr__(self, "tuning_note", note)
        count = len(self.problems)
        implied = {
            "dimensions": (self.dimension,) * count,
            "budgets": (self.budget,) * count,
            "sources": ("proven" if self.proven else "best-known",) * count,
            "scales": tuple(scale_of(self.kind, optimum or 0.0) for optimum in self.optima),
            "best": (None,) * count,
            "functions": tuple(map(function_of, self.problems)),
            "groups": tuple(map(group_of, self.problems)),
        }
        for name, values in implied.items():
            if not getattr(self, name):
                object.__setattr__(self, name, values)

    @property
    def kind(self) -> str:
        """The kind of all its targets."""
        return self.targets[0].kind

    def problems_in(self, group: str | None) -> tuple[str, ...]:
        """Those of one group of functions, or all."""
        pairs = zip(self.problems, self.groups, strict=True)
        return tuple(problem for problem, own in pairs if group in (None, own))

    @property
    def best_found(self) -> bool:
        """Whether some problem's targets were set afterwards, from the best value of any run."""
        return "best-found" in self.sources

    @property
    def infeasible(self) -> tuple[str, ...]:
        """The problems that have no targets, as they have no optimum and no run was feasible."""
        return tuple(
            p for p, value in zip(self.problems, self.optima, strict=True) if value is None
        )

    @property
    def beaten(self) -> dict[str, float]:
        """The least value of each problem on which a run went clearly below the best-known one."""
        beaten = {}
        columns = self.problems, self.optima, self.sources, self.scales, self.best
        for problem, optimum, source, scale, best in zip(*columns, strict=True):
            if source != "best-known" or optimum is None or best is None:
                continue
            margin = BEATEN_BY * (abs(optimum) or 1.0)
            if self.kind != "distance":
                margin = min(margin, *(target.on(problem) * scale for target in self.targets))
            if best < optimum - margin and problem not in self.with_equalities:
                beaten[problem] = best
        return beaten


@dataclass(frozen=True)
class Experiment:
    """Every one of these solver keys on every one of these suite names."""

    solvers: tuple[str, ...]
    suites: tuple[str, ...]


@dataclass(frozen=True)
class Study:
    """What was run, and with which software.

    Attributes:
        seed: With a solver's name, the problem and the replicate, it gives a run's seed.
        against: The stored study whose solvers stand beside those run here.
        record_levels: The levels a decade by which records were thinned; None in format 1.
    """

    preset: str
    versions: dict[str, str]
    commit: str | None
    solvers: tuple[SolverInfo, ...]
    suites: tuple[SuiteInfo, ...]
    experiments: dict[str, Experiment]
    seed: int = 0
    time_limit: float | None = None
    against: str | None = None
    record_levels: int | None = None

    def solver(self, key: str) -> SolverInfo:
        return {solver.key: solver for solver in self.solvers}[key]

    def suite(self, name: str) -> SuiteInfo:
        return {suite.name: suite for suite in self.suites}[name]

    def solvers_of(self, experiment: str) -> list[SolverInfo]:
        """The experiment's solvers in order; none if there is no such experiment."""
        found = self.experiments.get(experiment)
        return [self.solver(key) for key in found.solvers] if found else []

    def suites_of(self, experiment: str, family: str | None = None) -> list[SuiteInfo]:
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
