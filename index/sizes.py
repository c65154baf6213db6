"""The size of an index, known before it is built."""

from index.library import ENTRY_BYTES, SCAN_LANES
from index.memory import memory_limit
from index.reference import block_count
from seeddesign.errors import SureseedError
from seeddesign.seed import Seed

# Fewer would grow the directory; more would pass more false candidates, at 1/256 for each entry.
ENTRIES_PER_BUCKET = 6
MAX_STRIDE = 2**20
MEMORY_SHARE = 0.7  # the rest is for reads in flight and for the system


def window_count(reference_size: int, seed: Seed, stride: int) -> int:
    """The windows of a reference without unknown letters."""
    if not 1 <= stride <= MAX_STRIDE:
        raise SureseedError(f"a stride must be from 1 to {MAX_STRIDE:,}, not {stride}")
    return len(range(0, reference_size - seed.span + 1, stride))


def bucket_count(reference_size: int, seed: Seed, stride: int) -> int:
    # A light seed has few signatures, and more buckets would stay empty.
    return min(window_count(reference_size, seed, stride) // ENTRIES_PER_BUCKET + 1, 2 * 4**seed.weight)


def library_bytes(reference_size: int, seed: Seed, stride: int = 1) -> int:
    """The most that a library takes, in memory or on disk: about 5.67 bytes a window."""
    entries = ENTRY_BYTES * window_count(reference_size, seed, stride) + SCAN_LANES
    return entries + 4 * (bucket_count(reference_size, seed, stride) + 1)


def reference_bytes(reference_size: int) -> int:
    """What the packed bases take: two bits each."""
    return 16 * block_count(reference_size)


def default_size_cap() -> int:
    """The bytes that a reference and its libraries may take here, unless the user sets a cap."""
    return int(MEMORY_SHARE * memory_limit())
