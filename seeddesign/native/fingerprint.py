"""A digest of everything that shapes a kernel's machine code, so that a cached copy is never stale."""

import functools
import hashlib
import os
from collections.abc import Iterator
from types import CodeType
from typing import Any

import numpy as np

COMPILER_SETTINGS = ("NUMBA_BOUNDSCHECK", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES")


@functools.cache
def compiler_digest() -> bytes:
    digest = hashlib.sha256()
    folder = os.path.join(os.path.dirname(__file__), "compiler")
    for name in sorted(os.listdir(folder)):
        if name.endswith(".py"):
            with open(os.path.join(folder, name), "rb") as source:
                digest.update(source.read())
    return digest.digest()


def code_parts(code: CodeType, scope: dict[str, Any], seen: dict[int, int]) -> Iterator[Any]:
    yield code.co_code, code.co_names, code.co_argcount
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_parts(constant, scope, seen)
        else:
            yield constant
    for name in code.co_names:
        yield from value_parts(scope.get(name), seen)


def value_parts(value: Any, seen: dict[int, int]) -> Iterator[Any]:
    """Follow a global that a kernel names: numba freezes constants, and copies in the kernels it calls."""
    if isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, int | float | str | bytes | tuple | np.generic | np.dtype):
        yield value
    elif isinstance(value, type):
        yield value.__name__, getattr(value, "_fields", None)
    elif "always_inline" not in getattr(value, "__dict__", ()):
        yield getattr(value, "__name__", None)
    elif id(value) in seen:
        yield seen[id(value)]
    else:
        seen[id(value)] = len(seen)
        function = value.function
        yield function.__qualname__, function.__defaults__, value.always_inline
        yield from code_parts(function.__code__, function.__globals__, seen)


def source_digest(kernel: Any) -> str:
    return hashlib.sha256(compiler_digest() + repr(list(value_parts(kernel, {}))).encode()).hexdigest()
