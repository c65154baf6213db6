import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from aligner import Mapper
from aligner.io.reads import batch_of
from aligner.mapping.kernels.state import new_read
from aligner.mapping.kernels.step1_seed.adapters import fragment_length
from aligner.mapping.kernels.tuning import ADAPTER_BASES, BASES_A_MISMATCH, LEAST_FRAGMENT
from aligner.search.packing import pack_reads
from index import Index
from tests.aligner.mapping.genomes import bases, mutated
from tests.naive import adapters as naive
from tests.naive.alignment import reverse_complement

pytestmark = pytest.mark.kernels
ADAPTERS = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC", "AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGT"


def mates_of(fragment, tail):
    return fragment + ADAPTERS[0] + tail, reverse_complement(fragment) + ADAPTERS[1] + tail


def found_length(*mates):
    batch = batch_of(mates)
    packed = pack_reads(batch)
    reads = [new_read(packed, batch.text) for _ in mates]
    for number, read in enumerate(reads):
        read.query["forward"], read.query["backward"] = packed.starts[2 * number : 2 * number + 2]
        read.query["length"] = packed.lengths[number]
    return fragment_length(*reads)


@given(st.integers(0, 10**9), st.integers(0, 200), st.sampled_from(["random", "AT", "CA"]))
def test_the_fragment_is_the_one_that_trying_every_length_finds(number, length, kind):
    chance = random.Random(number)
    fragment = bases(chance, length) if kind == "random" else (kind * length)[:length]
    mates = [
        mutated(chance, each[: chance.randint(length + 1, length + 60)], chance.choice([0, 1, length // 9]))
        for each in mates_of(fragment, "A" * 40)
    ]
    expected = naive.fragment_length(*mates, LEAST_FRAGMENT, ADAPTER_BASES, BASES_A_MISMATCH)
    assert found_length(*mates) == expected


def test_every_length_is_found():
    letters = bases(random.Random(1), 200)
    lengths = range(LEAST_FRAGMENT, len(letters))
    assert [found_length(*mates_of(letters[:length], "")) for length in lengths] == list(lengths)


def test_what_follows_the_adapter_takes_no_place_from_the_fragment():
    chance = random.Random(2)
    genome = bases(chance, 3000)
    mapper = Mapper(Index.from_sequences({"one": genome, "runs": (bases(chance, 30) + "A" * 70) * 40}))
    records = mapper.map(*mates_of(genome[500:540], "A" * 60))
    assert [(record.contig, record.start, record.is_proper_pair) for record in records] == [
        ("one", 500, True)
    ] * 2
    assert mapper.map(*mates_of(bases(chance, 40), "A" * 60)) == []
