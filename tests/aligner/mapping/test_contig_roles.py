"""Where ALT contigs and circles come from when no option names them."""

import json
import random

import pysam
import pytest
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from aligner import MapOptions, Mapper, Output, libraries_for_map, map_samples
from aligner.mapping.driver.contig_roles import alts_in_file
from index import Index, open_index
from index.storage import stamps
from index.storage.manifest import MANIFEST_NAME, content_checksum
from seeddesign import SureseedError
from tests.aligner.mapping.genomes import bases

CHANCE = random.Random(8)
RING, LINE = bases(CHANCE, 900), bases(CHANCE, 700)


@pytest.mark.parametrize(
    ("names", "alts"),
    [
        ("chr6 chr6_GL000250v2_alt HLA-A*01:01 chr6_KI270758v1_random", "chr6_GL000250v2_alt HLA-A*01:01"),
        ("HLA-A*01:01 HLA-A*02:01", ""),
        ("chr1 chr6_GL000250v2_alt", ""),
    ],
)
def test_grch38_s_names_count_beside_their_chromosome(names, alts):
    index = Index.from_sequences(dict.fromkeys(names.split(), LINE))
    assert Mapper(index).options.alt_contigs == tuple(alts.split())
    assert Mapper(index, alt_contigs=()).options.alt_contigs == ()


@pytest.mark.parametrize("name", ["ref.fa.alt", "ref.fa.64.alt", "ref.alt"])
def test_the_alt_file_comes_before_the_names(tmp_path, name):
    (tmp_path / "ref.fa").write_text(f">chr1\n{LINE}\n>copy\n{LINE}\n>chr1_x_alt\n{RING}\n")
    (tmp_path / name).write_text("\ncopy\r\n")
    for reference in tmp_path / "ref.fa", open_index(tmp_path / "ref.fa"):
        mapper = Mapper(reference)
        assert [contig.get("AH") for contig in mapper.pysam_header["SQ"]] == [None, "*", None]
        assert mapper.map(LINE[:150])[0].mapq == 60


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("text", ["b\r\nc\r\n", "b\rc\r", '"b",\n"c",\n', "@SQ\tSN:a\nb\t0\ta\nc\t4\n"])
def test_an_alt_file_is_read_however_it_was_saved(tmp_path, text, encoding):
    (tmp_path / "ref.alt").write_bytes(text.encode(encoding))
    assert alts_in_file(str(tmp_path / "ref.alt"), ["a", "b", "c"]) == ("b", "c")


def test_a_sheet_s_samples_follow_the_alt_file_as_it_changes(tmp_path):
    reference, sheet, output = tmp_path / "ref.fa", tmp_path / "sheet.csv", Output(tmp_path / "out")
    reference.write_text(f">main\n{LINE}\n>copy\n{LINE}\n")
    (tmp_path / "reads.fq").write_text(f"@r\n{LINE[:150]}\n+\n{'I' * 150}\n")
    sheet.write_text(f"sample,reads\none,{tmp_path}/reads.fq\n")
    with pytest.raises(SureseedError, match="no contig 'chrM'"):
        map_samples(reference, sheet, output, MapOptions(circular=("chrM",)))
    assert map_samples(reference, sheet, output)["one"].summary.mapq30 == 0
    (tmp_path / "ref.fa.alt").write_text("copy\n")
    result = map_samples(reference, sheet, output)["one"]
    assert result.summary.mapq30 == 1
    with pysam.AlignmentFile(result.path) as file:
        assert file.header["SQ"][1]["AH"] == "*"


def write_records(path, kind, topology="circular"):
    records = [
        SeqRecord(Seq(letters), name, name, annotations={"molecule_type": "DNA", "topology": shape})
        for name, letters, shape in (("line", LINE, "linear"), ("ring", RING, topology))
    ]
    SeqIO.write(records, path, kind)


@pytest.mark.parametrize("kind", ["genbank", "embl"])
def test_a_record_s_topology_makes_a_circle(tmp_path, kind):
    write_records(tmp_path / "ref", kind)
    mapper, read = Mapper(tmp_path / "ref"), RING[-140:] + RING[:10]
    assert [contig.get("TP") for contig in mapper.pysam_header["SQ"]] == [None, "circular"]
    assert [each.cigar for each in mapper.map(read)] == ["140M10S", "140H10M"]
    assert len(Mapper(tmp_path / "ref", circular=()).map(read)) == 1


def test_a_saved_index_keeps_the_topology_of_its_file(tmp_path, monkeypatch):
    def circles_in_two_runs():
        return {open_index(path).reference.circular for _ in range(2)}

    monkeypatch.setattr(stamps, "SETTLING_NANOSECONDS", 0)
    write_records(path := tmp_path / "ref.gb", "genbank")
    index = open_index(path)
    index.save_all(libraries_for_map(index))
    with monkeypatch.context() as patch:
        patch.setattr("index.opening.read_reference", None)
        assert circles_in_two_runs() == {("ring",)}

    saved = (manifest := index.folder / MANIFEST_NAME).read_text()
    older = {key: value for key, value in json.loads(saved).items() if key not in ("circular", "crc32")}
    manifest.write_text(json.dumps(older | {"crc32": content_checksum(older)}))
    assert circles_in_two_runs() == {("ring",)}

    manifest.write_text(saved)
    write_records(path, "genbank", "linear")
    assert circles_in_two_runs() == {()}
