"""The cache of machine code, and loading from it.

A cache file is a line of result types, a line with the SHA-256 of the rest, and an object file.
"""

import contextlib
import ctypes
import functools
import hashlib
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from seeddesign.native.arguments import Kind
from seeddesign.native.fingerprint import COMPILER_SETTINGS, source_digest

ENTRY_TYPE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p)

_lock = threading.Lock()


class Entry(NamedTuple):
    call: Callable[[Any, Any], int]
    results: tuple[str, ...]


def cache_folder() -> Path:
    if chosen := os.environ.get("SURESEED_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "sureseed"


@functools.cache
def linker() -> tuple[Any, Any, str]:
    """LLVM, an engine to link object files with, and a description of the code's target."""
    import llvmlite
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    target = (
        sys.implementation.cache_tag,
        llvmlite.__version__,
        llvm.get_process_triple(),
        llvm.get_host_cpu_name(),
        llvm.get_host_cpu_features().flatten(),
        [os.environ.get(name) for name in COMPILER_SETTINGS],
    )
    return llvm, engine, repr(target)


def read_cached(path: Path) -> tuple[tuple[str, ...], bytes] | None:
    try:
        results, checksum, code = path.read_bytes().split(b"\n", 2)
    except (OSError, ValueError):
        return None
    whole = hashlib.sha256(results + code).hexdigest().encode() == checksum
    return (tuple(results.decode().split()), code) if whole else None


def write_cached(path: Path, results: tuple[str, ...], code: bytes) -> None:
    header = " ".join(results).encode()
    draft = path.with_suffix(f".{os.urandom(6).hex()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        draft.write_bytes(b"\n".join([header, hashlib.sha256(header + code).hexdigest().encode(), code]))
        draft.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        warn_unwritable(str(path.parent), error.strerror)


@functools.cache
def warn_unwritable(folder: str, cause: str) -> None:
    import logging

    logging.getLogger("sureseed").warning(
        "cannot keep compiled code in %s (%s); set SURESEED_CACHE to a writable folder", folder, cause
    )


@functools.cache
def link_entry(kernel: Any, kinds: tuple[Kind, ...]) -> Entry:
    llvm, engine, target = linker()
    source = source_digest(kernel)
    key = hashlib.sha256(f"{kernel.__module__}{source}{target}{kinds}".encode()).hexdigest()[:32]
    symbol = f"{kernel.__name__}_{key}"
    path = cache_folder() / symbol
    compiled = read_cached(path)
    if compiled is None:
        from seeddesign.native.remote import compile_remotely

        compiled = compile_remotely(kernel, kinds, symbol, source)
        write_cached(path, *compiled)
    results, code = compiled
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return Entry(ENTRY_TYPE(engine.get_function_address(symbol)), results)


def load_entry(kernel: Any, kinds: tuple[Kind, ...]) -> Entry:
    with _lock:
        return link_entry(kernel, kinds)
