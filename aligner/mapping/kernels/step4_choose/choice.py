"""Chooses a read's candidate, or a pair's two, and weighs every candidate for MAPQ."""

import math
from typing import NamedTuple

import numpy as np

from aligner.gapped.scores import mismatch_loss
from aligner.mapping.kernels.inserts import Inserts, partner_range
from aligner.mapping.kernels.layout import circumference
from aligner.mapping.kernels.sorting import first_from, sort_distinct
from aligner.mapping.kernels.state import NO_LOSS, Aligner, Read, tolerated_loss
from aligner.mapping.kernels.step3_align.candidates import aligned_score
from aligner.mapping.kernels.tuning import (
    MANY_PAIRINGS,
    MANY_PARTNERS,
    MAX_INSERT_PHRED,
)
from aligner.mapping.kernels.ungapped import best_stretch
from aligner.structures import Row
from seeddesign.native import folded_product, inlined, kernel

PHRED_TO_LOG = math.log(10) / 10
MAX_HANDICAP = 200.0  # in natural logarithms; far more would round a posterior to 0
FINE_BITS = 8
COARSE_ODDS = np.array([math.exp(-whole) for whole in range(int(MAX_HANDICAP) + 1)])
FINE_ODDS = np.array([math.exp(-step / (1 << FINE_BITS)) for step in range(1 << FINE_BITS)])
INDEX_BITS = 13
STRAND_STEP = 1 << 41  # past any position
WORTHLESS, WEAK, BEATS_CHANCE, GOOD_ALONE = range(4)  # a candidate's significance


class Standards(NamedTuple):
    """What an alignment must score to be reported, alone or in a pair."""

    min_score: int  # -1 to go by the read's length
    pairing: bool  # whether a mate has a say
    by_stretch: bool  # whether its best stretch may reach the least score for it
    forced_radius: int  # a placement within it is reported, however low its score; or -1
    least_alone: int  # these three hold without `min_score`: for a long read,
    least_in_pair: int  # for the better one of two weak mates,
    least_beside_mate: int  # and for the other


