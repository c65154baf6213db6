import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from types import SimpleNamespace

import pytest

from seeddesign import SureseedError
from seeddesign.lossless import all_blocks, catalogue, find_cyclic_witness, heavy_blocks, singer_blocks
from seeddesign.lossless.blocks.catalogue import RECORDS, TABLE, table_blocks
from seeddesign.lossless.blocks.heuristic import heuristic_blocks
from seeddesign.lossless.exhaustive import tasks
from seeddesign.native import clock, kernels
from tests.conftest import ROOT
from tests.naive import lossless as naive
from tests.seeddesign.lossless.published import rows


def patterns(blocks):
    return [block.pattern for block in blocks]


def is_valid(block):
    return find_cyclic_witness(block.pattern.strip("0"), block.period, block.mismatches) is None


@pytest.mark.kernels
@pytest.mark.parametrize("period", range(1, 13))
def test_blocks_equal_enumeration(period):
    for mismatches in range(min(period, 6)):
        assert patterns(all_blocks(period, mismatches)) == naive.heaviest_blocks(period, mismatches)


@pytest.mark.kernels
def test_blocks_of_the_paper():
    printed = ["00011011111", "00101011111", "00101110111", "00101111011", "00110101111"]
    assert patterns(all_blocks(11, 2)) == printed


def test_published_weights_and_counts(shared):
    for mismatches, period, weight, count in rows(shared, "block_weights.tsv"):
        if period <= 23:
            blocks = all_blocks(period, mismatches, threads=1)
            assert (blocks[0].weight, len(blocks)) == (weight, count)


@pytest.mark.parametrize("mismatches", range(10))
def test_every_shipped_block(mismatches):
    blocks = catalogue(mismatches)
    assert blocks[0].period == mismatches + 1
    for block in blocks:
        assert is_valid(block), block
        if block.period <= 16:
            assert naive.solves_cyclic([block.pattern], block.period, mismatches)


def test_shipped_proofs_agree_with_the_published(shared):
    weights = {row[:2]: row[2] for row in rows(shared, "block_weights.tsv")}
    proven = [b for k in range(10) for b in catalogue(k) if b.proven and (k, b.period) in weights]
    assert len(proven) > 50
    assert all(block.weight == weights[block.mismatches, block.period] for block in proven)


@pytest.mark.parametrize(
    ("pattern", "mismatches", "published"),
    [
        ("1000110010100111010010001101101011110000", 4, 18),
        ("000001000111000101000011001001001111000101001011", 5, 18),
    ],
)
def test_blocks_above_the_published_maximum(pattern, mismatches, published):
    assert pattern.count("1") > published
    assert find_cyclic_witness(pattern.strip("0"), len(pattern), mismatches) is None


def test_the_script_makes_the_catalogue(tmp_path):
    script = [sys.executable, ROOT / "scripts/make_catalogue.py", "--longest", "18", "-o", tmp_path / "table"]
    subprocess.run(script, check=True, capture_output=True)
    header, *shipped = Path(TABLE).read_text().splitlines()
    short = [line for line in shipped if int(line.split("\t")[1]) <= 18]
    assert (tmp_path / "table").read_text().splitlines() == [header, *short]


@pytest.mark.parametrize(
    ("mismatches", "order"), [(1, 4), (2, 2), (2, 4), (2, 8), (2, 9), (3, 3), (3, 4), (5, 2)]
)
def test_singer_blocks(mismatches, order):
    for block in singer_blocks(mismatches, order):
        assert (block.period, block.weight) == (
            (order ** (mismatches + 1) - 1) // (order - 1),
            order**mismatches,
        )
        assert is_valid(block)


@pytest.mark.kernels
@pytest.mark.parametrize(("period", "mismatches", "weight"), [(39, 2, 32), (42, 5, 16), (73, 2, 64)])
def test_local_search_finds_exceptional_blocks(period, mismatches, weight):
    blocks = heuristic_blocks(period, mismatches, 1, 2e8, 1)
    assert blocks[0].weight == weight
    assert all(map(is_valid, blocks))


def test_heavy_blocks():
    assert heavy_blocks(63, 5, seconds=0)[0].weight == 32
    assert heavy_blocks(62, 9, seconds=0)[0].weight == 16
    blocks = heavy_blocks(131, 2, seconds=0.01, threads=2)
    assert blocks[0].weight > 1
    assert is_valid(blocks[0])


@pytest.mark.kernels
def test_small_tasks_and_threads_give_the_same(monkeypatch):
    whole, fractions = all_blocks(24, 4, threads=1), []
    monkeypatch.setattr(tasks, "TASK_WORK", 100_000)
    monkeypatch.setattr(tasks, "ROOM", 5)
    assert all_blocks(24, 4, threads=3, progress=fractions.append) == whole
    assert len(fractions) > 20
    assert fractions[0] < fractions[-1] == 1


def test_tasks_run_in_other_processes():
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert all_blocks(22, 3, threads=2, executor=executor) == all_blocks(22, 3)


def test_resuming(tmp_path, monkeypatch):
    whole, path, runs = all_blocks(24, 4), tmp_path / "search", 0
    monkeypatch.setattr(tasks, "TASK_WORK", 500_000)

    def interrupt(fraction):
        if fraction < 1:
            raise KeyboardInterrupt

    for runs in range(1000):
        try:
            resumed = all_blocks(24, 4, threads=2, checkpoint=path, progress=interrupt)
            break
        except KeyboardInterrupt:
            assert runs < 999
    assert runs > 2
    assert resumed == whole
    with pytest.raises(SureseedError, match="checkpoint of period 24"):
        all_blocks(23, 4, checkpoint=path)
    saved = path.read_bytes()
    for damaged in (saved[:-9], saved.replace(b"], 9, [", b"], 8, ["), b"my notes\n"):
        path.write_bytes(damaged)
        with pytest.raises(SureseedError, match="damaged"):
            all_blocks(24, 4, checkpoint=path)
        assert path.read_bytes() == damaged


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: all_blocks(4, 4), "no block"),
        (lambda: all_blocks(63, 5), "patterns to rule out"),
        (lambda: all_blocks(100, 3), "periods up to 63"),
        (lambda: heavy_blocks(1000, 3), "over the limit"),
        (lambda: singer_blocks(2, 6), "prime power"),
        (lambda: singer_blocks(20, 2), "over the limit"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(SureseedError, match=message):
        call()


def test_the_published_weights_are_shipped(shared):
    for mismatches, period, weight, _ in rows(shared, "block_weights.tsv"):
        if period > 35:
            assert heavy_blocks(period, mismatches, seconds=0)[0].weight >= weight, (mismatches, period)


@pytest.mark.parametrize("mismatches", [2, 3, 4, 5, 7, 8, 9])
def test_the_records_are_lossless(mismatches):
    blocks = table_blocks(RECORDS, mismatches)
    assert blocks and not any(block.proven for block in blocks)
    for block in blocks:
        assert find_cyclic_witness(block.pattern.strip("0"), block.period, mismatches) is None


def test_compiling_takes_none_of_a_search_s_time(monkeypatch):
    now = [0.0]

    def slow_compiler(*_):
        now[0] += 100
        raise InterruptedError

    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(kernels, "search_clock", watch := clock.SearchClock())
    monkeypatch.setattr(kernels, "load_entry", slow_compiler)
    with pytest.raises(InterruptedError):
        kernels.kernel(lambda: None)()
    now[0] += 2
    assert watch() == 2
