"""Turns a search's evidence into XP and XL. Each function is one lemma of `docs/proof.md`.

A bound is a least *loss*: a perfect match's score less an alignment's, clip penalties included. The search
calls the lemmas too, to learn what is left to do, but no bound that it keeps reaches the tags.
"""

from typing import NamedTuple

from aligner.gapped.scores import DEAMINATION_PENALTY, Scores, gap_loss
from aligner.io.records import ABSENT, UNMAPPED
from aligner.mapping.kernels.evidence import BLOCK, MOST_RINGS, RING, Evidence, broken_within
from aligner.mapping.kernels.layout import Layout, is_alt
from aligner.search.conversion import turned, uses
from aligner.structures import Row
from index.kernels.reference import PackedReference, contig_at
from seeddesign.native import inlined, kernel


class Premises(NamedTuple):
    reference: PackedReference
    layout: Layout
    scoring: Scores
    piece_loss: int
    opening_loss: int  # the same, if gaps cost nothing for their length


def least_piece_loss(scoring: Scores) -> int:
    """Lemma 1: the least loss for each of some disjoint pieces, of BLOCK bases or more, that are spoilt."""
    mismatch = scoring.match + min(scoring.mismatch, scoring.transition)
    deletion = scoring.deletion_open + scoring.deletion_extend
    inserted_base = scoring.match + scoring.insertion_extend
    insertion_over_two = (scoring.insertion_open + 2 * inserted_base) // 2
    clip = scoring.clip + scoring.match
    one_more_piece = BLOCK * scoring.match
    return min(mismatch, deletion, insertion_over_two, clip, one_more_piece)


def premises_of(reference: PackedReference, layout: Layout, scoring: Scores) -> Premises:
    flat_gaps = scoring._replace(deletion_extend=0, insertion_extend=0)
    return Premises(reference, layout, scoring, least_piece_loss(scoring), least_piece_loss(flat_gaps))


@inlined
def damage_discount(premises: Premises, query: Row, spoilt: int) -> int:
    """Lemma 2: what so many spoilt pieces may save, if deamination is what spoils some of them."""
    saving = max(premises.piece_loss - premises.scoring.match - DEAMINATION_PENALTY, 0)
    return min(spoilt, query.deaminable) * saving


@inlined
def spoiling_loss(premises: Premises, query: Row, spoilt: int) -> int:
    """Lemmas 1 and 2 together."""
    return spoilt * premises.piece_loss - damage_discount(premises, query, spoilt)


@inlined
def disjoint_pieces(evidence: Evidence) -> int:
    """Lemma 3: an alignment through no hit spoils all of so many."""
    count = free_from = 0
    for index in range(evidence.totals.pieces):
        piece = evidence.pieces[index]
        is_clear = piece.start >= free_from
        count, free_from = count + is_clear, max(free_from, piece.end * is_clear)
    return count


@inlined
def last_block_discount(premises: Premises, length: int) -> int:
    """Lemma 4: one clip spoils a short last block and the one before it, for so much less than two pieces."""
    clipped = (length - 1) % BLOCK + 2
    return max(2 * premises.piece_loss - premises.scoring.clip - clipped * premises.scoring.match, 0)


@inlined
def staying_bound(premises: Premises, query: Row, hit: Row, rings: int) -> int:
    """Lemma 5: for the alignments that stay within so many rings of the hit's diagonal."""
    broken = broken_within(hit, rings)
    discount = last_block_discount(premises, query.length) * ((broken > 1) & (not hit.tail_matches))
    return spoiling_loss(premises, query, broken) - discount


@inlined
def chain_bound(premises: Premises, query: Row, hit: Row) -> int:
    """Lemma 6: for all alignments through the hit, by the outermost ring that each reaches."""
    scoring = premises.scoring
    bound = min(staying_bound(premises, query, hit, 0), gap_loss(scoring, RING * hit.rings + 1))
    for ring in range(MOST_RINGS if hit.rings else 0):  # one that was not counted adds nothing
        entering = gap_loss(scoring, RING * ring + 1)
        bound = min(bound, max(staying_bound(premises, query, hit, ring + 1), entering))
    return bound


@inlined
def long_gap_bound(premises: Premises, query: Row, hit: Row) -> int:
    """Lemma 7: the same, by the pieces that match nowhere near."""
    staying = staying_bound(premises, query, hit, hit.rings)
    leaving = (RING * hit.rings + 1) * premises.scoring.gap_extend + hit.spoilt * premises.opening_loss
    leaving -= damage_discount(premises, query, hit.spoilt)
    within_reach = max(spoiling_loss(premises, query, hit.spoilt), min(staying, leaving))
    return min(within_reach, gap_loss(premises.scoring, hit.spoilt_reach + 1))


