"""The insert sizes of proper pairs.

An insert runs from the forward mate's first base to the reverse mate's last, so it is negative for mates
that face outwards.
"""

from typing import NamedTuple

import numpy as np

from aligner.io.records import DELETION, MATCH, REVERSE, SUPPLEMENTARY, UNMAPPED, Records
from seeddesign.native import Array

LONGEST_INSERT = 20_000  # of those that count towards an estimate
FEWEST_PAIRS = 20
QUARTILE = 0.6745  # standard deviations from the median of a normal distribution


class InsertModel(NamedTuple):
    low: int
    high: int
    median: float
    spread_below: float  # a standard deviation on each side, as real libraries are skewed
    spread_above: float


UNKNOWN_INSERTS = InsertModel(1, 1000, 500.0, np.inf, np.inf)


def confident_inserts(records: Records) -> Array:
    """From records of reads mapped one by one, in which reads 2i and 2i + 1 are mates."""
    rows = records.rows[records.rows["flag"] & SUPPLEMENTARY == 0]
    on_reference = np.isin(records.cigars & 15, (MATCH, DELETION)) * (records.cigars >> 4)
    covered = np.concatenate([[0], np.cumsum(on_reference, dtype=np.int64)])
    spans = covered[rows["cigar_start"] + rows["cigar_count"]] - covered[rows["cigar_start"]]
    reverse = rows["flag"] & REVERSE != 0
    ends = np.where(reverse, rows["position"] + spans, -rows["position"])
    confident = (rows["flag"] & UNMAPPED == 0) & (rows["mapq"] >= 20)
    inserts = ends[::2] + ends[1::2]
    usable = confident[::2] & confident[1::2] & (reverse[::2] != reverse[1::2])
    usable &= (rows["contig"][::2] == rows["contig"][1::2]) & (abs(inserts) <= LONGEST_INSERT)
    return inserts[usable]


def estimate_inserts(inserts: Array) -> InsertModel:
    if len(inserts) < FEWEST_PAIRS:
        return UNKNOWN_INSERTS
    inward = np.count_nonzero(inserts > 0) * 2 >= len(inserts)
    sizes = np.sort(inserts[inserts > 0] if inward else -inserts[inserts <= 0])
    lower, median, upper = (float(sizes[len(sizes) * quarter // 4]) for quarter in (1, 2, 3))
    # The first pairs of a sorted file or of an amplicon panel vary less than the rest.
    least_spread = max(median / 12, 5)
    below, above = (max(gap / QUARTILE, least_spread) for gap in (median - lower, upper - median))
    low, high = max(round(median - 5 * below), 1), round(median + 6 * above)
    if inward:
        return InsertModel(low, high, median, below, above)
    return InsertModel(-high, -low, -median, above, below)


def within_limits(model: InsertModel, low: int | None, high: int | None) -> InsertModel:
    """The user's limits on the insert's size replace the estimated ones."""
    if model.median < 0:
        inward = within_limits(InsertModel(-model.high, -model.low, 0.0, 0.0, 0.0), low, high)
        return model._replace(low=-inward.high, high=-inward.low)
    # A limit that excludes the whole estimated range moves the other limit too.
    if low is None:
        low = model.low if high is None or high >= model.low else 1
    if high is None:
        high = model.high if low <= model.high else 2 * low
    return model._replace(low=low, high=high)
