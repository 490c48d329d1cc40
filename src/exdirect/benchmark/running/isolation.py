"""Keeping a run apart from its problem's use of the global generators, and from other runs."""

import contextlib
import copy
import ctypes
import importlib
import random
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numba.extending import is_jitted
from numpy.random.mtrand import get_bit_generator, set_bit_generator

from exdirect.problems import Problem

Loaded = set[tuple[str, str, Any]]
"""Modules by name, and kernels by their module, their name and a signature."""

# Loading these has no effect but to save the next run the time.
_INERT = ("exdirect.", "numba.", "numpy.", "scipy.")
_TWISTER_STATE = ctypes.c_char * (4 * 625)  # the words of its key, and its position


def seed_generators(seed: int = 0) -> None:
    """Make repeatable what a solver draws from the global generators, in a run or on its import."""
    random.seed(seed)
    np.random.seed(seed)


def sparing_generators(problem: Problem) -> Problem:
    """A copy whose functions leave the global generators as they found them."""

    def call(function: Callable[..., Any], *arguments: Any) -> Any:
        python, bits, numpy = random.getstate(), get_bit_generator(), _numpy_state()
        try:
            return function(*arguments)
        finally:
            random.setstate(python)
            if get_bit_generator() is not bits:
                set_bit_generator(bits)
            np.random.set_state(numpy)

    spared = copy.copy(problem)
    for name in ("evaluate", "evaluate_batch", "objective", "constraints", "noise"):
        if function := getattr(spared, name):
            setattr(spared, name, partial(call, function))
    return spared


def _numpy_state() -> Any:
    """What `np.random.get_state` gives, several times faster, at the price of a draw."""
    bits = get_bit_generator()
    if type(bits) is not np.random.MT19937:
        return np.random.get_state(legacy=False)
    words = memoryview(_TWISTER_STATE.from_address(bits.ctypes.state_address)).cast("B").cast("I")
    *key, position = words.tolist()
    # Normal draws are made in pairs. One that takes no bits was the second of a pair.
    normal = np.random.standard_normal()
    return "MT19937", key, position, int(words[-1] == position), normal


def loaded() -> Loaded:
    """What this process has imported and compiled of this package and of its requirements."""
    modules = {name: each for name, each in list(sys.modules.items()) if name.startswith(_INERT)}
    return {(name, "", None) for name in modules} | {
        (name, attribute, signature)
        for name, module in modules.items()
        if name.startswith("exdirect.")
        for attribute, value in vars(module).items()
        if is_jitted(value) and value.stats.cache_path
        for signature in value.signatures
    }


def preload(parts: Loaded) -> None:
    """Load them here, so that no later fork has to."""
    for name, kernel, signature in sorted(parts, key=str):
        with contextlib.suppress(Exception):
            module = importlib.import_module(name)
            if kernel:
                getattr(module, kernel).compile(signature)
