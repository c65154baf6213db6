"""The centres that a level lists, as a bit for each position of the reference, and their sort keys."""

from typing import NamedTuple

import numpy as np

from index.anchors.windows import MARKS_A_STEP, anchors_from, window_signature
from index.kernels.library import Library, bucket_bounds, bucket_of, fingerprint_of, position_in
from index.kernels.reference import PackedReference, any_bit_between, may_hold_unknown
from seeddesign.native import (
    Array,
    inlined,
    kernel,
    popcount,
    shift_right,
    trailing_zeros,
)


class Marks(NamedTuple):
    words: Array  # int64; empty for a library that samples by position
    bisulfite: bool


NO_MARKS = Marks(np.zeros(0, np.int64), False)


@kernel
def mark_anchors(
    reference: PackedReference, marks: Marks, span: int, stride: int, first: int, end: int
) -> None:
    """Mark the anchors from `first` to `end`, and write no word outside them."""
    for centre in range(max(first, span >> 1), end, MARKS_A_STEP):
        found = anchors_from(reference.planes, centre, span, stride, marks.bisulfite)
        found &= (1 << min(end - centre, MARKS_A_STEP)) - 1
        marks.words[centre >> 6] |= found << (centre & 63)
        spilled = shift_right(shift_right(found, 1), 63 - (centre & 63))
        if spilled:
            marks.words[(centre >> 6) + 1] |= spilled


@inlined
def is_whole(reference: PackedReference, start: int, end: int) -> bool:
    inside = start >= 0 and end <= reference.contig_starts[-1]
    return inside and not any_bit_between(reference.unknown, start, end)


@kernel
def keep_whole_windows(reference: PackedReference, marks: Marks, span: int, first: int, end: int) -> int:
    """Unmark the windows that pass an end or hold an unknown letter; gives how many are left."""
    half, count = span >> 1, 0
    for word in range(first >> 6, (end + 63) >> 6):
        start, stop = 64 * word - half, 64 * word + 64 + half
        if start < 0 or stop > reference.contig_starts[-1] or may_hold_unknown(reference, start, stop):
            for bit in range(64):
                if not is_whole(reference, start + bit, start + bit + span):
                    marks.words[word] &= ~(1 << bit)
        count += popcount(marks.words[word])
    return count


@inlined
def list_end(entries: Array, start: int, end: int) -> int:
    stop = start + 1
    while stop < end and entries[stop] | 1 == entries[start] | 1:
        stop += 1
    return stop


@kernel
def mark_crowded(level: Library, first: int, end: int, crowded: int, marks: Array, sizes: Array) -> None:
    """For these buckets, mark the anchors of the lists longer than `crowded`, if there are `marks`.

    Adds their number to `sizes[i]`, if the list is longer than `crowded << i` and no more than twice that.
    """
    for bucket in range(first, end):
        start, size = bucket_bounds(level, 0, bucket)
        done = 0
        while size - done > crowded:
            count = list_end(level.entries, start + done, start + size) - start - done
            if count > crowded:
                doublings = 0
                while count > crowded << (doublings + 1):
                    doublings += 1
                sizes[doublings] += count
                for rank in range(done, done + count if len(marks) else done):
                    centre = position_in(level, start + size, rank)
                    marks[centre >> 6] |= 1 << (centre & 63)
            done += count


@kernel
def marked_keys(planes: Array, level: Library, marks: Marks, first: int, count: int, keys: Array) -> int:
    """List `key << 16 | window` for the marked ones of `count` centres; `first` starts a word."""
    found = 0
    for done in range(0, count, 64):
        centres = marks.words[(first + done) >> 6]
        while centres:
            window = done + trailing_zeros(centres)
            centres &= centres - 1
            signature, flipped = window_signature(planes, first + window, level.span, marks.bisulfite)
            key = bucket_of(signature, len(level.directory) - 1) << 8 | fingerprint_of(signature) & 0xFE
            keys[found] = (key | flipped) << 16 | window
            found += 1
    return found
