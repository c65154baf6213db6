"""BAM records that lie end to end in memory, and how they are put in order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from aligner.io.output.layouts.bam import FIXED_BYTES
from aligner.io.records import REVERSE, SECOND_MATE, SECONDARY, SUPPLEMENTARY
from seeddesign.native import Array, copy_elements, inlined, kernel, load_uint32, prefetch

CONTIG_AT, POSITION_AT, NAME_LENGTH_AT, CIGAR_COUNT_AT, FLAG_AT = 4, 8, 12, 16, 18  # in a record
NO_CONTIG = (1 << 30) - 1  # what is kept of BAM's -1, so that it sorts last
CONTIG_SHIFT = 33
AHEAD = 8  # records that are being loaded

ENTRY = np.dtype(
    [
        ("key", "i8"),  # contig << 33 | position from 1 << 1 | reverse, which is samtools' order
        ("template", "i8"),  # the number of its read or pair in the run
        ("size", "i8"),
    ]
)


class Pile(NamedTuple):
    data: Array  # uint8
    entries: Array  # ENTRY, one a record


@inlined
def opens_template(flag: int) -> bool:
    """The records of a read or a pair come together, and this one first."""
    return flag & (SECONDARY | SUPPLEMENTARY | SECOND_MATE) == 0


@inlined
def field_of(data: Array, start: int, field: int) -> int:
    """One of 16 bits."""
    return load_uint32(data, start + field) & 0xFFFF


@kernel
def list_records(pile: Pile, templates: int) -> tuple[int, int]:
    """Fill the entries. Returns how many there are, and the new count of templates."""
    data, start, count = pile.data, 0, 0
    while start < len(data):
        entry, flag = pile.entries[count], field_of(data, start, FLAG_AT)
        contig = load_uint32(data, start + CONTIG_AT) & NO_CONTIG
        position = (load_uint32(data, start + POSITION_AT) + 1) & 0xFFFFFFFF
        templates += opens_template(flag)
        entry.key = contig << CONTIG_SHIFT | position << 1 | (flag & REVERSE != 0)
        entry.template, entry.size = templates - 1, 4 + load_uint32(data, start)
        start, count = start + entry.size, count + 1
    return count, templates


@kernel
def copy_records(target: Pile, source: Array, starts: Array) -> None:
    at = 0
    for number in range(len(starts)):
        ahead = min(number + AHEAD, len(starts) - 1)
        for done in range(0, min(target.entries[ahead].size + 63, 1024), 64):
            prefetch(source, starts[ahead] + done)
        copy_elements(target.data, at, source, starts[number], target.entries[number].size)
        at += target.entries[number].size


def entries_of(data: Array, templates: int) -> tuple[Array, int]:
    """So many templates came before; also gives how many there are now."""
    entries = np.empty(len(data) // FIXED_BYTES, ENTRY)
    count, templates = list_records(Pile(data, entries), templates)
    return entries[:count].copy(), templates


def starts_of(entries: Array) -> Array:
    """The end of the last record too."""
    starts = np.zeros(len(entries) + 1, np.int64)
    np.cumsum(entries["size"], out=starts[1:])
    return starts


def joined_entries(parts: Sequence[Array]) -> Array:
    """As words, since numpy is slow to join arrays with fields."""
    return np.concatenate([part.view(np.int64) for part in parts]).view(ENTRY)


class Ordered:
    """A pile's records by position. Those of one place keep their order."""

    def __init__(self, pile: Pile) -> None:
        self.pile, self.starts = pile, starts_of(pile.entries)
        self.order = np.argsort(pile.entries["key"], kind="stable")

    def copied(self, first: int = 0, end: int | None = None) -> Pile:
        chosen = self.order[first:end]
        entries = self.pile.entries.take(chosen)
        pile = Pile(np.empty(entries["size"].sum(), np.uint8), entries)
        copy_records(pile, self.pile.data, self.starts[chosen])
        return pile
