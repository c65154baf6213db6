import pickle
import random
from collections import Counter

import pytest

from aligner import Mapper, Scoring
from aligner.mapping.kernels.tuning import BLOCK_READS
from index import Index
from seeddesign import SureseedError
from tests.aligner.mapping.genomes import bases, mutated, substituted
from tests.naive.alignment import reverse_complement

pytestmark = pytest.mark.kernels
CHANCE = random.Random(3)
ONE, TWO, COPY = bases(CHANCE, 30_000), bases(CHANCE, 5000), bases(CHANCE, 150)
THREE = "".join(bases(CHANCE, 2000) + COPY for _ in range(3)) + bases(CHANCE, 500)
INDEX = Index.from_sequences({"one": ONE, "two": TWO, "three": THREE})


@pytest.fixture(scope="module")
def mapper():
    return Mapper(INDEX)


def place(record):
    return record.contig, record.start, record.strand, record.cigar


def pairs(count, insert, spread):
    chance = random.Random(insert)
    fragments = [
        ONE[start : start + round(chance.gauss(insert, spread))] for start in range(0, 40 * count, 40)
    ]
    return [text[:100] for text in fragments], [reverse_complement(text[-100:]) for text in fragments]


@pytest.mark.parametrize("length", [30, 31, 64, 100, 251, 500, 10_000])
def test_reads_of_any_length_on_either_strand(mapper, length):
    read = substituted(CHANCE, ONE[900 : 900 + length], [length // 2])
    for strand, letters in ((1, read), (-1, reverse_complement(read))):
        (record,) = mapper.map(letters.lower())
        assert place(record) == ("one", 900, strand, f"{length}M")
        assert (record.score, record.distance, record.note) == (length - 5, 1, None)
        assert record.mapq >= 30 and record.radius >= 1


def test_reads_outside_the_guarantee_are_marked(mapper):
    notes = [
        [record.note for record in found] for found in mapper.map_batch(["", "A", ONE[:16_001], "N" * 90])
    ]
    assert notes == [["too_short"], ["too_short"], ["too_long"], []]
    assert mapper.map(bases(CHANCE, 150)) == []


@pytest.mark.parametrize("size", [1, 9, 31, 50])
def test_indels_up_to_fifty_bases(mapper, size):
    (deleted,) = mapper.map(ONE[1000:1075] + ONE[1075 + size : 1150 + size])
    assert (deleted.start, deleted.end, deleted.distance, deleted.score) == (
        1000,
        1150 + size,
        size,
        144 - size,
    )
    (inserted,) = mapper.map(ONE[1000:1075] + bases(CHANCE, size) + ONE[1075:1150])
    assert (inserted.start, inserted.end, inserted.distance, inserted.score) == (1000, 1150, size, 144 - size)


def test_an_adapter_is_clipped_unless_clipping_is_dear(mapper):
    read = substituted(CHANCE, ONE[2000:2100], range(94, 100))
    assert mapper.map(read)[0].cigar == "94M6S"
    assert "S" not in Mapper(INDEX, scoring=Scoring(clip=100)).map(read)[0].cigar


def test_nothing_passes_the_end_of_a_contig(mapper):
    assert place(mapper.map(bases(CHANCE, 1) + ONE[:99])[0]) == ("one", 0, 1, "1S99M")
    assert place(mapper.map(THREE[-99:] + "A")[0]) == ("three", len(THREE) - 99, 1, "99M1S")
    across = ONE[-90:] + TWO[:60]
    assert [place(part) for part in mapper.map(across)] == [
        ("one", 29_910, 1, "90M60S"),
        ("two", 0, 1, "90H60M"),
    ]
    with_third = Index.from_sequences({"one": ONE, "two": TWO, "whole": "GG" + across + "TT"})
    assert [place(record) for record in Mapper(with_third).map(across)] == [("whole", 2, 1, "150M")]


def test_a_chimera_gets_a_record_for_each_part(mapper):
    read = ONE[500:600] + "N" * 9 + reverse_complement(TWO[700:760]) + "N" * 9 + ONE[9000:9040]
    parts = mapper.map(read)
    assert [(part.contig, part.start, part.strand, part.query_start) for part in parts] == [
        ("one", 500, 1, 0),
        ("two", 700, -1, 109),
        ("one", 9000, 1, 178),
    ]
    assert [part.is_supplementary for part in parts] == [False, True, True]
    assert mapper.map_to_pysam([read])[0].get_tag("SA").startswith("two,701,-,49S60M109S,")


def test_equal_copies_are_chosen_evenly_and_repeatably(mapper):
    names = [f"read{number}" for number in range(600)]
    found = [records[0] for records in mapper.map_batch([COPY] * 600, names=names)]
    assert {(record.mapq, record.rival_score) for record in found} == {(0, 150)}
    assert sorted(Counter(record.start for record in found)) == [2000, 4150, 6300]
    assert min(Counter(record.start for record in found).values()) > 160
    assert [mapper.map(COPY, name=name)[0].start for name in names[:20]] == [one.start for one in found[:20]]


def test_secondary_records_are_the_other_copies():
    for most, count in ((1, 2), (5, 3)):
        records = Mapper(INDEX, secondary=most).map(COPY)
        assert [record.is_secondary for record in records] == [False] + [True] * (count - 1)
        assert len({record.start for record in records} & {2000, 4150, 6300}) == count


def test_mapq_rises_with_the_lead_over_a_rival():
    qualities = []
    for lead in range(4):
        rival = substituted(CHANCE, COPY, [30, 70, 110][:lead])
        qualities.append(Mapper(Index.from_sequences({"one": COPY, "two": rival})).map(COPY)[0].mapq)
    assert qualities[0] == 0 and 20 <= qualities[1] <= 31 and 45 <= qualities[2] <= qualities[3] == 60


def test_a_unique_mate_decides_between_copies(mapper):
    read, mate = mapper.map(COPY, reverse_complement(THREE[4450:4550]))
    assert (read.start, read.template_length, mate.template_length) == (4150, 400, -400)
    assert read.is_proper_pair and mate.is_proper_pair and read.mapq >= 50


@pytest.mark.parametrize("penalty", [0, 17, 495, 630, 1000])
def test_mapq_holds_for_any_unpaired_penalty(penalty):
    mapper = Mapper(INDEX, scoring=Scoring(unpaired=penalty))
    assert [record.mapq for record in mapper.map(COPY, TWO[100:200])] == [0, 60]
    if penalty:
        assert mapper.map(COPY, reverse_complement(THREE[4450:4550]))[0].mapq == 60


def test_a_mate_that_no_seed_finds_is_rescued(mapper):
    mate = reverse_complement(substituted(CHANCE, ONE[5300:5450], range(10, 150, 11)))
    assert mapper.map(mate) == []
    assert place(mapper.map(ONE[5000:5100], mate)[1]) == ("one", 5300, -1, "150M")


def test_a_fragment_shorter_than_the_reads_pairs_between_its_adapters(mapper):
    fragment = ONE[7000:7025]
    read, mate = mapper.map(fragment + "N" * 75, reverse_complement(fragment) + "N" * 75)
    assert (read.cigar, mate.cigar, read.template_length, read.is_proper_pair) == (
        "25M75S",
        "75S25M",
        25,
        True,
    )


def test_proper_pairs_follow_the_estimate_or_the_limits(mapper):
    reads, mates = pairs(300, 2000, 100)
    reads, mates = [*reads, ONE[100:200]], [*mates, reverse_complement(ONE[300:400])]
    proper = [records[0].is_proper_pair for records in mapper.map_batch(reads, mates)]
    assert proper == [True] * 300 + [False]
    proper = [records[0].is_proper_pair for records in Mapper(INDEX, max_insert=500).map_batch(reads, mates)]
    assert proper == [False] * 300 + [True]


def test_mates_that_face_outwards_pair_if_most_do(mapper):
    reads, mates = ([reverse_complement(text) for text in texts] for texts in pairs(100, 3000, 100))
    assert all(records[0].is_proper_pair for records in mapper.map_batch(reads, mates))
    assert not mapper.map(reads[0], mates[0])[0].is_proper_pair


def test_a_result_does_not_depend_on_the_rest_of_the_batch():
    chance = random.Random(5)
    element = bases(chance, 200)
    genome = "".join(mutated(chance, element, chance.randint(0, 3), chance.randint(0, 1)) for _ in range(400))
    crowded = Mapper(Index.from_sequences({"repeats": genome}), secondary=300)
    reads = [mutated(chance, genome[start : start + 100], 3, start % 2) for start in range(0, 33_000, 111)]
    together = crowded.map_batch(reads, names=["read"] * len(reads))
    assert sum(map(len, together)) > 3 * BLOCK_READS  # more than one buffer of records
    for read, records in zip(reads, together, strict=True):
        assert crowded.map(read, name="read") == [record._replace(read=0) for record in records]


def test_pysam_records_keep_qualities_and_unmapped_mates(mapper):
    read, mate = mapper.map_to_pysam(
        [ONE[:50]], ["N" * 30], names=["pair"], qualities=["I" * 50], mate_qualities=["#" * 30]
    )
    assert (read.query_name, read.flag, read.query_qualities[0], read.get_tag("XL")) == ("pair", 73, 40, 2)
    assert (mate.flag, mate.reference_name, mate.header.references) == (133, "one", ("one", "two", "three"))


def test_bad_options_are_refused():
    for options in ({"scoring": Scoring(match=0)}, {"min_radius": -1}, {"min_insert": 9, "max_insert": 5}):
        with pytest.raises(SureseedError):
            Mapper(INDEX, **options)
    with pytest.raises(SureseedError, match="2 sequences for reads and 1 for mates"):
        Mapper(INDEX).map_batch(["A", "C"], ["G"])


def test_records_can_be_pickled(mapper):
    assert pickle.loads(pickle.dumps(mapper.map(COPY))) == mapper.map(COPY)