@inlined
def least_score(aligner: Aligner, standards: Standards, length: int) -> int:
    if standards.min_score >= 0:
        return standards.min_score
    return min(standards.least_alone, aligner.scoring.match * (2 * length // 3))


@kernel
def best_stretch_score(aligner: Aligner, read: Read, candidate: Row) -> int:
    starts, low, high = aligner.reference.contig_starts, candidate.low_diagonal, candidate.high_diagonal
    best = 0
    for side in range(1 + (high != low)):
        diagonal = high if side else low
        first = max(candidate.read_start, starts[candidate.contig] - diagonal)
        end = min(candidate.read_end, starts[candidate.contig + 1] - diagonal)
        best = max(best, best_stretch(aligner, read, candidate.strand, diagonal, first, end, False)[0])
    return best


@inlined
def reaches(aligner: Aligner, standards: Standards, read: Read, candidate: Row, least: int) -> bool:
    """Whether it scores this much; or, where the standards allow, would if it were clipped at no cost."""
    scoring, score = aligner.scoring, aligned_score(aligner, read, candidate)
    if least - scoring.five_prime_clip - scoring.three_prime_clip < score < least and standards.by_stretch:
        return best_stretch_score(aligner, read, candidate) >= least
    return score >= least


@kernel
def significance_by_score(aligner: Aligner, standards: Standards, read: Read, candidate: Row) -> int:
    if reaches(aligner, standards, read, candidate, least_score(aligner, standards, read.query.length)):
        return GOOD_ALONE
    if candidate.loss <= tolerated_loss(aligner, read) and standards.min_score < 0:
        return GOOD_ALONE
    score = aligned_score(aligner, read, candidate)
    if standards.min_score >= 0 or score < standards.least_beside_mate:
        return WORTHLESS
    return BEATS_CHANCE if score >= standards.least_in_pair else WEAK


@kernel
def is_promised_a_record(standards: Standards, read: Read) -> bool:
    """By a forced radius."""
    for index in range(read.aligning.candidates):
        if read.candidates[index].distance <= standards.forced_radius:
            return True
    return False


@inlined
def significance_of(aligner: Aligner, standards: Standards, read: Read, candidate: Row) -> int:
    if candidate.significance < 0:
        candidate.significance = significance_by_score(aligner, standards, read, candidate)
    if (
        candidate.significance < GOOD_ALONE
        and read.query.length > standards.forced_radius >= 0
        and not read.query.is_part
        and is_promised_a_record(standards, read)
    ):
        candidate.significance = GOOD_ALONE
    return candidate.significance


@inlined
def good_alone(aligner: Aligner, standards: Standards, read: Read, candidate: Row) -> bool:
    return significance_of(aligner, standards, read, candidate) == GOOD_ALONE


@inlined
def cost_of(read: Read, candidate: Row) -> float:
    """Its loss. Base qualities break a tie, and then a hash."""
    mixed = folded_product(read.query.salt ^ (2 * candidate.start + candidate.reverse), 0x5851F42D4C957F2D)
    chance = (folded_product(mixed, 0x2545F4914F6CDD1D) & 0xFFFFF) * 1e-12
    return candidate.loss - min(candidate.credit * 1e-3, 0.2) + chance


@inlined
def odds_of(handicap: float) -> float:
    """`exp(-handicap)` to a part in 250, from tables, as a read in a repeat needs hundreds."""
    steps = int(min(max(handicap, 0.0), MAX_HANDICAP) * len(FINE_ODDS))
    return COARSE_ODDS[steps >> FINE_BITS] * FINE_ODDS[steps & (1 << FINE_BITS) - 1]


@kernel
def choose_alone(aligner: Aligner, standards: Standards, read: Read, rate: float) -> None:
    """`rate` is the natural logarithm of the odds that a point of score stands for."""
    best, likeliest = math.inf, math.inf
    read.choice.chosen, read.choice.likelihood, read.choice.rival_odds = -1, 0.0, -1.0
    for index in range(read.aligning.candidates):
        candidate = read.candidates[index]
        if not candidate.merged:
            likeliest = min(likeliest, candidate.loss - candidate.credit)
            candidate.cost = cost_of(read, candidate)
            if candidate.loss <= read.aligning.best_loss and candidate.cost < best:
                best, read.choice.chosen = candidate.cost, index
    for index in range(read.aligning.candidates):
        candidate = read.candidates[index]
        likelihood = (
            0.0 if candidate.merged else odds_of(rate * (candidate.loss - candidate.credit - likeliest))
        )
        candidate.likelihood = candidate.posterior = likelihood
        read.choice.likelihood += likelihood
    if read.choice.chosen >= 0 and not good_alone(
        aligner, standards, read, read.candidates[read.choice.chosen]
    ):
        read.choice.chosen = -1


@inlined
def insert_phred(mode: Row, insert: int) -> float:
    deviations = (insert - mode.median) / (mode.spread_above if insert > mode.median else mode.spread_below)
    return min(0.5 / PHRED_TO_LOG * deviations * deviations + mode.rarity, MAX_INSERT_PHRED)


@inlined
def insert_loss(aligner: Aligner, phred: float) -> float:
    return phred * aligner.odds.insert_points


@inlined
def unpaired_loss(aligner: Aligner, inserts: Inserts) -> float:
    return aligner.scoring.unpaired * inserts.trust


@inlined
def sort_by_place(read: Read) -> int:
    """Into `read.by_place`: by strand, and then by 5' end. Gives the number of candidates that count."""
    count = 0
    for index in range(read.aligning.candidates):
        candidate = read.candidates[index]
        read.by_place[count] = (candidate.reverse * STRAND_STEP + candidate.five_prime) << INDEX_BITS | index
        count += not candidate.merged
    if count > 1:
        sort_distinct(read.by_place, count)
    return count


@inlined
def scale_posteriors(read: Read, factor: float) -> None:
    for index in range(read.aligning.candidates):
        read.candidates[index].posterior *= factor


@inlined
def can_pair(aligner: Aligner, standards: Standards, mode: Row, mate: Read, first: Row, second: Row) -> bool:
    # Converted mates show one strand of the genome.
    if second.home != first.home or (second.strand >> 1 != first.strand >> 1 and not mode.same_strand):
        return False
    # One must beat chance, as both may be the same few bases.
    return significance_of(aligner, standards, mate, second) >= (
        WEAK if first.significance > WEAK else BEATS_CHANCE
    )


@inlined
def weigh_partners(
    aligner: Aligner,
    standards: Standards,
    mode: Row,
    read: Read,
    mate: Read,
    count: int,
    first_index: int,
    five_prime: int,
) -> tuple[float, int, float, int]:
    """Add up the posteriors. Gives the best partner's cost, index and insert's phred; and their number."""
    first = read.candidates[first_index]
    low, high, strand = partner_range(mode, five_prime, first.reverse, False)
    place = first_from(mate.by_place, count, (strand * STRAND_STEP + low) << INDEX_BITS)
    best, best_index, best_phred, partners, equals, least = math.inf, -1, 0.0, 0, 0, NO_LOSS
    while place < count and mate.by_place[place] >> INDEX_BITS <= strand * STRAND_STEP + high:
        index = mate.by_place[place] & ((1 << INDEX_BITS) - 1)
        second, place = mate.candidates[index], place + 1
        # Poor partners must not crowd out the ties that MAPQ rests on.
        is_wanted = partners < MANY_PARTNERS or second.loss < least + (equals < MANY_PARTNERS)
        if is_wanted and can_pair(aligner, standards, mode, mate, first, second):
            equals = 1 if second.loss < least else equals + (second.loss == least)
            partners, least, second.partner = partners + 1, min(least, second.loss), first_index
            phred = insert_phred(
                mode, five_prime - second.five_prime if first.reverse else second.five_prime - five_prime
            )
            alone = read.aligning.candidates + mate.aligning.candidates == 2
            posterior = (
                first.likelihood * second.likelihood * (1.0 if alone else odds_of(PHRED_TO_LOG * phred))
            )
            first.posterior, second.posterior = first.posterior + posterior, second.posterior + posterior
            if second.cost + insert_loss(aligner, phred - best_phred) < best:
                best, best_index, best_phred = second.cost, index, phred
            if equals >= MANY_PARTNERS and least == mate.aligning.best_loss:
                break
    return best, best_index, best_phred, partners


@kernel
def choose_pair(
    aligner: Aligner, standards: Standards, inserts: Inserts, read: Read, mate: Read, rate: float
) -> tuple[bool, float]:
    """After each has chosen alone. Gives whether the best choice is a proper pair, and its loss."""
    unpaired = unpaired_loss(aligner, inserts)
    proper, best = False, read.aligning.best_loss + mate.aligning.best_loss + unpaired + 1e-4
    if read.aligning.candidates == 0 or mate.aligning.candidates == 0 or not standards.pairing:
        return proper, best
    apart = odds_of(rate * unpaired)
    scale_posteriors(read, apart * mate.choice.likelihood)
    scale_posteriors(mate, apart * read.choice.likelihood)
    count, pairings = sort_by_place(mate), 0
    start = (
        read.query.salt % read.aligning.candidates if read.aligning.candidates > MANY_PARTNERS else 0
    )  # for an even choice
    for rank in range(start, start + read.aligning.candidates):
        index = rank if rank < read.aligning.candidates else rank - read.aligning.candidates
        first = read.candidates[index]
        if first.merged or (pairings > MANY_PAIRINGS and first.loss + mate.aligning.best_loss + 1 > best):
            continue
        if significance_of(aligner, standards, read, first) == WORTHLESS:
            continue
        turn = circumference(aligner.reference, aligner.layout, first.home)
        for number in range(len(inserts.modes)):
            for side in range(-min(turn, 1), min(turn, 1) + 1):
                mode, five_prime = inserts.modes[number], first.five_prime + side * turn
                cost, other, phred, partners = weigh_partners(
                    aligner, standards, mode, read, mate, count, index, five_prime
                )
                if other >= 0:
                    first.partner = other
                    loss = first.cost + cost + min(insert_loss(aligner, phred), unpaired / 2)
                    pairings += partners * (loss < best + mismatch_loss(aligner.scoring))
                    if loss < best:
                        pairings = pairings if loss + 1 > best else partners
                        proper, best, read.choice.chosen, mate.choice.chosen = True, loss, index, other
    return proper, best
