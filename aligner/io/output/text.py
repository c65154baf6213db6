"""Steps that write text into a byte array. Each takes the offset to write at, and returns the next one.

They store whole words and vectors, so they may overwrite up to SLACK bytes past the offset they return.
"""

import functools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from aligner.io.records import OPERATION_LETTERS
from seeddesign.native import (
    Array,
    inlined,
    kernel,
    load_uint32,
    load_vector,
    prefetch,
    shift_right,
    store_uint16,
    store_uint32,
    store_vector,
    store_word,
    trailing_zeros,
)

LANES = 64
SLACK = LANES
TAB, NEWLINE, STAR, MINUS, PLUS, COMMA, SEMICOLON = b"\t\n*-+,;"
OPERATIONS = np.frombuffer(OPERATION_LETTERS.encode(), np.uint8)
CIGAR_ELEMENT_ROOM = 10  # nine digits and a letter

# Four bytes for each small number: its digits in the first three, and how many they are.
SMALL = 1000
SMALL_NUMBERS = np.frombuffer(
    b"".join([b"%-3d%c" % (number, 1 + (number > 9) + (number > 99)) for number in range(SMALL)]), np.uint8
)
ASCII_ZEROS = 0x3030303030303030


class Strings(NamedTuple):
    text: Array  # uint8, followed by SLACK spare bytes
    starts: Array  # int64, one more than there are strings


def strings_of(strings: Iterable[bytes]) -> Strings:
    listed = list(strings)
    starts = np.cumsum([0, *map(len, listed)], dtype=np.int64)
    return Strings(np.frombuffer(b"".join([*listed, bytes(SLACK)]), np.uint8), starts)


@functools.lru_cache(maxsize=4)
def names_of(names: tuple[str, ...]) -> Strings:
    """They are ASCII, and may be millions. Kept, as the Python API makes an encoder for each call."""
    starts = np.zeros(len(names) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, names), np.int64, len(names)), out=starts[1:])
    return Strings(np.frombuffer("".join([*names, "\0" * SLACK]).encode("ascii"), np.uint8), starts)


def word_of(text: bytes) -> int:
    """Up to eight bytes as a constant that `store_word` writes."""
    return int.from_bytes(text, "little")


@inlined
def prefetch_field(text: Array, start: int) -> None:
    """Enough for a usual read. The processor follows a longer one by itself."""
    for line in range(4):
        prefetch(text, start + LANES * line)


@inlined
def put_byte(out: Array, at: int, byte: int) -> int:
    store_uint16(out, at, byte)  # an index would be tested for a sign
    return at + 1


@inlined
def put_bytes(out: Array, at: int, source: Array, start: int, length: int) -> int:
    """The source must have SLACK readable bytes after the part that is copied."""
    store_vector(out, at, load_vector(source, start, LANES))
    done = LANES
    while done < length:
        store_vector(out, at + done, load_vector(source, start + done, LANES))
        done += LANES
    return at + length


@inlined
def length_of(strings: Strings, number: int) -> int:
    return strings.starts[number + 1] - strings.starts[number]


@inlined
def put_string(out: Array, at: int, strings: Strings, number: int) -> int:
    return put_bytes(out, at, strings.text, strings.starts[number], length_of(strings, number))


@inlined
def eight_digits(number: int) -> int:
    """A number below 10^8 as one digit a byte, by splitting all parts of a word at once: 4, 2, then 1."""
    upper = (number * 109951163) >> 40  # // 10000
    fours = upper | (number - upper * 10000) << 32
    upper = ((fours * 10486) >> 20) & 0x0000007F0000007F  # // 100
    twos = upper | (fours - upper * 100) << 16
    upper = ((twos * 103) >> 10) & 0x000F000F000F000F  # // 10
    return upper | (twos - upper * 10) << 8


@kernel
def put_long_number(out: Array, at: int, number: int) -> int:
    """Any number from 1 to below 10^16."""
    head = number // 100_000_000 if number >= 100_000_000 else number
    digits = eight_digits(head)
    zeros = trailing_zeros(digits) >> 3
    store_word(out, at, shift_right(digits | ASCII_ZEROS, 8 * zeros))
    at += 8 - zeros
    if head == number:
        return at
    store_word(out, at, eight_digits(number - head * 100_000_000) | ASCII_ZEROS)
    return at + 8


@inlined
def put_number(out: Array, at: int, number: int) -> int:
    """The number must not be negative."""
    if number >= SMALL:
        return put_long_number(out, at, number)
    digits = load_uint32(SMALL_NUMBERS, 4 * number)
    store_uint32(out, at, digits)
    return at + (digits >> 24)


@inlined
def put_signed(out: Array, at: int, number: int) -> int:
    put_byte(out, at, MINUS)
    return put_number(out, at + (number < 0), abs(number))


@inlined
def put_column(out: Array, at: int, number: int) -> int:
    return put_byte(out, put_number(out, at, number), TAB)


@inlined
def element_at(cigars: Array, place: int) -> tuple[int, int]:
    """A CIGAR element's length and operation."""
    element = int(np.int64(cigars[np.uint64(place)]))
    return element >> 4, element & 15


@inlined
def put_cigar(out: Array, at: int, cigars: Array, start: int, count: int) -> int:
    for place in range(start, start + count):
        length, operation = element_at(cigars, place)
        at = put_byte(out, put_number(out, at, length), OPERATIONS[operation])
    return at
