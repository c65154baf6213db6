"""Looks seeds up in stages, so that each stage's cache misses overlap, and rations the lists of repeats."""

from aligner.mapping.hits import hit_key, home_of, key_parts, note_hit
from aligner.mapping.workspace import Row, Work
from aligner.search.lookups import look_up_all, prefetch_list
from index.library import (
    POSITION_BYTES,
    Library,
    position_in,
    prefetch_directory,
    signature_at,
)
from index.reference import bits_at
from seeddesign.native import Array, inlined, kernel, prefetch

SORT_GAPS = (701, 301, 132, 57, 23, 10, 4, 1)


@inlined
def queue_probe(work: Work, library: Library, place: int, read: int, reverse: int, offset: int) -> None:
    probe = work.scratch.probes[place]
    start = work.reads.starts[2 * read + reverse]
    probe.signature = signature_at(library.mask, work.reads.planes, start + offset)
    probe.reverse, probe.offset = reverse, offset
    prefetch_directory(library, probe.signature)


@kernel
def look_up_probes(work: Work, library: Library, count: int) -> None:
    probes = work.scratch.probes
    look_up_all(library, probes, count)
    for place in range(count):
        probe = probes[place]
        probe.whole = True
        prefetch_list(library, probe.windows if probe.count else 0, probe.count)


@kernel
def drop_unknown(work: Work, library: Library, track: Row) -> None:
    """A seed over an unknown letter of the read matches nowhere."""
    for place in range(track.probes_start, track.probes_end):
        probe = work.scratch.probes[place]
        start = work.reads.starts[2 * track.read + probe.reverse] + probe.offset
        for word in range(len(library.mask)):
            if bits_at(work.reads.unknown, start + 64 * word) & library.mask[word]:
                probe.count = 0


@inlined
def windows_listed(work: Work, library: Library, track: Row) -> int:
    if track.has_unknown:
        drop_unknown(work, library, track)
    total = 0
    for place in range(track.probes_start, track.probes_end):
        total += work.scratch.probes[place].count
    return total


@inlined
def shell_sort(values: Array, count: int) -> None:
    for gap in SORT_GAPS:
        for end in range(gap, count):
            value, place = values[end], end
            while place >= gap and values[place - gap] > value:
                values[place] = values[place - gap]
                place -= gap
            values[place] = value


@kernel
def ration_probes(work: Work, track: Row, budget: int) -> None:
    """Keep the shortest lists whole, and fill the budget from somewhere in the next."""
    probes, order = work.scratch.probes, work.scratch.order
    count = 0
    for place in range(track.probes_start, track.probes_end):
        order[count] = probes[place].count << 20 | place
        count += probes[place].count > 0
    shell_sort(order, count)
    for rank in range(count):
        probe = probes[order[rank] & 0xFFFFF]
        if probe.count > budget:
            probe.windows += POSITION_BYTES * (track.salt % (probe.count - budget + 1))
            probe.count, probe.whole = budget, False
        budget -= probe.count


@inlined
def list_keys(work: Work, library: Library, track: Row, slot: int, count: int) -> int:
    """Append the keys of the windows listed to `keys`, for `note_keys`; gives their new count."""
    keys, best_key = work.scratch.keys, track.best_key
    for place in range(track.probes_start, track.probes_end):
        probe = work.scratch.probes[place]
        windows, offset, reverse = probe.windows, probe.offset, probe.reverse
        for rank in range(probe.count):
            key = keys[count] = hit_key(slot, reverse, position_in(library, windows, rank) - offset)
            prefetch(work.scratch.seen, home_of(key))
            count += key != best_key
    return count


@inlined
def note_keys(work: Work, count: int) -> None:
    for key in work.scratch.keys[:count]:
        slot, reverse, diagonal = key_parts(key)
        note_hit(work, work.scratch.tracks[slot], slot, reverse, diagonal)
