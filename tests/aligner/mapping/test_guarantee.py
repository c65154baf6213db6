"""What `map` states, checked by brute force."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner import MapOptions, Mapper, Scoring
from aligner.io.output.alignments import alignments_of
from aligner.io.reads import batch_of
from aligner.mapping.driver.engine import Engine
from aligner.mapping.driver.plan import Plan
from index import Index
from index.anchors.seed import AnchoredSeed
from tests.aligner.mapping.genomes import bases, mutated, read_from, repetitive_genome, substituted
from tests.naive.alignment import (
    best_score,
    clip_cost,
    placements_within,
    reverse_complement,
    score_of,
    ungapped_score,
)

pytestmark = pytest.mark.kernels
NUMBERS = st.integers(0, 10**9)
LENGTHS = [12, 30, 36, 50, 63, 64, 65, 100, 128, 129, 150, 251]
SCORINGS = st.sampled_from([Scoring(), Scoring(), Scoring(2, 3, 4, 2, 0, 9), Scoring(1, 9, 2, 1, 30, 40)])
# The libraries of a small genome, and those of large ones with their strides.
PLANS = st.sampled_from(
    [Plan(AnchoredSeed("1" * span), stride) for span, stride in [(13, 1), (19, 2), (15, 3), (21, 4), (21, 8)]]
)


def mapped(contigs, plan, options, reads, paired=False):
    index, batch = Index.from_sequences(contigs, threads=1), batch_of(reads, paired=paired)
    return alignments_of(index.reference, batch, Engine(index, plan, options).all_records(batch))


def check_record(record, read, contigs, scoring):
    """AS is the score of the CIGAR; gives that less the clip penalties."""
    letters = read if record.strand == 1 else reverse_complement(read)
    score, _ = score_of(letters, contigs[record.contig], record.start, record.cigar, scoring)
    assert record.score == max(score, 0)
    return score - clip_cost(record.cigar, scoring, record.strand)


def check_radius(record, read, contigs, scoring, alone):
    rivals = placements_within(read, contigs, -1 if record.radius is None else record.radius)
    if not record.is_mapped:
        assert rivals == []
        return
    score, equals = check_record(record, read, contigs, scoring), []
    for distance, name, strand, start in rivals[:40]:
        letters = read if strand == 1 else reverse_complement(read)
        rival = ungapped_score(letters, contigs[name][start : start + len(read)], scoring)
        assert rival <= score, (distance, name, strand, start)
        if rival == score and (name, strand) != (record.contig, record.strand):
            equals.append(start)
    if alone and equals and record.cigar == f"{len(read)}M":
        assert record.mapq <= 3


@settings(max_examples=60)
@given(NUMBERS, PLANS, SCORINGS, st.booleans())
def test_nothing_within_the_radius_outscores_the_record(number, plan, scoring, paired):
    chance = random.Random(number)
    contigs = repetitive_genome(chance)
    reads = [read_from(chance, contigs, chance.choice(LENGTHS)) for _ in range(12)]
    for first in range(0, 8 * paired, 2):
        fragment = read_from(chance, contigs, 300)
        reads[first : first + 2] = fragment[:100], reverse_complement(fragment)[: chance.choice([40, 150])]
    records = mapped(contigs, plan, MapOptions(scoring, secondary=2), reads, paired)
    assert [record.read for record in records if record.is_primary] == list(range(len(reads)))
    for record in records:
        if record.is_primary:
            check_radius(record, reads[record.read], contigs, scoring, not paired)
        else:
            check_record(record, reads[record.read], contigs, scoring)


@pytest.mark.parametrize("copies", [30, 300, 3000])
def test_the_radius_holds_when_a_repeat_exhausts_the_budgets(copies):
    chance = random.Random(copies)
    element = bases(chance, 60)
    contigs = {"repeat": "".join(mutated(chance, element, chance.randint(0, 3)) for _ in range(copies))}
    reads = [mutated(chance, element[:50], mismatches % 5) for mismatches in range(10)]
    for read, records in zip(reads, Mapper(Index.from_sequences(contigs)).map_batch(reads), strict=True):
        check_radius(records[0], read, contigs, Scoring(), True)


@settings(max_examples=15)
@given(NUMBERS, st.integers(0, 7))
def test_a_forced_radius_holds_for_every_longer_read(number, radius):
    chance = random.Random(number)
    contigs = repetitive_genome(chance)
    reads = [read_from(chance, contigs, chance.choice([5, 20, 30, 50, 100])) for _ in range(8)]
    index = Index.from_sequences(contigs, threads=1)
    for read, segment in zip(reads, Mapper(index, min_radius=radius).map_batch(reads), strict=True):
        if len(read) <= radius:
            assert segment[0].note == "too_short"
        elif segment:
            assert segment[0].radius >= radius
            check_radius(segment[0], read, contigs, Scoring(), False)
        else:
            assert placements_within(read, contigs, radius) == []


@settings(max_examples=40)
@given(NUMBERS, st.integers(0, 5))
def test_a_unique_read_is_proven_to_its_own_distance(number, mismatches):
    chance = random.Random(number)
    contigs = {"unique": bases(chance, 2000)}
    spread = [25 * piece + chance.randrange(5, 20) for piece in chance.sample(range(6), mismatches)]
    plan = Plan(AnchoredSeed("1" * 19), 2)
    (record,) = mapped(contigs, plan, MapOptions(), [substituted(chance, contigs["unique"][700:850], spread)])
    assert (record.start, record.cigar, record.distance) == (700, "150M", mismatches)
    assert record.radius >= mismatches and record.mapq >= 50


@settings(max_examples=25)
@given(NUMBERS)
def test_the_chains_lose_no_better_alignment(number):
    chance = random.Random(number)
    contig = bases(chance, 130) + bases(chance, chance.choice([1, 2, 5])) * 6 + bases(chance, 130)
    mapper = Mapper(Index.from_sequences({"contig": contig}, threads=1))
    for _ in range(4):
        start = chance.randrange(40, 150)
        end = mutated(chance, contig[start + 55 : start + 75], chance.randint(0, 1), 1, 4)
        read = mutated(chance, contig[start : start + 55], chance.randint(0, 1)) + end
        if chance.random() < 0.5:
            read, contig = read[::-1], contig[::-1]
            start, mapper = (
                len(contig) - start - 75,
                Mapper(Index.from_sequences({"contig": contig}, threads=1)),
            )
        score = check_record(mapper.map(read)[0], read, {"contig": contig}, Scoring())
        assert score == best_score(read, contig, Scoring(), range(start - 20, start + 20))
