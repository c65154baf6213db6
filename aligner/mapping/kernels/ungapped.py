"""The best clipped stretch of one diagonal."""

import numpy as np

from aligner.gapped.scores import DEAMINATION_PENALTY, Scores, end_clips, mismatch_loss
from aligner.mapping.kernels.damage import bits_between, deaminable_bases
from aligner.mapping.kernels.evidence import BLOCK
from aligner.mapping.kernels.state import Aligner, Read, strand_start
from aligner.mapping.kernels.tuning import CONVERSION_LOSS
from aligner.mapping.kernels.vectors import (
    VECTOR_BASES,
    WORDS,
    known_letters,
    known_mismatches,
    unknown_in_window,
    unknown_letters,
    window_at,
)
from aligner.search.conversion import differences, strict_bases
from aligner.search.packing import low_bits
from index.kernels.reference import bases_at, bits_at, may_hold_unknown
from seeddesign.native import (
    convert,
    inlined,
    kernel,
    lane_bits,
    lanes_from_bits,
    leading_zeros,
    load_vector,
    popcount,
    reinterpret,
    reverse_bits,
    saturating_subtract,
    select,
    splat,
    store_vector,
    sum_of_lanes,
    trailing_zeros,
)

NO_SCORE = -(1 << 27)
LEAST_QUALITY = ord("!")


@inlined
def mismatches_from(
    aligner: Aligner, read: Read, strand: int, diagonal: int, start: int, end: int
) -> tuple[int, int]:
    """Those of up to 64 bases from `start`, which lie inside the reference; and which are unknown letters."""
    position, reference = strand_start(read, strand) + start, aligner.reference
    read_high, read_low = bases_at(read.packed.planes, position)
    high, low = bases_at(reference.planes, diagonal + start)
    unknown = bits_at(read.packed.unknown, position)
    if may_hold_unknown(reference, diagonal + start, diagonal + start + 63):
        unknown |= bits_at(reference.unknown, diagonal + start)
    differing = differences(high, low, read_high, read_low, strict_bases(read_high, read_low, strand >> 1))
    return (differing | unknown) & low_bits(end - start), unknown


@inlined
def matches_exactly(aligner: Aligner, read: Read, strand: int, diagonal: int, start: int, end: int) -> bool:
    if diagonal + start < 0 or diagonal + end > aligner.reference.contig_starts[-1]:
        return False
    for block in range(start, end, 64):
        if mismatches_from(aligner, read, strand, diagonal, block, end)[0]:
            return False
    return True


@inlined
def find_mismatches(aligner: Aligner, read: Read, strand: int, diagonal: int) -> tuple[int, bool]:
    """Into `read.mismatches` and `read.unknown`. Gives their number, and whether any is unknown."""
    count = unknown_words = 0
    for done in range(0, read.query.length, VECTOR_BASES):
        high, low = window_at(aligner.reference, diagonal + done)
        unknown = unknown_in_window(aligner.reference, diagonal + done) & known_letters(
            read.strands, strand, done
        )
        unknown |= unknown_letters(read.strands, strand, done)
        mismatches = known_mismatches(read.strands, strand, done, high, low) | unknown
        store_vector(read.mismatches, done >> 6, mismatches)
        store_vector(read.unknown, done >> 6, unknown)
        count += sum_of_lanes(popcount(mismatches))
        unknown_words |= lane_bits(unknown != 0)
    return count, unknown_words != 0


