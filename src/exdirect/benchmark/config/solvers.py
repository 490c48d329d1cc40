"""Finding solvers, and reading what they declare without running them."""

import ast
import inspect
import itertools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.layout import Layout, named_files, slug
from exdirect.benchmark.config.modules import import_file
from exdirect.benchmark.config.sources import PACKAGE, Source, literal
from exdirect.benchmark.config.yaml_files import Unquoted, parse_scalar
from exdirect.benchmark.files import StudyError, read_text
from exdirect.benchmark.names import match_name
from exdirect.local import FORMER_INGREDIENTS
from exdirect.support.names import fold

Solve = Callable[..., object]
_OURS = ("exdir", "exdir-diag", "exdir-cross", "exdir-local")
# Released words that a preset may still give, though `all` no longer lists them.
_FORMER_CHOICES = {("exdir-local", "without"): FORMER_INGREDIENTS}


@dataclass(frozen=True)
class Solver:
    """A Python file with `solve`, that `function` itself, or a rule that lists a program's trials.

    `defaults` has the parameters of `solve`, with `...` for a default that a preset could not give.
    """

    name: str
    path: Path
    label: str
    setup: str
    random: bool = True
    takes_constraints: bool = True
    max_dimension: int = 0
    plans_by_budget: bool = False
    defaults: dict[str, Any] = field(default_factory=dict)
    required: tuple[str, ...] = ()
    takes_any_parameter: bool = False
    has_choices: bool = False
    function: Solve | None = None

    @property
    def external(self) -> bool:
        return self.path.suffix.lower() == ".smk"

    @property
    def own(self) -> bool:
        """Whether it is the study's, and not one of the package's."""
        return self.function is not None or self.path.parent != PACKAGE / "solvers"

    @property
    def ours(self) -> bool:
        """Whether it is one of this package's own methods."""
        return self.name in _OURS and not self.own

    @property
    def rule(self) -> str:
        return "run_" + slug(fold(self.name)).replace("-", "_")

    @property
    def plain_defaults(self) -> dict[str, Any]:
        """The defaults that JSON can hold."""
        return {name: value for name, value in self.defaults.items() if _is_plain(value)}

    def load(self) -> Solve:
        """Its function `solve`."""
        return self.function or self._solve_in_file

    @cached_property
    def _solve_in_file(self) -> Solve:
        """Kept, since a problem's file may change the working directory."""
        return import_file(self.path).solve

    def obstacle(self, dimension: int, n_constraints: int) -> str | None:
        """Why the solver does not apply to such a problem, if it does not."""
        if n_constraints and not self.takes_constraints:
            return "takes no constraints"
        if 0 < self.max_dimension < dimension:
            return f"takes at most {self.max_dimension} variables"
        return None

    def parameter(self, name: str, where: str) -> str:
        if self.takes_any_parameter and name not in self.defaults:
            return name
        return match_name(name, self.defaults, f"{self.name} parameter", where)

    def choices(self, name: str) -> list[str] | None:
        """The values that the file's `CHOICES` allows for a parameter."""
        allowed = import_file(self.path).CHOICES.get(name) if self.has_choices else None
        return None if allowed is None else list(allowed)

    def check_params(self, params: dict[str, Any], where: str) -> dict[str, Any]:
        """The parameters as `solve` spells them, without those at their defaults."""
        named = {self.parameter(name, where): value for name, value in params.items()}
        for name in self.required:
            if name not in named:
                raise StudyError(f"{where}: {self.name} needs a value for {name!r} in `params`.")
        values = {name: self._check_value(name, named[name], where) for name in sorted(named)}
        usual = self.plain_defaults
        return {k: v for k, v in values.items() if not (_is_plain(v) and v == usual.get(k, ...))}

    def _check_value(self, name: str, value: Any, where: str) -> Any:
        """A function gets the very object. A preset's words are read as the default suggests."""
        if self.function is not None:
            return value
        default = self.defaults.get(name, ...)
        if isinstance(default, int | float):
            return _like(default, value, f"{where}: {name}")
        choices = self.choices(name)
        value = _typed(value, as_text=isinstance(default, str) or choices is not None)
        items = value if isinstance(value, list) else [value]
        if choices is not None:
            former = _FORMER_CHOICES.get((self.name, name), {})
            choices += [word for word in former if word in [fold(str(item)) for item in items]]
            items = [match_name(item, choices, "choice", f"{where} > {name}") for item in items]
        return items if isinstance(value, list) or isinstance(default, list) else items[0]


def _is_plain(value: Any) -> bool:
    if isinstance(value, list):
        return all(map(_is_plain, value))
    return isinstance(value, str | int | float | None)


