import gzip
import json
import os
import pickle
import random
import shutil
from pathlib import Path

import pytest

from index import Index, index_cost, open_index, opening, verify_index
from index.indexes import reopen
from index.storage import arrays, stamps
from seeddesign import Seed, SureseedError
from tests.index.helpers import contents, random_letters

SEED, OTHER = Seed("1101" * 20), Seed("111010010100110111")
CONTIGS = {"one": random_letters(3000) + "NNNNryN", "two": "acgu" + random_letters(900, 2)}


def fasta_text(contigs):
    return "".join(f">{name}\n{letters}\n" for name, letters in contigs.items())


@pytest.fixture
def fasta(tmp_path, monkeypatch):
    """A reference with two saved libraries, whose stamp counts at once."""
    monkeypatch.setattr(stamps, "SETTLING_NANOSECONDS", -(10**18))
    path = tmp_path / "réf one.fa"
    path.write_text(fasta_text(CONTIGS))
    open_index(path).save_all([(SEED, 1), (OTHER, 3)])
    return path


@pytest.fixture
def folder(fasta):
    return Path(f"{fasta}.sureseed")


@pytest.fixture
def reads_of_the_file(monkeypatch):
    paths, read = [], opening.read_reference
    monkeypatch.setattr(opening, "read_reference", lambda path: paths.append(path) or read(path))
    return paths


def everything(index):
    return contents(index, SEED), contents(index, OTHER, 3)


@pytest.mark.kernels
def test_a_saved_index_equals_one_in_memory(fasta, folder, reads_of_the_file, monkeypatch):
    expected = everything(Index.from_sequences(CONTIGS))
    monkeypatch.setattr("index.indexes.build_library", None)
    index = open_index(fasta)
    assert index.saved == ((SEED, 1), (OTHER, 3))
    assert everything(index) == expected
    assert reads_of_the_file == []
    on_disk = sum(path.stat().st_size for path in folder.iterdir())
    assert 0 <= index_cost(index.reference, index.saved).size - on_disk < 4096


@pytest.mark.skipif(not os.path.exists("/proc/self/maps"), reason="it reads Linux's list of mappings")
def test_a_saved_index_lies_on_pages_that_processes_share(fasta, folder):
    index = open_index(fasta)
    lines = Path("/proc/self/maps").read_text().splitlines()
    assert [line.split()[1] for line in lines if str(folder) in line] == ["r--s"]
    assert not index.library(SEED).entries.flags.writeable
    lines = Path("/proc/self/maps").read_text().splitlines()
    assert [line.split()[1] for line in lines if str(folder) in line] == ["r--s"] * 2


def test_files_are_written_and_checked_in_pieces(fasta, tmp_path, folder, monkeypatch):
    monkeypatch.setattr(arrays, "PIECE_BYTES", 1000)
    open_index(fasta, tmp_path / "pieces").save_all([(SEED, 1), (OTHER, 3)])
    assert verify_index(fasta, tmp_path / "pieces", threads=3).saved == ((SEED, 1), (OTHER, 3))
    for path in folder.iterdir():
        assert (tmp_path / "pieces" / path.name).read_bytes() == path.read_bytes()


def test_saving_adds_libraries_and_touches_no_other_file(fasta, folder):
    (folder / "notes.txt").write_text("mine")
    before = {path: path.stat().st_ino for path in folder.iterdir() if path.suffix in (".bin", ".txt")}
    open_index(fasta).save_all([(SEED, 2), (SEED, 1), (SEED, 2)])
    assert open_index(fasta).saved == ((SEED, 1), (OTHER, 3), (SEED, 2))
    assert {path: path.stat().st_ino for path in before} == before


def test_a_touched_file_is_read_once_more(fasta, reads_of_the_file):
    os.utime(fasta, (0, 0))
    assert open_index(fasta).saved == open_index(fasta).saved != ()
    assert len(reads_of_the_file) == 1


def test_a_file_changed_a_moment_ago_is_never_trusted(fasta, reads_of_the_file, monkeypatch):
    monkeypatch.setattr(stamps, "SETTLING_NANOSECONDS", 10**12)
    assert open_index(fasta).saved == open_index(fasta).saved != ()
    assert len(reads_of_the_file) == 2


def test_the_same_letters_in_another_form_or_from_a_pipe_serve(fasta, folder, tmp_path):
    text = "".join(f">{name} note\r\n{each[:9].lower()}\r\n{each[9:]}\r\n" for name, each in CONTIGS.items())
    (tmp_path / "copy.gz").write_bytes(gzip.compress(text.encode()))
    assert everything(open_index(tmp_path / "copy.gz", folder)) == everything(open_index(fasta))
    reading, writing = os.pipe()
    os.write(writing, text.encode())
    os.close(writing)
    assert len(open_index(f"/dev/fd/{reading}", folder).saved) == 2
    os.close(reading)


