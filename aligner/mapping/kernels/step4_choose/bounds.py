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
from aligner.mapping.kernels.ungapped import LEAST_QUALITY, matches_exactly
from aligner.search.packing import low_bits
from aligner.structures import Row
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
    for rank in range(read.seeding.pieces):
        piece = read.pieces[read.by_end[rank]]
        if piece.followed and piece.start >= max(start, free_from) and piece.end <= end:
            count, free_from = count + 1, piece.end + 0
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


@kernel
def matched_pieces(aligner: Aligner, read: Read, candidate: Row, trusted: int) -> tuple[int, int]:
    """Disjoint followed pieces that the candidate matches, and that any unseen rival does not.

    Also gives by how much their lowest qualities fall short, as the rival may differ just there.
    """
    count, doubt, free_from = 0, 0, 0
    for rank in range(read.seeding.pieces):
        piece = read.pieces[read.by_end[rank]]
        start, end = along_strand(read, candidate.reverse, piece.start, piece.end)
        if piece.followed and piece.start >= free_from and candidate.read_start <= start < candidate.read_end:
            low, high = candidate.low_diagonal, candidate.high_diagonal
            if matches_exactly(aligner, read, candidate.strand, low, start, end) or (
                low != high and matches_exactly(aligner, read, candidate.strand, high, start, end)
            ):
                count, free_from = count + 1, piece.end + 0
                doubt += trusted - lowest_quality(read, piece, trusted)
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
