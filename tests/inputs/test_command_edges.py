"""Unusual but valid input gives valid output."""

import collections
import re
import subprocess
import sys

import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.conftest import ROOT
from tests.inputs.commands import (
    CLEAN,
    CONTIGS,
    MATES,
    READ_COMMANDS,
    READS,
    SAM_COMMANDS,
    TEMPLATES,
    as_read,
    changed,
    reverse_complement,
)
from tests.inputs.forms import fasta, fastq
from tests.inputs.helpers import random_letters

pytestmark = pytest.mark.kernels
each_mapper = pytest.mark.parametrize("command", SAM_COMMANDS)
ONE = CONTIGS[0][1]
STRANGER = random_letters(70, 99)


def places(records):
    return [(record.reference_name, record.reference_start) for record in records]


@pytest.mark.parametrize("command", READ_COMMANDS)
def test_no_reads_or_no_hits(scene, command):
    for reads in b"", fastq([as_read("r", STRANGER)]):
        result = scene.result(command, reads=reads, mates=reads)
        assert "nan" not in str(result).lower().split()
        if command in SAM_COMMANDS:
            assert result[1] == "@SQ\tSN:one\tLN:900" and re.search(r"\d (reads|pairs)", scene.caplog.text)
            assert [line.split("\t")[1] for line in result if line[0] != "@"] == ["77", "141"] * bool(reads)


@each_mapper
def test_empty_reads_and_mates(scene, command):
    empty = as_read("r1", "")
    (alone,) = scene.records(command, [empty])
    assert alone.flag == 4
    pairs = scene.records(command, [READS[1], empty], mates=[empty, empty])
    assert [record.is_paired for record in pairs] == [True] * 4
    for record in alone, *pairs[1:]:
        assert record.is_unmapped and record.to_string().split("\t")[9:11] == ["*", "*"]


@pytest.mark.parametrize("command", READ_COMMANDS)
def test_each_read_is_taken_by_its_own_length(scene, command):
    long = random_letters(11_000, 5)
    reads = [as_read(f"r{n}", long[n : n + size]) for n, size in enumerate([150] * 9 + [20, 10_000, 1])]
    if command == "compare":
        assert scene.result(command, reference=fasta([("long", long)]), reads=fastq(reads))["reads"] == 12
        return
    *placed, shortest = scene.records(command, reads, contigs=[("long", long)])
    assert places(placed) == [("long", start) for start in range(11)]
    assert [record.cigarstring for record in placed[-3:]] == ["150M", "20M", "10000M"]
    assert shortest.is_unmapped and shortest.has_tag("XW") and "too short" in scene.caplog.text


@each_mapper
def test_other_letters_are_mismatches_as_calmd_counts_them(scene, command):
    reference = changed(changed(changed(ONE, 130, "N"), 330, "r"), 530, "N")
    reads = [ONE[100:200], ONE[300:400], reference[500:600], changed(ONE[700:800], 50, "Y")]
    reads += [reverse_complement(read).replace("Y", "R") for read in reads]
    records = scene.records(command, [as_read("r", read) for read in reads], contigs=[("one", reference)])
    tags = [(record.get_tag("NM"), record.get_tag("MD")) for record in records]
    assert tags == [(1, "30N69"), (1, "30R69"), (1, "30N69"), (1, f"50{ONE[750]}49")] * 2
    assert records[7].query_sequence == reads[3]
    (scene.folder / "again").write_bytes(pysam.calmd("-b", "out", "reference"))
    with pysam.AlignmentFile("again") as file:
        assert [(record.get_tag("NM"), record.get_tag("MD")) for record in file] == tags


ODD_CONTIGS = [("unknown", "N" * 300), ("tiny", "ACG"), CONTIGS[0]]


@pytest.mark.parametrize("command", TEMPLATES)
def test_contigs_that_hold_no_seed(scene, command):
    assert scene.result(command, reference=fasta(ODD_CONTIGS))
    if command != "distance":
        for contig in ODD_CONTIGS[:2]:
            scene.result(command, reference=fasta([contig]))


@each_mapper
def test_a_hundred_thousand_contigs(scene, command):
    contigs = [*((f"c{99_999 - n}", "ACGTA"[: 1 + n % 5]) for n in range(100_000)), *ODD_CONTIGS]
    assert places(scene.records(command, READS[1:2], contigs=contigs)) == [("one", 83)]


@each_mapper
def test_nothing_passes_the_end_of_a_contig(scene, command):
    halves = [("left", ONE[:400]), ("right", ONE[400:])]
    reads = [as_read("r", letters) for letters in (ONE[350:450], reverse_complement(ONE[350:450]))]
    whole = ("whole", STRANGER + changed(ONE[350:450], 20))
    assert places(scene.records(command, reads, contigs=[*halves, whole])) == [("whole", 70)] * 2
    for record in scene.records(command, reads, contigs=halves):
        assert record.is_unmapped or record.reference_end <= len(dict(halves)[record.reference_name])


STRETCHES = st.one_of(
    st.builds(lambda start, size: ONE[start : start + size], st.integers(0, 200), st.integers(1, 300)),
    st.builds(
        str.__mul__, st.sampled_from(["A", "N", "AC", "r", "u", "X"]), st.sampled_from([1, 2, 63, 64, 130])
    ),
)
ODD_LETTERS = st.lists(STRETCHES | STRETCHES.map(reverse_complement), max_size=3).map("".join)


