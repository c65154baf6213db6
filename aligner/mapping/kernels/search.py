"""Takes a read or a pair through steps 1 to 4, deeper and deeper until no unseen rival can matter."""

import math
from typing import NamedTuple

from aligner.mapping.kernels.inserts import Inserts
from aligner.mapping.kernels.short_reads import search_radius, wants_variants
from aligner.mapping.kernels.state import MAX_PIECES, NO_LOSS, Aligner, Read, has_turns, tolerated_loss
from aligner.mapping.kernels.step1_seed.adapters import mark_adapters
from aligner.mapping.kernels.step1_seed.budgets import budget_for, is_mostly_alt, with_room_for_alt
from aligner.mapping.kernels.step1_seed.lossless import Lossless
from aligner.mapping.kernels.step1_seed.merging import merge_lists, sample_lists
from aligner.mapping.kernels.step1_seed.pieces import look_up_everywhere
from aligner.mapping.kernels.step1_seed.selection import follow_cheapest, follow_rare
from aligner.mapping.kernels.step1_seed.spaced import Seeds, take_turn
from aligner.mapping.kernels.step1_seed.variants import Variants, follow_variants
from aligner.mapping.kernels.step3_align.candidates import examine_hits
from aligner.mapping.kernels.step3_align.gaps import align_new_hits, align_with_gaps
from aligner.mapping.kernels.step3_align.ranked import align_best_hits
from aligner.mapping.kernels.step4_choose.bounds import (
    expect_unseen,
    proven_lead,
)
from aligner.mapping.kernels.step4_choose.choice import (
    PHRED_TO_LOG,
    Standards,
    choose_alone,
    choose_pair,
    unpaired_loss,
)
from aligner.mapping.kernels.step4_choose.closing import admit_possible_ties, close_proof
from aligner.mapping.kernels.step4_choose.mapq import (
    elsewhere_phred,
    phred_of,
    rate_of,
    seen_odds,
    set_mapq,
    unseen_phred,
)
from aligner.mapping.kernels.step4_choose.rescue import rescue_mate
from aligner.mapping.kernels.step4_choose.support import expect_by_support
from aligner.mapping.kernels.tuning import (
    DEEP_HITS,
    DEEP_PHRED,
    EARLY_RESCUES,
    ELSEWHERE_PHRED,
    FEWEST_PIECES,
    FIRST_PIECES,
    FULL_BUDGET_BASES,
    MAX_MAPQ,
    MERGED_HITS,
    MOST_RESCUES,
    SEEDED_PHRED,
    SHALLOW_HITS,
    SPARE_PHRED,
    TIE_MAPQ,
)
from index.anchors.library import AnchoredLibrary
from seeddesign.native import Array, inlined, kernel

RARE_LISTS, SHORT_LISTS, LONG_LISTS, MERGED_LISTS = range(4)  # the depths after the survey
ALL_DEPTHS = MERGED_LISTS + 2  # with a second go at long lists
SETTLED = -1.0


class Search(NamedTuple):
    library: AnchoredLibrary
    seeds: Seeds
    lossless: Lossless
    variants: Variants
    aligner: Aligner
    standards: Standards
    inserts: Inserts
    rescue: bool
    depths: int  # of the anchors, that are tried
    bins: Array  # int64, for merging lists


@kernel
def appraise_chosen(search: Search, read: Read, rate: float, by_support: bool) -> None:
    aligner = search.aligner
    if read.choice.chosen >= 0:
        chosen = read.candidates[read.choice.chosen]
        if chosen.bound < chosen.loss and not chosen.banded:
            align_with_gaps(aligner, read, chosen)
        close_proof(aligner, read)
        if read.evidence.totals.hits > 1 and read.aligning.best_loss:  # a perfect hit is always admitted
            admit_possible_ties(aligner, read)
        if by_support:
            expect_by_support(aligner, read, rate)
        else:
            expect_unseen(aligner, read, rate, search.library.levels[0].span)


@kernel
def choose(search: Search, read: Read, mate: Read, paired: bool, rescues: int) -> tuple[bool, float]:
    """Choose, and again while gaps or rescues add candidates. Gives whether it is proper, and the rate."""
    aligner, least = search.aligner, math.inf
    read_most, mate_most = read.choice.rescues + rescues - 1, mate.choice.rescues + rescues - 1
    while True:
        known, proper, loss = read.aligning.candidates + mate.aligning.candidates, False, 0.0
        rate = rate_of(aligner, read, mate, paired)
        choose_alone(aligner, search.standards, read, rate)
        if paired:
            choose_alone(aligner, search.standards, mate, rate)
            proper, loss = choose_pair(aligner, search.standards, search.inserts, read, mate, rate)
            appraise_chosen(search, mate, rate, has_turns(mate, read, proper))
        appraise_chosen(search, read, rate, has_turns(read, mate, proper))
        if loss + 0.5 < least:  # a better pair deserves one more rescue
            least, read_most, mate_most = loss, read_most + 1, mate_most + 1
        for second in range(2 if paired and search.rescue else 0):
            if read.aligning.candidates + mate.aligning.candidates == known:
                own, other, most = (mate, read, mate_most) if second else (read, mate, read_most)
                hits = other.evidence.totals.hits + 0
                rescue_mate(aligner, search.standards, search.inserts, own, other, second == 1, loss, most)
                if other.evidence.totals.hits > hits:  # the proof answers for these too
                    close_proof(aligner, other)
        if read.aligning.candidates + mate.aligning.candidates == known:
            return proper, rate