@inlined
def without_noise(scoring: Scores, read: Read, first: int, end: int) -> tuple[int, int]:
    """After `find_mismatches`. Leaves out the ends that look random, as most time would go to them.

    A block is random if it loses more than a clip. Two are wanted, and the inner one stays.
    """
    most = min((BLOCK * scoring.match + scoring.clip) // mismatch_loss(scoring), BLOCK)
    kept_first, kept_end = end, first
    for done in range(0, read.query.length, VECTOR_BASES):
        known = load_vector(read.mismatches, done >> 6, WORDS) & ~load_vector(read.unknown, done >> 6, WORDS)
        blocks = lane_bits(popcount(reinterpret(known, np.uint8)) <= most)
        blocks &= bits_between((first - done + BLOCK - 1) // BLOCK, (end - done) // BLOCK)
        if blocks:
            kept_first = min(kept_first, done + BLOCK * (trailing_zeros(blocks) - 1))
            kept_end = done + BLOCK * (65 - leading_zeros(blocks))
    if kept_first >= kept_end:
        return first, end
    return kept_first if kept_first - BLOCK >= first else first, kept_end if kept_end + BLOCK <= end else end


@inlined
def may_clip(scoring: Scores, count: int, mismatches: int) -> bool:
    """At an end with these 64 mismatches from it, of so many in all. Few can pay for few bases only."""
    bases = count * mismatch_loss(scoring) - scoring.clip
    if bases > 64:
        return True
    for _ in range(2):
        bases = popcount(mismatches & low_bits(max(bases, 1))) * mismatch_loss(scoring) - scoring.clip
    return bases > 0


@inlined
def is_best_whole(aligner: Aligner, read: Read, count: int) -> bool:
    """After `find_mismatches`, if they all cost alike: whether it is plain that no clip can pay."""
    spare = max(64 - read.query.length, 0)
    last = reverse_bits(bits_at(read.mismatches, read.query.length - 64 + spare) << spare)
    return not (may_clip(aligner.scoring, count, read.mismatches[0]) | may_clip(aligner.scoring, count, last))


@inlined
def cheaper_mismatches(
    aligner: Aligner, read: Read, strand: int, diagonal: int, start: int
) -> tuple[int, int]:
    """Among 64 bases, the transitions and the deaminations; none where they cost as much as any other."""
    if aligner.scoring.transition == aligner.scoring.mismatch and not read.query.damage:
        return 0, 0
    read_high, read_low = bases_at(read.packed.planes, strand_start(read, strand) + start)
    high, low = bases_at(aligner.reference.planes, diagonal + start)
    transitions = (high ^ read_high) & (low ^ read_low)
    return transitions, transitions & deaminable_bases(read, strand & 1, start) if read.query.damage else 0


@kernel
def penalty_at(scoring: Scores, bit: int, unknown: int, deaminations: int) -> int:
    """For an unknown letter or a transition."""
    penalty = DEAMINATION_PENALTY if deaminations >> bit & 1 else scoring.transition
    return scoring.unknown if unknown >> bit & 1 else penalty


@kernel
def stretch_among_found(
    aligner: Aligner, read: Read, strand: int, diagonal: int, first: int, end: int, charged: bool
) -> tuple[int, int, int]:
    """As `best_stretch`, after `find_mismatches`.

    Of equals it takes the shortest, as bwa does: mismatches near an end are often the edge of an indel.
    """
    scoring, length = aligner.scoring, read.query.length
    match = scoring.match
    left_clip, right_clip = end_clips(scoring, strand & 1) if charged else (0, 0)
    best, best_start, best_end = NO_SCORE, first, first
    score, start, done = -left_clip if first else 0, first, first
    for block in range(first, end, 64):
        mismatches = bits_at(read.mismatches, block) & low_bits(end - block)
        unknown = bits_at(read.unknown, block)
        transitions, deaminations = (
            cheaper_mismatches(aligner, read, strand, diagonal, block) if mismatches else (0, 0)
        )
        while mismatches:
            bit = trailing_zeros(mismatches)
            mismatches, at = mismatches & (mismatches - 1), block + bit
            score += match * (at - done)
            if (score - right_clip > best) & (at > start):
                best, best_start, best_end = score - right_clip, start, at
            is_usual = not (unknown | transitions) >> bit & 1
            score -= scoring.mismatch if is_usual else penalty_at(scoring, bit, unknown, deaminations)
            done = at + 1
            score, start = max(score, -left_clip), done if score <= -left_clip else start
    score += match * (end - done) - (right_clip if end < length else 0)
    if score > best and end > start:
        best, best_start, best_end = score, start, end
    return best, best_start, best_end


@kernel
def best_stretch(
    aligner: Aligner, read: Read, strand: int, diagonal: int, first: int, end: int, charged: bool
) -> tuple[int, int, int]:
    """The score and the ends of the best stretch between two of the read's bases. Clips cost if `charged`."""
    find_mismatches(aligner, read, strand, diagonal)
    return stretch_among_found(aligner, read, strand, diagonal, first, end, charged)


@inlined
def converted_bases(aligner: Aligner, read: Read, strand: int, diagonal: int, start: int, end: int) -> int:
    count = 0
    for block in range(start, end if strand >> 1 else start, 64):
        plain, _ = mismatches_from(aligner, read, strand & 1, diagonal, block, end)
        count += popcount(plain ^ mismatches_from(aligner, read, strand, diagonal, block, end)[0])
    return count


@kernel
def quality_credit(aligner: Aligner, read: Read, strand: int, diagonal: int, start: int, end: int) -> float:
    """After `find_mismatches`: how much of the loss of a stretch's mismatches their qualities take back."""
    query, doubts = read.query, splat(np.int16(0), 32)
    trusted = splat(np.uint8(aligner.odds.trusted_quality + LEAST_QUALITY), 64)
    for block in range(start, end if query.qualities >= 0 else start, 64):
        mismatches = bits_at(read.mismatches, block) & ~bits_at(read.unknown, block) & low_bits(end - block)
        if query.damage:
            mismatches &= ~cheaper_mismatches(aligner, read, strand, diagonal, block)[1]
        # Qualities go along the forward strand. Masks choose, as a branch would go either way at random.
        offset = block + (query.length - 64 - 2 * block & -(strand & 1))
        mismatches ^= (mismatches ^ reverse_bits(mismatches)) & -(strand & 1)
        short = saturating_subtract(trusted, load_vector(read.text, query.qualities + offset, 64))
        pairs = reinterpret(select(lanes_from_bits(mismatches, 64), short, 0), np.int16)
        doubts += (pairs & 0xFF) + (pairs >> 8)
    converted = converted_bases(aligner, read, strand, diagonal, start, end)
    return aligner.odds.quality_points * sum_of_lanes(convert(doubts, np.int32)) - CONVERSION_LOSS * converted
