"""The scores that follow from how far reads lie from the reference: log odds against random letters."""

import math

from aligner.gapped.scoring import Scoring
from seeddesign.lossy.probability.gapped import Divergence

POINTS = 4  # for a factor of e in the odds
CLIP_ODDS = 50  # against an end of a read lying outside what aligns
UNPAIRED_ODDS = 1e9  # against a mate lying at some one place far away, and not beside its partner
USUAL_PERCENT = 15.0
LEAST_PERCENT = 2.0  # scores for less would clip the odd far read among close ones
USUAL_TRANSITION_SHARE, USUAL_GAPS_A_SUBSTITUTION, USUAL_GAP_LENGTH = 2 / 3, 0.1, 3.0


def usual_divergence(percent: float) -> Divergence:
    """So many substitutions in a hundred bases, with the transitions and the gaps that are usual then."""
    rate = percent / 100
    transitions = USUAL_TRANSITION_SHARE * rate
    return Divergence(transitions, rate - transitions, USUAL_GAPS_A_SUBSTITUTION * rate, USUAL_GAP_LENGTH)


def percent_of(divergence: Divergence) -> float:
    """Of substitutions. Sequencing errors count too."""
    return 100 * (divergence.transitions + divergence.transversions)


def as_scored(divergence: Divergence) -> Divergence:
    factor = max(LEAST_PERCENT / percent_of(divergence), 1)
    return Divergence._make([*(factor * rate for rate in divergence[:3]), divergence.gap_length])


def with_hidden_gaps(seen: Divergence, length: int) -> Divergence:
    """An alignment shows no gap that is too near an end or another gap for the bases between to pay."""
    scoring, transition = log_odds_scoring(seen)
    losses = seen.transitions * (scoring.match + transition) + seen.transversions * (
        scoring.match + scoring.mismatch
    )
    bases = (scoring.gap_open + seen.gap_length * scoring.gap_extend) / max(scoring.match - losses, 1)
    return seen._replace(gaps=seen.gaps / max(1 - bases / length - bases * seen.gaps, 0.5))


def log_odds_scoring(divergence: Divergence) -> tuple[Scoring, int]:
    """And the penalty for a transition."""

    def points(odds: float) -> int:
        return round(POINTS * math.log(odds))

    transitions, transversions, gaps, gap_length = as_scored(divergence)
    mismatch, extend = max(-points(2 * transversions), 1), max(-points(1 - 1 / gap_length), 1)
    scoring = Scoring(
        match=points(4 * (1 - transitions - transversions)),
        mismatch=mismatch,
        gap_open=max(-points(gaps / 2 / gap_length) - extend, 0),
        gap_extend=extend,
        clip=points(CLIP_ODDS),
        unpaired=points(UNPAIRED_ODDS),
    )
    return scoring, min(max(-points(4 * transitions), 0), mismatch)
