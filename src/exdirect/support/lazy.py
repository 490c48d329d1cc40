"""Modules that are imported on first use, to keep `import exdirect` quick.

Annotations can name their classes in quotes, and `typing.get_type_hints` resolves them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Module", "axes", "figure", "metadata", "pd", "psutil", "pyplot", "spatial"]


class Module:
    """Stands for the module of this name."""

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
else:
    axes = Module("matplotlib.axes")
    figure = Module("matplotlib.figure")
    metadata = Module("importlib.metadata")
    pd = Module("pandas")
    psutil = Module("psutil")
    pyplot = Module("matplotlib.pyplot")
    spatial = Module("scipy.spatial")
