"""What the stages know about one read, and the tools that they share.

They count *loss*: a perfect match's score less an alignment's, clip penalties included.
"""

from typing import NamedTuple

import numpy as np

from aligner.gapped.band import MAX_SCORE, Band
from aligner.gapped.scores import Scores
from aligner.mapping.layout import Layout
from aligner.mapping.tuning import MOST_ANCHORS, MOST_BANDS
from aligner.search.conversion import turned
from aligner.search.packing import PackedReads
from aligner.search.pieces import PIECE
from aligner.search.structures import Row, fields
from index.reference import PackedReference
from seeddesign.native import Array, inlined

MAX_HITS = 4096
SEEN_SLOTS = 4 * MAX_HITS
MAX_CANDIDATES = MAX_HITS + 2 * MOST_BANDS
MAX_PIECES = 4 * (MOST_ANCHORS + 1)
PRICE_LANES = 16
MAX_CIGAR = 2 * MAX_SCORE + 2
NO_LOSS = 1 << 28  # that of no alignment
# How far the search has come, for a read or for the part of one that no record has yet.
TRACK = fields(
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
    pieces="i8",
    unfollowed="i8",
    disjoint="i8",  # pieces that were followed to the end and share no base
    known_radius="i8",  # from a search made beforehand
    known_floor="i8",
    hits="i8",
    remembered="i8",  # of the hits, in `seen`
    examined="i8",
    epoch="i8",
    candidates="i8",
    outdone="i8",  # the candidates there were when the best one came
    bands="i8",
    paths="i8",
    rescues="i8",
    best_loss="i8",
    best_ungapped="i8",  # the least loss before any gap was tried
    best_promise="i8",
    least_broken="i8",
    chosen="i8",  # -1 if no candidate is good enough
    rival_score="i8",
    mapq="i8",
    lead="f8",  # of the chosen candidate over an unseen rival
    prior="f8",  # the odds in phred against there being one
    weight="f8",  # of all candidates
    margin="i8",  # rivals further behind are dropped
    passed_over="i8",  # hits on the contigs that are not searched
    alt_broken="i8",  # the fewest broken blocks of those
    on_alt="?",  # it is the ALT contigs that are searched, and not the others
    crowded="?",  # a list was too long to follow
    looked_up="?",  # at every anchor
)

# A diagonal that a piece points at: the position where the strand's first base would lie.
HIT = fields(
    diagonal="i8",
    floor="i4",  # no alignment that matches a piece on this diagonal loses less
    promise="i2",  # what its chain is expected to lose, counting only broken blocks and gaps
    broken="i2",  # blocks of eight bases with a mismatch on this diagonal
    distance="i2",  # at most the true one
    reach="u1",  # the chain's diagonals on each side
    reverse="u1",
    chained="?",
    admitted="?",
)

# An alignment. Read coordinates are along the aligned strand.
CANDIDATE = fields(
    start="i8",
    end="i8",
    low_diagonal="i8",
    high_diagonal="i8",
    tip="i8",  # its 5' end, in the reference itself and not in a junction
    cost="f8",  # see `cost_of`
    weight="f8",  # its likelihood, beside the best one's
    mass="f8",  # the same, summed over the ways to place the mate
    relief="f4",  # the part of its loss that bases of low quality explain
    contig="i4",
    home="i4",  # the contig of its tip
    loss="i4",
    floor="i4",  # taken over from its hit
    promise="i4",
    standing="i4",  # see `standing_of`; -1 until that is needed
    distance="i4",
    read_start="i4",
    read_end="i4",
    cigar_start="i4",
    cigar_count="i4",  # 0 if it has no gap
    strand="i4",  # see `strand_of`
    reach="u1",
    reverse="u1",
    polished="?",  # the gapped aligner has had it
    merged="?",  # into a gapped candidate
    rescued="?",  # its mate's window has been searched
    reported="?",
)

# Diagonals that the gapped aligner has covered, and the least loss among them.
COVERED = fields(low="i8", high="i8", contig="i4", loss="i4", strand="i4")


class Read(NamedTuple):
    track: Array  # one TRACK
    packed: PackedReads  # of the batch
    text: Array
    pieces: Array
    by_end: Array  # int64, the pieces in the order of their ends
    # int16; row i has, in lane p, the fewest hits that p disjoint pieces add among the i that end first.
    prices: Array
    rows_at: Array  # int16, a base: the row of the pieces that end by there
    hits: Array
    seen: Array  # int64, a hash set of the hits
    candidates: Array
    covered: Array
    paths: Array  # uint32, the candidates' CIGARs
    order: Array  # int64, for whichever stage sorts


class Aligner(NamedTuple):
    reference: PackedReference
    layout: Layout
    scoring: Scores
    piece_loss: int  # the least that an alignment loses for each piece or block that it does not match
    opening_loss: int  # the same, without what its gaps cost for their length
    band: Band
    letters: Array  # uint8, the table of a scan


def new_read(packed: PackedReads, text: Array) -> Read:
    """Sizes are fixed, so that no result depends on a batch's other reads. Untouched pages cost nothing."""
    return Read(
        track=np.zeros(1, TRACK),
        packed=packed,
        text=text,
        pieces=np.empty(MAX_PIECES, PIECE),
        by_end=np.empty(MAX_PIECES, np.int64),
        prices=np.empty(PRICE_LANES * (MAX_PIECES + 1), np.int16),
        rows_at=np.empty(MAX_SCORE + 1, np.int16),
        hits=np.empty(MAX_HITS, HIT),
        seen=np.zeros(SEEN_SLOTS, np.int64),
        candidates=np.empty(MAX_CANDIDATES, CANDIDATE),
        covered=np.empty(MOST_BANDS, COVERED),
        paths=np.empty(4 * MAX_CIGAR, np.uint32),
        order=np.empty(MAX_CANDIDATES, np.int64),
    )


@inlined
def mismatch_loss(scoring: Scores) -> int:
    return scoring.match + scoring.mismatch


@inlined
def gap_loss(scoring: Scores, size: int) -> int:
    """The least that moving so many diagonals costs."""
    return scoring.gap_open + size * scoring.gap_extend


@inlined
def longest_gap(scoring: Scores, loss: int) -> int:
    """The most diagonals that an alignment with less loss can cross."""
    return max((loss - 1 - scoring.gap_open) // scoring.gap_extend, 0)


@inlined
def is_searched(aligner: Aligner, track: Row, contig: int) -> bool:
    return len(aligner.layout.is_alt) == 0 or aligner.layout.is_alt[contig] == track.on_alt


@inlined
def strand_of(track: Row, reverse: int) -> int:
    """A way to lay the read on the reference: `conversions << 1 | reverse`."""
    return turned(track.conversions, reverse) << 1 | reverse


@inlined
def strand_start(track: Row, strand: int) -> int:
    return track.backward if strand & 1 else track.forward


@inlined
def along_strand(track: Row, reverse: int, start: int, end: int) -> tuple[int, int]:
    """Bases of the forward strand on this one, or the other way round."""
    return (track.length - end, track.length - start) if reverse else (start + 0, end + 0)


@inlined
def forward_span(track: Row, candidate: Row) -> tuple[int, int]:
    return along_strand(track, candidate.reverse, candidate.read_start, candidate.read_end)
