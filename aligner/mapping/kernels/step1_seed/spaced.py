"""Asks a spaced seed's library about every window of a read, on both strands.

All of a read's look-ups go through each stage together, so that their waits for memory overlap.
"""

from typing import NamedTuple

import numpy as np

from aligner.gapped.band import MAX_SCORE
from aligner.mapping.kernels.sorting import sort_words
from aligner.mapping.kernels.state import MAX_HITS, Aligner, Read, along_strand, strand_start
from aligner.mapping.kernels.step1_seed.gapless import (
    bases_near,
    discord_of,
    gapless_score,
    least_gapless,
    rare_discord,
)
from aligner.mapping.kernels.step1_seed.hits import note_hit, open_hit_set
from aligner.mapping.kernels.tuning import (
    CHANCE_DEVIATIONS,
    ENTRIES_A_WINDOW,
    SCORED_ENTRIES,
    SEEDED_HITS,
    SPARSE_FACTOR,
)
from aligner.search.lookups import look_up_all, prefetch_list
from aligner.search.mismatches import prefetch_window
from aligner.search.packing import low_bits
from aligner.structures import fields
from index.kernels.library import Library, position_in, prefetch_directory
from index.kernels.reference import PackedReference, bases_at
from index.kernels.windows import LANE_NUMBERS, LANES, signatures_from
from seeddesign.native import Array, Several, inlined, kernel, load_vector, popcount, store_vector

MOST_ENTRIES, MOST_KEPT, RECENT = 1 << 15, 1 << 11, 1 << 10
# A window of a strand and its list; then the 64 bases around it, which an entry is first compared with.
LOOKUP = fields(
    signature="i8", windows="i8", count="i8", high="i8", low="i8", offset="i4", around="i4", reverse="i4"
)
KEPT = fields(key="i8", score="i4", support="i4")


class Seeds(NamedTuple):
    """A family's libraries, and room to work."""

    libraries: Several  # each mask has both columns
    turns: int  # the most that a read gets
    lookups: Array  # LOOKUP
    signatures: Array  # int64, LANES
    entries: Array  # int64: where its 64 bases start << 24 | its discord << 16 | its look-up
    by_discord: Array  # int32, counts
    kept: Array  # KEPT
    recent: Array  # int16: by a key's low bits, its place among the kept
    order: Array  # int64: of the look-ups that are followed, and then of the kept


NO_LIBRARIES = Several(
    (), Library(np.zeros((1, 2), np.int64), 1, 1, np.zeros(0, np.uint32), np.zeros(0, np.uint8))
)


def new_seeds() -> Seeds:
    return Seeds(
        NO_LIBRARIES,
        0,
        np.empty(2 * MAX_SCORE, LOOKUP),
        np.empty(LANES, np.int64),
        np.empty(MOST_ENTRIES, np.int64),
        np.empty(129, np.int32),
        np.empty(MOST_KEPT, KEPT),
        np.zeros(RECENT, np.int16),
        np.empty(2 * MAX_SCORE, np.int64),
    )


def several(libraries: list[Library]) -> Several:
    """One type for all, so that one kernel serves any family."""
    alike = [
        each if each.mask.ndim == 2 else each._replace(mask=np.column_stack([each.mask, 0 * each.mask]))
        for each in libraries
    ]
    return Several(alike, alike[0]) if alike else NO_LIBRARIES


@inlined
def sign_windows(seeds: Seeds, library: Library, read: Read, reverse: int, half: int, count: int) -> int:
    """Append the look-ups of every other window of a strand; gives their new number."""
    query, lanes = read.query, load_vector(LANE_NUMBERS, 0, LANES)
    start, end = along_strand(read, reverse, query.seed_start, min(query.seed_end, query.fragment_end))
    stop, phase = end - library.span + 1, half * library.stride
    for first in range(start, stop, LANES):
        position = strand_start(read, reverse) + first
        store_vector(seeds.signatures, 0, signatures_from(library.mask, read.packed.planes, position, lanes))
        for offset in range(first, min(first + LANES, stop)):
            # Only one of `stride` windows in a row can hit, so they go together.
            if phase < library.stride:
                lookup, count = seeds.lookups[count], count + 1
                lookup.signature, lookup.offset, lookup.reverse = (
                    seeds.signatures[offset - first],
                    offset,
                    reverse,
                )
                prefetch_directory(library, lookup.signature)
            phase = phase + 1 if phase + 1 < 2 * library.stride else 0
    return count


@inlined
def longest_affordable(lookups: Array, count: int, budget: int) -> int:
    """The lists of at most this length fit in the budget together."""
    longest = budget
    while True:
        total = highest = 0
        for index in range(count):
            size = lookups[index].count if lookups[index].count <= longest else 0
            total, highest = total + size, max(highest, size)
        if total <= budget:
            return longest
        longest = 3 * highest // 4


