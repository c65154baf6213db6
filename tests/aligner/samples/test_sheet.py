import os

import pytest

from aligner import Output, ReadFiles, map_samples
from aligner.samples.sheet import read_sheet
from seeddesign import SureseedError


@pytest.fixture
def sheet_of(tmp_path, monkeypatch):
    names = (
        "1.fq",
        "2.fq",
        "3.fq",
        "4.fq",
        "a_R1.fq",
        "a_R2.fq",
        "ref.fa",
        "out/a.bam",
        "sheets/4.fq",
        "sheets/5.fq",
    )
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path)

    def write(text):
        (tmp_path / "sheets" / "s.csv").write_text(text.replace(" | ", "\n"))
        return "sheets/s.csv"

    return write


def lanes_in(sheet):
    return [
        (*(path and os.path.relpath(path) for path in reads[:2]), group.replace("\t", " "))
        for sample in read_sheet(sheet, ReadFiles(""))
        for reads, group in sample.lanes
    ]


def test_a_sheet_without_lanes_numbers_them(sheet_of):
    sheet = sheet_of("sample,fastq_1,fastq_2,strandedness | b,1.fq,2.fq,auto | a,3.fq,NA,auto | b,5.fq,,auto")
    assert lanes_in(sheet) == [
        ("1.fq", "2.fq", "@RG ID:b.1 SM:b LB:b PL:ILLUMINA"),
        ("sheets/5.fq", None, "@RG ID:b.2 SM:b LB:b PL:ILLUMINA"),
        ("3.fq", None, "@RG ID:a.1 SM:a LB:a PL:ILLUMINA"),
    ]


def test_lane_library_and_platform_go_into_the_read_group(sheet_of):
    sheet = sheet_of("Sample ID;Lane;Reads;Library;Platform | 007;L2;1.fq;prep 1;dnbseq")
    assert lanes_in(sheet) == [("1.fq", None, "@RG ID:007.L2 SM:007 LB:prep 1 PL:DNBSEQ")]


def groups_in(sheet):
    return [group.removeprefix("@RG ").removesuffix(" PL:ILLUMINA") for *_, group in lanes_in(sheet)]


@pytest.mark.parametrize(
    ("text", "groups"),
    [
        (
            "sample,reads,replicate | a,1.fq,1 | a,2.fq,2 | a,3.fq,1.0 | b,5.fq,1",
            "ID:a_REP1.1 SM:a_REP1 LB:a_REP1, ID:a_REP1.2 SM:a_REP1 LB:a_REP1, "
            "ID:a_REP2.1 SM:a_REP2 LB:a_REP2, ID:b.1 SM:b LB:b",
        ),
        ("sample,lane,reads | a,1,1.fq | a,1,2.fq", "ID:a.1 SM:a LB:a, ID:a.1.2 SM:a LB:a"),
        ("Sample_Name,Library_ID,Lane,R1 | a,x,1,1.fq | a,y,1,2.fq", "ID:a.1 SM:a LB:x, ID:a.1.2 SM:a LB:y"),
        ("RGID,RGSM,RGLB,Lane,Read1File,Read2File | TT.GA.3,a,x,3,1.fq,2.fq", "ID:TT.GA.3 SM:a LB:x"),
        ("sample,fastq_1,run_accession,fastq_ftp | a,1.fq,R7,far/R7.fastq.gz", "ID:a.R7 SM:a LB:a"),
    ],
)
def test_rows_become_samples_and_read_groups(sheet_of, caplog, text, groups):
    assert ", ".join(groups_in(sheet_of(text))) == groups
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_a_row_s_reads_are_in_whichever_column_it_fills(sheet_of):
    sheet = sheet_of("sample,R1,R2,BAM,cram | a,1.fq,2.fq,NA, | b,NA,NA,out/a.bam, | c,,,,3.fq")
    assert [lane[:2] for lane in lanes_in(sheet)] == [("1.fq", "2.fq"), ("out/a.bam", None), ("3.fq", None)]


def test_rows_that_differ_in_an_unknown_column_are_not_pooled_in_silence(sheet_of, caplog):
    lanes_in(
        sheet_of("sample,reads,diet,flowcell,cage | a,1.fq,fat,F1,c | a,2.fq,lean,F2,C | b,3.fq,fat,F1,d")
    )
    assert caplog.messages[0].endswith("pooled as one sample, though they differ in diet (a, rows 2 and 3)")


