"""Logs the kernels that the suite's commands call, and at the end holds them against `sureseed compile`.

That catches a kernel whose argument types depend on an option or an input, at no cost in time.
"""

import ast
import os
import tempfile
from pathlib import Path
from typing import NamedTuple

import pytest

VARIABLE = "SURESEED_KERNEL_LOG"
ADVICE = "add a small run that does the same to RUNS in aligner/compiling/rehearsal.py"


class Call(NamedTuple):
    kernel: str
    symbol: str
    words: list[str]


def calls_of_commands():
    with open(os.environ[VARIABLE]) as lines:
        whole = (line for line in lines if line.endswith("']\n"))  # a limit on file sizes may cut one
        for module, name, symbol, arguments in (line.split("\t") for line in whole):
            program, *words = ast.literal_eval(arguments)
            if program.endswith(("aligner/cli/__main__.py", "bin/sureseed")) and not module.startswith(
                "tests"
            ):
                yield Call(f"{module}.{name}", symbol, words)


def unprepared(calls):
    """Nothing, unless this session has run `sureseed compile`."""
    prepared = {call.symbol for call in calls if call.words[:1] == ["compile"]}
    return list({call.symbol: call for call in calls if prepared and call.symbol not in prepared}.values())


def pytest_configure(config):
    if not hasattr(config, "workerinput"):  # the workers of xdist inherit the variable
        folder = tempfile.TemporaryDirectory()
        config.add_cleanup(folder.cleanup)
        os.environ[VARIABLE] = os.path.join(folder.name, "kernels.tsv")
        Path(os.environ[VARIABLE]).touch()


def pytest_sessionfinish(session):
    if not hasattr(session.config, "workerinput"):
        for call in unprepared(list(calls_of_commands())):
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
            print(f"\nFAILED: `sureseed {' '.join(call.words)}` would compile {call.kernel}; {ADVICE}")
