"""What is expected of the alignments that were not seen. It steers the search and MAPQ, and not the tags."""

import math

from aligner.gapped.scores import mismatch_loss
from aligner.mapping.kernels.proof import spoiling_loss
from aligner.mapping.kernels.state import Aligner, Read, along_strand, forward_span
from aligner.mapping.kernels.step3_align.candidates import inner_loss
from aligner.mapping.kernels.step4_choose.choice import PHRED_TO_LOG
from aligner.mapping.kernels.tuning import (
    AMPLE_MISMATCHES,
    AVOIDED,
    FEWEST_PIECES,
    FIRST_PIECES,
    HIDDEN_PHRED,
    LONE_PHRED,
    SUSPECT_MISMATCHES,
)
from aligner.mapping.kernels.ungapped import LEAST_QUALITY, find_mismatches
from aligner.search.packing import low_bits
from aligner.structures import Row
from index.kernels.reference import is_clear
from seeddesign.native import greatest_lane, inlined, kernel, lanes_from_bits, load_vector, select

QUALITY_LANES = 32


@inlined
def unseen_bound(aligner: Aligner, read: Read) -> int:
    """The least loss of an alignment that matches none of the followed pieces."""
    return max(
        spoiling_loss(aligner.premises, read.query, read.seeding.disjoint),
        read.evidence.totals.exhaustive_bound,
    )


@inlined
def searched_share(read: Read, candidate: Row, span: int) -> float:
    """Of the pieces that the candidate's bases have room for, those that were followed."""
    count, free_from = 0, 0
    if not (read.seeding.unfollowed > 0 if read.seeding.looked_up else read.seeding.crowded):
        return 1.0
    start, end = forward_span(read, candidate)
    for index in range(read.evidence.totals.pieces):
        piece = read.evidence.pieces[index]
        is_counted = (piece.start >= max(start, free_from)) & (piece.end <= end)
        count, free_from = count + is_counted, max(free_from, piece.end * is_counted)
    return min(count / min(max((end - start) // span, FEWEST_PIECES), FIRST_PIECES), 1.0)


@inlined
def prior_phred(aligner: Aligner, read: Read, searched: float) -> float:
    """Against an unseen rival: high if the read looks unique, low if repeats hid most of it."""
    near = 0
    for index in range(read.aligning.candidates):
        other = read.candidates[index]
        near += (
            other.loss < read.aligning.best_loss + AMPLE_MISMATCHES * mismatch_loss(aligner.scoring)
            and not other.merged
        )
    prior = LONE_PHRED * searched - HIDDEN_PHRED * (1 - searched) ** 2
    return prior - 10 * math.log10(near) if near > 1 else prior


@inlined
def lowest_quality(read: Read, piece: Row, trusted: int) -> int:
    inverted = 0  # the lowest letter's complement
    for start in range(piece.start, piece.end if read.query.qualities >= 0 else 0, QUALITY_LANES):
        letters = load_vector(read.text, read.query.qualities + start, QUALITY_LANES)
        inside = lanes_from_bits(low_bits(piece.end - start), QUALITY_LANES)
        inverted = max(inverted, greatest_lane(select(inside, ~letters, 0)))
    return min(trusted, (~inverted & 0xFF) - LEAST_QUALITY)


@inlined
def mark_matched(aligner: Aligner, read: Read, candidate: Row, diagonal: int) -> None:
    find_mismatches(aligner, read, candidate.strand, diagonal)
    for index in range(read.evidence.totals.pieces):
        piece = read.evidence.pieces[index]
        start, end = along_strand(read, candidate.reverse, piece.start, piece.end)
        is_inside = (candidate.read_start <= start) & (start < candidate.read_end)
        was_matched = read.matched[index] & (diagonal != candidate.low_diagonal)
        read.matched[index] = was_matched | is_inside & is_clear(read.mismatches, start, end)


@kernel
def matched_pieces(aligner: Aligner, read: Read, candidate: Row, trusted: int) -> tuple[int, int]:
    """Disjoint followed pieces that the candidate matches, and that any unseen rival does not.

    Also gives by how much their lowest qualities fall short, as the rival may differ just there.
    """
    pieces, count, doubt, free_from = read.evidence.pieces, 0, 0, 0
    mark_matched(aligner, read, candidate, candidate.low_diagonal)
    if candidate.high_diagonal != candidate.low_diagonal:
        mark_matched(aligner, read, candidate, candidate.high_diagonal)
    for index in range(read.evidence.totals.pieces):
        is_counted = read.matched[index] & (pieces[index].start >= free_from)
        read.matched[count] = index
        count, free_from = count + is_counted, max(free_from, pieces[index].end * is_counted)
    for rank in range(count):
        doubt += trusted - lowest_quality(read, pieces[read.matched[rank]], trusted)
    return count, doubt


@inlined
def proven_lead(aligner: Aligner, read: Read) -> int:
    return unseen_bound(aligner, read) - read.candidates[read.choice.chosen].loss


@kernel
def expected_lead(aligner: Aligner, read: Read, rate: float, searched: float) -> float:
    """By how much the chosen candidate outscores an unseen rival.

    The proof supposes that the rival has none of the candidate's own faults. But it shares the clips, the
    sequencing errors and most variants, so where the proof is weak, the matched pieces are counted instead.
    """
    scoring = aligner.scoring
    candidate, proven = read.candidates[read.choice.chosen], float(proven_lead(aligner, read))
    if proven >= AMPLE_MISMATCHES * mismatch_loss(scoring):
        return proven
    own = inner_loss(aligner, read, candidate)
    # Far from the reference, a variant is as likely as an error at a lower quality.
    trusted = min(aligner.odds.trusted_quality, int(rate * mismatch_loss(scoring) / PHRED_TO_LOG) - 5)
    pieces, doubt = matched_pieces(aligner, read, candidate, trusted)
    avoided = AVOIDED * own
    if own <= SUSPECT_MISMATCHES * mismatch_loss(scoring):
        avoided += min(own, mismatch_loss(scoring)) * min(2 - 2 * searched, 1)
    lead = max(proven, pieces * mismatch_loss(scoring) - avoided) - aligner.odds.quality_points * doubt
    return max(lead, 0.0)


@inlined
def expect_unseen(aligner: Aligner, read: Read, rate: float, span: int) -> None:
    searched = searched_share(read, read.candidates[read.choice.chosen], span)
    read.choice.lead = expected_lead(aligner, read, rate, searched)
    read.choice.prior = prior_phred(aligner, read, searched)
