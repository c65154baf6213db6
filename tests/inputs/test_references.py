import tracemalloc
from operator import itemgetter

import pytest

from index.io import fasta as fasta_reader
from index.io.references import read_contigs
from seeddesign.errors import SureseedError
from tests.inputs.forms import FORMS, bgzf, crlf, fasta, fastq, piped
from tests.inputs.helpers import flatfile, random_letters, random_reads

pytestmark = pytest.mark.kernels
CONTIGS = [(f"c{length}", random_letters(length, length)) for length in (1, 63, 64, 65, 700)]


def contigs_of(path):
    return [(name, letters.decode()) for name, letters in list(read_contigs(path))]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(saved, form):
    path = saved(FORMS[form](fasta(CONTIGS)), "reference.gz")
    assert contigs_of(path) == CONTIGS
    with piped(path.with_name("pipe"), path.read_bytes(), step=1) as pipe:
        assert contigs_of(pipe) == CONTIGS


@pytest.mark.parametrize("block_bytes", [1, 2, 5, 64, 1 << 18])
def test_untidy_fasta_keeps_its_coordinates(saved, monkeypatch, caplog, block_bytes):
    monkeypatch.setattr(fasta_reader, "BLOCK_BYTES", block_bytes)
    text = "A title, é\n\n> a note > é\nAC gu\n;remark\n\nN-R*\n>none\n\ufeff>b(+)\tx\r\nT\r\n >c\nA"
    assert contigs_of(saved(text.encode())) == [("a", "ACguNNRN"), ("b_+_", "T"), ("c", "A")]
    assert all(word in caplog.text for word in ("read as N", "no bases, first none", "SAM forbids"))


def test_a_sequence_before_the_first_name_is_skipped_with_a_warning(saved, caplog):
    assert contigs_of(saved(b"ACGT" * 9 + b"\n" + fasta(CONTIGS))) == CONTIGS
    assert "before the first name" in caplog.text


@pytest.mark.parametrize("kind", ["genbank", "embl"])
def test_flat_files(saved, kind):
    text = flatfile(CONTIGS, kind)
    for form in text, crlf(text), FORMS["gzip"](text), b"Release notes\n\n" + text:
        assert contigs_of(saved(form)) == CONTIGS
    lines = text.splitlines(keepends=True)
    for lost in lines[:-1], lines[:-4], lines[:-4] + lines[-3:], lines[:-15]:
        with pytest.raises(SureseedError, match=r"input, contig 5: .*damaged"):
            contigs_of(saved(b"".join(lost)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"", "empty"),
        (b">a\n\n>b", "empty"),
        (b">a\nA\n>b\nC\n>a other\nG\n", "contig 3: duplicate name 'a': contig 1"),
        (b">a\nA\n> \nC\n", "contig 2: the name is empty"),
        (b">a\nA\n>p\nMKLVEEFPQILSA*\n", "contig 2: 'p' looks like protein"),
        (b">a\nACGT\nA7\n", "contig 1: '7' after base 5 of 'a'"),
        (b">a\nACGT>b\nA\n", "joined without a line end"),
        (b"\x1b[31m>a\n" + b"ACGT" * 9 + b"\n>b\nA\n", "record 1: text stands before the '>'"),
        (b"ACGT\n", "no '>name' line"),
        (fastq(random_reads(40)), "swapped"),
        (bgzf(b"BAM\x01\0\0\0\0"), "swapped"),
        (bgzf(fasta(CONTIGS))[:-28], "truncated"),
        (b">a\nA\n".decode().encode("utf-16")[:-1], "UTF-16"),
        (
            b"LOCUS       X    9 bp    DNA     linear   CON 01-JAN-2000\nCONTIG      join(Y.1:1..9)\n//\n",
            "no seq",
        ),
    ],
)
def test_faults(saved, text, message):
    with pytest.raises(SureseedError, match=f"input.*{message}"):
        contigs_of(saved(text))


def test_limits(saved, monkeypatch):
    monkeypatch.setattr(fasta_reader, "MAX_CONTIG_LENGTH", 64)
    with pytest.raises(SureseedError, match="contig 4: longer than SAM's limit of 64 bases; split"):
        contigs_of(saved(fasta(CONTIGS)))
    with pytest.raises(SureseedError, match="title line is longer than the limit"):
        contigs_of(saved(b">" + b"a" * fasta_reader.MAX_TITLE_BYTES))


def test_only_one_contig_is_held(saved):
    path = saved(b"".join(b">c%d\n" % number + b"ACGT" * 1_000_000 + b"\n" for number in range(4)))
    next(read_contigs(path))
    tracemalloc.start()
    lengths = list(map(len, map(itemgetter(1), read_contigs(path))))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert lengths == [4_000_000] * 4 and peak < 6_000_000


def test_missing_files_and_folders(tmp_path):
    for path, cause in (tmp_path / "absent", "No such file"), (tmp_path, "Is a directory"):
        with pytest.raises(SureseedError, match=f"{path.name}: cannot read: {cause}"):
            contigs_of(path)
