"""Closes a read's proof: raises each seen bound to the best loss, or finds a better alignment."""

from aligner.mapping.state import Aligner, Read, along_strand, gap_loss, longest_gap, strand_of
from aligner.mapping.step2_chain.chains import bound_given_pieces, chain
from aligner.mapping.step3_align.candidates import admit
from aligner.mapping.step3_align.gaps import rule_out_below
from aligner.mapping.step3_align.ungapped import matches_exactly
from aligner.mapping.step4_choose.bounds import unseen_bound
from aligner.mapping.tuning import MOST_BANDS, MOST_COMPARED_HITS, WIDEST_CHAIN
from aligner.search.structures import Row
from seeddesign.native import inlined, kernel


@kernel
def spoilt_pieces(aligner: Aligner, read: Read, hit: Row) -> int:
    """Disjoint followed pieces that no alignment through the hit can match, if it is to beat the best."""
    near, count, free_from = 0, 0, 0
    reach, strand = longest_gap(aligner.scoring, read.aligning.best_loss), strand_of(read, hit.reverse)
    for index in range(read.evidence.hits):
        other = read.hits[index]
        read.nearby[near] = other.diagonal
        near += other.reverse == hit.reverse and abs(other.diagonal - hit.diagonal) <= reach
    for rank in range(read.seeding.pieces):
        piece = read.pieces[read.by_end[rank]]
        if piece.followed and piece.start >= free_from:
            (start, end), matched = along_strand(read, hit.reverse, piece.start, piece.end), False
            for place in range(near):
                matched = matched or matches_exactly(aligner, read, strand, read.nearby[place], start, end)
            if not matched:
                count, free_from = count + 1, piece.end + 0
    return count


@inlined
def share_bound(read: Read, hit: Row) -> None:
    for index in range(read.aligning.candidates if hit.admitted else 0):
        candidate = read.candidates[index]
        if candidate.low_diagonal == hit.diagonal and candidate.reverse == hit.reverse:
            candidate.bound = max(candidate.bound, min(hit.bound, candidate.loss))


@kernel
def rule_out_long_gaps(aligner: Aligner, read: Read) -> None:
    """A chain alone cannot, and the band that could is the dearest step of all."""
    junctions = aligner.reference.contig_starts[aligner.layout.contigs]  # there, near hits may be missing
    for index in range(read.evidence.hits if read.evidence.hits <= MOST_COMPARED_HITS else 0):
        hit = read.hits[index]
        if hit.bound < read.aligning.best_loss and hit.diagonal + read.query.length <= junctions:
            spoilt = spoilt_pieces(aligner, read, hit)
            hit.bound = max(
                hit.bound, bound_given_pieces(aligner, read, hit, spoilt, read.aligning.best_loss)
            )
            hit.chained |= hit.bound >= read.aligning.best_loss
            share_bound(read, hit)


@kernel
def close_proof(aligner: Aligner, read: Read) -> None:
    """Once no unseen alignment can beat the best, look closer at each hit that still might."""
    if not 0 < read.aligning.best_loss <= unseen_bound(aligner, read):
        return
    if read.aligning.best_loss > gap_loss(aligner.scoring, WIDEST_CHAIN + 1):
        rule_out_long_gaps(aligner, read)
    for index in range(read.evidence.hits):
        hit = read.hits[index]
        if not hit.admitted and hit.bound < read.aligning.best_loss:
            chain(aligner, read, hit, read.aligning.best_loss)
            if hit.bound < read.aligning.best_loss:
                admit(aligner, read, hit)
    for index in range(read.aligning.candidates):
        if read.candidates[index].bound < read.aligning.best_loss and read.evidence.bands < MOST_BANDS:
            rule_out_below(aligner, read, read.candidates[index], read.aligning.best_loss)
