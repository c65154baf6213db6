"""Finds the templates whose signature a better one has too, and flags all their records.

Equal signatures fall in one bucket, so those of a large run are spilled, and read back a bucket at a time.
"""

import numpy as np

from aligner.io.output.sorting.piles import FLAG_AT, Pile, field_of
from aligner.io.output.sorting.signatures import END_OF_A_PAIR, SIGNATURE, TEMPLATE_BITS, mixed
from aligner.io.output.sorting.spill import Spill
from aligner.io.records import DUPLICATE, SECONDARY, SUPPLEMENTARY, UNMAPPED
from aligner.structures import Row
from seeddesign.native import Array, copy_elements, inlined, kernel, store_uint16

BUCKET_BITS = 9
BUCKETS = 1 << BUCKET_BITS
EMPTY = -1


@inlined
def hash_of(signature: Row) -> int:
    return mixed(mixed(0, signature.one), signature.other)


@kernel
def renumber(signatures: Array, templates_before: int) -> None:
    for number in range(len(signatures)):
        if signatures[number].rank != END_OF_A_PAIR:
            signatures[number].rank -= templates_before


@kernel
def deal(dealt: Array, starts: Array, signatures: Array) -> None:
    """A counting sort by bucket. `starts` holds zeros, two more than there are buckets."""
    for number in range(len(signatures)):
        starts[(hash_of(signatures[number]) & BUCKETS - 1) + 2] += 1
    for bucket in range(BUCKETS):
        starts[bucket + 2] += starts[bucket + 1]
    for number in range(len(signatures)):
        slot = (hash_of(signatures[number]) & BUCKETS - 1) + 1
        copy_elements(dealt, starts[slot], signatures, number, 1)
        starts[slot] += 1


@kernel
def mark_outranked(marks: Array, table: Array, signatures: Array) -> None:
    """`table` is EMPTY, and its length a power of two with room to spare. `marks` has a bit a template."""
    mask = len(table) - 1
    for number in range(len(signatures)):
        new = signatures[number]
        slot = hash_of(new) >> BUCKET_BITS & mask
        while table[slot] != EMPTY:
            best = signatures[table[slot]]
            if best.one == new.one and best.other == new.other:
                break
            slot = (slot + 1) & mask
        if table[slot] == EMPTY:
            table[slot] = number
            continue
        best = signatures[table[slot]]
        lower, best.rank = min(best.rank, new.rank), max(best.rank, new.rank)
        if lower != END_OF_A_PAIR:
            template = -lower & (1 << TEMPLATE_BITS) - 1
            marks[template >> 3] |= 1 << (template & 7)


@kernel
def flag_duplicates(pile: Pile, marks: Array) -> int:
    """Returns how many primary records it flags."""
    start = count = 0
    for number in range(len(pile.entries)):
        template, flag = pile.entries[number].template, field_of(pile.data, start, FLAG_AT)
        if marks[template >> 3] >> (template & 7) & 1 and not flag & UNMAPPED:
            store_uint16(pile.data, start + FLAG_AT, flag | DUPLICATE)
            count += flag & (SECONDARY | SUPPLEMENTARY) == 0
        start += pile.entries[number].size
    return count


class Signatures:
    def __init__(self, spill: Spill) -> None:
        self.spill, self.held = spill, bytearray()
        self.spilled: list[Array] = []  # for each run, where its buckets start in the spill, and its end

    def add(self, signatures: bytes | memoryview, templates_before: int) -> None:
        start = len(self.held)
        self.held += signatures
        renumber(np.frombuffer(self.held, SIGNATURE, offset=start), templates_before)

    def in_buckets(self) -> tuple[memoryview, Array]:
        """Those that were held, and where each bucket starts among their bytes."""
        signatures, self.held = np.frombuffer(self.held, SIGNATURE), bytearray()
        dealt, starts = np.empty_like(signatures), np.zeros(BUCKETS + 2, np.int64)
        deal(dealt, starts, signatures)
        return dealt.view(np.uint8).data, starts[:-1] * SIGNATURE.itemsize

    def spill_run(self) -> None:
        dealt, starts = self.in_buckets()
        self.spilled.append(starts + self.spill.append(dealt))

    def marks(self, templates: int) -> Array:
        """A bit for each template, set if it is a duplicate."""
        marks, (dealt, starts) = np.zeros(templates // 8 + 1, np.uint8), self.in_buckets()
        for bucket in range(BUCKETS):
            parts = [self.spill.read(*run[bucket : bucket + 2].tolist()) for run in self.spilled]
            whole = bytearray().join([*parts, dealt[starts[bucket] : starts[bucket + 1]]])
            if signatures := len(whole) // SIGNATURE.itemsize:
                table = np.full(2 << signatures.bit_length(), EMPTY, np.int32)
                mark_outranked(marks, table, np.frombuffer(whole, SIGNATURE))
        return marks
