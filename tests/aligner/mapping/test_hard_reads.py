"""Long gaps, split reads, unknown letters, weak matches and base qualities."""

import random
import re

import pytest

from aligner import Mapper
from index import Index
from tests.aligner.mapping.genomes import bases, substituted
from tests.naive.alignment import reverse_complement

pytestmark = pytest.mark.kernels
CHANCE = random.Random(11)
GENOME = bases(CHANCE, 20_000)


def mapper_of(**contigs):
    return Mapper(Index.from_sequences(contigs, threads=1))


@pytest.fixture(scope="module")
def mapper():
    return mapper_of(one=GENOME)


@pytest.mark.parametrize("size", range(6, 19))
def test_a_read_with_a_deletion_stays_off_the_paralog_that_nearly_has_it(size):
    gene = GENOME[:400]
    for at in range(140, 220, 9):
        allele = gene[:at] + gene[at + size :]
        paralog = substituted(random.Random(at), allele, range(110, 250, 28))
        (record,) = mapper_of(gene=gene, paralog=paralog).map(allele[100:250])
        assert (record.contig, record.score, record.cigar.count("D")) == ("gene", 144 - size, 1)


@pytest.mark.parametrize(
    ("length", "size"), [(250, 60), (250, 64), (250, 72), (250, 100), (300, 140), (500, 230)]
)
def test_a_long_deletion_is_one_gap_where_that_outscores_a_clip(mapper, length, size):
    read = GENOME[1000 : 1000 + length // 2] + GENOME[1000 + length // 2 + size : 1000 + length + size]
    for letters in read, reverse_complement(read):
        (record,) = mapper.map(letters)
        assert (record.start, record.score, record.cigar.count("D")) == (1000, length - 6 - size, 1)


@pytest.mark.parametrize(
    ("parts", "cigar"),
    [
        ([(0, 50), (51, 58), (57, 100)], "50M1D7M1I42M"),  # two gaps that cancel
        ([(0, 49), (52, 65), (62, 100)], "49M3D13M3I35M"),
        ([(0, 81), (83, 97)], "81M2D14M"),  # and one with no whole block after it
        ([(0, 89), (88, 102)], "89M1I13M"),
    ],
)
def test_gaps_that_no_block_shows_are_found_where_no_proof_asks_for_them(mapper, parts, cigar):
    for start in range(1000, 1400, 37):
        read = "".join(GENOME[start + first : start + end] for first, end in parts)
        read += substituted(random.Random(start), GENOME[start + parts[-1][1] :][:60], range(60))
        lengths = [(int(size), kind) for size, kind in re.findall(r"(\d+)(\w)", cigar)]
        score = sum(size if kind == "M" else -6 - size for size, kind in lengths)
        for letters in read, reverse_complement(read):
            assert mapper.map(letters)[0].score >= score


def test_an_insertion_of_a_hundred_bases(mapper):
    read = GENOME[1000:1220] + bases(CHANCE, 100) + GENOME[1220:1400]
    assert [record.score for record in mapper.map(read)] == [400 - 106]


@pytest.mark.parametrize("size", [45, 50, 57, 64, 70, 300])
def test_a_deletion_is_a_gap_or_a_split(mapper, size):
    for at in range(32, 119, 5):
        records = mapper.map(GENOME[3000 : 3000 + at] + GENOME[3000 + at + size : 3150 + size])
        assert (len(records), "D" in records[0].cigar) in [(1, True), (2, False)]


def test_parts_on_one_diagonal_are_all_reported(mapper):
    start, middle, end = GENOME[5000:5050], GENOME[5050:5150], GENOME[5150:5200]
    assert sorted(part.strand for part in mapper.map(start + reverse_complement(middle) + end)) == [-1, 1, 1]
    assert len(mapper.map(start + bases(CHANCE, 100) + end)) == 2


@pytest.mark.parametrize("size", [5, 10, 20])
def test_a_run_of_n_is_cheap_in_the_read_or_the_reference(mapper, size):
    plain = GENOME[:150]
    masked = plain[:70] + "N" * size + plain[70 + size :]
    for (record,) in mapper.map(masked), mapper_of(one=masked).map(plain):
        assert (record.cigar, record.score) == ("150M", 150 - 2 * size)


def test_overlapping_mates_do_not_map_on_one_chance_word(mapper):
    fragment = bases(CHANCE, 50) + "N" * 9 + GENOME[700:720] + "N" * 9 + bases(CHANCE, 50)
    assert mapper.map(fragment, reverse_complement(fragment)) == []


def test_a_weak_match_beside_the_mate_has_a_low_mapq(mapper):
    read, mate = mapper.map(GENOME[8000:8036], reverse_complement(GENOME[8300:8321]) + "N" * 15)
    assert read.mapq == 60 and mate.is_proper_pair and mate.mapq < 20


def test_a_poly_g_tail_is_clipped_and_makes_no_part():
    (record,) = mapper_of(one=GENOME, run="G" * 200).map(GENOME[100:144] + "NNNNNN" + "G" * 100)
    assert (record.contig, record.start, record.mapq) == ("one", 100, 60)


def test_error_free_pairs_find_their_own_allele_among_thousands():
    chance, sites = random.Random(4), range(7, 400, 9)
    alleles = [
        substituted(chance, GENOME[:400], chance.sample(sites, chance.randint(1, 3))) for _ in range(3000)
    ]
    panel = mapper_of(**{f"allele{number}": allele for number, allele in enumerate(alleles)})
    found = panel.map_batch(
        [each[:150] for each in alleles[:300]], [reverse_complement(each[250:]) for each in alleles[:300]]
    )
    assert {record.distance for records in found for record in records} == {0}


def test_a_rival_that_differs_at_a_poor_base_takes_more_mapq():
    mapper = mapper_of(one=GENOME[:150], two=substituted(CHANCE, GENOME[:150], [70]))
    qualities = ["I" * 70 + quality + "I" * 79 for quality in "I,"]
    good, poor = mapper.map_to_pysam([GENOME[:150]] * 2, qualities=qualities)
    assert good.mapping_quality >= poor.mapping_quality + 10 > 10


def test_a_short_insert_in_a_large_repeat_is_still_placed():
    chance, unit = random.Random(6), GENOME[:45]
    mapper = mapper_of(one="".join(bases(chance, 60) + unit for _ in range(3000)))
    (record,) = mapper.map(unit + GENOME[1000:1080])
    assert (record.mapq, record.score >= 45) == (0, True)


@pytest.mark.parametrize("turned", [False, True])
def test_one_gap_wins_a_tie_with_two_mismatches_near_an_end(turned):
    # Without the gap, the read's last nine bases differ from the first nine of these in two places.
    left, right = GENOME[:139] + "GA", "CTTCCCTCCCTCT"
    contig = GENOME[200:300] + left + right + GENOME[300:400]
    (record,) = mapper_of(one=reverse_complement(contig) if turned else contig).map(left + right[4:])
    assert (record.score, "4D" in record.cigar) == (140, True)


@pytest.mark.parametrize("start", range(1000, 1400, 57))
def test_a_gap_after_a_short_end_with_no_run_of_matches_beats_its_clip(mapper, start):
    chance = random.Random(start)
    body = substituted(chance, GENOME[start + 16 : start + 153], [3, *range(20, 130, 12)])  # past any proof
    read = substituted(chance, GENOME[start : start + 15], [5, 11]) + body
    for letters in read, reverse_complement(read):
        (record,) = mapper.map(letters)
        assert record.score - 5 * record.cigar.count("S") >= 152 - 5 * 13 - 7


def test_poor_partners_in_a_tandem_repeat_hide_no_tie():
    """Every third diagonal nearly matches, and every eighteenth does."""
    array = "GGT" * 4 + ("AGT" + "GGT" * 5) * 16
    read = list(array[17:167])
    read[60] = read[64] = read[72] = "A"
    tandem = mapper_of(one=GENOME[:300] + array + GENOME[300:900])
    _, in_array = tandem.map(reverse_complement(GENOME[400:550]), "".join(read))
    assert (in_array.is_proper_pair, in_array.rival_score, in_array.mapq) == (True, in_array.score, 0)


def test_the_hits_that_a_rescue_adds_in_a_microsatellite_leave_the_proof_whole():
    proofs = set()
    for seed in range(40):
        chance = random.Random(seed)
        repeat = chance.choice(["A", "AT", "TAAA", "GT"]) * 60
        fragment = bases(chance, 130) + substituted(chance, repeat[:60], [40]) + bases(chance, 400)
        read = substituted(chance, fragment[:250], chance.sample(range(10, 240), 4))
        around = mapper_of(one=GENOME[:500] + fragment + GENOME[500:1000])
        proofs.add(around.map(read, reverse_complement(fragment[-250:]))[0].proof)
    assert proofs == {0}
