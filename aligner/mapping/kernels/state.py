"""What the stages know about one read, and the tools that they share.

They count *loss*: a perfect match's score less an alignment's, clip penalties included.
"""

from typing import NamedTuple

import numpy as np

from aligner.gapped.band import MAX_SCORE, Bands
from aligner.gapped.scores import Scores, gap_loss, mismatch_loss
from aligner.mapping.kernels.evidence import VERDICT, Evidence, clear_evidence, new_evidence
from aligner.mapping.kernels.layout import Layout, is_alt
from aligner.mapping.kernels.proof import Premises
from aligner.mapping.kernels.tuning import MOST_ANCHORS, MOST_BANDS
from aligner.mapping.kernels.vectors import ROW_BYTES, lay_strand, new_strands
from aligner.search.conversion import turned
from aligner.search.packing import PackedReads
from aligner.search.pieces import PIECE
from aligner.structures import Row, fields
from index.kernels.reference import PackedReference
from seeddesign.native import Array, inlined

MAX_HITS = 4096
SEEN_SLOTS = 4 * MAX_HITS
MAX_CANDIDATES = MAX_HITS + 2 * MOST_BANDS
MAX_PIECES = 4 * (MOST_ANCHORS + 1)
PRICE_LANES = 16
MAX_CIGAR = 2 * MAX_SCORE + 2
NO_LOSS = 1 << 28  # that of no alignment

# A read, or the part of one that no record has yet. It is set before the search starts.
QUERY = fields(
    salt="i8",  # breaks ties, by the read's name and bases
    forward="i8",  # where each strand starts in the planes
    backward="i8",
    qualities="i8",  # where they start in the text, or -1
    number="i8",  # in the batch
    length="i8",
    conversions="i8",  # of the forward strand
    seed_start="i8",  # anchors lie between these
    seed_end="i8",
    fragment_end="i8",  # past it is adapter or poly-G
    margin="i8",  # rivals further behind are dropped
    radius="i8",  # that lossless seeds are to reach; or -1
    deaminable="i8",  # its bases that `damage` covers
    damage="i8",  # see `aligner.mapping.kernels.damage`
    is_part="?",
    on_alt="?",  # it is the ALT contigs that are searched, and not the others
)

# Each of these is changed by one step alone.
SEEDING = fields(
    pieces="i8",
    unfollowed="i8",
    disjoint="i8",  # pieces that were followed to the end and share no base
    remembered="i8",  # of the hits, in `seen`
    epoch="i8",
    radius="i8",  # that lossless seeds or variants have covered; or -1
    turns="i8",  # that spaced seeds have had
    best_gapless="i8",  # the highest gapless score that they led to
    in_repeat="?",  # its lossless seeds have long lists
    crowded="?",  # a list was too long to follow
    looked_up="?",  # at every anchor
)
ALIGNING = fields(
    examined="i8",  # of the hits
    candidates="i8",
    outdone="i8",  # the candidates there were when the best one came
    paths="i8",
    tries="i8",  # of candidates that a gap might have improved, with a band or without
    with_gaps="i8",  # of the candidates
    best_loss="i8",
    best_ungapped="i8",  # the least loss before any gap was tried
    best_expected="i8",  # the least expected loss of a hit
    least_broken="i8",
    passed_over="i8",  # hits on the contigs that are not searched
    alt_broken="i8",  # the fewest broken blocks of those
)
CHOICE = fields(
    chosen="i8",  # -1 if no candidate is good enough
    rescues="i8",
    rival_score="i8",
    rival_loss="i8",
    rival_odds="f8",  # see `seen_odds`; -1 until that is needed
    mapq="i8",
    lead="f8",  # of the chosen candidate over an unseen rival
    prior="f8",  # the odds in phred against there being one
    likelihood="f8",  # of all candidates
)

# What steps 2 and 3 make of a hit.
CHAIN = fields(
    bound="i4",  # no alignment through the hit loses less
    expected_loss="i2",  # counting only broken blocks and gaps
    gapless="i2",  # its gapless score; -1 until that is needed
    broken="i2",  # blocks with a mismatch on the hit's diagonal
    light="i2",  # those of them with too few to be off the diagonal
    reach="u1",  # the chain's diagonals on each side
    chained="?",
    admitted="?",
)

