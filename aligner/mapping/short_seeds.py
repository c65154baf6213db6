"""Looks the short seed up for a read that the ladder did not settle: in disjoint pieces, or at every offset.

A piece is as many neighbouring offsets as the stride, so that any exact copy of it holds a sampled window.
"""

from aligner.mapping.hits import verify_hits
from aligner.mapping.probes import (
    list_keys,
    look_up_probes,
    note_keys,
    queue_probe,
    ration_probes,
    windows_listed,
)
from aligner.mapping.workspace import MAX_HITS, Work
from seeddesign.native import inlined, kernel

PIECES_BUDGET, OFFSETS_BUDGET = 100, 1500  # of windows listed
FEW_HITS = 6  # more suggest a repeat, of which the pieces may have found the wrong copy
ENOUGH_PIECES = 7  # for a mate to be found nearly always


@inlined
def piece_length(work: Work) -> int:
    return work.short_library.span + work.short_library.stride - 1


@inlined
def whole_pieces(work: Work, first: int, end: int) -> int:
    """Disjoint pieces among one strand's probes whose lists were all followed to the end."""
    pieces = run = free_from = 0
    previous = -2
    for place in range(first, end):
        probe = work.scratch.probes[place]
        if probe.whole and probe.offset >= free_from:
            run, previous = run + 1 if probe.offset == previous + 1 else 1, probe.offset
            if run == work.short_library.stride:
                pieces, run, free_from = pieces + 1, 0, probe.offset + work.short_library.span
    return pieces


@kernel
def search_short_seeds(work: Work, slot: int, every_offset: bool) -> None:
    track, library = work.scratch.tracks[slot], work.short_library
    runs = 1 if every_offset else track.length // piece_length(work)
    run = track.length - library.span + 1 if every_offset else library.stride
    if runs == 0 or run <= 0 or track.length > work.rules.max_length:
        return
    count = 0
    for reverse in range(2):
        for number in range(runs):
            for offset in range(number * (track.length // runs), number * (track.length // runs) + run):
                queue_probe(work, library, count, track.read, reverse, offset)
                count += 1
    track.probes_start, track.probes_end = 0, count
    look_up_probes(work, library, count)
    budget = min((OFFSETS_BUDGET if every_offset else PIECES_BUDGET) + count // 2, MAX_HITS - track.hits)
    if windows_listed(work, library, track) > budget:
        ration_probes(work, track, budget)
    note_keys(work, list_keys(work, library, track, slot, 0))
    verify_hits(work, track, slot)

    # With fewer mismatches than pieces, one piece is exact.
    pieces = min(whole_pieces(work, 0, count // 2), whole_pieces(work, count // 2, count))
    track.radius = max(track.radius, pieces - 1)
    if every_offset:
        skipped = 0
        for place in range(count):
            skipped += not work.scratch.probes[place].whole
        track.evidence = max(track.evidence, (1 - min(1.5 * skipped / count, 1)) ** 2)
    elif work.batch.paired:
        track.evidence = (0.9 if track.hits <= FEW_HITS else 0.35) * min(pieces / ENOUGH_PIECES, 1) ** 2
