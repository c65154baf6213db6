"""MAPQ: the odds against the rivals that were seen, and against one that was not."""

import math

from aligner.mapping.candidates import aligned_score, candidate_of
from aligner.mapping.choosing import PHRED_TO_LOG, USUAL_MISMATCH_PHRED, good_alone
from aligner.mapping.workspace import Row, Work, mismatch_cost
from seeddesign.native import inlined, kernel

MAX_MAPQ = 60
# The prior odds, in phred, against a rival just past the radius.
LONE_READ, REPEATED_READ, CROWDED_READ = 30, 15, 0
PHRED_A_MATCH = 6  # four letters
PAIRING_PHRED = 30  # a window is a small part of a reference


@inlined
def unseen_score(work: Work, track: Row) -> int:
    """The most that a placement past the radius scores from end to end."""
    return track.length * work.scoring.match - (track.radius + 1) * mismatch_cost(work)


@inlined
def forward_span(track: Row, candidate: Row) -> tuple[int, int]:
    if candidate.reverse:
        return track.length - candidate.read_end, track.length - candidate.read_start
    return candidate.read_start + 0, candidate.read_end + 0


@inlined
def same_part(track: Row, one: Row, other: Row) -> bool:
    """Whether they align mostly the same bases of the read, and so compete."""
    start, end = forward_span(track, one)
    other_start, other_end = forward_span(track, other)
    return 2 * (min(end, other_end) - max(start, other_start)) >= min(end - start, other_end - other_start)


@inlined
def same_place(track: Row, one: Row, other: Row) -> bool:
    gap = max(one.low_diagonal - other.high_diagonal, other.low_diagonal - one.high_diagonal)
    return one.reverse == other.reverse and one.contig == other.contig and 30 * gap <= track.length


@kernel
def weigh_rivals(work: Work, slot: int, chosen: Row, proper: bool, rate: float) -> tuple[int, int]:
    """MAPQ against the known candidates and against chance, and the best rival's score."""
    track, mate_track = work.scratch.tracks[slot], work.scratch.tracks[slot ^ 1]
    own = rivals = 0.0
    rival_score = 0
    for index in range(track.candidates):
        candidate = candidate_of(work, slot, index)
        if candidate.merged or not same_part(track, chosen, candidate):
            continue
        if same_place(track, chosen, candidate):
            own += candidate.mass
            continue
        rivals += candidate.mass
        rival_score = max(rival_score, aligned_score(work, track, candidate))
        if proper and candidate.mass > 0 and candidate.partner < 0 and not candidate.rescued:
            # Its mate may be there all the same, past that read's radius.
            behind = min(unseen_score(work, mate_track) - mate_track.best_score, 0)
            rivals += 0.3 * math.exp(rate * (candidate.score - track.best_score + behind))
    by_chance = (
        PHRED_A_MATCH * (aligned_score(work, track, chosen) - work.rules.chance_score) // work.scoring.match
    )
    anchored = proper and good_alone(work, mate_track, candidate_of(work, slot ^ 1, mate_track.chosen))
    mapq = min(max(by_chance + PAIRING_PHRED * anchored, 0), MAX_MAPQ)
    if rivals > 0:
        mapq = min(mapq, int((math.log(own + rivals) - math.log(rivals)) / PHRED_TO_LOG + 0.5))
    # An even choice between two is 3 by the formula; pipelines expect 0, as from bwa.
    return mapq if mapq > 3 else 0, rival_score


@inlined
def lead_over_unseen(work: Work, slot: int) -> int:
    track = work.scratch.tracks[slot]
    chosen = candidate_of(work, slot, track.chosen)
    lead = chosen.score - unseen_score(work, track)
    # A rival would share the gap or the clip, which hides it from the radius.
    return lead if chosen.distance <= track.radius else min(lead, 0)


@inlined
def trust(work: Work, first_slot: int, end_slot: int) -> tuple[float, int]:
    """The odds in phred that no rival of a read or a proper pair is unseen, and its proven lead over one."""
    lead, prior, by_short_seeds = 0, CROWDED_READ, 0.0
    for slot in range(first_slot, end_slot):
        track = work.scratch.tracks[slot]
        lead += lead_over_unseen(work, slot)
        if not track.crowded:
            prior = max(prior, LONE_READ if track.hits <= 2 else REPEATED_READ)
        by_short_seeds += MAX_MAPQ * track.evidence
    return max(prior + lead * USUAL_MISMATCH_PHRED / mismatch_cost(work), by_short_seeds), lead
