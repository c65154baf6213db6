import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seeddesign import SureseedError
from seeddesign.lossless import (
    best_periodic_seed,
    check,
    critical_length,
    find_witness,
    is_lossless,
    max_mismatches,
)
from tests.naive import lossless as naive
from tests.seeddesign.lossless.strategies import families

pytestmark = pytest.mark.kernels


@settings(max_examples=200)
@given(families(), st.integers(0, 20), st.integers(0, 4), st.sampled_from([1, 1, 2, 3]))
def test_witness_agrees_with_enumeration(family, length, mismatches, stride):
    witness = find_witness(family, length, mismatches, stride)
    assert (witness is None) == naive.is_lossless(family, length, mismatches, stride)
    if witness is not None:
        assert len(set(witness)) == min(mismatches, length)
        assert set(witness) <= set(range(length))
        seen = {offset % stride for seed in family for offset in naive.hits(seed, length, witness)}
        assert len(seen) < stride


@settings(max_examples=6)
@given(st.text("0111", min_size=45, max_size=70), st.sampled_from([63, 64, 65, 127, 128, 129]))
def test_word_boundaries(inner, length):
    family = [f"1{inner}1", f"11{inner[::-1]}1"]
    assert is_lossless(family, length, 2) == naive.is_lossless(family, length, 2)


@settings(max_examples=40)
@given(families(6), st.integers(0, 2), st.integers(1, 2))
def test_critical_length_and_radius_are_tight(family, mismatches, stride):
    length = critical_length(family, mismatches, stride)
    assert naive.is_lossless(family, length, mismatches, stride)
    assert not naive.is_lossless(family, length - 1, mismatches, stride)
    radius = max_mismatches(family, length, stride)
    assert naive.is_lossless(family, length, radius, stride)
    assert not naive.is_lossless(family, length, radius + 1, stride)


def test_perfseeb_seed_that_fails():
    seed = "110101011001011"
    assert naive.hits(seed, 20, (3, 12)) == []
    assert naive.hits(seed, 20, find_witness(seed, 20, 2)) == []
    assert max_mismatches(seed, 20) == 1


@pytest.mark.parametrize(
    ("seed", "length", "mismatches"),
    [
        ("10001110100100011101", 30, 3),
        ("1110100100011101", 30, 3),
        ("100011101001000111", 30, 3),
        ("10001010100100010101", 30, 3),
        ("1101000011", 17, 3),
        ("1100100011", 17, 3),
        ("10111001011100101110010111001", 35, 2),
        ("11011110001101111000110111", 35, 2),
        ("1111100011011111000110111", 35, 2),
        ("10111110111001011111011", 35, 2),
        ("#-##--#-##", 15, 2),
        ("#-#-#---#-----#-#-#---#-----#-#-#---#", 50, 5),
    ],
)
def test_lossless_seeds_of_the_papers(seed, length, mismatches):
    assert is_lossless(seed, length, mismatches)


def test_span_over_500():
    pattern = best_periodic_seed(700, 3).seed.pattern
    thinned = pattern[:300] + pattern[300:].replace("1", "0", 1)  # no longer a window of any block
    assert len(thinned) > 500
    assert is_lossless(thinned, 700, 3)
    assert naive.hits(thinned, 700, find_witness(thinned, 700, 4)) == []


def test_short_seed_with_many_mismatches():
    seed = "111010010100110111"
    radius = max_mismatches(seed, 150)
    assert radius > 150 // len(seed)
    assert naive.hits(seed, 150, find_witness(seed, 150, radius + 1)) == []


def test_seed_that_does_not_fit():
    assert max_mismatches("1101", 3) == -1


def test_oversized_checks_are_refused(monkeypatch):
    with pytest.raises(SureseedError, match="too many to check"):
        find_witness("1101", 100_000, 50_000)
    monkeypatch.setattr(check, "MOST_WORK", 10)
    with pytest.raises(SureseedError, match="passed its limit"):
        find_witness("111010010100110111", 150, 14)
