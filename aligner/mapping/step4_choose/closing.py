"""Closes a read's proof: raises each seen floor to the best loss, or finds a better alignment."""

from aligner.mapping.state import Aligner, Read, along_strand, gap_loss, longest_gap, strand_of
from aligner.mapping.step2_chain.chains import chain, floor_given_pieces
from aligner.mapping.step3_align.candidates import admit
from aligner.mapping.step3_align.gaps import polish
from aligner.mapping.step3_align.ungapped import matches_exactly
from aligner.mapping.step4_choose.bounds import unseen_floor
from aligner.mapping.tuning import MOST_BANDS, MOST_COMPARED_HITS, WIDEST_CHAIN
from aligner.search.structures import Row
from seeddesign.native import inlined, kernel


@kernel
def spoilt_pieces(aligner: Aligner, read: Read, hit: Row) -> int:
    """Disjoint followed pieces that no alignment through the hit can match, if it is to beat the best."""
    track, near, count, free_from = read.track[0], 0, 0, 0
    reach, strand = longest_gap(aligner.scoring, track.best_loss), strand_of(track, hit.reverse)
    for index in range(track.hits):
        other = read.hits[index]
        read.order[near] = other.diagonal
        near += other.reverse == hit.reverse and abs(other.diagonal - hit.diagonal) <= reach
    for rank in range(track.pieces):
        piece = read.pieces[read.by_end[rank]]
        if piece.followed and piece.start >= free_from:
            (start, end), matched = along_strand(track, hit.reverse, piece.start, piece.end), False
            for place in range(near):
                matched = matched or matches_exactly(aligner, read, strand, read.order[place], start, end)
            if not matched:
                count, free_from = count + 1, piece.end + 0
    return count


@inlined
def share_floor(read: Read, hit: Row) -> None:
    for index in range(read.track[0].candidates if hit.admitted else 0):
        candidate = read.candidates[index]
        if candidate.low_diagonal == hit.diagonal and candidate.reverse == hit.reverse:
            candidate.floor = max(candidate.floor, min(hit.floor, candidate.loss))


@kernel
def rule_out_long_gaps(aligner: Aligner, read: Read) -> None:
    """A chain alone cannot, and the band that could is the dearest step of all."""
    track = read.track[0]
    junctions = aligner.reference.contig_starts[aligner.layout.contigs]  # there, near hits may be missing
    for index in range(track.hits if track.hits <= MOST_COMPARED_HITS else 0):
        hit = read.hits[index]
        if hit.floor < track.best_loss and hit.diagonal + track.length <= junctions:
            spoilt = spoilt_pieces(aligner, read, hit)
            hit.floor = max(hit.floor, floor_given_pieces(aligner, read, hit, spoilt, track.best_loss))
            hit.chained |= hit.floor >= track.best_loss
            share_floor(read, hit)


@kernel
def close_proof(aligner: Aligner, read: Read) -> None:
    """Once no unseen alignment can beat the best, look closer at each hit that still might."""
    track = read.track[0]
    if not 0 < track.best_loss <= unseen_floor(aligner, track):
        return
    if track.best_loss > gap_loss(aligner.scoring, WIDEST_CHAIN + 1):
        rule_out_long_gaps(aligner, read)
    for index in range(track.hits):
        hit = read.hits[index]
        if not hit.admitted and hit.floor < track.best_loss:
            chain(aligner, read, hit, track.best_loss)
            if hit.floor < track.best_loss:
                admit(aligner, read, hit)
    for index in range(track.candidates):
        if read.candidates[index].floor < track.best_loss and track.bands < MOST_BANDS:
            polish(aligner, read, read.candidates[index], track.best_loss)
