"""ALT contigs, circles, and the options that bwa's pipelines need."""

import random

import pytest

from aligner import Mapper
from index import Index
from seeddesign import SureseedError
from tests.aligner.mapping.genomes import bases, substituted
from tests.naive.alignment import operations, reverse_complement

pytestmark = pytest.mark.kernels
CHANCE = random.Random(5)
MAIN, RING, NOVEL = bases(CHANCE, 9000), bases(CHANCE, 5003), bases(CHANCE, 600)
ALT = substituted(CHANCE, MAIN[2000:4000], [1050, 1090]) + NOVEL
NUMT = substituted(CHANCE, RING[-200:] + RING[:200], range(10, 400, 45))
INDEX = Index.from_sequences({"main": MAIN + NUMT, "ring": RING, "alt": ALT, "small": NOVEL[::-1][:300]})


def test_an_alt_copy_takes_no_mapq():
    assert Mapper(INDEX).map(MAIN[2100:2250])[0].mapq == 0
    (record,) = Mapper(INDEX, alt_contigs=("alt",)).map(MAIN[2100:2250])
    assert (record.contig, record.mapq, record.proof) == ("main", 60, 0)


def test_a_better_alt_hit_is_supplementary():
    primary, other = Mapper(INDEX, alt_contigs=("alt",)).map(ALT[1000:1150])
    assert (primary.contig, primary.mapq, primary.distance, primary.proof) == ("main", 60, 2, 0)
    assert (other.contig, other.is_supplementary, other.distance) == ("alt", True, 0)


@pytest.mark.parametrize("copies", [7, 150, 500])
def test_a_panel_of_alleles_takes_no_mapq(copies):
    chance, gene = random.Random(copies), MAIN[:900]
    alleles = {f"a{each}": substituted(chance, gene, chance.sample(range(900), 9)) for each in range(copies)}
    mapper = Mapper(Index.from_sequences({"main": MAIN, **alleles}), alt_contigs=tuple(alleles))
    own = substituted(chance, gene, range(7, 900, 61))
    found = mapper.map_batch([own[start : start + 150] for start in range(0, 750, 13)])
    assert {(records[0].contig, records[0].mapq) for records in found} == {("main", 60)}


def test_the_insert_size_is_learnt_where_every_read_has_an_alt_copy():
    reads = [MAIN[start : start + 100] for start in range(2000, 2300, 5)]
    mates = [reverse_complement(MAIN[start : start + 100]) for start in range(3400, 3700, 5)]
    found = Mapper(INDEX, alt_contigs=("alt",)).map_batch(reads, mates)
    assert all(records[0].is_proper_pair for records in found)


def test_rivals_on_alt_contigs_are_listed_up_to_a_limit_of_their_own():
    index = Index.from_sequences({"main": MAIN, **dict.fromkeys("abc", MAIN[:150])})

    def listed(**options):
        records = Mapper(index, alt_contigs=("a", "b", "c"), **options).map_to_pysam([MAIN[:150]])
        return sorted(dict(records[0].tags).get("XA", "").split(";")[:-1]), len(records)

    assert listed(alternatives=1) == ([f"{name},+1,150M,0" for name in "abc"], 1)
    assert listed(alternatives=5, alt_alternatives=2) == ([], 1)
    assert listed(secondary=2) == ([], 3)


def test_a_pair_that_only_an_alt_contig_has_maps_there():
    records = Mapper(INDEX, alt_contigs=("alt",)).map(NOVEL[:150], reverse_complement(NOVEL[300:450]))
    assert [(each.contig, each.is_proper_pair, each.proof) for each in records] == [("alt", True, None)] * 2


@pytest.mark.parametrize(("name", "circle"), [("ring", RING), ("small", NOVEL[::-1][:300])])
def test_a_read_over_the_origin_keeps_every_base(name, circle):
    mapper = Mapper(INDEX, circular=("small", "ring"))
    for before in range(151):
        read = (circle + circle)[len(circle) - before :][:150]
        records = mapper.map(reverse_complement(read) if before % 2 else read)
        sides = [(len(circle) - before, before), (0, 150 - before)]
        assert sorted((each.start, each.end - each.start) for each in records) == sorted(
            side for side in sides if side[1]
        )
        assert {(each.contig, each.distance, each.mapq >= 30) for each in records} == {(name, 0, True)}


@pytest.mark.parametrize("at", range(-12, 13, 3))
def test_a_gap_near_the_origin(at):
    twice, origin = RING + RING, len(RING)
    for read in (
        twice[origin - 70 : origin + at] + twice[origin + at + 6 : origin + 80],
        twice[origin - 70 : origin + at] + "NACGTN" + twice[origin + at : origin + 80],
    ):
        records = Mapper(INDEX, circular=("ring",)).map(read)
        assert [record.contig for record in records] == ["ring", "ring"]
        for record in records:
            assert sum(size for size, letter in operations(record.cigar) if letter != "D") == len(read)
            assert record.end <= origin and record.distance <= 6


