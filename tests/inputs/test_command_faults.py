"""Each fault gives every command one line that names the file, and leaves an earlier output alone."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.inputs.commands import CLEAN, CONTIGS, MATES, PAIRS, READ_COMMANDS, READS, SAM_COMMANDS, TEMPLATES
from tests.inputs.forms import COMPRESSORS, damaged, fasta, fastq

GZIP = COMPRESSORS["gzip"]


def broken_gzip(data):
    packed = GZIP(data)
    flipped = packed[:-6] + bytes([packed[-6] ^ 1]) + packed[-5:]
    return [(packed[:-8], "truncated"), (packed[:99], "truncated"), (flipped, "damaged")]


BAD_REFERENCES = [
    *broken_gzip(CLEAN["reference"]),
    (fasta(CONTIGS * 2), "contig 3: duplicate name 'one'"),
    (fasta([*CONTIGS, ("", "ACGT")]), "contig 3: the name is empty"),
    (b"", "empty"),
    (b">p\nMKLVEEFPQILSAGHW\n", "protein"),
    (CLEAN["reads"], "swapped"),
]
BAD_READS = [
    *broken_gzip(CLEAN["reads"]),
    (CLEAN["reads"][:-9], f"record {len(READS)} .*70 bases but 62 qualities"),
    (fastq([*READS, ("n" * 255, "A", "I")]), f"record {len(READS) + 1} .*254"),
    (b">p\nMKLVEEFPQILSAGHW\n", "protein"),
]


@pytest.mark.parametrize("command", TEMPLATES)
def test_bad_references(scene, command):
    for reference, cause in BAD_REFERENCES:
        assert re.search(f"error: reference.*{cause}", scene.refusal(command, reference=reference))
    assert re.search("absent.*No such file", scene.refusal(command, reference="absent"))


@pytest.mark.parametrize("command", READ_COMMANDS)
def test_bad_reads(scene, command):
    for reads, cause in BAD_READS:
        assert re.search(f"error: reads.*{cause}", scene.refusal(command, reads=reads, mates=None))
    assert "swapped" in scene.refusal(command, reference=CLEAN["reads"], reads=CLEAN["reference"], mates=None)


@pytest.mark.parametrize("command", READ_COMMANDS)
def test_public_fastq_suite(scene, shared, command):
    for path in (shared / "data/obf_fastq/invalid").iterdir():
        assert f"{path.name}, record" in scene.refusal(command, reads=path, mates=None)
    for path in (shared / "data/obf_fastq/valid").iterdir():
        assert scene.result(command, reads=path, mates=None)


@pytest.mark.parametrize("command", SAM_COMMANDS)
def test_bad_pairs(scene, command):
    assert "record 4 ('r3'): mate names differ" in scene.refusal(
        command, mates=fastq(MATES[:3] + MATES[:2:-1])
    )
    assert "unequal length" in scene.refusal(command, mates=fastq(MATES[:-1]))
    assert "odd count" in scene.refusal(command, "--interleaved", reads=fastq(PAIRS[:-1]), mates=None)


@pytest.mark.parametrize("command", SAM_COMMANDS)
def test_a_fault_after_many_records_were_written(scene, command):
    reads = fastq(READS[:1] * 5000) + b"@last\nAC\n+\nI\n"
    assert "record 5001" in scene.refusal(command, "--chunk-bytes", 50_000, reads=reads, mates=None)


@pytest.mark.parametrize("command", TEMPLATES)
def test_no_output_may_be_an_input(scene, command):
    option = "--html" if command == "compare" else "-o"
    for name in set(TEMPLATES[command].split()) & set(CLEAN):
        assert name in scene.refusal(command, option, f"./{name}")
        assert (scene.folder / name).read_bytes() == CLEAN[name]


@pytest.mark.parametrize("command", ["map", "find", "oligos", "compare"])
def test_a_saved_index_is_never_used_stale_or_cut_short(scene, command):
    def save():
        assert scene.call("index reference -r 70")[0] == 0

    clean = scene.result(command)
    save()
    assert scene.result(command) == clean
    assert "another version" in scene.refusal(command, reference=fasta(CONTIGS[::-1]))
    save()
    for path in (scene.folder / "reference.sureseed").iterdir():
        if path.suffix != ".json":
            path.write_bytes(path.read_bytes()[:-9])
    assert "reference.sureseed" in scene.refusal(command)


@pytest.mark.kernels
@pytest.mark.parametrize("command", TEMPLATES)
@settings(max_examples=25)
@given(st.data())
def test_damage_gives_a_result_or_one_line(scene, command, data):
    name = data.draw(st.sampled_from([name for name in CLEAN if name in TEMPLATES[command].split()]))
    code, _, complaint = scene.call(command, **{name: data.draw(damaged(CLEAN[name]))})
    assert (code, complaint.count("\n")) in ((0, 0), (1, 1))
