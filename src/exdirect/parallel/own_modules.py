"""Pickling a function with the user's own modules as they are now.

A process that imported them afresh would lack what the script has set in them, and so compute
another function. Installed libraries are imported as usual.
"""

import inspect
import io
import pkgutil
import sys
import threading
from types import ModuleType
from typing import Any

import cloudpickle

_registering = threading.RLock()  # A function may hold another that is sent in this way.


def dumps_with_own_modules(function: object) -> bytes:
    """Like `cloudpickle.dumps`, which does this for the script alone."""
    modules = _own_modules()
    with _registering, io.BytesIO() as stream:
        new = modules.keys() - cloudpickle.list_registry_pickle_by_value()
        try:
            for name in new:
                cloudpickle.register_pickle_by_value(modules[name])
            _Pickler(stream, modules).dump(function)
        finally:
            for name in new:
                cloudpickle.unregister_pickle_by_value(modules[name])
        return stream.getvalue()


def _own_modules() -> dict[str, ModuleType]:
    """The imported packages that are all Python, and neither installed nor standard."""
    loaded = {n: m for n, m in sys.modules.copy().items() if type(m) is ModuleType}
    others = {"exdirect", "__main__", "__mp_main__", *sys.stdlib_module_names}
    for name, module in loaded.items():
        file = vars(module).get("__file__") or ".py"
        if "-packages" in file or not file.endswith(".py"):
            others.add(name.partition(".")[0])
    return {
        name: module
        for name, module in loaded.items()
        if name.partition(".")[0] not in others
        and vars(module).get("__file__")
        and module.__name__ == name
    }


class _Pickler(cloudpickle.Pickler):
    """A library's object that cannot be pickled, such as a thread pool, comes from a new import."""

    def __init__(self, stream: io.BytesIO, modules: dict[str, ModuleType]) -> None:
        super().__init__(stream)
        self._names = {
            id(value): f"{name}:{key}"
            for name, module in modules.items()
            for key, value in vars(module).items()
            if type(value).__module__ not in (*modules, "__main__")
            and not (inspect.isfunction(value) or isinstance(value, type | ModuleType))
        }

    def reducer_override(self, value: object) -> Any:
        if id(value) in self._names:
            try:
                cloudpickle.dumps(value)
            except Exception:
                return pkgutil.resolve_name, (self._names[id(value)],)
        return super().reducer_override(value)