@pytest.mark.parametrize("before", [30, 100, 200, 330])
def test_a_pair_over_the_origin_is_proper(before):
    fragment = RING[-before:] + RING[: 400 - before]
    records = Mapper(INDEX, circular=("ring",)).map(fragment[:150], reverse_complement(fragment)[:150])
    assert [(each.contig, each.is_proper_pair) for each in records if each.is_primary] == [("ring", True)] * 2


def test_an_unknown_name_is_refused():
    with pytest.raises(SureseedError, match="no contig 'chrM', which is said to be circular"):
        Mapper(INDEX, circular=("chrM",))


def test_the_five_prime_part_can_be_primary():
    read = reverse_complement(RING[900:950]) + "N" * 9 + MAIN[5000:5100]
    assert [part.contig for part in Mapper(INDEX).map(read)] == ["main", "ring"]
    first, second = Mapper(INDEX, five_prime_primary=True).map(read)
    assert (first.contig, first.is_primary, first.radius, second.is_supplementary) == (
        "ring",
        True,
        6,
        True,
    )
    assert first.proof >= 50 and second.proof is None


def test_a_part_may_keep_its_own_mapq():
    read = MAIN[2100:2200] + "N" * 9 + RING[900:950]
    assert [part.mapq for part in Mapper(INDEX).map(read)] == [0, 0]
    assert [part.mapq for part in Mapper(INDEX, own_part_mapq=True).map(read)] == [0, 60]


def test_pairing_and_rescue_can_be_left_out():
    read, mate = MAIN[5000:5100], reverse_complement(substituted(CHANCE, MAIN[5300:5450], range(10, 150, 11)))
    assert [record.is_proper_pair for record in Mapper(INDEX, pairing=False).map(read, mate)] == [
        False,
        False,
    ]
    assert len(Mapper(INDEX, rescue=False).map(read, mate)) == 1


def test_a_given_insert_size_decides_what_is_proper():
    mapper = Mapper(INDEX, insert_size=(2000, 50))
    found = mapper.map_batch(
        [MAIN[5000:5100]] * 2, [reverse_complement(MAIN[end - 100 : end]) for end in (7100, 5400)]
    )
    assert [records[0].is_proper_pair for records in found] == [True, False]


def test_xa_lists_all_close_rivals_or_none():
    copies = [substituted(CHANCE, NOVEL[:150], range(10, 10 + 20 * count, 20)) for count in (0, 1, 5)]
    index = Index.from_sequences(dict(zip("abc", copies, strict=True)))
    (record,) = Mapper(index, alternatives=2).map_to_pysam([copies[0]])
    assert record.get_tag("XA") == "b,+1,150M,1;c,+1,150M,5;"
    assert not Mapper(index, alternatives=1).map_to_pysam([copies[0]])[0].has_tag("XA")


@pytest.mark.parametrize("turned", [False, True])
def test_each_end_may_have_its_own_clip_penalty(turned):
    read = substituted(CHANCE, MAIN[5000:5100], [0, 1, 97, 99])
    (record,) = Mapper(INDEX, insertion_open=50, three_prime_clip=50).map(
        reverse_complement(read) if turned else read
    )
    assert record.cigar == ("97M3S" if turned else "2S98M")


def test_insertions_may_cost_more_than_deletions():
    deleted, inserted = MAIN[5000:5080] + MAIN[5081:5100], MAIN[5000:5080] + "N" + MAIN[5080:5099]
    found = Mapper(INDEX, insertion_open=30).map_batch([deleted, inserted])
    assert "D" in found[0][0].cigar and "I" not in found[1][0].cigar
    assert "I" in Mapper(INDEX).map(inserted)[0].cigar


def test_the_ancient_preset_keeps_a_damaged_end():
    read = substituted(CHANCE, MAIN[5000:5060], [0, 1])
    assert [Mapper(INDEX, preset=name).map(read)[0].cigar for name in (None, "ancient")] == ["2S58M", "60M"]
    with pytest.raises(SureseedError, match="no preset 'old'"):
        Mapper(INDEX, preset="old")


def test_the_least_score_can_be_that_of_the_best_stretch():
    read = "N" + substituted(CHANCE, MAIN[5001:5036], [20])
    (record,) = Mapper(INDEX, min_score=30, local_min_score=True).map(read)
    assert (record.cigar, record.score) == ("36M", 29)
    assert Mapper(INDEX, min_score=31, local_min_score=True).map(read) == []
    assert Mapper(INDEX, min_score=30).map(read) == []


def test_a_gapped_alignment_has_a_best_stretch_too():
    read = MAIN[5000:5030] + MAIN[5031:5037]
    (record,) = Mapper(INDEX, min_score=30, local_min_score=True).map(read)
    assert "1D" in record.cigar and record.score == 29
