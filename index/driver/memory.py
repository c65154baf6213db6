"""How much memory there is, and arrays on huge pages."""

import contextlib
import mmap
import os
import resource
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from seeddesign.control_groups import control_groups
from seeddesign.errors import SureseedError
from seeddesign.native import Array

HUGE_PAGE = 2 << 20


def ask_for_huge_pages(mapping: mmap.mmap) -> None:
    """Random look-ups on small pages wait for the page tables as long as for the data."""
    with contextlib.suppress(AttributeError, OSError):
        mapping.madvise(mmap.MADV_HUGEPAGE)


def zeroed_array(length: int, dtype: DTypeLike, *, sparse: bool = False) -> Array:
    """Zeros that take memory only once written: in huge pages, or in small ones if few will be."""
    size = length * np.dtype(dtype).itemsize
    if size < HUGE_PAGE:
        return np.zeros(length, dtype)
    try:
        # Linux aligns a mapping to huge pages if its size is a multiple of them.
        mapping = mmap.mmap(-1, size + -size % HUGE_PAGE, flags=mmap.MAP_PRIVATE)
    except OSError as error:
        raise SureseedError(
            f"cannot get {size / 1e6:,.0f} MB of memory ({error.strerror}); "
            "allow more, or save a smaller index with `sureseed index --max-size`"
        ) from error
    if not sparse:
        ask_for_huge_pages(mapping)
    return np.frombuffer(mapping, dtype, length)


def container_limits(root: Path = Path("/")) -> Iterator[int]:
    """The memory limits of this process's control group and of those above it, in version 1 or 2."""
    for version, folder in control_groups("memory", root):
        with contextlib.suppress(OSError, ValueError):
            yield int((folder / ("memory.limit_in_bytes" if version == 1 else "memory.max")).read_text())


def memory_limit() -> int:
    """The bytes that this process may use: the least of the machine's, the container's and `ulimit -v`."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *container_limits()]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(limits if address_space == resource.RLIM_INFINITY else [*limits, address_space])
