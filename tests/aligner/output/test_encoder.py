import gzip
import random
import struct
import zlib
from collections import Counter

import numpy as np
import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner.io.output import bgzf
from aligner.io.output.alignments import alignments_of
from aligner.io.output.describing.methylation import count_cytosines
from aligner.io.output.encoder import RECORDS, UNMAPPED_READS, Encoder, Encoding
from aligner.io.output.layouts.bam import bin_of
from aligner.io.output.layouts.header import bam_header, sam_header
from aligner.io.output.segments import pysam_header, segments_of
from aligner.io.output.text import put_signed
from aligner.io.records import SiteStyle
from seeddesign import SureseedError
from tests.aligner.output.scenes import Scene, random_scene
from tests.naive import formats
from tests.naive.formats import Hit

pytestmark = pytest.mark.kernels
SCENES = st.builds(random_scene, st.integers(0, 2**32), st.booleans())


def encoded(scene, layout, style=None, stream=RECORDS, **choices):
    pieces = Encoder(scene.reference, Encoding(layout, **choices), style).encode(scene.batch, scene.records)
    return b"".join(piece.data for piece in pieces if piece.stream == stream)


def sam_lines(scene, eqx=False, **style):
    return [
        formats.sam_line(hit, scene.hits, scene.reads, scene.contigs, scene.paired, eqx, **style)
        for hit in scene.written
    ]


def read_back(scene, folder, **choices):
    """The scene's records as htslib reads them from our BAM."""
    header = bgzf.compress(b"".join(bam_header(scene.reference, sam_header(scene.reference))))
    (folder / "a.bam").write_bytes(
        header + encoded(scene, "bam", compressed=True, **choices) + bgzf.END_OF_FILE
    )
    with pysam.AlignmentFile(folder / "a.bam") as file:
        return [record.to_string() for record in file]


@given(
    SCENES, st.fixed_dictionaries(dict.fromkeys(["eqx", "soft_clips", "split_as_secondary"], st.booleans()))
)
def test_sam_equals_the_naive_writer(scene, style):
    assert encoded(scene, "sam", **style).decode().splitlines() == sam_lines(scene, **style)


@settings(max_examples=60)
@given(SCENES)
def test_cytosines_outside_cpg_are_counted_on_primary_records(scene):
    hits = [hit for hit in scene.hits if hit.conversion and hit.kind == "primary"]
    calls = Counter("".join(formats.calls_of(hit, scene.reads, scene.contigs) for hit in hits))
    counts = count_cytosines(scene.reference.packed, scene.batch, scene.records)
    assert counts == (calls["x"] + calls["h"], calls["X"] + calls["H"])


def test_worked_methylation_calls():
    contigs = {"c": "GCGACAGCTACNC"}
    reads = [("top", "GCGATAGCTATNC", None), ("bottom", "GNGTAGTTGTCGT", None)]
    hits = [Hit(0, "c", 0, [(13, "M")], conversion=1), Hit(1, "c", 0, [(13, "M")], True, conversion=2)]
    lines = encoded(Scene(contigs, reads, hits, False), "sam").decode().splitlines()
    assert [" ".join(line.split("\t")[11:]) for line in lines] == [
        "NM:i:3 MD:Z:4C5C0N1 XM:Z:.Z..x..H..u.U XR:Z:CT XG:Z:CT YD:Z:f",
        "NM:i:3 MD:Z:0G5G4N1 XM:Z:u.Z...x...... XR:Z:CT XG:Z:GA YD:Z:r",
    ]


@settings(max_examples=50)
@given(SCENES, st.booleans())
def test_htslib_reads_the_same_from_bam(tmp_path, scene, eqx):
    expected = [f"{line}\tRG:Z:lane 1" for line in sam_lines(scene, eqx)]
    assert read_back(scene, tmp_path, eqx=eqx, group=b"lane 1") == expected


