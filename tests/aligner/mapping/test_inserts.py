import random

import numpy as np
import pytest

from aligner import Mapper
from aligner.mapping.kernels.inserts import (
    APART,
    ORIENTATION_STEP,
    UNKNOWN_INSERTS,
    estimate_inserts,
    within_limits,
)
from aligner.mapping.kernels.tuning import BLOCK_READS
from index import Index
from tests.aligner.mapping.genomes import bases
from tests.naive.alignment import reverse_complement

GENOME = bases(random.Random(8), 60_000)
NORMAL = np.random.default_rng(1).normal(400, 50, 4000).astype(int)


def library(count, insert, turned=(False, True)):
    """Pairs whose mates are the two ends of a fragment from either strand, each turned round or not."""
    chance, pairs = random.Random(insert), []
    for _ in range(count):
        fragment = GENOME[chance.randrange(50_000) :][: round(chance.gauss(insert, insert / 20))]
        fragment = chance.choice([fragment, reverse_complement(fragment)])
        ends = zip((fragment[:60], fragment[-60:]), turned, strict=True)
        pairs.append([reverse_complement(end) if turn else end for end, turn in ends])
    return pairs


def proper(pairs):
    found = Mapper(Index.from_sequences({"one": GENOME})).map_batch(*zip(*pairs, strict=True))
    return [records[0].is_proper_pair for records in found]


def test_the_estimate_follows_the_sizes_and_ignores_strays():
    (mode,) = estimate_inserts(np.r_[np.insert(NORMAL, np.arange(50) * 70, 9000)], 10**8).modes
    assert mode["median"] == pytest.approx(400, abs=4)
    assert (mode["spread_below"], mode["spread_above"]) == pytest.approx((50, 50), abs=5)
    assert estimate_inserts(np.array([300] * 5), 10**8) is UNKNOWN_INSERTS


def test_limits_replace_the_estimate():
    inserts = estimate_inserts(NORMAL, 10**8)
    assert within_limits(inserts, 3000, None).modes[0].tolist()[:2] == (3000, 6000)
    assert within_limits(inserts, None, 600).modes[0].tolist()[:2] == (inserts.modes[0]["low"], 600)


def test_pairing_earns_less_where_most_mates_lie_apart():
    contacts = np.r_[NORMAL, [APART * ORIENTATION_STEP] * 8000]
    assert estimate_inserts(contacts, 10**7).trust < 0.6 < estimate_inserts(NORMAL, 10**7).trust == 1


@pytest.mark.parametrize("turned", [(False, False), (True, True), (True, False)])
def test_every_orientation_with_support_is_proper(turned):
    pairs = library(300, 300) + library(100, 2500, turned)
    random.Random(1).shuffle(pairs)
    strays = library(1, 6000) + library(1, 2500, (not turned[0], not turned[1]))
    assert proper(pairs + strays) == [True] * 400 + [False] * 2


@pytest.mark.parametrize("first", [500, BLOCK_READS // 2 - 8, BLOCK_READS // 2])
def test_joined_libraries_are_all_proper(first):
    assert all(proper(library(first, 250) + library(300, 900)))


def test_a_short_last_block_borrows_from_the_head():
    assert all(proper(library(BLOCK_READS // 2 + 2, 3000)))


def test_threads_chunks_and_shards_change_no_record(sureseed, tmp_path):
    (tmp_path / "ref.fa").write_text(f">one\n{GENOME}\n")
    pairs = library(5000, 250) + library(4000, 900)
    text = "".join(f">{number}\n{read}\n" for number, pair in enumerate(pairs) for read in pair)
    (tmp_path / "reads.fa").write_text(text)

    def records(*options):
        result = sureseed("map", tmp_path / "ref.fa", tmp_path / "reads.fa", "--interleaved", *options)
        return [line for line in result.stdout.splitlines() if line[0] != "@"]

    whole = records("-t", 1)
    assert all(int(line.split("\t")[1]) & 2 for line in whole)
    assert records("-t", 3, "--chunk-bytes", 5000) == whole
    assert sorted(records("--shard", "1/2") + records("--shard", "2/2")) == sorted(whole)
