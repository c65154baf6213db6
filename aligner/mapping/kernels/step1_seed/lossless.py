"""Searches a read to its radius with lossless seeds. No list is too long for it.

Most reads follow every window. One in a repeat goes a mismatch at a time, by its rarest windows, and stops
once the placements that are left must lose more than its best.
"""

from typing import NamedTuple

import numpy as np

from aligner.gapped.scores import mismatch_loss
from aligner.mapping.kernels.damage import deaminable_bases
from aligner.mapping.kernels.proof import mismatches_loss
from aligner.mapping.kernels.state import Aligner, Read, strand_start
from aligner.mapping.kernels.step1_seed.covering import MOST_MISMATCHES, Covering, new_covering, pick_cover
from aligner.mapping.kernels.step1_seed.placements import (
    Placements,
    add_diagonal,
    check_waiting,
    follow_list,
    loss_of_rank,
    new_placements,
    start_listing,
)
from aligner.mapping.kernels.step1_seed.spaced import NO_LIBRARIES
from aligner.mapping.kernels.tuning import (
    COVER_BRANCHES,
    PERFECT_RIVAL_ENTRIES,
    REPEAT_ENTRIES,
    RIVAL_ENTRIES,
    RIVAL_MISMATCHES,
)
from aligner.mapping.presets.radii import NO_COVERS, Covers, cheapest_cover
from aligner.search.lookups import look_up_all
from aligner.structures import Row, fields
from index.kernels.library import Library, look_up, masked, mixed, prefetch_bucket, prefetch_directory
from index.kernels.reference import bases_at
from seeddesign.native import Array, Several, inlined, kernel

GROUP = 256  # look-ups that wait for memory together
COVERED_BASES, MOST_WINDOWS, MOST_GROUPS = 64, 1024, 128
# A look-up. `bases` has those of the strand that it must match, and `count` is 0 once it is followed.
WINDOW = fields(
    signature="i8", windows="i8", count="i8", bases="i8", offset="i4", reverse="u1", library="u1", is_due="?"
)


class Lossless(NamedTuple):
    libraries: Several  # of one stride
    covers: Covers
    windows: (
        Array  # WINDOW: by strand, and then by offset modulo the stride, as each such group must be lossless
    )
    group_starts: Array  # int64
    placements: Placements
    covering: Covering


def new_lossless() -> Lossless:
    return Lossless(
        NO_LIBRARIES,
        NO_COVERS,
        np.empty(MOST_WINDOWS, WINDOW),
        np.zeros(MOST_GROUPS, np.int64),
        new_placements(),
        new_covering(),
    )


@inlined
def start_lookup(library: Library, window: Row, high: int, low: int, offset: int, reverse: int) -> None:
    high, low = masked(library.mask, 0, high, low)
    window.signature, window.offset, window.reverse = mixed(0, high, low), offset, reverse
    prefetch_directory(library, window.signature)


@kernel
def look_up_windows(lossless: Lossless, read: Read, seeds: int) -> int:
    """Those of the first few seeds, within COVERED_BASES of each strand's start. Gives their entries."""
    windows, stride, count, entries = lossless.windows, lossless.libraries[0].stride, 0, 0
    for group in range(2 * stride):
        reverse, residue = divmod(group, stride)
        for number in range(seeds):
            library = lossless.libraries[number]
            for offset in range(residue, min(read.query.length, COVERED_BASES) - library.span + 1, stride):
                window, count = windows[count], count + 1
                high, low = bases_at(read.packed.planes, strand_start(read, reverse) + offset)
                start_lookup(library, window, high, low, offset, reverse)
                window.bases, window.library, window.is_due = library.mask[0, 0] << offset, number, False
        lossless.group_starts[group + 1] = count
    for index in range(count):
        prefetch_bucket(lossless.libraries[windows[index].library], windows[index].signature)
    for index in range(count):
        window = windows[index]
        window.windows, window.count = look_up(lossless.libraries[window.library], window.signature)
        entries += window.count
    return entries


@kernel
def follow_due(aligner: Aligner, lossless: Lossless, read: Read, all_due: bool) -> None:
    stride = lossless.libraries[0].stride
    for reverse in range(2):
        for index in range(
            lossless.group_starts[reverse * stride], lossless.group_starts[(reverse + 1) * stride]
        ):
            window = lossless.windows[index]
            if window.is_due or all_due:
                follow_list(aligner, lossless.placements, lossless.libraries[window.library], read, window)
                window.count = 0
        check_waiting(aligner, lossless.placements, read, reverse)