@inlined
def band_bound(scoring: Scores, evidence: Evidence, diagonal: int, contig: int, strand: int) -> int:
    """Lemma 8: an alignment through the diagonal stays in a band, or pays to leave it."""
    bound = 0
    for index in range(evidence.totals.bands):
        band = evidence.bands[index]
        to_edge = min(diagonal - band.low, band.high - diagonal)
        if to_edge >= 0 and band.contig == contig and band.strand == strand:
            bound = max(bound, min(band.loss, gap_loss(scoring, to_edge + 1)))
    return bound


@inlined
def is_covered(layout: Layout, contig: int) -> bool:
    """The tags speak neither of ALT contigs, nor of the junctions over the origins of circles."""
    return contig < layout.contigs and not is_alt(layout, contig)


@kernel
def least_loss(premises: Premises, query: Row, evidence: Evidence, pieces: int, loss: int) -> int:
    """Theorem 1: no alignment of the read loses less than the result, which is at most `loss`."""
    reference, bound = (
        premises.reference,
        min(spoiling_loss(premises, query, pieces), loss),
    )
    for index in range(evidence.totals.hits):
        hit = evidence.hits[index]
        by_counting = chain_bound(premises, query, hit)
        if by_counting < bound and hit.spoilt_reach:
            by_counting = max(by_counting, long_gap_bound(premises, query, hit))
        if by_counting >= bound:
            continue
        last = contig_at(reference, hit.diagonal + query.length - 1)
        for contig in range(contig_at(reference, hit.diagonal), last + 1):
            for conversion in range(3):
                if is_covered(premises.layout, contig) and uses(
                    turned(query.conversions, hit.reverse), conversion
                ):
                    strand = conversion << 1 | hit.reverse
                    by_bands = band_bound(premises.scoring, evidence, hit.diagonal, contig, strand)
                    bound = min(bound, max(by_counting, by_bands))
    return max(bound, min(evidence.totals.exhaustive_bound, loss))


@inlined
def mismatches_loss(premises: Premises, mismatches: int) -> int:
    """Lemma 9: for a placement with so many mismatches outside the deaminable bases, which it may clip."""
    scoring = premises.scoring
    penalty = min(scoring.mismatch, scoring.transition, scoring.unknown)
    return mismatches * scoring.match + min(mismatches * penalty, scoring.clip)


@inlined
def placement_bound(premises: Premises, query: Row, hit: Row) -> int:
    """Lemma 10: for the alignments on the hit's diagonal that have no gap."""
    forgone = hit.distance * premises.scoring.match
    return max(hit.ungapped_loss, staying_bound(premises, query, hit, 0), forgone)


@inlined
def is_placement(premises: Premises, query: Row, hit: Row) -> bool:
    starts, contig = premises.reference.contig_starts, contig_at(premises.reference, hit.diagonal)
    inside = starts[contig] <= hit.diagonal <= starts[contig + 1] - query.length
    return inside and is_covered(premises.layout, contig)


@inlined
def seeded_radius(premises: Premises, totals: Row, harmless: int) -> int:
    """Lemma 11: the radius of the lossless seeds holds if all that they left out loses so much."""
    if totals.seeded_radius < 0 or totals.dropped_loss < harmless:
        return -1
    is_whole = totals.seeded_mismatches >= totals.seeded_radius
    return (
        totals.seeded_radius
        if is_whole or mismatches_loss(premises, totals.seeded_mismatches + 1) >= harmless
        else -1
    )


@inlined
def lossless_radius(premises: Premises, query: Row, evidence: Evidence, pieces: int, verdict: Row) -> int:
    """Theorem 2: it stops short of any placement that may outscore the record, or tie with it unweighed."""
    harmless = verdict.loss if verdict.rival_loss <= verdict.loss else verdict.loss + 1
    radius = max(pieces - 1, seeded_radius(premises, evidence.totals, harmless))
    listed = evidence.totals.listed_radius + 0
    for index in range(evidence.totals.hits):
        hit = evidence.hits[index]
        if hit.distance <= max(radius, listed):
            is_own = hit.reverse == verdict.reverse and verdict.low <= hit.diagonal <= verdict.high
            bound = placement_bound(premises, query, hit)
            if bound < (verdict.loss if is_own else harmless) and is_placement(premises, query, hit):
                radius = min(radius, hit.distance - 1)
                if bound < verdict.rival_loss:  # or else it was weighed, and a mate decided against it
                    listed = min(listed, hit.distance - 1)
    return max(radius, listed)


@kernel
def write_tags(premises: Premises, query: Row, evidence: Evidence, verdict: Row, record: Row) -> None:
    """For a primary record. XP is left out where it would say nothing."""
    pieces = disjoint_pieces(evidence)
    record.radius, record.proof = lossless_radius(premises, query, evidence, pieces, verdict), ABSENT
    if not record.flag & UNMAPPED:
        bound = least_loss(premises, query, evidence, pieces, verdict.loss) if verdict.loss else 0
        if bound > 0 or verdict.loss == 0:
            record.proof = verdict.loss - bound
