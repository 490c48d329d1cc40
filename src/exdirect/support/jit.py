"""How this package compiles functions."""

import hashlib
import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, is_jitted

from exdirect.support.locks import FileLock

Function = TypeVar("Function", bound=Callable[..., object])
_config: Any = numba.config
_LONGEST_WAIT = 60.0
"""Seconds to wait for another process's compilation. That process may have been suspended."""
_compiling: list[Any] = []
_THIS_FILE = Path(__file__).read_bytes()

wide = cast(Callable[[Any], int], np.int64)
"""Makes an int32 or a literal a plain int, so that the helper it is passed to is compiled once."""


def kernel(function: Function) -> Function:
    """Compile on first use and cache on disk. Division by zero follows IEEE 754."""
    compiled: Any = numba.njit(error_model="numpy")(function)
    if not _config.DISABLE_JIT:
        try:
            compiled.enable_caching()
        except RuntimeError:
            _cache_in_temporary_folder(compiled)
        _cache_by_content(compiled)
        _compile_in_turns(compiled, function.__code__.co_filename)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile into the kernels that call it. It counts no references, so it cannot allocate."""
    options: dict[str, Any] = {"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))


@intrinsic
def _prefetch(_: Any, array_type: Any, index_type: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        array = context.make_array(array_type)(context, builder, arguments[0])
        stride = builder.extract_value(array.strides, 0)
        start = builder.bitcast(array.data, cgutils.voidptr_t)
        address = builder.gep(start, [builder.mul(stride, arguments[1])])
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        instruction = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(instruction, [address, *map(cgutils.int32_t, (0, 3, 1))])

    return numba.void(array_type, numba.int64), generate


prefetch = cast(Callable[[Any, int], None], (lambda *_: None) if _config.DISABLE_JIT else _prefetch)
"""In a kernel, `prefetch(array, row)` starts to load the row into the cache. Any row is safe."""


def _cache_by_content(compiled: Any) -> None:
    """Let cached code count only while all that was compiled into it is unchanged.

    Numba looks at the date of the kernel's own file alone, so it would miss an edit to a helper
    or a constant of another file. The stamp is made at the first call, when all names exist.
    """
    compile_now = compiled.compile

    def stamp_and_compile(signature: Any) -> Any:
        if isinstance(compiled._cache, FunctionCache):
            parts = [_THIS_FILE, *_compiled_in(compiled, set())]
            compiled._cache._cache_file._source_stamp = hashlib.sha256(b"\0".join(parts)).digest()
        return compile_now(signature)

    compiled.compile = stamp_and_compile


def _compiled_in(value: Any, seen: set[Any]) -> Iterator[bytes]:
    """What Numba freezes of a global: a constant, or a compiled function with its own globals."""
    if isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape)).encode() + value.tobytes()
    elif isinstance(value, tuple):
        for item in value:
            yield from _compiled_in(item, seen)
    elif isinstance(value, int | float | complex | str | type | np.generic | np.dtype | None):
        yield repr(value).encode()
    elif is_jitted(value) and value not in seen:
        seen.add(value)
        function = value.py_func
        yield repr((sorted(value.targetoptions.items()), function.__defaults__)).encode()
        names: list[str] = []
        for code in _with_inner_code(function.__code__):
            constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
            yield code.co_code + repr((code.co_names, constants)).encode()
            names += code.co_names
        used = [function.__globals__[name] for name in names if name in function.__globals__]
        for module in dict.fromkeys(each for each in used if isinstance(each, ModuleType)):
            used += [vars(module)[name] for name in names if name in vars(module)]
        yield from _compiled_in(tuple(used), seen)


def _with_inner_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner_code(constant)


def _compile_in_turns(compiled: Any, source: str) -> None:
    """Of processes that start together, let one compile and the others load what it cached."""
    compile_now = compiled.compile

    def compile_in_turn(signature: Any) -> Any:
        with global_compiler_lock, ExitStack() as stack:
            # A kernel that another one calls is compiled in its caller's turn.
            if not _compiling:
                with suppress(OSError):
                    stack.enter_context(FileLock(Path(source), wait=_LONGEST_WAIT, read_only=True))
            _compiling.append(compiled)
            stack.callback(_compiling.pop)
            return compile_now(signature)

    compiled.compile = compile_in_turn


def _cache_in_temporary_folder(compiled: Any) -> None:
    """For when neither the installation nor the home is writable. Failing this, do not cache."""
    configured = _config.CACHE_DIR
    try:
        folder = Path(tempfile.gettempdir(), f"exdirect-numba-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        # Cached code is executed, so nobody else may have been able to put it there.
        if status.st_uid == os.getuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
            _config.CACHE_DIR = str(folder)
            compiled.enable_caching()
    except (OSError, RuntimeError, AttributeError):
        pass
    finally:
        _config.CACHE_DIR = configured
