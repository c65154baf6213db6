"""The scores of an alignment."""

from typing import NamedTuple


class Scoring(NamedTuple):
    """All are positive. A gap of n bases costs `gap_open + n * gap_extend`; the defaults are bwa mem's."""

    match: int = 1
    mismatch: int = 4
    gap_open: int = 6
    gap_extend: int = 1
    clip: int = 5  # for each clipped end; it steers the choice, but is not part of AS
    unpaired: int = 17  # for mates that are not a proper pair