@inlined
def may_be_better_apart(search: Search, read: Read, rate: float) -> bool:
    """Whether a mate of a proper pair may have a far better place away from its partner."""
    unpaired = unpaired_loss(search.aligner, search.inserts)
    return elsewhere_phred(search.aligner, read, rate, unpaired) < ELSEWHERE_PHRED


@kernel
def lead_wanted(search: Search, read: Read, mate: Read, proper: bool, rate: float, enough: float) -> float:
    """The lead over unseen rivals that the read should prove.

    SETTLED, the one reason to stop, if they can change neither the choice nor its MAPQ, or if the odds
    against them are `enough`.
    """
    aligner = search.aligner
    if read.choice.chosen < 0:
        return NO_LOSS
    if proper and may_be_better_apart(search, read, rate):
        return 0.0
    against_unseen = unseen_phred(read, mate, proper, rate)
    if against_unseen >= enough:
        return SETTLED
    against_seen, lead = phred_of(seen_odds(aligner, read)), proven_lead(aligner, read)
    if proper:
        against_seen = max(against_seen, phred_of(seen_odds(aligner, mate)))
        lead += proven_lead(aligner, mate)
    needed = against_seen + SPARE_PHRED
    if lead >= 0 and against_unseen >= needed:
        return SETTLED
    # No rival can lower a tie's MAPQ, and none matches an adapter, whatever the proof allows for.
    has_adapter = read.query.fragment_end < read.query.seed_end
    if against_seen < TIE_MAPQ + 0.5 and (read.choice.lead > 0 if has_adapter else lead > 0):
        return SETTLED
    mates = 2 if proper else 1  # each proves its share
    return max(needed - read.choice.prior, 0) * PHRED_TO_LOG / rate / mates


@inlined
def loss_to_pairing(read: Read, mate: Read) -> int:
    """If pairing cost the mate its own best place, the read may have an unseen one beside that."""
    if mate.query.number == read.query.number or mate.choice.chosen < 0:
        return 0
    return mate.candidates[mate.choice.chosen].loss - mate.aligning.best_loss


