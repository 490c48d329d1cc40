"""A suite, from its definition to the summary."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from typing import Any, Self

from exdirect.benchmark.suites.base_functions import function_of, group_of
from exdirect.benchmark.suites.budgets import Budget
from exdirect.benchmark.suites.protocol import SuiteProtocol
from exdirect.benchmark.suites.targets import Kind, Target
from exdirect.benchmark.suites.tuning import CORRECTIONS

DEFAULT_BUDGET = 1000
# A best-known value is published to a few digits, so it is beaten only by this share of its size.
BEATEN_BY = 1e-4
_BY_PROBLEM = "problems", "optima", "dimensions", "budgets", "sources", "scales", "best"


@dataclass(frozen=True)
class Suite:
    """Problems with their targets, protocol and budget.

    A file defines it, a preset sizes it, and the summary adds what the problems and the runs
    showed: `dimension` and the attributes after it. docs/formats.md describes those that a summary
    stores. Tuples of values follow `problems`.

    Attributes:
        budgets: Until the dimensions are known, only ceilings that a stored study sets.
        series: The problems of each numbered range in the definition, and each single one.
        libraries: The modules that its problems need.
        stated: The keys that its definition gives.
    """

    name: str
    definition: str
    title: str
    family: str
    variant: str | None
    problems: tuple[str, ...]
    available: int
    targets: tuple[Target, ...]
    headline: str
    protocol: SuiteProtocol = field(default_factory=SuiteProtocol)
    outside: bool = False
    tuning: str | None = None
    tuning_note: str = ""
    functions: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    budget: int = DEFAULT_BUDGET
    budget_rule: str | None = None
    budgets: tuple[int, ...] = ()
    cut: tuple[str, ...] = ()
    seeds: int | None = None

    # A summary does not store these.
    series: tuple[tuple[str, ...], ...] = field(default=(), compare=False)
    libraries: tuple[str, ...] = field(default=(), compare=False)
    stated: tuple[str, ...] = field(default=(), compare=False)

    dimension: int | None = None
    dimensions: tuple[int | None, ...] = ()
    constrained: bool = False
    proven: bool = False
    optima: tuple[float | None, ...] = ()
    sources: tuple[str, ...] = ()
    scales: tuple[float, ...] = ()
    best: tuple[float | None, ...] = ()
    noisy: bool = False
    with_equalities: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        """Work out what the summaries of earlier formats do not store."""
        if self.tuning_note in CORRECTIONS:
            grade, note = CORRECTIONS[self.tuning_note]
            object.__setattr__(self, "tuning", grade)
            object.__setattr__(self, "tuning_note", note)
        if not self.optima:
            return
        count = len(self.problems)
        implied = {
            "dimensions": (self.dimension,) * count,
            "budgets": (self.budget,) * count,
            "sources": ("proven" if self.proven else "best-known",) * count,
            "scales": map(self.targets[0].scale, self.optima),
            "best": (None,) * count,
            "groups": map(group_of, self.problems),
        }
        for name, values in implied.items():
            if not getattr(self, name):
                object.__setattr__(self, name, tuple(values))
        # Earlier releases stored some related problems as functions of their own.
        functions = tuple(map(function_of, self.functions or self.problems))
        object.__setattr__(self, "functions", functions)

    @cached_property
    def places(self) -> dict[str, int]:
        """Each problem's index in `problems`."""
        return {problem: place for place, problem in enumerate(self.problems)}

    @property
    def kind(self) -> Kind:
        """The kind of all its targets."""
        return self.targets[0].kind

    @property
    def by_value(self) -> bool:
        """Whether none of its targets is a distance from the minimiser."""
        return self.targets[0].by_value

    def targets_on(self, problem: str) -> tuple[Target, ...]:
        """Loosest first, each with the kind and tolerance that it has there."""
        return tuple(target.for_problem(problem) for target in self.targets)

    @cached_property
    def rule(self) -> Budget:
        return Budget.parse(self.budget_rule or self.budget, self.name)

    def budget_on(self, problem: str) -> Budget:
        """By its rule, and within `budgets` as far as those are known."""
        if self.budgets and problem in self.places:
            return self.rule.capped(Budget(self.budgets[self.places[problem]]))
        return self.rule

    def with_budget(self, budget: Budget) -> Self:
        rule = None if budget.is_fixed else str(budget)
        return replace(self, budget=budget.trials(None), budget_rule=rule)

    def judged_within(self, tolerance: float | None) -> Self:
        """With that feasibility tolerance, if one is given."""
        protocol = replace(self.protocol, feasibility_tolerance=float(tolerance or 0))
        return self if tolerance is None else replace(self, protocol=protocol)

    def within(self, budget: Budget) -> Self:
        """With its budgets worked out from its `dimensions`, and none above that one."""
        sizes = zip(self.problems, self.dimensions, strict=True)
        budgets = tuple(self.budget_on(name).capped(budget).trials(n) for name, n in sizes)
        rules = (
            str(each)
            for each in (self.rule, budget)
            if not each.is_fixed and tuple(map(each.trials, self.dimensions)) == budgets
        )
        return replace(self, budgets=budgets, budget=max(budgets), budget_rule=next(rules, None))

    def first(self, instances: int | None) -> Self:
        """With the first `instances` of each range, and every problem that is listed singly."""
        numbered: dict[str, list[str]] = {}
        for problem in () if self.series else self.problems:
            numbered.setdefault(re.sub(r"/[0-9]+$", "/", problem), []).append(problem)
        kept = {name for each in self.series or numbered.values() for name in each[:instances]}
        changes: dict[str, Any] = {
            name: tuple(compress(getattr(self, name), map(kept.__contains__, self.problems)))
            for name in (*_BY_PROBLEM, "functions", "groups")
        }
        targets = tuple(
            Target.joined({name: each.for_problem(name) for name in changes["problems"]}, each.key)
            for each in self.targets
        )
        return replace(self, targets=targets, **changes)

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
        pairs = zip(self.problems, self.optima, strict=True)
        return tuple(problem for problem, optimum in pairs if optimum is None)

    @property
    def beaten(self) -> dict[str, float]:
        """The least value of each problem on which a run went clearly below the best-known one."""
        beaten = {}
        columns = self.problems, self.optima, self.sources, self.scales, self.best
        for problem, optimum, source, scale, best in zip(*columns, strict=True):
            relaxed = problem in self.with_equalities or self.protocol.feasibility_tolerance
            if source != "best-known" or optimum is None or best is None or relaxed:
                continue
            gaps = [each.on(problem) * scale for each in self.targets_on(problem) if each.by_value]
            if best < optimum - min([BEATEN_BY * (abs(optimum) or 1.0), *gaps]):
                beaten[problem] = best
        return beaten
