"""What the mapping kernels work on: a run's fixed tables, and one thread's scratch arrays."""

from typing import Any, NamedTuple

import numpy as np

from aligner.gapped.band import MAX_SCORE, Band, new_band
from aligner.gapped.scoring import Scoring
from aligner.io.batch import ReadBatch
from aligner.io.records import RECORD, Records
from aligner.mapping.inserts import InsertModel
from aligner.mapping.ladders import MAX_RUNG, Ladders
from aligner.search.packing import PackedReads
from index.library import Library
from index.reference import PackedReference
from seeddesign.native import Array, inlined

GROUP = 32  # reads that climb the ladder together, so that their cache misses overlap
MAX_HITS = 8000  # a read
MAX_ALIGNMENTS = 128  # runs of the gapped aligner, a read
MAX_RESCUES = 48  # windows searched for a read's mate
SEEN_SLOTS = 1 << 15
MAX_CIGAR = 2 * MAX_SCORE + 2
FAR = 1 << 14  # the distance of what is no placement
Row = Any  # one element of a structured array; a kernel holds it by reference


def fields(**types: str) -> np.dtype[Any]:
    return np.dtype(list(types.items()), align=True)


# How far the search for one read of the group has come.
TRACK = fields(
    best_key="i8",  # the best placement's key among the hits
    salt="i8",  # breaks ties, by the read's name and bases
    read="i4",
    length="i4",
    rung="i4",  # the next to climb
    top_rung="i4",
    radius="i4",
    best_distance="i4",
    best_support="i4",
    probes_start="i4",
    probes_end="i4",
    hits="i4",
    verified="i4",
    candidates="i4",
    gapped="i4",
    best_score="i4",
    chosen="i4",  # -1 if no candidate is good enough
    mapq="i4",  # against the known rivals
    rival_score="i4",
    alignments_left="i4",
    rescues_left="i4",
    best_promise="i4",
    best_reach="i4",
    evidence="f4",  # from the short seeds, that no rival is unseen; from 0 to 1
    has_unknown="?",
    crowded="?",  # a repeat stopped the climb
    long_gap="?",  # a candidate has a gap that the filters cannot see
)

PROBE = fields(signature="i8", windows="i8", count="i8", offset="i4", reverse="i2", whole="?")

# A diagonal that a seed points at: the position where the strand's first base would lie.
HIT = fields(
    diagonal="i8",
    distance="i2",  # at most the true one
    support="i2",  # bases that start a run of eight matches
    reverse="u1",
    admitted="?",
)

# An alignment. Read coordinates are along the aligned strand.
CANDIDATE = fields(
    start="i8",
    end="i8",
    low_diagonal="i8",
    high_diagonal="i8",
    mass="f8",  # its likelihood, summed over the ways to place the mate
    contig="i4",
    score="i4",  # less the clip penalties
    read_start="i4",
    read_end="i4",
    distance="i4",  # of the placement on its diagonal
    reach="i4",  # support over the neighbouring diagonals too, or -1 until needed
    reach_gained="i4",  # the part of that which its own diagonal lacks
    cigar_start="i4",
    cigar_count="i4",  # 0 if it has no gap
    partner="i4",  # the mate's best candidate that makes a proper pair with it
    reverse="u1",
    final="?",  # gaps cannot improve it
    merged="?",  # into a gapped candidate
    rescued="?",  # its mate's window has been searched
    reported="?",
)

COUNTERS = fields(epoch="i8", paths="i8", rows="i8", cigars="i8")


class Rules(NamedTuple):
    min_score: int  # -1 to go by the read's length
    chance_score: int  # what a read may score by chance in a reference of this size
    forced_radius: int  # -1 if none
    secondary: int
    max_length: int


class Placements(NamedTuple):
    """Placements known beforehand, best first. Read r has those from `starts[r]` to `starts[r + 1]`."""

    starts: Array  # int64; empty where there are none for any read
    positions: Array  # int64
    reverse: Array  # uint8


class Scratch(NamedTuple):
    tracks: Array  # TRACK, a read of the group
    probes: Array  # PROBE
    order: Array  # int64
    keys: Array  # int64, of hits on their way into `seen`
    seen: Array  # int64, a hash set of the hits
    hits: Array  # HIT, a row a track
    candidates: Array  # CANDIDATE, a row a mate
    anchors: Array  # int64; each candidate's 5' end, apart so that vectors can search them
    gapped: Array  # int64; which candidates the gapped aligner made
    paths: Array  # uint32, the candidates' CIGARs
    counters: Array  # one COUNTERS
    band: Band
    records: Records


class Work(NamedTuple):
    reference: PackedReference
    long_library: Library
    short_library: Library
    ladders: Ladders
    scoring: Scoring
    inserts: InsertModel
    rules: Rules
    batch: ReadBatch
    reads: PackedReads
    known: Placements
    scratch: Scratch


def new_scratch() -> Scratch:
    """Sizes are fixed, so that no result depends on a batch's other reads. Untouched pages cost nothing."""
    probes = max(2 * MAX_SCORE, 2 * GROUP * MAX_RUNG)
    return Scratch(
        tracks=np.zeros(GROUP, TRACK),
        probes=np.empty(probes, PROBE),
        order=np.empty(probes, np.int64),
        keys=np.empty(MAX_HITS, np.int64),
        seen=np.zeros(SEEN_SLOTS, np.int64),
        hits=np.empty((GROUP, MAX_HITS + 4), HIT),  # the odd size spreads the rows over the cache's sets
        candidates=np.empty((2, MAX_HITS), CANDIDATE),
        anchors=np.zeros((2, MAX_HITS + 64), np.int64),
        gapped=np.zeros((2, 2 * MAX_ALIGNMENTS), np.int64),
        paths=np.empty(4 * MAX_CIGAR, np.uint32),
        counters=np.zeros(1, COUNTERS),
        band=new_band(),
        records=Records(np.empty(1 << 14, RECORD), np.empty(12 * MAX_CIGAR, np.uint32)),
    )


@inlined
def mismatch_cost(work: Work) -> int:
    """What a mismatch loses against a match."""
    return work.scoring.match + work.scoring.mismatch
