"""Sorting, duplicates and indexes, judged by htslib and by the naive rule."""

import contextlib
import gzip
import os
import random
import struct
from types import SimpleNamespace

import numpy as np
import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner import FindOptions, MapOptions, Output, ReadFiles, Reports, Workers, find_hits, map_files
from aligner.io.output.encoder import RECORDS, Piece
from aligner.io.output.files.sink import Sink
from aligner.io.output.sorting import runs, sorter, spill
from tests.aligner.mapping.genomes import bases
from tests.naive.alignment import reverse_complement
from tests.naive.duplicates import duplicate_names

pytestmark = pytest.mark.kernels
CHANCE = random.Random(3)
LINE, RING = bases(CHANCE, 3000), bases(CHANCE, 2000)
GROUPS = ["ID:a\tSM:s\tLB:1", "ID:b\tSM:s\tLB:1", "ID:c\tSM:s\tLB:2", "ID:d\tSM:t\tLB:1", "ID:e"]
TAGS = [[], [], ["RX:Z:AC"], ["ZB:B:s,1,0", "ZI:i:0", "RX:Z:AC"], ["RX:Z:AG"], ["CB:Z:AC"]]


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    path = tmp_path_factory.mktemp("sorting") / "ref.fa"
    path.write_text(f">line\n{LINE}\n>ring\n{RING}\n")
    return path


def records_in(path):
    with pysam.AlignmentFile(path) as file:
        return list(file.fetch(until_eof=True))


def fragment_from(chance):
    """Of few places, so that many share one end or both."""
    genome, start = chance.choice([(LINE, 0), (LINE, 700), (RING * 2, 1950), (RING * 2, 1830)])
    fragment = genome[start : start + chance.choice([90, 110, 200])]
    return reverse_complement(fragment) if chance.random() < 0.5 else fragment


def spoilt(chance, read):
    return chance.choice(4 * [read] + ["NNNN" + read[4:], read[:-5], read[:55] + LINE[2000:2040], "N" * 40])


def write_library(path, chance, converted):
    """Unaligned SAM of pairs and single reads, in several libraries and with barcodes."""
    lines = [f"@RG\t{group}" for group in GROUPS]
    for number in range(400):
        fragment, is_plain = fragment_from(chance), chance.random() < 0.5
        fragment = fragment.replace("C", "T") if converted else fragment
        reads = {77: fragment[:80], 141: reverse_complement(fragment)[:80]} if number % 3 else {4: fragment}
        tags = [] if is_plain else [*chance.choice(TAGS), f"RG:Z:{chance.choice('abcde')}"]
        name = f"r{number}" + chance.choice(6 * [""] + [":ACGTAC", "_ACGTAC", ":ACG+TTT", "_AC", "ACGTAC"])
        failed = 512 * (chance.random() < 0.05)
        for flag, read in reads.items():
            read = spoilt(chance, read)
            qualities = "".join(chance.choices("/0I", k=len(read))) if number % 2 else "I" * len(read)
            lines.append("\t".join([name, str(flag | failed), *"*00**00", read, qualities, *tags]))
    path.write_text("\n".join(lines) + "\n")
    return ReadFiles(path, smart_pairing=True, chunk_bytes=9000)


@settings(max_examples=8)
@given(st.integers(0, 2**32), st.booleans(), st.booleans(), st.sampled_from([30_000, 1 << 24]))
def test_duplicates_follow_the_rule(reference, number, merged, converted, memory):
    folder = reference.parent
    reads = write_library(folder / "reads.sam", random.Random(number), converted)
    options = MapOptions(circular=("ring",), merged=merged, bisulfite="directional" if converted else None)
    map_files(reference, reads, Output(folder / "plain.bam"), options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sorter, "SORT_BYTES", memory)
        summary = map_files(reference, reads, Output(folder / "a.bam", markdup=True), options, Workers(2))
    plain, marked = records_in(folder / "plain.bam"), records_in(folder / "a.bam")
    names = duplicate_names(plain, merged)
    assert 50 < len(names) < 350 and any(each.is_supplementary and each.is_duplicate for each in marked)
    assert sorted((each.query_name, each.flag) for each in marked) == sorted(
        (each.query_name, each.flag | 0x400 * (each.is_mapped and each.query_name in names)) for each in plain
    )
    assert summary.duplicates == sum(each.flag & 0xD00 == 0x400 for each in marked)


def test_the_ancient_preset_compares_both_ends(reference, tmp_path):
    reads = tmp_path / "merged.fa"
    reads.write_text("".join(f">r{at}\n{LINE[100:end]}\n" for at, end in enumerate([150, 160, 170, 160])))
    for preset, duplicates in (None, 3), ("ancient", 1):
        output, options = Output(tmp_path / "a.bam", markdup=True), MapOptions.from_preset(preset)
        for reports in Reports(), Reports(multiqc=tmp_path / "a_mqc.json"):
            summary = map_files(reference, ReadFiles(reads), output, options, reports=reports)
            assert summary.duplicates == duplicates


