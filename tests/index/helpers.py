import random
from unittest import mock

import numpy as np
from hypothesis import strategies as st

from index import Index
from index.anchors.library import bucket_at, bucket_number, list_in_bucket
from index.anchors.windows import window_signature
from index.kernels.library import load_position, look_up, position_in, signature_at
from seeddesign import Seed
from seeddesign.native import kernel
from tests.naive import anchors as naive
from tests.naive.libraries import cleaned

EDGE_LENGTHS = st.sampled_from([1, 2, 63, 64, 65, 127, 128, 129])


def positions_of(width):
    """A context in which even a small reference's libraries have positions of so many bytes."""
    return mock.patch("index.kernels.library.NARROW_BASES", 0 if width == 5 else 2**32 - 1)


def random_letters(length, random_seed=1):
    return "".join(random.Random(random_seed).choices("ACGT", k=length))


LETTERS = st.lists(
    st.one_of(
        st.builds(random_letters, EDGE_LENGTHS | st.integers(1, 700), st.integers(0, 3)),
        st.builds(str.__mul__, st.text("ACGTacguNnRy-", min_size=1, max_size=3), EDGE_LENGTHS),
    ),
    min_size=1,
    max_size=6,
).map("".join)


@st.composite
def seeds(draw):
    span = draw(EDGE_LENGTHS | st.integers(1, 200))
    share = draw(st.sampled_from([0.02, 0.5, 1]))
    generator = random.Random(draw(st.integers(0, 99)))
    return Seed("".join("01"[place in (0, span - 1) or generator.random() < share] for place in range(span)))


@kernel
def list_candidates(library, planes, start, positions):
    windows, count = look_up(library, signature_at(library.mask, planes, start))
    for rank in range(min(count, len(positions))):
        positions[rank] = position_in(library, windows, rank)
    return count


def candidates(library, letters, start=0):
    """What a library lists for the window at `start` of some letters."""
    planes = Index.from_sequences({"query": letters}).reference.packed.planes
    positions = np.zeros(10_000, np.int64)
    return positions[: list_candidates(library, planes, start, positions)].tolist()


@kernel
def list_copies(library, planes, centre, number, found):
    level = library.levels[number]
    signature, flipped = window_signature(planes, centre, level.span, library.bisulfite)
    start, size = bucket_at(library, level, bucket_number(level, signature))
    fingerprints, positions, count = list_in_bucket(library, start, size, signature)
    for rank in range(count):
        found[rank, 0] = load_position(library.entries, positions + library.width * rank, library.width)
        found[rank, 1] = (library.entries[fingerprints + rank] ^ flipped) & 1
    return count


def follow_anchor(library, letters, centre):
    """Check that each level lists all copies of the window, while lists are crowded; gives the depth."""
    planes = Index.from_sequences({"query": letters}).reference.packed.planes
    found = np.zeros((len(letters), 2), np.int64)
    for number, (span, crowded, *_) in enumerate(library.levels.tolist()):
        window = naive.whole_windows(cleaned(letters), [centre], span).get(centre)
        if window is None:
            return number
        count = list_copies(library, planes, centre, number, found)
        assert set(map(tuple, found[:count].tolist())) >= naive.copies(letters, window, library.bisulfite)
        if count <= crowded:
            return number + 1
    raise AssertionError("the last level is crowded")


def contents(index, seed, stride=1):
    """Every value that a kernel could read."""
    arrays = [*index.reference.packed, *index.library(seed, stride)]
    return index.reference.names, [np.asarray(array).tobytes() for array in arrays]
