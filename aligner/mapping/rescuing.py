"""Seeks a read in its mate's window, without a library: 512 diagonals at a time, for an exact short piece."""

import numpy as np

from aligner.mapping.candidates import REVERSE_ANCHOR, RIVAL_MISMATCHES, admit, candidate_of
from aligner.mapping.choosing import least_useful_score, partner_anchors
from aligner.mapping.confidence import unseen_score
from aligner.mapping.hits import note_hit, verify_hits
from aligner.mapping.refining import polish, reaches_far
from aligner.mapping.workspace import MAX_ALIGNMENTS, MAX_HITS, MAX_RESCUES, Row, Work, mismatch_cost
from seeddesign.native import (
    Vector,
    funnel_right,
    inlined,
    kernel,
    lane,
    lanes_down,
    load_vector,
    splat,
    trailing_zeros,
)

WORDS = 16  # eight blocks, a high and a low word each
BLOCK_DIAGONALS = 32 * WORDS
WIDEST_WINDOW = 4096
INDEL_ROOM = 12
MOST_ADMITTED = 6
FEW_PARTNERS = 4
CLOSE = 1  # mismatches
PIECE, SHORT_PIECE = 12, 7
# For each base, its high and low bit in every position of eight blocks.
BASE_PLANES = np.array([[-(base >> 1), -(base & 1)] * (WORDS // 2) for base in range(4)]).ravel()


@inlined
def diagonals_with_a_piece(work: Work, strand: int, block: int, piece: int) -> Vector:
    """In even lanes, a bit for each diagonal from 64 * block on which a piece of the strand matches."""
    planes, length = work.reference.planes, work.reads.lengths[strand >> 1]
    found = splat(0, WORDS)
    for start in range(0, length - piece + 1, piece):
        differing = splat(0, WORDS)
        for offset in range(start, start + piece):
            word = (work.reads.starts[strand] + offset) >> 6 << 1
            high, low = work.reads.planes[word] >> (offset & 63), work.reads.planes[word + 1] >> (offset & 63)
            here = 2 * (block + (offset >> 6))
            shifted = funnel_right(
                load_vector(planes, here + 2, WORDS), load_vector(planes, here, WORDS), offset
            )
            differing |= shifted ^ load_vector(BASE_PLANES, (2 * (high & 1) + (low & 1)) * WORDS, WORDS)
        found |= ~(differing | lanes_down(differing, 1, 0))
    return found


@inlined
def scan_window(work: Work, slot: int, reverse: int, first: int, last: int, piece: int) -> int:
    """Note hits on the diagonals from `first` to `last`; lists them in `order`, and gives their number."""
    track, count = work.scratch.tracks[slot], 0
    for start in range(first & -64, last + 1, BLOCK_DIAGONALS):
        found = diagonals_with_a_piece(work, 2 * track.read + reverse, start >> 6, piece)
        for word in range(0, WORDS, 2):
            bits = lane(found, word)
            while bits:
                diagonal = start + 32 * word + trailing_zeros(bits)
                bits &= bits - 1
                if first <= diagonal <= last and track.hits < MAX_HITS:
                    work.scratch.order[count] = note_hit(work, track, slot, reverse, diagonal)
                    count += 1
    verify_hits(work, track, slot)
    return count


@kernel
def search_window(work: Work, slot: int, anchor: Row, piece: int) -> None:
    """Add the read's candidates, best first, beside its mate's candidate `anchor`."""
    track, starts = work.scratch.tracks[slot], work.reference.contig_starts
    first, last = partner_anchors(work, anchor)
    if last - first > WIDEST_WINDOW:
        usual = first + int(
            work.inserts.high - work.inserts.median
            if anchor.reverse
            else work.inserts.median - work.inserts.low
        )
        first = min(max(usual - WIDEST_WINDOW // 2, first), last - WIDEST_WINDOW)
        last = first + WIDEST_WINDOW
    to_diagonal = 0 if anchor.reverse else REVERSE_ANCHOR + track.length
    first = max(first - to_diagonal - INDEL_ROOM, starts[anchor.contig] - track.length, 0)
    last = min(last - to_diagonal + INDEL_ROOM, starts[anchor.contig + 1] - track.length + 256)
    count = scan_window(work, slot, 1 - anchor.reverse, first, last, piece) if first <= last else 0

    least_support = -1
    for _ in range(min(count, MOST_ADMITTED)):
        best, listed = 0, work.scratch.order
        for place in range(count):
            if work.scratch.hits[slot, listed[place]].support > work.scratch.hits[slot, listed[best]].support:
                best = place
        hit = work.scratch.hits[slot, listed[best]]
        if hit.support < least_support:
            break
        least_support = max(least_support, hit.support - 8 * RIVAL_MISMATCHES)
        if not hit.admitted:
            admit(work, slot, hit)
        count -= 1
        listed[best] = listed[count]


@inlined
def awaits_rescue(candidate: Row) -> bool:
    return candidate.partner < 0 and not (candidate.rescued or candidate.merged)


@inlined
def best_awaiting(work: Work, slot: int, least_score: int) -> tuple[int, int]:
    """The best score, from `least_score` up, of the candidates that await rescue, and how many have it."""
    equals = 0
    for index in range(work.scratch.tracks[slot].candidates):
        candidate = candidate_of(work, slot, index)
        if candidate.score >= least_score and awaits_rescue(candidate):
            equals = equals + 1 if candidate.score == least_score else 1
            least_score = candidate.score
    return least_score, equals


@inlined
def polish_partner(work: Work, slot: int, candidate: Row, partner: Row) -> None:
    """In a repeat many candidates have a partner, and they must leave some alignments for the best."""
    track, mate = work.scratch.tracks[slot], work.scratch.tracks[slot ^ 1]
    if partner.final:
        return
    # Once the mate has a close placement elsewhere, only the first few get the benefit of the doubt.
    favoured = candidate.score + mismatch_cost(work) >= track.best_score
    favoured &= mate.alignments_left > MAX_ALIGNMENTS - FEW_PARTNERS or mate.best_distance > CLOSE
    if favoured or (2 * mate.alignments_left > MAX_ALIGNMENTS and reaches_far(work, mate, partner)):
        polish(work, slot ^ 1, partner, favoured)


@inlined
def rescue_mate_of(work: Work, slot: int, index: int) -> None:
    candidate, mate = candidate_of(work, slot, index), work.scratch.tracks[slot ^ 1]
    candidate.rescued, known = True, mate.candidates
    search_window(work, slot ^ 1, candidate, PIECE if mate.length >= 8 * PIECE else SHORT_PIECE + 2)
    if mate.candidates == known and index == work.scratch.tracks[slot].chosen:
        search_window(work, slot ^ 1, candidate, SHORT_PIECE)
    if mate.candidates > known:
        polish_partner(work, slot, candidate, candidate_of(work, slot ^ 1, known))


@kernel
def rescue_mates(work: Work, slot: int, pair_score: float) -> None:
    """For each candidate that a better mate could make a rival of the chosen pair, seek that mate."""
    track, mate_slot = work.scratch.tracks[slot], slot ^ 1
    mate = work.scratch.tracks[mate_slot]
    if not 0 < mate.length <= work.rules.max_length:
        return
    # A mate that lies past its radius may do as well elsewhere; one within it cannot.
    hope = unseen_score(work, mate)
    if mate.best_distance > mate.radius:
        hope = max(hope, mate.best_score)
    least_score = max(
        int(pair_score) - RIVAL_MISMATCHES * mismatch_cost(work) + 1 - hope, least_useful_score(work, track)
    )
    if mate.chosen < 0:
        least_score = track.best_score - RIVAL_MISMATCHES * mismatch_cost(work)
    for index in range(track.candidates):
        candidate = candidate_of(work, slot, index)
        if candidate.partner >= 0 and candidate.score >= least_score:
            polish_partner(work, slot, candidate, candidate_of(work, mate_slot, candidate.partner))
    while track.rescues_left > 0:
        score, equals = best_awaiting(work, slot, least_score)
        if equals == 0:
            return
        for index in range(track.candidates):
            candidate = candidate_of(work, slot, index)
            if candidate.score == score and awaits_rescue(candidate):
                rescue_mate_of(work, slot, index)
                # Among more equals than can be tried, a few samples do as well as many.
                track.rescues_left -= 1 if equals <= 4 * MAX_RESCUES else MAX_RESCUES // 4
                if track.rescues_left <= 0:
                    return
