"""Admits the hits that could matter as candidates, each with its best alignment without gaps."""

from aligner.gapped.scores import clip_penalty, mismatch_loss
from aligner.mapping.kernels.evidence import BLOCK
from aligner.mapping.kernels.layout import at_home, junction_shift
from aligner.mapping.kernels.state import MAX_HITS, NO_LOSS, Aligner, Read, is_searched, strand_of
from aligner.mapping.kernels.step1_seed.hits import note_hit, open_hit_set, prefetch_new_hits
from aligner.mapping.kernels.step2_chain.chains import chain_hit, compare_diagonal
from aligner.mapping.kernels.tuning import LEAST_SHARE_MATCHED, MANY_CANDIDATES, RIVAL_MISMATCHES
from aligner.mapping.kernels.ungapped import (
    find_mismatches,
    is_best_whole,
    quality_credit,
    stretch_among_found,
    without_noise,
)
from aligner.search.conversion import uses
from aligner.structures import Row
from index.kernels.reference import contig_at
from seeddesign.native import inlined, kernel

UNSEARCHED = 32_767
NOISY = 12  # mismatches; with more, an end may be random


@inlined
def aligned_score(aligner: Aligner, read: Read, candidate: Row) -> int:
    """AS: the score without the clip penalties."""
    left, right = candidate.read_start > 0, candidate.read_end < read.query.length
    clips = clip_penalty(aligner.scoring, candidate.reverse, left, right)
    return read.query.length * aligner.scoring.match - candidate.loss + clips


@inlined
def inner_loss(aligner: Aligner, read: Read, candidate: Row) -> float:
    """What it loses on its aligned bases, less what their qualities explain."""
    perfect = (candidate.read_end - candidate.read_start) * aligner.scoring.match
    return perfect - aligned_score(aligner, read, candidate) - candidate.credit


@inlined
def new_candidate(read: Read, contig: int, strand: int, loss: int) -> Row:
    candidate = read.candidates[read.aligning.candidates]
    candidate.contig, candidate.loss, candidate.cigar_count = contig, loss, 0
    candidate.strand, candidate.reverse, candidate.significance = strand, strand & 1, -1
    candidate.partner = -1
    candidate.banded = candidate.merged = candidate.rescued = candidate.reported = False
    read.aligning.candidates += 1
    if loss < read.aligning.best_loss:
        read.aligning.best_loss, read.aligning.outdone = loss, read.aligning.candidates
    return candidate


@inlined
def set_ends(aligner: Aligner, candidate: Row, start: int, end: int) -> None:
    candidate.start, candidate.end, last = start, end, candidate.reverse
    candidate.home, five_prime = at_home(
        aligner.reference, aligner.layout, candidate.contig, end - 1 if last else start
    )
    candidate.five_prime = five_prime + last


@inlined
def share_diagonal(one: Row, other: Row) -> bool:
    if max(other.low_diagonal, one.low_diagonal) > min(other.high_diagonal, one.high_diagonal):
        return False
    return other.reverse == one.reverse and other.contig == one.contig


@inlined
def is_part_of_known(read: Read, candidate: Row) -> bool:
    """Whether a gapped candidate that is no worse passes through its diagonal."""
    for rank in range(read.aligning.with_gaps):
        other = read.candidates[read.with_gaps[rank]]
        if share_diagonal(candidate, other) and other.loss <= candidate.loss:
            return True
    return False


@inlined
def best_without_gaps(
    aligner: Aligner, read: Read, hit: Row, strand: int, first: int, end: int
) -> tuple[int, int, int]:
    """The loss and the ends of the best stretch between two of the read's bases."""
    length = read.query.length
    count, has_unknown = find_mismatches(aligner, read, strand, hit.diagonal)
    if (
        end - first == length
        and not (has_unknown or aligner.bands.is_graded)
        and is_best_whole(aligner, read, count)
    ):
        return count * mismatch_loss(aligner.scoring), 0, length
    if hit.distance > max(NOISY, read.evidence.totals.listed_radius) and not aligner.is_seeded:
        first, end = without_noise(aligner.scoring, read, first, end)
    score, first, end = stretch_among_found(aligner, read, strand, hit.diagonal, first, end, True)
    return length * aligner.scoring.match - score, first, end


