import gzip
import os
import pickle
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aligner.io.batch import MAX_READ_LENGTH
from aligner.io.reads import batch_of, general, open_reads, source
from seeddesign.errors import SureseedError
from tests.inputs.forms import FORMS, crlf, fasta, fastq, piped, wrapped
from tests.inputs.helpers import listed, random_reads, read_all
from tests.naive import sequence_files as naive

pytestmark = pytest.mark.kernels
READS = random_reads(30)
MATES = random_reads(30, seed=1, length=130)
PAIRS = [read for pair in zip(READS, MATES, strict=True) for read in pair]
CHUNK_SIZES = [1, 300, 1 << 20]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_as_the_clean_file(saved, form):
    reads, mates = saved(FORMS[form](fastq(READS)), "reads.bz2"), saved(FORMS[form](fastq(MATES)), "mates.fa")
    for chunk_bytes in CHUNK_SIZES:
        assert read_all(reads, mates, chunk_bytes=chunk_bytes) == PAIRS
    with piped(reads.with_name("pipe"), FORMS[form](fasta(READS, 25)), step=1) as pipe:
        assert read_all(pipe) == [(name, letters, None) for name, letters, _ in READS]


@pytest.mark.parametrize("change", [bytes, crlf, lambda data: data.replace(b"\n@r", b"\n\n@r")])
def test_usual_files_never_need_the_general_reader(saved, monkeypatch, change):
    monkeypatch.delattr(general, "rewritten")
    title = "{} a comment @ length=40 " + "x" * 70
    text = "".join(f"@{title}\n{{}}\n+{title}\n{{}}\n".format(n, s, n, q) for n, s, q in READS).encode()
    for chunk_bytes in 1, *range(400, 700, 7):
        assert read_all(saved(change(text + fastq(MATES))), chunk_bytes=chunk_bytes) == READS + MATES


@pytest.mark.parametrize("chunk_bytes", CHUNK_SIZES)
def test_general_reader_takes_over_midway_and_keeps_count(saved, chunk_bytes):
    odd = [(name, wrapped(letters, 30), wrapped(qualities, 17)) for name, letters, qualities in PAIRS]
    text = fastq(PAIRS[:21] + odd[21:])
    assert read_all(saved(text), interleaved=True, chunk_bytes=chunk_bytes) == PAIRS
    with pytest.raises(SureseedError, match=r"input, record 61 \('last'\): it has 2 bases but 1 qualities"):
        read_all(saved(text + b"@last\nAC\n+\nI\n"), chunk_bytes=chunk_bytes)


def test_files_compressed_again_by_a_download(saved):
    twice = gzip.compress(gzip.compress(fastq(READS)))
    assert read_all(saved(twice)) == READS
    with pytest.raises(SureseedError, match="compressed more than 3 times"):
        read_all(saved(gzip.compress(gzip.compress(twice))))


def test_fasta_and_one_sequence_a_line(saved):
    text = b"made by hand\n>a note\nAC G\rT\n;remark\nac-u\n>\n>c/1\nNNRY"
    assert read_all(saved(text)) == [("a", "ACGTacNu", None), ("2", "", None), ("c", "NNRY", None)]
    assert read_all(saved(b"ACGT\n\n ggn.\r\n")) == [("1", "ACGT", None), ("2", "ggnN", None)]
    assert [name for name, *_ in read_all(saved(b"A\nC\nG\nT\n"), interleaved=True)] == list("1122")


@pytest.mark.parametrize("text", [b"", b"\n \r\n", b"\xef\xbb\xbf", gzip.compress(b"", mtime=0)])
def test_empty_files(saved, text):
    with open_reads(saved(text), saved(text, "mates")) as reads:
        assert (listed(reads.peek(5)), list(reads), reads.paired) == ([], [], True)


