"""The contigs' part of a header. An assembly may have millions, so no Python object is made for one."""

from collections.abc import Iterator

import numpy as np

from aligner.io.output.text import (
    NEWLINE,
    SLACK,
    Strings,
    length_of,
    names_of,
    put_byte,
    put_number,
    put_string,
    word_of,
)
from index.kernels.reference import Reference
from seeddesign.native import Array, kernel, store_uint32, store_word

NAME_FIELD, LENGTH_FIELD = word_of(b"@SQ\tSN:"), word_of(b"\tLN:")
CONTIG_ROOM = 22  # besides its name and its further fields
AT_ONCE = 1 << 16


@kernel
def put_contigs(
    out: Array, names: Strings, starts: Array, fields: Strings, first: int, end: int, binary: bool
) -> int:
    at = 0
    for contig in range(first, end):
        length = starts[contig + 1] - starts[contig]
        if binary:
            store_uint32(out, at, length_of(names, contig) + 1)
            at = put_byte(out, put_string(out, at + 4, names, contig), 0) + 4
            store_uint32(out, at - 4, length)
            continue
        store_word(out, at, NAME_FIELD)
        at = put_string(out, at + 7, names, contig)
        store_word(out, at, LENGTH_FIELD)
        at = put_number(out, at + 4, length)
        if len(fields.starts) > 1:
            at = put_string(out, at, fields, contig)
        at = put_byte(out, at, NEWLINE)
    return at


def contig_pieces(reference: Reference, fields: Strings, binary: bool) -> Iterator[bytes]:
    """The @SQ lines, or BAM's list. `fields` is empty, or has the rest of each contig's line."""
    names, starts = names_of(reference.names), reference.packed.contig_starts
    for first in range(0, len(reference.names), AT_ONCE):
        end = min(first + AT_ONCE, len(reference.names))
        texts = [each.starts[end] - each.starts[first] for each in (names, fields) if len(each.starts) > 1]
        out = np.empty(sum(texts) + CONTIG_ROOM * (end - first) + SLACK, np.uint8)
        yield out[: put_contigs(out, names, starts, fields, first, end, binary)].tobytes()