# An alignment. Read coordinates are along the aligned strand.
CANDIDATE = fields(
    start="i8",
    end="i8",
    low_diagonal="i8",
    high_diagonal="i8",
    five_prime="i8",  # its 5' end, in the reference itself and not in a junction
    cost="f8",  # see `cost_of`
    likelihood="f8",  # its likelihood, beside the best one's
    posterior="f8",  # the same, summed over the ways to place the mate; not normalised
    credit="f4",  # the part of its loss that bases of low quality explain
    contig="i4",
    home="i4",  # the contig of its five_prime
    loss="i4",  # NO_LOSS for one that only stands for its diagonal, until a band covers that
    bound="i4",  # taken over from its hit
    expected_loss="i4",
    significance="i4",  # see `significance_of`; -1 until that is needed
    partner="i4",  # a candidate of the mate that it pairs with, or -1
    distance="i4",
    read_start="i4",
    read_end="i4",
    cigar_start="i4",
    cigar_count="i4",  # 0 if it has no gap
    strand="i4",  # see `strand_of`
    reach="u1",
    reverse="u1",
    banded="?",  # the gapped aligner has had it
    merged="?",  # into a gapped candidate
    rescued="?",  # its mate's window has been searched
    reported="?",
)


class Read(NamedTuple):
    query: Row
    seeding: Row
    aligning: Row
    choice: Row
    evidence: Evidence
    verdict: Row
    packed: PackedReads  # of the batch
    text: Array
    strands: Array  # see `aligner.mapping.kernels.vectors`
    pieces: Array
    by_end: Array  # int64, the pieces in the order of their ends
    # int16; row i has, in lane p, the fewest hits that p disjoint pieces add among the i that end first.
    prices: Array
    rows_at: Array  # int16, a base: the row of the pieces that end by there
    chains: Array  # one for each hit
    support: Array  # int16, for each hit: the windows of spaced seeds that led to it
    seen: Array  # int64, a hash set of the hits
    candidates: Array
    with_gaps: Array  # int16, those of them that have a CIGAR
    paths: Array  # uint32, the candidates' CIGARs
    # These last for one step, and are all int64.
    mismatches: Array  # bits, on the diagonal that is being scored
    unknown: Array  # those of them at an unknown letter
    selected: Array  # pieces that are about to be followed
    matched: Array  # pieces that a candidate matches
    listed: Array  # keys from lists too long to follow
    scanned: Array  # diagonals that a scan has found
    gapped: Array  # hits that a short gap may explain
    in_window: Array  # hits beside the mate
    waiting: Array  # candidates that are to be aligned with gaps, or to have their mates sought
    by_place: Array  # candidates, for pairing
    nearby: Array  # diagonals around a hit, or candidates that meet another
    leftovers: Array  # stretches that no record has yet
    rivals: Array  # candidates that are to be reported


class Odds(NamedTuple):
    """What the scores stand for."""

    rate: float  # the natural logarithm of the odds that a point stands for; 0 to judge that by each read
    chance_length: int  # of a word that occurs about once by chance in this reference
    match_points: float  # for a match that tells two bits
    trusted_quality: int  # above it, a mismatch is as likely a variant as an error
    quality_points: float  # for each phred by which a mismatch's quality falls short of that
    insert_points: float  # for each phred against an insert size


class Aligner(NamedTuple):
    reference: PackedReference
    layout: Layout
    scoring: Scores
    premises: Premises
    odds: Odds
    is_seeded: bool  # reads may be too far away for blocks to match, so gapless scores rank their hits
    bands: Bands
    letters: Array  # uint8, the table of a scan


