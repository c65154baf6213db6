"""Gives the candidates that could gain by it to the gapped aligner."""

from aligner.gapped.band import DIAGONALS, LANES, best_on, fill_band, load_read, load_window
from aligner.gapped.traceback import best_diagonal, trace_back
from aligner.mapping.candidates import (
    RIVAL_MISMATCHES,
    candidate_of,
    merge_away,
    new_candidate,
    set_anchor,
    share_diagonal,
)
from aligner.mapping.gap_filters import BELOW, gap_may_help, measure_reach
from aligner.mapping.workspace import MAX_HITS, Row, Work, mismatch_cost
from seeddesign.native import copy_elements, inlined, kernel

ALIGNMENTS_A_ROUND = 20  # so that early rivals leave some for what a deeper search finds


@inlined
def merge_overlapping(work: Work, slot: int, index: int) -> None:
    """Of candidates that share a diagonal, keep the best."""
    new = candidate_of(work, slot, index)
    for other_index in range(index):
        other = candidate_of(work, slot, other_index)
        if not share_diagonal(new, other):
            continue
        loser = index if other.score >= new.score else other_index
        merge_away(work, slot, loser)
        if loser == index:
            return
    track = work.scratch.tracks[slot]
    work.scratch.gapped[slot & 1, track.gapped] = index
    track.gapped += 1


@kernel
def add_alignment(work: Work, slot: int, source: Row, window: int, diagonal: int) -> tuple[int, int]:
    """Add the alignment that ends on a diagonal of the filled band; gives the diagonals that it spans."""
    track, scratch = work.scratch.tracks[slot], work.scratch
    counters = scratch.counters[0]
    end = len(scratch.paths)
    start, read_start, read_end, first, lowest, highest = trace_back(
        scratch.band, track.length, diagonal, work.scoring, scratch.paths, end
    )
    new = new_candidate(work, slot, source.contig, source.reverse, best_on(scratch.band, diagonal))
    new.read_start, new.read_end = read_start, read_end
    new.start, new.end = window + first + read_start, window + diagonal + read_end
    new.low_diagonal, new.high_diagonal = window + lowest, window + highest
    new.cigar_start, new.cigar_count, new.final = counters.paths, end - start, True
    copy_elements(scratch.paths, counters.paths, scratch.paths, start, end - start)
    counters.paths += end - start
    set_anchor(work, slot, track.candidates - 1)
    merge_overlapping(work, slot, track.candidates - 1)
    return lowest, highest


@inlined
def rival_diagonal(work: Work, lowest: int, highest: int, score: int) -> int:
    """Where another good alignment ends, as in a tandem repeat, and not just the best one with a gap more."""
    scoring = work.scoring
    rival, rival_score = -1, score - RIVAL_MISMATCHES * mismatch_cost(work)
    for diagonal in range(DIAGONALS):
        ending = best_on(work.scratch.band, diagonal)
        if ending > rival_score and ending > 0:
            away = max(lowest - diagonal, diagonal - highest)
            if away > 0 and ending > score - scoring.gap_open - away * scoring.gap_extend:
                rival, rival_score = diagonal, ending
    return rival


@kernel
def polish(work: Work, slot: int, candidate: Row, favoured: bool) -> None:
    """Align with gaps around the candidate, unless that cannot help or the read has had its share."""
    track, band = work.scratch.tracks[slot], work.scratch.band
    if candidate.final or not gap_may_help(work, track, candidate, favoured):
        candidate.final |= favoured
        return
    no_room = work.scratch.counters[0].paths + 4 * (track.length + 1) > len(work.scratch.paths)
    if track.alignments_left == 0 or track.candidates + 2 > MAX_HITS or no_room:
        return
    track.alignments_left -= 1
    candidate.final = True
    window = candidate.low_diagonal - LANES
    load_read(band, work.reads, 2 * track.read + candidate.reverse, work.scoring.clip)
    load_window(
        band, work.reference, candidate.contig, window, track.length + DIAGONALS, work.scoring.mismatch
    )
    fill_band(band, track.length, work.scoring)
    diagonal = best_diagonal(band)
    score = best_on(band, diagonal)
    if score > max(candidate.score, 0):
        lowest, highest = add_alignment(work, slot, candidate, window, diagonal)
        track.long_gap |= highest - lowest >= BELOW
        rival = rival_diagonal(work, lowest, highest, score)
        if rival >= 0:
            add_alignment(work, slot, candidate, window, rival)


@inlined
def could_compete(work: Work, track: Row, candidate: Row) -> bool:
    """Supposing that all it clips aligns after one gap, and that a gap saves it two mismatches."""
    scoring = work.scoring
    clipped = track.length - (candidate.read_end - candidate.read_start)
    hope = candidate.score + clipped * scoring.match + (2 + RIVAL_MISMATCHES) * mismatch_cost(work)
    return hope - scoring.gap_open > track.best_score


@inlined
def reaches_far(work: Work, track: Row, candidate: Row) -> bool:
    """Within about three mismatches of the best reach."""
    if candidate.reach < 0:
        measure_reach(work, track, candidate)
    return 5 * candidate.reach >= 4 * track.best_reach


@kernel
def refine(work: Work, slot: int) -> None:
    """Polish the candidates in order of reach, as long as they are near the best."""
    track = work.scratch.tracks[slot]
    if track.candidates == 1 or track.best_score + work.scoring.gap_open >= track.length * work.scoring.match:
        return
    waiting, count = work.scratch.order, 0
    for index in range(track.candidates):
        candidate = candidate_of(work, slot, index)
        if (
            not candidate.final
            and could_compete(work, track, candidate)
            and reaches_far(work, track, candidate)
        ):
            waiting[count] = candidate.reach << 16 | index
            count += 1
    spare = max(track.alignments_left - ALIGNMENTS_A_ROUND, 0)
    while count and track.alignments_left > spare:
        place = 0
        for other in range(count):
            place = other if waiting[other] > waiting[place] else place
        candidate = candidate_of(work, slot, waiting[place] & 0xFFFF)
        if not reaches_far(work, track, candidate):
            return
        count -= 1
        waiting[place] = waiting[count]
        if could_compete(work, track, candidate):
            polish(work, slot, candidate, candidate.score >= track.best_score)
