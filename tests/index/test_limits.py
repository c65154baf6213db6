import gzip
import os
import re

import numpy as np
import pytest

from aligner.mapping.driver.plan import plan_mapping
from index import Index, default_size_cap, open_index
from index.driver import building, limits, packing, sizes
from index.driver.memory import container_limits, zeroed_array
from index.driver.packing import Runs, assemble
from index.kernels.library import Library, position_width
from index.kernels.reference import block_count
from seeddesign import Seed, SureseedError
from tests.index.helpers import candidates, random_letters


def allow_memory(monkeypatch, size):
    for module in limits, sizes:
        monkeypatch.setattr(module, "memory_limit", lambda: size)


def many_bases(count):
    return [("big", np.broadcast_to(np.uint8(65), count))]


def test_the_limit_on_bases_is_named(monkeypatch):
    allow_memory(monkeypatch, 10**13)
    with pytest.raises(SureseedError, match=r"all\.fa: .* 1,000,000,000,000 bases; split"):
        packing.pack_reference(many_bases(10**12 + 1), "all.fa")


@pytest.mark.parametrize(("bases", "gigabytes"), [(14_500_000_000, 8), (3 * 10**9, 0.5), (10**12, 500)])
def test_a_refusal_names_the_memory_that_would_do(monkeypatch, bases, gigabytes):
    allow_memory(monkeypatch, int(gigabytes * 1e9))
    with pytest.raises(SureseedError, match=f"wheat.fa: {bases:,} bases .* is {gigabytes:.1f} GB") as refusal:
        packing.pack_reference(many_bases(bases), "wheat.fa")
    least, ample, _ = (float(each.replace(",", "")) for each in re.findall(r"(\S+) GB", str(refusal.value)))
    for memory, stride in (least, 64), (ample, 4):
        allow_memory(monkeypatch, int(memory * 1e9))
        assert limits.most_bases() >= bases
        assert plan_mapping(bases).stride == stride


@pytest.mark.parametrize("encode", [bytes, gzip.compress])
def test_a_file_far_past_the_limit_is_refused_unread(tmp_path, monkeypatch, encode):
    lines = [random_letters(60, line) for line in range(5000)]
    (path := tmp_path / "wheat").write_bytes(encode("\n".join([">1A", *lines]).encode()))
    monkeypatch.setattr(limits, "SAMPLE_BYTES", 500)
    monkeypatch.setattr(limits, "MAX_BASES", 300_000)
    assert open_index(path).reference.size == 300_000
    monkeypatch.setattr(limits, "MAX_BASES", 200_000)
    monkeypatch.setattr("index.opening.pack_reference", None)
    with pytest.raises(SureseedError, match="limit of 200,000 bases"):
        open_index(path)


@pytest.mark.parametrize("encode", [bytes, gzip.compress])
def test_a_fai_tells_of_one_base_too_many(tmp_path, monkeypatch, encode):
    (path := tmp_path / "ref").write_bytes(encode(f">a\n{'N' * 600}\n>b\n{'ACGT' * 100}\n".encode()))
    (fai := tmp_path / "ref.fai").write_text("a\t600\t3\t600\t601\nb\t400\t607\t400\t401\n")
    monkeypatch.setattr(limits, "bases_a_byte", lambda path, size: 0)
    monkeypatch.setattr(limits, "MAX_BASES", 1000)
    limits.refuse_oversized(str(path))
    monkeypatch.setattr(limits, "MAX_BASES", 999)
    with pytest.raises(SureseedError, match=r"ref: .* limit of 999"):
        limits.refuse_oversized(str(path))
    os.utime(fai, (0, 0))  # of an earlier reference
    limits.refuse_oversized(str(path))


@pytest.mark.parametrize("text", [b"a\t5000000000\t3\t60\t61\n", b"a\n", b"\xff\tx", b""])
def test_a_fai_that_cannot_be_right_is_ignored(tmp_path, monkeypatch, text):
    (tmp_path / "ref").write_text(f">{'a' * 20}\nACGT\n")
    (tmp_path / "ref.fai").write_bytes(text)
    monkeypatch.setattr(limits, "bases_a_byte", lambda path, size: 0)
    monkeypatch.setattr(limits, "MAX_BASES", 10)
    assert open_index(tmp_path / "ref").reference.size == 4


