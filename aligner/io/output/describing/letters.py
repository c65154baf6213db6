"""The letters of reads and of the reference as SAM shows them: upper case IUPAC, on the forward strand."""

import numpy as np

from aligner.io.output.text import LANES
from index.kernels.reference import PackedReference, bases_at, may_hold_unknown
from seeddesign.native import (
    Array,
    Vector,
    inlined,
    kernel,
    lane_bits,
    lanes_from_bits,
    load_vector,
    reverse_lanes,
    select,
    shift_right,
    splat,
    store_vector,
    trailing_zeros,
)

A, C, G, T, N = b"ACGTN"
LOWER_CASE = 0x20
PHRED_OFFSET = 33
NO_QUALITY = 0xFF  # in BAM
IUPAC = b"=ACMGRSVTWYHKDBN"  # a letter's place is BAM's code for it: one bit for each of A, C, G and T


def letter_table(letters: bytes, values: bytes, otherwise: int) -> Array:
    table = np.full(256, otherwise, np.uint8)
    table[list(letters + letters.lower())] = list(values * 2)
    return table


CODES = letter_table(IUPAC[1:] + b"U", bytes([*range(1, 16), 8]), 15)
UPPER_CASE = np.frombuffer(IUPAC, np.uint8)[CODES]
COMPLEMENTS = letter_table(b"ACGTUMRSVWYHKDB", b"TGCAAKYSBWRDMHV", N)


@inlined
def first_lanes(count: int) -> int:
    """The bits of the first `count` lanes, which is at least 1 and may exceed LANES."""
    return shift_right(-1, LANES - min(count, LANES))


@inlined
def are_bases(letters: Vector) -> Vector:
    return (letters == A) | (letters == C) | (letters == G) | (letters == T)


@inlined
def put_read(out: Array, at: int, text: Array, start: int, length: int, reverse: bool) -> int:
    """A read's letters, or their reverse complement."""
    done = 0
    while done < length:
        if reverse:
            letters = reverse_lanes(load_vector(text, start + length - done - LANES, LANES)) & ~LOWER_CASE
            swap = select((letters & 2) != 0, splat(np.uint8(C ^ G), LANES), A ^ T)
            store_vector(out, at + done, letters ^ swap)
        else:
            letters = load_vector(text, start + done, LANES) & ~LOWER_CASE
            store_vector(out, at + done, letters)
        others = ~lane_bits(are_bases(letters)) & first_lanes(length - done)
        while others:
            place = done + trailing_zeros(others)
            others &= others - 1
            if reverse:
                out[at + place] = COMPLEMENTS[text[start + length - 1 - place]]
            else:
                out[at + place] = UPPER_CASE[text[start + place]]
        done += LANES
    return at + length


@inlined
def put_qualities(out: Array, at: int, text: Array, start: int, length: int, reverse: bool, less: int) -> int:
    done = 0
    while done < length:
        if reverse:
            qualities = reverse_lanes(load_vector(text, start + length - done - LANES, LANES))
        else:
            qualities = load_vector(text, start + done, LANES)
        store_vector(out, at + done, qualities - less)
        done += LANES
    return at + length


@kernel
def with_true_letters(reference: PackedReference, position: int, letters: Vector) -> Vector:
    run, end = 0, len(reference.run_ends)
    while run < end:
        middle = (run + end) >> 1
        if reference.run_ends[middle] <= position:
            run = middle + 1
        else:
            end = middle
    while run < len(reference.run_starts) and reference.run_starts[run] < position + LANES:
        before = max(reference.run_starts[run] - position, 0)
        lanes = first_lanes(reference.run_ends[run] - position) & (-1 << before)
        letters = select(lanes_from_bits(lanes, LANES), reference.run_letters[run], letters)
        run += 1
    return letters


@inlined
def letters_at(reference: PackedReference, position: int) -> Vector:
    """The reference's LANES letters from a position."""
    high, low = bases_at(reference.planes, position)
    odd = lanes_from_bits(low, LANES)
    t_or_g, a_or_c = select(odd, splat(np.uint8(G), LANES), T), select(odd, splat(np.uint8(C), LANES), A)
    letters = select(lanes_from_bits(high, LANES), t_or_g, a_or_c)
    if may_hold_unknown(reference, position, position + LANES - 1):
        return with_true_letters(reference, position, letters)
    return letters


@kernel
def put_reference(out: Array, at: int, reference: PackedReference, position: int, length: int) -> int:
    for done in range(0, length, LANES):
        store_vector(out, at + done, letters_at(reference, position + done))
    return at + length
