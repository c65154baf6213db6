"""A read's hits: each diagonal is kept once, and compared with the reference without gaps."""

from aligner.mapping.workspace import FAR, SEEN_SLOTS, Row, Work
from aligner.search.mismatches import contig_holding, differing_bases, mismatch_word, prefetch_window
from aligner.search.packing import low_bits
from index.reference import REGION_SHIFT, may_hold_unknown
from seeddesign.native import Array, inlined, kernel, popcount, prefetch, shift_right

# An entry of `seen`; one of another epoch is free, so that the set is seldom cleared.
#
#     epoch: 11 bits | slot: 5 | reverse: 1 | diagonal + BIAS: 33 | index among the slot's hits: 13
BIAS = 1 << 16
INDEX_BITS, KEY_BITS, EPOCHS = 13, 39, 1 << 11
SPREAD = 0x5851F42D4C957F2D


@inlined
def hit_key(slot: int, reverse: int, diagonal: int) -> int:
    return (2 * slot + reverse) << 33 | (diagonal + BIAS)


@inlined
def key_parts(key: int) -> tuple[int, int, int]:
    return key >> 34, key >> 33 & 1, (key & low_bits(33)) - BIAS


@inlined
def home_of(key: int) -> int:
    return shift_right(key * SPREAD, 40) & (SEEN_SLOTS - 1)


@inlined
def forget_seen(work: Work) -> None:
    counters = work.scratch.counters[0]
    counters.epoch += 1
    if counters.epoch == EPOCHS:
        work.scratch.seen[:] = 0
        counters.epoch = 1


@inlined
def remember(seen: Array, epoch: int, key: int, index: int) -> int:
    """The index that the key already has, or else the one given."""
    stamped = epoch << KEY_BITS | key
    place = home_of(key)
    while seen[place] >> (KEY_BITS + INDEX_BITS) == epoch:
        if seen[place] >> INDEX_BITS == stamped:
            return seen[place] & ((1 << INDEX_BITS) - 1)
        place = (place + 1) & (SEEN_SLOTS - 1)
    seen[place] = stamped << INDEX_BITS | index
    return index


@kernel
def remember_only(work: Work, first_slot: int, end_slot: int) -> None:
    """Leave the whole set to these reads, for a deeper search."""
    forget_seen(work)
    for slot in range(first_slot, end_slot):
        for index in range(work.scratch.tracks[slot].hits):
            hit = work.scratch.hits[slot, index]
            key = hit_key(slot, hit.reverse, hit.diagonal)
            remember(work.scratch.seen, work.scratch.counters[0].epoch, key, index)


@inlined
def note_hit(work: Work, track: Row, slot: int, reverse: int, diagonal: int) -> int:
    """Its index among the read's hits, which must have room for one more."""
    key = hit_key(slot, reverse, diagonal)
    index = remember(work.scratch.seen, work.scratch.counters[0].epoch, key, track.hits)
    if index == track.hits:
        prefetch_window(work.reference, diagonal, track.length)
        prefetch(work.reference.has_unknown, diagonal >> REGION_SHIFT)
        hit = work.scratch.hits[slot, index]
        hit.diagonal, hit.reverse, hit.admitted = diagonal, reverse, False
        track.hits += 1
    return index


@inlined
def run_starts(matches: int) -> int:
    """The bits that start a run of eight; for a word or a vector of words."""
    matches &= shift_right(matches, 1)
    matches &= shift_right(matches, 2)
    return matches & shift_right(matches, 4)


@inlined
def promise(hit: Row) -> int:
    """Its support if every stretch that fails to match, as one past a gap does, were mended.

    Such a stretch has three mismatches in four bases, while a lone mismatch costs eight of support.
    """
    return hit.support + (hit.distance * 21 >> 4)


@inlined
def exact_distance(work: Work, strand: int, diagonal: int, length: int, least: int) -> int:
    if contig_holding(work.reference, diagonal, length) < 0:
        return FAR
    if not may_hold_unknown(work.reference, diagonal, diagonal + length):
        return least
    distance = 0
    for word in range((length + 63) >> 6):
        distance += popcount(mismatch_word(work.reference, diagonal, work.reads, strand, word))
    return distance


@inlined
def verify_hits(work: Work, track: Row, slot: int) -> None:
    """Give each new hit its distance and support; -1 where it passes an end of the reference."""
    length, last_diagonal = track.length, work.reference.contig_starts[-1] - track.length
    for index in range(track.verified, track.hits):
        hit = work.scratch.hits[slot, index]
        if not 0 <= hit.diagonal <= last_diagonal:
            hit.distance = hit.support = -1
            continue
        strand = 2 * track.read + hit.reverse
        distance = support = 0
        for word in range((length + 63) >> 6):
            differing = differing_bases(work.reference, hit.diagonal, work.reads, strand, word)
            distance += popcount(differing)
            support += popcount(run_starts(differing ^ low_bits(length - 64 * word)))
        hit.distance, hit.support = distance, support
        if support > track.best_support:
            track.best_support, track.best_promise = support, promise(hit)
        if distance < track.best_distance:
            distance = exact_distance(work, strand, hit.diagonal, length, distance)
            if distance < track.best_distance:
                track.best_distance = distance
                track.best_key = hit_key(slot, hit.reverse, hit.diagonal)
    track.verified = track.hits