@pytest.mark.kernels
@pytest.mark.parametrize(
    ("size", "position", "width"),
    [(2**32 - 1, 2**31, 4), (2**32 - 1, 2**32 - 2**20, 4), (2**32, 2**32 - 2**20, 5), (2**34, 3 << 32, 5)],
)
def test_positions_around_the_point_where_they_widen(size, position, width):
    letters, seed = random_letters(128), Seed("1101" * 20)
    planes = zeroed_array(2 * block_count(size), np.int64, sparse=True)
    planes[position // 32 :][:4] = Index.from_sequences({"c": letters}).reference.packed.planes[:4]
    gap = Runs(
        np.array([2**32 - 2**21]), np.array([2**32 - 2**21 + 48]), np.frombuffer(b"N", np.uint8).copy()
    )
    library = Index(assemble(["a"], planes, np.array([0, size]), gap)).library(seed, 2**20)
    assert (candidates(library, letters), library.width) == ([position], width)
    assert library.directory[-1] == round(size / 2**20) - 1  # all windows but the one in the gap


@pytest.mark.kernels
def test_entries_past_two_to_the_32_bytes_are_found():
    small = Index.from_sequences({"c": "ACGT"}).library(Seed("1111"))
    entries, first = zeroed_array(2**32 + 100, np.uint8, sparse=True), 2**32 // 5 + 1
    entries[5 * first :][:5] = small.entries[:5]
    entries[5 * first + 1 :][:4] = 0xFF
    assert candidates(Library(small.mask, 4, 1, small.directory + first, entries), "ACGT") == [2**32 - 1]


@pytest.mark.parametrize(
    ("membership", "files", "least"),
    [
        ("0::/jobs/7", {"jobs/7/memory.max": "max", "jobs/memory.max": "5000"}, 5000),
        ("0::/", {"memory.max": "7000\n"}, 7000),
        ("3:cpu:/a\n4:memory:/docker/1", {"memory/memory.limit_in_bytes": "9000"}, 9000),
        ("0::/", {}, None),
    ],
)
def test_a_container_limit_is_found(tmp_path, membership, files, least):
    texts = {"proc/self/cgroup": membership} | {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert min(container_limits(tmp_path), default=None) == least


def test_the_cap_follows_the_memory_and_a_larger_library_is_refused(monkeypatch):
    monkeypatch.setattr("index.driver.memory.container_limits", lambda: [sizes.PROCESS_BYTES + 100_000])
    assert default_size_cap() == pytest.approx(0.7 * (sizes.PROCESS_BYTES + 100_000), abs=1)
    index, seed = Index.from_sequences({"c": random_letters(30_000)}), Seed("1" * 20)
    assert index.library(seed, 2).stride == 2
    with pytest.raises(SureseedError, match="MB of memory, and the limit here"):
        index.library(seed)


def test_wraps_are_the_first_buckets_at_or_past_each_multiple():
    generator = np.random.default_rng(1)
    for _ in range(50):
        directory = np.cumsum([0, *generator.choice([0, 0, 1, 2**29, 2**29 - 1], 8 * 6)])
        rows = (directory[1:] % 2**32).astype(np.uint32).reshape(8, 6)
        multiples = range(2**32, directory[-1] + 1, 2**32)
        expected = [next(at for at, first in enumerate(directory) if first >= each) for each in multiples]
        assert building.wraps_of(rows, directory[::6]).tolist() == expected


@pytest.mark.parametrize("buckets", [1, 2**20, 2**32 - 1])
@pytest.mark.parametrize("windows", [2**32 - 1, 2**32, 10**12])
def test_a_record_fits_its_entry_and_a_row_its_stretches(buckets, windows):
    bucket_bits, window_bits = building.grid_bits(buckets, windows)
    assert bucket_bits <= 16 and bucket_bits + window_bits <= 8 * position_width(windows)
    assert windows >> window_bits < 2**bucket_bits
