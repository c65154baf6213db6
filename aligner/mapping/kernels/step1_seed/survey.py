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
from seeddesign.native import Array, inlined, kernel

GROUP = 16  # reads that are looked up together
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
        np.empty(reads * FIRST_HITS, np.int64),
        np.empty((reads, FIRST_PIECES), np.int16),
        np.empty(GROUP * FIRST_PIECES + 1, PIECE),
        np.empty(GROUP, np.int64),
    )


@inlined
def take_list(survey: Survey, entries: Array, slot: int, piece: Row, length: int) -> int:
    """Gives a bit for each hit that was known already."""
    surveyed, again = survey.reads[slot], 0
    first, end = surveyed.first_key, surveyed.first_key + surveyed.keys
    for rank in range(piece.count):
        key = survey.keys[end] = listed_key(entries, piece, rank, length)
        place = first
        while survey.keys[place] != key:
            place += 1
        again |= (place < end) << (place - first)
        end += place == end
    surveyed.keys, surveyed.pieces, piece.followed = end - first, surveyed.pieces + 1, True
    return again


@inlined
def take_lists(survey: Survey, entries: Array, slot: int, first: int, end: int, length: int) -> None:
    surveyed, again = survey.reads[slot], 0
    surveyed.keys = surveyed.pieces = 0
    for longest in (RARE_LIST, FIRST_LIST):
        for index in range(first, end):
            piece = survey.pieces[index]
            if piece.count <= min(longest, FIRST_HITS - surveyed.keys) and not piece.followed:
                again |= take_list(survey, entries, slot, piece, length)
        if surveyed.pieces >= min(ENOUGH_FIRST_PIECES, end - first):
            break
    surveyed.crowded = surveyed.pieces < end - first
    surveyed.agreed = 1 if end - first == 1 and surveyed.keys == 1 else again
    rank = 0
    for index in range(first, end):
        if survey.pieces[index].followed:
            survey.starts[slot, rank], rank = survey.pieces[index].start, rank + 1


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
        done = 0
        for member in range(size):
            slot = group + member - first
            survey.reads[slot].first_key = keys
            take_lists(
                survey, library.entries, slot, done, survey.ends[member], packed.lengths[group + member]
            )
            done, keys = survey.ends[member], keys + survey.reads[slot].keys
