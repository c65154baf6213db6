"""Each format_N/ was saved when its format was new, and must always open. Never make them anew."""

import json
import shutil
import zlib
from pathlib import Path

import pytest

from aligner import Finder, Mapper
from index import open_index, verify_index
from index.anchors.seed import AnchoredSeed
from seeddesign import Seed, SureseedError
from tests.index.helpers import candidates, follow_anchor, positions_of
from tests.naive import anchors as naive_anchors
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


def mapped_and_found(sureseed, folder, tmp_path):
    """Checks where the commands and the API put reads of the kept reference; gives the index."""
    starts, reference, reads = [0, 20, 45], KEPT / "reference.fa", tmp_path / "reads.fa"
    sequences = [LETTERS[start : start + 100] for start in starts]
    reads.write_text("".join(f">{start}\n{each}\n" for start, each in zip(starts, sequences, strict=True)))
    for command in ["map"], ["find", "-k", 0]:
        lines = sureseed(*command, reference, reads, "--index", folder).stdout.splitlines()
        assert [int(line.split("\t")[3]) - 1 for line in lines if line[0] != "@"] == starts
    index = open_index(reference, folder)
    assert [hit.start for hit in Finder(index, 0).find(sequences * 200)] == starts * 200
    assert [hit.start for (hit,) in Mapper(index).map_batch(sequences)] == starts
    return index


def test_format_1_serves_every_command_and_is_upgraded_without_loss(sureseed, tmp_path):
    folder = shutil.copytree(KEPT / "index", tmp_path / "index")
    old = mapped_and_found(sureseed, folder, tmp_path)
    assert [hit.start for hit in Finder(old, 0, seeds=old.saved[0][0]).find(LETTERS[20:120])] == [20]
    assert old.saved[0] in old.loaded
    assert (folder / "sureseed.json").read_bytes() == (KEPT / "index" / "sureseed.json").read_bytes()
    sureseed("index", KEPT / "reference.fa", "-o", folder)
    *kept, (added, _) = verify_index(KEPT / "reference.fa", folder).saved
    assert tuple(kept) == old.saved and isinstance(added, AnchoredSeed)
    assert json.loads((folder / "sureseed.json").read_text())["format"] == 2
    for path in (KEPT / "index").glob("*.bin"):
        assert (folder / path.name).read_bytes() == path.read_bytes()
    new = mapped_and_found(sureseed, folder, tmp_path)
    assert set(new.loaded) <= set(new.saved)


@pytest.mark.kernels
def test_an_index_of_format_2_still_finds_every_anchor(tmp_path):
    kept = KEPT.with_name("format_2")
    reference, folder = kept / "reference.fa", shutil.copytree(kept / "index", tmp_path / "index")
    letters, index = "".join(reference.read_text().split()[1::2]), verify_index(reference, folder)
    assert index.saved == ((AnchoredSeed("1" * 13), 2), (AnchoredSeed("@" * 21), 6), (Seed("1101" * 5), 16))
    for seed, stride in index.saved[:2]:
        anchors = naive_anchors.anchors(letters, seed.span, stride, seed.bisulfite)
        depths = {follow_anchor(index.library(seed, stride), letters, centre) for centre in anchors[::7]}
        assert {1, 4} <= depths
    # The anchors that today's code picks in a read must be those that were saved.
    starts = range(200, 2400, 20)
    reads = [letters[start : start + 100] for start in starts]
    for kind, sequences in (None, reads), ("directional", [read.replace("C", "T") for read in reads]):
        assert [hit.start for (hit,) in Mapper(index, bisulfite=kind).map_batch(sequences)] == list(starts)
    assert [hit.start for hit in Finder(index, 1).find(reads)] == list(starts)
    assert set(index.loaded) <= set(index.saved)


@pytest.mark.kernels
def test_an_index_of_format_3_still_finds_every_window(tmp_path, monkeypatch):
    """It is of format 2's reference, and was saved with wide positions for all that."""
    reference = KEPT.with_name("format_2") / "reference.fa"
    folder = shutil.copytree(KEPT.with_name("format_3") / "index", tmp_path / "index")
    letters, index = "".join(reference.read_text().split()[1::2]), verify_index(reference, folder)
    anchored, spaced = index.saved
    for centre in naive_anchors.anchors(letters, 13, 4, False)[::7]:
        follow_anchor(index.library(*anchored), letters, centre)
    starts = range(208, 2400, 64)
    assert all(start in candidates(index.library(*spaced), letters, start) for start in starts)
    reads = [letters[start : start + 100] for start in starts]
    assert [hit.start for (hit,) in Mapper(index).map_batch(reads)] == list(starts)
    assert set(index.loaded) == set(index.saved)

    with positions_of(5):
        open_index(reference, tmp_path / "again").save_all(index.saved)
    manifests = [json.loads((each / "sureseed.json").read_text()) for each in (folder, tmp_path / "again")]
    assert manifests[1]["format"] == 3 and manifests[0]["libraries"] == manifests[1]["libraries"]
    monkeypatch.setattr("index.driver.sizes.memory_limit", lambda: 10**8)
    index.release()
    with pytest.raises(SureseedError, match="using the index needs 100 MB of memory"):
        index.library(*anchored)
