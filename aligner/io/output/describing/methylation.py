"""What a bisulfite read shows at each cytosine of the strand that it came from.

On the bottom strand a cytosine is a G of the reference, its conversion an A, and its context lies before it.
"""

from typing import Any

import numpy as np

from aligner.io.batch import ReadBatch
from aligner.io.output.describing.letters import LOWER_CASE, A, C, G, T, first_lanes
from aligner.io.output.text import LANES, element_at
from aligner.io.records import (
    COMPLEMENTARY_TO_TOP,
    DELETION,
    MATCH,
    ORIGINAL_TOP,
    REVERSE,
    SECONDARY,
    SUPPLEMENTARY,
    UNCONVERTED,
    UNMAPPED,
    Records,
)
from index.kernels.reference import PackedReference, bases_at, bits_at, may_hold_unknown
from seeddesign.native import (
    Array,
    inlined,
    kernel,
    lane_bits,
    lanes_from_bits,
    load_vector,
    popcount,
    reverse_lanes,
    select,
    splat,
    store_vector,
)

CONTEXT = 2
STEP = LANES - 2 * CONTEXT
U, NO_CALL, IN_CPG, IN_CHG, IN_CHH, IN_UNKNOWN = b"U.zxhu"


@inlined
def is_top_strand(conversion: int) -> bool:
    return conversion == ORIGINAL_TOP or conversion == COMPLEMENTARY_TO_TOP


@inlined
def contexts_at(reference: PackedReference, row: Any, position: int) -> tuple[int, int, int, int]:
    """Bits of the STEP bases from `position`: the cytosines, and those in CpG, in CHG and in CHH."""
    start = max(position - CONTEXT, reference.contig_starts[row.contig])
    known = first_lanes(reference.contig_starts[row.contig + 1] - start)
    if may_hold_unknown(reference, start, start + LANES - 1):
        known &= ~bits_at(reference.unknown, start)
    high, low = bases_at(reference.planes, start)
    cut_off = start - (position - CONTEXT)
    c, g, known = (low & ~high & known) << cut_off, (low & high & known) << cut_off, known << cut_off
    top = is_top_strand(row.conversion)
    cytosines, guanines = (c >> CONTEXT, g) if top else (g >> CONTEXT, c)
    near, far = (CONTEXT + 1, CONTEXT + 2) if top else (CONTEXT - 1, CONTEXT - 2)
    others = known & ~guanines
    in_ch = cytosines & others >> near
    return cytosines, cytosines & guanines >> near, in_ch & guanines >> far, in_ch & others >> far


@inlined
def states_at(batch: ReadBatch, row: Any, offset: int, count: int) -> tuple[int, int]:
    """Bits of `count` letters, along the reference: those that would be unconverted, and converted."""
    read, reverse = batch.reads[row.read], (row.flag & REVERSE) != 0
    if reverse:
        letters = reverse_lanes(
            load_vector(batch.text, read.sequence_start + read.length - offset - LANES, LANES)
        )
    else:
        letters = load_vector(batch.text, read.sequence_start + offset, LANES)
    letters = letters & ~LOWER_CASE
    wanted = first_lanes(min(count, STEP))
    if is_top_strand(row.conversion) != reverse:
        return lane_bits(letters == C) & wanted, lane_bits((letters == T) | (letters == U)) & wanted
    return lane_bits(letters == G) & wanted, lane_bits(letters == A) & wanted


@kernel
def put_calls(
    out: Array, at: int, reference: PackedReference, batch: ReadBatch, cigars: Array, row: Any
) -> int:
    """Bismark's XM, for the whole read."""
    position, offset, blank = row.position, 0, splat(np.uint8(NO_CALL), LANES)
    for place in range(row.cigar_start, row.cigar_start + row.cigar_count):
        length, operation = element_at(cigars, place)
        for done in range(0, 0 if operation == DELETION else length, STEP):
            calls = blank
            if operation == MATCH:
                cytosines, cpg, chg, chh = contexts_at(reference, row, position + done)
                unconverted, converted = states_at(batch, row, offset + done, length - done)
                calls = select(lanes_from_bits(cpg, LANES), splat(np.uint8(IN_CPG), LANES), IN_UNKNOWN)
                calls = select(lanes_from_bits(chg, LANES), IN_CHG, calls)
                calls = select(lanes_from_bits(chh, LANES), IN_CHH, calls)
                calls = select(lanes_from_bits(unconverted, LANES), calls & ~LOWER_CASE, calls)
                calls = select(lanes_from_bits(cytosines & (unconverted | converted), LANES), calls, blank)
            store_vector(out, at + offset + done, calls)
        position += length if operation == MATCH or operation == DELETION else 0
        offset += 0 if operation == DELETION else length
    return at + offset


@kernel
def count_cytosines(reference: PackedReference, batch: ReadBatch, records: Records) -> tuple[int, int]:
    """How many in CHG and CHH the primary records show converted, and how many unconverted."""
    all_converted = all_unconverted = 0
    for number in range(len(records.rows)):
        row = records.rows[number]
        if row.conversion == UNCONVERTED or row.flag & (UNMAPPED | SECONDARY | SUPPLEMENTARY):
            continue
        position, offset = row.position, 0
        for place in range(row.cigar_start, row.cigar_start + row.cigar_count):
            length, operation = element_at(records.cigars, place)
            for done in range(0, length if operation == MATCH else 0, STEP):
                _, _, chg, chh = contexts_at(reference, row, position + done)
                unconverted, converted = states_at(batch, row, offset + done, length - done)
                all_converted += popcount((chg | chh) & converted)
                all_unconverted += popcount((chg | chh) & unconverted)
            position += length if operation == MATCH or operation == DELETION else 0
            offset += 0 if operation == DELETION else length
    return all_converted, all_unconverted
