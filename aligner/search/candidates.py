"""A candidate: a strand of a read and a start in the reference that are worth comparing, as one word.

    | strand, 23 bits | start + BIAS, 40 bits |

Every source of candidates yields arrays of these words, and may reuse an array once it is resumed. A source
may repeat a candidate, and one may hang over the end of a contig or of the reference.
"""

from seeddesign.native import inlined, shift_right

POSITION_BITS = 40
POSITION_MASK = (1 << POSITION_BITS) - 1
BIAS = 64  # with gaps, a read's first base may fall just before the reference's
BUFFER_SIZE = 1 << 16


@inlined
def candidate_of(strand: int, start: int) -> int:
    return (strand << POSITION_BITS) + start + BIAS


@inlined
def strand_of(candidate: int) -> int:
    return shift_right(candidate, POSITION_BITS)


@inlined
def start_of(candidate: int) -> int:
    return (candidate & POSITION_MASK) - BIAS
