"""Alignments as *edges*: the places where depth rises or falls by one. Each is a word, sorted by position:

    | position | kind, 2 bits |

Records and bases count as in `samtools coverage`: supplementary records do, and deleted bases do not.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from aligner.io.batch import ReadBatch
from aligner.io.output.layouts.bam import FIXED_BYTES
from aligner.io.output.sorting.piles import (
    CIGAR_COUNT_AT,
    CONTIG_AT,
    FLAG_AT,
    NAME_LENGTH_AT,
    POSITION_AT,
    Pile,
    field_of,
)
from aligner.io.records import (
    DELETION,
    DIFFERENT,
    DUPLICATE,
    EQUAL,
    FAILED_QC,
    MATCH,
    SECONDARY,
    SUPPLEMENTARY,
    UNMAPPED,
    Records,
)
from index import Reference
from seeddesign.native import Array, inlined, kernel, load_uint32

FALL, RISE, FIRST_RISE = range(3)  # the last also counts the record
KIND_BITS = 2
UNCOUNTED = UNMAPPED | SECONDARY | FAILED_QC | DUPLICATE
COVERING = 1 << MATCH | 1 << EQUAL | 1 << DIFFERENT


@inlined
def add_edges(edges: Array, count: int, position: int, cigars: Array, start: int, elements: int) -> int:
    """For the CIGAR at this byte. Edges are counted even where there is no room to write them."""
    kind, opened = FIRST_RISE, position
    for place in range(elements + 1):
        element = load_uint32(cigars, start + 4 * place) if place < elements else DELETION
        length, operation = element >> 4, element & 15
        if operation == DELETION:
            if count + 2 <= len(edges):
                edges[count], edges[count + 1] = opened << KIND_BITS | kind, position << KIND_BITS | FALL
            count, kind, opened = count + 2, RISE, position + length
        position += length if operation == DELETION or COVERING >> operation & 1 else 0
    return count


@kernel
def edges_of_rows(edges: Array, reads: Array, rows: Array, cigars: Array, uncounted: int) -> int:
    count = 0
    for number in range(len(rows)):
        row = rows[number]
        flag = row.flag & ~(SUPPLEMENTARY * row.is_better_alt)  # which -M leaves supplementary
        if not (flag | reads[row.read].flags & FAILED_QC) & uncounted:
            count = add_edges(edges, count, row.position, cigars, 4 * row.cigar_start, row.cigar_count)
    return count


@kernel
def edges_of_bam(edges: Array, data: Array, contig_starts: Array) -> int:
    start = count = 0
    while start < len(data):
        if not field_of(data, start, FLAG_AT) & UNCOUNTED:
            position = contig_starts[load_uint32(data, start + CONTIG_AT)] + load_uint32(
                data, start + POSITION_AT
            )
            cigar = start + FIXED_BYTES + (field_of(data, start, NAME_LENGTH_AT) & 0xFF)
            count = add_edges(edges, count, position, data, cigar, field_of(data, start, CIGAR_COUNT_AT))
        start += 4 + load_uint32(data, start)
    return count


def listed(list_edges: Callable[..., int], records: int, *arguments: Any) -> Array:
    edges = np.empty(3 * records, np.int64)
    if (count := list_edges(edges, *arguments)) > len(edges):
        list_edges(edges := np.empty(count, np.int64), *arguments)
    return edges[:count]


def edges_of(batch: ReadBatch, records: Records, uncounted: int) -> Array:
    rows, cigars = records.rows, records.cigars.view(np.uint8)
    return listed(edges_of_rows, len(rows), batch.reads, rows, cigars, uncounted)


def edges_in_pile(pile: Pile, reference: Reference) -> Array:
    return listed(edges_of_bam, len(pile.entries), pile.data, reference.packed.contig_starts)
