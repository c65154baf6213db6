"""Takes a batch through the stages. Each read or pair searches only as deep as its choice and MAPQ need."""

from aligner.mapping.candidates import NO_SCORE, admit_hits, candidate_of
from aligner.mapping.choosing import PHRED_TO_LOG, choose_alone, choose_pair, phred_per_point
from aligner.mapping.climbing import climb
from aligner.mapping.confidence import trust, weigh_rivals
from aligner.mapping.hits import forget_seen, note_hit, remember_only, verify_hits
from aligner.mapping.refining import polish, refine
from aligner.mapping.reporting import MAX_SUPPLEMENTARY, leaves_a_part, report_read
from aligner.mapping.rescuing import rescue_mates
from aligner.mapping.short_seeds import search_short_seeds
from aligner.mapping.workspace import FAR, GROUP, MAX_ALIGNMENTS, MAX_RESCUES, Work
from aligner.search.packing import low_bits
from seeddesign.native import folded_product, inlined, kernel, load_word

QUICK_HITS, DEEP_HITS = 64, 1000  # a read
DEEP_HITS_A_BASE = 10  # a shorter read in such a repeat is seldom told from all its copies
ENOUGH_TRUST = 50
# The depths of search, in order.
FIRST_RUNGS, PIECES, MORE_RUNGS, INTO_REPEATS, EVERY_OFFSET = range(5)


@inlined
def name_salt(work: Work, read: int) -> int:
    entry, salt = work.batch.reads[read], 0
    for done in range(0, entry.name_length, 8):
        letters = load_word(work.batch.text, entry.name_start + done) & low_bits(
            8 * (entry.name_length - done)
        )
        salt = folded_product(salt ^ letters, 0x2545F4914F6CDD1D)
    return salt


@inlined
def start_track(work: Work, slot: int, read: int) -> None:
    track, length = work.scratch.tracks[slot], work.reads.lengths[read]
    track.read, track.length = read, length
    ladder = 0 if length > work.rules.max_length else min(length, len(work.ladders.first_rungs) - 1)
    track.rung, track.top_rung = work.ladders.first_rungs[ladder], work.ladders.top_rungs[ladder]
    track.radius = track.best_key = track.chosen = -1
    track.best_distance, track.best_score = FAR, NO_SCORE
    track.best_support = track.hits = track.verified = track.candidates = track.gapped = track.evidence = 0
    track.best_promise, track.best_reach, track.long_gap = 0, 0, False
    track.alignments_left, track.rescues_left, track.crowded = MAX_ALIGNMENTS, MAX_RESCUES, False
    block, unknown, bases = work.reads.starts[2 * read] >> 6, 0, 0
    for word in range((length + 63) >> 6):
        unknown |= work.reads.unknown[block + word]
        bases ^= work.reads.planes[2 * (block + word)]
    track.has_unknown = unknown != 0
    track.salt = (name_salt(work, read) ^ bases) & low_bits(62)


@inlined
def start_group(work: Work, first_read: int, size: int) -> None:
    for slot in range(size):
        start_track(work, slot, first_read + slot)
    forget_seen(work)
    climb(work, 0, size, False, QUICK_HITS, False)


@kernel
def take_known_placements(work: Work, slot: int) -> None:
    track, known = work.scratch.tracks[slot], work.known
    if work.rules.forced_radius < track.length <= work.rules.max_length:
        for index in range(known.starts[track.read], known.starts[track.read + 1]):
            note_hit(work, track, slot, known.reverse[index], known.positions[index])
        verify_hits(work, track, slot)
        track.radius = max(track.radius, work.rules.forced_radius)


@inlined
def candidate_count(work: Work, first_slot: int, end_slot: int) -> int:
    return work.scratch.tracks[first_slot].candidates + work.scratch.tracks[end_slot - 1].candidates


@kernel
def choose(work: Work, first_slot: int, end_slot: int) -> bool:
    """Choose among the candidates, again if gaps or rescue add some; says whether it is a proper pair."""
    known, proper, rate, score = -1, False, 0.0, 0.0
    while candidate_count(work, first_slot, end_slot) > known:
        known = candidate_count(work, first_slot, end_slot)
        rate = PHRED_TO_LOG * phred_per_point(work, first_slot, end_slot)
        if work.batch.paired:
            proper, score = choose_pair(work, first_slot, rate)
        else:
            choose_alone(work, first_slot, rate, 0)
        for slot in range(first_slot, end_slot):
            chosen = work.scratch.tracks[slot].chosen
            if chosen >= 0 and not candidate_of(work, slot, chosen).final:
                polish(work, slot, candidate_of(work, slot, chosen), True)
            if work.batch.paired and candidate_count(work, first_slot, end_slot) == known:
                rescue_mates(work, slot, score)
    for slot in range(first_slot, end_slot):
        track = work.scratch.tracks[slot]
        if track.chosen >= 0:
            chosen = candidate_of(work, slot, track.chosen)
            track.mapq, track.rival_score = weigh_rivals(work, slot, chosen, proper, rate)
    return proper


