"""The scoring as kernels take it, and what follows from it."""

from typing import NamedTuple

from aligner.gapped.scoring import Scoring
from seeddesign.native import inlined

UNKNOWN_PENALTY = 1  # for a letter outside ACGT in either sequence, which is no evidence either way


class Scores(NamedTuple):
    """For the kernels, with each side's own penalty. Bounds use `gap_open`, `gap_extend` and `clip`."""

    match: int
    mismatch: int
    gap_open: int  # the lesser of the two
    gap_extend: int  # likewise
    clip: int  # likewise
    unpaired: int
    deletion_open: int
    insertion_open: int
    deletion_extend: int
    insertion_extend: int
    five_prime_clip: int
    three_prime_clip: int
    transition: int  # in place of `mismatch`, which is no less, for A-G and C-T
    unknown: int = UNKNOWN_PENALTY


def scores_of(
    scoring: Scoring,
    insertion_open: int | None = None,
    insertion_extend: int | None = None,
    three_prime_clip: int | None = None,
    transition: int | None = None,
) -> Scores:
    firsts = scoring.gap_open, scoring.gap_extend, scoring.clip
    opens, extends, clips = (
        (first, first if second is None else second)
        for first, second in zip(firsts, (insertion_open, insertion_extend, three_prime_clip), strict=True)
    )
    match, mismatch, unpaired = scoring.match, scoring.mismatch, scoring.unpaired
    least = min(opens), min(extends), min(clips)
    return Scores(
        match,
        mismatch,
        *least,
        unpaired,
        *opens,
        *extends,
        *clips,
        mismatch if transition is None else transition,
    )


@inlined
def end_clips(scoring: Scores, reverse: int) -> tuple[int, int]:
    """The penalties for clipping the left and the right end of a strand."""
    shift = (scoring.three_prime_clip - scoring.five_prime_clip) * reverse
    return scoring.five_prime_clip + shift, scoring.three_prime_clip - shift


@inlined
def clip_penalty(scoring: Scores, reverse: int, left: bool, right: bool) -> int:
    """For the ends that are clipped."""
    left_clip, right_clip = end_clips(scoring, reverse)
    return left * left_clip + right * right_clip


DEAMINATION_PENALTY = 0  # for a base at a damaged end that deamination explains; it only forgoes its match


@inlined
def mismatch_loss(scoring: Scores) -> int:
    return scoring.match + scoring.mismatch


@inlined
def gap_loss(scoring: Scores, size: int) -> int:
    """The least that moving so many diagonals costs."""
    return scoring.gap_open + size * scoring.gap_extend


@inlined
def longest_gap(scoring: Scores, loss: int) -> int:
    """The most diagonals that an alignment with less loss can cross."""
    return max((loss - 1 - scoring.gap_open) // scoring.gap_extend, 0)
