"""Aligns candidates with gaps, each in the band that its chain and its proof need."""

from aligner.gapped.band import MOST_LANES, Band, best_on, fill_band, is_small, lanes_for
from aligner.gapped.loading import allow_conversion, allow_deamination, grade_rows, load_read, load_window
from aligner.gapped.scores import gap_loss, longest_gap, mismatch_loss
from aligner.gapped.traceback import best_diagonal, trace_back
from aligner.io.records import DELETION, MATCH
from aligner.mapping.kernels.damage import deaminable_bases
from aligner.mapping.kernels.evidence import BLOCK, RING
from aligner.mapping.kernels.proof import band_bound
from aligner.mapping.kernels.sorting import sort_distinct
from aligner.mapping.kernels.state import MAX_CANDIDATES, NO_LOSS, Aligner, Read, along_strand, strand_start
from aligner.mapping.kernels.step2_chain.scanning import scan
from aligner.mapping.kernels.step3_align.candidates import (
    admit_near_placements,
    examine_hits,
    new_candidate,
    set_ends,
    share_diagonal,
)
from aligner.mapping.kernels.step3_align.signs import has_mismatches, shows_a_gap
from aligner.mapping.kernels.tuning import (
    BARREN_CLIP,
    BESIDE_MATE_MATCHES,
    DOUBTED_RIVALS,
    MIN_SCORE,
    MOST_BANDS,
    NEAR_MISMATCHES,
    RIVAL_BANDS,
    RIVAL_MISMATCHES,
    SCANNED_CLIP,
    SEEDED_REACH,
)
from aligner.mapping.kernels.ungapped import best_stretch, find_mismatches, quality_credit
from aligner.structures import Row
from seeddesign.native import copy_elements, inlined, kernel, shift_right


