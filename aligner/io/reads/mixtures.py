"""Input in which single reads lie among pairs. Each single read gets an empty stand-in for a mate.

So every batch is one of pairs, in the input's order, and the search needs no third kind.
"""

import numpy as np

from aligner.io.batch import STAND_IN, ReadBatch
from aligner.io.reads.chunks import SLASH, shared_length
from aligner.io.records import ABSENT, Records
from seeddesign.native import Array, inlined, kernel


@inlined
def have_one_name(text: Array, first: np.void, second: np.void) -> bool:
    """Only a digit after a slash may differ: S.1 and S.2 are as likely to be two single reads."""
    length = shared_length(text, first, second)
    return length > 0 and (length == first["name_length"] or text[first["name_start"] + length] == SLASH)


@kernel
def pair_up(text: Array, reads: Array, is_last: bool, pairs: Array) -> tuple[int, int]:
    """Returns how many reads were taken, and how many rows of `pairs` they fill.

    Unless the input ends here, a last read is left, as its mate may follow.
    """
    taken = filled = 0
    while taken + 1 - is_last < len(reads):
        has_mate = taken + 1 < len(reads) and have_one_name(text, reads[taken], reads[taken + 1])
        pairs[filled], pairs[filled + 1] = reads[taken], reads[taken + has_mate]
        if not has_mate:
            stand_in = pairs[filled + 1]
            stand_in.length, stand_in.quality_start, stand_in.tags_length, stand_in.flags = 0, -1, 0, STAND_IN
        taken, filled = taken + 1 + has_mate, filled + 2
    return taken, filled


def without_stand_ins(batch: ReadBatch, records: Records) -> Records:
    """What a search of the batch's pairs says about the reads that are real."""
    is_stand_in = batch.reads["flags"] & STAND_IN != 0
    is_kept = ~is_stand_in[records.rows["read"]]
    rows, places = records.rows.compress(is_kept), np.cumsum(is_kept) - 1
    has_mate = ~is_stand_in[rows["read"] ^ 1] & (rows["mate"] != ABSENT)
    rows["mate"] = np.where(has_mate, places[rows["mate"]], ABSENT)
    return records._replace(rows=rows)
