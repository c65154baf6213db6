from itertools import pairwise
from random import Random
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from index import Index, library_bytes
from index.anchors import building as anchored_building
from index.anchors.seed import AnchoredSeed, longer_entries, sure_length
from index.anchors.windows import MARKS_A_STEP, anchors_from
from index.driver import building
from tests.index.helpers import LETTERS, follow_anchor, positions_of, random_letters
from tests.naive import anchors as naive

pytestmark = pytest.mark.kernels
PATTERNS = ["1" * 13, "1" * 21, "@" * 21, "@" * 33]
SEEDS = st.sampled_from(PATTERNS).map(AnchoredSeed)
STRIDES = st.sampled_from([1, 2, 3, 4, 5, 11])
# Few letters and short periods make the most ties.
KNOWN_LETTERS = st.builds(
    lambda alphabet, period, number: ("".join(Random(number).choices(alphabet, k=period)) * 300)[:300],
    st.sampled_from(["ACGT", "ACGT", "AT", "AG", "AAAAC"]),
    st.sampled_from([1, 2, 3, 7, 300, 300, 300]),
    st.integers(0, 999),
)


def repeats(copies, spacer, number=0):
    """Copies of one unit on both strands, some with a change or an unknown letter, between unique letters."""
    random, unit, parts = Random(number), random_letters(140, number), []
    for copy in range(copies):
        place = random.randrange(len(unit))
        changed = unit[:place] + random.choice("ACGTACGTN") + unit[place + 1 :]
        parts += [random.choice([changed, naive.other_strand(changed)]), random_letters(spacer, 1000 + copy)]
    return "".join(parts)


def anchors_of(letters, seed, stride):
    planes, half = Index.from_sequences({"c": letters}).reference.packed.planes, seed.span // 2
    return [
        first + bit
        for first in range(half, len(letters) - half, MARKS_A_STEP)
        for marks in [anchors_from(planes, first, seed.span, stride, seed.bisulfite)]
        for bit in range(min(MARKS_A_STEP, len(letters) - half - first))
        if marks >> bit & 1
    ]


@given(KNOWN_LETTERS, SEEDS, STRIDES)
def test_anchors_are_the_naive_ones_on_both_strands_and_never_far_apart(letters, seed, stride):
    anchors = anchors_of(letters, seed, stride)
    assert anchors == naive.anchors(letters, seed.span, stride, seed.bisulfite)
    mirrored = anchors_of(naive.other_strand(letters), seed, stride)
    assert anchors == [len(letters) - 1 - centre for centre in reversed(mirrored)]
    if seed.bisulfite:
        assert anchors == anchors_of(letters.replace("C", "T"), seed, stride)
        assert anchors == anchors_of(letters.replace("G", "A"), seed, stride)
    if sure := sure_length(seed, stride):
        centres = [seed.span // 2 - 1, *anchors, len(letters) - seed.span // 2]
        assert max(after - before for before, after in pairwise(centres)) <= sure - seed.span + 1


@pytest.mark.parametrize("pattern", ["1" * 21, "@" * 33])
@pytest.mark.parametrize("stride", [2, 4, 16])
def test_about_one_window_in_a_stride_is_an_anchor(pattern, stride):
    assert (
        0.95 < len(anchors_of(random_letters(60_000), AnchoredSeed(pattern), stride)) * stride / 60_000 < 1.2
    )


def built_like_the_naive_one(letters, seed, stride, threads=1, width=4):
    with (
        positions_of(width),
        mock.patch.object(anchored_building, "TASK_WINDOWS", 128),
        mock.patch.object(anchored_building, "TASK_BUCKETS", 50),
        mock.patch.object(building, "TASK_WINDOWS", 256),
        mock.patch.object(building, "grid_bits", lambda *_: (8, 8)),
    ):
        library = Index.from_sequences({"c": letters}, threads).library(seed, stride)
    room = longer_entries(len(letters), stride)
    directory, entries, levels = naive.library(letters, seed.spans, stride, seed.bisulfite, room, width)
    assert library.levels.tolist() == levels
    assert library.directory.tolist() == directory
    assert library.entries.tobytes() == entries
    return library


@settings(max_examples=50)
@given(LETTERS, SEEDS, STRIDES, st.integers(1, 3), st.sampled_from([4, 5]))
def test_library_equals_the_naive_one(letters, seed, stride, threads, width):
    built_like_the_naive_one(letters, seed, stride, threads, width)


@pytest.mark.parametrize("pattern", ["1" * 13, "@" * 33])
@pytest.mark.parametrize(("copies", "spacer", "stride", "width"), [(60, 0, 1, 4), (45, 400, 4, 5)])
def test_every_level_lists_every_exact_copy(pattern, copies, spacer, stride, width):
    letters, seed = repeats(copies, spacer), AnchoredSeed(pattern)
    library = built_like_the_naive_one(letters, seed, stride, 2, width)
    anchors = naive.anchors(letters[:1200], seed.span, stride, seed.bisulfite)
    depths = {follow_anchor(library, letters, centre) for centre in anchors[:: 24 // stride]}
    assert {1, len(seed.spans)} <= depths


def test_lists_stay_longer_where_room_is_short():
    letters = "".join(repeats(copies, 0, number) for number, copies in enumerate([18, 18, 18, 35]))
    seed = AnchoredSeed("1" * 13)
    library = built_like_the_naive_one(letters, seed, 2)
    assert library.levels["crowded"][0] > anchored_building.CROWDED
    depths = {
        follow_anchor(library, letters, centre) for centre in naive.anchors(letters, 13, 2, False)[::150]
    }
    assert min(depths) == 1 < max(depths)


@pytest.mark.parametrize("pattern", ["1" * 21, "@" * 33])
@pytest.mark.parametrize("stride", [1, 2, 4, 8])
def test_the_size_is_within_its_estimate(pattern, stride):
    seed = AnchoredSeed(pattern)
    for letters in "ACGT", random_letters(50_000), repeats(100, 300), repeats(300, 0):
        library = Index.from_sequences({"c": letters}).library(seed, stride)
        size = sum(np.asarray(part).nbytes for part in (library.levels, library.directory, library.entries))
        assert 0.2 < size / library_bytes(len(letters), seed, stride) <= 1
