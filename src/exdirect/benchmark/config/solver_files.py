"""Finding solvers and reading what their files declare, without running them."""

import ast
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.layout import Layout, named_files, slug
from exdirect.benchmark.config.settings import fold, match_name, parse_scalar
from exdirect.benchmark.files import StudyError, read_text
from exdirect.benchmark.fingerprints import PACKAGE, Source, Sources, literal, run_file
from exdirect.local import FORMER_INGREDIENTS

OURS = ("exdir", "exdir-diag", "exdir-local")
# Released words that a preset may still give, though `all` no longer lists them.
_FORMER_CHOICES = {("exdir-local", "without"): FORMER_INGREDIENTS}


@dataclass(frozen=True)
class SolverFile:
    """A Python file with `solve`, or a Snakemake file whose rule lists another program's trials.

    `defaults` has the parameters of `solve`, with `...` for a default that is not a literal.
    """

    name: str
    path: Path
    label: str
    setup: str
    random: bool = True
    takes_constraints: bool = True
    max_dimension: int = 0
    defaults: dict[str, Any] = field(default_factory=dict)
    required: tuple[str, ...] = ()
    takes_any_parameter: bool = False
    has_choices: bool = False

    @property
    def external(self) -> bool:
        return self.path.suffix.lower() == ".smk"

    @property
    def own(self) -> bool:
        """Whether the file is the study's, and not one of the package's."""
        return self.path.parent != PACKAGE / "solvers"

    @property
    def rule(self) -> str:
        return "run_" + slug(fold(self.name)).replace("-", "_")

    @property
    def plain_defaults(self) -> dict[str, Any]:
        """The defaults that JSON can hold."""
        return {name: value for name, value in self.defaults.items() if _is_plain(value)}

    def load(self) -> Callable[..., object]:
        """Its function `solve`."""
        return run_file(self.path).solve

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
        allowed = run_file(self.path).CHOICES.get(name) if self.has_choices else None
        return None if allowed is None else list(allowed)

    def check_params(self, params: dict[str, Any], where: str) -> dict[str, Any]:
        """The parameters as `solve` spells them, without those at their defaults."""
        named = {self.parameter(name, where): value for name, value in params.items()}
        for name in self.required:
            if name not in named:
                raise StudyError(f"{where}: {self.name} needs a value for {name!r} in `params`.")
        values = {name: self._check_value(name, named[name], where) for name in sorted(named)}
        return {name: v for name, v in values.items() if v != self.defaults.get(name, ...)}

    def _check_value(self, name: str, value: Any, where: str) -> Any:
        default = self.defaults.get(name, ...)
        if isinstance(default, int | float):
            return _like(default, value, f"{where}: {name}")
        items = value if isinstance(value, list) else [value]
        if (choices := self.choices(name)) is not None:
            former = _FORMER_CHOICES.get((self.name, name), {})
            choices += [word for word in former if word in [fold(str(item)) for item in items]]
            items = [match_name(item, choices, "choice", f"{where} > {name}") for item in items]
        return items if isinstance(value, list) or isinstance(default, list) else items[0]


def _is_plain(value: Any) -> bool:
    if isinstance(value, list):
        return all(map(_is_plain, value))
    return isinstance(value, str | int | float | None)


def _like(default: float, value: Any, what: str) -> Any:
    """The value, which must be a number or a truth value as the default is."""
    value = parse_scalar(value) if isinstance(value, str) else value
    if not isinstance(value, int | float) or isinstance(value, bool) != isinstance(default, bool):
        kind = "true or false" if isinstance(default, bool) else "a number"
        raise StudyError(f"{what} must be {kind}, not {value!r}.")
    return type(default)(value) if value == int(value) else value


def find_solvers(layout: Layout) -> dict[str, Path]:
    """The built-in solvers and the study's own, by name."""
    built_in = named_files([PACKAGE / "solvers"], (".py",))
    found = {fold(name): path for name, path in built_in.items()}
    for name, path in layout.files("solvers", ".py", ".smk").items():
        if fold(name) in found:
            raise StudyError(f"{path} has the name of a built-in solver. Rename it.")
        found[name] = path
    return found


def read_solver(name: str, path: Path, sources: Sources) -> SolverFile:
    if path.suffix.lower() == ".smk":
        comments = itertools.takewhile(lambda line: line[:1] == "#", read_text(path).splitlines())
        return SolverFile(name, path, name, " ".join(line.lstrip("# ") for line in comments))
    source = sources.read(path)
    arguments = _solve_arguments(source)
    positional = [*arguments.posonlyargs, *arguments.args]
    padding = [None] * (len(positional) - len(arguments.defaults))
    pairs = [
        *list(zip(positional, [*padding, *arguments.defaults], strict=True))[2:],
        *zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True),
    ]
    return SolverFile(
        name,
        path,
        label=source.constant("LABEL", name),
        setup=" ".join(source.docstring.split()),
        random=source.constant("RANDOM", True),
        takes_constraints=source.constant("CONSTRAINTS", True),
        max_dimension=source.constant("MAX_DIMENSION", 0),
        defaults={argument.arg: _default(node) for argument, node in pairs},
        required=tuple(argument.arg for argument, node in pairs if node is None),
        takes_any_parameter=arguments.kwarg is not None,
        has_choices=source.assignment("CHOICES") is not None,
    )


def _default(node: ast.expr | None) -> Any:
    value = ... if node is None else literal(node)
    return list(value) if isinstance(value, tuple) else value


def _solve_arguments(source: Source) -> ast.arguments:
    for function in (node for node in source.tree.body if isinstance(node, ast.FunctionDef)):
        if function.name == "solve" and len(function.args.posonlyargs + function.args.args) >= 2:
            return function.args
    raise StudyError(f"{source.path} must have a function `def solve(task, seed)`.")
