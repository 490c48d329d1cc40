"""The types of the public functions' arguments.

SciPy's classes are described by their attributes, since SciPy comes without type hints.
"""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Limits(Protocol):
    """SciPy's `Bounds`, `LinearConstraint` and `NonlinearConstraint`."""

    @property
    def lb(self) -> Any: ...

    @property
    def ub(self) -> Any: ...


class Table(Protocol):
    """A pandas DataFrame or Series."""

    def to_numpy(self) -> Any: ...


class HasMap(Protocol):
    """An executor, a `multiprocessing.Pool` or a Dask client."""

    @property
    def map(self) -> Callable[..., Iterable[Any]]: ...


Path: TypeAlias = str | os.PathLike[str]
Method: TypeAlias = Literal["exdir-local", "exdir", "exdir-diag", "exdir-cross"] | str
Extras: TypeAlias = Mapping[str, Any]
Objective: TypeAlias = Callable[
    ..., ArrayLike | tuple[ArrayLike, ArrayLike | Extras] | tuple[ArrayLike, ArrayLike, Extras]
]
_Pair: TypeAlias = Sequence[float | np.number[Any]] | NDArray[Any]
Bounds: TypeAlias = Iterable[_Pair] | Mapping[str, _Pair] | Limits | Table
Constraint: TypeAlias = Callable[..., ArrayLike] | Limits | Mapping[str, Any] | bool
Constraints: TypeAlias = Constraint | Iterable[Constraint]
Flags: TypeAlias = bool | Iterable[int] | Iterable[str] | Mapping[str, bool] | NDArray[Any]
_Named: TypeAlias = Mapping[str, float]
Points: TypeAlias = ArrayLike | _Named | Sequence[_Named] | Table
_Source: TypeAlias = Mapping[str, Any] | Table | Path
Known: TypeAlias = _Source | Sequence[_Source]
Workers: TypeAlias = int | HasMap | Callable[..., Iterable[Any]]