@settings(max_examples=60)
@given(SCENES, st.booleans(), st.builds(SiteStyle, st.booleans(), st.integers(0, 4), st.integers(0, 70)))
def test_tables_equal_the_naive_writer(scene, eqx, style):
    lines = [
        formats.tsv_line(hit, scene.reads, scene.contigs, scene.paired, eqx, *style) for hit in scene.written
    ]
    assert encoded(scene, "tsv", style, eqx=eqx).decode().splitlines() == list(filter(None, lines))
    rows = [line.split("\t") for line in lines if line]
    bed = ["\t".join([*row[1:4], row[0], row[5], row[4]]) for row in rows if row[1] != "*"]
    assert encoded(scene, "bed", style).decode().splitlines() == bed


@pytest.mark.parametrize("eqx", [False, True])
def test_calmd_changes_no_tag(tmp_path, eqx):
    scene = random_scene(5, paired=False, count=400)
    (tmp_path / "ref.fa").write_text("".join(f">{name}\n{text}\n" for name, text in scene.contigs.items()))
    ours = encoded(scene, "sam", eqx=eqx)
    bare = [b"\t".join(line.split(b"\t")[:11]) + b"\n" for line in ours.splitlines()]
    (tmp_path / "a.sam").write_bytes(b"".join([*sam_header(scene.reference), *bare]))
    theirs = pysam.calmd(str(tmp_path / "a.sam"), str(tmp_path / "ref.fa"))
    theirs = [
        line.split("\t") for line in (theirs if isinstance(theirs, str) else theirs.decode()).splitlines()
    ]
    pairs = zip(ours.decode().splitlines(), [row for row in theirs if row[0][0] != "@"], strict=True)
    tags = [(line.split("\t")[11:13], row[11:]) for line, row in pairs if row[5] != "*" and row[9] != "*"]
    assert len(tags) > 300
    assert [written for written, _ in tags] == [computed for _, computed in tags]


def test_a_worked_pair():
    contigs = {"c": "AACCGGTTNRACGTACGTAC"}
    reads = [("p", "aaCAGGTTNR", "0123456789"), ("p", "TTGTACTA", "ABCDEFGH")]
    first = Hit(0, "c", 0, [(10, "M")], proper=True, mapq=60, mate=1, tags={"XL": 2})
    second = Hit(1, "c", 12, [(2, "S"), (2, "M"), (2, "D"), (4, "M")], True, proper=True, mapq=9, mate=0)
    assert encoded(Scene(contigs, reads, [first, second], True), "sam").decode().split("\n") == [
        "p 99 c 1 60 10M = 13 20 AACAGGTTNR 0123456789 NM:i:2 MD:Z:3C4N1 MC:Z:2S2M2D4M MQ:i:9 XL:i:2".replace(
            " ", "\t"
        ),
        "p 147 c 13 9 2S2M2D4M = 1 -20 TAGTACAA HGFEDCBA NM:i:5 MD:Z:2^AC0G0T1C0 MC:Z:10M MQ:i:60".replace(
            " ", "\t"
        ),
        "",
    ]


@settings(max_examples=30)
@given(SCENES)
def test_python_records_agree_with_sam(scene):
    arguments = scene.reference, scene.batch, scene.records
    segments = segments_of(pysam_header(scene.reference), *arguments)
    assert [segment.to_string() for segment in segments] == sam_lines(scene)
    for ours, theirs, hit in zip(alignments_of(*arguments), segments, scene.written, strict=True):
        tags = dict(theirs.get_tags())
        assert (ours.name, ours.read, ours.flag) == (theirs.query_name, hit.read, theirs.flag)
        assert (ours.contig, ours.start, ours.end) == (hit.contig, hit.start, hit.end)
        assert (ours.mapq, ours.template_length) == (theirs.mapping_quality, theirs.template_length)
        assert (ours.cigar, ours.md, ours.distance) == (
            theirs.cigarstring or "",
            tags.get("MD", ""),
            tags.get("NM", 0),
        )
        assert (ours.score, ours.rival_score, ours.radius, ours.proof, ours.hits, ours.note) == tuple(
            map(tags.get, ["AS", "XS", "XL", "XP", "NH", "XW"])
        )
        assert (ours.is_mapped, ours.is_primary) == (theirs.is_mapped, hit.kind == "primary")
        assert (ours.is_secondary, ours.is_supplementary) == (theirs.is_secondary, theirs.is_supplementary)
        assert (ours.is_proper_pair, ours.strand) == (
            theirs.is_proper_pair,
            ours.is_mapped * (-1) ** hit.reverse,
        )
        along_read = "".join(letter * length for length, letter in hit.cigar if letter != "D")[
            :: ours.strand or 1
        ]
        assert (ours.query_start, ours.query_end) == (max(along_read.find("M"), 0), along_read.rfind("M") + 1)


