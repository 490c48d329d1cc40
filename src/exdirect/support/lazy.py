"""Modules that are imported on first use, to keep `import exdirect` quick.

Annotations can name their classes in quotes, and `typing.get_type_hints` resolves them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["axes", "figure", "metadata", "pd", "psutil", "pyplot", "results", "spatial"]


class _Module:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> object:
        if attribute.startswith("_"):  # Tools such as doctest probe every global for these.
            raise AttributeError(attribute)
        return getattr(import_module(self._name), attribute)


if TYPE_CHECKING:
    from importlib import metadata

    import pandas as pd
    import psutil
    from matplotlib import axes, figure, pyplot
    from scipy import spatial

    from exdirect import results
else:
    axes = _Module("matplotlib.axes")
    figure = _Module("matplotlib.figure")
    metadata = _Module("importlib.metadata")
    pd = _Module("pandas")
    psutil = _Module("psutil")
    pyplot = _Module("matplotlib.pyplot")
    results = _Module("exdirect.results")
    spatial = _Module("scipy.spatial")
