import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seeddesign import Seed
from seeddesign.lossless import best_periodic_seed, ladder, max_mismatches, periodic_seeds
from seeddesign.lossless.check import escape
from tests.naive import lossless as naive
from tests.seeddesign.lossless.strategies import patterns

pytestmark = pytest.mark.kernels


@settings(max_examples=150)
@given(patterns(), st.integers(0, 20), st.integers(1, 3))
def test_every_rung_is_lossless(pattern, length, stride):
    offsets, sizes = found = ladder(Seed(pattern), length, stride)
    assert len(set(offsets)) == len(offsets) == max(sizes, default=0)
    assert all(0 <= offset <= length - len(pattern) for offset in offsets)
    for radius, size in enumerate(sizes[:4]):
        assert naive.offsets_suffice([pattern], length, radius, offsets[:size], stride)
    if stride == 1:
        assert found.radius == max_mismatches(pattern, length)


def test_singer_ladder():
    seed = best_periodic_seed(150, 5).seed
    assert ladder(seed, 150).sizes == (1, 3, 7, 15, 31, 63)
    assert ladder(seed, 149).sizes == (1, 3, 7, 15, 31)


@settings(max_examples=60)
@given(st.integers(40, 200), st.integers(1, 4), st.integers(1, 4), st.integers(-30, 700), st.data())
def test_periodic_seeds_at_other_lengths(designed, mismatches, stride, extra, data):
    seed = data.draw(st.sampled_from(periodic_seeds(designed, mismatches, stride))).seed
    assert ladder(seed, designed, stride).radius >= mismatches
    prefix = Seed(seed.pattern[: data.draw(st.integers(1, seed.span))].rstrip("0"))
    length = designed + extra
    offsets, sizes = ladder(prefix, length, stride)
    assert all(offset + prefix.span <= length for offset in offsets)
    for radius, size in enumerate(sizes[:7]):
        for residue in range(stride):
            rows = [prefix.mask << offset for offset in offsets[:size] if offset % stride == residue]
            assert escape(rows, length, radius) is None
