"""What is expected of an unseen rival once spaced seeds were asked.

They prove nothing. But a place that many of their windows lead to is seldom the lesser copy of one
that they all miss.
"""

import math

from aligner.mapping.kernels.state import Aligner, Read
from aligner.mapping.kernels.step3_align.candidates import aligned_score
from aligner.mapping.kernels.step4_choose.bounds import proven_lead
from aligner.mapping.kernels.step4_choose.choice import PHRED_TO_LOG
from aligner.mapping.kernels.step4_choose.mapq import seen_odds
from aligner.mapping.kernels.tuning import (
    DENSITY_PHRED,
    HIGH_DENSITY,
    LOW_DENSITY,
    REPEAT_PHRED,
    REPEAT_SHARE,
    SUPPORT_PHRED,
    TELLING_BASES,
    TURN_PHRED,
)
from aligner.structures import Row
from seeddesign.native import inlined, kernel


@inlined
def support_of(read: Read, candidate: Row) -> int:
    """The windows that led to it."""
    support = 0
    for index in range(read.evidence.totals.hits):
        hit = read.evidence.hits[index]
        if (
            candidate.low_diagonal <= hit.diagonal <= candidate.high_diagonal
            and hit.reverse == candidate.reverse
        ):
            support += read.support[index]
    return support


@kernel
def expect_by_support(aligner: Aligner, read: Read, rate: float) -> None:
    """A lesser copy also tends to score little for its length, and to have rivals not far behind."""
    choice = read.choice
    chosen = read.candidates[choice.chosen]
    seen_odds(aligner, read)
    score = max(aligned_score(aligner, read, chosen), 1)
    density = score / aligner.odds.match_points / max(chosen.read_end - chosen.read_start, TELLING_BASES)
    choice.prior = (
        DENSITY_PHRED * (min(density, HIGH_DENSITY) - LOW_DENSITY) + TURN_PHRED * read.seeding.turns
    )
    choice.prior -= REPEAT_PHRED * max(min(choice.rival_score / score, 1.0) - REPEAT_SHARE, 0.0)
    by_support = SUPPORT_PHRED * math.sqrt(support_of(read, chosen))
    choice.lead = max(by_support * PHRED_TO_LOG / rate, proven_lead(aligner, read))
