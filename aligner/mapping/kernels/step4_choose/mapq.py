"""MAPQ: the odds against the rivals that were seen, against one that was not, and against chance."""

import math

from aligner.gapped.scores import gap_loss, mismatch_loss
from aligner.mapping.kernels.state import NO_LOSS, Aligner, Read, forward_span, has_turns, tolerated_loss
from aligner.mapping.kernels.step3_align.candidates import aligned_score, inner_loss
from aligner.mapping.kernels.step4_choose.bounds import proven_lead
from aligner.mapping.kernels.step4_choose.choice import PHRED_TO_LOG, Standards, good_alone, odds_of
from aligner.mapping.kernels.tuning import (
    GAPPED_CHANCE,
    GAPPED_LENGTH,
    MATE_PRIOR_SHARE,
    MAX_MAPQ,
    MIN_PAIRED_SCORE,
    PAIR_PHRED,
    PHRED_A_MATCH,
    PHRED_A_PIECE,
    RADIUS_PHRED,
    REPEATED_SHARE,
    SHORT_MISMATCH_PHRED,
    SHORT_READ,
    SHORT_REPEAT_PHRED,
    SPARE_MISMATCH_PHRED,
    STEEPER_PHRED,
    STEEPER_SHARE,
    SURE_MATCHES,
    TIE_MAPQ,
    UNCOVERED_PHRED,
    WEAK_PHRED_A_MATCH,
    WINDOW_PHRED,
)
from aligner.structures import Row
from seeddesign.native import inlined, kernel


@inlined
def differences_of(aligner: Aligner, read: Read) -> tuple[float, int]:
    """The best candidate's loss in mismatches, less clips and what qualities explain; and its bases."""
    scoring = aligner.scoring
    for index in range(read.aligning.candidates):
        best = read.candidates[index]
        if best.loss == read.aligning.best_loss:
            bases = best.read_end - best.read_start + 0
            return min(inner_loss(aligner, read, best) / mismatch_loss(scoring), bases / 12), bases
    return 0.0, 0


@kernel
def rate_of(aligner: Aligner, read: Read, mate: Read, paired: bool) -> float:
    """The natural logarithm of the odds that a point stands for: less for reads far from the reference."""
    if aligner.odds.rate:
        return aligner.odds.rate
    if read.query.radius >= 0 and not paired:  # the same for either allele, lest a cut favour one
        return SHORT_MISMATCH_PHRED * PHRED_TO_LOG / mismatch_loss(aligner.scoring)
    differences, bases = differences_of(aligner, read)
    if paired:
        more, mate_bases = differences_of(aligner, mate)
        differences, bases = differences + more, bases + mate_bases
    return math.log(3 * (bases + 200) / (differences + 1)) / mismatch_loss(aligner.scoring)


@inlined
def is_rival(read: Read, one: Row, other: Row) -> bool:
    """Whether they align mostly the same bases of the read, in different places."""
    start, end = forward_span(read, one)
    other_start, other_end = forward_span(read, other)
    shared = min(end, other_end) - max(start, other_start)
    gap = max(one.low_diagonal - other.high_diagonal, other.low_diagonal - one.high_diagonal)
    gap = (
        gap if one.contig == other.contig else abs(one.five_prime - other.five_prime)
    )  # one may be in a junction
    same_place = one.reverse == other.reverse and one.home == other.home and 30 * gap <= read.query.length
    # In a short tandem repeat, an equal placement is another place however near.
    same_place &= not (gap > 0 and other.loss <= one.loss and other.distance < NO_LOSS)
    return 2 * shared >= min(end - start, other_end - other_start) and not same_place and not other.merged


@inlined
def phred_of(odds: float) -> float:
    """Of an error with these odds."""
    return MAX_MAPQ if odds < 1e-6 else math.log(1 + 1 / odds) / PHRED_TO_LOG


@kernel
def weigh_rivals(aligner: Aligner, read: Read) -> None:
    """Note the odds of the chosen candidate's rivals, their best score and their least loss."""
    choice, rivals, score, loss = read.choice, 0.0, 0, NO_LOSS
    chosen = read.candidates[choice.chosen]
    for index in range(read.aligning.candidates):
        candidate = read.candidates[index]
        if index != choice.chosen and is_rival(read, chosen, candidate):
            rivals += candidate.posterior
            score, loss = max(score, aligned_score(aligner, read, candidate)), min(loss, candidate.loss)
    choice.rival_odds, choice.rival_score, choice.rival_loss = (
        rivals / chosen.posterior if rivals else 0.0,
        score,
        loss,
    )


@inlined
def seen_odds(aligner: Aligner, read: Read) -> float:
    if read.choice.rival_odds < 0:
        weigh_rivals(aligner, read)
    return read.choice.rival_odds


@inlined
def unseen_phred(read: Read, mate: Read, proper: bool, rate: float) -> float:
    """Against an unseen rival of the read, or of both mates of a proper pair at once."""
    if not proper:
        phred = read.choice.prior + read.choice.lead * rate / PHRED_TO_LOG
        return phred + STEEPER_SHARE * max(phred - STEEPER_PHRED, 0) if read.seeding.turns else phred
    own, other = read.candidates[read.choice.chosen], mate.candidates[mate.choice.chosen]
    shared = max(min(own.end, other.end) - max(own.start, other.start), 0)
    overlap = shared / max(min(own.end - own.start, other.end - other.start), 1)
    if has_turns(read, mate, proper):  # one mate was found beside the other, so they count as one read
        lead = math.sqrt(read.choice.lead**2 + mate.choice.lead**2)
        return (
            (read.choice.prior + mate.choice.prior) / 2
            + (1 - overlap) * PAIR_PHRED
            + lead * rate / PHRED_TO_LOG
        )
    higher, lower = max(read.choice.prior, mate.choice.prior), min(read.choice.prior, mate.choice.prior)
    # If the same bases are in a repeat for one mate, only an error can make them look unique in the other.
    prior = (1 - overlap) * (higher + MATE_PRIOR_SHARE * lower) + overlap * (higher + lower) / 2
    return (
        prior + (read.choice.lead + mate.choice.lead) * (1 - REPEATED_SHARE * overlap) * rate / PHRED_TO_LOG
    )


