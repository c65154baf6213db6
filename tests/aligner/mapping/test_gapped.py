import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner import Scoring
from aligner.gapped.band import (
    MEDIUM,
    MOST_LANES,
    NARROW,
    WIDE,
    best_on,
    fill_band,
    is_small,
    new_bands,
)
from aligner.gapped.loading import load_read, load_window
from aligner.gapped.scores import scores_of
from aligner.gapped.traceback import best_diagonal, trace_back
from aligner.io.reads import batch_of
from aligner.search.packing import pack_reads
from index import Index
from seeddesign.native import kernel
from tests.aligner.mapping.genomes import SIDES, bases, mutated
from tests.naive.alignment import best_score, clip_cost, score_of, sided

pytestmark = pytest.mark.kernels
BANDS = new_bands()
WIDTHS = st.sampled_from([NARROW, MEDIUM, WIDE, MOST_LANES])
SCORINGS = st.just(Scoring()) | st.builds(
    Scoring, st.integers(1, 3), st.integers(1, 9), st.integers(0, 12), st.integers(1, 3), st.integers(0, 60)
)


@kernel
def align(band, reference, reads, window, reverse, lanes, scoring, cigar, gaps_first):
    length = reads.lengths[0]
    load_read(band, reads, 0, length, reverse, lanes, scoring)
    load_window(band, reference, 1, window, length + 2 * lanes, scoring)
    fill_band(band, lanes, length, scoring)
    diagonal = best_diagonal(band.best, lanes, lanes, gaps_first)
    start, read_start, _, first, _, _ = trace_back(band, lanes, length, diagonal, scoring, cigar, gaps_first)
    return best_on(band.best, lanes, diagonal), start, first + read_start


def aligned(read, contig, centre, scores, lanes=NARROW, strand=1, gaps_first=False, prefers_bytes=True):
    """The contig's neighbours are copies of the read, which must not attract it."""
    reference = Index.from_sequences(
        {"before": "ACGT" + read, "contig": contig, "after": read + "ACGT"}
    ).reference
    cigar, window = np.zeros(2 * len(read) + 2, np.uint32), centre - lanes
    reads = pack_reads(batch_of([read]))
    score, first, start = align(
        BANDS.small if prefers_bytes and is_small(BANDS, len(read), scores) else BANDS.large,
        reference.packed,
        reads,
        len(read) + 4 + window,
        int(strand < 0),
        lanes,
        scores,
        cigar,
        gaps_first,
    )
    return (
        score,
        window + start,
        "".join(f"{element >> 4}{'MIDNS'[element & 15]}" for element in cigar[first:]),
    )


@settings(max_examples=80)
@given(
    st.integers(0, 10**9),
    st.sampled_from([20, 37, 63, 64, 65, 127, 128, 129, 150, 245, 246]),
    SCORINGS,
    SIDES,
    WIDTHS,
)
def test_score_equals_the_plain_dynamic_programme(number, length, scoring, sides, lanes):
    chance, strand = random.Random(number), 1 if number % 2 else -1
    source = chance.choice([bases(chance, length), mutated(chance, (bases(chance, 3) * length)[:length], 4)])
    read = mutated(chance, source, chance.randint(0, 3), chance.randint(0, 3), chance.choice([2, 10, 50]))
    before, cut = chance.choice([(0, 0), (0, 5), (3, 0), (90, 0)])
    contig = (
        bases(chance, before)
        + source[cut : length - chance.choice([0, 4])]
        + bases(chance, chance.choice([0, 90]))
    )
    if chance.random() < 0.3:
        read, contig = read[:5] + "N" + read[6:], contig[:9] + "NN" + contig[11:]
    centre = before + chance.randint(-8, 8)
    score, start, cigar = aligned(
        read, contig, centre, scores_of(scoring, **sides), lanes, strand, number % 3 == 0, number % 5 > 1
    )
    scoring = sided(scoring, **sides)
    expected = best_score(read, contig, scoring, range(centre - lanes, centre + lanes), strand)
    if max(score, expected) > 0:  # the mapper takes no other
        written, _ = score_of(read, contig, start, cigar, scoring)
        assert score == expected == written - clip_cost(cigar, scoring, strand)


@pytest.mark.parametrize(
    ("in_read", "in_contig", "cigar"),
    [("A" * 7, "A" * 8, "40M1D47M"), ("CA" * 6, "CA" * 4, "40M4I48M"), ("CAG" * 2, "CAG" * 5, "40M9D46M")],
)
def test_indels_are_left_aligned(in_read, in_contig, cigar):
    chance = random.Random(1)
    left, right = bases(chance, 39) + "T", "T" + bases(chance, 39)
    assert aligned(left + in_read + right, left + in_contig + right, 0, scores_of(Scoring()))[1:] == (
        0,
        cigar,
    )
