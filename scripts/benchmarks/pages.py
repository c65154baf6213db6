"""A library's random look-ups, and the cost of mapping it, on huge pages and on small ones."""

import json
import mmap
import time
from collections.abc import Callable
from typing import Any
from unittest import mock

from index import open_index
from index.kernels.library import Library, look_up, prefetch_bucket, prefetch_directory
from seeddesign import Seed
from seeddesign.native import kernel

LOOK_UPS, AHEAD = 10**7, 16
SPREAD = 0x4D5A2DA51DE1AA47  # its multiples fall all over the buckets
SEED = Seed("1101" * 16)


@kernel
def look_up_many(library: Library, count: int) -> int:
    found = 0
    for number in range(count):
        prefetch_directory(library, (number + 2 * AHEAD) * SPREAD)
        prefetch_bucket(library, (number + AHEAD) * SPREAD)
        found += look_up(library, number * SPREAD)[1]
    return found


def cpu_ms(work: Callable[..., Any], *arguments: Any) -> float:
    start = time.process_time()
    work(*arguments)
    return 1e3 * (time.process_time() - start)


def costs(reference: str, folder: str) -> dict[str, float]:
    times = {"open_ms": cpu_ms(open_index, reference, folder)}
    index = open_index(reference, folder)
    times["library_ms"] = cpu_ms(index.library, SEED)
    look_up_many(index.library(SEED), 1)
    times["look_up_ns"] = cpu_ms(look_up_many, index.library(SEED), LOOK_UPS) * 1e6 / LOOK_UPS
    return {**times, "release_ms": cpu_ms(index.release)}


def main(reference: str, folder: str) -> None:
    """Print the figures as JSON. The folder must not hold an index yet."""
    index, figures = open_index(reference, folder), {}
    index.library(SEED)  # loads the kernels
    for state in ("built", "saved"):
        figures[f"{state}_huge_pages"] = costs(reference, folder)
        with mock.patch.object(mmap, "MADV_HUGEPAGE", mmap.MADV_NOHUGEPAGE):
            figures[f"{state}_small_pages"] = costs(reference, folder)
        index.save(SEED)
    print(json.dumps(figures))