@settings(max_examples=30)
@given(SCENES)
def test_unmapped_reads_keep_their_mates(scene):
    unmapped = {hit.read >> scene.paired for hit in scene.hits if hit.contig is None}
    expected = ""
    for number, (name, sequence, quality) in enumerate(scene.reads):
        if number >> scene.paired in unmapped:
            name += f"/{1 + number % 2}" * scene.paired
            expected += f"@{name}\n{sequence}\n+\n{quality or chr(34) * len(sequence)}\n"
    assert encoded(scene, "sam", stream=UNMAPPED_READS, unmapped=True).decode() == expected


def test_records_larger_than_every_buffer(tmp_path, monkeypatch):
    scene = random_scene(1, paired=True, count=60)
    monkeypatch.setattr("aligner.io.output.encoder.BUFFER_BYTES", 100)
    monkeypatch.setattr("aligner.io.output.describing.details.FIRST_TEXT_BYTES", 16)
    assert encoded(scene, "sam", eqx=True).decode().splitlines() == sam_lines(scene, True)
    assert read_back(scene, tmp_path) == sam_lines(scene)
    assert encoded(scene, "bed").count(b"\n") == sum(hit.contig is not None for hit in scene.written)


def test_a_cigar_too_long_for_bam_is_refused():
    scene = Scene({"c": "A" * 70000}, [("long", "AC" * 35000, None)], [Hit(0, "c", 0, [(70000, "M")])], False)
    assert b"\t" + b"1=1X" * 35000 + b"\t" in encoded(scene, "sam", eqx=True)
    with pytest.raises(SureseedError, match="read long has a CIGAR of over 65,535"):
        encoded(scene, "bam", eqx=True)


@given(
    st.integers(0, 15).flatmap(lambda power: st.integers(10**power - 1, 10 ** (power + 1) - 1)), st.booleans()
)
def test_numbers(number, negative):
    out, number = np.zeros(32, np.uint8), -number if negative else number
    assert out[: put_signed(out, 0, number)].tobytes() == b"%d" % number


@given(st.integers(0, 2**29 - 1), st.integers(0, 29))
def test_bins_are_the_smallest_that_hold_a_span(start, power):
    end = min(start + 2**power, 2**29)
    holding = [
        (8**level - 1) // 7 + start // size
        for level, size in enumerate(2**29 // 8**level for level in range(6))
        if end <= (start // size + 1) * size
    ]
    assert bin_of(start, end) == holding[-1]
    assert bin_of(-1, 0) == 4680


def test_bgzf_blocks_state_their_size_even_if_nothing_shrinks():
    data = random.Random(1).randbytes(200_000)
    rest = packed = bgzf.compress(data) + bgzf.END_OF_FILE
    assert gzip.decompress(packed) == data
    sizes = []
    while rest:
        size = struct.unpack_from("<H", rest, 16)[0] + 1
        sizes.append(len(zlib.decompress(rest[:size], wbits=31)))
        rest = rest[size:]
    assert sizes == [65280, 65280, 65280, 4160, 0]
