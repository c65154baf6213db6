"""The entry point: runs a command, and turns failures into one line and an exit code."""

import contextlib
import gc
import logging
import os
import resource
import signal
import sys
from typing import Any

import click

from aligner.cli.compiling import show_compiling
from aligner.cli.group import PackageGroup
from seeddesign import SureseedError, __version__

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
CLEAN_UP_SECONDS = 1.0
M_ARENA_MAX = -8  # from glibc's malloc.h


class MainGroup(PackageGroup):
    def invoke(self, ctx: click.Context) -> None:
        # The output's reader has seen enough, which click would take for a failure.
        with contextlib.suppress(BrokenPipeError):
            super().invoke(ctx)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_epilog(ctx, formatter)
        formatter.write(f"\nVersion: {__version__}\n")  # workflows cut bwa's version from such a line


cli = click.version_option(__version__, prog_name="sureseed")(
    MainGroup(
        "sureseed",
        "aligner.cli.commands",
        help="Map reads and find every hit, with a proof of what was not missed; and design spaced seeds.",
        epilog="Example: sureseed map ref.fa r1.fq.gz r2.fq.gz -o out.bam",
        context_settings={"help_option_names": ["-h", "--help"], "show_default": True},
    )
)


def catch_stop_signals() -> list[int]:
    """Make each unwind the program as Ctrl-C does, so that drafts are removed. Returns those received."""
    received: list[int] = []

    def interrupt(number: int, frame: Any) -> None:
        if not received:
            # Should the clean-up block, on a pipe or a thread, an alarm moves it on to its next step.
            signal.signal(signal.SIGALRM, interrupt)
            signal.setitimer(signal.ITIMER_REAL, CLEAN_UP_SECONDS, CLEAN_UP_SECONDS / 4)
        elif number != signal.SIGALRM:
            return
        received.append(number)
        raise KeyboardInterrupt

    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, interrupt)
    return received


def spare_address_space() -> None:
    """glibc reserves 64 MB or more for each thread's allocations, and `ulimit -v` counts it all."""
    if sys.platform == "linux" and resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
        import ctypes

        with contextlib.suppress(AttributeError):
            ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)


def cause_of(error: BaseException) -> str | None:
    """None for a fault of the program itself, which deserves its traceback."""
    if isinstance(error, MemoryError):
        wanted = str(error).partition(" for an array")[0]  # numpy goes on to its shape and type
        return f"out of memory ({wanted})" if wanted else "out of memory"
    if isinstance(error, RuntimeError) and "start new thread" in str(error):
        return "cannot start a thread: lower -t, or allow more memory (ulimit -v) or processes (ulimit -u)"
    if isinstance(error, OSError | ImportError) and "failed to map segment" in f"{error}{error.__context__}":
        return "out of memory while loading a library: allow more (ulimit -v)"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
    return " ".join(str(error).splitlines()) if isinstance(error, SureseedError | OSError) else None


def run_command() -> int:
    """The exit code."""
    try:
        try:
            cli(prog_name="sureseed")
        except SystemExit as ending:
            if sys.stdout:
                sys.stdout.flush()
            if isinstance(ending.code, str):
                raise SureseedError(ending.code) from ending
            return ending.code or 0
    except BrokenPipeError:
        pass
    except Exception as error:
        if (cause := cause_of(error)) is None:
            raise
        with contextlib.suppress(OSError):
            click.echo(f"sureseed: error: {cause}", err=True)
            click.echo(nl=False)  # flushes what the command had printed
        return 1
    return 0


def main() -> None:
    # numpy's BLAS is never used here, and starting its threads takes longer than a small run.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports make many objects and no garbage
    spare_address_space()
    logging.basicConfig(format="sureseed: %(message)s")
    logging.getLogger("sureseed").setLevel(logging.INFO)
    show_compiling()
    received = catch_stop_signals()
    code = 1
    with contextlib.suppress(KeyboardInterrupt):
        code = run_command()
    signal.setitimer(signal.ITIMER_REAL, 0)
    if received:
        # Dying of the signal, and not just exiting, tells a shell to stop its loop too.
        signal.signal(received[0], signal.SIG_DFL)
        signal.raise_signal(received[0])
    # All files are closed. Tearing the interpreter down would take time, and wait for blocked threads.
    os._exit(code)
