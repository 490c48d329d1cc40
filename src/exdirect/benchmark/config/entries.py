"""The items of a preset's `solvers`: each a solver with its parameters and its own limits."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.layout import slug
from exdirect.benchmark.config.solvers import Solve, Solver, read_solver
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import NOT_RUN, described, match_name, matches
from exdirect.benchmark.suites.budgets import Budget
from exdirect.benchmark.suites.suite import Suite
from exdirect.support.names import fold

MOST_VARIANTS = 1000


@dataclass(frozen=True)
class Entry:
    """A solver with one setting of its parameters. `options` are the preset's for it alone."""

    solver: Solver
    params: dict[str, Any]
    options: dict[str, Any]

    @cached_property
    def key(self) -> str:
        settings = [f"{name}={shown(value)}" for name, value in self.params.items()]
        return ":".join([self.solver.name, *settings])

    @cached_property
    def folder(self) -> str:
        return slug(self.key)

    @property
    def label(self) -> str:
        settings = [f"{name.replace('_', ' ')} {shown(v)}" for name, v in self.params.items()]
        return self.options.get("label", ", ".join([self.solver.label, *settings]))

    def budget_on(self, suite: Suite, problem: str) -> Budget:
        """A run's budget: the suite's, or the entry's first own one to match if that is less."""
        budgets = self.options.get("budget", {}).items()
        own = (each for pattern, each in budgets if matches(suite.definition, pattern))
        return suite.budget_on(problem).capped(next(own, Budget()))

    def seeds_on(self, suite: Suite) -> int:
        """Its runs on each problem."""
        return self.options.get("seeds", suite.seeds or 1) if self.solver.random else 1

    def takes_suite(self, suite: str) -> bool:
        return any(matches(suite, pattern) for pattern in self.options.get("suites", ["*"]))

    def obstacle(self, suite: str, dimension: int, n_constraints: int) -> str | None:
        """Why it is not run on such a problem of that suite, if it is not."""
        if not self.takes_suite(suite):
            return NOT_RUN
        if dimension > self.options.get("max_dimension", dimension):
            return f"is run on at most {self.options['max_dimension']} variables"
        return self.solver.obstacle(dimension, n_constraints)

    @property
    def limits(self) -> str:
        """Its own budget, suites and largest dimension in words."""
        budgets = self.options.get("budget", {})
        parts = [
            f"at most {budget} trials"
            + (f" on {pattern}" if pattern != "*" else " elsewhere" if len(budgets) > 1 else "")
            for pattern, budget in budgets.items()
        ]
        if "suites" in self.options:
            parts.append(f"only on {', '.join(self.options['suites'])}")
        if "max_dimension" in self.options:
            parts.append(f"up to {self.options['max_dimension']} variables")
        return "; ".join(parts)


def shown(value: Any) -> str:
    """A parameter's value as keys and labels spell it."""
    value = described(value)
    if isinstance(value, list):
        return "+".join(map(shown, value))
    if isinstance(value, float):
        return str(value).removesuffix(".0").replace("inf", ".inf")
    return str(value)


def read_entries(
    item: str | dict[str, Any], solvers: dict[str, Path | Solve], where: str
) -> list[Entry]:
    """The item's entry, and then one for each value of each parameter in `vary`."""
    options: dict[str, Any] = {"solver": item} if isinstance(item, str) else dict(item)
    name = match_name(options.pop("solver"), solvers, "solver", where)
    solver = read_solver(name, solvers[name])
    params, vary = options.pop("params", {}), options.pop("vary", {})
    if "budget" in options:
        given = (
            options["budget"] if isinstance(options["budget"], dict) else {"*": options["budget"]}
        )
        options["budget"] = {k: Budget.parse(v, f"{where} > budget") for k, v in given.items()}
    entries = [Entry(solver, solver.check_params(params, where), options)]
    unlabelled = {key: value for key, value in options.items() if key != "label"}
    for spelling, values in vary.items():
        parameter = solver.parameter(spelling, where)
        if isinstance(values, str):
            values = solver.choices(parameter) if fold(values) == "all" else None
        if values is None:
            raise StudyError(f"{where} > vary > {spelling}: give a list of values.")
        if len(entries) + len(values) > MOST_VARIANTS + 1:
            raise StudyError(f"{where} > vary: a solver can have {MOST_VARIANTS:,} values at most.")
        for value in values:
            varied = solver.check_params(entries[0].params | {parameter: value}, where)
            if described(varied, id) != described(entries[0].params, id):
                entries.append(Entry(solver, varied, unlabelled))
    return entries
