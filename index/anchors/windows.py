"""Which windows are anchors, and their signatures. Reads and the reference go through the same steps.

A window is named by its centre. Whether it is an anchor depends only on its own bases, and not on their
strand, so a read that holds an anchor can look up every exact copy of it at once.
"""

from typing import Any

import numpy as np

from index.kernels.library import mixed
from index.kernels.reference import bases_at
from seeddesign.native import (
    Array,
    inlined,
    kernel,
    lane_bits,
    lanes_down,
    lanes_from_bits,
    minimum,
    reverse_bits,
    select,
    shift_right,
    splat,
    trailing_zeros,
)

MARKS_A_STEP = 48
WIDEST_CHOICE = 4  # a larger stride thins the anchors of this one
# Part of the file format, like the order of the words that they give.
WORD_FACTOR, WORD_SHUFFLE = 157, 0x6B
NEIGHBOUR = 3


@inlined
def mixed_in(state: Any, high: Any, low: Any, spare: int, flipped: Any, bisulfite: bool) -> Any:
    """With 64 bases less the spare ones, or with their reverse complement: of a window or of several."""
    if bisulfite:
        high, low = high ^ low, low & 0
    # Masks choose, as a branch would go either way at random.
    high = reverse_bits(~high) & 0 - flipped | high << spare & flipped - 1
    low = reverse_bits(low) & 0 - flipped | low << spare & flipped - 1
    return mixed(state, shift_right(high, spare), shift_right(low, spare))


@inlined
def short_signature(high: Any, low: Any, span: int, bisulfite: bool) -> tuple[Any, Any]:
    """As `window_signature`, from the bases of a window of up to 64, or of a vector of them."""
    flipped = (high ^ low if bisulfite else high) >> (span >> 1) & 1
    return mixed_in(high & 0, high, low, 64 - span, flipped, bisulfite), flipped


@inlined
def window_signature(planes: Array, centre: int, span: int, bisulfite: bool) -> tuple[int, int]:
    """The signature of the strand whose centre has a clear high bit, and 1 if that is the other strand.

    The span is at most 128.
    """
    start = centre - (span >> 1)
    high, low = bases_at(planes, start)
    if span <= 64:
        return short_signature(high, low, span, bisulfite)
    flipped = (high ^ low if bisulfite else high) >> (span >> 1) & 1
    high, low = bases_at(planes, start + flipped * (span - 64))
    state = mixed_in(0, high, low, 0, flipped, bisulfite)
    high, low = bases_at(planes, start + 64 - 64 * flipped)
    return mixed_in(state, high, low, 128 - span, flipped, bisulfite), flipped


@inlined
def closed_syncmers(high: int, low: int, stride: int) -> int:
    """Bit i is set if, of the 2 * stride words of four bases from base i, the first or the last is least."""
    zeros = splat(np.uint8(0), 64)
    codes = select(lanes_from_bits(high, 64), 2, zeros) | select(lanes_from_bits(low, 64), 1, zeros)
    following = lanes_down(codes, 1, 0)
    pairs, turned_pairs = codes + following * 4, codes * 4 + following
    words = pairs + lanes_down(pairs, 2, 0) * 16
    turned = (turned_pairs * 16 + lanes_down(turned_pairs, 2, 0)) ^ 0xAA
    first = (minimum(words, turned) ^ WORD_SHUFFLE) * WORD_FACTOR
    last = between = lanes_down(first, 1, 0)
    for _ in range(2 * stride - 2):
        between, last = minimum(between, last), lanes_down(last, 1, 0)
    return lane_bits(minimum(first, last) <= between)


@kernel
def anchors_from(planes: Array, centre: int, span: int, stride: int, bisulfite: bool) -> int:
    """A bit for each of MARKS_A_STEP centres. The first one's window must lie inside the planes."""
    marks = (1 << MARKS_A_STEP) - 1
    if stride == 1:
        return marks
    choice = min(stride, WIDEST_CHOICE)
    high, low = bases_at(planes, centre - choice - 1 - NEIGHBOUR * bisulfite)
    if bisulfite:  # two letters make too few words, so each base borrows a bit from its neighbours
        rings = high ^ low
        high, low = rings >> NEIGHBOUR, rings ^ rings >> 2 * NEIGHBOUR
    marks &= closed_syncmers(high, low, choice)
    unsure = marks if stride > choice else 0
    while unsure:
        bit = trailing_zeros(unsure)
        unsure &= unsure - 1
        signature, _ = window_signature(planes, centre + bit, span, bisulfite)
        if (signature >> 12 & 0xFFF) * stride >= choice << 12:
            marks ^= 1 << bit
    return marks