@kernel
def list_entries(
    reference: PackedReference, seeds: Seeds, library: Library, read: Read, count: int, compared: int
) -> int:
    """Of the rarest lists. So many bases around each window are to be compared, and start to load."""
    bits = 2 * popcount(library.mask[0, 0]) - popcount(library.mask[0, 1])
    by_chance = reference.contig_starts[-1] // library.stride >> min(bits, 63)
    allowance = ENTRIES_A_WINDOW * (SPARSE_FACTOR if library.stride > 1 else 1) + 2 * by_chance
    longest = longest_affordable(seeds.lookups, count, min(count * allowance, MOST_ENTRIES))
    lists, total, last = 0, 0, max(read.query.length - compared, 0)
    for index in range(count):
        lookup, seeds.order[lists] = seeds.lookups[index], index
        lists += (lookup.count > 0) & (lookup.count <= longest)
    for place in range(lists):
        prefetch_list(
            library, seeds.lookups[seeds.order[place]].windows, seeds.lookups[seeds.order[place]].count
        )
    for place in range(lists):
        index = seeds.order[place]
        lookup = seeds.lookups[index]
        lookup.around = min(max(lookup.offset + (library.span - compared >> 1), 0), last)
        lookup.high, lookup.low = bases_at(
            read.packed.planes, strand_start(read, lookup.reverse) + lookup.around
        )
        for rank in range(lookup.count):
            position = position_in(library, lookup.windows, rank) - lookup.offset + lookup.around
            prefetch_window(reference, position, 0)
            seeds.entries[total], total = position << 24 | index, total + 1
    return total


@inlined
def discord_limit(library: Library, length: int) -> int:
    """Few chance hits stay within it: the seed's own positions are no longer random."""
    watched, transitions = popcount(library.mask[0, 0]), popcount(library.mask[0, 1])
    if library.span > 64:
        return 128
    return int(rare_discord(min(length, 64) - watched, CHANCE_DEVIATIONS) + transitions / 2)


@inlined
def keep(aligner: Aligner, seeds: Seeds, read: Read, key: int, kept: int) -> int:
    """Keep a diagonal that scores near the best so far; gives their new number."""
    slot = key & (RECENT - 1)
    if seeds.recent[slot] < kept and seeds.kept[seeds.recent[slot]].key == key:
        seeds.kept[seeds.recent[slot]].support += 1
        return kept
    score = gapless_score(aligner, read, key >> 1, key & 1)
    if kept == MOST_KEPT or score < least_gapless(aligner, read.seeding.best_gapless, False):
        return kept
    read.seeding.best_gapless, seeds.recent[slot] = max(read.seeding.best_gapless, score), kept
    seeds.kept[kept].key, seeds.kept[kept].score, seeds.kept[kept].support = key, score, 1
    return kept + 1


@kernel
def sift_entries(aligner: Aligner, seeds: Seeds, read: Read, total: int, limit: int) -> int:
    """Leave the keys of the entries with the least discord, which is within the limit; gives their number."""
    reference, entries, inside, passed = aligner.reference, seeds.entries, low_bits(read.query.length), 0
    for index in range(total):
        entry = entries[index]
        lookup = seeds.lookups[entry & 0xFFFF]
        high, low = bases_near(reference, entry >> 24)
        discord = discord_of(high ^ lookup.high, low ^ lookup.low, inside)
        entries[passed] = entry | discord << 16
        passed += discord <= limit
    most = SCORED_ENTRIES
    if passed > most:
        seeds.by_discord[:] = 0
        for index in range(passed):
            seeds.by_discord[entries[index] >> 16 & 0xFF] += 1
        limit, most = 0, most - seeds.by_discord[0]
        while most > 0:
            limit += 1
            most -= seeds.by_discord[limit]
    count = 0
    for index in range(passed):
        entry = entries[index]
        lookup = seeds.lookups[entry & 0xFFFF]
        entries[count] = 2 * ((entry >> 24) - lookup.around) + lookup.reverse
        count += entry >> 16 & 0xFF <= limit
    for index in range(count):
        prefetch_window(reference, entries[index] >> 1, read.query.length)
    return count


@inlined
def note_best_kept(aligner: Aligner, seeds: Seeds, read: Read, kept: int) -> None:
    least, count = least_gapless(aligner, read.seeding.best_gapless, False), 0
    for index in range(kept):
        seeds.order[count] = -seeds.kept[index].score << 16 | index
        count += seeds.kept[index].score >= least
    sort_words(seeds.order, count)
    open_hit_set(read)
    for rank in range(min(count, SEEDED_HITS, MAX_HITS - read.evidence.totals.hits)):
        best = seeds.kept[seeds.order[rank] & 0xFFFF]
        index = note_hit(read, best.key)
        read.support[index] = min(read.support[index] + best.support, MAX_SCORE)


@kernel
def take_turn(aligner: Aligner, seeds: Seeds, read: Read) -> None:
    """Follow the rarest lists of half of one seed's windows, and make hits of the best diagonals.

    Half of another seed finds more than this one's other half, so each has a turn before any has two.
    """
    seeding, count = read.seeding, 0
    half, number = divmod(seeding.turns, len(seeds.libraries))
    library = seeds.libraries[number]
    seeding.best_gapless, seeding.turns = seeding.best_gapless if seeding.turns else 0, seeding.turns + 1
    for reverse in range(2):
        count = sign_windows(seeds, library, read, reverse, half, count)
    look_up_all(library, seeds.lookups, count)
    total = list_entries(aligner.reference, seeds, library, read, count, 64)
    kept = 0
    for index in range(sift_entries(aligner, seeds, read, total, discord_limit(library, read.query.length))):
        kept = keep(aligner, seeds, read, seeds.entries[index], kept)
    note_best_kept(aligner, seeds, read, kept)
