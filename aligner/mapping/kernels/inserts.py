"""The insert sizes and orientations of proper pairs.

An insert runs from the first mate's 5' end to the second's, along the first mate's strand. For mates on
opposite strands it is positive if they face each other; for mates on one strand, if the first comes first.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from aligner.mapping.kernels.layout import Layout
from aligner.mapping.kernels.step1_seed.survey import NO_KEY, Survey
from aligner.mapping.kernels.tuning import (
    FULL_PAIRING_PHRED,
    LEAST_MODE_PAIRS,
    LEAST_MODE_SHARE,
    MODE_RUN,
    MOST_MODES,
)
from aligner.search.packing import PackedReads
from aligner.structures import Row, fields
from index.kernels.reference import PackedReference, contig_at
from seeddesign.native import Array, inlined, kernel, trailing_zeros

LONGEST_INSERT = 20_000  # of those that count towards an estimate
FEWEST_PAIRS = 20
QUARTILE = 0.6745  # standard deviations from the median of a normal distribution
# A sampled pair is one number: orientation * ORIENTATION_STEP + size. Mates far apart have no orientation.
INWARD, OUTWARD, IN_ORDER, OUT_OF_ORDER, APART = range(5)
ORIENTATION_STEP = 1 << 20

MODE = fields(
    low="i8",
    high="i8",
    median="f8",
    spread_below="f8",  # a standard deviation on each side, as real libraries are skewed
    spread_above="f8",
    rarity="f8",  # in phred, of its median beside the first mode's
    same_strand="?",
)


class Inserts(NamedTuple):
    modes: Array  # MODE, the commonest first
    trust: float  # the share of the unpaired penalty that pairing earns: less where few pairs are proper


UNKNOWN_INSERTS = Inserts(np.array([(1, 1000, 500.0, np.inf, np.inf, 0.0, False)], MODE), 1.0)


@inlined
def partner_range(mode: Row, end: int, reverse: int, second: bool) -> tuple[int, int, int]:
    """For a mate's 5' end and strand: the lowest and highest 5' end of its partner, and that one's strand."""
    strand = reverse if mode.same_strand else 1 - reverse
    low = end + mode.low - (mode.low + mode.high) * (reverse ^ (second & mode.same_strand))
    return low, low + mode.high - mode.low, strand


@inlined
def sole_key(reference: PackedReference, layout: Layout, survey: Survey, slot: int) -> int:
    """The one hit outside the ALT contigs that several pieces agree on, or NO_KEY."""
    surveyed, sole = survey.reads[slot], NO_KEY
    agreed = surveyed.agreed + 0
    while agreed:
        key = survey.keys[surveyed.first_key + trailing_zeros(agreed)]
        agreed &= agreed - 1
        if len(layout.is_alt) == 0 or not layout.is_alt[contig_at(reference, key >> 1)]:
            if sole != NO_KEY:
                return NO_KEY
            sole = key
    return sole


@kernel
def sample_pairs(
    reference: PackedReference,
    layout: Layout,
    packed: PackedReads,
    survey: Survey,
    first: int,
    end: int,
    sample: Array,
) -> int:
    """List the surveyed pairs whose mates each have one clear hit; gives their number."""
    count = 0
    for read in range(first, end, 2):
        key = sole_key(reference, layout, survey, read - first)
        mate_key = sole_key(reference, layout, survey, read + 1 - first)
        if key == NO_KEY or mate_key == NO_KEY:
            continue
        start = (key >> 1) + (key & 1) * packed.lengths[read]
        stop = (mate_key >> 1) + (mate_key & 1) * packed.lengths[read + 1]
        insert = start - stop if key & 1 else stop - start
        sample[count] = (2 * (~(key ^ mate_key) & 1) + (insert <= 0)) * ORIENTATION_STEP + abs(insert)
        inner, mate_inner = start - (key & 1), stop - (mate_key & 1)
        if abs(insert) > LONGEST_INSERT or contig_at(reference, inner) != contig_at(reference, mate_inner):
            sample[count] = APART * ORIENTATION_STEP
        count += 1
    return count


class Cluster(NamedTuple):
    """Sampled pairs, in their own numbers."""

    pairs: int
    low: int
    high: int
    median: int
    below: float
    above: float


def fitted(values: Array) -> Cluster:
    lower, median, upper = (int(values[len(values) * quarter // 4]) for quarter in (1, 2, 3))
    origin = median - median % ORIENTATION_STEP
    # Neighbours in a sorted file, or the pairs of an amplicon panel, vary less than the rest.
    least_spread = max((median - origin) / 12, 5)
    below, above = (max(gap / QUARTILE, least_spread) for gap in (median - lower, upper - median))
    return Cluster(
        len(values),
        max(round(median - 5 * below), origin + 1),
        round(median + 6 * above),
        median,
        below,
        above,
    )


def has_a_run(sample: Array, values: Array) -> bool:
    """Where libraries are joined, a block may hold only the first few pairs of the next."""
    places = np.flatnonzero((sample >= values[0]) & (sample <= values[-1]))
    return bool((places[MODE_RUN - 1 :] - places[: 1 - MODE_RUN] == MODE_RUN - 1).any())


def clusters_in(sample: Array, left: Array, least: float) -> Iterator[Cluster]:
    """Cut the sorted values that are `left` at each clear gap."""
    if len(left) >= MODE_RUN:
        cuts = np.flatnonzero(left[1:] - left[:-1] > left[:-1] % ORIENTATION_STEP // 4 + 50) + 1
        for start, end in zip([0, *cuts.tolist()], [*cuts.tolist(), len(left)], strict=True):
            if end - start >= least or (end - start >= MODE_RUN and has_a_run(sample, left[start:end])):
                yield fitted(left[start:end])


def mode_of(cluster: Cluster, commonest: Cluster) -> tuple[float, ...]:
    orientation = cluster.median // ORIENTATION_STEP
    low, high, median = (value % ORIENTATION_STEP for value in cluster[1:4])
    first, own = (each.pairs / (each.below + each.above) for each in (commonest, cluster))
    rest = max(10 * math.log10(first / own), 0), orientation >= IN_ORDER
    if orientation in (INWARD, IN_ORDER):
        return low, high, median, cluster.below, cluster.above, *rest
    return -high, -low, -median, cluster.above, cluster.below, *rest


def estimate_inserts(sample: Array, reference_size: int) -> Inserts:
    left = np.sort(sample)
    left = left[: left.searchsorted(APART * ORIENTATION_STEP)]
    near, clusters = len(left), list[Cluster]()
    least = max(LEAST_MODE_PAIRS, LEAST_MODE_SHARE * near)
    # A lesser mode may lie too near a greater one for a gap, and shows once that one is taken away.
    while near >= FEWEST_PAIRS and (found := list(clusters_in(sample, left, least))):
        clusters += found
        size = len(left)
        for cluster in found:
            left = left[(left < cluster.low) | (left > cluster.high)]
        if len(left) == size or len(clusters) >= MOST_MODES:
            break
    if not clusters:
        return UNKNOWN_INSERTS
    clusters = sorted(clusters, reverse=True)[:MOST_MODES]
    proper = near - len(left)
    window = clusters[0].below + clusters[0].above
    odds = (proper + 1) / (len(sample) - proper + 1) * 2 * reference_size / window
    # On a small reference a window is a large part, but there a wrong pairing is no likelier for it.
    trust = 1.0 if 10 * proper >= 9 * len(sample) else 10 * math.log10(1 + odds) / FULL_PAIRING_PHRED
    return Inserts(np.array([mode_of(cluster, clusters[0]) for cluster in clusters], MODE), min(trust, 1.0))


def given_inserts(mean: float, deviation: float) -> Inserts:
    """For mates that face each other."""
    low, high = max(round(mean - 4 * deviation), 1), round(mean + 4 * deviation)
    return Inserts(np.array([(low, high, mean, deviation, deviation, 0.0, False)], MODE), 1.0)


def with_read_through(inserts: Inserts, read_length: int) -> Inserts:
    """Mates that overlap in full show their insert, so however short it is, it signals no rearrangement."""
    mode = inserts.modes[0]
    if mode["same_strand"] or not 1 < mode["low"] <= read_length:
        return inserts
    modes = inserts.modes.copy()
    modes["low"][0] = 1
    return inserts._replace(modes=modes)


def within_limits(inserts: Inserts, low: int | None, high: int | None) -> Inserts:
    """The user's limits on the insert's size replace the first mode's, and cut the others."""
    if low is None and high is None:
        return inserts
    kept = []
    for number, mode in enumerate(inserts.modes.tolist()):
        least, most = sorted(map(abs, mode[:2]))
        if number == 0:  # a limit that excludes the whole estimated range moves the other limit too
            least = low if low is not None else least if high is None or high >= least else 1
            most = high if high is not None else most if least <= most else 2 * least
        else:
            least, most = max(least, low or 0), min(most, high or most)
        if least <= most:
            kept.append((-most, -least, *mode[2:]) if mode[2] < 0 else (least, most, *mode[2:]))
    return inserts._replace(modes=np.array(kept, MODE))
