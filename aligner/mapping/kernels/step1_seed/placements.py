"""Follows lists to the end, and makes hits of the placements within a radius; of thousands, only the best."""

from typing import NamedTuple

import numpy as np

from aligner.gapped.scores import mismatch_loss
from aligner.mapping.kernels.damage import deaminable_bases
from aligner.mapping.kernels.proof import mismatches_loss
from aligner.mapping.kernels.state import MAX_HITS, NO_LOSS, Aligner, Read, is_searched, strand_start
from aligner.mapping.kernels.step1_seed.gapless import bases_near
from aligner.mapping.kernels.step1_seed.hits import note_hit, open_hit_set
from aligner.mapping.kernels.tuning import KEPT_PLACEMENTS, RIVAL_MISMATCHES
from aligner.mapping.kernels.ungapped import best_stretch, mismatches_from
from aligner.search.mismatches import contig_holding, prefetch_window
from aligner.search.packing import low_bits
from aligner.structures import Row, fields
from index.kernels.library import Library, position_in
from index.kernels.reference import bases_at
from seeddesign.native import Array, inlined, kernel, popcount

BATCH = 512  # entries that wait for memory together
LOSSES = 256
LISTING = fields(
    radius="i8",
    dropped_loss="i8",  # so many placements lose no more that others are passed over
    waiting="i8",
)


class Placements(NamedTuple):
    listing: Row
    diagonals: Array  # int64, that are waiting
    by_loss: Array  # int64: how many were noted
    is_counted: Array  # uint8, a hit


def new_placements() -> Placements:
    return Placements(
        np.zeros((), LISTING),
        np.empty(BATCH, np.int64),
        np.empty(LOSSES, np.int64),
        np.empty(MAX_HITS, np.uint8),
    )


@inlined
def start_listing(placements: Placements, read: Read, radius: int) -> None:
    listing = placements.listing
    listing.radius, listing.dropped_loss, listing.waiting = radius, NO_LOSS + 1, 0
    placements.by_loss[:] = 0
    placements.is_counted[: read.evidence.totals.hits] = 0
    open_hit_set(read)


@inlined
def loss_of_rank(placements: Placements, rank: int) -> int:
    """That of the best noted placement for 1; above NO_LOSS if there are too few."""
    for loss in range(LOSSES - 1):
        rank -= placements.by_loss[loss]
        if rank <= 0:
            return loss
    return NO_LOSS + 1


@kernel
def note_if_within(aligner: Aligner, placements: Placements, read: Read, diagonal: int, reverse: int) -> None:
    listing, length, known = placements.listing, read.query.length, read.evidence.totals.hits
    contig, distance = contig_holding(aligner.reference, diagonal, length), 0
    for start in range(0, length if contig >= 0 else 0, 64):
        distance += popcount(mismatches_from(aligner, read, reverse, diagonal, start, length)[0])
    if contig < 0 or distance > listing.radius:
        return
    is_own = is_searched(aligner, read, contig)
    if not is_own and known >= KEPT_PLACEMENTS:  # enough to show that the other contigs are worth a search
        return
    loss = length * aligner.scoring.match - best_stretch(aligner, read, reverse, diagonal, 0, length, True)[0]
    if known == MAX_HITS:
        listing.dropped_loss = min(listing.dropped_loss, loss)
    if loss < listing.dropped_loss:
        index = note_hit(read, 2 * diagonal + reverse)
        placements.by_loss[min(loss, LOSSES - 1)] += is_own and (
            index == known or not placements.is_counted[index]
        )
        placements.is_counted[index] = 1
        if known >= KEPT_PLACEMENTS - 1 and read.query.margin <= RIVAL_MISMATCHES * mismatch_loss(
            aligner.scoring
        ):
            listing.dropped_loss = min(listing.dropped_loss, loss_of_rank(placements, KEPT_PLACEMENTS))


@kernel
def check_waiting(aligner: Aligner, placements: Placements, read: Read, reverse: int) -> None:
    """The first word of the read rejects most."""
    listing, diagonals, near = placements.listing, placements.diagonals, 0
    read_high, read_low = bases_at(read.packed.planes, strand_start(read, reverse))
    inside, undamaged = low_bits(read.query.length), ~deaminable_bases(read, reverse, 0)
    for index in range(listing.waiting):
        diagonal = diagonals[near] = diagonals[index]
        high, low = bases_near(aligner.reference, diagonal)
        near += popcount((high ^ read_high | low ^ read_low) & inside) <= listing.radius
    for index in range(near):
        high, low = bases_near(aligner.reference, diagonals[index])
        differing = (high ^ read_high | low ^ read_low) & inside
        least = mismatches_loss(aligner.premises, popcount(differing & undamaged))
        if least + popcount(differing & ~undamaged) * aligner.scoring.match < listing.dropped_loss:
            note_if_within(aligner, placements, read, diagonals[index], reverse)
    listing.waiting = 0


@inlined
def add_diagonal(aligner: Aligner, placements: Placements, read: Read, diagonal: int, reverse: int) -> None:
    """Call `check_waiting` after a strand's last."""
    listing = placements.listing
    prefetch_window(aligner.reference, diagonal, 0)
    placements.diagonals[listing.waiting], listing.waiting = diagonal, listing.waiting + 1
    if listing.waiting == BATCH:
        check_waiting(aligner, placements, read, reverse)


@inlined
def follow_list(aligner: Aligner, placements: Placements, library: Library, read: Read, lookup: Row) -> None:
    for rank in range(lookup.count):
        if placements.listing.dropped_loss == 0:
            return
        add_diagonal(
            aligner,
            placements,
            read,
            position_in(library, lookup.windows, rank) - lookup.offset,
            lookup.reverse,
        )
