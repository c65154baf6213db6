"""Files of flat arrays, each padded with zeros to a cache line, with one CRC-32 for the whole file."""

import mmap
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from isal import isal_zlib

from index.driver.memory import HUGE_PAGE, ask_for_huge_pages
from index.driver.parallel import run_tasks
from index.io.atomic import atomic_output
from index.storage.errors import UnusableIndexError
from seeddesign.native import Array

ALIGNMENT = 64
# Writes end on huge pages of the file, so that the page cache can hold it in huge pages.
PIECE_BYTES = 8 * HUGE_PAGE


class ArrayFile(NamedTuple):
    name: str
    lengths: list[int]  # in elements
    crc32: int


def file_pieces(arrays: Sequence[Array]) -> Iterator[memoryview]:
    offset = 0
    for array in arrays:
        for rest in (array.view(np.uint8).data, memoryview(bytes(-array.nbytes % ALIGNMENT))):
            while rest:
                piece = rest[: PIECE_BYTES - offset % PIECE_BYTES]
                rest, offset = rest[len(piece) :], offset + len(piece)
                yield piece


def write_arrays(path: Path, arrays: Sequence[Array]) -> ArrayFile:
    crc32 = 0
    with atomic_output(path) as file:
        for piece in file_pieces(arrays):
            crc32 = isal_zlib.crc32(piece, crc32)
            file.write(piece)
    return ArrayFile(path.name, [len(array) for array in arrays], crc32)


def checksum(data: memoryview, threads: int) -> int:
    pieces = [data[start : start + PIECE_BYTES] for start in range(0, len(data), PIECE_BYTES)]
    crc32 = 0
    for piece, own in zip(pieces, run_tasks(isal_zlib.crc32, pieces, threads), strict=True):
        crc32 = isal_zlib.crc32_combine(crc32, own, len(piece))
    return crc32


def map_arrays(folder: Path, listed: ArrayFile, dtypes: Sequence[str], threads: int) -> list[Array]:
    """Read-only arrays on pages that all processes share.

    Kernels check no bounds, so every byte is checked here; that also brings the pages in.
    """
    path = folder / listed.name
    sizes = [length * np.dtype(dtype).itemsize for length, dtype in zip(listed.lengths, dtypes, strict=True)]
    offsets = np.cumsum([0, *(size + -size % ALIGNMENT for size in sizes)]).tolist()
    try:
        with open(path, "rb") as file:
            if (size := os.fstat(file.fileno()).st_size) != offsets[-1]:
                cause = "is truncated" if size < offsets[-1] else "is damaged"
                raise UnusableIndexError(path, f"{cause}: it has {size:,} bytes, not {offsets[-1]:,}")
            mapping = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    except FileNotFoundError as error:
        raise UnusableIndexError(path, "lacks this file") from error
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    ask_for_huge_pages(mapping)
    if checksum(memoryview(mapping), threads) != listed.crc32:
        raise UnusableIndexError(path, "is damaged: its checksum differs")
    return [np.frombuffer(mapping, *layout) for layout in zip(dtypes, listed.lengths, offsets, strict=False)]