def test_the_records_of_a_read_over_an_origin_share_their_flags(reference, tmp_path):
    fragment, reads = RING[-30:] + RING[:270], tmp_path / "pairs.fa"
    pair = fragment[:100], reverse_complement(fragment)[:100]
    reads.write_text("".join(f">{name}\n{read}\n" for name in "ab" for read in pair))
    files, output = ReadFiles(reads, interleaved=True), Output(tmp_path / "a.bam", markdup=True)
    for run in (
        lambda: map_files(reference, files, output, MapOptions(circular=("ring",))),
        lambda: find_hits(reference, files, FindOptions(1, circular=("ring",)), output),
    ):
        run()
        flags = sorted((each.query_name, each.flag & 0x402) for each in records_in(output.path))
        assert flags == 3 * [("a", 0x2)] + 3 * [("b", 0x402)]


def random_records(chance, lengths):
    """Crowded at a few borders of bins, with many ties."""
    records = []
    for number in range(3000):
        contig = chance.choice([-1, 0, 0, 0, 2, 2])
        border = min(chance.choice([0, 1 << 14, 1 << 17, 5 << 20, 1 << 26, 1 << 30]), lengths[contig] - 10**6)
        position = (
            max(border + chance.choice([0, chance.randrange(-40_000, 40_000)]), 0) if contig >= 0 else -1
        )
        flag = 4 if contig < 0 else chance.choice([0, 0, 16, 256, 4])
        cigar = [] if flag == 4 else [50 << 4, chance.choice([1, 1, 150_000]) << 4 | 2, 7 << 4 | 1, 50 << 4]
        name, size = b"r%d\0" % number, 107 * (flag != 256)
        fixed = struct.pack(
            "<iiBBHHHIiii", contig, position, len(name), 9, 0, len(cigar), flag, size, -1, -1, 0
        )
        body = fixed + name + struct.pack(f"<{len(cigar)}I", *cigar) + bytes((size + 1) // 2 + size)
        records.append(struct.pack("<I", len(body)) + body)
    return records


def write_records(output, lengths, records, threads=2):
    with contextlib.ExitStack() as stack:
        sink = Sink(stack, output, [])
        packed = SimpleNamespace(contig_starts=np.cumsum([0, *lengths]))
        sink.begin(
            SimpleNamespace(names=("a", "b", "c"), lengths=lengths, packed=packed), None, None, threads
        )
        for start in range(0, len(records), 50):
            sink.write(Piece(RECORDS, b"".join(records[start : start + 50])))
        sink.finish()


@settings(max_examples=10)
@given(st.integers(0, 2**32), st.sampled_from([2**29, 2**31 - 1]), st.sampled_from([9000, 200_000, 1 << 24]))
def test_the_order_is_stable_and_the_index_finds_every_record(reference, number, longest, memory):
    chance, lengths, path = random.Random(number), [longest, 5, 10**7], reference.with_name("sorted.bam")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sorter, "SORT_BYTES", memory)
        patch.setattr(spill, "PLAIN_BYTES", 250_000)
        patch.setattr(runs, "LEAST_BLOCK_BYTES", chance.choice([1000, 30_000]))
        write_records(Output(path, sort=True), lengths, random_records(chance, lengths))
    found = [
        (each.reference_id % 4, each.reference_start, each.is_reverse, int(each.query_name[1:]), each)
        for each in records_in(path)
    ]
    assert found == sorted(found) and sorted(row[3] for row in found) == list(range(3000))
    assert [each.suffix for each in path.parent.glob("sorted.bam.*")] == [
        ".bai" if longest == 2**29 else ".csi"
    ]
    placed = [(contig, at, each.reference_end or at + 1, number) for contig, at, _, number, each in found]
    with pysam.AlignmentFile(path) as file:
        for contig, near, _, _ in chance.sample([row for row in placed if row[0] < 3], 20):
            start = near + chance.choice([0, 100, 20_000, 149_000])
            end = start + chance.choice([1, 30_000])
            expected = [
                f"r{row[3]}" for row in placed if row[0] == contig and row[1] < end and row[2] > start
            ]
            assert [each.query_name for each in file.fetch("abc"[contig], start, end)] == expected
        assert list(file.fetch("b")) == []
        assert file.nocoordinate == len(list(file.fetch("*"))) == sum(row[0] == 3 for row in found)
        assert file.mapped == 3000 - file.unmapped == sum(row[4].is_mapped for row in found)


@pytest.mark.parametrize(("name", "sort"), [("a.bam", False), ("a.bam", True), ("a.sam.gz", True)])
def test_a_higher_level_makes_a_smaller_file_of_the_same_records(samples, tmp_path, name, sort):
    reads, files = tmp_path / "reads.fq", []
    reads.write_bytes(b"".join(gzip.open(samples / "reads_1.fq.gz").readlines()[:4000]))  # noqa: SIM115
    for level in 0, 1, 2, 9:
        output = Output(tmp_path / name, sort=sort, compression_level=level)
        map_files(samples / "viruses.fa", ReadFiles(reads), output)
        files.append(output.path.read_bytes())
        assert len(records_in(output.path)) >= 1000
    assert (
        len(files[0]) > len(files[1]) > len(files[2]) > len(files[3])
        and len(set(map(gzip.decompress, files))) == 1
    )


def test_no_index_of_an_earlier_file_stays(tmp_path):
    for name in "a.bam.bai", "a.bam.csi", "a.bai", "b.bam.bai":
        (tmp_path / name).write_text("old")
    for sort, names in (True, ["a.bam", "a.bam.bai", "b.bam.bai"]), (False, ["a.bam", "b.bam.bai"]):
        write_records(Output(tmp_path / "a.bam", sort=sort), [5, 5, 5], [])
        assert sorted(os.listdir(tmp_path)) == names
