"""Turns a read's better hits into candidates: the best clipped stretch of each diagonal."""

from aligner.mapping.hits import promise
from aligner.mapping.workspace import FAR, MAX_HITS, Row, Work, mismatch_cost
from aligner.search.packing import low_bits
from index.reference import bases_at, bits_at, contig_at, may_hold_unknown
from seeddesign.native import inlined, kernel, popcount, trailing_zeros

REVERSE_ANCHOR = 1 << 40
NO_ANCHOR = -(1 << 50)
MANY_HITS = 64
NO_SCORE = -(1 << 20)
RIVAL_MISMATCHES = 3  # a rival this far behind the best cannot bring MAPQ below 60


@inlined
def candidate_of(work: Work, slot: int, index: int) -> Row:
    return work.scratch.candidates[slot & 1, index]


@inlined
def aligned_score(work: Work, track: Row, candidate: Row) -> int:
    """AS: the score without the clip penalties."""
    return candidate.score + work.scoring.clip * (
        (candidate.read_start > 0) + (candidate.read_end < track.length)
    )


@inlined
def mismatches_from(work: Work, strand: int, diagonal: int, start: int, end: int, check_unknown: bool) -> int:
    """Mismatches of up to 64 of the strand's bases from `start`, which lie inside the reference."""
    position = work.reads.starts[strand] + start
    read_high, read_low = bases_at(work.reads.planes, position)
    high, low = bases_at(work.reference.planes, diagonal + start)
    unknown = bits_at(work.reference.unknown, diagonal + start) if check_unknown else 0
    differing = (high ^ read_high) | (low ^ read_low) | bits_at(work.reads.unknown, position) | unknown
    return differing & low_bits(end - start)


@inlined
def best_stretch(work: Work, strand: int, diagonal: int, first: int, end: int) -> tuple[int, int, int, int]:
    """Score, start and end of the best stretch between two read coordinates, and the mismatches there."""
    match, clip, length = work.scoring.match, work.scoring.clip, work.reads.lengths[strand >> 1]
    check_unknown = may_hold_unknown(work.reference, diagonal + first, diagonal + end)
    best, best_start, best_end = NO_SCORE, first, first
    score, start, done, distance = -clip if first else 0, first, first, 0
    for block in range(first, end, 64):
        mismatches = mismatches_from(work, strand, diagonal, block, end, check_unknown)
        distance += popcount(mismatches)
        while mismatches:
            at = block + trailing_zeros(mismatches)
            mismatches &= mismatches - 1
            score += match * (at - done)
            if score - clip >= best and at > start:
                best, best_start, best_end = score - clip, start, at
            score, done = score - work.scoring.mismatch, at + 1
            if score < -clip:
                score, start = -clip, done
    score += match * (end - done) - (clip if end < length else 0)
    if score >= best and end > start:
        best, best_start, best_end = score, start, end
    return best, best_start, best_end, distance


@inlined
def new_candidate(work: Work, slot: int, contig: int, reverse: int, score: int) -> Row:
    track = work.scratch.tracks[slot]
    candidate = candidate_of(work, slot, track.candidates)
    candidate.contig, candidate.reverse, candidate.score = contig, reverse, score
    candidate.distance, candidate.reach, candidate.partner, candidate.cigar_count = FAR, -1, -1, 0
    candidate.reach_gained = 0
    candidate.final = candidate.merged = candidate.rescued = candidate.reported = False
    track.candidates += 1
    track.best_score = max(track.best_score, score)
    return candidate


@inlined
def set_anchor(work: Work, slot: int, index: int) -> None:
    candidate = candidate_of(work, slot, index)
    work.scratch.anchors[slot & 1, index] = (
        candidate.end + REVERSE_ANCHOR if candidate.reverse else candidate.start
    )


@inlined
def share_diagonal(one: Row, other: Row) -> bool:
    if other.low_diagonal > one.high_diagonal or other.high_diagonal < one.low_diagonal:
        return False
    return other.reverse == one.reverse and other.contig == one.contig and not other.merged


@inlined
def merge_away(work: Work, slot: int, index: int) -> None:
    candidate = candidate_of(work, slot, index)
    candidate.merged = candidate.final = True
    work.scratch.anchors[slot & 1, index] = NO_ANCHOR


@inlined
def merge_if_aligned(work: Work, slot: int, index: int) -> None:
    """The diagonal may be part of a gapped alignment that is already known."""
    candidate = candidate_of(work, slot, index)
    for rank in range(work.scratch.tracks[slot].gapped):
        gapped = candidate_of(work, slot, work.scratch.gapped[slot & 1, rank])
        if share_diagonal(candidate, gapped) and gapped.score >= candidate.score:
            merge_away(work, slot, index)


@kernel
def admit(work: Work, slot: int, hit: Row) -> None:
    """Add a candidate for each contig that the hit's window overlaps."""
    track, starts = work.scratch.tracks[slot], work.reference.contig_starts
    hit.admitted = True
    contig = contig_at(work.reference, hit.diagonal)
    while contig < len(starts) - 1 and starts[contig] < hit.diagonal + track.length:
        first = max(starts[contig] - hit.diagonal, 0)
        end = min(starts[contig + 1] - hit.diagonal, track.length)
        if first < end and track.candidates < MAX_HITS:
            strand = 2 * track.read + hit.reverse
            score, read_start, read_end, distance = best_stretch(work, strand, hit.diagonal, first, end)
            if read_start < read_end:
                candidate = new_candidate(work, slot, contig, hit.reverse, score)
                candidate.read_start, candidate.read_end = read_start, read_end
                candidate.start, candidate.end = hit.diagonal + read_start, hit.diagonal + read_end
                candidate.low_diagonal = candidate.high_diagonal = hit.diagonal
                candidate.distance = distance if end - first == track.length else FAR
                set_anchor(work, slot, track.candidates - 1)
                merge_if_aligned(work, slot, track.candidates - 1)
        contig += 1


@inlined
def admit_hits(work: Work, slot: int) -> None:
    """Admit all within the radius or near the best, and, if a gap could beat that, the best supported."""
    track, scoring = work.scratch.tracks[slot], work.scoring
    most_mismatches = max(track.radius, min(track.best_distance, track.length // 12) + RIVAL_MISMATCHES - 1)
    least_support = track.best_support * (3 if track.hits > MANY_HITS else 2) // 5
    least_promise = track.best_promise - 7 * RIVAL_MISMATCHES
    if track.best_distance * mismatch_cost(work) <= scoring.gap_open + scoring.gap_extend:
        least_support = FAR
    for index in range(track.hits):
        hit = work.scratch.hits[slot, index]
        promising = (hit.support > least_support) & (promise(hit) >= least_promise)
        if ((hit.distance <= most_mismatches) | promising) & (not hit.admitted):
            admit(work, slot, hit)
