"""A preset's `report:` and `figures:` keys, which the preset's schema checks.

The workflow reads them before any run, so this module imports no plotting library until a colour
has to be looked up.
"""

import json
import string
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.placements import PlacementRequest
from exdirect.benchmark.config.yaml_files import conform
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import match_name, matches
from exdirect.benchmark.scaffold import source_folder
from exdirect.benchmark.suites.budgets import Budget
from exdirect.support.names import fold

if TYPE_CHECKING:
    from exdirect.benchmark.summary import Study

TEXT_WIDTH = 6.6  # inches, as in the paper's geometry

_INCHES = {"in": 1.0, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}
_WIDTHS = (2.0, 20.0)  # inches
# Below this many letters' widths across, the labels leave a panel no room.
_LEAST_EMS = 18


@dataclass(frozen=True)
class Settings:
    """What the preset asks for. An empty selection means everything, or the report's own choice.

    `tolerances` maps suites to their headline tolerance, and `width` is in inches.
    """

    where: str = "the preset"
    title: str | None = None
    author: str = ""
    solver: str | None = None
    include: tuple[str, ...] = ()
    solvers: tuple[str, ...] = ()
    highlight: tuple[str, ...] = ()
    suites: tuple[str, ...] = ()
    budget: str | None = None
    tolerances: dict[str, float] = field(default_factory=dict)
    formats: tuple[str, ...] = ("pdf",)
    width: float = TEXT_WIDTH
    font_size: float = 8.5
    dpi: int = 300
    colours: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    placements: tuple[PlacementRequest, ...] = ()
    replay_seconds: float = 30.0

    def for_study(self, study: "Study") -> "Settings":
        """The settings `checked` against a stored study."""
        labels = {solver.key: solver.label for solver in study.solvers}
        try:
            return self.checked(labels, {suite.name: suite.problems for suite in study.suites})
        except StudyError as error:
            raise StudyError(
                f"{error} This is the stored summary of {study.preset}. If the preset has more by "
                "now, run the study first."
            ) from None

    def checked(
        self, solvers: Mapping[str, str], suites: Mapping[str, Collection[str]]
    ) -> "Settings":
        """The settings with every name spelt as the study spells it, and patterns expanded.

        Args:
            solvers: The label of each solver key.
            suites: The problems of each suite.

        Raises:
            StudyError: A name is not in the study. The message has the nearest that are.
        """
        figures = f"{self.where} > figures"

        def solver(name: str, where: str) -> str:
            labelled = [key for key, label in solvers.items() if fold(label) == fold(name)]
            if len(labelled) == 1 and fold(name) not in map(fold, solvers):
                return labelled[0]
            return match_name(name, solvers, "solver", where)

        def each_solver(names: Iterable[str], key: str) -> tuple[str, ...]:
            return tuple(dict.fromkeys(solver(name, f"{figures} > {key}") for name in names))

        def by_solver(values: Mapping[str, str], key: str) -> dict[str, str]:
            return {solver(name, f"{figures} > {key}"): value for name, value in values.items()}

        def matching(pattern: str, key: str) -> list[str]:
            found = [name for name in suites if matches(name, pattern)]
            return found or [match_name(pattern, suites, "suite", f"{figures} > {key}")]

        def placement(request: PlacementRequest) -> PlacementRequest:
            where = f"{figures} > placements"
            suite = request.suite and match_name(request.suite, suites, "suite", where)
            problems = suites[suite] if suite else [p for of in suites.values() for p in of]
            problem = match_name(request.problem, dict.fromkeys(problems), "problem", where)
            key = solver(request.solver, where)
            return replace(request, solver=key, problem=problem, suite=suite)

        chosen = (name for pattern in self.suites for name in matching(pattern, "suites"))
        return replace(
            self,
            solver=self.solver and solver(self.solver, f"{self.where} > report > solver"),
            solvers=each_solver(self.solvers, "solvers"),
            highlight=each_solver(self.highlight, "highlight"),
            suites=tuple(dict.fromkeys(chosen)),
            tolerances={
                name: tolerance
                for pattern, tolerance in self.tolerances.items()
                for name in matching(pattern, "tolerance")
            },
            colours=by_solver(self.colours, "colours"),
            labels=by_solver(self.labels, "labels"),
            placements=tuple(dict.fromkeys(map(placement, self.placements))),
        )


def read_settings(report: object = None, figures: object = None, where: str = "") -> Settings:
    """Read the two keys' values. A wrong key or value raises a `StudyError` that names it."""
    where = where or Settings.where
    schema = Layout(source_folder(), None).schema("preset")
    document = conform({"report": report, "figures": figures}, schema, where)
    values = {
        key: _converted(key, value, f"{where} > {part} > {key}")
        for part, keys in document.items()
        for key, value in (keys or {}).items()
    }
    settings = Settings(where, tolerances=values.pop("tolerance", {}), **values)
    if (largest := 72 * settings.width / _LEAST_EMS) < settings.font_size:
        raise StudyError(
            f"{where} > figures: a font_size of {settings.font_size:g} leaves no room to draw at a "
            f"width of {settings.width:.3g} in. Use at most {int(largest)}, or a greater width."
        )
    return settings


def from_json(text: str) -> Settings:
    """Read the arguments of `read_settings` from JSON, in which form the workflow passes them."""
    try:
        return read_settings(**json.loads(text or "{}"))
    except (ValueError, TypeError) as error:
        raise StudyError(
            f'The settings must be JSON such as {{"figures": {{"width": 3.3}}}}: {error}.'
        ) from None


def _converted(key: str, value: Any, where: str) -> Any:
    """A value that the schema allows, as `Settings` holds it."""
    match key:
        case "author":
            return ", ".join(value)
        case "tolerance":
            by_suite = value if isinstance(value, dict) else {"*": value}
            return {pattern: _fraction(given) for pattern, given in by_suite.items()}
        case "budget":
            return str(Budget.parse(value, where))
        case "width":
            return _inches(value, where)
        case "colours":
            return {solver: _colour(each, f"{where} > {solver}") for solver, each in value.items()}
        case "placements":
            items = ({k: _converted(k, v, where) for k, v in item.items()} for item in value)
            return tuple(PlacementRequest(**item) for item in items)
    return tuple(value) if isinstance(value, list) else value


def _fraction(value: float | str) -> float:
    number, percent, _ = str(value).partition("%")
    return float(number) / (100 if percent else 1)


def _inches(value: float | str, where: str) -> float:
    inches = value
    if isinstance(inches, str):
        number = inches.rstrip(string.ascii_letters + string.whitespace)
        unit = match_name(inches[len(number) :].strip() or "in", _INCHES, "unit", where)
        inches = float(number) * _INCHES[unit]
    if not _WIDTHS[0] <= inches <= _WIDTHS[1]:
        raise StudyError(
            f"{where}: {value!r} is {inches:.3g} inches, and a figure can be {_WIDTHS[0]:g} to "
            f"{_WIDTHS[1]:g} wide. A bare number is in inches; write 85mm for another unit."
        )
    return inches


def _colour(value: str, where: str) -> str:
    from matplotlib import colors

    name = value.strip().lower()
    if name.startswith("#") and not colors.is_color_like(name):
        raise StudyError(f'{where}: {value!r} is not a colour code such as "#0072b2".')
    if name == "none" or not colors.is_color_like(name):
        name = match_name(value, [*colors.CSS4_COLORS, *colors.TABLEAU_COLORS], "colour", where)
    return colors.to_hex(name)