@pytest.mark.parametrize(
    ("given", "fields"),
    [
        ("BGISEQ", "PL:DNBSEQ PM:BGISEQ"),
        ("ION_TORRENT", "PL:IONTORRENT"),
        ("NovaSeq 6000", "PL:ILLUMINA PM:NovaSeq 6000"),
        ("ABI_SOLID", "PL:SOLID PM:ABI_SOLID"),
        ("MinION", "PL:ONT PM:MinION"),
        ("NA", "PL:ILLUMINA"),
        ("home-made", "PM:home-made"),
    ],
)
def test_a_platform_gets_sam_s_word(sheet_of, caplog, given, fields):
    assert lanes_in(sheet_of(f"sample,reads,platform | a,1.fq,{given}"))[0][2].endswith(f"LB:a {fields}")
    assert ("gets no PL" in caplog.text) == ("PL:" not in fields)


def test_a_large_file_of_another_kind_is_not_read_to_its_end(sheet_of, monkeypatch):
    monkeypatch.setattr("index.io.files.MAX_WHOLE_MIB", 1)
    with pytest.raises(SureseedError, match="the first row must name the columns"):
        lanes_in(sheet_of("@r | ACGT | + | I,,I | " * 100_000))
    with pytest.raises(SureseedError, match="csv: it is over 1 MiB, which is too large for a sheet"):
        lanes_in(sheet := sheet_of("sample,reads | " + "A" * (2 << 20)))
    with pytest.raises(SureseedError, match="csv: it is over 1 MiB, which is too large for a header"):
        map_samples("ref.fa", sheet, Output("out", header=[sheet]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,1.fq", "must name the columns, and has none of sample"),
        ("sample,file | a,1.fq", "has none of reads, fastq_1"),
        ("sample,reads", "no sample under the header"),
        ("sample,reads | a,1.fq |  | b,9.fq", "row 4: the file '9.fq' does not exist"),
        ("sample,reads | a,4.fq", "row 2: the file '4.fq' could be .* or "),
        ("sample,reads | a,out", "row 2: 'out' is not a regular file"),
        ("sample,reads,mates | a,,1.fq", "row 2: it names no file of reads"),
        ("sample,reads | a,1.fq | b,./1.fq", "row 3: the file './1.fq' is already used in row 2"),
        ("sample,reads,mates | a,1.fq,1.fq", "row 2: the file '1.fq' is already used in row 2"),
        (
            "sample,lane,reads | a,1,a_R1.fq | a,1,a_R2.fq",
            "row 3: .* lane 1 in row 2 too, with what seem its mates",
        ),
        ("sample,reads,mates,bam | a,NA,1.fq,2.fq", "row 2: it names no file of reads"),
        ("sample,reads,replicate | a,1.fq,1 | a,2.fq,", "row 3: it names no replicate"),
        ("sample,reads,rep | a,1.fq,1 | a,2.fq,2 | a_REP1,3.fq,1", "row 2: .* named a_REP1, as another"),
        ("sample,reads,rep | a.,1.fq,1 | a,2.fq,2", "row 3: the sample a differs only by a full stop"),
        ("sample,reads,rep | a,1.fq,1 | a,2.fq,../2", "row 3: .* no safe file name"),
        ("sample,reads,reverse | a,1.fq,mistyped.fq", "row 2: the column reverse holds reads"),
        ("sample,reads,mates,umis | a,1.fq,2.fq,3.fq", "row 2: the column umis holds reads"),
        ("sample,lane,reads | a,é,1.fq", "row 2: the lane 'é' must be printable ASCII"),
        ("sample,reads | ,1.fq", "row 2: it names no sample"),
        *(
            (f"sample,reads | {name},1.fq", "row 2: .* no safe file name")
            for name in ("../a", "a b", "-a", ".a")
        ),
        ("sample,reads | a,1.fq | A,2.fq", "row 3: the sample A differs only by case from a in row 2"),
        ("patient,sample,reads | p,a,1.fq | q,a,2.fq", "row 3: the sample a has another patient in row 2"),
        ("status,sample,reads | 0,a,1.fq | 1,a,2.fq", "row 3: the sample a has another status in row 2"),
        ("sample,reads,reverse | a,1.fq,2.fq", "row 2: the column reverse holds reads"),
        ("sample,reads | b,1.fq | a,out/a.bam", "a.bam: cannot write: it is also the input"),
    ],
)
def test_a_bad_sheet_is_refused_before_any_work(sheet_of, text, message):
    with pytest.raises(SureseedError, match=message):
        map_samples("ref.fa", sheet_of(text), Output("out", markdup=True))
    assert os.listdir("out") == ["a.bam"]


@pytest.mark.parametrize(
    ("output", "message"),
    [
        (Output(), "name their folder"),
        (Output("all.bam"), "-o names a folder"),
        (Output("1.fq"), "cannot make the folder"),
        (Output("out", read_group=r"@RG\tID:a"), "neither -R nor --unmapped"),
        (Output("out", temp_dir="none"), "no such folder"),
    ],
)
def test_an_output_that_does_not_suit_a_sheet(sheet_of, output, message):
    with pytest.raises(SureseedError, match=message):
        map_samples("ref.fa", sheet_of("sample,reads | a,1.fq"), output)
