import math
from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seeddesign.native import (
    Several,
    convert,
    copy_elements,
    every_other_lane,
    folded_product,
    funnel_right,
    greatest_lane,
    inlined,
    kernel,
    lane,
    lane_bits,
    lanes_down,
    lanes_from_bits,
    lanes_up,
    leading_zeros,
    load_uint32,
    load_vector,
    load_word,
    maximum,
    minimum,
    popcount,
    prefetch,
    reverse_bits,
    reverse_lanes,
    saturating_add,
    saturating_subtract,
    select,
    shift_right,
    splat,
    store_uint16,
    store_uint32,
    store_vector,
    store_word,
    sum_of_lanes,
    trailing_zeros,
)

pytestmark = pytest.mark.kernels
WORDS = st.integers(0, 2**64 - 1)
TABLE = np.arange(5) * 3


@kernel
def on_words(a, b, count):
    return (
        popcount(a),
        trailing_zeros(a),
        leading_zeros(a),
        reverse_bits(a),
        shift_right(a, count),
        funnel_right(a, b, count),
        folded_product(a, b),
    )


@given(WORDS, WORDS, st.integers(0, 63))
def test_word_primitives(a, b, count):
    bits = f"{a:064b}"
    assert [value % 2**64 for value in on_words(a, b, count)] == [
        bits.count("1"),
        64 - len(bits.rstrip("0")),
        64 - a.bit_length(),
        int(bits[::-1], 2),
        a >> count,
        ((a << 64 | b) >> count) % 2**64,
        (a * b >> 64) ^ (a * b % 2**64),
    ]


@kernel
def on_vectors(left, right, out):
    a, b = load_vector(left, 0, 32), load_vector(right, 0, 32)
    store_vector(out[0], 0, (a + b) ^ (a >> 1) & ~b)
    store_vector(out[1], 0, maximum(a, b) - minimum(a, 9))
    store_vector(out[2], 0, saturating_add(a, b))
    store_vector(out[3], 0, saturating_subtract(a, b))
    store_vector(out[4], 0, select(lanes_from_bits(lane_bits(a < b), 32) & (a != 0), a, 7))
    store_vector(out[5], 0, lanes_up(a, 3, b))
    store_vector(out[6], 0, lanes_down(a, 1, 5))
    total = splat(np.uint8(1), 32)
    total += reverse_lanes(a)
    store_vector(out[7], 0, total)
    store_vector(out[8], 0, every_other_lane(a, 1))
    store_vector(out[8], 16, every_other_lane(b, 0))
    return greatest_lane(a), sum_of_lanes(convert(a, np.int16)), lane(b, 4)


@given(st.binary(min_size=64, max_size=64))
def test_vector_primitives(data):
    a, b = np.frombuffer(data, np.uint8).reshape(2, 32)
    out = np.zeros((9, 32), np.uint8)
    assert on_vectors(a, b, out) == (a.max(), a.sum(), b[4])
    expected = [
        (a + b) ^ (a >> 1) & ~b,
        np.maximum(a, b) - np.minimum(a, 9),
        np.minimum(a.astype(int) + b, 255),
        np.maximum(a.astype(int) - b, 0),
        np.where((a < b) & (a != 0), a, 7),
        np.r_[b[-3:], a[:-3]],
        np.r_[a[1:], 5],
        a[::-1] + 1,
        np.r_[a[1::2], b[::2]],
    ]
    assert out.tolist() == np.array(expected).tolist()


@kernel
def on_bytes(data):
    prefetch(data, 1 << 40)
    store_word(data, 1, -2)
    store_uint32(data, 9, 0x04030201)
    store_uint16(data, 13, 0x0605)
    copy_elements(data, 15, data, 9, 3)
    return load_word(data, 1), load_uint32(data, 2)


def test_unaligned_bytes():
    data = np.zeros(19, np.uint8)
    assert on_bytes(data) == (-2, 2**32 - 1)
    assert data[9:].tolist() == [1, 2, 3, 4, 5, 6, 1, 2, 3, 0]


class Inner(NamedTuple):
    rows: np.ndarray
    scale: float


class Outer(NamedTuple):
    wanted: bool
    inner: Inner
    grid: np.ndarray


@inlined
def bump(row):
    row.count += 1


@kernel
def factorial(number):
    return 1 if number < 2 else number * factorial(number - 1)


@kernel
def on_tuples(outer):
    bump(outer.inner.rows[1])
    outer.grid[0, :] = 0
    return math.log(outer.inner.scale), not outer.wanted, outer.grid[1, 2] + TABLE[4] + factorial(4)


def test_named_tuples_records_tables_and_recursion():
    rows = np.zeros(2, np.dtype([("flag", "u1"), ("count", "i4")], align=True))
    grid = np.arange(6).reshape(2, 3)
    assert on_tuples(Outer(True, Inner(rows, 2.0), grid)) == (math.log(2), False, 5 + 12 + 24)
    assert rows["count"].tolist() == [0, 1]
    assert grid.tolist() == [[0, 0, 0], [3, 4, 5]]


@kernel
def on_loops(grid, narrow, start, stop):
    total = last = 0
    for row in range(start, stop):
        for column in range(narrow[-1]):
            grid[row, -1 - column] += max(row, narrow[column], -1) - min(column, stop)
        last = row
    steps = range(stop, start, -2)
    for _ in range(2):
        for step in steps:
            total += grid[step, 0]
    return total, last


@given(st.integers(-4, 3), st.integers(-4, 3), st.lists(st.integers(-2, 5), min_size=5, max_size=5))
def test_loops_and_elements_are_as_in_python(start, stop, numbers):
    compiled, plain, narrow = *np.tile(np.arange(20).reshape(4, 5), (2, 1, 1)), np.array(numbers, np.int8)
    assert on_loops(compiled, narrow, start, stop) == on_loops.function(plain, narrow, start, stop)
    assert compiled.tolist() == plain.tolist()


@kernel
def on_aliases(rows, same_rows, numbers):
    rows[0].count, numbers[0] = 1, 1
    same_rows[0].count += 1
    store_vector(numbers, 0, splat(np.int64(5), 2))
    before = rows[-1].count
    copy_elements(rows, 1, same_rows, 0, 1)
    return rows[0].count, numbers[0], before, rows[1].count


def test_a_store_shows_through_any_other_name_of_its_place():
    rows = np.array([(0, 0), (7, 0)], [("count", "i4"), ("other", "i4")])
    assert on_aliases(rows, rows, np.zeros(2, np.int64)) == (2, 5, 7, 2)


@kernel
def allocates(size):
    return np.zeros(size).sum()


def test_what_cannot_cross_is_refused():
    with pytest.raises(TypeError, match="does not compile"):
        allocates(3)
    with pytest.raises(TypeError, match="contiguous"):
        on_bytes(np.zeros(64, np.uint8)[::2])


class Weighted(NamedTuple):
    values: np.ndarray
    factor: int


@kernel
def add_weighted(items, total):
    for index in range(len(items)):
        total.sum += items[index].factor * items[index].values[-1]
        total.count += 1


@pytest.mark.parametrize("count", [0, 1, 3])
def test_a_kernel_indexes_several_tuples_and_changes_a_record(count):
    items = [Weighted(np.arange(size + 2), 10**size) for size in range(count)]
    total = np.zeros((), [("count", "i2"), ("sum", "i8")])
    add_weighted(Several(items, Weighted(np.arange(1), 0)), total)
    assert total.item() == (count, {0: 0, 1: 1, 3: 321}[count])
    with pytest.raises(TypeError):
        Several([Weighted(np.zeros(2), 1)], Weighted(np.arange(1), 0))
