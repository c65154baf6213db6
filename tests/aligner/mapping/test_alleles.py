"""A read that is better on an ALT contig keeps its place only if that contig is a haplotype of the place."""

import random

import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner import MapOptions, Mapper, Output, ReadFiles, map_files
from index import Index
from tests.aligner.mapping.genomes import bases, substituted
from tests.naive.alignment import reverse_complement

pytestmark = pytest.mark.kernels
MAIN = bases(random.Random(8), 40_000)


def diverged(chance, letters, step):
    """One base in `step` differs, but for stretches where a read can be seeded."""
    return substituted(chance, letters, [at for at in range(0, len(letters), step) if at % 100 < 70])


def places_of(chance, alt, middle, **options):
    """Of the primary records of a pair from around a base of the ALT contig."""
    fragment = alt[middle - 200 : middle + 200]
    index = Index.from_sequences({"main": MAIN, "alt": chance.choice([alt, reverse_complement(alt)])})
    records = Mapper(index, alt_contigs=("alt",), **options).map(
        fragment[:150], reverse_complement(fragment)[:150]
    )
    return [(each.contig, each.is_proper_pair, each.mapq >= 30) for each in records if each.is_primary]


@settings(max_examples=12)
@given(st.randoms(use_true_random=True), st.sampled_from([(900, 100, 7), (500, 9000, 20), (6000, 9000, 20)]))
def test_a_pair_from_a_repeat_on_a_decoy_leaves_the_far_copy(chance, sizes):
    repeat, flank, step = sizes
    start = chance.randrange(len(MAIN) - repeat)
    decoy = bases(chance, flank) + diverged(chance, MAIN[start:][:repeat], step) + bases(chance, flank)
    assert places_of(chance, decoy, len(decoy) // 2) == [("alt", True, True)] * 2


@settings(max_examples=12)
@given(st.randoms(use_true_random=True), st.sampled_from(["short", "diverged", "Alu", "rearranged"]))
def test_a_pair_from_a_haplotype_keeps_its_place_and_mapq(chance, kind):
    middle = chance.randrange(15_000, 25_000)
    before, after = MAIN[middle - 14_000 : middle], MAIN[middle : middle + 14_000]
    before, after, step = {
        "short": (before[-600:], after[:600], 20),
        "diverged": (before, after, 10),
        "Alu": (before[:-2300] + before[-2000:], after[:2000] + bases(chance, 300) + after[2000:], 20),
        "rearranged": (bases(chance, 14_000) + before[-300:], after, 20),
    }[kind]
    assert (
        places_of(chance, diverged(chance, before + after, step), len(before)) == [("main", True, True)] * 2
    )


def test_a_placement_within_a_forced_radius_stays_primary():
    chance = random.Random(1)
    read = substituted(chance, MAIN[500:650], [20, 70, 120])
    index = Index.from_sequences({"main": MAIN, "alt": bases(chance, 900) + read + bases(chance, 900)})
    for radius, expected in (None, ("alt", False)), (2, ("alt", False)), (3, ("main", True)):
        record = Mapper(index, alt_contigs=("alt",), min_radius=radius).map(read)[0]
        assert (record.contig, record.radius is not None) == expected


@pytest.mark.parametrize("name", ["a.sam", "a.bam"])
def test_the_record_on_the_haplotype_is_written_as_by_bwa(tmp_path, name):
    alt = substituted(random.Random(2), MAIN[2000:4000], [1050, 1090])
    (tmp_path / "ref.fa").write_text(f">main\n{MAIN}\n>alt\n{alt}\n")
    (tmp_path / "reads.fa").write_text(f">r\n{'N' * 10}{alt[1000:1140]}\n")
    output = Output(tmp_path / name, split_as_secondary=True)
    options = MapOptions(alt_contigs=("alt",), alternatives=5)
    map_files(tmp_path / "ref.fa", ReadFiles(tmp_path / "reads.fa"), output, options)
    with pysam.AlignmentFile(output.path) as file:
        primary, other = file
    assert primary.get_tag("pa") == pytest.approx(0.929) and not primary.has_tag("XA")
    assert (other.flag, other.cigarstring, other.query_length, other.has_tag("pa")) == (
        0x800,
        "10S140M",
        150,
        False,
    )
    assert other.get_tag("XA") == "main,+3001,10S140M,2;"
