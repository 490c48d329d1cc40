"""Extras: the named numbers and text that come with a trial, beside objective and constraints."""

import os
import reprlib
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

Extras: TypeAlias = Mapping[str, float | str]


def read_extras(given: Any, count: int = 1) -> list[Extras]:
    """The extras of `count` trials, from a mapping or table of columns, or a mapping per trial.

    A single value stands for a whole column. None is left out.
    """
    if isinstance(given, list | tuple) and len(given) == count:
        return [read_extras(each)[0] for each in given]
    if not hasattr(given, "items"):
        raise TypeError(
            f"extras must map names to values, for {count} trials, not {reprlib.repr(given)}"
        )
    rows: list[dict[str, float | str]] = [{} for _ in range(count)]
    for name, values in given.items():
        if not isinstance(name, str) or not name.strip():
            raise TypeError(f"the keys of extras must be names, not {name!r}")
        column = np.asarray(values, dtype=object)
        if column.shape not in ((), (count,)):
            raise ValueError(
                f"the extra {name!r} must be one number or text per trial, "
                f"but has shape {column.shape} for {count}"
            )
        for row, value in zip(rows, np.broadcast_to(column, count), strict=True):
            if value is not None:
                row[name] = _plain(name, value)
    return list(rows)


def _plain(name: str, value: object) -> float | str:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, os.PathLike):
        value = os.fsdecode(value)
    if not isinstance(value, int | float | str):
        raise TypeError(f"the extra {name!r} must be a number or text, not {reprlib.repr(value)}")
    return value
