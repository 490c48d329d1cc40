"""Reading the YAML files that users edit, and matching the names in them."""

import contextlib
import math
import re
import unicodedata
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import ScalarNode

from exdirect.benchmark.files import StudyError, read_text
from exdirect.benchmark.names import match_name
from exdirect.support.names import fold

_MOST_VALUES = 200_000
_MOST_LEVELS = 50
# Text that is pasted from a page has these in its indentation, or after a key.
_ODD_SPACE = re.compile(r"(?m)^[ -]*([\w*-]+:)? *[\xa0\u2000-\u200b\u202f\u3000]")


class Unquoted(str):
    """A word that may stand for a number: a key, or a value inside Snakemake's `--config`."""


def parse_scalar(text: str) -> Any:
    """Read unquoted text as YAML 1.2 does: `1e-4` is a number and `no` is a word."""
    if re.fullmatch(r"[-+]?[\w.][\w.+-]*|~|", text):
        with contextlib.suppress(YAMLError, ValueError):
            return _load(text)
    return text


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping in a YAML file. Its keys are text, and none may be given twice."""
    text = read_text(path)
    if odd := _ODD_SPACE.search(text):
        line, name = text.count("\n", 0, odd.end()) + 1, unicodedata.name(odd[0][-1]).lower()
        raise StudyError(f"{path}, line {line}: YAML takes a {name} for text. Type a plain space.")
    try:
        document = _load(text)
        _check_size([document], path)
    except MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise StudyError(f"{path}, line {line}: not valid YAML: {error.problem}.") from None
    except (YAMLError, ValueError) as error:
        raise StudyError(f"{path} is not a YAML file: {error}") from None
    except RecursionError:
        raise StudyError(
            f"{path} is nested more than {_MOST_LEVELS} levels deep, or an alias stands inside "
            "the value that it names."
        ) from None
    if not isinstance(document, dict):
        raise StudyError(f"{path} must consist of `key: value` lines.")
    return document


def _load(text: str) -> Any:
    reader = YAML(typ="safe", pure=True)
    reader.Constructor = _Constructor
    return reader.load(text)


def _check_size(level: list[Any], path: Path) -> None:
    """Aliases of aliases can stand for more values than any memory holds."""
    room = _MOST_VALUES
    for _ in range(_MOST_LEVELS + 1):
        inner = (
            v.values() if isinstance(v, dict) else v for v in level if isinstance(v, dict | list)
        )
        level = list(islice(chain.from_iterable(inner), room + 1))
        if (room := room - len(level)) < 0:
            raise StudyError(f"{path} has more than {_MOST_VALUES:,} values, with its aliases.")
    if level:
        raise RecursionError


class _Constructor(SafeConstructor):
    """Keys and dates stay text, and merged keys stand where `<<` does, since order has meaning."""

    def flatten_mapping(self, node: Any) -> None:
        lines: dict[str, int] = {}
        for key, _ in node.value:
            if not isinstance(key, ScalarNode):
                raise MarkedYAMLError(problem="a key must be a name", problem_mark=key.start_mark)
            if (name := fold(key.value)) in lines:
                both = f"on lines {lines[name]} and {key.start_mark.line + 1}"
                problem = f"the key {key.value!r} is given twice, {both}. Keep one"
                raise MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            lines[name] = key.start_mark.line + 1
            if name != "<<":
                key.tag = "tag:yaml.org,2002:str" if key.style else "!unquoted"
        super().flatten_mapping(node)
        pairs = {fold(key.value): (key, value) for key, value in node.value}
        merged = [name for name in pairs if name not in lines]
        order = [each for name in lines for each in (merged if name == "<<" else [name])]
        node.value, node.merge = [pairs[name] for name in order], None


_Constructor.add_constructor("!unquoted", lambda _, node: Unquoted(node.value))
for _tag in ("timestamp", "value"):
    _Constructor.add_constructor(f"tag:yaml.org,2002:{_tag}", _Constructor.construct_yaml_str)


def conform(document: dict[str, Any], schema: dict[str, Any], source: str) -> dict[str, Any]:
    """Respell keys, words and numbers as the schema has them, then check against it."""
    import jsonschema  # A job would otherwise load it, and its runs would depend on it.

    document = _respell(document, schema, schema, source)
    errors = jsonschema.Draft202012Validator(schema).iter_errors(document)
    error = jsonschema.exceptions.best_match(errors)
    if error is not None:
        expected = isinstance(error.schema, dict) and error.schema.get("expects")
        fault = f"{error.instance!r} is not {expected}" if expected else error.message
        raise StudyError(f"{_place(source, *error.absolute_path)}: {fault}.")
    return document


def _place(where: str, *steps: str | int) -> str:
    return " > ".join([where, *(f"item {s + 1}" if isinstance(s, int) else s for s in steps)])


def _respell(value: Any, schema: dict[str, Any], root: dict[str, Any], where: str) -> Any:
    if not schema:
        return value
    if "$ref" in schema:
        schema = root["$defs"][schema["$ref"].rpartition("/")[2]]
    if isinstance(value, list):
        items = schema.get("items", {})
        return [_respell(item, items, root, _place(where, i)) for i, item in enumerate(value)]
    if isinstance(value, dict):
        return _respell_mapping(value, schema, root, where)
    if "enum" in schema:
        choices = {str(choice): choice for choice in schema["enum"]}
        return choices[match_name(value, choices, "choice", where)]
    kinds = schema.get("type", "")
    # Nested values given with --config arrive as text.
    if isinstance(value, str) and ("integer" in kinds or "number" in kinds):
        value = parse_scalar(value.strip())
    if kinds and isinstance(value, float) and math.isnan(value):
        raise StudyError(f"{where}: give a number, not NaN.")
    if kinds == "string" and type(value) is int:
        return str(value)
    if "integer" in kinds and isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def _respell_mapping(
    mapping: dict[str, Any], schema: dict[str, Any], root: dict[str, Any], where: str
) -> dict[str, Any]:
    properties, others = schema.get("properties", {}), schema.get("additionalProperties", {})
    respelt = {}
    for key, value in mapping.items():
        name = schema.get("aliases", {}).get(fold(str(key)), str(key))
        name = match_name(name, properties, "key", where) if others is False else name
        if schema.get("shorthand") and value is None:
            continue
        if schema.get("shorthand") and properties[name].get("type") == "array":
            value = value if isinstance(value, list) else [value]
        if name in respelt:
            raise StudyError(f"{where}: the key {key!r} is given twice. Keep one.")
        respelt[name] = _respell(value, properties.get(name, others), root, _place(where, name))
    return respelt
