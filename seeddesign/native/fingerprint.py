"""A digest of everything that shapes a kernel's machine code, so that a cached copy is never stale."""

import contextlib
import functools
import hashlib
import importlib.util
import opcode
import os
import re
import sys
from collections.abc import Iterator
from types import CodeType
from typing import Any, NamedTuple

import numpy as np

from seeddesign.native.arguments import Kind

CONSTANT_LOADS = frozenset(opcode.hasconst)


class Request(NamedTuple):
    """A kernel with the types of its arguments, as the compiler's process is told of it."""

    module: str
    name: str
    kinds: tuple[Kind, ...]
    source: str  # its digest
    symbol: str


@functools.cache
def numba_version() -> str:
    """From its file, as importing numba or importlib.metadata takes longer than a small run."""
    spec = importlib.util.find_spec("numba")
    path = os.path.join(os.path.dirname(spec.origin or "") if spec else "", "_version.py")
    with contextlib.suppress(OSError), open(path, "rb") as file:
        if stated := re.search(rb'"version": "(.+?)"', file.read()):
            return stated[1].decode()
    from importlib.metadata import distributions

    return next((each.version for each in distributions(name="numba")), "")


@functools.cache
def compiler_digest() -> bytes:
    digest = hashlib.sha256()
    folder = os.path.join(os.path.dirname(__file__), "compiler")
    for name in sorted(os.listdir(folder)):
        if name.endswith(".py"):
            with open(os.path.join(folder, name), "rb") as source:
                digest.update(source.read())
    return digest.digest()


def instructions(code: CodeType) -> tuple[bytes, list[Any]]:
    """The byte code, with its constants apart and in order of use.

    `python -OO` numbers the constants otherwise, and leaves an empty instruction for a docstring.
    """
    units, constants = bytearray(code.co_code), []
    while units[2] == opcode.opmap["NOP"]:
        del units[2:4]
    if len(code.co_consts) > 256:  # a number no longer fits its instruction
        return bytes(units), list(code.co_consts)
    for place, operation in enumerate(units[::2]):
        if operation in CONSTANT_LOADS:
            constants.append(code.co_consts[units[2 * place + 1]])
            units[2 * place + 1] = 0
    return bytes(units), constants


def code_parts(code: CodeType, scope: dict[str, Any], seen: dict[Any, int]) -> Iterator[Any]:
    units, constants = instructions(code)
    yield units.hex(), code.co_names, code.co_varnames[: code.co_argcount]
    for constant in constants:
        if isinstance(constant, CodeType):
            yield from code_parts(constant, scope, seen)
        else:
            yield constant
    for name in code.co_names:
        yield from value_parts(scope.get(name), seen)


def value_parts(value: Any, seen: dict[Any, int]) -> Iterator[Any]:
    """Follow a global that a kernel names: numba freezes constants, and copies in the kernels it calls."""
    if isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, int | float | str | bytes | tuple | np.generic | np.dtype):
        yield value
    elif isinstance(value, type):
        yield value.__name__, getattr(value, "_fields", None)
    elif "always_inline" not in getattr(value, "__dict__", ()):
        yield getattr(value, "__name__", None)
    elif value in seen:
        yield seen[value]
    else:
        seen[value] = len(seen)
        function = value.function
        yield function.__qualname__, function.__defaults__, value.always_inline
        yield from code_parts(function.__code__, function.__globals__, seen)


def kernels_of(kernel: Any) -> list[Any]:
    """The kernel and all that it calls."""
    seen: dict[Any, int] = {}
    list(value_parts(kernel, seen))
    return list(seen)


def source_digest(kernel: Any) -> str:
    return hashlib.sha256(compiler_digest() + repr(list(value_parts(kernel, {}))).encode()).hexdigest()


def request_for(kernel: Any, kinds: tuple[Kind, ...]) -> Request:
    import llvmlite

    source = source_digest(kernel)
    checked = os.environ.get("NUMBA_BOUNDSCHECK")
    setting = sys.platform, sys.implementation.cache_tag, llvmlite.__version__, numba_version(), checked
    key = hashlib.sha256(f"{kernel.__module__}{source}{setting}{kinds}".encode()).hexdigest()[:32]
    return Request(kernel.__module__, kernel.__qualname__, kinds, source, f"{kernel.__name__}_{key}")
