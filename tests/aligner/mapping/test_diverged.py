"""Designed seeds in `map`, and scores that tell transitions from transversions."""

import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner import MapOptions, Mapper, Output, ReadFiles, Scoring, libraries_for_map, map_files, map_samples
from aligner.mapping.fitting.families import designed_libraries
from index import Index, library_bytes, open_index
from seeddesign import Seed, SureseedError, parse_seeds
from seeddesign.lossy import sensitivity
from seeddesign.lossy.probability.gapped import Divergence, Probe, gapped_sensitivity
from seeddesign.lossy.sets import mapping as catalogue
from tests.aligner.mapping.genomes import bases, near_copies, read_from, repetitive_genome
from tests.aligner.mapping.test_guarantee import NUMBERS, check_radius
from tests.aligner.mapping.test_proof import shortfall
from tests.naive.alignment import reverse_complement, sided
from tests.naive.gapped import evolved, is_hit

pytestmark = pytest.mark.kernels
GENOME = bases(random.Random(1), 200_000)
FAR = Divergence(0.12, 0.06, 0.015, 3.0)
UNBIASED = Divergence(0.04, 0.08, 0.01, 3.0)


@pytest.fixture(scope="module")
def index():
    return Index.from_sequences({"one": GENOME}, threads=1)


def far_reads(count, length=100, divergence=FAR, random_seed=2):
    """The starts of the fragments, their reads, and their mates."""
    chance = random.Random(random_seed)
    starts = [chance.randrange(len(GENOME) - 500) for _ in range(count)]
    fragments = [
        evolved(chance, GENOME[start:][: chance.randint(330, 370)], divergence)[0] for start in starts
    ]
    return (
        starts,
        [each[:length] for each in fragments],
        [reverse_complement(each)[:length] for each in fragments],
    )


def share_right(starts, results):
    return sum(
        bool(each) and abs(each[0].start - start) < 100 for start, each in zip(starts, results, strict=True)
    ) / len(starts)


def write_inputs(folder, **given):
    _, *mates = far_reads(400, **given)
    (folder / "ref.fa").write_text(f">one\n{GENOME}\n")
    for name, reads in zip(("1.fa", "2.fa"), mates, strict=True):
        (folder / name).write_text("".join(f">r{number}\n{read}\n" for number, read in enumerate(reads)))
    return [folder / name for name in ("ref.fa", "1.fa", "2.fa")]


def test_the_preset_places_what_the_defaults_lose(index):
    starts, reads, mates = far_reads(300)
    mapper = Mapper(index, preset="diverged")
    assert share_right(starts, Mapper(index).map_batch(reads)) < 0.4
    assert share_right(starts, mapper.map_batch(reads)) > 0.93
    pairs = mapper.map_batch(reads, mates)
    assert share_right(starts, pairs) > 0.99 and sum(each[0].is_proper_pair for each in pairs) > 285


def test_random_reads_stay_unmapped(index):
    chance = random.Random(3)
    results = Mapper(index, preset="diverged", divergence=20).map_batch(
        [bases(chance, 100) for _ in range(1000)]
    )
    assert sum(map(bool, results)) < 10 and all(each[0].mapq < 30 for each in results if each)


@pytest.mark.parametrize(
    "seeds", ["111010010100110111", "11@0@1@011@1,1101101011", "1111" + "0" * 62 + "111111"]
)
def test_a_read_that_any_seed_hits_is_placed(index, seeds):
    """Every fourth base differs, unless the seed needs it."""
    mapper, other = (
        Mapper(index, seeds=seeds, scoring=Scoring(2, 1), min_score=60),
        dict(zip("ACGT", "CATG", strict=True)),
    )
    for number, seed in enumerate(parse_seeds(seeds)):
        for offset in range(0, 120 - seed.span, 7):
            keep = {offset + place for place, symbol in enumerate(seed.pattern) if symbol != "0"}
            start = 1000 * number + 131 * offset
            origin = GENOME[start : start + 120]
            read = "".join(
                base if at in keep or (at - offset) % 4 != 3 else other[base]
                for at, base in enumerate(origin)
            )
            for strand, letters in ((1, read), (-1, reverse_complement(read))):
                record = mapper.map(letters)[0]
                assert record.strand == strand and abs(record.start - start) < 5


