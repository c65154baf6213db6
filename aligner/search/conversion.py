"""Bisulfite conversion, which is free in one direction: T in the read matches C, and C does not match T.

On the other strand the same rule reads as A under G. A strand's *conversions* are a set of C_TO_T and
G_TO_A, as the strand lies along the reference; an alignment may use one of them.
"""

from typing import Any

from aligner.io.records import ORIGINAL_TOP
from seeddesign.native import inlined


@inlined
def turned(conversions: int, turns: int) -> int:
    """For the other strand, or for the second mate; the two together change nothing."""
    return (conversions >> 1 | conversions << 1) & 3 if turns & 1 else conversions


@inlined
def strict_bases(high: Any, low: Any, conversions: int) -> Any:
    """The read's bases that match only themselves."""
    return low | ~(high & -(conversions & 1) | ~high & -(conversions >> 1))


@inlined
def differences(high: Any, low: Any, read_high: Any, read_low: Any, strict: Any) -> Any:
    """For a word of the reference or a vector of them. A transition flips both bits of a base."""
    highs = high ^ read_high
    return highs ^ low ^ read_low | highs & strict


@inlined
def genome_strand(conversion: int, reverse: int) -> int:
    """The `conversion` of a record, for an alignment that uses this one or none."""
    return ORIGINAL_TOP + (conversion >> 1) + 2 * (turned(conversion, reverse) >> 1) if conversion else 0


@inlined
def uses(conversions: int, conversion: int) -> bool:
    """Whether an alignment of a strand may have this conversion, or none for 0."""
    return conversions & conversion != 0 or conversions == conversion
