"""Gathers the evidence that the proof still lacks, which may bring a better alignment or an equal one."""

from aligner.gapped.scores import gap_loss, longest_gap
from aligner.mapping.kernels.evidence import MOST_RINGS, REACH
from aligner.mapping.kernels.proof import long_gap_bound, placement_bound, spoiling_loss
from aligner.mapping.kernels.state import NO_LOSS, Aligner, Read, along_strand, strand_of
from aligner.mapping.kernels.step2_chain.chains import chain_hit, count_blocks
from aligner.mapping.kernels.step3_align.candidates import admit
from aligner.mapping.kernels.step3_align.gaps import align_promising, rule_out_below
from aligner.mapping.kernels.step4_choose.bounds import unseen_bound
from aligner.mapping.kernels.tuning import MOST_COMPARED_HITS
from aligner.mapping.kernels.ungapped import matches_exactly
from aligner.structures import Row
from seeddesign.native import inlined, kernel


@kernel
def count_spoilt_pieces(aligner: Aligner, read: Read, hit: Row, reach: int) -> None:
    """A followed piece can match only on the diagonal of a hit."""
    evidence, strand = read.evidence, strand_of(read, hit.reverse)
    near = count = free_from = 0
    for index in range(evidence.totals.hits):
        other = evidence.hits[index]
        read.nearby[near] = other.diagonal
        near += other.reverse == hit.reverse and abs(other.diagonal - hit.diagonal) <= reach
    for index in range(evidence.totals.pieces):
        piece = evidence.pieces[index]
        if piece.start >= free_from:
            (start, end), matched = along_strand(read, hit.reverse, piece.start, piece.end), False
            for place in range(near):
                matched = matched or matches_exactly(aligner, read, strand, read.nearby[place], start, end)
            if not matched:
                count, free_from = count + 1, piece.end + 0
    hit.spoilt, hit.spoilt_reach = count, reach


@inlined
def share_bound(read: Read, hit: Row, bound: int) -> None:
    for index in range(read.aligning.candidates):
        candidate = read.candidates[index]
        if candidate.low_diagonal == hit.diagonal and candidate.reverse == hit.reverse:
            candidate.bound = max(candidate.bound, min(bound, candidate.loss))


@kernel
def rule_out_long_gaps(aligner: Aligner, read: Read, limit: int) -> None:
    """A chain alone cannot, and the band that could is the dearest step of all."""
    premises, hits = aligner.premises, read.evidence.totals.hits
    junctions = aligner.reference.contig_starts[aligner.layout.contigs]  # there, near hits may be missing
    for index in range(hits if hits <= MOST_COMPARED_HITS else 0):
        hit, chain = read.evidence.hits[index], read.chains[index]
        if chain.bound + chain.admitted < limit and hit.diagonal + read.query.length <= junctions:
            count_spoilt_pieces(aligner, read, hit, longest_gap(aligner.scoring, limit))
            if spoiling_loss(premises, read.query, hit.spoilt) < limit:
                count_blocks(aligner, read, index, MOST_RINGS, limit)
            chain.bound = max(chain.bound, long_gap_bound(premises, read.query, hit))
            if chain.admitted:
                share_bound(read, hit, chain.bound)


@kernel
def close_proof(aligner: Aligner, read: Read) -> None:
    """Once no unseen alignment can beat the best, look closer at each hit that may beat it or tie."""
    aligning, known = read.aligning, read.aligning.candidates
    if not 0 < aligning.best_loss <= unseen_bound(aligner, read):
        return
    if aligning.best_loss >= gap_loss(aligner.scoring, REACH + 1):
        rule_out_long_gaps(aligner, read, aligning.best_loss + 1)
    for index in range(read.evidence.totals.hits):
        chain = read.chains[index]
        if not chain.admitted and chain.bound <= aligning.best_loss:
            chain_hit(aligner, read, index, aligning.best_loss + 1)
            if chain.bound <= aligning.best_loss:
                admit(aligner, read, index)
    for stand_ins in range(2):  # they go last, as a junction has all that they could find
        for index in range(aligning.candidates):
            candidate = read.candidates[index]
            if candidate.bound < aligning.best_loss and (candidate.loss == NO_LOSS) == stand_ins:
                rule_out_below(aligner, read, candidate, aligning.best_loss)
    if aligning.candidates > known:
        align_promising(aligner, read, known)


@kernel
def admit_possible_ties(aligner: Aligner, read: Read) -> None:
    """Score each placement within the radius that may tie with the best, whatever chains expect of it."""
    evidence, best = read.evidence, read.aligning.best_loss
    radius = max(read.seeding.disjoint - 1, evidence.totals.listed_radius, evidence.totals.seeded_radius)
    for index in range(evidence.totals.hits):
        hit = evidence.hits[index]
        if hit.distance <= radius and not read.chains[index].admitted:
            if not read.chains[index].chained and hit.distance * aligner.scoring.match <= best:
                chain_hit(aligner, read, index, best + 1)
            if placement_bound(aligner.premises, read.query, hit) <= best:
                admit(aligner, read, index)


@inlined
def chain_the_rest(aligner: Aligner, read: Read) -> None:
    """A hit without a chain would leave nothing proven."""
    limit = min(unseen_bound(aligner, read), read.aligning.best_loss)
    for index in range(read.evidence.totals.hits if limit else 0):
        chain = read.chains[index]
        if not chain.chained and chain.bound < limit:
            chain_hit(aligner, read, index, limit)
            limit = min(limit, chain.bound)
