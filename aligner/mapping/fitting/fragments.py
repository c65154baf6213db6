"""The lengths of the fragments that records show."""

import numpy as np

from aligner.io.batch import STAND_IN, ReadBatch
from aligner.io.records import (
    DELETION,
    MATCH,
    PROPER_PAIR,
    REVERSE,
    SECONDARY,
    SUPPLEMENTARY,
    UNMAPPED,
    Records,
)
from aligner.mapping.fitting.differences import LEAST_MAPQ
from aligner.mapping.kernels.inserts import APART, LONGEST_INSERT, ORIENTATION_STEP
from seeddesign.native import Array

LONGEST_FRAGMENT = 1000  # it stands for longer ones too


def pairs_in(records: Records) -> tuple[Array, Array]:
    """The primary rows of pairs, and each pair's insert as `aligner.mapping.kernels.inserts` defines it."""
    rows = records.rows[records.rows["flag"] & (SECONDARY | SUPPLEMENTARY) == 0]
    operations, sizes = records.cigars & 15, (records.cigars >> 4).astype(np.int64)
    spans = np.concatenate([[0], np.cumsum(sizes * ((operations == MATCH) | (operations == DELETION)))])
    reverse = rows["flag"] & REVERSE != 0
    ends = rows["position"] + reverse * (
        spans[rows["cigar_start"] + rows["cigar_count"]] - spans[rows["cigar_start"]]
    )
    return rows, np.where(reverse[::2], ends[::2] - ends[1::2], ends[1::2] - ends[::2])


def inserts_in(records: Records) -> Array:
    """A sample as the survey takes one, from the pairs whose mates are both placed with confidence."""
    rows, inserts = pairs_in(records)
    reverse = rows["flag"] & REVERSE != 0
    sample = (2 * (reverse[::2] == reverse[1::2]) + (inserts <= 0)) * ORIENTATION_STEP + abs(inserts)
    is_apart = (abs(inserts) > LONGEST_INSERT) | (rows["contig"][::2] != rows["contig"][1::2])
    sample[is_apart] = APART * ORIENTATION_STEP
    return sample[np.minimum(rows["mapq"][::2], rows["mapq"][1::2]) >= LEAST_MAPQ]


def fragment_lengths(batch: ReadBatch, records: Records) -> Array:
    """How many mapped single reads and proper pairs, have each length."""
    singles = records.rows["read"][records.rows["flag"] & (UNMAPPED | SECONDARY | SUPPLEMENTARY) == 0]
    of_pairs = np.zeros(0, np.int64)
    if batch.paired:
        singles = singles[batch.reads["flags"][singles ^ 1] & STAND_IN != 0]
        rows, inserts = pairs_in(records)
        of_pairs = abs(inserts[rows["flag"][::2] & PROPER_PAIR != 0])
    lengths = np.concatenate([batch.reads["length"][singles], of_pairs])
    return np.bincount(np.minimum(lengths, LONGEST_FRAGMENT), minlength=LONGEST_FRAGMENT + 1)
