"""Gets a kernel's machine code, from a folder or from the compiler, and links it into this process."""

import contextlib
import ctypes
import functools
import logging
import os
import sys
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from seeddesign.errors import SureseedError
from seeddesign.native.arguments import Kind
from seeddesign.native.fingerprint import Request, request_for
from seeddesign.native.forks import fork_lock
from seeddesign.native.store import (
    Compiled,
    cache_folder,
    file_name,
    find_code,
    open_if_installed,
    prune,
    read_code,
    write_code,
)
from seeddesign.native.targets import Target, host, runnable_on

ENTRY_TYPE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p)
USUAL_PROCESSES = 2  # the second starts only if two threads wait for different kernels


class Entry(NamedTuple):
    call: Callable[[Any, Any], int]
    results: tuple[str, ...]


class Order(NamedTuple):
    """What `sureseed compile` wants of every kernel that is called."""

    targets: list[Target]
    folder: Path
    processes: int


_entries: dict[str, Entry] = {}
_order: Order | None = None
_turns: dict[str, threading.Lock] = {}  # one thread compiles a symbol, and the others wait for it
os.register_at_fork(after_in_child=_turns.clear)  # a child has none of the compiling threads


@contextlib.contextmanager
def preparing_kernels(targets: list[Target], folder: Path, processes: int) -> Iterator[dict[str, Entry]]:
    """Meanwhile, keep each kernel in the folder at its first call. What it gives fills with those kernels."""
    global _order
    if _entries:
        raise SureseedError("kernels can be compiled ahead of time only by a process that has run none")
    _order = Order(targets, folder, processes)
    try:
        yield _entries
        open_if_installed(folder)
    finally:
        _order = None


def has_compiled() -> bool:
    """If so, this is a first run, and more kernels are likely to be missing."""
    return "seeddesign.native.remote" in sys.modules


@functools.cache
def linker() -> tuple[Any, Any]:
    """LLVM, and an engine to link object files with."""
    import llvmlite.binding as llvm

    try:
        llvm.check_jit_execution()
    except OSError as error:
        raise SureseedError(
            f"cannot get executable memory ({os.strerror(error.errno or 0)}), which compiled code needs: "
            "allow execmem in SELinux, or turn off systemd's MemoryDenyWriteExecute"
        ) from error
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    return llvm, llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)


def compile_for(request: Request, targets: list[Target]) -> list[Compiled]:
    with fork_lock:  # a child would wait for ever for an import that is under way
        from seeddesign.native.remote import compile_remotely

    return compile_remotely(request, targets, _order.processes if _order else USUAL_PROCESSES)


def fill_order(request: Request, order: Order) -> None:
    paths = {target: order.folder / file_name(request.symbol, target) for target in order.targets}
    codes = {each: find_code(request.symbol, [each]) for each, path in paths.items() if not read_code(path)}
    if missing := [target for target, code in codes.items() if code is None]:
        codes.update(zip(missing, compile_for(request, missing), strict=True))
    for target, code in codes.items():
        assert code
        write_code(paths[target], code)


@functools.cache
def warn_not_kept(cause: str) -> None:
    logging.getLogger("sureseed").warning(
        "cannot keep compiled code (%s), so every run compiles; "
        "set SURESEED_CACHE to a writable folder, or see sureseed compile --help",
        cause,
    )


def compile_and_keep(request: Request) -> Compiled:
    (compiled,) = compile_for(request, [host()])
    if (folder := cache_folder()) is None:
        warn_not_kept("there is no home folder")
        return compiled
    try:
        write_code(folder / file_name(request.symbol, host()), compiled)
    except OSError as error:
        warn_not_kept(f"{folder}: {error.strerror}")
    prune(folder)
    return compiled


def link(request: Request, compiled: Compiled) -> Entry:
    llvm, engine = linker()
    engine.add_object_file(llvm.ObjectFileRef.from_data(compiled.code))
    engine.finalize_object()
    address = engine.get_function_address(request.symbol)
    if os.environ.get("SURESEED_PERF_MAP"):
        from seeddesign.native.perf_map import add_to_perf_map

        add_to_perf_map(compiled.code, request.symbol, address)
    if log := os.environ.get("SURESEED_KERNEL_LOG"):
        # A run does not fail for its log, as under a limit on file sizes. That may cut a line short,
        # so each starts afresh.
        with contextlib.suppress(OSError), open(log, "a", errors="backslashreplace") as file:
            file.write(f"\n{request.module}\t{request.name}\t{request.symbol}\t{sys.argv!r}\n")
    return Entry(ENTRY_TYPE(address), compiled.results)


def load_entry(kernel: Any, kinds: tuple[Kind, ...]) -> Entry:
    with fork_lock:
        linker()  # before compiling what could not run
        request, runnable = request_for(kernel, kinds), runnable_on(host())
    with _turns.setdefault(request.symbol, threading.Lock()):
        if request.symbol not in _entries:
            if _order:
                fill_order(request, _order)
            compiled = find_code(request.symbol, runnable) or compile_and_keep(request)
            with fork_lock:
                _entries[request.symbol] = link(request, compiled)
        return _entries[request.symbol]