@inlined
def pieces_for_proof(search: Search, read: Read, loss: int, depth: int) -> int:
    """Those that rule out a smaller loss; 0 where they cannot be had, or are not worth their cost."""
    piece_loss = max(search.aligner.premises.piece_loss, 1)
    room = (read.query.seed_end - read.query.seed_start) // search.library.levels[0].span
    surveyed_all = room <= FIRST_PIECES and not read.seeding.crowded
    if loss > room * piece_loss or surveyed_all or depth == MERGED_LISTS:
        return 0
    if depth <= SHORT_LISTS:  # here one more is cheap, so that the radius reaches the record's own distance
        return min(loss // piece_loss + 1, room)
    return math.ceil(loss / piece_loss)


@inlined
def pieces_wanted(search: Search, read: Read, mate: Read, lead: float, depth: int) -> int:
    """The disjoint pieces that would give this lead. A settled read may still want some for its proof."""
    if read.choice.chosen < 0:
        return MAX_PIECES
    loss = read.candidates[read.choice.chosen].loss
    if lead == SETTLED:
        return pieces_for_proof(search, read, loss + loss_to_pairing(read, mate), depth)
    for_lead = math.ceil((loss + lead) / max(search.aligner.premises.piece_loss, 1))
    # An unsettled read always takes the last depth.
    return max(for_lead, read.seeding.disjoint + (depth == MERGED_LISTS))


@kernel
def deepen(search: Search, read: Read, mate: Read, lead: float, depth: int) -> bool:
    """Follow more lists if the read wants more pieces; says whether it does."""
    entries = search.library.entries
    wanted = pieces_wanted(search, read, mate, lead, depth)
    if (
        read.aligning.best_loss <= tolerated_loss(search.aligner, read)
        and read.seeding.disjoint <= FEWEST_PIECES
    ):
        return False  # the radius has done more than a few anchors could
    if read.seeding.disjoint >= wanted or (read.seeding.looked_up and read.seeding.unfollowed == 0):
        return False
    if not read.seeding.looked_up:
        look_up_everywhere(search.library, read)
        follow_rare(entries, read)
    elif depth < MERGED_LISTS:
        budget = (
            with_room_for_alt(read, SHALLOW_HITS) if depth == SHORT_LISTS else budget_for(read, DEEP_HITS)
        )
        follow_cheapest(entries, read, wanted, budget, lead != SETTLED)
    return True


@inlined
def take_long_lists(search: Search, read: Read, mate: Read, wants: bool, mate_wants: bool) -> None:
    entries = search.library.entries
    if wants and mate_wants:
        merge_lists(entries, search.inserts, search.bins, read, mate, budget_for(read, MERGED_HITS))
    else:
        own = read if wants else mate
        sample_lists(entries, own, budget_for(own, MERGED_HITS))


@inlined
def progress(read: Read, mate: Read) -> int:
    return (
        read.aligning.candidates
        + mate.aligning.candidates
        + read.seeding.disjoint
        + mate.seeding.disjoint
        + read.seeding.pieces
        + mate.seeding.pieces
    )


@inlined
def wants_a_turn(search: Search, read: Read, mate: Read, proper: bool, rate: float) -> bool:
    """Seeds are dear, so they stop at lower odds than anchors do."""
    turns = read.seeding.turns + (max(mate.seeding.turns - 1, 0) if proper else 0)  # a pair shares them
    if turns >= search.seeds.turns:
        return False
    if lead_wanted(search, read, mate, proper, rate, MAX_MAPQ + SPARE_PHRED) == SETTLED:
        return False
    if read.choice.chosen < 0 or not has_turns(read, mate, proper):
        return True
    return unseen_phred(read, mate, proper, rate) < min(
        SEEDED_PHRED, phred_of(seen_odds(search.aligner, read)) + SPARE_PHRED
    )


@kernel
def ask_seeds(
    search: Search, read: Read, mate: Read, paired: bool, proper: bool, rate: float
) -> tuple[bool, float]:
    """In turns, and one mate at a time, as the other may be found beside it. Gives what `choose` does."""
    while True:
        wants = wants_a_turn(search, read, mate, proper, rate)
        mate_wants = paired and wants_a_turn(search, mate, read, proper, rate)
        if not (wants or mate_wants):
            return proper, rate
        own = mate if mate_wants and (not wants or mate.seeding.turns < read.seeding.turns) else read
        take_turn(search.aligner, search.seeds, own)
        examine_hits(search.aligner, own)
        align_best_hits(search.aligner, own)
        proper, rate = choose(search, read, mate, paired, EARLY_RESCUES)


@kernel
def resolve(search: Search, read: Read, mate: Read, paired: bool) -> bool:
    """Give each its choice and MAPQ; says whether they are a proper pair. A single read is its own mate."""
    aligner = search.aligner
    if paired:
        mark_adapters(read, mate)
    align_new_hits(aligner, read)
    align_new_hits(aligner, mate)
    for second in range(1 + paired):
        own = mate if second else read
        if own.query.radius >= 0:
            search_radius(aligner, search.seeds, search.lossless, own)
    proper, rate = choose(search, read, mate, paired, EARLY_RESCUES)
    for step in range(search.depths):
        # Long lists may turn out to be mostly of ALT copies, and so affordable after all.
        if step > MERGED_LISTS and not (is_mostly_alt(read) or is_mostly_alt(mate)):
            break
        depth = step if step <= MERGED_LISTS else LONG_LISTS
        is_dear = depth >= LONG_LISTS and min(read.query.length, mate.query.length) >= FULL_BUDGET_BASES
        enough = DEEP_PHRED if is_dear else MAX_MAPQ + SPARE_PHRED
        lead = lead_wanted(search, read, mate, proper, rate, enough)
        mate_lead = lead_wanted(search, mate, read, proper, rate, enough) if paired else SETTLED
        before = progress(read, mate)
        wants = deepen(search, read, mate, lead, depth)
        mate_wants = paired and deepen(search, mate, read, mate_lead, depth)
        if not (wants or mate_wants):
            break
        if depth == MERGED_LISTS:
            take_long_lists(search, read, mate, wants, mate_wants)
        align_new_hits(aligner, read)
        align_new_hits(aligner, mate)
        if progress(read, mate) > before:
            proper, rate = choose(search, read, mate, paired, EARLY_RESCUES)
    for second in range(1 + paired):
        own = mate if second else read
        if wants_variants(search.library, aligner, own, read if second else mate, proper):
            follow_variants(search.library, search.variants, own)
            align_new_hits(aligner, own)
            proper, rate = choose(search, read, mate, paired, EARLY_RESCUES)
    if aligner.is_seeded:
        proper, rate = ask_seeds(search, read, mate, paired, proper, rate)
    placed = read.choice.chosen >= 0 or mate.choice.chosen >= 0  # chance matches are no anchors
    if paired and placed and max(read.choice.rescues, mate.choice.rescues) >= EARLY_RESCUES:
        proper, rate = choose(search, read, mate, paired, MOST_RESCUES)
    unpaired = unpaired_loss(aligner, search.inserts)
    if read.choice.chosen >= 0:
        set_mapq(aligner, search.standards, read, mate, proper, rate, unpaired)
    if paired and mate.choice.chosen >= 0:
        set_mapq(aligner, search.standards, mate, read, proper, rate, unpaired)
    return proper