@kernel
def admit_in_contig(aligner: Aligner, read: Read, index: int, strand: int, contig: int) -> int:
    """Gives a lower bound on the loss of the alignments there that have no gap."""
    hit, chain, length = read.evidence.hits[index], read.chains[index], read.query.length
    starts, diagonal = aligner.reference.contig_starts, hit.diagonal
    first, end = max(starts[contig] - diagonal, 0), min(starts[contig + 1] - diagonal, length)
    is_whole = end - first == length
    if is_whole and hit.distance == chain.expected_loss == strand >> 1 == 0:
        loss, read_start, read_end = 0, 0, length
    else:
        loss, read_start, read_end = best_without_gaps(aligner, read, hit, strand, first, end)
    # Near an origin, the same diagonal of the junction has the candidate.
    stands_in = (
        read_start == read_end
        or junction_shift(aligner.reference, aligner.layout, contig, diagonal, length) != 0
    )
    candidate = new_candidate(read, contig, strand, NO_LOSS if stands_in else loss)
    read.aligning.best_ungapped = min(read.aligning.best_ungapped, candidate.loss)
    candidate.read_start, candidate.read_end = read_start, read_end
    set_ends(aligner, candidate, diagonal + read_start, diagonal + read_end)
    candidate.low_diagonal = candidate.high_diagonal = diagonal
    candidate.bound, candidate.reach, candidate.credit = chain.bound, chain.reach, 0.0
    candidate.expected_loss = chain.expected_loss if chain.expected_loss >= 0 else candidate.loss
    candidate.distance = hit.distance if is_whole else NO_LOSS
    if candidate.loss or strand >> 1:
        candidate.credit = quality_credit(aligner, read, strand, diagonal, read_start, read_end)
    candidate.merged = stands_in or is_part_of_known(read, candidate)
    return loss if end - first == length else 0


@kernel
def admit(aligner: Aligner, read: Read, index: int) -> None:
    """Add a candidate for each contig under the hit's window and each conversion, if there is room."""
    hit, starts, least = read.evidence.hits[index], aligner.reference.contig_starts, NO_LOSS
    contig, conversions = contig_at(aligner.reference, hit.diagonal), strand_of(read, hit.reverse) >> 1
    while contig < len(starts) - 1 and starts[contig] < hit.diagonal + read.query.length:
        if read.aligning.candidates + 2 > MAX_HITS:
            return
        for conversion in range(3 if is_searched(aligner, read, contig) else 0):
            if uses(conversions, conversion):
                least = min(
                    least, admit_in_contig(aligner, read, index, conversion << 1 | hit.reverse, contig)
                )
        contig += 1
    hit.ungapped_loss, read.chains[index].admitted = least if least < NO_LOSS else 0, True


@inlined
def margin_now(aligner: Aligner, read: Read) -> int:
    """Once the best has many rivals, only nearer ones can change its MAPQ; unless rivals are to be listed."""
    rivals, wrong = read.aligning.candidates - read.aligning.outdone, mismatch_loss(aligner.scoring)
    if rivals <= MANY_CANDIDATES or read.query.margin > RIVAL_MISMATCHES * wrong:
        return read.query.margin
    return wrong + 1


@inlined
def is_worth_chaining(read: Read, chain: Row) -> bool:
    """Of the two sides of a gap, one has half of the matches. A fingerprint's false hit has none."""
    blocks = (read.query.length + BLOCK - 1) // BLOCK
    matched = blocks - chain.broken
    return (matched > 0) & (matched >= LEAST_SHARE_MATCHED * (blocks - read.aligning.least_broken) - 1)


@kernel
def add_junction_hits(aligner: Aligner, read: Read) -> None:
    """A new hit near a circle's origin is aligned in the junction."""
    reference = aligner.reference
    for index in range(read.aligning.examined, read.evidence.totals.hits):
        diagonal, reverse = read.evidence.hits[index].diagonal, read.evidence.hits[index].reverse
        for contig in range(
            contig_at(reference, diagonal), contig_at(reference, diagonal + read.query.length - 1) + 1
        ):
            shift = junction_shift(reference, aligner.layout, contig, diagonal, read.query.length)
            if shift and read.evidence.totals.hits < MAX_HITS:
                open_hit_set(read)
                note_hit(read, 2 * (diagonal + shift) + reverse)


