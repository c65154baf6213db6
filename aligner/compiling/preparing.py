"""What `sureseed compile` does."""

import logging
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from aligner.compiling.rehearsal import rehearse
from seeddesign import SureseedError
from seeddesign.native import INSTALLATION, cache_folder, preparing_kernels, targets_named
from seeddesign.threads import thread_count

MAX_PROCESSES = 4  # each takes about 300 MB, and more would wait for the largest kernel

log = logging.getLogger("sureseed")


def writable_folder(install: bool) -> Path:
    if (folder := INSTALLATION if install else cache_folder()) is None:
        raise SureseedError("there is no home folder for the cache; set SURESEED_CACHE, or give --install")
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o755)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        advice = "run as its owner, or leave out --install" if install else "set SURESEED_CACHE"
        raise SureseedError(f"{folder}: cannot write: {error.strerror}; {advice}") from error
    return folder


def compile_kernels(
    cpus: Sequence[str] = ("native",), *, install: bool = False, threads: int | None = None
) -> Path:
    """Gives the code's folder. Call it before any other work: it silences the process meanwhile."""
    targets, started = targets_named(cpus), time.perf_counter()
    folder, processes = writable_folder(install), min(thread_count(threads), MAX_PROCESSES)
    log.info("compiling for %s", ", ".join(targets))
    with preparing_kernels(list(targets.values()), folder, processes) as kernels:
        rehearse(processes)
    log.info("%d kernels are ready in %s, after %.0f s", len(kernels), folder, time.perf_counter() - started)
    return folder
