"""The first look at every read of a block: a few disjoint pieces, and the hits of their short lists.

It settles most reads, and shows the block's insert sizes before any pair is chosen.
"""

from typing import NamedTuple

import numpy as np

from aligner.mapping.kernels.step1_seed.pieces import length_before_poly_g
from aligner.mapping.kernels.tuning import (
    ENOUGH_FIRST_PIECES,
    FIRST_HITS,
    FIRST_LIST,
    FIRST_PIECES,
    RARE_LIST,
)
from aligner.search.packing import PackedReads
from aligner.search.pieces import PIECE, cut_at_anchors, listed_key, look_up
from aligner.structures import Row, fields
from index.anchors.library import AnchoredLibrary
from seeddesign.native import Array, inlined, kernel, popcount, prefetch, trailing_zeros

GROUP = 32  # reads that are looked up together
NO_KEY = -(1 << 40)

SURVEYED = fields(
    agreed="i4",  # a bit for each hit that several pieces agree on
    first_key="i4",
    keys="i2",
    seed_end="i2",
    pieces="u1",  # followed
    crowded="?",
)


class Survey(NamedTuple):
    reads: Array  # SURVEYED, from the block's first read
    keys: Array  # int64, of the hits
    starts: Array  # int16, a row a read: those of its followed pieces, in order
    pieces: Array  # PIECE, of a group
    ends: Array  # int64, a read of the group: the end of its pieces


def new_survey(reads: int) -> Survey:
    return Survey(
        np.empty(reads, SURVEYED),
        np.empty((reads + 1) * FIRST_HITS, np.int64),
        np.empty((reads, FIRST_PIECES), np.int16),
        np.empty((GROUP + 1) * FIRST_PIECES, PIECE),
        np.empty(GROUP, np.int64),
    )


@inlined
def take_list(keys: Array, first: int, end: int, entries: Array, piece: Row, length: int) -> tuple[int, int]:
    """Gives the keys' new end, and a bit for each hit that was known already."""
    again = 0
    for rank in range(piece.count):
        key = keys[end] = listed_key(entries, piece, rank, length)
        place = first
        while keys[place] != key:
            place += 1
        again |= (place < end) << (place - first)
        end += place == end
    return end, again


@inlined
def take_lists(survey: Survey, entries: Array, slot: int, first: int, end: int, length: int) -> None:
    surveyed, followed, agreed = survey.reads[slot], 0, 0
    first_key = last_key = surveyed.first_key + 0
    rare = short = 0  # a bit for each piece
    for index in range(FIRST_PIECES):
        count = survey.pieces[first + index].count
        rare, short = rare | (count <= RARE_LIST) << index, short | (count <= FIRST_LIST) << index
    rare, short = rare & (1 << end - first) - 1, short & (1 << end - first) - 1
    waiting = rare if popcount(rare) >= ENOUGH_FIRST_PIECES else rare | (short & ~rare) << FIRST_PIECES
    while waiting:
        index, waiting = trailing_zeros(waiting) % FIRST_PIECES, waiting & (waiting - 1)
        piece = survey.pieces[first + index]
        new_last, again = take_list(survey.keys, first_key, last_key, entries, piece, length)
        if new_last <= first_key + FIRST_HITS:
            last_key, followed, agreed = new_last, followed | 1 << index, agreed | again
    surveyed.keys, surveyed.pieces = last_key - first_key, popcount(followed)
    surveyed.crowded = popcount(followed) < end - first
    surveyed.agreed = 1 if end - first == 1 and surveyed.keys == 1 else agreed
    for rank in range(FIRST_PIECES):
        survey.starts[slot, rank] = survey.pieces[first + trailing_zeros(followed) % FIRST_PIECES].start
        followed &= followed - 1


@kernel
def survey_reads(
    library: AnchoredLibrary, packed: PackedReads, survey: Survey, first: int, end: int, longest: int
) -> None:
    """Reads longer than `longest` get no pieces."""
    span, keys = library.levels[0].span, 0
    for group in range(first, end, GROUP):
        size, count = min(GROUP, end - group), 0
        for member in range(size):
            strand, length = packed.starts[2 * (group + member)], packed.lengths[group + member]
            usable = length_before_poly_g(packed, strand, length) if length <= longest else 0
            survey.reads[group + member - first].seed_end = usable
            spacing = max(span, (usable - span) // FIRST_PIECES + 1)
            count = cut_at_anchors(library, packed, strand, 0, usable, spacing, survey.pieces, count)
            survey.ends[member] = count
        look_up(library, survey.pieces, 0, count)
        for index in range(count):
            piece = survey.pieces[index]
            prefetch(library.entries, piece.positions if 0 < piece.count <= FIRST_LIST else 0)
        done = 0
        for member in range(size):
            slot = group + member - first
            survey.reads[slot].first_key = keys
            take_lists(
                survey, library.entries, slot, done, survey.ends[member], packed.lengths[group + member]
            )
            done, keys = survey.ends[member], keys + survey.reads[slot].keys
