import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seeddesign import Seed, SureseedError, parse_seeds
from seeddesign.lossless import (
    catalogue,
    contract,
    critical_length,
    cut,
    expand,
    find_cyclic_witness,
    is_lossless,
    one_joker_seed,
    repeat_block,
)
from tests.naive import lossless as naive
from tests.seeddesign.lossless.strategies import families

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("mismatches", [1, 2, 3, 4])
def test_one_joker_seeds_are_optimal(mismatches):
    for weight in range(2, 14):
        lengths = [critical_length("1" * (weight - r) + "0" + "1" * r, mismatches) for r in range(1, weight)]
        assert critical_length(one_joker_seed(weight, mismatches), mismatches) == min(lengths)


def test_examples_of_the_paper():
    assert one_joker_seed(6, 2) == Seed("1111011")
    assert [critical_length("####-##", mismatches) for mismatches in (2, 3)] == [16, 20]
    assert expand("#-##-#", 2) == parse_seeds("#---#-#---#")
    assert cut("###-#--###-#", right=2) == parse_seeds("###-#--###")
    assert repeat_block("###-#--", 3) == (parse_seeds("###-#--###-#--###-#"), 25)
    assert repeat_block("####-#-##--", 2, [0, 5]) == (
        parse_seeds("####-#-##--####-#-##,#-##--####-#-##--####"),
        25,
    )
    assert repeat_block("###-#--#---", 2, [0, 4]) == (
        parse_seeds("###-#--#---###-#--#,#--#---###-#--#---###"),
        25,
    )


@given(families(6), st.integers(0, 2), st.integers(1, 3))
def test_expansion_and_contraction(family, mismatches, factor):
    length, expanded = critical_length(family, mismatches), expand(family, factor)
    assert is_lossless(expanded, factor * length, factor * (mismatches + 1) - 1)
    assert not is_lossless(expanded, factor * (length - 1), factor * (mismatches + 1) - 1)
    assert contract(expanded, factor) == parse_seeds(family)


@given(families(6), st.integers(0, 3), st.integers(0, 2), st.integers(0, 2))
def test_cutting(family, mismatches, left, right):
    family = [f"11{pattern}11" for pattern in family]
    assert is_lossless(
        cut(family, left, right), critical_length(family, mismatches) - left - right, mismatches
    )


@settings(max_examples=200)
@given(families(7), st.integers(7, 13), st.integers(0, 4))
def test_cyclic_problem(family, period, mismatches):
    witness = find_cyclic_witness(family, period, mismatches)
    assert (witness is None) == naive.solves_cyclic(family, period, mismatches)
    if witness:
        assert len(witness) <= mismatches
        twice = [*witness, *(place + period for place in witness)]
        assert not any(naive.hits(seed, 2 * period, twice, range(period)) for seed in family)


@given(st.integers(1, 3), st.integers(1, 3), st.data())
def test_repeated_blocks_are_lossless(mismatches, repeats, data):
    block = data.draw(st.sampled_from([block for block in catalogue(mismatches) if block.period < 25]))
    rotations = data.draw(st.lists(st.integers(0, block.period - 1), min_size=1, max_size=4))
    assert is_lossless(*repeat_block(block.pattern, repeats, rotations), mismatches)


@pytest.mark.parametrize(
    "call",
    [
        lambda: contract("1101", 2),
        lambda: cut("1001", 1, 1),
        lambda: cut("1111", 0, 9),
        lambda: expand("11", 10**9),
        lambda: one_joker_seed(1, 2),
        lambda: repeat_block("000", 2),
        lambda: repeat_block("110", 2, [3]),
    ],
)
def test_refusals(call):
    with pytest.raises(SureseedError):
        call()
