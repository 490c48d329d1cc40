"""Reading the YAML files that users edit, and matching the names in them."""

import re
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from itertools import count
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from exdirect.benchmark.files import StudyError, read_text
from exdirect.support.checks import choose

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_MERGE = "tag:yaml.org,2002:merge"
# Aliases of aliases can stand for more values than any memory holds.
_MOST_VALUES = 200_000
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}


def fold(name: str) -> str:
    """The form in which names are compared: letter case, and "_" against "-", do not count."""
    return name.strip().casefold().replace("_", "-")


def matches(name: str, pattern: str) -> bool:
    """Whether the pattern, such as gkls-*, or the plain name stands for `name`."""
    return fold(name) == fold(pattern) or fnmatchcase(fold(name), fold(pattern))


def match_name(name: object, names: Iterable[str], what: str, where: str) -> str:
    """The one of `names` that is meant, or an error that suggests the closest."""
    known = {fold(each): each for each in names}
    try:
        return known.get(fold(str(name))) or choose(what, str(name), known.values())
    except ValueError as error:
        raise StudyError(f"{where}: {error}") from None


def parse_scalar(text: str) -> Any:
    """Read unquoted text as YAML 1.2 does: `1e-4` is a number and `no` is a word."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if re.fullmatch(r"[-+]?[0-9]+(_[0-9]+)*", text):
        return int(text)
    if re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?", text):
        return float(text)
    return text


def read_yaml(path: Path) -> dict[str, Any]:
    """The mapping in a YAML file. Its keys are text, and none may be given twice."""
    try:
        node = yaml.compose(read_text(path), Loader=_LOADER)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise StudyError(f"{path}, line {line}: not valid YAML: {error.problem}.") from None
    except yaml.YAMLError as error:
        raise StudyError(f"{path} is not a YAML file: {error}") from None
    if not isinstance(node, yaml.MappingNode):
        raise StudyError(f"{path} must consist of `key: value` lines.")
    try:
        return _construct(node, path, count())
    except RecursionError:
        raise StudyError(f"{path}: an alias stands inside the value that it names.") from None


def _construct(node: yaml.Node, path: Path, values: Iterator[int]) -> Any:
    if next(values) > _MOST_VALUES:
        raise StudyError(f"{path} has more than {_MOST_VALUES:,} values, with its aliases.")
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.style else parse_scalar(node.value)
    if isinstance(node, yaml.SequenceNode):
        return [_construct(item, path, values) for item in node.value]
    lines: dict[str, int] = {}
    for key, _ in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise StudyError(f"{path}, line {line}: a key must be a name.")
        if fold(key.value) in lines:
            raise StudyError(
                f"{path}: the key {key.value!r} is given twice, on lines "
                f"{lines[fold(key.value)]} and {line}. Keep one."
            )
        lines[fold(key.value)] = line
    mapping: dict[str, Any] = {}
    for key, value in node.value:
        built = _construct(value, path, values)
        if key.tag != _MERGE:
            mapping[key.value] = built
            continue
        # YAML's merge: the mapping's own keys win, and then those of the earlier source.
        for source in built if isinstance(built, list) else [built]:
            if not isinstance(source, dict):
                raise StudyError(f"{path}, line {lines['<<']}: `<<` merges mappings only.")
            taken = {*lines, *map(fold, mapping)}
            mapping |= {name: each for name, each in source.items() if fold(name) not in taken}
    return mapping


def conform(document: dict[str, Any], schema: dict[str, Any], source: str) -> dict[str, Any]:
    """Respell keys, words and numbers as the schema has them, then check against it."""
    document = _respell(document, schema, schema, source)
    errors = jsonschema.Draft202012Validator(schema).iter_errors(document)
    error = jsonschema.exceptions.best_match(errors)
    if error is not None:
        raise StudyError(f"{_place(source, *error.absolute_path)}: {error.message}.")
    return document


def _place(where: str, *steps: str | int) -> str:
    return " > ".join([where, *(f"item {s + 1}" if isinstance(s, int) else s for s in steps)])


def _respell(value: Any, schema: dict[str, Any], root: dict[str, Any], where: str) -> Any:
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
        value = parse_scalar(value)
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
        name = match_name(key, properties, "key", where) if others is False else str(key)
        if name in respelt:
            raise StudyError(f"{where}: the key {key!r} is given twice. Keep one.")
        respelt[name] = _respell(value, properties.get(name, others), root, _place(where, name))
    return respelt