@pytest.mark.parametrize(
    ("first", "second", "shared", "alone"),
    [
        ("r/1 note", "r/2 other", "r", "r"),
        ("r 1:N:0:ACGT", "r 2:N:0:ACGT", "r", "r"),
        ("S.7.1 7 length=1", "S.7.2\t7", "S.7", "S.7.1"),
        ("S.1", "S.1", "S.1", "S.1"),
        ("é@x/1", "é@x/3", "__x", "__x"),
        ("n" * 254 + "/1", "n" * 254 + "/2", "n" * 254, "n" * 254),
    ],
)
def test_names(saved, first, second, shared, alone):
    reads, mates = saved(fastq([(first, "A", "I")])), saved(fastq([(second, "", "")]), "mates")
    assert read_all(reads, mates) == [(shared, "A", "I"), (shared, "", "")]
    assert read_all(reads) == [(alone, "A", "I")]


ENDINGS = st.text("/._1237a", max_size=3)


@given(
    st.sampled_from(["r", "", "r" * 62, "r" * 127]), ENDINGS, ENDINGS, st.sampled_from("123"), st.booleans()
)
def test_mate_names_agree_with_the_naive_rule(stem, ending, other, digit, is_near):
    names = [stem + ending + "1", stem + (ending if is_near else other) + digit]
    if shared := naive.shared_name(*names):
        assert [name for name, *_ in listed(batch_of(["A", "C"], names, paired=True))] == [shared] * 2
    else:
        with pytest.raises(SureseedError, match="mate names differ"):
            batch_of(["A", "C"], names, paired=True)


@pytest.mark.parametrize("chunk_bytes", CHUNK_SIZES)
@pytest.mark.parametrize(
    ("reads", "mates", "message"),
    [
        (READS, MATES[:20] + MATES[21:], r"input, record 21 \('r21'\): mate names differ.*'r22'.*mates"),
        (READS, MATES[:29], "input, record 30: .*unequal length, as .*mates ends"),
        (READS[:3], MATES, "mates, record 4: .*unequal length"),
        ([], MATES, "mates, record 1: .*unequal length"),
        (PAIRS[:-1], None, "input, record 59: .*odd count"),
        (PAIRS[:4] + READS, None, r"record 5 \('r1'\): mate names differ.*record 6"),
        (PAIRS[:2] + [("n" * 255, "A", "I")] * 2, None, "record 3 .*limit of 254"),
        (PAIRS[:2] + [("n" * 999, "A", "I")] * 2, None, "record 3 .*limit of 254"),
    ],
)
def test_faults_of_pairs(saved, chunk_bytes, reads, mates, message):
    paths = saved(fastq(reads)), mates and saved(fastq(mates), "mates")
    with pytest.raises(SureseedError, match=message):
        read_all(*paths, interleaved=not mates, chunk_bytes=chunk_bytes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"@r\nT0123\n+\n!IIII\n", "'0' at position 2 is not a base"),
        (b">p\nMKLVEEFPQILS*\n", "protein"),
        (b"name,length\ng1,4\n", "not FASTQ, FASTA or one sequence a line"),
        (b"r\nACGT\n+\n>III\n", "starts with '@'"),
        (b"@r\nA\n+\nI\n>s\nA\n", "record 2: expected a line that starts with '@'"),
        (b"PK\x03\x04 and so on", "zip archive"),
    ],
)
def test_other_files_are_refused(saved, text, message):
    with pytest.raises(SureseedError, match=message):
        read_all(saved(text))


def test_longest_read(saved):
    with open_reads(saved(b">r\n" + b"A" * MAX_READ_LENGTH + b"\n>s\nC\n")) as reads:
        assert reads.peek(2).reads["length"].tolist() == [MAX_READ_LENGTH, 1]
    with pytest.raises(SureseedError, match=r"record 1 .*limit of 16,777,216 bases.*swapped"):
        read_all(saved(b">r\nC" + b"A" * MAX_READ_LENGTH + b"\n>s\nC\n"))


def test_phred64(saved, caplog):
    path = saved(fastq([("r", "ACGT", ";@Bh")] * 9))
    assert read_all(path, phred64=True, chunk_bytes=40) == [("r", "ACGT", "!!#I")] * 9
    assert read_all(saved(fastq([("r", "AC", "FJ"), ("s", "A", "I")]), "modern")) and not caplog.text
    assert read_all(path)[0][2] == ";@Bh" and "--phred64" in caplog.text
    with pytest.raises(SureseedError, match=r"record 2 \('s'\).*leave out --phred64"):
        read_all(saved(fastq([("r", "A", "h"), ("s", "A", ":")])), phred64=True)


