"""`sureseed index -p` and `sureseed mem`, used as workflows use bwa."""

import os
import pickle
import shutil

import pytest

from aligner import ReadFiles, libraries_for_map, map_files
from index import index_under, open_index, verify_index
from seeddesign import Seed, SureseedError, __version__

ENDINGS = [".amb", ".ann", ".bwt", ".pac", ".sa"]


def records(text):
    return [line for line in text.splitlines() if not line.startswith("@PG")]


@pytest.fixture
def reference(samples, tmp_path):
    return shutil.copy(samples / "viruses.fa", tmp_path / "ref.fa")


def save_under(reference, prefix):
    index = open_index(reference, use_saved=False)
    index.save_under(prefix, *libraries_for_map(index)[0])
    return index


def test_mem_needs_only_the_five_files_under_any_name(sureseed, samples, reference, tmp_path):
    reads = sorted(samples.glob("reads_?.fq.gz"))
    expected = records(sureseed("mem", reference, *reads).stdout)
    sureseed("index", "-b", "10M", "-p", tmp_path / "bwa" / "ref.v1", "-a", "bwtsw", reference)
    assert sorted(os.listdir(tmp_path / "bwa")) == [f"ref.v1{ending}" for ending in ENDINGS]
    reference.unlink()
    for ending in ENDINGS:
        (tmp_path / f"staged{ending}").symlink_to(tmp_path / "bwa" / f"ref.v1{ending}")
    result = sureseed("mem", "-t", 2, "./staged", *reads, cwd=tmp_path)
    assert records(result.stdout) == expected and "in memory" not in result.stderr


def test_without_p_the_prefix_is_the_reference_which_is_then_checked(sureseed, reference):
    sureseed("index", "-6", reference)
    index = verify_index(reference)
    assert index.folder.name == "ref.fa.64.ann"
    assert pickle.loads(pickle.dumps(open_index(reference))).saved == index.saved != ()
    with pytest.raises(SureseedError, match="has one library"):
        index.save(Seed("11011"))
    reference.write_text(">other\nACGT\n")
    with pytest.raises(SureseedError, match="built from another version"):
        open_index(reference)


def test_bwa_s_own_index_is_not_overwritten(reference, tmp_path):
    for ending in ENDINGS:
        (tmp_path / f"hs{ending}").write_text("1 2 3\n")
    assert index_under(tmp_path / "hs") is None
    saved = save_under(reference, tmp_path / "hs").saved
    assert {(tmp_path / f"hs{ending}").read_text() for ending in ENDINGS} == {"1 2 3\n"}
    assert (index_under(tmp_path / "hs").name, open_index(tmp_path / "hs").saved) == ("hs.sureseed", saved)


def test_a_file_that_was_not_passed_on_is_named(reference, tmp_path):
    save_under(reference, tmp_path / "hs")
    (tmp_path / "hs.pac").unlink()
    with pytest.raises(SureseedError, match=r"hs\.pac: the index lacks this file"):
        open_index(tmp_path / "hs")


@pytest.mark.parametrize("command", [["map"], ["mem"], ["find", "-k", 1]])
def test_a_mistyped_index_folder_is_refused(sureseed, samples, reference, tmp_path, command):
    words = *command, reference, samples / "reads_1.fq.gz", "--index", "mistyped"
    [line] = sureseed(*words, cwd=tmp_path, exit_code=1).stderr.splitlines()
    assert "mistyped: there is no such folder" in line


def test_a_folder_without_an_index_is_named(samples, reference, tmp_path, caplog):
    assert map_files(reference, ReadFiles(samples / "reads_1.fq.gz"), None, index_dir=tmp_path).mapped
    assert f"{tmp_path} holds no saved index" in caplog.text


def test_the_bare_command_ends_with_its_version_as_bwa_gives_it(sureseed):
    result = sureseed(exit_code=None)
    assert (result.stdout + result.stderr).splitlines()[-1] == f"Version: {__version__}"
