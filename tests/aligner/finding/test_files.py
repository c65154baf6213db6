"""`find` from files to files, and its command."""

import logging
import pickle
import re
import tracemalloc
from collections import defaultdict
from random import Random

import pysam
import pytest

from aligner import Finder, FindOptions, Output, ReadFiles, Workers, find_hits
from aligner.finding import files
from aligner.finding.collecting import store
from aligner.io.reads import batch_of
from index import Index, open_index
from seeddesign import Seed, SureseedError
from tests.aligner.finding.cases import hard_contigs, hard_reads, in_order, letters, sites_expected

GUIDE = "GAGTCCGAGCAGAAGAAGAA"


def write_fasta(path, sequences):
    path.write_text("".join(f">{name}\n{sequence}\n" for name, sequence in sequences.items()))
    return path


def body(path):
    return [line for line in path.read_text().splitlines() if not line.startswith("@")]


@pytest.fixture
def problem(tmp_path):
    random = Random(7)
    contigs = hard_contigs(random, 60)
    reads = [
        *hard_reads(random, contigs, random.choices([20, 36, 36, 60], k=60), 2),
        "AC",
        "",
        "G" * 500,
        "GATTACA",
    ]
    reads = [re.sub("[RY]", "N", read) for read in reads]  # NM follows samtools, to which R matches R
    reference = write_fasta(tmp_path / "ref.fa", contigs)
    return (
        reference,
        write_fasta(tmp_path / "reads.fa", {f"r{number}": read for number, read in enumerate(reads)}),
        contigs,
        reads,
    )


@pytest.mark.kernels
@pytest.mark.parametrize("metric", ["hamming", "edit"])
def test_records_and_summary(problem, tmp_path, metric):
    reference, path, contigs, reads = problem
    options, output = FindOptions(2, metric), tmp_path / "out.bam"
    summary = find_hits(reference, ReadFiles(path), options, Output(output))
    expected = sites_expected(options, contigs, reads)
    records = defaultdict(list)
    with pysam.AlignmentFile(output) as file:
        for record in file:
            records[record.query_name].append(record)
    assert list(records) == [f"r{number}" for number in range(len(reads))]
    for read, sites, found in zip(reads, expected, records.values(), strict=True):
        assert [record.is_secondary for record in found] == [False] + [True] * (len(sites) - 1)
        assert found[0].has_tag("XW") == (len(read) <= 2)
        described = [
            (r.get_tag("NM"), r.is_reverse, r.reference_id, r.get_tag("NH")) for r in found if r.is_mapped
        ]
        assert in_order(described) == [(*site[:3], len(sites)) for site in sites]
    best = [sites[0].distance for sites in expected if sites]
    assert summary.by_best_distance == tuple(map(best.count, range(3)))
    assert (summary.reads, summary.hits, summary.too_short) == (len(reads), sum(map(len, expected)), 2)
    assert summary.without_hit == len(reads) - len(best) - 2
    assert "outside the guarantee: 2 reads" in str(summary)
    assert [hit.read for hit in Finder(reference, 2, metric=metric).find_file(path) if hit.is_mapped] == [
        number for number, sites in enumerate(expected) for _ in sites
    ]


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize("metric", ["hamming", "edit"])
def test_threads_chunks_memory_and_shards_change_nothing(problem, tmp_path, metric, interleaved):
    reference, path, _, reads = problem
    write_fasta(path, {f"r{number // 2}/{1 + number % 2}": read for number, read in enumerate(reads)})

    def run(chunk_bytes=None, max_size=None, **workers):
        files = ReadFiles(path, interleaved=interleaved, chunk_bytes=chunk_bytes)
        find_hits(
            reference,
            files,
            FindOptions(3, metric, max_size=max_size),
            Output(tmp_path / "out.sam"),
            Workers(**workers),
        )
        return body(tmp_path / "out.sam")

    expected = run(1 << 20, threads=1)
    assert len({line.split("\t")[1] for line in expected}) > 3
    assert run(200, threads=3) == run(max_size=1) == run(max_size=1500) == expected
    assert sorted(run(shard=(1, 2)) + run(shard=(2, 2))) == sorted(expected)


def test_libraries_in_turn_get_large_batches(problem, tmp_path, monkeypatch):
    reference, path, _, reads = problem
    write_fasta(path, {f"r{number}": read for number, read in enumerate(reads[:60] * 50)})
    monkeypatch.setattr(files, "SAMPLE", 10)
    builds, build = [], Index._build
    monkeypatch.setattr(Index, "_build", lambda *key: (builds.append(key), build(*key))[1])
    options = FindOptions(2, seeds="111111,1110111", max_size=3000)
    find_hits(reference, ReadFiles(path), options, Output(tmp_path / "turns.sam"))
    assert 2 < len(builds) < 6  # each of the usual 16 batches would build one
    find_hits(reference, ReadFiles(path), FindOptions(2), Output(tmp_path / "plain.sam"))
    assert body(tmp_path / "turns.sam") == body(tmp_path / "plain.sam")


