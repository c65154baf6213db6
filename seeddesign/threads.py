"""How many threads to use."""

import os

from seeddesign.errors import SureseedError


def thread_count(requested: int | None) -> int:
    """The number asked for, or else the cores that this process may run on."""
    if requested is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if requested < 1:
        raise SureseedError(f"threads must be at least 1, not {requested}")
    return requested
