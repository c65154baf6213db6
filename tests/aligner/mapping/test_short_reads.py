"""Short and ancient reads: the radius against brute force, damage, gaps, and lone mismatches by default."""

import itertools
import json
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner import MapOptions, Mapper
from aligner.io.output.alignments import alignments_of
from aligner.io.reads import batch_of
from aligner.mapping.driver.engine import Engine, Fit
from aligner.mapping.driver.plan import Plan, plan_mapping
from aligner.mapping.fitting.families import lossless_choices, lossless_libraries
from aligner.mapping.kernels.step1_seed.covering import new_covering, pick_cover
from aligner.mapping.kernels.step1_seed.lossless import WINDOW
from aligner.mapping.presets.radii import radius_for
from index import Index
from index.anchors.seed import AnchoredSeed
from seeddesign.lossless import is_lossless
from seeddesign.lossless.joint import joint_family
from seeddesign.lossless.short_reads import lossless_sets
from tests.aligner.mapping.genomes import bases, mutated, read_from, repetitive_genome, substituted
from tests.aligner.mapping.test_guarantee import NUMBERS, mapped
from tests.naive import ancient as naive
from tests.naive.alignment import placements_within, reverse_complement

pytestmark = pytest.mark.kernels
ANCIENT, FAMILY = MapOptions.from_preset("ancient"), lossless_choices()[0]
GENOME = bases(random.Random(1), 60_000)
# How far T at the start, A at the start, T at the end and A at the end may be deaminated.
DAMAGES = st.sampled_from([(0, 0, 0, 0), (3, 0, 0, 3), (6, 0, 5, 0), (0, 2, 0, 9)])


def ancient_records(contigs, reads, libraries=FAMILY, damage=(0, 0, 0, 0), **options):
    """With the anchors of a large genome, which leave the most to the seeds."""
    index, batch, packed = (
        Index.from_sequences(contigs, threads=1),
        batch_of(reads),
        int.from_bytes(bytes(damage), "little"),
    )
    engine = Engine(
        index,
        Plan(AnchoredSeed("1" * 21), 4),
        ANCIENT._replace(**options),
        Fit(lossless=libraries, damage=(packed, 0)),
    )
    return alignments_of(index.reference, batch, engine.all_records(batch))


def check_against_brute_force(record, read, contigs, damage, radius):
    assert record.radius >= radius
    scores = {
        (name, strand, start): naive.placement_score(
            read, contigs[name][start : start + len(read)], strand, damage
        )
        for _, name, strand, start in placements_within(read, contigs, record.radius)
    }
    if not record.is_mapped:
        assert not scores
        return
    score = naive.record_score(read, contigs[record.contig], record, damage)
    assert max(scores.values(), default=score) <= score
    if record.cigar == f"{len(read)}M" and sum(each == score for each in scores.values()) > 1:
        assert record.mapq == 0 and record.rival_score >= score


def test_the_radius_is_that_of_bwa_aln():
    steps = [length for length in range(18, 200) if radius_for(length) > radius_for(length - 1)]
    assert (radius_for(22), steps[:4]) == (3, [22, 42, 64, 90])


@settings(max_examples=40)
@given(NUMBERS, DAMAGES)
def test_nothing_within_the_radius_is_overlooked(number, damage):
    chance = random.Random(number)
    contigs = repetitive_genome(chance)
    reads = [
        read_from(chance, contigs, chance.choice([20, 22, 25, 29, 30, 35, 41, 42, 64, 65, 90]))
        for _ in range(8)
    ]
    for record in ancient_records(contigs, reads, damage=damage):
        if record.is_primary:
            read = reads[record.read]
            check_against_brute_force(
                record, read, contigs, damage, radius_for(len(read)) if len(read) >= 20 else -1
            )


@settings(max_examples=12)
@given(NUMBERS, DAMAGES, st.sampled_from([30, 36, 45]))
def test_nor_in_a_repeat_of_thousands(number, damage, length):
    chance = random.Random(number)
    element = "TT" + bases(chance, length - 4) + "AA"
    contigs = {
        "repeat": "".join(mutated(chance, element, chance.choice([0, 1, 2, 3, 3, 4])) for _ in range(1500))
    }
    reads = [mutated(chance, element, mismatches) for mismatches in (0, 1, 2, 3, 3, 4, 5)]
    for record, read in zip(ancient_records(contigs, reads, damage=damage), reads, strict=True):
        assert record.radius >= radius_for(length)
        check_against_brute_force(record._replace(radius=radius_for(length)), read, contigs, damage, 0)


@pytest.mark.parametrize(
    ("choice", "length", "step"), [(0, 22, 1), (0, 30, 1), (0, 42, 40), (1, 30, 9), (2, 30, 30), (4, 42, 900)]
)
def test_every_pattern_of_mismatches_is_found(choice, length, step):
    chance, radius = random.Random(length), radius_for(length)
    patterns = list(itertools.combinations(range(length), radius))[::step]
    reads = [
        substituted(chance, GENOME[7 * number :][:length], places) for number, places in enumerate(patterns)
    ]
    reads[1::2] = map(reverse_complement, reads[1::2])
    for record in ancient_records(
        {"one": GENOME},
        reads,
        lossless_choices()[choice],
        scoring=ANCIENT.scoring._replace(clip=99, gap_open=99),
    ):
        assert record.radius >= radius and (record.start == 7 * record.read or record.distance <= radius)


