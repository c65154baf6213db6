"""Takes a read or a pair through steps 1 to 4, deeper and deeper until no unseen rival can matter."""

import math
from typing import NamedTuple

from aligner.mapping.inserts import Inserts
from aligner.mapping.state import NO_LOSS, PRICE_LANES, Aligner, Read
from aligner.mapping.step1_seed.adapters import drop_adapter_lists, mark_adapters
from aligner.mapping.step1_seed.budgets import budget_for, is_mostly_alt, with_room_for_alt
from aligner.mapping.step1_seed.merging import merge_lists, sample_lists
from aligner.mapping.step1_seed.pieces import look_up_everywhere
from aligner.mapping.step1_seed.selection import follow_cheapest, follow_rare
from aligner.mapping.step3_align.candidates import examine_hits
from aligner.mapping.step3_align.gaps import polish, polish_promising
from aligner.mapping.step4_choose.bounds import (
    expected_lead,
    prior_phred,
    proven_lead,
    searched_share,
)
from aligner.mapping.step4_choose.choice import (
    PHRED_TO_LOG,
    Standards,
    choose_alone,
    choose_pair,
    unpaired_loss,
)
from aligner.mapping.step4_choose.closing import close_proof
from aligner.mapping.step4_choose.mapq import (
    elsewhere_phred,
    phred_of,
    rate_of,
    seen_odds,
    set_mapq,
    unseen_phred,
)
from aligner.mapping.step4_choose.rescue import rescue_mate
from aligner.mapping.tuning import (
    DEEP_HITS,
    EARLY_RESCUES,
    ELSEWHERE_PHRED,
    FIRST_PIECES,
    MAX_MAPQ,
    MERGED_HITS,
    MOST_RESCUES,
    SHALLOW_HITS,
    SPARE_PHRED,
)
from aligner.search.structures import Row
from index.anchors.library import AnchoredLibrary
from seeddesign.native import Array, inlined, kernel

RARE_LISTS, SHORT_LISTS, LONG_LISTS, MERGED_LISTS = range(4)  # the depths after the survey
SETTLED = -1.0


class Search(NamedTuple):
    library: AnchoredLibrary
    aligner: Aligner
    standards: Standards
    inserts: Inserts
    rescue: bool
    bins: Array  # int64, for merging lists


@inlined
def start_track(track: Row, forward: int, backward: int, length: int, margin: int) -> None:
    track.forward, track.backward, track.length, track.margin = forward, backward, length, margin
    track.pieces = track.disjoint = track.hits = track.remembered = track.examined = track.passed_over = 0
    track.candidates = track.outdone = track.bands = track.paths = track.rescues = track.known_floor = 0
    track.best_loss = track.best_ungapped = track.best_promise = track.least_broken = track.alt_broken = (
        NO_LOSS
    )
    track.chosen = track.known_radius = -1
    track.crowded = track.looked_up = track.on_alt = False


@inlined
def align_new_hits(aligner: Aligner, read: Read) -> None:
    known = read.track[0].candidates
    examine_hits(aligner, read)
    if read.track[0].candidates > known:
        polish_promising(aligner, read, 0)


@kernel
def appraise_chosen(search: Search, read: Read, rate: float) -> None:
    aligner, track = search.aligner, read.track[0]
    if track.chosen >= 0:
        chosen = read.candidates[track.chosen]
        if chosen.floor < chosen.loss and not chosen.polished:
            polish(aligner, read, chosen, 0)
        close_proof(aligner, read)
        searched = searched_share(read, chosen, search.library.levels[0].span)
        track.lead = expected_lead(aligner, read, rate, searched)
        track.prior = prior_phred(aligner, read, searched)


@kernel
def choose(search: Search, read: Read, mate: Read, paired: bool, rescues: int) -> tuple[bool, float]:
    """Choose, and again while gaps or rescues add candidates. Gives whether it is proper, and the rate."""
    aligner, track, mate_track = search.aligner, read.track[0], mate.track[0]
    while True:
        known, proper, loss = track.candidates + mate_track.candidates, False, 0.0
        rate = rate_of(aligner, read, mate, paired)
        choose_alone(aligner, search.standards, read, rate)
        if paired:
            choose_alone(aligner, search.standards, mate, rate)
            proper, loss = choose_pair(aligner, search.standards, search.inserts, read, mate, rate)
            appraise_chosen(search, mate, rate)
        appraise_chosen(search, read, rate)
        for second in range(2 if paired and search.rescue else 0):
            if track.candidates + mate_track.candidates == known:
                own, other = (mate, read) if second else (read, mate)
                rescue_mate(aligner, search.standards, search.inserts, own, other, second == 1, loss, rescues)
        if track.candidates + mate_track.candidates == known:
            return proper, rate
        rescues = rescues if rescues == MOST_RESCUES else 1


@kernel
def lead_wanted(search: Search, read: Read, mate: Read, proper: bool, rate: float) -> float:
    """The one reason to stop: SETTLED if unseen rivals can change neither the choice nor its MAPQ.

    Otherwise gives the lead over them that the read should prove.
    """
    aligner, track = search.aligner, read.track[0]
    if track.chosen < 0:
        return NO_LOSS
    unpaired = unpaired_loss(aligner, search.inserts)
    if proper and elsewhere_phred(aligner, read, rate, unpaired) < ELSEWHERE_PHRED:
        return 0.0
    unseen = unseen_phred(read, mate, proper, rate)
    if unseen >= MAX_MAPQ + SPARE_PHRED:
        return SETTLED
    seen, lead = phred_of(seen_odds(aligner, read)), proven_lead(aligner, read)
    if proper:
        seen, lead = max(seen, phred_of(seen_odds(aligner, mate))), lead + proven_lead(aligner, mate)
    if lead >= 0 and unseen >= seen + SPARE_PHRED:
        return SETTLED
    return max(seen + SPARE_PHRED - track.prior, 0) * PHRED_TO_LOG / rate / (1 + proper)


