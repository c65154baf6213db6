"""The benchmark's simulators, and its judges of where their reads went."""

import gzip
import hashlib
import importlib
import random
from pathlib import Path

import pytest

CONTIGS = {name: "".join(random.Random(name).choices("ACGT", k=6000)) for name in ("one", "two_b")}


@pytest.fixture
def load(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "scripts")
    return lambda name: importlib.import_module(f"benchmarks.{name}")


def digest(fragments):
    files = ("".join(records) for records in zip(*fragments, strict=True))
    return hashlib.sha256("".join(files).encode()).hexdigest()[:12]


def other_strand(bases):
    return bases[::-1].translate(str.maketrans("ACGT", "TGCA"))


def sam_of(path, *records):
    lines = ("{}\t{}\t{}\t{}\t{}\t{}\t*\n".format(*record) for record in records)
    path.write_text("@HD\tVN:1.6\n" + "".join(lines))
    return path


@pytest.mark.parametrize(("kind", "expected"), [("mix", "c01fdee42b97"), ("indel", "a64f4466188f")])
def test_hard_reads_stay_those_of_the_published_figures(load, kind, expected):
    assert digest(load("simulators.hard").hard_pairs(CONTIGS, kind, 300)) == expected


@pytest.mark.parametrize(
    ("settings", "expected"),
    [({"paired": True}, "fabcc7820044"), ({"damaged": True, "foreign": 0.5}, "1202b4c1ea64")],
)
def test_diverged_reads_stay_those_of_the_published_figures(load, settings, expected):
    diverged = load("simulators.diverged")
    assert digest(diverged.diverged_reads(CONTIGS, diverged.Relative(10, 50, 100, **settings))) == expected


def test_the_two_reads_of_a_site_differ_only_in_its_allele(load):
    reads = [each.split() for (each,) in load("simulators.diverged").allele_reads(CONTIGS, range(30, 36), 50)]
    assert len(reads) == 100
    for (name, same, *_), (_, other, *_) in zip(reads[::2], reads[1::2], strict=True):
        contig, start, _ = load("accuracy").origin_of(name[1:])
        origin = CONTIGS[contig][int(start) - 1 :][: len(same)]
        origin = min(origin, other_strand(origin), key=lambda bases: sum(map(str.__ne__, bases, same)))
        (site,) = [at for at in range(len(same)) if same[at] != other[at]]
        assert "_same_" in name
        assert same[site] == origin[site]


@pytest.mark.parametrize(
    "patterns", [["1" * 12], ["11@@1@10@@01@1@0@@@11"], ["1101100111@111", "111@0001@1011111"]]
)
def test_seed_hits_are_those_of_a_plain_search(load, tmp_path, patterns):
    diverged, seed_hits = load("simulators.diverged"), load("seed_hits")
    records = [each for (each,) in diverged.diverged_reads(CONTIGS, diverged.Relative(20, 40, 60))]
    (tmp_path / "ref.fa").write_text("".join(f">{name}\n{bases}\n" for name, bases in CONTIGS.items()))
    (tmp_path / "reads.fq").write_text("".join(records))

    def signatures(bases, pattern):
        return {
            tuple(
                base if symbol == "1" else symbol == "@" and base in "AG"
                for symbol, base in zip(pattern, bases[at:], strict=False)
            )
            for at in range(len(bases) - len(pattern) + 1)
        }

    def is_hit(name, read, *_):
        contig, start, _ = name[1:].rsplit("_", 9)[:3]
        origin = CONTIGS[contig][max(int(start) - 41, 0) : int(start) + 79]
        strands = read, other_strand(read)
        return any(signatures(each, seed) & signatures(origin, seed) for each in strands for seed in patterns)

    hits = sum(is_hit(*record.split()) for record in records)
    sample = seed_hits.reads_and_origins(tmp_path / "ref.fa", tmp_path / "reads.fq")
    assert 0 < hits < 60
    assert seed_hits.hit_percent(patterns, *sample) == pytest.approx(100 * hits / 60)


def test_only_a_reads_first_record_counts_and_one_without_any_is_not_right(load, tmp_path):
    first, second = "one_100_0_0_0_0_0_0_0_1", "one_900_0_0_0_0_0_0_0_2"
    sam = sam_of(
        tmp_path / "a.sam",
        (first, 0, "one", 130, 60, "30H70M"),
        (first, 0, "one", 5000, 60, "30M70H"),
        (second, 0, "two", 900, 30, "50M"),
        (second, 0, "one", 950, 60, "50H50M"),
    )
    assert load("accuracy").judge_by_names(4, 20)(sam) == (4, 25, 50, 1)


def test_only_the_reads_of_a_table_count(load, tmp_path):
    (table := tmp_path / "truth.tsv.gz").write_bytes(gzip.compress(b"a\t1\tone\t100\na\t2\tone\t400\n"))
    sam = sam_of(
        tmp_path / "a.sam",
        ("a", 65, "one", 300, 10, "50M"),
        ("a", 129, "one", 601, 60, "20S30M"),
        ("b", 65, "one", 100, 60, "50M"),
    )
    assert load("accuracy").judge_by_table(table)(sam) == (2, 50, 50, 1)


def test_a_band_of_mapq_is_held_to_its_own_errors(load):
    accuracy, name = load("accuracy"), "one_1_1_0_0_0_0_0_0_0"
    placements = [accuracy.Placement(name, 0, contig, 1, 20, 1) for contig in ["one"] * 9 + ["two"]]
    errors = accuracy.errors_by_mapq(placements, (0, 20, 30), 20)
    assert [each.reads for each in errors.values()] == [0, 10, 0]
    assert (errors[20].measured_mapq, errors[20].predicted_mapq) == pytest.approx((10, 20))
