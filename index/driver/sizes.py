"""The size of an index, known before it is built."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from index.anchors.seed import AnchoredSeed, anchored_bytes, sure_length
from index.driver.memory import memory_limit
from index.kernels.library import MOST_BUCKETS, SCAN_LANES, position_width
from index.kernels.reference import Reference, block_count
from seeddesign.errors import SureseedError
from seeddesign.seed import Seed

# Fewer would grow the directory; more would pass more false candidates, at 1/256 for each entry.
ENTRIES_PER_BUCKET = 6
MAX_STRIDE = 2**20
MANIFEST_BYTES = 4096  # with the files' padding, for up to about ten libraries
PROCESS_BYTES = 100 * 10**6  # the interpreter, LLVM and a build's scratch arrays
MEMORY_SHARE = 0.7  # the rest is for reads in flight and for the system


class IndexCost(NamedTuple):
    """In bytes. Windows over unknown letters are left out, and make it less."""

    size: int  # on disk
    build_memory: int  # libraries are built and saved one at a time
    use_memory: int  # with all libraries in use, before any reads


def window_count(reference_size: int, seed: Seed, stride: int) -> int:
    """The windows of a reference without unknown letters."""
    if not 1 <= stride <= MAX_STRIDE:
        raise SureseedError(f"a stride must be from 1 to {MAX_STRIDE:,}, not {stride}")
    return len(range(0, reference_size - seed.span + 1, stride))


def bucket_count(reference_size: int, seed: Seed, stride: int) -> int:
    # A light seed has few signatures, and more buckets would stay empty.
    windows = window_count(reference_size, seed, stride)
    return min(windows // ENTRIES_PER_BUCKET + 1, 2 << seed.bits, MOST_BUCKETS)


def library_bytes(reference_size: int, seed: Seed, stride: int = 1) -> int:
    """The most that a library takes, in memory or on disk: 5.67 bytes a window, or 6.67 past 4.29 Gb."""
    if isinstance(seed, AnchoredSeed):
        return anchored_bytes(reference_size, seed, stride)
    entries = (1 + position_width(reference_size)) * window_count(reference_size, seed, stride) + SCAN_LANES
    return entries + 4 * (bucket_count(reference_size, seed, stride) + 1)


def library_radius(seed: Seed, stride: int, read_length: int) -> int:
    """The most mismatches that the library is lossless for, in any read of this length; -1 if none."""
    from seeddesign.lossless import ladder

    if not isinstance(seed, AnchoredSeed):
        return ladder(seed, read_length, stride).radius
    piece = sure_length(seed, stride)
    return read_length // piece - 1 if piece else -1


def reference_bytes(reference_size: int) -> int:
    """What the packed bases take: two bits each."""
    return 16 * block_count(reference_size)


def index_cost(reference: Reference, libraries: Iterable[tuple[Seed, int]]) -> IndexCost:
    """For a reference with these libraries, each a seed and a stride."""
    keys = dict.fromkeys(libraries)
    sizes = [library_bytes(reference.size, *key) for key in keys]
    marks = reference.size // 8 * any(isinstance(seed, AnchoredSeed) for seed, _ in keys)
    lists = sum(map(len, reference.names)) + 9 * len(reference.names) + 17 * len(reference.packed.run_starts)
    packed = reference_bytes(reference.size) + lists
    return IndexCost(
        size=MANIFEST_BYTES + packed + sum(sizes),
        build_memory=PROCESS_BYTES + packed + marks + max(sizes, default=0),
        use_memory=PROCESS_BYTES + packed + sum(sizes),
    )


def check_memory(reference: Reference, libraries: Iterable[tuple[Seed, int]]) -> None:
    """Refuse libraries that cannot be built here, rather than be killed on the way."""
    needed, limit = index_cost(reference, libraries).build_memory, memory_limit()
    if needed > limit:
        raise SureseedError(
            f"building the index needs {needed / 1e6:,.0f} MB of memory, and the limit here is "
            f"{limit / 1e6:,.0f} MB; allow more, or use a larger stride (`sureseed index --max-size`)"
        )


def check_room_to_use(folder: Path, size: int) -> None:
    """Mapped files that outgrow the memory do not fail, but make every look-up wait for the disk."""
    if (needed := PROCESS_BYTES + size) > (limit := memory_limit()):
        raise SureseedError(
            f"{folder}: using the index needs {needed / 1e6:,.0f} MB of memory, and the limit here is "
            f"{limit / 1e6:,.0f} MB; allow more, or save a smaller one (`sureseed index --max-size`)"
        )


def default_size_cap() -> int:
    """The bytes that a reference and its libraries may take here, unless the user sets a cap."""
    return int(MEMORY_SHARE * memory_limit())
