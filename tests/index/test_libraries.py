from concurrent.futures import ThreadPoolExecutor
from random import Random
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from index import Index, exact_signatures, library_bytes
from index.driver import building
from seeddesign import Seed, SureseedError
from tests.index.helpers import LETTERS, candidates, positions_of, random_letters, seeds
from tests.naive import libraries as naive

pytestmark = pytest.mark.kernels
STRIDES = st.sampled_from([1, 1, 2, 3, 7, 64, 100])
# The worked example of PerFSeeB (Titarenko and Titarenko 2023), which counts positions from 1.
X, Y = "CTTGTCGTTGGAGATCGGAAGAGCA", "TAGGTGCTCG"


@given(
    LETTERS,
    seeds(),
    STRIDES,
    st.integers(1, 3),
    st.sampled_from([(2, 3, 32), (4, 6, 1024), (3, 10, 1), (13, 19, 1 << 22)]),
    st.sampled_from([4, 5]),
)
def test_library_equals_the_naive_one(letters, seed, stride, threads, sizes, width):
    # Small partitions, stretches and tasks, so that a short reference has many of each.
    bucket_bits, window_bits, task_windows = sizes
    window_bits = max(window_bits, len(letters).bit_length() - bucket_bits)
    window_bits += 8 * (width == 5 and window_bits == 19)  # records then fill their fifth byte
    with (
        positions_of(width),
        mock.patch.object(building, "TASK_WINDOWS", task_windows),
        mock.patch.object(building, "grid_bits", lambda *_: (bucket_bits, window_bits)),
    ):
        library = Index.from_sequences({"c": letters}, threads).library(seed, stride)
        most_bytes = library_bytes(len(letters), seed, stride)
    directory, entries = naive.library(letters, seed.pattern, stride, len(library.directory) - 1, width)
    assert library.directory.tolist() == directory
    assert library.entries.tobytes() == entries
    assert library.directory.nbytes + library.entries.nbytes <= most_bytes


@given(LETTERS, seeds(), STRIDES, st.data())
def test_look_up_lists_every_equal_window_in_order(letters, seed, stride, data):
    letters += random_letters(seed.span)
    library = Index.from_sequences({"c": letters}).library(seed, stride)
    start = data.draw(st.integers(0, len(letters) - seed.span))
    listed = candidates(library, letters, start)
    assert listed == sorted(set(listed))
    assert set(listed) >= set(naive.equal_windows(letters, seed.pattern, stride, letters[start:]))


@pytest.mark.parametrize("pattern", ["1" * 20, "1" * 64, "1101" * 30, "1" + "0" * 50 + "1" * 13])
def test_few_candidates_are_false(pattern):
    letters, seed = random_letters(20_000), Seed(pattern)
    library = Index.from_sequences({"c": letters}).library(seed)
    false = sum(len(candidates(library, letters[start : start + seed.span])) - 1 for start in range(500))
    assert 0 <= false < 25  # 500 * 6 / 256 are expected


@given(LETTERS, seeds(), STRIDES, st.integers(0, 99))
def test_a_library_with_transition_positions_equals_the_naive_one(letters, seed, stride, random_seed):
    random = Random(random_seed)
    pattern = "".join(random.choice("1@") if symbol == "1" else "0" for symbol in seed.pattern)
    library = Index.from_sequences({"c": letters}).library(Seed(pattern), stride)
    directory, entries = naive.library(letters, pattern, stride, len(library.directory) - 1)
    assert (library.directory.tolist(), library.entries.tobytes()) == (directory, entries)


@pytest.mark.parametrize(("letter", "found"), [("A", [0]), ("G", [0]), ("C", []), ("T", [])])
def test_a_transition_position_takes_no_transversion(letter, found):
    library = Index.from_sequences({"c": "CTAGTC"}).library(Seed("11@101"))
    assert candidates(library, f"CT{letter}GAC") == found


def test_an_unknown_letter_under_a_joker_keeps_its_window():
    library = Index.from_sequences({"c": "ACNGT"}).library(Seed("11011"))
    assert candidates(library, "ACTGT") == [0]


def test_signatures_of_the_paper():
    assert exact_signatures(Seed("1111"), X) == [
        *(189, 239, 123, 158, 231, 249, 190, 175, 43, 138, 34),
        *(200, 114, 156, 167, 41, 10, 130, 32, 136, 98, 24),
    ]
    assert exact_signatures(Seed("1111"), Y) == [163, 232, 186, 110, 219, 118, 157]
    assert exact_signatures(Seed("101011"), X) == [
        *(125, 155, 239, 246, 187, 173, 46, 139, 43, 194),
        *(122, 144, 174, 36, 11, 137, 34, 130, 104, 16),
    ]
    assert exact_signatures(Seed("101011"), Y) == [187, 104, 222, 122, 151]


def test_exact_signatures_of_any_weight_case_and_letter():
    assert exact_signatures(Seed("1" * 40), "u" * 40) == [4**40 - 1]
    assert exact_signatures(Seed("101"), "cNgA") == [9, None]
    assert exact_signatures(Seed("111"), "AC") == []


@pytest.mark.parametrize(("pattern", "positions"), [("1111", []), ("101011", [5, 18, 8])])
def test_only_the_spaced_seed_of_the_paper_finds_position_8(pattern, positions):
    seed = Seed(pattern)
    library, in_x = Index.from_sequences({"x": X}).library(seed), exact_signatures(seed, X)
    found = [
        position - shift + 1
        for shift, signature in enumerate(exact_signatures(seed, Y))
        for position in candidates(library, Y, shift)
        if in_x[position] == signature
    ]
    assert found == positions


def test_threads_share_one_library_until_it_is_released():
    index, seed = Index.from_sequences({"c": random_letters(50_000)}), Seed("1101" * 5)
    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(index.library, [seed] * 8)
    assert all(other is first for other in others)
    assert index.loaded == ((seed, 1),)
    index.release(seed)
    assert index.loaded == ()
    assert index.library(seed) is not first


@pytest.mark.parametrize("stride", [0, -1, 2**63])
def test_a_bad_stride_is_refused(stride):
    with pytest.raises(SureseedError, match="stride"):
        Index.from_sequences({"c": X}).library(Seed("11"), stride)
