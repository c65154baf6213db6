"""Runs the compiler in a process of its own, so that numba's memory and settings stay out of this one."""

import functools
import logging
import os
import pickle
import subprocess
import sys
from typing import Any

from seeddesign.errors import SureseedError
from seeddesign.native.arguments import Kind


@functools.cache
def compiler_process(owner: int) -> subprocess.Popen[bytes]:
    """One for each owning process, so that a forked child does not share its parent's pipes."""
    logging.getLogger("sureseed").info("compiling for this CPU; later runs start at once")
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "seeddesign.native.compiler"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={
            **os.environ,
            "PYTHONPATH": os.pathsep.join(os.path.abspath(folder) for folder in sys.path),
            "NUMBA_DISABLE_JIT": "0",
        },
    )


def compile_remotely(
    kernel: Any, kinds: tuple[Kind, ...], symbol: str, source: str
) -> tuple[tuple[str, ...], bytes]:
    """The kernel's result types and object file."""
    process = compiler_process(os.getpid())
    assert process.stdin and process.stdout
    request = kernel.__module__, kernel.__qualname__, kinds, symbol, source
    try:
        pickle.dump(request, process.stdin)
        process.stdin.flush()
        failure, compiled = pickle.load(process.stdout)
    except BaseException as error:
        # An answer that is still on its way would be taken for the next request's.
        process.kill()
        compiler_process.cache_clear()
        if isinstance(error, EOFError | BrokenPipeError):
            raise SureseedError("the compiler ended early: is numba installed, and memory free?") from error
        raise
    if failure:
        raise TypeError(f"kernel {kernel.__qualname__} does not compile:\n{failure}")
    return compiled