def new_read(packed: PackedReads, text: Array) -> Read:
    """Sizes are fixed, so that no result depends on a batch's other reads. Untouched pages cost nothing."""
    return Read(
        query=np.zeros((), QUERY),
        seeding=np.zeros((), SEEDING),
        aligning=np.zeros((), ALIGNING),
        choice=np.zeros((), CHOICE),
        evidence=new_evidence(MAX_PIECES, MAX_HITS, MOST_BANDS),
        verdict=np.zeros((), VERDICT),
        packed=packed,
        text=text,
        strands=new_strands(),
        pieces=np.empty(MAX_PIECES, PIECE),
        by_end=np.empty(MAX_PIECES, np.int64),
        prices=np.empty(PRICE_LANES * (MAX_PIECES + 1), np.int16),
        rows_at=np.empty(MAX_SCORE + 1, np.int16),
        chains=np.empty(MAX_HITS, CHAIN),
        support=np.empty(MAX_HITS, np.int16),
        seen=np.zeros(SEEN_SLOTS, np.int64),
        candidates=np.empty(MAX_CANDIDATES, CANDIDATE),
        with_gaps=np.empty(2 * MOST_BANDS, np.int16),
        paths=np.empty(4 * MAX_CIGAR, np.uint32),
        mismatches=np.zeros(ROW_BYTES // 8, np.int64),
        unknown=np.zeros(ROW_BYTES // 8, np.int64),
        selected=np.empty(MAX_CANDIDATES, np.int64),
        matched=np.empty(MAX_PIECES, np.int64),
        listed=np.empty(MAX_CANDIDATES, np.int64),
        scanned=np.empty(MAX_CANDIDATES, np.int64),
        gapped=np.empty(MAX_CANDIDATES, np.int64),
        in_window=np.empty(MAX_CANDIDATES, np.int64),
        waiting=np.empty(MAX_CANDIDATES, np.int64),
        by_place=np.empty(MAX_CANDIDATES, np.int64),
        nearby=np.empty(MAX_CANDIDATES, np.int64),
        leftovers=np.empty(MAX_CANDIDATES, np.int64),
        rivals=np.empty(MAX_CANDIDATES, np.int64),
    )


@inlined
def start_search(read: Read, forward: int, backward: int, length: int, margin: int) -> None:
    query, seeding, aligning = read.query, read.seeding, read.aligning
    query.forward, query.backward, query.length, query.margin = forward, backward, length, margin
    seeding.pieces = seeding.disjoint = seeding.remembered = seeding.turns = query.damage = (
        query.deaminable
    ) = 0
    seeding.in_repeat = seeding.crowded = seeding.looked_up = query.on_alt = query.is_part = False
    query.radius = seeding.radius = -1
    aligning.examined = aligning.passed_over = aligning.candidates = aligning.outdone = 0
    aligning.paths = aligning.with_gaps = aligning.tries = 0
    aligning.best_loss = aligning.best_ungapped = aligning.best_expected = NO_LOSS
    aligning.least_broken = aligning.alt_broken = NO_LOSS
    read.choice.chosen, read.choice.rescues = -1, 0
    clear_evidence(read.evidence)
    lay_strand(read.strands, 0, read.packed, forward, length)
    lay_strand(read.strands, 1, read.packed, backward, length)


@inlined
def is_searched(aligner: Aligner, read: Read, contig: int) -> bool:
    return is_alt(aligner.layout, contig) == read.query.on_alt


@inlined
def tolerated_loss(aligner: Aligner, read: Read) -> int:
    """Beside a radius: as many mismatches, or a gap in place of one; -1 without a radius."""
    radius, scoring = read.query.radius, aligner.scoring
    return (
        (radius - 1) * mismatch_loss(scoring) + max(gap_loss(scoring, 1), mismatch_loss(scoring))
        if radius > 0
        else -1
    )


@inlined
def has_turns(read: Read, mate: Read, proper: bool) -> bool:
    """Whether spaced seeds were asked about it, or about the mate that it pairs with."""
    return read.seeding.turns + proper * mate.seeding.turns > 0


@inlined
def strand_of(read: Read, reverse: int) -> int:
    """A way to lay the read on the reference: `conversions << 1 | reverse`."""
    return turned(read.query.conversions, reverse) << 1 | reverse


@inlined
def strand_start(read: Read, strand: int) -> int:
    return read.query.backward if strand & 1 else read.query.forward


@inlined
def along_strand(read: Read, reverse: int, start: int, end: int) -> tuple[int, int]:
    """Bases of the forward strand on this one, or the other way round."""
    first = start + (
        read.query.length - end - start & -np.int64(reverse)
    )  # a branch would go either way at random
    return first, first + end - start


@inlined
def forward_span(read: Read, candidate: Row) -> tuple[int, int]:
    return along_strand(read, candidate.reverse, candidate.read_start, candidate.read_end)
