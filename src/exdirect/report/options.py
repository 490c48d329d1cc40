"""A preset's `report:` and `figures:` keys, which docs/report.md explains.

The workflow reads them before any run, so this module imports no plotting library until a colour
has to be looked up.
"""

import json
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.config.settings import conform, fold, match_name, parse_scalar
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.placements import PlacementRequest

if TYPE_CHECKING:
    from exdirect.benchmark.summary import Study

FORMATS = ("pdf", "svg", "png", "eps")
PARTS = ("methods", "reproduction")
TEXT_WIDTH = 6.6  # inches, as in the paper's geometry

_INCHES = {"in": 1.0, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}
_WIDTHS = (2.0, 20.0)  # inches
# Below this many letters' widths across, the labels leave a panel no room.
_LEAST_EMS = 18
_SPELLINGS = {"colors": "colours", "fontsize": "font_size"}
_LISTS = ("include", "solvers", "highlight", "suites", "formats", "placements")


def _keys(**properties: Any) -> dict[str, Any]:
    return {"type": "object", "additionalProperties": False, "properties": properties}


_NAMES = {"type": "array", "minItems": 1}
_PLACEMENT = _keys(
    solver={},
    problem={},
    seed={"type": "integer", "minimum": 0},
    trials={"type": "integer", "minimum": 1},
    variables={
        "type": "array",
        "items": {"type": "integer", "minimum": 1},
        "minItems": 2,
        "maxItems": 2,
        "uniqueItems": True,
    },
)
_SCHEMA = _keys(
    report=_keys(
        title={}, author={}, solver={}, include={"type": "array", "items": {"enum": list(PARTS)}}
    ),
    figures=_keys(
        solvers=_NAMES,
        highlight=_NAMES,
        suites=_NAMES,
        tolerance={},
        formats=_NAMES | {"items": {"enum": list(FORMATS)}},
        width={},
        font_size={"type": "number", "minimum": 4, "maximum": 30},
        dpi={"type": "integer", "minimum": 50, "maximum": 1200},
        colours={"type": "object"},
        labels={"type": "object"},
        placements={"type": "array", "items": _PLACEMENT | {"required": ["solver", "problem"]}},
        replay_seconds={"type": "number", "exclusiveMinimum": 0},
    ),
)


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
            found = [name for name in suites if fnmatchcase(fold(name), fold(pattern))]
            return found or [match_name(pattern, suites, "suite", f"{figures} > {key}")]

        def placement(request: PlacementRequest) -> PlacementRequest:
            where, problems = f"{figures} > placements", (p for of in suites.values() for p in of)
            problem = match_name(request.problem, problems, "problem", where)
            return replace(request, solver=solver(request.solver, where), problem=problem)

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
    given = {"report": _tidied(report), "figures": _tidied(figures)}
    document = conform(given, _SCHEMA, where)
    readers = {
        "title": _text,
        "author": lambda value, place: ", ".join(_texts(_listed(value), place)),
        "solver": _text,
        "solvers": _texts,
        "highlight": _texts,
        "suites": _texts,
        "include": _texts,
        "formats": _texts,
        "tolerance": _tolerances,
        "width": _width,
        "colours": lambda value, place: {k: _colour(v, f"{place} > {k}") for k, v in value.items()},
        "labels": lambda value, place: {k: _text(v, f"{place} > {k}") for k, v in value.items()},
        "placements": lambda value, place: tuple(_placement(item, place) for item in value),
    }
    values: dict[str, Any] = {
        key: readers[key](value, f"{where} > {part} > {key}") if key in readers else value
        for part, keys in document.items()
        for key, value in keys.items()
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


def _listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _tidied(keys: object) -> object:
    """Allow other spellings of a key, an empty key, and one item in place of a list."""
    if not isinstance(keys, dict):
        return {} if keys is None else keys
    respelt = {_SPELLINGS.get(fold(str(key)), key): value for key, value in keys.items()}
    if len(respelt) < len(keys):
        return keys
    return {
        key: _listed(value) if fold(str(key)) in _LISTS else value
        for key, value in respelt.items()
        if value is not None
    }


def _text(value: object, where: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise StudyError(f"{where}: {value!r} is not text. Put the text in quotes.")
    return str(value)


def _texts(values: list[Any], where: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_text(value, where) for value in values))


def _tolerances(value: object, where: str) -> dict[str, float]:
    """One tolerance for all suites, or one for each name or pattern."""
    tolerances = {}
    for pattern, given in (value if isinstance(value, dict) else {"*": value}).items():
        text = str(given).strip()
        number = parse_scalar(text.removesuffix("%").strip())
        if isinstance(number, bool) or not isinstance(number, int | float) or number <= 0:
            raise StudyError(f"{where}: {given!r} is not a positive number such as 1e-3 or 1%.")
        tolerances[str(pattern)] = number / 100 if text.endswith("%") else float(number)
    return tolerances


def _width(value: object, where: str) -> float:
    found = re.fullmatch(r"(\d+\.?\d*)\s*([a-z]*)", str(value).strip().lower())
    if not found:
        raise StudyError(f"{where}: {value!r} is not a width such as 3.3in, 85mm or 240pt.")
    inches = float(found[1]) * _INCHES[match_name(found[2] or "in", _INCHES, "unit", where)]
    if not _WIDTHS[0] <= inches <= _WIDTHS[1]:
        raise StudyError(
            f"{where}: {value!r} is {inches:.3g} inches, and a figure can be {_WIDTHS[0]:g} to "
            f"{_WIDTHS[1]:g} wide. A bare number is in inches; write 85mm for another unit."
        )
    return inches


def _colour(value: object, where: str) -> str:
    from matplotlib import colors

    if not isinstance(value, str):
        raise StudyError(
            f'{where}: give a name, or a code in quotes, such as "#0072b2". Without the quotes, '
            "YAML takes # for the start of a comment."
        )
    name = value.strip().lower()
    if name.startswith("#") and not colors.is_color_like(name):
        raise StudyError(f'{where}: {value!r} is not a colour code such as "#0072b2".')
    if name == "none" or not colors.is_color_like(name):
        name = match_name(value, [*colors.CSS4_COLORS, *colors.TABLEAU_COLORS], "colour", where)
    return colors.to_hex(name)


def _placement(item: dict[str, Any], where: str) -> PlacementRequest:
    return PlacementRequest(
        _text(item["solver"], f"{where} > solver"),
        _text(item["problem"], f"{where} > problem"),
        item.get("seed", 0),
        item.get("trials"),
        tuple(item.get("variables", PlacementRequest.variables)),
    )