@pytest.mark.parametrize(
    ("old", "new"), [("acgu", "acga"), ("Nry", "Nyr"), (">one", ">uno"), ("N\n>two\n", "\n>two\nN")]
)
def test_another_version_of_the_same_size_and_date_is_noticed_and_replaced(fasta, folder, old, new, caplog):
    status = fasta.stat()
    while fasta.stat().st_ctime_ns == status.st_ctime_ns:
        fasta.write_text(fasta_text(CONTIGS).replace(old, new))
        os.utime(fasta, ns=(status.st_atime_ns, status.st_mtime_ns))
    with pytest.raises(SureseedError, match=r"another version of .*réf one\.fa; run `sureseed index`"):
        open_index(fasta)
    open_index(fasta, use_saved=False).save(OTHER)
    assert "replacing it" in caplog.text
    assert verify_index(fasta).saved == ((OTHER, 1),)
    assert len(list(folder.glob("*.bin"))) == 2


def test_a_newer_format_is_neither_used_nor_replaced(fasta, folder):
    newer = json.dumps({"format": 4})
    (folder / "sureseed.json").write_text(newer)
    names = set(os.listdir(folder))
    for use in (open_index, verify_index, lambda path: open_index(path, use_saved=False).save(SEED)):
        with pytest.raises(SureseedError, match="format 4, newer"):
            use(fasta)
    assert (set(os.listdir(folder)), (folder / "sureseed.json").read_text()) == (names, newer)


def damaged(data, generator):
    start = generator.randrange(len(data))
    head, tail = data[:start], data[start:]
    return generator.choice(
        [
            head + bytes([tail[0] ^ 1 << generator.randrange(8)]) + tail[1:],
            head + generator.randbytes(len(tail[:40])) + tail[40:],
            head + bytes(len(tail)),
            head + tail[1:],
            head,
            data + b"\0",
            b"",
        ]
    )


@pytest.mark.kernels
def test_damage_gives_the_right_index_or_a_clean_error_and_saving_mends_it(fasta, folder):
    expected, generator, refusals = everything(open_index(fasta)), random.Random(1), 0
    for path in sorted(folder.iterdir()) * 30:
        whole = path.read_bytes()
        path.write_bytes(damaged(whole, generator))
        try:
            assert everything(open_index(fasta)) == expected
        except SureseedError as error:
            refusals += 1
            assert path.name in str(error)
            assert "\n" not in str(error)
            with pytest.raises(SureseedError):
                verify_index(fasta)
            if "newer" not in str(error):
                open_index(fasta, use_saved=False).save_all([(SEED, 1), (OTHER, 3)])
                assert everything(verify_index(fasta)) == expected
        path.write_bytes(whole)
    assert refusals > 100


def test_verify_finds_a_missing_library_that_a_run_would_not_load(fasta, folder):
    min(folder.glob("library-*"), key=os.path.getsize).unlink()
    assert open_index(fasta).library(SEED).stride == 1
    with pytest.raises(SureseedError, match="lacks this file"):
        verify_index(fasta)


def test_an_index_in_use_outlives_its_replacement(fasta):
    index = open_index(fasta)
    expected = everything(index)
    fasta.write_text(">other\nACGT\n")
    open_index(fasta, use_saved=False).save(SEED)
    assert everything(index) == expected


def test_a_pickle_reopens_the_saved_index(fasta, folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    index = open_index(fasta.name)
    pickled = pickle.dumps(index)
    monkeypatch.chdir(folder)
    assert len(pickled) < 1000
    assert pickle.loads(pickled) is pickle.loads(pickled)
    assert everything(pickle.loads(pickled)) == everything(index)
    monkeypatch.chdir(tmp_path)
    reopen.cache_clear()
    fasta.write_text(">other\nACGT\n")
    open_index(fasta, use_saved=False).save_all(index.saved)
    with pytest.raises(SureseedError, match="another index"):
        pickle.loads(pickled)
    shutil.rmtree(folder)
    with pytest.raises(SureseedError, match="no index here"):
        pickle.loads(pickled)
    with pytest.raises(SureseedError, match="saved index"):
        pickle.dumps(open_index(fasta))


def test_sequences_in_memory_have_nowhere_to_be_saved():
    with pytest.raises(SureseedError, match="needs a folder"):
        Index.from_sequences(CONTIGS).save(SEED)