@pytest.mark.parametrize("chunk_bytes", CHUNK_SIZES)
def test_peeking_consumes_nothing(saved, monkeypatch, chunk_bytes):
    with open_reads(saved(fastq(READS)), saved(fastq(MATES), "mates"), chunk_bytes=chunk_bytes) as reads:
        for count in 0, 7, 2, 99:
            assert listed(reads.peek(count)) == PAIRS[: 2 * count]
        monkeypatch.setattr(source, "MAX_PEEK_BASES", 500)
        assert listed(reads.peek(99)) == PAIRS[:6]
        chunks = pickle.loads(pickle.dumps(list(reads)))
        assert [read for chunk in chunks for read in listed(chunk.parse())] == PAIRS
        assert reads.progress == (len(fastq(PAIRS)),) * 2


def test_a_fault_met_while_peeking_is_not_forgotten(saved):
    with open_reads(saved(fastq(READS)[:-9])) as reads:
        for attempt in lambda: reads.peek(99), lambda: list(reads):
            with pytest.raises(SureseedError, match="record 30"):
                attempt()


def test_a_buffer_is_used_again_only_once_it_is_free(saved):
    with open_reads(saved(fastq(READS)), chunk_bytes=200) as reads:
        kept = next(reads).parse()
        addresses = [chunk.text.ctypes.data for chunk in reads]
    assert listed(kept) == READS[:2]
    assert len(set(addresses)) <= 3 < len(addresses)


def test_resizing_changes_only_later_chunks(saved):
    with open_reads(saved(fastq(READS)), chunk_bytes=200) as reads:
        next(reads)
        reads.peek(1)
        reads.resize(9000)
        assert [listed(chunk.parse()) for chunk in reads] == [READS[2:4], READS[4:]]


def test_chunks_depend_only_on_content(saved):
    def sizes(path):
        with open_reads(path, chunk_bytes=500) as reads:
            return [len(chunk.parse().reads) for chunk in reads]

    plain = saved(fastq(PAIRS))
    with piped(plain.with_name("pipe"), gzip.compress(fastq(PAIRS))) as pipe:
        assert sizes(pipe) == sizes(plain)


def test_one_writer_may_feed_both_pipes_in_turn(tmp_path):
    paths, count = [tmp_path / "reads", tmp_path / "mates"], 20_000

    def write():
        with open(paths[1], "wb") as mates, open(paths[0], "wb") as reads:
            for _ in range(count):
                reads.write(fastq([("r", "A", "I")]))
                mates.write(fastq([("r", "C" * 200, "I" * 200)]))

    for path in paths:
        os.mkfifo(path)
    threading.Thread(target=write, daemon=True).start()
    with open_reads(*paths) as reads:
        assert sum(len(chunk.parse().reads) for chunk in reads) == 2 * count
        assert reads.progress[1] is None


def test_batch_of_checks_as_a_file_is_checked():
    batch = batch_of(["AC.u\n", b""], ["r/1 note", "r/2"], ["IIII", None], paired=True)
    assert listed(batch) == [("r", "ACNu", "IIII"), ("r", "", None)]
    assert listed(batch_of(["A", "C"])) == [("1", "A", None), ("2", "C", None)]
    assert listed(batch_of([])) == []
    for arguments in (["A\nC"],), (["Aé"],), (["AC"], None, ["I"]), (["A"], []), (["A"], None, None, True):
        with pytest.raises(SureseedError):
            batch_of(*arguments)


def test_public_fastq_suite(shared):
    from Bio.SeqIO.QualityIO import FastqGeneralIterator

    valid, invalid = (sorted((shared / "data/obf_fastq" / kind).iterdir()) for kind in ("valid", "invalid"))
    assert valid and invalid
    for chunk_bytes in CHUNK_SIZES:
        for path in valid:
            with open(path) as file:
                expected = [(title.split()[0], *rest) for title, *rest in FastqGeneralIterator(file)]
            assert read_all(path, chunk_bytes=chunk_bytes) == expected
        for path in invalid:
            with pytest.raises(SureseedError, match=rf"{path.name}, record \d"):
                read_all(path, chunk_bytes=chunk_bytes)
