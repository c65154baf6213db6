"""The other parts of a split read. Each stretch that no record has is mapped as a read of its own."""

from aligner.io.records import SUPPLEMENTARY
from aligner.mapping.kernels.damage import END, START, set_damage
from aligner.mapping.kernels.search import Search, resolve
from aligner.mapping.kernels.state import Read, forward_span, start_search
from aligner.mapping.kernels.step4_choose.choice import least_score, reaches
from aligner.mapping.kernels.step5_report.rows import aligned_row
from aligner.mapping.kernels.step5_report.sheet import Sheet
from aligner.mapping.kernels.tuning import LEAST_LEFTOVER, MIN_SCORE, MOST_PARTS, PART_OVERLAP
from seeddesign.native import inlined, kernel


@inlined
def start_part(whole: Read, part: Read, first: int, end: int, half_span: int) -> tuple[int, int]:
    """Set the part on some bases and a few on each side; gives the whole read's bases before and after."""
    before, after = max(first - PART_OVERLAP, 0), max(whole.query.length - end - PART_OVERLAP, 0)
    start_search(
        part,
        whole.query.forward + before,
        whole.query.backward + after,
        whole.query.length - before - after,
        whole.query.margin,
    )
    part.query.on_alt, part.query.is_part = whole.query.on_alt, before + after > 0
    set_damage(part, whole.query.damage & ((0 if before else START) | (0 if after else END)))
    part.query.number, part.query.salt, part.query.conversions = (
        whole.query.number,
        whole.query.salt,
        whole.query.conversions,
    )
    part.query.qualities = whole.query.qualities + before if whole.query.qualities >= 0 else -1
    part.query.seed_start = max(first - before - half_span, 0)
    part.query.seed_end = min(min(end + half_span, whole.query.seed_end) - before, part.query.length)
    part.query.fragment_end = min(whole.query.fragment_end - before, part.query.length)
    return before, after


@inlined
def push(read: Read, count: int, first: int, end: int) -> int:
    read.leftovers[2 * count], read.leftovers[2 * count + 1] = first, end
    return count + (end - first >= LEAST_LEFTOVER)


@kernel
def report_parts(search: Search, sheet: Sheet, read: Read, part: Read, insert: int) -> None:
    """The read's bases from `insert` on are adapter."""
    aligner = search.aligner
    least = least_score(aligner, search.standards, 2 * MIN_SCORE)
    start, stop = forward_span(read, read.candidates[read.choice.chosen])
    waiting, parts = push(read, push(read, 0, stop, min(insert, read.query.fragment_end)), 0, start), 0
    while waiting and parts < MOST_PARTS:
        waiting -= 1
        first, end = read.leftovers[2 * waiting], read.leftovers[2 * waiting + 1]
        before, after = start_part(read, part, first, end, search.library.levels[0].span >> 2)
        if part.query.length * aligner.scoring.match < least:
            continue
        resolve(search, part, part, False)
        if part.choice.chosen < 0:
            continue
        chosen = part.candidates[part.choice.chosen]
        start, stop = forward_span(part, chosen)
        new = min(stop + before, end) - max(start + before, first)
        if reaches(aligner, search.standards, part, chosen, least) and 2 * new > stop - start:
            row = aligned_row(aligner, sheet, part, chosen, SUPPLEMENTARY, before, after)
            row.mapq, row.rival_score = part.choice.mapq, part.choice.rival_score
            waiting, parts = (
                push(read, push(read, waiting, stop + before, end), first, start + before),
                parts + 1,
            )
