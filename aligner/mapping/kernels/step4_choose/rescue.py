"""Seeks a read in its mate's window, wherever finding it there could change the choice or its MAPQ."""

import math

from aligner.gapped.scores import mismatch_loss
from aligner.mapping.kernels.evidence import BLOCK
from aligner.mapping.kernels.inserts import Inserts, partner_range
from aligner.mapping.kernels.layout import circumference
from aligner.mapping.kernels.state import MAX_HITS, NO_LOSS, Aligner, Read, along_strand, strand_of
from aligner.mapping.kernels.step1_seed.hits import note_hit, open_hit_set
from aligner.mapping.kernels.step2_chain.chains import WIDEST_LIMIT, chain_hit
from aligner.mapping.kernels.step2_chain.scanning import scan, scan_gapless
from aligner.mapping.kernels.step3_align.candidates import admit, examine_hits
from aligner.mapping.kernels.step3_align.gaps import align_promising, align_with_gaps
from aligner.mapping.kernels.step3_align.ranked import align_ranked
from aligner.mapping.kernels.step4_choose.choice import WORTHLESS, Standards, significance_of
from aligner.mapping.kernels.tuning import (
    AVOIDED,
    INDEL_ROOM,
    LONE_PHRED,
    MANY_CANDIDATES,
    MOST_BANDS,
    MOST_RESCUES,
    RESCUED_A_WINDOW,
    RESCUED_RARITY,
    RIVAL_MISMATCHES,
    SPARE_BANDS,
    SURE_MISMATCHES,
    USUAL_WINDOW,
    WIDEST_WINDOW,
)
from aligner.structures import Row
from seeddesign.native import inlined, kernel