@inlined
def elsewhere_phred(aligner: Aligner, read: Read, rate: float, unpaired: float) -> float:
    """Against an unseen place, away from the mate, that is better by more than pairing earns.

    It would have few faults, so each followed piece would most likely have found it.
    """
    lead = (read.choice.lead if read.choice.lead > 0 else proven_lead(aligner, read)) + unpaired
    return max(read.choice.prior + lead * rate / PHRED_TO_LOG, PHRED_A_PIECE * read.seeding.disjoint)


@kernel
def unrescued_odds(read: Read, mate: Read, rate: float, with_chosen: bool) -> float:
    """That one of the read's candidates pairs with an unseen placement of the mate."""
    likelihood = 0.0
    phred = unseen_phred(mate, mate, False, rate)
    for index in range(read.aligning.candidates if phred < MAX_MAPQ + 10 else 0):
        if not read.candidates[index].rescued and (with_chosen or index != read.choice.chosen):
            likelihood += read.candidates[index].likelihood
    return (
        likelihood / read.candidates[read.choice.chosen].likelihood * odds_of(PHRED_TO_LOG * max(phred, 0))
        if likelihood
        else 0.0
    )


@inlined
def chance_phred(aligner: Aligner, standards: Standards, read: Read, anchored: bool) -> float:
    """A short alignment may be anywhere by chance, and a clipped one at any offset too."""
    chosen = read.candidates[read.choice.chosen]
    matches = aligned_score(aligner, read, chosen) / aligner.odds.match_points
    offsets = 2 if chosen.read_end - chosen.read_start == read.query.length else 4
    matches -= GAPPED_CHANCE if aligner.odds.rate else 0.0
    phred = PHRED_A_MATCH * (matches - aligner.odds.chance_length - offsets) + WINDOW_PHRED * anchored
    if chosen.loss <= tolerated_loss(aligner, read) and offsets == 2:
        # A few mismatches make a whole short read less rare by less than they cost it.
        phred += PHRED_A_MATCH * (offsets - 1 + chosen.loss / mismatch_loss(aligner.scoring))
    if not good_alone(aligner, standards, read, chosen):
        # A long match with many differences is far less likely by chance than a short one of its score.
        evidence = (matches + chosen.read_end - chosen.read_start) / 2
        phred = min(phred, WEAK_PHRED_A_MATCH * (evidence - MIN_PAIRED_SCORE + 1))
    return max(phred, 0.0)


@inlined
def short_read_phred(aligner: Aligner, read: Read, by_anchors: float) -> float:
    """Against an unseen rival of a read without a mate's help, by the mismatches that were covered."""
    chosen, wrong = read.candidates[read.choice.chosen], mismatch_loss(aligner.scoring)
    spare = max(read.seeding.disjoint - 1, read.seeding.radius) - chosen.loss // wrong
    if read.query.radius < 0:
        return (
            min(by_anchors, UNCOVERED_PHRED) if spare < 0 and read.query.length <= SHORT_READ else by_anchors
        )
    if chosen.loss >= gap_loss(aligner.scoring, 1) and read.query.length < GAPPED_LENGTH:
        spare = min(spare, 0)
    by_radius = RADIUS_PHRED + SPARE_MISMATCH_PHRED * spare - SHORT_REPEAT_PHRED * read.seeding.in_repeat
    if spare >= 0:
        return max(by_radius, by_anchors if proven_lead(aligner, read) > 0 else 0.0)
    is_long = aligned_score(aligner, read, chosen) >= SURE_MATCHES * aligner.scoring.match
    return (
        by_anchors
        if is_long
        else by_radius
        if read.seeding.in_repeat
        else min(max(by_radius, by_anchors), UNCOVERED_PHRED)
    )


@kernel
def set_mapq(
    aligner: Aligner, standards: Standards, read: Read, mate: Read, proper: bool, rate: float, unpaired: float
) -> None:
    odds, unseen = seen_odds(aligner, read), unseen_phred(read, mate, proper, rate)
    if proper:
        unseen = min(unseen, elsewhere_phred(aligner, read, rate, unpaired))
        odds += unrescued_odds(read, mate, rate, False) + unrescued_odds(mate, read, rate, True)
    else:
        unseen = short_read_phred(aligner, read, unseen)
    if unseen < MAX_MAPQ + 10:
        odds += odds_of(PHRED_TO_LOG * max(unseen, 0))
    anchored = proper and good_alone(aligner, standards, mate, mate.candidates[mate.choice.chosen])
    mapq = int(min(phred_of(odds), chance_phred(aligner, standards, read, anchored), MAX_MAPQ) + 0.5)
    is_tie = not proper and read.choice.rival_loss <= read.candidates[read.choice.chosen].loss
    read.choice.mapq = mapq if mapq > TIE_MAPQ and not is_tie else 0
