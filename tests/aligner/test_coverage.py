"""`--coverage` and `--min-identity`."""

import statistics
from random import Random

import numpy as np
import pysam
import pytest
from hypothesis import given
from hypothesis import strategies as st

from aligner import MapOptions, Mapper, Output, ReadFiles, Reports, Workers, map_files, map_samples
from aligner.coverage import tables
from aligner.finding.collecting import store
from index import Index
from seeddesign import SureseedError
from tests.aligner.finding.cases import random_cases
from tests.aligner.mapping.genomes import bases, mutated, read_from, repetitive_genome
from tests.index.far import OFFSETS, FarIndex
from tests.naive import coverage as naive
from tests.naive.alignment import reverse_complement

HEADING = ["contig", "length", "reads", "covered_bases", "mean_depth"]


def write_pairs(path, contigs, random, count):
    """With gaps, chimeras, duplicates and foreign reads, up to the contigs' ends and over them."""
    text, reads = "".join(contigs.values()), []
    for _ in range(count):
        fragment = text[random.randrange(len(text) - 150) :][:250]
        first = random.choice([fragment[:100]] * 6 + [fragment[:60] + text[300:350], bases(random, 100)])
        mates = [
            mutated(random, mate, random.randint(0, 9), random.randint(0, 3))
            for mate in (first, reverse_complement(fragment)[:100])
        ]
        reads += mates * random.choice([1, 1, 1, 3])
    path.write_text("".join(f"@r{at // 2}\n{read}\n+\n{'I' * len(read)}\n" for at, read in enumerate(reads)))


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("coverage"), Random(1)
    contigs = {"a": bases(random, 3000), "tiny": "ACG", "ring": bases(random, 700)}
    contigs["twin"] = mutated(random, contigs["a"][:900], 9)
    (folder / "ref.fa").write_text(
        "".join(f">{name}\n{text}\n" for name, text in (contigs | {"unread": bases(random, 200)}).items())
    )
    write_pairs(
        folder / "one.fq", contigs | {"round": contigs["ring"][-150:] + contigs["ring"][:150]}, random, 150
    )
    write_pairs(folder / "two.fq", {"a": contigs["a"]}, random, 20)
    return folder


def cells_of(text):
    return [line.split("\t") for line in text.splitlines()]


def by_samtools(path):
    pysam.sort("-o", f"{path}.sorted.bam", str(path))
    lines = cells_of(pysam.coverage("-H", f"{path}.sorted.bam"))
    return sorted(
        [name, length, reads, covered, depth] for name, _, length, reads, covered, _, depth, *_ in lines
    )


def depths_in(path):
    with pysam.AlignmentFile(path) as file:
        return naive.depths(
            dict(zip(file.references, file.lengths, strict=True)), [each.to_string() for each in file]
        )


@pytest.mark.kernels
@pytest.mark.parametrize(
    ("output", "options"),
    [
        ({}, {}),
        ({"markdup": True, "eqx": True}, {}),
        ({"split_as_secondary": True}, {"secondary": 3, "alt_contigs": ("twin",)}),
        ({"sort": True}, {"circular": ("ring",), "alternatives": 5, "min_identity": 93.0}),
    ],
    ids=str,
)
def test_the_table_is_that_of_samtools(scene, tmp_path, monkeypatch, output, options):
    monkeypatch.setattr(store, "WORDS_IN_MEMORY", 100)
    monkeypatch.setattr(tables, "CELLS_AT_ONCE", 7)
    bam, reports, texts = tmp_path / "out.bam", Reports(coverage=tmp_path / "table.tsv"), set()
    for threads, chunk_bytes in (1, None), (3, 2000):
        reads = ReadFiles(scene / "one.fq", interleaved=True, chunk_bytes=chunk_bytes)
        map_files(
            scene / "ref.fa",
            reads,
            Output(bam, **output),
            MapOptions(**options),
            Workers(threads),
            reports=reports,
        )
        texts.add(reports.coverage.read_text())
    (text,) = texts
    heading, *lines = cells_of(text)
    assert heading == HEADING and [line[0] for line in lines] == ["a", "tiny", "ring", "twin", "unread"]
    assert sorted(lines) == by_samtools(bam) and int(lines[0][2]) > 50