def test_a_far_read_is_split_kept_off_an_alt_contig_and_carried_over_an_origin():
    chance, near = random.Random(4), Divergence(0.1, 0.04, 0, 3.0)
    contigs = {
        "main": GENOME[:9000],
        "ring": GENOME[9000:14000],
        "alt": evolved(chance, GENOME[:900], near)[0],
    }
    mapper = Mapper(
        Index.from_sequences(contigs),
        preset="diverged",
        divergence=14,
        circular=["ring"],
        alt_contigs=["alt"],
    )
    origins = (
        GENOME[3000:3130] + GENOME[11000:11110],
        GENOME[300:450],
        GENOME[13920:14000] + GENOME[9000:9070],
    )
    split, beside_alt, round_ = mapper.map_batch([evolved(chance, each, near)[0] for each in origins])
    assert sorted(each.contig for each in split) == ["main", "ring"]
    assert beside_alt[0].contig == "main" and beside_alt[0].mapq >= 30
    assert sorted(each.start // 1000 for each in round_) == [0, 4]


@settings(max_examples=40)
@given(
    NUMBERS,
    st.sampled_from([near_copies, repetitive_genome]),
    st.integers(1, 5),
    st.integers(0, 4),
    st.booleans(),
)
def test_the_tags_hold_where_transitions_cost_less(number, genome, match, transition, with_seeds):
    chance = random.Random(number)
    contigs, scoring = (
        genome(chance),
        Scoring(match, transition + chance.randint(1, 8), chance.randint(2, 20), 2, 9),
    )
    reads = [
        evolved(
            chance,
            read_from(chance, contigs, chance.choice([51, 75, 130])),
            Divergence(0.03, 0.005, 0.002, 2),
        )[0]
        for _ in range(6)
    ]
    mapper = Mapper(
        Index.from_sequences(contigs, threads=1),
        scoring=scoring,
        transition=transition,
        seeds="11@01@1011" if with_seeds else None,
    )
    scores = sided(scoring, transition=transition)
    for read, records in zip(reads, mapper.map_batch(reads), strict=True):
        for record in records[:1]:
            check_radius(record, read, contigs, scores, True)
            assert record.proof is None or shortfall(record, read, contigs, scores) <= record.proof


def test_a_run_names_what_it_learned_and_depends_on_no_thread_chunk_or_saving(sureseed, tmp_path):
    files, summary, page = write_inputs(tmp_path), tmp_path / "run.json", tmp_path / "run.html"
    first = sureseed("map", *files, "--preset", "diverged", "-t", 1, "--summary", summary, "--html", page)
    assert "index REF --preset diverged" in first.stderr and "computed to hit" in first.stderr
    run = json.loads(summary.read_text())
    assert run["divergence"] == pytest.approx(
        {"transitions": 12, "transversions": 6, "gaps": 1.5, "gap_length": 3}, rel=0.25
    )
    assert 0 < run["scores"]["transition"] < run["scores"]["mismatch"] and 0.9 < run["seed_sensitivity"] <= 1
    assert all(each["seed"] in page.read_text() for each in run["seeds"][1:]) and len(run["seeds"]) == 4
    sureseed("index", files[0], "--preset", "diverged")
    second = sureseed("map", *files, "--preset", "diverged", "-t", 2, "--chunk-bytes", 9000)
    assert "in memory" not in second.stderr
    assert [line for line in first.stdout.splitlines() if line[0] != "@"] == second.stdout.splitlines()[3:]


def test_far_reads_and_a_short_seed_bring_the_preset_s_name(sureseed, tmp_path):
    assert sureseed("map", *write_inputs(tmp_path)).stderr.count("--preset diverged") == 1
    close = write_inputs(tmp_path, divergence=Divergence(0.01, 0.01, 0.001, 2))
    assert "--preset diverged" not in sureseed("map", *close).stderr
    assert "--preset diverged" in sureseed("mem", "-k", 14, *close).stderr


@pytest.mark.parametrize(
    "options",
    [
        {"divergence": 10},
        {"diverged": True, "divergence": 60},
        {"transition": 5},
        {"seeds": "1101", "bisulfite": "pbat"},
    ],
)
def test_settings_that_cannot_hold_are_refused(options):
    with pytest.raises(SureseedError):
        MapOptions(**options).check()


@pytest.mark.parametrize(
    ("size", "room", "expected"),
    [(133e6, 16e9, (3, 26, 1)), (133e6, 1e9, (1, 26, 1)), (3.1e9, 10e9, (1, 30, 2))],
)
def test_the_seeds_suit_the_reference_and_the_memory(size, room, expected):
    libraries = designed_libraries(int(size), int(room))
    assert (len(libraries), libraries[0][0].bits, libraries[0][1]) == expected
    assert sum(library_bytes(int(size), *key) for key in libraries) <= room


def test_the_api_lists_the_preset_s_libraries(index):
    assert libraries_for_map(index, preset="diverged")[:-3] == libraries_for_map(index)


def test_the_catalogue_is_whole_and_states_its_sensitivities_truly():
    sets = catalogue.mapping_sets()
    shapes = {(each.transitions, len(each.seeds), *{seed.bits // 2 for seed in each.seeds}) for each in sets}
    assert shapes == {
        (share, count, weight)
        for share in catalogue.TRANSITION_SHARES
        for count in catalogue.COUNTS
        for weight in catalogue.WEIGHTS
    }
    for each in sets:
        model = catalogue.DESIGN_LENGTH, catalogue.DESIGN_IDENTITY
        assert sensitivity(each.seeds, *model, transitions=each.transitions) == pytest.approx(
            each.sensitivity, abs=1e-6
        )
        assert parse_seeds(each.name) == each.seeds


@pytest.mark.parametrize("probe", [Probe(Seed("11@01@1@0111011")), Probe(Seed("1110110111"), 2, 2, 4)])
def test_the_computed_sensitivity_is_that_of_simulated_reads(probe):
    chance, hits = random.Random(5), 0
    for _ in range(2000):
        start = chance.randrange(1000)
        read, origins = evolved(chance, GENOME[start : start + 110], FAR)
        hits += is_hit(probe, read[:70], origins, GENOME[start:], start)
    assert gapped_sensitivity([probe], 70, FAR) == pytest.approx(hits / 2000, abs=0.035)


def test_a_run_keeps_only_the_family_that_suits_its_reads(tmp_path, monkeypatch):
    reference, *reads = write_inputs(tmp_path, divergence=UNBIASED)
    index = open_index(reference)
    monkeypatch.setattr("aligner.mapping.files.open_for_run", lambda *_: index)
    summary = map_files(reference, ReadFiles(*reads), None, MapOptions.from_preset("diverged"))
    used = {each["seed"] for each in summary.seeds}
    assert used != {str(seed) for seed, _ in libraries_for_map(index, preset="diverged")}
    assert used == {str(seed) for seed, _ in index.loaded}


def test_a_sample_is_mapped_again_once_a_saved_family_takes_the_place_of_its_own(tmp_path):
    reference, *_ = write_inputs(tmp_path, divergence=UNBIASED)
    (tmp_path / "sheet.csv").write_text("sample,reads,mates\nfar,1.fa,2.fa\n")
    run = reference, tmp_path / "sheet.csv", Output(tmp_path / "out"), MapOptions.from_preset("diverged")
    first, again = (map_samples(*run)["far"] for _ in range(2))
    index = open_index(reference)
    index.save_all(libraries_for_map(index, preset="diverged"))
    last = map_samples(*run)["far"]
    assert again.skipped and not last.skipped and last.summary.seeds != first.summary.seeds