@pytest.mark.parametrize("unknown", ["NNN", "RAYAN", "N" * 50])
def test_a_placement_over_unknown_letters_is_found_with_neighbours(unknown):
    contigs = {"one": GENOME[:200] + unknown + GENOME[200:400]}
    reads = [contigs["one"][start:][:24].translate(str.maketrans("NRY", "CCG")) for start in range(170, 260)]
    for record in ancient_records(contigs, reads):
        check_against_brute_force(record, reads[record.read], contigs, (0, 0, 0, 0), 3)


@given(NUMBERS, st.integers(0, 3))
def test_a_picked_cover_is_lossless_and_one_is_picked_if_there_is_one(number, mismatches):
    chance, windows, covering = random.Random(number), np.zeros(14, WINDOW), new_covering()
    masks = [sum(1 << base for base in chance.sample(range(13), 3)) for _ in windows]
    windows["bases"], windows["count"] = masks, [chance.randrange(9) for _ in masks]
    avoided = 1 << chance.randrange(13)
    count = pick_cover(covering, windows, 0, len(windows), avoided, mismatches)
    assert bool(count) == naive.is_cover(masks, avoided, mismatches, 13)
    assert not count or naive.is_cover(
        [masks[index] for index in covering.picked[:count]], avoided, mismatches, 13
    )


def test_the_catalogue_states_its_lengths_truly():
    for each in lossless_sets():
        assert all(
            is_lossless(each.seeds, length, radius, each.stride) for radius, length in enumerate(each.lengths)
        )
    assert (
        len(lossless_libraries(133 * 10**6, 10**10)) == 4
        and lossless_libraries(31 * 10**8, 10**10)[0][1] == 2
    )
    assert lossless_libraries(31 * 10**8, 10**9) == ()


def test_a_joint_family_meets_all_its_goals():
    family = joint_family([(12, 1), (17, 2)], (), 7, 2, 1)
    assert (
        is_lossless(family, 12, 1) and is_lossless(family, 17, 2) and {seed.weight for seed in family} == {7}
    )


@pytest.mark.parametrize("size", [-3, -1, 1, 3])
def test_a_short_gap_is_found_at_any_offset(size):
    chance, reads = random.Random(size), []
    for at in range(8, 22):
        origin = GENOME[100 * at :]
        reads.append((origin[:at] + bases(chance, max(size, 0)) + origin[at + max(-size, 0) :])[:32])
    assert [record.start for record in ancient_records({"one": GENOME}, reads)] == list(range(800, 2200, 100))


def close_copies(chance, length):
    """A read, and a few copies of it with mismatches, deaminations and short gaps."""
    read = "TT" + bases(chance, length - 4) + "AA"
    copies = {}
    for number in range(chance.randint(2, 4)):
        copy = chance.choice(["TT", "CC", "TC"]) + read[2:-2] + chance.choice(["AA", "GG", "AG"])
        copy = mutated(chance, copy, chance.randint(0, 3), chance.choice([0, 0, 1]), 3)
        copies[f"copy{number}"] = bases(chance, 8) + copy + bases(chance, 8)
    return read, copies


@settings(max_examples=60)
@given(NUMBERS, DAMAGES, st.sampled_from([0, None]))
def test_no_alignment_beats_the_bound_where_damage_costs_little(number, damage, prove):
    chance = random.Random(number)
    read, contigs = close_copies(chance, chance.randint(30, 80))
    record = ancient_records(contigs, [read], damage=damage, prove=prove)[0]
    if record.proof is not None:
        best = max(naive.best_score(read, contig, damage) for contig in contigs.values())
        assert best <= naive.record_score(read, contigs[record.contig], record, damage) + record.proof


def test_a_confident_short_read_is_seldom_tied_or_beaten():
    chance, damage, confident, doubtful = random.Random(6), (2, 0, 0, 2), 0, 0
    cases = [close_copies(chance, chance.randint(20, 35)) for _ in range(400)]
    contigs = {
        f"{name}_{number}": copy for number, case in enumerate(cases) for name, copy in case[1].items()
    }
    for record in ancient_records(contigs, [read for read, _ in cases], damage=damage):
        if record.mapq >= 30:
            read, copies = cases[record.read]
            others = (copy for name, copy in copies.items() if not record.contig.startswith(name))
            rival = max(naive.best_score(read, copy, damage) for copy in others)
            confident += 1
            doubtful += rival >= naive.record_score(read, contigs[record.contig], record, damage)
    assert confident > 50 * max(doubtful, 1)


