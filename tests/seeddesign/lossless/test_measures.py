from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seeddesign import SureseedError, parse_seeds
from seeddesign.lossless import (
    best_periodic_seed,
    contributions,
    count_undetected,
    measures,
    optimal_threshold,
    selectivity,
)
from tests.naive import lossless as naive
from tests.seeddesign.lossless.strategies import families

pytestmark = pytest.mark.kernels


def assert_counts_are_enumerated(family, length, mismatches):
    counts = naive.hit_counts(family, length, mismatches)
    missed, threshold = sum(not any(hits) for hits in counts), min(map(sum, counts))
    assert measures.tally(parse_seeds(family), length, mismatches) == (missed, threshold)
    assert count_undetected(family, length, mismatches) == missed
    assert optimal_threshold(family, length, mismatches) == threshold
    assert contributions(family, length, mismatches) == tuple(
        sum(hits[index] == sum(hits) > 0 for hits in counts) for index in range(len(family))
    )


@settings(max_examples=200)
@given(families(7), st.integers(1, 15), st.integers(0, 4))
def test_counts_equal_enumeration(family, length, mismatches):
    assert_counts_are_enumerated(family, length, min(mismatches, length))


@pytest.mark.parametrize("length", [63, 64, 65])
def test_counts_over_several_words(length):
    assert_counts_are_enumerated(["1" * 20 + "0101", "11101" * 5, "1" * 22], length, 2)


@given(families(8))
def test_selectivity_equals_enumeration(family):
    assert selectivity(family) == pytest.approx(naive.match_probability(family))


def test_threshold_of_the_paper():
    assert optimal_threshold("###-##", 15, 2) == 2


def test_singer_seed_has_no_occurrence_to_spare():
    seed = best_periodic_seed(150, 5).seed
    assert optimal_threshold(seed, 150, 5) == 1
    assert contributions(seed, 150, 5) == (comb(150, 5),)


def test_oversized_counts_are_refused(monkeypatch):
    with pytest.raises(SureseedError, match=r"2\^63"):
        count_undetected("1111", 100, 50)
    with pytest.raises(SureseedError, match="cannot have"):
        count_undetected("11", 3, 4)
    monkeypatch.setattr(measures, "MOST_STATE_WORDS", 50)
    with pytest.raises(SureseedError, match="states"):
        count_undetected("111010010100110111", 40, 6)