def _typed(value: Any, *, as_text: bool) -> Any:
    """With unquoted words read as YAML reads a value, unless text is expected."""
    if isinstance(value, list):
        return [_typed(item, as_text=as_text) for item in value]
    if isinstance(value, dict):
        return {_typed(k, as_text=False): _typed(v, as_text=as_text) for k, v in value.items()}
    if isinstance(value, Unquoted):
        return str(value) if as_text else parse_scalar(str(value))
    return value


def _like(default: float, value: Any, what: str) -> Any:
    """The value, which must be a number or a truth value as the default is."""
    value = parse_scalar(str(value)) if isinstance(value, str) else value
    if not isinstance(value, int | float) or isinstance(value, bool) != isinstance(default, bool):
        kind = "true or false" if isinstance(default, bool) else "a number"
        raise StudyError(f"{what} must be {kind}, not {value!r}.")
    return type(default)(value) if value % 1 == 0 else value


def find_solvers(
    layout: Layout, functions: Mapping[str, Solve] | None = None
) -> dict[str, Path | Solve]:
    """The built-in solvers, the study's own and the given functions, by name.

    A user's solver hides a built-in one of its name, so a new release's name breaks no study.
    """
    built_in = named_files([PACKAGE / "solvers"], (".py",))
    own: dict[str, Path | Solve] = {**layout.files("solvers", ".py", ".smk"), **(functions or {})}
    taken = set(map(fold, own))
    return {fold(name): path for name, path in built_in.items() if fold(name) not in taken} | own


def read_solver(name: str, origin: Path | Solve) -> Solver:
    return _read_file(name, origin) if isinstance(origin, Path) else _read_function(name, origin)


def _constants(name: str, read: Callable[[str, Any], Any]) -> dict[str, Any]:
    return {
        "label": read("LABEL", name),
        "random": read("RANDOM", True),
        "takes_constraints": read("CONSTRAINTS", True),
        "max_dimension": read("MAX_DIMENSION", 0),
        "plans_by_budget": read("PLANS_BY_BUDGET", False),
    }


def _attribute(solve: Solve, name: str, default: Any) -> Any:
    """Of the function, or else of the one whose arguments it binds."""
    inner = _attribute(solve.func, name, default) if isinstance(solve, partial) else default
    return getattr(solve, name, inner)


def _read_function(name: str, solve: Solve) -> Solver:
    """A file's constants are the function's attributes."""
    try:
        signature = inspect.signature(solve)
        leading = signature.bind_partial("task", "seed").arguments
    except (TypeError, ValueError):
        raise StudyError(f"The solver {name!r} must be a function `solve(task, seed)`.") from None
    rest = [each for each in signature.parameters.values() if each.name not in leading]
    named = [each for each in rest if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
    return Solver(
        name,
        Path("<function>"),
        **_constants(name, partial(_attribute, solve)),
        setup=" ".join((inspect.getdoc(getattr(solve, "func", solve)) or "").split()),
        defaults={each.name: _default(each.default) for each in named},
        required=tuple(each.name for each in named if each.default is each.empty),
        takes_any_parameter=any(each.kind is each.VAR_KEYWORD for each in rest),
        function=solve,
    )


def _read_file(name: str, path: Path) -> Solver:
    if path.suffix.lower() == ".smk":
        comments = itertools.takewhile(lambda line: line[:1] == "#", read_text(path).splitlines())
        return Solver(name, path, name, " ".join(line.lstrip("# ") for line in comments))
    source = Source(path)
    source.check_data_files()
    arguments = _solve_arguments(source)
    positional = [*arguments.posonlyargs, *arguments.args]
    padding = [None] * (len(positional) - len(arguments.defaults))
    pairs = [
        *list(zip(positional, [*padding, *arguments.defaults], strict=True))[2:],
        *zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True),
    ]
    return Solver(
        name,
        path,
        **_constants(name, source.constant),
        setup=" ".join(source.docstring.split()),
        defaults={
            argument.arg: _default(literal(node) if node else ...) for argument, node in pairs
        },
        required=tuple(argument.arg for argument, node in pairs if node is None),
        takes_any_parameter=arguments.kwarg is not None,
        has_choices=source.assignment("CHOICES") is not None,
    )


def _default(value: Any) -> Any:
    value = list(value) if isinstance(value, tuple) else value
    return value if _is_plain(value) else ...


def _solve_arguments(source: Source) -> ast.arguments:
    for function in (node for node in source.tree.body if isinstance(node, ast.FunctionDef)):
        if function.name == "solve" and len(function.args.posonlyargs + function.args.args) >= 2:
            return function.args
    raise StudyError(f"{source.path} must have a function `def solve(task, seed)`.")