def test_memory_does_not_grow_with_the_hits(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "WORDS_IN_MEMORY", 1 << 16)
    query, peaks = write_fasta(tmp_path / "query.fa", {"a": "A" * 20}), []
    for size in 300_000, 300_000, 3_000_000:  # the first run loads the kernels
        reference = write_fasta(tmp_path / "ref.fa", {"c": "A" * size})
        open_index(reference, use_saved=False).save(Seed("1" * 20), 1000)
        tracemalloc.start()
        summary = find_hits(
            reference, ReadFiles(query), FindOptions(1, max_size=1), Output("/dev/null"), Workers(1)
        )
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert summary.hits == size - 19
    assert peaks[2] < peaks[1] + 4_000_000  # keeping the hits would take 22 MB more


def test_empty_reads(problem, tmp_path):
    (tmp_path / "none.fq").touch()
    summary = find_hits(
        problem[0], ReadFiles(tmp_path / "none.fq"), FindOptions(1), Output(tmp_path / "out.sam")
    )
    assert str(summary).startswith("0 reads, 0 hits") and body(tmp_path / "out.sam") == []


def test_refusals_leave_no_output(problem, tmp_path):
    reference, path = problem[0], ReadFiles(problem[1])
    with pytest.raises(SureseedError, match="not lossless"):
        find_hits(reference, path, FindOptions(2, seeds="1" * 21), Output(tmp_path / "out.sam"))
    with pytest.raises(SureseedError, match="counts is TSV"):
        find_hits(reference, path, FindOptions(2), Output(tmp_path / "out.bam"), count=True)
    assert not list(tmp_path.glob("*out*"))


def test_the_hint_names_the_index_that_spares_the_build(tmp_path, monkeypatch, caplog):
    text = letters(Random(8), 300_000)
    reference = write_fasta(tmp_path / "ref.fa", {"c": text})
    reads = write_fasta(
        tmp_path / "reads.fa", {start: text[start : start + 60] for start in range(0, 299_000, 50)}
    )
    monkeypatch.setattr(files, "WORTH_SAVING", 1)
    caplog.set_level(logging.INFO, "sureseed")
    find_hits(reference, ReadFiles(reads), FindOptions(2, "edit"), Output("/dev/null"))
    assert f"sureseed index {reference} -r 60 -k 2 --metric edit" in caplog.text


def test_a_job_can_be_sent_to_a_cluster(problem):
    reference, _, _, reads = problem
    open_index(reference).save(Seed("111111"))
    job, batch = files.FindJob(open_index(reference), FindOptions(2), True, False, 10), batch_of(reads)
    assert list(pickle.loads(pickle.dumps(job))(batch, defaultdict(int))) == list(
        job(batch, defaultdict(int))
    )


def test_guides_on_the_command_line(sureseed, tmp_path):
    spacer = letters(Random(9), 30)
    sites = [GUIDE + "TGG", GUIDE + "TGA", GUIDE.replace("CC", "TT") + "AGG"]
    reference = write_fasta(tmp_path / "ref.fa", {"c": spacer.join(["", *sites, ""])})
    search = "find", reference, "-k", 2, "--pam", "NGG"
    bed = sureseed(*search, "-q", GUIDE, "--format", "bed").stdout
    assert bed == f"c\t30\t50\t{GUIDE}\t0\t+\nc\t136\t156\t{GUIDE}\t2\t+\n"
    counted = sureseed(*search, "-", "--count", "--iupac", input=f"{GUIDE.replace('CC', 'YY')}\nAC\n")
    assert [line.split("\t")[1:] for line in counted.stdout.splitlines()] == [
        ["total", "distance_0", "distance_1", "distance_2", "note"],
        ["2", "2", "0", "0", "*"],
        ["*", "*", "*", "*", "too_short"],
    ]
    assert "candidates a read" in counted.stderr


@pytest.mark.parametrize(
    ("arguments", "exit_code", "message"),
    [
        (["-k", 1], 2, "either READS or --query"),
        (["-k", 1, "-q", "AC GT"], 2, "not a sequence"),
        (["-k", 1, "-q", "ACGT", "--pam", "N-G"], 2, "IUPAC"),
        (["-k", 40, "-q", "ACGT"], 1, "from 0 to 31"),
    ],
)
def test_bad_usage(sureseed, arguments, exit_code, message):
    assert message in sureseed("find", "ref.fa", *arguments, exit_code=exit_code).stderr