@inlined
def is_settled(work: Work, first_slot: int, end_slot: int) -> bool:
    """For a read, or a proper pair. An ambiguous one only needs proof that nothing better is unseen."""
    first, last = work.scratch.tracks[first_slot], work.scratch.tracks[end_slot - 1]
    if first.chosen < 0:
        return False
    odds, lead = trust(work, first_slot, end_slot)
    if lead >= 0:
        return odds >= min(ENOUGH_TRUST, max(first.mapq, last.mapq))
    return min(odds, first.mapq, last.mapq) >= ENOUGH_TRUST


@inlined
def search_deeper(work: Work, slot: int, depth: int) -> None:
    track = work.scratch.tracks[slot]
    if depth == MORE_RUNGS:
        climb(work, slot, slot + 1, True, QUICK_HITS, False)
    elif depth == INTO_REPEATS:
        if track.crowded:
            track.crowded = False
            climb(work, slot, slot + 1, False, min(DEEP_HITS, DEEP_HITS_A_BASE * track.length), True)
    # Where the long seed is common, or a close hit is known, the ladder does better than pieces.
    elif depth == EVERY_OFFSET or not (track.crowded or track.best_distance <= track.radius):
        search_short_seeds(work, slot, depth == EVERY_OFFSET)


@kernel
def resolve(work: Work, first_slot: int, end_slot: int) -> bool:
    tracks = work.scratch.tracks
    work.scratch.counters[0].paths = 0
    remember_only(work, first_slot, end_slot)
    if len(work.known.starts):
        for slot in range(first_slot, end_slot):
            take_known_placements(work, slot)
    proper, known = False, 0
    for depth in range(EVERY_OFFSET + 1):
        unsettled = chimeric = 0
        for slot in range(first_slot, end_slot if depth > FIRST_RUNGS else first_slot):
            settled = is_settled(work, first_slot, end_slot) if proper else is_settled(work, slot, slot + 1)
            unsettled |= (not settled) << slot
            chimeric |= (tracks[slot].chosen >= 0 and leaves_a_part(work, slot)) << slot
        if depth > FIRST_RUNGS and not unsettled | chimeric:
            break
        for slot in range(first_slot, end_slot):
            if (unsettled | (chimeric if depth == EVERY_OFFSET else 0)) >> slot & 1:
                search_deeper(work, slot, depth)
            before = tracks[slot].candidates
            admit_hits(work, slot)
            if tracks[slot].candidates > before:
                refine(work, slot)
        if candidate_count(work, first_slot, end_slot) > known:
            proper = choose(work, first_slot, end_slot)
            known = candidate_count(work, first_slot, end_slot)
    for slot in range(first_slot, end_slot):
        if tracks[slot].chosen >= 0:
            odds, _ = trust(work, first_slot, end_slot) if proper else trust(work, slot, slot + 1)
            tracks[slot].mapq = min(tracks[slot].mapq, max(int(odds), 0))
    return proper


@inlined
def report(work: Work, first_slot: int, end_slot: int, proper: bool) -> None:
    counters, rows = work.scratch.counters[0], work.scratch.records.rows
    first_row = last_row = counters.rows
    for slot in range(first_slot, end_slot):
        last_row = counters.rows
        report_read(work, slot, proper)
    if work.batch.paired:
        for row in range(first_row, counters.rows):
            rows[row].mate = last_row if row < last_row else first_row


@inlined
def has_room(work: Work, first_slot: int, end_slot: int) -> bool:
    counters, records = work.scratch.counters[0], work.scratch.records
    rows = (end_slot - first_slot) * (1 + MAX_SUPPLEMENTARY + work.rules.secondary)
    cigars = 3 * rows + len(work.scratch.paths)
    return counters.rows + rows <= len(records.rows) and counters.cigars + cigars <= len(records.cigars)


@kernel
def map_reads(work: Work, first_read: int, end_read: int) -> int:
    """Fill the scratch records; gives the read to go on from, which is short of the end if they are full."""
    counters = work.scratch.counters[0]
    counters.rows = counters.cigars = 0
    mates = 2 if work.batch.paired else 1
    for start in range(first_read, end_read, GROUP):
        size = min(GROUP, end_read - start)
        start_group(work, start, size)
        for slot in range(0, size, mates):
            if not has_room(work, slot, slot + mates):
                return start + slot
            report(work, slot, slot + mates, resolve(work, slot, slot + mates))
    return end_read
