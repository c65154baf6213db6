"""A hit as one word. Sorting the words gives the order of the records, whatever found them.

| read, 16 bits | distance, 6 bits | reverse, 1 bit | start + BIAS, 40 bits |
"""

from aligner.search.candidates import POSITION_BITS, POSITION_MASK
from seeddesign.native import inlined, shift_right

DISTANCE_BITS = 6
DISTANCE_MASK = (1 << DISTANCE_BITS) - 1
DISTANCE_SHIFT = POSITION_BITS + 1
READ_SHIFT = DISTANCE_SHIFT + DISTANCE_BITS
READ_BITS = 63 - READ_SHIFT
PLACE_MASK = POSITION_MASK << 1 | 1


@inlined
def hit_of(candidate: int, distance: int) -> int:
    return (candidate >> DISTANCE_SHIFT) << READ_SHIFT | distance << DISTANCE_SHIFT | candidate & PLACE_MASK


@inlined
def candidate_in(hit: int) -> int:
    return shift_right(hit, READ_SHIFT) << DISTANCE_SHIFT | hit & PLACE_MASK


@inlined
def distance_in(hit: int) -> int:
    return hit >> DISTANCE_SHIFT & DISTANCE_MASK
