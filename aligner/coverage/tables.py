"""The table of one run, and the one that joins a sheet's samples for a binner."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import numpy as np

from aligner.coverage.depths import Depths
from aligner.io.output.text import NEWLINE, SLACK, TAB, Strings, names_of, put_byte, put_number, put_string
from index import Reference
from seeddesign.native import Array, inlined, kernel

POINT, ZERO = b".0"
DIGITS, MOST_DECIMALS = 6, 15  # so many significant digits as samtools gives, but never with an exponent
NUMBER_ROOM = 19
CELLS_AT_ONCE = 1 << 21
MOMENT_BYTES = 16  # a contig's mean and variance


@inlined
def put_decimal(out: Array, at: int, value: float) -> int:
    if value == int(value):
        return put_number(out, at, int(value))
    unit = 1
    while value * unit < 10 ** (DIGITS - 1) and unit < 10**MOST_DECIMALS:
        unit *= 10
    whole, rest = divmod(int(np.rint(value * unit)), unit)
    at = put_number(out, at, whole)
    if rest:
        at = put_byte(out, at, POINT)
    while rest:
        digit, rest = divmod(10 * rest, unit)
        at = put_byte(out, at, ZERO + digit)
    return at


@kernel
def put_lines(out: Array, names: Strings, first: int, cells: Array) -> int:
    at = 0
    for line in range(len(cells)):
        at = put_string(out, at, names, first + line)
        for value in cells[line]:
            at = put_decimal(out, put_byte(out, at, TAB), value)
        at = put_byte(out, at, NEWLINE)
    return at


def table(
    reference: Reference, heading: list[str], columns: Callable[[slice], list[Array]]
) -> Iterator[bytes]:
    """In pieces. A line has a contig's name, its length, and then its cell of each column."""
    yield "\t".join(heading).encode(errors="backslashreplace") + b"\n"
    names, lengths = names_of(reference.names), np.diff(reference.packed.contig_starts)
    step = CELLS_AT_ONCE // len(heading) + 1
    for first in range(0, len(lengths), step):
        lines = slice(first, min(first + step, len(lengths)))
        cells = np.stack([lengths[lines], *columns(lines)], axis=1, dtype=np.float64)
        room = names.starts[lines.stop] - names.starts[first] + NUMBER_ROOM * cells.size + SLACK
        out = np.empty(room, np.uint8)
        yield out[: put_lines(out, names, first, cells)].tobytes()


def run_table(depths: Depths) -> Iterator[bytes]:
    heading = ["contig", "length", "reads", "covered_bases", "mean_depth"]
    columns = depths.reads, depths.covered_bases, depths.mean
    return table(depths.reference, heading, lambda lines: [column[lines] for column in columns])


def moments_of(depths: Depths) -> bytes:
    """What a sample keeps for `joined_table`, which can then read any of its lines."""
    return np.stack([depths.mean, depths.variance], axis=1, dtype="<f8").tobytes()


def joined_table(reference: Reference, moments: Mapping[str, Path]) -> Iterator[bytes]:
    """Laid out as MetaBAT's own. The samples' files are read a piece at a time, and are not kept open."""

    def columns(lines: slice) -> list[Array]:
        count, offset = lines.stop - lines.start, MOMENT_BYTES * lines.start
        pairs = [
            np.fromfile(path, "<f8", 2 * count, offset=offset).reshape(-1, 2) for path in moments.values()
        ]
        total = sum((pair[:, 0] for pair in pairs), np.zeros(count))
        return [total, *(column for pair in pairs for column in pair.T)]

    own = [column for sample in moments for column in (sample, f"{sample}-var")]
    return table(reference, ["contigName", "contigLen", "totalAvgDepth", *own], columns)
