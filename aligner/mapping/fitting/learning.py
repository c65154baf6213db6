"""What the differences of the first reads show: divergence, damage, and whether the defaults suit them."""

import numpy as np

from aligner.io.batch import ReadBatch
from aligner.io.records import SUPPLEMENTARY, UNMAPPED
from aligner.mapping.driver.engine import Engine
from aligner.mapping.driver.plan import Plan
from aligner.mapping.fitting.differences import differences_in
from aligner.mapping.options import MOST_PERCENT, MapOptions
from aligner.mapping.presets.divergence import (
    USUAL_GAP_LENGTH,
    USUAL_GAPS_A_SUBSTITUTION,
    USUAL_TRANSITION_SHARE,
)
from index import Index
from seeddesign.lossy.probability.gapped import Divergence
from seeddesign.native import Array

PRIOR_EVENTS = 5  # of the usual kinds, so that a small sample gives no wild shares
DAMAGED_SHARE, LEAST_EXCESS = 0.05, 1.5  # the second in bases, so that one mismatch shows no damage
FAR_FOR_DEFAULTS, FAR_IF_MANY_UNMAPPED = 6.0, 3.5  # percent
MOST_MAPPED, TELLING_COLUMNS = 0.8, 200


def divergence_from(counts: Array) -> Divergence:
    columns, transitions, transversions, gaps, gap_bases = counts.tolist()
    substitutions = transitions + transversions
    rate = min(max(substitutions, 1) / columns, MOST_PERCENT / 100)
    share = (transitions + PRIOR_EVENTS * USUAL_TRANSITION_SHARE) / (substitutions + PRIOR_EVENTS)
    gap_share = (gaps + PRIOR_EVENTS * USUAL_GAPS_A_SUBSTITUTION) / (substitutions + PRIOR_EVENTS)
    gap_length = (gap_bases + PRIOR_EVENTS * USUAL_GAP_LENGTH) / (gaps + PRIOR_EVENTS)
    return Divergence(rate * share, rate * (1 - share), rate * gap_share, max(gap_length, 1.2))


def damage_from(counts: Array) -> tuple[int, int]:
    """Of each mate: from each end, as far as deamination is commoner than DAMAGED_SHARE on the whole."""
    excess = np.cumsum(counts[..., 1] - DAMAGED_SHARE * counts[..., 0], axis=-1)
    sizes = np.where(excess.max(axis=-1) > LEAST_EXCESS, excess.argmax(axis=-1) + 1, 0).reshape(2, 4)
    first, second = (int.from_bytes(bytes(each), "little") for each in sizes.tolist())
    return first, second


def look_far(index: Index, plan: Plan, first_reads: ReadBatch) -> bool:
    """Whether the defaults may lose many. Those that they map are the nearest, and are clipped too."""
    records = Engine(index, plan, MapOptions()).all_records(first_reads._replace(paired=False))
    columns, transitions, transversions, *_ = differences_in(index.reference.packed, first_reads, records)
    mapped = np.count_nonzero(records.rows["flag"] & (UNMAPPED | SUPPLEMENTARY) == 0)
    limit = FAR_FOR_DEFAULTS if mapped > MOST_MAPPED * len(first_reads.reads) else FAR_IF_MANY_UNMAPPED
    return bool(columns >= TELLING_COLUMNS and 100 * (transitions + transversions) > limit * columns)
