"""Which two libraries `map` uses: a long seed for the ladder, and a short contiguous one for all else."""

import logging
from typing import NamedTuple

from aligner.mapping.ladders import length_class
from index import Index, default_size_cap, library_bytes, reference_bytes
from index.storage.manifest import LibraryKey
from seeddesign import Seed, SureseedError
from seeddesign.lossless import ladder, periodic_seeds

USUAL_READ_LENGTH = 150
READ_CLASSES = (30, 35, 50, 75, 100, 125, 150)
SMALL_REFERENCE = 1 << 24  # few repeats: one light seed serves reads of every length
LARGE_REFERENCE = 1 << 30  # a library is slow to build, and needs a stride to fit
LARGE_BYTES_A_BASE = 4.5
# Of the long seed and the short one. A prime stride suits blocks of nearly every period.
STRIDES = [(1, 4), (2, 5), *((stride, 2 * stride) for stride in (3, 4, 5, 7, 8, 11, 16, 23, 31, 47, 61))]


class Plan(NamedTuple):
    long: LibraryKey
    short: LibraryKey


def chance_length(reference_size: int) -> int:
    """The length of a word that occurs about once by chance."""
    return (reference_size.bit_length() + 1) // 2


def short_seed(reference_size: int) -> Seed:
    return Seed("1" * max(chance_length(reference_size) + 4, 12))


def long_seed(reference_size: int, read_length: int, stride: int) -> Seed:
    """Lossless for as many mismatches as leave it heavy enough to tell most repeats apart."""
    if reference_size <= SMALL_REFERENCE and stride == 1:
        read_length = 50
    part = read_length // 2 if read_length >= 200 else read_length  # each half then has its own ladder
    length = max((length for length in READ_CLASSES if length <= part), default=READ_CLASSES[0])
    wanted = max(min(length // 3, 45 if stride <= 2 else 30), short_seed(reference_size).weight - 1, 17)
    for mismatches in range(5, 0, -1):
        options = periodic_seeds(length, mismatches, stride)
        if options and options[-1].seed.weight >= wanted:
            return options[-1].seed
    return Seed("1" * max(length - stride + 1, wanted))


def plan_mapping(reference_size: int, read_length: int | None = None, size_cap: int | None = None) -> Plan:
    """The densest libraries that fit in `size_cap` bytes together with the reference."""
    cap = default_size_cap() if size_cap is None else size_cap
    if reference_size > LARGE_REFERENCE:
        cap = min(cap, int(LARGE_BYTES_A_BASE * reference_size))
    short = short_seed(reference_size)
    for long_stride, short_stride in STRIDES:
        long = long_seed(reference_size, read_length or USUAL_READ_LENGTH, long_stride)
        plan = Plan((long, long_stride), (short, short_stride))
        size = reference_bytes(reference_size) + sum(library_bytes(reference_size, *key) for key in plan)
        if size <= cap:
            return plan
    raise SureseedError(
        f"the smallest index for mapping to this reference takes {size:,} bytes, and {cap:,} are allowed; "
        "raise --max-size, or use a machine with more memory"
    )


def libraries_for_map(
    index: Index, read_length: int = USUAL_READ_LENGTH, size_cap: int | None = None
) -> list[LibraryKey]:
    """The seed and stride of each library that `sureseed index` saves for `map`."""
    plan = plan_mapping(index.reference.size, read_length, size_cap)
    seed, stride = plan.short
    if stride > STRIDES[1][1] and 4 * (seed.span + stride - 1) > read_length:
        logging.getLogger("sureseed").warning(
            "at this size, a read past its radius needs %d bases in a row without a difference to be sure "
            "of mapping, or a mate that maps; a larger --max-size maps more reads",
            seed.span + stride - 1,
        )
    return list(dict.fromkeys(plan))


def choose_libraries(index: Index, read_length: int) -> Plan:
    """Saved libraries where they serve reads of this length; others are built in memory when first used."""
    size = index.reference.size
    short = min((key for key in index.saved if key[0] == short_seed(size)), default=None)
    long_stride = (
        {short_stride: long_stride for long_stride, short_stride in STRIDES}.get(short[1]) if short else None
    )
    if short and long_stride:
        plan = Plan((long_seed(size, read_length, long_stride), long_stride), short)
    else:
        plan = plan_mapping(size, read_length)

    def radius(key: LibraryKey) -> int:
        return ladder(key[0], length_class(read_length), key[1]).radius

    others = [key for key in index.saved if key[0].weight > plan.short[0].weight]
    if plan.long not in index.saved and others and size > SMALL_REFERENCE:
        best = max(others, key=lambda key: (min(radius(key), 5), key[0].weight))
        if radius(best) >= min(radius(plan.long), 3):
            plan = plan._replace(long=best)
        elif size > LARGE_REFERENCE and plan.short in index.saved:
            advise("the saved index was made for longer reads; to map these faster", read_length)
            return plan._replace(long=best)
    if index.folder and not set(plan) <= set(index.saved):
        advise("indexing in memory; to save that time", read_length if size > SMALL_REFERENCE else None)
    return plan


def advise(reason: str, read_length: int | None) -> None:
    option = f" -r {read_length}" if read_length else ""
    logging.getLogger("sureseed").info("%s, run once: sureseed index REF%s", reason, option)
