from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from index import Index
from index.driver import packing
from index.kernels.reference import PADDING_BLOCKS, contig_at
from seeddesign import SureseedError
from tests.index.helpers import LETTERS
from tests.naive import libraries as naive

pytestmark = pytest.mark.kernels


@given(st.lists(LETTERS, min_size=1, max_size=4), st.sampled_from([64, 192, 1 << 19]))
def test_packing_keeps_every_letter(contigs, piece_letters):
    with mock.patch.object(packing, "PIECE_LETTERS", piece_letters):
        reference = Index.from_sequences({f"c{n}": letters for n, letters in enumerate(contigs)}).reference
    packed, letters = reference.packed, naive.cleaned("".join(contigs))
    assert reference.lengths == [len(contig) for contig in contigs]
    spelt, marked = naive.unpacked(packed)
    assert len(spelt) >= len(letters) + 64 * PADDING_BLOCKS
    assert spelt == "".join(letter if letter in "ACGT" else "A" for letter in letters).ljust(len(spelt), "A")
    assert marked == [position for position, letter in enumerate(letters) if letter not in "ACGT"]
    assert set(np.flatnonzero(packed.has_unknown)) == {position // 1024 for position in marked}
    runs = zip(packed.run_starts, packed.run_ends, map(chr, packed.run_letters), strict=True)
    assert list(runs) == naive.unknown_runs(letters)


def test_a_hundred_thousand_contigs_keep_their_order_and_lengths():
    contigs = {f"c{number}": "ACGTN"[: 1 + number % 5] for number in range(100_000, 0, -1)}
    reference = Index.from_sequences(contigs).reference
    assert reference.names == tuple(contigs)
    assert reference.lengths == [len(letters) for letters in contigs.values()]
    assert [contig_at(reference.packed, position) for position in (0, 1, 5, 6, 299_999)] == [
        0,
        1,
        1,
        2,
        99_999,
    ]


@pytest.mark.parametrize(
    ("sequences", "cause"),
    [
        ({}, "no bases"),
        ({"a": ""}, "from 1 to 2,147,483,647"),
        ({"": "ACGT"}, "contig name"),
        ({"a b": "ACGT"}, "contig name"),
        ({"a": "AC\nGT"}, "position 3"),
        ({"a": "ACé"}, "position 3"),
    ],
)
def test_bad_sequences_are_refused(sequences, cause):
    with pytest.raises(SureseedError, match=cause):
        Index.from_sequences(sequences)
