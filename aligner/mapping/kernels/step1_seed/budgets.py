"""How many hits a read may add at one depth of the search."""

from aligner.mapping.kernels.state import Read
from aligner.mapping.kernels.tuning import FULL_BUDGET_BASES, MOST_ALT_FACTOR, SAMPLED_HITS, SHALLOW_HITS
from seeddesign.native import inlined, kernel


@inlined
def is_mostly_alt(read: Read) -> bool:
    return 4 * read.aligning.passed_over > 3 * read.evidence.totals.hits and not read.query.on_alt


@inlined
def with_room_for_alt(read: Read, hits: int) -> int:
    """Copies on ALT contigs lengthen the lists, and must not crowd out the hits that MAPQ rests on."""
    if read.aligning.passed_over == 0 or read.query.on_alt:
        return hits
    return min(
        hits * (read.evidence.totals.hits + 1) // (read.evidence.totals.hits - read.aligning.passed_over + 1),
        MOST_ALT_FACTOR * hits,
    )


@kernel
def hidden_bases(read: Read) -> int:
    """Those under the shortest pieces that were not followed."""
    bases, free_before = 0, read.query.length + 0
    for rank in range(read.seeding.pieces - 1, -1, -1):
        piece = read.pieces[read.by_end[rank]]
        if not piece.followed and piece.level == 0 and piece.start < free_before:
            bases, free_before = bases + min(piece.end, free_before) - piece.start, piece.start + 0
    return bases


@inlined
def budget_for(read: Read, hits: int) -> int:
    """A read with no place yet can hardly match more than its long lists hide: often just a run of A."""
    if read.choice.chosen >= 0:
        chosen, least = read.candidates[read.choice.chosen], 2 * SHALLOW_HITS
        bases = chosen.read_end - chosen.read_start + 0
    else:
        hidden, least = hidden_bases(read), SAMPLED_HITS
        bases = hidden * max(FULL_BUDGET_BASES, read.query.length) // max(read.query.length, 1)
    return with_room_for_alt(read, max(int(hits * min(bases / FULL_BUDGET_BASES, 1.0) ** 2), least))
