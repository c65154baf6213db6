"""What is known of the alignments that were not seen. `docs/proof.md` has the argument."""

import math

from aligner.mapping.state import Aligner, Read, along_strand, forward_span, mismatch_loss
from aligner.mapping.step2_chain.chains import chain
from aligner.mapping.step3_align.candidates import inner_loss
from aligner.mapping.step3_align.ungapped import LEAST_QUALITY, matches_exactly, relief_for
from aligner.mapping.step4_choose.choice import PHRED_TO_LOG
from aligner.mapping.tuning import (
    AMPLE_MISMATCHES,
    AVOIDED,
    FEWEST_PIECES,
    FIRST_PIECES,
    HIDDEN_PHRED,
    LONE_PHRED,
    SUSPECT_MISMATCHES,
    TRUSTED_QUALITY,
)
from aligner.search.structures import Row
from seeddesign.native import inlined, kernel


@inlined
def unseen_floor(aligner: Aligner, track: Row) -> int:
    """The least loss of an alignment that matches none of the followed pieces."""
    return max(track.disjoint * aligner.piece_loss, track.known_floor)


@kernel
def proven_floor(aligner: Aligner, read: Read) -> int:
    """No alignment of the read, anywhere, loses less."""
    track = read.track[0]
    floor = unseen_floor(aligner, track)
    for index in range(track.hits):
        hit = read.hits[index]
        if not hit.chained and floor > 0:
            chain(aligner, read, hit, min(floor, track.best_loss))
        floor = floor if hit.admitted else min(floor, hit.floor)
    for index in range(track.candidates):
        floor = min(floor, read.candidates[index].floor)
    return max(floor, min(track.known_floor, track.best_loss))


@kernel
def lossless_radius(read: Read, loss: int) -> int:
    """XL, for a record with this loss: it stops short of any placement that may outscore the record."""
    track = read.track[0]
    radius = track.disjoint - 1
    for index in range(track.hits):
        hit = read.hits[index]
        if hit.distance <= radius and not hit.admitted and hit.floor < loss:
            radius = hit.distance - 1
    for index in range(track.candidates):
        if read.candidates[index].loss < loss:
            radius = min(radius, read.candidates[index].distance - 1)
    return max(radius, track.known_radius)


@inlined
def searched_share(read: Read, candidate: Row, span: int) -> float:
    """Of the pieces that the candidate's bases have room for, those that were followed."""
    track, count, free_from = read.track[0], 0, 0
    if not (track.unfollowed > 0 if track.looked_up else track.crowded):
        return 1.0
    start, end = forward_span(track, candidate)
    for rank in range(track.pieces):
        piece = read.pieces[read.by_end[rank]]
        if piece.followed and piece.start >= max(start, free_from) and piece.end <= end:
            count, free_from = count + 1, piece.end + 0
    return min(count / min(max((end - start) // span, FEWEST_PIECES), FIRST_PIECES), 1.0)


@inlined
def prior_phred(aligner: Aligner, read: Read, searched: float) -> float:
    """Against an unseen rival: high if the read looks unique, low if repeats hid most of it."""
    track, near = read.track[0], 0
    for index in range(track.candidates):
        other = read.candidates[index]
        near += (
            other.loss < track.best_loss + AMPLE_MISMATCHES * mismatch_loss(aligner.scoring)
            and not other.merged
        )
    prior = LONE_PHRED * searched - HIDDEN_PHRED * (1 - searched) ** 2
    return prior - 10 * math.log10(near) if near > 1 else prior


@inlined
def lowest_quality(read: Read, piece: Row, trusted: int) -> int:
    track, lowest = read.track[0], trusted
    for place in range(piece.start, piece.end if track.qualities >= 0 else 0):
        lowest = min(lowest, read.text[track.qualities + place] - LEAST_QUALITY)
    return lowest


@kernel
def matched_pieces(aligner: Aligner, read: Read, candidate: Row, trusted: int) -> tuple[int, int]:
    """Disjoint followed pieces that the candidate matches, and that any unseen rival does not.

    Also gives by how much their lowest qualities fall short, as the rival may differ just there.
    """
    track, count, doubt, free_from = read.track[0], 0, 0, 0
    for rank in range(track.pieces):
        piece = read.pieces[read.by_end[rank]]
        start, end = along_strand(track, candidate.reverse, piece.start, piece.end)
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
    track = read.track[0]
    return unseen_floor(aligner, track) - read.candidates[track.chosen].loss


@kernel
def expected_lead(aligner: Aligner, read: Read, rate: float, searched: float) -> float:
    """By how much the chosen candidate outscores an unseen rival.

    The proof supposes that the rival has none of the candidate's own faults. But it shares the clips, the
    sequencing errors and most variants, so where the proof is weak, the matched pieces are counted instead.
    """
    track, scoring = read.track[0], aligner.scoring
    candidate, proven = read.candidates[track.chosen], float(proven_lead(aligner, read))
    if proven >= AMPLE_MISMATCHES * mismatch_loss(scoring):
        return proven
    own = inner_loss(aligner, track, candidate)
    # Far from the reference, a variant is as likely as an error at a lower quality.
    trusted = min(TRUSTED_QUALITY, int(rate * mismatch_loss(scoring) / PHRED_TO_LOG) - 5)
    pieces, doubt = matched_pieces(aligner, read, candidate, trusted)
    avoided = AVOIDED * own
    if own <= SUSPECT_MISMATCHES * mismatch_loss(scoring):
        avoided += min(own, mismatch_loss(scoring)) * min(2 - 2 * searched, 1)
    lead = max(proven, pieces * mismatch_loss(scoring) - avoided) - relief_for(scoring, doubt)
    return max(lead, 0.0)
