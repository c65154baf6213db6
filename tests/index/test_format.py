"""format_1/ was saved by release 1.0.0, and every later release must open it. Never make it anew."""

import json
import shutil
import zlib
from pathlib import Path

import pytest

from index import open_index, verify_index
from seeddesign import Seed
from tests.index.helpers import candidates
from tests.naive import libraries as naive

KEPT = Path(__file__).with_name("format_1")
LETTERS = "".join((KEPT / "reference.fa").read_text().split()[1::2])


@pytest.mark.kernels
def test_an_index_of_format_1_still_finds_every_window(tmp_path):
    folder = shutil.copytree(KEPT / "index", tmp_path / "index")
    index = open_index(KEPT / "reference.fa", folder)
    assert verify_index(KEPT / "reference.fa", folder).saved == index.saved
    assert index.saved == ((Seed("1101" * 20), 1), (Seed("111010010100110111"), 3))
    assert (index.reference.names, index.reference.lengths) == (("first", "second"), [256, 220])
    assert naive.unpacked(index.reference.packed)[1] == list(range(150, 156))
    for seed, stride in index.saved:
        for start in range(0, len(LETTERS) - seed.span + 1, stride):
            expected = naive.equal_windows(LETTERS, seed.pattern, stride, LETTERS[start:])
            assert set(candidates(index.library(seed, stride), LETTERS, start)) >= set(expected)


def test_a_library_is_written_as_the_manual_says(tmp_path):
    open_index(KEPT / "reference.fa", tmp_path).save(Seed("1101" * 20), 2)
    manifest = json.loads((tmp_path / "sureseed.json").read_text())
    (library,) = manifest["libraries"]
    assert (manifest["format"], library["seed"], library["stride"]) == (1, "1101" * 20, 2)
    directory, entries = naive.library(LETTERS, "1101" * 20, 2, library["file"]["lengths"][0] - 1)
    arrays = b"".join(start.to_bytes(4, "little") for start in directory), entries
    expected = b"".join(array + bytes(-len(array) % 64) for array in arrays)
    assert (tmp_path / library["file"]["name"]).read_bytes() == expected
    assert library["file"]["crc32"] == zlib.crc32(expected)