@kernel
def pass_over_unsearched(aligner: Aligner, read: Read, first: int) -> None:
    """ALT contigs and the others are searched apart, so that neither takes MAPQ from the other."""
    reference = aligner.reference
    for index in range(first, read.evidence.totals.hits):
        hit, chain, searched = read.evidence.hits[index], read.chains[index], False
        for contig in range(
            contig_at(reference, hit.diagonal), contig_at(reference, hit.diagonal + read.query.length - 1) + 1
        ):
            searched |= is_searched(aligner, read, contig)
        if not searched:
            read.aligning.passed_over, read.aligning.alt_broken = (
                read.aligning.passed_over + 1,
                min(read.aligning.alt_broken, chain.broken),
            )
            chain.broken, chain.bound, chain.admitted, chain.chained = UNSEARCHED, NO_LOSS, True, True


@kernel
def examine_hits(aligner: Aligner, read: Read) -> None:
    """Chain the new hits, and admit those that could rival the best."""
    aligning, chains, totals = read.aligning, read.chains, read.evidence.totals
    if len(aligner.layout.twins):
        add_junction_hits(aligner, read)
    if read.seeding.remembered:  # or else they are the survey's, and loaded already
        prefetch_new_hits(aligner.reference, read)
    first, end, aligning.examined = aligning.examined, totals.hits, totals.hits
    if first == end:
        return
    wrong, likeliest = mismatch_loss(aligner.scoring), first
    for index in range(first, end):
        compare_diagonal(aligner, read, index)
    if len(aligner.layout.is_alt):
        pass_over_unsearched(aligner, read, first)
    for index in range(first + 1, end):
        likeliest = index if chains[index].broken < chains[likeliest].broken else likeliest
    aligning.least_broken = min(aligning.least_broken, chains[likeliest].broken)
    # The likeliest goes first, as it sets the limit for the others.
    for rank in range(first, end):
        index = likeliest if rank == first else first if rank == likeliest else rank
        chain, is_listed = chains[index], read.evidence.hits[index].distance <= totals.listed_radius
        margin = margin_now(aligner, read)
        may_rival = chain.light * wrong < min(aligning.best_ungapped, aligning.best_expected + wrong) + margin
        if not chain.admitted and is_listed | is_worth_chaining(read, chain) & (
            may_rival | aligner.is_seeded
        ):
            chain_hit(
                aligner, read, index, min(aligning.best_ungapped, aligning.best_expected + 2 * wrong) + margin
            )
            if chain.expected_loss >= 0:
                aligning.best_expected = min(aligning.best_expected, chain.expected_loss)
            if (
                is_listed
                or chain.expected_loss < min(aligning.best_ungapped, aligning.best_expected + wrong) + margin
            ):
                admit(aligner, read, index)


@inlined
def chain_and_admit(aligner: Aligner, read: Read, index: int, limit: int) -> None:
    if not read.chains[index].chained:
        chain_hit(aligner, read, index, limit)
    admit(aligner, read, index)


@kernel
def admit_near_placements(aligner: Aligner, read: Read, first: int) -> None:
    """From this hit on, by their mismatches, as blocks flatter a place that has those close together."""
    best, wrong = read.aligning.best_loss, aligner.scoring.match + aligner.scoring.transition
    for index in range(first, read.evidence.totals.hits if best > read.aligning.best_expected else first):
        if not read.chains[index].admitted and read.evidence.hits[index].distance * wrong < best + margin_now(
            aligner, read
        ):
            chain_and_admit(aligner, read, index, best + 1)


@kernel
def admit_within(aligner: Aligner, read: Read, radius: int) -> None:
    """Every hit with no more mismatches."""
    for index in range(read.evidence.totals.hits):
        if read.evidence.hits[index].distance <= radius and not read.chains[index].admitted:
            chain_and_admit(aligner, read, index, read.aligning.best_loss + 1)