@inlined
def diagonals_for(
    aligner: Aligner, mode: Row, widest: int, anchor: Row, end: int, second: bool, length: int
) -> tuple[int, int, int]:
    """The first and last diagonal of the anchor's partner, and its strand."""
    starts = aligner.reference.contig_starts
    low, high, reverse = partner_range(mode, end, anchor.reverse, second)
    if high - low > widest:
        usual = end + int(mode.median if low == end + mode.low else -mode.median)
        low = min(max(usual - widest // 2, low), high - widest)
        high = low + widest
    first = max(low - reverse * length - INDEL_ROOM, starts[anchor.home] - length + BLOCK)
    return first, min(high - reverse * length + INDEL_ROOM, starts[anchor.home + 1] - BLOCK), reverse


@inlined
def admit_best_found(aligner: Aligner, read: Read, count: int) -> None:
    """Of the hits listed in `read.in_window`. They may be far behind the read's best, and still pair best."""
    least = 1 << 15
    for _ in range(min(count, RESCUED_A_WINDOW)):
        best = 0
        for place in range(count):
            if read.chains[read.in_window[place]].broken < read.chains[read.in_window[best]].broken:
                best = place
        index = read.in_window[best]
        chain = read.chains[index]
        least, count = min(least, chain.broken), count - 1
        read.in_window[best] = read.in_window[count]
        if chain.broken >= least + RIVAL_MISMATCHES:
            return
        if not chain.admitted:
            chain_hit(aligner, read, index, WIDEST_LIMIT)
            if (
                chain.expected_loss
                < read.aligning.best_loss
                + aligner.scoring.unpaired
                + RIVAL_MISMATCHES * mismatch_loss(aligner.scoring)
            ):
                admit(aligner, read, index)


@inlined
def align_partner(aligner: Aligner, read: Read, candidate: Row) -> None:
    """It may be far behind without gaps, and a rival with them."""
    is_far = read.aligning.paths > 0 and candidate.loss > RIVAL_MISMATCHES * mismatch_loss(aligner.scoring)
    has_room = read.evidence.totals.bands < MOST_BANDS - SPARE_BANDS
    if (candidate.reach or is_far) and has_room and not candidate.banded:
        align_with_gaps(aligner, read, candidate)


@inlined
def align_best_within(aligner: Aligner, read: Read, reverse: int, first: int, last: int) -> None:
    best, least = -1, NO_LOSS
    for index in range(read.aligning.candidates):
        candidate = read.candidates[index]
        if (
            first <= candidate.low_diagonal <= last
            and candidate.reverse == reverse
            and candidate.loss < least
        ):
            best, least = index, candidate.loss
    if best >= 0:
        align_partner(aligner, read, read.candidates[best])


@kernel
def search_window(aligner: Aligner, read: Read, reverse: int, first: int, last: int) -> None:
    start, end = along_strand(read, reverse, 0, read.query.fragment_end)
    if aligner.is_seeded:
        count = scan_gapless(aligner, read, reverse, start, end, first, last)
    else:
        count = scan(aligner, read, strand_of(read, reverse), start, end, first, last)
    count = min(count, MAX_HITS - read.evidence.totals.hits)
    if count == 0:
        return
    open_hit_set(read)
    for place in range(count):
        read.in_window[place] = note_hit(read, 2 * read.scanned[place] + reverse)
    known = read.aligning.candidates
    examine_hits(aligner, read)
    if aligner.is_seeded:
        align_ranked(aligner, read, read.in_window, count, True)
        return
    admit_best_found(aligner, read, count)
    align_promising(aligner, read, known)
    align_best_within(aligner, read, reverse, first, last)


@inlined
def hope_for(read: Read) -> float:
    """The least loss expected of a placement that is no candidate."""
    unadmitted = read.aligning.best_loss + read.query.margin - AVOIDED * read.aligning.best_loss
    return min(read.candidates[read.choice.chosen].loss + read.choice.lead, unadmitted)


@inlined
def is_ambiguous(read: Read) -> bool:
    total = 0.0
    for index in range(read.aligning.candidates if read.aligning.candidates > 3 else 0):
        total += read.candidates[index].posterior
    return read.choice.chosen >= 0 and total > 3 * read.candidates[read.choice.chosen].posterior


@inlined
def worth_rescuing(aligner: Aligner, read: Read, mate: Read, pair_loss: float) -> float:
    """The read's candidates that lose less than this could pair well with an unseen placement of the mate."""
    margin = SURE_MISMATCHES * mismatch_loss(aligner.scoring)
    if mate.choice.chosen < 0:
        if read.choice.chosen < 0 and read.aligning.candidates > MANY_CANDIDATES:
            return 0.0  # weak matches to a repeat say nothing of the mate's place
        return read.aligning.best_loss + margin
    if is_ambiguous(read) and is_ambiguous(mate):
        margin = -mismatch_loss(aligner.scoring) / 2  # only a better pair can change anything
    return pair_loss + margin - hope_for(mate)


@inlined
def has_its_partner(aligner: Aligner, read: Read, mate: Read, index: int) -> bool:
    """Then a scan would find that one again. A tandem repeat has more, but lowers the mate's prior."""
    if read.candidates[index].partner < 0 or mate.choice.chosen < 0 or aligner.is_seeded:
        return False
    return index != read.choice.chosen or mate.choice.prior >= LONE_PHRED


@kernel
def rescue_from(aligner: Aligner, inserts: Inserts, read: Read, mate: Read, second: bool, index: int) -> int:
    """Gives the rescues that this candidate's windows count for."""
    anchor, rescues = read.candidates[index], 0
    anchor.rescued = True
    if has_its_partner(aligner, read, mate, index):
        align_partner(aligner, mate, mate.candidates[anchor.partner])
        return 1
    widest = max(int(WIDEST_WINDOW * inserts.trust**3), USUAL_WINDOW)
    turn = circumference(aligner.reference, aligner.layout, anchor.home)
    for number in range(len(inserts.modes)):
        mode = inserts.modes[number]
        for side in range(-min(turn, 1), min(turn, 1) + 1 if mode.rarity < RESCUED_RARITY else -1):
            five_prime = anchor.five_prime + side * turn
            first, last, reverse = diagonals_for(
                aligner, mode, widest, anchor, five_prime, second, mate.query.length
            )
            search_window(aligner, mate, reverse, first, last)
            rescues += 1 + max(last - first, 0) // USUAL_WINDOW
    return rescues


@inlined
def list_anchors(read: Read, limit: float) -> int:
    """The best candidates that are left, into `read.waiting`; gives their number."""
    least, count = math.ceil(min(limit, NO_LOSS)) - 1, 0
    for index in range(read.aligning.candidates):
        candidate = read.candidates[index]
        loss = NO_LOSS if candidate.rescued | candidate.merged else candidate.loss + 0
        count = 0 if loss < least else count
        read.waiting[count], count, least = index, count + (loss <= least), min(least, loss)
    return count


@kernel
def rescue_mate(
    aligner: Aligner,
    standards: Standards,
    inserts: Inserts,
    read: Read,
    mate: Read,
    second: bool,
    pair_loss: float,
    most: int,
) -> None:
    """From the chosen candidate and then the best, until the read has had `most` rescues."""
    choice, most = read.choice, min(most, MOST_RESCUES) if mate.query.fragment_end else 0
    limit = worth_rescuing(aligner, read, mate, pair_loss) if choice.rescues < most else 0.0
    while choice.rescues < most and limit > read.aligning.best_loss:
        count = list_anchors(read, limit)
        if count == 0:
            return
        for rank in range(-1 if choice.chosen >= 0 else 0, count):
            index = choice.chosen if rank < 0 else read.waiting[rank]
            anchor = read.candidates[index]
            if anchor.rescued or anchor.loss >= limit:
                continue
            if choice.rescues >= most or significance_of(aligner, standards, read, anchor) == WORTHLESS:
                return
            # Among more equals than can be tried, a few samples do as well as many.
            share = 1 + (count - max(rank, 0)) // MOST_RESCUES
            choice.rescues += share * rescue_from(aligner, inserts, read, mate, second, index)
