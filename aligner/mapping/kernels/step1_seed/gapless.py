"""Judges a diagonal by its matches and transitions, for reads too far away for whole blocks to match.

A stretch's *discord* counts a transition once and a transversion twice. It rejects most chance hits from
one word of the reference. The gapless score then ranks the rest.
"""

import math
from typing import Any

from aligner.mapping.kernels.state import Aligner, Read, strand_start
from aligner.mapping.kernels.tuning import BESIDE_MATE_MATCHES, GAPLESS_SHARE
from aligner.search.packing import low_bits
from index.kernels.reference import PackedReference, bases_at
from seeddesign.native import inlined, popcount

CHANCE_DISCORD, CHANCE_VARIANCE = 1.25, 0.6875  # of a pair of random bases


@inlined
def bases_near(reference: PackedReference, position: int) -> tuple[int, int]:
    """At any position. Those outside the reference are arbitrary, which can only lower a bound."""
    high, low = bases_at(reference.planes, min(max(position, 0), reference.contig_starts[-1]))
    if position < 0:
        return high << min(-position, 63), low << min(-position, 63)
    return high, low


@inlined
def discord_of(highs: Any, lows: Any, inside: int) -> Any:
    """From the differences of the two planes, as words or as vectors of them. A transition flips both."""
    return popcount((highs | lows) & inside) + popcount((highs ^ lows) & inside)


@inlined
def rare_discord(bases: int, deviations: float) -> float:
    """What so many random bases seldom stay below."""
    return CHANCE_DISCORD * bases - deviations * math.sqrt(CHANCE_VARIANCE * bases)


@inlined
def gapless_score(aligner: Aligner, read: Read, diagonal: int, reverse: int) -> int:
    """Of the best run of quarter words. It takes unknown letters for A, and knows no contig's end."""
    scoring, length, start = aligner.scoring, read.query.length, strand_start(read, reverse)
    any_loss, transversion_loss = scoring.match + scoring.transition, scoring.mismatch - scoring.transition
    score = best = 0
    for done in range(0, length, 64):
        high, low = bases_near(aligner.reference, diagonal + done)
        read_high, read_low = bases_at(read.packed.planes, start + done)
        highs, lows, inside = high ^ read_high, low ^ read_low, low_bits(length - done)
        for shift in range(0, 64, 16):
            quarter = inside & 0xFFFF << shift
            score += scoring.match * popcount(quarter) - any_loss * popcount((highs | lows) & quarter)
            score = max(score - transversion_loss * popcount((highs ^ lows) & quarter), 0)
            best = max(best, score)
    return best


@inlined
def least_gapless(aligner: Aligner, best: int, beside_mate: bool) -> int:
    """A diagonal that scores less is not worth a band, beside one that scores `best`."""
    matches = BESIDE_MATE_MATCHES - 1 if beside_mate else aligner.odds.chance_length
    return int(max(matches * aligner.odds.match_points, GAPLESS_SHARE * best))
