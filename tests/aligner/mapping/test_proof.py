"""XP, against a plain dynamic programme over the whole reference."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner import MapOptions, Scoring
from aligner.io.output.alignments import alignments_of
from aligner.io.reads import batch_of
from aligner.mapping.driver import engine
from aligner.mapping.driver.plan import Plan
from aligner.mapping.kernels import proof
from aligner.mapping.kernels.proof import least_piece_loss
from index import Index
from index.anchors.seed import AnchoredSeed
from tests.aligner.mapping.genomes import (
    SIDES,
    bases,
    mutated,
    near_copies,
    read_from,
    repetitive_genome,
    substituted,
)
from tests.aligner.mapping.test_guarantee import NUMBERS, PLANS, check_record, mapped
from tests.naive.alignment import best_anywhere, reverse_complement, sided

pytestmark = pytest.mark.kernels
GENOMES = st.sampled_from([near_copies, repetitive_genome])
SCORINGS = st.just(Scoring()) | st.builds(
    Scoring, st.integers(1, 3), st.integers(1, 9), st.integers(0, 12), st.integers(1, 3), st.integers(0, 20)
)


def shortfall(record, read, contigs, scoring):
    """By how much the best alignment outscores the record. Under the bound, a reference's N is a mismatch."""
    return best_anywhere(read, contigs, scoring, -scoring.mismatch) - check_record(
        record, read, contigs, scoring
    )


def some_reads(chance, contigs, count):
    reads = [read_from(chance, contigs, chance.choice([40, 64, 101, 150])) for _ in range(count)]
    reads[0] = mutated(chance, reads[0], 0, 2, 20)
    reads[1] = reads[1][:20] + "N" + reads[1][21:]
    reads[2] = reads[2] + bases(chance, chance.randint(1, 12))
    return reads


@settings(max_examples=70)
@given(NUMBERS, GENOMES, PLANS, SCORINGS, SIDES, st.booleans())
def test_no_alignment_beats_the_bound(number, genome, plan, scoring, sides, paired):
    chance = random.Random(number)
    contigs = genome(chance)
    reads = some_reads(chance, contigs, 6)
    if paired:
        fragment = read_from(chance, contigs, 250)
        reads[4:] = fragment[:100], reverse_complement(fragment)[:100]
    for record in mapped(contigs, plan, MapOptions(scoring, **sides), reads, paired):
        if record.proof is not None:
            assert record.is_primary and record.is_mapped
            assert shortfall(record, reads[record.read], contigs, sided(scoring, **sides)) <= record.proof


def hidden_behind_a_long_gap(chance, read):
    """A decoy with mismatches alone, and a copy of about the same score that has long gaps."""
    decoy = substituted(chance, read, [19 * piece + 9 for piece in range(chance.randint(8, 12))])
    copy, at = substituted(chance, read, chance.sample(range(len(read)), chance.randint(0, 3))), len(read)
    for size in chance.choice([[chance.randint(30, 52)], [17, chance.randint(16, 28)]]):
        at = chance.randrange(at // 4, at * 3 // 4)
        copy = copy[:at] + bases(chance, size) + copy[at:]
    return {"decoy": decoy, "copy": bases(chance, 70) + copy + bases(chance, 70)}


@settings(max_examples=60)
@given(NUMBERS, st.sampled_from([Scoring(), Scoring(), Scoring(gap_open=2), Scoring(2, 6, 4, 1, 9)]))
def test_the_bound_holds_against_gaps_longer_than_a_chain(number, scoring):
    chance = random.Random(number)
    read = bases(chance, 250)
    contigs = hidden_behind_a_long_gap(chance, read)
    record, *_ = mapped(contigs, Plan(AnchoredSeed("1" * 19), 1), MapOptions(scoring), [read])
    assert shortfall(record, read, contigs, scoring) <= record.proof


@settings(max_examples=40)
@given(NUMBERS)
def test_a_confident_record_among_near_copies_is_the_best(number):
    chance = random.Random(number)
    contigs = near_copies(chance)
    starts = [chance.randrange(len(contigs["one"]) - 150) for _ in range(6)]
    reads = [
        mutated(chance, contigs["one"][start:][:150], chance.randint(0, 3), start % 2, 14) for start in starts
    ]
    for record in mapped(contigs, Plan(AnchoredSeed("1" * 19), 2), MapOptions(), reads):
        if record.is_primary and record.mapq >= 30:
            assert shortfall(record, reads[record.read], contigs, Scoring()) <= 0


@settings(max_examples=30)
@given(NUMBERS, GENOMES, PLANS, SCORINGS, SIDES)
def test_every_record_above_a_floor_can_be_proven(number, genome, plan, scoring, sides):
    chance = random.Random(number)
    contigs = genome(chance)
    reads = [*some_reads(chance, contigs, 4), mutated(chance, read_from(chance, contigs, 120), 9, 2)]
    options, scoring = MapOptions(scoring, prove=0, **sides), sided(scoring, **sides)
    cheapest_gap = min(
        scoring.gap_open + scoring.gap_extend, scoring.insertion_open + scoring.insertion_extend
    )
    for record in mapped(contigs, plan, options, reads):
        loss = len(reads[record.read]) * scoring.match - (record.score or 0)
        if record.is_primary and record.is_mapped and loss < 110:
            assert record.proof == 0 or cheapest_gap < max(scoring.clip, scoring.three_prime_clip)
            assert shortfall(record, reads[record.read], contigs, scoring) <= record.proof


class TestTheCheckCanFail:
    """A read of four pieces, a copy that loses 25, and a better one that hides from the pieces."""

    chance = random.Random(2)
    read, plan = bases(chance, 76), Plan(AnchoredSeed("1" * 19), 1)
    decoy = substituted(chance, read, range(30, 55, 5))

    def genome(self, places):
        return {"decoy": self.decoy, "better": substituted(random.Random(1), self.read, places)}

    def record(self, contigs, library_of=None, **options):
        index, batch = Index.from_sequences(contigs, threads=1), batch_of([self.read])
        if library_of:
            index._libraries[self.plan] = Index.from_sequences(library_of, threads=1).library(*self.plan)
        records = engine.Engine(index, self.plan, MapOptions(**options)).all_records(batch)
        return alignments_of(index.reference, batch, records)[0]

    def excess(self, contigs, record):
        return shortfall(record, self.read, contigs, Scoring()) - record.proof

    def test_the_bound_is_tight_so_one_more_is_untrue(self, monkeypatch):
        contigs = self.genome([18, 37, 56, 66])
        record = self.record(contigs)
        assert (record.contig, record.proof, self.excess(contigs, record)) == ("decoy", 5, 0)
        assert self.record(contigs, prove=30).contig == "better"
        monkeypatch.setattr(proof, "least_piece_loss", lambda *given: least_piece_loss(*given) + 1)
        assert self.excess(contigs, self.record(contigs)) > 0

    def test_a_skipped_piece_is_noticed(self):
        contigs = self.genome([19, 38, 57])
        record = self.record(contigs)
        assert (record.contig, record.proof) == ("better", 0)
        assert self.excess(contigs, self.record(contigs, self.genome([5, 19, 38, 57]))) > 0
