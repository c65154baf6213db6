"""What the search measures on one diagonal, against the same a letter at a time."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner import MapOptions, Scoring
from aligner.io.reads import batch_of
from aligner.mapping.driver.engine import NOTHING, Engine
from aligner.mapping.driver.plan import choose_library
from aligner.mapping.kernels.block import start_read
from aligner.mapping.kernels.evidence import COUNT_BITS, MOST_RINGS, start_hit
from aligner.mapping.kernels.sorting import FEW, first_from, sort_distinct
from aligner.mapping.kernels.step2_chain.chains import WIDEST_LIMIT, compare_diagonal, count_blocks
from aligner.mapping.kernels.step3_align.candidates import best_without_gaps
from aligner.mapping.kernels.step4_choose.choice import odds_of
from aligner.mapping.kernels.ungapped import quality_credit
from aligner.search.packing import pack_reads
from index import Index
from seeddesign.native import kernel
from tests.aligner.mapping.genomes import bases, mutated, substituted
from tests.naive import diagonals
from tests.naive.alignment import reverse_complement

pytestmark = pytest.mark.kernels
LENGTHS = st.sampled_from([17, 40, 64, 65, 150, 184, 192, 193, 256, 257, 264, 390])
FLANK = 40


@kernel
def measure(block, diagonal, reverse):
    aligner, read = block.search.aligner, block.read
    start_read(block, read, 0)
    start_hit(read.evidence.hits[0], diagonal, reverse)
    compare_diagonal(aligner, read, 0)
    count_blocks(aligner, read, 0, MOST_RINGS, WIDEST_LIMIT)
    loss, start, end = best_without_gaps(aligner, read, read.evidence.hits[0], reverse, 0, read.query.length)
    return loss, start, end, quality_credit(aligner, read, reverse, diagonal, start, end)


def measured(read, qualities, genome, diagonal, reverse, scoring):
    """The read and its qualities are given as they lie along the genome."""
    index = Index.from_sequences({"only": genome})
    engine = Engine(index, choose_library(index), MapOptions(scoring=scoring))
    batch = batch_of([reverse_complement(read) if reverse else read], None, [qualities[:: 1 - 2 * reverse]])
    block, _ = next(engine._blocks(batch, pack_reads(batch), NOTHING))
    return *measure(block, diagonal, reverse), block.read.evidence.hits[0].copy(), engine.odds


@settings(max_examples=60)
@given(st.integers(0, 10**9), LENGTHS)
def test_blocks_are_counted_ring_by_ring(number, length):
    chance = random.Random(number)
    genome, diagonal = bases(chance, length + 4 * FLANK), FLANK + chance.randrange(FLANK)
    # Stretches from the very edges of the rings, and from just past them.
    shifts = [0, 0, 1, -1, 8, -8, 9, -9, 16, -17, 24, -25, 32, -32, 33, -33]
    parts = [genome[diagonal + at + chance.choice(shifts) :][:16] for at in range(0, length, 16)]
    read = substituted(chance, "".join(parts)[:length], chance.sample(range(length), 3))
    read = "".join("N" if chance.random() < 0.02 else letter for letter in read)
    *_, hit, _ = measured(read, "I" * length, genome, diagonal, number % 2, Scoring())
    near = [
        int(hit["broken_near"]) >> COUNT_BITS * ring & (1 << COUNT_BITS) - 1 for ring in range(MOST_RINGS)
    ]
    assert [hit["broken"], *near] == [
        diagonals.blocks_left(read, genome, diagonal, rings) for rings in range(5)
    ]
    assert hit["distance"] == sum(letter != genome[diagonal + at] for at, letter in enumerate(read))
    tail = max((length - 1) // 8 - 1, 0) * 8
    assert hit["tail_matches"] == (diagonals.blocks_left(read[tail:], genome, diagonal + tail, 0) < 2)


@settings(max_examples=80)
@given(st.integers(0, 10**9), LENGTHS, st.sampled_from([Scoring(), Scoring(2, 3, clip=9), Scoring(clip=0)]))
def test_the_best_stretch_and_its_credit(number, length, scoring):
    chance, reverse = random.Random(number), number % 2
    genome, diagonal = bases(chance, length + 2 * FLANK), chance.choice([0, FLANK])
    # Mismatches crowd an end, where a clip comes near to paying.
    near = range(min(chance.choice([4, 12, 70]), length))
    places = [chance.choice([at, length - 1 - at]) for at in chance.sample(near, chance.randint(0, 4))]
    read = mutated(chance, substituted(chance, genome[diagonal:][:length], places), chance.randint(0, 3))
    if number % 5 == 0:
        read, genome = "N" + read[1:], genome[: diagonal + 9] + "N" + genome[diagonal + 10 :]
    if number % 7 == 0 and length > 100 and scoring == Scoring():
        read = read[:-45] + bases(chance, 45)
    qualities = "".join(chr(33 + chance.randint(2, 41)) for _ in read)
    loss, start, end, credit, _, odds = measured(read, qualities, genome, diagonal, reverse, scoring)
    expected = diagonals.best_stretch(read, genome, diagonal, scoring, 1 - 2 * reverse)
    assert (length * scoring.match - loss, start, end) == expected
    doubt = diagonals.doubt(read, qualities, genome, diagonal, start, end, odds.trusted_quality)
    assert credit == pytest.approx(odds.quality_points * doubt)


@given(st.integers(0, 10**9), st.sampled_from([0, 1, 2, 16, 17, 40, FEW, FEW + 1, 900]))
def test_sorting_and_searching(number, count):
    chance = random.Random(number)
    plain = chance.sample(range(-1000, 1000), count)
    values, least = np.resize(np.array([*plain, 0]), 1000), chance.randint(-1001, 1001)
    sort_distinct(values, count)
    assert values[:count].tolist() == sorted(plain)
    assert first_from(values, count, least) == sum(value < least for value in plain)


@given(st.floats(0, 200))
def test_odds_are_close_to_the_exponential(handicap):
    assert odds_of(handicap) == pytest.approx(math.exp(-handicap), rel=1 / 250, abs=0)
