"""Which library `map` uses."""

from typing import NamedTuple

from index import Index, default_size_cap, library_bytes, reference_bytes
from index.anchors.seed import LARGE_REFERENCE, AnchoredSeed
from seeddesign import SureseedError

USUAL_READ_LENGTH = 150
SMALL_REFERENCE = 1 << 25  # every window is an anchor
HUMAN_CONVERTED_SPAN = 33  # with a stride of 4, the longest that every read of 40 bases holds an anchor of
STRIDES = (1, 2, 3, 4, 5, 6, 8, 11, 16, 23, 32, 48, 64)


class Plan(NamedTuple):
    seed: AnchoredSeed
    stride: int


def chance_length(reference_size: int, bisulfite: bool = False) -> int:
    """The length of a word that occurs about once by chance. A converted base tells 1.4 bits, not 2."""
    return int((reference_size.bit_length() + 1) / (1.4 if bisulfite else 2))


def seed_for(reference_size: int, bisulfite: bool) -> AnchoredSeed:
    """Long enough that a look-up seldom finds a window by chance."""
    if bisulfite:
        span = max(reference_size.bit_length() + 3, 21) | 1
        return AnchoredSeed("@" * (min(span, HUMAN_CONVERTED_SPAN) if reference_size < 1 << 32 else span))
    return AnchoredSeed("1" * (max(chance_length(reference_size) + 3, 13) | 1))


def plan_mapping(reference_size: int, size_cap: int | None = None, bisulfite: bool = False) -> Plan:
    """The densest library that is worth its memory, and fits in `size_cap` bytes with the reference."""
    cap, seed = default_size_cap() if size_cap is None else size_cap, seed_for(reference_size, bisulfite)
    least = 1 if reference_size <= SMALL_REFERENCE else 2 if reference_size <= LARGE_REFERENCE else 4
    for stride in STRIDES[STRIDES.index(least) :]:
        size = reference_bytes(reference_size) + library_bytes(reference_size, seed, stride)
        if size <= cap:
            return Plan(seed, stride)
    raise SureseedError(
        f"the smallest index for mapping to this reference takes {size:,} bytes, and {cap:,} are allowed; "
        "raise --max-size, or use a machine with more memory"
    )


def choose_library(index: Index, bisulfite: bool = False) -> Plan:
    """The densest saved one; failing that, one that is built in memory when first used."""
    saved = [Plan(seed, stride) for seed, stride in index.saved if isinstance(seed, AnchoredSeed)]
    saved = [plan for plan in saved if plan.seed.bisulfite == bisulfite]
    if saved:
        return min(saved, key=lambda plan: plan.stride)
    return plan_mapping(index.reference.size, None, bisulfite)