def test_a_read_that_failed_quality_control_is_not_counted(scene, tmp_path):
    read = (scene / "ref.fa").read_text().split()[1][1000:1100]
    lines = [f"r{flag}\t{flag}\t*\t0\t0\t*\t*\t0\t0\t{read}\t*\n" for flag in (4, 516)]
    (tmp_path / "reads.sam").write_text("".join(["@HD\tVN:1.6\n", *lines]))
    map_files(
        scene / "ref.fa", ReadFiles(tmp_path / "reads.sam"), None, reports=Reports(coverage=tmp_path / "t")
    )
    assert cells_of((tmp_path / "t").read_text())[1] == ["a", "3000", "1", "100", "0.0333333"]


def test_the_command_writes_the_table_alone(scene, tmp_path, sureseed):
    words = "map", scene / "ref.fa", scene / "two.fq", "--min-identity", 95
    assert sureseed(*words, "--coverage", tmp_path / "table.tsv").stdout.startswith("@HD")
    assert (
        sureseed(*words, "--coverage", "-", "--no-alignments").stdout == (tmp_path / "table.tsv").read_text()
    )
    assert "--no-alignments" in sureseed(*words, "--no-alignments", "--sort", exit_code=2).stderr
    assert "from 0 to 100" in sureseed(*words[:-1], 101, exit_code=2).stderr
    with pytest.raises(SureseedError, match="also the input"):
        map_files(
            scene / "ref.fa", ReadFiles(scene / "two.fq"), None, reports=Reports(coverage=scene / "two.fq")
        )


@given(st.lists(st.floats(1e-9, 1e5) | st.integers(0, 10**12), min_size=1))
def test_numbers_have_six_significant_digits(numbers):
    reference = Index.from_sequences({"c": "A"}).reference
    _, line = tables.table(reference, ["name"], lambda _: [np.array([number]) for number in numbers])
    for number, text in zip(numbers, line.decode().split()[2:], strict=True):
        assert float(text) == pytest.approx(number, rel=0 if number == int(number) else 5.1e-6, abs=0)
        assert "e" not in text and (number == int(number) or len(text.replace(".", "").lstrip("0")) <= 6)


def test_depths_are_counted_past_two_to_the_32():
    from aligner.coverage.depths import Coverage
    from aligner.coverage.edges import edges_of
    from aligner.io.reads import batch_of
    from aligner.io.records import RECORD, Records

    reference, rows = FarIndex({"c": "A" * 2000}, OFFSETS[-1]).reference, np.zeros(2, RECORD)
    rows["position"], rows["cigar_count"] = OFFSETS[-1] + np.array([0, 50]), 1
    coverage = Coverage()
    coverage.add([edges_of(batch_of(["A"]), Records(rows, np.array([100 << 4], np.uint32)), 0)])
    assert [column.tolist() for column in coverage.depths(reference)[1:4]] == [
        [0, 2, 0],
        [0, 150, 0],
        [0, 0.1, 0],
    ]