@inlined
def pieces_wanted(search: Search, read: Read, mate: Read, lead: float, depth: int) -> int:
    """The disjoint pieces that would give this lead. A settled read may still want some for its proof."""
    track, piece_loss, span = read.track[0], max(search.aligner.piece_loss, 1), search.library.levels[0].span
    if track.chosen < 0:
        return PRICE_LANES
    loss = read.candidates[track.chosen].loss
    if lead != SETTLED:
        return max(math.ceil((loss + lead) / piece_loss), track.disjoint + (depth == MERGED_LISTS))
    # If pairing cost the mate its own best place, the read may have an unseen one beside that.
    mate_track = mate.track[0]
    if mate_track.number != track.number and mate_track.chosen >= 0:
        loss += mate.candidates[mate_track.chosen].loss - mate_track.best_loss
    # One more where it is cheap, so that the radius reaches the record's own distance.
    wanted = (loss + piece_loss - (depth > SHORT_LISTS)) // piece_loss
    room = (track.seed_end - track.seed_start) // span
    surveyed_all = room <= FIRST_PIECES and not track.crowded
    if loss > room * piece_loss or surveyed_all or depth == MERGED_LISTS:
        return 0
    return min(wanted, room)


@kernel
def deepen(search: Search, read: Read, mate: Read, lead: float, depth: int) -> bool:
    """Follow more lists if the read wants more pieces; says whether it does."""
    track, reference, entries = read.track[0], search.aligner.reference, search.library.entries
    wanted = pieces_wanted(search, read, mate, lead, depth)
    if track.disjoint >= wanted or (track.looked_up and track.unfollowed == 0):
        return False
    if not track.looked_up:
        look_up_everywhere(search.library, read)
        drop_adapter_lists(read)
        follow_rare(reference, entries, read)
    elif depth < MERGED_LISTS:
        budget = (
            with_room_for_alt(track, SHALLOW_HITS) if depth == SHORT_LISTS else budget_for(read, DEEP_HITS)
        )
        follow_cheapest(reference, entries, read, wanted, budget, lead != SETTLED)
    return True


@inlined
def take_long_lists(search: Search, read: Read, mate: Read, wants: bool, mate_wants: bool) -> None:
    reference, entries = search.aligner.reference, search.library.entries
    if wants and mate_wants:
        merge_lists(
            reference, entries, search.inserts, search.bins, read, mate, budget_for(read, MERGED_HITS)
        )
    else:
        own = read if wants else mate
        sample_lists(reference, entries, own, budget_for(own, MERGED_HITS))


@inlined
def progress(track: Row, mate_track: Row) -> int:
    return (
        track.candidates
        + mate_track.candidates
        + track.disjoint
        + mate_track.disjoint
        + track.pieces
        + mate_track.pieces
    )


@kernel
def resolve(search: Search, read: Read, mate: Read, paired: bool) -> bool:
    """Give each its choice and MAPQ; says whether they are a proper pair. A single read is its own mate."""
    aligner, track, mate_track = search.aligner, read.track[0], mate.track[0]
    if paired:
        mark_adapters(read, mate)
    align_new_hits(aligner, read)
    align_new_hits(aligner, mate)
    proper, rate = choose(search, read, mate, paired, EARLY_RESCUES)
    for step in range(MERGED_LISTS + 2):
        # Long lists may turn out to be mostly of ALT copies, and so affordable after all.
        if step > MERGED_LISTS and not (is_mostly_alt(track) or is_mostly_alt(mate_track)):
            break
        depth = step if step <= MERGED_LISTS else LONG_LISTS
        lead = lead_wanted(search, read, mate, proper, rate)
        mate_lead = lead_wanted(search, mate, read, proper, rate) if paired else SETTLED
        before = progress(track, mate_track)
        wants = deepen(search, read, mate, lead, depth)
        mate_wants = paired and deepen(search, mate, read, mate_lead, depth)
        if not (wants or mate_wants):
            break
        if depth == MERGED_LISTS:
            take_long_lists(search, read, mate, wants, mate_wants)
        align_new_hits(aligner, read)
        align_new_hits(aligner, mate)
        if progress(track, mate_track) > before:
            proper, rate = choose(search, read, mate, paired, EARLY_RESCUES)
    placed = track.chosen >= 0 or mate_track.chosen >= 0  # chance matches are no anchors
    if paired and placed and max(track.rescues, mate_track.rescues) >= EARLY_RESCUES:
        proper, rate = choose(search, read, mate, paired, MOST_RESCUES)
    unpaired = unpaired_loss(aligner, search.inserts)
    if track.chosen >= 0:
        set_mapq(aligner, search.standards, read, mate, proper, rate, unpaired)
    if paired and mate_track.chosen >= 0:
        set_mapq(aligner, search.standards, mate, read, proper, rate, unpaired)
    return proper