@kernel
def mark_cover(lossless: Lossless, read: Read, mismatches: int, whole: bool) -> int:
    """Make due a cover for so many, and unless they are the `whole` radius, for any deamination besides.

    Gives its entries, or -1 if there is none.
    """
    stride, entries, starts = lossless.libraries[0].stride, 0, lossless.group_starts
    for group in range(2 * stride):
        avoided = 0 if whole else deaminable_bases(read, group // stride, 0)
        count = pick_cover(
            lossless.covering, lossless.windows, starts[group], starts[group + 1], avoided, mismatches
        )
        if count == 0:
            return -1
        for place in range(count):
            window = lossless.windows[lossless.covering.picked[place]]
            window.is_due, entries = True, entries + window.count
    return entries


@kernel
def follow_stretch(aligner: Aligner, lossless: Lossless, read: Read, cover: Row, reverse: int) -> None:
    """The cover's windows and their neighbours, at the strand's start. It overwrites the windows."""
    covers, windows, placements = lossless.covers, lossless.windows, lossless.placements
    for number in range(len(lossless.libraries)):
        library, neighbours = lossless.libraries[number], covers.neighbours[number, cover.changes]
        total = max(cover.length - library.span + 1, 0) * neighbours * (cover.seeds >> number & 1)
        for first in range(0, total, GROUP):
            count = min(total - first, GROUP)
            for index in range(count):
                offset, neighbour = divmod(first + index, neighbours)
                high, low = bases_at(read.packed.planes, strand_start(read, reverse) + offset)
                high, low = (
                    high ^ covers.flips[number, neighbour, 0],
                    low ^ covers.flips[number, neighbour, 1],
                )
                start_lookup(library, windows[index], high, low, offset, reverse)
            look_up_all(library, windows, count)
            for index in range(count):
                follow_list(aligner, placements, library, read, windows[index])
    for run in range(len(covers.short_runs) if cover.changes else 0):
        for diagonal in range(covers.short_runs[run, 0] - read.query.length + 1, covers.short_runs[run, 1]):
            add_diagonal(aligner, placements, read, diagonal, reverse)
    check_waiting(aligner, placements, read, reverse)


@kernel
def climb(aligner: Aligner, lossless: Lossless, read: Read, radius: int, most: int) -> tuple[int, bool]:
    """Up to `most` mismatches outside the deaminable bases. Gives those covered, and if they suffice."""
    placements, covered, is_enough = lossless.placements, -1, False
    lists_rivals = read.query.margin > RIVAL_MISMATCHES * mismatch_loss(aligner.scoring)
    for mismatches in range(min(radius, most) + 1):
        entries = mark_cover(lossless, read, mismatches, mismatches == radius)
        if is_enough and not 0 <= entries <= (RIVAL_ENTRIES if mismatches > 1 else PERFECT_RIVAL_ENTRIES):
            break
        if entries >= 0:
            follow_due(aligner, lossless, read, False)
            covered, left = mismatches, mismatches_loss(aligner.premises, mismatches + 1)
            best, second = loss_of_rank(placements, 1), loss_of_rank(placements, 2)
            is_enough = mismatches == radius or (not lists_rivals and (best < left or best == second == left))
            # One more mismatch shows the rivals that MAPQ rests on.
            if is_enough and (best == second or best < mismatches_loss(aligner.premises, mismatches)):
                break
    return covered, is_enough


@inlined
def search_windows(aligner: Aligner, lossless: Lossless, read: Read, cover: Row) -> tuple[int, bool]:
    """Gives what `climb` does."""
    if read.aligning.best_loss < mismatch_loss(aligner.scoring) and not read.seeding.crowded:
        look_up_windows(lossless, read, 1)  # one seed can show that a nearly perfect match has no near rival
        covered, is_enough = climb(aligner, lossless, read, cover.radius, 1)
        if covered == 1 and is_enough:
            return covered, is_enough
    entries, bases = (
        look_up_windows(lossless, read, len(lossless.libraries)),
        min(read.query.length, COVERED_BASES),
    )
    read.seeding.in_repeat = entries > REPEAT_ENTRIES + lossless.covers.chance_entries * bases
    covered, is_enough, most = -1, False, MOST_MISMATCHES
    has_cover = cover.changes == 0 and cover.length <= COVERED_BASES
    while has_cover and most > 0 and entries < COVER_BRANCHES**most:
        most -= 1
    if read.seeding.in_repeat or not has_cover:
        covered, is_enough = climb(aligner, lossless, read, cover.radius, most)
    if has_cover and not is_enough:
        follow_due(aligner, lossless, read, True)
        return cover.radius + 0, True
    return covered, is_enough


@kernel
def list_placements(aligner: Aligner, lossless: Lossless, read: Read) -> None:
    """A very short read may fall short of the radius that it wants."""
    row, totals = cheapest_cover(lossless.covers, read.query.radius, read.query.length), read.evidence.totals
    if row < 0:
        return
    cover = lossless.covers.table[row]
    start_listing(lossless.placements, read, cover.radius)
    (covered, is_enough), radius = search_windows(aligner, lossless, read, cover), cover.radius + 0
    if not is_enough:
        for reverse in range(2):
            follow_stretch(aligner, lossless, read, cover, reverse)
        covered, radius = radius, radius - (0 if cover.is_sure else cover.changes)
    read.seeding.radius, totals.seeded_radius, totals.seeded_mismatches = covered, radius, covered
    totals.dropped_loss = lossless.placements.listing.dropped_loss
