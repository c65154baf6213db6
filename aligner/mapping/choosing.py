"""Chooses a read's candidate, or a pair's two, and weighs every candidate for MAPQ."""

import math

from aligner.mapping.candidates import NO_SCORE, REVERSE_ANCHOR, RIVAL_MISMATCHES, aligned_score, candidate_of
from aligner.mapping.workspace import Row, Work, mismatch_cost
from seeddesign.native import (
    folded_product,
    inlined,
    kernel,
    lane_bits,
    load_vector,
    popcount,
    trailing_zeros,
)

USUAL_MISMATCH_PHRED = 25.0  # the odds against a mismatch at an error rate of 1%
MAX_INSERT_PHRED = 30.0
PHRED_TO_LOG = math.log(10) / 10
MIN_SCORE, MIN_PAIRED_SCORE = 30, 19  # in matches
MAX_HANDICAP = 200.0  # in natural logarithms; far more would round every unpaired mass to 0
ANCHOR_LANES = 16
# In a tandem repeat everything pairs with everything. Past so many, only a better pair is weighed.
MANY_PARTNERS, MANY_PAIRINGS = 24, 10_000


@inlined
def min_score(work: Work, track: Row) -> int:
    if work.rules.min_score >= 0:
        return work.rules.min_score
    return work.scoring.match * min(MIN_SCORE, 2 * track.length // 3)


@inlined
def good_alone(work: Work, track: Row, candidate: Row) -> bool:
    promised = track.best_distance <= work.rules.forced_radius
    return promised or aligned_score(work, track, candidate) >= min_score(work, track)


@inlined
def good_in_pair(work: Work, track: Row, candidate: Row) -> bool:
    lenient = work.rules.min_score < 0
    score = aligned_score(work, track, candidate)
    return good_alone(work, track, candidate) or (lenient and score >= MIN_PAIRED_SCORE * work.scoring.match)


@inlined
def beats_chance(work: Work, track: Row, candidate: Row) -> bool:
    """One mate must: the two may be the same few bases, between adapters."""
    score = aligned_score(work, track, candidate)
    return good_alone(work, track, candidate) or score >= work.rules.chance_score + 5 * work.scoring.match


@inlined
def tie_breaker(track: Row, candidate: Row) -> float:
    """Too small to outweigh any real difference."""
    mixed = folded_product(track.salt ^ (2 * candidate.start + candidate.reverse), 0x5851F42D4C957F2D)
    return (folded_product(mixed, 0x2545F4914F6CDD1D) & 0xFFFFF) * 1e-11


@inlined
def phred_per_point(work: Work, first_slot: int, end_slot: int) -> float:
    """What a point of score is worth: less for reads that differ more from the reference."""
    bases = loss = 0
    for slot in range(first_slot, end_slot):
        track = work.scratch.tracks[slot]
        if track.candidates:
            bases += track.length
            loss += track.length * work.scoring.match - track.best_score
    differences = min(loss / mismatch_cost(work), bases / 12)
    return 10 * math.log10(3 * (bases + 200) / (differences + 1)) / mismatch_cost(work)


@inlined
def insert_penalty(work: Work, insert: int) -> float:
    model = work.inserts
    deviations = (insert - model.median) / (
        model.spread_above if insert > model.median else model.spread_below
    )
    phred = min(0.5 * deviations * deviations / PHRED_TO_LOG, MAX_INSERT_PHRED)
    return min(phred * mismatch_cost(work) / USUAL_MISMATCH_PHRED, work.scoring.unpaired / 2)


@inlined
def partner_anchors(work: Work, candidate: Row) -> tuple[int, int]:
    """The lowest and highest anchors of the mates that would make a proper pair with it."""
    if candidate.reverse:
        return candidate.end - work.inserts.high, candidate.end - work.inserts.low
    anchor = candidate.start + REVERSE_ANCHOR
    return anchor + work.inserts.low, anchor + work.inserts.high


@inlined
def least_useful_score(work: Work, track: Row) -> int:
    return track.best_score - work.scoring.unpaired - RIVAL_MISMATCHES * mismatch_cost(work)


@kernel
def choose_alone(work: Work, slot: int, rate: float, handicap: int) -> None:
    track = work.scratch.tracks[slot]
    best, track.chosen = -math.inf, -1
    top_mass = math.exp(-min(rate * handicap, MAX_HANDICAP))  # in a repeat, hundreds share it
    for index in range(track.candidates):
        candidate = candidate_of(work, slot, index)
        candidate.partner, candidate.mass = -1, 0.0
        if candidate.score >= least_useful_score(work, track) and not candidate.merged:
            behind = track.best_score - candidate.score
            candidate.mass = top_mass * math.exp(-rate * behind) if behind else top_mass
            if candidate.score + tie_breaker(track, candidate) > best:
                best, track.chosen = candidate.score + tie_breaker(track, candidate), index
    if track.chosen >= 0 and not good_alone(work, track, candidate_of(work, slot, track.chosen)):
        track.chosen = -1


@inlined
def note_partner(work: Work, candidate: Row, mate_slot: int, mate: int, mass: float) -> None:
    candidate.mass += mass
    known = NO_SCORE if candidate.partner < 0 else candidate_of(work, mate_slot, candidate.partner).score
    if candidate_of(work, mate_slot, mate).score > known:
        candidate.partner = mate


@inlined
def pair_score(work: Work, slot: int, first: Row, second: Row) -> float:
    track, mate_track = work.scratch.tracks[slot], work.scratch.tracks[slot + 1]
    if not (good_in_pair(work, track, first) and good_in_pair(work, mate_track, second)):
        return -math.inf
    if not (beats_chance(work, track, first) or beats_chance(work, mate_track, second)):
        return -math.inf
    insert = first.end - second.start if first.reverse else second.end - first.start
    ties = tie_breaker(track, first) + tie_breaker(mate_track, second)
    return first.score + second.score - insert_penalty(work, insert) + ties


@kernel
def choose_pair(work: Work, slot: int, rate: float) -> tuple[bool, float]:
    """Whether the best choice is a proper pair, and its score."""
    track, mate_track = work.scratch.tracks[slot], work.scratch.tracks[slot + 1]
    choose_alone(work, slot, rate, work.scoring.unpaired)
    choose_alone(work, slot + 1, rate, work.scoring.unpaired)
    top = track.best_score + mate_track.best_score
    proper, best, pairings = False, float(top - work.scoring.unpaired), 0
    for index in range(track.candidates):
        first = candidate_of(work, slot, index)
        if first.score < least_useful_score(work, track) or first.merged:
            continue
        if pairings > MANY_PAIRINGS and first.score + mate_track.best_score <= best + mismatch_cost(work):
            continue
        low, high = partner_anchors(work, first)
        partners, best_partner = 0, NO_SCORE
        for block in range(0, mate_track.candidates, ANCHOR_LANES):
            anchors = load_vector(work.scratch.anchors[1], block, ANCHOR_LANES)
            inside = lane_bits((anchors >= low) & (anchors <= high))
            inside &= (1 << min(mate_track.candidates - block, ANCHOR_LANES)) - 1
            pairings += popcount(inside)
            while inside:
                mate = block + trailing_zeros(inside)
                inside &= inside - 1
                second = candidate_of(work, slot + 1, mate)
                if second.contig != first.contig or (
                    partners >= MANY_PARTNERS and second.score <= best_partner
                ):
                    continue
                partners, best_partner = partners + 1, max(best_partner, second.score)
                score = pair_score(work, slot, first, second)
                mass = math.exp(rate * (score - top))
                note_partner(work, first, slot + 1, mate, mass)
                note_partner(work, second, slot, index, mass)
                if score > best:
                    proper, best, track.chosen, mate_track.chosen = True, score, index, mate
    return proper, best
