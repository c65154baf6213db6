"""Climbs the ladder: looks the long seed up at more and more shifts, until the radius passes the best hit."""

from aligner.mapping.hits import verify_hits
from aligner.mapping.probes import (
    list_keys,
    look_up_probes,
    note_keys,
    queue_probe,
    ration_probes,
    windows_listed,
)
from aligner.mapping.workspace import Row, Work
from seeddesign.native import inlined, kernel

CHEAP_RADIUS = 3


@inlined
def queue_rung(work: Work, track: Row, count: int) -> int:
    ladders = work.ladders
    for index in range(ladders.rung_starts[track.rung], ladders.rung_starts[track.rung + 1]):
        queue_probe(work, work.long_library, count, track.read, 0, ladders.offsets[index])
        queue_probe(work, work.long_library, count + 1, track.read, 1, ladders.offsets[index])
        count += 2
    return count


@inlined
def take_rung(work: Work, track: Row, limit: int, last_try: bool) -> bool:
    """Whether to follow the rung's lists."""
    # Each shift may list the best hit again, which adds nothing.
    repeats = min((track.probes_end - track.probes_start) >> 1, 128)
    budget = max(limit + repeats - track.hits, 0)
    if windows_listed(work, work.long_library, track) <= budget:
        track.radius = max(track.radius, work.ladders.radii[track.rung])
        track.rung += 1
        return True
    track.crowded = True
    if last_try:
        ration_probes(work, track, budget)
    return last_try


@inlined
def wants_a_rung(work: Work, track: Row, eager: bool) -> bool:
    """The radius must reach the best hit, and pass it where that is cheap or no mate backs it."""
    if track.rung == track.top_rung or track.crowded:
        return False
    if eager:
        return track.radius < track.best_distance + 2
    if track.radius < CHEAP_RADIUS or not work.batch.paired:
        return track.radius <= track.best_distance
    # With no hit in sight by now, the mate or the short seeds find one sooner.
    return track.radius < track.best_distance <= work.ladders.radii[track.top_rung - 1]


@kernel
def climb(work: Work, first_slot: int, end_slot: int, eager: bool, limit: int, last_try: bool) -> None:
    """A read stops at a rung that would bring its hits past `limit`; on a last try it takes what fits."""
    tracks = work.scratch.tracks
    while True:
        count = 0
        for slot in range(first_slot, end_slot):
            track = tracks[slot]
            track.probes_start = count
            if wants_a_rung(work, track, eager):
                count = queue_rung(work, track, count)
            track.probes_end = count
        if count == 0:
            return
        look_up_probes(work, work.long_library, count)
        keys = 0
        for slot in range(first_slot, end_slot):
            track = tracks[slot]
            if track.probes_start < track.probes_end and take_rung(work, track, limit, last_try):
                keys = list_keys(work, work.long_library, track, slot, keys)
        note_keys(work, keys)
        for slot in range(first_slot, end_slot):
            verify_hits(work, tracks[slot], slot)
