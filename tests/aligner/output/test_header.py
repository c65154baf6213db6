import contextlib
import gzip
import io

import pytest

from aligner import Output, ReadFiles, Workers
from aligner.pipeline.driver import run_job
from seeddesign import SureseedError
from seeddesign.version import VERSION
from tests.aligner.pipeline.jobs import NamedPlaces, write_reads
from tests.aligner.pipeline.test_driver import run
from tests.inputs.forms import bgzf
from tests.inputs.helpers import unaligned


@pytest.fixture
def reads(tmp_path):
    return write_reads(tmp_path / "reads.fq", 3)


def lines_in(path):
    return [line.replace("\t", " ").removesuffix(f" VN:{VERSION}") for line in path.read_text().splitlines()]


def test_the_headers_of_two_bam_files_are_merged(tmp_path, caplog):
    paths = []
    for side, flags in enumerate([77 | 512, 141]):
        header = {"RG": [{"ID": "a", "SM": f"s{side}"}], "CO": ["caf?"]}
        header["PG"] = [{"ID": "sureseed", "CL": str(side)}, {"ID": "b", "PP": "sureseed", "CL": str(side)}]
        tags = [("RG", "ab"[side])]
        path = unaligned(
            tmp_path / f"{side}.bam", [("r:0:0", "AC", "II")], flags=flags, header=header, tags=tags
        )
        path.write_bytes(bgzf(gzip.decompress(path.read_bytes()).replace(b"caf?", b"caf\xe9")))
        paths.append(path)
    run_job(lambda source: NamedPlaces(), ReadFiles(*paths), Output(tmp_path / "a.sam"), Workers(1))
    assert lines_in(tmp_path / "a.sam") == [
        "@HD VN:1.6 GO:query",
        "@SQ SN:c LN:5000",
        "@RG ID:a SM:s0",
        "@PG ID:sureseed CL:0",
        "@PG ID:b PP:sureseed CL:0",
        "@PG ID:sureseed.1 CL:1",
        "@PG ID:b.1 PP:sureseed.1 CL:1",
        "@PG ID:sureseed.2 PN:sureseed PP:b.1",
        "@CO café",
        "r:0:0 589 * 0 0 * * 0 0 AC II NH:i:0 RG:Z:a",
        "r:0:0 141 * 0 0 * * 0 0 AC II NH:i:0",
    ]
    assert "read group a is described twice" in caplog.text and "header lacks" in caplog.text


def test_an_escaped_line_end_parts_two_lines(reads, tmp_path):
    run(reads, tmp_path / "a.sam", header=[r"@CO\tone\n@CO\tC:\new\\n@\r\n"], read_group=r"@RG\tID:a\n")
    lines = [line for line in lines_in(tmp_path / "a.sam") if line.startswith(("@RG", "@CO"))]
    assert lines == ["@RG ID:a", "@CO one", r"@CO C:\new\n@"]


def test_header_lines_are_given_or_read_from_a_file(reads, tmp_path):
    (tmp_path / "ref.dict").write_text("@HD\tVN:1.0\tSO:unsorted\n@SQ\tSN:c\tLN:5000\tSP:bee\r\nother text\n")
    header = [tmp_path / "ref.dict", r"@CO\tone two", r"@RG\tID:b", r"@PG\tID:trim\tPP:absent"]
    run(reads, tmp_path / "a.sam", header=header, read_group=r"@RG\tID:a")
    assert lines_in(tmp_path / "a.sam")[:7] == [
        "@HD VN:1.6 GO:query",
        "@SQ SN:c LN:5000 SP:bee",
        "@RG ID:a",
        "@RG ID:b",
        "@PG ID:trim",
        "@PG ID:sureseed PN:sureseed PP:trim",
        "@CO one two",
    ]
    with pytest.raises(SureseedError, match="also the input"):
        run(reads, tmp_path / "ref.dict", header=tmp_path / "ref.dict")


@pytest.mark.parametrize(
    ("header", "message"),
    [
        (r"@SQ\tSN:d\tLN:5", "d, which is not in the reference"),
        (r"@SQ\tSN:c\tLN:5", "LN:5, but it has 5000"),
        (r"@PG\tPN:x", "has no ID"),
        (r"@XY\tID:x", "starts with @HD"),
        ("@CO spaces", "and a tab"),
        ("absent.txt", "absent.txt: cannot read"),
        ("reads.fq", "reads.fq, line 1: "),
    ],
)
def test_bad_header_lines_are_refused(reads, tmp_path, monkeypatch, header, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SureseedError, match=message):
        run(reads, "a.sam", header=header)


def test_standard_output_may_be_a_stringio(reads, tmp_path):
    run(reads, tmp_path / "a.sam", command_line="é")
    with contextlib.redirect_stdout(io.StringIO()) as text:
        run(reads, None, command_line="é")
        with pytest.raises(SureseedError, match="only text"):
            run(reads, None, format="bam")
    assert text.getvalue() == (tmp_path / "a.sam").read_text()
