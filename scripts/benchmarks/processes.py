"""Running a whole process, and what it cost."""

import contextlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

Command = Sequence[str | int | Path]

ROOT = Path(__file__).resolve().parents[2]
SURESEED = (sys.executable, "-m", "aligner.cli")


class UnavailableError(Exception):
    """A part of a suite needs a program or a file that this machine lacks."""


class CommandError(Exception):
    pass


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mb: float  # of the largest single process


def require(program: str) -> str:
    if not shutil.which(program):
        raise UnavailableError(f"{program} is not installed")
    return program


def piped(*commands: Command, into: Path | None = None) -> Command:
    line = " | ".join(shlex.join(map(str, each)) for each in commands)
    return ["bash", "-o", "pipefail", "-c", f"{line} > {shlex.quote(str(into))}" if into else line]


def measure(
    command: Command,
    output: Path | None = None,
    settings: Mapping[str, str] | None = None,
    log: Path | None = None,
) -> Cost:
    """Run to the end with `settings` added to the environment. `output` and `log` take its two streams."""
    words = [str(word) for word in command]
    environment = {**os.environ, "PYTHONPATH": str(ROOT), **(settings or {})}
    # On Linux a child inherits this process's peak memory, which an earlier suite may have raised.
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    with (
        open(output or os.devnull, "wb") as stdout,
        log.open("w+b") if log else tempfile.TemporaryFile() as stderr,
    ):
        start = time.perf_counter()
        process = subprocess.Popen(words, stdout=stdout, stderr=stderr, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            stderr.seek(0)
            raise CommandError(
                f"{shlex.join(words)} failed:\n{stderr.read().decode(errors='replace')[-2000:]}"
            )
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 2**20)


def run_apart(module: str, *arguments: str | Path | int, output: Path | None = None) -> Cost:
    """Call a module's `main` in another process: this one's peak memory would count for all its children."""
    call = f"import sys, benchmarks.{module} as module; module.main(*sys.argv[1:])"
    path = os.pathsep.join([str(ROOT), str(ROOT / "scripts"), *sys.path])
    return measure([sys.executable, "-c", call, *arguments], output, {"PYTHONPATH": path})
