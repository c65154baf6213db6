"""The best clipped stretch of one diagonal."""

from aligner.gapped.scores import DEAMINATION_PENALTY, Scores, end_clips
from aligner.mapping.kernels.damage import deaminable_bases
from aligner.mapping.kernels.state import Aligner, Read, strand_start
from aligner.mapping.kernels.tuning import CONVERSION_LOSS
from aligner.search.conversion import differences, strict_bases
from aligner.search.packing import low_bits
from index.kernels.reference import bases_at, bits_at, may_hold_unknown
from seeddesign.native import inlined, kernel, popcount, trailing_zeros

NO_SCORE = -(1 << 27)
NOISE_STEP = 16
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
def is_noise(aligner: Aligner, read: Read, strand: int, diagonal: int, start: int) -> bool:
    mismatches, unknown = mismatches_from(aligner, read, strand, diagonal, start, start + 2 * NOISE_STEP)
    mismatches &= ~unknown
    return (
        min(popcount(mismatches & low_bits(NOISE_STEP)), popcount(mismatches >> NOISE_STEP)) > NOISE_STEP // 2
    )


@kernel
def without_noise(
    aligner: Aligner, read: Read, strand: int, diagonal: int, first: int, end: int
) -> tuple[int, int]:
    """Leave out ends that look random, as most of the time of `best_stretch` would go to them."""
    while end - first > 2 * NOISE_STEP and is_noise(aligner, read, strand, diagonal, first):
        first += NOISE_STEP
    while end - first > 2 * NOISE_STEP and is_noise(aligner, read, strand, diagonal, end - 2 * NOISE_STEP):
        end -= NOISE_STEP
    return first, end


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


@inlined
def penalty_at(scoring: Scores, bit: int, unknown: int, transitions: int, deaminations: int) -> int:
    penalty = scoring.transition if transitions >> bit & 1 else scoring.mismatch
    penalty = DEAMINATION_PENALTY if deaminations >> bit & 1 else penalty
    return scoring.unknown if unknown >> bit & 1 else penalty


@kernel
def best_stretch(
    aligner: Aligner, read: Read, strand: int, diagonal: int, first: int, end: int, charged: bool
) -> tuple[int, int, int]:
    """The score and the ends of the best stretch between two read coordinates. Clips cost only if `charged`.

    Of equals it takes the shortest, as bwa does: mismatches near an end are often the edge of an indel.
    """
    scoring, length = aligner.scoring, read.query.length
    match = scoring.match
    left_clip, right_clip = end_clips(scoring, strand & 1) if charged else (0, 0)
    best, best_start, best_end = NO_SCORE, first, first
    score, start, done = -left_clip if first else 0, first, first
    for block in range(first, end, 64):
        mismatches, unknown = mismatches_from(aligner, read, strand, diagonal, block, end)
        transitions, deaminations = (
            cheaper_mismatches(aligner, read, strand, diagonal, block) if mismatches else (0, 0)
        )
        while mismatches:
            bit = trailing_zeros(mismatches)
            mismatches, at = mismatches & (mismatches - 1), block + bit
            score += match * (at - done)
            if (score - right_clip > best) & (at > start):
                best, best_start, best_end = score - right_clip, start, at
            score, done = score - penalty_at(scoring, bit, unknown, transitions, deaminations), at + 1
            score, start = max(score, -left_clip), done if score <= -left_clip else start
    score += match * (end - done) - (right_clip if end < length else 0)
    if score > best and end > start:
        best, best_start, best_end = score, start, end
    return best, best_start, best_end


@inlined
def converted_bases(aligner: Aligner, read: Read, strand: int, diagonal: int, start: int, end: int) -> int:
    count = 0
    for block in range(start, end if strand >> 1 else start, 64):
        plain, _ = mismatches_from(aligner, read, strand & 1, diagonal, block, end)
        count += popcount(plain ^ mismatches_from(aligner, read, strand, diagonal, block, end)[0])
    return count


@kernel
def quality_credit(aligner: Aligner, read: Read, strand: int, diagonal: int, start: int, end: int) -> float:
    """How much of the loss of a stretch's mismatches their qualities take back."""
    doubt = 0
    for block in range(start, end if read.query.qualities >= 0 else start, 64):
        mismatches, unknown = mismatches_from(aligner, read, strand, diagonal, block, end)
        mismatches &= ~unknown
        if read.query.damage:
            mismatches &= ~cheaper_mismatches(aligner, read, strand, diagonal, block)[1]
        while mismatches:
            at = block + trailing_zeros(mismatches)
            mismatches &= mismatches - 1
            quality = (
                read.text[read.query.qualities + (read.query.length - 1 - at if strand & 1 else at)]
                - LEAST_QUALITY
            )
            doubt += max(aligner.odds.trusted_quality - quality, 0)
    converted = converted_bases(aligner, read, strand, diagonal, start, end)
    return aligner.odds.quality_points * doubt - CONVERSION_LOSS * converted
