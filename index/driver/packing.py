"""From contigs' letters to a packed reference."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from index.driver.limits import most_bases, too_large
from index.driver.memory import zeroed_array
from index.kernels.reference import REGION_SHIFT, PackedReference, Reference, block_count
from seeddesign.errors import SureseedError
from seeddesign.native import Array, kernel, lane_bits, load_vector, shift_right, trailing_zeros

PIECE_LETTERS = 1 << 19  # packed in one call; a multiple of 64 that stays in the cache
UPPER_CASE = 0xDF
A, C, G, T, U = b"ACGTU"


class Runs(NamedTuple):
    """Runs of one unknown letter."""

    starts: Array
    ends: Array
    letters: Array


@kernel
def pack_piece(letters: Array, size: int, planes: Array, runs: Runs) -> int:
    """Pack the first `size` letters, and give the number of runs among them."""
    count = 0
    for start in range(0, size, 64):
        block = load_vector(letters, start, 64) & UPPER_CASE
        inside = shift_right(-1, max(0, start + 64 - size))
        known = lane_bits((block == A) | (block == C) | (block == G) | (block == T) | (block == U)) & inside
        planes[start >> 5] = lane_bits((block & 4) != 0) & known
        planes[(start >> 5) + 1] = lane_bits((block & 2) != 0) & known
        unknown = inside & ~known
        while unknown:
            position = start + trailing_zeros(unknown)
            unknown &= unknown - 1
            letter = letters[position] & UPPER_CASE
            if count == 0 or runs.ends[count - 1] != position or runs.letters[count - 1] != letter:
                runs.starts[count], runs.letters[count] = position, letter
                count += 1
            runs.ends[count - 1] = position + 1
    return count


@kernel
def mark_unknown(reference: PackedReference) -> None:
    for run in range(len(reference.run_starts)):
        start, end = reference.run_starts[run], reference.run_ends[run]
        while start < end:
            width = min(end - start, 64 - (start & 63))
            reference.unknown[start >> 6] |= shift_right(-1, 64 - width) << (start & 63)
            reference.has_unknown[start >> REGION_SHIFT] = 1
            start += width


def assemble(names: Iterable[str], planes: Array, contig_starts: Array, runs: Runs) -> Reference:
    """A reference from the parts that are saved; the rest follows from the runs."""
    blocks = len(planes) // 2
    unknown = zeroed_array(blocks, np.int64, sparse=True)
    has_unknown = np.zeros((64 * blocks >> REGION_SHIFT) + 1, np.uint8)
    packed = PackedReference(planes, unknown, has_unknown, contig_starts, *runs)
    if len(runs.starts):
        mark_unknown(packed)
    return Reference(tuple(names), packed)


def measured(contigs: Iterable[tuple[str, Any]], source: str, ends: list[tuple[str, int]]) -> Iterator[Any]:
    """The contigs' letters, within the limit. Each name and end position is appended to `ends`."""
    size, most = 0, most_bases()
    for name, letters in contigs:
        size += len(letters)
        if size > most:
            raise too_large(source, size)
        ends.append((name, size))
        yield letters


def pieces(sequences: Iterable[Any]) -> Iterator[tuple[Array, int]]:
    """The sequences end to end, in one reused buffer, and how much of it is filled: all, until the last."""
    piece = np.zeros(PIECE_LETTERS, np.uint8)
    target, filled = piece.data, 0
    for sequence in sequences:
        rest = memoryview(sequence)
        while len(rest) >= (room := PIECE_LETTERS - filled):
            target[filled:], rest, filled = rest[:room], rest[room:], 0
            yield piece, PIECE_LETTERS
        target[filled : filled + len(rest)] = rest
        filled += len(rest)
    yield piece, filled


def joined(parts: list[Runs]) -> Runs:
    """The runs of all pieces, with those that a piece's end has cut made whole."""
    starts, ends, letters = (np.concatenate(column) for column in zip(*parts, strict=True))
    cuts = np.flatnonzero((starts[1:] == ends[:-1]) & (letters[1:] == letters[:-1]))
    return Runs(np.delete(starts, cuts + 1), np.delete(ends, cuts), np.delete(letters, cuts + 1))


def pack_reference(contigs: Iterable[tuple[str, Any]], source: str) -> Reference:
    """Pack contigs, each a name and its letters, A to Z in either case. Errors name `source`."""
    ends: list[tuple[str, int]] = []
    found = Runs(*(np.empty(PIECE_LETTERS, dtype) for dtype in (np.int64, np.int64, np.uint8)))
    planes, runs, size = np.zeros(0, np.int64), [], 0
    for letters, filled in pieces(measured(contigs, source, ends)):
        if len(planes) < (words := 2 * block_count(size + filled)):
            earlier, planes = planes[: size // 32], zeroed_array(2 * words, np.int64)
            planes[: len(earlier)] = earlier
            del earlier
        count = pack_piece(letters, filled, planes[size // 32 :], found)
        runs.append(
            Runs(found.starts[:count] + size, found.ends[:count] + size, found.letters[:count].copy())
        )
        size += filled
    if size == 0:
        raise SureseedError(f"{source}: the reference has no bases")
    contig_starts = np.array([0, *(end for _, end in ends)], np.int64)
    return assemble((name for name, _ in ends), planes[: 2 * block_count(size)], contig_starts, joined(runs))
