"""The BAI or CSI index of a sorted BAM file, as the SAM specification lays them out."""

import struct
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from aligner.io.output import bgzf
from aligner.io.output.layouts.bam import FIXED_BYTES
from aligner.io.output.sorting.piles import (
    CIGAR_COUNT_AT,
    CONTIG_SHIFT,
    FLAG_AT,
    NAME_LENGTH_AT,
    NO_CONTIG,
    POSITION_AT,
    Pile,
    field_of,
)
from aligner.io.records import DELETION, DIFFERENT, EQUAL, MATCH, UNMAPPED
from seeddesign.native import Array, inlined, kernel, load_uint32

WINDOW_BITS = 14
BAI_DEPTH, CSI_DEPTH = 5, 6  # levels of bins below the root, for contigs of 2^29 and 2^32 bases
ON_REFERENCE = 1 << MATCH | 1 << DELETION | 1 << EQUAL | 1 << DIFFERENT

# The records that start in one window and end in one. Those of other spans may lie among them.
SPAN = np.dtype([(name, "i8") for name in ("contig", "first", "last", "start", "end", "mapped", "unmapped")])


@inlined
def windows_of(data: Array, start: int) -> tuple[int, int]:
    cigar, length = start + FIXED_BYTES + (field_of(data, start, NAME_LENGTH_AT) & 0xFF), 0
    for place in range(field_of(data, start, CIGAR_COUNT_AT)):
        element = load_uint32(data, cigar + 4 * place)
        length += (element >> 4) * (ON_REFERENCE >> (element & 15) & 1)
    position = load_uint32(data, start + POSITION_AT)
    return position >> WINDOW_BITS, (position + max(length, 1) - 1) >> WINDOW_BITS


@kernel
def list_spans(spans: Array, pile: Pile) -> int:
    """Their starts and ends are offsets in the pile. Returns how many there are."""
    start = count = opened = 0  # the spans from `opened` on start in the current window
    for number in range(len(pile.entries)):
        entry = pile.entries[number]
        contig, (first, last) = entry.key >> CONTIG_SHIFT, windows_of(pile.data, start)
        if count and (spans[opened].contig != contig or spans[opened].first != first):
            opened = count
        place = opened
        while place < count and spans[place].last != last:
            place += 1
        span = spans[place]
        if place == count:
            span.contig, span.first, span.last, span.start = contig, first, last, start
            span.mapped, span.unmapped, count = 0, 0, count + 1
        is_unmapped = field_of(pile.data, start, FLAG_AT) & UNMAPPED != 0
        span.mapped, span.unmapped = span.mapped + (not is_unmapped), span.unmapped + is_unmapped
        span.end = start = start + entry.size
    return count


def spans_of(pile: Pile, block_sizes: Sequence[int]) -> Array:
    """With virtual offsets from the first of the BGZF blocks that hold the pile."""
    spans = np.empty(len(pile.entries), SPAN)
    spans = spans[: list_spans(spans, pile)].copy()
    block_starts = np.cumsum([0, *block_sizes])
    for name in "start", "end":
        blocks, within = np.divmod(spans[name], bgzf.BLOCK_BYTES)
        spans[name] = block_starts[blocks] << 16 | within
    return spans


def first_bin(level: int) -> int:
    return ((1 << 3 * level) - 1) // 7


def contig_index(spans: list[tuple[int, ...]], is_csi: bool) -> bytes:
    if not spans:
        return bytes(4 if is_csi else 8)
    depth = CSI_DEPTH if is_csi else BAI_DEPTH
    chunks: defaultdict[tuple[int, int], list[int]] = defaultdict(list)  # by a bin's height and place
    windows: list[int] = []  # no record before this offset reaches the window
    for _, first, last, start, end, _, _ in spans:
        windows += [start] * (last + 1 - len(windows))
        height = ((first ^ last).bit_length() + 2) // 3
        offsets = chunks[height, first >> 3 * height]
        if offsets and start >> 16 <= offsets[-1] >> 16:  # the block is being read anyway
            offsets[-1] = max(offsets[-1], end)
        else:
            offsets += start, end
    bins = [
        (first_bin(depth - height) + place, windows[place << 3 * height], offsets)
        for (height, place), offsets in chunks.items()
    ]
    *_, starts, ends, mapped, unmapped = zip(*spans, strict=True)
    bins.append((first_bin(depth + 1) + 1, 0, [starts[0], max(ends), sum(mapped), sum(unmapped)]))
    parts = [struct.pack("<I", len(bins))]
    for number, least_offset, offsets in bins:
        parts.append(struct.pack("<IQ", number, least_offset) if is_csi else struct.pack("<I", number))
        parts.append(struct.pack(f"<I{len(offsets)}Q", len(offsets) // 2, *offsets))
    return b"".join(parts if is_csi else [*parts, struct.pack(f"<I{len(windows)}Q", len(windows), *windows)])


def index_of(spans: Array, contigs: int, is_csi: bool) -> bytes:
    """The spans are those of the whole file, with its virtual offsets."""
    borders = spans["contig"].searchsorted(np.arange(contigs + 1))
    parts = [b"CSI\1" + struct.pack("<3I", WINDOW_BITS, CSI_DEPTH, 0) if is_csi else b"BAI\1"]
    parts.append(struct.pack("<I", contigs))
    empty, done = contig_index([], is_csi), 0  # of an assembly's millions of contigs, most may have no record
    for contig in np.flatnonzero(np.diff(borders)).tolist():
        own = spans[borders[contig] : borders[contig + 1]].tolist()
        parts.append(empty * (contig - done) + contig_index(own, is_csi))
        done = contig + 1
    parts.append(empty * (contigs - done))
    parts.append(struct.pack("<Q", spans["unmapped"][spans["contig"] == NO_CONTIG].sum()))
    return bgzf.compress(b"".join(parts)) + bgzf.END_OF_FILE if is_csi else b"".join(parts)
