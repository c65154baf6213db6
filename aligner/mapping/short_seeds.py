"""Looks the short seed up at every offset of a read that the ladder did not settle."""

from aligner.mapping.hits import verify_hits
from aligner.mapping.probes import collect_hits, look_up_probes, queue_probe, ration_probes, windows_listed
from aligner.mapping.workspace import MAX_HITS, Work
from seeddesign.native import inlined, kernel

SHORT_SEED_BUDGET = 1500


@inlined
def whole_pieces(work: Work, first: int, count: int) -> int:
    """Disjoint pieces of a strand whose every exact copy was listed: each holds a sampled window."""
    library = work.short_library
    pieces = run = offset = 0
    while offset < count:
        run = run + 1 if work.scratch.probes[first + offset].whole else 0
        offset += 1
        if run == library.stride:
            pieces, run, offset = pieces + 1, 0, offset + library.span - 1
    return pieces


@kernel
def search_short_seeds(work: Work, slot: int) -> None:
    track, library = work.scratch.tracks[slot], work.short_library
    track.seeded = True
    offsets = track.length - library.span + 1
    if offsets <= 0:
        return
    for reverse in range(2):
        for offset in range(offsets):
            queue_probe(work, library, reverse * offsets + offset, track.read, reverse, offset)
    track.probes_start, track.probes_end = 0, 2 * offsets
    look_up_probes(work, library, 2 * offsets)
    budget = min(SHORT_SEED_BUDGET + offsets, MAX_HITS - track.hits)
    if windows_listed(work, library, track) > budget:
        ration_probes(work, track, budget)
    collect_hits(work, library, track, slot)
    verify_hits(work, track, slot)

    skipped = 0
    for place in range(2 * offsets):
        skipped += not work.scratch.probes[place].whole
    track.skipped = skipped / (2 * offsets)
    # With fewer mismatches than pieces, one piece is exact.
    pieces = min(whole_pieces(work, 0, offsets), whole_pieces(work, offsets, offsets))
    track.radius = max(track.radius, pieces - 1)