def test_a_sheet_gives_one_table_and_keeps_what_is_finished(scene, tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "CELLS_AT_ONCE", 7)
    rows = [("gut", 1, "one.fq"), ("gut", 2, "two.fq"), ("soil", 1, "two.fq")]
    for number, (*_, name) in enumerate(rows):
        (tmp_path / f"{number}.fq").write_bytes((scene / name).read_bytes())
    lines = [f"{sample},{lane},{number}.fq\n" for number, (sample, lane, _) in enumerate(rows)]
    (tmp_path / "sheet.csv").write_text("".join(["sample,lane,reads\n", *lines]))

    def skipped(folder, table=None, **settings):
        reports = Reports(coverage=table and tmp_path / table)
        results = map_samples(
            scene / "ref.fa", tmp_path / "sheet.csv", Output(tmp_path / folder), reports=reports, **settings
        )
        assert not any(result.error for result in results.values())
        return [result.skipped for result in results.values()]

    assert skipped("out") == skipped("out", "table.tsv") == [False, False]
    assert skipped("out", "again.tsv") == skipped("out") == [True, True]
    assert skipped("bare", "shard.tsv", alignments=False, workers=Workers(shard=(2, 2))) == [False]
    assert skipped("bare", "bare.tsv", alignments=False) == [False, True]
    assert not list((tmp_path / "bare").glob("*.bam")) and skipped("bare") == [False, False]
    (text,) = {(tmp_path / name).read_text() for name in ("table.tsv", "again.tsv", "bare.tsv")}
    heading, *table = cells_of(text)
    assert heading == ["contigName", "contigLen", "totalAvgDepth", "gut", "gut-var", "soil", "soil-var"]
    samples = [depths_in(tmp_path / "out" / f"{name}.bam") for name in ("gut", "soil")]
    assert [line[0] for line in table] == list(samples[0])
    for name, *cells in table:
        moments = [
            each(sample[name][1]) for sample in samples for each in (statistics.fmean, statistics.pvariance)
        ]
        expected = [len(samples[0][name][1]), sum(moments[::2]), *moments]
        assert list(map(float, cells)) == pytest.approx(expected, rel=1e-5)
    assert sorted(cells_of((tmp_path / "out/gut.coverage.tsv").read_text())[1:]) == by_samtools(
        tmp_path / "out/gut.bam"
    )


@pytest.mark.kernels
@random_cases(12)
def test_just_the_records_below_the_least_identity_go(random):
    contigs, kind = repetitive_genome(random), random.choice([None, None, "directional"])
    reads = [read_from(random, contigs, random.choice([50, 100, 150])) for _ in range(30)]
    reads += [one + other for one, other in zip(reads[:6], reads[6:], strict=False)]
    reads = [read.replace("C", "T") for read in reads] if kind else reads
    index, least = Index.from_sequences(contigs, threads=1), random.choice([94, 96, 98, 100])

    def passes(hit):
        read = reads[hit.read] if hit.strand == 1 else reverse_complement(reads[hit.read])
        free = ("CT" if hit.strand == 1 else "GA") if kind else ""
        return naive.percent_identity(read, contigs[hit.contig], hit.start, hit.cigar, free) >= least

    plain, filtered = (
        Mapper(index, bisulfite=kind, secondary=2, min_identity=each).map_batch(reads)
        for each in (None, least)
    )
    assert filtered == [list(filter(passes, hits)) if hits and passes(hits[0]) else [] for hits in plain]


def test_a_mate_below_the_least_identity_is_unmapped_like_any_other(scene, tmp_path):
    reads, options = ReadFiles(scene / "one.fq", interleaved=True), MapOptions(min_identity=94, secondary=2)
    summary = map_files(scene / "ref.fa", reads, Output(tmp_path / "out.bam"), options)
    with pysam.AlignmentFile(tmp_path / "out.bam") as file:
        records = list(file)
    primaries = {(each.query_name, each.is_read1): each for each in records if not each.flag & 0x900}
    for record in records:
        mate = primaries[record.query_name, not record.is_read1]
        assert (record.mate_is_unmapped, record.next_reference_start) == (
            mate.is_unmapped,
            mate.reference_start,
        )
        assert not (record.is_proper_pair and (record.is_unmapped or mate.is_unmapped))
    assert any(each.is_unmapped and not each.mate_is_unmapped for each in records)
    assert summary.mapped == sum(not each.is_unmapped for each in primaries.values()) > 50
    assert summary.properly_paired == sum(each.is_proper_pair for each in primaries.values()) > 10
