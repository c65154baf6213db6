"""Smart pairing, and the other options of `map` that come from bwa."""

import json

import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aligner.io.batch import STAND_IN
from aligner.io.reads import open_reads
from seeddesign.errors import SureseedError
from tests.inputs.commands import CONTIGS, MATES, READS, as_read
from tests.inputs.forms import fasta, fastq
from tests.inputs.helpers import listed, random_letters, random_reads, read_all


@pytest.mark.kernels
@settings(max_examples=80)
@given(
    st.lists(st.sampled_from([[""], ["/2"], ["", ""], ["/1", "/2 note"], ["/1", "/3"]])),
    st.integers(1, 900),
    st.booleans(),
)
def test_neighbours_of_one_name_are_pairs(saved, units, chunk_bytes, is_fasta):
    reads = [(f"S.{number}{ending}", "ACGT", "IIII") for number, unit in enumerate(units) for ending in unit]
    path = saved(fasta(reads) if is_fasta else fastq(reads))
    with open_reads(path, smart_pairing=True, chunk_bytes=chunk_bytes) as source:
        batches = [chunk.parse() for chunk in source.in_blocks(6)]
    assert all(len(batch.reads) % 6 == 0 for batch in batches[:-1])
    found = [
        (name, letters, bool(flags & STAND_IN))
        for batch in batches
        for (name, letters, _), flags in zip(listed(batch), batch.reads["flags"], strict=True)
    ]
    assert found == [
        (f"S.{number}", "ACGT" * (mate < len(unit)), mate == len(unit))
        for number, unit in enumerate(units)
        for mate in (0, 1)
    ]


@pytest.mark.parametrize("chunk_bytes", [1, 300, 9999])
def test_stand_ins_do_not_count_as_records(saved, chunk_bytes):
    path = saved(fastq([*random_reads(7), ("n" * 255, "A", "I")]))
    with pytest.raises(SureseedError, match=r"record 8 .*limit of 254"):
        read_all(path, smart_pairing=True, chunk_bytes=chunk_bytes)


def records_of(scene, *options, **files):
    assert scene.call("map", *options, **files)[0] == 0
    with pysam.AlignmentFile(scene.folder / "out") as file:
        return list(file)


def test_a_mixture_maps_as_its_parts_do(scene):
    singles = [(f"s{name}", *rest) for name, *rest in MATES[:-1]] + [as_read("lost", random_letters(70, 99))]
    units = zip(READS, MATES, singles, strict=True)
    mixture = fastq([read for unit in units for read in unit])
    pairs, alone = records_of(scene), records_of(scene, reads=fastq(singles), mates=None)
    expected = [record for unit in zip(pairs[::2], pairs[1::2], alone, strict=True) for record in unit]
    with pysam.AlignmentFile(scene.folder / "in.bam", "wb", header=pairs[0].header) as file:
        for record in expected:
            file.write(record)
    for reads in mixture, scene.folder / "in.bam":
        found = records_of(scene, "-p", "--summary", "summary", "--unmapped", "left", reads=reads, mates=None)
        assert [each.to_string().split("\t")[:11] for each in found] == [
            each.to_string().split("\t")[:11] for each in expected
        ]
        summary = json.loads((scene.folder / "summary").read_text())
        assert (summary["reads"], summary["mapped"], summary["too_short"]) == (len(found), len(found) - 1, 0)
        assert (scene.folder / "left").read_bytes() == fastq(singles[-1:])
    assert "no second file" in scene.call("map", "-p")[2] + scene.caplog.text


def test_flags_for_split_reads_and_comments(scene):
    split = {
        "reads": fastq([as_read("r BX:Z:AC-1", CONTIGS[0][1][200:280] + CONTIGS[1][1][300:360])]),
        "mates": None,
    }
    _, part = records_of(scene, **split)
    assert part.is_supplementary and "H" in part.cigarstring and not part.has_tag("BX")
    assert scene.caplog.text.count("such as BX, are dropped") == 1
    _, part = records_of(scene, "-Y", "-M", "--copy-comment", "-H", r"@CO\tnote", **split)
    assert (part.flag, part.query_length, part.get_tag("BX"), part.header["CO"]) == (
        256,
        140,
        "AC-1",
        ["note"],
    )
    assert "dropped" not in scene.caplog.text
