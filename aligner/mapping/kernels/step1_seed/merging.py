"""The last resort in a repeat: lists too long to compare. They prove nothing, but may hold the best place.

Two mates' lists are merged by where they put the fragment, and only entries with a partner become hits.
"""

from aligner.mapping.kernels.inserts import Inserts, partner_range
from aligner.mapping.kernels.state import MAX_HITS, Read
from aligner.mapping.kernels.step1_seed.hits import note_hit, open_hit_set
from aligner.mapping.kernels.tuning import ENTRIES_A_HIT
from aligner.search.packing import low_bits
from aligner.search.pieces import listed_key
from aligner.structures import Row
from seeddesign.native import Array, funnel_right, inlined, kernel

BIN_SHIFT, BINS = 7, 1 << 19  # a bit for each stretch of each strand; far stretches share one
MOST_BINS = 32


@inlined
def rarest_left(read: Read, other_start: int, other_end: int) -> int:
    """The unfollowed piece with the shortest list, of those that keep clear of some bases; or -1."""
    rarest = -1
    for index in range(read.seeding.pieces):
        piece = read.pieces[index]
        clear = piece.end <= other_start or piece.start >= other_end
        if clear and not piece.followed and (rarest < 0 or piece.count < read.pieces[rarest].count):
            rarest = index
    return rarest


@inlined
def append_keys(entries: Array, read: Read, piece: Row, count: int, room: int) -> int:
    taken = min(piece.count, room)
    first = read.query.salt % (piece.count - taken + 1)
    for rank in range(taken):
        read.listed[count + rank] = listed_key(entries, piece, first + rank, read.query.length)
    return count + taken


@kernel
def list_keys(entries: Array, read: Read, room: int) -> int:
    """Put the keys of two rare lists in `read.listed`, as an error may spoil one; gives their number."""
    first, room = rarest_left(read, 0, 0), min(room, len(read.listed))
    if first < 0:
        return 0
    count = append_keys(entries, read, read.pieces[first], 0, room)
    second = rarest_left(read, read.pieces[first].start, read.pieces[first].end)
    if second >= 0 and read.pieces[second].count <= room - count:
        count = append_keys(entries, read, read.pieces[second], count, room - count)
    return count


@inlined
def five_prime_end(key: int, length: int) -> int:
    return (key >> 1) + (length if key & 1 else 0)


@inlined
def bin_of(stretch: int, reverse: int) -> int:
    return (stretch + reverse * (BINS // 2)) & (BINS - 1)


@inlined
def mark_keys(bins: Array, read: Read, count: int, value: int) -> None:
    for rank in range(count):
        key = read.listed[rank]
        place = bin_of(five_prime_end(key, read.query.length) >> BIN_SHIFT, key & 1)
        bins[place >> 6] = (bins[place >> 6] | 1 << (place & 63)) * value


@inlined
def has_partner(inserts: Inserts, bins: Array, end: int, reverse: int, second: bool) -> bool:
    found = 0
    for number in range(len(inserts.modes)):
        low, high, strand = partner_range(inserts.modes[number], end, reverse, second)
        first = bin_of(low >> BIN_SHIFT, strand)
        marks = funnel_right(bins[(first + 64 & BINS - 1) >> 6], bins[first >> 6], first)
        found |= marks & low_bits((high >> BIN_SHIFT) - (low >> BIN_SHIFT) + 1)
        found |= (high - low) >> BIN_SHIFT > MOST_BINS
    return found != 0


@kernel
def keep_partnered(
    inserts: Inserts,
    bins: Array,
    read: Read,
    count: int,
    second: bool,
    budget: int,
) -> int:
    """Leaves them first in `read.listed`, and gives their number."""
    kept = 0
    for place in range(count):
        key = read.listed[kept] = read.listed[place]
        kept += has_partner(inserts, bins, five_prime_end(key, read.query.length), key & 1, second)
    most, first = min(read.evidence.totals.hits + budget, MAX_HITS), read.query.salt % max(kept, 1)
    open_hit_set(read)
    for rank in range(first, first + kept):
        place = rank if rank < kept else rank - kept
        if read.evidence.totals.hits < most:
            note_hit(read, read.listed[place])
        else:
            read.listed[place] = 0  # so that the mate keeps the partners of what is kept here
    return kept


@kernel
def merge_lists(
    entries: Array,
    inserts: Inserts,
    bins: Array,
    read: Read,
    mate: Read,
    budget: int,
) -> None:
    """The bins are all clear before and after."""
    count = list_keys(entries, read, ENTRIES_A_HIT * budget)
    other_count = list_keys(entries, mate, ENTRIES_A_HIT * budget)
    for second in range(2):
        own, other = (mate, read) if second else (read, mate)
        mark_keys(bins, other, other_count, 1)
        kept = keep_partnered(inserts, bins, own, count, second == 1, budget)
        mark_keys(bins, other, other_count, 0)
        count, other_count = other_count, kept


@kernel
def sample_lists(entries: Array, read: Read, budget: int) -> None:
    """For a read on its own."""
    open_hit_set(read)
    for rank in range(list_keys(entries, read, min(budget, MAX_HITS - read.evidence.totals.hits))):
        note_hit(read, read.listed[rank])
