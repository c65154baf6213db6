import itertools
import math
from fractions import Fraction

import pytest

from seeddesign import SureseedError, lossy, parse_seeds
from tests.naive import lossy as naive

pytestmark = pytest.mark.kernels


def value(counts, model, x):
    length = len(counts) - 1
    if model in ("dirac", "heaviside"):
        fewest = round(x * length)
        most = fewest if model == "dirac" else length
        return sum(Fraction(counts[m], math.comb(length, m)) for m in range(fewest, most + 1))
    if model == "bernoulli":
        return sum(
            count * Fraction(x) ** m * (1 - Fraction(x)) ** (length - m) for m, count in enumerate(counts)
        )
    ends = (0, x) if model == "integration-below" else (x, 1)
    return sum(count * naive.integral(m, length - m, *ends) for m, count in enumerate(counts))


@pytest.mark.parametrize(("weight", "max_span"), [(1, 3), (2, 5), (3, 7), (4, 7)])
def test_dominant_seeds_equal_enumeration(weight, max_span):
    fronts = lossy.dominant_by_length(weight, max_span, [7, 10], threads=2)
    for length, members in fronts.items():
        counts = {seed: tuple(naive.counts([seed], length)) for seed in naive.every_seed(weight, max_span)}
        assert sorted(member.counts for member in members) == sorted(naive.undominated(counts.values()))
        assert all(member.counts == counts[str(member.seeds[0])] for member in members)


def test_climbing_finds_the_front_of_a_small_case():
    pairs = itertools.combinations(naive.every_seed(4, 7), 2)
    expected = naive.undominated(lossy.hit_counts(pair, 16) for pair in pairs)
    members = lossy.dominant_by_length(4, 7, [16], 2, iterations=2000, threads=1)[16]
    assert {member.counts for member in members} == expected
    assert len(expected) > 1


def test_front_of_counts_past_a_word():
    members = lossy.dominant_by_length(3, 6, [80])[80]
    expected = naive.undominated(lossy.hit_counts(seed, 80) for seed in naive.every_seed(3, 6))
    assert {member.counts for member in members} == expected


@pytest.mark.parametrize("model", ["bernoulli", "hit-integration", "integration-below", "dirac", "heaviside"])
def test_each_interval_is_led_by_its_seed_to_both_ends(model):
    members = lossy.dominant_by_length(6, 11, [22])[22]
    counts = {member.seeds: member.counts for member in members}
    intervals = lossy.optimal_intervals(members, model)
    gap = 1 / 22 if model in ("dirac", "heaviside") else 0
    assert len(intervals) > 1
    assert (intervals[0].low, intervals[-1].high) == (0, 1)
    assert all(
        after.low == pytest.approx(before.high + gap) for before, after in itertools.pairwise(intervals)
    )
    for seeds, low, high in intervals:
        for x in low + 1e-10, (low + high) / 2, high - 1e-10:
            assert value(counts[seeds], model, x) == max(value(other, model, x) for other in counts.values())


def test_published_crossings():
    pair = [
        lossy.Dominant(parse_seeds(name), lossy.hit_counts(name, 64)) for name in ("blast", "patternhunter")
    ]
    assert round(lossy.optimal_intervals(pair)[0].high, 5) == 0.13209
    # The paper prints 0.14301, but by term-by-term integration the contiguous seed still leads at 0.14309.
    assert round(lossy.optimal_intervals(pair, "integration-below")[0].high, 5) == 0.14310
    contiguous, spaced = (value(member.counts, "integration-below", Fraction("0.14309")) for member in pair)
    assert contiguous > spaced
    assert lossy.optimal_intervals(pair, "hit-integration") == [(pair[1].seeds, 0, 1)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((20, 40, [64]), "give a number of iterations"),
        ((5, 4, [64]), "fewer than 1"),
        ((3, 3, [9], 2), "fewer than 2"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(SureseedError, match=message):
        lossy.dominant_by_length(*arguments)
