"""What a run's scores stand for, and so what an alignment must score."""

import math

from aligner.mapping.kernels.state import Odds
from aligner.mapping.kernels.step4_choose.choice import PHRED_TO_LOG, Standards
from aligner.mapping.kernels.tuning import (
    ALONE_OVER_CHANCE,
    BESIDE_MATE_MATCHES,
    MIN_PAIRED_SCORE,
    MIN_SCORE,
    PAIR_OVER_CHANCE,
    TRUSTED_QUALITY,
    USUAL_MISMATCH_PHRED,
    WEAK_PAIR_OVER_CHANCE,
)
from aligner.mapping.options import MapOptions
from aligner.mapping.presets.divergence import POINTS, as_scored, percent_of
from seeddesign.lossy.probability.gapped import Divergence


def odds_for(options: MapOptions, divergence: Divergence | None, chance_length: int) -> Odds:
    """`divergence` is what the scores were made from, if they were."""
    if divergence is None:
        wrong = options.scoring.match + options.scoring.mismatch
        # One error in three gives a certain letter: 5 in phred.
        return Odds(
            0.0,
            chance_length,
            float(options.scoring.match),
            TRUSTED_QUALITY,
            wrong / (TRUSTED_QUALITY + 5),
            wrong / USUAL_MISMATCH_PHRED,
        )
    trusted = min(round(-10 * math.log10(percent_of(as_scored(divergence)) / 100)) + 2, TRUSTED_QUALITY)
    return Odds(
        1 / POINTS, chance_length, POINTS * math.log(4), trusted, POINTS * PHRED_TO_LOG, POINTS * PHRED_TO_LOG
    )


def standards_for(options: MapOptions, odds: Odds) -> Standards:
    chance = odds.chance_length
    matches = MIN_SCORE, chance + PAIR_OVER_CHANCE, MIN_PAIRED_SCORE
    if odds.rate:  # log odds say themselves how rare a score is
        matches = chance + ALONE_OVER_CHANCE, chance + WEAK_PAIR_OVER_CHANCE, BESIDE_MATE_MATCHES
    least = -1 if options.min_score is None else options.min_score
    forced = -1 if options.min_radius is None else options.min_radius
    points = (round(each * odds.match_points) for each in matches)
    return Standards(least, options.pairing, least < 0 or options.local_min_score, forced, *points)
