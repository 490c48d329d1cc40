"""The user's function on its way to another process, and its exceptions on their way back."""

import hashlib
import pickle
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cloudpickle

from exdirect.parallel.own_modules import dumps_with_own_modules
from exdirect.support.arrays import Floats

Function = Callable[[Floats], Any]
KEPT_FUNCTIONS = 4
"""How many functions a worker keeps. Several runs may share it, but their data can be large."""


@dataclass
class Raised:
    """An exception from the user's function, returned so that the batch's other trials survive."""

    error: BaseException
    trace: str = ""

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            error = cloudpickle.loads(cloudpickle.dumps(self.error))
        except Exception:
            error = RuntimeError(f"{type(self.error).__name__}: {self.error}")
        if self.trace:
            error.add_note(f"In a worker process:\n{self.trace}")
        return _raised_elsewhere, (cloudpickle.dumps(error),)


Reply = tuple[Floats, Any] | Raised
"""A point with its values, or what went wrong."""


def _raised_elsewhere(pickled: bytes) -> Raised:
    return Raised(cloudpickle.loads(pickled))


class PicklableFunction:
    """A function that reaches other processes even if it is a lambda or a closure.

    It travels by value, with a copy of the variables that it uses, in the script and in the user's
    modules. A process unpacks it once, so that its state, such as a random generator's, lasts from
    one trial to the next.

    Args:
        function: Gives the values at a point.
        by_name: Have a process use its own copy of the function, if it has one.
    """

    def __init__(self, function: Function, *, by_name: bool = False) -> None:
        self._function, self._by_name = function, by_name

    def __call__(self, x: Floats) -> Reply:
        """The point comes back with its values, since a map need not keep the order."""
        try:
            values = self._function(x.copy())
        except Exception as error:
            return Raised(error, traceback.format_exc())
        return values if isinstance(values, Raised) else (x, values)

    @cached_property
    def _packed(self) -> tuple[bytes, list[bytes]]:
        """A digest, and the forms in which to try the function."""
        forms = []
        if self._by_name:
            with suppress(pickle.PicklingError, AttributeError, TypeError):
                forms.append(pickle.dumps(self._function))
        try:
            forms.append(dumps_with_own_modules(self._function))
        except Exception as error:
            if not forms:
                forms.append(cloudpickle.dumps(self._function))
                warnings.warn(
                    f"Your modules cannot be sent to the workers ({error}), so they import them "
                    "afresh, without anything that the script has set in them.",
                    stacklevel=1,
                )
        return hashlib.sha256(b"".join(forms)).digest(), forms

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, self._packed


_unpacked: dict[bytes, PicklableFunction] = {}
_unpacking = threading.RLock()


def _unpack(digest: bytes, forms: list[bytes]) -> PicklableFunction:
    with _unpacking:
        if (picklable := _unpacked.pop(digest, None)) is None:
            try:
                picklable = PicklableFunction(pickle.loads(forms[0]))
            except (AttributeError, ImportError):
                picklable = PicklableFunction(pickle.loads(forms[-1]))
        _unpacked[digest] = picklable
        if len(_unpacked) > KEPT_FUNCTIONS:
            del _unpacked[next(iter(_unpacked))]
        return picklable
