"""Which lists to follow: any p disjoint pieces prove as much as any others, so take the cheapest."""

import numpy as np

from aligner.mapping.kernels.evidence import add_followed
from aligner.mapping.kernels.proof import disjoint_pieces
from aligner.mapping.kernels.sorting import sort_distinct
from aligner.mapping.kernels.state import PRICE_LANES, Read
from aligner.mapping.kernels.step1_seed.hits import follow, open_hit_set
from aligner.mapping.kernels.tuning import RARE_LIST
from aligner.structures import Row
from seeddesign.native import (
    Array,
    inlined,
    kernel,
    lane_bits,
    lanes_up,
    load_vector,
    minimum,
    popcount,
    prefetch,
    saturating_add,
    splat,
    store_vector,
)

DEAR = 32_767
PIECE_BITS = 10
PIECE_MASK = (1 << PIECE_BITS) - 1


@inlined
def price_of(piece: Row) -> int:
    return 0 if piece.followed else min(piece.count, DEAR)


@kernel
def order_by_end(read: Read) -> None:
    """A counting sort."""
    rows_at = read.rows_at
    rows_at[: read.query.length + 1] = 0
    for index in range(read.seeding.pieces):
        rows_at[read.pieces[index].end] += 1
    total = 0
    for end in range(read.query.length + 1):
        rows_at[end], total = total, total + rows_at[end]
    for index in range(read.seeding.pieces):
        end = read.pieces[index].end
        read.by_end[rows_at[end]] = index
        rows_at[end] += 1


@kernel
def most_within(read: Read, budget: int) -> int:
    """Fill the prices; gives the most disjoint pieces that add no more hits than this."""
    cheapest = lanes_up(splat(np.int16(DEAR), PRICE_LANES), 1, 0)
    store_vector(read.prices, 0, cheapest)
    for row in range(read.seeding.pieces):
        piece = read.pieces[read.by_end[row]]
        before = load_vector(read.prices, PRICE_LANES * read.rows_at[piece.start], PRICE_LANES)
        cheapest = minimum(cheapest, saturating_add(lanes_up(before, 1, DEAR), price_of(piece)))
        store_vector(read.prices, PRICE_LANES * (row + 1), cheapest)
    return popcount(lane_bits(cheapest <= min(budget, DEAR - 1))) - 1


@inlined
def list_cheapest(read: Read, wanted: int) -> None:
    """Put the pieces of the cheapest set in `read.selected`, and start loading their lists."""
    row = read.seeding.pieces
    while wanted:
        if read.prices[PRICE_LANES * row + wanted] == read.prices[PRICE_LANES * (row - 1) + wanted]:
            row -= 1
        else:
            wanted -= 1
            read.selected[wanted] = read.by_end[row - 1]
            row = read.rows_at[read.pieces[read.selected[wanted]].start]


@inlined
def follow_listed(entries: Array, read: Read, count: int) -> None:
    for rank in range(count):
        piece = read.pieces[read.selected[rank] & PIECE_MASK]
        prefetch(entries, piece.fingerprints)
        prefetch(entries, piece.positions)
    for rank in range(count):
        follow(entries, read, read.pieces[read.selected[rank] & PIECE_MASK])


@inlined
def list_rarest(read: Read, budget: int) -> int:
    """Put the shortest unfollowed lists that fit together in `read.selected`; gives their number."""
    count = 0
    for index in range(read.seeding.pieces):
        piece = read.pieces[index]
        read.selected[count] = piece.count << PIECE_BITS | index
        count += piece.count <= budget and not piece.followed
    sort_distinct(read.selected, count)
    for rank in range(count):
        budget -= read.selected[rank] >> PIECE_BITS
        if budget < 0:
            return rank
    return count


@inlined
def note_followed(read: Read) -> None:
    read.evidence.totals.pieces = 0
    for rank in range(read.seeding.pieces):
        piece = read.pieces[read.by_end[rank]]
        if piece.followed:
            add_followed(read.evidence, piece.start, piece.end)
    read.seeding.disjoint = disjoint_pieces(read.evidence)


@kernel
def follow_rare(entries: Array, read: Read) -> None:
    """The first step after new look-ups."""
    known = read.evidence.totals.hits
    open_hit_set(read)
    for index in range(read.seeding.pieces):
        piece = read.pieces[index]
        if piece.count == 0:
            read.seeding.unfollowed, piece.followed = read.seeding.unfollowed - (not piece.followed), True
        elif piece.count <= RARE_LIST:
            follow(entries, read, piece)
    if read.seeding.unfollowed == 0 and read.evidence.totals.hits == known and read.aligning.candidates == 0:
        read.seeding.pieces = 0  # nothing came of them, as for most reads of another species
        return
    order_by_end(read)
    note_followed(read)


@kernel
def follow_cheapest(entries: Array, read: Read, wanted: int, budget: int, hunt: bool) -> None:
    """Reach `wanted` disjoint pieces if the budget allows. If not, a `hunt` spends it on the rarest lists."""
    open_hit_set(read)
    if most_within(read, budget) >= wanted:
        list_cheapest(read, wanted)
        follow_listed(entries, read, wanted)
    elif hunt:
        before, affordable = read.evidence.totals.hits, most_within(read, budget >> 1)
        list_cheapest(read, affordable)
        follow_listed(entries, read, affordable)
        follow_listed(entries, read, list_rarest(read, budget - (read.evidence.totals.hits - before)))
    else:
        return
    note_followed(read)
