import gzip
import os
from types import SimpleNamespace

import pysam
import pytest

from aligner import Output, ReadFiles, Workers
from aligner.io.output.files.paths import index_path
from aligner.pipeline.driver import run_job
from seeddesign import SureseedError
from tests.aligner.pipeline.jobs import CONTIG, NamedPlaces, batches_of, write_reads


@pytest.fixture
def reads(tmp_path):
    return write_reads(tmp_path / "reads.fq", 300)


def run(reads, path, *, job=None, chunk_bytes=2000, threads=2, shard=None, reference=None, **choices):
    files = ReadFiles(reads, chunk_bytes=chunk_bytes)
    output, workers = Output(path, **choices), Workers(threads, shard)
    return run_job(lambda source: job or NamedPlaces(), files, output, workers, reference)


def records_in(path, **options):
    with pysam.AlignmentFile(path, **options) as file:
        return [record.to_string() for record in file]


def test_any_threads_and_chunks_give_the_same_bytes(reads, tmp_path):
    counts = run(reads, tmp_path / "a.sam", threads=1, chunk_bytes=None)
    assert (counts["reads"], counts["hits"], counts["by_hits"].tolist()) == (300, 300, [100, 100, 100])
    assert len(records_in(tmp_path / "a.sam")) == 400
    run(reads, tmp_path / "a.bam", threads=1, chunk_bytes=None)
    for threads, chunk_bytes in (1, 1), (2, 500), (7, 1), (40, 3000):
        run(reads, tmp_path / "b.sam", threads=threads, chunk_bytes=chunk_bytes)
        assert (tmp_path / "b.sam").read_bytes() == (tmp_path / "a.sam").read_bytes()
    run(reads, tmp_path / "b.bam", threads=3)
    assert gzip.decompress((tmp_path / "b.bam").read_bytes()) == gzip.decompress(
        (tmp_path / "a.bam").read_bytes()
    )


def test_a_job_that_asks_for_blocks_gets_whole_ones_on_threads_and_in_shards(reads):
    blocks = [(0, 64), (64, 64), (128, 64), (192, 64), (256, 44)]
    assert batches_of(reads, Workers(3)) == blocks
    assert [batches_of(reads, Workers(shard=(part, 2))) for part in (1, 2)] == [blocks[::2], blocks[1::2]]
    assert batches_of(reads, Workers(), 11_000) == [(0, 128), *blocks[2:]]


def test_shards_together_are_the_whole(reads, tmp_path):
    run(reads, tmp_path / "all.sam")
    parts = []
    for part in 1, 2, 3:
        assert 80 < run(reads, tmp_path / "part.bam", shard=(part, 3), threads=part)["reads"] < 120
        parts += records_in(tmp_path / "part.bam")
    assert sorted(parts) == sorted(records_in(tmp_path / "all.sam"))
    with pytest.raises(SureseedError, match="no shard 0 of 3"):
        run(reads, tmp_path / "part.bam", shard=(0, 3))


@pytest.mark.parametrize(
    ("name", "start"),
    [("b.BAM", b"BAM\1"), ("b.sam.gz", b"@HD\t"), ("b.tsv.gz", b"query\t"), ("b.bed.gz", b"c\t")],
)
def test_the_extension_chooses_the_format(reads, tmp_path, name, start):
    run(reads, tmp_path / name)
    assert gzip.decompress((tmp_path / name).read_bytes()).startswith(start)


@pytest.mark.parametrize(
    ("name", "index"), [("b.bam", ".bai"), ("b.cram", ".crai"), ("b.sam.gz", ".csi"), ("b.sam", "")]
)
def test_sorted_files_are_indexed(reads, tmp_path, name, index):
    folder, fasta = tmp_path / "é -x", tmp_path / "ref.fa"
    folder.mkdir()
    fasta.write_text(f">c\n{CONTIG}\n")
    run(reads, tmp_path / "a.sam")
    run(reads, folder / name, sort=True)
    assert set(os.listdir(folder)) == {name, name + index}
    with pysam.AlignmentFile(folder / name, reference_filename=str(fasta)) as file:
        assert file.header["HD"]["SO"] == "coordinate"
        found = [(record.query_name, record.reference_start) for record in file]
        expected = [line.split("\t") for line in records_in(tmp_path / "a.sam")]
        assert sorted(found) == sorted((row[0], int(row[3]) - 1) for row in expected)
        starts = [start for _, start in found[:300]]
        assert starts == sorted(starts)
    if index:
        counted = pysam.view("-c", "-T", str(fasta), str(folder / name), "c:1001-2000")
        assert int(counted) == sum(970 < start < 2000 for start in starts)


def test_a_contig_too_long_for_bai_gets_csi():
    for length, index in (2**29, "a.bam.bai"), (2**29 + 1, "a.bam.csi"):
        assert index_path(Output("a.bam"), SimpleNamespace(lengths=[5, length])) == index


@pytest.mark.parametrize(
    ("name", "sort"), [("a.sam", False), ("a.bam", False), ("a.bam", True), ("a.cram", False)]
)
def test_no_reads_give_a_header(tmp_path, name, sort):
    assert run(write_reads(tmp_path / "none.fq", 0), tmp_path / name, sort=sort)["reads"] == 0
    with pysam.AlignmentFile(tmp_path / name) as file:
        assert (file.references, list(file.fetch(until_eof=True))) == (("c",), [])


