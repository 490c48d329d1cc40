"""Choosing one run by the names of its solver and problem, as a study would make it."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.definitions import LADDER, read_definitions
from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.solvers import find_solvers, read_solver
from exdirect.benchmark.config.yaml_files import parse_scalar
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import match_name
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.plan.run import Run, derive_seed
from exdirect.benchmark.suites.budgets import Budget
from exdirect.benchmark.suites.protocol import PLAIN
from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.suites.targets import Kind, Target
from exdirect.problems import Problem
from exdirect.support.names import fold, unknown

# For a problem whose suite the preset does not run.
DEFAULT_BUDGET = Budget(per_variable=1000)


def choose_run(
    plan: Plan,
    solver: str,
    problem: str,
    *,
    seed: int = 0,
    budget: int | str | None = None,
    suite: str | None = None,
    params: Mapping[str, Any] | None = None,
) -> Run:
    """The run that the plan's study would make, whether or not it lists the solver and problem.

    Args:
        plan: Gives the study's own files, its seed, and its budgets.
        solver: An entry's key such as "exdir:group=E3", a solver's name, or its file.
        problem: A problem's name, or its file.
        seed: The replicate, from 0.
        budget: A number of trials, or text such as "100N". By default the study's.
        suite: The suite whose targets apply. By default the first that has the problem.
        params: Parameters of the solver, over those of the entry.

    Raises:
        StudyError: A name is unknown, or the solver cannot be run on the problem.
    """
    if seed < 0:
        raise StudyError(f"--seed: the replicates count from 0, so there is no {seed}.")
    entry = choose_entry(plan, solver, params or {})
    definitions = read_definitions(plan.layout, plan.own_problems)
    name, loaded = _problem(plan, problem, definitions)
    if obstacle := entry.solver.obstacle(loaded.dimension, loaded.n_constraints):
        raise StudyError(f"{entry.solver.name} {obstacle}, so it cannot be run on {name}.")

    unsized = {k: suite.with_budget(DEFAULT_BUDGET) for k, suite in definitions.items()}
    suites = plan.preset.suites | {k: s for k, s in unsized.items() if k not in plan.preset.suites}
    if suite is not None:
        suite = match_name(suite, suites, "suite", "--suite")
        suites = {suite: suites[suite]}
    chosen, targets = _suite_of(name, list(suites.values()), definitions)
    if chosen is None and suite is not None:
        raise StudyError(f"--suite: {suite} does not have the problem {name}.")
    if not targets[0].by_value and (loaded.optimum is None or loaded.optimum.x is None):
        raise StudyError(f"Targets of distance need the optimum's x of {name!r}.")
    allowed = DEFAULT_BUDGET if chosen is None else entry.budget_on(chosen, name)
    if budget is not None:
        allowed = Budget.parse(budget, "--budget")
    return Run(
        *(entry, name, lambda name: loaded),
        seed=derive_seed(plan.preset.seed, entry.solver.name, name, seed),
        budget=allowed.trials(loaded.dimension),
        targets=targets,
        protocol=chosen.protocol if chosen else PLAIN,
        suite=chosen.name if chosen else None,
        replicate=seed,
    )


def choose_entry(plan: Plan, given: str, params: Mapping[str, Any]) -> Entry:
    """The entry for a key, a solver's name or its file, with those parameters over its own."""
    listed = {fold(key): entry for key, entry in plan.preset.entries.items()}
    entry = plan.preset.entries.get(given)
    if entry is None and (alike := [e for e in listed.values() if e.solver.name == given]):
        entry = Entry(alike[0].solver, {}, {})
    if entry is None:
        name, *settings = given.split(":")
        path, found = Path(name), find_solvers(plan.layout)
        if path.suffix.lower() == ".py" and path.is_file():
            found[name := path.stem] = path
        name = match_name(name, found, "solver", "SOLVER")
        entry = Entry(read_solver(name, found[name]), {}, {})
        params = dict(map(parse_parameter, settings)) | dict(params)
    solver = entry.solver
    if solver.external:
        raise StudyError(
            f"{solver.name} is a program that the rule in {solver.path} starts, and only a Python "
            "solver can be tried. Run it through snakemake, with a preset of one problem."
        )
    solver.load()
    values = entry.params | {
        (name := solver.parameter(spelling, "--param")): _listed(value, solver.defaults.get(name))
        for spelling, value in params.items()
    }
    entry = replace(entry, params=solver.check_params(values, "--param"))
    return replace(entry, options=listed.get(fold(entry.key), entry).options)


def parse_parameter(text: str) -> tuple[str, Any]:
    """The name and value of "name=value". A value such as [1, 2] is a list."""
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals):
        raise StudyError(f"--param: write {text!r} as name=value.")
    if value.startswith("[") and value.endswith("]"):
        return name, [_scalar(item.strip()) for item in value[1:-1].split(",") if item.strip()]
    return name, _scalar(value)


def _scalar(text: str) -> Any:
    quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return text[1:-1] if quoted else parse_scalar(text)


def _listed(value: Any, default: Any) -> Any:
    """A key writes a list as "a+b"."""
    if isinstance(value, str) and isinstance(default, list):
        return [parse_scalar(item) for item in value.split("+")]
    return value


def _problem(plan: Plan, given: str, definitions: dict[str, Suite]) -> tuple[str, Problem]:
    """The problem's name as suites spell it, which its seeds depend on, and the problem."""
    own, path = plan.own_problems, Path(given)
    if path.suffix.lower() == ".py" and path.is_file():
        own.files[given := path.stem] = path
    listed = {problem for each in definitions.values() for problem in each.problems}
    names = [*listed, *own.files, *own.given, *plan.problems()]
    name = {fold(each): each for each in names}.get(fold(given), fold(given))
    is_own = name in own.given or own.file(name) is not None
    try:
        problem = own.load(name)
    except StudyError as error:
        if is_own or name in listed or not isinstance(error.__context__, ValueError):
            raise
        hint = unknown("problem", given, sorted(names))
        raise StudyError(f"PROBLEM: {hint} The files in problems/ name them all.") from None
    is_alias = not is_own and name not in listed and problem.name in listed
    return problem.name if is_alias else name, problem


def _suite_of(
    name: str, suites: list[Suite], definitions: dict[str, Suite]
) -> tuple[Suite | None, tuple[Target, ...]]:
    """The first suite with the problem, or else with another of its series, and the targets."""
    for suite in sorted(suites, key=lambda suite: name not in suite.problems):
        for whole in (suite, definitions.get(suite.definition, suite)):
            if name in whole.problems:
                return suite, whole.targets_on(name)
    series, _, number = name.rpartition("/")
    for suite in suites if series and number.isdecimal() else ():
        whole = definitions.get(suite.definition, suite)
        for other in whole.problems:
            if other.rpartition("/")[0] == series:
                return suite, whole.targets_on(other)
    return None, tuple(Target.of(Kind.ABSOLUTE, tolerance) for tolerance in LADDER)