@kernel
def diagonal_of_clip(aligner: Aligner, read: Read, candidate: Row, start: int, end: int) -> int:
    """Where the clipped bases align well enough to pay for a gap; the candidate's own diagonal if nowhere."""
    scoring, own, starts = aligner.scoring, candidate.low_diagonal, aligner.reference.contig_starts
    if end - start < SCANNED_CLIP:
        return own
    clip = max(scoring.five_prime_clip, scoring.three_prime_clip)
    deleted = min(((end - start) * scoring.match + clip) // scoring.gap_extend, 2 * (MOST_LANES - RING))
    inserted, is_after = min(deleted, end - start), start == candidate.read_end
    first, last = (own - inserted, own + deleted) if is_after else (own - deleted, own + inserted)
    best, best_gain = own, -2 * clip - mismatch_loss(scoring)
    for rank in range(scan(aligner, read, candidate.strand, start, end, first, last)):
        diagonal = read.scanned[rank]
        inside = max(start, starts[candidate.contig] - diagonal)
        stop = min(end, starts[candidate.contig + 1] - diagonal)
        if diagonal != own and inside < stop:
            score, _, _ = best_stretch(aligner, read, candidate.strand, diagonal, inside, stop, True)
            gain = score - gap_loss(scoring, abs(diagonal - own))
            if gain > best_gain:
                best, best_gain = diagonal, gain
    return best


@inlined
def path_credit(aligner: Aligner, read: Read, candidate: Row) -> float:
    credit, row, position = 0.0, 0, candidate.start
    for index in range(candidate.cigar_start, candidate.cigar_start + candidate.cigar_count):
        operation, size = read.paths[index] & 15, shift_right(read.paths[index], 4)
        if operation == MATCH:
            find_mismatches(aligner, read, candidate.strand, position - row)
            credit += quality_credit(aligner, read, candidate.strand, position - row, row, row + size)
        row += size if operation != DELETION else 0
        position += size if operation == MATCH or operation == DELETION else 0
    return credit


@inlined
def keep_best_of_meeting(read: Read, new: Row) -> None:
    """Candidates that share a diagonal are one place."""
    count = 0
    for index in range(read.aligning.candidates - 1):
        other = read.candidates[index]
        if share_diagonal(new, other):
            new.merged |= not other.merged and other.loss <= new.loss
            read.nearby[count], count = index, count + 1
    for rank in range(0 if new.merged else count):
        read.candidates[read.nearby[rank]].merged = True


@kernel
def add_alignment(
    aligner: Aligner, read: Read, source: Row, window: int, lanes: int, diagonal: int, is_tie: bool
) -> tuple[int, int]:
    """Add the alignment that ends on a diagonal of the filled band; gives the diagonals that it spans.

    One that `is_tie` with its source replaces that, if it is the same place with a gap and no clip.
    """
    end = len(read.paths)
    loss = read.query.length * aligner.scoring.match - best_on(aligner.bands.best, lanes, diagonal)
    bands, length, scoring = aligner.bands, read.query.length, aligner.scoring
    start, read_start, read_end, first, lowest, highest = (
        trace_back(bands.small, lanes, length, diagonal, scoring, read.paths, is_tie)
        if is_small(bands, length, scoring)
        else trace_back(bands.large, lanes, length, diagonal, scoring, read.paths, is_tie)
    )
    same_place = lowest <= source.low_diagonal - window <= highest
    if is_tie and not (same_place and lowest < highest and read_end - read_start == read.query.length):
        return lowest, highest
    starts = aligner.reference.contig_starts
    # Where gaps are cheaper than clips, the band's edge can push one over the contig's end.
    if (
        window + first + read_start < starts[source.contig]
        or window + diagonal + read_end > starts[source.contig + 1]
    ):
        return lowest, highest
    new = new_candidate(read, source.contig, source.strand, loss)
    new.read_start, new.read_end = read_start, read_end
    set_ends(aligner, new, window + first + read_start, window + diagonal + read_end)
    new.low_diagonal, new.high_diagonal = window + lowest, window + highest
    new.cigar_start, new.cigar_count = read.aligning.paths, end - start
    new.bound, new.expected_loss, new.distance, new.banded = loss, loss, NO_LOSS, True
    copy_elements(read.paths, read.aligning.paths, read.paths, start, end - start)
    read.aligning.paths += end - start
    read.with_gaps[read.aligning.with_gaps] = read.aligning.candidates - 1
    read.aligning.with_gaps += 1
    new.credit = path_credit(aligner, read, new)
    source.merged |= is_tie
    keep_best_of_meeting(read, new)
    return lowest, highest


@inlined
def rival_diagonal(aligner: Aligner, lanes: int, lowest: int, highest: int, score: int) -> int:
    """Where another good alignment ends, as in a tandem repeat, and not just the best one with a gap more."""
    rival, rival_score = -1, max(score - RIVAL_MISMATCHES * mismatch_loss(aligner.scoring), 0)
    for diagonal in range(2 * lanes):
        ending = best_on(aligner.bands.best, lanes, diagonal)
        if ending > rival_score:
            away = max(lowest - diagonal, diagonal - highest)
            if away > 0 and ending > score - gap_loss(aligner.scoring, away):
                rival, rival_score = diagonal, ending
    return rival


@inlined
def raise_bound(aligner: Aligner, read: Read, candidate: Row) -> None:
    by_bands = band_bound(
        aligner.scoring, read.evidence, candidate.low_diagonal, candidate.contig, candidate.strand
    )
    candidate.bound = max(candidate.bound, by_bands)


@kernel
def fill_window(
    aligner: Aligner, band: Band, read: Read, strand: int, contig: int, window: int, lanes: int
) -> None:
    length, scoring = read.query.length, aligner.scoring
    load_read(band, read.packed, strand_start(read, strand), length, strand & 1, lanes, scoring)
    if band.is_graded:
        grade_rows(band, length, scoring)
        for start in range(0, length if read.query.damage else 0, 64):
            allow_deamination(band, length, start, deaminable_bases(read, strand & 1, start), scoring)
    allow_conversion(band, length, strand >> 1)
    load_window(band, aligner.reference, contig, window, length + 2 * lanes, scoring)
    fill_band(band, lanes, length, scoring)


@kernel
def fill_around(
    aligner: Aligner, read: Read, strand: int, contig: int, low: int, high: int, own: int
) -> tuple[int, int, int]:
    """Fill a band that holds diagonal `own`, and those from `low` to `high` if it can.

    Gives its first diagonal, its lanes, and where in it the best alignment ends.
    """
    bands, lanes = aligner.bands, lanes_for(high - low + 1)
    window = min(max((low + high + 1 >> 1) - lanes, own - 2 * lanes + 1), own)
    if is_small(bands, read.query.length, aligner.scoring):
        fill_window(aligner, bands.small, read, strand, contig, window, lanes)
    else:
        fill_window(aligner, bands.large, read, strand, contig, window, lanes)
    return window, lanes, best_diagonal(bands.best, lanes, own - window, False)


@inlined
def may_hide_gap(aligner: Aligner, read: Read, candidate: Row) -> bool:
    """On a tie, one gap is better than mismatches near an end, which a caller takes for SNPs."""
    shown = candidate.reach > 0
    is_plain = candidate.read_end - candidate.read_start == read.query.length and not candidate.cigar_count
    if not is_plain or candidate.loss > read.aligning.best_loss:
        return False
    for start in (0, max(read.query.length - BLOCK, 0)):  # a chain takes a block's mismatches for one
        shown |= has_mismatches(aligner, read, candidate, start, min(start + BLOCK, read.query.length))
    return shown


@kernel
def align_in_band(aligner: Aligner, read: Read, candidate: Row, low: int, high: int) -> None:
    best, scoring = aligner.bands.best, aligner.scoring
    window, lanes, diagonal = fill_around(
        aligner, read, candidate.strand, candidate.contig, low, high, candidate.low_diagonal
    )
    score, covered = best_on(best, lanes, diagonal), read.evidence.bands[read.evidence.totals.bands]
    covered.low, covered.high, covered.contig = window, window + 2 * lanes - 1, candidate.contig
    covered.strand, covered.loss = candidate.strand, read.query.length * scoring.match - score
    read.evidence.totals.bands += 1
    raise_bound(aligner, read, candidate)
    to_beat = candidate.loss if candidate.loss < NO_LOSS else read.aligning.best_loss
    if aligner.is_seeded:  # most of its bands hold chance matches, which are not worth reading back
        perfect = read.query.length * scoring.match
        least = max(
            BESIDE_MATE_MATCHES * aligner.odds.match_points,
            (perfect - read.aligning.best_loss) / 2 - scoring.unpaired,
        )
        to_beat = min(to_beat, perfect - int(least) + 2 * scoring.clip)
    if score > 0 and covered.loss < to_beat:
        lowest, highest = add_alignment(aligner, read, candidate, window, lanes, diagonal, False)
        rival = rival_diagonal(aligner, lanes, lowest, highest, score)
        if rival >= 0:
            add_alignment(aligner, read, candidate, window, lanes, rival, False)
    elif covered.loss == candidate.loss and may_hide_gap(aligner, read, candidate):
        add_alignment(
            aligner, read, candidate, window, lanes, best_diagonal(best, lanes, diagonal, True), True
        )


@inlined
def has_room_for_band(read: Read) -> bool:
    for_paths = read.aligning.paths + 6 * (read.query.length + 1) <= len(read.paths)
    return (
        for_paths
        and read.aligning.candidates + 2 <= MAX_CANDIDATES
        and read.evidence.totals.bands < MOST_BANDS
    )


@kernel
def align_around(aligner: Aligner, read: Read, candidate: Row, loss: int, reach: int) -> None:
    """Seek a smaller `loss` within `reach` diagonals, unless there is none or the read has had its share."""
    own = candidate.low_diagonal
    raise_bound(aligner, read, candidate)
    candidate.banded = True
    if candidate.bound >= loss or not has_room_for_band(read):
        return
    read.aligning.tries += 1
    start, end = along_strand(read, candidate.reverse, 0, read.query.fragment_end)
    before = diagonal_of_clip(aligner, read, candidate, start, candidate.read_start)
    after = diagonal_of_clip(aligner, read, candidate, candidate.read_end, end)
    if reach == 0 and before == own == after and not shows_a_gap(aligner, read, candidate):
        return
    reach = max(candidate.reach, SEEDED_REACH if aligner.is_seeded else RING, reach)
    low, high = min(own - reach, min(before, after) - RING), max(own + reach, max(before, after) + RING)
    align_in_band(aligner, read, candidate, low, high)


@inlined
def align_with_gaps(aligner: Aligner, read: Read, candidate: Row) -> None:
    """Improve the candidate, in the band that its chain suggests."""
    align_around(aligner, read, candidate, candidate.loss, 0)


@inlined
def rule_out_below(aligner: Aligner, read: Read, candidate: Row, loss: int) -> None:
    """In a band that no alignment with a smaller loss can leave."""
    align_around(aligner, read, candidate, loss, max(longest_gap(aligner.scoring, loss), RING))


@inlined
def may_gain(aligner: Aligner, read: Read, candidate: Row) -> bool:
    if candidate.banded or candidate.merged or candidate.bound >= candidate.loss:
        return False
    wrong, aligned = mismatch_loss(aligner.scoring), candidate.read_end - candidate.read_start
    if candidate.reach == 0 and aligned < min(MIN_SCORE, read.query.length - BARREN_CLIP):
        return False
    # Once a gap has paid for one candidate, it may for its copies too.
    near = candidate.loss <= read.aligning.best_ungapped + NEAR_MISMATCHES * wrong and (
        read.aligning.paths > 0 or read.aligning.tries <= DOUBTED_RIVALS
    )
    chained = (
        candidate.reach > 0 and candidate.expected_loss < read.aligning.best_loss + RIVAL_MISMATCHES * wrong
    )
    return near or chained


@kernel
def align_promising(aligner: Aligner, read: Read, first: int) -> None:
    """Polish the candidates from this one on that a gap could make the best or a rival, likeliest first."""
    count = 0
    waiting = read.waiting
    for index in range(first, read.aligning.candidates):
        candidate = read.candidates[index]
        if may_gain(aligner, read, candidate):
            waiting[count] = candidate.expected_loss << 40 | min(candidate.loss, 0xFFFFFF) << 16 | index
            count += 1
    if count > 1:
        sort_distinct(waiting, count)
    # Half of what is left, so that early rivals leave some for what a deeper search finds.
    most = (read.aligning.tries + RIVAL_BANDS + 1) >> 1
    for rank in range(count):
        candidate = read.candidates[waiting[rank] & 0xFFFF]
        if read.aligning.tries < most and may_gain(aligner, read, candidate):
            align_with_gaps(aligner, read, candidate)


@inlined
def align_new_hits(aligner: Aligner, read: Read) -> None:
    first, known = read.aligning.examined, read.aligning.candidates
    examine_hits(aligner, read)
    if read.aligning.candidates > known:
        align_promising(aligner, read, 0)
        admit_near_placements(aligner, read, first)
