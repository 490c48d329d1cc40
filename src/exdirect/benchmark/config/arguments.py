"""Reading the arguments of `compare` as a preset's keys, and the objects that those name."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from exdirect.benchmark.config.entries import MOST_VARIANTS
from exdirect.benchmark.config.own_problems import built_in, named_problems
from exdirect.benchmark.config.preset import PythonObjects
from exdirect.benchmark.config.solvers import Solve
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import described
from exdirect.benchmark.suites.signatures import signature
from exdirect.problems import Problem
from exdirect.support.names import fold

OWN_SUITE = "problems"


def read_arguments(problems: Any, keys: dict[str, Any]) -> tuple[dict[str, Any], PythonObjects]:
    """The keys with names in place of functions and problems, and those objects by name."""
    reader = _Reader()
    keys = {fold(key): value for key, value in keys.items() if value is not None}
    if problems is not None:
        suites = _by_name(keys.get("suites", ["*"] if "against" in keys else []))
        keys["suites"] = suites | {OWN_SUITE: {"problems": problems, **suites.get(OWN_SUITE, {})}}
    return reader.experiment(keys), PythonObjects(reader.solvers, reader.problems)


def _listed(value: Any, most: int | None = None) -> list[Any]:
    several = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    return list(islice(value, most)) if several else [value]


def _by_name(suites: Any) -> dict[Any, Any]:
    if isinstance(suites, Mapping):
        return {name: settings or {} for name, settings in suites.items()}
    if not all(isinstance(name, str) for name in _listed(suites)):
        raise StudyError("compare > suites: give names. Your own problems go in `problems`.")
    return {name: {} for name in _listed(suites)}


class _Reader:
    def __init__(self) -> None:
        self.solvers: dict[str, Solve] = {}
        self.problems: dict[str, Problem] = {}

    def experiment(self, keys: Any) -> Any:
        if not isinstance(keys, Mapping):
            return keys  # The schema names the fault.
        read: dict[str, Any] = {}
        if isinstance(solvers := keys.get("solvers"), Mapping) and "solver" not in solvers:
            read["solvers"] = [self._item(item, name) for name, item in solvers.items()]
        elif solvers is not None:
            read["solvers"] = [self._item(item) for item in _listed(solvers)]
        if "suites" in keys:
            read["suites"] = {
                str(n): self._suite(n, s) for n, s in _by_name(keys["suites"]).items()
            }
        if isinstance(experiments := keys.get("experiments"), Mapping):
            read["experiments"] = {str(n): self.experiment(of) for n, of in experiments.items()}
        return described({key: value for key, value in keys.items() if key not in read}) | read

    def _item(self, item: Any, name: str | None = None) -> dict[str, Any]:
        """A mapping's key names a function, and labels a built-in solver."""
        item = dict(item) if isinstance(item, Mapping) else {"solver": item}
        if isinstance(vary := item.get("vary"), Mapping):
            item["vary"] = {
                key: values if isinstance(values, str) else _listed(values, MOST_VARIANTS + 1)
                for key, values in vary.items()
            }
        if not callable(solve := item.get("solver")):
            labelled = name is not None and fold(name) != fold(str(solve))
            return described({"label": name} | item if labelled else item)
        known = (each for each, function in self.solvers.items() if function is solve)
        name = next(known, getattr(solve, "__name__", "<lambda>")) if name is None else name
        if name == "<lambda>":
            raise StudyError(f"compare > solvers: name {solve!r}, as in {{'mine': solve}}.")
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise StudyError(f"compare > solvers: the name {name!r} is not one line of text.")
        if any(fold(n) == fold(name) and (n, f) != (name, solve) for n, f in self.solvers.items()):
            raise StudyError(
                f"compare > solvers: two functions have the name {name!r}. Name them, as in "
                "{'first': solve, 'second': other}."
            )
        self.solvers[name] = solve
        as_given = {key: item.pop(key) for key in ("params", "vary") if key in item}
        return described(item) | as_given | {"solver": name}

    def _suite(self, name: str, settings: Any) -> Any:
        """With the names of its problems in place of the objects."""
        if not (isinstance(settings, Mapping) and "problems" in settings):
            return described(settings)
        family, where = settings["problems"], f"compare > {name}"
        family = family if isinstance(family, Mapping) else _listed(family)
        names = [] if isinstance(family, Mapping) else [p for p in family if isinstance(p, str)]
        own = family if not names else [each for each in family if not isinstance(each, str)]
        for key, problem in (named_problems(own, where) if own or not names else {}).items():
            is_named = name == OWN_SUITE and (isinstance(family, Mapping) or key == problem.name)
            names.append(key if is_named and _may_be_called(problem, key) else f"{name}/{key}")
            if self.problems.setdefault(names[-1], problem) is not problem:
                raise StudyError(f"{where}: two problems have the name {names[-1]!r}.")
        return described({**settings, "problems": names})


def _may_be_called(problem: Problem, name: str) -> bool:
    """A built-in problem's name is for that problem alone."""
    other = built_in(name)
    return other is None or (
        other.bounds.tolist() == problem.bounds.tolist() and signature(other) == signature(problem)
    )