def test_odd_text_leaves_the_header_valid(reads, tmp_path):
    group = "@RG\\tID:a b\tSM:x\\\\ty\\tDS:é"
    run(reads, tmp_path / "a.bam", read_group=group, command_line="sureseed 'a\tb\n@SQ' é\udcff")
    with pysam.AlignmentFile(tmp_path / "a.bam") as file:
        assert file.header["RG"] == [{"ID": "a b", "SM": "x\\ty", "DS": "é"}]
        assert file.header["PG"][0]["CL"] == "sureseed 'a\\tb\\n@SQ' é\\udcff"
        assert {record.get_tag("RG") for record in file} == {"a b"}


@pytest.mark.parametrize(
    "group",
    [
        "",
        "ID:a",
        "@RG",
        r"@RG\tSM:a",
        r"@RG\tID:",
        "@RG ID:a",
        "@RG\tID:a\n@SQ",
        r"@RG\tID:a\tID:b",
        r"@RG\tID:é",
    ],
)
def test_bad_read_groups_are_refused(reads, group):
    with pytest.raises(SureseedError, match="read group"):
        run(reads, None, read_group=group)


@pytest.mark.parametrize("name", ["a.sam", "a.bam"])
def test_tags_of_bam_input_are_kept(tmp_path, name):
    header = pysam.AlignmentHeader.from_dict({"RG": [{"ID": "old", "SM": "s"}]})
    with pysam.AlignmentFile(tmp_path / "in.bam", "wb", header=header) as file:
        for tags in "\tRG:Z:old\tRX:Z:ACGT", "", "\tBC:Z:TT":
            file.write(
                pysam.AlignedSegment.fromstring(f"r:0:0\t4\t*\t0\t0\t*\t*\t0\t0\tAC\tII{tags}", header)
            )
    for group, expected in (None, ["old", None, None]), (r"@RG\tID:new", ["new"] * 3):
        run(tmp_path / "in.bam", tmp_path / name, read_group=group)
        with pysam.AlignmentFile(tmp_path / name) as file:
            assert [line["ID"] for line in file.header["RG"]] == expected[:1]
            tags = [sorted(record.get_tags()) for record in file]
        own = [[("RX", "ACGT")], [], [("BC", "TT")]]
        assert tags == [
            sorted([("NH", 0), *kept] + [("RG", name)] * bool(name))
            for kept, name in zip(own, expected, strict=True)
        ]


def test_unmapped_reads_go_to_fastq(reads, tmp_path):
    run(reads, tmp_path / "a.bam", unmapped=tmp_path / "left.fq.gz")
    lines = reads.read_text().splitlines()
    expected = [line for start in range(0, len(lines), 12) for line in lines[start : start + 4]]
    assert gzip.decompress((tmp_path / "left.fq.gz").read_bytes()).decode().splitlines() == expected


@pytest.mark.parametrize(("name", "sort"), [("a.sam", False), ("a.bam", True), ("a.cram", False)])
def test_a_failure_names_the_first_fault_and_leaves_the_earlier_file(reads, tmp_path, name, sort):
    (tmp_path / name).write_text("earlier")
    job = NamedPlaces(failing=["r110", "r125", "r126"])
    with pytest.raises(SureseedError, match="cannot place r110"):
        run(reads, tmp_path / name, job=job, threads=4, sort=sort, unmapped=tmp_path / "left.fq")
    assert set(os.listdir(tmp_path)) == {name, "reads.fq"}
    assert (tmp_path / name).read_text() == "earlier"


def test_a_closed_pipe_for_unmapped_reads_does_not_end_the_run(reads, tmp_path):
    reading, writing = os.pipe()

    def make_job(source):
        os.close(reading)
        return NamedPlaces()

    run_job(make_job, ReadFiles(reads), Output(tmp_path / "a.sam", unmapped=f"/dev/fd/{writing}"), Workers())
    os.close(writing)
    assert len(records_in(tmp_path / "a.sam")) == 400


def test_no_output_may_be_an_input(reads, tmp_path):
    before = reads.read_bytes()
    (tmp_path / "soft").symlink_to(reads)
    (tmp_path / "hard").hardlink_to(reads)
    for path in reads, tmp_path / "soft", tmp_path / "hard":
        with pytest.raises(SureseedError, match="also the input"):
            run(reads, path)
        with pytest.raises(SureseedError, match="also the input"):
            run(reads, tmp_path / "a.sam", unmapped=path)
    with pytest.raises(SureseedError, match="another output"):
        run(reads, tmp_path / "a.sam", unmapped=f"{tmp_path}/./a.sam")
    with pytest.raises(SureseedError, match="another output"):
        run(reads, None, unmapped="-")
    assert reads.read_bytes() == before
    assert run(reads, os.devnull, unmapped=os.devnull)["reads"] == 300


def test_a_bad_path_fails_before_the_job_is_made(reads, tmp_path):
    for path in tmp_path / "absent" / "a.sam", tmp_path:
        with pytest.raises(SureseedError, match="cannot write"):
            run_job(pytest.fail, ReadFiles(reads), Output(path), Workers())


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_named_and_no_other_output_is_finished(reads, tmp_path):
    with pytest.raises(SureseedError, match="/dev/full: cannot write: No space left"):
        run(reads, tmp_path / "a.sam", unmapped="/dev/full")
    assert os.listdir(tmp_path) == ["reads.fq"]
