"""Reading the arguments of `compare` as a preset's keys, and the objects that those name."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from exdirect.benchmark.config.own_problems import named_problems
from exdirect.benchmark.config.preset import Given
from exdirect.benchmark.config.solvers import Solve
from exdirect.benchmark.files import StudyError
from exdirect.problems import Problem
from exdirect.support.names import fold

OWN_SUITE = "problems"
_SIZE = ("instances", "budget", "seeds")


def read_arguments(problems: Any, keys: dict[str, Any]) -> tuple[dict[str, Any], Given]:
    """The keys with names in place of functions and problems, and those objects by name."""
    reader = _Reader()
    keys = {fold(key): value for key, value in keys.items() if value is not None}
    if problems is not None:
        suites = _by_name(keys.get("suites", ["*"] * ("against" in keys)))
        keys["suites"] = suites | {OWN_SUITE: {"problems": problems, **suites.get(OWN_SUITE, {})}}
    keys = reader.experiment(keys)
    if isinstance(experiments := keys.get("experiments"), Mapping):
        keys["experiments"] = {name: reader.experiment(of) for name, of in experiments.items()}
    given = Given(reader.solvers, reader.problems, plain(reader.suites))
    return plain(keys), given


def plain(value: Any, where: str = "compare") -> Any:
    """As a preset would have it: lists, mappings, text, numbers and truth values."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item, f"{where} > {key}") for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, where) for item in value]
    if not isinstance(value, str | int | float | None):
        raise StudyError(
            f"{where}: {value!r} cannot be stored with the results. Give text, numbers or lists of "
            "them, or bind the object to the solver with functools.partial."
        )
    return value


def _listed(value: Any) -> list[Any]:
    several = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    return list(value) if several else [value]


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
        self.suites: dict[str, dict[str, Any]] = {}

    def experiment(self, keys: Any) -> Any:
        if not isinstance(keys, Mapping):
            return keys  # The schema names the fault.
        keys = dict(keys)
        if isinstance(solvers := keys.get("solvers"), Mapping) and "solver" not in solvers:
            keys["solvers"] = [self._item(item, name) for name, item in solvers.items()]
        elif solvers is not None:
            keys["solvers"] = [self._item(item) for item in _listed(solvers)]
        if "suites" in keys:
            keys["suites"] = {n: self._suite(n, of) for n, of in _by_name(keys["suites"]).items()}
        return keys

    def _item(self, item: Any, name: str | None = None) -> dict[str, Any]:
        """A mapping's key names a function, and labels a built-in solver."""
        item = dict(item) if isinstance(item, Mapping) else {"solver": item}
        solve = item.get("solver")
        if not callable(solve):
            return (
                item if name is None or fold(name) == fold(str(solve)) else {"label": name} | item
            )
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
        return item | {"solver": name}

    def _suite(self, name: str, settings: Any) -> Any:
        """A suite with `problems` is defined here, and only its size is left to the preset."""
        if not (isinstance(settings, Mapping) and "problems" in settings):
            return settings
        family, where = settings["problems"], f"compare > {name}"
        family = family if isinstance(family, Mapping) else _listed(family)
        names = [] if isinstance(family, Mapping) else [p for p in family if isinstance(p, str)]
        own = family if not names else [each for each in family if not isinstance(each, str)]
        for key, problem in (named_problems(own, where) if own or not names else {}).items():
            is_plain = name == OWN_SUITE and (isinstance(family, Mapping) or key == problem.name)
            names.append(key if is_plain else f"{name}/{key}")
            if self.problems.setdefault(names[-1], problem) is not problem:
                raise StudyError(f"{where}: two problems have the name {names[-1]!r}.")
        definition = {key: value for key, value in settings.items() if key not in _SIZE}
        self.suites[name] = definition | {"problems": names}
        return {key: settings[key] for key in _SIZE if key in settings}
