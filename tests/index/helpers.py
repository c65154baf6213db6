import random

import numpy as np
from hypothesis import strategies as st

from index import Index
from index.library import look_up, position_in, signature_at
from seeddesign import Seed
from seeddesign.native import kernel

EDGE_LENGTHS = st.sampled_from([1, 2, 63, 64, 65, 127, 128, 129])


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


def contents(index, seed, stride=1):
    """Every value that a kernel could read."""
    arrays = [*index.reference.packed, *index.library(seed, stride)]
    return index.reference.names, [np.asarray(array).tobytes() for array in arrays]
