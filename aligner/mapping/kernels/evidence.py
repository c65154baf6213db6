"""What the search leaves for the proof: measurements alone, and no conclusion from them.

Zero claims nothing in any field of a hit, so a hit that was never examined only weakens the tags.
"""

from typing import NamedTuple

import numpy as np

from aligner.structures import Row, fields
from seeddesign.native import Array, inlined

BLOCK = 8  # bases; the last block of a strand may have fewer
RING = 8  # diagonals that a chain adds on each side at a time
MOST_RINGS = 4  # pieces seldom prove enough to rule a longer gap out
REACH = RING * MOST_RINGS
COUNT_BITS = 12

TOTALS = fields(
    pieces="i8",
    hits="i8",
    bands="i8",
    listed_radius="i8",  # a lossless search has made hits of the placements within it; or -1
    # Lossless seeds have done so too; but not for those with more mismatches outside the deaminable
    # bases than the second number, nor for those that lose the third or more.
    seeded_radius="i8",
    seeded_mismatches="i8",
    dropped_loss="i8",
    exhaustive_bound="i8",  # the least loss that a search of the whole reference has found; or 0
)

# Bases of the forward strand. Each of their exact copies, on both strands, is a hit.
FOLLOWED = fields(start="i2", end="i2")

HIT = fields(
    diagonal="i8",  # the position where the strand's first base would lie
    broken_near="i8",  # COUNT_BITS a ring: at least so many blocks match on no diagonal out to that ring
    ungapped_loss="i4",  # the least of any alignment without a gap, if the whole read lies in one contig
    spoilt_reach="i4",
    spoilt="i2",  # disjoint followed pieces that match on no diagonal within `spoilt_reach`
    distance="i2",  # at least so many mismatches
    broken="i2",  # at least so many blocks have one
    rings="u1",
    reverse="u1",
    tail_matches="?",  # one of the last two blocks has no mismatch
)

# Diagonals that the gapped aligner has covered, and the least loss of an alignment that stays on them.
BAND = fields(low="i8", high="i8", contig="i4", loss="i4", strand="i4")

# What the primary record says, for the proof to judge.
VERDICT = fields(
    loss="i8",  # more than any alignment's, for an unmapped read
    rival_loss="i8",  # the least of the rivals that went into XS and MAPQ
    low="i8",  # the diagonals that it spans
    high="i8",
    reverse="i8",
)


class Evidence(NamedTuple):
    totals: Row
    pieces: Array  # FOLLOWED; in the order of their ends, they prove the most
    hits: Array
    bands: Array


def new_evidence(pieces: int, hits: int, bands: int) -> Evidence:
    return Evidence(
        np.zeros((), TOTALS), np.empty(pieces, FOLLOWED), np.empty(hits, HIT), np.empty(bands, BAND)
    )


@inlined
def clear_evidence(evidence: Evidence) -> None:
    totals = evidence.totals
    totals.pieces = totals.hits = totals.bands = totals.exhaustive_bound = 0
    totals.listed_radius = totals.seeded_radius = -1


@inlined
def add_followed(evidence: Evidence, start: int, end: int) -> None:
    piece = evidence.pieces[evidence.totals.pieces]
    piece.start, piece.end = start, end
    evidence.totals.pieces += 1


@inlined
def start_hit(hit: Row, diagonal: int, reverse: int) -> None:
    hit.diagonal, hit.reverse, hit.tail_matches = diagonal, reverse, False
    hit.broken_near = 0
    hit.ungapped_loss = hit.spoilt_reach = hit.spoilt = hit.distance = hit.broken = hit.rings = 0


@inlined
def broken_within(hit: Row, rings: int) -> int:
    return hit.broken_near >> COUNT_BITS * (rings - 1) & ((1 << COUNT_BITS) - 1) if rings else hit.broken