def damaged_reads(last_change):
    chance, reads = random.Random(2), []
    for _ in range(1500):
        read = GENOME[chance.randrange(50_000) :][: chance.randint(30, 50)]
        read = chance.choice([read, reverse_complement(read)])
        first = read[:2].replace("C", "T") if chance.random() < 0.3 else read[:2]
        reads.append(
            first + read[2:-2] + (read[-2:].replace(*last_change) if chance.random() < 0.3 else read[-2:])
        )
    return reads


@pytest.mark.parametrize(("seen", "unseen"), [("GA", "CT"), ("CT", "GA")])
def test_the_damage_that_the_first_reads_show_costs_little(seen, unseen):
    middle = bases(random.Random(3), 31)
    contigs = {
        "one": GENOME,
        "seen": f"CC{middle}{seen[0] * 2}",
        "unseen": f"CC{middle[::-1]}{unseen[0] * 2}",
    }
    reads = [f"TT{middle}{seen[1] * 2}", f"TT{middle[::-1]}{unseen[1] * 2}"]
    contigs["decoy"] = substituted(random.Random(4), reads[0], [12, 20])
    first, second, *_ = Mapper(Index.from_sequences(contigs), preset="ancient").map_batch(
        reads + damaged_reads(seen)
    )
    assert (first[0].contig, first[0].score, first[0].distance, second[0].score) == ("seen", 31, 4, 25)


def test_the_reports_show_the_damage_and_the_fragments(sureseed, tmp_path):
    reads, (ref, fasta, summary, page) = (
        damaged_reads("GA"),
        (tmp_path / name for name in ("ref.fa", "r.fa", "s.json", "p.html")),
    )
    ref.write_text(f">one\n{GENOME}\n")
    fasta.write_text("".join(f">r{number}\n{read}\n" for number, read in enumerate(reads)))
    sureseed("index", ref, "--preset", "ancient")
    result = sureseed(
        "map",
        ref,
        fasta,
        "--preset",
        "ancient",
        "--summary",
        summary,
        "--html",
        page,
        "-t",
        2,
        "--chunk-bytes",
        9000,
    )
    run = json.loads(summary.read_text())
    assert "in memory" not in result.stderr and run["mapped"] == len(reads)
    assert (
        run["damage"] == naive.damage_curves(result.stdout, GENOME)
        and 0.25 < run["damage"]["g_to_a_3"][1] < 0.35
    )
    assert sum(int(length) * count for length, count in run["fragment_lengths"].items()) == sum(
        map(len, reads)
    )
    assert all(title in page.read_text() for title in ("Damage at the 5", "Fragment length"))


def test_single_reads_among_pairs_count_as_fragments(sureseed, tmp_path):
    ref, fasta, summary = (tmp_path / name for name in ("ref.fa", "r.fa", "s.json"))
    ref.write_text(f">one\n{GENOME}\n")
    fasta.write_text(
        "".join(
            f">p{at}\n{GENOME[at : at + 50]}\n>p{at}\n{reverse_complement(GENOME[at + 70 : at + 120])}\n"
            f">s{at}\n{GENOME[at + 130 : at + 175]}\n"
            for at in range(0, 10_000, 200)
        )
    )
    sureseed("map", ref, fasta, "-p", "--preset", "ancient", "--summary", summary)
    assert json.loads(summary.read_text())["fragment_lengths"] == {"45": 50, "120": 50}


@pytest.mark.parametrize("size", [10**5, 133 * 10**6, 31 * 10**8])
@pytest.mark.parametrize(
    ("length", "bisulfite"), [(25, None), (33, None), (40, "directional"), (50, "directional")]
)
def test_by_default_no_short_read_is_lost_to_one_mismatch(size, length, bisulfite):
    origins = [GENOME[60 * number :][:length] for number in range(4 * length)]
    other = dict(zip("ACGT", "CATG", strict=True))
    reads = [
        origin[:at] + ("N" if at % 7 == 0 else other[origin[at]]) + origin[at + 1 :]
        for origin, at in zip(origins, itertools.cycle(range(length)))
    ]
    reads = [read.replace("C", "T") for read in reads] if bisulfite else reads
    records = mapped(
        {"one": GENOME}, plan_mapping(size, 10**11, bool(bisulfite)), MapOptions(bisulfite=bisulfite), reads
    )
    assert [record.start - record.query_start for record in records] == list(range(0, 240 * length, 60))


def test_by_default_a_short_read_s_mapq_owns_up_to_what_was_not_searched():
    chance, read = random.Random(5), GENOME[:30]
    contigs = {
        "seen": substituted(chance, read, [3, 6]),
        "unseen": substituted(chance, read, [10, 19]),
        "other": GENOME[99:],
    }
    (record,) = mapped(contigs, Plan(AnchoredSeed("1" * 17), 1), MapOptions(), [read])
    assert record.contig == "seen" and record.mapq < 25


def test_the_variants_of_one_piece_let_a_read_with_a_mismatch_in_each_be_confident():
    for start in range(0, 600, 60):
        read = substituted(random.Random(start), GENOME[start : start + 36], [12, 23])
        (record,) = mapped({"one": GENOME}, Plan(AnchoredSeed("1" * 15), 1), MapOptions(), [read])
        assert (record.start, record.radius, record.mapq >= 30) == (start, 1, True)
