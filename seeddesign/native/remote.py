"""Runs the compiler in processes of its own, so that numba's memory and settings stay out of this one."""

import functools
import logging
import os
import signal
import subprocess
import sys
import threading
from multiprocessing.connection import Pipe, wait

from seeddesign.errors import SureseedError
from seeddesign.native.fingerprint import Request
from seeddesign.native.forks import fork_lock
from seeddesign.native.store import Compiled
from seeddesign.native.targets import Target

TICK_SECONDS = 0.5
KEPT_OUTPUT = 2000  # bytes

# Each record replaces the one before it, and an empty one ends them. Only the command shows them.
progress = logging.getLogger("sureseed.compiling")
progress.propagate = False


def compiler_environment() -> dict[str, str]:
    """Without numba's settings, which would change the code but not the name that it is kept under."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("NUMBA_") or name == "NUMBA_BOUNDSCHECK"
    }
    return kept | {
        "PYTHONPATH": os.pathsep.join(os.path.abspath(folder) for folder in sys.path),
        "PYTHONOPTIMIZE": str(min(sys.flags.optimize, 1)),  # the same asserts; numba needs its docstrings
        "NUMBA_DISABLE_INTEL_SVML": "1",
    }


class Compiler:
    """Requests have a socket of their own, since anything may print."""

    def __init__(self) -> None:
        with fork_lock:
            self.connection, far_end = Pipe()
            with far_end:
                self.process = subprocess.Popen(
                    [sys.executable, "-P", "-m", "seeddesign.native.compiler", str(far_end.fileno())],
                    stdin=subprocess.DEVNULL,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    pass_fds=[far_end.fileno()],
                    env=compiler_environment(),
                )
            _started.append(self)
        self.output = b""

    def ask(self, request: Request, targets: list[Target]) -> list[Compiled] | str:
        """The code for each target, or why the kernel does not compile."""
        assert self.process.stdout
        printed, stage = self.process.stdout.fileno(), "starting"
        self.connection.send((request, targets))
        while True:
            progress.info("compiling %s: %s", request.name, stage)
            ready = wait([self.connection, printed], TICK_SECONDS)
            if printed in ready:
                self.output = (self.output + os.read(printed, 1 << 16))[-KEPT_OUTPUT:]
            if self.connection in ready:
                kind, content = self.connection.recv()
                if kind != "stage":
                    return content
                stage = content

    def stop(self) -> None:
        self.process.kill()
        self.process.communicate()
        self.connection.close()

    def cause_of_end(self) -> str:
        lines = (self.output + self.process.communicate()[0]).decode(errors="replace").strip().splitlines()
        if self.process.returncode == -signal.SIGKILL:
            return "it was killed, perhaps for lack of memory"
        if self.process.returncode < 0:
            return "; ".join([str(signal.strsignal(-self.process.returncode)), *lines[-1:]])
        return lines[-1] if lines else f"exit code {self.process.returncode}"


_started: list[Compiler] = []
_idle: list[Compiler] = []
_room: dict[int, threading.Semaphore] = {}


def leave_compilers_to_parent() -> None:
    """A compiler ends when its socket closes, so a forked child must not hold it open."""
    for compiler in _started:
        compiler.connection.close()
    for state in (_started, _idle, _room):
        state.clear()


os.register_at_fork(after_in_child=leave_compilers_to_parent)


@functools.cache
def announce() -> None:
    logging.getLogger("sureseed").info("compiling for this CPU; later runs start at once")


def compile_remotely(request: Request, targets: list[Target], processes: int) -> list[Compiled]:
    """At most `processes` compilers work at once."""
    announce()
    with _room.setdefault(processes, threading.Semaphore(processes)):
        with fork_lock:
            compiler = _idle.pop() if _idle else Compiler()
        try:
            answer = compiler.ask(request, targets)
        except (EOFError, ConnectionError) as error:
            raise SureseedError(f"the compiler ended early: {compiler.cause_of_end()}") from error
        except BaseException:
            compiler.stop()  # an answer that is still on its way would be taken for the next request's
            raise
        finally:
            progress.info("")
        _idle.append(compiler)
    if isinstance(answer, str):
        raise TypeError(f"kernel {request.name} does not compile:\n{answer}")
    return answer
