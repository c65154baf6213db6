"""The other parts of a split read. Each stretch that no record has is mapped as a read of its own."""

from aligner.io.records import SUPPLEMENTARY
from aligner.mapping.search import Search, resolve, start_track
from aligner.mapping.state import Read, forward_span
from aligner.mapping.step4_choose.choice import least_score, reaches
from aligner.mapping.step5_report.rows import aligned_row
from aligner.mapping.step5_report.sheet import Sheet
from aligner.mapping.tuning import LEAST_LEFTOVER, MIN_SCORE, MOST_PARTS, PART_OVERLAP
from aligner.search.structures import Row
from seeddesign.native import inlined, kernel


@inlined
def start_part(whole: Row, track: Row, first: int, end: int, half_span: int) -> tuple[int, int]:
    """Set the track on some bases and a few on each side; gives the whole read's bases before and after."""
    before, after = max(first - PART_OVERLAP, 0), max(whole.length - end - PART_OVERLAP, 0)
    start_track(
        track, whole.forward + before, whole.backward + after, whole.length - before - after, whole.margin
    )
    track.on_alt = whole.on_alt
    track.number, track.salt, track.conversions = whole.number, whole.salt, whole.conversions
    track.qualities = whole.qualities + before if whole.qualities >= 0 else -1
    track.seed_start = max(first - before - half_span, 0)
    track.seed_end = min(min(end + half_span, whole.seed_end) - before, track.length)
    track.fragment_end = min(whole.fragment_end - before, track.length)
    return before, after


@inlined
def push(read: Read, count: int, first: int, end: int) -> int:
    read.order[2 * count], read.order[2 * count + 1] = first, end
    return count + (end - first >= LEAST_LEFTOVER)


@kernel
def report_parts(search: Search, sheet: Sheet, read: Read, part: Read, insert: int) -> None:
    """The read's bases from `insert` on are adapter."""
    whole, track, aligner = read.track[0], part.track[0], search.aligner
    least = least_score(aligner, search.standards, 2 * MIN_SCORE)
    start, stop = forward_span(whole, read.candidates[whole.chosen])
    waiting, parts = push(read, push(read, 0, stop, min(insert, whole.fragment_end)), 0, start), 0
    while waiting and parts < MOST_PARTS:
        waiting -= 1
        first, end = read.order[2 * waiting], read.order[2 * waiting + 1]
        before, after = start_part(whole, track, first, end, search.library.levels[0].span >> 2)
        if track.length * aligner.scoring.match < least:
            continue
        resolve(search, part, part, False)
        if track.chosen < 0:
            continue
        chosen = part.candidates[track.chosen]
        start, stop = forward_span(track, chosen)
        new = min(stop + before, end) - max(start + before, first)
        if reaches(aligner, search.standards, part, chosen, least) and 2 * new > stop - start:
            row = aligned_row(aligner, sheet, part, chosen, SUPPLEMENTARY, before, after)
            row.mapq, row.rival_score = track.mapq, track.rival_score
            waiting, parts = (
                push(read, push(read, waiting, stop + before, end), first, start + before),
                parts + 1,
            )