@pytest.mark.parametrize("words", ["map", "map -k 4 -N 3", "find", "find --metric edit --max-hits 9"])
@settings(max_examples=25)
@given(
    st.lists(ODD_LETTERS.filter(bool), min_size=1, max_size=3),
    st.lists(st.tuples(ODD_LETTERS, ODD_LETTERS), min_size=1, max_size=6),
    st.booleans(),
)
def test_any_letters_give_records_within_their_contigs(scene, words, sequences, pairs, paired):
    command, *options = words.split()
    contigs = [(f"c{number}", letters) for number, letters in enumerate(sequences)]
    reads, mates = ([as_read(f"r{n}", pair[side]) for n, pair in enumerate(pairs)] for side in (0, 1))
    records = scene.records(command, reads, *options, mates=mates if paired else None, contigs=contigs)
    assert sum(not record.flag & 0x900 for record in records) == len(pairs) * (1 + paired)
    for record in records:
        if not record.is_unmapped:
            assert 0 <= record.reference_start < record.reference_end <= len(sequences[record.reference_id])
            assert record.infer_read_length() == len(pairs[int(record.query_name[1:])][record.is_read2])


def test_an_unmapped_mate_follows_its_partner(scene):
    placed, lost = scene.records("map", [as_read("r", MATES[1][1])], mates=[as_read("r", STRANGER)])
    assert (placed.flag, lost.flag, lost.mapping_quality) == (0x59, 0xA5, 0)
    assert places([placed, lost]) == [("one", 213)] * 2
    assert [(r.next_reference_start, r.template_length) for r in (placed, lost)] == [(213, 0)] * 2
    assert not placed.has_tag("MC") and lost.get_tag("MC") == "70M"


@each_mapper
@pytest.mark.parametrize("shift", [0, -5])
def test_overlapping_and_dovetailed_mates(scene, command, shift):
    mate = as_read("r", reverse_complement(ONE[200 + shift : 270 + shift]))
    first, second = scene.records(command, [as_read("r", ONE[200:270])], mates=[mate])
    assert first.template_length == -second.template_length
    if command == "map" or not shift:
        assert places([first, second]) == [("one", 200), ("one", 200 + shift)] and first.template_length


@each_mapper
def test_equal_copies_are_chosen_evenly_and_repeatably(scene, command):
    contigs = [(name, ONE) for name in "abc"]
    reads = [as_read(f"r{start}", ONE[start : start + 70]) for start in range(300)]
    records = [record for record in scene.records(command, reads, contigs=contigs) if not record.is_secondary]
    counts = collections.Counter(record.reference_name for record in records)
    assert all(70 <= counts[name] <= 130 for name in "abc"), counts
    assert max(record.mapping_quality for record in records) <= 3
    again = scene.records(command, reads, "--chunk-bytes", 9000, "-t", 1, contigs=contigs)
    assert places(record for record in again if not record.is_secondary) == places(records)


def test_half_a_million_placements(scene):
    files = {
        "reference": fasta([("tail", "A" * 500_049)]),
        "reads": fastq([as_read("r", "A" * 50)]),
        "mates": None,
    }
    assert scene.result("map", **files)[-1].split("\t")[4:6] == ["0", "50M"]
    assert sum(line[0] != "@" for line in scene.result("find", **files)) == 500_000
    some = [line for line in scene.result("find", "--max-hits", 5, **files) if line[0] != "@"]
    assert len(some) == 5 and "NH:i:500000" in some[0] and "XW:Z:" in some[0]
    assert "--max-hits" in scene.caplog.text


@pytest.mark.parametrize("command", READ_COMMANDS)
def test_threads_and_chunks_change_nothing(scene, command):
    clean = scene.result(command)
    for threads, chunk_bytes in (1, 1), (3, 700), (5, 1500):
        assert scene.result(command, "-t", threads, "--chunk-bytes", chunk_bytes) == clean


@each_mapper
@pytest.mark.parametrize("tab", ["\t", "\\t"])
def test_odd_text_stays_text(scene, command, tab):
    reads = [as_read('<b>"é"=1\tXX:i:oops \x01', READS[1][1])]
    (scene.folder / "odd\tname\n").write_bytes(fastq(reads))
    group = f"@RG{tab}ID:a b{tab}SM:<i>"
    scene.result(command, "-R", group, reference=fasta([("<c>,&", ONE)]), reads="odd\tname\n", mates=None)
    with pysam.AlignmentFile("out") as file:
        header, (record,) = file.header.to_dict(), list(file)
    assert header["RG"] == [{"ID": "a b", "SM": "<i>"}] and set(header["PG"][0]) == {"ID", "PN", "VN", "CL"}
    assert (record.query_name, record.reference_name, record.get_tag("RG")) == ('<b>"_"=1', "_c__&", "a b")
    assert not record.has_tag("XX")


def test_odd_text_stays_text_in_tables_and_pages(scene):
    reads = fastq([as_read("<b>r\tnote", READS[1][1])])
    heading, row = scene.result("find", "--format", "tsv", reads=reads, mates=None)
    assert row.startswith("<b>r\t") and row.count("\t") == heading.count("\t")
    (scene.folder / "<script>").write_bytes(reads)
    scene.call("compare", "--html", "page", reads="<script>")
    page = (scene.folder / "page").read_text()
    assert "&lt;script&gt;" in page and "<script>" not in page


@pytest.mark.parametrize("command", ["map", "find", "oligos"])
def test_a_closed_pipe_ends_the_run_quietly(scene, monkeypatch, command):
    scene.result(command, reads=CLEAN["reads"] * 300, mates=CLEAN["mates"] * 300)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    words = [sys.executable, "-m", "aligner.cli", *TEMPLATES[command].removesuffix("-o out").split()]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        complaint = process.stderr.read().lower()
    assert process.returncode == 0 and b"error" not in complaint and b"pipe" not in complaint
