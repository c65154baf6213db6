"""The error that users are meant to see."""

import importlib
from types import ModuleType


class SureseedError(Exception):
    """Bad data, or a request past a limit. The message is one line that names the cause."""


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise SureseedError(
            f"this needs {package}: in Sureseed's source folder, run pip install '.[{extra}]'"
        ) from error
