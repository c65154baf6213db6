"""Puts a read and a window of the reference into a band."""

from aligner.gapped.band import Band, row_index
from aligner.gapped.scores import DEAMINATION_PENALTY, Scores, end_clips, mismatch_loss
from aligner.search.library_kinds import C_TO_T
from aligner.search.packing import PackedReads
from index.kernels.reference import PackedReference, bases_at, bits_at, may_hold_unknown
from seeddesign.native import (
    Array,
    Vector,
    inlined,
    kernel,
    lanes_from_bits,
    load_vector,
    reverse_lanes,
    saturating_add,
    saturating_subtract,
    select,
    store_vector,
    trailing_zeros,
)

FILL = 32  # elements at a time
A, C, T, G = 1, 2, 4, 8  # times the band's first letter


@inlined
def filled(band: Band, value: int) -> Vector:
    return load_vector(band.counting, 0, FILL) & 0 | min(value, band.top)


@inlined
def fill_range(band: Band, values: Array, start: int, end: int, value: int) -> None:
    """May also fill a vector's length past `end`."""
    for index in range(start, end, FILL):
        store_vector(values, index, filled(band, value))


@inlined
def letters_of(band: Band, high: int, low: int, unknown: int, scoring: Scores) -> tuple[Vector, Vector]:
    """Of FILL bases; and what a mismatch loses at each."""
    bits = select(lanes_from_bits(high, FILL), T * band.first_letter, filled(band, A * band.first_letter))
    unknowns = lanes_from_bits(unknown, FILL)
    return (
        select(unknowns, 0, select(lanes_from_bits(low, FILL), bits + bits, bits)),
        select(unknowns, scoring.match + scoring.unknown, filled(band, mismatch_loss(scoring))),
    )


@kernel
def load_read(
    band: Band, reads: PackedReads, start: int, length: int, reverse: int, lanes: int, scoring: Scores
) -> None:
    """The bases from `start` of the planes, which are the read's `reverse` strand or not."""
    last, first = row_index(length, length), row_index(length, 0)
    left_clip, right_clip = end_clips(scoring, reverse)
    fill_range(band, band.row_ends, last - lanes, last, band.top)
    for done in range(0, length, FILL):
        high, low = bases_at(reads.planes, start + done)
        letters, mismatches = letters_of(band, high, low, bits_at(reads.unknown, start + done), scoring)
        store_vector(band.row_letters, row_index(length, done + FILL), reverse_lanes(letters))
        store_vector(band.row_mismatches, row_index(length, done + FILL), reverse_lanes(mismatches))
        left = (load_vector(band.counting, 0, FILL) + done) * scoring.match  # to be matched after each row
        starts = saturating_subtract(left + (band.top - length * scoring.match), filled(band, left_clip))
        store_vector(band.row_starts, last + done, starts)
        store_vector(band.row_ends, last + done, saturating_add(left, filled(band, right_clip)))
    fill_range(band, band.row_starts, first, first + lanes, 0)
    fill_range(band, band.row_ends, first, first + lanes, band.top)
    band.row_starts[first], band.row_starts[last], band.row_ends[last] = band.top, 0, 0


@inlined
def grade_rows(band: Band, length: int, scoring: Scores) -> None:
    """After `load_read`, for a graded band."""
    last, first, one = row_index(length, length), row_index(length, 0), band.first_letter
    for row in range(last, first, FILL):
        letters = load_vector(band.row_letters, row, FILL)
        purines = (letters & A * one) << 3 | (letters & G * one) >> 3
        store_vector(band.row_partners, row, purines | (letters & C * one) << 1 | (letters & T * one) >> 1)
    fill_range(band, band.row_savings, last, first, scoring.mismatch - scoring.transition)


@inlined
def allow_deamination(band: Band, length: int, start: int, bases: int, scoring: Scores) -> None:
    """After `grade_rows`, for some of the 64 bases from `start`."""
    while bases:
        row = row_index(length, start + trailing_zeros(bases) + 1)
        band.row_savings[row], bases = scoring.mismatch - DEAMINATION_PENALTY, bases & (bases - 1)


@inlined
def allow_conversion(band: Band, length: int, conversion: int) -> None:
    """After `load_read`: let its T match C, or its A match G."""
    for row in range(row_index(length, length), row_index(length, 0) if conversion else 0):
        if band.row_letters[row] == (T if conversion == C_TO_T else A) * band.first_letter:
            band.row_letters[row] |= (C if conversion == C_TO_T else G) * band.first_letter


@kernel
def load_window(
    band: Band, reference: PackedReference, contig: int, start: int, size: int, scoring: Scores
) -> None:
    """The window may pass the contig's ends, but must overlap it."""
    inside = max(start, reference.contig_starts[contig])
    end = min(start + size, reference.contig_starts[contig + 1])
    check_unknown = may_hold_unknown(reference, inside, end)
    fill_range(band, band.window_outside, 0, inside - start + 1, band.top)
    fill_range(band, band.window_outside, inside - start + 1, end - start + 1, 0)
    fill_range(band, band.window_outside, end - start + 1, size + 1, band.top)
    for position in range(inside, end, FILL):
        high, low = bases_at(reference.planes, position)
        unknown = bits_at(reference.unknown, position) if check_unknown else 0
        letters, mismatches = letters_of(band, high, low, unknown, scoring)
        store_vector(band.window_letters, position - start + 1, letters)
        store_vector(band.window_mismatches, position - start + 1, mismatches)
